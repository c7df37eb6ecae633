"""Many samples as arrays, one sample a row, sorted into the terms of the likelihood."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from lifelib.samples.sample import Sample
from lifelib.samples.stack import Stack, padded

# The terms that condition on a unit's being seen: after an entry, by a cutoff, or between the two.
TRUNCATIONS = ("entry", "cutoff", "window")


@dataclass(frozen=True)
class Term:
    """Observations of one kind. Short rows repeat one of their times, with a weight of 0."""

    time: np.ndarray
    weight: np.ndarray | None = None  # None where all are 1
    upper: np.ndarray | None = None  # the other end of an interval
    line: np.ndarray | None = None  # each sample's row here, or -1; None where they are the same

    def take(self, rows: np.ndarray | slice) -> Term:
        line = None
        if self.line is not None:
            lines = self.line[rows]
            rows, line = lines[lines >= 0], np.where(lines >= 0, np.cumsum(lines >= 0) - 1, -1)
        weight, upper = (None if a is None else a[rows] for a in (self.weight, self.upper))
        return Term(self.time[rows], weight, upper, line)

    def merged(self) -> Term:
        """With one column, if each row has only one time, as when a test ends for all its units."""
        if self.upper is not None or (self.time != self.time[:, :1]).any():
            return self
        return Term(self.time[:, :1].copy(), self.total[:, None], None, self.line)

    def spread(self, values: np.ndarray, absent: float) -> np.ndarray:
        """Values for the rows of this term, as values for every sample."""
        if self.line is None:
            return values
        return np.concatenate([values, np.full((1, *values.shape[1:]), absent)])[self.line]

    @property
    def ends(self) -> np.ndarray:
        """The upper ends of intervals, or else the times."""
        return self.time if self.upper is None else self.upper

    @property
    def weights(self) -> np.ndarray:
        return np.broadcast_to(1.0, self.time.shape) if self.weight is None else self.weight

    @property
    def has_one_pattern(self) -> bool:
        """Whether every sample has the same weights."""
        return self.line is None and (self.weight is None or (self.weight == self.weight[0]).all())

    @property
    def total(self) -> np.ndarray:
        if self.weight is None:
            return np.full(len(self.time), float(self.time.shape[1]))
        return self.weight.sum(axis=1)


def _term(time: np.ndarray, weight: np.ndarray, upper: np.ndarray | None = None) -> Term | None:
    """A term from arrays in which a weight of 0 marks what does not belong to it."""
    used = weight > 0
    if used.all():
        return Term(time, None if (weight == 1).all() else weight, upper)
    present = used.any(axis=1)
    if not present.any():
        return None
    order = np.argsort(~used[present], axis=1, kind="stable")[:, : used.sum(axis=1).max()]
    weight = np.take_along_axis(weight[present], order, axis=1)
    order = np.where(weight > 0, order, order[:, :1])
    time = np.take_along_axis(time[present], order, axis=1)
    upper = None if upper is None else np.take_along_axis(upper[present], order, axis=1)
    line = None if present.all() else np.where(present, np.cumsum(present) - 1, -1)
    return Term(time, None if (weight == 1).all() else weight, upper, line)


def terms_of_rows(
    lower: np.ndarray, upper: np.ndarray, count: np.ndarray, entry: np.ndarray, cutoff: np.ndarray
) -> dict[str, tuple[np.ndarray, np.ndarray, np.ndarray | None]]:
    """For each kind of term: the rows that add one, its times, and any upper ends."""
    delayed, cut = entry > 0, (cutoff < np.inf) & (count > 0)
    failed, right, left = lower == upper, upper == np.inf, lower == 0
    return {
        "failure": (failed, lower, None),
        "right": (right, lower, None),
        "left": (left & ~failed, upper, None),
        "interval": (~(failed | right | left), lower, upper),
        "entry": (delayed & ~cut, entry, None),
        "cutoff": (cut & ~delayed, cutoff, None),
        "window": (delayed & cut, entry, cutoff),
    }


def _times(values: object) -> np.ndarray:
    if np.ma.is_masked(values):
        raise ValueError("the samples have masked values")
    if getattr(values, "dtype", np.dtype(float)).kind in "mMc":
        raise ValueError("the samples must be real numbers; divide durations by their unit")
    try:
        rows = np.array(values, dtype=float, order="C")  # a copy: results read it later
    except (TypeError, ValueError):
        raise ValueError("the samples must be rows of numbers of one length, or Samples") from None
    if rows.ndim != 2 or not rows.size:
        raise ValueError(
            f"expected a 2-D array with one sample a row, but its shape is {rows.shape}"
        )
    if not (rows.min() > 0 and rows.max() < np.inf):
        i, j = np.argwhere(~((rows > 0) & (rows < np.inf)))[0]
        raise ValueError(f"time [{i}, {j}] is {rows[i, j]:g}; it must be positive and finite")
    return rows


@dataclass(frozen=True)
class Batch:
    """``terms`` may hold "failure", "right", "left", "interval" and the `TRUNCATIONS`."""

    size: int
    terms: dict[str, Term]
    samples: Sequence[Sample] | Stack = ()  # the originals, if it was made from Samples

    @staticmethod
    def complete(rows: ArrayLike | Iterable[ArrayLike]) -> Batch:
        times = _times(rows)
        return Batch(len(times), {"failure": Term(times)})

    @staticmethod
    def right_censored(failures: ArrayLike, times: ArrayLike, counts: ArrayLike) -> Batch:
        """Rows of failures, and ``counts`` units withdrawn at each of ``times``."""
        batch = Batch.complete(failures)
        if not np.size(times):
            return batch
        withdrawn = _times(times)
        term = _term(withdrawn, np.broadcast_to(np.asarray(counts, dtype=float), withdrawn.shape))
        return replace(batch, terms=batch.terms | ({"right": term} if term else {}))

    @staticmethod
    def of(samples: Sequence[Sample] | Stack) -> Batch:
        columns = padded(samples)
        count, kinds = columns[2], terms_of_rows(*columns)
        terms = {
            kind: term
            for kind, (chosen, time, end) in kinds.items()
            if chosen.any() and (term := _term(time, count * chosen, end))
        }
        return Batch(len(samples), terms, samples)

    def __len__(self) -> int:
        return self.size

    @property
    def width(self) -> int:
        return sum(term.time.shape[1] for term in self.terms.values())

    @property
    def failures(self) -> np.ndarray:
        """The failure times, one sample a row, as `lifelib.study` offers them to an estimator."""
        term = self.terms.get("failure")
        if term is None or term.weight is not None or term.line is not None:
            raise ValueError("these samples do not each list the same number of single failures")
        times = term.time.view()
        times.flags.writeable = False  # one estimator must not change what the next one sees
        return times

    @property
    def latest(self) -> np.ndarray:
        """The latest time in each sample, not counting cutoffs or the upper ends of intervals."""
        return self.latest_of(*self.terms.keys() - {"cutoff"})

    def earliest_of(self, *kinds: str) -> np.ndarray:
        """The least upper end among these terms in each sample, or infinity."""
        terms = (term for kind, term in self.terms.items() if kind in kinds)
        ends = (term.spread(term.ends.min(axis=1), np.inf) for term in terms)
        return np.min([np.full(self.size, np.inf), *ends], axis=0)

    def latest_of(self, *kinds: str) -> np.ndarray:
        """The greatest lower end among these terms in each sample, or 0."""
        terms = (term for kind, term in self.terms.items() if kind in kinds)
        return np.max([np.zeros(self.size), *(t.spread(t.time.max(axis=1), 0) for t in terms)], 0)

    def total(self, *kinds: str) -> np.ndarray:
        """The units of these kinds in each sample; by default, all its units."""
        chosen = kinds or ("failure", "right", "left", "interval")
        totals = (t.spread(t.total, 0) for kind, t in self.terms.items() if kind in chosen)
        return sum(totals, np.zeros(self.size))

    def take(self, rows: np.ndarray | slice) -> Batch:
        terms = {kind: term.take(rows) for kind, term in self.terms.items()}
        size = len(range(self.size)[rows]) if isinstance(rows, slice) else len(rows)
        kept = {kind: term for kind, term in terms.items() if len(term.time)}
        if not isinstance(rows, slice):
            return Batch(size, kept)
        samples = self.samples
        return Batch(
            size, kept, samples.take(rows) if isinstance(samples, Stack) else samples[rows]
        )

    def divided(self, unit: np.ndarray) -> Batch:
        """The batch with each sample's times in its own ``unit``."""
        terms = {}
        for kind, term in self.terms.items():
            by = (unit if term.line is None else unit[term.line >= 0])[:, None]
            upper = None if term.upper is None else term.upper / by
            terms[kind] = replace(term, time=term.time / by, upper=upper)
        return Batch(self.size, terms)

    def sample(self, row: int) -> Sample:
        if self.samples:
            return self.samples[row]
        terms = self.take(np.array([row])).terms
        time = np.concatenate([term.time[0] for term in terms.values()])
        count = np.concatenate([term.weights[0] for term in terms.values()])
        return Sample(time, np.arange(len(time)) < terms["failure"].time.shape[1], count)

    def thinned(self) -> Batch:
        """A stand-in with about ``4 sqrt(n)`` weighted times a term, and the extreme ones intact.

        With that many, its log-likelihood is off by about the same small amount at any n.
        """
        return Batch(self.size, {kind: _thinned(term) for kind, term in self.terms.items()})


