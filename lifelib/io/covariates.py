"""Columns that describe the units, such as a group or a stress, and are no lifetimes."""

import math
import unicodedata
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from lifelib.io.dates import holds_dates
from lifelib.io.names import is_named, role_of
from lifelib.io.numbers import MISSING, is_number, to_number
from lifelib.io.options import Job
from lifelib.io.table import Column, Roles, Stored, Table, listing, quote

Covariates = dict[str, NDArray[np.float64] | NDArray[np.object_]]

LONGEST_LEVEL = 100  # characters
_EXACT_DIGITS = 15  # a longer whole number is a serial code, which a double would round
_FEW_VALUES = 20  # a column with more is not taken for a group, unless its name says so
_MAY_BE_BOTH = {"entry", "cutoff", "start"}  # these are known before a life is seen


def find_covariates(table: Table, roles: Roles, job: Job) -> dict[str, Column]:
    """The columns that the user asked for, by the name given, or by their own if by number."""
    found = {}
    for wanted in job.covariates:
        if table.is_list:
            raise ValueError(f"the file is a plain list of times, with no column {wanted!r}")
        column = table.find(wanted, "covariate")
        for role in roles.keys() - _MAY_BE_BOTH:
            if roles[role] is column:
                raise ValueError(
                    f"{column} is named as the {role.replace('_', ' ')}, so it cannot also be a "
                    "group or a covariate"
                    + ". To fit one mode, name it with --failure"
                    * (role == "failure_mode")
                )
        found[column.name if wanted.isdecimal() and column.name else wanted] = column
    return found


def is_numeric_covariate(column: Column) -> bool:
    """Whether at least half of the cells that are not missing are numbers."""
    tally = Counter(column.cells)
    present = [cell for cell in tally if cell.casefold() not in MISSING]
    if any(cell.isdecimal() and len(cell) > _EXACT_DIGITS for cell in present):
        return False
    numbers = sum(tally[cell] for cell in present if type(cell) is Stored or is_number(cell))
    return 2 * numbers >= sum(map(tally.__getitem__, present))


def read_covariates(
    table: Table, columns: dict[str, Column], rows: NDArray[np.intp], mark: str, job: Job
) -> Covariates:
    """Each column's values in these rows of the table: floats, or else levels as strings."""
    kept = rows.tolist()
    part = Table([], [table.lines[row] for row in kept])
    found: Covariates = {}
    for name, whole in columns.items():
        column = whole.take(kept)
        if is_numeric_covariate(column):
            found[name] = _numbers(part, column, mark)
            holds = f"numbers from {found[name].min():g} to {found[name].max():g}"
        else:
            level_of = _levels(part, column)
            found[name] = np.array([level_of[cell] for cell in column.cells], dtype=object)
            holds = f"the levels {listing([quote(v) for v in sorted(set(level_of.values()))])}"
        found[name].flags.writeable = False
        job.notes.append(f"The covariate in {column} has {holds}.")
    return found


def _missing(table: Table, column: Column, cell: str) -> ValueError:
    return ValueError(
        f"line {table.line_of(column, cell)}: the value in {column} is missing"
        + f" ({quote(cell)})" * bool(cell)
        + ". Fill it in, or remove the row"
    )


def _numbers(table: Table, column: Column, mark: str) -> NDArray[np.float64]:
    first_lines = dict(zip(reversed(column.cells), reversed(table.lines), strict=True))
    value_of = {}
    for cell in column.distinct:
        line = first_lines[cell]
        if cell.casefold() in MISSING:
            raise _missing(table, column, cell)
        if type(cell) is not Stored and not is_number(cell) and not cell.startswith("="):
            raise ValueError(
                f"line {line}: {quote(cell)} is not a number, though most of {column} is. "
                "Correct it or, if the values are only labels, begin each with a letter"
            )
        value_of[cell] = to_number(cell, mark, line, f"in {column},")
        if math.isinf(value_of[cell]):
            raise ValueError(f"line {line}: {quote(cell)} in {column} is too large")
    return np.array([value_of[cell] for cell in column.cells]) + 0.0  # with no negative zero


def _levels(table: Table, column: Column) -> dict[str, str]:
    """The level of each cell: its text with single spaces, and accents in one form."""
    words = {"none", *["-", "–"] * ("+" in column.distinct)}  # a treatment; a negative test
    level_of: dict[str, str] = {}
    first_like: dict[str, str] = {}
    for cell in column.distinct:
        level = level_of[cell] = unicodedata.normalize("NFC", " ".join(cell.split()))
        key = level.casefold()
        if key in MISSING and key not in words:
            raise _missing(table, column, cell)
        if len(level) > LONGEST_LEVEL:
            raise ValueError(
                f"line {table.line_of(column, cell)}: a level in {column} has more than "
                f"{LONGEST_LEVEL} characters, which is the limit"
            )
        if level_of[first := first_like.setdefault(key, cell)] != level:
            raise ValueError(
                f"line {table.line_of(column, cell)}: in {column}, {quote(level)} differs only in "
                f"case from {quote(first)} on line {table.line_of(column, first)}. Spell them "
                "alike, or give them different names"
            )
    return level_of


def may_be_group(column: Column) -> bool:
    """Whether an unused column has a few values that repeat, or varies under a name like "volts".

    Outcomes, such as the mode of failure, divide the units only after the fact.
    """
    outcomes = ("label", "failure mode", "any failure", "any censoring", "any status", "kind")
    if role_of(column.name) or is_named(column.name, *outcomes) or holds_dates(column):
        return False
    if is_named(column.name, "stress"):
        return len(column.distinct) > 1
    is_filled = "" not in column.distinct
    return is_filled and 1 < len(column.distinct) <= min(_FEW_VALUES, len(column.cells) / 2)
