"""HTML for tables and figures that reads the same in the book and in JupyterLab."""

import base64
import copy
import html
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Self

from lifelib.output import encodable
from lifelib.tables import Exportable, Records, Table, csv_text
from lifelib.verdicts import digits
from lifelib.verdicts.ledger import Cell, Key
from lifelib.verdicts.records import Record, Result, as_evidence, judge

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MARKS = {"reproduced": "✓", "close": "≈", "differs": "✗", "unverifiable": "?"}
STYLE = f"<style>{Path(__file__).with_name('ledger.css').read_text(encoding='utf-8')}</style>"
ERROR_KEY = "± gives the Monte Carlo standard error of a value that we simulated."
NO_VALUE = "no value"
"""What a table shows for a quantity that does not exist."""
_DPI = 130
_LONGEST_UNWRAPPED = 24  # characters of a grid's cell
_MARKUP = re.compile(r"\$(?P<maths>[^$]+)\$|`(?P<code>[^`]+)`|" + digits.POWER_OF_TEN)


class Display:
    """Something for a notebook to show: HTML, with plain text for a terminal."""

    def __init__(self, body: str, text: str, anchor: str = "") -> None:
        self.body, self._text, self.anchor = body, text, anchor

    def with_note(self, note: str) -> Self:
        """A copy that ends with a line of small print, given as HTML."""
        other = copy.copy(self)
        other.body += notes([note])
        return other

    def _repr_html_(self) -> str:
        named = f' id="{html.escape(self.anchor)}"' if self.anchor else ""
        return f'{STYLE}<div class="ll mathjax_process"{named}>{self.body}</div>'

    def __repr__(self) -> str:
        return self._text

    def __str__(self) -> str:
        return encodable(self._text)


class TableDisplay(Display, Exportable):
    """A table for a notebook to show, which also has ``to_latex``, ``to_csv`` and ``to_pandas``."""

    def __init__(self, body: str, text: str, anchor: str, table: Table, records: Records) -> None:
        super().__init__(body, text, anchor)
        self._cells, self._values = table, records

    def _table(self) -> Table:
        return self._cells

    def _records(self) -> Records:
        return self._values


class Picture(Display):
    """A figure with its anchor, caption and alternative text."""

    def __init__(self, anchor: str, name: str, caption: str, alt: str, figure: "Figure") -> None:
        self.png, self.figure = as_png(figure, _DPI), figure
        if figure.canvas.manager is not None:  # else pyplot would show it a second time
            from matplotlib import pyplot

            pyplot.close(figure)
        image = image_tag(figure, self.png, alt)
        name = name or "Our figure"
        legend = f"<figcaption>{heading(anchor, name, caption)}</figcaption>"
        super().__init__(f"<figure>{image}{legend}</figure>", f"{name}. {caption}", anchor)


def as_png(figure: "Figure", dpi: int) -> bytes:
    """A figure as a PNG file, on white."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=dpi, facecolor="white")
    return buffer.getvalue()


def image_tag(figure: "Figure", png: bytes, alt: str) -> str:
    """An image that holds a figure's PNG file, shown at 100 pixels an inch."""
    width, height = (round(100 * inches) for inches in figure.get_size_inches())
    return (
        f'<img src="data:image/png;base64,{base64.b64encode(png).decode()}" '
        f'alt="{html.escape(" ".join(alt.split()))}" width="{width}" height="{height}">'
    )


def title(name: str) -> str:
    """``table-4`` as ``Table 4``. Names with no number are ours, and get no title."""
    match = re.fullmatch(r"([a-z]+)-([A-Z]|[\d.]+[a-z]?)", name)
    return f"{match[1].capitalize()} {match[2]}" if match else ""


def inline(text: str) -> str:
    """Plain text as HTML, with ``$maths$``, `` `code` `` and powers such as ``1.6×10^-7``."""

    def markup(match: re.Match[str]) -> str:
        if match["maths"]:
            return rf'<span class="math">\({match["maths"]}\)</span>'
        if match["code"]:
            return f"<code>{match['code']}</code>"
        return f"10<sup>{match['power'].replace('-', '−')}</sup>"

    return _MARKUP.sub(markup, html.escape(" ".join(text.split())))


