"""Confidence intervals: the one entry point to every method."""

from functools import partial
from typing import cast, overload

import numpy as np
from numpy.typing import ArrayLike

from lifelib.arrays import Floats, Scalar
from lifelib.fitting.covariates.results import Regression
from lifelib.fitting.results import Fit
from lifelib.inference.confidence import CAVEATS, Interval, Side, critical_value
from lifelib.inference.goodness.statistics import fitted_distribution
from lifelib.inference.intervals.bca import bootstrap_intervals
from lifelib.inference.intervals.functions import Function
from lifelib.inference.intervals.predictions import (
    OfEstimates,
    Request,
    Setting,
    regression_intervals,
)
from lifelib.inference.intervals.quantities import Quantity, left_open, quantities, sole_runaway
from lifelib.inference.intervals.region import profile_interval
from lifelib.inference.intervals.studentised import error_quantiles
from lifelib.inference.intervals.wald import plain_interval, require_identified, wald_interval
from lifelib.parallel.runner import Jobs
from lifelib.parallel.seeds import Seed
from lifelib.samples.facts import failed_units, one_age_fits

_METHODS = ("wald", "plain", "profile", "bootstrap")
_CERTAINTY = -1e-3  # a log-likelihood above this stands for a probability of 1


@overload
def interval(
    fit: Fit | Regression,
    quantity: str | Function | OfEstimates,
    at: Scalar | None = None,
    *,
    method: str = ...,
    level: float = ...,
    side: Side = ...,
    survived: Scalar | None = ...,
    link: str | None = ...,
    covariates: Setting | None = ...,
    minus: Setting | None = ...,
    over: Setting | None = ...,
    resamples: int = ...,
    seed: Seed = ...,
    jobs: Jobs = ...,
) -> Interval[float]: ...
@overload
def interval(
    fit: Fit | Regression,
    quantity: str | Function | OfEstimates,
    at: ArrayLike | None = None,
    *,
    method: str = ...,
    level: float = ...,
    side: Side = ...,
    survived: ArrayLike | None = ...,
    link: str | None = ...,
    covariates: Setting | None = ...,
    minus: Setting | None = ...,
    over: Setting | None = ...,
    resamples: int = ...,
    seed: Seed = ...,
    jobs: Jobs = ...,
) -> Interval[Floats]: ...
def interval(
    fit: Fit | Regression,
    quantity: str | Function | OfEstimates,
    at: ArrayLike | None = None,
    *,
    method: str = "wald",
    level: float = 0.95,
    side: Side = "both",
    survived: ArrayLike | None = None,
    link: str | None = None,
    covariates: Setting | None = None,
    minus: Setting | None = None,
    over: Setting | None = None,
    resamples: int = 2000,
    seed: Seed = 0,
    jobs: Jobs = None,
) -> Interval:
    """A confidence interval, or a one-sided bound, for a parameter or anything that they decide.

    Parameters
    ----------
    fit : Fit or Regression
        Of a sample with any censoring or truncation.
    quantity : str or callable
        The name of a parameter; "mean", "quantile", "survival", "hazard", "cumulative-hazard" or
        "restricted-mean"; or a smooth function that takes one distribution and gives one number.
        For a regression, also a term, which stands for its coefficient. There a function with no
        ``covariates`` takes a dict of the parameters and coefficients.
    at : float or array_like
        The share failed for "quantile", so 0.1 is the B10 life. The horizon for
        "restricted-mean". The time for "survival", "hazard" and "cumulative-hazard".
    method : {"wald", "profile", "bootstrap", "plain"}
        "wald" is symmetric on a scale with no bounds: log, logit, or log(-log) for survival.
        "profile" inverts the likelihood-ratio test. "bootstrap" is the bias-corrected and
        accelerated (BCa) interval of refits, resampled as by ``bootstrap``. These three stay inside
        the natural range. "plain" is estimate ± z se, as papers print it, and may leave it.
    level : float
        The confidence level.
    side : {"both", "lower", "upper"}
        "lower" gives a lower bound, and leaves the upper end at the limit of the natural range.
    survived : float or array_like, optional
        Consider only units that have reached this age, for "survival", "cumulative-hazard",
        "quantile" or "mean". Times are still ages: subtract ``survived`` for the life that remains.
    link : {"identity", "log", "logit"}, optional
        For a function, the scale on which "wald" is symmetric, which also sets the natural range.
        The default, "identity", assumes nothing. Prefer "log" for a function that is always
        positive, and "logit" for a probability.
    covariates : dict, optional
        For a regression, one value of each covariate. The quantity is that of the law there.
    minus, over : dict, optional
        Other values of the covariates, to ask for the difference from the quantity there, or for
        the ratio to it.
    resamples, seed, jobs
        For the bootstrap. That of a regression is studentised, and needs a regular maximum.

    Returns
    -------
    Interval
        With ``estimate``, ``lower``, ``upper`` and ``note``.

    Raises
    ------
    ValueError
        If the method is not valid for the fit; the message says what to use. Also if the function
        raises an error or returns no number.

    Examples
    --------
    >>> fit = lifelib.fit("exponential", [2, 5, 9, 24])
    >>> lifelib.interval(fit, "mean")  # 10 exp(±1.96 / 2)
    mean: 10, 95% Wald interval 3.7532 to 26.644
    >>> lifelib.interval(fit, "survival", at=12, survived=10, side="lower")
    survival at 12, given survival to 10: 0.81873, 95% Wald lower bound 0.63432
    >>> lifelib.interval(fit, lambda law: law.var(), link="log")  # 100 exp(±1.96)
    function: 100, 95% Wald interval 14.086 to 709.91
    """
    if method not in _METHODS:
        raise ValueError(f"unknown method {method!r}; choose from {', '.join(_METHODS)}")
    z = critical_value(level, side)
    several = any(np.ndim(place) for place in (at, survived) if place is not None)
    if isinstance(fit, Regression):
        asked = Request(quantity, at, survived, link, covariates, minus, over)
        refits = partial(error_quantiles, fit, resamples, seed, jobs)
        wanted, estimates, ends, notes = regression_intervals(fit, asked, method, z, side, refits)
    elif not (covariates is minus is over is None):
        raise ValueError("covariates, minus and over go with the result of lifelib.regress")
    else:
        quantity = cast(str | Function, quantity)
        wanted, estimates = _estimates(fit, quantity, at, survived, link, method)
        notes = [CAVEATS[condition] for condition in fit.conditions if condition in CAVEATS]
        if side != "both" and not failed_units(fit.sample) and fit.loglik > _CERTAINTY:
            # The likelihood is the chance of no failure, which is the p-value of an exact test.
            z = np.sqrt(-2 * np.log1p(-level))
            chance = f"{100 * (1 - level):g}%"
            notes = [f"The bound is exact: there, the chance of no failure is {chance}."]
        if method == "bootstrap":
            ends, note = bootstrap_intervals(fit, wanted, z, resamples, seed, jobs)
            notes += [note] if note else []
        elif method == "profile":
            ends = [profile_interval(fit, each, z, side) for each in wanted]
        else:
            by_delta_method = wald_interval if method == "wald" else plain_interval
            ends = [by_delta_method(fit, each, z) for each in wanted]
    if quantity == "mean" and np.min(ends) == np.inf:  # yet a limit, as with no cure, may have one
        raise ValueError("the mean is infinite under this fit and those near it; use a quantile")
    values = np.vstack([estimates, _opened(wanted, ends, side).T])
    estimate, lower, upper = values if several else values[:, 0].tolist()
    labels, subjects = [each.label for each in wanted], [each.subject for each in wanted]
    return Interval(estimate, lower, upper, level, method, " ".join(notes), labels, side, subjects)


