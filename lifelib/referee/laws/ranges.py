"""The ranges of a law's parameters, and the values within them at which formulas are tried."""

import itertools
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextvars import Context
from dataclasses import dataclass

import numpy as np

from lifelib.io.table import limit, quote
from lifelib.notation.errors import NoValue
from lifelib.notation.formula import Formula, Value
from lifelib.notation.tree import RANK, Term
from lifelib.referee.laws.statements import Text

BLOCK = 6  # sets of values, among which each parameter covers its whole range
MAX_INEQUALITIES = 30
_BLOCKS = 20
_LONGEST_LIMIT = 30  # terms
_SIMPLE = {*RANK, "number", "symbol", "constant", "exp", "log", "sqrt", "Abs", "Min", "Max"}
_SPANS = ((0.4, 3.6), (0.2, 12.0))  # of a positive parameter: in the first block, and later
_KIND = re.compile(r"(?s)(.*?)\s+(?:is\s+)?(?:an?\s+)?(real|integer)\s*")
_BELOW, _ABOVE = r"<=?|≤", r">=?|≥"

Point = dict[str, float]


@dataclass(frozen=True)
class Ranges:
    """Pairs of which the first is the smaller, and the parameters that are real or whole."""

    pairs: tuple[tuple[Formula, Formula], ...] = ()
    real: tuple[str, ...] = ()
    integer: tuple[str, ...] = ()

    def __add__(self, other: "Ranges") -> "Ranges":
        return Ranges(
            self.pairs + other.pairs, self.real + other.real, self.integer + other.integer
        )

    @property
    def symbols(self) -> tuple[str, ...]:
        compared = (name for pair in self.pairs for side in pair for name in side.symbols)
        return tuple(dict.fromkeys([*compared, *self.real, *self.integer]))

    def bounds(self, name: str) -> tuple[float, float]:
        """The constant limits of a parameter. It is positive unless they say otherwise."""
        lower = [_constant(a) for a, b in self.pairs if b.text == name and not a.symbols]
        upper = [_constant(b) for a, b in self.pairs if a.text == name and not b.symbols]
        high = min(upper, default=math.inf)
        return max(lower, default=-math.inf if name in self.real or high <= 0 else 0), high

    def describe(self, names: Sequence[str]) -> Iterator[str]:
        """The range of each parameter, and then the inequalities between them."""
        for name in names:
            low, high = self.bounds(name)
            kind = " integer" * (name in self.integer)
            if high < math.inf:
                yield f"{low:g} < " * (low > -math.inf) + f"{name} < {high:g}{kind}"
            else:
                yield f"{name} > {low:g}{kind}" if low > -math.inf else f"{name}{kind or ' real'}"
        for a, b in dict.fromkeys(self.pairs):
            if (a.symbols and b.symbols) or any(s.symbols and s.tree.args for s in (a, b)):
                yield f"{a} < {b}"

    def allow(self, point: Mapping[str, Value]) -> bool:
        """Whether the point meets every inequality among its symbols."""
        try:
            return all(a(point) <= b(point) for a, b in self.pairs if _within(point, a, b))
        except NoValue:
            return False

    def grid(self, names: Sequence[str]) -> Iterator[Point]:
        """Values in the ranges, always the same ones: Latin hypercubes, the first a moderate one.

        They are neither whole nor equal to each other, since such values can hide a slip.
        """
        generator, bounds = np.random.default_rng(0), [self.bounds(name) for name in names]
        seen = []
        for block in range(_BLOCKS * all(low < high for low, high in bounds)):
            strata = generator.permuted(np.tile(np.arange(BLOCK), (len(names), 1)), axis=1)
            for shares in ((strata + generator.uniform(0.1, 0.9, strata.shape)) / BLOCK).T:
                point: Point = {}
                for name, share, (low, high) in zip(names, shares, bounds, strict=True):
                    value = _value(float(share), low, high, _SPANS[block > 0])
                    point[name] = (
                        math.ceil(value)
                        if name in self.integer
                        else _rounded(value, low, high, point)
                    )
                if point not in seen and self.allow(point):
                    seen.append(point)
                    yield point


