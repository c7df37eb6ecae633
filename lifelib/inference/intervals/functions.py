"""A user's function of one distribution, made to work on arrays of them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import NamedTuple

import numpy as np
from scipy import special

from lifelib.arrays import Values
from lifelib.distributions.base import Distribution
from lifelib.distributions.specification import coordinates_of, reference_time_of, specification

Function = Callable[[Distribution], float]


class Link(NamedTuple):
    """A rising map from a range onto the whole line, and its inverse."""

    forward: Callable[[Values], Values]
    inverse: Callable[[Values], Values]


LINKS = {
    "identity": Link(np.positive, np.positive),
    "log": Link(np.log, np.exp),
    "logit": Link(special.logit, special.expit),
}


class FunctionError(ValueError):
    """The user's function gave no usable value at some distribution."""


@dataclass(frozen=True)
class LinkedFunction:
    """``link(function(law))`` for each law in an array. It is NaN where there is no law."""

    function: Function
    link: str

    def __post_init__(self) -> None:
        if self.link not in LINKS:
            raise ValueError(f"unknown link {self.link!r}; choose from {', '.join(LINKS)}")

    def __call__(self, laws: Distribution) -> Values:
        points, member = coordinates_of(laws), specification(type(laws)).member
        times = np.broadcast_to(reference_time_of(laws), points.shape[:-1])
        values = np.full(times.shape, np.nan)
        for index in np.ndindex(times.shape):
            if not np.isnan(points[index]).any():
                values[index] = self.checked(member(points[index], float(times[index])))
        return self.linked(values)

    def linked(self, values: np.ndarray) -> Values:
        with np.errstate(divide="ignore"):  # a value may be an end of the link's range
            return LINKS[self.link].forward(values[()])

    def checked(self, law: Distribution | Mapping[str, float]) -> float:
        """The value at one law, or at the estimates of a regression."""
        try:
            result = self.function(law)  # type: ignore[arg-type]
        except Exception as error:
            raise FunctionError(
                f"the function raised {type(error).__name__} at {law!r}: {error}"
            ) from error
        if not _is_number(result):
            raise FunctionError(
                f"the function must return one real number, but at {law!r} it returned {result!r}"
            )
        least, most = map(LINKS[self.link].inverse, (-np.inf, np.inf))
        if result < least or result > most:
            raise FunctionError(
                f"link={self.link!r} is for values from {least:g} to {most:g}, but at {law!r} "
                f"the function returned {float(result):g}"
            )
        return float(result)


def _is_number(value: object) -> bool:
    if isinstance(value, np.ndarray | np.generic):
        return value.ndim == 0 and value.dtype.kind in "iuf"
    return isinstance(value, Real) and not isinstance(value, bool)
