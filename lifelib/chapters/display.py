"""HTML for tables and figures that reads the same in the book and in JupyterLab."""

import base64
import copy
import html
import re
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Self

from lifelib.output import encodable
from lifelib.tables import Listing, Records, Rich, Table, inline
from lifelib.verdicts import digits
from lifelib.verdicts.ledger import Key
from lifelib.verdicts.records import Record

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MARKS = {"reproduced": "✓", "close": "≈", "differs": "✗", "unverifiable": "?"}
STYLE = f"<style>{Path(__file__).with_name('ledger.css').read_text(encoding='utf-8')}</style>"
ERROR_KEY = "± gives the Monte Carlo standard error of a value that we simulated."
NO_VALUE = "no value"
"""What a table shows for a quantity that does not exist."""
_DPI = 130
_LONGEST_UNWRAPPED = 24  # characters of a grid's cell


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


class TableDisplay(Display, Listing):
    """One of the book's tables: a `Display`, with its caption and its key, that also exports.

    `Paper.table` gives one. Its LaTeX has the printed values above ours, and its CSV has a row for
    each cell.
    """

    def __init__(self, body: str, text: str, anchor: str, table: Table, records: Records) -> None:
        Display.__init__(self, body, text, anchor)
        Listing.__init__(self, table, records)


class Picture(Display):
    """A figure with its anchor, caption and alternative text."""

    def __init__(self, anchor: str, name: str, caption: str, alt: str, figure: "Figure") -> None:
        from lifelib.plot.png import as_png

        self.png, self.figure = as_png(figure, _DPI), figure
        if figure.canvas.manager is not None:  # else pyplot would show it a second time
            from matplotlib import pyplot

            pyplot.close(figure)
        image = image_tag(figure, self.png, alt)
        name = name or "Our figure"
        legend = f"<figcaption>{heading(anchor, name, caption)}</figcaption>"
        super().__init__(f"<figure>{image}{legend}</figure>", f"{name}. {caption}", anchor)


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


def value_anchor(table: str, item: str, label: str) -> str:
    """The anchor of one value or claim, from that of its table. It outlives a change of order."""
    return f"{table}-{zlib.crc32(f'{item} {label}'.encode()):08x}"


def anchored(cell: Rich, table: str, record: Record) -> Rich:
    """The cell of a record, with its anchor if it is printed and its table has one."""
    named = {"id": value_anchor(table, record.item, record.label)}
    return Rich(cell, cell.html, {**cell.attributes, **named}) if table and record.printed else cell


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


def linked(text: str, address: str) -> Rich:
    """A cell that a page shows as a link."""
    return Rich(text, f'<a href="{address}">{inline(text)}</a>')


def scrolling(table: Table, kind: str, name: str) -> str:
    """A table that scrolls under its heads when it is too large. ``kind`` is its style's class."""
    return (
        f'<div class="ll-scroll" tabindex="0" role="region" aria-label="{html.escape(name)}">'
        f"{table.element(kind)}</div>"
    )


def has_no_value(record: Record) -> bool:
    """Whether a record is of a quantity that does not exist."""
    return record.computed is None and record.shown == "none"


def ours(record: Record) -> Rich:
    """Our side of a record, with its Monte Carlo error."""
    value = NO_VALUE if has_no_value(record) else record.shown
    if not record.error:
        return Rich(value, inline(value))
    error = digits.show(record.error, error=record.error)
    return Rich(f"{value} ± {error}", f"{inline(value)}<br><small>±{error}</small>")


def signs(record: Record, letters: Mapping[str, str], word: bool = False) -> Rich:
    """A record's verdict, with the letter of its cause and its flags."""
    if not record.verdict:
        return Rich("")
    flags = letters.get(record.cause, "") + "†" * record.borderline + "!" * bool(record.problem)
    raised = f"<sup>{flags}</sup>" if flags else ""
    return Rich(MARKS[record.verdict] + flags, mark(record.verdict, word) + raised)


def grid(
    heads: Key,
    columns: Key,
    records: Sequence[Record],
    letters: Mapping[str, str],
    anchor: str = "",
) -> Table:
    """Records in the rows and columns of their table, for a page: printed above, ours below.

    All the heads of a row share one cell, so that they stay in view together.
    """
    columns, arranged = _arranged(columns, records)
    widths = [max(map(len, texts)) for texts in zip(heads, *arranged, strict=True)]
    rows = [[_row_heads(heads, heads, widths), *columns]]
    for key, cells in arranged.items():
        two_lines = any(record and record.printed for record in cells)
        shown = (anchored(_grid_cell(r, letters, two_lines), anchor, r) if r else "" for r in cells)
        rows.append([_row_heads(key, heads, widths), *shown])
    return Table("", rows, has_markup=True)


def paper_grid(
    heads: Key, columns: Key, records: Sequence[Record], letters: Mapping[str, str]
) -> Table:
    """As `grid`, for LaTeX: each head has a column, and the printed values a row above ours."""
    columns, arranged = _arranged(columns, records)
    judged = any(record.printed for record in records)
    rows = [[*heads, *[""] * judged, *columns]]
    for key, cells in arranged.items():
        names = list(key)
        if any(record and record.printed for record in cells):
            printed = (f"{r.printed} {signs(r, letters)}" if r else "" for r in cells)
            rows.append([*names, "printed", *map(str.strip, printed)])
            names = [""] * len(key)
        rows.append([*names, *["ours"] * judged, *(ours(r) if r else "" for r in cells)])
    key_line = [ERROR_KEY] * any(record.error for record in records)
    return Table("", rows, key_line, len(heads) + judged, has_markup=True)


def _arranged(
    columns: Key, records: Sequence[Record]
) -> tuple[Key, dict[Key, list[Record | None]]]:
    """The columns, with any that only the records name, and each row's record in each."""
    by_key = {record.key: record for record in records}
    columns = tuple(dict.fromkeys([*columns, *(key[-1] for key in by_key)]))
    rows = dict.fromkeys(key[:-1] for key in by_key)
    return columns, {row: [by_key.get((*row, column)) for column in columns] for row in rows}


def _row_heads(parts: Key, heads: Key, widths: Sequence[int]) -> str:
    """Heads side by side. A phone stacks them, and names each number, as in ``n = 50``."""
    if len(parts) == 1:
        return parts[0]
    spans = []
    for part, head, width in zip(parts, heads, widths, strict=True):
        is_named = head and "$" not in head and digits.parse(part)
        named = f' data-name="{html.escape(head)}"' if is_named else ""
        spans.append(f'<span style="--chars:{width}"{named}>{inline(part)}</span>')
    return Rich(" ".join(parts), f'<div class="ll-heads">{" ".join(spans)}</div>')


def _grid_cell(record: Record, letters: Mapping[str, str], two_lines: bool) -> Rich:
    hints = [record.verdict, record.note, record.problem]
    if record.reference is not None:
        hints.append(f"the larger, stored simulation gives {digits.show(record.reference)}")
    value, verdict = ours(record), signs(record, letters)
    if record.printed:
        text, kind = f"{verdict} {record.printed} {value}", record.verdict
        shown = (
            f'<span class="ll-printed">{verdict.html}&nbsp;{inline(record.printed)}</span><br>'
            f'<span class="ll-ours">{value.html}</span>'
        )
    else:  # ours stays on the lower line, where the key says that it is
        text, kind, shown = value, "added", "<br>" * two_lines + value.html
    wordy = " ll-words" * (len(record.shown) > _LONGEST_UNWRAPPED)
    return Rich(
        text, shown, {"class": f"ll-{kind}{wordy}", "title": "; ".join(filter(None, hints))}
    )
