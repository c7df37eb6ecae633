"""A tree rearranged for evaluation, so that what does not depend on an index is found once.

Chains of operators become one ``add`` or ``multiply``, in which ``neg`` and ``inverse`` mark what
is subtracted or divided by. Operands that depend on the same indices are grouped, and factors move
out of the series and integrals whose variable they do not hold.
"""

from collections.abc import Iterable, Iterator
from itertools import groupby

from lifelib.notation.tree import Term, number

_MINUS_ONE = Term("neg", (number(1),))


def arranged(term: Term, bound: tuple[str, ...] = ()) -> Term:
    """``bound`` are the variables that change around the term, from the outermost in."""
    if term.head in ("+", "-"):
        return _chain("add", _addends(term, bound), bound)
    if term.head in ("*", "/") or _is_endless(term):
        return _chain("multiply", _factors(term, bound), bound)
    return _within(term, bound)


def variable(term: Term) -> str | None:
    """The symbol that the term varies within its first argument."""
    return term.args[1].text if term.head == "Derivative" else term.index


def _within(term: Term, bound: tuple[str, ...]) -> Term:
    inner = (*bound, name) if (name := variable(term)) else bound
    args = (arranged(arg, bound if i else inner) for i, arg in enumerate(term.args))
    return Term(term.head, tuple(args), term.text)


def _is_endless(term: Term) -> bool:
    return term.head == "Integral" or (term.head in ("Sum", "Product") and may_be_infinite(term))


def may_be_infinite(term: Term) -> bool:
    return any(each.text == "oo" for end in term.args[2:] for _, each in end.walk())


def _addends(term: Term, bound: tuple[str, ...], minus: bool = False) -> Iterator[Term]:
    if term.head in ("+", "-"):
        yield from _addends(term.args[0], bound, minus)
        yield from _addends(term.args[1], bound, minus != (term.head == "-"))
    else:
        yield Term("neg", (arranged(term, bound),)) if minus else arranged(term, bound)


def _factors(term: Term, bound: tuple[str, ...], below: bool = False) -> Iterator[Term]:
    head, args = term.head, term.args
    if head == "*" or (head == "/" and not below):
        yield from _factors(args[0], bound, below)
        yield from _factors(args[1], bound, below or head == "/")
    elif below:
        yield Term("inverse", (arranged(term, bound),))
    elif head == "^" and args[0] == _MINUS_ONE:
        yield from (Term("^", (_MINUS_ONE, each)) for each in _addends(args[1], bound))
    elif head != "Product" and _is_endless(term):
        index, inner = args[1].text, (*bound, args[1].text)
        factors = list(_factors(args[0], inner))
        yield from (each for each in factors if index not in each.symbols)
        body = _chain("multiply", (each for each in factors if index in each.symbols), inner)
        yield Term(head, (body, args[1], *(arranged(end, bound) for end in args[2:])))
    else:
        yield _within(term, bound) if head == "Product" else arranged(term, bound)


def _chain(head: str, operands: Iterable[Term], bound: tuple[str, ...]) -> Term:
    def levels(term: Term) -> list[int]:
        return [i for i in reversed(range(len(bound))) if bound[i] in term.symbols]

    def joined(terms: list[Term]) -> Term:
        return terms[0] if len(terms) == 1 else Term(head, tuple(terms))

    groups = [joined(list(each)) for _, each in groupby(sorted(operands, key=levels), levels)]
    if not groups:
        return number(1)
    outer = [each for each in groups if levels(each)[:1] != levels(groups[-1])[:1]]
    return joined([joined(outer), *groups[len(outer) :]] if outer else groups)
