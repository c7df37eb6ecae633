"""The tables and figures of a page that has captions, but no ledger and no verdicts."""

import math
import tomllib
from collections.abc import Mapping
from numbers import Integral
from typing import TYPE_CHECKING, SupportsFloat

from lifelib.chapters.display import Picture, TableDisplay, plain_table
from lifelib.inference.resampling.summaries import Estimate
from lifelib.resources import data_path
from lifelib.verdicts.ledger import Key

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Entry = str | SupportsFloat | tuple[SupportsFloat, str]
"""One cell of a table: text, a number, an `Estimate`, or a number and the mark to put after it."""
Entries = Mapping[tuple[str, str], Entry]


class Exhibits:
    """Sets results under the captions of the page ``key``.

    ``not_finite`` is what a table shows for ∞ or NaN. Braces in a caption name a setting.
    """

    def __init__(self, key: str, not_finite: str) -> None:
        self._key, self._not_finite = key, not_finite
        captions = data_path(key, "captions.toml").read_text(encoding="utf-8")
        self.words: dict[str, dict[str, dict[str, str]]] = tomllib.loads(captions)

    def require(self, kind: str, name: str) -> None:
        """Refuse a name that no table, or no figure, has."""
        if name not in self.words[kind]:
            known = ", ".join(self.words[kind])
            raise ValueError(f"the {self._key} has no {kind} {name!r}; it has {known}")

    def figure(self, name: str, figure: "Figure", **settings: object) -> Picture:
        """A figure with its caption."""
        if not hasattr(figure, "savefig"):
            raise ValueError("show takes a dict or a Matplotlib figure; for axes, give ax.figure")
        words = self._describe("figure", name, settings)
        return Picture(f"{self._key}-figure-{name}", "", words["caption"], words["alt"], figure)

    def table(self, name: str, entries: Entries, **settings: object) -> TableDisplay:
        """A table with its caption. Floats are shown to two decimal places."""
        words, cells = self._describe("table", name, settings), cells_of(entries)
        texts: dict[Key, str] = {}
        for (row, column), entry in entries.items():
            key, mark = (str(row), str(column)), entry[1] if isinstance(entry, tuple) else ""
            if isinstance(value := cells[key], int):
                texts[key] = f"{value}{mark}"
            elif isinstance(value, float):
                rounded = f"{value:z.2f}".replace("-", "−")
                texts[key] = (rounded if math.isfinite(value) else self._not_finite) + mark
        anchor = f"{self._key}-table-{name}"
        return plain_table(anchor, words["caption"], [words["head"]], cells, texts)

    def _describe(self, kind: str, name: str, settings: Mapping[str, object]) -> dict[str, str]:
        self.require(kind, name)
        words = self.words[kind][name]
        return {part: " ".join(text.format_map(settings).split()) for part, text in words.items()}


def cells_of(entries: Entries) -> dict[Key, str | float | Estimate]:
    """A table's entries as plain values, without their marks."""
    cells: dict[Key, str | float | Estimate] = {}
    for place, entry in entries.items():
        if not isinstance(place, tuple) or len(place) != 2:
            raise ValueError(f"a table's keys are (row, column), not {place!r}")
        key, value = tuple(map(str, place)), entry[0] if isinstance(entry, tuple) else entry
        if isinstance(value, str | Estimate):
            cells[key] = value
        else:
            cells[key] = int(value) if isinstance(value, Integral) else float(value)
    return cells
