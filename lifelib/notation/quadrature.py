"""An integral, with a test of whether it converges at its ends.

The range is stretched over the whole line by u, the logarithm of the distance to an end, so that a
power law there becomes an exponential. A scan in u finds the mass, whatever its unit, and the
trapezoid rule sums it in v, where u = centre + width sinh(v).
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise

from mpmath import mp, mpf

from lifelib.notation.errors import Divergent, NoValue, TooMuchWork, Unsettled
from lifelib.notation.work import Estimate, Number, log_size, tolerance

_OFFSET = 0.0618  # keeps nodes off round numbers, where a formula may be 0/0
_SCAN = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512)
_FAR = 64  # the u at which to look for a second rise, as of exp(t x) over a heavy tail
_HALVINGS = 10
_USELESS = 1e-5
_MAX_CORNERS = 50


def integrate(
    f: Callable[[mpf], Estimate],
    ends: Sequence[Number],
    switches: Sequence[Callable[[mpf], Number]],
    variable: str,
    elementary: bool,
) -> Estimate:
    """``f`` may have a corner or a jump wherever one of the ``switches`` changes sign."""
    start, end = sorted(map(mp.mpmathify, ends))
    name = f"the integral over {variable}"
    cuts = {start, end, *([mp.zero] if (start, end) == (-mp.inf, mp.inf) else [])}
    for piece in pairwise(sorted(cuts)):
        cuts.update(root for switch in switches for root in _roots(switch, *piece))
    if len(cuts) > _MAX_CORNERS:
        raise Unsettled(f"{name} has too many corners to judge")
    pieces = [_Piece(f, a, b, name).integral(elementary) for a, b in pairwise(sorted(cuts))]
    total = mp.fsum(piece.value for piece in pieces)
    return Estimate(total if ends[0] < ends[1] else -total, mp.fsum(p.error for p in pieces))


def _point(a: mpf, b: mpf, u: mpf | float) -> tuple[mpf, mpf]:
    """x and dx/du. The distance from x to the nearer end is exact."""
    gap = slope = mp.exp(u)
    if finite := -mp.inf < a and b < mp.inf:
        share = (gap if u < 0 else 1) / (1 + gap)
        gap = (b - a) * share
        slope = gap * (1 - share)
    upper = a == -mp.inf or (finite and u >= 0)
    return (mp.fsub(b, gap, exact=True) if upper else mp.fadd(a, gap, exact=True)), slope


def _roots(switch: Callable[[mpf], Number], a: mpf, b: mpf) -> Iterator[mpf]:
    def sign(x: mpf) -> bool | None:
        with suppress(NoValue):
            return switch(x).real > 0
        return None

    grid = sorted(_point(a, b, _OFFSET + math.sinh(k / 20))[0] for k in range(-90, 91))
    for (low, left), (high, right) in pairwise((x, sign(x)) for x in grid):
        if {left, right} == {True, False}:
            with mp.extraprec(mp.prec):
                for _ in range(mp.prec):
                    middle = (low + high) / 2
                    low, high = (middle, high) if sign(middle) == left else (low, middle)
            yield +low


class _Piece:
    """A stretch without corners."""

    def __init__(self, f: Callable[[mpf], Estimate], a: mpf, b: mpf, name: str) -> None:
        self.f, self.a, self.b, self.name = f, a, b, name
        self.sizes: dict[float, float] = {}  # the `log_size` of the integrand in u, by the scan
        self.signs: dict[float, bool] = {}
        self.tails: dict[int, tuple[float, Number, mpf]] = {}  # from, value there, rate of decay
        self.doubt = mp.zero  # about those tails
        self.bits = 8 - log_size(tolerance())

    def at(self, u: mpf | float) -> Estimate:
        for side, (edge, value, rate) in self.tails.items():
            if side * (u - edge) > 0:
                return Estimate(value * mp.exp(-rate * abs(u - edge)), mp.zero)
        x, slope = _point(self.a, self.b, u)
        value, error = self.f(x)
        return Estimate(value * slope, error * slope)

    def size(self, u: float) -> float:
        if u not in self.sizes:
            value = self.at(u).value
            self.sizes[u], self.signs[u] = log_size(value), value.real > 0
        return self.sizes[u]

    def negligible(self, u: float) -> bool:
        return self.size(u) < max(self.sizes.values()) - self.bits

    def integral(self, elementary: bool) -> Estimate:
        self.size(_OFFSET)
        reach = [self.reach(side, elementary) for side in (1, -1)]
        if max(self.sizes.values()) == -math.inf:
            return Estimate(mp.zero, mp.zero)
        centre, width = self.peak()
        return self.trapezoid(centre, width, *(math.asinh((u - centre) / width) for u in reach))

    def reach(self, side: int, elementary: bool) -> float:
        """How far to this side the integrand matters."""
        places, last = [_OFFSET + side * u for u in _SCAN], _OFFSET
        for u in places:
            try:
                if self.negligible(u) and not (elementary and self.returns(u, side)):
                    return u
            except NoValue as error:
                return self.reach_short_of(last, u, error)
            last = u
        return last if self.size(last) == -math.inf else self.continued(side, places[-6:])

    def returns(self, u: float, side: int) -> bool:
        with suppress(NoValue):
            return abs(u) < _FAR - 1 and not self.negligible(_OFFSET + side * _FAR)
        return False

    def reach_short_of(self, good: float, bad: float, error: NoValue) -> float:
        """Far out a formula may overflow, or become 0/0, where it has long ceased to matter."""
        for _ in range(6):
            try:
                if self.negligible(middle := (good + bad) / 2):
                    return middle
                good = middle
            except NoValue:
                bad = middle
        if isinstance(error, TooMuchWork) and self.size(good) > max(1e6, self.size(_OFFSET)):
            raise Divergent(f"{self.name} diverges")
        raise error

    def continued(self, side: int, places: list[float]) -> float:
        """Beyond the scan, the integrand goes on as the power law that it has become."""
        if len({self.signs[u] for u in places}) > 1:
            raise Unsettled(f"{self.name} oscillates too long to judge")
        near, middle, edge = places[-3:]
        first, second, value = (self.at(u).value for u in (near, middle, edge))
        if not abs(value) < abs(second) * (1 - 1e-9):
            raise Divergent(f"{self.name} diverges")
        before, rate = (
            mp.log(abs(p / q)) / abs(edge - middle) for p, q in ((first, second), (second, value))
        )
        self.tails[side] = edge, value, rate
        self.doubt += 10 * abs(value / rate * (before / rate - 1))
        return edge + side * self.bits / float(rate)

    def peak(self) -> tuple[float, float]:
        """The highest point, closed in on until its neighbours are not much lower."""
        for _ in range(40):
            places = sorted(self.sizes)
            i = max(range(len(places)), key=lambda i: self.sizes[places[i]])
            top, beside = places[i], places[max(i - 1, 0) : i + 2]
            steep = [u for u in beside if self.sizes[u] < self.sizes[top] - 4]
            if not steep:
                break
            for u in steep:
                self.size((u + top) / 2)
        return top, min(2.0, beside[-1] - beside[0])

    def trapezoid(self, centre: float, width: float, high: float, low: float) -> Estimate:
        values: dict[float, Estimate] = {}
        totals: list[Number] = []
        for level in range(1, _HALVINGS + 1):
            step = 2.0**-level
            for v in (k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)):
                if v not in values:
                    sinh, cosh = _hyperbolic(v, mp.prec)
                    value, error = self.at(centre + width * sinh)
                    values[v] = Estimate(value * cosh, error * cosh)
            weight = mp.mpf(width) * step
            totals.append(weight * mp.fsum(each.value for each in values.values()))
            mass = weight * mp.fsum((each.value for each in values.values()), absolute=True)
            noise = weight * mp.fsum(each.error for each in values.values())
            least = mp.ldexp(mass, -int(self.bits)) / weight
            kept = [v for v, each in values.items() if abs(each.value) > least]
            if level > 1 and kept:
                low, high = max(low, min(kept) - step), min(high, max(kept) + step)
            if level > 2:
                before, error = (abs(b - a) for a, b in pairwise(totals[-3:]))
                if error < before / 1000 and before < mass / 100:  # the digits double each time
                    error *= error / before
                if error <= max(tolerance() * mass / 4, noise):
                    break
        error += self.doubt + noise + least * weight
        if error > _USELESS * mass:
            raise Unsettled(f"{self.name} does not settle: it may have a pole, or too slow a tail")
        return Estimate(totals[-1], error)


@lru_cache(maxsize=20_000)
def _hyperbolic(v: float, precision: int) -> tuple[mpf, mpf]:
    return mp.sinh(v), mp.cosh(v)
