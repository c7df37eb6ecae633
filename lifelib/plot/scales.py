"""Weibull paper as a Matplotlib scale, so that an axis can be in probabilities."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.scale import FuncScale
from matplotlib.ticker import (
    FuncFormatter,
    Locator,
    LogLocator,
    MaxNLocator,
    NullFormatter,
    NullLocator,
)
from numpy.typing import ArrayLike

from lifelib.arrays import Floats

PER_CENT = "Per cent failed (Weibull scale)"
_OFF_THE_PAPER = 1000.0  # the height of a probability of 1, and the depth of 0
_MARGINS = np.array([-0.7, 0.5])  # below and above the points, in log cumulative hazard
_LEAST_TICKS = 3
_TICK_SPACING = 0.7  # of Matplotlib's for a linear axis, which is two lines of text
_DECADES = 10.0 ** -np.arange(1, 16)
# In order of preference: each is shown if it leaves room for those before it.
_TICKS = np.r_[_DECADES, 0.5, 0.9, 0.99, 0.999, 0.999999, 5 * _DECADES[1:], 2 * _DECADES, 0.7, 0.3]


def height(p: ArrayLike) -> Floats:
    """log(-log(1 - p)), in which a Weibull cdf is linear in log time."""
    with np.errstate(divide="ignore"):
        return np.clip(np.log(-np.log1p(-np.clip(p, 0, 1))), -_OFF_THE_PAPER, _OFF_THE_PAPER)


def probability_at(y: ArrayLike) -> Floats:
    """The inverse of `height`."""
    with np.errstate(over="ignore"):
        return -np.expm1(-np.exp(y))


class WeibullScale(FuncScale):
    """Data are probabilities, and ticks are marked in per cent. It is not registered by name."""

    name = "weibull"

    def __init__(self, axis: Axis) -> None:
        super().__init__(axis, (height, probability_at))

    def set_default_locators_and_formatters(self, axis: Axis) -> None:
        axis.set_major_locator(_RoundProbabilities())
        axis.set_major_formatter(FuncFormatter(_per_cent))
        axis.set_minor_locator(NullLocator())

    def limit_range_for_scale(self, vmin: float, vmax: float, minpos: float) -> tuple[float, float]:
        """In place of 0, the least probability drawn; in place of 1, the nearest below it."""
        least, most = (minpos if 0 < minpos < 1 else _DECADES[-1]), 1 - _DECADES[-1]
        return min(vmin if vmin > 0 else least, most), min(vmax if vmax > 0 else least, most)


def frame(ax: Axes, p: Floats) -> None:
    """Bring these probabilities into view, and mark the times in plain numbers."""
    if len(p):
        ax.set_ylim(*probability_at(height([p.min(), p.max()]) + _MARGINS))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter(NullFormatter())
    first, last = ax.get_xlim()
    if last < 500 * first:  # powers of ten would be too few
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))


class _RoundProbabilities(Locator):
    def __call__(self) -> Floats:  # type: ignore[override]  # as Matplotlib's own locators do
        assert isinstance(self.axis, Axis)
        low, high = sorted(self.axis.get_view_interval())
        room = _TICK_SPACING * (height(high) - height(low)) / max(self.axis.get_tick_space(), 1)
        ticks: list[float] = []
        for p in _TICKS[(low <= _TICKS) & (high >= _TICKS)]:
            if (np.abs(height(ticks) - height(p)) >= room).all():
                ticks.append(p)
        if (
            len(ticks) < _LEAST_TICKS and height(high) - height(low) < 1
        ):  # so narrow as to be linear
            ticks = [p for p in MaxNLocator(5).tick_values(low, high) if low <= p <= high]
        return np.sort(ticks)


def _per_cent(p: float, _: int) -> str:
    return f"{100 * p:.10g}%"
