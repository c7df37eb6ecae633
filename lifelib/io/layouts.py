"""The layouts in which programs write lifetime data, as sets of column names.

The roles that have no option are these. ``previous`` is the last inspection before ``time``, ``c``
is SurPyval's censoring flag and ``used`` is Stata's ``_st``. ``truncation`` and ``truncation_end``
are an entry or a cutoff, according to ``side``.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from lifelib.io.codes import (
    BLANK,
    code,
    codes,
    has_sides,
    has_term_of_art,
    is_signs,
    speaks_of_censoring,
    word_key,
)
from lifelib.io.dates import holds_ages, holds_dates
from lifelib.io.names import is_named, plain, unit_of
from lifelib.io.numbers import INFINITE, holds_numbers
from lifelib.io.table import Column, Roles

STATUSES = ("event", "censored", "failure_mode", "c")
SIDES = {  # whether the unit has an entry, and whether it has a cutoff
    **dict.fromkeys(["left", "l", "left truncated", "left-truncated"], (True, False)),
    **dict.fromkeys(["right", "r", "right truncated", "right-truncated"], (False, True)),
    **dict.fromkeys(["interval", "both"], (True, True)),
    **dict.fromkeys(["none", "no", "exact", BLANK], (False, False)),
}
_RIVALS = [  # a table has its ages in one of the first three ways, and one status
    [{"time"}, {"lower", "upper"}, {"start", "end"}],
    [{"previous"}, {"lower", "upper"}, {"start", "end"}],
    [{"truncation"}, {"entry", "cutoff"}],
    [{status} for status in STATUSES],
]

Test = Callable[[Column], bool]


class Layout(NamedTuple):
    """A test of the column for each role that a layout ``needs``, or ``may`` have.

    ``when`` sees the columns that passed, the roles settled before, and the columns left over.
    """

    needs: dict[str, Test]
    may: dict[str, Test] | None = None
    when: Callable[[Roles, Roles, list[Column]], bool] | None = None

    def match(self, roles: Roles, free: list[Column]) -> Roles:
        """The layout's roles if the table has it, or else none."""
        found: Roles = {}
        for role, test in (self.needs | (self.may or {})).items():
            offered = [roles[role]] if role in roles else [] if is_settled(role, roles) else free
            passed = [column for column in offered if test(column)]
            if len(passed) == 1:
                found[role] = passed[0]
            elif role in self.needs:
                return {}
        rest = [column for column in free if column not in found.values()]
        return found if not self.when or self.when(found, roles, rest) else {}


def is_settled(role: str, roles: Roles) -> bool:
    """Whether a role is taken, or one that rules it out."""
    rivals = (
        way for ways in _RIVALS if role in set().union(*ways) for way in ways if role not in way
    )
    return role in roles or any(not way.isdisjoint(roles) for way in rivals)


def _named(*groups: str) -> Test:
    return lambda column: is_named(column.name, *groups) and not holds_dates(column)


def _ages(*groups: str) -> Test:
    return lambda column: is_named(column.name, *groups) and holds_ages(column)


def _called(name: str) -> Test:
    return lambda column: plain(column.name) in (name, f"{name} {unit_of(column.name)}")


def _stata(name: str) -> Test:
    """R puts an X before a name that begins with an underscore."""
    return lambda column: bool(re.fullmatch(rf"x?_{name}(?: ?[(\[].*)?", column.name.casefold()))


def _names_kinds(column: Column) -> bool:
    """Every cell is a word for a kind, and the name or the words leave no doubt of it."""
    present = codes(column)
    key = word_key(present)
    if len(key) < len(present) or not speaks_of_censoring(column):
        return False
    if is_named(column.name, "any truncation", "truncation side"):
        return False
    is_plain = has_sides(key) and has_term_of_art(key) and not is_signs(column)
    return is_plain or is_named(column.name, "kind")


def _names_sides(column: Column) -> bool:
    return is_named(column.name, "truncation side") and codes(column) <= set(SIDES)


def _is_surpyval(found: Roles, roles: Roles, rest: list[Column]) -> bool:
    """Names as short as x and c prove nothing alone."""
    if "c" in found:
        return len(found) > 2 or "-1" in codes(found["c"])
    return "entry" in found or "cutoff" in found


def _are_bounds(found: Roles, roles: Roles, rest: list[Column]) -> bool:
    """A start and an end may also be an entry and an exit, or readings of a clock."""
    if any(code(cell) == BLANK for cell in found["lower"].distinct if not cell[:1].isdigit()):
        return True
    if any(cell == "*" or cell.casefold() in INFINITE for cell in found["upper"].distinct):
        return True
    status = next((roles[role] for role in STATUSES if role in roles), None)
    return has_sides(word_key(codes(status))) if status else "count" in roles


def _has_later_time(found: Roles, roles: Roles, rest: list[Column]) -> bool:
    return "time" in roles or any(map(_ages("end", "unit"), rest))


def _is_not_a_censoring_time(found: Roles, roles: Roles, rest: list[Column]) -> bool:
    """A cutoff may also be the end of a test, at which survivors are recorded."""
    ends = [roles[role] for role in ("time", "upper") if role in roles]
    ends = ends or list(filter(holds_numbers, rest))
    meets = any(any(map(str.__eq__, end.cells, found["cutoff"].cells)) for end in ends)
    return not meets and not is_settled("event", roles) and "lower" not in roles


# Stata keeps the columns from which it made its own, so these come before the usual names.
STATA = Layout(
    {"time": _stata("t")}, {"event": _stata("d"), "entry": _stata("t0"), "used": _stata("st")}
)
_SURPYVAL = {
    "c": _called("c"),
    "count": _called("n"),
    "entry": _called("tl"),
    "cutoff": _called("tr"),
}
# These are tried in order, on the columns that have no usual name.
LAYOUTS = [
    # Exact, left, right or interval, beside one time or two bounds
    Layout({"event": _names_kinds}),
    # Weibull++
    Layout({"previous": _ages("last inspected")}, when=_has_later_time),
    Layout(
        {"count": _named("number in state")},
        when=lambda found, roles, rest: "event" in roles or "previous" in roles,
    ),
    # Minitab and JMP
    Layout({"lower": _named("start"), "upper": _named("end")}, when=_are_bounds),
    Layout({"lower": _named("lower bound"), "upper": _named("upper bound")}),
    # SurPyval
    Layout({"lower": _called("xl"), "upper": _called("xr")}, _SURPYVAL),
    Layout({"time": _called("x")}, _SURPYVAL, _is_surpyval),
    # Truncation
    Layout(
        {"truncation": _named("truncation"), "side": _names_sides},
        {"truncation_end": _named("truncation end")},
    ),
    Layout({"cutoff": _ages("cutoff")}, when=_is_not_a_censoring_time),
]
