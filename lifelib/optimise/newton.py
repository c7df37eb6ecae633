"""Newton's method with a trust region, on many rows at once.

See Nocedal and Wright, *Numerical Optimization* (2nd ed., 2006), on trust regions, eigenvalue
modification and second-order correction. Lengths are in strides (`Problem.stride`).
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy import count_nonzero  # on few rows, several times faster than `any`

from lifelib.optimise.linear import bounded_solve, longest, marked, restricted, solve_definite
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


class _Places:
    """Evaluated points and a step from each, as views of one table with a column for each."""

    def __init__(self, table: np.ndarray, size: int) -> None:
        self.table, self.size = table, size
        self.value, self.gain, self.length = table[0], table[1], table[2]
        self.step, self.point = table[3 : 3 + size], table[3 + size : 3 + 2 * size]
        self.system = table[3 + 2 * size :].reshape(size, size + 2, -1)  # as in `linear`

    @staticmethod
    def at(problem: Problem, known: Evaluations) -> "_Places":
        count, size = known.point.shape
        new = _Places(np.zeros((3 + size * (size + 4), count)), size)
        new.value[:], new.point[:] = known.value, known.point.T
        new.system[:, :-2], new.system[:, -2] = (
            known.information.transpose(1, 2, 0),
            known.gradient.T,
        )
        new.system[:, -1] = problem.stride(known.row, known.point).T
        return new

    def shorten(self, factor: np.ndarray) -> None:
        """Scale each step, and with it its length and its gain."""
        self.table[1 : 3 + self.size] *= factor


@dataclass
class _Climb:
    """The state of the unfinished climbs, along a last axis."""

    index: np.ndarray
    row: np.ndarray
    columns: np.ndarray  # the `marked` ones; none if every coordinate moves
    tolerance: np.ndarray
    rough: np.ndarray  # it is not worth much effort
    remaining: np.ndarray  # iterations
    radius: np.ndarray
    pure: np.ndarray  # the step is Newton's own, at a positive definite information
    fresh: np.ndarray  # it has not been tried yet
    whole: np.ndarray  # it has not been cut back after a rejection
    aim: np.ndarray  # the next point to try: the end of the step, or of a correction to it
    corrections: np.ndarray  # to this step, so far
    shortfall: np.ndarray  # that the last of them set out to make good

    def take(self, which: np.ndarray) -> "_Climb":
        return _Climb(*[field.take(which, -1) for field in vars(self).values()])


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


def _at_peak(climb: _Climb, here: _Places) -> np.ndarray:
    """A checked maximum: positive definite information, a short step, and little left to gain."""
    return (here.gain < climb.tolerance) & climb.pure & (here.length < _SHORT_STEP)


def _on_crest(climb: _Climb, here: _Places) -> np.ndarray:
    """Little is left to gain, though the information may be singular."""
    return (here.gain < climb.tolerance) & (climb.pure | (climb.radius > _OPEN_RADIUS))


def _is_foreseen(climb: _Climb, here: _Places, trusted: np.ndarray) -> np.ndarray:
    """Newton's own step is short and its gain small, so that its outcome need not be seen."""
    return climb.fresh & climb.pure & (here.length < _FORESEEN_STEP) & (here.gain < trusted)


def _on_plateau(climb: _Climb, here: _Places) -> np.ndarray:
    """Even a long step would gain nothing."""
    return climb.fresh & (here.gain < _NO_GAIN) & (here.length > _LONG_STEP)


def _is_spent(climb: _Climb, here: _Places) -> np.ndarray:
    """No iteration is left, or the step has been cut to nothing or is NaN."""
    return ~(here.length > _NO_STEP) | ((climb.remaining <= 0) & (climb.corrections == 0))


def _is_level(climb: _Climb, here: _Places, rise: np.ndarray) -> np.ndarray:
    """The step was long, yet it neither promised nor gained anything to speak of."""
    return climb.whole & (here.length > _LONG_STEP) & (np.maximum(here.gain, rise) < _LEVEL_GAIN)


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
    converged, foreseen = np.zeros((2, len(starts)), dtype=bool)
    drift, ended = np.zeros(starts.point.shape), []
    if not (index := (starts.value > -np.inf).nonzero()[0]).size:
        return Ascent(starts, converged, drift)
    has_converged = _at_peak if moves is None else _on_crest
    with np.errstate(all="ignore"):  # steps that overflow are rejected
        here, climb = _set_out(problem, starts, index, iterations, tolerance, moves)
        while True:
            stop = climb.fresh & has_converged(climb, here)
            standing = Standing(climb.index, here.value, here.gain, climb.remaining)
            if trusted:
                foreseen[climb.index] = sure = _is_foreseen(climb, here, trusted(standing))
                stop |= sure
            converged[climb.index] = stop
            stop |= _on_plateau(climb, here) | _is_spent(climb, here)
            if hopeless and count_nonzero(climb.rough):
                stop |= climb.rough & hopeless(standing)
            if trails:
                trails.extend(climb.row, here.point, here.value)
                step = climb.aim, here.length, here.system[:, -1]
                joined = climb.fresh & ~stop & trails.joined_by(climb.row, here.value, *step)
                here.value[joined], stop = -np.inf, stop | joined
            if (done := stop.nonzero()[0]).size == len(stop):
                ended.append((climb.index, here.table))
                break
            if done.size:
                ended.append((climb.index[done], here.table.take(done, 1)))
                going = (~stop).nonzero()[0]
                here, climb = _Places(here.table.take(going, 1), here.size), climb.take(going)
            there = problem.evaluate(climb.row, climb.aim.T)
            slack = np.where(here.gain < _FINAL_GAIN, _FINAL_SLACK, _SLACK)
            rise = there.value - here.value
            shortfall = slack * (-1 - np.abs(here.value)) - rise
            if moves is None:
                drift[climb.index[rise > _REAL_GAIN]] = 0  # it was only a shelf
                if count_nonzero(level := (shortfall <= 0) & _is_level(climb, here, rise)):
                    drift[climb.index[level]] = there.point[level] - here.point.T[level]
            here = _move_on(problem, here, there, climb, shortfall)
        _finish(
            starts, ended, converged if moves is None else foreseen, estimated=moves is not None
        )
    return Ascent(starts, converged, drift)


