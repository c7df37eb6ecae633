"""Maximises a regression's likelihood, once its design has been put in order."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from lifelib.arrays import Floats
from lifelib.distributions.base import Distribution
from lifelib.distributions.effects import with_effect
from lifelib.distributions.specification import specification
from lifelib.distributions.structure import redundancy
from lifelib.fitting.covariates.starts import Starts
from lifelib.fitting.design.basis import Basis, Mask, fits_exactly, separation
from lifelib.fitting.diagnosis import Solution, enter_findings, enter_local_limits
from lifelib.fitting.effects import RegressionLikelihood
from lifelib.fitting.laws import Laws
from lifelib.fitting.objectives import reference_times
from lifelib.fitting.solver import collapse, solve
from lifelib.optimise.newton import ascend
from lifelib.optimise.problem import Problem
from lifelib.optimise.search import TOLERANCE, add_known_spikes, search
from lifelib.samples.batch import Batch
from lifelib.samples.facts import is_truncated, rows_of
from lifelib.samples.sample import Sample

_DIRECT_ITERATIONS = 40
_SHARP = 10.0  # a peak with a larger standard error, in coordinates, is left to the search
_SAME = 1e-4  # climbs that end this close, in coordinates, are on one peak
_FAR_THRESHOLD = 1e3  # times the latest time: a bound that a stretched threshold will not meet
_MOST_PROFILED = 4  # coefficients; second peaks lie along the family's parameters, not these
_FLAT = 1e-2  # a curvature below this is that of a ridge
_NULL = 1e-8  # a singular value below this share of the largest is 0
_UNCERTAIN = -1e-3  # a log-probability below this is not 0


@dataclass(frozen=True)
class Estimate:
    """``solution`` has one line: the family's coordinates, then the coefficients on ``basis``.

    ``whole`` spans the design. ``basis`` spans the rows that are not ``certain``: those whose
    probability tends to 1 as the effect moves by ``drift[0] + x @ drift[1:]`` without end.
    """

    laws: Laws
    whole: Basis
    basis: Basis
    certain: Mask
    drift: Floats
    likelihood: RegressionLikelihood
    solution: Solution
    coarse: bool = False  # the data show the law at too few ages and covariates to fix it

    def law(self, points: Floats, rows: Floats) -> Distribution:
        """At points like the solution's, and rows of the design. They broadcast by line."""
        own, slopes = np.split(points, [len(self.laws.family.parameter_names)], axis=-1)
        return self.laws.at(own, (self.basis.place(rows) * slopes).sum(axis=-1))

    @property
    def unit_term(self) -> float:
        """How much higher the log-likelihood is in the solver's unit than in the user's."""
        sample = self.likelihood.sample
        return float(sample.count[sample.lower == sample.upper].sum() * np.log(self.laws.unit))


def solve_regression(
    family: type[Distribution],
    kind: str,
    sample: Sample,
    matrix: Floats,
    fixed: Mapping[str, float],
) -> Estimate:
    found = _solve(family, kind, sample, matrix, fixed, early=True)
    if kind == "aft" and (found.certain & (sample.lower == 0)).any():
        law = found.laws.at(found.solution.point[0, : len(family.parameter_names)], 0.0)
        if law.sf(np.inf) > 0:  # some units never fail, so no speeding up makes failure certain
            return _solve(family, kind, sample, matrix, fixed, early=False)
    return found


