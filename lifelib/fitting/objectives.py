"""Sums over a sample, such as the likelihood, with exact derivatives in coordinates."""

from __future__ import annotations

from abc import abstractmethod
from collections import Counter
from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Self, cast

import numpy as np
from numpy.typing import ArrayLike

from lifelib.distributions.base import Distribution
from lifelib.distributions.specification import coordinates_of, reference_time_of, specification
from lifelib.distributions.traced import LOG_TIME, REFERENCE_TIME, TIME, Traced, remembered
from lifelib.formulas.calculus import rounding_error
from lifelib.formulas.graph import Node, equal, exp, expm1, log, variable, where_unlikely
from lifelib.formulas.sums import BLOCK, WEIGHT, RowSums
from lifelib.optimise.objective import Derivatives, Objective
from lifelib.optimise.problem import Problem
from lifelib.samples.batch import Batch
from lifelib.samples.sample import Sample, as_sample

LOG_UPPER, POSITION = variable("log_upper"), variable("position")
UPPER = exp(LOG_UPPER)
# Truncation divides by the probability of being seen, which is that of a censored observation.
_CONDITIONS = {"entry": "right", "cutoff": "left", "window": "interval"}
# After few observations have met a rare branch, as on a ridge, this many sums skip the usual one.
_FEW, _WARY_SUMS = 3000, 8
_SIZES = 8  # into which padded samples are sorted
_UNTHINNED = 300  # observations in all, up to which a sum costs hardly more than its calls
_SPIKE_HEIGHT = 7.0  # the log of how much narrower a spike is than the wider gap beside it
_CERTAIN = 100.0  # log-odds beyond which the log of a probability is 0, as are its slopes
_EARLY = -1e-9  # a log survival below this rules out such log-odds, which are then not computed
_ONSET = 50.0  # a coordinate for each unit, at which a threshold is all but on the first failure

Formula = Callable[[Traced, str], Node]


