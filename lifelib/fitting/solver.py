"""From a batch of samples with no covariates to maxima and their diagnoses."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lifelib.distributions.base import Distribution
from lifelib.distributions.specification import Parts, specification
from lifelib.distributions.structure import redundancy
from lifelib.distributions.traced import remembered
from lifelib.fitting.diagnosis import Solution
from lifelib.fitting.distances import Distance
from lifelib.fitting.kinks import settle_kinks
from lifelib.fitting.maximise import Guide, Plan, maximise
from lifelib.fitting.methods import METHODS
from lifelib.fitting.moments import Equations, solve_equations
from lifelib.fitting.objectives import (
    Likelihood,
    SampleObjective,
    SampleProblem,
    reference_times,
)
from lifelib.fitting.pairs import certain_spikes, cluster_starts, put_in_order
from lifelib.fitting.rivals import beats
from lifelib.fitting.spikes import find_spikes
from lifelib.fitting.starts import (
    as_points,
    centred,
    direct_start,
    elemental_starts,
    initial_points,
    late_starts,
    scattered_starts,
)
from lifelib.fitting.summary import DataSummary
from lifelib.fitting.units import OwnUnit
from lifelib.optimise.batch import best_of_each
from lifelib.optimise.climbs import Starts
from lifelib.optimise.newton import ascend
from lifelib.optimise.problem import Evaluations, Problem
from lifelib.optimise.search import TOLERANCE
from lifelib.samples.batch import TRUNCATIONS, Batch

Fixed = Mapping[str, float | np.ndarray]
Held = Mapping[int, np.ndarray]  # the fixed coordinates of each sample, by their place

_CHUNK = 2**21  # observations at a time, which bounds the working memory
_SEARCHED_BATCH, _DIRECT_BATCH = 512, 8192  # if every sample needs a search, and if few do
_QUICK_SIZE = 4  # parameters
_REDUNDANT_ITERATIONS = 60
_NEAR = 15.0  # a peak further than this from its start, in coordinates, is left to the search
_MISPLACED = 2.0  # a coordinate fixed this far from its start makes the other starts useless
_TIED = [[2.0, 2.0]]  # any time would do but 1, at which a power has no effect
_GENERIC = 0.5  # stands for a coordinate that is fixed at several values
_TIE_BREAK = 1e-4  # for each unit of distance: of equal values, the nearest to the start wins


def solve(family: type[Distribution], batch: Batch, fixed: Fixed, method: str = "ml") -> Solution:
    """Maximise for every sample. A fixed value may be an array, with one entry a sample."""
    height, parts = max(1, _CHUNK // batch.width), []
    for top in range(0, len(batch), height):
        rows = slice(top, top + height)
        part, values = batch if len(batch) <= height else batch.take(rows), _fixed_for(fixed, rows)
        objective = METHODS[method].objective(family, part, _reference_times(family, part, values))
        parts.append(_solve(objective, _held(objective, values)))
    solution = parts[0] if len(parts) == 1 else Solution.join(*parts)

    def holding(rows: np.ndarray, name: str, times: np.ndarray) -> Solution:
        return solve(family, batch.take(rows), {**_fixed_for(fixed, rows), name: times}, method)

    free = [name for name in family.parameter_names if name not in fixed]
    settle_kinks(specification(family), batch, free, holding, solution, method == "ml")
    return solution


def batch_rows(family: type[Distribution]) -> int:
    """How many samples make the fixed cost of a search small beside the cost of their fits.

    Where each fit is slow, it is better to share them out and to show progress.
    """
    declared = specification(family)
    if declared.one_peak:
        return _DIRECT_BATCH
    is_quick = len(declared.domains) <= _QUICK_SIZE and declared.formulas.is_compiled
    return _SEARCHED_BATCH if is_quick else 1


def _fixed_for(fixed: Fixed, rows: np.ndarray | slice) -> Fixed:
    return {name: v[rows] if isinstance(v, np.ndarray) else v for name, v in fixed.items()}


def _reference_times(family: type[Distribution], batch: Batch, fixed: Fixed) -> np.ndarray:
    """A fixed threshold is its own reference time, which represents it exactly."""
    time, thresholds = reference_times(family, batch), specification(family).formulas.threshold
    for name, is_threshold in zip(family.parameter_names, thresholds, strict=True):
        if is_threshold and name in fixed:
            late = (fixed[name] > time) & (batch.total("failure", "left", "interval") > 0)
            if late.any():
                raise ValueError(f"{name} is fixed after the first failure, at {time[late][0]:g}")
            time = np.where(fixed[name] > 0, fixed[name], time)
    return time


def _held(objective: SampleObjective, fixed: Fixed) -> Held:
    time, domains = objective.reference_time, objective.specification.domains
    return {
        i: np.broadcast_to(domain.coordinate(np.asarray(fixed[name], float), time), time.shape)
        for i, (name, domain) in enumerate(domains.items())
        if name in fixed
    }


def _solve(objective: SampleObjective, held: Held) -> Solution:
    if (own := OwnUnit.of(objective, held)) is None:
        return _solve_as_given(objective, held)
    size = len(objective.specification.domains)
    points = own.points(as_points([held.get(i, 0.0) for i in range(size)], len(objective)))
    solution = _solve_as_given(own.objective(), {i: points[:, i] for i in held})
    own.restore(solution)
    return solution


def _solve_as_given(objective: SampleObjective, held: Held) -> Solution:
    declared, data = objective.specification, DataSummary(objective)
    initial = initial_points(objective, data)
    wide_starts = any((np.abs(u - initial[:, i]) > _MISPLACED).any() for i, u in held.items())
    for i, u in held.items():
        initial[:, i] = u
    places = ((i, float(u[0]) if (u == u[0]).all() else _GENERIC) for i, u in held.items())
    dependence = redundancy(objective.family, tuple(places))
    redundant = dependence.redundant
    free = tuple(i for i in range(initial.shape[1]) if i not in (*held, *redundant))
    if redundant and not (declared.start or declared.parts):
        whole = Problem(objective, initial, tuple(sorted(free + redundant)), check_rounding=True)
        _place_redundant(whole, data, redundant)
    if isinstance(objective, Equations):
        equations = Problem(objective, initial, free)
        solution = solve_equations(equations, bool(held), dependence.entangled)
    else:
        guide = _Samples(Problem(objective, initial, free), data, tuple(held), wide_starts)
        solution = maximise(guide, dependence.entangled, objective.reference_time)
    if declared.pair and not held:
        put_in_order(declared.pair, solution)
    return solution


@dataclass
class _Samples(Guide):
    """``wide_starts`` says not to trust the family's start rule."""

    problem: SampleProblem
    data: DataSummary
    held: tuple[int, ...]
    wide_starts: bool
    iterations = 25

    @cached_property
    def _start(self) -> np.ndarray:
        return direct_start(self.problem, self.data)

    def direct_starts(self) -> list[np.ndarray]:
        objective = self.problem.objective
        declared = objective.specification
        if not declared.one_peak or (self.held and declared.rivals):  # holding moves the limits
            return []
        return [self._start]

    def trusted(self, peaks: Evaluations, sharp: np.ndarray) -> np.ndarray:
        objective = self.problem.objective
        rivals = objective.specification.rivals if isinstance(objective, Likelihood) else None
        sure = sharp & (objective.batch.total(*TRUNCATIONS) == 0)  # these can add a second peak
        sure &= objective.trusts_peak(peaks.value)
        with np.errstate(all="ignore"):  # a rival that the data cannot place is not beaten
            sure &= np.abs(peaks.point - self._start).sum(axis=1) < _NEAR
            if rivals and sure.any():
                sure[sure] = beats(self.problem, rivals(self.data), peaks[sure])
        return sure

    def plan(self, rows: np.ndarray) -> Plan:
        whole = len(rows) == len(self.problem)
        return _plan(
            self.problem if whole else self.problem.take(rows), self.held, self.wide_starts
        )


