"""The bootstrap of a regression: studentised (bootstrap-t) intervals.

With few failures an estimate's error, in standard errors, is far from normal, but its law hardly
depends on the parameters. The bootstrap finds that law.
"""

from contextlib import suppress
from typing import cast

import numpy as np
from scipy import special

from lifelib.arrays import Floats
from lifelib.fitting.results import Fit, optimum_of
from lifelib.inference.intervals.targets import Question
from lifelib.inference.intervals.wald import standard_error, wald_interval
from lifelib.inference.resampling.draws import for_spread
from lifelib.inference.resampling.loop import Refits, Regressions, resample
from lifelib.inference.resampling.replicates import of_kind
from lifelib.parallel.runner import Jobs, positive_count
from lifelib.parallel.seeds import Seed


def studentised_intervals(
    fit: Fit, question: Question, z: float, resamples: int, seed: Seed, jobs: Jobs
) -> tuple[list[tuple[float, float]], str]:
    """The ends for each target, all from the same refits, and a note on those refits."""
    resamples, risk = positive_count(resamples, "resamples"), float(special.ndtr(-z))
    if not (rank := int((resamples + 1) * risk + 1e-9)):
        raise ValueError(f"this level needs at least {int(np.ceil(1 / risk - 1.000001))} resamples")
    targets = question.targets
    truths = np.array([target.at(optimum_of(fit)) for target in targets])
    _errors(fit, question, truths)  # so that what has no standard error is refused at once

    def measure(refits: Refits) -> dict[str, Floats]:
        fits = cast(Regressions, refits).fits
        errors = np.full((len(fits), len(targets)), np.nan)
        for line, each in zip(errors, fits, strict=True):
            with suppress(ValueError):  # it has no estimate, which is counted below
                line[:] = _errors(each, question, truths) if each else np.nan
        return {"errors": errors}

    columns = resample(fit, for_spread(fit), measure, resamples, seed, jobs)
    errors = of_kind(columns, "measure")["errors"]
    low, high = (np.sort(np.where(np.isnan(errors), end, errors), 0) for end in (-np.inf, np.inf))
    allowed = np.c_[low[rank - 1], high[-rank]]
    missing = np.isnan(errors).any(axis=1).sum()
    note = (
        f"The {missing} of {resamples} refits with no regular estimate count as beyond both ends."
    )
    ends = [wald_interval(fit, *each) for each in zip(targets, allowed, strict=True)]
    return ends, note * bool(missing)


def _errors(refit: Fit, question: Question, truths: Floats) -> Floats:
    """Each target's error in a refit, in its own standard errors; NaN if it has none."""
    optimum = optimum_of(refit)
    if not (optimum.is_regular and optimum.basis.determines(question.lines).all()):
        return truths * np.nan
    misses = np.array([target.at(optimum) for target in question.targets]) - truths
    with np.errstate(invalid="ignore"):  # a quantity that the data do not move has no error
        return np.nan_to_num(misses / [standard_error(optimum, each) for each in question.targets])
