"""The global search: climbs from several starts, then profiles in every direction."""

from dataclasses import replace

import numpy as np

from lifelib.optimise.batch import best_of_each
from lifelib.optimise.continuation import Paths, follow
from lifelib.optimise.findings import Findings
from lifelib.optimise.newton import Ascent, ascend
from lifelib.optimise.problem import Evaluations, Problem
from lifelib.optimise.projection import Projected
from lifelib.optimise.scan import new_hilltops
from lifelib.optimise.stopping import VALLEY_DEPTH
from lifelib.optimise.trails import Trails

TOLERANCE = 1e-13  # the gain left at a peak: about the rounding error of a log-likelihood
_ROUNDS, _ITERATIONS = 4, 25  # each round allows a climb this many more iterations than the last
_PROJECTED_ROUND = 1  # what two rounds leave unexplained is worth a far costlier method
_LONG_CLIMB = 40  # iterations, for a climb that has one chance
_HIGHER = 1e-4  # a place is new if it beats the old one by this much
_ELSEWHERE = 1e-3  # a climb that ends this far below the best is on another ridge
_SUMMIT_MARGIN = 1.0  # a path's long steps can pass this far below the peak that they cross
_CLIMBABLE = 5.0  # the offset within which a ridge is seldom too narrow for Newton's method
_PROBE_OFFSET, _PROBE_TOLERANCE = 3.5, 1e-4  # a factor of 33 in a positive parameter
_LEVELLING_RATE = 0.1  # a path that gains less than this is taken not to be on a spike
_APPROXIMATION_ERROR = 1.0  # more than an approximation ever changes a difference of values
_AFFORDABLE = 5000  # terms, up to which a near tie is settled on the objective itself


def search(
    problem: Problem, rows: np.ndarray, starts: np.ndarray, spike_leads: np.ndarray
) -> Findings:
    """Search each row from its starts, and for a spike along each of ``spike_leads``.

    If the objective has an approximation, that is explored first. What it shows is checked on the
    objective, which is explored itself if the check fails.
    """
    if (approximation := problem.objective.approximation()) is None:
        return _explore(problem, rows, starts, spike_leads)
    rough = _explore(replace(problem, objective=approximation), rows, starts, spike_leads)
    found = _confirm(problem, rough)
    redo = found.unresolved | rough.unresolved
    redo |= (rough.peak.value > -np.inf) & (found.peak.value == -np.inf)
    # Where a peak and a limit all but tie, the approximation cannot say which of them exists.
    affordable = problem.objective.term_count() <= _AFFORDABLE
    redo |= (rough.peak.value == -np.inf) & ~rough.diverges & affordable
    redo |= rough.at_local_limit & (found.local_limit.value == -np.inf) & affordable
    if (again := np.flatnonzero(redo)).size:
        peak, inside = rough.peak[again], redo[rows]
        seen = peak.value > -np.inf
        rows = np.r_[np.searchsorted(again, rows[inside]), np.flatnonzero(seen)]
        starts = np.r_[starts[inside], peak.point[seen]]
        found[again] = _explore(problem.take(again), rows, starts, spike_leads)
    return found


def add_known_spikes(
    problem: Problem, found: Findings, rows: np.ndarray, starts: np.ndarray, ways: np.ndarray
) -> None:
    """Enter the spikes that a search missed. ``ways`` has the direction of each row's, or zeros.

    Their rows are now judged by their best peak, which the search passed over if it met a higher
    limit. So those are searched again for peaks alone.
    """
    missed = ways.any(axis=1) & ~found.diverges
    found.divergent.value[missed], found.divergent.runaway[missed] = np.inf, ways[missed]
    redo = missed & (found.highest.value > found.peak.value + _HIGHER)
    if not (again := np.flatnonzero(redo)).size:
        return
    part, inside = problem.take(again), redo[rows]
    if (approximation := part.objective.approximation()) is not None:
        part = replace(part, objective=approximation)
    rough = Findings.none(part)
    _climb_to_peaks(part, rough, np.searchsorted(again, rows[inside]), starts[inside])
    _confirm_peaks(problem, found, replace(rough.peak, row=again))


