"""How the bootstrap draws samples like the observed one.

Lifetimes come from the fitted law wherever the sample shows how they would have been observed.
Drawing the units themselves is the last resort: with few failures it understates the spread of
the estimates, and it is no use for a test of fit.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from lifelib.arrays import Floats
from lifelib.distributions.base import Distribution
from lifelib.fitting.results import Fit, design_of, laws_of, optimum_of
from lifelib.inference.censoring import (
    COLUMNS,
    Block,
    Resampler,
    as_right_censored,
    design,
    has_exact_failures,
    require_few,
)
from lifelib.inference.goodness.statistics import MOST_UNITS
from lifelib.samples.facts import (
    columns_of,
    failed_units,
    one_age_fits,
    rows_of,
    summary_of,
    tally_of,
)
from lifelib.samples.sample import Sample, as_sample, counted

_MOST_SETTINGS = 50  # of the covariates, for each to be simulated as it was run
_LEAST_UNITS = 3  # at a setting, on average, to show how it was censored


class Designed(NamedTuple):
    """Resamples of a regression, each with its design matrix."""

    samples: list[Sample]
    matrices: list[Floats]


Source = Resampler[Block | Designed]
_Observer = Callable[[Distribution, Sample], Resampler[Block]]


class _Stratum(NamedTuple):
    """Units that are drawn together. With no ``source`` they are certain, and stay as they are."""

    source: Resampler[Block] | None
    sample: Sample
    rows: Floats  # of the design: one for them all, or one for each


def for_spread(fit: Fit) -> Source:
    """Resamples that show the spread of the estimates."""
    sample, laws = fit.sample, laws_of(fit)
    if not fit.coef and (not sample.is_complete or sample.n > MOST_UNITS):
        _require_variety(sample)
    if has_exact_failures(sample) and failed_units(sample) <= MOST_UNITS:
        if not fit.coef:
            return as_right_censored(laws, sample)
        if strata := _by_setting(fit, as_right_censored):
            return _joined(strata, sample)
    return Resampler(partial(_units, fit), COLUMNS * len(sample.count), "the units")


def for_test(fit: Fit) -> Source:
    """Resamples for a test of the fit. A ValueError gives the reason why it can have none."""
    sample, laws = fit.sample, laws_of(fit)
    _require_power(fit)
    if not fit.coef:
        return design(laws, sample)
    return _joined(_by_setting(fit, partial(design, whole=sample)) or _by_unit(fit), sample)


def _require_variety(sample: Sample) -> None:
    alike = all((column == column[0]).all() for column in (sample.lower, sample.upper))
    if alike or one_age_fits(sample):
        raise ValueError(
            f"the bootstrap is not valid for {summary_of(sample)}: every resample would "
            "agree with one and the same lifetime"
        )


def _require_power(fit: Fit) -> None:
    sample = fit.sample
    if not failed_units(sample):
        raise ValueError("no unit failed, so a test has no power")
    seen, what = failed_units(sample), "failure"
    if not tally_of(sample)["failures"]:  # the law shows at each age, at each setting
        ages = np.c_[np.append(sample.lower, sample.upper), np.tile(design_of(fit).matrix, (2, 1))]
        inside = (ages[:, 0] > sample.entry.min()) & (ages[:, 0] < sample.cutoff.max())
        seen, what = len(np.unique(ages[inside], axis=0)), "inspection time"
    if seen <= fit.n_params:
        raise ValueError(
            f"a test has no power with {counted(seen, what)} and "
            f"{counted(fit.n_params, 'free parameter')}"
        )


def _units(fit: Fit, rows: int, rng: np.random.Generator) -> list[Sample] | Designed:
    lower, upper, count, entry, cutoff = columns_of(fit.sample)
    counts = rng.multinomial(fit.sample.n, count / fit.sample.n, size=rows)
    samples = [Sample.from_intervals(lower, upper, row, entry, cutoff) for row in counts]
    if not fit.coef:
        return samples
    return Designed(samples, [design_of(fit).matrix[row > 0] for row in counts])


def _by_setting(fit: Fit, observe: _Observer) -> list[_Stratum]:
    """Each setting of the covariates, censored as its own units were; none if there are many."""
    optimum, strata = optimum_of(fit), []
    settings, which = np.unique(design_of(fit).matrix, axis=0, return_inverse=True)
    if len(settings) > min(_MOST_SETTINGS, fit.sample.n / _LEAST_UNITS):
        return []
    for place, row in enumerate(settings):
        part = rows_of(fit.sample, which.ravel() == place)
        source = observe(optimum.law(row), part) if optimum.basis.spans(row) else None
        strata.append(_Stratum(source, part, row))
    return strata


def _by_unit(fit: Fit) -> list[_Stratum]:
    """Every unit with a law of its own, and all censored alike."""
    sample, optimum, matrix = fit.sample, optimum_of(fit), design_of(fit).matrix
    require_few(sample.n, "units with covariates of their own")
    rows = np.flatnonzero(~optimum.certain)
    rows = rows.repeat(sample.count[rows].astype(np.int64))
    lower, upper, _, entry, cutoff = (column[rows] for column in columns_of(sample))
    units = Sample.from_intervals(lower, upper, None, entry, cutoff)
    strata = [_Stratum(design(optimum.law(matrix[rows]), units), units, matrix[rows])]
    if (certain := optimum.certain).any():
        strata.append(_Stratum(None, rows_of(sample, certain), matrix[certain]))
    return strata


def _joined(strata: list[_Stratum], sample: Sample) -> Resampler[Designed]:
    def draw(rows: int, rng: np.random.Generator) -> Designed:
        block = Designed([], [])
        for _ in range(rows):
            parts = [as_sample(s.source.draw(1, rng)[0]) if s.source else s.sample for s in strata]
            columns = map(np.concatenate, zip(*map(columns_of, parts), strict=True))
            block.samples.append(Sample.from_intervals(*columns))
            designs = [
                np.broadcast_to(stratum.rows, (len(part.count), stratum.rows.shape[-1]))
                for stratum, part in zip(strata, parts, strict=True)
            ]
            block.matrices.append(np.concatenate(designs))
        return block

    sources = {stratum.source.source for stratum in strata if stratum.source}
    source = (
        sources.pop()
        if len(sources) == 1
        else "the fitted distribution, observed as each setting was"
    )
    return Resampler(draw, COLUMNS * len(sample.count), source)
