"""A table as LaTeX floats that fit a page of the standard article class."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from anyascii import anyascii

from lifelib.tables.maths import marked_up, visible
from lifelib.tables.tex import LONGEST_WORD, escape

Rows = Sequence[Sequence[str]]


class _Size(NamedTuple):
    scale: float  # of the width of text
    gap: float  # between columns
    command: str


_SIZES = [
    _Size(1, 12, ""),
    _Size(0.805, 5, r"\scriptsize\setlength{\tabcolsep}{2.5pt}"),
    _Size(0.805, 3, r"\scriptsize\setlength{\tabcolsep}{1.5pt}"),
]
_NUMBER = re.compile(r"(-?[\d.]+|-?inf)(?:e([-+]?\d+))?")
_AMOUNT = re.compile(r"(\S+)(?: ± (\S+)| \((\S+)\))?( .*)?")  # with its error, and any words
_LABEL = re.compile(r"[A-Za-z0-9:._/-]*")
# Lengths are in points, in that class's type of 10 points.
_PAGE_WIDTH, _PAGE_HEIGHT = 345, 550
_LINE, _NOTE_LINE, _MARGINS = 12, 9.5, 50  # the last is the room around the rules and the caption
_LETTERS = [
    (".,il", 2.8),
    (" -fj", 3.4),
    ("()rst", 4),
    ("0123456789acegoz", 5),
    ("bdhknpquvxy", 5.6),
]
_LETTERS += [("I", 3.7), ("ABCS", 7.5), ("MW", 10.3)]
_WIDE_LETTER, _MINUS, _POWER = 8.4, 7.8, 40
_WIDEST_COLUMN, _WIDEST_OF_SEVERAL = 130, 110  # a wider column is wrapped
_WIDEST_JUSTIFIED = 55  # a caption with a wider word is set ragged
_MOST_LINES = 34  # of rows in one float


class _Layout(NamedTuple):
    widths: list[float]  # of the columns
    wrapped: list[bool]
    stubs: int
    size: _Size
    has_markup: bool

    @staticmethod
    def of(rows: Rows, stubs: int, has_markup: bool) -> "_Layout":
        shown = [list(map(visible, row)) for row in rows] if has_markup else rows
        widths = [max(map(_width, column)) for column in zip(*shown, strict=True)]
        several = sum(width > _WIDEST_COLUMN for width in widths) > 1
        limit = _WIDEST_OF_SEVERAL if several else _WIDEST_COLUMN
        wrapped, widths = [w > limit for w in widths], [min(w, limit) for w in widths]
        size = next((size for size in _SIZES if _fits(widths, size)), _SIZES[1])
        return _Layout(widths, wrapped, stubs, size, has_markup)

    @property
    def escape(self) -> Callable[..., str]:
        return marked_up if self.has_markup else escape

    def lines(self, row: Sequence[str]) -> int:
        shown = map(visible, row) if self.has_markup else row
        return max(map(_lines, shown, self.widths))

    def cell(self, text: str, column: int) -> str:
        if not self.wrapped[column]:
            return _cell(text, self.escape)
        width, words = self.widths[column] * self.size.scale, self.escape(text, LONGEST_WORD // 2)
        return rf"\parbox[t]{{{width:g}pt}}{{\raggedright {words}\strut}}"


def floats(
    title: str, rows: Rows, notes: Sequence[str], stubs: int, has_markup: bool, label: str
) -> str:
    """One ``table`` environment, or several if the rows or the columns overflow a page."""
    if not _LABEL.fullmatch(label):
        raise ValueError(f"a label may hold only ASCII letters, digits and :._/-, not {label!r}")
    layout = _Layout.of(rows, stubs, has_markup)
    blocks = [
        ([rows[0], *run], columns)
        for columns in _column_groups(layout)
        for run in _row_groups(rows[1:], layout)
    ]
    captions = [title] + [f"{title.partition('. ')[0]} (continued)"] * (len(blocks) - 1)
    parts = [
        _opening(caption, label * (n == 0), *block, layout)
        for n, (caption, block) in enumerate(zip(captions, blocks, strict=True))
    ]
    after = ""
    if text := " ".join(note + "." * note[-1:].isalnum() for note in notes):
        note = rf"\footnotesize\raggedright {layout.escape(text)}"
        lines = _lines(captions[-1], _PAGE_WIDTH) + sum(map(layout.lines, blocks[-1][0]))
        height = _LINE * lines + _NOTE_LINE * _lines(text, _PAGE_WIDTH) + _MARGINS
        if height <= _PAGE_HEIGHT:
            parts[-1] += rf"\par\smallskip\parbox{{\linewidth}}{{{note}}}" + "\n"
        else:
            after = f"\n{{{note}\\par}}\n"
    return "\n".join(part + "\\end{table}\n" for part in parts) + after


def _width(text: str) -> float:
    """A little more than the width of a cell in Computer Modern."""
    words = text.replace("−", "-").split(" ")
    return sum(map(_word_width, words)) + _letter_width(" ") * (len(words) - 1)


def _word_width(word: str) -> float:
    signs = 0.0
    if number := _NUMBER.fullmatch(word.strip("()")):
        signs = _MINUS * number[1].startswith("-") + _POWER * bool(number[2])
        word = word.replace(number[0], number[1].lstrip("-"))
    return signs + sum(map(_letter_width, anyascii(word.replace("±", "+"))))


def _letter_width(letter: str) -> float:
    return next((width for letters, width in _LETTERS if letter in letters), _WIDE_LETTER)


def _fits(widths: Sequence[float], size: _Size) -> bool:
    return size.scale * sum(widths) + size.gap * len(widths) <= _PAGE_WIDTH


def _lines(text: str, width: float) -> int:
    return 1 + round(_width(text) / width + 0.5) if _width(text) > width else 1


def _column_groups(layout: _Layout) -> list[list[int]]:
    """The columns of each float, led by the rows' names: as few groups as fit, of even length."""
    stubs, columns = list(range(layout.stubs)), range(layout.stubs, len(layout.widths))
    groups = [stubs]
    for count in range(1, len(columns) + 1):
        step = -(-len(columns) // count)
        groups = [[*stubs, *columns[n : n + step]] for n in range(0, len(columns), step)]
        if all(_fits([layout.widths[n] for n in group], layout.size) for group in groups):
            break
    return groups


def _row_groups(rows: Rows, layout: _Layout) -> list[list[Sequence[str]]]:
    groups: list[list[Sequence[str]]] = [[]]
    for row in rows:
        if groups[-1] and sum(map(layout.lines, [*groups[-1], row])) > _MOST_LINES:
            groups.append([])
        groups[-1].append(row)
    return groups


def _opening(title: str, label: str, rows: Rows, columns: Sequence[int], layout: _Layout) -> str:
    """A float, up to its notes."""
    head, *body = (" & ".join(layout.cell(row[n], n) for n in columns) + r" \\" for row in rows)
    words = layout.escape(title)
    caption = rf"\caption{{{words}.}}"
    longest = max(map(_width, title.split(" ")))
    if longest > _WIDEST_JUSTIFIED and _width(title) > _PAGE_WIDTH / 2:
        # Long words leave gaps in justified lines. The list of tables gets the first sentence.
        short = layout.escape(title.partition(". ")[0])
        short = f"{{{short}}}" if layout.has_markup else short  # a formula may hold a bracket
        caption = rf"\caption[{short}]{{\raggedright {words}.}}"
    alignment = "".join("l" if n < layout.stubs else "r" for n in columns)
    lines = [
        r"\begin{table}[htbp]",
        r"\centering" + layout.size.command,
        caption + (label and rf"\label{{{label}}}") + r"\medskip",
        rf"\begin{{tabular}}{{{alignment}}}",
        *(r"\hline", head, r"\hline", *body, r"\hline"),
        r"\end{tabular}",
    ]
    return "\n".join([*lines, ""])


def _cell(cell: str, as_text: Callable[[str], str]) -> str:
    amount = _AMOUNT.fullmatch(cell)
    if not amount or not (value := _number(amount[1])):
        return "--" if cell == "-" else as_text(cell)
    if error := _number(amount[2] or amount[3] or ""):
        return (
            value + (rf" $\pm$ {error}" if amount[2] else f" ({error})") + as_text(amount[4] or "")
        )
    return value + as_text(cell[amount.end(1) :])


def _number(text: str) -> str:
    """A number in maths; empty if the text is not one."""
    if not (number := _NUMBER.fullmatch(text.replace("−", "-"))):
        return ""
    power = rf"\times10^{{{int(number[2])}}}" if number[2] else ""
    digits = number[1].replace("inf", r"\infty")
    return f"${digits}{power}$"
