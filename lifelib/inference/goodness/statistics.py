"""Goodness-of-fit statistics for one sample, or for many complete ones at once."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lifelib.arrays import Values
from lifelib.distributions.base import Distribution
from lifelib.distributions.families import Exponential
from lifelib.fitting.results import Fit, laws_of, optimum_of
from lifelib.inference.goodness.discrepancy import Columns, censored_statistics
from lifelib.samples.columns import Floats
from lifelib.samples.facts import (
    columns_of,
    summary_of,
)
from lifelib.samples.sample import Sample, as_sample
from lifelib.tables import Records, Table, Tabular

TITLES = {
    "W2": "Cramér–von Mises",
    "U2": "Watson",
    "A2": "Anderson–Darling",
    "D": "Kolmogorov–Smirnov",
    "D+": "Kolmogorov–Smirnov, data above",
    "D-": "Kolmogorov–Smirnov, data below",
    "FC1": "characteristic function, normal weight",
    "FC2": "characteristic function, Fejér weight",
    "W*": "Chen–Balakrishnan W",
    "A*": "Chen–Balakrishnan A",
}
CENSORED_NOTE = (
    "The goodness-of-fit statistics allow for censoring and truncation, so the usual tables of "
    "critical values do not apply."
)
MOST_UNITS = 5_000_000  # the statistics list every unit, so counts must not make that huge
_SERIES_TERMS = 14  # of exp(uv) with |uv| <= 1/4; the next is below 1e-19
Statistics = Mapping[str, Callable[[Floats], ArrayLike]]  # a user's own, of the sorted cdf
_Value = TypeVar("_Value", bound=Values)


@dataclass(frozen=True, eq=False, repr=False)
class Goodness(Tabular, Mapping[str, _Value]):
    """Goodness-of-fit statistics by name: floats for one sample, arrays for many.

    Attributes
    ----------
    n : int
        The size of each sample.
    """

    _statistics: dict[str, _Value]
    n: int
    _is_complete: bool = True

    @property
    def ks_p_value(self) -> _Value:
        """The exact p-value of ``D`` for a distribution chosen before the data were seen.

        It is too large when parameters were estimated from the same data: use ``bootstrap``.
        It exists only for a complete sample.
        """
        if not self._is_complete:
            raise ValueError("this p-value is valid only for a complete sample: use bootstrap")
        from scipy.stats import kstwo  # slow to import, and seldom needed

        return kstwo.sf(self["D"], self.n)

    def __getitem__(self, name: str) -> _Value:
        return self._statistics[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._statistics)

    def __len__(self) -> int:
        return len(self._statistics)

    def _records(self) -> Records:
        if not np.ndim(self["D"]):
            return [{"statistic": name, "value": value} for name, value in self.items()]
        rows = zip(*(np.ravel(values).tolist() for values in self.values()), strict=True)
        return [dict(zip(self, row, strict=True)) for row in rows]

    def _table(self) -> Table:
        many = np.ndim(self["D"]) > 0
        rows = [["", "median" if many else "value"]]
        rows += [[f"{name} ({TITLES[name]})", f"{np.median(self[name]):.5g}"] for name in self]
        if many:
            return Table(f"Goodness of fit of {np.size(self['D'])} samples of {self.n}", rows)
        if not self._is_complete:
            notes = [CENSORED_NOTE, "For p-values, use lifelib.bootstrap."]
            return Table(f"Goodness of fit of a sample of {self.n}", rows, notes)
        note = f"D has p = {self.ks_p_value:.3g} if no parameter was estimated from these data."
        return Table(f"Goodness of fit of a sample of {self.n}", rows, [note])


@overload
def goodness_of_fit(model: Fit | Distribution, sample: Sample | None = None) -> Goodness[float]: ...
@overload
def goodness_of_fit(model: Fit | Distribution, sample: ArrayLike) -> Goodness[Values]: ...
def goodness_of_fit(
    model: Fit | Distribution, sample: Sample | ArrayLike | None = None
) -> Goodness:
    """Statistics that measure how far a sample lies from a distribution.

    Parameters
    ----------
    model : Fit or Distribution
        A regression measures each unit against its own law. For many samples, the
        ``distribution`` of ``fit_many`` gives each its own parameters.
    sample : Sample or array_like, optional
        By default the sample of the fit. A 2-D array holds one complete sample a row.

    Returns
    -------
    Goodness
        A mapping with ``W2`` (Cramér–von Mises), ``U2`` (Watson), ``A2`` (Anderson–Darling),
        ``D`` (Kolmogorov–Smirnov), its halves ``D+`` and ``D-`` (the empirical cdf above and
        below the model), ``FC1`` and ``FC2``, and Chen and Balakrishnan's ``W*`` and ``A*``.
        Its ``ks_p_value`` is the exact p-value of ``D`` with no allowance for estimation.
        A censored or truncated sample has ``W2``, ``A2``, ``D``, ``D+`` and ``D-`` alone, and
        gets its p-values from `bootstrap`.

    Notes
    -----
    A censored unit enters the empirical cdf spread over the ages at which it may have failed, in
    proportion to the distribution. So ``D`` is not the distance to the Kaplan–Meier estimate.

    FC is n times the weighted squared distance between the empirical characteristic function of
    the values F(x) and that of the uniform law. The weight is the standard normal density for
    ``FC1``, and (1 - cos t) / (pi t^2) for ``FC2``, which makes it exactly twice ``W2``.
    ``W*`` and ``A*`` are NaN where the normal scores have no finite, positive variance.

    Examples
    --------
    >>> law = lifelib.Exponential(scale=1)
    >>> round(lifelib.goodness_of_fit(law, law.ppf([0.25, 0.5, 0.75]))["D"], 6)
    0.25
    """
    if isinstance(model, Fit) and sample is None:
        return Goodness(observed_statistics(model), model.sample.n, model.sample.is_complete)
    if isinstance(model, Fit):
        if model.coef:
            raise ValueError("a regression is measured on its own sample, which has its covariates")
        model = laws_of(model)
    if not isinstance(model, Distribution) or sample is None:
        raise ValueError("goodness_of_fit takes a fit, or a distribution and a sample")
    if isinstance(sample, Sample) and not sample.is_complete:
        if any(np.ndim(value) for value in model.params.values()):
            raise ValueError("a censored or truncated sample needs one distribution, not an array")
        of_one = censored_statistics(model, [columns_of(sample)])
        one = {name: float(values[0]) for name, values in of_one.items()}
        return Goodness(one, sample.n, _is_complete=False)
    times = _sorted_times(sample)
    found = statistics(model.logcdf(times), model.logsf(times))
    plain = {name: value if np.ndim(value) else float(value) for name, value in found.items()}
    return Goodness(plain, times.shape[-1])


def observed_statistics(fit: Fit, extra: Statistics | None = None) -> dict[str, float]:
    """Those of a fit to its own sample. Any ``extra`` ones need a complete sample."""
    sample, laws = fit.sample, laws_of(fit)
    if fit.coef:
        found = regression_statistics([fit], sample.is_complete, extra)
    elif sample.is_complete:
        times = _sorted_times(sample)[None]
        found = statistics(laws.logcdf(times), laws.logsf(times), extra)
    else:
        found = censored_statistics(laws, [columns_of(sample)])
    return {name: float(values[0]) for name, values in found.items()}


def headline(fit: Fit, observed: Mapping[str, float]) -> str:
    """The statistic to judge by: A2, which weighs the tails, or W2 where A2 means nothing.

    A threshold on the first failure makes A2 infinite. The limit at a boundary can be such a law,
    and A2 then tells only how near to it the search stopped.
    """
    return "A2" if np.isfinite(observed["A2"]) and "boundary" not in fit.conditions else "W2"


def regression_statistics(
    fits: Sequence[Fit], is_complete: bool, extra: Statistics | None = None
) -> dict[str, Floats]:
    """Those of each fit. Under a right model, each unit's own cumulative hazard is exponential."""
    if not is_complete:
        return censored_statistics(Exponential(scale=1), [_as_hazards(fit) for fit in fits])
    tails = []
    for fit in fits:
        require_complete(sample := fit.sample)
        laws = laws_of(fit)
        both = np.array([laws.logcdf(sample.lower), laws.logsf(sample.lower)])
        both = both.repeat(sample.count.astype(np.int64), axis=1)
        tails.append(both[:, np.argsort(both[0] - both[1])])
    logcdf, logsf = np.stack(tails, axis=1)
    return statistics(logcdf, logsf, extra)


