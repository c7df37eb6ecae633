"""Samples from a fitted law, observed in the way that a given sample was.

A test of fit needs these: the law of its statistic depends on the censoring. A `Sample` does not
record its design, so the design is read from the pattern of its rows.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from lifelib.distributions.base import Distribution
from lifelib.inference.censoring import inspected, recording, visits
from lifelib.inference.censoring import right as watched
from lifelib.inference.goodness.statistics import MOST_UNITS
from lifelib.samples.columns import Floats
from lifelib.samples.facts import tally_of
from lifelib.samples.sample import Sample

Block = Floats | list[Sample]
Draw = Callable[[int, np.random.Generator], Block]
COLUMNS = 5  # the values that one row of a Sample holds


class Resampler(NamedTuple):
    """``draw(rows, rng)`` gives that many resamples, each of about ``width`` values."""

    draw: Draw
    width: int
    source: str


def design(dist: Distribution, sample: Sample) -> Resampler:
    """Resamples for a test of ``dist``. A ValueError says why a sample's design is unknown."""
    if not (sample.lower == sample.upper).any():
        return _as_inspected(dist, sample)
    limit = recording.detection_limit(sample)
    timed = recording.at_the_limit(sample) if limit else sample
    if not is_watched(timed):
        raise ValueError(
            "the sample does not show how other lifetimes would have been observed, since it "
            "mixes exact failure times with intervals, or survivors with cutoffs"
        )
    _require_few(tally_of(timed)["failures"], "failures")
    draw, width, source = as_watched(dist, timed)
    scheme = None if dist.sf(np.inf) else watched.progressive_scheme(timed)
    if scheme:
        draw = partial(watched.progressive, dist, scheme)
        source = "the fitted distribution, with the sample's withdrawals after each failure"
    grid = recording.grid_of(sample)
    if grid or limit:
        draw = partial(recording.recorded, draw, grid, limit, bool(scheme))
        source += f", rounded to steps of {grid.step:.6g}" if grid else ""
        source += f", left-censored at {limit:g}" if limit else ""
    return Resampler(draw, width, source)


def is_watched(sample: Sample) -> bool:
    """Whether all failures have times. How censoring and a cutoff act together is not recorded."""
    exact, survived = sample.lower == sample.upper, sample.upper == np.inf
    both = survived.any() and np.isfinite(sample.cutoff).any()
    return bool((exact | survived).all() and not both)


def as_watched(dist: Distribution, sample: Sample) -> Resampler:
    """New lifetimes for the units of a sample that `is_watched`."""
    if sample.is_complete:
        draw = partial(watched.complete, dist, sample.n)
        return Resampler(draw, sample.n, "the fitted distribution")
    width = COLUMNS * (2 * tally_of(sample)["failures"] + int(np.isinf(sample.upper).sum()))
    source = "the fitted distribution, observed as the sample was"
    return Resampler(partial(watched.observed_alike, dist, sample), width, source)


def stays_as_counts(sample: Sample) -> bool:
    """Whether the resamples of this inspected sample list intervals, and not every unit."""
    return inspected.is_current_status(sample) or inspected.has_common_schedule(sample)


def _as_inspected(dist: Distribution, sample: Sample) -> Resampler:
    if inspected.is_current_status(sample):
        source = "the fitted distribution, with each unit inspected once, at its own age"
        draw = partial(inspected.current_status, dist, sample)
        return Resampler(draw, 2 * COLUMNS * len(sample.count), source)
    if inspected.has_common_schedule(sample):
        cells = inspected.outcomes(dist, sample)
        source = "the fitted distribution, inspected on the sample's common schedule"
        return Resampler(partial(inspected.grouped, cells), COLUMNS * len(cells.chance), source)
    _require_few(sample.n, "units with inspections of their own")
    source = "the fitted distribution, with each unit's other inspections drawn from the sample's"
    return Resampler(partial(visits.revisited, dist, sample), COLUMNS * sample.n, source)


def _require_few(units: int, what: str) -> None:
    if units > MOST_UNITS:
        raise ValueError(f"the limit is {MOST_UNITS:,} {what}, and there are {units:,}")
