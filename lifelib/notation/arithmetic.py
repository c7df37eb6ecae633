"""Operators and calls on mpmath's numbers, with the guards that a stranger's formula needs.

Whole numbers stay Python's own while they are small, which is exact and quick.
"""

import operator
from collections.abc import Callable, Sequence
from functools import lru_cache, partial

from mpmath import mp, mpc
from mpmath.libmp import NoConvergence

from lifelib.notation.errors import Divergent, NotReal, Pole, TooMuchWork, Undefined, Unsettled
from lifelib.notation.functions import FUNCTIONS, Function
from lifelib.notation.work import GUARD, Number, magnitude, metered, spend

MAX_ARGUMENT_BITS = 900  # of an exponent, and of the argument of most functions: about 1e270
MAX_ORDER = 10_000  # of a special function: each of its arguments but the last
_MAX_SMALLNESS = 5000  # in bits, of the argument of a special function
_SMALL_BITS = 256


def power(base: Number, exponent: Number) -> Number:
    if type(base) is int and type(exponent) is int:
        if base == -1:
            return -1 if exponent % 2 else 1
        if 0 <= exponent * base.bit_length() <= _SMALL_BITS and exponent >= 0:
            return base**exponent
    if not base and exponent.real < 0:
        raise Pole("it divides by zero")
    bits, size = magnitude(base), magnitude(exponent)
    if type(bits) is int and (type(size) is int or not exponent) and (bits > 2 or base != 1):
        size += abs(bits).bit_length()
        if size > MAX_ARGUMENT_BITS:
            return exp(exponent * mp.log(base))
        spend(4 + max(0, size))
    return mp.mpmathify(base) ** exponent


def exp(x: Number) -> Number:
    if magnitude(x) > MAX_ARGUMENT_BITS and mp.isfinite(x):
        if x.real < -(2**MAX_ARGUMENT_BITS):
            return 0
        raise TooMuchWork("it holds a power that is too large to compute")
    return mp.exp(x)


def inverse(x: Number) -> Number:
    if not x:
        raise Pole("it divides by zero")
    return mp.one / x


def real(x: Number) -> Number:
    """For a use that only real numbers have."""
    if abs(x.imag) > mp.ldexp(abs(x.real), GUARD - mp.prec):
        raise NotReal("it takes a complex number where a real one is needed")
    return x.real


def whole(x: Number, what: str) -> int:
    if type(x) is int:
        return x
    if mp.isfinite(x) and mp.mag(x) > _SMALL_BITS:
        raise TooMuchWork(f"{what} is too large")
    if not mp.isfinite(x) or abs(x - mp.nint(x.real)) > 1e-14 * abs(x):
        raise Undefined(f"{what} is {mp.nstr(x, 6)}, which is not a whole number")
    return int(mp.nint(x.real))


def hypergeometric(count: int, *args: Number) -> Number:
    """The first ``count`` arguments are the upper parameters, and the last is the variable."""
    ends = any(mp.isint(a) and a.real <= 0 for a in args[:count])
    if 2 * count > len(args) and args[-1] and not ends:
        raise Divergent("the hypergeometric series diverges")
    function = Function(lambda *a: mp.hyper(a[:count], a[count:-1], a[-1]), {}, special=True)
    return call("hyper", function, *args)


def call(name: str, function: Function, *args: Number) -> Number:
    sizes = [size for size in map(magnitude, args) if type(size) is int]
    if function.bounded and max(sizes, default=0) > MAX_ARGUMENT_BITS:
        raise TooMuchWork(f"an argument of {name} is too large")
    if function.special and min(sizes, default=0) < -_MAX_SMALLNESS:
        raise TooMuchWork(f"an argument of {name} is too small")
    if function.special and any(abs(order) > MAX_ORDER for order in args[:-1]):
        raise TooMuchWork(f"an order of {name} is above {MAX_ORDER:,}")
    spend(5)
    try:
        value = (
            _special(function.compute, mp.prec, *args)
            if function.special
            else function.compute(*args)
        )
    except OverflowError:
        raise TooMuchWork(f"an argument of {name} is too large") from None
    except NoConvergence:
        raise Unsettled(f"{_written(name, args)} could not be computed") from None
    except (ValueError, ZeroDivisionError, TypeError, NotImplementedError) as error:
        if "converge" in str(error):
            raise Unsettled(f"{_written(name, args)} could not be computed") from None
        value = mp.nan
    if not mp.isfinite(value) and all(map(mp.isfinite, args)):
        raise Pole(f"{_written(name, args)} is not defined")
    if isinstance(value, mpc) and abs(value.imag) <= mp.ldexp(abs(value.real), 16 - mp.prec):
        return value.real
    return value


@lru_cache(maxsize=4096, typed=True)
def _special(compute: Callable[..., Number], precision: int, *args: Number) -> Number:
    """The points of a grid, and a formula and its correction, ask for many of the same values."""
    return metered(compute, *args)


def _written(name: str, args: Sequence[Number]) -> str:
    shown = (mp.nstr(mp.mpmathify(arg), 6).removesuffix(".0") for arg in args)
    return f"{name}({', '.join(shown)})"


def _ordered(compare: Callable[[Number, Number], bool]) -> Callable[[Number, Number], bool]:
    return lambda a, b: compare(real(a), real(b))


OPERATORS: dict[str, Callable[..., Number]] = {
    **{name: partial(call, name, function) for name, function in FUNCTIONS.items()},
    "rgamma": partial(call, "gamma", Function(mp.rgamma, {})),
    "^": power,
    "exp": exp,
    "neg": operator.neg,
    "inverse": inverse,
    "<": _ordered(operator.lt),
    "<=": _ordered(operator.le),
    ">": _ordered(operator.gt),
    ">=": _ordered(operator.ge),
    "Eq": operator.eq,
    "Ne": operator.ne,
    "And": lambda *each: all(each),
    "Or": lambda *each: any(each),
}

# From one term of a series to the next: for a change in the arguments, the factor by which the
# value changes, as a numerator and a denominator in the new arguments.
RECURRENCES: dict[str, dict[tuple[int, ...], Callable[..., tuple[Number, Number]]]] = {
    "gamma": {(1,): lambda z: (z - 1, 1), (-1,): lambda z: (1, z)},
    "rgamma": {(1,): lambda z: (1, z - 1), (-1,): lambda z: (z, 1)},
    "factorial": {(1,): lambda n: (n, 1), (-1,): lambda n: (1, n + 1)},
    "rf": {(0, 1): lambda a, k: (a + (k - 1), 1)},
    "ff": {(0, 1): lambda a, k: (a - (k - 1), 1)},
    "binomial": {
        (0, 1): lambda a, k: (a - (k - 1), k),
        (1, 1): lambda a, k: (a, k),
        (1, 0): lambda a, k: (a, a - k),
    },
}
