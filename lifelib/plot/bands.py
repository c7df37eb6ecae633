"""Internal. Pointwise confidence bands round a fitted curve."""

import warnings
from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from lifelib.arrays import Floats
from lifelib.distributions.base import Distribution
from lifelib.distributions.specification import coordinates_of, moved_to
from lifelib.fitting.results import Fit, coordinate_covariance
from lifelib.inference.wald import critical_value, principal_axes
from lifelib.plot.style import DATA, match_band

_STEP = 1e-4  # of a central difference: in standard errors, but at most this far
_OPACITY = 0.13
_EDGE_WIDTH = 0.6  # points; thinner than any curve or data


def wald_band(fit: Fit, linked: Callable[[Distribution], Floats], level: float) -> Floats | None:
    """The two edges round a curve that has no bounds, or None without a regular maximum.

    They are NaN where the curve is infinite, as it is before a threshold.
    """
    if coordinate_covariance(fit) is None:
        return None
    dist = fit.distribution
    centre, point = linked(dist), coordinates_of(dist)
    variance = np.zeros_like(centre)
    with np.errstate(invalid="ignore"):
        for axis in principal_axes(fit):
            step = _STEP / max(1, np.abs(axis).max())
            ahead, behind = (linked(moved_to(dist, point + way * axis)) for way in (step, -step))
            variance += ((ahead - behind) / (2 * step)) ** 2
    reach = critical_value(level) * np.sqrt(np.where(np.isfinite(variance), variance, np.nan))
    return np.array([centre - reach, centre + reach])


def draw_bands(
    ax: Axes, curves: Sequence[Line2D], bands: Sequence[Floats | None], level: float
) -> None:
    """Shade each curve's band. Its edges have the curve's dashes, so that bands differ in grey."""
    for curve, edges in zip(curves, bands, strict=True):
        if edges is None:
            warnings.warn(
                f"{curve.get_label()} has no confidence band, which needs a regular maximum of the "
                "likelihood; try lifelib.interval with method='bootstrap'",
                stacklevel=4,
            )
            curve.set_label(f"{curve.get_label()}, no band")
            continue
        x = curve.get_xdata()
        shade = ax.fill_between(x, edges[0], edges[1], alpha=_OPACITY, linewidth=0, zorder=1.2)
        match_band([shade, *ax.plot(x, edges.T, linewidth=_EDGE_WIDTH, zorder=1.5)], curve)
    key = f"{100 * level:g}% pointwise band"
    if any(edges is not None for edges in bands) and key not in ax.get_legend_handles_labels()[1]:
        ax.fill_between([], [], color=DATA["color"], alpha=2 * _OPACITY, linewidth=0, label=key)