def _thinned(term: Term) -> Term:
    rows, width = term.time.shape
    groups = round(4 * width**0.5)
    if term.upper is not None or width <= 2.2 * groups:
        return term
    if term.weight is None:
        in_order = (term.time[:, :-1] <= term.time[:, 1:]).all()
        time, weight = term.time if in_order else np.sort(term.time, axis=1), term.weights[:1]
    else:
        order = np.argsort(np.where(term.weight > 0, term.time, np.inf), axis=1)
        time, weight = (np.take_along_axis(a, order, axis=1) for a in (term.time, term.weight))
    used, rank = np.count_nonzero(weight, axis=1)[:, None], np.arange(groups)
    extra = (
        np.maximum(used - groups, 0)
        * np.sin(np.clip(rank - 2, 0, groups - 5) / (groups - 5) * np.pi / 2) ** 2
    )
    edges = (rank + extra.round().astype(int) + width * np.arange(rows)[:, None]).ravel()
    first, sizes = time.ravel()[edges], np.diff(edges, append=time.size)
    if term.weight is None:
        with np.errstate(over="ignore"):
            mass, mean = sizes.astype(float), np.add.reduceat(time.ravel(), edges) / sizes
        centre = mean.clip(first, time.ravel()[edges + sizes - 1])  # so that ties stay exact
    else:
        excess = (time.ravel() - np.repeat(first, sizes)) * weight.ravel()
        mass = np.add.reduceat(weight.ravel(), edges)
        centre = first + np.add.reduceat(excess, edges) / np.maximum(mass, 1)
    return Term(centre.reshape(rows, groups), mass.reshape(rows, groups), None, term.line)
