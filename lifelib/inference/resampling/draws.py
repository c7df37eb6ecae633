"""How the bootstrap draws samples like the observed one.

Lifetimes come from the fitted law wherever the sample shows how they would have been observed.
Drawing the units themselves is the last resort: with few failures it understates the spread of
the estimates, and intervals cover too seldom.
"""

from functools import partial

import numpy as np

from lifelib.distributions.base import Distribution
from lifelib.inference.censoring import COLUMNS, Block, Resampler, as_watched, is_watched
from lifelib.inference.goodness.statistics import MOST_UNITS
from lifelib.samples.facts import one_age_fits, summary_of, tally_of
from lifelib.samples.sample import Sample

__all__ = ["Block", "resampler"]


def resampler(dist: Distribution, sample: Sample) -> Resampler:
    """The way to resample for the spread of estimates, given that ``dist`` was fitted."""
    if not sample.is_complete or sample.n > MOST_UNITS:
        _require_variety(sample)
    if is_watched(sample) and tally_of(sample)["failures"] <= MOST_UNITS:
        return as_watched(dist, sample)
    return Resampler(partial(_units, sample), COLUMNS * len(sample.count), "the units")


def _require_variety(sample: Sample) -> None:
    alike = all((column == column[0]).all() for column in (sample.lower, sample.upper))
    if alike or one_age_fits(sample):
        raise ValueError(
            f"the bootstrap is not valid for {summary_of(sample)}: every resample would "
            "agree with one and the same lifetime"
        )


def _units(sample: Sample, rows: int, rng: np.random.Generator) -> list[Sample]:
    counts = rng.multinomial(sample.n, sample.count / sample.n, size=rows)
    lower, upper, entry, cutoff = sample.lower, sample.upper, sample.entry, sample.cutoff
    return [Sample.from_intervals(lower, upper, row, entry, cutoff) for row in counts]
