"""Sums, products and derivatives of a function of one variable."""

from collections.abc import Callable, Iterator
from math import comb

from mpmath import mp

from lifelib.notation.arithmetic import real, whole
from lifelib.notation.errors import TooMuchWork, Undefined
from lifelib.notation.series import Series
from lifelib.notation.work import (
    GUARD,
    MAX_EXTRA_BITS,
    Estimate,
    Number,
    despite_cancellation,
    spend,
    steps_left,
)

MAX_DERIVATIVE = 20
Function = Callable[[Number], Estimate]


def _each(f: Function, name: str, start: Number, end: Number) -> Iterator[Estimate]:
    """The terms of a finite range. One that is far too long is refused after a few of them."""
    first, last = (whole(real(limit), f"a limit of {name}") for limit in (start, end))
    for i in range(first, last + 1):
        before = steps_left()
        yield f(i)
        if i == first + 2:  # by now what the terms share has been found
            spend(0, and_later=(last - i) * (before - steps_left()) / 4)


def total(f: Function, series: Series, start: Number, end: Number) -> Estimate:
    """A sum whose end comes before its start is empty."""

    def finite() -> Estimate:
        value = error = mp.zero
        for term in _each(f, series.index, start, end):
            value, error = value + term.value, error + term.error
        return Estimate(value, error)

    what = f"a limit of {series.index}"
    if start == -mp.inf and end == mp.inf:
        halves = total(f, series, start, -1), total(f, series, 0, end)
        return Estimate(*map(sum, zip(*halves, strict=True)))
    if end == mp.inf:
        first = whole(real(start), what)
        return series.sum(lambda n: f(first + n - 1))
    if start == -mp.inf:
        last = whole(real(end), what)
        return series.sum(lambda n: f(last - n + 1))
    return finite() if series.inexact else despite_cancellation(finite)


def product(f: Function, name: str, start: Number, end: Number) -> Estimate:
    value, error = mp.one, mp.zero
    for factor, doubt in _each(f, name, start, end):
        value, error = value * factor, error * (abs(factor) + doubt) + abs(value) * doubt
    return Estimate(value, error)


def derivative(f: Function, x: Number, order: Number) -> Estimate:
    """By a central difference, whose step is too short to matter."""
    if (n := whole(order, "the order of a derivative")) > MAX_DERIVATIVE:
        raise TooMuchWork(f"the order of a derivative may be {MAX_DERIVATIVE} at most")
    if n < 0 or not mp.isfinite(x):
        raise Undefined("a derivative has a negative order, or is taken at infinity")

    def difference() -> Estimate:
        short = (mp.prec - GUARD) // 2 + 16
        step = mp.ldexp(1, (mp.mag(x) if x else 0) - short)
        with mp.extraprec(n * short):
            terms = [(comb(n, k), f(x + (n - 2 * k) * step)) for k in range(n + 1)]
            value = mp.fsum(
                (-1) ** k * weight * each.value for k, (weight, each) in enumerate(terms)
            )
            error = mp.fsum(weight * each.error for weight, each in terms)
        return Estimate(value / (2 * step) ** n, error / (2 * step) ** n)

    return despite_cancellation(difference, MAX_EXTRA_BITS // 4)
