"""The layouts in which programs write lifetime data, as sets of column names.

The roles that have no option are these. ``previous`` is the last inspection before ``time``, ``c``
is SurPyval's censoring flag and ``used`` is Stata's ``_st``. ``truncation`` and ``truncation_end``
are an entry or a cutoff, according to ``side``.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from lifelib.io.codes import BLANK, code, codes, has_sides, word_key
from lifelib.io.dates import holds_dates
from lifelib.io.names import AGE, ROLES, TRUNCATION, UNIT, UNITS, plain
from lifelib.io.numbers import INFINITE
from lifelib.io.table import Column, Roles

STATUSES = ("event", "censored", "failure_mode", "c")
SIDES = {  # whether the unit has an entry, and whether it has a cutoff
    **dict.fromkeys(["left", "l", "left truncated", "left-truncated"], (True, False)),
    **dict.fromkeys(["right", "r", "right truncated", "right-truncated"], (False, True)),
    **dict.fromkeys(["interval", "both"], (True, True)),
    **dict.fromkeys(["none", "no", "exact", BLANK], (False, False)),
}
_RIVALS = [  # the roles of one way rule out those of the others in its line
    [{"time", "previous"}, {"lower", "upper"}, {"start", "end"}],
    [{"truncation"}, {"entry", "cutoff"}],
    [{status} for status in STATUSES],
    [{"failed"}, {"event", "failure_mode", "left_censored", "count", "lower", "upper", "previous"}],
    [{"inspected"}, {"censored"}],
]


def rival_of(role: str, roles: Roles) -> str | None:
    """One of the roles that rules this one out."""
    lines = (ways for ways in _RIVALS if any(role in way for way in ways))
    rivals = {rival for ways in lines for way in ways if role not in way for rival in way}
    return next((taken for taken in roles if taken in rivals), None)


def is_settled(role: str, roles: Roles) -> bool:
    """Whether a role is taken, or one that rules it out."""
    return role in roles or rival_of(role, roles) is not None


class Layout(NamedTuple):
    """The name for each role that a layout ``needs`` or ``may`` have, and a test of the result."""

    needs: dict[str, str]
    may: dict[str, str] | None = None
    when: Callable[[Roles], bool] = bool

    def match(self, roles: Roles, free: list[Column]) -> Roles:
        """The layout's roles if the table has it, or else none."""
        found: Roles = {}
        for role, pattern in (self.needs | (self.may or {})).items():
            offered = [roles[role]] if role in roles else [] if is_settled(role, roles) else free
            passed = [c for c in offered if _fits(pattern, c.name) and not holds_dates(c)]
            if len(passed) == 1:
                found[role] = passed[0]
            elif role in self.needs:
                return {}
        return found if self.when(roles | found) else {}


def _fits(pattern: str, name: str) -> bool:
    return bool(re.fullmatch(pattern, plain(name)) or re.fullmatch(pattern, name.casefold()))


def _are_bounds(roles: Roles) -> bool:
    """A start and an end may also be an entry and an exit, or readings of a clock."""
    if any(code(cell) == BLANK for _, cell in roles["lower"].examples):
        return True
    if any(cell == "*" or cell.casefold() in INFINITE for _, cell in roles["upper"].examples):
        return True
    status = next((roles[role] for role in STATUSES if role in roles), None)
    return has_sides(word_key(codes(status))) if status else "count" in roles


def _is_surpyval(roles: Roles) -> bool:
    """Names as short as x and c prove nothing alone."""
    if "c" in roles:
        return len(roles) > 2 or "-1" in codes(roles["c"])
    return "entry" in roles or "cutoff" in roles


def _has_no_survivors(roles: Roles) -> bool:
    """A cutoff may also be the end of a test, at which survivors are recorded."""
    meets = any(map(str.__eq__, roles["time"].cells, roles["cutoff"].cells))
    return not meets and not is_settled("event", roles)


# Stata keeps the columns from which it made its own. R puts an X before their underscores.
STATA = Layout(
    {"time": r"x?_t(?: ?[(\[].*)?"},
    {"event": "x?_d", "entry": r"x?_t0(?: ?[(\[].*)?", "used": "x?_st"},
)
_START = f"(?:(?:interval )?(?:start|begin)|from|time ?1){AGE}"
_END = f"(?:(?:interval )?end|stop|to|time ?2){AGE}"
_LOWER = f"(?:lower ?(?:limit|end|time)|(?:time|t|{UNITS}) ?(?:lower|left|l)(?<!^tl)){UNIT}"
_UPPER = f"(?:upper ?(?:limit|end|time)|(?:time|t|{UNITS}) ?(?:upper|right|[ur])(?<!^tr)){UNIT}"
_INSPECTED = "(?:time (?:of )?)?(?:last|previous|prior) ?"
_INSPECTED += f"(?:inspect(?:ed|ion)|seen (?:working|alive)|good){AGE}"
_SURPYVAL = {"c": "c", "count": "n", "entry": f"tl{UNIT}", "cutoff": f"tr{UNIT}"}
# These are tried in order, on the columns that have no usual name.
LAYOUTS = [
    # Weibull++
    Layout({"previous": _INSPECTED, "time": f"{ROLES['time']}|{_END}"}),
    Layout({"count": "(?:number|no) ?in ?state"}, when=lambda r: "event" in r or "previous" in r),
    # Minitab and JMP
    Layout({"lower": _START, "upper": _END}, when=_are_bounds),
    Layout({"lower": _LOWER, "upper": _UPPER}),
    # SurPyval
    Layout({"lower": f"xl{UNIT}", "upper": f"xr{UNIT}"}, _SURPYVAL),
    Layout({"time": f"x{UNIT}"}, _SURPYVAL, _is_surpyval),
    # Truncation
    Layout(
        {
            "truncation": f"{TRUNCATION}(?:lower|point)?{AGE}",
            "side": f"{TRUNCATION}(?:type|code|side|event|kind)",
        },
        {"truncation_end": f"{TRUNCATION}upper{AGE}"},
        lambda roles: codes(roles["side"]) <= set(SIDES),
    ),
]
CUTOFF = Layout({"time": ".*", "cutoff": f"cut ?off{AGE}"}, when=_has_no_survivors)