def heading(anchor: str, name: str, caption: str) -> str:
    """A caption, led by its name as a link to itself."""
    return f'<a class="ll-name" href="#{anchor}"><b>{name}.</b></a> {inline(caption)}'


def notes(sentences: Sequence[str], kind: str = "") -> str:
    """A paragraph of small print, or nothing if there is nothing to say. Sentences are HTML."""
    text, classes = " ".join(filter(None, sentences)), f"ll-notes {kind}".strip()
    return text and f'<p class="{classes}">{text}</p>'


def term(text: str, section: str) -> str:
    """Words that the book links to a section of its page on methods."""
    return f'<span class="ll-term" data-section="{section}">{text}</span>'


def mark(verdict: str, word: bool = False) -> str:
    """A verdict's sign, which needs no colour to be told apart."""
    sign = f'<span class="ll-mark" role="img" aria-label="{verdict}">{MARKS[verdict]}</span>'
    return f"{sign}&nbsp;{verdict}" if word else sign


def code(source: str, language: str) -> str:
    """Highlighted source code."""
    from pygments import formatters, highlight, lexers

    return highlight(source, lexers.get_lexer_by_name(language), formatters.HtmlFormatter())


def download(name: str, rows: Sequence[Sequence[object]]) -> str:
    """A link that holds a CSV file, so that it works in a notebook too."""
    data = base64.b64encode(csv_text(rows).encode("utf-8-sig")).decode()
    return f'<a download="{name}.csv" href="data:text/csv;base64,{data}">Download CSV</a>'


def scrolling(head: Sequence[str], rows: Sequence[str], kind: str, name: str) -> str:
    """A table that scrolls under its heads when it is too large. Heads and rows are HTML."""
    columns = "".join(f'<th scope="col">{text}</th>' for text in head)
    body = "".join(["<tbody>", *(f"<tr>{row}</tr>" for row in rows), "</tbody>"])
    return (
        f'<div class="ll-scroll" tabindex="0" role="region" aria-label="{html.escape(name)}">'
        f'<table class="{kind}"><thead><tr>{columns}</tr></thead>{body}</table></div>'
    )


def has_no_value(record: Record) -> bool:
    """Whether a record is of a quantity that does not exist."""
    return record.computed is None and record.shown == "none"


def ours(record: Record) -> str:
    """Our side of a record, with its Monte Carlo error."""
    error = (
        f"<br><small>±{digits.show(record.error, error=record.error)}</small>"
        if record.error
        else ""
    )
    return (NO_VALUE if has_no_value(record) else inline(record.shown)) + error


def signs(record: Record, letters: Mapping[str, str], word: bool = False) -> str:
    """A record's verdict, with the letter of its cause and its flags."""
    if not record.verdict:
        return ""
    flags = _flags(record, letters)
    return mark(record.verdict, word) + (f"<sup>{flags}</sup>" if flags else "")


def grid(
    heads: Key, columns: Key, records: Sequence[Record], letters: Mapping[str, str], name: str
) -> str:
    """Records in the rows and columns of their table: printed above, ours below.

    All the heads of a row share one cell, so that they stay in view together.
    """
    by_key = {record.key: record for record in records}
    columns = tuple(dict.fromkeys([*columns, *(key[-1] for key in by_key)]))
    keys = list(dict.fromkeys(key[:-1] for key in by_key))
    widths = [max(map(len, texts)) for texts in zip(heads, *keys, strict=True)]
    rows = []
    for key in keys:
        cells = [by_key.get((*key, column)) for column in columns]
        two_lines = any(record and record.printed for record in cells)
        rows.append(
            f'<th scope="row">{_row_heads(key, heads, widths)}</th>'
            + "".join(_grid_cell(record, letters, two_lines) for record in cells)
        )
    head = [_row_heads(heads, heads, widths), *map(inline, columns)]
    return scrolling(head, rows, "ll-grid", name)


def _row_heads(parts: Key, heads: Key, widths: Sequence[int]) -> str:
    """Heads side by side. A phone stacks them, and names each number, as in ``n = 50``."""
    if len(parts) == 1:
        return inline(parts[0])
    spans = []
    for part, head, width in zip(parts, heads, widths, strict=True):
        is_named = head and "$" not in head and digits.parse(part)
        named = f' data-name="{html.escape(head)}"' if is_named else ""
        spans.append(f'<span style="--chars:{width}"{named}>{inline(part)}</span>')
    return f'<div class="ll-heads">{" ".join(spans)}</div>'