def _as_hazards(fit: Fit) -> Columns:
    """The sample with each age as its row's cumulative hazard. Certain rows tell nothing."""
    laws, told = laws_of(fit), ~optimum_of(fit).certain
    lower, upper, count, entry, cutoff = columns_of(fit.sample)
    ages = np.array([lower, upper, entry, cutoff])
    lower, upper, entry, cutoff = np.where(ages < np.inf, laws.cumhazard(ages), np.inf)[:, told]
    return lower, upper, count[told], entry, cutoff


def require_complete(sample: Sample) -> None:
    """Refuse a sample that has no list of failure times, or whose list would not fit in memory."""
    if not sample.is_complete:
        raise ValueError(
            f"statistics of the sorted times are valid only for a complete sample, not for "
            f"{summary_of(sample)}"
        )
    if sample.n > MOST_UNITS:
        raise ValueError(f"goodness of fit takes up to {MOST_UNITS:,} units, not {sample.n:,}")


def _sorted_times(data: Sample | ArrayLike) -> Floats:
    if not isinstance(data, Sample) and np.ndim(data) == 2:
        return np.sort(Sample(np.ravel(data)).times.reshape(np.shape(data)))
    sample = as_sample(data)
    require_complete(sample)
    return np.sort(sample.times)


def statistics(logcdf: Floats, logsf: Floats, extra: Statistics | None = None) -> dict[str, Floats]:
    """Every statistic, from log F and log S at the sorted times along the last axis."""
    n = logcdf.shape[-1]
    u = np.exp(logcdf)
    gap = u - np.arange(0.5, n) / n
    w2 = _cramer_von_mises(u)
    above, below = 0.5 / n - gap.min(axis=-1), 0.5 / n + gap.max(axis=-1)
    scores = _standard_scores(logcdf, logsf)
    normal_logcdf, normal_logsf = special.log_ndtr(scores), special.log_ndtr(-scores)
    found = {
        "W2": w2,
        "U2": w2 - n * gap.mean(axis=-1) ** 2,
        "A2": _anderson_darling(logcdf, logsf),
        "D": np.maximum(above, below),
        "D+": above,
        "D-": below,
        "FC1": _normal_weight_distance(u),
        "FC2": 2 * w2,
        "W*": _cramer_von_mises(np.exp(normal_logcdf)) * (1 + 0.5 / n),
        "A*": _anderson_darling(normal_logcdf, normal_logsf) * (1 + 0.75 / n + 2.25 / n**2),
    }
    for name, statistic in (extra or {}).items():
        found[name] = np.asarray(statistic(u), dtype=float)
        if found[name].shape != u.shape[:-1]:
            raise ValueError(f"the statistic {name!r} must give one number for each row")
    return found


