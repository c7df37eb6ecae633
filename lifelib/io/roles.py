"""Gives the columns their roles: by the user's choice, a usual name or a layout. Else it asks."""

from lifelib.io.candidates import Candidates, candidates, time_candidates
from lifelib.io.codes import names_kinds
from lifelib.io.contents import Contents
from lifelib.io.dates import holds_dates
from lifelib.io.layouts import CUTOFF, LAYOUTS, STATA, is_settled, rival_of
from lifelib.io.names import is_named, mentions, role_of
from lifelib.io.numbers import is_float
from lifelib.io.options import OTHERS, Options
from lifelib.io.question import question, wording
from lifelib.io.status import status_key
from lifelib.io.table import Column, Roles, Stored, Table, listing
from lifelib.keywords import flag

_MAY_BE_COVARIATES = {"entry", "cutoff", "start"}  # these are known before a life is seen
_PARTNERS = {"lower": "upper", "upper": "lower", "start": "end", "end": "start"}
_PARTNERS |= {"inspected": "failed"}
_FEW_GROUPS = 20


def assign(table: Table, covariates: list[Column], options: Options) -> Roles:
    """The column for each role, if no other column could have one."""
    roles = _given(table, covariates, options)
    if table.is_list:
        if set(roles) - {"time", "cutoff"} or roles.get("cutoff") is table.columns[0]:
            raise ValueError("the file is a plain list, so its values can only be the times")
        if table.columns[0].name:
            options.notes.insert(0, f"Took time from {table.columns[0]}.")
        return roles | {"time": table.columns[0]}
    ignores_others = OTHERS in options.ignore and not table.matches(OTHERS)
    ignored = [name for name in options.ignore if name != OTHERS or not ignores_others]
    aside = {*covariates, *(table.find(name, "--ignore") for name in ignored)}

    def free() -> list[Column]:
        taken = aside.union(roles.values())
        return [c for c in table.columns if c not in taken and (any(c.cells) or role_of(c.name))]

    stata = STATA.match(roles, free())
    roles |= stata
    roles |= _by_usual_name(roles, free())
    if not is_settled("event", roles) and len(kinds := list(filter(names_kinds, free()))) == 1:
        roles["event"] = kinds[0]
    for layout in LAYOUTS:
        roles |= layout.match(roles, free())
    _require_compatible(roles)
    is_told = not options.columns.keys().isdisjoint(["lower", "upper"])
    if "lower" in roles and not is_told and any(role_of(c.name) == "time" for c in free()):
        del roles["lower"], roles["upper"]  # beside a time, they may bound something else

    contents = {column: Contents(column) for column in free()}
    found: Candidates = {}
    if not is_settled("time", roles):
        times = time_candidates(list(contents.values()))
        if len(times) == 1 and not table.may_be_list and not mentions(times[0].name, "count"):
            roles["time"] = times[0]
        else:
            found["time"] = times
    if "time" in roles:
        roles |= CUTOFF.match(roles, free())
    unused = [contents[column] for column in free()]
    if ignores_others:  # but two columns that claim one role still need a choice
        unused = [each for each in unused if role_of(each.column.name) not in (None, "time")]
    elif "entry" in stata:  # stset has settled all but the weights
        unused = [each for each in unused if mentions(each.column.name, "count")]
    found |= candidates(roles, unused, options)
    if (problems := _status_problems(roles, options)) or found:
        raise question(table, roles, found, problems, options)
    _note(table, roles, covariates, unused, options)
    return roles


class _Constant(Column):
    """A value from the command line, as a column that holds it in every row."""

    def __str__(self) -> str:
        return f"the age {self.name}"


def _given(table: Table, covariates: list[Column], options: Options) -> Roles:
    """The roles that the user named."""
    roles: Roles = {}
    for role, name in options.columns.items():
        if role == "cutoff" and is_float(name) and (table.is_list or not table.matches(name)):
            cells: list[str] = [Stored(name)] * len(table.lines)
            roles[role] = _Constant(name, len(table.columns) + 1, cells, table.lines)
        elif (column := table.find(name, flag(role))) in roles.values():
            raise ValueError(f"{column} is named for two roles")
        elif column in covariates and role not in _MAY_BE_COVARIATES:
            raise ValueError(
                f"{column} is named as the {role.replace('_', ' ')}, so it cannot also be a group "
                "or a covariate" + ". To fit one mode, add --failure" * (role == "failure_mode")
            )
        else:
            roles[role] = column
    return roles


def _by_usual_name(roles: Roles, free: list[Column]) -> Roles:
    """The open roles, other than the time, for which just one column has the usual name."""
    claims: dict[str, list[Column]] = {}
    for column in free:
        role = role_of(column.name)
        if role and role != "time" and not is_settled(role, roles) and not holds_dates(column):
            claims.setdefault(role, []).append(column)
    firsts = {role: columns[0] for role, columns in claims.items()}
    found = {r: firsts[r] for r in claims if len(claims[r]) == 1 and not rival_of(r, firsts)}
    # Alone, "left" may mean anything.
    return {r: found[r] for r in found if _PARTNERS.get(r, r) in found | roles}


def _require_compatible(roles: Roles) -> None:
    for role in roles:
        if role in _PARTNERS and _PARTNERS[role] not in roles:
            raise ValueError(f"{flag(role)} needs {flag(_PARTNERS[role])}: name both columns")
        if rival := rival_of(role, roles):
            raise ValueError(f"{flag(role)} and {flag(rival)} cannot be used together")


def _status_problems(roles: Roles, options: Options) -> list[str]:
    for role in roles.keys() & {"event", "censored"}:
        if "failed" not in roles and not options.failure:
            roles[role].require_no_error()
            try:
                status_key(roles[role], role, options, has_bounds="lower" in roles)
            except ValueError as error:
                return [str(error)]
    return []


def _note(
    table: Table, roles: Roles, covariates: list[Column], unused: list[Contents], options: Options
) -> None:
    """Say what was taken and what was not."""
    in_order = sorted(roles, key=lambda role: roles[role].number)
    used = ", ".join(f"{wording(role)} from {roles[role]}" for role in in_order)
    options.notes.insert(0, f"Took {used}.")
    taken = {*roles.values(), *covariates}
    if others := [str(c) for c in table.columns if c not in taken and (c.name or any(c.cells))]:
        options.notes.append(f"Not used: {listing(others)}.")
    for column in dict.fromkeys(covariates):
        if (role := role_of(column.name)) and not is_settled(role, roles):
            options.notes.append(
                f"Check the roles: {column} is a covariate, and so not the {role}."
            )
    if not covariates and (groups := [str(each.column) for each in unused if _may_be_group(each)]):
        options.notes.append(
            f"All rows are pooled, though {listing(groups, 4)} may give a group or a stress. "
            "Pooling unlike units widens the spread of lives, so that wear-out can read as early "
            "failure. To allow for it, use --by or --formula, or covariates= in Python."
        )


def _may_be_group(contents: Contents) -> bool:
    """It has a few values that recur, or varies under a name like volts, and is no outcome."""
    name = contents.column.name
    if len(set(contents.column.cells[:1000])) > _FEW_GROUPS and not is_named(name, "covariate"):
        return False
    size = len(contents.tally)
    if size < 2 or contents.blanks or "fail" in name.casefold() or is_named(name, "kind"):
        return False
    return size <= min(_FEW_GROUPS, contents.rows / 2) or is_named(name, "covariate")
