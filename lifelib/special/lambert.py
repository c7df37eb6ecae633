"""The real branches of the Lambert W function, accurate up to the branch point."""

from __future__ import annotations

import math
from types import ModuleType
from typing import TYPE_CHECKING, overload

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lifelib.arrays import Floats, Scalar, Values
from lifelib.formulas.codegen import Pointwise
from lifelib.formulas.graph import Node, log1p, sqrt, variable, where
from lifelib.formulas.logspace import polynomial
from lifelib.special.precision import to_digits

if TYPE_CHECKING:
    from mpmath import mpf

# 1/e as the sum of two doubles, so that x + 1/e loses nothing near the branch point.
_INVERSE_E = 0.36787944117144233
_INVERSE_E_REST = -1.2428753672788363e-17

# d / s in powers of s, where d - log1p(d) = s**2 / 2 and s has the sign of d.
_SERIES = (1.0, 1 / 3, 1 / 36, -1 / 270, 1 / 4320, 1 / 17010, -139 / 5443200, 1 / 204120)
_SERIES_BELOW = 2e-3


def branch_gap(q: Node) -> Node:
    """The d >= 0 with ``d - log1p(d) = q``, which is ``-W_{-1}(-exp(-1 - q)) - 1``, to 1e-14.

    In ``d = q + log1p(q + log1p(d))`` a minimax ratio in the root of q stands in for the inner
    logarithm. That leaves so little error that one Halley step removes it.
    """
    root = sqrt(q)
    excess = log1p(q + root * (1.414295 + 0.018246 * root) / (1 + 0.249619 * root))
    d = q + excess
    miss = excess - log1p(d)
    d -= miss / (d - miss / d * 0.5) * (d + 1)
    series = (s := math.sqrt(2) * root) * polynomial(s, *_SERIES)
    return where(q < _SERIES_BELOW, series, where(q < math.inf, d, q))


_Q = variable("q")
_gap = Pointwise([_Q], branch_gap(_Q))


def _not_real(branch: int) -> ValueError:
    domain = "x >= -1/e" if branch == 0 else "-1/e <= x <= 0"
    return ValueError(f"branch {branch} of the Lambert W function is real only for {domain}")


def _exact(mpmath: ModuleType, x: mpf, branch: mpf) -> mpf:
    if float(x) < -_INVERSE_E or (branch and x > 0):
        raise _not_real(int(branch))
    return mpmath.mpf(-1) if x <= -1 / mpmath.e else mpmath.lambertw(x, int(branch)).real


@overload
def lambert_w(x: Scalar, branch: int = 0, *, digits: None = None) -> float: ...
@overload
def lambert_w(x: ArrayLike, branch: int = 0, *, digits: None = None) -> Floats: ...
@overload
def lambert_w(x: ArrayLike, branch: int = 0, *, digits: int) -> mpf: ...
def lambert_w(x: ArrayLike, branch: int = 0, *, digits: int | None = None) -> Values | mpf:
    """The Lambert W function: the real w for which ``w * exp(w) = x``.

    Parameters
    ----------
    x : array_like
        At least -1/e, and at most 0 on the lower branch. The double nearest to -1/e lies just
        below it and is taken as the branch point.
    branch : {0, -1}
        0 is the principal branch, w >= -1, and -1 the lower one, w <= -1.
    digits : int, optional
        Compute one value with mpmath, to this many digits. Give ``x`` as a string or an mpmath
        number if a double cannot hold it.

    Returns
    -------
    float, ndarray or mpmath.mpf

    Raises
    ------
    ValueError
        If the branch is not real at ``x``.
    """
    if branch not in (0, -1):
        raise ValueError(f"branch must be 0 or -1, not {branch!r}")
    if digits is not None:
        return to_digits(digits, _exact, x=x, branch=branch)
    x = np.asarray(x, dtype=float)
    if np.any(x < -_INVERSE_E) or (branch and np.any(x > 0)):
        raise _not_real(branch)
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        beyond = np.maximum(x + _INVERSE_E + _INVERSE_E_REST, 0)
        q = np.where(x < -0.25, -np.log1p(-np.e * beyond), -1 - np.log(-x))
        if branch:
            return (-1 - _gap(q))[()]
        s = -np.sqrt(2 * q)
        near = -1 - s * np.polyval(_SERIES[::-1], s)
    return np.where(q < _SERIES_BELOW, near, special.lambertw(x, tol=1e-12).real)[()]
