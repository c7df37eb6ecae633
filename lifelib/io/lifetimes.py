"""From a table whose columns have roles to the bounds on each lifetime, and a Sample."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifelib.io.codes import BLANK, Kind, code
from lifelib.io.layouts import SIDES, STATUSES
from lifelib.io.options import Options
from lifelib.io.status import Kinds, chosen_key, read_kinds, status_key
from lifelib.io.table import Roles, listing
from lifelib.io.values import Values
from lifelib.samples.columns import Floats, RowError, require
from lifelib.samples.sample import Sample, counted

_AT_ZERO = (
    "a failure at age 0 has no place in a law of lifetimes. If it came before the first age that "
    "could be recorded, say 1, write the time as <1 or the bounds as 0 and 1. If the unit was dead "
    "on arrival, remove the row and report it apart"
)


class Units(NamedTuple):
    """Groups of like units, each with the row of the table from which it came."""

    row: NDArray[np.intp]
    lower: Floats
    upper: Floats
    size: Floats


def build_sample(
    roles: Roles, values: Values, lines: list[int], options: Options
) -> tuple[Sample, NDArray[np.intp]]:
    """The sample that a table holds, and the row of the table from which each of its rows came."""
    try:
        entry, cutoff = _truncation(roles, values.numbers)
        if "failed" in roles:
            units = _from_tallies(values, options)
        else:
            lower, upper = _bounds(roles, values, options)
            count = values.numbers.get("count", np.ones(len(lower)))
            units = Units(np.arange(len(lower)), lower, upper, count)
            if empty := [str(lines[row]) for row in np.flatnonzero(count == 0)]:
                options.notes.append(f"No units (a count of 0): line {listing(empty)}.")
    except RowError as error:
        raise ValueError(_cited(error, lines)) from None

    # A fault in a count is left for Sample to find.
    unborn = (units.lower == 0) & (units.upper == np.inf) & (entry[units.row] == 0)
    unborn &= (units.size > 0) & (units.size % 1 == 0)
    if unborn.any():
        where = listing([str(lines[row]) for row in units.row[unborn]], most=3)
        passed = counted(int(units.size[unborn].sum()), "suspension")
        options.notes.append(f"Passed over {passed} at age 0, of no effect on a fit: line {where}.")
    rows, lower, upper, count = (array[~unborn & (units.size != 0)] for array in units)
    try:
        require(upper != 0, _AT_ZERO)
        sample = Sample.from_intervals(lower, upper, count, entry[rows], cutoff[rows])
    except RowError as error:
        raise ValueError(_cited(error, [lines[row] for row in rows])) from None
    return sample, rows


def _cited(error: RowError, lines: list[int]) -> str:
    return f"line {lines[error.row]}: {error.problem}"


def _truncation(roles: Roles, numbers: dict[str, Floats]) -> tuple[Floats, Floats]:
    """Each row's entry and cutoff."""
    size = len(next(iter(numbers.values())))
    entry = numbers.get("entry", np.zeros(size))
    cutoff = numbers.get("cutoff", np.full(size, np.inf))
    if "side" in roles:
        side_of = {cell: SIDES[code(cell)] for cell in roles["side"].distinct}
        left, right = np.array([side_of[cell] for cell in roles["side"].cells]).T
        first = numbers["truncation"]
        last = numbers.get("truncation_end", first)
        if "truncation_end" not in numbers:
            require(~(left & right), "truncation on both sides needs two ages")
        blanks = {cell for cell in side_of if code(cell) == BLANK}
        sideless = np.array([cell in blanks for cell in roles["side"].cells])
        require(~(sideless & (first > 0) & (first < np.inf)), "the side of truncation is missing")
        entry, cutoff = np.where(left, first, 0), np.where(right, last, np.inf)
        require(~np.isnan(entry + cutoff), "the truncation time is missing")
    return entry, np.where(np.isnan(cutoff), np.inf, cutoff)


def _times(values: Values) -> Floats:
    numbers = values.numbers
    if "time" in numbers:
        time = numbers["time"]
    else:
        require(~np.isnan(numbers["start"]), "the start is missing")
        end = numbers["end"]
        end = np.where(np.isnan(end), numbers.get("as_of", np.nan), end)
        problem = "the end is missing: give the last date at which survivors ran with --as-of"
        require(~np.isnan(end), problem)
        time = end - numbers["start"]
        require(time >= 0, "the end is before the start")
    require((time >= 0) & (time < np.inf), "time is {}; it must be positive and finite", time)
    return time


def _from_tallies(values: Values, options: Options) -> Units:
    """Rows that count the failures at an age, and the units inspected or withdrawn at it."""
    if options.failure or values.signs is not None:
        raise ValueError("with --failed the rows hold counts, so no code or sign marks a failure")
    time, failed = _times(values), values.numbers["failed"]
    if "inspected" in values.numbers:
        inspected = values.numbers["inspected"]
        require(failed <= inspected, "{} failed of only {} inspected", failed, inspected)
        start, survived = 0 * time, inspected - failed
        options.notes.append(
            "Each unit is inspected once, so a failure is left-censored at that age."
        )
    else:
        start, survived = time, values.numbers.get("censored", 0 * time)
    pairs = [(start, time), (time, np.full_like(time, np.inf)), (failed, survived)]
    lower, upper, count = (np.column_stack(pair).ravel() for pair in pairs)
    return Units(np.arange(len(time)).repeat(2), lower, upper, count)


