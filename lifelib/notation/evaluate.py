"""From an arranged tree to a function that evaluates it.

Each term becomes a closure over a `Scope`. Most give a plain number. One that holds a sum, a
product, an integral or a derivative is *inexact*, and gives an `Estimate`.
"""

import operator
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial, reduce
from itertools import combinations
from typing import TypeVar

from mpmath import mp

from lifelib.notation import arithmetic, ranges
from lifelib.notation.arithmetic import OPERATORS, RECURRENCES
from lifelib.notation.arrange import may_be_infinite, variable
from lifelib.notation.errors import Divergent, Undefined, Unsettled
from lifelib.notation.functions import CONSTANTS, FUNCTIONS
from lifelib.notation.quadrature import integrate
from lifelib.notation.series import Series
from lifelib.notation.tree import COMPARISONS, RANGES, Term, number
from lifelib.notation.work import Estimate, Number, despite_cancellation, magnitude, rounded, spend

_T = TypeVar("_T")
_HARMLESS = 16  # bits that an addition may cancel before it is done again with more
_MAX_REMEMBERED = 200_000


@dataclass
class Scope:
    """The state of one evaluation."""

    values: dict[str, Number]
    samples: dict[str, list[Number]]
    known: dict[Hashable, object] = field(default_factory=dict)

    def remembered(self, key: Hashable, compute: Callable[["Scope"], _T]) -> _T:
        if (found := self.known.get(key)) is None:
            if len(self.known) > _MAX_REMEMBERED:
                self.known.clear()
            found = self.known[key] = compute(self)
        return found  # type: ignore[return-value]

    def varying(self, name: str, compute: Callable[["Scope"], _T]) -> Callable[[Number], _T]:
        """``compute`` as a function of one variable."""
        inner = Scope(dict(self.values), self.samples, self.known)

        def at(value: Number) -> _T:
            inner.values[name] = value
            return compute(inner)

        return at


Plain = Callable[[Scope], Number]
Inexact = Callable[[Scope], Estimate]
Bound = frozenset[str]


def is_inexact(term: Term) -> bool:
    return term.head in (*RANGES, "Derivative") or any(map(is_inexact, term.args))


def endless_depth(term: Term) -> int:
    """How deeply series and integrals lie within one another."""
    own = term.head == "Integral" or (term.head in RANGES and may_be_infinite(term))
    return own + max(map(endless_depth, term.args), default=0)


def _is_polynomial(term: Term) -> bool:
    if term.head == "number":
        return term.text.isdigit()
    return term.head in ("symbol", "add", "multiply", "neg") and all(map(_is_polynomial, term.args))


