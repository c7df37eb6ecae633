"""The one look of all plots, set on each axes and never in Matplotlib's settings."""

from __future__ import annotations

import io
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypedDict, overload

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import same_color
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from lifelib.plot.legends import BAND, ClearLegends, add_legend
from lifelib.plot.png import as_png

_Dashes = str | tuple[float, tuple[float, ...]]


class Style(TypedDict, total=False):
    """Keywords of a Matplotlib line."""

    color: str
    linestyle: _Dashes
    linewidth: float
    marker: str
    markevery: float | None
    markersize: float
    markerfacecolor: str
    fillstyle: str
    zorder: float
    gid: str


# All dark enough to print in grey, where dashes and markers tell the series apart.
_COLOURS = ["#0072B2", "#B84A00", "#008060", "#882255", "#997700", "#000000", "#5544AA"]
_DASHES: list[_Dashes] = ["-", "--", "-.", ":", (0, (7, 1.5, 1, 1.5, 1, 1.5)), (0, (9, 3))]
_MARKERS = "os^Dv<>P"
_PANEL = (6.0, 3.8)  # inches
_WIDTH = 1.8  # points
# Lighter than the rest and under them, so that a curve which coincides with it still shows in grey.
_HIGHLIGHTED = {"color": "#459FDB", "linewidth": 4.0, "zorder": 1.9}
_GREEK = {
    "alpha": "α",
    "beta": "β",
    "gamma": "γ",
    "delta": "δ",
    "theta": "θ",
    "lam": "λ",
    "mu": "μ",
    "xi": "ξ",
    "sigma": "σ",
}

# Data are thin and grey, and a guide is fainter still, so that neither is taken for a fit.
DATA: Style = {"color": "#555555", "linewidth": 1.0, "linestyle": "-"}
GUIDE: Style = {"color": "#888888", "linewidth": 0.8, "linestyle": "--", "zorder": 1}


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """Lets a notebook show the figure even if pyplot was never loaded."""
        if same_color(self.get_facecolor(), "white"):
            return as_png(self, self.dpi)
        buffer = io.BytesIO()
        self.savefig(buffer, format="png")
        return buffer.getvalue()


@overload
def figure(
    rows: Literal[1] = 1, columns: Literal[1] = 1, size: tuple[float, float] | None = None
) -> tuple[Figure, Axes]: ...
@overload
def figure(
    rows: int = 1, columns: int = 1, size: tuple[float, float] | None = None
) -> tuple[Figure, Any]: ...  # as for Matplotlib's subplots: NumPy cannot type an array of Axes
def figure(
    rows: int = 1, columns: int = 1, size: tuple[float, float] | None = None
) -> tuple[Figure, Any]:
    """A figure and its axes, as from ``pyplot.subplots``, in the style of these plots.

    Pyplot does not hold the figure, so it needs no closing. Save it, or end a notebook's cell
    with it. ``size`` is in inches.
    """
    single = rows == columns == 1
    size = size or (_PANEL if single else (min(4.2 * columns + 0.6, 10), 3.2 * rows))
    fig = _Figure(figsize=size, layout=ClearLegends())
    axes = fig.subplots(rows, columns)
    for ax in fig.axes:
        _dress(ax)
    return fig, axes


def lines(
    x: ArrayLike, ys: Mapping[str, ArrayLike], *, xlabel: str, ylabel: str, ax: Axes | None = None
) -> Axes:
    """Labelled lines over a common ``x``, each with its own colour and dashes.

    Lines that are added to the same axes later carry on through the styles.
    """
    ax = axes_for(ax)
    for label, y in ys.items():
        ax.plot(x, y, label=label, **next_line(ax))
    return finish(ax, xlabel, ylabel)


def axes_for(ax: Axes | None) -> Axes:
    """``ax``, or the axes of a new pyplot figure."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=_PANEL, layout=ClearLegends()).add_subplot()
        _dress(ax)
    return ax


def highlight(label: str, *, ax: Axes) -> Axes:
    """Make one curve stand out from the rest, as the only thick and solid one.

    ``label`` is the curve's name in the legend. Call this after all the curves are drawn.
    """
    series = _drawn(ax, "series")
    labels = [line.get_label() for line in series]
    if label not in labels:
        raise ValueError(f"no curve is labelled {label!r}; the labels are {labels}")
    chosen = series.pop(labels.index(label))
    bands = {line: _band_of(ax, line) for line in [chosen, *series]}
    for index, line in enumerate([chosen, *series]):
        if line.get_linestyle() == "None":
            line.set(**_points(index) | {"fillstyle": "full" if line is chosen else "none"})
        else:
            line.set(**_line(index))
    chosen.set(**_HIGHLIGHTED)
    for line, band in bands.items():
        match_band(band, line)
    if ax.get_legend():
        add_legend(ax)
    return ax


def match_band(parts: Iterable[Artist], curve: Line2D) -> None:
    """Give the shading and edges of a confidence band the colour and dashes of its curve."""
    dashes = _line(int(str(curve.get_gid()).removeprefix("series-")))["linestyle"]
    for number, part in enumerate(parts):
        part.update({"color": curve.get_color(), "gid": f"{BAND}{number}-of-{curve.get_gid()}"})
        if isinstance(part, Line2D):
            part.set(linestyle=dashes)


def _band_of(ax: Axes, curve: Line2D) -> list[Artist]:
    parts = [*ax.collections, *ax.lines]
    return [part for part in parts if str(part.get_gid()).endswith(f"-of-{curve.get_gid()}")]


def next_line(ax: Axes) -> Style:
    """The style of the next series on these axes."""
    return _line(len(_drawn(ax, "series")))


def next_points(ax: Axes) -> Style:
    """The same, for a series of points."""
    return _points(len(_drawn(ax, "series")))


def next_data(ax: Axes) -> Style:
    """The same, for the curve of one more sample."""
    index = len(_drawn(ax, "data"))
    style = _line(index + 1) if index else DATA  # plain dashes would look like a guide
    return style | {"linewidth": DATA["linewidth"], "gid": f"data-{index}"}


def finish(ax: Axes, xlabel: str, ylabel: str) -> Axes:
    """Label the axes, and add a legend if anything has a name."""
    ax.set(xlabel=xlabel, ylabel=ylabel)
    add_legend(ax)
    return ax


def symbol(parameter: str) -> str:
    """A parameter as the formulas write it: λ for ``lam``."""
    return _GREEK.get(parameter, parameter)


def _line(index: int) -> Style:
    """Once the dashes have all been used, they come round again with markers."""
    lap, dashes = divmod(index, len(_DASHES))
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "linestyle": _DASHES[dashes],
        "linewidth": _WIDTH,
        "marker": _MARKERS[(lap - 1) % len(_MARKERS)] if lap else "None",
        "markevery": 0.12 if lap else None,  # of the panel's diagonal
        "markersize": 5,
        "markerfacecolor": "white",
        "gid": f"series-{index}",
    }


def _points(index: int) -> Style:
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "linestyle": "",
        "marker": _MARKERS[index % len(_MARKERS)],
        "markersize": 4,
        "fillstyle": "none",
        "gid": f"series-{index}",
    }


def _drawn(ax: Axes, kind: str) -> list[Line2D]:
    return [line for line in ax.lines if str(line.get_gid()).startswith(f"{kind}-")]


def _dress(ax: Axes) -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[:].set_in_layout(False)  # the labels reach further, and a spine is slow to measure
    ax.grid(color="#EBEBEB", linewidth=0.7)
    ax.set_axisbelow(True)
