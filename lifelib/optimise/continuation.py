"""Follows the profile of one coordinate outward, to see where the objective goes.

This is natural-parameter continuation with a predictor and a corrector (Allgower and Georg,
*Introduction to Numerical Continuation Methods*, 2003). A path takes ever longer steps in its
*lead* coordinate. The others are predicted from the way that the ridge has bent so far, and
corrected by Newton's method. The rules in `stopping` end it.
"""

from dataclasses import dataclass, replace

import numpy as np

from lifelib.optimise import stopping
from lifelib.optimise.batch import ParallelArrays
from lifelib.optimise.linear import bounded_solve, longest, marked, restricted
from lifelib.optimise.newton import Ascent, Standing, ascend
from lifelib.optimise.problem import FAR_OUT, Evaluations, Problem

_MOST_STEPS = 70  # enough to reach 1e13 at a growth of 1.6 a step
_FIRST_STEP = 3.0  # in standard errors
_FIRST_RISE = 1e-3  # a first step that is to gain less than this starts from the top
_CUT, _PARDON = 4, 0.5  # a rejected step is retried this much shorter; an accepted one undoes half
_REACH = 2.0  # a step takes no coordinate further than this many times its way so far
# The next step grows by a factor that depends on how much the corrector had to regain.
_SMALL_MISS, _LARGE_MISS = 3.0, 30.0
_FAST_GROWTH, _GROWTH, _SLOW_GROWTH, _LEAST_GROWTH = 3.0, 2.0, 1.2, 0.5
_MOST_NARROWING = 1.6  # in the log of the ridge's width, which may fall 5-fold a step
_POWERS = np.array([-2.0, -1.0, 1e-9, 1.0])  # see `_predict`
_MOST_BEND = 30.0  # a prediction this many times the straight one is not trusted
_LEAST_CURVATURE = 1e-8  # a coordinate with less does not follow the lead

_CORRECTIONS = 8
# The corrector gives up if even halving its miss at each iteration would leave this much, or this
# much for each term, and its next gain is at least a share of that.
_HOPELESS_MISS, _HOPELESS_MISS_A_TERM, _HOPELESS_GAIN_SHARE = 10.0, 0.1, 0.1
_CHECKED_WITHIN = 1.0  # further below the best value, rounding error can decide nothing
_ESTIMATED_BELOW = 0.2  # and this far below it, an estimate of the value will do
_TRUSTED_SHARE = 0.5  # of what is at stake: the estimate's error is a small share of that again
_SAME_RIDGE = 0.3  # in strides, between a path and the line of another
# The corrector is accurate to a share of what is at stake, within these bounds.
_TOLERANCE_SHARE, _FINEST_TOLERANCE, _COARSEST_TOLERANCE = 0.01, 1e-8, 0.03

_STAGE_SPAN = 0.15  # in log distance; over less, the corrector's error would swamp the rate
_LEAST_RISE = 1e-7  # in all: enough to show that a path which was level from its start has risen
_STEADY_RATE, _STEADY_SHARE = 0.1, 0.6  # a steady rate exceeds one, and that share of the last

# A coordinate is running if its last move was outward, and this share of the largest or of 5.
_RUNNING_SHARE, _RUNNING_MOVE = 0.02, 5.0
_RUNNING_OFFSET, _GONE_OFFSET = 2.0, 14.0  # it cannot be running before one, and is after the other
DRIFT_OFFSET = 6.0  # from here on, a level step of a climb is taken for a limit