def _solve(
    family: type[Distribution],
    kind: str,
    sample: Sample,
    matrix: Floats,
    fixed: Mapping[str, float],
    early: bool,
) -> Estimate:
    """With ``early``, a left-censored row counts as certain when its life shrinks to 0."""
    domains = specification(family).domains
    places = {i: name for i, name in enumerate(domains) if name in fixed}
    # Which parameters act only together hardly depends on where the others are held.
    dependence = redundancy(family, tuple((i, 0.5) for i in places))
    laws = Laws.of(family, kind, places, dependence.redundant)

    whole = _basis(laws, sample, matrix)
    drift, certain = _separate(laws, sample, matrix, whole, early)
    if certain.all():
        raise ValueError(
            "no unit is known to have failed, so there is nothing to regress"
            if (sample.upper == np.inf).all()
            else "the covariates separate the units that failed from those that did not, "
            "so the data set no law and no finite coefficient"
        )
    rows = np.flatnonzero(~certain)
    unit = float(sample.lower.max() or sample.upper.max()) if laws.rule else 1.0
    own = rows_of(sample, rows, 1 / unit)
    basis = _basis(laws, own, matrix[rows]) if certain.any() else whole
    laws = replace(laws, unit=unit, reference_time=_reference_time(laws, own, fixed))
    time = laws.reference_time
    likelihood = RegressionLikelihood(family, kind, own, basis.place(matrix[rows]), time)

    held = {i: float(domains[name].coordinate(fixed[name], time)) for i, name in places.items()}
    free = tuple(i for i in range(len(domains)) if i not in (*held, *dependence.redundant))
    if dependence.redundant:  # any place will not do for them: take the plain fit's
        plain = solve(family, Batch.of([own]), fixed).point[0]
        held |= {i: float(np.nan_to_num(plain[i])) for i in dependence.redundant}
    starts = Starts(likelihood, held, free)
    free += tuple(range(len(domains), len(domains) + likelihood.design.shape[1]))
    spike = _exact_spike(laws, likelihood, fixed)
    solution = None if spike.any() else _climb(laws, likelihood, starts, free)
    solution = solution or _search(likelihood, starts, free, fixed, spike)
    solution.entangled[0, list(dependence.entangled)] = True
    coarse = _note_coarse_data(likelihood, starts, free, solution)
    return Estimate(laws, whole, basis, certain, drift, likelihood, solution, coarse)


def _basis(laws: Laws, sample: Sample, matrix: Floats) -> Basis:
    """Centred on the failures, if the family can absorb that."""
    ended = sample.upper < np.inf
    centre = matrix[ended if ended.any() else slice(None)].mean(axis=0)
    return Basis.of(matrix, centre * bool(laws.carriers))


def _separate(
    laws: Laws, sample: Sample, matrix: Floats, basis: Basis, early: bool
) -> tuple[Floats, Mask]:
    longer = 1.0 * (sample.upper == np.inf) - (early & (sample.lower == 0))
    rows = np.c_[np.ones((len(matrix), int(bool(laws.carriers)))), basis.place(matrix)]
    direction, certain = separation(rows, longer if laws.kind == "aft" else -longer)
    constant, slopes = np.split(direction, [int(bool(laws.carriers))])
    slopes = basis.to_basis @ slopes
    return np.r_[constant.sum() - basis.centre @ slopes, slopes], certain


def _reference_time(laws: Laws, sample: Sample, fixed: Mapping[str, float]) -> float:
    """As for a plain fit, except that a threshold that stretches may pass the first failure."""
    declared, ends = specification(laws.family), sample.upper[sample.upper < np.inf]
    names = np.array(laws.family.parameter_names)[declared.formulas.threshold]
    if held := [fixed[name] for name in names if fixed.get(name, 0) > 0]:
        return held[0]
    if len(names) and len(ends) and laws.kind == "aft":
        # The effects of centred covariates sum to 0 over the failures, so one adjusted time at
        # least is below their geometric mean.
        return float(np.exp(np.log(ends).mean()) if laws.carriers else _FAR_THRESHOLD * ends.max())
    if not declared.has_reference_time:
        return 1.0
    return float(reference_times(laws.family, Batch.of([sample]))[0])


def _exact_spike(
    laws: Laws, likelihood: RegressionLikelihood, fixed: Mapping[str, float]
) -> Floats:
    """If the terms can fit every failure's log time, the way in which the family closes in on it.

    That needs effects that stretch life, as those on a Weibull's hazard do too.
    """
    none, sample = np.zeros(len(laws.family.parameter_names)), likelihood.sample
    stretching = Laws.of(laws.family, "aft", (), ()).carriers
    if fixed or not stretching or laws.carriers != stretching:
        return none
    with np.errstate(divide="ignore"):  # a left-censored unit has no lower bound
        bounds = np.log(sample.lower), np.log(sample.upper)
    exact = fits_exactly(np.c_[np.ones(len(sample.count)), likelihood.design], *bounds)
    return collapse(laws.family) if exact else none


def has_one_peak(laws: Laws, sample: Sample) -> bool:
    """Whether what the family declares of plain fits may be taken to hold for the regression."""
    declared = specification(laws.family)
    plain = declared.one_peak and not declared.rivals and bool(laws.carriers)
    return plain and not is_truncated(sample)


