"""Where a density peaks, and where a hazard rises and falls."""

from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from lifelib.distributions.quantiles import Quantiles

if TYPE_CHECKING:
    from lifelib.distributions.properties import Properties

# Knots in u = log H, close together in the body of the law.
_KNOTS = np.concatenate([[-200, -100, -50, -30, -20, -15], np.arange(-12, 5, 0.5), [5, 7, 10]])
_STEPS = 16  # hazard values between two knots
_NOISE = 1e-13
_NAMES = {"": "constant", "I": "increasing", "D": "decreasing", "DI": "bathtub", "ID": "unimodal"}


def _among_failures(law: Quantiles, u: np.ndarray) -> np.ndarray:
    """Squeeze u under the ceiling that a cure fraction puts on it."""
    squeezed = np.log(-np.expm1(-np.exp(np.minimum(u, 3)))) + law.ceiling
    return np.where(law.ceiling < np.inf, squeezed, u)


def find_mode(dist: "Properties") -> np.ndarray:
    """Scan the density, then bisect on the sign of its slope about the highest point."""
    law = Quantiles(dist)

    def height(u: np.ndarray) -> np.ndarray:
        u = _among_failures(law, u)
        return np.fmax(law.log_hazard(u) - np.exp(u), -np.inf)

    grid = np.concatenate([_KNOTS[:6], np.arange(-12, 3.5, 0.05)])
    heights = height(law.column(grid))
    best, top = heights.argmax(axis=0), heights.max(axis=0)
    first = np.take_along_axis(heights, np.isfinite(heights).argmax(axis=0)[None], axis=0)[0]
    at_start = (first >= top - _NOISE * (200 + np.abs(top))) | (np.abs(law.lower.index) < 1 - 1e-6)

    low, high = grid[np.maximum(best - 1, 0)], grid[np.minimum(best + 1, grid.size - 1)]
    stencil = law.column([-2e-3, -1e-3, 1e-3, 2e-3])
    for _ in range(36):
        middle = (low + high) / 2
        a, b, c, d = height(middle + stencil)
        rising = 8 * (c - b) > d - a
        low, high = np.where(rising, middle, low), np.where(rising, high, middle)
    # A user's formula may start late without declaring a threshold.
    earliest, early = dist._inverse(law.column([-200.0, -25.0]))
    start = np.where((law.start == 0) & (earliest > 0.99 * early), earliest, law.start)
    return np.where(at_start, start, dist._inverse(_among_failures(law, (low + high) / 2)))


def classify_hazard(dist: "Properties", upto: float) -> np.ndarray:
    """Name the runs of rises and falls of the hazard, ignoring steps within rounding error."""
    law = Quantiles(dist)
    knots = np.minimum(_among_failures(law, law.column(_KNOTS)), np.log(-np.log1p(-upto)))
    x = dist._inverse(knots)
    # A law given by its cdf cannot reach the far tail, and its hazard is noisy on the way there.
    reached = np.abs(dist._log_cumhazard(x) - knots) < 1e-6
    from_cdf = ~reached[np.searchsorted(_KNOTS, 4)]
    log_offset = np.log(np.where(reached, x - law.start, np.nan))

    signs = []
    for i in range(_KNOTS.size - 1):
        left, right = log_offset[i : i + 2]
        log_x = left + (right - left) * law.column(np.linspace(0, 1, _STEPS + 1))
        log_hazard = dist._log_hazard(law.start + np.exp(log_x))
        cumhazard = np.exp(knots[i + 1])
        size = np.abs(log_hazard[1:]) + np.abs(left) + np.abs(knots[i]) + cumhazard
        noise = _NOISE * (1 + size + np.where(from_cdf, np.exp(cumhazard), 0))
        step = np.diff(log_hazard, axis=0)
        signs.append((step > noise).astype(np.int8) - (step < -noise))

    names = []
    for row in np.concatenate(signs).reshape(len(signs) * _STEPS, -1).T:
        runs = "".join("I" if sign > 0 else "D" for sign, _ in groupby(row[row != 0].tolist()))
        names.append(_NAMES.get(runs, runs))
    return np.reshape(names, law.shape)
