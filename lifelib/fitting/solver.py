"""From a batch of samples to maxima and their diagnoses."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from lifelib.distributions.base import Distribution
from lifelib.distributions.specification import Parts, specification
from lifelib.distributions.structure import redundancy
from lifelib.distributions.summary import Rival
from lifelib.distributions.traced import remembered
from lifelib.fitting.diagnosis import Solution, diagnose
from lifelib.fitting.methods import METHODS
from lifelib.fitting.objectives import (
    Likelihood,
    SampleObjective,
    SampleProblem,
    reference_times,
)
from lifelib.fitting.pairs import certain_spikes, cluster_starts, put_in_order
from lifelib.fitting.spikes import hidden_spikes, spike_leads
from lifelib.fitting.starts import (
    as_points,
    centred,
    direct_start,
    initial_points,
    scattered_starts,
)
from lifelib.fitting.summary import DataSummary
from lifelib.fitting.units import OwnUnit
from lifelib.optimise.batch import best_of_each
from lifelib.optimise.newton import ascend, warm_up
from lifelib.optimise.problem import Problem
from lifelib.optimise.search import TOLERANCE, add_known_spikes, search
from lifelib.samples.batch import TRUNCATIONS, Batch

Fixed = Mapping[str, float | np.ndarray]
Held = Mapping[int, np.ndarray]  # the fixed coordinates of each sample, by their place

_CHUNK = 1_000_000  # observations at a time, which bounds the working memory
_SEARCH_CHUNK = 2000  # samples at a time, for the same reason
_WARMED = 20_000  # observations, above which a start in single precision pays
_BATCH_TOLERANCE = 1e-9  # before a last Newton step; standard errors are then good to 1e-4
_DIRECT_ITERATIONS, _RIVAL_ITERATIONS, _REDUNDANT_ITERATIONS = 25, 8, 60
# A peak needs no search if its standard error and its distance from the start, in coordinates,
# are below these.
_SHARP, _NEAR = 10.0, 15.0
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
    return parts[0] if len(parts) == 1 else Solution.join(*parts)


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
    declared, count, data = objective.specification, len(objective), DataSummary(objective)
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
    problem = Problem(objective, initial, free)

    solution = Solution.blank(problem, dependence.entangled, objective.reference_time)
    if not free:
        solution.value = objective.value(initial)
        solution.failed = ~np.isfinite(solution.value)
        return solution
    direct = declared.one_peak and not (held and declared.rivals)  # holding one changes the limits
    todo = _climb_directly(problem, data, solution) if direct else np.arange(count)
    for top in range(0, len(todo), _SEARCH_CHUNK):
        rows = todo[top : top + _SEARCH_CHUNK]
        part = problem if len(rows) == count else problem.take(rows)
        solution[rows] = _search(part, tuple(held), solution[rows], wide_starts)
    return solution


def _place_redundant(problem: SampleProblem, data: DataSummary, redundant: tuple[int, ...]) -> None:
    """Hold redundant coordinates where a climb in all of them ends: in a + b, not any b will do."""
    starts = problem.evaluate(*scattered_starts(problem, data))
    ends = ascend(problem, starts, iterations=_REDUNDANT_ITERATIONS, tolerance=TOLERANCE).ends
    score = ends.value - _TIE_BREAK * np.abs(problem.offset(ends.row, ends.point)).max(axis=1)
    ends = ends[best_of_each(ends.row, score, score > -np.inf)]
    places = problem.complete(ends.row, ends.point)[:, redundant]
    problem.initial_point[ends.row[:, None], redundant] = places


def _climb_directly(problem: SampleProblem, data: DataSummary, solution: Solution) -> np.ndarray:
    """Newton's method from the family's start. Returns the samples that still need a search."""
    objective, rows = problem.objective, np.arange(len(problem))
    tolerance = TOLERANCE if len(rows) == 1 else _BATCH_TOLERANCE
    start = direct_start(problem, data)
    warm = warm_up(problem, start) if len(rows) * objective.batch.width > _WARMED else start
    ends, sure, _ = ascend(
        problem, problem.evaluate(rows, warm), iterations=_DIRECT_ITERATIONS, tolerance=tolerance
    )
    solution.enter(problem, ends)
    with np.errstate(all="ignore"):  # rows that did not converge may hold anything
        sure &= np.einsum("rii->r", solution.covariance) < _SHARP**2
        sure &= np.abs(ends.point - start).sum(axis=1) < _NEAR
    sure &= objective.batch.total(*TRUNCATIONS) == 0  # these can add a second peak to any family
    sure &= objective.trusts_peak(ends.value)
    if (rivals := objective.specification.rivals) and isinstance(objective, Likelihood):
        with np.errstate(all="ignore"):  # a rival that the data cannot place is not beaten
            for rival in rivals(data):
                if (left := np.flatnonzero(sure)).size:
                    sure[left] = _height(problem, rival, left) < ends.value[left] - rival.margin
    return rows[~sure]


def _height(problem: SampleProblem, rival: Rival, rows: np.ndarray) -> np.ndarray:
    """The likelihood at a rival, for some samples; NaN if it could not be tuned."""
    points = as_points(rival.point, len(problem))[rows]
    if not rival.tuned:
        return problem.objective.value(points, rows)
    initial = problem.initial_point.copy()
    initial[rows] = points
    far = Problem(problem.objective, initial, rival.tuned)
    starts = far.evaluate(rows, points[:, rival.tuned])
    moves = np.ones(starts.point.shape, dtype=bool)
    ends, settled, _ = ascend(
        far, starts, iterations=_RIVAL_ITERATIONS, tolerance=rival.margin / 10, moves=moves
    )
    return np.where(settled, ends.value, np.nan)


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


def _search(
    problem: SampleProblem, held: tuple[int, ...], solution: Solution, wide_starts: bool
) -> Solution:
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
    rows, starts = scattered_starts(problem, data, wide_starts)
    rows, starts = np.r_[rows, np.arange(len(nested))], np.r_[starts, nested[:, problem.free]]
    if pair:
        more_rows, more = cluster_starts(problem, pair, data)
        rows, starts = np.r_[rows, more_rows], np.r_[starts, more]
    found = search(problem, rows, starts, spike_leads(problem))
    found.note_spikes(problem)
    if (bounded := np.flatnonzero(~inherited.any(axis=1) & ~found.diverges)).size:
        inherited[bounded] = hidden_spikes(problem, bounded)
    add_known_spikes(problem, found, rows, starts, inherited[:, problem.free])
    diagnose(problem, found, solution)
    if pair and not held:
        put_in_order(pair, solution)
    return solution
