"""How a family's coordinates follow a change in the unit of time."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from lifelib.distributions.base import Distribution
from lifelib.distributions.domains import Domain, is_threshold
from lifelib.distributions.specification import specification
from lifelib.distributions.structure import redundancy, rescalings
from lifelib.distributions.traced import remembered

_EXACT = 1e-6  # a numerical slope that is this close to a formula is taken to be that formula
_LARGEST_DENOMINATOR = 12


@dataclass(frozen=True)
class Scaling:
    """Multiplying time by ``e^t`` adds ``t * (power + shear @ parameters)`` to the coordinates.

    A scale has a power of 1, and a rate of -1. In ``beta * x**gamma``, ``beta`` has a shear of -1
    on ``gamma``. Only parameters that have no unit shear others. A coordinate that is relative to
    the reference time does not change, since that time changes instead.
    """

    domains: tuple[Domain, ...]
    power: np.ndarray
    shear: np.ndarray

    @property
    def sources(self) -> list[int]:
        """The parameters that shear others."""
        return np.flatnonzero(self.shear.any(axis=0)).tolist()

    def moved(self, points: np.ndarray, log_factor: np.ndarray) -> np.ndarray:
        """The coordinates of the same laws, one a line, with time multiplied by a factor."""
        pace = np.tile(self.power, (len(points), 1))
        for j in self.sources:
            sheared = np.flatnonzero(self.shear[:, j])
            pace[:, sheared] += np.outer(
                self.domains[j].value(points[:, j]), self.shear[sheared, j]
            )
        return points + log_factor[:, None] * pace

    def jacobian(self, points: np.ndarray, log_factor: np.ndarray) -> np.ndarray:
        """The derivative of `moved` in the coordinates."""
        result = np.tile(np.eye(len(self.power)), (len(points), 1, 1))
        for j in self.sources:
            slope = log_factor * self.domains[j].slope(points[:, j])
            result[:, :, j] += np.outer(slope, self.shear[:, j])
        return result


@remembered
def scaling(family: type[Distribution]) -> Scaling | None:
    """None if the family has no scale, or if its parameters follow the unit in another way."""
    if (found := rescalings(family, redundancy(family).redundant)) is None:
        return None
    domains = tuple(specification(family).domains.values())
    points, moves = (np.array(column) for column in zip(*found, strict=True))
    shapes = np.flatnonzero(np.abs(moves).max(axis=0) < _EXACT)
    moves[:, [bool(d.time_power) or is_threshold(d) for d in domains]] = 0
    terms = np.array([np.ones(len(points)), *(domains[j].value(points[:, j]) for j in shapes)]).T
    fitted = np.linalg.lstsq(terms, moves)[0]
    exact = np.vectorize(lambda c: float(Fraction(c).limit_denominator(_LARGEST_DENOMINATOR)))(
        fitted
    )
    if len(points) <= terms.shape[1] or np.abs(terms @ exact - moves).max() > _EXACT:
        return None
    shear = np.zeros((len(domains), len(domains)))
    shear[:, shapes] = exact[1:].T
    return Scaling(domains, exact[0], shear)