def _constant(side: Formula) -> float:
    """Apart from any limit on work, which may have run out. `require_simple` keeps this cheap."""
    return float(Context().run(side))


def _within(point: Mapping[str, Value], *sides: Formula) -> bool:
    return all(name in point for side in sides for name in side.symbols)


def _value(share: float, low: float, high: float, span: tuple[float, float]) -> float:
    if math.isfinite(high - low):
        return low + (high - low) * (0.05 + 0.9 * share)
    if low == -high:
        return (share - 0.4) * span[1]
    distance = span[0] * (span[1] / span[0]) ** share
    return low + distance if math.isfinite(low) else high - distance


def _rounded(value: float, low: float, high: float, others: Point) -> float:
    """With few digits, so that a reader can try the point by hand."""
    step = 10 ** math.floor(math.log10(min(value - low, high - value, abs(value) or 1, 9)) - 1)
    taken = [abs(other) for other in others.values()]
    for steps in range(40):
        near = float(f"{(round(value / step) + steps) * step:.12g}")
        is_special = near % 0.5 == 0 or 0 < abs(abs(near) - 1) < 0.1 * min(high - low, 1)
        if low < near < high and not is_special and abs(near) not in taken:
            return near
    return value


def read_ranges(pieces: Sequence[Text]) -> Ranges:
    """From the pieces between commas of a text such as ``a, b > 0, -1 < c < 1, mu real``."""
    found = Ranges()
    listed: list[Term] = []  # names that share the range of the next piece
    for piece in pieces:
        if kind := _KIND.fullmatch(piece.text):
            terms = [*listed, piece.cut(0, kind.end(1)).parsed()]
            names = tuple(map(str, terms))
            found += Ranges(real=names) if kind[2] == "real" else Ranges(integer=names)
            if any(term.head != "symbol" for term in terms):
                raise piece.fault(f"only a parameter can be {kind[2]}")
        elif chain := _chain(piece):
            require_simple(piece, chain)
            name = next((side for side in chain if side.head == "symbol"), None)
            for each in (name, *listed):
                sides = [Formula(each if each and side is name else side) for side in chain]
                found += Ranges(tuple(itertools.pairwise(sides)))
        elif not re.search("!=|≠", piece.text):  # the grid keeps clear of special values anyway
            listed.append(piece.parsed())
            if listed[-1].head != "symbol" or piece is pieces[-1]:
                raise piece.fault(
                    f"{quote(piece.text.strip())} follows a comma, but is not a range such as "
                    "-1 < lambda < 1. A decimal takes a point"
                )
            continue
        listed = []
        limit(len(found.pairs), MAX_INEQUALITIES, "inequalities")
    return found


def _chain(piece: Text) -> list[Term]:
    """The sides of an inequality from the smallest up, or nothing if the piece is none."""
    rising, falling = piece.split(_BELOW), piece.split(_ABOVE)
    sides = max(rising, falling[::-1], key=len)
    if len(sides) == 2 and (size := re.fullmatch(r"\s*\|(.+)\|\s*", sides[0].text)):
        limit = sides[1].parsed()
        return [Term("neg", (limit,)), sides[0].cut(*size.span(1)).parsed(), limit]
    return [side.parsed() for side in sides] if sides[1:] else []


def require_simple(piece: Text, limits: Sequence[Term]) -> None:
    """The limits of a range are tried at many points, so each must be short arithmetic."""
    for term in limits:
        if term.size > _LONGEST_LIMIT or any(t.head not in _SIMPLE for _, t in term.walk()):
            raise piece.fault(f"{quote(str(term))} is too involved for the limit of a range")
        try:
            term.symbols or Formula(term)()
        except NoValue as error:
            raise piece.fault(f"{quote(str(term))} is not a number: {error}") from None
