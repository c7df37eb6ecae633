"""Whether a series converges, judged from how its terms shrink.

Terms that go as ``n^-p`` have a sum if p > 1. The power is measured over three stretches, whose
errors halve from each to the next, and is then extrapolated. A series on the border is left open.
"""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from mpmath import mp

from lifelib.notation.work import Number, log_size

Verdict = bool | None  # converges, diverges, or cannot be told
_FAR = (20, 40, 80, 160)  # the binary logarithms of the places of far terms
_GEOMETRIC = 1e-8  # a ratio of terms that is closer than this to 1 is taken to be 1
_WIDTH = 12  # of a window of terms, which holds whole periods of the usual patterns of signs


class Window(NamedTuple):
    """Neighbouring terms, of which the first is the ``start``-th of the series."""

    start: int
    terms: Sequence[Number]

    @property
    def peak(self) -> tuple[int, float]:
        """The place and the `log_size` of the largest."""
        i = max(range(len(self.terms)), key=lambda i: abs(self.terms[i]))
        return self.start + i, log_size(self.terms[i])

    @property
    def signs(self) -> list[bool]:
        return [term.real > 0 for term in self.terms if term]

    def paired(self) -> "Window":
        pairs = zip(self.terms[::2], self.terms[1::2], strict=False)
        return Window(self.start, [a + b for a, b in pairs])


def ending_at(terms: Sequence[Number], count: int) -> Window:
    width = min(max(2, count // 8 * 2), _WIDTH)
    return Window(count - width + 1, terms[count - width : count])


def powers(windows: Sequence[Window]) -> list[float]:
    """The power of the place at which the terms shrink, from each window to the next."""
    peaks = pairwise(window.peak for window in windows)
    return [(a - b) / math.log2(n / m) if b > -math.inf else math.inf for (m, a), (n, b) in peaks]


def from_afar(term: Callable[[int], Number]) -> Verdict:
    """For a series whose terms can be had at any place."""
    with mp.extraprec(_FAR[-1]):
        windows = [Window(2**k, [term(2**k), term(2**k + 1)]) for k in _FAR[-2:]]
    if powers(windows)[0] > 1.5:
        return True
    with mp.extraprec(2 * _FAR[-1]):
        windows = [Window(2**k, [term(2**k + i) for i in range(_WIDTH)]) for k in _FAR]
        shrinks = windows[-1].peak[1] < windows[-2].peak[1] - 0.1
        return _by_power(windows) if shrinks or not any(windows[-1].terms) else False


def from_nearby(terms: Sequence[Number]) -> Verdict:
    """From the terms so far. None may mean only that more are needed."""
    windows = [ending_at(terms, len(terms) // k) for k in (8, 4, 2, 1) if len(terms) >= 2 * k]
    peaks = [window.peak for window in windows]
    if any(size == -math.inf for _, size in peaks[-3:]):
        return None
    *earlier, before, last = [(b - a) / (n - m) for (m, a), (n, b) in pairwise(peaks)]
    if len(terms) >= 32 and last > max(0.03, 0.8 * before, before - 0.2) and before > 0:
        return False  # the ratio of the terms is above 1, and is not falling
    if last - before > max(0.1, 0.75 * (before - earlier[-1]) if earlier else 0):
        return None  # the ratio grows without sign of a limit, as that of n! t^n does
    verdict = _by_power(windows)
    return None if verdict is False and not _has_no_geometric_factor(terms) else verdict


def _has_no_geometric_factor(terms: Sequence[Number]) -> bool:
    """Whether the ratio of the terms tends to 1. Those of 0.9999^n / n look harmonic for long."""
    places = [len(terms) * k // 8 for k in range(8, 1, -1)]
    if len(terms) < 32 or not all(terms[n - 3] for n in places):
        return False
    ratios = [abs(mp.mpmathify(terms[n - 1]) / terms[n - 3]) for n in places]
    for gap in range(1, len(places)):  # Neville's extrapolation, in 1/n
        before = ratios[0]
        pairs = zip(pairwise(ratios), places, places[gap:], strict=False)
        ratios = [(n * a - m * b) / (n - m) for (a, b), n, m in pairs]
    return ratios[0] - abs(ratios[0] - before) > 1 - _GEOMETRIC


def _by_power(windows: Sequence[Window]) -> Verdict:
    if (absolute := _exceeds(powers(windows), 1)) or (signs := windows[-1].signs) == []:
        return True
    if len({*windows[-2].signs, *signs}) == 1:
        return absolute
    if not (vanish := _exceeds(powers(windows), 0)):
        return vanish
    if all(a != b for a, b in pairwise(signs)):
        return _exceeds(powers([window.paired() for window in windows]), 1)
    return None


def _exceeds(found: Sequence[float], border: float) -> Verdict:
    """Whether the limit of the powers lies above the border."""
    first, second, last = found[0], *found[-2:]
    if last == math.inf:
        return True
    drift, earlier = last - second, second - first
    limit, doubt = last + drift, abs(2 * drift - earlier) + 1e-9
    if min(last, limit) - (doubt if drift < 0 else 0) > border + min(0.02, 10 * doubt):
        falling_faster = len(found) > 2 and drift < min(earlier, -1e-3)
        return None if falling_faster else True
    steady = abs(drift) < 0.02 and abs(drift) <= abs(earlier) + 1e-9
    steady &= last < border + (0.01 if border else 0.002)  # or a power of log n may decide
    return False if steady and limit + doubt < border + min(2e-3, 3 * doubt) else None
