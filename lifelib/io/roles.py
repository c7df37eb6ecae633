"""Gives the columns their roles: by the user's choice, a usual name or a layout."""

from lifelib.io.advice import Answer, Question
from lifelib.io.codes import speaks_of_censoring
from lifelib.io.covariates import find_covariates, may_be_group
from lifelib.io.dates import holds_dates
from lifelib.io.doubts import check
from lifelib.io.doubts.scene import Scene, listed
from lifelib.io.layouts import LAYOUTS, STATA, is_settled
from lifelib.io.names import is_named, role_of
from lifelib.io.numbers import holds_numbers, is_float
from lifelib.io.options import Job
from lifelib.io.table import Column, Roles, Stored, Table, listing
from lifelib.keywords import flag

_WORDING = {
    "previous": "the last inspection",
    "c": "the censoring flag",
    "used": "the rows to use",
    "side": "the side of truncation",
    "truncation_end": "the end of truncation",
    "left_censored": "left censoring",
    "failure_mode": "the failure mode",
}


def assign(table: Table, job: Job) -> tuple[Roles, dict[str, Column]]:
    """The column for each role that the table has, and for each covariate that was asked for."""
    roles = {role: _given(table, name, role) for role, name in job.columns.items()}
    if len(set(roles.values())) < len(roles):
        raise ValueError("one column is named for two roles")
    covariates = find_covariates(table, roles, job)
    if table.is_list:
        if set(roles) - {"time", "cutoff"} or roles.get("cutoff") is table.columns[0]:
            raise ValueError("the file is a plain list, so its values can only be the times")
        if table.columns[0].name:
            job.notes.insert(0, f"Took time from {table.columns[0]}.")
        return roles | {"time": table.columns[0]}, {}
    ignored = {table.find(name, "--ignore") for name in job.ignore}
    ignored -= {*roles.values(), *covariates.values()}

    def free() -> list[Column]:
        taken = ignored.union(roles.values(), covariates.values())
        return [c for c in table.columns if c not in taken and (c.name or any(c.cells))]

    stata = STATA.match(roles, free())
    roles |= stata
    roles |= _by_usual_name(table, roles, free())
    for layout in LAYOUTS:
        roles |= layout.match(roles, free())
    if not is_settled("time", roles):
        roles |= _by_elimination(free())
    check(Scene(table, roles, free(), job), from_stata={"event", "entry"} <= set(stata))

    if table.columns[0].name or len(table.columns) > 1:
        in_order = sorted(roles, key=lambda role: roles[role].number)
        used = ", ".join(f"{_WORDING.get(r, r)} from {roles[r]}" for r in in_order)
        job.notes.insert(0, f"Took {used}.")
    if unused := sorted([*free(), *ignored], key=lambda column: column.number):
        job.notes.append(f"Not used: {listing(list(map(str, unused)))}.")
    if not is_settled("event", roles):
        for column in filter(speaks_of_censoring, filter(ignored.__contains__, unused)):
            job.notes.append(f"Check the count of failures: the ignored {column} marks censoring.")
    for column in dict.fromkeys(covariates.values()):
        role = role_of(column.name) or ("event" if speaks_of_censoring(column) else None)
        if role and role not in job.columns and (role == "time" or not is_settled(role, roles)):
            job.notes.append(f"Check the roles: {column} is a covariate, and so not the {role}.")
    if not covariates and (groups := list(filter(may_be_group, free()))):
        job.notes.append(
            f"All rows are pooled, though {listed(groups)} may give a group or a stress. Pooling "
            "unlike units widens the spread of lives, so that wear-out can read as early failure. "
            "To allow for it, use lifelib fit with --by or --formula, or covariates= in Python."
        )
    return roles, covariates


class _Constant(Column):
    """A value from the command line, as a column that holds it in every row."""

    def __str__(self) -> str:
        return f"the age {self.name}"


def _given(table: Table, name: str, role: str) -> Column:
    if role == "cutoff" and is_float(name) and (table.is_list or not table.has(name)):
        return _Constant(name, len(table.columns) + 1, [Stored(name)] * len(table.lines))
    return table.find(name, flag(role))


def _by_usual_name(table: Table, roles: Roles, free: list[Column]) -> Roles:
    """A role that is settled already silences the names that would compete for it."""
    found: dict[str, list[Column]] = {}
    for column in free:
        role = role_of(column.name)
        if role and not is_settled(role, roles) and not holds_dates(column):
            found.setdefault(role, []).append(column)
    for role, columns in found.items():
        if len(columns) > 1:
            raise Question(
                f"{columns[0]} and {columns[1]} could each be the {role}: choose with {flag(role)}",
                [Answer(f"{c} is the {role}", [(role, table.reference(c))]) for c in columns],
            )
    if len({"lower", "upper"} & {*found, *roles}) == 1:  # alone, "left" may mean anything
        found = {role: found[role] for role in found if role not in ("lower", "upper")}
    return {role: column for role, (column,) in found.items()}


def _by_elimination(free: list[Column]) -> Roles:
    """The time, if just one column of numbers is named for a unit, or there is no other."""
    numeric = [c for c in free if not is_named(c.name, "label") and holds_numbers(c)]
    units = [column for column in numeric if is_named(column.name, "unit")]
    if not units and sum(map(holds_dates, free)) > 1:
        return {}
    only = units or numeric
    return {"time": only[0]} if len(only) == 1 else {}