@dataclass
class Paths(ParallelArrays):
    """Paths to follow, and then what became of them."""

    row: np.ndarray
    point: np.ndarray
    lead: np.ndarray  # +1 or -1 in the lead coordinate, and 0 in the others
    seeks_spike: np.ndarray  # so it goes on through valleys and slow stretches
    value: np.ndarray
    runaway: np.ndarray  # the direction in which each coordinate was still running, or 0
    limit: np.ndarray  # it levelled out, at ``value``
    slope: np.ndarray  # its last clear rate: above 0 if a limit tops a slope, below at its foot
    diverges: np.ndarray
    summit: np.ndarray  # the highest point at which it turned downhill, or was cut off
    summit_value: np.ndarray

    @property
    def direction(self) -> np.ndarray:
        """That of the lead, and of each coordinate that ran with it."""
        return np.where(self.lead != 0, self.lead, self.runaway)

    @staticmethod
    def start(
        row: np.ndarray, point: np.ndarray, lead: np.ndarray, seeks_spike: bool = False
    ) -> "Paths":
        no, low = np.zeros(len(row), dtype=bool), np.full(len(row), -np.inf)
        still, flat = np.zeros_like(point), np.zeros(len(row))
        fields = (row, point, lead, no | seeks_spike, low, still, no, flat, no, point, low)
        return Paths(*(np.array(field) for field in fields))

    def resumed(self) -> "Paths":
        """New paths that carry these on from their ends."""
        return replace(Paths.start(self.row, self.point, self.lead), slope=self.slope.copy())


@dataclass
class _StepState(ParallelArrays):
    tangent: np.ndarray  # the change in each coordinate for a unit of the lead
    old_tangent: np.ndarray
    move: np.ndarray  # the last step, in every coordinate
    length: np.ndarray  # the next step, in the lead
    rejected_steps: np.ndarray
    rising: np.ndarray
    settled: np.ndarray  # the last accepted step reached the crest


@dataclass
class _Stage(ParallelArrays):
    """The last stretch of a path that was long enough to measure a rate on."""

    point: np.ndarray  # where it ended
    value: np.ndarray
    move: np.ndarray
    rate: np.ndarray
    previous_rate: np.ndarray
    steady_gain: np.ndarray
    steps_since: np.ndarray


def follow(problem: Problem, paths: Paths, best: np.ndarray, *, compete: bool = True) -> Paths:
    """Follow each path to its end. ``best`` is the highest value known for each row.

    Paths that ``compete`` raise that value for each other. Beside a spike they must not.
    """
    if not len(paths):
        return paths
    with np.errstate(all="ignore"):  # failed predictions are expected, and are retried
        return _follow(problem, paths, best.copy(), compete)


def _follow(problem: Problem, ends: Paths, best: np.ndarray, compete: bool) -> Paths:
    new = np.r_[True, (np.diff(ends.row) != 0) | (ends.point[1:] != ends.point[:-1]).any(axis=1)]
    here = problem.evaluate(ends.row[new], ends.point[new])[np.cumsum(new) - 1]  # a fan shares one
    here = ascend(
        problem, here, iterations=_CORRECTIONS, tolerance=_FINEST_TOLERANCE, moves=ends.lead == 0
    ).ends
    live = np.flatnonzero(here.value > -np.inf)
    here, paths = here[live], ends[live]
    paths.value = here.value.copy()  # until it ends, that from which it set out
    state, stage = _set_out(problem, here, paths.lead)
    for remaining in reversed(range(_MOST_STEPS)):
        if not len(live):
            break
        was_rising = state.rising.copy()
        there, accepted = _advance(problem, here, paths, state, stage, best)
        _note_summits(paths, here, accepted & was_rising & ~state.rising)
        here[accepted] = there[accepted]
        if compete:
            np.maximum.at(best, here.row, here.value)

        progress = _measure(problem, here, paths, state, stage, best, accepted)
        paths.slope = np.where(stopping.is_sloping(progress), progress.rate, paths.slope)
        terms = problem.term_count[here.row]
        level = stopping.has_levelled(progress)
        blocked = stopping.is_blocked(progress) | (remaining == 0)
        abandoned = np.where(
            paths.seeks_spike,
            stopping.is_too_deep(progress, stopping.spike_valley_depth(terms)),
            stopping.is_too_deep(progress)
            | stopping.cannot_catch_up(progress)
            | stopping.is_flat_below_best(progress)
            | stopping.has_wrong_lead(progress)
            | stopping.is_lost(progress, terms)
            | stopping.is_redundant(progress),
        )
        if not compete:  # the spike is known, so there is no need to see the end of it
            for i in np.flatnonzero(stopping.is_diverging(progress)).tolist():
                abandoned[i] |= problem.on_spike(here.row[i], here.point[i])
        if not (stop := level | blocked | abandoned).any():
            continue
        paths.limit = level | (blocked & stopping.is_nearly_level(progress))
        for i in np.flatnonzero(blocked & stopping.is_diverging(progress)).tolist():
            paths.diverges[i] = problem.on_spike(here.row[i], here.point[i])
        # A path that was cut off on its way up is worth a climb from its end, as a summit is.
        cut_off = stop & stopping.may_overtake(progress.deficit, progress.rate)
        _note_summits(paths, here, cut_off & ~stopping.is_redundant(progress))
        done, last = paths[stop], here[stop]
        done.slope[(done.slope == 0) & (last.value > done.value + _LEAST_RISE)] = _LEAST_RISE
        done.point, done.value = last.point, last.value
        done.runaway = _runaway(problem.offset(last.row, last.point), last, stage.move[stop])
        ends[live[stop]] = done
        on = np.flatnonzero(~stop)
        live, here, paths, state, stage = live[on], here[on], paths[on], state[on], stage[on]
    return ends


