"""What a doubt is about, and how to phrase its answers."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

from lifelib.io.advice import Answer, Question
from lifelib.io.layouts import is_settled
from lifelib.io.names import COUNTS, is_named, role_of
from lifelib.io.numbers import holds_numbers, is_numeric
from lifelib.io.options import Job, Option
from lifelib.io.table import Column, Roles, Table, listing, quote

_TWO_TIMES = [("time", "lower"), ("time", "upper"), ("time", "start"), ("lower", "start")]
_TWO_STATUSES = [("event", "censored"), ("event", "failure_mode"), ("censored", "failure_mode")]
_NOT_WITH_TALLIES = ("event", "failure_mode", "left_censored", "count", "lower", "previous")
_CLASHES = [*_TWO_STATUSES, *_TWO_TIMES, ("inspected", "censored")]
_CLASHES += [("failed", role) for role in _NOT_WITH_TALLIES]
_BEARING = (*COUNTS, "any entry", "any truncation", "any censoring", "cutoff", "last inspected")


@dataclass
class Scene:
    """The roles so far, and the ``free`` columns that have none."""

    table: Table
    roles: Roles
    free: list[Column]
    job: Job

    def has(self, *roles: str) -> bool:
        """Whether any of these roles is taken or ruled out."""
        return any(is_settled(role, self.roles) for role in roles)

    def taken(self, *roles: str) -> list[Column]:
        """The columns in these roles."""
        return [self.roles[role] for role in roles if role in self.roles]

    def named(self, *groups: str, test: Callable[[Column], bool] = holds_numbers) -> list[Column]:
        """The free columns that have a name in one of these groups, and pass a test."""
        return [c for c in self.free if is_named(c.name, *groups) and test(c)]

    def answer(self, condition: str, *ignored: Column, **roles: Column) -> Answer:
        """Give these roles to these columns, and take from them any role that they had."""
        moved = [*ignored, *roles.values()]
        options: list[Option] = [(r, None) for r, column in self.roles.items() if column in moved]
        options += [(role, self.table.reference(column)) for role, column in roles.items()]
        return Answer(condition, options + [("ignore", self.table.reference(c)) for c in ignored])

    def joined_columns(self) -> None:
        """Raise for a column that holds two, with another separator than the rest between them."""
        for column, mark in product(self.free, ",;|\t "):
            if mark not in column.name or column.name.casefold().endswith(" date"):  # "3 Jan"
                continue
            names = column.name.split(mark)
            if any(cell.count(mark) != len(names) - 1 for cell in column.distinct):
                continue
            for name, value in zip(names, column.cells[0].split(mark), strict=True):
                role = role_of(name)
                bears = not self.has(role) if role else is_named(name, *_BEARING)
                if bears and (mark != " " or is_numeric(value)):
                    raise ValueError(
                        f"{column} seems to be several columns with {mark!r} between them, so "
                        f"{quote(name)} would be lost: use one separator throughout"
                    )

    def clashes(self) -> None:
        """Raise for two roles that rule each other out."""
        for a, b in _CLASHES:
            if a not in self.roles or b not in self.roles:
                continue
            x, y = self.taken(a, b)
            answers = []
            if (a, b) in _TWO_STATUSES or (a, b) == ("time", "lower"):
                answers.append(self.answer(f"{x} adds nothing", x))
                others = self.taken("lower", "upper") if a == "time" else [y]
                answers.append(self.answer(f"{x} says it all", *others))
            raise Question(
                f"{x} ({a}) and {y} ({b}) cannot be used together: leave one out with --ignore",
                answers,
            )


def listed(columns: list[Column]) -> str:
    """A few columns, for a message."""
    return " and ".join(listing(list(map(str, columns)), most=4).rsplit(", ", 1))
