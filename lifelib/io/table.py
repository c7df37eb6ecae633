"""What the stages of reading pass to each other, and the limits on it."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from lifelib.io.names import plain

MAX_FILE_BYTES = 32 * 2**20
MAX_UNPACKED_BYTES = 128 * 2**20
MAX_ROWS = 1_000_000
MAX_COLUMNS = 16_384
MAX_CELLS = 10_000_000
MAX_TITLE_LINES = 200
_LONGEST_QUOTE = 50
_ONES = str.maketrans("023456789", "111111111")
_SHEET_ERROR = re.compile(r"#\S+[!?]|#{3,}|#NV|#N/[BD]|Err:\d+")  # in any language, as #¡REF! is


class Row(NamedTuple):
    """The cells of one line of a file, which is numbered from 1."""

    line: int
    cells: list[str]


class Stored(str):
    """A number from a workbook or an option, so that its decimal mark is not in doubt."""


class Unsaved(str):
    """A workbook's formula that has no saved result."""


class Column:
    """The cells under one name, with the line of each."""

    def __init__(self, name: str, number: int, cells: list[str], lines: list[int]) -> None:
        self.name, self.number, self.cells, self.lines = name, number, cells, lines

    @cached_property
    def distinct(self) -> list[str]:
        """The different cells, in the order in which they first appear."""
        return list(dict.fromkeys(self.cells))

    @cached_property
    def examples(self) -> list[tuple[int, str]]:
        """The first line and cell with each pattern of digits and marks: 12.5 stands for 37.1."""
        marked = self.cells
        if Stored in set(map(type, marked)):
            marked = [f"\1{cell}" if type(cell) is Stored else cell for cell in marked]
        text = "\0".join(["", *marked]).replace("\0" + "0", "\0o")  # 0,123 has no thousands
        patterns = text.translate(_ONES).split("\0")[1:]
        first = dict(zip(reversed(patterns), reversed(range(len(patterns))), strict=True))
        return [(self.lines[row], self.cells[row]) for row in sorted(first.values())]

    def line_of(self, cell: str) -> int:
        """The first line that has this cell."""
        return self.lines[self.cells.index(cell)]

    def require_no_error(self) -> None:
        """Refuse what a spreadsheet shows in place of a value."""
        for line, cell in self.examples:
            if type(cell) is Unsaved:
                fault = "a formula with no saved result: open the workbook and save it"
            elif _SHEET_ERROR.fullmatch(cell):
                fault = "a spreadsheet's error: correct it"
            else:
                continue
            raise ValueError(f"line {line}: {quote(cell)} in {self} is {fault}")

    def __str__(self) -> str:
        return f"column {quote(self.name) if self.name else self.number}"


@dataclass
class Table:
    """Columns of text, and the line of each row. A column with no header has an empty name.

    A list of times is one column. Rows of numbers that ``may_be_list`` are columns until the user
    says otherwise.
    """

    columns: list[Column]
    lines: list[int]
    is_list: bool = False
    may_be_list: bool = False

    @staticmethod
    def of(names: list[str], rows: list[Row]) -> "Table":
        """From rows that have one cell for each name."""
        lines = [row.line for row in rows]
        cells = ([row.cells[place] for row in rows] for place in range(len(names)))
        return Table([Column(n, i, next(cells), lines) for i, n in enumerate(names, 1)], lines)

    def take(self, rows: list[int]) -> "Table":
        """The table with these rows alone."""
        lines = [self.lines[row] for row in rows]
        columns = [
            Column(c.name, c.number, [c.cells[row] for row in rows], lines) for c in self.columns
        ]
        return replace(self, columns=columns, lines=lines)

    def matches(self, wanted: str) -> list[Column]:
        """The columns with this name, or else the one with this number."""
        for same in (str, str.casefold, plain):
            if found := [c for c in self.columns if same(c.name) == same(wanted) != ""]:
                return found
        return [c for c in self.columns if wanted.isdecimal() and c.number == int(wanted)]

    def find(self, wanted: str, option: str) -> Column:
        """The one column that matches."""
        found = self.matches(wanted)
        if len(found) > 1:
            raise ValueError(f"{option}: several columns are called {wanted!r}; give a number")
        if not found:
            names = listing([quote(c.name) if c.name else str(c.number) for c in self.columns], 20)
            raise ValueError(f"{option}: there is no column {wanted!r}; the columns are {names}")
        return found[0]


Roles = dict[str, Column]


def quote(text: str) -> str:
    """A piece of the file, short and safe enough for a message."""
    return repr(text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 3] + "...")


def listing(items: list[str], most: int = 8) -> str:
    """The first few items, and how many more there are."""
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest


class PastLimit(ValueError):
    """The input is too large, whatever else may be wrong with it."""


def limit(size: int, most: int, what: str) -> None:
    """Refuse input that is past a limit."""
    if size > most:
        raise PastLimit(f"more than {most:,} {what}, which is the limit")
