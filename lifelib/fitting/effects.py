"""The log-likelihood of a sample in which each row has an effect of its own.

Each row adds the term that it would add to a plain fit, `objectives.log_probability`, of the family
`with_effect`. The effect is linear in the coefficients, which gives their derivatives.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from typing import Self

import numpy as np

from lifelib.arrays import Floats
from lifelib.distributions.base import Distribution
from lifelib.distributions.effects import with_effect
from lifelib.distributions.specification import specification
from lifelib.distributions.traced import LOG_TIME, REFERENCE_TIME, TIME, Traced, remembered
from lifelib.fitting.objectives import (
    LOG_UPPER,
    UPPER,
    LifetimeObjective,
    log_probability,
    spike_height,
)
from lifelib.formulas.calculus import Calculus, rounding_error
from lifelib.formulas.codegen import Kernel
from lifelib.formulas.graph import ZERO, either, speculate
from lifelib.optimise.objective import Derivatives
from lifelib.samples.batch import terms_of_rows
from lifelib.samples.stack import Stack

_BLOCK = 16_384  # values a pass, so that the temporaries stay in the cache
_NULL = 1e-8  # a singular value below this share of the largest is 0
# A sample with more than twice these rows, and this many for each coordinate, is first searched in
# part: its most unusual rows, and others evenly spaced.
_PART_ROWS, _PART_ROWS_EACH, _UNUSUAL_SHARE = 1000, 50, 0.2


@dataclass(frozen=True)
class _Rows:
    """Those that add one kind of term."""

    kind: str
    index: np.ndarray
    times: Floats  # the time, the end of an interval, and their logs, each with a line a sample
    count: Floats
    design: Floats  # transposed
    offset: Floats


class RegressionLikelihood(LifetimeObjective):
    """That of one sample, whatever the row; or of many samples on one design.

    A point has the family's coordinates, then coefficients. The effect at a place is its
    ``offset``, plus its line of ``design`` times the coefficients.
    """

    def __init__(
        self,
        family: type[Distribution],
        kind: str,
        samples: Stack,
        design: Floats,
        offset: Floats,
        reference_time: float,
    ) -> None:
        self.family, self.kind, self.samples = family, kind, samples
        self.design, self.offset, self.reference_time = design, offset, reference_time
        self.safe_within = specification(family).safe_within
        self._parts, self._size = [], len(family.parameter_names)
        for name, (chosen, time, end) in terms_of_rows(*samples.columns).items():
            count = samples.columns[2] * chosen
            if len(index := np.flatnonzero(count.any(axis=0))):
                ends = np.array([time, time if end is None else end])[..., index]
                # A sample with no such term at a place borrows another's times, with no weight.
                count = count[:, index]
                lent = ends[:, count.argmax(axis=0), np.arange(len(index))]
                ends = np.where(count > 0, ends, lent[:, None])
                times, lines = np.vstack([ends, np.log(ends)]), design[index].T.copy()
                self._parts.append(_Rows(name, index, times, count, lines, offset[index]))

    def __len__(self) -> int:
        return len(self.samples)

    def take(self, rows: np.ndarray) -> Self:
        if len(self) == 1:
            return self
        rest = self.design, self.offset, self.reference_time
        return type(self)(self.family, self.kind, self.samples.take(rows), *rest)

    def term_count(self) -> np.ndarray:
        return self.samples.columns[2].sum(axis=1)

    def value(self, points: np.ndarray, rows: np.ndarray | None = None) -> np.ndarray:
        return self._total("value", points, rows)

    def error(self, points: np.ndarray, rows: np.ndarray) -> np.ndarray:
        return self._total("error", points, rows)

    def _total(self, what: str, points: np.ndarray, rows: np.ndarray | None) -> np.ndarray:
        total = np.zeros(len(points))
        with np.errstate(all="ignore"):  # the optimiser rejects a value that is not finite
            for lines, _, _, count, (terms,) in self._blocks(what, points, rows):
                total[lines] += np.vecdot(terms, count)
        return total

    def derivatives(
        self, points: np.ndarray, rows: np.ndarray, free: tuple[int, ...]
    ) -> Derivatives:
        (count, size), k = points.shape, self._size
        value, gradient = np.zeros(count), np.zeros((count, size))
        hessian = np.zeros((count, size, size))
        low, high = np.tril_indices(k)
        with np.errstate(all="ignore"):
            for lines, part, cut, count, terms in self._blocks("derivatives", points, rows):
                design = part.design[:, cut]
                own, linear, square = np.split(terms, [1 + k + len(low), -1])
                own = np.vecdot(own, count).T
                linear = ((linear * count) @ design.T).transpose(1, 0, 2)
                value[lines] += own[:, 0]
                gradient[lines] += np.hstack([own[:, 1 : 1 + k], linear[:, 0]])
                hessian[lines, high, low] += own[:, 1 + k :]
                hessian[lines, :k, k:] += linear[:, 1:]
                hessian[lines, k:, k:] += ((square[0] * count)[:, None] * design) @ design.T
        hessian = np.triu(hessian) + np.triu(hessian, 1).transpose(0, 2, 1)
        gradient, hessian = gradient[:, free], hessian[:, free][:, :, free]
        value[~(np.isfinite(gradient).all(axis=1) & np.isfinite(hessian).all(axis=(1, 2)))] = np.nan
        return value, gradient, hessian

    def _blocks(
        self, what: str, points: np.ndarray, rows: np.ndarray | None
    ) -> Iterator[tuple[slice, _Rows, slice, Floats, Floats]]:
        """For some points and places at a time: the counts, and the kernel's results."""
        formulas = specification(with_effect(self.family, self.kind)).formulas
        for part in self._parts:
            usual = _kernel(formulas, part.kind, what, True)
            width = min(len(part.index), _BLOCK)
            for top in range(0, len(points), height := _BLOCK // width):
                lines = slice(top, top + height)
                samples = 0 if rows is None or len(self) == 1 else rows[lines]
                own, slopes = np.split(points[lines], [self._size], axis=1)
                for left in range(0, len(part.index), width):
                    cut = slice(left, left + width)
                    effect = slopes @ part.design[:, cut] + part.offset[cut]
                    times = part.times[:, samples, cut]
                    inputs = (*times, effect, self.reference_time, *own.T[..., None])
                    found = usual(*inputs)
                    if np.count_nonzero(found[..., -1]):
                        found = _kernel(formulas, part.kind, what, False)(*inputs)
                    table = found[..., :-1].transpose(2, 0, 1)
                    count = part.count[samples, cut]
                    if len(self) > 1:  # a borrowed time must not spoil a sum
                        np.copyto(table, 0, where=count == 0)
                    yield lines, part, cut, count, table

    def on_spike(self, row: int, point: np.ndarray) -> bool:
        """Whether the density at some failure is far higher than the gaps beside it warrant."""
        own = self.samples.take(np.array([row % len(self)]))
        terms, failed = np.zeros(len(self.design)), own.failed[0]
        with np.errstate(all="ignore"):
            for _, part, cut, _, (values,) in self._blocks("value", point[None], np.array([row])):
                terms[part.index[cut]] += values[0]
        if not failed.any():
            return False
        times, place = np.unique(own.columns[0, 0, failed], return_inverse=True)
        return bool((terms[failed] > spike_height(times)[place]).any())

    def only_censored(self) -> np.ndarray:
        return np.count_nonzero(self.samples.failed, axis=1) == 0

    def identifiable(self, row: int, point: np.ndarray, free: tuple[int, ...]) -> int:
        """The rank of the Jacobian of the law, at the ages and covariates at which it shows."""
        lower, upper, count, entry, cutoff = self.samples.columns[:, row]
        ages = np.array([lower, upper, entry, cutoff])
        seen = np.nonzero((ages > 0) & (ages < np.inf) & (count > 0))
        rows, (own, slopes) = seen[1], np.split(point, [self._size])
        design = self.design[rows]
        points = np.c_[design @ slopes + self.offset[rows], np.tile(own, (len(rows), 1))]
        formulas = specification(with_effect(self.family, self.kind)).formulas
        found = formulas.sensitivity(ages[seen], points, self.reference_time)
        jacobian = np.c_[found[:, 2:-1], found[:, 1:2] * design][:, free]
        jacobian = jacobian[np.isfinite(jacobian).all(axis=1)]
        return int(np.linalg.matrix_rank(jacobian, rtol=_NULL)) if len(jacobian) else len(free)

    def approximation(self) -> "RegressionLikelihood | None":
        """On part of a large sample, with as large a share of the rows that failed as may be."""
        wanted = max(_PART_ROWS, _PART_ROWS_EACH * (self._size + self.design.shape[1]))
        lower, upper, count = self.samples.columns[:3]
        ended = np.count_nonzero((upper < np.inf) & (count > 0), axis=1).min()
        if (step := ended // wanted) < 2:
            return None
        leverage = np.einsum("ij,ij->i", self.design, self.design)
        unusual = np.argsort(-leverage, kind="stable")[: round(_UNUSUAL_SHARE * wanted)]
        rows = np.union1d(unusual, np.argsort(lower[0], kind="stable")[::-step])
        part = self.samples.at(rows), self.design[rows], self.offset[rows]
        return RegressionLikelihood(self.family, self.kind, *part, self.reference_time)


@remembered
def _kernel(formulas: Traced, kind: str, what: str, usual: bool) -> Kernel:
    """The results, and last whether a rare branch was met, which the ``usual`` kernel leaves out.

    The derivatives come in the order: those in the family's coordinates alone, those of first order
    in the effect, and the second in the effect.
    """
    effect, *own = formulas.coordinates
    term = log_probability(formulas, kind)
    term = rounding_error(term) if what == "error" else term
    formula, guards = speculate(term) if usual else (term, [])
    outputs, slope = [formula], Calculus(formulas.coordinates).derivative
    if what == "derivatives":
        first, rate = [slope(formula, u) for u in own], slope(formula, effect)
        outputs += first + [slope(d, u) for i, d in enumerate(first) for u in own[: i + 1]]
        outputs += [rate, *(slope(rate, u) for u in [*own, effect])]
    varying = [TIME, UPPER, LOG_TIME, LOG_UPPER, effect]
    return Kernel(varying, [REFERENCE_TIME, *own], [*outputs, reduce(either, guards, ZERO)])