def _confirm(problem: Problem, rough: Findings) -> Findings:
    """Climb to each peak of an approximation, and follow each limit that might beat it."""
    found = Findings.none(problem)
    found.divergent = rough.divergent
    _confirm_peaks(problem, found, rough.peak)
    limits = rough.best_limit
    if len(limits := limits[limits.value > rough.peak.value - _APPROXIMATION_ERROR]):
        found.note_paths(follow(problem, limits.resumed(), found.to_beat))
    return found


def _confirm_peaks(problem: Problem, found: Findings, peaks: Evaluations) -> None:
    if len(peaks := peaks[peaks.value > -np.inf]):
        starts = problem.evaluate(peaks.row, peaks.point)
        ascent = ascend(problem, starts, iterations=_LONG_CLIMB, tolerance=TOLERANCE)
        found.note_climbs(problem, ascent)


def _explore(
    problem: Problem, rows: np.ndarray, starts: np.ndarray, spike_leads: np.ndarray
) -> Findings:
    found = _highest_places(problem, rows, starts, spike_leads)
    found.note_spikes(problem)
    if (spiked := np.flatnonzero(found.diverges)).size:
        part, inside = found[spiked], found.diverges[rows]
        _beside_spikes(
            problem.take(spiked), part, np.searchsorted(spiked, rows[inside]), starts[inside]
        )
        found[spiked] = part
    if problem.ridges_branch:  # such ridges are narrow, and block a plain path just short of level
        _follow_edges(
            problem, found, found.best_limit[found.at_limit | found.at_local_limit].resumed()
        )
    return found


def _finish_ridges(problem: Problem, found: Findings, paths: Paths) -> None:
    """Carry on a path that was blocked while levelling out above the best local place.

    If it still reaches no limit, a lower limit is not the local supremum, and is withdrawn.
    """
    higher = paths.value > found.local_best[paths.row] + _ELSEWHERE
    levelling = ~paths.limit & (paths.slope > 0) & (paths.slope < _LEVELLING_RATE)
    if not len(paths := paths[best_of_each(paths.row, paths.value, higher & levelling)]):
        return
    _follow_edges(problem, found, paths.resumed())
    beaten = paths.row[paths.value > found.local_best[paths.row] + _ELSEWHERE]
    found.local_limit.value[beaten] = -np.inf


def _highest_places(
    problem: Problem, rows: np.ndarray, starts: np.ndarray, spike_leads: np.ndarray
) -> Findings:
    """Climb, profile every coordinate from the best end, and climb again from what that meets."""
    found = Findings.none(problem)
    profiled = np.full(len(problem), -np.inf)  # the value from which profiles last set out
    for number in range(_ROUNDS):
        if number and not len(rows):
            break
        if number == 0:
            ascent = _first_climbs(problem, rows, starts)
        else:
            ascent = _climb(problem, rows, starts, _ITERATIONS * (number + 1))
        ends, converged, _ = ascent
        new_peak = converged & (ends.value > found.peak.value[ends.row] + _HIGHER)
        bar = np.maximum(profiled, found.explained)[ends.row] + _HIGHER
        top = best_of_each(ends.row, ends.value, ends.value > bar)
        found.note_climbs(problem, ascent)
        profiled[ends.row[top]] = ends.value[top]
        centres = ends[np.union1d(top, best_of_each(ends.row, ends.value, new_peak))]
        paths = _fan(centres.row, centres.point, all_leads(problem))
        if number == 0:
            best = profiled[ends.row]
            apart = (ends.value < best - _ELSEWHERE) & (ends.value > best - VALLEY_DEPTH)
            paths.seeks_spike = (paths.lead @ spike_leads.T > 0).any(axis=1)
            unfinished = _continuations(problem, ends[~converged & apart])
            paths = Paths.join(paths, unfinished, spike_probes(problem, rows, starts, spike_leads))
        if not len(paths):
            break
        paths = follow(problem, paths, found.to_beat)
        found.note_paths(paths)
        if number == _PROJECTED_ROUND:
            loose = found.highest[found.unresolved & (found.highest.value > -np.inf)]
            _follow_edges(problem, found, _continuations(problem, loose))
        rows, starts = _restarts(problem, found, ends, paths)
    return found


