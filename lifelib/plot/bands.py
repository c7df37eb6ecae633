"""Pointwise confidence bands round a fitted curve."""

import warnings
from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from lifelib.arrays import Floats
from lifelib.distributions.base import Distribution
from lifelib.distributions.specification import coordinates_of, moved_to
from lifelib.fitting.covariates.results import Regression, estimate_of
from lifelib.fitting.results import Fit, coordinate_covariance
from lifelib.inference.confidence import critical_value
from lifelib.inference.intervals.wald import Field, principal_axes, uncorrelated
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
    dist, point = fit.distribution, coordinates_of(fit.distribution)
    return _edges(lambda move: linked(moved_to(dist, point + move)), principal_axes(fit), level)


def regression_band(
    regression: Regression, rows: Floats, linked: Callable[[Distribution], Floats], level: float
) -> Floats | None:
    """The same, for the law at rows of the design."""
    estimate = estimate_of(regression)
    if not np.isfinite((solution := estimate.solution[0]).covariance).all():
        return None
    axes = uncorrelated(solution.covariance, int(solution.rank))
    return _edges(lambda move: linked(estimate.law(solution.point + move, rows)), axes, level)


def _edges(curve: Field, axes: Floats, level: float) -> Floats:
    centre = curve(np.zeros(axes.shape[1]))
    variance = np.zeros_like(centre)
    with np.errstate(invalid="ignore"):
        for axis in axes:
            step = _STEP / max(1, np.abs(axis).max())
            variance += ((curve(step * axis) - curve(-step * axis)) / (2 * step)) ** 2
    reach = critical_value(level) * np.sqrt(np.where(np.isfinite(variance), variance, np.nan))
    return np.array([centre - reach, centre + reach])


def draw_bands(
    ax: Axes,
    curves: Sequence[Line2D],
    bands: Sequence[Floats | None],
    level: float,
    resampled: bool = True,
) -> None:
    """Shade each curve's band. Its edges have the curve's dashes, so that bands differ in grey.

    ``resampled`` says whether the bootstrap could stand in for a band that is None.
    """
    for curve, edges in zip(curves, bands, strict=True):
        if edges is None:
            warnings.warn(
                f"{curve.get_label()} has no confidence band, which needs a regular maximum of the "
                "likelihood" + "; try lifelib.interval with method='bootstrap'" * resampled,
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