def _bounds(roles: Roles, values: Values, options: Options) -> tuple[Floats, Floats]:
    if "lower" in roles:
        return _from_two_bounds(roles, values.numbers, options)
    time, kinds = _times(values), _kinds(roles, options)
    signs, numbers = values.signs, values.numbers
    if "as_of" in numbers:
        signs = np.where(np.isnan(numbers["end"]), Kind.RIGHT, Kind.FAILED).astype(np.int8)
        options.notes.append(f"A unit with no end date is right-censored on {options.as_of}.")
    if kinds is None:
        kinds = np.full(len(time), Kind.FAILED, np.int8) if signs is None else signs
    elif signs is not None:
        kinds = _reconciled(kinds, signs)
        options.notes.append("Where the time itself shows censoring, it gives the side.")
    lower = np.where(kinds == Kind.LEFT, 0, time)
    if "previous" in numbers:
        previous, failed = numbers["previous"], (kinds != Kind.RIGHT) & (kinds != Kind.LEFT)
        problem = "the last inspection is missing: give 0 if there was none, or the time if exact"
        require(~(failed & np.isnan(previous)), problem)
        require(
            ~(previous > time), "the last inspection ({}) is after the time ({})", previous, time
        )
        lower = np.where(failed, previous, lower)
    else:
        require(kinds != Kind.INTERVAL, "an interval needs two bounds: give --lower and --upper")
    return lower, np.where(kinds == Kind.RIGHT, np.inf, time)


def _kinds(roles: Roles, options: Options) -> Kinds | None:
    """The kind of each row by its status and its mark of left censoring, if it has either."""
    found: list[Kinds] = []
    for role in (role for role in (*STATUSES, "left_censored") if role in roles):
        if options.failure and not found:
            key = chosen_key(roles[role], role, options.failure)
        else:
            key = status_key(roles[role], role, options, has_bounds="lower" in roles)
        found.append(read_kinds(roles[role], key, options))
    if options.failure and not found:
        raise ValueError("--failure needs a column of status codes: name it with --event")
    return _reconciled(*found) if len(found) > 1 else next(iter(found), None)


def _reconciled(kinds: Kinds, marks: Kinds) -> Kinds:
    """The kinds by status, where ``marks`` give the side of censoring for some rows."""
    marked, right = marks != Kind.FAILED, kinds == Kind.RIGHT
    problem = "the status says that the unit failed, but its time says that it was still working"
    require(right | (marks != Kind.RIGHT), problem)
    if (right & (marks == Kind.LEFT)).any():  # the status then means censored on either side
        both_sides = (marks == Kind.RIGHT).any()
        require(
            marked | ~right | ~both_sides, "the time is censored, but has no < or > as others do"
        )
    return np.where(marked, marks, kinds)


def _from_two_bounds(
    roles: Roles, numbers: dict[str, Floats], options: Options
) -> tuple[Floats, Floats]:
    lower, upper = numbers["lower"], numbers["upper"]
    require(~np.isnan(lower) | (upper < np.inf), "both bounds are missing")
    if (kinds := _kinds(roles, options)) is not None:
        try:
            return _by_kind(lower, upper, kinds)
        except RowError as error:
            advice = "If the bounds say it all, leave the status out with --ignore"
            raise RowError(error.row, f"{error.problem}. {advice}") from None
    for name, bound, value in (("lower", lower, 0), ("upper", upper, np.inf)):
        if np.isnan(bound).any():
            options.notes.append(f"A missing {name} bound is taken as {value:g}.")
    return np.where(np.isnan(lower), 0, lower), np.where(np.isnan(upper), np.inf, upper)


def _by_kind(lower: Floats, upper: Floats, kinds: Kinds) -> tuple[Floats, Floats]:
    """A row that is not an interval has one age, in both bounds or in either."""
    has_lower, has_upper = lower > 0, upper < np.inf
    require(~(lower < 0), "lower is {}; it must be 0 or more", lower)
    spans = (kinds == Kind.INTERVAL) | (kinds == Kind.FAILED)
    problem = "the status calls for one age, but the bounds are {} and {}"
    has_both = has_upper & (has_lower | ((lower == 0) & (kinds == Kind.EXACT)))
    require(spans | ~has_both | (lower == upper), problem, lower, upper)
    require((kinds != Kind.FAILED) | has_upper, "the unit failed, but has no upper bound")
    problem = "the status says interval, but both bounds are {}"
    require((kinds != Kind.INTERVAL) | (lower != upper), problem, lower)
    age = np.where(has_upper, upper, lower)
    low = np.select([spans, kinds == Kind.LEFT], [np.where(has_lower, lower, 0), 0], age)
    return low, np.where((kinds == Kind.RIGHT) | (spans & ~has_upper), np.inf, age)