class Compiler:
    """Makes the closures. ``bound`` are always the variables that change around a term."""

    def __init__(self, tree: Term) -> None:
        terms = [term for _, term in tree.walk()]
        self.continuous = {variable(t) for t in terms if t.head in ("Integral", "Derivative")}
        self.repeated = {
            term for term, count in Counter(terms).items() if count > 1 and term.size > 3
        }
        self.labels: dict[tuple[Term, Bound], int] = {}

    def label(self, term: Term, bound: Bound) -> int:
        """The same for equal terms, so that they share their values."""
        return self.labels.setdefault((term, bound), len(self.labels))

    def plain(self, term: Term, bound: Bound) -> Plain:
        """Its values are remembered if it recurs, or holds only some of the variables."""
        own = bound.intersection(term.symbols)
        compute = self._plain(term, own)
        if (own == bound and term not in self.repeated) or not term.args:
            return compute
        label, names = self.label(term, own), sorted(own)
        read = operator.itemgetter(*names) if names else lambda values: ()
        return lambda s: s.remembered((label, mp.prec, read(s.values)), compute)

    def _plain(self, term: Term, bound: Bound) -> Plain:
        head, text = term.head, term.text
        if head == "inverse" and term.args[0].head in ("gamma", "factorial"):  # 0 at a pole
            (z,) = term.args[0].args
            z = z if term.args[0].head == "gamma" else Term("add", (z, number(1)))
            return self._plain(Term("rgamma", (z,)), bound)
        if head == "Subs":
            body, at = (
                self.plain(term.args[0], bound | {term.args[1].text}),
                self.plain(term.args[2], bound),
            )
            return lambda s: s.varying(term.args[1].text, body)(at(s))
        if head == "Piecewise":
            return self.cases(term, bound, self.plain)
        args = [self.plain(arg, bound) for arg in _operands(term)]
        match head:
            case "symbol":
                return lambda s: s.values[text]
            case "number":
                whole = int(text) if text.isdigit() else None
                return lambda s: mp.mpf(text) if whole is None else whole
            case "constant":
                return lambda s: text == "True" or +CONSTANTS[text][0]
            case "item":
                return lambda s: _item(text, s.samples[text], args[0](s))
            case "add":
                exact = _is_polynomial(term) and not self.continuous.intersection(term.symbols)
                return partial(_add, args, exact, 10 * term.size)
            case "multiply":
                return reduce(_times, args)
            case "log" if len(args) == 1:
                return partial(_log, args[0], 10 * term.size)
        operation = _operation(term)
        if bound and head in RECURRENCES:
            return partial(_stepped, head, self.label(term, bound), args)
        if len(args) == 1:
            (only,) = args
            return lambda s: operation(only(s))
        return lambda s: operation(*[arg(s) for arg in args])

    def cases(
        self, term: Term, bound: Bound, compiled: Callable[[Term, Bound], Callable[[Scope], _T]]
    ) -> Callable[[Scope], _T]:
        cases = [(compiled(c.args[0], bound), self.value(c.args[1], bound)) for c in term.args]

        def choose(s: Scope) -> _T:
            for value, holds in cases:
                if holds(s):
                    return value(s)
            raise Undefined("no case of Piecewise holds")

        return choose

    def value(self, term: Term, bound: Bound) -> Plain:
        """Any term, without its error: a condition, an index or a limit."""
        if not is_inexact(term):
            return self.plain(term, bound)
        estimate = self.estimate(term, bound)
        return lambda s: estimate(s).value

    def estimate(self, term: Term, bound: Bound) -> Inexact:
        if not is_inexact(term):
            compute = self.plain(term, bound)
            return lambda s: rounded(compute(s))
        if term.head == "Piecewise":
            return self.cases(term, bound, self.estimate)
        if term.head == "item":
            place = self.value(term.args[0], bound)
            return lambda s: rounded(_item(term.text, s.samples[term.text], place(s)))
        if name := variable(term):
            whole = self.ranged(term, name, bound)
            if term.head == "Integral" and not bound and (parts := _parts(term.args[0], name)):
                each = [
                    self.ranged(Term("Integral", (p, *term.args[1:])), name, bound) for p in parts
                ]
                return partial(_term_by_term, each, whole)
            return whole
        operands = sorted(term.args, key=is_inexact) if term.head == "multiply" else _operands(term)
        args = [self.estimate(arg, bound) for arg in operands]
        if term.head == "multiply":
            return partial(_multiply, args)
        operation = _operation(term)
        return lambda s: _propagated(operation, [arg(s) for arg in args])

    def ranged(self, term: Term, name: str, bound: Bound) -> Inexact:
        """A term that varies ``name``. Its value is remembered by what it takes from outside."""
        body, inner = term.args[0], bound | {name}
        if term.head == "Product" and may_be_infinite(term):
            logs = Term("Sum", (Term("log", (body,)), *term.args[1:]))
            return self.estimate(Term("exp", (logs,)), bound)
        each, cost = self.estimate(body, inner), _cost(body, name)
        ends = [self.value(end, bound) for end in term.args[2:]]
        label = self.label(term, bound)
        inputs = [self.plain(arg, bound) for arg in dict.fromkeys(_inputs(term, bound))]
        switches = [self.value(each, inner) for each in _switches(body, name, frozenset())]
        traits = {
            "elementary": not is_inexact(body) and _is_elementary(body, name),
            "inexact": endless_depth(body) > 0,
            "smooth": not switches,
            "outermost": not bound,
        }

        def counted(s: Scope) -> Estimate:
            spend(cost)
            return each(s)

        def compute(s: Scope) -> Estimate:
            f = s.varying(name, counted)
            match term.head:
                case "Subs":
                    return f(ends[0](s))
                case "Derivative":
                    return ranges.derivative(f, s.values[name], ends[0](s))
                case "Product":
                    return ranges.product(f, name, ends[0](s), ends[1](s))
                case "Sum":
                    series = s.remembered((label, mp.prec), lambda s: Series(name, **traits))
                    return ranges.total(f, series, ends[0](s), ends[1](s))
            with mp.extraprec(0 if endless_depth(Term("tuple", term.args[2:])) else 800):
                limits = [arithmetic.real(end(s)) for end in ends]  # a pole may sit on one
            corners = [s.varying(name, switch) for switch in switches]
            return integrate(f, limits, corners, name, traits["elementary"])

        return lambda s: s.remembered((label, mp.prec, None, *[i(s) for i in inputs]), compute)


