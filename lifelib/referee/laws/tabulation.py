"""A density as Chebyshev panels, for quick integrals that say when they cannot be trusted."""

import bisect
import math
from collections.abc import Callable, Iterator
from functools import cache, cached_property

import numpy as np
from mpmath import mp, mpf
from numpy.polynomial import Chebyshev, chebyshev, legendre
from scipy.special import expit, log_expit

from lifelib.arrays import Floats, Values
from lifelib.notation.errors import Unsettled
from lifelib.notation.work import allowance

END_BITS = 500
_DEGREE = 20
_ERROR = 1e-9  # of a panel's log-density
_FLOOR = -55  # a tail is left where the log of the fourth moment's integrand is below this,
_DEEPEST = -150  # or the log-density is below this
_DEAD = -25  # a log-density beyond which a tail holds nothing that matters
_FARTHEST = 150  # on the axis, so that the fourth power of a time is still a double
_STEEPEST = 70  # the most by which the log-density may change within a panel
_NARROWEST, _WIDEST = 1e-5, 32
_MOST_TRIES = 120  # at a panel, in each tail
_ACCURACY = 1e-9  # of an integral, as a share of that of the integrand's absolute value
_RULES = tuple(legendre.leggauss(nodes) for nodes in (48, 80))


class Axis:
    """Maps each place on the whole line to a time in the support, as log time does for (0, ∞).

    Its ends must be right to `END_BITS`.
    """

    def __init__(self, low: mpf, high: mpf) -> None:
        self._ends, self.low, self.high = (low, high), float(low), float(high)

    def end(self, way: float) -> float:
        return self.high if way > 0 else self.low

    def extra_bits(self, place: float) -> int:
        """Those that a time needs, beyond the usual, to be told from the nearer end."""
        return 32 * int(abs(place) / 20) if 0 < abs(self.end(place)) < math.inf else 0

    def exact(self, place: float) -> mpf:
        """The time, at mpmath's present precision."""
        low, high = self._ends
        if mp.isfinite(high - low):
            return low + (high - low) / (1 + mp.exp(-place))
        if mp.isfinite(low):
            return low + mp.exp(place)
        return high - mp.exp(-place) if mp.isfinite(high) else mp.sinh(place)

    def slope(self, place: float) -> float:
        return math.exp(self.log_slope(place))

    def time(self, place: Values) -> Values:
        if math.isfinite(self.high - self.low):
            return self.low + (self.high - self.low) * expit(place)
        if math.isfinite(self.low):
            return self.low + np.exp(place)
        return self.high - np.exp(-place) if math.isfinite(self.high) else np.sinh(place)

    def log_slope(self, place: Values) -> Values:
        if math.isfinite(self.high - self.low):
            return math.log(self.high - self.low) + log_expit(place) + log_expit(-place)
        if math.isfinite(self.low):
            return place
        return -place if math.isfinite(self.high) else np.log(np.cosh(place))

    def place(self, x: float) -> float:
        if not self.low < x < self.high:
            return math.inf if x >= self.high else -math.inf
        if self.low == -math.inf == -self.high:
            return math.asinh(x)
        below, above = (math.log(g) if g < math.inf else 0 for g in (x - self.low, self.high - x))
        return below - above


