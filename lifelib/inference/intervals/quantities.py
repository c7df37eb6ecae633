"""What an interval can be for, each with a scale on which it has no bounds."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import overload

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lifelib.arrays import Floats, Values
from lifelib.distributions.base import Distribution
from lifelib.distributions.specification import (
    coordinates_of,
    log_cumhazard,
    moved_to,
    reference_time_of,
    specification,
    time_at,
)
from lifelib.fitting.results import Fit, Fits, coordinate_covariance
from lifelib.inference.confidence import Side
from lifelib.inference.goodness.statistics import fitted_distribution
from lifelib.inference.intervals.functions import LINKS, Function, LinkedFunction
from lifelib.samples.columns import column, require
from lifelib.samples.facts import (
    failed_units,
    one_age_fits,
)

_DEPTHS = np.array([100.0, 200.0])  # coordinates between which a finite limit has settled
_STEP = 1e-5  # of a central difference on a linked scale
_LITTLE_LOST = 1e-4  # share of a horizon below which the time lost needs its own integral


@dataclass(frozen=True)
class Quantity:
    """A function of a distribution: ``natural(linked(dist))``, where ``linked`` is unbounded."""

    label: str
    linked: Callable[[Distribution], Values]
    unlink: Callable[[Values], Values]
    parameter: str = ""  # its name, if it is one
    unfailing: float = np.nan  # its value if nothing ever fails
    linear: bool = False  # the linked scale is the natural one, so it has no known size
    subject: Mapping[str, object] = field(default_factory=dict)  # names it in an exported table
    advice: str = "; try method='bootstrap'"  # if the likelihood gives it no interval

    @property
    def rises(self) -> bool:
        """Whether it rises along its linked scale. Survival falls."""
        return bool(self.natural(np.inf) > self.natural(-np.inf))

    @property
    def limits(self) -> tuple[float, float]:
        """The ends of its natural range, in order."""
        least, most = sorted([self.natural(-np.inf), self.natural(np.inf)])
        return least, most

    def slope(self, linked: float) -> float:
        """Of the natural scale against the linked one."""
        rise = self.natural(linked + _STEP) - self.natural(linked - _STEP)
        return 1.0 if self.linear else rise / (2 * _STEP)

    def directions(self, side: Side) -> tuple[int, ...]:
        """The ways to go along the linked scale to find the ends that ``side`` asks for."""
        return (-1, 1) if side == "both" else (1 if (side == "upper") == self.rises else -1,)

    @overload
    def natural(self, linked: float) -> float: ...
    @overload
    def natural(self, linked: Floats) -> Floats: ...
    def natural(self, linked: Values) -> Values:
        with np.errstate(over="ignore"):  # an end of an interval may be infinite
            return self.unlink(linked)

    @overload
    def of(self, fitted: Fit) -> float: ...
    @overload
    def of(self, fitted: Fits) -> Floats: ...
    def of(self, fitted: Fit | Fits) -> Values:
        """The estimate from a fit, or from each of many."""
        if self.parameter:
            return fitted.params[self.parameter]
        if isinstance(fitted, Fit) and (runaway := sole_runaway(fitted)):
            limit = float(runaway.linked(fitted.distribution)) * np.inf
            return self.natural(self.along(fitted, runaway, limit))
        return self.natural(self.linked(fitted.distribution))

    def along(self, fit: Fit, parameter: "Quantity", coordinate: float) -> float:
        """The linked value with one parameter moved to a coordinate, which may be infinite."""
        dist = fitted_distribution(fit)
        moved = np.array(fit.family.parameter_names) == parameter.parameter
        places = np.sign(coordinate) * _DEPTHS if np.isinf(coordinate) else [coordinate] * 2
        near, far = (
            float(self.linked(moved_to(dist, np.where(moved, u, coordinates_of(dist)))))
            for u in places
        )
        settled = np.isinf(far) or math.isclose(far, near, abs_tol=1e-9)
        return far if settled else (far - near) * np.inf


def sole_runaway(fit: Fit) -> Quantity | None:
    """The fit's only free parameter, if it lies at a limit of its range."""
    free = [_parameter(fit, name) for name in fit.params if name not in fit.fixed]
    if len(free) == 1 and free[0].of(fit) in (free[0].natural(-np.inf), free[0].natural(np.inf)):
        return free[0]
    return None


