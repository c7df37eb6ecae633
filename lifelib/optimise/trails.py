"""Ends a climb that is about to repeat another's work.

Most starts of a row lead onto the same ridge, and a climb along a ridge is long. As in clustering
multistart (Rinnooy Kan and Timmer, 1987), a climb is dropped when a higher one has been close by.
"""

import numpy as np

from lifelib.optimise.batch import best_of_each
from lifelib.optimise.problem import Evaluations, Problem

_NEAR = 0.3  # in strides
_NEAR_STEPS = 1.0  # and in the climb's own steps, which are short where peaks may be close together


class Trails:
    """For each row, where its highest climb has been at each iteration."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        count, size = problem.origin.shape
        self._points, self._values = np.empty((size, count, 0)), np.empty((count, 0))

    def extend(self, here: Evaluations) -> None:
        """Note the highest of these points in each row."""
        top = best_of_each(here.row, here.value, here.value > -np.inf)
        size, count, _ = self._points.shape
        point, value = np.zeros((size, count, 1)), np.full((count, 1), -np.inf)
        point[:, here.row[top], 0], value[here.row[top], 0] = here.point[top].T, here.value[top]
        self._points, self._values = np.dstack([self._points, point]), np.c_[self._values, value]

    def joined_by(self, here: Evaluations, step: np.ndarray, length: np.ndarray) -> np.ndarray:
        """Which steps lead close to a higher point of their row's trail."""
        close = self._values[here.row] > here.value[:, None]
        reach = self._problem.stride(here.row, here.point).T
        reach = reach * np.minimum(_NEAR, _NEAR_STEPS * length)
        for trail, target, width in zip(self._points, (here.point + step).T, reach, strict=True):
            close &= np.abs(trail[here.row] - target[:, None]) < width[:, None]
        return close.any(axis=1)
