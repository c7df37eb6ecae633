"""A table as HTML, and the link that offers its values."""

import base64
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape
from typing import Self

from lifelib.tables.spreadsheet import csv_text

UNNAMED = "table"
"""The name of a download that has none of its own. The book numbers these on each page."""
_MARKUP = re.compile(
    r"\$(?P<maths>[^$]+)\$|`(?P<code>[^`]+)`|(?<![\d.])10\^(?P<power>[-+−]?\d+(?!\.?\d)|\?)"
)


class Rich(str):
    """A cell's text, with the HTML that a page shows for it: a link, a mark, or small print."""

    html: str
    attributes: Mapping[str, str]  # of its ``td`` element

    def __new__(cls, text: str, html: str = "", attributes: Mapping[str, str] = {}) -> Self:
        cell = super().__new__(cls, text)
        cell.html, cell.attributes = html or escape(text), attributes
        return cell


def element(rows: Sequence[Sequence[str]], has_markup: bool, classes: str) -> str:
    """A ``table`` element, in which the first row and the first column are heads."""
    show = inline if has_markup else _plain
    head = "".join(_cell(cell, show, "th", scope="col") for cell in rows[0])
    body = "".join(
        f"<tr>{_cell(name, show, 'th', scope='row')}"
        f"{''.join(_cell(cell, show, 'td') for cell in row)}</tr>"
        for name, *row in rows[1:]
    )
    return f'<table class="{classes}"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'


def inline(text: str) -> str:
    """Plain text as HTML, with ``$maths$``, `` `code` `` and powers such as ``1.6×10^-7``."""

    def markup(match: re.Match[str]) -> str:
        if match["maths"]:
            return rf'<span class="math">\({match["maths"]}\)</span>'
        if match["code"]:
            return f"<code>{match['code']}</code>"
        return f"10<sup>{match['power'].replace('-', '−')}</sup>"

    return _MARKUP.sub(markup, escape(" ".join(text.split())))


def download(name: str, rows: Iterable[Iterable[object]]) -> str:
    """A link that holds a CSV file, so that it works in a notebook too."""
    data = base64.b64encode(csv_text(rows).encode("utf-8-sig")).decode()
    return f'<a download="{name}.csv" href="data:text/csv;base64,{data}">Download CSV</a>'


def _plain(text: str) -> str:
    return escape(text).replace(" ± ", "&nbsp;±&nbsp;")


def _cell(cell: str, show: Callable[[str], str], tag: str, **attributes: str) -> str:
    if not isinstance(cell, Rich):
        cell = Rich(cell, show(cell))
    pairs = {**attributes, **cell.attributes}.items()
    written = "".join(f' {name}="{escape(value)}"' for name, value in pairs)
    return f"<{tag}{written}>{cell.html}</{tag}>"
