"""Tells a peak from a point on a plateau at which Newton's method happened to stop.

Far out on the way to a limit the slope vanishes, and the curvature is tiny or lost to rounding.
Whether it then comes out positive depends on the processor, which must not decide a status.
"""

import numpy as np

from lifelib.optimise.continuation import DRIFT_OFFSET
from lifelib.optimise.newton import Ascent
from lifelib.optimise.problem import Evaluations, Problem

_FLAT = 1e-5  # a curvature, for a stride: such a peak stands about 1e-4 above its limit at most
_NUDGE = 1e-13  # as a share of each coordinate: changes every rounding, and nothing else
_REPEATABLE = 0.1  # the share by which a real curvature may differ after a nudge


def without_false_peaks(problem: Problem, ascent: Ascent) -> Ascent:
    """The ascent, with each far peak that has no real curvature taken for a drift outwards."""
    offset = problem.offset(ascent.ends.row, ascent.ends.point)
    far = np.flatnonzero(ascent.converged & (np.abs(offset).max(axis=1) > DRIFT_OFFSET))
    if not far.size:
        return ascent
    peaks, offset = ascent.ends[far], offset[far]
    (one, axis), (two, _), (three, _) = (
        _softest(problem, problem.evaluate(peaks.row, peaks.point * (1 + k * _NUDGE)))
        for k in (0, -1, 1)
    )
    noisy = ~(np.ptp([one, two, three], axis=0) < _REPEATABLE * np.abs(one))
    axis *= np.sign(np.vecdot(axis, offset))[:, None]
    move = np.where(noisy[:, None], offset, axis)
    runs_far = np.abs(np.take_along_axis(offset, np.abs(move).argmax(axis=1)[:, None], 1))[:, 0]
    false = (noisy | (one < _FLAT)) & (runs_far > DRIFT_OFFSET)
    converged, drift = ascent.converged.copy(), ascent.drift.copy()
    converged[far[false]], drift[far[false]] = False, move[false]
    return Ascent(ascent.ends, converged, drift)


def _softest(problem: Problem, here: Evaluations) -> tuple[np.ndarray, np.ndarray]:
    """The least curvature for a stride, and a stride in its direction."""
    stride = problem.stride(here.row, here.point)
    scaled = here.information * stride[:, None] * stride[:, :, None]
    curvature, axes = np.linalg.eigh(np.where(np.isfinite(scaled), scaled, 0))
    return curvature[:, 0], axes[:, :, 0] * stride