def _climb(
    laws: Laws, likelihood: RegressionLikelihood, starts: Starts, free: tuple[int, ...]
) -> Solution | None:
    """For a family with one peak, a sharp maximum that is reached from two distant starts."""
    if free and not has_one_peak(laws, likelihood.sample):
        return None
    points = starts.direct()
    problem = Problem(likelihood, points[:1], free)
    solution = Solution.blank(problem, (), likelihood.reference_time)
    if not free:
        solution.value = likelihood.value(points[:1])
        solution.failed = ~np.isfinite(solution.value)
        return solution
    begin = problem.evaluate(np.zeros(len(points), int), points[:, free])
    ends, converged, _ = ascend(problem, begin, iterations=_DIRECT_ITERATIONS, tolerance=TOLERANCE)
    if not converged.all() or np.ptp(ends.point, axis=0).max() > _SAME:
        return None
    solution.enter(problem, ends[:1])
    return solution if np.trace(solution.covariance[0]) < _SHARP**2 else None


def _search(
    likelihood: RegressionLikelihood,
    starts: Starts,
    free: tuple[int, ...],
    fixed: Mapping[str, float],
    spike: Floats,
) -> Solution:
    points, leads, nested = starts.scattered(fixed, adjust=not spike.any())
    nuisance = max(0, likelihood.design.shape[1] - _MOST_PROFILED)
    problem = Problem(likelihood, points[:1], free, check_rounding=True, nuisance=nuisance)
    rows = np.zeros(len(points), int)
    found = search(problem, rows, points[:, free], leads)
    # A spike at some coefficients is a spike of the whole model.
    known = [spike] * bool(spike.any()) + [fit.runaway[0] for fit in nested if fit.unbounded[0]]
    if known:
        runaway = np.pad(known[0], (0, likelihood.design.shape[1]))[list(free)]
        add_known_spikes(problem, found, rows, points[:, free], runaway[None])
        # The known way is reported even if the search found another.
        found.divergent.value[0], found.divergent.runaway[0] = np.inf, runaway
        found.divergent.lead[0] = 0
    solution, sample = Solution.blank(problem, (), likelihood.reference_time), likelihood.sample
    enter_findings(problem, found, solution, np.array([(sample.lower < sample.upper).all()]))
    enter_local_limits(problem, found, solution)
    if solution.to_limit[0, len(spike) :].any():
        way = solution.local_runaway if solution.unbounded[0] else solution.runaway
        way[0, list(free)] = _tangent(problem, solution)
    return solution


def _tangent(problem: Problem, solution: Solution) -> Floats:
    """The direction of a ridge. Signs alone would not carry over from the basis to the design."""
    point, signs = solution.point[:, problem.free], solution.to_limit[0, problem.free]
    information = problem.evaluate(np.zeros(1, int), point).information[0]
    if not np.isfinite(information).all():
        return signs
    curvature, axes = np.linalg.eigh(information)
    flat = axes[:, np.abs(curvature) < _FLAT]
    tangent = flat @ flat.T @ (point - problem.origin)[0]
    return tangent if tangent @ signs > 0 else signs


def _note_coarse_data(
    likelihood: RegressionLikelihood, starts: Starts, free: tuple[int, ...], solution: Solution
) -> bool:
    """With no exact failure, the law shows only at the ages of inspection: is that enough?"""
    sample = likelihood.sample
    if (sample.lower == sample.upper).any() or not free or not solution.value[0] < _UNCERTAIN:
        return False
    ages = np.concatenate([sample.lower, sample.upper, sample.entry, sample.cutoff])
    seen = np.flatnonzero((ages > 0) & (ages < np.inf))
    design = likelihood.design[seen % len(sample.count)]
    own, slopes = np.split(starts.direct()[0], [len(likelihood.family.parameter_names)])
    points = np.c_[design @ slopes, np.tile(own, (len(design), 1))]
    formulas = specification(with_effect(likelihood.family, likelihood.kind)).formulas
    found = formulas.sensitivity(ages[seen], points, likelihood.reference_time)
    jacobian = np.c_[found[:, 2:-1], found[:, 1:2] * design][:, free]
    jacobian = jacobian[np.isfinite(jacobian).all(axis=1)]
    if not len(jacobian) or (rank := np.linalg.matrix_rank(jacobian, rtol=_NULL)) == len(free):
        return False
    solution.entangled[0, list(free)], solution.rank[0] = True, rank
    solution.boundary[0] = solution.failed[0] = False
    solution.runaway[0], solution.covariance[0] = 0, np.nan
    return True
