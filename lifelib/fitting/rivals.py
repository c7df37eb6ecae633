"""Whether a peak beats the other places that its family names, and so needs no search."""

from dataclasses import replace

import numpy as np

from lifelib.distributions.summary import Rival
from lifelib.fitting.objectives import SampleProblem
from lifelib.fitting.starts import as_points
from lifelib.optimise.climbs import SHORT_CLIMB
from lifelib.optimise.newton import ascend
from lifelib.optimise.problem import Evaluations, Problem
from lifelib.optimise.trails import Trails

_TUNING_ITERATIONS = 8
_LEVEL = 1e-5  # a climb that ends no further than this above a peak has found nothing new


def beats(problem: SampleProblem, rivals: list[Rival], peaks: Evaluations) -> np.ndarray:
    """For each peak. A rival that the data cannot place, or that cannot be tuned, is not beaten."""
    rows = peaks.row
    points = np.array([as_points(rival.point, len(problem))[rows] for rival in rivals])
    margins = np.array([np.broadcast_to(rival.margin, len(problem))[rows] for rival in rivals])
    close, beaten = np.ones(margins.shape, dtype=bool), np.ones(len(rows), dtype=bool)
    for rival, point, margin, is_close in zip(rivals, points, margins, close, strict=True):
        if not rival.tuned:
            is_close[:] = ~(problem.objective.value(point, rows) < peaks.value - margin)
            beaten &= rival.is_start | ~is_close
    if (left := np.flatnonzero(beaten & close.any(axis=0))).size:
        tops = replace(peaks[left], row=np.arange(len(left)))
        places = points[:, left], margins[:, left], close[:, left]
        beaten[left] = _beats_climbs(problem.take(rows[left]), rivals, tops, *places)
    return beaten


def _beats_climbs(
    problem: SampleProblem,
    rivals: list[Rival],
    peaks: Evaluations,
    points: np.ndarray,
    margins: np.ndarray,
    close: np.ndarray,
) -> np.ndarray:
    """The climbs are made on thinned samples, and their ends are judged on the whole."""
    whole, beaten = problem.objective, np.ones(len(peaks), dtype=bool)
    thinned = Problem(whole.approximation() or whole, problem.initial_point, problem.free)
    for rival, point, margin in zip(rivals, points, margins, strict=True):
        if rival.tuned and (rows := np.flatnonzero(beaten)).size:
            far = Problem(thinned.objective, point, rival.tuned)
            starts = far.evaluate(rows, far.origin[rows])
            moves, tolerance = np.ones(starts.point.shape, dtype=bool), margin[rows] / 10
            ends, settled, _ = ascend(
                far, starts, iterations=_TUNING_ITERATIONS, tolerance=tolerance, moves=moves
            )
            value = whole.value(far.complete(rows, ends.point), rows)
            beaten[rows] = settled & (value < (peaks.value - margin)[rows])

    which, rows = np.nonzero(close & beaten & [[rival.is_start] for rival in rivals])
    if rows.size:
        starts, trails = (
            thinned.evaluate(rows, points[which, rows][:, problem.free]),
            Trails(thinned),
        )
        beaten[rows[starts.value == -np.inf]] = False
        trails.extend(peaks.row, peaks.point.T, peaks.value)
        ends = ascend(thinned, starts, iterations=SHORT_CLIMB, tolerance=_LEVEL, trails=trails).ends
        if len(ends := ends[ends.value > -np.inf]):  # the others joined a higher climb or the peak
            higher = problem.value(ends.row, ends.point) > peaks.value[ends.row] + _LEVEL
            beaten[ends.row[higher]] = False
    return beaten