def _note_summits(paths: Paths, here: Evaluations, which: np.ndarray) -> None:
    higher = which & (here.value > paths.summit_value)
    paths.summit[higher], paths.summit_value[higher] = here.point[higher], here.value[higher]


def _set_out(problem: Problem, here: Evaluations, lead: np.ndarray) -> tuple[_StepState, _Stage]:
    tangent, zero = tangent_of(problem, here, lead), np.zeros(len(here))
    bend = np.abs(np.einsum("ri,rij,rj->r", tangent, here.information, tangent))
    slope = (here.gradient * tangent).sum(axis=1)
    stride = np.abs(problem.stride(here.row, here.point) * lead).sum(axis=1)
    length = np.minimum(_FIRST_STEP / np.sqrt(bend), stride)
    rising = slope * length > _FIRST_RISE
    state = _StepState(tangent, tangent * np.nan, 0 * tangent, length, zero, rising, zero == 0)
    rates, counts = np.full((2, len(here)), np.nan), np.zeros((2, len(here)))
    return state, _Stage(here.point.copy(), here.value.copy(), 0 * tangent, *rates, *counts)


def _tolerance(rate: np.ndarray, deficit: np.ndarray, rising: np.ndarray) -> np.ndarray:
    """A path needs accuracy only where it is level and close to the best value."""
    stake = np.fmin(np.abs(rate), stopping.LEVEL_RATE + deficit)
    stake = np.where(rising, stake, np.maximum(stake, deficit))
    return np.clip(stake * _TOLERANCE_SHARE, _FINEST_TOLERANCE, _COARSEST_TOLERANCE)


def tangent_of(problem: Problem, here: Evaluations, lead: np.ndarray) -> np.ndarray:
    """The change in each coordinate along the profile, for a unit of the lead."""
    system = np.empty((lead.shape[1], lead.shape[1] + 2, len(lead)))
    system[:, :-2] = here.information.transpose(1, 2, 0)
    system[:, -2] = -np.einsum("rij,rj->ir", here.information, lead)
    system[:, -1] = problem.stride(here.row, here.point).T
    system, places = restricted(system, marked(lead == 0))
    tangent = lead.T.copy()
    tangent.put(places, bounded_solve(system, np.inf, _LEAST_CURVATURE))
    return tangent.T.copy()


def _predict(state: _StepState, lead: np.ndarray) -> np.ndarray:
    """The next move, if a power of each coordinate's tangent is linear in the lead.

    The powers cover coordinates that go as the root, logarithm, exponential or square of the
    lead. Each coordinate takes the one that would have foretold its last move best.
    """
    straight = state.tangent * state.length[:, None]
    if not np.count_nonzero(state.move):  # the first step, which every path takes
        return straight
    places = (lead == 0).ravel().nonzero()[0]
    path, tangent = places // lead.shape[1], state.tangent.take(places)
    last = np.abs(np.vecdot(state.move, lead))[path]
    slopes = -np.expm1(_POWERS[:, None] * np.log(state.old_tangent.take(places) / tangent)) / last

    def travel(span: np.ndarray, power: np.ndarray, slope: np.ndarray) -> np.ndarray:
        power = 1 / power + 1 + 1e-12  # never quite 0, where the integral is a logarithm
        return tangent * np.expm1(power * np.log1p(slope * span)) / (power * slope)

    miss = np.abs(travel(-last, _POWERS[:, None], slopes) + state.move.take(places))
    best = np.fmin(miss, np.inf).argmin(axis=0)
    move = travel(state.length[path], _POWERS[best], slopes[best, np.arange(len(best))])
    trusted = np.abs(move) < _MOST_BEND * np.abs(straight.take(places))
    straight.put(places[trusted], move[trusted])
    return straight


