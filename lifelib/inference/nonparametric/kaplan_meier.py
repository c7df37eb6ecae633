"""The Kaplan–Meier estimate as numbers, with Greenwood's errors."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from lifelib.arrays import Floats, Scalar, Values
from lifelib.inference.confidence import Interval, critical_value
from lifelib.inference.nonparametric.estimate import blind_spots, risk_sets
from lifelib.inference.nonparametric.steps import (
    LEVEL_WITH,
    Steps,
    first_below,
    shaped_as,
    shares_from,
    times_from,
)
from lifelib.samples.columns import require
from lifelib.samples.facts import summary_of
from lifelib.samples.sample import Sample, as_sample
from lifelib.tables import Records, Table, figure

_Value = TypeVar("_Value", bound=Values)


@dataclass(frozen=True, eq=False, repr=False)
class GreenwoodInterval(Interval[_Value]):
    """An `Interval` that also has Greenwood's standard error.

    Attributes
    ----------
    se : float or numpy.ndarray
    """

    se: _Value = field(kw_only=True)

    def __repr__(self) -> str:
        lines = super().__repr__().splitlines()
        for row, se in enumerate(np.atleast_1d(self.se)):
            lines[row] += f", standard error {se:.4g}"
        return "\n".join(lines)

    def _table(self) -> Table:
        table = super()._table()
        errors = ["standard error", *(figure(se, ".4g") for se in np.atleast_1d(self.se))]
        return table._replace(rows=[[*row, se] for row, se in zip(table.rows, errors, strict=True)])

    def _records(self) -> Records:
        errors = np.atleast_1d(self.se).tolist()
        return [{**row, "se": se} for row, se in zip(super()._records(), errors, strict=True)]


@dataclass(frozen=True, eq=False, repr=False)
class KaplanMeier(Steps):
    """The result of `lifelib.kaplan_meier`: a table with a row for each time of failure.

    Attributes
    ----------
    times, at_risk, failures : numpy.ndarray
        A unit that was censored at a time of failure is at risk then.
    survival, se : numpy.ndarray
        The estimate from each time until the next, and Greenwood's standard error.
    lower, upper : numpy.ndarray
        Pointwise limits at ``level``, symmetric on the log(-log) scale. Where the estimate is 0,
        ``se`` and ``upper`` are NaN.
    start, end : float
        The estimate is conditional on survival to ``start``. It is unknown after ``end``, the last
        time at which a unit was seen, unless it has reached 0.
    level : float
    sample : Sample
    note : str
        Anything that qualifies the estimate.
    """

    sample: Sample
    times: Floats
    at_risk: NDArray[np.int64]
    failures: NDArray[np.int64]
    survival: Floats
    se: Floats
    lower: Floats
    upper: Floats
    level: float
    start: float
    end: float
    note: str

    @overload
    def sf(self, t: Scalar) -> float: ...
    @overload
    def sf(self, t: ArrayLike) -> Floats: ...
    def sf(self, t: ArrayLike) -> Values:
        """The estimate at any time; NaN where it is unknown."""
        return shaped_as(t, self._read(times_from(t), self.survival, 1))

    @overload
    def at(self, t: Scalar) -> GreenwoodInterval[float]: ...
    @overload
    def at(self, t: ArrayLike) -> GreenwoodInterval[Floats]: ...
    def at(self, t: ArrayLike) -> GreenwoodInterval:
        """The estimate at any time, with its standard error and limits."""
        times = times_from(t)
        before = [(self.survival, 1), (self.lower, np.nan), (self.upper, 1), (self.se, np.nan)]
        values = np.array([self._read(times, *each) for each in before])
        notes = [self._unknown] * bool(np.isnan(values[0]).any())
        if np.isin(values[0], [0, 1]).any():
            notes.append("Greenwood's formula says nothing of an estimate of 0 or 1.")
        estimate, lower, upper, se = (shaped_as(t, row) for row in values)
        labels, subjects = self._named("survival", "survival at {:g}", times)
        shared = self.level, "log-log", self._with(notes), labels
        return GreenwoodInterval(estimate, lower, upper, *shared, _subjects=subjects, se=se)

    @overload
    def quantile(self, p: Scalar) -> Interval[float]: ...
    @overload
    def quantile(self, p: ArrayLike) -> Interval[Floats]: ...
    def quantile(self, p: ArrayLike) -> Interval:
        """The time by which a share ``p`` has failed, with Brookmeyer and Crowley's limits.

        The limits are the times at which those of the survival first reach 1 - p. Where the curve
        runs level at 1 - p, the estimate is the middle of that stretch, as in R. An estimate that
        the curve never reaches is NaN, and an upper limit that the data do not set is infinite.
        """
        shares = shares_from(p)

        def crossing(curve: Floats, margin: float, never: float) -> Floats:
            index = first_below(np.nan_to_num(curve, nan=1), 1 - shares + margin)
            return np.append(self.times, never)[index]

        reaches = crossing(self.survival, LEVEL_WITH, np.nan)
        leaves = crossing(self.survival, -LEVEL_WITH, self.end)
        values = (
            (reaches + leaves) / 2,
            crossing(self.lower, 0, self.end if len(self.times) else np.nan),
        )
        estimate, lower = (shaped_as(p, row) for row in values)
        upper = shaped_as(p, crossing(self.upper, 0, np.inf))
        notes = []
        if np.isnan(reaches).any():
            notes.append(f"Too few units had failed by {self.end:g} to give an estimate.")
        if np.isin(lower, self.times[:1]).any():
            notes.append(
                "A lower limit at the first failure is no bound: the truth may lie earlier."
            )
        note = self._with(notes)
        labels, subjects = self._named("quantile", "{:g} quantile", shares)
        return Interval(
            estimate, lower, upper, self.level, "log-log", note, labels, "both", subjects
        )

    def median(self) -> Interval[float]:
        """The `quantile` at 0.5."""
        return self.quantile(0.5)

    @overload
    def restricted_mean(self, t: Scalar) -> GreenwoodInterval[float]: ...
    @overload
    def restricted_mean(self, t: ArrayLike) -> GreenwoodInterval[Floats]: ...
    def restricted_mean(self, t: ArrayLike) -> GreenwoodInterval:
        """The mean of min(T, t), which is the area under the curve up to the horizon ``t``.

        The limits are symmetric in the logit of its share of the horizon, as by `lifelib.interval`.
        """
        horizons = times_from(t)
        problem = f"t is {{}}; the horizon must be finite, and later than {self.start:g}"
        require((horizons > self.start) & (horizons < np.inf), problem, horizons)
        if np.isnan(self.sf(horizons)).any():
            raise ValueError(f"the horizon {horizons.max():g} is too late. {self._unknown}")
        kept, lost, se = np.reshape([self._areas(horizon) for horizon in horizons], (-1, 3)).T
        span, note = horizons - self.start, "With no spread in the data, there are no limits."
        with np.errstate(divide="ignore", invalid="ignore"):  # no time may have been lost
            reach = np.where(
                se > 0, critical_value(self.level) * se * (1 / kept + 1 / lost), np.nan
            )
            ends = [span * special.expit(np.log(kept / lost) + way * reach) for way in (-1, 1)]
        estimate, lower, upper = (shaped_as(t, self.start + row) for row in (kept, *ends))
        labels, subjects = self._named("restricted-mean", "restricted mean to {:g}", horizons)
        shared = self.level, "wald", self._with([note] * (not se.all())), labels
        return GreenwoodInterval(
            estimate, lower, upper, *shared, _subjects=subjects, se=shaped_as(t, se)
        )

    def _areas(self, horizon: float) -> tuple[float, float, float]:
        """The areas under and over the curve from its start, and their standard error."""
        widths = np.diff(np.minimum(np.r_[self.start, self.times, horizon], horizon))
        heights = np.append(1, self.survival)
        remaining = np.cumsum((widths * heights)[::-1])[::-1]
        terms = _greenwood_terms(self.at_risk.astype(float), self.failures.astype(float))
        se = remaining[0] * np.sqrt((remaining[1:] / remaining[0]) ** 2 @ terms)
        return remaining[0], widths @ (1 - heights), se

    def _read(self, times: Floats, values: Floats, first: float) -> Floats:
        found = np.append(first, values)[np.searchsorted(self.times, times, side="right")]
        return np.where((times <= self.end) | (0 in self.survival[-1:]), found, np.nan)

    @property
    def _unknown(self) -> str:
        return f"The curve is unknown after {self.end:g}, when the last unit was censored."

    def _with(self, notes: list[str]) -> str:
        return " ".join([self.note, *notes]).strip()

    def _named(self, name: str, label: str, places: Floats) -> tuple[list[str], Records]:
        subjects = [
            {"quantity": name, "at": at, "survived": self.start or None} for at in places.tolist()
        ]
        return [label.format(at) for at in places], subjects

    def _columns(self) -> Mapping[str, Floats | NDArray[np.int64]]:
        names = "at_risk", "failures", "survival", "se", "lower", "upper"
        return {"time": self.times} | {name: getattr(self, name) for name in names}

    def _title(self) -> str:
        return f"Kaplan–Meier estimate from {summary_of(self.sample)}"

    def _notes(self) -> list[str]:
        limits = f"Greenwood's standard errors, and pointwise {100 * self.level:g}% log-log limits."
        return [limits, *[self.note] * bool(self.note)]


def kaplan_meier(
    sample: Sample | ArrayLike, *, level: float = 0.95, survived: float = 0
) -> KaplanMeier:
    """The Kaplan–Meier estimate of survival, which assumes no model.

    Parameters
    ----------
    sample : Sample or array_like
        Failures and right-censored units, with any counts and delayed entry. For other censoring,
        or for cutoffs, use `turnbull`.
    level : float
        The confidence level of all its limits.
    survived : float
        Consider only units that have reached this age. With delayed entry, that can skip an early
        stretch in which few were at risk. Times are still ages.

    Returns
    -------
    KaplanMeier
        A table, with ``sf``, ``at``, ``quantile``, ``median`` and ``restricted_mean``.

    Examples
    --------
    >>> curve = lifelib.kaplan_meier(lifelib.Sample([2, 3, 5, 8, 9], event=[1, 0, 1, 1, 0]))
    >>> curve.survival.round(4)  # 4/5, then times 2/3, then times 1/2
    array([0.8   , 0.5333, 0.2667])
    >>> curve.restricted_mean(8).estimate  # 2 + 3 (4/5) + 3 (8/15)
    6.0
    """
    sample, z = as_sample(sample), critical_value(level)
    right_censored = (sample.lower == sample.upper) | np.isinf(sample.upper)
    if not right_censored.all() or np.isfinite(sample.cutoff).any():
        raise ValueError(
            "the Kaplan–Meier estimate is for failures and right-censored units with no cutoff, "
            f"not for {summary_of(sample)}; use lifelib.turnbull"
        )
    end = float(sample.lower.max())
    if np.ndim(survived) or not 0 <= survived < end:
        raise ValueError(f"survived must be one age, from 0 to below {end:g}, not {survived!r}")
    seen = sample.lower > np.maximum(sample.entry, survived)
    if not seen.any():
        raise ValueError("no unit was watched for any length of time")
    watched = Sample.from_intervals(
        sample.lower[seen],
        sample.upper[seen],
        sample.count[seen],
        np.maximum(sample.entry[seen], survived),
    )
    start, end = float(watched.entry.min()), float(watched.lower.max())
    times, at_risk, failures = risk_sets(watched)
    survival = np.cumprod((at_risk - failures) / at_risk, dtype=np.float64)
    spread = np.where(survival > 0, np.sqrt(np.cumsum(_greenwood_terms(at_risk, failures))), np.nan)
    with np.errstate(divide="ignore"):  # the estimate may reach 0
        cumhazard = -np.cumsum(np.log1p(-failures / at_risk))
    lower, upper = (np.exp(-cumhazard * np.exp(way * z * spread / cumhazard)) for way in (1, -1))
    lower[survival == 0] = 0
    notes = [f"All is conditional on survival to {start:g}."] * (start > 0)
    notes += blind_spots(watched, start, times[survival == 0].min(initial=np.inf))
    counts = at_risk.astype(np.int64), failures.astype(np.int64)
    columns = times, *counts, survival, survival * spread, lower, upper
    return KaplanMeier(sample, *columns, level, start, end, " ".join(notes))


def _greenwood_terms(at_risk: Floats, failures: Floats) -> Floats:
    """What each time adds to the variance of log survival; 0 where no unit is left."""
    left = at_risk - failures
    return np.divide(failures / at_risk, left, out=np.zeros_like(left), where=left > 0)
