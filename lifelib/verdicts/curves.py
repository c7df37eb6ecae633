"""A few numbers from each curve of a figure, to store and to hold the figure to."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from lifelib.verdicts.ledger import Key

if TYPE_CHECKING:
    from matplotlib.figure import Figure

POINTS = 7  # taken from each curve, besides its mean
TOLERANCE = 1e-3  # relative; a fit at a boundary fixes its curve no better
_NEGLIGIBLE = 1e-4  # of a curve's largest value: less than the eye can see

Trace = tuple[float | None, ...]


def traces(figure: "Figure") -> dict[Key, Trace]:
    """The trace of each line's x and y, each set of bars, and each map or surface."""
    found: dict[Key, Trace] = {}
    for number, ax in enumerate(figure.axes, 1):
        series: dict[str, ArrayLike] = {}
        for i, line in enumerate(ax.lines, 1):
            series[f"line {i}, x"], series[f"line {i}, y"] = np.transpose(line.get_xydata())
        for i, shape in enumerate([*ax.collections, *ax.images], 1):
            if (values := shape.get_array()) is not None:
                series[f"colours {i}"] = np.ma.filled(values.astype(float), np.nan)
        for i, shape in enumerate(ax.collections, 1):
            if np.any(shape.get_offsets()):
                series[f"points {i}"] = np.transpose(np.asarray(shape.get_offsets(), float))
        if ax.patches:
            series["bars"] = [getattr(bar, "get_height", lambda: np.nan)() for bar in ax.patches]
        found |= {(f"panel {number}", name): _trace(values) for name, values in series.items()}
    return {key: trace for key, trace in found.items() if any(v is not None for v in trace)}


def same(ours: Trace, kept: Trace) -> bool:
    """Whether two traces are of one curve."""
    new, old = np.array(ours, dtype=float), np.array(kept, dtype=float)
    floor = _NEGLIGIBLE * np.abs(np.nan_to_num(old)).max(initial=0)
    return new.shape == old.shape and np.allclose(new, old, TOLERANCE, floor, equal_nan=True)


def _trace(values: ArrayLike) -> Trace:
    flat = np.ravel(np.asarray(values, dtype=float))
    finite = flat[np.isfinite(flat)]
    if not finite.size:
        return ()
    picked = flat[np.linspace(0, flat.size - 1, min(POINTS, flat.size)).round().astype(int)]
    return tuple(float(f"{v:.6g}") if np.isfinite(v) else None for v in (*picked, finite.mean()))