@dataclass(frozen=True)
class Summand:
    """``formula(traced, kind)``, to be summed over each line of ``data``."""

    formula: Formula
    kind: str
    data: dict[Node, np.ndarray]
    line: np.ndarray | None  # as in `Term`
    total: np.ndarray

    @cached_property
    def _widths(self) -> np.ndarray:
        """Of each line without its padding, rounded up to one of a few sizes."""
        used = self.data[WEIGHT] != 0
        step = -(-used.shape[1] // _SIZES)
        return -((used[:, ::-1].argmax(axis=1) - used.shape[1]) // step) * step

    def pieces(self, rows: np.ndarray) -> Iterator[tuple[np.ndarray | slice, np.ndarray, Summand]]:
        """Places among ``rows``, their lines, and what to sum. Many lines are cut to length."""
        lines = rows if self.line is None else self.line[rows]
        if WEIGHT in self.data and len(rows) * self.data[TIME].shape[1] > BLOCK:
            widths = np.where(lines >= 0, self._widths[lines], 0)
            for width in np.unique(widths[widths > 0]):
                at, data = (widths == width).nonzero()[0], self.data.items()
                yield at, lines[at], replace(self, data={node: a[:, :width] for node, a in data})
        elif self.line is None:
            yield slice(None), lines, self
        elif (at := (lines >= 0).nonzero()[0]).size:
            yield at, lines[at], self


class LifetimeObjective(Objective):
    """What a diagnosis asks of an objective, with covariates or without."""

    @abstractmethod
    def only_censored(self) -> np.ndarray:
        """Which samples have no exact failure, so that their likelihood is a probability."""

    @abstractmethod
    def identifiable(self, row: int, point: np.ndarray, free: tuple[int, ...]) -> int:
        """How many coordinates such a sample can fix. ``point`` is any ordinary place."""


class SampleObjective(LifetimeObjective):
    """A sum over the observations of each sample of a batch, as a function of a family.

    Overflow at a wild point is normal in a search: it gives NaN or an infinite value, which the
    optimiser rejects.
    """

    def __init__(
        self, family: type[Distribution], batch: Batch, reference_time: ArrayLike | None = None
    ) -> None:
        self.specification, self.batch = specification(family), batch
        self.safe_within = self.specification.safe_within
        time = reference_times(family, batch) if reference_time is None else reference_time
        self.reference_time = np.broadcast_to(time, len(batch))
        self._summands = list(self.summands())
        self._wary = Counter[str]()

    @abstractmethod
    def summands(self) -> Iterator[Summand]:
        """The sums that make up the objective."""

    def like(self, family: type[Distribution], batch: Batch, reference_time: ArrayLike) -> Self:
        """The objective of the same method, for another family or other samples."""
        other = copy(self)
        SampleObjective.__init__(other, family, batch, reference_time)
        return other

    @property
    def family(self) -> type[Distribution]:
        return self.specification.family

    @property
    def log_times(self) -> np.ndarray:
        """Those of a batch of complete samples."""
        return self._summands[0].data[LOG_TIME]

    def __len__(self) -> int:
        return len(self.batch)

    def take(self, rows: np.ndarray) -> Self:
        return self.like(self.family, self.batch.take(rows), self.reference_time[rows])

    def term_count(self) -> np.ndarray:
        return self.batch.total()

    def only_censored(self) -> np.ndarray:
        return self.batch.total("failure") == 0

    def identifiable(self, row: int, point: np.ndarray, free: tuple[int, ...]) -> int:
        """As many as the times at which it shows the cdf."""
        sample = self.batch.take(np.array([row]))
        times = np.unique(np.hstack([a for t in sample.terms.values() for a in (t.time, t.ends)]))
        # If every unit is truncated on one side, only ratios are shown, which are one fewer.
        sides = (sample.total(kind, "window") == sample.total() for kind in ("entry", "cutoff"))
        return len(times) - int(np.count_nonzero(list(sides)))

    def can_spike(self) -> bool:
        """Whether some term is a log density, which unlike a probability has no upper bound."""
        return False

    def trusts_peak(self, values: np.ndarray) -> np.ndarray | bool:
        """Whether peaks this high need no search, in a family whose likelihood has one peak."""
        return True

    def value(self, points: np.ndarray, rows: np.ndarray | None = None) -> np.ndarray:
        return self._sum("value", (), points, rows)[0]

    def error(self, points: np.ndarray, rows: np.ndarray | None = None) -> np.ndarray:
        return self._sum("error", (), points, rows)[0]

    def derivatives(
        self,
        points: np.ndarray,
        rows: np.ndarray | None = None,
        free: tuple[int, ...] | None = None,
    ) -> Derivatives:
        """By default for each sample in turn, and in every coordinate."""
        free = tuple(range(points.shape[1])) if free is None else free
        table, size = self._sum("derivatives", free, points, rows), len(free)
        table[0, ~np.isfinite(table).all(axis=0)] = np.nan
        return table[0], table[1 : size + 1].T, table.take(_triangle(size), 0).transpose(2, 0, 1)

    def _sum(
        self, what: str, free: tuple[int, ...], points: np.ndarray, rows: np.ndarray | None
    ) -> np.ndarray:
        rows = np.arange(len(points)) if rows is None else rows
        inputs = np.empty((len(rows), points.shape[1] + 2))  # the last is each summand's weight
        inputs[:, :-2], inputs[:, -2] = points, self.reference_time[rows]
        result = np.zeros(((len(free) + 1) * (len(free) + 2) // 2, len(rows)))
        with np.errstate(all="ignore"):
            for part in self._summands if len(rows) else ():
                for at, lines, piece in part.pieces(rows):
                    inputs[at, -1] = part.total[lines]
                    result[:, at] += self._part_sum(piece, what, free, lines, inputs[at])
        return result

    def _part_sum(
        self,
        part: Summand,
        what: str,
        free: tuple[int, ...],
        lines: np.ndarray,
        inputs: np.ndarray,
    ) -> np.ndarray:
        data, kind = part.data, part.kind
        key = (self.specification.formulas, part.formula, kind, what, free, WEIGHT in data)
        if self._wary[kind] and len(lines) * data[TIME].shape[1] <= _FEW:
            self._wary[kind] -= 1
            return _kernel(*key, False)(data, lines, inputs)[0]
        table, rare = _kernel(*key, True)(data, lines, inputs)
        if np.count_nonzero(rare):
            self._wary[kind] = _WARY_SUMS
            table[:, rare] = _kernel(*key, False)(data, lines[rare], inputs[rare])[0]
        return table


SampleProblem = Problem[SampleObjective]


class Likelihood(SampleObjective):
    """The log-likelihood, under any censoring and truncation."""

    def summands(self) -> Iterator[Summand]:
        for kind, listed in self.batch.terms.items():
            term = listed if kind == "failure" else listed.merged()
            data = {TIME: term.time, LOG_TIME: np.log(term.time)}
            if term.upper is not None:
                data |= {UPPER: term.upper, LOG_UPPER: np.log(term.upper)}
            if term.weight is not None:
                data[WEIGHT] = term.weight
            yield Summand(log_probability, kind, data, term.line, term.total)

    def approximation(self) -> Self | None:
        """On thinned samples. A spike rests on an extreme time, and those are kept."""
        thin = self.batch.thinned()
        if thin.width == self.batch.width or len(self) * self.batch.width <= _UNTHINNED:
            return None
        return self.like(self.family, thin, self.reference_time)

    def can_spike(self) -> bool:
        return "failure" in self.batch.terms

    def spike_coordinates(self) -> np.ndarray:
        threshold = self.specification.formulas.threshold
        return np.where(threshold, _ONSET * self.batch.total()[:, None], np.nan)

    def on_spike(self, row: int, point: np.ndarray) -> bool:
        """Whether the density at some failure is far higher than the gaps beside it warrant.

        A likelihood can grow without bound in no other way.
        """
        sample = self.batch.take(np.array([row]))
        terms = sample.terms
        if "failure" not in terms:
            return False
        dist = self.specification.member(point, self.reference_time[row])
        times = np.unique(terms["failure"].time)
        heights = dist.logpdf(times) - spike_height(times)
        # Truncation raises the density by the inverse of the probability of being seen.
        entries = [terms[kind].time.min() for kind in ("entry", "window") if kind in terms]
        seen = dist.logsf(min(entries)) if entries else 0.0
        if sample.total("cutoff", "window") == sample.total():
            cutoffs = (terms[kind].ends.max() for kind in ("cutoff", "window") if kind in terms)
            seen = min(seen, dist.logcdf(max(cutoffs)))
        return bool(heights.max() > seen)


def spike_height(times: np.ndarray) -> np.ndarray:
    """At each of the distinct failure times, in order, the log density that marks a spike."""
    gaps = np.maximum(np.diff(times, prepend=times[0]), np.diff(times, append=times[-1]))
    return _SPIKE_HEIGHT - np.log(np.minimum(times, gaps) if gaps.all() else times)


def log_probability(formulas: Traced, kind: str) -> Node:
    """What one observation of a kind adds to the log-likelihood."""
    if kind in _CONDITIONS:
        return -log_probability(formulas, _CONDITIONS[kind])
    law = formulas.law
    # Far in a tail the log-odds or its slopes may overflow. The terms are 0 long before that.
    survives = law.odds.level < -_CERTAIN
    if kind == "right":
        survives = where_unlikely(equal(law.logsf < _EARLY, 0), survives, 0)
    logsf = where_unlikely(survives, 0, law.logsf)
    if kind == "interval":
        later = formulas.law_at(UPPER)
        gap = law.odds.level - later.odds.level
        logcdf = where_unlikely(later.odds.level > _CERTAIN, 0, later.logcdf)
        return logcdf + logsf + where_unlikely(gap < -_CERTAIN, 0, log(-expm1(gap)))
    logcdf = where_unlikely(law.odds.level > _CERTAIN, 0, law.logcdf)
    return {"failure": law.logpdf, "right": logsf, "left": logcdf}[kind]


@remembered
def _kernel(
    formulas: Traced,
    formula: Formula,
    kind: str,
    what: str,
    free: tuple[int, ...],
    weighted: bool,
    usual: bool,
) -> RowSums:
    summand = formula(formulas.with_shortcut() if usual and what != "error" else formulas, kind)
    coordinates = formulas.coordinates
    return RowSums(
        rounding_error(summand) if what == "error" else summand,
        [TIME, LOG_TIME, UPPER, LOG_UPPER, POSITION],
        [coordinates[i] for i in free],
        [*coordinates, REFERENCE_TIME],
        order=2 if what == "derivatives" else 0,
        weighted=weighted,
        speculative=usual,
    )


@lru_cache
def _triangle(size: int) -> np.ndarray:
    """Where each entry of the Hessian stands among a kernel's results."""
    i, j = np.indices((size, size))
    return 1 + size + np.maximum(i, j) * (np.maximum(i, j) + 1) // 2 + np.minimum(i, j)


def reference_times(family: type[Distribution], batch: Batch) -> np.ndarray:
    """For each sample, the most that a threshold can be, or else the latest time."""
    declared = specification(family)
    if not declared.formulas.threshold.any():
        return batch.latest if declared.has_reference_time else np.ones(len(batch))
    first = batch.earliest_of("failure", "left", "interval")
    return np.where(first < np.inf, first, batch.latest)


def loglik(dist: Distribution, sample: Sample | ArrayLike) -> float:
    """The log-likelihood of a sample; an array, if the distribution's parameters are arrays."""
    if not isinstance(dist, Distribution):
        raise ValueError(
            "loglik needs a distribution with its parameters, such as Weibull(shape=2, scale=1)"
        )
    point, time = coordinates_of(dist), reference_time_of(dist)
    shape, points = point.shape[:-1], point.reshape(-1, point.shape[-1])
    batch, rows = Batch.of([as_sample(sample)]), np.zeros(len(points), dtype=int)
    if np.ndim(time):
        times = np.broadcast_to(time, shape).ravel()
        values = Likelihood(type(dist), batch.take(rows), times).value(points)
    else:
        values = Likelihood(type(dist), batch, time).value(points, rows)
    return cast(float, values.reshape(shape)) if shape else float(values[0])
