"""Ends a climb that is about to repeat another's work.

Most starts of a row lead onto the same ridge, and a climb along a ridge is long. As in clustering
multistart (Rinnooy Kan and Timmer, 1987), a climb is dropped when a higher one has been close by.
"""

import numpy as np

from lifelib.optimise.problem import Problem

_NEAR = 0.3  # in strides
_NEAR_STEPS = 1.0  # and in the climb's own steps, which are short where peaks may be close together


class Trails:
    """For each row, where its highest climb has been at each iteration. Points have rows last."""

    def __init__(self, problem: Problem) -> None:
        count, size = problem.origin.shape
        self._points, self._values = np.empty((size, 0, count)), np.empty((0, count))

    def extend(self, row: np.ndarray, point: np.ndarray, value: np.ndarray) -> None:
        """Note the highest of these points in each row, and the first of equals."""
        count = self._values.shape[1]
        highest, first = np.full(count, -np.inf), np.full(count, len(row) - 1)
        np.maximum.at(highest, row, value)
        top = (value == highest[row]).nonzero()[0]
        np.minimum.at(first, row[top], top)
        self._points = np.concatenate([self._points, point.take(first, 1)[:, None]], axis=1)
        self._values = np.concatenate([self._values, highest[None]])

    def joined_by(
        self,
        row: np.ndarray,
        value: np.ndarray,
        aim: np.ndarray,
        length: np.ndarray,
        stride: np.ndarray,
    ) -> np.ndarray:
        """Which steps aim close to a point of their row's trail that is higher than ``value``."""
        close = self._values.take(row, 1) > value
        reach = stride * np.minimum(_NEAR, _NEAR_STEPS * length)
        for trail, target, width in zip(self._points, aim, reach, strict=True):
            close &= np.abs(trail.take(row, 1) - target) < width
        return np.logical_or.reduce(close)
