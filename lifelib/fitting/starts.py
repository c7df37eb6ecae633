"""Where the optimiser starts.

A family's start rule gives the initial point. Further starts come from a fixed design around it,
each moved onto the data. A start never decides a status.
"""

from dataclasses import replace
from functools import lru_cache
from itertools import combinations

import numpy as np

from lifelib.distributions.summary import Coordinates
from lifelib.fitting.objectives import SampleObjective, SampleProblem
from lifelib.fitting.summary import DataSummary
from lifelib.optimise.linear import longest

# Half-widths of the boxes that the design fills, with the points in each for every coordinate.
_BOXES = {2.5: 4, 6.0: 3}
_WIDE_BOXES = {1.0: 8, 4.0: 8, 10.0: 8, 25.0: 8}
_APART = 2.0  # starts closer than this in every coordinate would climb to the same place
# With this many parameters, as a mixture has, peaks abound: it gets this many times the starts.
_MANY_PARAMETERS, _MORE_STARTS = 5, 12
# Matching a point to the data: steps from nearby and from afar, and the longest and the last.
_FEW_STEPS, _MANY_STEPS, _LONGEST_STEP, _LAST_STEP = 8, 40, 1.5, 0.05
_ELEMENTS = (0.02, 0.25, 0.5, 0.75, 0.98)  # shares of the failures
_CENTRAL = 3.0  # a threshold's coordinate, at 5% or 95% of its range
_DAMPING = 1e-9  # keeps the step finite where the two marks pull alike


def as_points(coordinates: Coordinates, size: int) -> np.ndarray:
    return np.array([np.broadcast_to(u, size) for u in coordinates], dtype=float).T


def initial_points(objective: SampleObjective, data: DataSummary) -> np.ndarray:
    """Each sample's rough start. A rule that fails on odd data leaves the work to the search."""
    with np.errstate(all="ignore"):
        points = as_points(objective.specification.rough_start(data), len(objective))
    return np.nan_to_num(points, posinf=0, neginf=0)


@lru_cache
def _design(size: int, wide: bool) -> np.ndarray:
    """Evenly scattered offsets: a Kronecker sequence on the generalised golden ratio."""
    root = 2.0
    for _ in range(40):  # converges to the root of x^(size + 1) = x + 1
        root = (1 + root) ** (1 / (size + 1))
    boxes = [*_BOXES.items(), *(_WIDE_BOXES.items() if wide else ())]
    spreads = np.concatenate([[0.0], *([width] * count * size for width, count in boxes)])
    unit = (0.5 + np.arange(len(spreads))[:, None] * root ** -np.arange(1.0, size + 1)) % 1
    return (2 * unit - 1) * spreads[:, None]


def _match(
    problem: SampleProblem,
    marks: tuple[np.ndarray, np.ndarray],
    rows: np.ndarray,
    points: np.ndarray,
    steps: int,
) -> np.ndarray:
    """Move each point by the least that takes its cumulative hazard through its two marks."""
    formulas, (times, levels) = problem.objective.specification.formulas, marks
    points, live = points.copy(), np.arange(len(rows))
    for _ in range(steps):
        row = rows[live]
        full = problem.complete(row, points[live])[:, None]
        found = formulas.sensitivity(times[live], full, problem.objective.reference_time[row, None])
        miss, slopes = levels[live] - found[..., 0], found[..., 1:-1][..., problem.free]
        first, second = slopes.transpose(1, 2, 0).copy()  # short axes first, which is faster
        a, b, c = (p.sum(axis=0) for p in (first * first, first * second, second * second))
        a, c = a + _DAMPING * (a + c), c + _DAMPING * (a + c)
        dual = np.array([c * miss[:, 0] - b * miss[:, 1], a * miss[:, 1] - b * miss[:, 0]]) / (
            a * c - b * b
        )
        if len(problem.free) == 1:
            dual = miss.T / (a + c)
        step = (dual[0] * first + dual[1] * second).T
        length = longest(step / problem.stride(row, points[live]))
        sound = np.isfinite(length)
        points[live[sound]] += (step / np.maximum(length / _LONGEST_STEP, 1)[:, None])[sound]
        live = live[sound & (length > _LAST_STEP)]
        if not live.size:
            break
    return points


def _match_roughly(problem: SampleProblem, times: np.ndarray, points: np.ndarray) -> np.ndarray:
    """`_match` with the slopes at the initial point alone, for a cdf that costs a quadrature."""
    objective, point = problem.objective, problem.initial_point[:, None]
    found = objective.specification.formulas.sensitivity(
        times, point, objective.reference_time[:, None]
    )
    slopes = np.nan_to_num(found[..., 1:-1][..., problem.free], posinf=0, neginf=0)
    points = points.reshape(len(problem), -1, len(problem.free))
    return points - (points - problem.origin[:, None]) @ (np.linalg.pinv(slopes) @ slopes)