def _times(left: Plain, right: Plain) -> Plain:
    return lambda s: left(s) * right(s)


def _operands(term: Term) -> Sequence[Term]:
    if term.head == "hyper":
        return (*term.args[0].args, *term.args[1].args, term.args[2])
    return term.args


def _operation(term: Term) -> Callable[..., Number]:
    if term.head == "hyper":
        return partial(arithmetic.hypergeometric, len(term.args[0].args))
    return (lambda *each: mp.fsum(each)) if term.head == "add" else OPERATORS[term.head]


def _cost(term: Term, name: str) -> int:
    """About the steps that a term takes for each value of a variable, but for its inner ranges."""
    if name not in term.symbols or variable(term):
        return 2
    return 2 + sum(_cost(arg, name) for arg in term.args)


def _inputs(term: Term, bound: Bound) -> Iterator[Term]:
    """The largest polynomials in the outer variables, such as j + k, that settle its value."""

    def within(term: Term, inner: Bound) -> Iterator[Term]:
        if not (bound - inner).intersection(term.symbols):
            return
        if _is_polynomial(term) and inner.isdisjoint(term.symbols):
            yield term
        elif name := variable(term):
            yield from within(term.args[0], inner | {name})
            for arg in term.args[1 if term.head == "Derivative" else 2 :]:
                yield from within(arg, inner)
        else:
            for arg in term.args:
                yield from within(arg, inner)

    return within(term, frozenset())


def _switches(term: Term, name: str, inner: Bound) -> Iterator[Term]:
    """Terms that change sign where this one has a corner or a jump in ``name``."""
    if name not in term.symbols:
        return
    if inner.isdisjoint(term.symbols):
        if term.head in ("Abs", "sign"):
            yield term.args[0]
        elif term.head in ("floor", "ceiling"):
            yield Term("sin", (Term("multiply", (Term("constant", text="pi"), term.args[0])),))
        elif term.head in (*COMPARISONS, "Eq", "Ne", "Min", "Max"):
            yield from (Term("add", (a, Term("neg", (b,)))) for a, b in combinations(term.args, 2))
    for arg in term.args:
        yield from _switches(arg, name, inner | {variable(term) or ""})


def _parts(body: Term, name: str) -> list[Term]:
    """The terms of an integrand that is a sum of exponentials, as a mixture's density is.

    Each may have a narrow peak of its own, which a scan of their sum would miss.
    """

    def has_peak(term: Term) -> bool:
        return any(t.head == "exp" and name in t.symbols for _, t in term.walk())

    factors = body.args if body.head == "multiply" else (body,)
    for i, factor in enumerate(factors):
        terms = factor.args if factor.head == "add" else ()
        if terms and all(has_peak(t) and t.head != "neg" for t in terms):
            return [Term("multiply", (*factors[:i], t, *factors[i + 1 :])) for t in terms]
    return []


