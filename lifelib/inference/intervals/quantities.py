"""What an interval can be for, each with a scale on which it has no bounds."""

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
    log_cumhazard,
    time_at,
)
from lifelib.inference.confidence import Side
from lifelib.inference.intervals.functions import LINKS, Function, LinkedFunction
from lifelib.output import listed
from lifelib.samples.columns import column, require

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


def asked_for(
    names: Collection[str],
    parameter: Callable[[str], Quantity],
    name: str | Function,
    at: ArrayLike | None,
    survived: ArrayLike | None,
    link: str | None,
) -> list[Quantity]:
    """The quantity called ``name``, at each value of ``at`` and ``survived``.

    ``parameter`` gives one of the model's own estimates, which have ``names``.
    """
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
        raise ValueError(f"at goes with {listed(map(repr, _NEED_AT), 'or')}, not with {name!r}")
    if survived is not None and (is_parameter or name not in _CONDITIONAL):
        raise ValueError(
            f"survived goes with {listed(map(repr, _CONDITIONAL), 'or')}, not with {name!r}"
        )
    if is_parameter:
        return [parameter(name)]
    return [_named(name, *pair) for pair in zip(*_places(name, at, survived), strict=True)]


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


def _log(value: Values) -> Values:
    with np.errstate(divide="ignore"):
        return np.log(value)
