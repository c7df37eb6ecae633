"""A family's formulas, recorded once and compiled when first needed."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, TypeVar, cast

import numpy as np

from lifelib.arrays import Floats, Values
from lifelib.distributions.domains import is_threshold
from lifelib.distributions.law import Law
from lifelib.formulas.calculus import Calculus
from lifelib.formulas.codegen import Kernel, Pointwise
from lifelib.formulas.graph import Node, exp, expanded, log, ordered, variable, where_unlikely
from lifelib.formulas.machine.program import is_foreign

if TYPE_CHECKING:
    from lifelib.distributions.base import Distribution

LOG_TIME = variable("log_time")
TIME = exp(LOG_TIME)  # kernels receive both, so that neither is computed from the other
REFERENCE_TIME, LEVEL, HAZARD = map(variable, ("reference_time", "level", "hazard"))
Bracket = tuple[float, float]
_Function = TypeVar("_Function", bound=Callable[..., object])
_DOUBLES = (-745.0, 710.0)  # the log of any positive double lies between these
_EVEN = 1500.0  # a bracket of log time that is wider than this is halved in its own logarithm


class Traced:
    """Pointwise evaluation of one family. A ``point`` has its coordinates along the last axis."""

    def __init__(self, family: "type[Distribution]") -> None:
        self._family = family
        self.coordinates = [variable(f"u{i}") for i in range(len(family._domains))]
        self._arguments = [
            domain.argument(u, REFERENCE_TIME)
            for domain, u in zip(family._domains.values(), self.coordinates, strict=True)
        ]
        self._inputs = [TIME, LOG_TIME, REFERENCE_TIME, *self.coordinates]
        self._kernels: dict[str, Pointwise] = {}
        self.threshold = np.array([is_threshold(d) for d in family._domains.values()])
        self.law = self.law_at(TIME)

    def law_at(self, time: Node) -> Law:
        return self._family._law(time, *self._arguments)

    @cached_property
    def is_compiled(self) -> bool:
        """Whether the interpreter can do all that the law needs at each time."""
        nodes = ordered(expanded([self.law.logpdf, self.law.logsf]))
        return not any(is_foreign(node) and LOG_TIME.inputs <= node.inputs for node in nodes)

    def with_shortcut(self) -> "Traced":
        """For a kernel that leaves rare branches to another: its law is NaN on them."""
        if not self._family._shortcut:
            return self
        quick, (fails, *forms) = copy(self), self._family._shortcut(TIME, *self._arguments)
        logpdf, logsf = (where_unlikely(fails, np.nan, form) for form in forms)
        quick.law = replace(self.law, logpdf=logpdf, logsf=logsf)
        return quick

    def evaluate(
        self,
        what: str,
        x: Values,
        point: np.ndarray,
        reference_time: Values,
        log_x: Values | None = None,
    ) -> np.ndarray:
        """One of the logarithmic quantities at positive times; ``log_x`` may go beyond doubles."""
        log_x = np.log(x) if log_x is None else log_x
        if what not in self._kernels:
            law = self.law
            nodes = {
                "logpdf": law.logpdf,
                "log_hazard": law.log_hazard,
                "log_cumhazard": law.hazard.level,
                "log_reverse": law.reverse.level,
            }
            self._kernels[what] = Pointwise(self._inputs, nodes[what])
        return self._kernels[what](x, log_x, reference_time, *np.moveaxis(point, -1, 0))

    @cached_property
    def _sensitivity(self) -> Kernel:
        variables = [*self.coordinates, LOG_TIME]
        calculus, level = Calculus(variables), self.law.hazard.level
        outputs = [level, *(calculus.derivative(level, v) for v in variables)]
        return Kernel(self._inputs[:2], self._inputs[2:], outputs)

    def sensitivity(self, x: Values, point: np.ndarray, reference_time: Values) -> np.ndarray:
        """Along a last axis: log cumulative hazard, its slope in each coordinate, and in log x."""
        with np.errstate(all="ignore"):
            return self._sensitivity(x, np.log(x), reference_time, *np.moveaxis(point, -1, 0))

    @cached_property
    def _shares(self) -> list[Pointwise]:
        time, shares = self._family._shares(TIME, *self._arguments)
        return [Pointwise(self._inputs, node) for node in (log(time), *shares)]

    @property
    def has_parts(self) -> bool:
        return len(self._shares) > 2

    def shares(self, x: np.ndarray, point: np.ndarray, reference_time: Values) -> np.ndarray:
        """Along a first axis: log time as the family's parts see it, and each one's `Shares`."""
        values = x, np.log(x), reference_time, *np.moveaxis(point, -1, 0)
        return np.array([kernel(*values) for kernel in self._shares])

    @cached_property
    def _quantile(self) -> Pointwise | None:
        log_time = self._family._log_quantile(Law.from_hazard(LEVEL), *self._arguments)
        if log_time is None:
            return None
        return Pointwise([LEVEL, REFERENCE_TIME, *self.coordinates], log_time)

    @cached_property
    def _variate(self) -> Pointwise | None:
        log_time = self._family._log_quantile(Law.from_hazard(log(HAZARD)), *self._arguments)
        if log_time is None:
            return None
        return Pointwise([HAZARD, REFERENCE_TIME, *self.coordinates], exp(log_time))

    def variates(self, hazard: Values, point: np.ndarray, reference_time: Values) -> Floats | None:
        """`invert` in one pass, from the cumulative hazard itself, if every time is ordinary."""
        if self._variate is None:
            return None
        time = self._variate(hazard, reference_time, *np.moveaxis(point, -1, 0))
        return time if time.size and time.min() > 1e-300 and time.max() < np.inf else None

    def invert(self, level: np.ndarray, point: np.ndarray, reference_time: Values) -> np.ndarray:
        """The time at which the log cumulative hazard reaches a finite ``level``."""
        log_time = self.log_invert(level, point, reference_time, _DOUBLES)
        with np.errstate(over="ignore"):  # the answer itself is beyond the largest double
            time = np.asarray(np.exp(log_time))
        time[time < 1e-323] = 0
        return time

    def log_invert(
        self,
        level: np.ndarray,
        point: np.ndarray,
        reference_time: Values,
        reach: Bracket,
        guess: Values = 0.0,
    ) -> np.ndarray:
        """The log of that time. With no closed form, it is sought in ``reach`` from ``guess``."""
        if self._quantile is None:
            return self._solve(level, point, reference_time, reach, guess)
        found = self._quantile(level, reference_time, *np.moveaxis(point, -1, 0))
        if np.isnan(found).any() and (lost := np.isnan(found) & np.isfinite(point).all(-1)).any():
            # A closed form can overflow where the law does not, with a parameter beyond a double.
            solved = self._solve(level, point, reference_time, reach, guess)
            found = np.where(lost & ~np.isnan(level), solved, found)
        return found

    @cached_property
    def _level_and_slope(self) -> Kernel:
        level, log_slope = self.law.hazard
        return Kernel(self._inputs[:2], self._inputs[2:], [level, exp(log_slope + log(TIME))])

    def _solve(
        self,
        level: np.ndarray,
        point: np.ndarray,
        reference_time: Values,
        reach: Bracket,
        guess: Values,
    ) -> np.ndarray:
        """Newton's method in log time, with bisection whenever it leaves its bracket or slows."""
        shape = np.broadcast_shapes(level.shape, point.shape[:-1], np.shape(reference_time))
        target = np.broadcast_to(level, shape).ravel()
        settings = [
            v if np.ndim(v) == 0 else np.broadcast_to(v, shape).ravel()
            for v in (reference_time, *np.moveaxis(point, -1, 0))
        ]
        result, todo = np.full(target.size, np.nan), np.arange(target.size)
        t: Floats = np.broadcast_to(guess, shape).ravel()
        low, high = (np.full(target.size, end) for end in reach)
        last = high - low
        with np.errstate(all="ignore"):
            for _ in range(200):
                reached, slope = self._level_and_slope(np.exp(t), t, *settings).T
                # A formula gives NaN only far out, where it overflows or underflows.
                over = np.where(np.isnan(reached), t > 0, reached > target)
                low, high = np.where(over, low, t), np.where(over, t, high)
                step = (target - reached) / slope
                sound = (t + step >= low) & (t + step <= high) & (np.abs(step) < 0.7 * last)
                sound &= np.isfinite(slope)
                middle = (low + high) / 2
                if (wide := ~sound & (high - low > _EVEN)).any():
                    middle[wide] = np.sinh((np.arcsinh(low[wide]) + np.arcsinh(high[wide])) / 2)
                step = np.where(sound, step, middle - t)
                t, last = t + step, np.abs(step)
                close = sound & (np.abs(target - reached) < 1e-8 + 1e-12 * np.abs(target))
                close &= last < 1e-8 + 1e-12 * np.abs(t)
                done = close | (high - low < 4e-16 * (1 + np.abs(t)))
                if done.any():
                    result[todo[done]] = t[done]
                    todo = todo[~done]
                    target, t, low, high, last = (v[~done] for v in (target, t, low, high, last))
                    settings = [np.asarray(v)[~done] if np.ndim(v) else v for v in settings]
                if not todo.size:
                    break
        return result.reshape(shape)


def remembered(function: _Function) -> _Function:
    """A bounded cache for a function of a family, which keeps its signature for type checkers."""
    return cast(_Function, lru_cache(maxsize=1024)(function))


@remembered
def traced(family: "type[Distribution]") -> Traced:
    return Traced(family)
