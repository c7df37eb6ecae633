"""What other packages may ask of a `Sample`, beyond its public attributes."""

import numpy as np
from numpy.typing import NDArray

from lifelib.samples.columns import Floats
from lifelib.samples.sample import Sample


def summary_of(sample: Sample) -> str:
    """The units by kind, in words."""
    return sample._summary()


def tally_of(sample: Sample) -> dict[str, int]:
    """The units by kind. The two kinds of truncation overlap the others."""
    return sample._tally()


def columns_of(sample: Sample) -> tuple[Floats, ...]:
    """The arguments of `Sample.from_intervals` that give this sample."""
    return sample._columns


def failed_units(sample: Sample) -> int:
    """The units known to have failed, at an exact time or not."""
    return sample._failed


def is_truncated(sample: Sample) -> bool:
    return sample._is_truncated


def one_age_fits(sample: Sample) -> bool:
    """Whether every unit is censored, and all could have the same lifetime."""
    return sample._one_age_fits


def kept_rows(sample: Sample) -> NDArray[np.bool_]:
    """Which of the rows given to the sample it holds: those with a count above 0."""
    return np.ones(len(sample.count), dtype=bool) if sample._kept is None else sample._kept


def rows_of(sample: Sample, rows: np.ndarray, factor: Floats | float = 1.0) -> Sample:
    """Some rows as a sample, with the times of each multiplied by a factor."""
    lower, upper, count, entry, cutoff = (column[rows] for column in sample._columns)
    return Sample.from_intervals(
        lower * factor, upper * factor, count, entry * factor, cutoff * factor
    )
