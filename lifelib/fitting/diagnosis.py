"""The solver's result, and the rules that turn what a search found into a status."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import compress

import numpy as np
from scipy.special import chdtri

from lifelib.arrays import Values
from lifelib.fitting.objectives import LifetimeObjective
from lifelib.optimise.batch import ParallelArrays
from lifelib.optimise.findings import Findings
from lifelib.optimise.linear import solve_definite
from lifelib.optimise.problem import Evaluations, Problem

# The first that holds is the status, except that "failed" overrides the rest.
CONDITIONS = ("unbounded", "unidentified", "boundary", "failed")
_CERTAIN = -1e-6  # a log-probability above this is 0 but for the optimiser's tolerance
_UNCERTAIN = -1e-3  # one below this is not 0, even at the accuracy of a limit


@dataclass
class Solution(ParallelArrays):
    """One line a sample, in all the family's coordinates and then any coefficients."""

    point: np.ndarray
    reference_time: np.ndarray
    value: np.ndarray
    covariance: np.ndarray  # NaN unless ``point`` is a regular maximum
    runaway: np.ndarray  # the direction of each coordinate on the way to a limit or to infinity
    local_limit: np.ndarray  # beside a spike, a limit that is above every peak; else NaN
    local_runaway: np.ndarray  # the way to it
    entangled: np.ndarray
    rank: np.ndarray  # the number of identified parameters
    boundary: np.ndarray
    unbounded: np.ndarray
    failed: np.ndarray

    @staticmethod
    def blank(problem: Problem, entangled: tuple[int, ...], reference_time: Values) -> "Solution":
        count, size = problem.initial_point.shape
        return Solution(
            problem.initial_point.copy(),
            np.full(count, reference_time),
            np.full(count, -np.inf),
            np.zeros((count, size, size)),
            np.zeros((count, size)),
            np.full(count, np.nan),
            np.zeros((count, size)),
            np.tile([i in entangled for i in range(size)], (count, 1)),
            np.full(count, len(problem.free)),
            *np.zeros((3, count), dtype=bool),
        )

    @property
    def to_limit(self) -> np.ndarray:
        """The direction of each coordinate that has no finite estimate, at a boundary."""
        way = np.where(self.unbounded[..., None], self.local_runaway, self.runaway)
        return way * self.boundary[..., None]

    def enter(self, problem: Problem, peaks: Evaluations) -> None:
        """Take one peak for each sample, in order."""
        self.point, self.value = problem.complete(peaks.row, peaks.point).copy(), peaks.value.copy()
        size = len(problem.free)
        system = np.empty((size, size + 1, len(peaks)))
        system[:, :-1] = peaks.information.transpose(1, 2, 0)
        for unit, i in zip(np.eye(size), problem.free, strict=True):
            system[:, -1] = unit[:, None]
            with np.errstate(all="ignore"):  # where there is no peak, the caller overwrites this
                self.covariance[:, i, problem.free] = solve_definite(system)[0].T


def conditions_of(flags: Iterable[bool]) -> tuple[str, ...]:
    """Every status that applies, from whether each of `CONDITIONS` does."""
    return tuple(compress(CONDITIONS, flags)) or ("interior",)


def status_of(conditions: tuple[str, ...]) -> str:
    return "failed" if "failed" in conditions else conditions[0]


def diagnose(problem: Problem[LifetimeObjective], found: Findings, solution: Solution) -> None:
    """Enter in ``solution`` what a search found, and what follows from it."""
    found.note_spikes(problem)
    _enter_findings(problem, found, solution)
    _note_certainty(problem, found, solution)
    _enter_local_limits(problem, found, solution)
    _note_coarse_data(problem, solution)


def _enter_findings(problem: Problem, found: Findings, solution: Solution) -> None:
    solution.unbounded = found.diverges
    solution.failed = found.unresolved
    solution.boundary = found.at_limit
    solution.enter(problem, found.peak)
    for rows, ends in ((solution.boundary, found.limit), (solution.failed, found.highest)):
        solution.point[rows] = problem.complete(ends.row[rows], ends.point[rows])
        solution.value[rows], solution.covariance[rows] = ends.value[rows], np.nan
    for rows, paths in ((solution.boundary, found.limit), (solution.unbounded, found.divergent)):
        solution.runaway[np.ix_(rows, np.array(problem.free))] = paths.direction[rows]
    none = solution.value == -np.inf
    solution.value[none] = np.where(solution.unbounded[none], np.inf, np.nan)
    solution.covariance[none] = np.nan


def _enter_local_limits(problem: Problem, found: Findings, solution: Solution) -> None:
    """Note each limit that is the best place beside a spike. With no peak, it gives the estimates.

    A regular peak comes first even if it is lower: it has standard errors, and papers report it.
    But it gives way if it lies outside the limit's 95% confidence region.
    """
    limits = found.local_limit[found.at_local_limit]
    # A path that is stuck on the spike's own flank can look level.
    limits = limits[~np.array([*map(problem.on_spike, limits.row, limits.point)], dtype=bool)]
    solution.local_limit[limits.row] = limits.value
    solution.local_runaway[np.ix_(limits.row, np.array(problem.free, dtype=int))] = limits.direction
    limits = limits[
        found.peak.value[limits.row] < limits.value - chdtri(len(problem.free), 0.05) / 2
    ]
    rows = limits.row
    solution.point[rows], solution.value[rows] = problem.complete(rows, limits.point), limits.value
    solution.boundary[rows], solution.covariance[rows] = True, np.nan


def _note_certainty(
    problem: Problem[LifetimeObjective], found: Findings, solution: Solution
) -> None:
    """Without exact failures the likelihood is a probability, and 1 is a limit, not a peak."""
    certain = problem.objective.only_censored() & (found.highest.value > _CERTAIN)
    for row in np.flatnonzero(certain & ~solution.boundary).tolist():
        solution.point[row, list(problem.free)] = point = found.highest.point[row]
        solution.runaway[row, list(problem.free)] = problem.heading(row, point)
        solution.value[row], solution.covariance[row] = found.highest.value[row], np.nan
        solution.boundary[row], solution.failed[row] = True, False


def _note_coarse_data(problem: Problem[LifetimeObjective], solution: Solution) -> None:
    """Censored samples may show too little of the law to identify it."""
    objective = problem.objective
    for row in np.flatnonzero(objective.only_censored() & (solution.value < _UNCERTAIN)).tolist():
        shown = objective.identifiable(row, problem.initial_point[row], problem.free)
        if shown < len(problem.free):
            solution.entangled[row, list(problem.free)], solution.rank[row] = True, shown
            solution.boundary[row] = solution.failed[row] = False
            solution.runaway[row], solution.covariance[row] = 0, np.nan