def _climb_to_peaks(
    problem: Problem, found: Findings, rows: np.ndarray, starts: np.ndarray
) -> Ascent:
    """From the starts and the hilltops of a fine scan, with no regard for a spike's height."""
    ascent = _climb(problem, rows, starts, _ITERATIONS)
    found.note_climbs(problem, ascent)
    if len(hills := new_hilltops(problem, ascent, chained=True, local_best=found.local_best)):
        more = _climb(problem, hills.row, hills.point, _ITERATIONS)
        found.note_climbs(problem, more)
        ascent = ascent.joined(more)
    ends = ascent.ends
    if len(slow := ends[~ascent.converged & (ends.value > found.peak.value[ends.row])]):
        found.note_climbs(problem, _climb(problem, slow.row, slow.point, _LONG_CLIMB))
    return ascent


def _beside_spikes(problem: Problem, found: Findings, rows: np.ndarray, starts: np.ndarray) -> None:
    """Search again for peaks and limits, which were dropped for being lower than a spike."""
    ascent = _climb_to_peaks(problem, found, rows, starts)
    peaks = found.peak[found.peak.value > -np.inf]
    paths = _fan(peaks.row, peaks.point, all_leads(problem))
    paths = Paths.join(paths, _continuations(problem, ascent.ends[~ascent.converged]))
    if len(paths):
        paths = follow(problem, paths, found.local_best, compete=False)
        found.note_paths(paths)
        _finish_ridges(problem, found, paths)
        crossed = paths[paths.summit_value > found.local_best[paths.row] - _SUMMIT_MARGIN]
        if len(crossed):
            found.note_climbs(problem, _climb(problem, crossed.row, crossed.summit, _LONG_CLIMB))


def _first_climbs(problem: Problem, rows: np.ndarray, starts: np.ndarray) -> Ascent:
    """From the starts, and then from the hilltops of a scan."""
    trails = None if problem.ridges_branch else Trails(problem)
    ascent = _climb(problem, rows, starts, _ITERATIONS, trails)
    for chained in (False, True) if problem.ridges_branch else (True,):
        if len(hills := new_hilltops(problem, ascent, chained=chained)):
            ascent = ascent.joined(_climb(problem, hills.row, hills.point, _ITERATIONS, trails))
    return ascent


def _climb(
    problem: Problem,
    rows: np.ndarray,
    starts: np.ndarray,
    iterations: int,
    trails: Trails | None = None,
) -> Ascent:
    """Rounding checks double the cost, so only a climb that ends in doubt is redone with them."""

    def run(on: Problem, which: np.ndarray | slice, trails: Trails | None = None) -> Ascent:
        begin = on.evaluate(rows[which], starts[which])
        return ascend(on, begin, iterations=iterations, tolerance=TOLERANCE, trails=trails)

    ends, converged, drift = run(replace(problem, check_rounding=False), slice(None), trails)
    if problem.check_rounding and (doubt := problem.unreliable(rows, ends.point, ends.value)).any():
        ends[doubt], converged[doubt], drift[doubt] = run(problem, doubt)
    ended = ends.value > -np.inf
    return Ascent(ends[ended], converged[ended], drift[ended])


