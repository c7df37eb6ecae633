"""The user's choices for reading one file."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from lifelib.keywords import COLUMNS, REPEATABLE, flag

DELIMITER_NAMES = {"\t": "tab", " ": "space"}
Option = tuple[str, str | None]  # a keyword of read_sample and its value; None withdraws it


@dataclass
class Job:
    """The choices for one file, and the account of what was read from it."""

    columns: dict[str, str]
    ignore: list[str]
    failure: list[str]
    decimal: str | None
    delimiter: str | None
    as_list: bool
    sheet: str | None = None
    unit: str | None = None
    as_of: str | None = None
    covariates: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def numbers_columns(self) -> bool:
        """Whether a column is given by its number, so that the file needs no header."""
        given = (name for role, name in self.columns.items() if role != "cutoff")  # may be an age
        return not self.as_list and any(map(str.isdecimal, given))

    def with_options(self, options: Iterable[Option]) -> "Job":
        """A new job with these choices as well, and no notes."""
        job = replace(self, columns=dict(self.columns), notes=[])
        for key, value in options:
            if value is None:
                job.columns.pop(key, None)
                job.failure = [] if key == "failure" else job.failure
            elif key in REPEATABLE:
                setattr(job, key, [*getattr(job, key), value])
            elif key == "as_list":
                job.as_list = True
            elif key in COLUMNS:
                job.columns[key] = value
            else:
                setattr(job, key, value)
        return job

    def arguments(self) -> list[str]:
        """The choices as they are typed on the command line."""
        delimiter = DELIMITER_NAMES.get(self.delimiter or "", self.delimiter)
        options = [("sheet", self.sheet), ("delimiter", delimiter), ("decimal", self.decimal)]
        options += [*self.columns.items(), ("unit", self.unit), ("as_of", self.as_of)]
        options += [("failure", code) for code in self.failure]
        options += [("ignore", name) for name in self.ignore]
        words = []
        for key, value in options:
            if value is not None:
                words += [f"{flag(key)}={value}"] if value.startswith("-") else [flag(key), value]
        return words + ["--as-list"] * self.as_list
