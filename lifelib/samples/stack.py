"""Many samples of one design, held as arrays."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifelib.samples.columns import Floats
from lifelib.samples.sample import Sample


@dataclass(frozen=True, eq=False)
class Stack:
    """``columns`` has lower, upper, count, entry and cutoff, each with a line for every sample.

    A place that a sample does not use has a count of 0. ``origin`` gives, for each place, the row
    of the original sample whose units it holds, and so their covariates.
    """

    columns: Floats
    origin: NDArray[np.intp]

    @staticmethod
    def of(
        lower: ArrayLike,
        upper: ArrayLike,
        count: ArrayLike = 1.0,
        entry: ArrayLike = 0.0,
        cutoff: ArrayLike = np.inf,
        origin: ArrayLike = 0,
    ) -> Stack:
        """From columns that broadcast to a line for each sample."""
        columns = np.array(np.broadcast_arrays(lower, upper, count, entry, cutoff), dtype=float)
        return Stack(columns, np.broadcast_to(np.asarray(origin, np.intp), columns.shape[-1]))

    @staticmethod
    def beside(parts: Sequence[Stack]) -> Stack:
        """Each sample of the first part joined with those of the others on the same line."""
        columns = np.concatenate([part.columns for part in parts], axis=2)
        return Stack(columns, np.concatenate([part.origin for part in parts]))

    @staticmethod
    def below(parts: Sequence[Stack]) -> Stack:
        """The samples of each part in turn, with no origins."""
        places, columns = np.arange(max(len(part.origin) for part in parts)), []
        for part in parts:
            columns.append(part.columns.take(places, axis=2, mode="clip"))
            columns[-1][2, :, len(part.origin) :] = 0
        return Stack.of(*np.concatenate(columns, axis=1))

    @property
    def used(self) -> NDArray[np.bool_]:
        return self.columns[2] > 0

    @property
    def failed(self) -> NDArray[np.bool_]:
        """The places that hold exact failures."""
        return self.used & (self.columns[0] == self.columns[1])

    def take(self, lines: np.ndarray | slice) -> Stack:
        return Stack(self.columns[:, lines], self.origin)

    def at(self, places: np.ndarray | slice) -> Stack:
        """Every sample's units at some of the places."""
        return Stack(self.columns[:, :, places], self.origin[places])

    def scaled(self, factor: Floats | float) -> Stack:
        """With the times multiplied by a factor, which may have a line for each sample."""
        columns = self.columns * factor
        columns[2] = self.columns[2]
        return Stack(columns, self.origin)

    def __len__(self) -> int:
        return self.columns.shape[1]

    def __getitem__(self, line: int) -> Sample:
        columns = self.columns[:, line]
        return Sample.from_intervals(*columns[:, among(columns[2] > 0)])

    def __iter__(self) -> Iterator[Sample]:
        return (self[line] for line in range(len(self)))


def among(chosen: NDArray[np.bool_]) -> NDArray[np.bool_] | slice:
    """An index that copies nothing if all are chosen."""
    return slice(None) if chosen.all() else chosen


def as_stack(block: Floats | Stack | Sample) -> Stack:
    """A 2-D array has one complete sample a line, and a `Sample` is the only line."""
    if isinstance(block, Sample):
        return Stack(padded([block]), np.arange(len(block.count)))
    return block if isinstance(block, Stack) else Stack.of(block, block)


def padded(samples: Sequence[Sample] | Stack) -> Floats:
    """The columns of any samples, laid out as those of a `Stack`."""
    if isinstance(samples, Stack):
        return samples.columns
    columns = np.zeros((5, len(samples), max(len(each.lower) for each in samples)))
    for line, each in enumerate(samples):
        columns[:, line, : len(each.lower)] = each._columns
    return columns
