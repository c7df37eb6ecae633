"""Columns that describe the units, such as a group or a stress, and are no lifetimes."""

import re
import unicodedata
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from lifelib.io.numbers import MISSING, is_number, to_floats, to_number
from lifelib.io.options import Options
from lifelib.io.table import Column, Stored, Table, listing, quote

Covariates = dict[str, NDArray[np.float64] | NDArray[np.object_]]

LONGEST_LEVEL = 100  # characters
_EXACT_DIGITS = 15  # a longer whole number is a serial code, which a double would round
_FEW_VALUES = 20  # a column with more holds measurements, however they are spelt


def find_covariates(table: Table, options: Options) -> dict[str, Column]:
    """The columns that the user asked for, by the name given."""
    if table.is_list and options.covariates:
        raise ValueError("the file is a plain list of times, with no column for a covariate")
    return {wanted: table.find(wanted, "covariate") for wanted in options.covariates}


def missing_cells(column: Column) -> set[str]:
    """The cells that give no value. "None" may be a treatment, and "-" a test beside "+"."""
    words = set() if _is_mostly_numbers(column) else {"none", *"-–" * ("+" in column.distinct)}
    return {cell for cell in column.distinct if cell.casefold() in MISSING - words}


def is_numeric_covariate(column: Column, kind: type | None) -> bool:
    """Whether a column is to be read as numbers, and not as labels."""
    return kind is float or (kind is None and _is_mostly_numbers(column))


def _is_mostly_numbers(column: Column) -> bool:
    tally = Counter(column.cells)
    present = [cell for cell in tally if cell.casefold() not in MISSING]
    if any(cell.isdecimal() and len(cell) > _EXACT_DIGITS for cell in present):
        return False
    return 2 * sum(tally[c] for c in present if is_number(c)) >= sum(tally[c] for c in present)


def read_covariates(columns: dict[str, Column], mark: str, options: Options) -> Covariates:
    """Each column's values, as floats or as strings, under its name if it was given by number."""
    found: Covariates = {}
    for wanted, column in columns.items():
        name = column.name if wanted.isdecimal() and column.name else wanted
        kind = options.covariates[wanted]
        column.require_no_error()
        if missing := missing_cells(column):
            cell = min(missing, key=column.line_of)
            raise ValueError(
                f"line {column.line_of(cell)}: the value in {column} is missing"
                + f" ({quote(cell)})" * bool(cell)
                + ". Fill it in, or leave such rows out with --drop-missing"
            )
        if is_numeric_covariate(column, kind) or _are_plain_numbers(column, mark):
            found[name] = _numbers(column, mark, kind)
            holds = f"numbers from {found[name].min():g} to {found[name].max():g}"
        else:
            level_of = _levels(column)
            found[name] = np.array([level_of[cell] for cell in column.cells], dtype=object)
            holds = f"the levels {listing([quote(v) for v in sorted(set(level_of.values()))])}"
        found[name].flags.writeable = False
        options.notes.append(f"The covariate in {column} has {holds}.")
    return found


def _are_plain_numbers(column: Column, mark: str) -> bool:
    """Whether labels lose nothing as numbers, as 85 and 0.5 do not, and 007 and 1.10 would."""
    pattern = re.compile(rf"-?(?:0|[1-9]\d{{0,14}})(?:[{mark}](?:0|\d{{0,5}}[1-9]))?")
    return all(type(cell) is Stored or pattern.fullmatch(cell) for cell in column.distinct)


def _numbers(column: Column, mark: str, kind: type | None) -> NDArray[np.float64]:
    if kind is None:
        _require_no_labels(column)
    for line, cell in column.examples:
        to_number(cell, mark, line, f"in {column},")
    values = to_floats(column.cells, mark) + 0.0  # with no negative zero
    for row in np.flatnonzero(np.isinf(values)):
        raise ValueError(f"line {column.lines[row]}: the number in {column} is too large")
    return values


def _require_no_labels(column: Column) -> None:
    """Refuse 3a among numbers, and 1.10 beside 1.1, unless the user has said what they are."""
    few = column.distinct if len(column.distinct) <= _FEW_VALUES else []
    for line, cell in [*column.examples, *((column.line_of(cell), cell) for cell in few)]:
        if not is_number(cell):
            problem = f"is not a number, though most of {column} is"
        elif re.search(r"[.,]\d*[1-9]0+$", cell) and cell.rstrip("0") in few:
            problem = f"and {quote(cell.rstrip('0'))} in {column} are one number"
        else:
            continue
        raise ValueError(
            f"line {line}: {quote(cell)} {problem}. Correct it or, if the values are labels, use "
            f"--by or C(); in Python, covariates={{{quote(column.name)}: str}}"
        )


def _levels(column: Column) -> dict[str, str]:
    """The level of each cell: its text with single spaces, and accents in one form."""
    level_of: dict[str, str] = {}
    first_like: dict[str, str] = {}
    for cell in column.distinct:
        level = level_of[cell] = unicodedata.normalize("NFC", " ".join(cell.split()))
        if len(level) > LONGEST_LEVEL:
            raise ValueError(
                f"line {column.line_of(cell)}: a level in {column} has more than "
                f"{LONGEST_LEVEL} characters, which is the limit"
            )
        if level_of[first := first_like.setdefault(level.casefold(), cell)] != level:
            raise ValueError(
                f"line {column.line_of(cell)}: in {column}, {quote(level)} differs only in "
                f"case from {quote(first)} on line {column.line_of(first)}. Spell them "
                "alike, or give them different names"
            )
    return level_of
