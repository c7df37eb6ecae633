"""Plots of one function: of distributions, of a sample, or of a likelihood."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from lifelib.distributions.base import Distribution
from lifelib.fitting.results import Fit
from lifelib.inference.confidence import critical_value
from lifelib.inference.intervals.profile import profile as profile_likelihood
from lifelib.plot.labels import literal
from lifelib.plot.legends import LABELLED_IN_PLACE
from lifelib.plot.style import DATA, GUIDE, axes_for, finish, lines, next_data, next_line, symbol
from lifelib.samples.facts import (
    is_truncated,
    summary_of,
)
from lifelib.samples.sample import Sample, as_sample

LABELS = {
    "pdf": "Density",
    "cdf": "Cumulative probability",
    "sf": "Survival probability",
    "hazard": "Hazard",
    "cumhazard": "Cumulative hazard",
    "ppf": "Quantile",
}
POINTS = 400


def curves(
    dists: Distribution | Sequence[Distribution] | Mapping[str, Distribution],
    function: str | Callable[[Distribution, np.ndarray], ArrayLike] = "pdf",
    x: ArrayLike | None = None,
    *,
    ylabel: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """One function of several distributions.

    Parameters
    ----------
    dists : Distribution, list or dict
        A dict gives the labels; otherwise the parameters do.
    function : str or callable
        The name of a method, such as "hazard", or ``function(dist, x)``.
    x : array_like, optional
        By default, from 0 until 99% of the failures of every distribution have happened.
    ylabel : str, optional
        By default, the name of the function.
    """
    if not isinstance(dists, Mapping):
        given = [dists] if isinstance(dists, Distribution) else list(dists)
        mixed = len({dist.name for dist in given}) > 1
        dists = {(f"{dist.title}: " if mixed else "") + _setting(dist): dist for dist in given}
    if not dists:
        raise ValueError("there are no distributions to draw")
    if isinstance(function, str) and not all(hasattr(d, function) for d in dists.values()):
        raise ValueError(f"a distribution has no {function!r}; try {', '.join(LABELS)}")
    of_probability = function in ("ppf", "isf")
    if x is None:
        last = max(dist.ppf(0.99 * dist.cdf(np.finfo(float).max)) for dist in dists.values())
        x = (1 if of_probability else last) * np.arange(1, POINTS) / POINTS
    x = np.asarray(x, dtype=float)
    ys = {
        label: getattr(dist, function)(x) if isinstance(function, str) else function(dist, x)
        for label, dist in dists.items()
    }
    name = function if isinstance(function, str) else getattr(function, "__name__", "")
    words = name.replace("_", " ").capitalize() if name.isidentifier() else "Value"
    xlabel = "Probability" if of_probability else "Time"
    return lines(x, ys, xlabel=xlabel, ylabel=ylabel or LABELS.get(name, words), ax=ax)


def _setting(dist: Distribution) -> str:
    return ", ".join(f"{symbol(name)} = {value:.4g}" for name, value in dist.params.items())


def ttt(sample: Sample | ArrayLike, *, label: str = "", ax: Axes | None = None) -> Axes:
    """The scaled total time on test of a complete or right-censored sample.

    A concave curve suggests a rising hazard, a convex one a falling hazard, and the diagonal a
    constant one.
    """
    sample = as_sample(sample)
    failed = sample.lower == sample.upper
    if is_truncated(sample) or not failed.any() or not (failed | np.isinf(sample.upper)).all():
        raise ValueError(
            "a total-time-on-test plot is valid only for failures and right censoring with no "
            f"truncation, not for {summary_of(sample)}"
        )
    order = np.argsort(sample.lower, kind="stable")
    time, count, failed = sample.lower[order], sample.count[order], failed[order]
    exposure = (np.cumsum(time * count) + time * (sample.n - np.cumsum(count)))[failed]
    failures = np.cumsum(count[failed])
    ranks = np.column_stack([failures - count[failed] + 1, failures]).ravel()  # ties run level
    ax = axes_for(ax)
    ax.plot([0, 1], [0, 1], **GUIDE)
    share, scaled = np.append(0, ranks / ranks[-1]), np.append(0, exposure.repeat(2) / exposure[-1])
    ax.plot(share, scaled, label=label, **next_data(ax))
    return finish(ax, "Share of failures", "Scaled total time on test")


def profile(
    fit: Fit,
    name: str,
    values: ArrayLike | None = None,
    *,
    level: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """The profile log-likelihood of a parameter or a term, which shows a ridge or a flat direction.

    A line marks the cut-off of the profile interval at ``level``. The axis is logarithmic where
    the values span more than a factor of 50.
    """
    drop = critical_value(level) ** 2 / 2
    (grid, loglik), cutoff = profile_likelihood(fit, name, values), fit.loglik - drop
    ax = axes_for(ax)
    ax.plot(grid, loglik, **next_line(ax))
    if np.isfinite(cutoff):
        _level_line(ax, cutoff, f"{100 * level:g}% cut-off")
    if fit.se[name] is not None:
        ax.plot(
            (fit.params | fit.coef)[name], fit.loglik, "o", color=DATA["color"], label="Estimate"
        )
    if grid.min() > 0 and grid.max() > 50 * grid.min():
        ax.set_xscale("log")
    ax.ticklabel_format(axis="y", useOffset=False)
    return finish(ax, literal(name) if name in fit.coef else symbol(name), "Profile log-likelihood")


def _level_line(ax: Axes, y: float, name: str) -> None:
    """A dashed line, with its name just above its right end."""
    ax.axhline(y, label=name, gid=LABELLED_IN_PLACE, color=DATA["color"], ls="--", lw=1)
    ax.annotate(
        name,
        (0.99, y),
        (0, 3),
        xycoords=("axes fraction", "data"),
        textcoords="offset points",
        annotation_clip=True,
        ha="right",
        size="small",
    )
