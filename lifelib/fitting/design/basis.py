"""What the design alone shows: columns that depend on others, and levels with no failure.

Both are settled here by linear algebra, so that the search meets only a design of full rank.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, optimize

from lifelib.arrays import Floats

Mask = NDArray[np.bool_]

_DEPENDENT = 1e-8  # a column is a sum of earlier ones if they leave this share of its length...
_ROUNDING = 1e-14  # ...or this share of its length before centring, which is rounding error
_OFF = 1e-6  # in standard deviations: a row this far from a relation among columns breaks it
_EXACT = 1e-12  # in log time: a residual that is only rounding error
_TRIAL_ROWS = 2000  # enough, nearly always, to show that no direction separates


@dataclass(frozen=True)
class Basis:
    """Uncorrelated columns of unit size that span a design: ``(x - centre) @ to_basis``.

    Coefficients on that basis become the design's through ``to_basis`` too, which gives 0 to
    each dependent column. ``x - centre`` is orthogonal to each line of ``relations``.
    """

    centre: Floats
    spread: Floats
    to_basis: Floats
    relations: Floats

    @staticmethod
    def of(matrix: Floats, centre: Floats) -> "Basis":
        size, width = matrix.shape
        centred = matrix - centre
        largest = np.abs(matrix).max(axis=0, initial=0)
        centred /= (unit := np.where(largest > 0, largest, 1))  # so that no square overflows
        spread = unit * np.sqrt(np.einsum("ij,ij->j", centred, centred) / size)
        noise = _ROUNDING * largest
        constant = spread <= noise
        spread = np.where(constant, unit, spread)
        standard = np.where(constant, 0, centred * (unit / spread / np.sqrt(size)))
        triangle = _triangle(standard) if width else np.empty((0, 0))
        kept = _independent(triangle, _DEPENDENT + noise / spread)
        rotation, square = np.linalg.qr(triangle[:, kept])
        to_basis = np.zeros((width, len(square)))
        to_basis[kept] = linalg.solve_triangular(square, np.eye(len(square)))
        relations = np.eye(width)[~kept] - (to_basis @ rotation.T @ triangle[:, ~kept]).T
        relations[np.abs(relations) < _OFF] = 0
        return Basis(centre, spread, to_basis / spread[:, None], relations / spread)

    @property
    def related(self) -> Mask:
        """The columns that take part in a relation."""
        return np.asarray(self.relations.any(axis=0))

    def place(self, rows: Floats) -> Floats:
        return (rows - self.centre) @ self.to_basis

    def spans(self, rows: Floats) -> Mask:
        """Which rows keep the relations, and so have an effect that the design determines."""
        return self._keeps(rows - self.centre)

    def determines(self, lines: Floats) -> Mask:
        """The same for lines ``[1, *row]``, and for ``[0, *weights]``: sums of coefficients."""
        centred = lines[:, 1:] - lines[:, :1] * self.centre
        size = np.abs(centred / self.spread).max(axis=1, keepdims=True, initial=0)
        return self._keeps(centred / np.where((lines[:, :1] == 0) & (size > 0), size, 1))

    def _keeps(self, centred: Floats) -> Mask:
        size = np.abs(centred) @ np.abs(self.relations.T)
        return ~(np.abs(centred @ self.relations.T) > _OFF * (1 + size)).any(axis=-1)


def _triangle(rows: Floats) -> Floats:
    """A few rows with the same lengths of columns, and the same angles between them."""
    return np.asarray(np.linalg.qr(rows, mode="r"))


def _independent(columns: Floats, tolerance: Floats) -> Mask:
    """Gram-Schmidt in the formula's order, so that of two equal columns the first is kept."""
    kept, found = np.zeros(columns.shape[1], dtype=bool), np.empty((0, len(columns)))
    for j, column in enumerate(columns.T):
        for _ in range(2):  # once is not accurate
            column = column - (found @ column) @ found
        if (length := np.linalg.norm(column)) > tolerance[: j + 1][np.r_[kept[:j], True]].max():
            kept[j], found = True, np.vstack([found, column / length])
    return kept


def separation(rows: Floats, sides: Floats) -> tuple[Floats, Mask]:
    """A direction that makes some censored rows certain and changes no others, and those rows.

    A side is 1 for a row whose probability tends to 1 as its effect rises, -1 if as it falls, and
    0 for any other row. This is separation as in logistic regression, found by linear programming.
    """
    direction, certain = np.zeros(rows.shape[1]), np.zeros(len(rows), dtype=bool)
    if not sides.any() or not (free := _null_space(rows[sides == 0])).size:
        return direction, certain
    gains = sides[sides != 0, None] * rows[sides != 0] @ free
    trial = gains[:: max(1, len(gains) // _TRIAL_ROWS)]
    if not _null_space(trial).size and not (trial @ _best_move(trial, trial) > _OFF).any():
        return direction, certain
    distinct = np.unique(gains.round(12), axis=0)
    left, total = distinct, np.zeros(gains.shape[1])
    while len(left) and (won := left @ (move := _best_move(distinct, left)) > _OFF).any():
        left, total = left[~won], total + move
    certain[sides != 0] = gains @ total > _OFF
    return free @ total, certain


def fits_exactly(rows: Floats, low: Floats, high: Floats) -> bool:
    """Whether some sum of the columns lies within the bounds, of which some pairs are equal."""
    if not (equal := low == high).any():
        return False
    start = np.linalg.lstsq(rows[equal], low[equal])[0]
    if np.abs(rows[equal] @ start - low[equal]).max() > _EXACT:
        return False
    free, fitted = rows @ _null_space(rows[equal]), rows @ start
    room = np.r_[high - fitted, fitted - low][np.tile(~equal, 2)] + _EXACT
    moves, room = np.r_[free, -free][np.tile(~equal, 2)][room < np.inf], room[room < np.inf]
    if not moves.size:
        return bool((room >= 0).all())
    return bool(optimize.linprog(np.zeros(free.shape[1]), moves, room, bounds=(None, None)).success)


def _null_space(rows: Floats) -> Floats:
    if not len(rows):
        return np.eye(rows.shape[1])
    return linalg.null_space(_triangle(rows), rcond=_DEPENDENT)


def _best_move(none_loses: Floats, wanted: Floats) -> Floats:
    found = optimize.linprog(
        -wanted.mean(axis=0),
        -none_loses,
        np.zeros(len(none_loses)),
        bounds=(-1, 1),
        options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
    )
    return found.x if found.success else np.zeros(wanted.shape[1])
