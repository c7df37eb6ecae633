"""Residual plots of a fitted model."""

import numpy as np
from matplotlib.axes import Axes
from scipy import special

from lifelib.arrays import Floats
from lifelib.fitting.results import Fit, design_of, exposures_of, kind_of, optimum_of
from lifelib.inference.nonparametric.estimate import estimate
from lifelib.plot.fitted import thinned
from lifelib.plot.labels import literal
from lifelib.plot.observations import draw_observations
from lifelib.plot.style import DATA, GUIDE, axes_for, finish, next_line
from lifelib.samples.columns import shown
from lifelib.samples.sample import Sample

_BINS = 8  # of a covariate with more values than this
_SPREAD = 0.3  # of the space between two levels, across which their points are laid
_EFFECTS = {"aft": "Fitted effect on log life", "ph": "Fitted effect on log hazard"}


def residuals(regression: Fit, against: str | None = None, *, ax: Axes | None = None) -> Axes:
    """A check of the family, or of the way in which a covariate enters.

    By default, the cumulative hazard of the Cox–Snell residuals against their value. Under a right
    model the points follow the diagonal.

    With ``against``, the name of a covariate or ``"fitted"``, the deviance residuals against it. An
    early failure is above 0. Censoring pushes deviance residuals down, so judge a trend by the
    line: the failures less those expected, in standard errors, in each band of the covariate.
    Under a right model it mostly stays between -2 and 2.
    """
    low, high = exposures_of(regression)
    if against is None:
        return _cox_snell(regression.sample, low, high, ax)
    design, names = design_of(regression), None
    if against in design.levels:
        names = design.levels[against]
        x = np.array(list(map(names.index, design.columns[against].tolist())), float)
    elif against in regression.covariates:
        x = design.columns[against].astype(float)
    elif against == "fitted":
        fitted = optimum_of(regression)
        x = fitted.basis.effect(design.matrix, fitted.point[fitted.size :])
    else:
        known = ", ".join(map(repr, ["fitted", *regression.covariates]))
        raise ValueError(f"against must be one of {known}, not {against!r}")

    ax, sample = axes_for(ax), regression.sample
    rows = ~optimum_of(regression).certain
    aside = _SPREAD * (np.arange(len(x)) * (np.sqrt(5) - 1) / 2 % 1 - 0.5) if names else 0 * x
    deviance = regression.residuals("deviance")
    draw_observations(ax, (x + aside)[rows], sample.lower[rows], sample.upper[rows], deviance[rows])
    ax.axhline(0, **GUIDE)
    failed = sample.count * (sample.upper < np.inf)
    expected = failed - sample.count * regression.residuals("martingale")
    trend = _excess(x[rows], np.c_[sample.count, failed, expected][rows], bool(names))
    style = next_line(ax) | {"marker": "D", "markevery": None, "linestyle": "" if names else "-"}
    ax.plot(*trend, label="Excess failures, in standard errors", **style)
    if names:
        ax.set_xticks(range(len(names)), [literal(shown(name)) for name in names])
        ax.set_xlim(-0.5, len(names) - 0.5)
    named = against in regression.covariates
    return finish(
        ax, literal(against) if named else _EFFECTS[kind_of(regression)], "Deviance residual"
    )


def _excess(x: Floats, tallies: Floats, levels: bool) -> tuple[Floats, Floats]:
    """The centre of each band, and its Poisson deviance residual.

    ``tallies`` has each row's units, failures and expected failures.
    """
    values, band = np.unique(x, return_inverse=True)
    if not levels and len(values) > _BINS:
        edges = np.quantile(x, np.arange(1, _BINS) / _BINS)
        band = np.unique(np.searchsorted(edges, x), return_inverse=True)[1]
    units, failed, expected = (np.bincount(band, each) for each in tallies.T)
    deviance = 2 * special.kl_div(failed, np.maximum(expected, 0))
    centre = np.bincount(band, tallies[:, 0] * x) / units
    return centre, np.sign(failed - expected) * np.sqrt(np.maximum(deviance, 0))


def _cox_snell(sample: Sample, low: Floats, high: Floats, ax: Axes | None) -> Axes:
    told = (low < np.inf) & (high > 0) & ((low > 0) | (high < np.inf))
    curve = estimate(Sample.from_intervals(low[told], high[told], sample.count[told]))
    x, p = curve.positions
    if not len(x):
        raise ValueError("the residuals all fall in one interval, which leaves no point to draw")
    ax, y, keep = axes_for(ax), -np.log1p(-p), thinned(len(p))
    ax.loglog(x[keep], y[keep], "o", markersize=3.5, color=DATA["color"], label=curve.name)
    ends = [min(x[0], y[0]), max(x[-1], y[-1])]
    ax.plot(ends, ends, label="A right model", **next_line(ax))
    for axis in ax.xaxis, ax.yaxis:
        axis.set_major_formatter("{x:g}")
    return finish(ax, "Cox–Snell residual (log scales)", "Its cumulative hazard")
