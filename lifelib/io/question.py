"""The one question about a file: what each column holds, and the options that would settle it.

It offers no whole command, since no list of them could be sure to include the right one.
"""

import re

from lifelib.io.candidates import Candidates
from lifelib.io.contents import Contents
from lifelib.io.numbers import decimal_mark
from lifelib.io.options import OTHERS, Options
from lifelib.io.table import Column, Roles, Table, quote

_MOST_COLUMNS = 40
_WORDING = {"event": "status", "censored": "status", "c": "status", "previous": "last inspection"}
_CHOICES = {  # by role; {0} is the column, if there is just one that it could be
    "time": """Which column is the time?
  --time {0}: the age at failure, or when last seen
  --lower A --upper B: failure came between two ages
  --entry A --time B: units were observed from one age to another
  --start A --end B: meter readings, or dates with --unit (and --as-of for blank ends)""",
    "event": """Does a column say which units failed? If none does, they all failed.
  --event {0}: 1, TRUE or yes is a failure. For other codes, add --failure CODE
  --censored {0}: 1, TRUE or yes is a survivor
  --left-censored {0}: 1 is below a limit, or failed earlier. If 0 is, add --failure 1
  --failure-mode {0}: it is blank for survivors, as a cause or a date of failure is""",
    "left_censored": """Did some units fail before their time, or lie below a limit?
  --left-censored {0}: 1, TRUE or yes marks them
  --event {0}: it is the status, in words such as exact, left and right""",
    "count": """Does a column count units? If none does, each row is one unit.
  --count {0}: the number of units like this row
  --failed A --censored B: the numbers that failed and were withdrawn at that age
  --failed A --inspected B: the numbers found failed and inspected, each unit only once
  If the same units were inspected again and again, write the file as lower,upper,count""",
    "entry": """Is a column an earlier age? If none is, each unit was observed from age 0.
  --entry {0}: the age at which observation began
  --lower {0} --upper B: failure came between two ages""",
    "cutoff": """Is a column a later age?
  --cutoff {0}: only units that had failed by that age are on record
  --lower A --upper {0}: failure came between two ages
  --entry A --time {0}: units were observed from one age to another""",
}


def wording(role: str) -> str:
    """What a message calls a role."""
    return _WORDING.get(role, role.replace("_", " "))


def question(
    table: Table, roles: Roles, found: Candidates, problems: list[str], options: Options
) -> ValueError:
    """All that is open, so that one more command can settle it. ``problems`` are about codes."""
    asked = list(dict.fromkeys(column for columns in found.values() for column in columns))
    first = [*dict.fromkeys([*roles.values(), *asked, *table.columns])][:_MOST_COLUMNS]
    shown = [Contents(column) for column in table.columns if column in first and any(column.cells)]
    width = max(len(quote(column.name)) for column in first)
    ages = [each for each in shown if each.column in [*roles.values(), *found.get("time", [])]]
    problems = [*problems, *_notation(ages, options)] or ["it can be read in more than one way"]
    lines = [f"{problem}." for problem in problems] + ["The columns hold:"]
    for each in shown:
        marks = [wording(role) for role in roles if roles[role] is each.column]
        marks += [f"{wording(role)}?" for role in found if each.column in found[role]]
        name = quote(each.column.name) if each.column.name else ""
        said = f"  [{' '.join(marks)}]" * bool(marks)
        lines.append(f"{each.column.number:4}  {name:{width}}  {each}{said}")
    if len(table.columns) > _MOST_COLUMNS:
        lines.append(f"      and {len(table.columns) - _MOST_COLUMNS} more")
    if "censored" in roles.keys() - options.columns.keys():
        name = _typed(table, [roles["censored"]])
        lines.append(f"If the censored values are below a limit, give --left-censored {name}.")
    if table.may_be_list:
        lines.append("If every number is a failure time, give --as-list.")
    for role, columns in found.items():
        for line in _CHOICES[role].format(_typed(table, columns)).splitlines():
            option, _, meaning = line.partition(": ")
            lines.append(f"{option:26}  {meaning}".rstrip())
    if asked:
        every = f", or all such with --ignore {OTHERS}" * (len(asked) > 1)
        lines.append(f"Pass over a column of no role with --ignore {_typed(table, asked)}{every}")
    return ValueError("\n".join(lines))


def _typed(table: Table, columns: list[Column]) -> str:
    """The one column as an option's value: its name if any shell takes that, or else its number."""
    if len(columns) != 1:
        return "COLUMN"
    name = columns[0].name
    is_fit = re.fullmatch(r"[^\W\d][\w.]{0,40}", name) and table.matches(name) == columns
    return name if is_fit else str(columns[0].number)


def _notation(ages: list[Contents], options: Options) -> list[str]:
    """What would be asked next about the way in which the ages are written."""
    if not options.unit and any(each.kind == "durations" for each in ages):
        return ["ages in hours and minutes need a unit, such as --unit hours"]
    try:
        decimal_mark((cell for each in ages for cell in each.column.examples), options.decimal)
    except ValueError as error:
        return [str(error)]
    return []
