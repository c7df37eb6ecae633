"""A family as the rest of the library sees it.

A family's class declares hooks with a leading underscore, which keeps them out of a user's way.
No other package reads those. It asks for the family's `Specification`, and uses the functions
here to handle a distribution in *coordinates*: the unconstrained numbers, one a parameter, that
`domains` defines.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from lifelib.arrays import Values
from lifelib.distributions.base import Distribution
from lifelib.distributions.composition import Composition, has_start, rough_start
from lifelib.distributions.domains import Domain
from lifelib.distributions.generators import Generator
from lifelib.distributions.pairs import Pair
from lifelib.distributions.summary import Coordinates, Rival, Summary
from lifelib.distributions.support import Support
from lifelib.distributions.tails import Tails
from lifelib.distributions.traced import Traced, remembered, traced
from lifelib.distributions.validity import integrates

_T = TypeVar("_T")
_LOST = 1e-3  # an error of a thousandth in the distance to the edge of a range


@dataclass(frozen=True)
class Parts:
    """How a composed family is made."""

    generator: Generator
    baseline: type[Distribution]
    _composed: type[Composition]

    def split(self, values: Sequence[_T]) -> tuple[list[_T], list[_T]]:
        """From one value for each parameter, the generator's and the baseline's."""
        return self._composed._split(values)

    def join(self, own: Iterable[_T], rest: Iterable[_T]) -> list[_T]:
        """The inverse of `split`."""
        return self._composed._join(own, rest)


@dataclass(frozen=True, eq=False)
class Specification:
    """What a family declares. Only ``_domains`` and ``_law`` are required.

    Attributes
    ----------
    domains
        From ``_domains``: each parameter's range, in order.
    formulas
        The compiled form of ``_law(x, *parameters)``, which returns a `Law`, and of
        ``_log_quantile(p, *parameters)``. Without the latter, quantiles are found numerically.
        A law of several parts also has ``_shares(x, *parameters)``, which returns their `Shares`.
    start
        From ``_start(summary)``: rough coordinates for the data. Without it, starts come from a
        fixed design that is moved onto the data.
    one_peak
        From ``_one_peak``: a sharp maximum reached from the start is the highest, so that no
        search is needed...
    rivals
        From ``_rivals(summary)``: ...unless one of these points, close to limit laws, comes near.
    tails
        From ``_tails``: the spikes that can be derived, in the family or in one made from it.
    safe_within
        From ``_safe_within``: the size of coordinate up to which rounding error needs no check.
    parts
        The generator and the baseline, if the family is composed.
    pair
        The two parts, if it is a mixture or a series system.
    """

    family: type[Distribution]
    domains: Mapping[str, Domain]
    formulas: Traced
    start: Callable[[Summary], Coordinates] | None
    one_peak: bool
    rivals: Callable[[Summary], list[Rival]] | None
    tails: Tails
    safe_within: float
    parts: Parts | None
    pair: Pair | None

    @property
    def has_reference_time(self) -> bool:
        """Whether any coordinate is relative to a reference time. If not, that time is 1."""
        return bool(self.formulas.threshold.any()) or any(
            d.time_power for d in self.domains.values()
        )

    @property
    def support(self) -> Support:
        """The range of the times of failure, as far as it is not set by a generator."""
        return self.family._support

    @property
    def integrates(self) -> bool:
        """Whether it is made of a user's density, whose cdf costs a quadrature at every time."""
        return integrates(self.family)

    @property
    def has_start(self) -> bool:
        """Whether the family, or its baseline, has a start rule."""
        return has_start(self.family)

    def rough_start(self, data: Summary) -> Coordinates:
        """The family's start, or else its baseline's, with 0 for every other coordinate."""
        return rough_start(self.family, data)

    def checked(self, name: str, value: ArrayLike) -> np.ndarray:
        """The value as an array of floats; a ValueError if the parameter cannot take it."""
        return self.family._checked(name, value)

    def lost_digits(self, point: np.ndarray, reference_time: Values) -> list[str]:
        """The parameters whose value, as a double, does not lead back to their coordinate."""
        with np.errstate(divide="ignore", invalid="ignore"):  # the value is an edge of its range
            return [
                name
                for (name, d), u in zip(self.domains.items(), point, strict=True)
                if abs(d.coordinate(d.value(u, reference_time), reference_time) - u) > _LOST
            ]

    def member(self, point: ArrayLike, reference_time: Values) -> Distribution:
        """The distribution at these coordinates, whose parameters may lie beyond any double."""
        return self.family._from_point(point, reference_time)


@remembered
def specification(family: type[Distribution]) -> Specification:
    return Specification(
        family,
        family._domains,
        traced(family),
        family._start,
        family._one_peak,
        family._rivals,
        family._tails,
        family._safe_within,
        Parts(family._generator, family._baseline, family)
        if issubclass(family, Composition)
        else None,
        getattr(family, "_pair", None),
    )


def coordinates_of(dist: Distribution) -> np.ndarray:
    """The coordinates, along the last axis."""
    return dist._point


def reference_time_of(dist: Distribution) -> np.ndarray | float:
    """The time relative to which a threshold or a rate has its coordinate."""
    return dist._reference_time


def is_one_law(dist: Distribution) -> bool:
    """Whether its parameters are numbers, and not arrays."""
    return dist._point.ndim == 1


def laws_at(dist: Distribution, places: np.ndarray) -> Distribution:
    """Some laws of a row of them. One law stands for itself at every place."""
    if is_one_law(dist):
        return dist
    time = np.broadcast_to(dist._reference_time, len(dist._point))
    return dist._from_point(dist._point[places], time[places])


def log_cumhazard(dist: Distribution, x: ArrayLike) -> np.ndarray:
    """The log of the cumulative hazard, which keeps both tails."""
    return dist._log_cumhazard(x)


def time_at(dist: Distribution, log_cumhazard: ArrayLike) -> np.ndarray:
    """The inverse of `log_cumhazard`; infinity for a level that is never reached."""
    return dist._inverse(log_cumhazard)


def variates(dist: Distribution, cumhazard: np.ndarray) -> np.ndarray:
    """`time_at` for random draws of the cumulative hazard itself."""
    return dist._variates(cumhazard)
