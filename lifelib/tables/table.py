"""The one model of a table, and its form as text, HTML, LaTeX and CSV."""

import math
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from lifelib.tables.floats import floats
from lifelib.tables.html import UNNAMED, download, element


class Table(NamedTuple):
    """Cells as text. The first row is the header, and the first ``stubs`` columns name the rows.

    With ``has_markup``, HTML and LaTeX read ``$maths$`` and `` `code` `` in the text, as a ledger
    has them. A cell that is `Rich` brings its own HTML.
    """

    title: str
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()
    stubs: int = 1
    has_markup: bool = False

    def text(self) -> str:
        """For a terminal."""
        widths = [max(map(len, column)) for column in zip(*self.rows, strict=True)]
        lines = [
            "  ".join(
                cell.ljust(width) if n < self.stubs else cell.rjust(width)
                for n, (cell, width) in enumerate(zip(row, widths, strict=True))
            ).rstrip()
            for row in self.rows
        ]
        return "\n".join([self.title, *lines, *self.notes])

    def html(self) -> str:
        """For a notebook: under its title, and above a link to its CSV and its notes."""
        notes = f"<p><small>{'<br>'.join(map(escape, self.notes))}</small></p>" * bool(self.notes)
        return f"<div><p>{escape(self.title)}</p>{self.element()}{self.link()}{notes}</div>"

    def element(self, classes: str = "dataframe") -> str:
        """The cells alone, as HTML. The class "dataframe" has a style in Jupyter and the book."""
        return element(self.rows, self.has_markup, classes)

    def link(self) -> str:
        """A paragraph of HTML that offers the cells, as they are shown, as CSV."""
        return f'<p class="download">{download(UNNAMED, self.rows)}</p>'

    def latex(self, label: str = "") -> str:
        """Floats for a paper, which need no package."""
        return floats(self.title, self.rows, self.notes, self.stubs, self.has_markup, label)


def figure(value: float | None, form: str) -> str:
    """A number for a table, or a dash where there is none."""
    return "-" if value is None or math.isnan(value) else format(value, "z" + form)