def _place_redundant(problem: SampleProblem, data: DataSummary, redundant: tuple[int, ...]) -> None:
    """Hold redundant coordinates where a climb in all of them ends: in a + b, not any b will do."""
    starts = problem.evaluate(*scattered_starts(problem, data))
    ends = ascend(problem, starts, iterations=_REDUNDANT_ITERATIONS, tolerance=TOLERANCE).ends
    score = ends.value - _TIE_BREAK * np.abs(problem.offset(ends.row, ends.point)).max(axis=1)
    ends = ends[best_of_each(ends.row, score, score > -np.inf)]
    places = problem.complete(ends.row, ends.point)[:, redundant]
    problem.initial_point[ends.row[:, None], redundant] = places


def _baseline_fit(
    problem: SampleProblem, parts: Parts, held: tuple[int, ...]
) -> tuple[np.ndarray, np.ndarray]:
    """Where a generator's baseline fits best on its own, and the way to its spike if it has one."""
    objective, initial = problem.objective, problem.initial_point
    own, rest = parts.split(range(initial.shape[1]))
    inner = _solve(
        objective.like(parts.baseline, objective.batch, objective.reference_time),
        {place: initial[:, i] for place, i in enumerate(rest) if i in held},
    )
    spikes = inner.runaway.T * (inner.unbounded & set(held).isdisjoint(own))
    return (
        as_points(parts.join(parts.generator.neutral, inner.point.T), len(inner)),
        as_points(parts.join([0.0] * len(own), spikes), len(inner)),
    )


