"""Parts: the abbreviations of a formula, such as ``w`` or ``F(x)``, and putting them in."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from lifelib.notation.errors import FormulaError
from lifelib.notation.tree import Term

MAX_PARTS = 200
MAX_NESTED_PARTS = 20


class Part(NamedTuple):
    heading: Term  # a symbol, or a call on symbols
    body: Term

    @property
    def arguments(self) -> list[str]:
        return [arg.text for arg in self.heading.args]


Parts = Mapping[str, Part]  # by `key`


def key(term: Term) -> str:
    """``F`` and ``F(x)`` are different parts, as ``gamma`` and ``gamma(x)`` differ."""
    return term.text + "()" * (term.head == "call")


def used(written: Term, parts: Parts) -> dict[str, Part]:
    """The parts that a formula needs, in the order in which a reader meets them."""
    keys = _named(written, parts, [])
    for each in keys:
        keys += [k for k in _named(parts[each].body, parts, parts[each].arguments) if k not in keys]
    return {each: parts[each] for each in keys}


def _named(term: Term, parts: Parts, hidden: list[str]) -> list[str]:
    found = (
        key(each)
        for _, each in term.walk()
        if each.head == "call" or (each.text in term.symbols and each.text not in hidden)
    )
    return [each for each in dict.fromkeys(found) if each in parts]


class Completion:
    """Puts parts in. Each is completed once, however often it is used."""

    def __init__(self, parts: Parts) -> None:
        self.parts = parts
        self.done: dict[str, Term] = {}
        self.open: list[str] = []

    def __call__(self, term: Term, hidden: list[str] | None = None) -> Term:
        names = _named(term, self.parts, hidden or [])
        plain = {name: self.part(name) for name in names}
        return self.inlined(term.subs(plain, capture=True)) if names else term

    def part(self, name: str) -> Term:
        if name in self.open:
            circle = " → ".join((*self.open[self.open.index(name) :], name))
            raise FormulaError(f"the part {name} refers to itself: {circle}")
        if len(self.open) >= MAX_NESTED_PARTS:
            raise FormulaError(f"parts may lie within parts {MAX_NESTED_PARTS} deep at most")
        if name not in self.done:
            self.open.append(name)
            self.done[name] = self(self.parts[name].body, self.parts[name].arguments)
            self.open.pop()
        return self.done[name]

    def inlined(self, term: Term) -> Term:
        if not term.args:
            return term
        args = tuple(map(self.inlined, term.args))
        if term.head != "call":
            return replace(term, args=args)
        given = dict(zip(self.parts[key(term)].arguments, args, strict=True))
        return self.done[key(term)].subs(given)
