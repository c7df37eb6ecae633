"""The immutable sample of lifetimes."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifelib.samples.columns import Floats, column, require

_LARGEST_COUNT = 2.0**53  # beyond this a double cannot tell whole numbers apart


class Sample:
    """Lifetimes, with any mix of censoring, truncation and counts.

    Parameters
    ----------
    time : array_like
        The age of each unit when it failed or was last seen working; positive.
    event : array_like, optional
        1 or True for a failure, 0 or False for a right-censored unit. By default all failed.
    count : array_like, optional
        The number of units that each row stands for. A row with a count of 0 is left out.
    entry : array_like, optional
        The age at which each unit came under observation (left truncation).
    cutoff : array_like, optional
        The age by which each unit had to fail to be in the sample at all (right truncation), or
        infinity for a unit with none. A right-censored unit with a cutoff is known to have failed
        by then, so it becomes the interval ``(time, cutoff]``.

    Attributes
    ----------
    lower, upper : numpy.ndarray
        The bounds on each lifetime. They are equal for a failure; ``upper`` is infinite under
        right censoring and ``lower`` is 0 under left censoring.
    count, entry, cutoff : numpy.ndarray
        As given, with 1, 0 and infinity as the defaults. All five arrays are read-only.

    Examples
    --------
    >>> lifelib.Sample([35, 58, 71, 90], event=[1, 1, 1, 0], count=[1, 1, 1, 20])
    <Sample of 23 units: 3 failures, 20 right-censored; times 35 to 90>
    >>> lifelib.Sample([2.1, 3.4, 7.4], cutoff=[6, 6, 24])
    <Sample of 3 units: 3 failures, 3 right-truncated; times 2.1 to 7.4>
    """

    lower: Floats
    upper: Floats
    count: Floats
    entry: Floats
    cutoff: Floats
    _kept: NDArray[np.bool_] | None = None  # of the rows given, if some had a count of 0

    def __init__(
        self,
        time: ArrayLike,
        event: ArrayLike | None = None,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        cutoff: ArrayLike | None = None,
    ) -> None:
        lower = upper = column(time, "time")
        require((lower > 0) & (lower < np.inf), "time is {}; it must be positive and finite", lower)
        if event is not None:
            flag = column(event, "event", len(lower))
            problem = "event is {}; it must be 1 (failed) or 0 (right-censored)"
            require((flag == 0) | (flag == 1), problem, flag)
            upper = np.where(flag == 1, lower, np.inf)
        self._store(lower, upper, count, entry, cutoff)

    @staticmethod
    def from_intervals(
        lower: ArrayLike,
        upper: ArrayLike,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        cutoff: ArrayLike | None = None,
    ) -> Sample:
        """A sample in which each lifetime is known to lie in ``(lower, upper]``.

        Equal bounds are a failure, an infinite ``upper`` is right censoring and a ``lower`` of 0
        is left censoring, which after a delayed entry means the interval ``(entry, upper]``.
        """
        low = column(lower, "lower")
        high = column(upper, "upper", len(low))
        require((low >= 0) & (low < np.inf), "lower is {}; it must be finite, and 0 or more", low)
        require(high > 0, "upper is {}; it must be positive", high)
        require(low <= high, "lower ({}) is above upper ({})", low, high)
        require((low > 0) | (high < np.inf), "the interval from 0 to infinity says nothing")
        sample = object.__new__(Sample)
        sample._store(low, high, count, entry, cutoff)
        return sample

    def _store(
        self,
        lower: Floats,
        upper: Floats,
        count: ArrayLike | None,
        entry: ArrayLike | None,
        cutoff: ArrayLike | None,
    ) -> None:
        size = len(lower)
        weight, start, end = np.ones(size), np.zeros(size), np.full(size, np.inf)
        if entry is not None:
            start = column(entry, "entry", size)
            require(start >= 0, "entry is {}; it must be 0 or more", start)
            problem = "entry ({}) must be before the time by which the unit failed ({})"
            require(start < upper, problem, start, upper)
            lower = np.where(lower == 0, start, lower)
            require(start <= lower, "entry ({}) is after the unit was last seen ({})", start, lower)
        if cutoff is not None:
            end = column(cutoff, "cutoff", size)
            survivor = upper == np.inf
            problem = "cutoff ({}) must be after the unit was last seen working ({})"
            require(~survivor | (lower < end), problem, end, lower)
            upper = np.where(survivor, end, upper)
            problem = "cutoff ({}) is before the time by which the unit failed ({})"
            require(upper <= end, problem, end, upper)
        if count is not None:
            weight = column(count, "count", size)
            whole = (weight >= 0) & (weight <= _LARGEST_COUNT) & (weight == np.floor(weight))
            require(whole, "count is {}; it must be a whole number from 0 to 2**53", weight)
        if not weight.any():
            raise ValueError("the sample is empty")
        rows = slice(None) if weight.all() else weight > 0
        columns = {"lower": lower, "upper": upper, "count": weight, "entry": start, "cutoff": end}
        kept = {} if weight.all() else {"_kept": weight > 0}
        self.__setstate__({**{name: values[rows] for name, values in columns.items()}, **kept})

    def __setstate__(self, state: dict[str, object]) -> None:
        # Copies and pickles come through here too, and NumPy hands them writable arrays.
        for value in state.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        self.__dict__.update(state)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a Sample cannot be changed; make a new one")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("a Sample cannot be changed; make a new one")

    @property
    def n(self) -> int:
        """The number of units, with counts included."""
        return int(self.count.sum())

    @property
    def is_complete(self) -> bool:
        """Whether every unit was watched from age 0, with no cutoff, and failed at a known time."""
        return bool((self.lower == self.upper).all()) and not self._is_truncated

    @property
    def _is_truncated(self) -> bool:
        return bool(self.entry.any() or np.isfinite(self.cutoff).any())

    @property
    def _columns(self) -> tuple[Floats, ...]:
        """The arguments of `from_intervals` that give this sample."""
        return self.lower, self.upper, self.count, self.entry, self.cutoff

    @property
    def times(self) -> Floats:
        """The failure times of a complete sample, in the order given, with counts expanded."""
        if not self.is_complete:
            raise ValueError(f"this needs a complete sample, but got {self._summary()}")
        return np.repeat(self.lower, self.count.astype(np.int64))

    @property
    def _failed(self) -> int:
        """The units known to have failed, at an exact time or not."""
        return int(self.count[self.upper < np.inf].sum())

    @property
    def _one_age_fits(self) -> bool:
        """Whether every unit is censored, and all could have the same lifetime."""
        return bool(self.lower.max() < self.upper.min())

    def _tally(self) -> dict[str, int]:
        """Units by kind of observation. The two kinds of truncation overlap the others."""
        failed, right, left = self.lower == self.upper, self.upper == np.inf, self.lower == 0
        kinds: dict[str, NDArray[np.bool_]] = {
            "failures": failed,
            "right_censored": right,
            "left_censored": left,
            "interval_censored": ~(failed | right | left),
            "delayed_entry": self.entry > 0,
            "right_truncated": self.cutoff < np.inf,
        }
        return {kind: int(self.count[rows].sum()) for kind, rows in kinds.items()}

    def _summary(self) -> str:
        tally = self._tally()
        failures, delayed = tally.pop("failures"), tally.pop("delayed_entry")
        inexact = tally["left_censored"] or tally["interval_censored"]  # these failed too
        parts = [counted(failures, "failure")] if failures or not inexact else []
        parts += [f"{n} {kind.replace('_', '-')}" for kind, n in tally.items() if n]
        parts += [f"{delayed} with delayed entry"] if delayed else []
        return f"{counted(self.n, 'unit')}: {', '.join(parts)}"

    def _span(self) -> str:
        bounds = np.concatenate([self.lower[self.lower > 0], self.upper[self.upper < np.inf]])
        return f"times {bounds.min():g} to {bounds.max():g}"

    def __repr__(self) -> str:
        return f"<Sample of {self._summary()}; {self._span()}>"

    def _key(self) -> bytes:
        # Adding 0 turns -0.0 into 0.0, so that equal numbers have equal bytes.
        return (np.stack(self._columns) + 0.0).tobytes()

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Sample) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def _adopt(self, sample: Sample, **extra: object) -> None:
        """Set up a subclass with the rows of ``sample`` and attributes of its own."""
        self.__setstate__(vars(sample) | extra)


def counted(n: int, noun: str) -> str:
    """A number with its noun, such as "1 unit" or "2 units"."""
    return f"{n} {noun}{'' if n == 1 else 's'}"


def as_sample(data: Sample | ArrayLike) -> Sample:
    """``data`` itself if it is a Sample, or else a complete sample of these failure times."""
    return data if isinstance(data, Sample) else Sample(data)
