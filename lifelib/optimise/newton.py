"""Newton's method with a trust region, on many rows at once.

See Nocedal and Wright, *Numerical Optimization* (2nd ed., 2006), on trust regions, eigenvalue
modification and second-order correction. Lengths are in strides (`Problem.stride`).
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy import count_nonzero  # on few rows, several times faster than `any`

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
_CORRECTION_COST = 0.5  # in iterations
_ROUGH = 1e-3  # a climb with a looser tolerance makes no corrections, and may give up
_LEAST_CURVATURE = 1e-30  # only prevents division by 0
_WARM_STEPS = 3


@dataclass
class _Climb(ParallelArrays):
    index: np.ndarray
    moves: np.ndarray
    tolerance: np.ndarray
    rough: np.ndarray  # it is not worth much effort
    remaining: np.ndarray  # iterations
    radius: np.ndarray
    step: np.ndarray
    length: np.ndarray
    pure: np.ndarray  # the step is Newton's own, at a positive definite information
    fresh: np.ndarray  # it has not been tried yet
    whole: np.ndarray  # it has not been cut back after a rejection
    aim: np.ndarray  # the next point to try: the end of the step, or of a correction to it
    corrections: np.ndarray  # to this step, so far
    shortfall: np.ndarray  # that the last of them set out to make good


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
    remaining: np.ndarray  # iterations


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


def _is_spent(climb: _Climb) -> np.ndarray:
    """No iteration is left, or the step has been cut to nothing or is NaN."""
    return ~(climb.length > _NO_STEP) | ((climb.remaining <= 0) & (climb.corrections == 0))


def _is_level(climb: _Climb, gain: np.ndarray, rise: np.ndarray) -> np.ndarray:
    """The step was long, yet it neither promised nor gained anything to speak of."""
    return climb.whole & (climb.length > _LONG_STEP) & (np.maximum(gain, rise) < _LEVEL_GAIN)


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
    has_converged = _at_peak if moves is None else _on_crest
    with np.errstate(all="ignore"):  # steps that overflow are rejected
        here, climb = _set_out(problem, starts, iterations, tolerance, moves)
        while len(here):
            gain = np.einsum("ri,ri->r", here.gradient, climb.step) / 2
            converged = has_converged(climb, gain)
            standing = Standing(climb.index, here.value, gain, climb.remaining)
            if trusted and count_nonzero(foreseen := _is_foreseen(climb, gain, trusted(standing))):
                _foresee(here, np.where(foreseen[:, None], climb.step, 0))
                converged |= foreseen
            stop = converged | _on_plateau(climb, gain) | _is_spent(climb)
            if hopeless and count_nonzero(climb.rough):
                stop |= climb.rough & hopeless(standing)
            if trails:
                trails.extend(here)
                joined = climb.fresh & ~stop & trails.joined_by(here, climb.step, climb.length)
                here.value[joined], stop = -np.inf, stop | joined
            if (done := stop.nonzero()[0]).size:
                if moves is None:  # at a checked peak, the last step is safe
                    here.point += np.where(converged[:, None], climb.step, 0)
                    here.value += np.where(converged, gain, 0)
                starts[climb.index[done]] = here[done]
                result.converged[climb.index[done]] = converged[done]
                if not (going := (~stop).nonzero()[0]).size:
                    break
                here, climb, gain = here[going], climb[going], gain[going]
            there = problem.evaluate(here.row, climb.aim)
            slack = np.where(gain < _FINAL_GAIN, _FINAL_SLACK, _SLACK) * (1 + np.abs(here.value))
            rise = there.value - here.value
            if moves is None:
                result.drift[climb.index[rise > _REAL_GAIN]] = 0  # it was only a shelf
                if count_nonzero(level := (rise >= -slack) & _is_level(climb, gain, rise)):
                    result.drift[climb.index[level]] = there.point[level] - here.point[level]
            here = _move_on(problem, here, there, climb, -slack - rise)
    return result


def _set_out(
    problem: Problem,
    starts: Evaluations,
    iterations: int,
    tolerance: float | np.ndarray,
    moves: np.ndarray | None,
) -> tuple[Evaluations, _Climb]:
    index = (starts.value > -np.inf).nonzero()[0]
    here, zero = starts[index], np.zeros(len(index))
    marked = np.empty((len(index), 0), dtype=bool) if moves is None else moves[index]
    tolerances, radius = np.full(len(starts), tolerance)[index], zero + _FIRST_RADIUS
    rough = (tolerances > _ROUGH) & (not problem.ridges_branch)
    step, length, pure = _propose(problem, here, radius, marked)
    state = radius, step, length, pure, zero == 0, zero == 0, here.point + step, zero, zero + np.inf
    return here, _Climb(index, marked, tolerances, rough, zero + iterations, *state)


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
    if (rest := (~pure).nonzero()[0]).size:
        matrix, vector, unit = (part.take(rest, 0) for part in (information, gradient, stride))
        step[rest] = bounded_solve(matrix, vector, unit, radius[rest], _LEAST_CURVATURE)
    return space.embedded(step) if moves.size else step, longest(step / stride), pure


def _move_on(
    problem: Problem, here: Evaluations, there: Evaluations, climb: _Climb, shortfall: np.ndarray
) -> Evaluations:
    """Accept each step that has no shortfall, correct or cut the others, and aim again.

    On a curved ridge a sound step lands just off the crest, so it may climb back before it is given
    up. No climb waits for another's corrections.
    """
    accepted, direct = shortfall <= 0, climb.corrections == 0
    off = ~(accepted | climb.rough) & (shortfall < _CORRECTION_LEAVES * climb.shortfall)
    off &= climb.corrections < (1 if climb.moves.size else _CORRECTIONS)
    moving = accepted | off
    climb.remaining -= np.where(direct, 1, _CORRECTION_COST)
    climb.corrections = (climb.corrections + 1) * off
    climb.shortfall = np.where(off, shortfall, np.inf)
    climb.fresh, climb.whole = accepted, accepted | (off & climb.whole)
    cut = np.where(moving, 1.0, 1 / _CUT)
    grown = np.maximum(climb.radius, 2 * climb.length)
    climb.step *= cut[:, None]
    climb.length *= cut
    climb.radius = np.where(accepted & direct, grown, climb.length)
    if not count_nonzero(moving):
        climb.aim = here.point + climb.step
        return here
    reach = np.where(off, climb.length / _CORRECTION_CUT, climb.radius)
    step, length, climb.pure = _propose(problem, there, reach, climb.moves)
    climb.aim = there.point + step
    if (kept := (~accepted).nonzero()[0]).size:
        there[kept] = here[kept]
        step[kept], length[kept] = climb.step.take(kept, 0), climb.length[kept]
        climb.aim = np.where(off[:, None], climb.aim, there.point + step)
    climb.step, climb.length = step, length
    return there


def warm_up(problem: Problem, points: np.ndarray) -> np.ndarray:
    """Better starts for every row, from a few unguarded Newton steps."""
    rows = np.arange(len(points))
    best, highest, points = points.T.copy(), np.full(len(rows), -np.inf), points.T.copy()
    with np.errstate(all="ignore"):  # a step that goes wrong is taken back
        for _ in range(_WARM_STEPS):
            full = problem.complete(rows, points.T)
            value, gradient, hessian = problem.objective.derivatives(full, rows, problem.free)
            step, definite = solve_definite(-hessian, gradient)
            better = value > highest - _FINAL_SLACK * np.abs(value)
            best, highest = np.where(better, points, best), np.where(better, value, highest)
            step = np.where(definite, step.T / np.maximum(longest(step), 1), 0)
            points = np.where(better, points + step, (points + best) / 2)
    return points.T
