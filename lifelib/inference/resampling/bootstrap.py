"""The bootstrap: draw samples like the observed one, and fit each of them again."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from lifelib.distributions.base import Distribution
from lifelib.fitting.api import fit_many
from lifelib.fitting.results import Fit, Fits
from lifelib.inference.censoring import Block, Resampler
from lifelib.inference.goodness import statistics as goodness
from lifelib.inference.resampling import adequacy
from lifelib.inference.resampling.draws import resampler
from lifelib.inference.resampling.replicates import (
    Columns,
    Study,
    from_columns,
    of_kind,
    to_columns,
)
from lifelib.inference.resampling.summaries import Estimate, proportion
from lifelib.parallel.runner import Jobs, positive_count, run_blocks
from lifelib.parallel.seeds import Seed
from lifelib.samples.columns import Floats
from lifelib.samples.sample import Sample
from lifelib.tables import Records

Statistics = Mapping[str, Callable[[Floats], ArrayLike]]
Measure = Callable[[Fits, Block], Mapping[str, Floats]]


@dataclass(frozen=True, eq=False, repr=False)
class Bootstrap(Study):
    """A study of the refitted estimates, whose ``truth`` is the original fit.

    Attributes
    ----------
    observed : dict
        The goodness-of-fit statistics of the original fit; empty if it can have no test.
    statistics : dict of numpy.ndarray
        The same for each resample of the test, against its own refit.
    """

    observed: dict[str, float]
    statistics: dict[str, Floats]
    _sample: Sample
    _headline: str = "A2"
    _remark: str = ""  # where the test's resamples came from, or why there is no test

    @property
    def p_values(self) -> dict[str, Estimate]:
        """Goodness-of-fit p-values that allow for estimation, with Monte Carlo errors.

        The observed sample counts as one more resample, so no p-value is 0. A resample with no
        statistic counts as exceeding the observed one, which can only raise the p-value.
        """
        if not self.observed:
            raise ValueError(f"there is no test of this fit: {self._remark}")
        return _p_values(self.observed, self.statistics)

    @property
    def p_value(self) -> Estimate:
        """The one p-value to judge the fit by, which is that of Anderson–Darling's ``A2``.

        It is that of ``W2`` for a fit at a boundary, and where ``A2`` is infinite.
        """
        return self.p_values[self._headline]

    def _records(self) -> Records:
        if not (self.observed and self._sample.is_complete):
            return super()._records()
        return [
            {"statistic": name, "observed": self.observed[name], "p": p.value, "p_se": p.se}
            for name, p in self.p_values.items()
        ]

    def _summary(self) -> tuple[list[list[str]], list[str]]:
        if not (self.observed and self._sample.is_complete):
            rows, notes = super()._summary()
            rows[0][1] = "estimate"
            return rows, notes + self._verdict()
        p_values = self.p_values
        rows = [["statistic", "observed", "p-value"]]
        rows += [[name, f"{self.observed[name]:.5g}", p._figures()] for name, p in p_values.items()]
        notes = list(dict.fromkeys(f"Note: {p.note}." for p in p_values.values() if p.note))
        return rows, notes + goodness.rounding_notes(self._sample)

    def _verdict(self) -> list[str]:
        if not self.observed:
            return [f"No goodness-of-fit test: {self._remark}."]
        name = self._headline
        return [
            f"Goodness of fit: {goodness.TITLES[name]} {name} = {self.observed[name]:.5g}, "
            f"p = {self.p_value!r}.",
            f"The test's resamples are from {self._remark}.",
            *goodness.rounding_notes(self._sample),
        ]


def bootstrap(
    fit: Fit,
    resamples: int,
    *,
    seed: Seed,
    statistics: Statistics | None = None,
    jobs: Jobs = None,
) -> Bootstrap:
    """Refit a model to many resamples, for p-values and for the spread of its estimates.

    Lifetimes are drawn from the fitted distribution, and each unit keeps its entry, its cutoff and
    its censoring time. For a unit that failed, that time is drawn from the Kaplan–Meier estimate of
    the censoring. Where the sample does not show how units would have been observed (left or
    interval censoring; censoring together with cutoffs), its units are drawn with replacement. So
    too beyond five million failures.

    The test of a censored or truncated sample always draws from the fitted distribution, in a
    second run if need be. It repeats a progressive scheme, the inspections and any rounding of the
    times. Where there can be no test, or it would have no power, ``p_values`` says why.

    Parameters
    ----------
    fit : Fit
        Its method and fixed parameters apply to every refit.
    resamples : int
        The number of resamples. All are kept, whatever the status of their fit.
    seed, jobs
        As for ``study``.
    statistics : dict of callable, optional
        Statistics to add to those of ``goodness_of_fit``. Each takes the fitted cdf at the sorted
        times, one sample a row, and gives one number a row, which is large for a poor fit.
        They need a complete sample.

    Returns
    -------
    Bootstrap
        With ``p_value``, ``p_values``, ``observed`` and ``statistics``, and all that a ``study``
        gives.

    Examples
    --------
    >>> fit = lifelib.fit("exponential", np.arange(10, 30))  # far too little spread for this law
    >>> lifelib.bootstrap(fit, 199, seed=1).p_values["A2"].value
    0.005
    """
    dist, sample = goodness.fitted_distribution(fit), fit.sample
    if statistics:
        goodness.require_complete(sample)
    run = partial(refit, fit, resamples, seed=seed, jobs=jobs)
    source, remark = resampler(dist, sample).source, ""
    if sample.is_complete and sample.n <= goodness.MOST_UNITS:
        extra = statistics or {}
        seen = _statistics(dist, sample.times[None], extra)
        observed = {name: float(values[0]) for name, values in seen.items()}
        columns = measured = run(partial(_measure_fit, extra))
    else:
        try:
            null = adequacy.null_resampler(fit)
            measured = run(adequacy.measure, using=null)
        except ValueError as error:
            observed, measured, remark, columns = {}, {}, str(error), run(None)
        else:
            observed, remark = dict(goodness.goodness_of_fit(fit)), null.source
            columns = measured if null.source == source else run(None)
    return Bootstrap(
        *from_columns(columns),
        dict(fit.params),
        f"Bootstrap of {fit.family.name}: {resamples} resamples from {source}",
        observed,
        of_kind(measured, "measure"),
        sample,
        adequacy.headline(fit, observed) if observed else "",
        remark,
    )


def p_values_of(
    fit: Fit, names: Iterable[str], resamples: int, *, seed: Seed, jobs: Jobs
) -> tuple[dict[str, Estimate], list[str]]:
    """These p-values of `bootstrap`, with no run for the spread, and remarks on them as clauses.

    Where there is no test there are no p-values, and a remark says why.
    """
    if fit.sample.is_complete:
        found = bootstrap(fit, resamples, seed=seed, jobs=jobs).p_values
    else:
        try:
            null = adequacy.null_resampler(fit)
            columns = refit(fit, resamples, adequacy.measure, seed=seed, jobs=jobs, using=null)
        except ValueError as error:
            return {}, [f"there is no test of fit: {error}"]
        found = _p_values(goodness.goodness_of_fit(fit), of_kind(columns, "measure"))
    chosen = {name: found[name] for name in names if name in found}
    return chosen, list(dict.fromkeys(p.note for p in chosen.values() if p.note))


def refit(
    fit: Fit,
    resamples: int,
    measure: Measure | None,
    *,
    seed: Seed,
    jobs: Jobs,
    using: Resampler | None = None,
) -> Columns:
    """The refits' estimates and statuses, and what ``measure(fits, block)`` makes of them."""
    resamples = positive_count(resamples, "resamples", least=2)
    dist, sample = goodness.fitted_distribution(fit), fit.sample
    fitter = partial(fit_many, fit.family, fixed=fit.fixed, method=fit.method)
    draw, width, _ = using or resampler(dist, sample)

    def task(rows: int, rng: np.random.Generator) -> Columns:
        block = draw(rows, rng)
        fits = fitter(block)
        measured = measure(fits, block) if measure else {}
        return to_columns(fits, rows) | {("measure", name): v for name, v in measured.items()}

    return run_blocks(task, resamples, width, seed=seed, jobs=jobs, label="bootstrap")


def _measure_fit(extra: Statistics, fits: Fits, block: Block) -> dict[str, Floats]:
    return _statistics(fits.distribution, np.asarray(block), extra)


def _statistics(dist: Distribution, block: Floats, extra: Statistics) -> dict[str, Floats]:
    times = np.sort(block)
    logcdf = dist.logcdf(times)
    found = goodness.statistics(logcdf, dist.logsf(times))
    for name, statistic in extra.items():
        found[name] = np.asarray(statistic(np.exp(logcdf)), dtype=float)
        if found[name].shape != (len(block),):
            raise ValueError(f"the statistic {name!r} must give one number for each row")
    return found


def _p_values(observed: Mapping[str, float], drawn: Mapping[str, Floats]) -> dict[str, Estimate]:
    return {name: _p_value(seen, drawn[name]) for name, seen in observed.items()}


def _p_value(observed: float, resampled: Floats) -> Estimate:
    if np.isnan(observed):
        return Estimate(None, None, len(resampled), "a statistic is not defined for this sample")
    missing = np.isnan(resampled)
    note = f"{missing.sum()} resamples have no statistic and count as exceeding the observed one"
    exceeds = np.append(missing | (resampled >= observed), True)
    return proportion(exceeds, note if missing.any() else "")
