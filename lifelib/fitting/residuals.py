"""Residuals of a fit, under any censoring and truncation."""

import numpy as np
from scipy import special

from lifelib.arrays import Floats
from lifelib.distributions.base import Distribution
from lifelib.samples.sample import Sample

KINDS = ("deviance", "martingale", "cox-snell")


def exposures(law: Distribution, sample: Sample) -> tuple[Floats, Floats]:
    """Each row's bounds on a scale where a right model makes lifetimes standard exponential.

    That is the cumulative hazard of the row's law, given that the unit is in the sample.
    """
    start, cut = law.cumhazard(sample.entry), np.isfinite(sample.cutoff)
    end = np.where(cut, law.cumhazard(sample.cutoff), np.inf)

    def exposure(age: Floats) -> Floats:
        reached = law.cumhazard(age)
        with np.errstate(divide="ignore", invalid="ignore"):  # at the end of the window
            seen = np.log(np.expm1(start - end) / np.expm1(reached - end))
        return np.where(age < sample.cutoff, reached - start + seen, np.inf)

    return exposure(sample.lower), exposure(sample.upper)


def residuals(low: Floats, high: Floats, kind: str) -> Floats:
    """From the `exposures`. A censored row's martingale residual is the mean over its bounds."""
    if kind == "cox-snell":
        return np.where((high == np.inf) | (low == high), low, 1 - _martingale(low, high))
    if kind == "martingale":
        return _martingale(low, high)
    return np.sign(_martingale(low, high)) * np.sqrt(2 * np.maximum(_shortfall(low, high), 0))


def _martingale(low: Floats, high: Floats) -> Floats:
    with np.errstate(invalid="ignore"):  # both bounds are infinite for a failure at its cutoff
        return np.where(high == np.inf, 0, 1 / special.exprel(high - low)) - low


def _shortfall(low: Floats, high: Floats) -> Floats:
    """The gain in log-likelihood if the row's hazard could be multiplied by any constant."""
    with np.errstate(all="ignore"):  # each form is used only where it holds
        gap = high - low
        best = np.log1p(gap / low) / gap
        inside = np.log(np.expm1(-best * gap) / np.expm1(-gap)) + (1 - best) * low
        return np.select(
            [high == np.inf, gap == 0, low == 0],
            [low, low - 1 - np.log(low), -np.log(-np.expm1(-high))],
            inside,
        )
