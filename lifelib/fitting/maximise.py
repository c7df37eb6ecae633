"""The one way from a likelihood to a status: a direct climb if that will do, or else the search."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from lifelib.arrays import Values
from lifelib.fitting.diagnosis import Solution, diagnose
from lifelib.fitting.objectives import LifetimeObjective
from lifelib.fitting.spurious import drop_spurious
from lifelib.optimise.climbs import Starts
from lifelib.optimise.newton import ascend
from lifelib.optimise.problem import Evaluations, Problem
from lifelib.optimise.search import TOLERANCE, search

_SEARCH_CHUNK = 2000  # samples at a time, which bounds the working memory
_BATCH_TOLERANCE = 1e-9  # before a last Newton step; standard errors are then good to 1e-4
_SHARP = 10.0  # a peak with a larger standard error, in coordinates, is left to the search
_SAME = 1e-4  # climbs that end this close, in coordinates, are on one peak


class Plan(NamedTuple):
    """What a search is told. Points and directions are in the free coordinates."""

    problem: Problem[LifetimeObjective]
    rows: np.ndarray  # the sample of each start
    starts: np.ndarray
    leads: np.ndarray  # directions in which to probe for a spike
    spikes: np.ndarray  # each sample's way to a known spike, or zeros
    remote: Starts | None = None  # those of the starts that stand for a limit


class Guide(ABC):
    """A problem, with what is known beforehand of its peaks and spikes."""

    problem: Problem[LifetimeObjective]
    iterations: int  # of the direct climb

    @abstractmethod
    def direct_starts(self) -> list[np.ndarray]:
        """Starts, each with a line a sample, from which to climb; none if a search is needed."""

    @abstractmethod
    def plan(self, rows: np.ndarray) -> Plan:
        """For the search of these samples."""

    def trusted(self, peaks: Evaluations, sharp: np.ndarray) -> np.ndarray:
        """Those of the ``sharp`` peaks that need no search."""
        return sharp


def maximise(guide: Guide, entangled: tuple[int, ...], reference_time: Values) -> Solution:
    """``entangled`` are the coordinates that the family itself cannot tell apart."""
    problem = guide.problem
    solution, rows = Solution.blank(problem, entangled, reference_time), np.arange(len(problem))
    if not problem.free:
        solution.value = problem.objective.value(problem.initial_point, rows)
        solution.failed = ~np.isfinite(solution.value)
        return solution
    if starts := guide.direct_starts():
        rows = rows[~_climb(guide, starts, solution)]
    for top in range(0, len(rows), _SEARCH_CHUNK):
        part = rows[top : top + _SEARCH_CHUNK]
        solution[part] = _search(guide.plan(part), solution[part])
    return solution


def _climb(guide: Guide, starts: list[np.ndarray], solution: Solution) -> np.ndarray:
    """Newton's method. Returns which samples reach one sharp peak from all their starts."""
    problem, count = guide.problem, len(guide.problem)
    tolerance = TOLERANCE if count == 1 else _BATCH_TOLERANCE
    begin = problem.evaluate(np.tile(np.arange(count), len(starts)), np.concatenate(starts))
    ends, converged, _ = ascend(problem, begin, iterations=guide.iterations, tolerance=tolerance)
    peaks, sharp = ends[:count], converged.reshape(-1, count).all(axis=0)
    solution.enter(problem, peaks)
    with np.errstate(all="ignore"):  # rows that did not converge may hold anything
        sharp &= np.einsum("rii->r", solution.covariance) < _SHARP**2
        for others in np.split(ends.point, len(starts))[1:]:
            sharp &= np.abs(others - peaks.point).max(axis=1) <= _SAME
    return guide.trusted(peaks, sharp)


def _search(plan: Plan, solution: Solution) -> Solution:
    problem, rows, starts, leads, spikes, remote = plan
    found = search(problem, rows, starts, leads, spikes, remote)
    found.note_spikes(problem)
    drop_spurious(problem, found, Starts(rows, starts))
    diagnose(problem, found, solution)
    return solution
