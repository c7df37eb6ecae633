"""What a report says, whatever its format."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from lifelib import __version__
from lifelib.fitting.covariates.results import KINDS, Regression
from lifelib.fitting.results import Fit
from lifelib.inference.ranking import Record
from lifelib.io import FileSample, account_of
from lifelib.output import printable
from lifelib.reports.quantities import Resampling
from lifelib.samples.facts import tally_of
from lifelib.tables import Table

FORMAT_VERSION = 1
Naming = Callable[[str], str]  # from text about a formula, to the same in the user's own names


class Picture(NamedTuple):
    """A plot for a page."""

    caption: str
    draw: Callable[..., object]  # takes ``ax``


@dataclass
class Report:
    """Tables, notes and plots for people, and the same values unrounded for programs."""

    title: str
    sample: FileSample
    tables: list[Table]
    notes: list[str]
    record: Record
    flat: list[Record]  # one for each row of the CSV
    pictures: Callable[[], list[Picture]]  # listed late, so that only a page loads Matplotlib
    leading: int = 1  # the tables that stand above the plots

    @property
    def data(self) -> list[str]:
        """What was read, a sentence a line."""
        return account_of(self.sample)


def heading(command: str, sample: FileSample, test: Resampling | None) -> Record:
    """The keys with which a report in JSON begins."""
    return {
        "format": f"lifelib-{command}",
        "version": FORMAT_VERSION,
        "lifelib": __version__,
        "data": {"file": sample.name, "n": sample.n, **tally_of(sample), "notes": sample.notes},
        "bootstrap": test and {"resamples": test.resamples, "seed": test.seed},
    }


def flattened(record: Record) -> Record:
    """A fit's record with one value a key."""
    flat = record | {"conditions": " ".join(record["conditions"] or ())}
    for key in record.keys() & {"params", "coef", "se"}:
        pairs = (record[key] or {}).items()
        flat[key] = "; ".join(f"{name}={float(v)!r}" for name, v in pairs if v is not None)
    return flat


def renamed(record: Record, shown: Naming) -> Record:
    """A fit's record, with its terms in the user's own names."""
    terms = {
        key: {shown(name): value for name, value in record[key].items()}
        for key in ("coef", "se")
        if record.get(key)
    }
    return record | terms | {"message": shown(record["message"])}


def covariate_keys(result: Fit, shown: Naming) -> Record:
    """The ``kind`` and ``formula`` of a regression."""
    if not isinstance(result, Regression):
        return {}
    return {"kind": result.kind, "formula": shown(result.formula)}


def model_words(keys: Record) -> str:
    """The `covariate_keys` for a title."""
    return printable(f"{KINDS[keys['kind']]} on {keys['formula']}")
