"""The bootstrap of a regression: studentised (bootstrap-t) intervals.

With few failures an estimate's error, in standard errors, is far from normal, but its law hardly
depends on the parameters. The bootstrap finds that law.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
from scipy import special

from lifelib.arrays import Floats
from lifelib.fitting.covariates.results import Regression, design_of, estimate_of
from lifelib.fitting.covariates.solver import solve_regression
from lifelib.inference.censoring import COLUMNS, as_watched, is_watched
from lifelib.inference.goodness.statistics import MOST_UNITS
from lifelib.inference.intervals.predictions import Studentise
from lifelib.parallel.runner import Jobs, positive_count, run_blocks
from lifelib.parallel.seeds import Seed
from lifelib.samples.facts import columns_of, failed_units, rows_of
from lifelib.samples.sample import Sample, as_sample

_MOST_SETTINGS = 50  # of the covariates, for each to be simulated as it was run
_LEAST_UNITS = 3  # at a setting, on average, to show how it was censored
_BLOCK = 100  # refits, which are made one at a time

Draw = Callable[[np.random.Generator], tuple[Sample, Floats]]  # a sample, and its design


def error_quantiles(
    regression: Regression,
    resamples: int,
    seed: Seed,
    jobs: Jobs,
    studentise: Studentise,
    z: float,
) -> tuple[Floats, str]:
    """What stands for ``-z`` and ``z`` in the errors of each quantity, and a note on the refits."""
    resamples, risk = positive_count(resamples, "resamples"), float(special.ndtr(-z))
    if not (rank := int((resamples + 1) * risk + 1e-9)):
        raise ValueError(f"this level needs at least {int(np.ceil(1 / risk - 1.000001))} resamples")
    family, kind, fixed = regression.family, regression.kind, regression.fixed
    draw, width = _draws(regression), len(studentise(estimate_of(regression)))

    def task(rows: int, rng: np.random.Generator) -> dict[str, Floats]:
        errors = np.full((rows, width), np.nan)
        for line in errors:
            sample, matrix = draw(rng)
            with suppress(ValueError):  # it has no estimate, which is counted below
                line[:] = studentise(solve_regression(family, kind, sample, matrix, fixed))
        return {"errors": errors}

    size = COLUMNS * len(regression.sample.count)
    found = run_blocks(
        task, resamples, size, seed=seed, jobs=jobs, label="refits", most_rows=_BLOCK
    )
    errors = np.asarray(found["errors"], dtype=float)
    low, high = (np.sort(np.where(np.isnan(errors), end, errors), 0) for end in (-np.inf, np.inf))
    missing = np.isnan(errors).any(axis=1).sum()
    note = (
        f"The {missing} of {resamples} refits with no regular estimate count as beyond both ends."
    )
    return np.c_[low[rank - 1], high[-rank]], note * bool(missing)


def _draws(regression: Regression) -> Draw:
    """New lifetimes at each setting, censored as its units were; or else the units, redrawn."""
    sample, matrix, fitted = (
        regression.sample,
        design_of(regression).matrix,
        estimate_of(regression),
    )
    settings, which = np.unique(matrix, axis=0, return_inverse=True)

    def units(rng: np.random.Generator) -> tuple[Sample, Floats]:
        lower, upper, _, entry, cutoff = columns_of(sample)
        count = rng.multinomial(sample.n, sample.count / sample.n)
        return Sample.from_intervals(lower, upper, count, entry, cutoff), matrix[count > 0]

    few = len(settings) <= min(_MOST_SETTINGS, sample.n / _LEAST_UNITS)
    if not (few and is_watched(sample) and failed_units(sample) <= MOST_UNITS):
        return units
    parts = [rows_of(sample, which.ravel() == i) for i in range(len(settings))]
    sources = [  # a setting whose units are certain to survive stays as it is
        as_watched(fitted.law(fitted.solution.point[0], row), part)
        if fitted.basis.spans(row)
        else None
        for row, part in zip(settings, parts, strict=True)
    ]

    def lifetimes(rng: np.random.Generator) -> tuple[Sample, Floats]:
        drawn: Sequence[Sample] = [
            as_sample(source.draw(1, rng)[0]) if source else part
            for source, part in zip(sources, parts, strict=True)
        ]
        columns = map(np.concatenate, zip(*map(columns_of, drawn), strict=True))
        sizes = [len(each.count) for each in drawn]
        return Sample.from_intervals(*columns), np.repeat(settings, sizes, axis=0)

    return lifetimes
