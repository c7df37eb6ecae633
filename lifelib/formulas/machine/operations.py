"""The NumPy functions that the interpreter has instructions for.

Each agrees with NumPy at zeros, infinities and NaN. A truth value is 1 or 0. The exponentials and
logarithms reduce the argument by a power of two and sum a Taylor series.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from .vectors import Operand, Vector, bits_of

_PLACES, _BIAS = 52, 1023  # of a double's fraction, and of its exponent
_ROUNDER = 1.5 * 2.0**_PLACES  # adding this leaves the nearest whole number in the last bits
# log 2 in two parts. The first is short, so that its product with an exponent is exact.
_LOG_2, _LOG_2_REST = float.fromhex("0x1.62e42fep-1"), float.fromhex("0x1.f473de6af278fp-30")
_EXP_SERIES = [1 / math.factorial(j) for j in range(2, 14)]
_LOG_SERIES = [2 / (2 * j + 1) for j in range(1, 11)]
_SUBNORMAL_SHIFT = 54


def _polynomial(t: Vector, coefficients: Sequence[Operand]) -> Operand:
    """By Estrin's scheme, whose steps need not wait for each other as Horner's must."""
    while len(coefficients) > 1:
        levels, slopes = coefficients[::2], coefficients[1::2]
        pairs = [t.times_plus(slope, level) for level, slope in zip(levels, slopes, strict=False)]
        coefficients, t = [*pairs, *levels[len(pairs) :]], t * t
    return coefficients[0]


def _reduced(x: Vector, least: float) -> tuple[Vector, Vector, Vector]:
    """Whole ``k``, and ``head + tail`` within 0.42 of 0, with ``e^x = 2^k (1 + head + tail)``."""
    x = (x < least).choose(least, x)  # beyond these ends the result no longer changes
    x = (x > 710).choose(710, x)
    rounded = x.times_plus(1 / math.log(2), _ROUNDER)
    k = rounded - _ROUNDER
    head, rest = k.times_plus(-_LOG_2, x), k * -_LOG_2_REST
    r = head + rest
    tail = (r * r).times_plus(_polynomial(r, _EXP_SERIES), rest)
    return rounded.reinterpreted(), head, tail


def _power_of_two(k: Vector) -> Vector:
    """Only the last twelve bits of ``k`` count."""
    return ((k + _BIAS) << _PLACES).reinterpreted()


def _exp(x: Vector) -> Vector:
    k, head, tail = _reduced(x, -746)
    half = k >> 1  # 2^k itself may be beyond a double
    scale = _power_of_two(half)
    return scale.times_plus(head + tail, scale) * _power_of_two(k - half)


def _expm1(x: Vector) -> Vector:
    k, head, tail = _reduced(x, -40)
    half = _power_of_two(k - 1)
    result = half.times_plus(tail, half.times_plus(head, half - 0.5))
    return (x.call("fabs") < 1e-17).choose(x, result + result)


def _log_plus(x: Vector, small: Vector | None, shift: Vector | float) -> Vector:
    """``log(x) + small - shift log 2``, where ``x`` is not subnormal.

    With ``x = 2^k (1 + f)`` and ``s = f / (2 + f)``, the log of ``1 + f`` is ``2 artanh s``.
    That is ``f - s (f - series)``, in which only the small second term has an error.
    """
    least = bits_of(math.sqrt(0.5))  # of 1 + f
    bits = x.reinterpreted() + (bits_of(1.0) - least)
    k = ((bits >> _PLACES) | bits_of(_ROUNDER)).reinterpreted() - (_ROUNDER + _BIAS)
    k = k - shift
    f = ((bits & (2**_PLACES - 1)) + least).reinterpreted() - 1
    s = f / (f + 2)
    square = s * s
    rest = k * _LOG_2_REST if small is None else k.times_plus(_LOG_2_REST, small)
    gap = square.times_plus(_polynomial(square, _LOG_SERIES), -f)
    result = k.times_plus(_LOG_2, f + s.times_plus(gap, rest))
    result = (x < math.inf).choose(result, x)
    return x.compared("ole", 0).choose((x < 0).choose(math.nan, -math.inf), result)


def _log(x: Vector) -> Vector:
    tiny = x < 2.0 ** (1 - _BIAS)
    x = tiny.choose(x * 2.0**_SUBNORMAL_SHIFT, x)
    return _log_plus(x, None, tiny.choose(_SUBNORMAL_SHIFT, 0))


def _log1p(x: Vector) -> Vector:
    rounded = x + 1
    lost = x - (rounded - 1)
    return x.compared("oeq", 0).choose(x, _log_plus(rounded, lost / rounded, 0))


def _is_true(a: Vector) -> Vector:
    return a.compared("une", 0)


OPERATIONS: dict[object, Callable[..., Vector]] = {
    np.add: lambda a, b: a + b,
    np.subtract: lambda a, b: a - b,
    np.multiply: lambda a, b: a * b,
    np.divide: lambda a, b: a / b,
    np.negative: lambda a: -a,
    np.abs: lambda a: a.call("fabs"),
    np.sqrt: lambda a: a.call("sqrt"),
    np.exp: _exp,
    np.expm1: _expm1,
    np.log: _log,
    np.log1p: _log1p,
    np.minimum: lambda a, b: a.compared("uno", a).choose(a, (a < b).choose(a, b)),
    np.maximum: lambda a, b: a.compared("uno", a).choose(a, (a > b).choose(a, b)),
    np.less: lambda a, b: (a < b).choose(1, 0),
    np.equal: lambda a, b: a.compared("oeq", b).choose(1, 0),
    np.logical_or: lambda a, b: (_is_true(a) | _is_true(b)).choose(1, 0),
    np.where: lambda condition, a, b: _is_true(condition).choose(a, b),
}