def _follow_edges(problem: Problem, found: Findings, paths: Paths) -> None:
    """Follow paths that could not be finished, with the stiffest coordinate of each projected."""
    if len(problem.free) < 2 or not len(paths):
        return
    here = problem.evaluate(paths.row, paths.point)
    stiffness = np.abs(np.einsum("rii->ri", here.information))
    across = np.where(paths.lead == 0, stiffness, -1).argmax(axis=1)
    for j in np.unique(across).tolist():
        edge = Projected(problem.objective, problem.initial_point, problem.free, True, across=j)
        found.note_paths(follow(edge, paths[across == j], found.to_beat))


def _restarts(
    problem: Problem, found: Findings, ends: Evaluations, paths: Paths
) -> tuple[np.ndarray, np.ndarray]:
    """Where to climb next.

    From the best summit that a path crossed, from a high point not yet explained, and from a limit
    that rests on one climb alone, which may only have been slow to reach a flat peak.
    """
    level = ends[found.at_limit[ends.row] & (ends.value == found.limit.value[ends.row])]
    worthy = np.where(found.diverges, found.peak.value, found.explained) - _SUMMIT_MARGIN
    crossed = paths.summit_value > worthy[paths.row]
    again = paths[best_of_each(paths.row, paths.summit_value, crossed)]
    loose = found.highest[found.unresolved & (found.highest.value > -np.inf)]
    return (
        np.r_[again.row, level.row, loose.row, loose.row],
        np.r_[again.summit, level.point, loose.point, _drawn_in(problem, loose)],
    )


def all_leads(problem: Problem) -> np.ndarray:
    """Both directions of every coordinate that gets a profile."""
    axes = np.eye(problem.profiled, len(problem.free))
    return np.vstack([axes, -axes])


def _fan(
    rows: np.ndarray, points: np.ndarray, leads: np.ndarray, seeks_spike: bool = False
) -> Paths:
    """A path from each point along each lead."""
    return Paths.start(
        np.repeat(rows, len(leads)),
        np.repeat(points, len(leads), axis=0),
        np.tile(leads, (len(rows), 1)),
        seeks_spike,
    )


def _continuations(problem: Problem, ends: Evaluations) -> Paths:
    """A path that carries on each unfinished climb, led by the coordinate that went furthest."""
    offset = problem.offset(ends.row, ends.point)
    lead = np.sign(offset) * np.eye(offset.shape[1])[np.abs(offset).argmax(axis=1)]
    return Paths.start(ends.row, ends.point, lead)[lead.any(axis=1)]


def _drawn_in(problem: Problem, far: Evaluations) -> np.ndarray:
    """Points nearer the initial one, for those so far out that their ridge is too narrow."""
    offset = problem.offset(far.row, far.point)
    extent = np.abs(offset).max(axis=1, keepdims=True, initial=_CLIMBABLE)
    return far.point - np.where(np.abs(offset) > _CLIMBABLE, offset * (1 - _CLIMBABLE / extent), 0)


def spike_probes(
    problem: Problem, rows: np.ndarray, starts: np.ndarray, leads: np.ndarray
) -> Paths:
    """Paths that begin some way out along each lead, in search of a spike.

    The valley before a spike deepens with the number of terms, so no profile would cross it.
    """
    paths = _fan(rows, starts, leads, seeks_spike=True)
    if not len(paths):
        return paths
    known = np.broadcast_to(problem.objective.spike_coordinates(), problem.initial_point.shape)
    known = known[paths.row][:, problem.free]
    out = problem.origin[paths.row] + _PROBE_OFFSET * paths.lead
    out = np.where((paths.lead > 0) & np.isfinite(known), known, out)
    begin = problem.evaluate(paths.row, np.where(paths.lead != 0, out, paths.point))
    ends = ascend(
        problem, begin, iterations=_LONG_CLIMB, tolerance=_PROBE_TOLERANCE, moves=paths.lead == 0
    ).ends
    paths.point = ends.point
    _, distinct = np.unique(
        np.c_[paths.row, paths.lead, ends.value.round(2)], axis=0, return_index=True
    )
    return paths[distinct]
