"""`Formula`: one text, to typeset and to evaluate."""

from collections.abc import Mapping
from functools import cached_property
from numbers import Real

from mpmath import mp, mpc, mpf

from lifelib.notation import errors
from lifelib.notation.errors import FormulaError
from lifelib.notation.latex import Typesetter, stacked
from lifelib.notation.parser import parse, parse_heading
from lifelib.notation.parts import MAX_PARTS, Completion, Part, Parts, key, used
from lifelib.notation.tree import Term
from lifelib.notation.values import Evaluator, Value


class Formula:
    """A formula in SymPy's notation, which is typeset as written and evaluated in mpmath.

    Parameters
    ----------
    text : str or Formula
        Nothing in it is run as code.
    **parts : str, Formula or number
        Formulas for some of its symbols. A part may use other parts, and the index of a sum
        in which it stands. It may take arguments: ``**{"F(x)": "1 - exp(-x)"}``.

    Attributes
    ----------
    text : str
        The formula complete in itself, with its parts put in.
    symbols : tuple of str
        The free symbols, in the order in which they first appear.
    latex : str
        The formula, and under it a line for each part.

    Examples
    --------
    >>> cdf = lifelib.Formula("G^alpha", G="1 - exp(-lambda*x)")
    >>> cdf.text, cdf.symbols
    ('(1 - exp(-lambda*x))^alpha', ('lambda', 'x', 'alpha'))
    >>> print(f"{float(cdf({'lambda': 0.5}, alpha=2, x=1)):.6f}")
    0.154818
    """

    Divergent, Undefined, Unsettled = errors.Divergent, errors.Undefined, errors.Unsettled

    def __init__(
        self, text: "str | Formula | Term | float", /, **parts: "str | Formula | float"
    ) -> None:
        if len(parts) > MAX_PARTS:
            raise FormulaError(f"a formula may have {MAX_PARTS} parts at most")
        headings = {name: parse_heading(name) for name in parts}
        declared = {h.text: len(h.args) for h in headings.values() if h.args}
        self.written, own = _read(text, declared)
        given = {h: _read(parts[name], declared, name) for name, h in headings.items()}
        self.parts = used(self.written, _gathered(self.written, own, given))
        self.tree = Completion(self.parts)(self.written)

    @property
    def text(self) -> str:
        return str(self.tree)

    @property
    def symbols(self) -> tuple[str, ...]:
        return self.tree.symbols

    @property
    def samples(self) -> tuple[str, ...]:
        """The symbols that take an index, and so stand for sequences."""
        indexed = {term.text for _, term in self.tree.walk() if term.head == "item"}
        return tuple(name for name in self.symbols if name in indexed)

    @property
    def lines(self) -> tuple[str, ...]:
        """LaTeX for the formula as written, and then ``name = ...`` for each part."""
        bound = {term.index or "" for _, term in self.tree.walk()} - set(self.symbols)
        complete = Completion(self.parts)
        latex = Typesetter(
            {name: sorted(bound.intersection(complete.part(name).symbols)) for name in self.parts}
        )
        parts = (f"{latex(heading)} = {latex(body)}" for heading, body in self.parts.values())
        return latex(self.written), *parts

    @property
    def latex(self) -> str:
        return stacked(self.lines)

    def subs(self, /, **symbols: "str | Formula | float") -> "Formula":
        """The complete formula with symbols replaced, all at once: ``cdf.subs(x="x + t")``."""
        return Formula(self.tree.subs({k: _completed(_read(v, {}, k)) for k, v in symbols.items()}))

    def __call__(self, values: Mapping[str, Value] | None = None, /, **named: Value) -> mpf | mpc:
        """The value, given one for each symbol. Values for other names are ignored.

        Where there is none, as when a series diverges, it raises an ``ArithmeticError``:
        ``Formula.Divergent``, ``Formula.Undefined`` or ``Formula.Unsettled``.
        """
        return self.estimate(values, **named)[0]

    def estimate(
        self, values: Mapping[str, Value] | None = None, /, **named: Value
    ) -> tuple[mpf | mpc, mpf]:
        """The value, and an estimate of its absolute error."""
        return self._evaluator({**(values or {}), **named})

    @cached_property
    def _evaluator(self) -> Evaluator:
        return Evaluator(self.tree, self.samples)

    def __reduce__(self) -> tuple[object, ...]:
        return _rebuilt, (str(self.written), {str(h): str(body) for h, body in self.parts.values()})

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formula) and self.tree == other.tree

    def __hash__(self) -> int:
        return hash(self.tree)

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        parts = "".join(f", {heading}={str(body)!r}" for heading, body in self.parts.values())
        return f"Formula({str(self.written)!r}{parts})"

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.latex}$"


_Source = tuple[Term, Parts]  # a formula as written, and its parts


def _rebuilt(text: str, parts: dict[str, str]) -> Formula:
    return Formula(text, **parts)


def _read(
    source: str | Formula | Term | float, declared: dict[str, int], name: str = ""
) -> _Source:
    if isinstance(source, Formula):
        return source.written, source.parts
    if isinstance(source, Term):
        return source, {}
    if not isinstance(source, str | Real | mpf):
        raise TypeError(f"{name or 'a formula'} must be text, not {type(source).__name__}")
    if not isinstance(source, str) and not mp.isfinite(source):
        source = parse(str(source).replace("inf", "oo").replace("nan", "0/0"))
    try:
        return parse(str(source), declared), {}
    except FormulaError as error:
        error.args = (f"in the part {name}, {error}",) if name else error.args
        raise


def _completed(source: _Source) -> Term:
    return Completion(source[1])(source[0])


def _gathered(written: Term, own: Parts, given: dict[Term, _Source]) -> Parts:
    """All parts. Those of a part that is a `Formula` join the others, unless a name is taken."""
    parts = {key(heading): Part(heading, body) for heading, (body, _) in given.items()}
    if twice := [name for name in own if parts.setdefault(name, own[name]) != own[name]]:
        raise FormulaError(f"the formula has a part {twice[0]} already")
    free = {s for source in ((written, own), *given.values()) for s in _completed(source).symbols}
    for heading, (body, inner) in given.items():
        clear = all(parts[k] == v if k in parts else k not in free for k, v in inner.items())
        if clear and not heading.args:
            parts |= inner
        else:
            parts[key(heading)] = Part(heading, _completed((body, inner)))
    return parts
