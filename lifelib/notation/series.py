"""The sum of an infinite series: directly where the terms die away, and else by extrapolation."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import NamedTuple

from mpmath import mp, mpf

from lifelib.notation.convergence import Verdict, ending_at, from_afar, from_nearby, powers
from lifelib.notation.errors import Divergent, NoValue, Unsettled
from lifelib.notation.extrapolation import Limit, extrapolate
from lifelib.notation.work import (
    GUARD,
    MAX_EXTRA_BITS,
    Estimate,
    Number,
    log_size,
    more_bits,
    tolerance,
)

MAX_TERMS = 16_384
MAX_INEXACT_TERMS = 256  # where each is itself a series or an integral
_ALL_ZERO = 128  # this many zeros at the start, and none but zeros far out, make a sum of 0
_USELESS = 1e-5  # the relative error beyond which a sum is not worth passing on


@dataclass
class Series:
    """How to sum one series of a formula. It learns what precision its terms need.

    ``elementary`` terms can be had at any place, and ``inexact`` ones hold a series or an integral.
    Only ``smooth`` ones are extrapolated, and only an ``outermost`` series is searched for a late
    rise in its terms.
    """

    index: str
    elementary: bool
    inexact: bool
    smooth: bool
    outermost: bool
    extra: int = 0

    def sum(self, term: Callable[[int], Estimate]) -> Estimate:
        """Over the places 1, 2, 3 and so on."""
        aim, terms = tolerance(), _Terms(self, term)
        most = MAX_EXTRA_BITS // (4 if self.inexact else 1) + mp.prec
        extra = self.extra or more_bits(0, 8 if self.inexact else 2 * (mp.prec - GUARD))
        while True:
            with mp.extraprec(extra):
                found, missing = terms.attempt(aim, final=extra >= most)
            if not missing:
                self.extra = extra if extra < most else self.extra
                return found
            extra = more_bits(extra, min(missing, most - extra))


class _Tail(NamedTuple):
    bound: mpf  # about the most that the other terms add up to
    power: float  # the bits by which the terms shrank as their count doubled


class _Terms:
    def __init__(self, series: Series, term: Callable[[int], Estimate]) -> None:
        self.series, self.term = series, term
        self.fewest = 0  # terms from which to extrapolate: fewer have been tried
        self.name = f"the series in {series.index}"

    @cached_property
    def far_verdict(self) -> Verdict:
        if not self.series.elementary:
            return None
        try:
            verdict = from_afar(lambda n: self.term(n).value)
        except NoValue:  # too large a number, say
            return None
        if verdict is None:
            raise Unsettled(f"{self.name} converges too slowly to judge, if at all")
        return verdict

    @cached_property
    def later(self) -> dict[int, mpf]:
        """The sizes of some terms between the near and the far."""
        sizes = {}
        if self.series.elementary and self.series.outermost:
            with suppress(NoValue):
                for n in (2**k + k % 2 for k in range(4, 21)):
                    sizes[n] = abs(self.term(n).value)
        return sizes

    def counts(self) -> Iterator[int]:
        count, most = 8, MAX_INEXACT_TERMS if self.series.inexact else MAX_TERMS
        while count <= most:
            yield count
            count += count if count >= 256 else count // (3 if count % 3 == 0 else 2)

    def attempt(self, aim: mpf, final: bool) -> tuple[Estimate, float]:
        """The sum, and how many more bits its terms need: 0 if it is as good as it can be."""
        terms: list[Number] = []
        sums: list[Number] = []
        total, noise, best = mp.zero, mp.zero, Estimate(mp.zero, mp.inf)
        for count in self.counts():
            for value, error in map(self.term, range(len(terms) + 1, count + 1)):
                total, noise = total + value, noise + error
                terms.append(value)
                sums.append(total)
            if (tail := self.tail(terms)) is None:
                continue
            if not any(terms):
                return Estimate(mp.zero, noise), 0
            for value, error, gain in self.limits(terms, sums, tail, aim):
                best = min(best, Estimate(value, error + gain * noise), key=lambda e: e.error)
                scale = max(abs(best.value), abs(terms[-1])) or noise
                if best.error <= aim * scale:
                    return best, 0
                if gain * noise > max(error / 1000, aim * scale / 2):  # rounding is in the way
                    if final:
                        return self.settled(best, terms), 0
                    self.fewest = count
                    lost = noise >= abs(value) and gain == 1
                    short = mp.prec if lost else log_size(gain * noise / (aim * scale))
                    return best, short + (log_size(gain) / 2 if self.series.inexact else 0)
        return self.settled(best, terms), 0

    def settled(self, best: Estimate, terms: list[Number]) -> Estimate:
        if best.error > _USELESS * max(abs(best.value), _USELESS * max(map(abs, terms))):
            doubt = ", if at all" * (best.error == mp.inf and not self.far_verdict)
            raise Unsettled(f"{self.name} converges too slowly to judge{doubt}")
        return best if best.error < abs(best.value) else Estimate(mp.zero, best.error)

    def tail(self, terms: list[Number]) -> _Tail | None:
        """None until the terms are seen to shrink for good."""
        count, last = len(terms), ending_at(terms, len(terms))
        size, ended = max(map(abs, last.terms)), not any(terms[-max(4, count // 8) :])
        if ended and not self.series.outermost and any(terms):
            return _Tail(mp.zero, math.inf)
        verdict = self.far_verdict
        if verdict is None and not ended and count >= 16:
            verdict = from_nearby(terms)
        if verdict is False:
            raise Divergent(f"{self.name} diverges")
        if any(later > size for n, later in self.later.items() if n > count):
            return None
        if ended:
            return _Tail(mp.zero, math.inf) if any(terms) or count >= _ALL_ZERO else None
        (power,) = powers([ending_at(terms, count // 2), last])
        if not verdict or not size or not power > 0:
            return None
        return _Tail(size * count / (power - 1) if power > 1.5 else mp.inf, power)

    def limits(
        self, terms: list[Number], sums: list[Number], tail: _Tail, aim: mpf
    ) -> Iterator[Limit]:
        """Estimates of the sum, the cheapest first."""
        yield Limit(sums[-1], tail.bound, mp.one)
        count, bits = len(terms), -log_size(aim)
        short = log_size(tail.bound / (aim * abs(sums[-1]))) if tail.bound < abs(sums[-1]) else bits
        doublings = short / tail.power  # of the count, to finish the sum as it shrinks now
        if (
            not self.series.smooth
            or count < max(bits / 4, self.fewest)
            or doublings < 1.5 - self.series.inexact
        ):
            return
        sums, terms = list(compress(sums, terms)), [term for term in terms if term]
        count = len(terms)
        stride = 1 + 2 * (count // int(2 * max(48, bits)))
        places = range(_regular_from(terms), count + 1, stride)
        levin = extrapolate(terms, sums, places, 1) if len(places) >= 12 else None
        if levin:
            yield levin
        if levin and levin.error < abs(levin.value - sums[-1]) * 2 ** (-0.6 * len(places)):
            return  # it is closing in, and needs only more terms
        if self.series.inexact or (doublings > 4 and count >= min(bits / 2, 96)):
            places = range(_last_rise(terms), count + 1, stride)
            for order in (order for order in (2, 3, 5) if len(places) >= 8 * order + 4):
                if limit := extrapolate(terms, sums, places, order):
                    yield limit


def _last_rise(terms: list[Number]) -> int:
    """The last place whose term is larger than each of a dozen before it."""
    sizes = [abs(term) for term in terms]
    rises = (
        n for n in range(len(sizes), 1, -1) if sizes[n - 1] > max(sizes[max(0, n - 13) : n - 1])
    )
    return next(rises, 1)


def _regular_from(terms: list[Number]) -> int:
    """The place from which the terms shrink steadily, with one sign or with alternating signs."""
    signs, sizes = [term.real > 0 for term in terms], [abs(term) for term in terms]
    place = len(terms) - 1
    while place > 1 and sizes[place - 2] > sizes[place - 1] and signs[place - 2] == signs[place]:
        place -= 1
    return place
