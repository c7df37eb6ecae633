"""Summaries of a simulation, each with its Monte Carlo error.

Every summary but the quantile is a mean of one term a replicate, exactly or to first order. Its
error comes from the spread of those terms, so heavy tails widen it; no normal theory is used.
"""

from dataclasses import dataclass, field, replace
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from lifelib.samples.columns import Floats


@dataclass(frozen=True)
class Estimate:
    """A summary of a simulation, with its Monte Carlo standard error.

    Attributes
    ----------
    value, se : float or None
        The summary and its standard error; None where the summary does not exist.
    replicates : int
        The number of replicates behind it.
    note : str
        Why it does not exist, or what else a reader should know.
    terms : numpy.ndarray or None
        One number a replicate, whose mean is ``value``. If the summary does not exist, they are
        infinite or NaN for the replicates that are the cause. A quantile has none.

    Notes
    -----
    It can be multiplied by a number, as in ``1000 * study.bias("shape")``.
    """

    value: float | None
    se: float | None
    replicates: int
    note: str = ""
    terms: Floats | None = field(default=None, compare=False)

    def __float__(self) -> float:
        if self.value is None:
            raise ValueError(f"this summary does not exist: {self.note}")
        return self.value

    def __mul__(self, factor: float) -> "Estimate":
        if not isinstance(factor, Real):
            return NotImplemented
        return replace(
            self,
            value=None if self.value is None else self.value * factor,
            se=None if self.se is None else self.se * abs(factor),
            terms=None if self.terms is None else self.terms * factor,
        )

    __rmul__ = __mul__

    def _figures(self) -> str:
        """The value and its error, to the second digit of the error."""
        if self.value is None or self.se is None:
            return "does not exist"
        if not 0 < self.se < np.inf:
            return f"{self.value:.4g} ± {self.se:g}"
        place = int(np.floor(np.log10(self.se))) - 1
        if -8 <= place <= 0:
            return f"{self.value:.{-place}f} ± {self.se:.{-place}f}"
        digits = np.floor(np.log10(max(abs(self.value), self.se))) - place
        return f"{self.value:.{int(min(digits, 8))}e} ± {self.se:.1e}"

    def __repr__(self) -> str:
        return self._figures() + (f" ({self.note})" if self.note else "")


def figures(estimate: Estimate) -> str:
    """An estimate as a table shows it, without its note."""
    return repr(replace(estimate, note=""))


def mean(values: ArrayLike, what: str = "value") -> Estimate:
    """The mean, which does not exist if any value is infinite or missing."""
    terms = np.asarray(values, dtype=float)
    if problem := _obstacle(terms, what):
        return Estimate(None, None, len(terms), problem, terms)
    unit = np.abs(terms).max() or 1.0  # the squares of huge terms would overflow
    scaled = terms / unit
    se = unit * scaled.std(ddof=1) / np.sqrt(len(terms))
    return Estimate(float(unit * scaled.mean()), float(se), len(terms), terms=terms)


def mean_square(values: Floats, what: str) -> Estimate:
    """The mean of the squares. One too large for a double counts as infinite."""
    with np.errstate(over="ignore"):
        return mean(values**2, what)


def root_mean_square(values: Floats, what: str) -> Estimate:
    """The root of the mean square, by the delta method."""
    square = mean_square(values, what)
    if not square.value or square.terms is None:
        return square
    root = np.sqrt(square.value)
    return mean(root + (square.terms - square.value) / (2 * root))


def variance(values: Floats, what: str) -> Estimate:
    """The variance, with divisor n - 1."""
    centre = mean(values, what)
    if centre.value is None:
        return centre
    return mean_square((values - centre.value) * np.sqrt(len(values) / (len(values) - 1)), what)


def proportion(hits: NDArray[np.bool_], note: str = "") -> Estimate:
    """A share. Its error adds one hit and one miss, so that it is not 0 when all agree."""
    n = len(hits)
    if not n:
        return Estimate(None, None, 0, "there are no replicates")
    p = (hits.sum() + 1) / (n + 2)
    return Estimate(
        float(hits.mean()), float(np.sqrt(p * (1 - p) / n)), n, note, hits.astype(float)
    )


def quantile(values: Floats, p: float, what: str) -> Estimate:
    """A quantile. Infinite values keep their rank; the error comes from the order statistics."""
    if not 0 < p < 1:
        raise ValueError(f"p must lie strictly between 0 and 1, not {p!r}")
    n = len(values)
    if n < 2 or np.isnan(values).any():
        return Estimate(None, None, n, _obstacle(values, what))
    z = special.ndtri(0.975)
    reach = z * np.sqrt(p * (1 - p) / n)
    levels = [max(p - reach, 0), p, min(p + reach, 1)]
    low, value, high = np.quantile(values, levels, method="inverted_cdf")
    if np.isinf(value):
        return Estimate(None, None, n, _obstacle(values, what))
    return Estimate(float(value), float((high - low) / (2 * z)), n)


def _obstacle(values: Floats, what: str) -> str:
    if len(values) < 2:
        return "there are fewer than two replicates"
    found = {"infinite": np.isinf(values).sum(), "missing": np.isnan(values).sum()}
    parts = " and ".join(f"{kind} in {count}" for kind, count in found.items() if count)
    return parts and f"the {what} is {parts} of {len(values)} replicates"
