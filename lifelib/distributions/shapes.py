"""Where a density peaks, and where a hazard rises and falls."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from lifelib.distributions.quantiles import Quantiles

if TYPE_CHECKING:
    from lifelib.distributions.base import Distribution

# Knots in u = log H, close together in the body of the law.
_KNOTS = np.r_[-1600, -800, -400, -200, -100, -50, -30, -20, -15, -12:5:0.5, 5, 7, 10]
_LEAST = -745.0  # the log of the least positive double
_STEPS = 8  # cells between two knots
_HIDDEN = 1e-9  # a cell is halved if it holds this much probability that its densities do not show
_HALVED, _ROUNDS = 16, 60  # the most cells in a round, and the most rounds
_RIVALS = 4  # the highest peaks of the grid, each of which is climbed
_LAWS = 200  # at a time, so that the temporaries stay small
_NOISE = 1e-13
_NAMES = {"": "constant", "I": "increasing", "D": "decreasing", "DI": "bathtub", "ID": "unimodal"}


def _among_failures(law: Quantiles, u: np.ndarray) -> np.ndarray:
    """Squeeze u under the ceiling that a cure fraction puts on it."""
    squeezed = np.log(-np.expm1(-np.exp(np.minimum(u, 3)))) + law.ceiling
    return np.where(law.ceiling < np.inf, squeezed, u)


def in_blocks(measure: Callable[["Distribution"], np.ndarray], dist: "Distribution") -> np.ndarray:
    """A measure of each law, in the shape of the parameters."""
    shape, points = dist._point.shape[:-1], dist._point.reshape(-1, dist._point.shape[-1])
    times = np.broadcast_to(dist._reference_time, shape).ravel()
    dist._require_law()
    blocks = (slice(top, top + _LAWS) for top in range(0, len(points), _LAWS))
    found = [measure(dist._from_point(points[rows], times[rows])) for rows in blocks]
    return np.concatenate(found or [np.empty(0)]).reshape(shape)


def _grid(law: Quantiles, upto: float = 1) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Logs of times since the start, with the log hazard at each and u at every other one.

    They are in order along a first axis, with NaN for any that is out of reach. A narrow peak
    between them shows as probability that Simpson's rule misses, so the cells that miss most are
    halved until none does.
    """
    dist = law.dist
    knots = np.minimum(_among_failures(law, law.column(_KNOTS)), np.log(-np.log1p(-upto)))
    # A repeat adds nothing, and a search for a time below every double is the longest of all.
    least = law.level(law.column([_LEAST]))  # not trusted unless it is far out in the tail
    needless = (knots < least) & (least < -100) & (law.start == 0)
    knots = np.where(needless | (np.diff(knots, axis=0, prepend=-np.inf) == 0), np.nan, knots)
    x = dist._inverse(knots)
    reached = np.abs(dist._log_cumhazard(x) - knots) < 1e-6 + 1e-15 / _log_width(law)
    knots = np.log(np.where(reached & (x > law.start), x - law.start, np.nan))
    steps = law.column(np.arange(1, _STEPS) / _STEPS)
    edges = np.concatenate([*(knots[:-1, None] + np.diff(knots, axis=0)[:, None] * steps), knots])
    for _ in range(_ROUNDS):
        edges = np.sort(edges, axis=0)[: np.max(np.sum(~np.isnan(edges), axis=0), initial=_RIVALS)]
        grid, width = np.repeat(edges, 2, axis=0)[:-1], np.diff(edges, axis=0)
        grid[1::2] += width / 2
        x = law.start + np.exp(grid)
        log_hazard, level = dist._log_hazard(x), dist._log_cumhazard(x[::2])
        rate, spent = np.exp(log_hazard + grid), np.exp(level)
        gain, shown = (
            np.diff(spent, axis=0),
            width * (rate[:-1:2] + 4 * rate[1::2] + rate[2::2]) / 6,
        )
        missed = (np.abs(gain - shown) - 1e-6 * gain) * np.exp(-spent[:-1])
        if not (missed := np.where((width > _NOISE) & (missed > _HIDDEN), missed, 0)).any():
            break
        worst = np.argsort(-missed, axis=0)[:_HALVED]
        needed = np.take_along_axis(missed, worst, axis=0) > 0
        edges = np.r_[edges, np.where(needed, np.take_along_axis(grid[1::2], worst, 0), np.nan)]
    return grid, log_hazard, level


