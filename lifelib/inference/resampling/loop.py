"""The one resampling loop: draw a block of samples, fit each again, and measure the refits."""

from collections.abc import Callable, Mapping
from functools import partial
from types import SimpleNamespace
from typing import NamedTuple, cast

import numpy as np

from lifelib.arrays import Floats
from lifelib.fitting.api import fit_many
from lifelib.fitting.batches import Fits
from lifelib.fitting.covariates.many import Regressions
from lifelib.fitting.optimum import Optima
from lifelib.fitting.results import Fit, laws_of
from lifelib.fitting.solver import batch_rows
from lifelib.inference.censoring import Block, design
from lifelib.inference.censoring.recording import grid_of
from lifelib.inference.goodness.discrepancy import censored_statistics
from lifelib.inference.goodness.statistics import (
    MOST_UNITS,
    Statistics,
    observed_statistics,
    regression_statistics,
    spread_statistics,
    statistics,
)
from lifelib.inference.resampling.draws import Designed, Source, as_tested, for_test
from lifelib.inference.resampling.replicates import Columns, to_columns
from lifelib.parallel.runner import Jobs, positive_count, run_batches
from lifelib.parallel.seeds import Seed
from lifelib.samples.stack import Stack, as_stack, padded

_REGRESSION_BLOCK = 100  # refits, each with a Hessian as wide as the design


class Batched(NamedTuple):
    """The refits of a model with no covariates, and their samples."""

    fits: Fits
    block: Block


Refits = Batched | Regressions
Measure = Callable[[Refits], Mapping[str, Floats]]


def replicate(
    fit: Fit, measure: Measure | None, blocks: list[Block | Designed], estimates: bool = False
) -> Columns:
    """What ``measure`` makes of the refits, and perhaps their estimates and statuses."""
    block = blocks[0] if len(blocks) == 1 else _joined(cast(list[Block], blocks))
    if isinstance(block, Designed):
        refits: Refits = Regressions(fit, *block)
        rows = len(block.samples)
    else:
        refits = Batched(fit_many(fit.family, block, fixed=fit.fixed, method=fit.method), block)
        rows = len(block)
    columns = to_columns(_as_fits(refits), rows) if estimates else {}
    return columns | {("measure", k): v for k, v in (measure(refits) if measure else {}).items()}


def _joined(blocks: list[Block]) -> Block:
    arrays = [block for block in blocks if isinstance(block, np.ndarray)]
    if len(arrays) == len(blocks):
        return np.concatenate(arrays)
    return Stack.below([as_stack(block) for block in blocks])


def resample(
    fit: Fit,
    source: Source,
    measure: Measure | None,
    resamples: int,
    seed: Seed,
    jobs: Jobs,
    estimates: bool = False,
) -> Columns:
    """`replicate`, on as many blocks from ``source`` as it takes."""
    resamples = positive_count(resamples, "resamples", least=2)
    work = partial(replicate, fit, measure, estimates=estimates)
    rows, most = (1, _REGRESSION_BLOCK) if fit.coef else (batch_rows(fit.family), None)
    return run_batches(
        source.draw, work, resamples, source.width, rows, seed, jobs, "bootstrap", most
    )


def _as_fits(refits: Refits) -> Fits | SimpleNamespace:
    """The estimates and statuses, as `Fits` has them. A refit that was refused has failed."""
    if isinstance(refits, Batched):
        return refits.fits
    fits, names = list(refits), refits.model.se
    params = [fit.params | fit.coef if fit else {} for fit in fits]
    return SimpleNamespace(
        params={name: [each.get(name) for each in params] for name in names},
        se={name: [fit.se[name] if fit else None for fit in fits] for name in names},
        status=[fit.status if fit else "failed" for fit in fits],
        conditions=[fit.conditions if fit else ("failed",) for fit in fits],
    )


def goodness(
    refits: Refits, extra: Statistics | None = None, spread: bool = False
) -> dict[str, Floats]:
    """The statistics of each resample against its own refit; NaN where that failed.

    With ``spread``, the resamples are complete ones whose rounded times have become intervals.
    """
    if isinstance(refits, Regressions):
        return _regression_goodness(refits, extra)
    dist, sound = refits.fits.distribution, refits.fits.status != "failed"
    if spread:
        found = spread_statistics(dist, as_stack(refits.block).columns, extra)
    elif isinstance(refits.block, Stack):
        found = censored_statistics(dist, refits.block.columns)
    else:
        times = np.sort(refits.block)
        found = statistics(dist.logcdf(times), dist.logsf(times), extra)
    return {name: np.where(sound, values, np.nan) for name, values in found.items()}


def _regression_goodness(refits: Regressions, extra: Statistics | None) -> dict[str, Floats]:
    names, is_complete = observed_statistics(refits.model, extra), refits.model.sample.is_complete

    def measure(optima: Optima) -> Floats:
        laws = optima.first.law(optima.matrix, optima.solution.point[:, None])
        columns = optima.samples.columns
        found = regression_statistics(laws, columns, optima.certain, is_complete, extra)
        return np.column_stack([found[name] for name in names])

    table = refits.table(measure, lambda optima: optima.has_estimates, len(names))
    return dict(zip(names, table.T, strict=True))


class Trial(NamedTuple):
    """A test of fit, ready to run: ``fit`` is what `as_tested` gives."""

    fit: Fit
    source: Source
    measure: Measure
    observed: dict[str, float]


def trial_of(fit: Fit, extra: Statistics | None = None, rounding: bool = True) -> Trial:
    """A ValueError gives the reason why a fit can have no test."""
    tested = as_tested(fit) if rounding else fit
    is_plain = fit.sample.is_complete and fit.sample.n <= MOST_UNITS and not fit.coef
    if is_plain and tested is fit:
        source: Source = design(laws_of(fit), fit.sample, rounding=rounding)
    else:
        source = for_test(tested, rounding)
    if tested is fit:
        return Trial(fit, source, partial(goodness, extra=extra), observed_statistics(fit, extra))
    words = (
        f"the fitted distribution, with times rounded to {grid_of(fit.sample)} read as intervals"
    )
    if is_plain:
        found = spread_statistics(laws_of(tested), padded([tested.sample]), extra)
        observed = {name: float(values[0]) for name, values in found.items()}
    elif extra:
        raise ValueError(
            "statistics of your own need exact times in a regression: give rounding=False"
        )
    else:
        observed = observed_statistics(tested)
    measure = partial(goodness, extra=extra, spread=is_plain)
    return Trial(tested, source._replace(source=words), measure, observed)
