"""Variable projection: one coordinate is maximised out at every evaluation.

Near some limits the objective falls off a cliff whose edge is curved. Any straight step leaves
the edge, and beside it the objective is far from quadratic, so Newton's method creeps. On the edge
itself the objective is smooth again. The idea is that of Golub and Pereyra (1973), with a
bracketed search in place of their linear solve.
"""

from dataclasses import dataclass

import numpy as np

from lifelib.optimise.objective import Objective
from lifelib.optimise.problem import Evaluations, Problem

_FIRST_STEP, _EXPANSION = 1e-4, 8.0  # in strides, until the maximum is bracketed
_SHRINKING = 0.7  # Newton's step is taken if it is below this share of the last
_ITERATIONS = 60  # enough to bisect a stride down to rounding
# A slope left across a curved edge corrupts the curvature along it, so next to none may be left.
_GAIN = 1e-15
_RESOLUTION = 4e-16  # of a coordinate, as a share of its size


@dataclass(frozen=True)
class Projected(Problem[Objective]):
    """A problem whose `evaluate` first moves each point to the crest in coordinate ``across``."""

    across: int = 0

    def evaluate(self, rows: np.ndarray, points: np.ndarray) -> Evaluations:
        crest = np.array(points)
        with np.errstate(all="ignore"):  # a Newton step that is not finite is not taken
            crest[:, self.across] = self._crest(rows, points)
        return super().evaluate(rows, crest)

    def _crest(self, rows: np.ndarray, points: np.ndarray) -> np.ndarray:
        """Newton's method in one coordinate, kept within a bracket."""
        full, j = self.complete(rows, np.array(points)), self.free[self.across]
        best, live = full[:, j].copy(), np.arange(len(rows))
        low, high = np.full((2, len(rows)), [[-np.inf], [np.inf]])
        reach = _FIRST_STEP * self.stride(rows, points)[:, self.across]
        last, step = np.full((2, len(rows)), np.inf)  # Newton's last step, and the one taken
        for iteration in range(_ITERATIONS):
            value, gradient, hessian = self.objective.derivatives(full, rows, (j,))
            u, slope, bend = full[:, j], gradient[:, 0], -hessian[:, 0, 0]
            finite = np.isfinite(value)
            rightward = np.where(finite, slope > 0, u < best[live])
            best[live[finite]] = u[finite]
            low, high = np.where(rightward, u, low), np.where(rightward, high, u)
            newton = np.where(finite & (bend > 0), slope / bend, np.nan)
            size, width = np.abs(newton), high - low
            done = (newton * slope < 2 * _GAIN) | (np.fmin(width, size) < _RESOLUTION * np.abs(u))
            going = (~done if iteration else finite & ~done).nonzero()[0]
            if not going.size:
                break
            # Down an exponential wall Newton's steps do not shrink, and would take for ever.
            bracketed = np.isfinite(width)
            most = np.where(bracketed, width / 2, reach)
            wide = np.where(bracketed, most, np.fmin(reach, _EXPANSION * step))
            step = np.where(size < _SHRINKING * last, np.minimum(size, most), wide)
            u += np.where(rightward, step, -step)
            last, reach = np.where(size > 0, size, np.inf), reach * _EXPANSION
            if going.size < len(live):
                state = full, rows, live, low, high, reach, last, step
                full, rows, live, low, high, reach, last, step = (a.take(going, 0) for a in state)
        return best