def _step(
    problem: Problem,
    here: Evaluations,
    lead: np.ndarray,
    state: _StepState,
    tolerance: np.ndarray,
    exact_above: np.ndarray,
) -> tuple[Evaluations, np.ndarray, np.ndarray]:
    """Predict and correct. Returns where that led, if it settled, and what was regained."""
    pace = longest(state.tangent / (1 + np.abs(problem.offset(here.row, here.point))))
    state.length = np.minimum(state.length, _REACH / pace)
    unchecked = replace(problem, check_rounding=False)  # that is judged once, where the step ends
    guess = unchecked.evaluate(here.row, here.point + _predict(state, lead))
    predicted, terms = guess.value.copy(), problem.term_count[here.row]
    allowed = np.maximum(_HOPELESS_MISS, _HOPELESS_MISS_A_TERM * terms)

    def hopeless(climb: Standing) -> np.ndarray:
        miss = np.minimum(here.value[climb.start] - climb.value, climb.gain / _HOPELESS_GAIN_SHARE)
        return miss > allowed[climb.start] * 2.0**climb.remaining

    def trusted(climb: Standing) -> np.ndarray:
        """Nothing near the best value; below it, a share of the stake or of the step's fall."""
        start, value = climb.start, climb.value + climb.gain
        stake = np.maximum(tolerance[start] / _TOLERANCE_SHARE, here.value[start] - value)
        return np.where(value < exact_above[start], _TRUSTED_SHARE * stake, 0)

    there, settled, _ = ascend(
        unchecked,
        guess,
        iterations=_CORRECTIONS,
        tolerance=tolerance,
        moves=lead == 0,
        trusted=trusted,
        hopeless=hopeless,
    )
    return there, settled, there.value - predicted


def _advance(
    problem: Problem,
    here: Evaluations,
    paths: Paths,
    state: _StepState,
    stage: _Stage,
    best: np.ndarray,
) -> tuple[Evaluations, np.ndarray]:
    """Take a step on each path and size the next. Returns where it led, and if it is accepted."""
    tolerance = _tolerance(stage.rate, np.maximum(best[here.row] - here.value, 0), state.rising)
    # The way to a spike is so narrow that every step must end on its crest.
    exact_above = np.where(paths.seeks_spike, -np.inf, best[here.row] - _ESTIMATED_BELOW)
    there, settled, miss = _step(problem, here, paths.lead, state, tolerance, exact_above)
    accepted = (there.value > -np.inf) & (settled | (there.value >= here.value - tolerance))
    decisive = paths.seeks_spike | (there.value > best[here.row] - _CHECKED_WITHIN)
    checked = np.where(accepted & decisive, there.value, -np.inf)
    accepted &= ~problem.unreliable(here.row, there.point, checked)
    on = np.flatnonzero(accepted)
    state[on] = _StepState(
        tangent_of(problem, there[on], paths.lead[on]),
        state.tangent[on],
        (there.point - here.point)[on],
        (state.length * _growth(here, there, miss))[on],
        np.maximum(state.rejected_steps - _PARDON, 0)[on],
        (there.value > here.value)[on],
        settled[on],
    )
    state.length[~accepted] /= _CUT
    state.rejected_steps[~accepted] += 1
    return there, accepted


def _growth(here: Evaluations, there: Evaluations, miss: np.ndarray) -> np.ndarray:
    """The factor on the next step. A ridge may narrow much faster than its coordinates move."""
    growth = np.where(
        miss < _SMALL_MISS, _FAST_GROWTH, np.where(miss < _LARGE_MISS, _GROWTH, _SLOW_GROWTH)
    )
    before, after = (longest(end.information.reshape(len(end), -1)) for end in (here, there))
    narrowing = np.maximum(np.log(after / before) / 2, 0)
    return np.maximum(np.fmin(growth, _MOST_NARROWING / narrowing), _LEAST_GROWTH)


