"""The search's paths: where each sets out, and which coordinate leads it."""

import numpy as np

from lifelib.optimise.continuation import Paths, follow
from lifelib.optimise.findings import Findings
from lifelib.optimise.problem import Evaluations, Problem
from lifelib.optimise.projection import Projected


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
