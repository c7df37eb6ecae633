"""What the optimiser needs to know of a function."""

from abc import ABC, abstractmethod
from typing import Self

import numpy as np

Derivatives = tuple[np.ndarray, np.ndarray, np.ndarray]


class Objective(ABC):
    """A batch of smooth functions of the same unconstrained coordinates, one function a *row*.

    ``points`` has a line of coordinates for each entry of ``rows``, which may repeat. A value
    that cannot be computed is NaN or infinite, and never an exception.

    The optimiser's thresholds assume the scale of a log-likelihood: a difference of 1 in the
    value matters and one of 1e-4 does not, and a unit step in a coordinate is a large one.

    Only the abstract methods are needed. The defaults describe a bounded function that is cheap
    and accurate everywhere.
    """

    #: Rounding error is not checked while every coordinate is smaller than this.
    safe_within: float = np.inf

    @abstractmethod
    def __len__(self) -> int:
        """The number of rows."""

    @abstractmethod
    def derivatives(
        self, points: np.ndarray, rows: np.ndarray, free: tuple[int, ...]
    ) -> Derivatives:
        """The value, and the gradient and Hessian in the ``free`` coordinates."""

    @abstractmethod
    def take(self, rows: np.ndarray) -> Self:
        """The batch of these rows alone."""

    def value(self, points: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """The value alone, which is usually cheaper."""
        return self.derivatives(points, rows, ())[0]

    def error(self, points: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """A bound on the rounding error of `value`."""
        return np.zeros(len(rows))

    def term_count(self) -> np.ndarray:
        """How many terms each row sums, which sets how deep its valleys can be."""
        return np.ones(len(self))

    def on_spike(self, row: int, point: np.ndarray) -> bool:
        """Whether the point lies on a singularity, towards which the value has no bound."""
        return False

    def spike_coordinates(self) -> np.ndarray | float:
        """By row and coordinate, a large value at which a singularity is near; NaN if unknown."""
        return np.nan

    def approximation(self) -> "Objective | None":
        """A cheaper function to explore first, if there is one. It keeps every singularity."""
        return None
