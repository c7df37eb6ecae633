"""What recording does to failure times: rounding, and a limit of detection."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lifelib.samples.columns import Floats
from lifelib.samples.facts import columns_of, is_truncated
from lifelib.samples.sample import Sample

_MOST_STEPS = 10  # of the grid, between the two closest failure times
_OFF_GRID = 1e-3  # in steps


class Grid(NamedTuple):
    """The times ``origin + k * step``, for whole k."""

    origin: float
    step: float

    def nearest(self, times: Floats, entry: Floats | float) -> Floats:
        """The nearest point that is later than ``entry``."""
        earliest = np.floor((entry - self.origin) / self.step + _OFF_GRID) + 1
        steps = np.maximum(np.round((times - self.origin) / self.step), earliest)
        return self.origin + self.step * steps


def grid_of(sample: Sample) -> Grid | None:
    """The even grid to which failure times were rounded, if there is one and it has made ties."""
    failed = sample.lower == sample.upper
    times = np.unique(sample.lower[failed])
    if not 1 < len(times) < sample.count[failed].sum():
        return None
    for parts in range(1, _MOST_STEPS + 1):
        step = np.diff(times).min() / parts
        steps = (times - times[0]) / step
        if np.abs(steps - steps.round()).max() < _OFF_GRID:
            return Grid(float(times[0]), float(step))
    return None


def detection_limit(sample: Sample) -> float:
    """The one age at which units are left-censored, if nothing was seen before it; or else 0."""
    left = sample.lower == 0
    if not left.any() or is_truncated(sample):
        return 0.0
    limit = sample.upper[left].max()
    return float(limit) if limit <= np.where(left, sample.upper, sample.lower).min() else 0.0


def at_the_limit(sample: Sample) -> Sample:
    """The sample with its left-censored units failing at their limit."""
    lower = np.where(sample.lower == 0, sample.upper, sample.lower)
    return Sample.from_intervals(lower, sample.upper, sample.count)


def recorded(
    draw: Callable[[int, np.random.Generator], Floats | list[Sample]],
    grid: Grid | None,
    limit: float,
    is_progressive: bool,
    rows: int,
    rng: np.random.Generator,
) -> Floats | list[Sample]:
    """What ``draw`` gives, as it would have been written down."""
    block = draw(rows, rng)
    if grid and not limit and isinstance(block, np.ndarray):
        return grid.nearest(block, 0.0)
    resamples = []
    for each in block:
        sample = each if isinstance(each, Sample) else Sample(each)
        lower, upper, count, entry, cutoff = columns_of(sample)
        failed = lower == upper
        early = failed & (upper < limit)
        if grid:
            rounded = np.minimum(grid.nearest(lower, entry), cutoff)
            lower = np.where(failed | is_progressive, rounded, lower)
        upper = np.where(early, limit, np.where(failed, lower, upper))
        lower = np.where(early, 0, lower)
        resamples.append(Sample.from_intervals(lower, upper, count, entry, cutoff))
    return resamples
