"""Newton's method with a trust region, on many rows at once.

See Nocedal and Wright, *Numerical Optimization* (2nd ed., 2006), on trust regions, eigenvalue
modification and second-order correction. Lengths are in strides (`Problem.stride`).
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lifelib.optimise.batch import ParallelArrays
from lifelib.optimise.linear import Subspace, bounded_solve, longest, solve_definite
from lifelib.optimise.problem import Evaluations, Problem
from lifelib.optimise.trails import Trails

_FIRST_RADIUS = 1.5
_OPEN_RADIUS = 0.1  # within a smaller trust region, a small gain says nothing of convergence
_CUT = 4  # a rejected step is retried this much shorter
# On a ridge that runs away the gains vanish as they do at a peak, but the steps stay long.
_SHORT_STEP, _LONG_STEP = 1e-3, 0.03
_FORESEEN_STEP = 0.5  # over less, the quadratic model is wrong by a small share of its gain
_NO_STEP = 1e-15  # changes no coordinate
_NO_GAIN = 1e-9  # predicted for a long step, it marks a plateau
_LEVEL_GAIN, _REAL_GAIN = 2e-5, 1e-3  # a long step is level below one, and climbs above the other
# A step may lose this share of the value to rounding, and more if it was to gain next to nothing.
_SLACK, _FINAL_SLACK, _FINAL_GAIN = 1e-13, 1e-10, 1e-6
# Corrections back to a crest: how many, how much shorter than the step, and the share of the
# shortfall that one may leave and still be worth repeating.
_CORRECTIONS, _CORRECTION_CUT, _CORRECTION_LEAVES = 4, 8, 0.6
_ROUGH = 1e-3  # a climb with a looser tolerance makes no corrections, and may give up
_LEAST_CURVATURE = 1e-30  # only prevents division by 0
_WARM_STEPS, _SINGLE_SLACK = 3, 1e-5  # in single precision


@dataclass
class _Climb(ParallelArrays):
    index: np.ndarray
    moves: np.ndarray
    tolerance: np.ndarray
    rough: np.ndarray  # it is not worth much effort
    radius: np.ndarray
    step: np.ndarray
    length: np.ndarray
    pure: np.ndarray  # the step is Newton's own, at a positive definite information
    fresh: np.ndarray  # it has not been cut back after a rejection


class Ascent(NamedTuple):
    ends: Evaluations
    converged: np.ndarray
    drift: np.ndarray  # a long step that gained next to nothing, if a free climb made one; else 0

    def joined(self, other: "Ascent") -> "Ascent":
        ends = Evaluations.join(self.ends, other.ends)
        return Ascent(ends, np.r_[self.converged, other.converged], np.r_[self.drift, other.drift])


class Standing(NamedTuple):
    """How the unfinished climbs stand."""

    start: np.ndarray  # the index of each among the starts
    value: np.ndarray
    gain: np.ndarray  # predicted for the next step
    remaining: int  # iterations


def _at_peak(climb: _Climb, gain: np.ndarray) -> np.ndarray:
    """A checked maximum: positive definite information, a short step, and little left to gain."""
    return climb.fresh & (gain < climb.tolerance) & climb.pure & (climb.length < _SHORT_STEP)


def _on_crest(climb: _Climb, gain: np.ndarray) -> np.ndarray:
    """Little is left to gain, though the information may be singular."""
    return climb.fresh & (gain < climb.tolerance) & (climb.pure | (climb.radius > _OPEN_RADIUS))


def _is_foreseen(climb: _Climb, gain: np.ndarray, trusted: np.ndarray) -> np.ndarray:
    """Newton's own step is short and its gain small, so that its outcome need not be seen."""
    return climb.fresh & climb.pure & (climb.length < _FORESEEN_STEP) & (gain < trusted)


def _on_plateau(climb: _Climb, gain: np.ndarray) -> np.ndarray:
    """Even a long step would gain nothing."""
    return climb.fresh & (gain < _NO_GAIN) & (climb.length > _LONG_STEP)


def _stalled(climb: _Climb) -> np.ndarray:
    """The step has been cut to nothing, or is NaN."""
    return ~(climb.length > _NO_STEP)


def ascend(
    problem: Problem,
    starts: Evaluations,
    *,
    iterations: int,
    tolerance: float | np.ndarray,
    moves: np.ndarray | None = None,
    trusted: Callable[[Standing], np.ndarray] | None = None,
    hopeless: Callable[[Standing], np.ndarray] | None = None,
    trails: Trails | None = None,
) -> Ascent:
    """Climb from each of ``starts``, which are moved in place.

    Without ``moves``, convergence is a checked maximum, with a gain still to come below
    ``tolerance``. With ``moves`` only the marked coordinates change, and the small gain is enough.
    A last step that is to gain less than ``trusted`` is not evaluated: its end is an estimate.
    A rough climb stops once it is ``hopeless``. One that joins ``trails`` ends at a value of -inf.
    """
    result = Ascent(starts, np.zeros(len(starts), dtype=bool), np.zeros_like(starts.point))
    index = np.flatnonzero(starts.value > -np.inf)
    here, radius = starts[index], np.full(len(index), _FIRST_RADIUS)
    marked = np.empty((len(index), 0), dtype=bool) if moves is None else moves[index]
    tolerances = np.full(len(starts), tolerance)[index]
    rough = (tolerances > _ROUGH) & (not problem.ridges_branch)
    has_converged = _at_peak if moves is None else _on_crest
    with np.errstate(all="ignore"):  # steps that overflow are rejected
        proposal = _propose(problem, here, radius, marked)
        climb = _Climb(index, marked, tolerances, rough, radius, *proposal, radius > 0)
        for remaining in range(iterations, -1, -1):
            gain = np.einsum("ri,ri->r", here.gradient, climb.step) / 2
            converged = has_converged(climb, gain)
            standing = Standing(climb.index, here.value, gain, remaining)
            if trusted and (foreseen := _is_foreseen(climb, gain, trusted(standing))).any():
                _foresee(here, np.where(foreseen[:, None], climb.step, 0))
                converged |= foreseen
            stop = converged | _on_plateau(climb, gain) | _stalled(climb) | (remaining == 0)
            if hopeless:
                stop |= climb.rough & hopeless(standing)
            if trails:
                trails.extend(here)
                joined = climb.fresh & ~stop & trails.joined_by(here, climb.step, climb.length)
                here.value[joined], stop = -np.inf, stop | joined
            if stop.any():
                if moves is None:  # at a checked peak, the last step is safe
                    here.point += np.where(converged[:, None], climb.step, 0)
                    here.value += np.where(converged, gain, 0)
                done, going = stop.nonzero()[0], (~stop).nonzero()[0]
                starts[climb.index[done]] = here[done]
                result.converged[climb.index[done]] = converged[done]
                here, climb, gain = here[going], climb[going], gain[going]
            if not len(here):
                break
            whole = climb.fresh
            there = _try_step(problem, here, climb, gain)
            if moves is None:
                result.drift[climb.index[there.value > here.value + _REAL_GAIN]] = 0  # a shelf
                level = whole & _is_level(climb, np.maximum(gain, there.value - here.value))
                result.drift[climb.index[level]] = there.point[level] - here.point[level]
            here = _next_step(problem, here, there, climb)
    return result