def _estimates(
    fit: Fit,
    quantity: str | Function,
    at: ArrayLike | None,
    survived: ArrayLike | None,
    link: str | None,
    method: str,
) -> tuple[list[Quantity], list[float]]:
    """What is asked for, and its estimates; a ValueError if the fit can give it no interval."""
    fitted_distribution(fit)
    if not np.isfinite(fit.loglik):
        raise ValueError(f"this fit has no maximum to build an interval on. {fit.message}")
    wanted = quantities(fit, quantity, at, survived, link)
    if reason := left_open(fit, quantity, at, survived):
        raise ValueError(reason)
    if method != "profile" and one_age_fits(fit.sample) and sole_runaway(fit):
        raise ValueError("these data only set a bound on life, which needs method='profile'")
    estimates = [each.of(fit) for each in wanted]
    if callable(quantity):
        if np.isnan(estimates[0]):
            raise ValueError(f"the function gives nan, not a number, at {fit.distribution!r}")
        require_identified(fit, wanted[0])
    elif (
        (name := wanted[0].parameter) and fit.se[name] is None and "unidentified" in fit.conditions
    ):
        raise ValueError(
            f"{name} has no interval, though survival, quantiles and the mean do. {fit.message}"
        )
    return wanted, estimates


def _opened(wanted: list[Quantity], ends: list[tuple[float, float]], side: Side) -> Floats:
    """The ends in order, with the limit of the natural range for one that ``side`` leaves open."""
    is_open = [side == "upper", side == "lower"]
    return np.where(is_open, [each.limits for each in wanted], np.sort(ends))