def direct_start(problem: SampleProblem, data: DataSummary) -> np.ndarray:
    """The family's own start, or else its baseline's, moved onto the data."""
    start = problem.origin
    if problem.objective.specification.start:
        return start
    with np.errstate(all="ignore"):
        return _match(problem, data.marks, np.arange(len(start)), start, _FEW_STEPS)


def elemental_starts(problem: SampleProblem, data: DataSummary) -> tuple[np.ndarray, np.ndarray]:
    """Rows and points: laws that pass through two of the sample's quantiles, for several pairs.

    A distance has a minimum for each stretch of the data that a cdf can follow, whatever it then
    misses elsewhere. Least trimmed squares is started in the same way, from elemental subsets.
    """
    times, levels = zip(*map(data.marks_at, combinations(_ELEMENTS, 2)), strict=True)
    rows, marks = (
        np.tile(np.arange(len(problem)), len(times)),
        (np.vstack(times), np.vstack(levels)),
    )
    with np.errstate(all="ignore"):  # a wild point drops out, with a value of -inf
        return rows, _match(problem, marks, rows, problem.origin[rows], _FEW_STEPS)


def late_starts(problem: SampleProblem) -> tuple[np.ndarray, np.ndarray]:
    """Rows and points: laws whose threshold is past every entry that precedes the first failure.

    The likelihood has a kink where a threshold passes an entry, and may be level before it.
    """
    objective, first = problem.objective, problem.objective.reference_time
    thresholds = objective.specification.formulas.threshold[list(problem.free)]
    entry = np.zeros(len(problem))
    for kind, term in objective.batch.terms.items():
        if kind in ("entry", "window") and thresholds.any():
            times = term.spread(term.time, np.inf)
            entry = np.maximum(entry, times.max(axis=1, where=times < first[:, None], initial=0))
    rows = np.flatnonzero(entry)
    halfway = np.log((first + entry)[rows] / (first - entry)[rows])  # as a coordinate
    return rows, np.where(thresholds, halfway[:, None], problem.origin[rows])


def centred(problem: SampleProblem, data: DataSummary) -> SampleProblem:
    """The problem with its initial point moved onto the data, if the family has no start rule.

    How far a coordinate has run is measured from there, and must not depend on the unit of time.
    """
    if problem.objective.specification.has_start:
        return problem
    rows = np.arange(len(problem))
    with np.errstate(all="ignore"):
        points = _match(problem, data.marks, rows, problem.origin, _MANY_STEPS)
    # From a threshold that is all but at an end, the way back would pass for a limit.
    thresholds = problem.objective.specification.formulas.threshold[list(problem.free)]
    points[:, thresholds] = points[:, thresholds].clip(-_CENTRAL, _CENTRAL)
    sound = problem.value(rows, points) > -np.inf
    return replace(
        problem,
        initial_point=np.where(
            sound[:, None], problem.complete(rows, points), problem.initial_point
        ),
    )


def spread_points(problem: SampleProblem, wide: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """Rows and points: the design, around each sample's initial point."""
    design = _design(len(problem.free), wide)
    points = (problem.origin[:, None] + design).reshape(-1, len(problem.free))
    return np.repeat(np.arange(len(problem)), len(design)), points


def scattered_starts(
    problem: SampleProblem, data: DataSummary, wide: bool = False, *, few: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Rows and points: for each sample, a few promising starts that lie well apart.

    ``wide`` says not to trust the start rule, as when a parameter is fixed far from it.
    ``few`` says that they need not lead to every peak.
    """
    wide, size = wide or not problem.objective.specification.has_start, len(problem.free)
    origin, samples = problem.origin, np.arange(len(problem))
    rows, design = spread_points(problem, wide)
    with np.errstate(all="ignore"):  # a wild point drops out, with a value of -inf
        if problem.objective.specification.integrates:
            pool = [_match_roughly(problem, data.marks[0], design), origin, design]
        else:
            times, levels = (mark[rows] for mark in data.marks)
            steps = _MANY_STEPS if wide else _FEW_STEPS
            pool = [_match(problem, (times, levels), rows, design, steps), origin]
            if wide:  # a law too steep for both marks may still fit if it ends at the latest time
                ends = np.tile(data.largest[rows, None], 2), levels[:, [1, 1]]
                pool += [design, _match(problem, ends, rows, design, _MANY_STEPS)]
        points = np.hstack([part.reshape(len(origin), -1, size) for part in pool])
        values = problem.value(np.repeat(samples, points.shape[1]), points.reshape(-1, size))
    values = values.reshape(points.shape[:2])
    chosen_rows, chosen = [], []
    for _ in range((size + 1) * (_MORE_STARTS if size >= _MANY_PARAMETERS and not few else 1)):
        best = values.argmax(axis=1)
        found, point = values[samples, best] > -np.inf, points[samples, best]
        chosen_rows.append(samples[found])
        chosen.append(point[found])
        apart = longest((points - point[:, None]).reshape(-1, size)).reshape(values.shape)
        values[apart < _APART] = -np.inf
    return np.concatenate(chosen_rows), np.concatenate(chosen)