def _foresee(here: Evaluations, step: np.ndarray) -> None:
    """Move on by Newton's step, as the quadratic model has it."""
    here.point += step
    here.value += np.vecdot(here.gradient, step) / 2
    here.gradient -= np.einsum("rij,rj->ri", here.information, step)


def _propose(
    problem: Problem, here: Evaluations, radius: np.ndarray, moves: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A step, its length, and whether it is Newton's own. No ``moves`` means all."""
    information, gradient = here.information, here.gradient
    stride = problem.stride(here.row, here.point)
    if moves.size:
        space = Subspace(moves)
        information, gradient = space.matrix(information), space.vector(gradient)
        stride = space.vector(stride)
    step, pure = solve_definite(information, gradient)
    pure &= longest(step / stride) <= radius
    if not pure.all():
        rest = np.flatnonzero(~pure)
        step[rest] = bounded_solve(
            information[rest], gradient[rest], stride[rest], radius[rest], _LEAST_CURVATURE
        )
    return space.embedded(step) if moves.size else step, longest(step / stride), pure


def _try_step(problem: Problem, here: Evaluations, climb: _Climb, gain: np.ndarray) -> Evaluations:
    """Where the steps lead. Marks those accepted as fresh."""
    there = problem.evaluate(here.row, here.point + climb.step)
    slack = np.where(gain < _FINAL_GAIN, _FINAL_SLACK, _SLACK)
    floor = here.value - (1 + np.abs(here.value)) * slack
    direct = there.value >= floor
    # On a curved ridge a sound step lands just off the crest: try to climb back before giving up.
    off = np.flatnonzero(~direct & (there.value > -np.inf) & ~climb.rough)
    for _ in range(1 if climb.moves.size else _CORRECTIONS):
        if not off.size:
            break
        near = there[off]
        back = _propose(problem, near, climb.length[off] / _CORRECTION_CUT, climb.moves[off])[0]
        there[off] = problem.evaluate(near.row, near.point + back)
        short = floor[off] - there.value[off]
        off = off[(short > 0) & (short < _CORRECTION_LEAVES * (floor[off] - near.value))]
    climb.fresh = there.value >= floor
    grown = np.maximum(climb.radius, 2 * climb.length)
    climb.radius = np.where(direct, grown, climb.length / np.where(climb.fresh, 1, _CUT))
    return there


def _is_level(climb: _Climb, gain: np.ndarray) -> np.ndarray:
    """The step was accepted and long, yet gained next to nothing."""
    return climb.fresh & (climb.length > _LONG_STEP) & (gain < _LEVEL_GAIN)


def _next_step(
    problem: Problem, here: Evaluations, there: Evaluations, climb: _Climb
) -> Evaluations:
    """Move on where the step was accepted, and cut it back where it was not."""
    rejected = (~climb.fresh).nonzero()[0]
    if len(rejected) == len(here):
        climb.step, climb.length = climb.step / _CUT, climb.radius.copy()
        return here
    if rejected.size:
        there[rejected] = here[rejected]
    shorter = climb.step[rejected] / _CUT
    climb.step, climb.length, climb.pure = _propose(problem, there, climb.radius, climb.moves)
    climb.step[rejected], climb.length[rejected] = shorter, climb.radius[rejected]
    return there


def warm_up(problem: Problem, points: np.ndarray) -> np.ndarray:
    """Better starts for every row, from a few unguarded Newton steps in single precision."""
    rough, rows = problem.objective.in_single_precision(), np.arange(len(points))
    best, highest, points = points.T.copy(), np.full(len(rows), -np.inf), points.T.copy()
    with np.errstate(all="ignore"):  # a step that goes wrong is taken back
        for _ in range(_WARM_STEPS):
            full = problem.complete(rows, points.T)
            value, gradient, hessian = rough.derivatives(full, rows, problem.free)
            step, definite = solve_definite(-hessian, gradient)
            better = value > highest - _SINGLE_SLACK * np.abs(value)
            best, highest = np.where(better, points, best), np.where(better, value, highest)
            step = np.where(definite, step.T / np.maximum(longest(step), 1), 0)
            points = np.where(better, points + step, (points + best) / 2)
    return points.T