def _cramer_von_mises(u: Floats) -> Floats:
    n = u.shape[-1]
    return ((u - np.arange(0.5, n) / n) ** 2).sum(axis=-1) + 1 / (12 * n)


def _anderson_darling(logcdf: Floats, logsf: Floats) -> Floats:
    n = logcdf.shape[-1]
    return -n - ((logcdf + logsf[..., ::-1]) * np.arange(1, 2 * n, 2)).mean(axis=-1)


def _standard_scores(logcdf: Floats, logsf: Floats) -> Floats:
    """Normal scores, each taken from its nearer tail, with mean 0 and variance 1."""
    scores = np.copysign(special.ndtri_exp(np.minimum(logcdf, logsf)), logcdf - logsf)
    defined = np.isfinite(scores).all(axis=-1) & (scores[..., 0] < scores[..., -1])
    scores = np.where(defined[..., None], scores, np.nan)
    scores -= scores.mean(axis=-1, keepdims=True)
    return scores / np.sqrt((scores**2).sum(axis=-1, keepdims=True) / (scores.shape[-1] - 1))


def _normal_weight_distance(u: Floats) -> Floats:
    # The weight gives the kernel exp(-(u - v)^2 / 2). Expanding its factor exp(uv) about the
    # middle turns the double sum over the sample into a few single ones, with nothing to cancel.
    distance = sum(
        (feature.mean(axis=-1) - expected) ** 2
        for feature, expected in zip(_features(u), _uniform_features(), strict=True)
    )
    return u.shape[-1] * distance


def _features(u: Floats) -> Iterator[Floats]:
    v = u - 0.5
    feature = np.exp(-(v**2) / 2)
    for k in range(1, _SERIES_TERMS + 1):
        yield feature
        feature = feature * v * k**-0.5


@cache
def _uniform_features() -> list[float]:
    nodes, weights = np.polynomial.legendre.leggauss(20)
    return [float(weights @ feature) / 2 for feature in _features((nodes + 1) / 2)]


def statistic_form(sample: Sample, decimals: int) -> str:
    """The format of a statistic. Heavy censoring makes them all too small for fixed decimals."""
    return f".{decimals}f" if sample.is_complete else f"#.{decimals}g"


def rounding_notes(sample: Sample) -> list[str]:
    """A warning if one tie alone takes the K-S distance about half way to its critical value."""
    failed = sample.lower == sample.upper
    times, which = np.unique(sample.lower[failed], return_inverse=True)
    tied = np.bincount(which, sample.count[failed])
    if tied.max(initial=0) <= max(3, np.sqrt(tied.sum())):
        return []
    return [
        f"{tied.max():.0f} units fail at exactly {times[tied.argmax()]:g}. Rounded times inflate "
        "the goodness-of-fit statistics and can bias the estimates: give them as intervals."
    ]