def left_open(
    fit: Fit, name: str | Function, at: ArrayLike | None, survived: ArrayLike | None = None
) -> str:
    """Why the data leave this estimate arbitrary among laws that fit equally well, if they do."""
    sample = fit.sample
    if one_age_fits(sample) and "interior" not in fit.conditions and not sole_runaway(fit):
        lack = "no two units known to differ" if failed_units(sample) else "no failure"
        return (
            f"with {lack}, the data only set bounds on life. For those, use method='profile' "
            "with one free parameter: the exponential, or a Weibull of fixed shape"
        )
    if (
        fit.method == "ml"
        and fit.conditions == ("unidentified",)
        and coordinate_covariance(fit) is None
    ):
        inspected = np.r_[0, sample.lower, sample.upper]
        ages = [np.array(age) for age in (at, survived) if age is not None]
        seen = all(np.isin(age, inspected).all() for age in ages)
        if not (ages and seen and name in ("survival", "cumulative-hazard")):
            return "the units were inspected at too few ages for this model; fix a parameter"
    return ""


def quantities(
    fit: Fit,
    name: str | Function,
    at: ArrayLike | None,
    survived: ArrayLike | None = None,
    link: str | None = None,
) -> list[Quantity]:
    """The quantity called ``name``, at each value of ``at`` and ``survived``."""
    return asked_for(fit.params, partial(_parameter, fit), name, at, survived, link)


def asked_for(
    names: Collection[str],
    parameter: Callable[[str], Quantity],
    name: str | Function,
    at: ArrayLike | None,
    survived: ArrayLike | None,
    link: str | None,
) -> list[Quantity]:
    """`quantities` for any model, whose estimates have ``names``."""
    if callable(name):
        if at is not None or survived is not None:
            raise ValueError("at and survived do not go with a function; put the times inside it")
        return [_function(name, "identity" if link is None else link)]
    if not isinstance(name, str) or (name not in names and name not in _NAMED):
        known = ", ".join(dict.fromkeys([*names, *_NAMED]))
        raise ValueError(f"no interval for {name!r}; choose from {known}, or give a function")
    if link is not None:
        raise ValueError(f"link goes with a function; {name!r} has a scale of its own")
    # A family's own name for a parameter comes first, unless `at` shows that it is not meant.
    is_parameter = name in names and (at is None or name not in _NEED_AT)
    if at is not None and name not in _NEED_AT:
        raise ValueError(f"at goes with {_either(_NEED_AT)}, not with {name!r}")
    if survived is not None and (is_parameter or name not in _CONDITIONAL):
        raise ValueError(f"survived goes with {_either(_CONDITIONAL)}, not with {name!r}")
    if is_parameter:
        return [parameter(name)]
    return [_named(name, *pair) for pair in zip(*_places(name, at, survived), strict=True)]


def _either(names: tuple[str, ...]) -> str:
    return f"{', '.join(map(repr, names[:-1]))} or {names[-1]!r}"


def _places(
    name: str, at: ArrayLike | None, survived: ArrayLike | None
) -> tuple[list[float], list[float]]:
    """``at`` and ``survived``, checked and of one length. The mean has NaN for ``at``."""
    if at is None and name in _NEED_AT:
        example = "at=0.1 for the B10 life" if name == "quantile" else "at=1000, a time"
        raise ValueError(f"an interval for {name!r} needs at, such as {example}")
    places = np.array([np.nan]) if at is None else column(np.atleast_1d(at), "at")
    ages = column(np.atleast_1d(0 if survived is None else survived), "survived")
    if not (len(places) and len(ages)):
        raise ValueError(f"{'survived' if len(places) else 'at'} is empty")
    if len({len(places), len(ages)} - {1}) > 1:
        raise ValueError(f"at has {len(places)} values, but survived has {len(ages)}")
    require((ages >= 0) & (ages < np.inf), "survived is {}; it must be an age, 0 or more", ages)
    places, ages = np.broadcast_arrays(places, ages)
    if name == "quantile":
        require((places > 0) & (places < 1), "at is {}; it must lie between 0 and 1", places)
    elif at is not None:
        require((places > 0) & (places < np.inf), "at is {}; a time must be positive", places)
        require(places > ages, "at is {}; it is an age, and must be later than survived", places)
    return places.tolist(), ages.tolist()