def _log_width(law: Quantiles) -> np.ndarray:
    """Of the body of the law. The narrower it is, the more a rounding of the time moves u."""
    return np.diff(law.log_x(_among_failures(law, law.column([-1.0, 0.0]))), axis=0)[0]


def find_mode(dist: "Distribution") -> np.ndarray:
    """Scan the density, then bisect on the sign of its slope about each of the highest peaks."""
    law = Quantiles(dist)

    def height(t: np.ndarray) -> np.ndarray:
        return np.fmax(dist.logpdf(law.start + np.exp(t)), -np.inf)

    grid = _grid(law)[0]
    heights = height(grid)
    padded = np.pad(heights, [(1, 1), (0, 0)], constant_values=-np.inf)
    peaks = np.where((heights >= padded[:-2]) & (heights >= padded[2:]), heights, -np.inf)
    best, last = np.argsort(-peaks, axis=0)[:_RIVALS], np.isfinite(grid).sum(axis=0) - 1
    low, high = (np.take_along_axis(grid, np.clip(best + k, 0, last), axis=0) for k in (-1, 1))
    stencil = law.column([-0.02, -0.01, 0.01, 0.02])[:, None] * (high - low)
    for _ in range(36):
        middle = (low + high) / 2
        a, b, c, d = height(middle + stencil)
        rising = (8 * (c - b) > d - a) | (a == -np.inf)
        low, high = np.where(rising, middle, low), np.where(rising, high, middle)
    # At a corner or a jump the bisection goes astray, and the grid is fine there.
    places = np.r_[(low + high) / 2, np.take_along_axis(grid, best, axis=0)]
    tops = height(places)
    top = tops.max(axis=0)
    tops[_RIVALS:] -= 1e-9
    mode = law.start + np.exp(np.take_along_axis(places, tops.argmax(axis=0)[None], axis=0)[0])

    at_start = heights[0] >= top - _NOISE * (200 + np.abs(top))
    at_start |= np.abs(law.lower.index) < 1 - 1e-6
    # A user's formula may start late without declaring a threshold.
    earliest, early = dist._inverse(law.column([-200.0, -25.0]))
    start = np.where((law.start == 0) & (earliest > 0.99 * early), earliest, law.start)
    return np.where(at_start, start, mode)


def classify_hazard(dist: "Distribution", upto: float) -> np.ndarray:
    """Name the runs of rises and falls of the hazard, ignoring steps within rounding error."""
    law = Quantiles(dist)
    grid, log_hazard, level = _grid(law, upto)
    # A law given by its cdf cannot reach the far tail, and its hazard is noisy on the way there.
    late = np.minimum(_among_failures(law, np.array(4.0)), np.log(-np.log1p(-upto)))
    from_cdf = ~(np.abs(dist._log_cumhazard(dist._inverse(late)) - late) < 1e-6)
    own = np.abs(grid[::2]) + np.abs(level) + np.exp(level) + np.abs(log_hazard[::2])
    noise = _NOISE * (1 + own + np.where(from_cdf, np.exp(np.exp(level)), 0))
    step, noise = np.diff(log_hazard, axis=0), np.maximum(noise[:-1], noise[1:]).repeat(2, axis=0)
    signs = (step > noise).astype(np.int8) - (step < -noise)

    names = []
    for row in signs.T:
        moves = row[row != 0]
        ends = [*moves[:-1][moves[:-1] != moves[1:]], *moves[-1:]]
        runs = "".join("I" if sign > 0 else "D" for sign in ends)
        names.append(_NAMES.get(runs, runs))
    return np.array(names)