def _term_by_term(parts: Sequence[Inexact], whole: Inexact, s: Scope) -> Estimate:
    """Parts that diverge or cancel are integrated together after all."""
    with suppress(Divergent, Unsettled):
        values, errors = zip(*(part(s) for part in parts), strict=True)
        if mp.fsum(values, absolute=True) <= 2 * abs(total := mp.fsum(values)):
            return Estimate(total, mp.fsum(errors))
    return whole(s)


def _is_elementary(term: Term, name: str) -> bool:
    """Whether it is quick to find at any value of ``name``, however large."""
    special = term.head == "hyper" or (term.head in FUNCTIONS and FUNCTIONS[term.head].special)
    return name not in term.symbols or (
        not special and all(_is_elementary(a, name) for a in term.args)
    )


def _item(name: str, sample: Sequence[Number], place: Number) -> Number:
    if not 1 <= (i := arithmetic.whole(place, f"the index of {name}")) <= len(sample):
        raise Undefined(f"{name}[{i}] is outside a sample whose index runs from 1 to {len(sample)}")
    return sample[i - 1]


def _add(args: Sequence[Plain], exact: bool, cost: int, s: Scope) -> Number:
    """Terms that cancel are found again with more bits, unless they are ``exact``."""
    values = [arg(s) for arg in args]
    total = sum(values[1:], values[0])
    if exact and (not total or type(total) is int):
        return total
    if not magnitude(total) < max(map(magnitude, values)) - _HARMLESS:
        return total

    def again() -> Estimate:
        spend(cost)
        values = [arg(s) for arg in args]
        return Estimate(mp.fsum(values), rounded(max(map(abs, values))).error)

    with mp.extraprec(32):
        return despite_cancellation(again).value


def _log(arg: Plain, cost: int, s: Scope) -> Number:
    """Near 1, a logarithm cancels as a difference does."""
    if magnitude(value := OPERATORS["log"](arg(s))) > -_HARMLESS:
        return value

    def again() -> Estimate:
        spend(cost)
        return Estimate(mp.log(arg(s)), rounded(1).error)

    with mp.extraprec(32):
        return despite_cancellation(again).value


def _stepped(name: str, label: int, args: Sequence[Plain], s: Scope) -> Number:
    """A function of the gamma family, from its last value if its arguments have moved by one."""
    new, key, found = [arg(s) for arg in args], (label, mp.prec, name), None
    if isinstance(last := s.known.get(key), tuple):
        old, value = last
        if value and (rule := RECURRENCES[name].get(tuple(map(operator.sub, new, old)))):
            above, below = rule(*new)
            found = _scaled(value, above, below) if below else None
    found = OPERATORS[name](*new) if found is None else found
    s.known[key] = new, found
    return found


def _scaled(value: Number, above: Number, below: Number) -> Number:
    return value * above if type(below) is int and below == 1 else value * above / below


def _multiply(args: Sequence[Inexact], s: Scope) -> Estimate:
    """A factor of exactly 0 spares the series and integrals, which come last."""
    value, error = args[0](s)
    for arg in args[1:]:
        if not value and not error:
            break
        factor, doubt = arg(s)
        value, error = value * factor, error * (abs(factor) + doubt) + abs(value) * doubt
    return Estimate(value, error)


def _propagated(operation: Callable[..., Number], args: Sequence[Estimate]) -> Estimate:
    """The error of a result, from moving each argument by its own."""
    values = [arg.value for arg in args]
    value, error = rounded(operation(*values))
    for i, arg in enumerate(args):
        if arg.error and type(arg.value) is not int and mp.isfinite(arg.error):
            error += abs(operation(*values[:i], arg.value + arg.error, *values[i + 1 :]) - value)
    return Estimate(value, error)
