"""The limit of partial sums, by the d-transformations of Levin and Sidi.

That of order m takes the remainder after the n-th term to be a sum of m series in 1/n, each
times a difference of the terms. Order 1 is Levin's u, and is right for hypergeometric terms. Each
further order takes in a power of log n, or another power of n. They give a number for a divergent
series too, so convergence must be settled first.
"""

from collections.abc import Mapping, Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, InvalidOperation, localcontext
from functools import lru_cache
from itertools import pairwise
from math import comb
from typing import NamedTuple

from mpmath import mp, mpf

from lifelib.notation.work import Number, spend


class Limit(NamedTuple):
    value: Number
    error: mpf  # if the terms were exact
    gain: mpf  # the factor by which their errors grow


def extrapolate(
    terms: Sequence[Number], sums: Sequence[Number], places: range, order: int
) -> Limit | None:
    """From the partial sums at ``places``, which count from 1. None if the method breaks down."""
    places = places[: len(range(places.start, len(terms) - order + 2, places.step))]
    # The middle one starts a place later, lest a degenerate fit agree with itself.
    runs = places[: len(places) // 2], places[1 : 1 + len(places) * 3 // 4], places
    try:
        if order == 1:
            inverses = {n: mp.one / terms[n - 1] for n in places}
            ratios = {n: sums[n - 1] * inverses[n] for n in places}
            found = [_levin(ratios, inverses, run) for run in runs]
        else:
            spend((order + 3) * sum(len(run) ** 2 for run in runs))
            with localcontext(Context(prec=mp.dps + 2, Emin=MIN_EMIN, Emax=MAX_EMAX)):
                numbers = _quick(terms, sums)
                pairs = [_sidi(*numbers, run, order) for run in runs]
            found = [(_exact(limit), _exact(gain)) for limit, gain in pairs]
    except (ZeroDivisionError, InvalidOperation):
        return None
    (rough, _), (fair, _), (value, gain) = found
    step, before = abs(value - fair), abs(fair - rough)
    # Where the limits creep, they have further to go than their steps suggest.
    error = step * mp.sqrt(step / before) if step < before / 100 else 20 * max(step, before)
    return Limit(value, error, gain)


@lru_cache(maxsize=256)
def _weights(places: range) -> list[int]:
    k = len(places) - 1
    return [(-1) ** j * comb(k, j) * n ** (k - 2) for j, n in enumerate(places)]


def _levin(
    ratios: Mapping[int, Number], inverses: Mapping[int, Number], places: range
) -> tuple[Number, mpf]:
    spend(4 * len(places))
    weights = _weights(places)
    scaled = [weight * inverses[n] for weight, n in zip(weights, places, strict=True)]
    total = mp.fsum(scaled)
    return mp.fdot(weights, map(ratios.get, places)) / total, mp.fsum(scaled, absolute=True) / abs(
        total
    )


def _quick(
    terms: Sequence[Number], sums: Sequence[Number]
) -> tuple[Sequence[Number], Sequence[Number], Number]:
    """The terms, the sums and 1, as decimals if they can be: their arithmetic is compiled."""
    numbers = [mp.mpmathify(each) for each in (*terms, *sums, 1)]
    if all(isinstance(x, mpf) and (not x or abs(mp.mag(x)) < 10**5) for x in numbers):
        parts = (x._mpf_ for x in numbers)
        numbers = [(-1) ** sign * int(man) * Decimal(2) ** exp for sign, man, exp, _ in parts]
    return numbers[: len(terms)], numbers[len(terms) : -1], numbers[-1]


def _exact(x: Number) -> Number:
    return mpf(str(x)) if isinstance(x, Decimal) else x


def _sidi(
    terms: Sequence[Number], sums: Sequence[Number], one: Number, places: range, order: int
) -> tuple[Number, mpf]:
    """The limit and its gain.

    Each step eliminates one place with one of the ``order`` columns. Multiplying that column by
    1/n, less its value at the place, then brings in the next power and keeps the zeros.
    """
    columns, differences = [], [terms[n - 1 : n - 1 + order] for n in places]
    for k in range(order):
        columns.append([n ** (k + 1) * row[0] for n, row in zip(places, differences, strict=True)])
        differences = [[b - a for a, b in pairwise(row)] for row in differences]
    inverse = [one / n for n in places]
    sides = [[sums[n - 1] for n in places], [one] * len(places)]
    sides.append([(-1) ** i * one for i in range(len(places))])  # the worst errors of the sums
    for step in range(len(places) - 1):
        pivot, *below = columns.pop(0)
        for column in (*columns, *sides):
            factor = column[0] / pivot
            column[:] = [a - factor * b for a, b in zip(column[1:], below, strict=True)]
        columns.append(
            [(t - inverse[step]) * b for t, b in zip(inverse[step + 1 :], below, strict=True)]
        )
    (total,), (unit,), (worst,) = sides
    return total / unit, 1 + abs(worst / unit)
