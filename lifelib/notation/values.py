"""One evaluation of a formula: its inputs, the precision to aim for, and what to accept."""

from collections.abc import Iterable, Mapping
from numbers import Integral
from numbers import Number as AnyNumber
from typing import SupportsComplex, SupportsFloat

from mpmath import mp, mpc, mpf

from lifelib.notation.arrange import arranged
from lifelib.notation.errors import FormulaError, NotReal, TooLarge, Undefined, Unsettled
from lifelib.notation.evaluate import Compiler, Scope, endless_depth, is_inexact
from lifelib.notation.tree import Term
from lifelib.notation.work import (
    GUARD,
    MAX_STEPS,
    Estimate,
    Number,
    allowance,
    despite_cancellation,
    spend,
    tolerance,
)

Value = SupportsFloat | SupportsComplex | Iterable[SupportsFloat]

ACCEPTED = 1e-8  # the largest relative error with which a value is given
MAX_EXPONENT = 100_000  # of a result, in powers of ten
_NOTHING = 1e-100  # an error within which a value of 0 is taken as it is
_NESTED_SHORTFALL = 22  # bits that are given up where series and integrals lie within one another


class Evaluator:
    def __init__(self, tree: Term, samples: Iterable[str]) -> None:
        self.symbols, self.samples, self.size = tree.symbols, set(samples), tree.size
        self.inexact, self.depth = is_inexact(tree), endless_depth(tree)
        tree = arranged(tree)
        self.compute = Compiler(tree).estimate(tree, frozenset())

    def __call__(self, given: Mapping[str, Value]) -> Estimate:
        if missing := [name for name in self.symbols if name not in given]:
            advice = "; for a power of e, write exp(...)" * ("e" in missing or "E" in missing)
            raise FormulaError(f"the formula needs a value for {', '.join(missing)}{advice}")
        bits = max(mp.prec, 53) - _NESTED_SHORTFALL * (self.depth > 1)
        with mp.workprec(bits + GUARD), allowance(MAX_STEPS):
            scope = Scope(
                {k: _number(k, given[k]) for k in self.symbols if k not in self.samples},
                {k: _sample(k, given[k]) for k in self.samples},
            )
            value, error = self._inexact(scope) if self.inexact else self._plain(scope)
            if mp.isnan(value):
                raise Undefined("it has no value, as oo - oo has none")
            if mp.isfinite(value) and mp.mag(value) > MAX_EXPONENT * 3.3219281:
                raise TooLarge(f"its value is above 10^{MAX_EXPONENT}")
            if value and error > ACCEPTED * abs(value):
                raise Unsettled("its value could not be found to 8 digits")
            complex_input = any(isinstance(each, mpc) for each in scope.values.values())
            if not complex_input and abs(value.imag) > 2 * error:
                raise NotReal(f"its value is complex: {mp.nstr(value, 6)}")
        value = +mp.mpmathify(value if complex_input else value.real)
        return Estimate(value, +error + abs(value) * mp.eps if mp.isfinite(value) else mp.zero)

    def _plain(self, scope: Scope) -> Estimate:
        """Twice, since the difference shows digits that were lost other than by an addition."""

        def twice() -> Estimate:
            spend(4 * self.size)
            rough = self.compute(scope).value
            with mp.extraprec(32):
                value, error = self.compute(scope)
            return Estimate(value, error + abs(value - rough) if mp.isfinite(value) else mp.zero)

        return despite_cancellation(twice)

    def _inexact(self, scope: Scope) -> Estimate:
        spend(2 * self.size)
        found = self.compute(scope)
        enough = min(ACCEPTED, 4096 * tolerance()) * abs(found.value)
        if not found.error > (enough or _NOTHING):
            return found
        return despite_cancellation(lambda: self.compute(scope), 64 if self.depth else 400)


def _number(name: str, value: Value) -> Number:
    if getattr(value, "shape", None) == ():
        value = value.item()  # type: ignore[union-attr]
    if not isinstance(value, AnyNumber) and not hasattr(value, "_mpf_"):
        advice = f": a sample takes an index, as in {name}[i]" * (not isinstance(value, str))
        kind = type(value).__name__
        raise FormulaError(
            f"{name} must be a number, not {kind}{advice * isinstance(value, Iterable)}"
        )
    number = mp.mpmathify(int(value) if isinstance(value, Integral) else value)
    if mp.isnan(number):
        raise Undefined(f"{name} is NaN")
    return (
        int(number)
        if isinstance(number, mpf) and mp.isint(number) and abs(number) < 2**64
        else number
    )


def _sample(name: str, values: Value) -> list[Number]:
    if (
        isinstance(values, str)
        or not isinstance(values, Iterable)
        or getattr(values, "shape", 1) == ()
    ):
        raise FormulaError(f"{name} has an index, so it must be a sequence of numbers")
    return [_number(f"each item of {name}", value) for value in values]
