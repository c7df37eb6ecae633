"""A family's definition as a reader sees it: text, which is typeset when it is first asked for."""

from functools import cached_property
from typing import TYPE_CHECKING, Self

if TYPE_CHECKING:
    from lifelib.notation.formula import Formula

_LEFT = {"cdf": "F(x)", "sf": "S(x)", "pdf": "f(x)", "hazard": "h(x)", "cumhazard": "H(x)"}


class Latex(str):
    """LaTeX that a notebook shows typeset. ``lines`` are the formula, and then its parts."""

    lines: tuple[str, ...] = ()

    @classmethod
    def of(cls, quantity: str, lines: tuple[str, ...]) -> Self:
        from lifelib.notation.latex import stacked  # a plain fit need not load the notation

        lines = (f"{_LEFT[quantity]} = {lines[0]}", *lines[1:])
        latex = cls(stacked(lines))
        latex.lines = lines
        return latex

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self}$"


class Definition:
    """A quantity, such as "sf", as a formula in ``x``. A family's attribute gives its `Latex`.

    In a generator's, ``G`` is the baseline's cdf at ``x``, and ``G(t)`` that at another time.
    """

    def __init__(self, quantity: str, text: str, **parts: str) -> None:
        self.quantity, self.text, self.parts = quantity, text, parts

    def formula(self, baseline: str = "x") -> "Formula":
        from lifelib.notation.formula import Formula

        return Formula(self.text, **self.parts, **{"G(x)": baseline})

    @cached_property
    def latex(self) -> Latex:
        return Latex.of(self.quantity, self.formula().lines[: 1 + len(self.parts)])

    def __get__(self, instance: object, family: type) -> Latex:
        return self.latex

    def __str__(self) -> str:
        parts = "".join(f", where {name} = {part}" for name, part in self.parts.items())
        return f"{_LEFT[self.quantity]} = {self.text}{parts}"
