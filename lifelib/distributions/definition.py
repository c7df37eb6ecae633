"""A family's definition, as a reader sees it."""

from typing import Self

from lifelib.notation.formula import Formula
from lifelib.notation.latex import stacked

_LEFT = {"cdf": "F(x)", "sf": "S(x)", "pdf": "f(x)", "hazard": "h(x)", "cumhazard": "H(x)"}


class Definition(str):
    """LaTeX for ``quantity = formula``, which a notebook shows typeset."""

    quantity: str
    formula: Formula
    lines: tuple[str, ...]

    def __new__(cls, quantity: str, formula: Formula) -> Self:
        first, *parts = formula.lines
        lines = (f"{_LEFT[quantity]} = {first}", *parts)
        self = super().__new__(cls, stacked(lines))
        self.quantity, self.formula, self.lines = quantity, formula, lines
        return self

    def __getnewargs__(self) -> tuple[str, Formula]:  # type: ignore[override]
        return self.quantity, self.formula

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self}$"
