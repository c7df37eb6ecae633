"""Legends that cover no data.

Matplotlib puts a legend where it covers least, which in a crowded panel is still something. The
figures that we make move such a legend below its axes when they are drawn, since only then are
their limits and size known.
"""

from typing import Literal

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend
from matplotlib.transforms import Bbox, offset_copy

LABELLED_IN_PLACE = "labelled-in-place"
"""The ``gid`` of a line that has its name beside it, and so needs no key."""
BAND = "band-"
"""The start of the ``gid`` of each part of a confidence band."""
_INSIDE = "legend-inside"
_CLEARANCE = 3  # points, between a legend and whatever is near it


def add_legend(ax: Axes) -> None:
    """Give the axes a legend, if anything on them has a name."""
    if _keyed(ax):
        _legend(ax).set_gid(_INSIDE)


class ClearLegends(ConstrainedLayoutEngine):
    """Constrained layout that also moves any legend of ours off the data."""

    def execute(self, fig: Figure) -> None:
        super().execute(fig)
        # To move one legend shrinks the panels, which may crowd another.
        while crowded := [(ax, box) for ax in fig.axes if (box := _legend_over_data(ax))]:
            for ax, box in crowded:
                _move_below(ax, box.width)
            super().execute(fig)
        if sum(map(_fold_label, fig.axes)):
            super().execute(fig)


def _fold_label(ax: Axes) -> bool:
    """Break a plain label before its bracket, if a short panel has pushed it off the figure."""
    text = ax.get_ylabel()
    if " (" not in text or "$" in text:
        return False
    if is_cut := bool(ax.yaxis.label.get_window_extent().y1 > ax.figure.bbox.y1):
        ax.set_ylabel(text.replace(" (", "\n(", 1))
    return is_cut


def _keyed(ax: Axes) -> list[Artist]:
    handles = ax.get_legend_handles_labels()[0]
    return [h for h in handles if not (isinstance(h, Artist) and h.get_gid() == LABELLED_IN_PLACE)]


def _legend(ax: Axes, place: Literal["best", "upper center"] = "best", columns: int = 1) -> Legend:
    # The frame keeps a key from being read as one more curve.
    return ax.legend(
        handles=_keyed(ax),
        loc=place,
        ncols=columns,
        fontsize="small",
        handlelength=3.2,
        edgecolor="#BBBBBB",
        fancybox=False,
    )


def _legend_over_data(ax: Axes) -> Bbox | None:
    legend = ax.get_legend()
    if legend is None or legend.get_gid() != _INSIDE:
        return None
    box = legend.get_window_extent().padded(_CLEARANCE * ax.figure.dpi / 72)
    return box if _has_data(ax, box) else None


def _has_data(ax: Axes, box: Bbox) -> bool:
    for line in ax.lines:
        path = line.get_transform().transform_path(line.get_path())
        if line.get_linestyle() == "None":
            if box.count_contains(np.asarray(path.vertices)):
                return True
        elif path.intersects_bbox(box, filled=False):
            return True
    for shade in (each for each in ax.collections if str(each.get_gid()).startswith(BAND)):
        paths = map(shade.get_transform().transform_path, shade.get_paths())
        if any(path.intersects_bbox(box) for path in paths):
            return True
    return any(box.overlaps(text.get_window_extent()) for text in ax.texts) or any(
        patch.get_transform()
        .transform_path(patch.get_path())
        .intersects_bbox(box, patch.get_fill())
        for patch in ax.patches
    )


def _move_below(ax: Axes, column_width: float) -> None:
    fig, panel = ax.figure, ax.get_window_extent()
    labels = ax.xaxis.get_tightbbox() or panel
    drop = (panel.y0 - labels.y0) / fig.dpi  # inches
    legend = _legend(ax, "upper center", max(1, int(panel.width // column_width)))
    legend.set_bbox_to_anchor((0.5, 0), offset_copy(ax.transAxes, fig.figure, y=-drop))
