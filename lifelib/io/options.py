"""The user's options for reading one file."""

from dataclasses import dataclass, field

OTHERS = "others"  # after --ignore, every column that has no role


@dataclass
class Options:
    """The keywords of `read_sample`, and the ``notes`` that the stages add to its account."""

    columns: dict[str, str]  # by role
    covariates: dict[str, type | None]  # str for labels, float for numbers, None for either
    ignore: list[str]
    failure: list[str]
    decimal: str | None
    delimiter: str | None
    as_list: bool
    sheet: str | None
    unit: str | None
    as_of: str | None
    drop_missing: bool
    notes: list[str] = field(default_factory=list)

    @property
    def numbers_columns(self) -> bool:
        """Whether a column is given by its number, so that the file needs no header."""
        given = (name for role, name in self.columns.items() if role != "cutoff")  # may be an age
        return not self.as_list and any(map(str.isdecimal, given))
