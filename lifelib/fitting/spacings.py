"""The product of spacings: the steps of the cdf from 0, through the sorted times, to 1.

A spacing is the probability of an interval, so the product is the likelihood of a censored sample.
Between tied times it is 0, and the density stands in for it, as Cheng and Amin proposed (*Journal
of the Royal Statistical Society B* 45, 1983; unverified). That is the limit as two times meet, so
the estimate is continuous in the data.
"""

from collections.abc import Iterator

import numpy as np

from lifelib.fitting.objectives import Likelihood, SampleObjective, Summand
from lifelib.samples.batch import Batch, Term

# Times closer than this share of their size, and of the sample's range, are taken as tied. Their
# spacing would lose half its digits, and the density is by then as good as exact.
_TIED = 1e-8


class Spacings(SampleObjective):
    """The log of the product. The samples are complete and sorted, and list each unit singly."""

    def summands(self) -> Iterator[Summand]:
        time = self.batch.terms["failure"].time
        lower, upper = time[:, :-1], time[:, 1:]
        tied = upper - lower <= _TIED * np.minimum(lower, time[:, -1:] - time[:, :1])
        terms = {"left": Term(time[:, :1]), "right": Term(time[:, -1:])}
        for kind, chosen, end in [("interval", ~tied, upper), ("failure", tied, None)]:
            if chosen.any():
                terms[kind] = _term(chosen, lower, end)
        self._steps = Likelihood(self.family, Batch(len(time), terms), self.reference_time)
        return self._steps.summands()

    @property
    def log_times(self) -> np.ndarray:
        return np.log(self.batch.terms["failure"].time)

    def trusts_peak(self, values: np.ndarray) -> bool:
        return not self.specification.rivals  # those are placed for the likelihood

    def can_spike(self) -> bool:
        return self._steps.can_spike()

    def spike_coordinates(self) -> np.ndarray:
        return self._steps.spike_coordinates()

    def on_spike(self, row: int, point: np.ndarray) -> bool:
        return self._steps.on_spike(row, point)


def _term(chosen: np.ndarray, time: np.ndarray, upper: np.ndarray | None) -> Term:
    """The chosen entries. The others repeat one of their row's, with a weight of 0."""
    if chosen.all():
        return Term(time, None, upper)
    present = chosen.any(axis=1)
    line = None if present.all() else np.where(present, np.cumsum(present) - 1, -1)
    chosen = chosen[present]
    first = np.flatnonzero(present), chosen.argmax(axis=1)

    def padded(values: np.ndarray) -> np.ndarray:
        return np.where(chosen, values[present], values[first][:, None])

    return Term(padded(time), chosen.astype(float), None if upper is None else padded(upper), line)
