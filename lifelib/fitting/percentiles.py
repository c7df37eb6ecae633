"""Estimators that rest on a law's quantiles, and the first of them: the percentile estimator.

That is least squares between the sorted times and the quantiles at ``i / (n + 1)`` (Kao, *IRE
Transactions on Reliability and Quality Control* 13, 1958; unverified).
"""

from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

from lifelib.arrays import Values
from lifelib.distributions.traced import LOG_TIME, REFERENCE_TIME, TIME, Traced, remembered
from lifelib.fitting.objectives import SampleObjective, Summand
from lifelib.formulas.calculus import Calculus, rounding_error
from lifelib.formulas.codegen import Kernel
from lifelib.formulas.graph import Node

_VALUES = 2**14  # quantiles at a time, so that temporaries stay in the cache
_REACH = (-1e12, 1e12)  # of a log quantile
_CLOSE_FIT = 0.1  # of the sum of squares about the mean. Above it, a minimum may be a lesser one


def _slopes(formulas: Traced, free: tuple[int, ...], order: int) -> list[Node]:
    """The level of a quantile and the derivatives of its log, by the implicit function theorem.

    Order 0 gives instead the rounding error of that log.
    """
    variables, level = [formulas.coordinates[i] for i in free], formulas.law.hazard.level
    slope = Calculus([*variables, LOG_TIME]).derivative
    pace = slope(level, LOG_TIME)
    if not order:
        return [rounding_error(level) / pace]
    first = [-slope(level, v) / pace for v in variables]
    second = [
        slope(first[i], variables[j]) + slope(first[i], LOG_TIME) * first[j]
        for i, j in zip(*np.tril_indices(len(free) if order > 1 else 0), strict=True)
    ]
    return [level, *first, *second]


@remembered
def _kernel(formulas: Traced, free: tuple[int, ...], order: int) -> Kernel:
    settings = [REFERENCE_TIME, *formulas.coordinates]
    return Kernel([TIME, LOG_TIME], settings, _slopes(formulas, free, order))


class OnQuantiles(SampleObjective):
    """A function of the quantiles at ``levels``, which are logs of the cumulative hazard.

    The samples are complete and sorted, and list each unit singly.
    """

    levels: np.ndarray

    def summands(self) -> Iterator[Summand]:
        return iter(())

    @property
    def times(self) -> np.ndarray:
        return self.batch.terms["failure"].time

    @property
    def log_times(self) -> np.ndarray:
        return np.log(self.times)

    def log_quantiles(self, points: np.ndarray, rows: np.ndarray, guess: Values) -> np.ndarray:
        formulas, time = self.specification.formulas, self.reference_time[rows, None]
        return formulas.log_invert(self.levels, points[:, None], time, _REACH, guess)

    def slopes(
        self, t: np.ndarray, points: np.ndarray, rows: np.ndarray, free: tuple[int, ...], order: int
    ) -> np.ndarray:
        """`_slopes` at the log quantiles ``t``, along a first axis."""
        kernel = _kernel(self.specification.formulas, free, order)
        found = kernel(np.exp(t), t, self.reference_time[rows, None], *points.T[..., None])
        return np.moveaxis(found, -1, 0)

    @abstractmethod
    def _block(
        self, what: str, free: tuple[int, ...], points: np.ndarray, rows: np.ndarray
    ) -> np.ndarray:
        """A column for each point: its value, gradient and lower triangle of the Hessian."""

    def _sum(
        self, what: str, free: tuple[int, ...], points: np.ndarray, rows: np.ndarray | None
    ) -> np.ndarray:
        rows = np.arange(len(points)) if rows is None else rows
        height = max(1, _VALUES // len(self.levels))
        blocks = (slice(top, top + height) for top in range(0, len(rows) or 1, height))
        with np.errstate(all="ignore"):
            return np.hstack([self._block(what, free, points[at], rows[at]) for at in blocks])


class Percentiles(OnQuantiles):
    """Minus the sum of squares, with the sample's interquartile range as the unit of time."""

    def summands(self) -> Iterator[Summand]:
        x, n = self.times, self.batch.width
        self.levels = np.log(-np.log1p(-np.arange(1, n + 1) / (n + 1)))
        spreads = [x[:, -1 - n // 4] - x[:, n // 4], x[:, -1] - x[:, 0], x[:, 0]]
        self._unit = np.select([each > 0 for each in spreads], spreads)[:, None]
        return super().summands()

    def trusts_peak(self, values: np.ndarray) -> np.ndarray:
        total = self.batch.width * (self.times / self._unit).var(axis=1)
        return (-values < _CLOSE_FIT * total) & (not self.specification.rivals)

    def _block(
        self, what: str, free: tuple[int, ...], points: np.ndarray, rows: np.ndarray
    ) -> np.ndarray:
        times, unit = self.times[rows], self._unit[rows]
        t = self.log_quantiles(points, rows, np.log(times))
        gap = times / unit - (fitted := np.exp(t) / unit)
        value, pull = -np.vecdot(gap, gap), 2 * gap * fitted  # and its slope in each t
        if what == "error":
            return np.abs(pull * self.slopes(t, points, rows, (), 0)).sum(axis=-1)
        if not free:
            return value[None]
        first, second = np.split(self.slopes(t, points, rows, free, 2)[1:], [len(free)])
        i, j = np.tril_indices(len(free))
        bend = (pull - 2 * fitted**2) * first[i] * first[j] + pull * second
        return np.vstack([value, np.vecdot(first, pull), bend.sum(axis=-1)])
