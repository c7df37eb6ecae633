"""Several groups on one plot, each with its own estimate and fitted line."""

import math
from collections.abc import Hashable, Mapping
from typing import TypeVar

import numpy as np
from matplotlib.axes import Axes

from lifelib.arrays import Floats
from lifelib.fitting.results import Fit, has_estimates
from lifelib.inference.groups.results import GroupComparison, label
from lifelib.inference.nonparametric.estimate import estimate
from lifelib.plot.fitted import FitPlot
from lifelib.plot.functions import LABELS, POINTS
from lifelib.plot.labels import literal
from lifelib.plot.scales import PER_CENT, WeibullScale, frame
from lifelib.plot.style import DATA, axes_for, finish, next_line, next_points
from lifelib.samples.facts import failed_units

MAX_DRAWN = 12  # groups
_MOST_CORNERS = 25  # marked on one group's steps
_Group = TypeVar("_Group", bound=Hashable)


def groups(
    fits: Mapping[_Group, Fit],
    kind: str = "probability",
    *,
    name: str = "",
    ax: Axes | None = None,
) -> Axes:
    """Up to 12 groups overlaid, each with its own markers and fitted line.

    Parameters
    ----------
    fits : GroupComparison or dict
        The result of `lifelib.compare_groups`, or fits to different samples by label. A group with
        nothing to draw is named in the legend.
    kind : {"probability", "survival"}
        On the probability plot, whose axis is in probabilities, the lines of groups with a common
        shape differ only by a shift sideways. The survival plot has each group's Kaplan–Meier or
        Turnbull estimate as thin steps.
    name : str, optional
        What divides the groups, such as "supplier", for the legend.
    """
    if kind not in ("probability", "survival"):
        raise ValueError(f"kind must be 'probability' or 'survival', not {kind!r}")
    if not isinstance(fits, Mapping) or not all(
        isinstance(f, Fit) and not f.coef for f in fits.values()
    ):
        raise ValueError(
            "give the result of compare_groups, or a dict of fits by group; for a regression, "
            "use plot.predictions"
        )
    listed = [row["group"] for row in fits.table] if isinstance(fits, GroupComparison) else fits
    if len(listed) > MAX_DRAWN:
        raise ValueError(f"there are {len(listed)} groups, and one plot can show {MAX_DRAWN}")
    if not any(failed_units(fit.sample) for fit in fits.values()):
        raise ValueError("no group has a failure to draw")
    ax = axes_for(ax)
    if kind == "probability":
        ax.set_xscale("log")
        ax.set_yscale(WeibullScale(ax.yaxis))
    shown = [_draw(fits.get(group), f"{name} {label(group)}".strip(), kind, ax) for group in listed]
    if kind == "survival":
        return finish(ax, "Time", LABELS["sf"])
    frame(ax, np.concatenate(shown))
    return finish(ax, "Time (log scale)", PER_CENT)


def _draw(fit: Fit | None, text: str, kind: str, ax: Axes) -> Floats:
    """Draw one group, and return the probabilities of its points."""
    line = next_line(ax) | {"marker": next_points(ax)["marker"], "markersize": 4.5}
    if any(each.get_marker() == line["marker"] for each in ax.lines):  # they have come round again
        line["markerfacecolor"] = line["color"]
    data = line | DATA | {"color": line["color"], "markevery": None, "gid": ""}
    x = y = p = np.empty(0)
    if fit is None or not failed_units(fit.sample):
        remarks = ["no failure" if fit else "not fitted"]
        if fit and kind == "survival":
            ax.plot([fit.sample.entry.min(), fit.sample.lower.max()], [1, 1], **data)
    else:
        view = FitPlot(fit, ax) if has_estimates(fit) else None
        curve = view.curve if view else estimate(fit.sample)
        remarks = [fit.status] * (fit.status != "interior")
        remarks += [f"given survival to {curve.start:.4g}"] * bool(curve.start)
        remarks += [f"given failure by {curve.cutoff:.4g}"] * (curve.cutoff < np.inf)
        if kind == "survival":
            times, failed = curve.steps
            step = 2 * math.ceil((len(curve.mass) + 1) / _MOST_CORNERS)
            ax.plot(times, 1 - failed, **data)[0].set_markevery(slice(2, -1, step))
        elif len(curve.positions[1]):
            times, p = view.positions() if view else curve.positions
            ax.plot(times, p, **data | {"linestyle": ""})
        else:
            remarks.append("no point to draw")
        if view and kind == "survival":
            x = view.times()
            y = 1 - view.cdf(view.dists[0][1], x)
        elif view and len(p):
            first = max(times[0] / 1.2, (times[0] + curve.start) / 2)
            x = view.before_cutoff(np.geomspace(first, 1.2 * curve.end, POINTS))
            y = view.cdf(view.dists[0][1], x)
    text = literal(text + f" ({', '.join(remarks)})" * bool(remarks))
    ax.plot(x, y, label=text, **line)[0].set_markevery([])  # its markers are for the legend
    return p
