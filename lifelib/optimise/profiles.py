"""The search's paths: where each sets out, and which coordinate leads it."""

from dataclasses import replace

import numpy as np

from lifelib.optimise.continuation import Paths, follow, tangent_of
from lifelib.optimise.findings import ELSEWHERE, Findings
from lifelib.optimise.problem import Evaluations, Problem
from lifelib.optimise.projection import Projected

_RUN_UP = 0.6  # as a share of the way that the lead has come


def all_leads(problem: Problem) -> np.ndarray:
    """Both directions of every coordinate that gets a profile."""
    axes = np.eye(problem.profiled, len(problem.free))
    return np.vstack([axes, -axes])


def fan(
    rows: np.ndarray, points: np.ndarray, leads: np.ndarray, seeks_spike: bool = False
) -> Paths:
    """A path from each point along each lead."""
    return Paths.start(
        np.repeat(rows, len(leads)),
        np.repeat(points, len(leads), axis=0),
        np.tile(leads, (len(rows), 1)),
        seeks_spike,
    )


def profiles(problem: Problem, centres: Evaluations) -> Paths:
    """A path from each centre along the profile of each coordinate, both ways."""
    return fan(centres.row, centres.point, all_leads(problem))


def continuations(problem: Problem, ends: Evaluations) -> Paths:
    """A path that carries on each unfinished climb, led by the coordinate that went furthest."""
    offset = problem.offset(ends.row, ends.point)
    lead = np.sign(offset) * np.eye(offset.shape[1])[np.abs(offset).argmax(axis=1)]
    return Paths.start(ends.row, ends.point, lead)[lead.any(axis=1)]


def run_ups(problem: Problem, ends: Evaluations) -> Paths:
    """As `continuations`, from further back along each ridge.

    A climb may go as far as doubles allow, and leave a path no room to see that it levels out.
    """
    paths = continuations(problem, ends)
    here = problem.evaluate(paths.row, paths.point)
    way = np.vecdot(problem.offset(paths.row, paths.point), paths.lead)
    with np.errstate(all="ignore"):  # the information may have overflowed
        paths.point -= tangent_of(problem, here, paths.lead) * (_RUN_UP * way)[:, None]
    return paths[np.isfinite(paths.point).all(axis=1)]


def follow_edges(problem: Problem, found: Findings, paths: Paths) -> None:
    """Follow paths with the stiffest coordinate maximised out, which holds them on a curved edge.

    That is far costlier than `follow`, so it is kept for the paths that `follow` cannot finish.
    """
    if len(problem.free) < 2 or not len(paths):
        return
    here = problem.evaluate(paths.row, paths.point)
    stiffness = np.abs(np.einsum("rii->ri", here.information))
    across = np.where(paths.lead == 0, stiffness, -1).argmax(axis=1)
    for j in np.unique(across).tolist():
        edge = Projected(problem.objective, problem.initial_point, problem.free, True, across=j)
        found.note_paths(follow(edge, paths[across == j], found.to_beat))


def follow_limit_laws(problem: Problem, found: Findings, limits: Paths) -> None:
    """Profile the objective that remains at each limit, for it may have a higher peak or limit.

    The runaway coordinate that has moved least is held. Left free, it would leave the limit.
    """
    offset = np.abs(problem.offset(limits.row, limits.point))
    slowest = np.where(limits.direction != 0, offset, np.inf).argmin(axis=1)
    for j in np.unique(slowest[slowest < problem.profiled]).tolist():
        ends, free = limits[slowest == j], problem.free[:j] + problem.free[j + 1 :]
        centres, rows = problem.complete(ends.row, ends.point), np.arange(len(ends))
        rest = replace(problem.take(ends.row), initial_point=centres, free=free)
        paths = follow(rest, fan(rows, rest.origin, all_leads(rest)), ends.value, compete=False)
        to_beat = ends.value[paths.row] + ELSEWHERE
        crossed = paths[paths.summit_value > to_beat]
        summits = ends[crossed.row]
        summits.point = rest.complete(crossed.row, crossed.summit)[:, problem.free]
        follow_edges(problem, found, summits.resumed())
        paths = paths[paths.limit & (paths.value > to_beat)]
        higher = ends[paths.row]
        higher.point[:, np.arange(len(problem.free)) != j] = paths.point
        higher.runaway = higher.direction
        higher.runaway[:, np.arange(len(problem.free)) != j] = paths.direction
        higher.value, higher.lead = paths.value, np.insert(paths.lead, j, 0, axis=1)
        found.note_paths(higher)