class Tabulation:
    """``log_weight`` is the log of a density on an axis.

    It is followed out into both tails, as far as ``work`` steps of evaluation allow.
    """

    def __init__(self, axis: Axis, log_weight: Callable[[float], float], work: int) -> None:
        self.axis, self._log_weight = axis, cache(log_weight)
        self._rules = cache(self._nodes_between)
        self.vanishes_at: float | None = None
        self.centre = self._bulk()
        with allowance(work) as spent:
            self.panels = [*reversed(list(self._tail(-1))), *self._tail(1)]
        self.lacked_work = spent.left <= 0
        self.edges = sorted({self.centre, *(end for p in self.panels for end in p.domain)})

    @property
    def nodes(self) -> "Nodes":
        """Many places over the whole table, in order."""
        return self._rules(-math.inf, math.inf)[0]

    @property
    def diverges(self) -> bool:
        """Whether the density on the axis is no lower at a far end than at the centre."""
        ends = [end for end in (self.edges[0], self.edges[-1]) if abs(end) >= _FARTHEST]
        level = self._log_weight(self.centre) - 1
        return any(self._log_weight(end) > level for end in ends)

    def has_died(self, end: float) -> bool:
        return self._log_weight(end) < _DEAD

    def integral(
        self, function: Callable[["Nodes"], Values], start: float = -np.inf, end: float = np.inf
    ) -> float:
        """Of a function times the density, between two places."""
        with np.errstate(all="ignore"):  # an overflow is a divergence, and fails the test below
            rough, fine, cut = (function(at) * at.weight for at in self._rules(start, end))
            total, size = fine.sum(), np.abs(fine).sum()
            if not abs(total - rough.sum()) + 10 * np.abs(cut).sum() < _ACCURACY * size < np.inf:
                raise Unsettled("the integral is infinite, or converges too slowly")
        return resolved(float(total), float(size))

    def _nodes_between(self, start: float, end: float) -> list["Nodes"]:
        """Two Gauss–Legendre rules, and then the ends at which the table cuts the range short."""
        edges = np.unique(np.clip(self.edges, start, end))
        if len(edges) < 2 or not self.edges[0] < end or not start < self.edges[-1]:
            raise Unsettled("the range lies too far out in a tail")
        middles, halves = (edges[1:] + edges[:-1])[:, None] / 2, np.diff(edges)[:, None] / 2
        rules = [((middles + halves * t).ravel(), (halves * w).ravel()) for t, w in _RULES]
        cut = np.array([edge for edge in (self.edges[0], self.edges[-1]) if start < edge < end])
        return [Nodes(self, *rule) for rule in (*rules, (cut, np.ones_like(cut)))]

    def log_weight(self, places: Floats) -> Floats:
        which = np.searchsorted(self.edges[1:-1], places)
        return np.piecewise(places, [which == i for i in range(len(self.panels))], self.panels)

    def mass(self, place: float, way: int) -> float:
        """The probability above a place (1) or below it (-1)."""
        if not all(map(self.has_died, (self.edges[0], self.edges[-1]))):
            raise Unsettled("the density could not be followed into its tails")
        index = min(max(bisect.bisect(self.edges, place) - 1, 0), len(self.panels) - 1)
        panel = self.panels[index]
        place = min(max(place, panel.domain[0]), panel.domain[1])
        if way > 0:
            return _mass(panel, place, panel.domain[1]) + sum(self._masses[index + 2 :])
        return _mass(panel, panel.domain[0], place) + sum(self._masses[: index + 1])

    @cached_property
    def _masses(self) -> list[float]:
        """Those of the panels, between those of the two tails beyond them."""
        ends = (self.panels[0], self.edges[0]), (self.panels[-1], self.edges[-1])
        below, above = (math.exp(p(end)) / max(abs(p.deriv()(end)), _ERROR) for p, end in ends)
        return [below, *(_mass(panel, *panel.domain) for panel in self.panels), above]

    def _bulk(self) -> float:
        """A place where there is probability, sought outwards from a time near 1."""
        best, highest = 0.0, -math.inf
        for distance in (*np.arange(0.125, 8, 0.5), *range(8, 40, 2)):
            for place in (-float(distance), float(distance)):
                if (level := self._tried(place)) > highest:
                    best, highest = place, level
                if highest > -5:
                    return best
        for step in 0.5 ** np.arange(20):  # a narrow peak lies between the places tried
            for place in (best - step, best + step):
                if (level := self._tried(place)) > highest:
                    best, highest = float(place), level
        if highest < _DEAD:
            raise Unsettled("no probability was found")
        return best

    def _tried(self, place: float) -> float:
        try:
            return self._log_weight(place)
        except Unsettled:
            return math.nan

    def _tail(self, way: int) -> Iterator[Chebyshev]:
        """Panels from the centre outwards, each as wide as its accuracy allows."""
        here, width = self.centre, 1.0
        growth = 0 if math.isfinite(self.axis.end(way)) else 4  # of log x⁴ along the axis
        for _ in range(_MOST_TRIES):
            level, there = self._log_weight(here), here + way * width
            if (
                level < max(_FLOOR - growth * abs(here - self.centre), _DEEPEST)
                or abs(here) >= _FARTHEST
            ):
                return
            if width < _NARROWEST:
                if self._tried(here + way * 4 * width) == -math.inf and not self.has_died(here):
                    self.vanishes_at = here
                return
            is_gentle = abs(self._tried(there) - level) < _STEEPEST
            panel, error = self._panel(*sorted((here, there))) if is_gentle else (None, math.inf)
            if panel is None or not error * min(width, 1) < _ERROR:
                width /= 2
                continue
            yield panel
            here, width = there, min(width * (2 if error < _ERROR / 100 else 1), _WIDEST)

    def _panel(self, start: float, end: float) -> tuple[Chebyshev | None, float]:
        """The interpolant, and an estimate of its error."""
        points = chebyshev.chebpts2(_DEGREE + 1)
        places = [start, *((start + end + (end - start) * points[1:-1]) / 2), end]
        values = [self._tried(float(place)) for place in places]
        if not np.isfinite(values).all():
            return None, math.inf
        coefficients = chebyshev.chebfit(points, values, _DEGREE)
        return Chebyshev(coefficients, (start, end)), float(np.abs(coefficients[-2:]).sum())


class Nodes:
    """The places of a rule of quadrature. Its ``weight`` includes the density."""

    def __init__(self, table: Tabulation, place: Floats, weight: Floats) -> None:
        self._table, self.place, self.time = table, place, np.asarray(table.axis.time(place))
        log_weight = table.log_weight(place)
        self.log_pdf = log_weight - table.axis.log_slope(place)
        self.weight = weight * np.exp(log_weight)

    @cached_property
    def cdf(self) -> Floats:
        return np.array([self._table.mass(place, -1) for place in self.place])

    @cached_property
    def sf(self) -> Floats:
        return np.array([self._table.mass(place, 1) for place in self.place])


def _mass(panel: Chebyshev, start: float, end: float) -> float:
    nodes, weights = _RULES[0]
    values = np.exp(panel((start + end + (end - start) * nodes) / 2))
    return float(values @ weights * (end - start) / 2)


def resolved(value: float, size: float) -> float:
    """A difference between terms of this size: 0 if they cancel, and no value if nearly so."""
    if abs(value) < _ACCURACY * size:
        return 0.0
    if abs(value) < 1e-3 * size:
        raise Unsettled("the value is too near 0 to be had accurately")
    return value
