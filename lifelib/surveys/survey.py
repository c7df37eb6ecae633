"""What the atlas and the rematch share: a page with captions, but no ledger and no verdicts."""

import math
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral
from typing import TYPE_CHECKING, SupportsFloat

from lifelib.chapters import catalogue, display
from lifelib.chapters.citing import cite_box
from lifelib.chapters.display import Display, Picture, TableDisplay
from lifelib.inference.resampling.summaries import Estimate
from lifelib.resources import data_path
from lifelib.tables import as_rows, download
from lifelib.verdicts.ledger import Cell
from lifelib.verdicts.records import Record, as_evidence, judge

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Place = tuple[str, str]  # a row and a column
Value = str | float | Estimate
Cells = Mapping[Place, str | SupportsFloat | tuple[SupportsFloat, str]]


class Survey:
    """Sets the results of the page ``key`` under the captions of its ``captions.toml``.

    Braces in a caption name one of the ``settings``. ``not_finite`` is shown for ∞ and NaN.
    """

    def __init__(self, key: str, title: str, not_finite: str, **settings: int) -> None:
        self._key, self._title, self._not_finite, self._settings = key, title, not_finite, settings
        text = data_path(key, "captions.toml").read_text(encoding="utf-8")
        self._captions: dict[str, dict[str, dict[str, str]]] = tomllib.loads(text)
        self._tables: dict[str, TableDisplay] = {}
        self._values: dict[str, dict[Place, Value]] = {}
        self._figures: dict[str, Picture] = {}

    def show(self, name: str, result: "Cells | Figure") -> Display:
        """Show one of the page's tables or figures under its caption: ``show("aicc", cells)``.

        Parameters
        ----------
        name : str
        result : dict or matplotlib.figure.Figure
            A table maps ``(row, column)`` to text, a number, a simulated summary, or a pair of
            a number and a mark to put after it. Floats are shown to two decimal places.
        """
        if isinstance(result, Mapping):
            return self._show_table(name, result)
        if not hasattr(result, "savefig"):
            raise ValueError("show takes a dict or a Matplotlib figure; for axes, give ax.figure")
        words, anchor = self._words("figure", name), f"{self._key}-figure-{name}"
        self._figures[name] = Picture(anchor, "", words["caption"], words["alt"], result)
        return self._figures[name]

    def cite(self) -> Display:
        """BibTeX for the chapter, and for the five papers whose laws are in it."""
        ledgers = [catalogue.ledger(key) for key in catalogue.paper_keys()]
        return cite_box(self._key, self._title, ledgers)

    def _words(self, kind: str, name: str) -> dict[str, str]:
        """The caption and the other words of a table or a figure."""
        if name not in self._captions[kind]:
            known = ", ".join(self._captions[kind])
            raise ValueError(f"the {self._key} has no {kind} {name!r}; it has {known}")
        texts = self._captions[kind][name].items()
        return {part: " ".join(text.format_map(self._settings).split()) for part, text in texts}

    def _show_table(self, name: str, cells: Cells) -> TableDisplay:
        words, values, records = self._words("table", name), {}, []
        for key, cell in cells.items():
            if not isinstance(key, tuple) or len(key) != 2:
                raise ValueError(f"a table's keys are (row, column), not {key!r}")
            value, mark = cell if isinstance(cell, tuple) else (cell, "")
            place = str(key[0]), str(key[1])
            values[place] = _plain(value)
            records.append(self._record(place, values[place], mark))
        shown = _table(f"{self._key}-table-{name}", words["caption"], words["head"], records)
        self._tables[name], self._values[name] = shown, values
        return shown

    def _record(self, place: Place, value: Value, mark: str) -> Record:
        """A cell as a chapter would hold it, if the paper had printed nothing there."""
        record = judge(place, Cell("", "", ""), as_evidence(value))
        if isinstance(value, str | Estimate):
            return record
        text = f"{value:z.2f}".replace("-", "−") if isinstance(value, float) else str(value)
        return replace(record, shown=(text if math.isfinite(value) else self._not_finite) + mark)


def _plain(value: str | SupportsFloat) -> Value:
    if isinstance(value, str | Estimate):
        return value
    return int(value) if isinstance(value, Integral) else float(value)


def _table(anchor: str, caption: str, head: str, records: list[Record]) -> TableDisplay:
    values = [
        {head: r.key[0], "column": r.key[1], "value": r.shown if r.computed is None else r.computed}
        | {"monte_carlo_error": r.error}
        for r in records
    ]
    written = display.paper_grid((head,), (), records, {})._replace(title=caption.removesuffix("."))
    body = (
        f'<p class="ll-caption">{display.heading(anchor, "Our table", caption)}</p>'
        + display.notes(written.notes, "ll-key")
        + display.scrolling(display.grid((head,), (), records, {}), "ll-grid", anchor)
        + display.notes([download(anchor, as_rows(values))])
    )
    text = "\n".join(f"{', '.join(r.key)}: {r.shown}" for r in records)
    return TableDisplay(body, text, anchor, written, values)
