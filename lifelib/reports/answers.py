"""Internal. The quantities that a user asked for, with their bounds, as rows of a report."""

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

from lifelib.fitting.methods import METHODS
from lifelib.fitting.results import Fit
from lifelib.inference.answers import Side
from lifelib.inference.comparison import Record
from lifelib.reports.content import (
    IntervalOptions,
    Report,
    Resampling,
    _estimate,
    _heading,
    fit_report,
)
from lifelib.samples.reading import FileSample
from lifelib.tables import Table, figure

if TYPE_CHECKING:
    from lifelib.fitting.regression.results import Regression

_METHODS = {"wald": "Wald", "profile": "profile-likelihood", "bootstrap": "bootstrap"}
_LABELS = {
    "survival": "survival at {:g}",
    "hazard": "hazard at {:g}",
    "restricted-mean": "restricted mean to {:g}",
}


class BoundOptions(IntervalOptions):
    """Keywords of ``interval``."""

    side: Side


class Request(NamedTuple):
    """The (quantity, at) pairs that are wanted, how to bound them, and any test of fit."""

    wanted: Sequence[tuple[str, float | None]]
    options: BoundOptions
    test: Resampling | None

    @property
    def bounds(self) -> str:
        """Such as "Wald intervals"."""
        side = self.options["side"]
        shape = "intervals" if side == "both" else f"{side} bounds"
        return f"{_METHODS[self.options['method']]} {shape}"

    @property
    def headings(self) -> list[str]:
        """Of the columns for the bounds."""
        level, side = f"{100 * self.options['level']:g}%", self.options["side"]
        return [f"{level} from", "to"] if side == "both" else [f"{level} {side} bound"]

    def ends(self, found: Record) -> list[str]:
        """The cells under those headings."""
        side = self.options["side"]
        ends = ("lower", "upper") if side == "both" else (side,)
        return [_estimate(found[end], found["se"]) for end in ends]


class Picture(NamedTuple):
    """A plot for a page."""

    caption: str
    draw: Callable[..., object]  # takes ``ax``


@dataclass
class IllustratedReport(Report):
    """A report with plots of its own, listed late so that only a page loads Matplotlib."""

    pictures: Callable[[], list[Picture]]
    leading: int  # the tables that stand above the plots


def heading(form: str, sample: FileSample, result: "Fit | Regression", request: Request) -> Record:
    """The keys with which a report in JSON begins."""
    options = request.options
    return _heading(form, sample, request.test) | {
        "model": result.family.name,
        "fixed": result.fixed,
        "method": "ml",
        "interval": options["method"],
        "level": options["level"],
        "side": options["side"],
    }


def estimate_cells(found: Record, request: Request) -> list[str]:
    """An estimate, its standard error and its bounds, under "estimate", "s.e." and the headings."""
    return [
        _estimate(found["estimate"], found["se"]),
        figure(found["se"], ".4g"),
        *request.ends(found),
    ]


def quantity_label(found: Record, fixed: Container[str] = ()) -> str:
    name, at = found["quantity"], found["at"]
    if name in fixed:
        return f"{name} (fixed)"
    if name == "quantile":
        return "median" if at == 0.5 else f"B{100 * at:g} life"
    return str(name) if at is None else _LABELS[name].format(at)


def single_report(sample: FileSample, result: Fit, request: Request) -> Report:
    """`fit_report`, for any method of fitting, any quantity, and bounds on either side."""
    report = fit_report(sample, result, *request)
    rows = [
        [quantity_label(q, result.fixed), *estimate_cells(q, request)]
        for q in report.record["quantities"]
    ]
    how = "" if result.method == "ml" else f" by {METHODS[result.method].title},"
    table = Table(
        f"{result.family.title}: estimates{how} with {request.bounds}",
        [["quantity", "estimate", "s.e.", *request.headings], *rows],
    )
    if how:
        report.notes.append("The log-likelihood and the criteria are not at their maximum.")
    added = {"side": request.options["side"], "method": result.method}
    return replace(
        report,
        tables=[table, *report.tables[1:]],
        record=report.record | added,
        flat=[row | added for row in report.flat],
    )
