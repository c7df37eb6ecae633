"""Progressive type-II censoring."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from lifelib.distributions.specification import variates
from lifelib.parallel.seeds import Seed, generator
from lifelib.samples.batch import Batch
from lifelib.samples.columns import Floats, column, require
from lifelib.samples.sample import Sample
from lifelib.samples.stack import Stack

if TYPE_CHECKING:
    from lifelib.distributions.base import Distribution


@dataclass(frozen=True, init=False)
class ProgressiveScheme:
    """A life test that withdraws working units at random after each failure.

    Parameters
    ----------
    removals : array_like
        How many units leave after the first failure, after the second, and so on. The test ends
        at the last of these failures. All zeros give a complete sample.

    Examples
    --------
    >>> scheme = lifelib.ProgressiveScheme([2, 0, 3])
    >>> scheme.n, scheme.m
    (8, 3)
    >>> scheme.observe([1.5, 2.0, 4.5])
    <Sample of 8 units: 3 failures, 5 right-censored; times 1.5 to 4.5>
    """

    removals: tuple[int, ...]

    def __init__(self, removals: ArrayLike) -> None:
        values = column(removals, "removals")
        if not len(values):
            raise ValueError("removals needs one entry for each failure, and is empty")
        whole = (values >= 0) & (values < np.inf) & (values == np.floor(values))
        require(whole, "removals is {}; it must be a whole number, 0 or more", values)
        object.__setattr__(self, "removals", tuple(int(value) for value in values))

    @property
    def m(self) -> int:
        """The number of failures observed."""
        return len(self.removals)

    @property
    def n(self) -> int:
        """The number of units put on test."""
        return self.m + sum(self.removals)

    def observe(self, times: ArrayLike) -> Sample:
        """The sample from a test that ran under this scheme and saw failures at ``times``."""
        failures = column(times, "times", self.m)
        rising = np.append(True, failures[1:] >= failures[:-1])
        require(rising, "times must be in rising order, but falls to {}", failures)
        return Sample(
            np.tile(failures, 2),
            event=np.repeat([1, 0], self.m),
            count=np.append(np.ones(self.m), self.removals),
        )

    def sample(self, distribution: Distribution, rng: Seed | None = None) -> Sample:
        """Simulate one test of units from ``distribution``; ``rng`` is a seed or a Generator."""
        return self.observe(self._failures(distribution, 1, rng)[0])

    def _batch(self, failures: Floats) -> Batch:
        removals = np.array(self.removals, dtype=float)
        used = removals > 0
        if not used.any():
            return Batch.complete(failures)
        return Batch.right_censored(failures, failures[:, used], removals[None, used])

    def _failures(self, distribution: Distribution, rows: int, rng: Seed | None) -> Floats:
        # On the scale of the cumulative hazard lifetimes are standard exponential and have no
        # memory, so the wait for each failure is exponential with the number at risk as its rate.
        at_risk = np.cumsum(np.array(self.removals[::-1], dtype=float) + 1)[::-1]
        waits = generator(rng).standard_exponential((rows, self.m))
        waits /= at_risk
        failures = variates(distribution, np.cumsum(waits, axis=1, out=waits))
        if np.isinf(failures).any():
            raise ValueError(
                f"a test never reached failure number {self.m}: under {distribution!r} some "
                "units never fail, so it needs a time limit and not a progressive scheme"
            )
        return failures


def progressive(scheme: ProgressiveScheme, dist: Distribution, rows: int, rng: Seed) -> Stack:
    """Many simulated tests under one scheme."""
    failures, removals = scheme._failures(dist, rows, rng), np.array(scheme.removals)
    withdrawn = Stack.of(failures[:, removals > 0], np.inf, removals[removals > 0])
    return Stack.beside([Stack.of(failures, failures), withdrawn])
