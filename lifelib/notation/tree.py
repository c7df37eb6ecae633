"""A formula as a tree, the ways to walk and rewrite it, and its text."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

from lifelib.notation.errors import FormulaError

MAX_TERMS = 5_000
MAX_DEPTH = 100

RANGES = ("Sum", "Product", "Integral")
COMPARISONS = ("<", "<=", ">", ">=")
RANK = dict.fromkeys(COMPARISONS, 0) | {"+": 1, "-": 1, "*": 2, "/": 2, "neg": 3, "^": 4}
ATOM = 5


@dataclass(frozen=True)
class Term:
    """A node of the tree.

    ``head`` is one of these:

    - ``number``, ``symbol`` or ``constant``, spelt out in ``text``;
    - ``item``, for ``x[i]``, with the sample's name in ``text`` and the index in ``args``;
    - ``call``, for a part that takes arguments, with its name in ``text``;
    - an operator, ``neg`` for a leading minus, ``tuple``, or the name of a function;
    - ``Sum``, ``Product`` or ``Integral``, whose ``args`` are the term, the index and its limits;
    - ``Subs`` or ``Derivative``, with the term, the symbol, and its value or the order.
    """

    head: str
    args: tuple["Term", ...] = ()
    text: str = ""

    def __post_init__(self) -> None:
        if self.size > MAX_TERMS:
            raise FormulaError(f"a formula may hold {MAX_TERMS:,} terms at most, with its parts")
        if self.depth > MAX_DEPTH:
            raise FormulaError(f"a formula may be {MAX_DEPTH} operations deep at most")

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[object, ...]:  # the hash of a string is that of one process
        return Term, (self.head, self.args, self.text)

    @cached_property
    def _hash(self) -> int:
        return hash((self.head, self.args, self.text))

    @cached_property
    def size(self) -> int:
        return 1 + sum(arg.size for arg in self.args)

    @cached_property
    def depth(self) -> int:
        return 1 + max((arg.depth for arg in self.args), default=0)

    @cached_property
    def symbols(self) -> tuple[str, ...]:
        """The free symbols, in the order of the text."""
        found = [self.text] if self.head in ("symbol", "item") else []
        if self.index:
            found += [name for name in self.args[0].symbols if name != self.index]
        for arg in self.args[2 if self.index else 0 :]:
            found += arg.symbols
        return tuple(dict.fromkeys(found))

    @property
    def index(self) -> str | None:
        """The symbol that this term binds within its first argument."""
        return self.args[1].text if self.head in (*RANGES, "Subs") else None

    @property
    def rank(self) -> int:
        """How tightly it holds together, next to an operator."""
        return RANK.get(self.head, ATOM)

    def walk(self) -> Iterator[tuple[tuple[int, ...], "Term"]]:
        """Every term within, from the top, each with its path: positions in ``args``."""
        yield (), self
        for position, arg in enumerate(self.args):
            for path, term in arg.walk():
                yield (position, *path), term

    def replaced(self, path: tuple[int, ...], new: "Term") -> "Term":
        """A copy with ``new`` at ``path``."""
        if not path:
            return new
        args = list(self.args)
        args[path[0]] = args[path[0]].replaced(path[1:], new)
        return replace(self, args=tuple(args))

    def subs(self, terms: Mapping[str, "Term"], capture: bool = False) -> "Term":
        """Replace free symbols, all at once.

        With ``capture``, a new term may use the index of a sum around it. Without, such an index
        is renamed.
        """
        terms = {name: terms[name] for name in self.symbols if name in terms}
        if not terms:
            return self
        if self.head == "symbol":
            return terms[self.text]
        if self.head == "Derivative" and self.args[1].text in terms:
            body, variable = self._rebound(terms, capture)
            inner = Term(self.head, (body, variable, self.args[2].subs(terms, capture)))
            return Term("Subs", (inner, variable, terms[self.args[1].text]))
        if self.index:
            rest = (arg.subs(terms, capture) for arg in self.args[2:])
            return Term(self.head, (*self._rebound(terms, capture), *rest))
        text = self.text
        if self.head == "item" and text in terms:
            if terms[text].head != "symbol":
                raise FormulaError(f"{text} has an index, so it is a sample and not a formula")
            text = terms[text].text
        return Term(self.head, tuple(arg.subs(terms, capture) for arg in self.args), text)

    def _rebound(self, terms: Mapping[str, "Term"], capture: bool) -> tuple["Term", "Term"]:
        """The first argument after `subs`, and the symbol that is bound in it."""
        body, index = self.args[:2]
        inside = {k: terms[k] for k in body.symbols if k in terms and k != index.text}
        brought = {name for term in inside.values() for name in term.symbols}
        if index.text in brought and not capture:
            names = (f"{index.text}_{i}" for i in count(1))
            inside[index.text] = symbol(
                next(n for n in names if n not in (*brought, *body.symbols))
            )
        return body.subs(inside, capture), inside.get(index.text, index)

    def __str__(self) -> str:
        """Text that reads back as this tree."""
        head, args = self.head, self.args
        if head == "item":
            return f"{self.text}[{args[0]}]"
        if self.text and not args:
            return self.text
        if head == "neg":
            return f"-{_within(args[0], RANK['neg'] + 1)}"
        if head == "^":
            return f"{_within(args[0], ATOM)}^{_within(args[1], ATOM)}"
        if head in RANK:
            gap = " " * (self.rank < RANK["*"])
            right = _within(args[1], ATOM if args[1].head == "neg" else self.rank + 1)
            return f"{_within(args[0], self.rank)}{gap}{head}{gap}{right}"
        if head == "Derivative" and args[2].text == "1":
            return f"{head}({args[0]}, {args[1]})"
        if head in (*RANGES, "Derivative"):
            return f"{head}({args[0]}, {Term('tuple', args[1:])})"
        if head == "tuple":
            return f"({', '.join(map(str, args))}{',' * (len(args) == 1)})"
        return f"{self.text or head}({', '.join(map(str, args))})"


def symbol(name: str) -> Term:
    return Term("symbol", text=name)


def number(value: int) -> Term:
    return Term("number", text=str(value))


def _within(term: Term, rank: int) -> str:
    return str(term) if term.rank >= rank else f"({term})"
