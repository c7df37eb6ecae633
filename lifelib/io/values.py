"""The numbers in the columns that have roles, with faults cited by line."""

import math
from collections.abc import Iterable

import numpy as np

from lifelib.io import dates
from lifelib.io.codes import Kind
from lifelib.io.names import unit_of
from lifelib.io.numbers import (
    INFINITE,
    MISSING,
    decimal_mark,
    is_float,
    to_number,
    without_sign,
)
from lifelib.io.options import Job
from lifelib.io.status import Kinds
from lifelib.io.table import Column, Roles, Stored, Table, quote
from lifelib.samples.columns import Floats

_AGES = ["time", "lower", "upper", "previous", "start", "end", "entry", "cutoff"]
_AGES += ["truncation", "truncation_end"]
_NO_END = dict.fromkeys(MISSING, math.nan) | dict.fromkeys(INFINITE, math.inf)
_NO_START = dict.fromkeys([*MISSING, "-inf"], math.nan)
_OPEN_ENDS = {"lower": _NO_START, "previous": _NO_START, "entry": {"-inf": 0.0}}
_OPEN_ENDS |= dict.fromkeys(["upper", "end", "cutoff", "truncation", "truncation_end"], _NO_END)
_SIGNS = {"<": Kind.LEFT, "≤": Kind.LEFT, ">": Kind.RIGHT, "≥": Kind.RIGHT}
_ONES = str.maketrans("023456789", "111111111")


class Values:
    """The numbers for each role, with NaN for an end that is left open.

    ``signs`` is the kind of each time by its sign (<, > or +), or None if no time has one. ``mark``
    is the file's decimal mark, to which the numbers in the ``others`` columns also bear witness.
    """

    def __init__(self, table: Table, roles: Roles, job: Job, others: Iterable[Column]) -> None:
        self._table, self._job = table, job
        counts = ["count", "inspected", "failed", *["censored"] * ("failed" in roles)]
        columns = {role: roles[role] for role in (*_AGES, *counts) if role in roles}
        self.numbers: dict[str, Floats] = {}
        self.signs: Kinds | None = None
        self._converted = "start" in roles and dates.holds_dates(roles["start"])
        if self._converted:
            dated = {r: c for r, c in columns.items() if r == "end" or dates.holds_dates(c)}
            self.numbers = dates.ages_from_dates(table, dated, job)
            columns = {role: columns[role] for role in columns if role not in dated}
        elif job.as_of:
            raise ValueError("--as-of is for a file with dates, given as --start and --end")
        if "time" in columns:
            columns["time"] = self._unsigned(columns["time"])
        _require_one_unit([column for role, column in columns.items() if role in _AGES])

        examples = {role: _examples(column) for role, column in columns.items()}
        cited = [(table.lines[i], columns[r].cells[i]) for r in columns for i in examples[r]]
        for column in others:
            shown = [(table.lines[i], column.cells[i]) for i in _examples(column)]
            # A stress of 105 casts no doubt on a time of 1.234.
            cited += shown * any("." in cell or "," in cell for _, cell in shown)
        self.mark = decimal_mark(cited, job)
        for role, column in columns.items():
            self.numbers[role] = self._read(role, column, [column.cells[i] for i in examples[role]])
        if job.unit and not self._converted:
            raise ValueError("--unit is for ages given as dates or as h:mm, and there are none")

    def _unsigned(self, column: Column) -> Column:
        text = "\0".join([*column.cells, ""])
        if not any(sign in text for sign in (*_SIGNS, "+\0")):
            return column
        kinds = [
            _SIGNS.get(cell[:1], Kind.RIGHT if cell.endswith("+") else Kind.FAILED)
            for cell in column.cells
        ]
        self.signs = np.array(kinds, dtype=np.int8)
        said = ["followed by + is right-censored"] * ("+\0" in text)
        said += [f"after {s} is {k.name.lower()}-censored" for s, k in _SIGNS.items() if s in text]
        self._job.notes.extend(f"A time {words}." for words in said)
        cells = [
            cell if kind is Kind.FAILED else without_sign(cell) or cell
            for cell, kind in zip(column.cells, kinds, strict=True)
        ]
        return Column(column.name, column.number, cells)

    def _read(self, role: str, column: Column, examples: list[str]) -> Floats:
        if self.mark == "." and all(map(is_float, examples)):
            return np.fromiter(map(float, column.cells), float, len(column.cells))
        open_ends, rows = (
            _OPEN_ENDS.get(role, {}),
            zip(self._table.lines, column.cells, strict=True),
        )
        convert = to_number
        if role in _AGES and any(map(dates.is_duration, examples)):
            first = next(filter(dates.is_duration, examples))
            is_short = unit_of(column.name) in ("minutes", "seconds") and ":" not in column.name
            if is_short and first.count(":") == 1:
                raise ValueError(
                    f"in {column}, {quote(first)} may be hours and minutes or minutes and seconds: "
                    "write (h:mm) or (mm:ss) in the header"
                )
            unit = dates.require_unit(f"{column} holds hours and minutes", "hours", self._job)
            age = dates.duration(first, column.name) / unit
            self._job.notes.append(f"In {column}, {quote(first)} is {age:g} {self._job.unit}.")
            self._converted = True

            def convert(text: str, mark: str, line: int, role: str) -> float:
                if not dates.is_duration(text) and text != "0":
                    raise ValueError(f"line {line}: {role} {quote(text)} is not of the form h:mm")
                return dates.duration(text, column.name) / unit

        return np.array(
            [
                open_ends[key] if (key := cell.casefold()) in open_ends
                else convert(cell, self.mark, line, role)
                for line, cell in rows
            ]
        )  # fmt: skip


def _examples(column: Column) -> list[int]:
    """The first row with each pattern of digits and marks. The others can show nothing new."""
    # A leading zero matters, since 0,123 has no thousands.
    text = "\0".join(["", *("1" if type(cell) is Stored else cell for cell in column.cells)])
    patterns = text.replace("\0" + "0", "\0o").translate(_ONES).split("\0")[1:]
    rows = range(len(patterns))
    return sorted(dict(zip(reversed(patterns), reversed(rows), strict=True)).values())


def _require_one_unit(ages: list[Column]) -> None:
    units = {unit: column for column in ages if (unit := unit_of(column.name))}
    if len(units) > 1:
        (unit, column), (other_unit, other), *_ = units.items()
        raise ValueError(f"{column} is in {unit} and {other} in {other_unit}: use one unit")
