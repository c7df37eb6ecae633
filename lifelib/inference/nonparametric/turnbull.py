"""Turnbull's estimate as numbers: the innermost intervals and their masses."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from lifelib.arrays import Floats, Scalar, Values
from lifelib.inference.nonparametric.estimate import Curve, blind_spots, estimate
from lifelib.inference.nonparametric.steps import (
    LEVEL_WITH,
    Steps,
    first_below,
    shaped_as,
    shares_from,
    times_from,
)
from lifelib.samples.facts import summary_of
from lifelib.samples.sample import Sample, as_sample, counted


@dataclass(frozen=True, eq=False, repr=False)
class Turnbull(Steps):
    """The result of `lifelib.turnbull`: a table with a row for each place that holds probability.

    Attributes
    ----------
    left, right, mass : numpy.ndarray
        Each mass lies at a point, if the ends are equal, or else somewhere in the innermost
        interval ``(left, right]``. The data do not say where, so the curve is undefined inside it.
        The last interval has no end if units outlived the study.
    survival : numpy.ndarray
        The estimate from each ``right`` to the next ``left``.
    start, cutoff : float
        The estimate is conditional on survival to ``start`` and on failure by ``cutoff``.
    converged : bool
        Whether the conditions for a maximum hold to one part in a million. If not, there was also
        a warning.
    sample : Sample
    note : str
        Anything that qualifies the estimate.
    """

    sample: Sample
    left: Floats
    right: Floats
    mass: Floats
    survival: Floats
    start: float
    cutoff: float
    converged: bool
    note: str

    @overload
    def sf(self, t: Scalar) -> float: ...
    @overload
    def sf(self, t: ArrayLike) -> Floats: ...
    def sf(self, t: ArrayLike) -> Values:
        """The estimate at any time; NaN inside an innermost interval."""
        least, most = self.sf_range(times_from(t))
        return shaped_as(t, np.where(least == most, least, np.nan))

    @overload
    def sf_range(self, t: Scalar) -> tuple[float, float]: ...
    @overload
    def sf_range(self, t: ArrayLike) -> tuple[Floats, Floats]: ...
    def sf_range(self, t: ArrayLike) -> tuple[Values, Values]:
        """The least and the most that the estimate can be. These are not confidence limits."""
        times, heights = times_from(t), np.append(1, self.survival)
        passed = np.searchsorted(self.right, times, side="right")
        begun = np.maximum(np.searchsorted(self.left, times), passed)
        return shaped_as(t, heights[begun]), shaped_as(t, heights[passed])

    @overload
    def quantile_range(self, p: Scalar) -> tuple[float, float]: ...
    @overload
    def quantile_range(self, p: ArrayLike) -> tuple[Floats, Floats]: ...
    def quantile_range(self, p: ArrayLike) -> tuple[Values, Values]:
        """The ends of the place in which the share failed reaches ``p``."""
        index = first_below(self.survival, 1 - shares_from(p) + LEVEL_WITH)
        return shaped_as(p, self.left[index]), shaped_as(p, self.right[index])

    def _columns(self) -> Mapping[str, Floats]:
        return {name: getattr(self, name) for name in ("left", "right", "mass", "survival")}

    def _title(self) -> str:
        return f"Turnbull's estimate from {summary_of(self.sample)}"

    def _notes(self) -> list[str]:
        undefined = "The survival is that at right. Between left and right it is undefined."
        return [undefined] * bool((self.left < self.right).any()) + [self.note] * bool(self.note)


def turnbull(sample: Sample | ArrayLike) -> Turnbull:
    """Turnbull's estimate of survival, which assumes no model and takes any censoring.

    It is the nonparametric maximum-likelihood estimate, and so is Kaplan and Meier's for
    right-censored data and Lynden-Bell's for failures with cutoffs. It has no standard errors.

    Parameters
    ----------
    sample : Sample or array_like
        With any counts. The entries may vary, or the cutoffs, but not both.

    Returns
    -------
    Turnbull
        A table, with ``sf``, ``sf_range`` and ``quantile_range``.

    Examples
    --------
    >>> curve = lifelib.turnbull(lifelib.Sample.from_intervals([0, 1, 4, 5], [2, 3, 6, 7]))
    >>> curve.left, curve.right, curve.mass
    (array([1., 5.]), array([2., 6.]), array([0.5, 0.5]))
    >>> curve.sf([1.5, 3])
    array([nan, 0.5])
    """
    sample = as_sample(sample)
    curve = estimate(sample)
    left, right, mass = curve.left, curve.right, curve.mass
    if (outlived := 1 - mass.sum()) > min(LEVEL_WITH, 0.5 / sample.n) + _rounding(mass):
        left, right = np.append(left, curve.end), np.append(right, np.inf)
        mass = np.append(mass, outlived)
    survival = np.append(np.cumsum(mass[:0:-1])[::-1], 0)
    note = " ".join(_notes(sample, curve, right[-1]))
    return Turnbull(
        sample, left, right, mass, survival, curve.start, curve.cutoff, curve.converged, note
    )


def _rounding(mass: Floats) -> float:
    """The error that a sum of masses may have."""
    return float(np.finfo(float).eps * (len(mass) + 1))


def _notes(sample: Sample, curve: Curve, exhausted: float) -> list[str]:
    given = [f"survival to {curve.start:g}"] * (curve.start > 0)
    given += [f"failure by {curve.cutoff:g}"] * (curve.cutoff < np.inf)
    notes = [f"All is conditional on {' and '.join(given)}."] * bool(given)
    outside = (sample.entry < curve.start) | (sample.cutoff > curve.cutoff)
    if left_out := int(sample.count[outside].sum()):
        notes.append(
            f"It leaves out {counted(left_out, 'unit')} from beyond that, which would take all "
            "the probability from the majority."
        )
    notes += blind_spots(sample, curve.start, exhausted)
    if early := int(sample.count[sample.cutoff < curve.right[:1].sum()].sum()):
        notes.append(
            f"The estimate has no failure before {curve.left[0]:g}, so it says nothing of the "
            f"{counted(early, 'unit')} with an earlier cutoff."
        )
    return notes + ["The iteration has not converged."] * (not curve.converged)
