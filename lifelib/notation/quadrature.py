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
_MAX_NODES = 20_000  # that are kept, since integrals over one range mostly share them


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


@lru_cache(maxsize=_MAX_NODES)
def _point(a: mpf, b: mpf, u: mpf | float, precision: int) -> tuple[mpf, mpf]:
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

    grid = sorted(_point(a, b, _OFFSET + math.sinh(k / 20), mp.prec)[0] for k in range(-90, 91))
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

    def beyond(self, u: mpf | float) -> Number | None:
        """The integrand in u, where it has been `continued`."""
        for side, (edge, value, rate) in self.tails.items():
            if side * (u - edge) > 0:
                return value * mp.exp(-rate * abs(u - edge))
        return None

    def at(self, u: float) -> Number:
        if (value := self.beyond(u)) is not None:
            return value
        x, slope = _point(self.a, self.b, u, mp.prec)
        return self.f(x).value * slope

    def size(self, u: float) -> float:
        if u not in self.sizes:
            value = self.at(u)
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
        first, second, value = (self.at(u) for u in (near, middle, edge))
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

    def weighted(self, centre: float, width: float, v: float) -> tuple[Number, mpf, mpf]:
        """The integrand in v, and two factors of its error."""
        u, cosh, x, weight = _node(self.a, self.b, centre, width, v, mp.prec)
        if self.tails and (value := self.beyond(u)) is not None:
            return value * cosh, mp.zero, weight
        value, error = self.f(x)
        return value * weight, error, weight

    def trapezoid(self, centre: float, width: float, high: float, low: float) -> Estimate:
        values: dict[float, Number] = {}
        totals: list[Number] = []
        total = mass = noise = mp.zero
        for level in range(1, _HALVINGS + 1):
            step = 2.0**-level
            places = (k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1))
            new = {v: self.weighted(centre, width, v) for v in places if v not in values}
            values |= (found := {v: each[0] for v, each in new.items()})
            weight = mp.mpf(width) * step
            totals.append(total := total / 2 + weight * mp.fsum(found.values()))
            mass = mass / 2 + weight * mp.fsum(found.values(), absolute=True)
            noise = noise / 2 + weight * mp.fdot(each[1:] for each in new.values())
            least = mp.ldexp(mass, -int(self.bits)) / weight
            if level > 1:
                order = sorted(values)
                low = max(low, next((v - step for v in order if abs(values[v]) > least), low))
                high = min(
                    high, next((v + step for v in order[::-1] if abs(values[v]) > least), high)
                )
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


@lru_cache(maxsize=_MAX_NODES)
def _node(a: mpf, b: mpf, centre: float, width: float, v: float, precision: int) -> tuple[mpf, ...]:
    """u, cosh v, x, and the weight, which is dx/dv but for the width."""
    sinh, cosh = _hyperbolic(v, precision)
    x, slope = _point(a, b, u := centre + width * sinh, precision)
    return u, cosh, x, slope * cosh


@lru_cache(maxsize=_MAX_NODES)
def _hyperbolic(v: float, precision: int) -> tuple[mpf, mpf]:
    return mp.sinh(v), mp.cosh(v)