def _measure(
    problem: Problem,
    here: Evaluations,
    paths: Paths,
    state: _StepState,
    stage: _Stage,
    best: np.ndarray,
    accepted: np.ndarray,
) -> stopping.Progress:
    """End the stage of each path that has come far enough, and report on every path."""
    move, gain = here.point - stage.point, here.value - stage.value
    span = np.log1p(longest(move / (1 + np.abs(problem.offset(here.row, stage.point)))))
    ended, rate = span > _STAGE_SPAN, gain / span
    steady = (rate > _STEADY_RATE) & (rate > _STEADY_SHARE * stage.rate)
    steady_gain = np.where(steady, stage.steady_gain + gain, 0)
    new = _Stage(here.point, here.value, move, rate, stage.rate, steady_gain, 0 * ended)
    stage[ended] = new[ended]
    stage.steps_since += 1
    offset, lead = problem.offset(here.row, here.point), paths.lead
    return stopping.Progress(
        rate=stage.rate,
        previous_rate=stage.previous_rate,
        stage_ended=ended,
        stage_steps=stage.steps_since,
        stage_gain=here.value - stage.value,
        lead_advance=(stage.move * lead).sum(axis=1),
        lead_offset=(offset * lead).sum(axis=1),
        extent=longest(offset),
        travel=longest(here.point - paths.point),
        shadows=_shadows(problem, here, lead, state) & (not problem.ridges_branch),
        steady_gain=stage.steady_gain,
        deficit=np.maximum(best[here.row] - here.value, 0),
        settled=state.settled,
        falling=accepted & ~state.rising,
        rejected_steps=state.rejected_steps,
    )


def _shadows(
    problem: Problem, here: Evaluations, lead: np.ndarray, state: _StepState
) -> np.ndarray:
    """Which paths run beside one that is led by their fastest coordinate, and fares no worse."""
    each, size = np.arange(len(lead)), lead.shape[1]
    fastest = np.abs(state.tangent).argmax(axis=1)
    way = np.sign(state.tangent[each, fastest])
    course, well_led = (here.row * size + fastest) * 2 + (way > 0), lead[each, fastest] != 0
    guides = np.full(len(problem) * size * 2, -1)
    guides[course[well_led]] = each[well_led]
    guide = np.where(guides[course] < 0, each, guides[course])
    gap = here.point - here.point[guide]
    aside = gap - state.tangent[guide] * (gap[each, fastest] * way)[:, None]
    beside = longest(aside / problem.stride(here.row, here.point)) < _SAME_RIDGE
    return (guide != each) & beside & (state.rejected_steps[guide] <= state.rejected_steps)


def levelled_climbs(problem: Problem, ascent: Ascent) -> Paths:
    """The climbs that ran far out onto a level ridge by themselves, as finished paths."""
    ends, offset = ascent.ends, problem.offset(ascent.ends.row, ascent.ends.point)
    runaway = _runaway(offset, ends, ascent.drift)
    lead = runaway * np.eye(offset.shape[1])[np.abs(offset * runaway).argmax(axis=1)]
    paths = Paths.start(ends.row, ends.point, lead)
    paths.value, paths.runaway, paths.limit = ends.value, runaway, ~ascent.converged
    paths.slope = np.sign(np.vecdot(ascent.drift, lead)) * stopping.LEVEL_RATE
    return paths[(np.abs(offset * runaway).max(axis=1) > DRIFT_OFFSET) & ascent.drift.any(axis=1)]


def _runaway(offset: np.ndarray, here: Evaluations, move: np.ndarray) -> np.ndarray:
    """Coordinates that are still moving outward, or so far out that they no longer matter."""
    idle = np.abs(np.einsum("rii->ri", here.information)) < stopping.NEARLY_LEVEL_RATE
    pace = _RUNNING_SHARE * np.minimum(np.abs(move).max(axis=1), _RUNNING_MOVE)[:, None]
    running = (move * np.sign(offset) > pace) & (np.abs(offset) > _RUNNING_OFFSET)
    return np.sign(offset) * (running | (np.abs(offset) > np.where(idle, FAR_OUT, _GONE_OFFSET)))
