"""Fits against a nonparametric estimate of their sample.

With delayed entry nothing is known of the time before the first entry, so both sides are
conditional on survival until then, or until a later entry if the first entrants all failed early.
Under right truncation they are likewise conditional on failure by the last cutoff.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter

from lifelib.distributions.base import Distribution
from lifelib.fitting.results import Fit
from lifelib.inference.confidence import critical_value
from lifelib.inference.goodness.statistics import fitted_distribution
from lifelib.inference.nonparametric.estimate import Curve, estimate
from lifelib.plot.bands import draw_bands, wald_band
from lifelib.plot.functions import LABELS, POINTS
from lifelib.plot.scales import WeibullScale, height, probability_at
from lifelib.plot.style import DATA, GUIDE, axes_for, finish, next_line, next_points
from lifelib.samples.columns import Floats
from lifelib.samples.facts import (
    summary_of,
)

FitsToDraw = Fit | Sequence[Fit] | Mapping[str, Fit]
_Function = Callable[[Distribution, Floats], Floats]
_MOST_MARKERS = 2000
_HALVINGS = 60
_TOWERING = 3  # times the height of all else
_ROOM_FOR_BANDS = 1.5  # in log cumulative hazard, above and below
_PER_CENT = "Per cent failed (Weibull scale)"


class _Scene:
    """The fitted distributions by label, the estimate of their sample, and the axes."""

    def __init__(self, fits: FitsToDraw, ax: Axes | None, level: float | None = None) -> None:
        if level is not None:
            critical_value(level)  # refuses a bad one before anything is drawn
        if isinstance(fits, Mapping):
            given, labels = list(fits.values()), list(fits)
        else:
            given, labels = list(fits) if isinstance(fits, Sequence) else [fits], []
        dists = [fitted_distribution(fit) for fit in given]
        if not given or any(fit.sample != given[0].sample for fit in given):
            raise ValueError("give one fit or more, all to the same sample")
        self.dists = list(zip(labels or map(_label, given), dists, strict=True))
        self.fits, self.level, self.sample = given, level, given[0].sample
        self.curve = estimate(self.sample)
        if not len(self.curve.mass):
            raise ValueError(f"there is no failure to draw among {summary_of(self.sample)}")
        self.ax = axes_for(ax)

    def _log_remaining(self, dist: Distribution, x: Floats | float) -> Floats:
        """The log probability of failing after ``x`` and by the cutoff, accurate in both tails."""
        cutoff = self.curve.cutoff
        if cutoff == np.inf:
            return dist.logsf(x)
        odds_ratio = dist.logcdf(x) - dist.logsf(x) - dist.logcdf(cutoff) + dist.logsf(cutoff)
        with np.errstate(divide="ignore"):  # nothing remains at the cutoff itself
            return dist.logcdf(cutoff) + dist.logsf(x) + np.log(-np.expm1(odds_ratio))

    def logsf(self, dist: Distribution, x: Floats) -> Floats:
        return self._log_remaining(dist, x) - self._log_remaining(dist, self.curve.start)

    def pdf(self, dist: Distribution, x: Floats) -> Floats:
        return np.exp(dist.logpdf(x) - self._log_remaining(dist, self.curve.start))

    def hazard(self, dist: Distribution, x: Floats) -> Floats:
        if self.curve.cutoff == np.inf:
            return dist.hazard(x)
        return np.exp(dist.logpdf(x) - self._log_remaining(dist, x))

    def quantile(self, dist: Distribution, p: Floats) -> Floats:
        if self.curve.cutoff == np.inf:
            return dist.isf((1 - p) * dist.sf(self.curve.start))
        # Bisection, because a fit may leave the window less probability than a double can hold.
        low, high = np.full_like(p, self.curve.start), np.full_like(p, self.curve.cutoff)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            early = self.cdf(dist, middle) < p
            low, high = np.where(early, middle, low), np.where(early, high, middle)
        return high

    def cdf(self, dist: Distribution, x: Floats) -> Floats:
        return -np.expm1(self.logsf(dist, x))

    def log_cumhazard(self, dist: Distribution, x: Floats) -> Floats:
        with np.errstate(divide="ignore"):  # it is 0 before a threshold
            return np.log(-self.logsf(dist, x))

    def log_hazard(self, dist: Distribution, x: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(self.hazard(dist, x))

    def draw(
        self,
        function: _Function,
        x: Floats,
        linked: _Function | None = None,
        unlink: Callable[[Floats], Floats] = np.positive,
    ) -> Floats:
        """Draw each fit's curve. A band, if there is a level, is symmetric round ``linked``."""
        ys = np.array([function(dist, x) for _, dist in self.dists])
        curves = [
            self.ax.plot(x, y, label=label, **next_line(self.ax))[0]
            for (label, _), y in zip(self.dists, ys, strict=True)
        ]
        if self.level is not None and linked is not None:
            with np.errstate(over="ignore"):  # an edge may be infinite
                bands = [
                    None if edges is None else unlink(edges) for edges in self.bands(linked, x)
                ]
            draw_bands(self.ax, curves, bands, self.level)
        return ys

    def bands(self, linked: _Function, x: Floats) -> list[Floats | None]:
        if (level := self.level) is None:
            return []
        return [wald_band(fit, lambda dist: linked(dist, x), level) for fit in self.fits]

    def before_cutoff(self, x: Floats) -> Floats:
        return x[x < self.curve.cutoff]

    def times(self) -> Floats:
        return self.before_cutoff(np.linspace(self.curve.start, 1.05 * self.curve.end, POINTS)[1:])

    def positions(self) -> tuple[Floats, Floats]:
        times, p = self.curve.positions
        if not len(p):
            raise ValueError("all failures fall in one interval, which leaves no point to draw")
        if len(p) <= _MOST_MARKERS:
            return times, p
        ranks = np.geomspace(1, len(p) / 2, _MOST_MARKERS // 2).astype(int)  # keeps both tails
        keep = np.unique(np.r_[ranks - 1, len(p) - ranks])
        return times[keep], p[keep]

    def finish(self, xlabel: str, ylabel: str) -> Axes:
        given = [f"survival to {self.curve.start:.4g}"] if self.curve.start else []
        given += [f"failure by {self.curve.cutoff:.4g}"] if self.curve.cutoff < np.inf else []
        return finish(self.ax, xlabel, f"{ylabel}\ngiven {', '.join(given)}" if given else ylabel)


def _label(fit: Fit) -> str:
    held = [f"{name} = {value:g}" for name, value in (fit.fixed or {}).items()]
    remarks = held + [word for word in (fit.method, fit.status) if word not in ("ml", "interior")]
    return fit.family.title + (f" ({', '.join(remarks)})" if remarks else "")


def cdf(fits: FitsToDraw, *, level: float | None = None, ax: Axes | None = None) -> Axes:
    """Fitted distribution functions over the empirical, Kaplan–Meier or Turnbull estimate.

    A ``level``, such as 0.95, adds pointwise confidence bands.
    """
    scene = _Scene(fits, ax, level)
    scene.ax.plot(*scene.curve.steps, label=scene.curve.name, **DATA)
    scene.draw(scene.cdf, scene.times(), scene.log_cumhazard, probability_at)
    return scene.finish("Time", LABELS["cdf"])


def survival(fits: FitsToDraw, *, level: float | None = None, ax: Axes | None = None) -> Axes:
    """Fitted survival functions over the empirical, Kaplan–Meier or Turnbull estimate.

    A ``level``, such as 0.95, adds pointwise confidence bands.
    """
    scene = _Scene(fits, ax, level)
    times, failed = scene.curve.steps
    scene.ax.plot(times, 1 - failed, label=scene.curve.name, **DATA)
    scene.draw(
        lambda dist, x: np.exp(scene.logsf(dist, x)),
        scene.times(),
        scene.log_cumhazard,
        lambda u: np.exp(-np.exp(u)),
    )
    return scene.finish("Time", LABELS["sf"])


def density(fits: FitsToDraw, *, bins: int | None = None, ax: Axes | None = None) -> Axes:
    """Fitted densities over a histogram, which under censoring is of the estimated probability."""
    scene = _Scene(fits, ax)
    edges = _edges(scene.curve, bins, equal_width=True)
    heights = _binned(scene.curve, edges)[0] / np.diff(edges)
    label = "Data" if scene.sample.is_complete else scene.curve.name
    scene.ax.bar(
        edges[:-1], heights, np.diff(edges), align="edge", fc="#DDDDDD", ec="white", label=label
    )
    ys = scene.draw(scene.pdf, scene.times())
    _cut_poles(scene.ax, heights, ys)
    return scene.finish("Time", LABELS["pdf"])


def hazard(
    fits: FitsToDraw, *, bins: int | None = None, level: float | None = None, ax: Axes | None = None
) -> Axes:
    """Fitted hazards over the failure rate in a few bins that hold equal shares of failures.

    A last bin that towers over all else runs off the top, and its rate is written there. A
    ``level``, such as 0.95, adds pointwise confidence bands, which may run off the top too.
    """
    scene = _Scene(fits, ax, level)
    edges = _edges(scene.curve, bins, equal_width=False)
    rates = np.divide(*_binned(scene.curve, edges))
    scene.ax.stairs(rates, edges, baseline=None, label="Binned failure rate", **DATA)
    ys = scene.draw(scene.hazard, scene.times(), scene.log_hazard, np.exp)
    if len(rates) > 1 and rates[-1] > _TOWERING * max(rates[:-1].max(), np.nanmax(ys[:, -1])):
        _cut_poles(scene.ax, rates[:-1], ys, headroom=1.3)
        _note_above(scene.ax, edges[-2], f"Last bin: {rates[-1]:.3g} ↑")
    else:
        _cut_poles(scene.ax, rates, ys, headroom=1.05 if level is None else 1.5)
    return scene.finish("Time", LABELS["hazard"])


def probability(
    fits: FitsToDraw,
    *,
    level: float | None = None,
    probabilities: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """A probability plot on Weibull paper, where a Weibull distribution is a straight line.

    Parameters
    ----------
    fits : Fit, list or dict
    level : float, optional
        Adds pointwise confidence bands, as at 0.95.
    probabilities : bool
        Whether what you draw on the axes afterwards is in probabilities, so that
        ``ax.axhline(0.1)`` marks 10% failed. Otherwise its heights are log(-log(1 - p)). Axes that
        are already in probabilities stay so.
    """
    scene = _Scene(fits, ax, level)
    ax, (times, p) = scene.ax, scene.positions()
    scaled = ax.get_yscale() == WeibullScale.name
    if probabilities and not scaled and ax.get_ylabel().startswith(_PER_CENT):
        raise ValueError("these axes hold a plot that was made without probabilities=True")
    y = height(p)
    view = np.array([y[0] - 0.7, y[-1] + 0.5])
    if level is not None:
        view = _widened(view, scene, times[[0, -1]])
    unlink: Callable[[Floats], Floats] = np.positive
    if scaled:  # keep in view what is there already
        unlink, earlier = probability_at, height(ax.get_ylim())
        view = np.array([min(view[0], earlier[0]), max(view[1], earlier[1])])
    elif probabilities:
        unlink = probability_at
        ax.set_yscale(WeibullScale(ax.yaxis))
    else:
        _per_cent_ticks(ax, y[-1] - y[0])
    ax.set(xscale="log", ylim=unlink(view))
    ax.plot(times, unlink(y), "o", markersize=3.5, color=DATA["color"], label=scene.curve.name)
    x = np.geomspace(max(times[0] / 1.2, (times[0] + scene.curve.start) / 2), 1.2 * times[-1], 200)
    linked = scene.log_cumhazard
    scene.draw(lambda dist, x: unlink(linked(dist, x)), scene.before_cutoff(x), linked, unlink)
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter(NullFormatter())
    if x[-1] < 500 * x[0]:  # powers of ten would be too few
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    return scene.finish(
        "Time (log scale)", "Share failed (Weibull scale)" if scaled or probabilities else _PER_CENT
    )


def _widened(view: Floats, scene: _Scene, times: Floats) -> Floats:
    """The view, with room for the bands at these times unless they are very wide."""
    bands = scene.bands(scene.log_cumhazard, times)
    heights = np.concatenate([view, *(edges.ravel() for edges in bands if edges is not None)])
    low, high = np.nanmin(heights), np.nanmax(heights)
    return np.array([max(low, view[0] - _ROOM_FOR_BANDS), min(high, view[1] + _ROOM_FOR_BANDS)])


def _per_cent_ticks(ax: Axes, span: float) -> None:
    percent = np.r_[10.0 ** np.arange(-8, 1), 5, 10, 25, 50, 90, 99.9]
    if span < 3:
        percent = np.r_[np.outer(10.0 ** np.arange(-8, 2), [1, 2, 5]).ravel(), 75, 90, 99, 99.9]
    ax.set_yticks(height(percent / 100), [f"{value:g}" for value in percent])


def pp(fits: FitsToDraw, *, ax: Axes | None = None) -> Axes:
    """Fitted against observed probabilities. A good fit follows the diagonal."""
    scene = _Scene(fits, ax)
    times, p = scene.positions()
    _against_diagonal(scene, p, lambda dist: scene.cdf(dist, times))
    return scene.finish(f"{scene.curve.name} probability", "Fitted probability")


def qq(fits: FitsToDraw, *, ax: Axes | None = None) -> Axes:
    """Fitted against observed quantiles. A good fit follows the diagonal."""
    scene = _Scene(fits, ax)
    times, p = scene.positions()
    _against_diagonal(scene, times, lambda dist: scene.quantile(dist, p))
    return scene.finish(f"{scene.curve.name} quantile", "Fitted quantile")


def _against_diagonal(scene: _Scene, x: Floats, fitted: Callable[[Distribution], Floats]) -> None:
    scene.ax.plot(x[[0, -1]], x[[0, -1]], **GUIDE)
    for label, dist in scene.dists:
        scene.ax.plot(x, fitted(dist), label=label, **next_points(scene.ax))


def _edges(curve: Curve, bins: int | None, *, equal_width: bool) -> Floats:
    """Bins up to the last failure, of equal width or else of equal probability."""
    places = len(curve.mass)
    if bins is None:
        if (curve.left < curve.right).all() and places <= 12:  # grouped data keep their bins
            return np.append(curve.start, curve.right)
        bins = int(np.ceil((1.5 if equal_width else 1) * np.log2(places + 1)))
    if bins < 1:
        raise ValueError(f"bins must be 1 or more, not {bins!r}")
    if equal_width:
        return np.linspace(curve.start, curve.right[-1], bins + 1)
    shares = np.arange(1, bins + 1) / bins
    ends = np.quantile(curve.right, shares, weights=curve.mass, method="inverted_cdf")
    return np.unique(np.append(curve.start, ends))


def _binned(curve: Curve, edges: Floats) -> tuple[Floats, Floats]:
    """The probability of failure in each bin, and the mean time spent alive there."""
    times, failed = curve.steps
    lived = np.append(0, np.cumsum(np.diff(times) * (1 - (failed[1:] + failed[:-1]) / 2)))
    last = np.searchsorted(times, edges, side="right") - 1  # the last corner at or before each
    at_edges = np.where(times[last] == edges, failed[last], np.interp(edges, times, failed))
    lived = lived[last] + (edges - times[last]) * (1 - (failed[last] + at_edges) / 2)
    return np.diff(at_edges), np.diff(lived)


def _cut_poles(ax: Axes, observed: Floats, fitted: Floats, headroom: float = 1.05) -> None:
    """Keep a curve that shoots up at one end from flattening all the rest."""
    finite = fitted[np.isfinite(fitted)]
    top = min(finite.max(), 1.5 * max(observed.max(), np.quantile(finite, 0.9)))
    ax.set_ylim(0, headroom * max(top, observed.max()))


def _note_above(ax: Axes, x: float, text: str) -> None:
    """Write at the top of the axes, ending at ``x``."""
    ax.text(
        x, 0.99, f"{text} ", transform=ax.get_xaxis_transform(), ha="right", va="top", size="small"
    )
