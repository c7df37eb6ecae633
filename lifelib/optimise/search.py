"""The global search: climb, follow the profiles, and restart from whatever they met.

`_explore` is the loop. The manual's architecture page says how its findings become a status.
"""

from dataclasses import replace

import numpy as np

from lifelib.optimise.batch import best_of_each
from lifelib.optimise.climbs import (
    SHORT_CLIMB,
    TOLERANCE,
    Starts,
    climb,
    climb_and_scan,
    confirm_peaks,
)
from lifelib.optimise.continuation import Paths, follow
from lifelib.optimise.findings import ELSEWHERE, HIGHER, SUMMIT_MARGIN, Findings
from lifelib.optimise.newton import Ascent
from lifelib.optimise.problem import Evaluations, Problem
from lifelib.optimise.profiles import (
    all_leads,
    continuations,
    follow_edges,
    follow_limit_laws,
    profiles,
    run_ups,
)
from lifelib.optimise.spikes import search_beside_spikes, spike_probes
from lifelib.optimise.stopping import VALLEY_DEPTH, may_overtake

__all__ = ["TOLERANCE", "all_leads", "search", "spike_probes"]

_ROUNDS = 4
_EDGE_ROUND = 2  # what two rounds leave unexplained is worth a far costlier method
_CLIMBABLE = 5.0  # the offset within which a ridge is seldom too narrow for Newton's method
_APPROXIMATION_ERROR = 1.0  # more than an approximation ever changes a difference of values
_AFFORDABLE = 5000  # terms, up to which a near tie is settled on the objective itself


def search(
    problem: Problem,
    rows: np.ndarray,
    starts: np.ndarray,
    spike_leads: np.ndarray,
    known_spikes: np.ndarray | None = None,
    remote: Starts | None = None,
) -> Findings:
    """Search each row from its starts, and for a spike along each of ``spike_leads``.

    ``known_spikes`` has the direction of each row's spike if that is known, and zeros if not.
    ``remote`` are those of the starts that stand for a limit.

    If the objective has an approximation, that is explored first. What it shows is confirmed on the
    objective, which is explored itself only in the rows where that fails.
    """
    given = Starts(rows, starts)
    known = np.zeros_like(problem.origin) if known_spikes is None else known_spikes
    if (approximation := problem.objective.approximation()) is None:
        return _explore(problem, given, spike_leads, known)
    rough = _explore(replace(problem, objective=approximation), given, spike_leads, known)
    found = _confirm(problem, rough)
    if remote:
        _follow_remote(problem, found, remote)
    if (again := np.flatnonzero(_is_unconfirmed(problem, rough, found))).size:
        given = Starts.join(given, Starts.at(rough.peaks)).within(again)
        found[again] = _explore(problem.take(again), given, spike_leads, known[again])
    return found


def _explore(
    problem: Problem, given: Starts, spike_leads: np.ndarray, known_spikes: np.ndarray
) -> Findings:
    found, has_spike = Findings.none(problem), known_spikes.any(axis=1)
    if (rest := np.flatnonzero(~has_spike)).size:
        part = problem.take(rest) if has_spike.any() else problem
        found[rest] = _seek_supremum(part, given.within(rest), spike_leads)
    found.divergent.value[has_spike] = np.inf
    found.divergent.runaway[has_spike] = known_spikes[has_spike]
    search_beside_spikes(problem, found, given)
    _finish_limits(problem, found)
    return found


def _seek_supremum(problem: Problem, given: Starts, spike_leads: np.ndarray) -> Findings:
    """Climb and profile in turn, until the paths meet nothing that is worth another climb."""
    found, starts = Findings.none(problem), given
    profiled = np.full(len(problem), -np.inf)  # the height from which profiles last set out
    for number in range(1, _ROUNDS + 1):
        if number == 1:
            ascent = climb_and_scan(problem, starts)
        else:
            ascent = climb(problem, starts, number * SHORT_CLIMB)
        centres, profiled = _choose_centres(ascent, found, profiled)
        found.note_climbs(problem, ascent)

        paths = profiles(problem, centres)
        if number == 1:  # once, look further afield
            paths.seeks_spike = (paths.lead @ spike_leads.T > 0).any(axis=1)
            probes = spike_probes(problem, given.row, given.point, spike_leads)
            paths = Paths.join(paths, _other_ridges(problem, ascent, profiled), probes)
        if not len(paths):
            break
        paths = follow(problem, paths, found.to_beat)
        found.note_paths(paths)
        if problem.ridges_branch:
            follow_edges(problem, found, _leaders(found, paths).resumed())
        else:
            follow_edges(problem, found, _challengers(found, paths).resumed())
        if number == _EDGE_ROUND:
            follow_edges(problem, found, continuations(problem, found.unexplained))

        starts = _restarts(problem, found, ascent.ends, paths)
        if not len(starts):
            break

    found.note_spikes(problem)
    if found.unresolved.any():
        follow_edges(problem, found, run_ups(problem, found.unexplained))
    return found


