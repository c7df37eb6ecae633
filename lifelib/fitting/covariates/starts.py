"""Where a regression starts: from plain fits, with and without rough effects removed."""

from collections.abc import Mapping

import numpy as np

from lifelib.arrays import Floats
from lifelib.distributions.families import Weibull
from lifelib.distributions.specification import specification
from lifelib.fitting.diagnosis import Solution
from lifelib.fitting.effects import RegressionLikelihood
from lifelib.fitting.objectives import Likelihood, SampleProblem
from lifelib.fitting.solver import solve
from lifelib.fitting.spikes import spike_leads
from lifelib.fitting.starts import centred, direct_start, initial_points, scattered_starts
from lifelib.fitting.summary import DataSummary
from lifelib.optimise.newton import ascend
from lifelib.optimise.problem import Problem
from lifelib.samples.batch import Batch
from lifelib.samples.facts import rows_of
from lifelib.samples.sample import Sample

_GUMBEL_SD = np.pi / np.sqrt(6)
_LARGEST_EFFECT = 200.0  # on log life: more might take a time beyond the range of doubles
_ITERATIONS, _TOLERANCE = 15, 1e-2  # for the Weibull regression, which is only a start


class Starts:
    """Points for ``likelihood``, each with the ``held`` coordinates of the family in place."""

    def __init__(
        self, likelihood: RegressionLikelihood, held: Mapping[int, float], free: tuple[int, ...]
    ) -> None:
        self._likelihood, self._held, self._free = likelihood, held, free
        self._offset = likelihood.offset * (likelihood.kind == "aft")  # on log life
        self._slopes = _least_squares(likelihood.sample, likelihood.design, self._offset)

    def direct(self) -> Floats:
        """The family's own start: with the effects of least squares, and with none."""
        points = []
        for slopes in (self._slopes, 0 * self._slopes):
            problem, data = self._plain(self._adjusted(slopes))
            own = direct_start(problem, data) if self._free else np.empty((1, 0))
            points.append(self._joined(problem.complete(np.zeros(1, int), own), slopes, data))
        return np.vstack(points)

    def scattered(
        self, fixed: Mapping[str, float], adjust: bool
    ) -> tuple[Floats, Floats, list[Solution]]:
        """Starts, of which the first is the centre; leads to spikes; and the plain fits made.

        To ``adjust`` the sample, the effects are those of a Weibull regression. One start is
        the fit with no effects, so that the result is never worse than that.
        """
        likelihood = self._likelihood
        slopes = self._weibull_slopes() if adjust else 0 * self._slopes
        problem, data = self._plain(adjusted := self._adjusted(slopes))
        leads, own = np.empty((0, 0)), problem.initial_point
        if self._free:
            problem = centred(problem, data)
            scattered = problem.complete(*scattered_starts(problem, data))
            leads, own = spike_leads(problem), np.vstack([problem.initial_point, scattered])
        starts, fits = [self._joined(own, slopes, data)], []
        for sample, effects in ((self._adjusted(0 * slopes), 0 * slopes), (adjusted, slopes)):
            fits.append(solve(likelihood.family, Batch.of([sample]), fixed))
            starts.append(self._joined(self._point_of(fits[-1]), effects, data))
        points = np.vstack(starts)
        nested = fits if likelihood.kind == "aft" else fits[:1]  # the others are not of this model
        leads = np.pad(leads, [(0, 0), (0, len(self._free) + len(slopes) - leads.shape[1])])
        return points[~np.isnan(points).any(axis=1)], leads, nested

    def _adjusted(self, slopes: Floats) -> Sample:
        """The sample as it would be with no covariates, if these were the effects on log life."""
        effect = self._likelihood.design @ slopes + self._offset
        if self._likelihood.kind == "ph" or np.abs(effect).max() > _LARGEST_EFFECT:
            effect = effect - effect.mean()
        effect = np.clip(effect, -_LARGEST_EFFECT, _LARGEST_EFFECT)
        return rows_of(self._likelihood.sample, np.arange(len(effect)), np.exp(-effect))

    def _plain(self, sample: Sample) -> tuple[SampleProblem, DataSummary]:
        family, time = self._likelihood.family, self._likelihood.reference_time
        objective = Likelihood(family, Batch.of([sample]), time)
        initial = initial_points(objective, data := DataSummary(objective))
        initial[:, list(self._held)] = list(self._held.values())
        return Problem(objective, initial, self._free, check_rounding=True), data

    def _joined(self, own: Floats, slopes: Floats, data: DataSummary) -> Floats:
        """Effects on log life become effects on the hazard as they do in a Weibull."""
        if self._likelihood.kind == "ph":
            slopes = -slopes * _GUMBEL_SD / data.log_sd[0]
        return np.hstack([own, np.tile(slopes, (len(own), 1))])

    def _point_of(self, fit: Solution) -> Floats:
        """A plain fit's coordinates, relative to this likelihood's reference time."""
        point, time = fit.point.copy(), self._likelihood.reference_time
        declared = specification(self._likelihood.family)
        for i, domain in enumerate(declared.domains.values()):
            relative = domain.time_power or declared.formulas.threshold[i]
            if relative and time != fit.reference_time[0]:
                with np.errstate(all="ignore"):  # a start with no value is dropped
                    value = domain.value(point[:, i], fit.reference_time)
                    point[:, i] = domain.coordinate(value, time)
        return point

    def _weibull_slopes(self) -> Floats:
        sample, design = self._likelihood.sample, self._likelihood.design
        design = design - design.mean(axis=0)
        size = np.linalg.norm(design, axis=0) / np.sqrt(len(design))
        size = np.where(size > 0, size, 1)
        weibull = RegressionLikelihood(Weibull, "aft", sample, design / size, self._offset, 1.0)
        start = Starts(weibull, {}, (0, 1)).direct()[:1]
        problem = Problem(weibull, start, tuple(range(start.shape[1])))
        begin = problem.evaluate(np.zeros(1, int), start)
        ends = ascend(problem, begin, iterations=_ITERATIONS, tolerance=_TOLERANCE).ends
        return ends.point[0, 2:] / size


def _least_squares(sample: Sample, design: Floats, offset: Floats) -> Floats:
    """The slopes of log time, as if each unit had failed at one of its bounds."""
    log_time = np.log(np.where(sample.upper < np.inf, sample.upper, sample.lower)) - offset
    design = design - design.mean(axis=0)
    return np.linalg.lstsq(design.T @ design, design.T @ (log_time - log_time.mean()))[0]
