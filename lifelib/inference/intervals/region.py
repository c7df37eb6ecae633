"""The least and the greatest value of a function over a region of high likelihood."""

import warnings
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import scipy

from lifelib.arrays import Floats
from lifelib.fitting.signed_root.limits import FAR
from lifelib.inference.intervals.functions import FunctionError
from lifelib.inference.intervals.quantities import Quantity
from lifelib.inference.intervals.targets import Field
from lifelib.inference.intervals.wald import delta_error

_MOST_ROUNDS = 30
_SLACK = 1e-6  # in log-likelihood


@dataclass(frozen=True)
class Region:
    """The moves from a fit at which ``excess`` is not negative.

    ``axes`` are the fit's principal axes. The region may have arms along its first ``armed``
    coordinates, and a function may then have several extremes.
    """

    excess: Field
    axes: Floats
    armed: int

    def extremes(self, value: Field, of: Quantity, sides: tuple[int, ...]) -> dict[int, float]:
        """By side, the end of a quantity's range on its unbounded scale, which is ``value``."""
        if not of.linear:
            return self._extremes(value, of, sides)
        # Search on a scale that has no unit, and is logarithmic far from the estimate.
        centre = float(value(np.zeros(self.axes.shape[1])))
        unit = float(delta_error(value, self.axes, of)) or 1.0
        ends = self._extremes(
            lambda moves: np.arcsinh((value(moves) - centre) / unit),
            replace(of, unlink=lambda u: centre + unit * np.sinh(u)),
            sides,
        )
        return {side: centre + unit * np.sinh(end) for side, end in ends.items()}

    def _extremes(self, value: Field, of: Quantity, sides: tuple[int, ...]) -> dict[int, float]:
        """Push the value down and up, from the fit and from the tips of the region."""
        axes = self.axes
        estimate, unit = float(value(np.zeros(axes.shape[1]))), float(delta_error(value, axes, of))
        if not unit:
            return dict.fromkeys(sides, estimate)
        axes = axes / np.maximum(1, np.abs(axes).max(axis=1, keepdims=True))  # a ridge soon bends

        def excess(moves: Floats) -> Floats:
            return np.arcsinh(np.fmax(self.excess(moves @ axes), -1e9))  # eases the fall outside

        def gain(side: int, moves: Floats) -> Floats:
            try:
                found = value(moves @ axes)
            except FunctionError:
                if np.any(excess(moves) > 0):
                    raise
                found = np.full(moves.shape[:-1], np.nan)  # it need have none outside the region
            change = side * (found - estimate)
            if np.any(change > FAR) and np.any((change > FAR) & (excess(moves) > 0)):
                raise _Unlimited
            return np.fmin(np.fmax(change, -2 * FAR), 2 * FAR) / unit

        def along(direction: Floats, moves: Floats) -> Floats:
            return moves @ direction / np.linalg.norm(direction)

        starts = [np.zeros(len(axes))]
        if len(axes) > 1:
            columns = [column for column in axes.T[: self.armed] if column.any()]
            directions = [side * column for column in columns for side in (-1, 1)]
            starts += [_push(partial(along, d), excess, starts[0], 4)[1] for d in directions]
        ends = {}
        for side in sides:
            goal = partial(gain, side)
            try:
                near, *tips = (_push(goal, excess, start, 2) for start in starts)
                finalists = [near, *sorted(tips, key=lambda trial: trial[0])[-2:]]
                trials = [t if t[2] else _push(goal, excess, t[1], _MOST_ROUNDS) for t in finalists]
                best = max(height for height, _, _ in trials)
                settled = any(done and height > best - 1e-3 for height, _, done in trials)
            except _Unlimited:
                best, settled = np.inf, True
            ends[side] = estimate + side * unit * best
            if not settled:
                raise ValueError(
                    f"the profile interval for the {of.label} was not found: the search reached "
                    f"{of.natural(ends[side]):.4g} and had not settled{of.advice}"
                )
        return ends


class _Unlimited(Exception):
    """The quantity reaches the limit of its range inside the region."""


def _push(gain: Field, excess: Field, point: Floats, rounds: int) -> tuple[float, Floats, bool]:
    """Maximise ``gain`` where ``excess`` is not negative, in boxes that follow the search.

    Returns the gain, the point, and whether the search settled.
    """
    nudge = 1e-5 * np.eye(len(point))

    def slope(field: Field, at: Floats) -> Floats:
        ahead, behind = field(at + np.stack([nudge, -nudge]))
        return (ahead - behind) / 2e-5

    best, radius = float(gain(point)), 1.0
    for _ in range(rounds):
        with warnings.catch_warnings():  # older SciPy says so if it passes our box by a last digit
            warnings.filterwarnings("ignore", "Values in x were outside bounds", RuntimeWarning)
            found = scipy.optimize.minimize(
                lambda at: -gain(at),
                point,
                jac=lambda at: -slope(gain, at),
                method="SLSQP",
                bounds=scipy.optimize.Bounds(point - radius, point + radius),
                constraints={"type": "ineq", "fun": excess, "jac": partial(slope, excess)},
                options={"ftol": 1e-7, "maxiter": 20},
            )
        rise = -float(found.fun) - best
        if excess(found.x) < -_SLACK or rise < -_SLACK:
            radius /= 4
        elif found.success and rise < 1e-5 * min(radius, 1):
            return best + rise, found.x, True
        else:
            best, point, radius = best + rise, found.x, min(2 * radius, 16)
    return best, point, False
