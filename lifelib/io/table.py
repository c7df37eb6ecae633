"""What the stages of reading pass to each other, and the limits on it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from lifelib.io.names import plain
from lifelib.io.options import Job as Job  # check files use it from here

MAX_FILE_BYTES = 32 * 2**20
MAX_UNPACKED_BYTES = 128 * 2**20
MAX_ROWS = 1_000_000
MAX_COLUMNS = 16_384
MAX_CELLS = 10_000_000
MAX_TITLE_LINES = 200
_LONGEST_QUOTE = 50


class Row(NamedTuple):
    """The cells of one line of a file, which is numbered from 1."""

    line: int
    cells: list[str]


class Stored(str):
    """A number from a workbook or an option, so that its decimal mark is not in doubt."""


class Column:
    """The cells under one name, with what the stages repeatedly ask about them."""

    def __init__(self, name: str, number: int, cells: list[str]) -> None:
        self.name, self.number, self.cells = name, number, cells

    @cached_property
    def distinct(self) -> list[str]:
        """The different cells, in the order in which they first appear."""
        return list(dict.fromkeys(self.cells))

    def take(self, rows: list[int]) -> "Column":
        """The column with these rows alone."""
        return Column(self.name, self.number, [self.cells[row] for row in rows])

    def __str__(self) -> str:
        return f"column {quote(self.name) if self.name else self.number}"


@dataclass
class Table:
    """Columns of text, and the line of each row. A column with no header has an empty name."""

    columns: list[Column]
    lines: list[int]
    is_list: bool = False

    @staticmethod
    def of(names: list[str], rows: list[Row]) -> "Table":
        """From rows that have one cell for each name."""
        columns = [Column(n, i + 1, [row.cells[i] for row in rows]) for i, n in enumerate(names)]
        return Table(columns, [row.line for row in rows])

    def line_of(self, column: Column, cell: str) -> int:
        """The first line on which a column has this cell."""
        return self.lines[column.cells.index(cell)]

    def __str__(self) -> str:
        return listing([quote(c.name) if c.name else str(c.number) for c in self.columns], most=20)

    def _matches(self, wanted: str) -> list[Column]:
        for same in (str, str.casefold, plain):
            if found := [c for c in self.columns if same(c.name) == same(wanted) != ""]:
                return found
        return [c for c in self.columns if wanted.isdecimal() and c.number == int(wanted)]

    def has(self, wanted: str) -> bool:
        return bool(self._matches(wanted))

    def find(self, wanted: str, option: str) -> Column:
        """The column with this name, or else with this number."""
        found = self._matches(wanted)
        if len(found) > 1:
            raise ValueError(f"{option}: several columns are called {wanted!r}; give a number")
        if not found:
            raise ValueError(f"{option}: there is no column {wanted!r}; the columns are {self}")
        return found[0]

    def reference(self, column: Column) -> str:
        """How an option names a column: by its name, if that is fit to type and finds it."""
        name = column.name
        is_fit = len(name) <= _LONGEST_QUOTE and name.isprintable() and not name.isdecimal()
        return name if is_fit and self._matches(name) == [column] else str(column.number)


Roles = dict[str, Column]


def quote(text: str) -> str:
    """A piece of the file, short and safe enough for a message."""
    return repr(text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 3] + "...")


def listing(items: list[str], most: int = 8) -> str:
    """The first few items, and how many more there are."""
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest


def limit(size: int, most: int, what: str) -> None:
    """Refuse input that is past a limit."""
    if size > most:
        raise ValueError(f"more than {most:,} {what}, which is the limit")