@remembered
def collapse(family: type[Distribution]) -> np.ndarray:
    """The direction in which a family closes in on one time, or zeros if it cannot."""
    found = solve(family, Batch.complete(_TIED), {})
    return found.runaway[0] * found.unbounded[0]


def _plan(problem: SampleProblem, held: tuple[int, ...], wide_starts: bool) -> Plan:
    objective, initial = problem.objective, problem.initial_point.copy()
    nested, inherited = np.empty((0, initial.shape[1])), np.zeros_like(initial)
    if parts := objective.specification.parts:  # so that it never does worse than its baseline
        nested, inherited = _baseline_fit(problem, parts, held)
        redundant = [i not in (*problem.free, *held) for i in range(initial.shape[1])]
        np.copyto(initial, nested, where=np.isfinite(nested) & redundant)
    if pair := objective.specification.pair:
        inherited = certain_spikes(problem, pair, held, collapse)
    data = DataSummary(objective)
    problem = centred(replace(problem, initial_point=initial, check_rounding=True), data)
    kinds = [
        scattered_starts(problem, data, wide_starts),
        (np.arange(len(nested)), nested[:, problem.free]),
        late_starts(problem),
    ]
    remote = _remote_starts(problem, data)
    kinds.append((remote.row, remote.point))
    if pair:
        kinds.append(cluster_starts(problem, pair, data))
    if isinstance(objective, Distance):
        kinds.append(elemental_starts(problem, data))
    rows, starts = map(np.concatenate, zip(*kinds, strict=True))
    spikes, leads = find_spikes(problem, inherited, bool(held))
    return Plan(problem, rows, starts, leads, spikes, remote)


def _remote_starts(problem: SampleProblem, data: DataSummary) -> Starts:
    objective, count, limits = problem.objective, len(problem), [problem.initial_point[:0]]
    if (rivals := objective.specification.rivals) and isinstance(objective, Likelihood):
        with np.errstate(all="ignore"):  # a start that the data cannot place drops out
            limits += [as_points(rival.point, count) for rival in rivals(data) if rival.is_remote]
    points = np.concatenate(limits)[:, problem.free]
    return Starts(np.arange(len(points)) % count, points)
