"""The numbers in the columns that have roles, with faults cited by line."""

import math

import numpy as np

from lifelib.arrays import Floats
from lifelib.io import dates
from lifelib.io.codes import Kind
from lifelib.io.names import unit_of
from lifelib.io.numbers import INFINITE, MISSING, decimal_mark, to_floats, to_number, without_sign
from lifelib.io.options import Options
from lifelib.io.status import Kinds
from lifelib.io.table import Column, Roles

_AGES = ["time", "lower", "upper", "previous", "start", "end", "entry", "cutoff"]
_AGES += ["truncation", "truncation_end"]
_NO_END = dict.fromkeys(MISSING, math.nan) | dict.fromkeys(INFINITE, math.inf)
_NO_START = dict.fromkeys([*MISSING, "-inf"], math.nan)
_OPEN_ENDS = {"lower": _NO_START, "previous": _NO_START, "entry": {"-inf": 0.0}}
_OPEN_ENDS |= dict.fromkeys(["upper", "end", "cutoff", "truncation", "truncation_end"], _NO_END)
_SIGNS = {"<": Kind.LEFT, "≤": Kind.LEFT, ">": Kind.RIGHT, "≥": Kind.RIGHT}


class Values:
    """The numbers for each role, with NaN for an end that is left open.

    ``signs`` is the kind of each time by its sign (<, > or +), or None if no time has one. ``mark``
    is the file's decimal mark, to which the numbers in the ``others`` columns also bear witness.
    """

    def __init__(self, roles: Roles, others: list[Column], options: Options) -> None:
        counts = ["count", "inspected", "failed", *["censored"] * ("failed" in roles)]
        columns = {role: roles[role] for role in (*_AGES, *counts) if role in roles}
        self.numbers: dict[str, Floats] = {}
        self.signs: Kinds | None = None
        if has_dates := "start" in roles and dates.holds_dates(roles["start"]):
            dated = {r: c for r, c in columns.items() if r == "end" or dates.holds_dates(c)}
            self.numbers = dates.ages_from_dates(dated, options)
            columns = {role: columns[role] for role in columns if role not in dated}
        elif options.as_of:
            raise ValueError("--as-of is for a file with dates, given as --start and --end")
        if "time" in columns:
            columns["time"], self.signs = _unsigned(columns["time"], options)
        _require_one_unit([column for role, column in columns.items() if role in _AGES])

        # A stress of 105 casts no doubt on a time of 1.234.
        others = [c for c in others if any("." in cell or "," in cell for _, cell in c.examples)]
        cells = [example for c in [*columns.values(), *others] for example in c.examples]
        self.mark = decimal_mark(cells, options.decimal, options.notes)
        clocked = [r for r in columns if r in _AGES and dates.holds_durations(columns[r])]
        if options.unit and not (has_dates or clocked):
            raise ValueError("--unit is for ages given as dates or as h:mm, and there are none")
        for role, column in columns.items():
            ends = _OPEN_ENDS.get(role, {})
            left_open = {c: ends[c.casefold()] for _, c in column.examples if c.casefold() in ends}
            if role in clocked:
                self.numbers[role] = dates.ages_from_durations(column, left_open, options)
                continue
            for line, cell in column.examples:
                if cell not in left_open:
                    to_number(cell, self.mark, line, role)
            self.numbers[role] = to_floats(column.cells, self.mark, left_open)


def _unsigned(column: Column, options: Options) -> tuple[Column, Kinds | None]:
    text = "\0".join([*(cell for _, cell in column.examples), ""])
    if not any(sign in text for sign in (*_SIGNS, "+\0")):
        return column, None
    kinds = [
        _SIGNS.get(cell[:1], Kind.RIGHT if cell.endswith("+") else Kind.FAILED)
        for cell in column.cells
    ]
    said = ["followed by + is right-censored"] * ("+\0" in text)
    said += [f"after {s} is {k.name.lower()}-censored" for s, k in _SIGNS.items() if s in text]
    options.notes.extend(f"A time {words}." for words in said)
    cells = [
        cell if kind is Kind.FAILED else without_sign(cell) or cell
        for cell, kind in zip(column.cells, kinds, strict=True)
    ]
    bare = Column(column.name, column.number, cells, column.lines)
    bare.examples = [(line, without_sign(cell) or cell) for line, cell in column.examples]
    return bare, np.array(kinds, dtype=np.int8)


def _require_one_unit(ages: list[Column]) -> None:
    units = {unit: column for column in ages if (unit := unit_of(column.name))}
    if len(units) > 1:
        (unit, column), (other_unit, other), *_ = units.items()
        raise ValueError(f"{column} is in {unit} and {other} in {other_unit}: use one unit")
