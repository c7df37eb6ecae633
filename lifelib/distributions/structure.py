"""What a family's Jacobian reveals: a scale, and parameters that act only together."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from lifelib.distributions.traced import remembered, traced

if TYPE_CHECKING:
    from lifelib.distributions.base import Distribution

_LEVELS = np.linspace(-7.0, 1.5, 24)  # log cumulative hazards, from the lower to the upper tail
_NULL = 1e-8  # exact dependence gives about 1e-15, or 1e-11 through differenced derivatives

Held = tuple[tuple[int, float], ...]
Moves = list[tuple[np.ndarray, np.ndarray]]  # points, each with a move of the coordinates


def _jacobians(
    family: "type[Distribution]", spread: float, held: Held = ()
) -> list[tuple[np.ndarray, np.ndarray]]:
    """At arbitrary points: slopes of the log cumulative hazard in the coordinates and log time."""
    formulas = traced(family)
    points = np.random.default_rng(0).uniform(-spread, spread, (12, len(family._domains)))
    for i, u in held:
        points[:, i] = u
    times = formulas.invert(_LEVELS, points[:, None], 1.0)
    usable = (times > 0) & (times < np.inf)
    slopes = formulas.sensitivity(np.where(usable, times, 1.0), points[:, None], 1.0)[..., 1:]
    usable &= np.isfinite(slopes).all(axis=-1)
    usable &= np.abs(slopes).max(axis=-1) < 1e6  # next to a threshold, time has too few digits
    return [(p, s[ok]) for p, s, ok in zip(points, slopes, usable, strict=True) if ok.sum() > 8]


def _moves(
    family: "type[Distribution]", held: tuple[int, ...], change: Callable[[np.ndarray], np.ndarray]
) -> Moves | None:
    """At each point, the move that makes this change to the log cumulative hazard, if one does."""
    found = []
    for point, slopes in _jacobians(family, 1.0):
        slopes[:, list(held)], wanted = 0, change(slopes)
        move = np.linalg.lstsq(slopes[:, :-1], wanted, rcond=_NULL)[0]
        if np.abs(slopes[:, :-1] @ move - wanted).max() > 1e-7 * np.abs(wanted).max():
            return None
        found.append((point, move))
    return found or None


def rescalings(family: "type[Distribution]", held: tuple[int, ...] = ()) -> Moves | None:
    """At each point, the move of the coordinates that equals a change in the unit of time."""
    return _moves(family, held, lambda slopes: -slopes[:, -1])


def hazard_moves(family: "type[Distribution]", held: tuple[int, ...] = ()) -> Moves | None:
    """At each point, the move of the coordinates that adds a constant to the log hazard."""
    return _moves(family, held, lambda slopes: np.ones(len(slopes)))


@remembered
def has_scale(family: "type[Distribution]") -> bool:
    """Whether a change in the unit of time leads to another member of the family."""
    return rescalings(family) is not None


def time_power(family: "type[Distribution]", index: int) -> int:
    """The power of time in a parameter that is its own coordinate; 0 if it has no whole one."""
    powers = [move[index] / point[index] for point, move in rescalings(family) or []]
    return round(powers[0]) if powers and np.allclose(powers, round(powers[0]), atol=1e-3) else 0


@dataclass(frozen=True)
class Redundancy:
    """``entangled`` parameters act only together; holding the ``redundant`` ones loses nothing."""

    entangled: tuple[int, ...] = ()
    redundant: tuple[int, ...] = ()


def _least_singular_value(slopes: np.ndarray, columns: Sequence[int]) -> float:
    return float(np.linalg.svd(slopes[:, columns], compute_uv=False)[-1]) if columns else 1.0


@remembered
def redundancy(family: "type[Distribution]", held: Held = ()) -> Redundancy:
    """The directions, among coordinates not ``held``, along which the law never changes."""
    free = [i for i in range(len(family._domains)) if i not in dict(held)]
    null = None
    for _, slopes in _jacobians(family, 1.0, held) if free else []:
        _, values, vectors = np.linalg.svd(slopes[:, free], full_matrices=False)
        flat = vectors[values <= _NULL * values[0]]
        if null is None or len(flat) < len(null):
            null = flat
    if null is None or not len(null):
        return Redundancy()
    entangled = [
        i for i, weight in zip(free, np.abs(null).max(axis=0), strict=True) if weight > 1e-4
    ]

    def reach(redundant: tuple[int, ...]) -> float:
        """How well the other coordinates still move the law, over a wide region."""
        rest = [i for i in free if i not in redundant]
        far = _jacobians(family, 3.0, held + tuple((i, 0.0) for i in redundant))
        return sum(np.log(_least_singular_value(slopes, rest) + 1e-300) for _, slopes in far)

    return Redundancy(tuple(entangled), max(combinations(entangled, len(null)), key=reach))
