"""The generalised integro-exponential function and the polylogarithm."""

from __future__ import annotations

from types import ModuleType
from typing import TYPE_CHECKING, overload

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln

from lifelib.arrays import Floats, Scalar, Values
from lifelib.special.precision import to_digits
from lifelib.special.quadrature import log_integral

if TYPE_CHECKING:
    from mpmath import mpf


def _check_order(m: Floats | mpf) -> None:
    if np.any(m < -1):
        raise ValueError("m must be at least -1")


def _check_argument(z: Floats | mpf) -> None:
    if np.any(z > 1):
        raise ValueError("the polylogarithm is real only for z <= 1")


def _exact_integro_exponential(mp: ModuleType, s: mpf, m: mpf, z: mpf) -> mpf:
    _check_order(m)
    if m == -1:
        return mp.exp(-z)
    if z <= 0:
        return (s - 1) ** (-m - 1) if z == 0 and s > 1 else mp.inf

    # With t = log u. The integrand is scaled to peak at 1, as mpmath's tolerance is absolute.
    def log_rest(t: mpf) -> mpf:
        return (1 - s) * t - z * mp.expm1(t)

    def slope(v: mpf) -> mpf:
        return m + 1 + mp.exp(v) * (1 - s - z * mp.exp(mp.exp(v)))

    def log_term(v: mpf) -> mpf:
        return (m + 1) * v + log_rest(mp.exp(v))

    low, high = mp.mpf(-1), mp.mpf(1)
    while slope(low) < 0:
        low *= 2
    while slope(high) > 0:
        high += 1
    peak = mp.findroot(slope, (low, high), solver="bisect", tol=1e-12, verify=False)
    top, floor = log_term(peak), -mp.log(10) * mp.mp.dps
    edges = [peak]
    for step in (-(mp.mpf(2) ** -6), mp.mpf(2) ** -6):
        edges.append(peak + step)
        while log_term(edges[-1]) - top > floor:
            step *= 2
            edges.append(peak + step)
    area = mp.quad(lambda v: mp.exp(log_term(v) - top), sorted(edges), method="gauss-legendre")
    return area * mp.exp(top - z) / mp.gamma(m + 1)


@overload
def integro_exponential(s: Scalar, m: Scalar, z: Scalar, *, digits: None = None) -> float: ...
@overload
def integro_exponential(
    s: ArrayLike, m: ArrayLike, z: ArrayLike, *, digits: None = None
) -> Floats: ...
@overload
def integro_exponential(s: ArrayLike, m: ArrayLike, z: ArrayLike, *, digits: int) -> mpf: ...
def integro_exponential(
    s: ArrayLike, m: ArrayLike, z: ArrayLike, *, digits: int | None = None
) -> Values | mpf:
    r"""Milgram's generalised integro-exponential function.

    .. math:: E_s^m(z) = \frac{1}{\Gamma(m+1)} \int_1^\infty (\log u)^m e^{-zu} u^{-s} \, du

    Parameters
    ----------
    s, m, z : array_like
        Real, with ``m >= -1``. At ``m = -1`` the value is the limit, ``exp(-z)``.
    digits : int, optional
        Compute one value with mpmath, to this many digits.

    Returns
    -------
    float, ndarray or mpmath.mpf
        inf where the integral diverges: for z < 0, and for z = 0 with s <= 1.
    """
    if digits is not None:
        return to_digits(digits, _exact_integro_exponential, s=s, m=m, z=z)
    s, m, z = np.broadcast_arrays(*(np.asarray(a, dtype=float) for a in (s, m, z)))
    _check_order(m)
    with np.errstate(all="ignore"):
        log_z = np.log(z)

        def log_term(v: np.ndarray) -> np.ndarray:  # v = log(log(u))
            t = np.exp(v)
            return (m + 1) * v + (1 - s) * t + np.exp(log_z + t) * np.expm1(-t)

        value = np.exp(log_integral(log_term, z.shape) - z - gammaln(m + 1))
        at_zero = np.where(s <= 1, np.inf, (s - 1) ** (-m - 1))
        cases = [m == -1, z < 0, z == 0, z == np.inf]
        return np.select(cases, [np.exp(-z), np.inf, at_zero, 0.0], value)[()]


def _exact_polylog(mp: ModuleType, s: mpf, z: mpf) -> mpf:
    _check_argument(z)
    if z == 1 and s <= 1:
        return mp.inf
    # mpmath sums to an absolute tolerance, and cancels digits when s is close to an integer.
    lost = max(0, -mp.mag(z)) if z else 0
    lost += 0 if mp.isint(s) else max(0, -mp.mag(s - mp.nint(s)))
    with mp.extraprec(lost):
        if z < -0.5 and not mp.isint(s):  # Jonquiere's relation to the Hurwitz zeta function
            a = 0.5 + mp.log(-z) / (2j * mp.pi)
            half = mp.expjpi((1 - s) / 2) * mp.zeta(1 - s, a)
            return 2 * half.real * mp.gamma(1 - s) * (2 * mp.pi) ** (s - 1)
        return mp.re(mp.polylog(s, z))


@overload
def polylog(s: Scalar, z: Scalar, *, digits: None = None) -> float: ...
@overload
def polylog(s: ArrayLike, z: ArrayLike, *, digits: None = None) -> Floats: ...
@overload
def polylog(s: ArrayLike, z: ArrayLike, *, digits: int) -> mpf: ...
def polylog(s: ArrayLike, z: ArrayLike, *, digits: int | None = None) -> Values | mpf:
    r"""The polylogarithm :math:`\mathrm{Li}_s(z) = \sum_{k \ge 1} z^k / k^s`.

    Below z = -1, where the series diverges, the value is its analytic continuation.

    Parameters
    ----------
    s, z : array_like
        Real, with ``z <= 1``. Orders ``s <= 0`` are slow: mpmath computes them one by one.
    digits : int, optional
        Compute one value with mpmath, to this many digits.

    Returns
    -------
    float, ndarray or mpmath.mpf

    Raises
    ------
    ValueError
        If z > 1, where the function is not real.
    """
    if digits is not None:
        return to_digits(digits, _exact_polylog, s=s, z=z)
    s, z = np.broadcast_arrays(np.asarray(s, dtype=float), np.asarray(z, dtype=float))
    _check_argument(z)
    with np.errstate(all="ignore"):
        log_gap = np.log1p(-z)

        def log_term(v: np.ndarray) -> np.ndarray:  # t**s / (exp(t) - z), with t = exp(v)
            t = np.exp(v)
            log_expm1 = np.where(v < -40, v, t + np.log(-np.expm1(-t)))
            return s * v - np.logaddexp(log_expm1, log_gap)

        log_size = log_integral(log_term, z.shape) - gammaln(s) + np.log(np.abs(z))
        value = np.where((z == -np.inf) & (s > 0), z, np.sign(z) * np.exp(log_size))
    slow = (s < 1e-6) & np.isfinite(z)
    value[slow] = [float(polylog(a, b, digits=17)) for a, b in zip(s[slow], z[slow], strict=True)]
    return value[()]
