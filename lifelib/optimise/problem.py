"""An objective as the optimiser sees it: a function of the free coordinates alone."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Generic, Self, TypeVar

import numpy as np

from lifelib.optimise.batch import ParallelArrays
from lifelib.optimise.linear import longest
from lifelib.optimise.objective import Objective

# A value whose rounding error may exceed the sum of these is not believed.
_ABSOLUTE_ERROR, _RELATIVE_ERROR = 1e-4, 1e-12
_STRIDE_GROWTH = 0.25  # for each unit travelled, so that a climb can go far in few steps
_FEW_COORDINATES = 3  # with more, to drop a climb beside a higher one has lost maxima
FAR_OUT = 4.0  # a coordinate this far from the initial point has left the ordinary range

_Objective = TypeVar("_Objective", bound=Objective, covariant=True)


@dataclass
class Evaluations(ParallelArrays):
    """Points at which the objective is known. ``value`` is -inf where it could not be had."""

    row: np.ndarray
    point: np.ndarray
    value: np.ndarray
    gradient: np.ndarray
    information: np.ndarray  # minus the Hessian


@dataclass(frozen=True)
class Problem(Generic[_Objective]):
    """Maximise ``objective`` over the coordinates ``free``.

    ``initial_point`` has a line for each row. It gives the values of the held coordinates, and an
    ordinary place for the free ones, from which distances are measured. With ``check_rounding``,
    a value that is `unreliable` counts as -inf. The last ``nuisance`` free coordinates are
    maximised over like the rest, but get no profile of their own.
    """

    objective: _Objective
    initial_point: np.ndarray
    free: tuple[int, ...]
    check_rounding: bool = False
    nuisance: int = field(default=0, kw_only=True)

    def __len__(self) -> int:
        return len(self.initial_point)

    @cached_property
    def origin(self) -> np.ndarray:
        """The free coordinates of the initial point."""
        return np.ascontiguousarray(self.initial_point[:, self.free])

    @cached_property
    def term_count(self) -> np.ndarray:
        return self.objective.term_count()

    @property
    def profiled(self) -> int:
        """How many of the free coordinates, from the first, get a profile."""
        return len(self.free) - self.nuisance

    @property
    def ridges_branch(self) -> bool:
        """Whether climbs that pass close together may well end apart. Then none is cut short."""
        return len(self.free) > _FEW_COORDINATES

    def complete(self, rows: np.ndarray, points: np.ndarray) -> np.ndarray:
        """The points with their held coordinates filled in."""
        if len(self.free) == self.initial_point.shape[1]:
            return points
        full = self.initial_point[rows]
        full[:, self.free] = points
        return full

    def offset(self, rows: np.ndarray, points: np.ndarray) -> np.ndarray:
        return points - self.origin.take(rows, axis=0)

    def heading(self, row: int, point: np.ndarray) -> np.ndarray:
        """The direction of each coordinate that has gone far, and 0 for the others."""
        offset = self.offset(np.array([row]), point)[0]
        return np.sign(offset) * (np.abs(offset) > min(FAR_OUT, np.abs(offset).max() / 2))

    def stride(self, rows: np.ndarray, points: np.ndarray) -> np.ndarray:
        """The length of a unit step in each coordinate, which grows with the way travelled."""
        return 1 + np.abs(self.offset(rows, points)) * _STRIDE_GROWTH

    def unreliable(self, rows: np.ndarray, points: np.ndarray, value: np.ndarray) -> np.ndarray:
        """Which values may owe their height to rounding error."""
        full, doubt = self.complete(rows, points), np.zeros(len(rows), dtype=bool)
        unsafe = longest(full) >= self.objective.safe_within
        if (far := np.flatnonzero(unsafe & (value > -np.inf))).size:
            error = self.objective.error(full[far], rows[far])
            doubt[far] = ~(error < _ABSOLUTE_ERROR + _RELATIVE_ERROR * np.abs(value[far]))
        return doubt

    def on_spike(self, row: int, point: np.ndarray) -> bool:
        return self.objective.on_spike(row, self.complete(np.array([row]), point[None])[0])

    def _screened(self, rows: np.ndarray, points: np.ndarray, value: np.ndarray) -> np.ndarray:
        value = np.where(np.isfinite(value), value, -np.inf)
        if self.check_rounding:
            value[self.unreliable(rows, points, value)] = -np.inf
        return value

    def value(self, rows: np.ndarray, points: np.ndarray) -> np.ndarray:
        return self._screened(rows, points, self.objective.value(self.complete(rows, points), rows))

    def evaluate(self, rows: np.ndarray, points: np.ndarray) -> Evaluations:
        full = self.complete(rows, points)
        value, gradient, hessian = self.objective.derivatives(full, rows, self.free)
        value = self._screened(rows, points, value)
        return Evaluations(rows.copy(), points.copy("K"), value, gradient, -hessian)

    def take(self, rows: np.ndarray) -> Self:
        objective = self.objective.take(rows)
        return replace(self, objective=objective, initial_point=self.initial_point[rows])