def _grid_cell(record: Record | None, letters: Mapping[str, str], two_lines: bool) -> str:
    if record is None:
        return "<td></td>"
    hints = [record.verdict, record.note, record.problem]
    if record.reference is not None:
        hints.append(f"the larger, stored simulation gives {digits.show(record.reference)}")
    hint = html.escape("; ".join(filter(None, hints)))
    wordy = " ll-words" * (len(record.shown) > _LONGEST_UNWRAPPED)
    if not record.printed:  # ours stays on the lower line, where the key says that it is
        return f'<td class="ll-added{wordy}" title="{hint}">{"<br>" * two_lines}{ours(record)}</td>'
    return (
        f'<td class="ll-{record.verdict}{wordy}" title="{hint}"><span class="ll-printed">'
        f"{signs(record, letters)}&nbsp;{inline(record.printed)}</span><br>"
        f'<span class="ll-ours">{ours(record)}</span></td>'
    )


def ours_as_text(record: Record) -> str:
    """As `ours`, for the table writer."""
    error = f" ± {digits.show(record.error, error=record.error)}" if record.error else ""
    return (NO_VALUE if has_no_value(record) else record.shown) + error


def text_grid(
    caption: str, heads: Key, columns: Key, records: Sequence[Record], letters: Mapping[str, str]
) -> Table:
    """As `grid`, for the table writer: a row that the paper prints takes two lines."""
    by_key = {record.key: record for record in records}
    columns = tuple(dict.fromkeys([*columns, *(key[-1] for key in by_key)]))
    judged = any(record.printed for record in records)
    rows = [[*heads, *[""] * judged, *columns]]
    for key in dict.fromkeys(key[:-1] for key in by_key):
        cells, names = [by_key.get((*key, column)) for column in columns], list(key)
        if any(record and record.printed for record in cells):
            printed = (f"{r.printed} {signs_as_text(r, letters)}" if r else "" for r in cells)
            rows.append([*names, "printed", *map(str.strip, printed)])
            names = [""] * len(key)
        rows.append([*names, *["ours"] * judged, *(ours_as_text(r) if r else "" for r in cells)])
    key_line = [ERROR_KEY] * any(record.error for record in records)
    return Table(caption.removesuffix("."), rows, key_line, len(heads) + judged, has_markup=True)


def signs_as_text(record: Record, letters: Mapping[str, str]) -> str:
    """As `signs`, for the table writer."""
    return record.verdict and MARKS[record.verdict] + _flags(record, letters)


def _flags(record: Record, letters: Mapping[str, str]) -> str:
    return letters.get(record.cause, "") + "†" * record.borderline + "!" * bool(record.problem)


def plain_table(
    anchor: str,
    caption: str,
    heads: Sequence[str],
    cells: Mapping[Key, Result],
    texts: Mapping[Key, str],
) -> TableDisplay:
    """A table with no printed values, from ``{(*row, column): number, text or summary}``.

    ``texts`` are shown in place of some of the numbers, which the download keeps in full.
    """
    records = [judge(key, Cell("", "", ""), as_evidence(value)) for key, value in cells.items()]
    records = [replace(r, shown=texts.get(r.key, r.shown)) for r in records]
    rows = [[*r.key, r.shown if r.computed is None else r.computed, r.error] for r in records]
    columns = [*heads, "column", "value", "monte_carlo_error"]
    link = download(anchor, [columns, *rows])
    body = (
        f'<p class="ll-caption">{heading(anchor, "Our table", caption)}</p>'
        + notes([ERROR_KEY * any(record.error for record in records)], "ll-key")
        + grid(tuple(heads), (), records, {}, anchor)
        + notes([link])
    )
    text = "\n".join(f"{', '.join(r.key)}: {r.shown}" for r in records)
    table = text_grid(" ".join(caption.split()), tuple(heads), (), records, {})
    values = [dict(zip(columns, row, strict=True)) for row in rows]
    return TableDisplay(body, text, anchor, table, values)
