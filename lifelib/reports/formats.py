"""A report as terminal text, JSON, CSV or LaTeX."""

import textwrap

from lifelib.output import json_text, printable
from lifelib.reports.report import FORMAT_VERSION, Report
from lifelib.samples.facts import summary_of
from lifelib.tables import Table, as_rows, csv_text


def render(report: Report, form: str) -> str:
    """The report in one of the formats that the command line offers."""
    if form == "html":
        from lifelib.reports.page import page  # loads Matplotlib

        return page(report)
    if form == "json":
        return json_text(report.record)
    return {"text": _text, "csv": _csv, "latex": _latex}[form](report)


def wrapped(notes: list[str]) -> str:
    """Notes for a terminal."""
    wrapper = textwrap.TextWrapper(100, subsequent_indent="  ", break_on_hyphens=False)
    return "\n".join(wrapper.fill(printable(note)) for note in notes)


def _text(report: Report) -> str:
    first, *others = (table.text() for table in report.tables)
    notes = wrapped([f"- {note}" for note in report.notes])
    return "\n\n".join(filter(None, [wrapped(report.data), first, notes, *others])) + "\n"


def _csv(report: Report) -> str:
    rows = [row | {"file": report.sample.name, "version": FORMAT_VERSION} for row in report.flat]
    return csv_text(as_rows(rows))


def _latex(report: Report) -> str:
    first, *others = report.tables
    title = f"{first.title}. Data: {report.sample.name}, {summary_of(report.sample)}"
    return "\n".join(table.latex() for table in [Table(title, first.rows, report.notes), *others])
