"""A judged formula as lines of LaTeX, each with words that say whose it is."""

import re
from typing import NamedTuple

from lifelib.notation.formula import Formula
from lifelib.verdicts.equations import Equation
from lifelib.verdicts.ledger import INFERRED, Cell

_RELATION = re.compile(r"(\\(sim|to|approx|propto|simeq)|=)\s*$")


class Line(NamedTuple):
    """``lead`` is a heading such as ``Printed``, or the ``where`` or ``and`` before a part."""

    lead: str
    latex: str


class Typeset(NamedTuple):
    """The lines that go before the finding, and those of a correction with its own finding."""

    lines: tuple[Line, ...] = ()
    correction: tuple[Line, ...] = ()
    outcome: str = ""


def typeset(equation: Equation, cell: Cell) -> Typeset:
    """A formula as the paper prints it, then whatever we add. No part is shown twice."""
    left = cell.left if not cell.left or _RELATION.search(cell.left) else f"{cell.left} ="
    seen: set[str] = set()

    def block(lead: str, formula: Formula, left: str = left) -> list[Line]:
        first, *rest = formula.lines
        parts = {k: line for k, line in zip(formula.parts, rest, strict=True) if line not in seen}
        seen.update(rest)
        theirs = [line for name, line in parts.items() if name not in equation.lost]
        ours = [line for name, line in parts.items() if name in equation.lost]
        return [
            Line(lead, f"{left} {first}".strip()),
            *(Line("and" if i else "where", line) for i, line in enumerate(theirs)),
            *(Line("and" if i else "Supplied by us", line) for i, line in enumerate(ours)),
        ]

    lead = "Our reading" if cell.printed.startswith(INFERRED) else "Printed"
    lines = block(lead if equation.printed else "Our derivation", equation.decisive.formula)
    if equation.against:
        lines += block("Compared with", equation.against, "")
    if not (equation.printed and equation.ours):
        return Typeset(tuple(lines))
    correction = block("Corrected by us", equation.ours.formula)
    return Typeset(tuple(lines), tuple(correction), equation.ours.finding)


def as_printed(equation: Equation, cell: Cell) -> str:
    """What the paper prints, as one line of text with its maths between dollars."""
    if equation.printed is None:
        return "illegible in our copy"
    first, *rest = typeset(Equation(equation.printed, lost=equation.lost), cell).lines
    words = [f"${first.latex}$", *(f"{lead.lower()} ${latex}$" for lead, latex in rest)]
    return INFERRED * cell.printed.startswith(INFERRED) + ", ".join(words)
