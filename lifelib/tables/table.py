"""A table of results, and its forms for people."""

import math
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from lifelib.tables.floats import floats


class Table(NamedTuple):
    """Cells as text. The first row is the header, and the first ``stubs`` columns name the rows.

    With ``has_markup``, LaTeX reads ``$maths$`` and `` `code` `` in the text, as a ledger has them.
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
        """For a notebook or a page. The class "dataframe" has a style in Jupyter and the book."""
        head = "".join(f'<th scope="col">{escape(cell)}</th>' for cell in self.rows[0])
        body = "".join(
            f'<tr><th scope="row">{escape(name)}</th>'
            + "".join(f"<td>{escape(cell).replace(' ± ', '&nbsp;±&nbsp;')}</td>" for cell in row)
            + "</tr>"
            for name, *row in self.rows[1:]
        )
        foot = f"<p><small>{'<br>'.join(map(escape, self.notes))}</small></p>" if self.notes else ""
        return (
            f'<div><p>{escape(self.title)}</p><table class="dataframe">'
            f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{foot}</div>"
        )

    def latex(self, label: str = "") -> str:
        """Floats for a paper, which need no package."""
        return floats(self.title, self.rows, self.notes, self.stubs, self.has_markup, label)


def figure(value: float | None, form: str) -> str:
    """A number for a table, or a dash where there is none."""
    return "-" if value is None or math.isnan(value) else format(value, "z" + form)
