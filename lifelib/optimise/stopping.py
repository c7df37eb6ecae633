"""The rules that end a path along a ridge, and say what its end means.

A path is cut into *stages*, each a fixed share longer than the way travelled before it. Its *rate*
is the gain over the last stage for each unit of log distance. If the value nears a finite limit
as any power of the distance, or faster, the rate dies away and is about what remains to gain. If
the value grows as the log of the distance, or faster, the rate holds up.
"""

from dataclasses import dataclass

import numpy as np

from lifelib.optimise.batch import ParallelArrays
from lifelib.optimise.problem import FAR_OUT

LEVEL_RATE = 1e-4  # leaves less than about as much to gain
NEARLY_LEVEL_RATE = 10 * LEVEL_RATE  # the accuracy promised for a limit
_SETTLING_RATE = 10 * NEARLY_LEVEL_RATE  # straight after a higher one, a low rate is an accident
VALLEY_DEPTH = 12.0  # a likelihood ratio of 160,000: a higher peak seldom lies beyond
_DEPTH_A_TERM = 3.0  # the valley before a spike deepens with the number of terms
# Past this distance the valley before a higher place is shallow: under 3, with up to 100 terms.
_REMOTE, _REMOTE_DEPTH = 8.0, 3.0
_OUTWARD = 1.0  # nearer the initial point than this, a level stretch is not yet a limit
_LEADING, _OUTRUN = 0.3, 0.01  # the advance of the lead in a stage, if it leads or is left behind
_CREEPING = 0.1  # and in the shortest stage, which is all that a path can take before it is blocked
_FADING_RATIO = 1.5  # rates that fall by this factor a stage have a finite sum...
_FADING_SUM, _FADING_MARGIN = 4.0, 0.01  # ...of less than this many times the last, with a margin
_FLAT_RATE, _FLAT_MARGIN = 0.002, 0.05  # so low a rate cannot make up so large a deficit
_SLOW_STEPS, _SLOW_MARGIN = 3, 2e-4  # a sound path ends a stage at almost every step
_MOST_REJECTIONS = 4  # net of accepted steps: the step is then 256 times shorter
_MOST_STAGE_STEPS = 4  # a path that takes more, and has some rejected, is only inching on
_FARTHEST = 1e13  # beyond this, a double cannot hold a coordinate to 1e-3
_DIVERGENT_GAIN, _DIVERGENT_EXTENT = 6.0, 15.0  # more than a rise to a nearby peak can show


@dataclass
class Progress(ParallelArrays):
    """What the rules know of each path after a step."""

    rate: np.ndarray  # over the last stage; NaN before the first
    previous_rate: np.ndarray  # over the stage before
    stage_ended: np.ndarray  # with this step
    stage_steps: np.ndarray  # steps since a stage ended
    stage_gain: np.ndarray  # the change in value since then
    lead_advance: np.ndarray  # over the last stage
    lead_offset: np.ndarray  # from the initial point, in the direction of the path
    extent: np.ndarray  # the largest offset of any coordinate
    travel: np.ndarray  # the largest change in any coordinate since the path set out
    shadows: np.ndarray  # it runs beside a path that is led by their fastest coordinate
    steady_gain: np.ndarray  # since the rate last fell off
    deficit: np.ndarray  # below the best value known
    settled: np.ndarray  # the corrector converged; if not, the value and the rate are too low
    falling: np.ndarray  # this step was accepted, and lost height
    rejected_steps: np.ndarray


def _measured(path: Progress) -> np.ndarray:
    return path.stage_ended & (path.lead_offset > _OUTWARD)


def may_overtake(deficit: np.ndarray, rate: np.ndarray) -> np.ndarray:
    """The path is below the best value, and rising fast enough to pass it."""
    return (deficit > _SLOW_MARGIN) & (deficit < _FADING_SUM * rate)


def is_sloping(path: Progress) -> np.ndarray:
    """The rate is large enough for its sign to be believed."""
    return np.abs(path.rate) >= LEVEL_RATE


def has_levelled(path: Progress) -> np.ndarray:
    """A finite limit: for two stages running, an outward path has all but stopped changing."""
    level = (np.abs(path.rate) < LEVEL_RATE) & (np.abs(path.previous_rate) < NEARLY_LEVEL_RATE)
    return _measured(path) & (path.lead_advance > _LEADING) & level


def is_nearly_level(path: Progress) -> np.ndarray:
    """A finite limit too, for a path that is far out and can go no further."""
    outward = (path.lead_offset > _OUTWARD) & (path.lead_advance > _CREEPING)
    level = (np.abs(path.rate) < NEARLY_LEVEL_RATE) & (np.abs(path.previous_rate) < _SETTLING_RATE)
    return outward & (path.extent > FAR_OUT) & level


def is_diverging(path: Progress) -> np.ndarray:
    """The path has gained steadily, and over a long way."""
    return (path.steady_gain > _DIVERGENT_GAIN) & (path.extent > _DIVERGENT_EXTENT)


def cannot_catch_up(path: Progress) -> np.ndarray:
    """The gains are shrinking geometrically, and their sum will not make up the deficit."""
    shrinking = (path.rate > 0) & (path.previous_rate > _FADING_RATIO * path.rate)
    behind = path.deficit > _FADING_MARGIN + _FADING_SUM * path.rate
    return _measured(path) & path.settled & shrinking & behind


def is_flat_below_best(path: Progress) -> np.ndarray:
    """The path is flattening out well below the best value, so its exact limit does not matter."""
    flat = (np.abs(path.rate) < _FLAT_RATE) & (np.abs(path.previous_rate) < 10 * _FLAT_RATE)
    return _measured(path) & flat & (path.deficit > _FLAT_MARGIN)


def is_too_deep(path: Progress, depth: np.ndarray | float = VALLEY_DEPTH) -> np.ndarray:
    """The path is still falling, this far below the best value."""
    return path.falling & (path.deficit > depth)


def is_lost(path: Progress, terms: np.ndarray) -> np.ndarray:
    """The path is far out, where valleys are shallow, and too low for its rate to make up."""
    remote = (np.minimum(path.travel, path.extent) > _REMOTE) & (path.lead_offset > _OUTWARD)
    depth = np.maximum(_REMOTE_DEPTH, np.log(terms))
    return remote & (path.deficit > depth + _FADING_SUM * np.maximum(path.rate, 0))


def is_redundant(path: Progress) -> np.ndarray:
    """A better led path is on the same ridge. Near a peak all paths are, and may yet part."""
    return path.shadows & (path.travel > FAR_OUT)


def spike_valley_depth(terms: np.ndarray) -> np.ndarray:
    """How deep a path may go in search of a spike."""
    return VALLEY_DEPTH + _DEPTH_A_TERM * terms


def has_wrong_lead(path: Progress) -> np.ndarray:
    """The lead barely moves, or others outrun it: another path follows this ridge better."""
    behind = path.deficit > _SLOW_MARGIN + _FADING_SUM * np.abs(path.stage_gain)
    slow = (path.stage_steps > _SLOW_STEPS) & behind
    return slow | (path.stage_ended & (path.lead_advance < _OUTRUN))


def is_blocked(path: Progress) -> np.ndarray:
    """Double precision can take the path no further, or only by steps too short to matter."""
    inching = (path.stage_steps > _MOST_STAGE_STEPS) & (path.rejected_steps >= 1)
    return (path.rejected_steps >= _MOST_REJECTIONS) | inching | (path.extent > _FARTHEST)