def _choose_centres(
    ascent: Ascent, found: Findings, profiled: np.ndarray
) -> tuple[Evaluations, np.ndarray]:
    """The ends to profile from, and the new value of ``profiled``.

    They are a row's highest end if it is higher than anything known, and its best new peak.
    """
    ends, known = ascent.ends, np.maximum(profiled, found.explained)
    is_new_peak = ascent.converged & (ends.value > found.peak.value[ends.row] + HIGHER)
    peaks = best_of_each(ends.row, ends.value, is_new_peak)
    tops = best_of_each(ends.row, ends.value, ends.value > known[ends.row] + HIGHER)
    profiled = profiled.copy()
    profiled[ends.row[tops]] = ends.value[tops]
    return ends[np.union1d(tops, peaks)], profiled


def _other_ridges(problem: Problem, ascent: Ascent, best: np.ndarray) -> Paths:
    """Paths that carry on the unfinished climbs which are below the best, but not hopelessly."""
    ends, top = ascent.ends, best[ascent.ends.row]
    is_apart = (ends.value < top - ELSEWHERE) & (ends.value > top - VALLEY_DEPTH)
    return continuations(problem, ends[~ascent.converged & is_apart])


def _leaders(found: Findings, paths: Paths) -> Paths:
    """The paths that rose to about their row's highest point, above any peak."""
    high = np.maximum(found.highest.value - ELSEWHERE, found.peak.value + HIGHER)[paths.row]
    is_leading = (paths.value > high) & (paths.slope > 0) & ~found.diverges[paths.row]
    return paths[best_of_each(paths.row, paths.value, is_leading)]


def _challengers(found: Findings, paths: Paths) -> Paths:
    """The paths that a narrow ridge stopped below a peak, rising fast enough to pass it."""
    with np.errstate(invalid="ignore"):  # a path with no value, in a row with nothing explained
        deficit = found.explained[paths.row] - paths.value
    is_open = ~(found.diverges | found.at_limit)[paths.row] & ~paths.limit
    may_pass = is_open & may_overtake(deficit, paths.slope)
    return paths[best_of_each(paths.row, paths.value, may_pass)]


def _restarts(problem: Problem, found: Findings, ends: Evaluations, paths: Paths) -> Starts:
    """Where to climb next.

    From the best summit that a path crossed; from a limit that rests on one climb alone, which may
    only have been slow to reach a flat peak; and from a high point that is not yet explained.
    """
    worthy = np.where(found.diverges, found.peak.value, found.explained) - SUMMIT_MARGIN
    is_worthy = paths.summit_value > worthy[paths.row]
    crossed = paths[best_of_each(paths.row, paths.summit_value, is_worthy)]
    level = ends[found.at_limit[ends.row] & (ends.value == found.limit.value[ends.row])]
    return Starts.join(
        Starts(crossed.row, crossed.summit),
        Starts.at(level),
        Starts.at(found.unexplained),
        _drawn_in(problem, found.unexplained),
    )


def _drawn_in(problem: Problem, far: Evaluations) -> Starts:
    """Points nearer the initial one, for those so far out that their ridge is too narrow."""
    offset = problem.offset(far.row, far.point)
    extent = np.abs(offset).max(axis=1, keepdims=True, initial=_CLIMBABLE)
    excess = np.where(np.abs(offset) > _CLIMBABLE, offset * (1 - _CLIMBABLE / extent), 0)
    return Starts(far.row, far.point - excess)


def _finish_limits(problem: Problem, found: Findings) -> None:
    """Ridges that branch are narrow, and block a plain path just short of its limit."""
    if problem.ridges_branch:
        is_limit = found.at_limit | found.at_local_limit
        follow_limit_laws(problem, found, found.best_limit[is_limit])
        follow_edges(problem, found, found.best_limit[is_limit].resumed())


def _confirm(problem: Problem, rough: Findings) -> Findings:
    """Climb to each peak of an approximation, and follow each limit that might beat it."""
    found = Findings.none(problem)
    found.divergent = rough.divergent
    confirm_peaks(problem, found, rough.peak)
    limits = rough.best_limit
    if len(limits := limits[limits.value > rough.peak.value - _APPROXIMATION_ERROR]):
        found.note_paths(follow(problem, limits.resumed(), found.to_beat))
    return found


def _follow_remote(problem: Problem, found: Findings, remote: Starts) -> None:
    """The approximation may have put their limits below its peak."""
    if len(remote := remote[(found.has_peak & ~found.at_limit & ~found.diverges)[remote.row]]):
        starts = problem.evaluate(remote.row, remote.point)
        follow_edges(problem, found, continuations(problem, starts))


def _is_unconfirmed(problem: Problem, rough: Findings, found: Findings) -> np.ndarray:
    """The rows in which the objective does not bear out its approximation."""
    lost_peak = rough.has_peak & ~found.has_peak
    # Where a peak and a limit all but tie, the approximation cannot say which of them exists.
    only_limit = ~rough.has_peak & ~rough.diverges
    lost_limit = rough.at_local_limit & (found.local_limit.value == -np.inf)
    may_tie = (only_limit | lost_limit) & (problem.objective.term_count() <= _AFFORDABLE)
    return rough.unresolved | found.unresolved | lost_peak | may_tie