def _named(name: str, at: float, age: float) -> Quantity:
    found = _NAMED[name](at, age)
    label = found.label + f", given survival to {age:g}" * (age > 0)
    subject = {"quantity": name, "at": at if name in _NEED_AT else None, "survived": age or None}
    return replace(found, label=label, subject=subject)


def _mean(_: float, age: float) -> Quantity:
    return Quantity(
        "mean",
        lambda dist: _log(dist.mean_residual_life(age) if age else dist.mean()),
        lambda u: age + np.exp(u),
        unfailing=np.inf,
    )


def _quantile(p: float, age: float) -> Quantity:
    def log_remaining(dist: Distribution) -> Values:
        if not age:
            return _log(dist.ppf(p))
        with np.errstate(invalid="ignore"):  # a refit may have no law
            level = np.logaddexp(log_cumhazard(dist, age), np.log(-np.log1p(-p)))
        return _log(np.maximum(time_at(dist, level) - age, 0))

    return Quantity(f"{p:g} quantile", log_remaining, lambda u: age + np.exp(u), unfailing=np.inf)


def _survival(time: float, age: float) -> Quantity:
    linked = partial(_log_hazard_between, age, time)
    return Quantity(f"survival at {time:g}", linked, lambda u: np.exp(-np.exp(u)), unfailing=1.0)


def _cumulative_hazard(time: float, age: float) -> Quantity:
    linked = partial(_log_hazard_between, age, time)
    return Quantity(f"cumulative hazard at {time:g}", linked, np.exp, unfailing=0.0)


def _log_hazard_between(start: float, end: float, dist: Distribution) -> Values:
    """The log of the hazard that accumulates from one age to another."""
    total = log_cumhazard(dist, end)
    if not start:
        return total
    with np.errstate(invalid="ignore"):  # both may be infinite
        share = -np.expm1(np.minimum(log_cumhazard(dist, start) - total, 0))
    return np.where(np.isinf(total), total, total + _log(share))


def _hazard(time: float, _: float) -> Quantity:
    label = f"hazard at {time:g}"
    return Quantity(label, lambda dist: _log(dist.hazard(time)), np.exp, unfailing=0.0)


def _restricted_mean(horizon: float, _: float) -> Quantity:
    def log_odds(dist: Distribution) -> Values:
        kept = dist.restricted_mean(horizon) / horizon
        lost: Values = 1 - kept
        if np.any(cancelled := lost < _LITTLE_LOST):
            direct = dist.cdf(horizon) - dist.incomplete_moment(1, horizon) / horizon
            lost = np.where(cancelled & (direct > 0), direct, lost)
        return _log(kept) - _log(lost)

    return Quantity(
        f"restricted mean to {horizon:g}",
        log_odds,
        lambda u: horizon * special.expit(u),
        unfailing=horizon,
    )


_NAMED: dict[str, Callable[[float, float], Quantity]] = {
    "mean": _mean,
    "survival": _survival,
    "quantile": _quantile,
    "hazard": _hazard,
    "cumulative-hazard": _cumulative_hazard,
    "restricted-mean": _restricted_mean,
}
_NEED_AT = tuple(name for name in _NAMED if name != "mean")
_CONDITIONAL = ("survival", "cumulative-hazard", "quantile", "mean")


def _function(function: Function, link: str) -> Quantity:
    name = getattr(function, "__name__", "")
    label, linked = name if name.isidentifier() else "function", LinkedFunction(function, link)
    inverse, subject = LINKS[link].inverse, subject_of(label)
    return Quantity(label, linked, inverse, linear=link == "identity", subject=subject)


def subject_of(name: str) -> dict[str, object]:
    return {"quantity": name, "at": None, "survived": None}


def _parameter(fit: Fit, name: str) -> Quantity:
    if name in (fit.fixed or {}):
        raise ValueError(f"{name} was fixed, not estimated, so it has no interval")
    index, reference_time = (
        fit.family.parameter_names.index(name),
        reference_time_of(fitted_distribution(fit)),
    )
    value = partial(specification(fit.family).domains[name].value, reference_time=reference_time)
    return Quantity(
        name, lambda dist: coordinates_of(dist)[..., index], value, name, subject=subject_of(name)
    )


def _log(value: Values) -> Values:
    with np.errstate(divide="ignore"):
        return np.log(value)
