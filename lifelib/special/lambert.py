"""The real branches of the Lambert W function, accurate up to the branch point."""

from __future__ import annotations

from types import ModuleType
from typing import TYPE_CHECKING, overload

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lifelib.arrays import Floats, Scalar, Values
from lifelib.special.precision import to_digits

if TYPE_CHECKING:
    from mpmath import mpf

# 1/e as the sum of two doubles, so that x + 1/e loses nothing near the branch point.
_INVERSE_E = 0.36787944117144233
_INVERSE_E_REST = -1.2428753672788363e-17

# d / s in powers of s, highest first, where d - log1p(d) = s**2 / 2 and s has the sign of d.
_SERIES = (1 / 204120, -139 / 5443200, 1 / 17010, 1 / 4320, -1 / 270, 1 / 36, 1 / 3, 1.0)
_SERIES_BELOW = 2e-3


def _gap_series(s: np.ndarray) -> np.ndarray:
    total = _SERIES[0] * s
    for coefficient in _SERIES[1:]:
        total += coefficient
        total *= s
    return total


def branch_gap(q: ArrayLike) -> np.ndarray:
    """Solve ``d - log1p(d) = q`` for d >= 0, which is ``-W_{-1}(-exp(-1 - q)) - 1``.

    The relative error is below 1e-14. This is the inner loop of two samplers, so it works in place.
    """
    shape = np.shape(q)
    q = np.asarray(q, dtype=float).ravel()
    with np.errstate(invalid="ignore", divide="ignore"):
        # d = q + log1p(q + log1p(d)). A minimax ratio in sqrt(q) stands in for the inner
        # logarithm, which leaves so little error that one Halley step removes it.
        root = np.sqrt(q)
        error = root * 0.018246
        error += 1.414295
        error *= root
        root *= 0.249619
        root += 1.0
        error /= root
        error += q
        np.log1p(error, out=error)
        d = q + error
        error -= np.log1p(d, out=root)
        np.divide(error, d, out=root)
        root *= -0.5
        root += d
        error /= root
        error *= np.add(d, 1.0, out=root)
        d -= error
        np.fmax(d, q, out=d)  # q = inf has left a NaN
        near = np.flatnonzero(q < _SERIES_BELOW)
        if near.size:
            d[near] = _gap_series(np.sqrt(2 * q[near]))
    return d.reshape(shape)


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
            return (-1 - branch_gap(q))[()]
        near = -1 - _gap_series(-np.sqrt(2 * q))
    return np.where(q < _SERIES_BELOW, near, special.lambertw(x, tol=1e-12).real)[()]