def _set_out(
    problem: Problem,
    starts: Evaluations,
    index: np.ndarray,
    iterations: int,
    tolerance: float | np.ndarray,
    moves: np.ndarray | None,
) -> tuple[_Places, _Climb]:
    columns = np.empty((0, len(starts)), dtype=int) if moves is None else marked(moves)
    tolerances = np.full(len(starts), tolerance)
    if len(index) < len(starts):
        starts, columns, tolerances = starts[index], columns[:, index], tolerances[index]
    here, zero = _Places.at(problem, starts), np.zeros(len(index))
    rough = (tolerances > _ROUGH) & (not problem.ridges_branch)
    radius, every = zero + _FIRST_RADIUS, zero == 0
    pure = _propose(here, radius, columns, every)
    state = radius, pure, every, every, here.point + here.step, zero, zero + np.inf
    return here, _Climb(index, starts.row, columns, tolerances, rough, zero + iterations, *state)


def _finish(
    ends: Evaluations,
    ended: list[tuple[np.ndarray, np.ndarray]],
    stepped: np.ndarray,
    estimated: bool,
) -> None:
    """Enter the ends. Those that are ``stepped`` move on as the quadratic model has it."""
    index, table = (np.concatenate(part, axis=-1) for part in zip(*ended, strict=True))
    last, stepped = _Places(table, ends.point.shape[1]), stepped[index]
    information, gradient = last.system[:, :-2], last.system[:, -2]
    if count_nonzero(stepped):
        step = np.where(stepped, last.step, 0)
        last.point += step
        last.value += np.where(stepped, last.gain, 0)
        if estimated:
            gradient -= np.add.reduce(information * step, 1)
    ends.point[index], ends.value[index] = last.point.T, last.value
    ends.gradient[index], ends.information[index] = gradient.T, information.transpose(2, 0, 1)


def _propose(
    here: _Places, radius: np.ndarray, columns: np.ndarray, needed: np.ndarray
) -> np.ndarray:
    """Give a step to each place where one is ``needed``. Returns which are Newton's own."""
    system, places = restricted(here.system, columns) if len(columns) else (here.system, None)
    step, pure = solve_definite(system[:, :-1])
    here.length[:] = longest((step / system[:, -1]).T)
    pure &= here.length <= radius
    if (rest := (needed > pure).nonzero()[0]).size:
        if rest.size == len(pure):
            step = bounded_solve(system, radius, _LEAST_CURVATURE)
        else:
            step[:, rest] = bounded_solve(system.take(rest, 2), radius[rest], _LEAST_CURVATURE)
        here.length[:] = longest((step / system[:, -1]).T)
    here.gain[:] = np.add.reduce(system[:, -2] * step) / 2
    if places is None:
        here.step[:] = step
    else:
        here.step.put(places, step)
    return pure


def _move_on(
    problem: Problem, here: _Places, found: Evaluations, climb: _Climb, shortfall: np.ndarray
) -> _Places:
    """Accept each step that has no shortfall, correct or cut the others, and aim again.

    On a curved ridge a sound step lands just off the crest, so it may climb back before it is given
    up. No climb waits for another's corrections.
    """
    accepted, direct = shortfall <= 0, climb.corrections == 0
    climb.remaining -= np.where(direct, 1, _CORRECTION_COST)
    grown, climb.fresh = np.maximum(climb.radius, 2 * here.length), accepted
    if count_nonzero(accepted & direct) == len(accepted):  # what follows, in fewer calls
        there, climb.whole, climb.radius = _Places.at(problem, found), accepted, grown
        climb.pure = _propose(there, grown, climb.columns, accepted)
        climb.aim = there.point + there.step
        return there
    off = ~(accepted | climb.rough) & (shortfall < _CORRECTION_LEAVES * climb.shortfall)
    off &= climb.corrections < (1 if len(climb.columns) else _CORRECTIONS)
    moving = accepted | off
    climb.corrections = (climb.corrections + 1) * off
    climb.shortfall = np.where(off, shortfall, np.inf)
    climb.whole = accepted | (off & climb.whole)
    here.shorten(np.where(moving, 1.0, 1 / _CUT))
    climb.radius = np.where(accepted & direct, grown, here.length)
    if not count_nonzero(moving):
        climb.aim = here.point + here.step
        return here
    there = _Places.at(problem, found)
    reach = np.where(off, here.length / _CORRECTION_CUT, climb.radius)
    climb.pure = _propose(there, reach, climb.columns, moving)
    climb.aim = np.where(moving, there.point + there.step, here.point + here.step)
    kept = (~accepted).nonzero()[0]
    there.table[:, kept] = here.table.take(kept, 1)
    return there
