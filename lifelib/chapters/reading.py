"""Reads and checks a paper's ledger.

``paper.toml`` holds the citation, the conclusion and the causes; ``printed.toml`` the tables,
claims and figure captions. The manual's page on adding a chapter describes both.
"""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from lifelib.chapters.toml import Section
from lifelib.verdicts import digits
from lifelib.verdicts.ledger import (
    CAUSE_STATUSES,
    INFERRED,
    OUTCOMES,
    VERDICTS,
    Caption,
    Cause,
    Caveat,
    Cell,
    Citation,
    Conclusion,
    Key,
    Ledger,
    Sheet,
    as_key,
    label,
    outcome_of,
)

VERSION = 1
_NAME = re.compile(r"\w[\w.-]*")  # of an item or a cause: it names a file and an anchor


def read_ledger(folder: Path, key: str = "") -> Ledger:
    """Read and check the ledger in a folder, whose name is by default the paper's key."""
    about, printed = _read(folder / "paper.toml"), _read(folder / "printed.toml")
    caveats = {name: entry.make(Caveat) for name, entry in _named(about.table("caveats"))}
    entries = dict(_named(about.table("causes")))
    causes = {name: _cause(entry) for name, entry in entries.items()}
    sheets, figures, places = {}, {}, {}
    for name, entry in _named(printed):
        places[name] = entry.place()
        if name.startswith("figure-"):
            figures[name] = entry.make(Caption)
        else:
            sheets[name] = _SheetReader(name, entry, causes, caveats).read()
    ledger = about.make(
        Ledger,
        folder=folder,
        key=key or folder.name,
        citation=_citation(about.table("citation")),
        conclusion=_conclusion(about.table("conclusion"), sheets.values()),
        causes=causes,
        sheets=sheets,
        figures=figures,
        places=places,
        caveats=caveats,
    )
    for name, entry in entries.items():
        _check_overturns(ledger, causes[name], entry)
    return ledger


def _read(path: Path) -> Section:
    top = Section.read(path)
    if top.content.pop("version", None) != VERSION:
        raise top.error(f"it must start with version = {VERSION}, with no quotes", "version")
    return top


def _named(parent: Section) -> Iterator[tuple[str, Section]]:
    for name, entry in parent.tables():
        if not _NAME.fullmatch(name):
            raise entry.error("a name may hold only letters, digits, hyphens and full stops")
        yield name, entry


def _citation(entry: Section) -> Citation:
    citation = entry.make(Citation)
    if citation.doi and citation.unconfirmed:
        raise entry.error("an unconfirmed citation may not have a DOI", "doi")
    return citation


def _conclusion(entry: Section, sheets: Collection[Sheet]) -> Conclusion:
    conclusion = entry.make(Conclusion)
    entry.one_of(conclusion.outcome, OUTCOMES, "outcome")
    main = [cell.expected for sheet in sheets for cell in sheet.cells.values() if cell.main]
    if main and outcome_of(main) != conclusion.outcome:
        raise entry.error(f"by its main claims, the outcome is {outcome_of(main)!r}", "outcome")
    return conclusion


def _cause(entry: Section) -> Cause:
    cause = entry.make(Cause)
    entry.one_of(cause.status, CAUSE_STATUSES, "status")
    return cause


def _check_overturns(ledger: Ledger, cause: Cause, entry: Section) -> None:
    for name in cause.overturns:
        try:
            claim = ledger.claim(name)
        except KeyError:
            raise entry.error(f"printed.toml has no claim {name}", "overturns") from None
        if claim.expected != "differs" or not cause.changes_conclusion:
            raise entry.error(f"{name} must differ, and changes_conclusion be true", "overturns")


class _SheetReader:
    """Reads one table of ``printed.toml``, whose settings are the defaults of its cells."""

    def __init__(
        self, name: str, entry: Section, causes: Mapping[str, Cause], caveats: Collection[str]
    ) -> None:
        self._name, self._entry, self._causes, self._known = name, entry, causes, caveats
        self._is_grid = "grid" in entry.content
        self._item = entry.text("item", name if self._is_grid else "text")
        self._cause, self._section = entry.text("cause"), entry.text("section")
        self._caveats = self._named_caveats(entry)

    def read(self) -> Sheet:
        if self._is_grid:
            return self._grid()
        cells = {as_key(s): self._claim(c) for s, c in self._entry.table("claims").tables()}
        return self._entry.make(Sheet, name=self._name, heads=(), columns=(), cells=cells)

    def _claim(self, claim: Section) -> Cell:
        expected, cause = self._expectation(claim.text("expect", VERDICTS[0]), claim, "expect")
        inferred = claim.flag("inferred")
        if left := claim.content.get("left"):  # what stands for it until its cell has run
            claim.content.setdefault("printed", f"a formula for ${left}$")
        cell = claim.make(
            Cell,
            item=claim.text("item", self._item),
            expected=expected,
            cause=cause,
            section=claim.text("section", self._section),
            caveats=self._caveats + self._named_caveats(claim),
        )
        if inferred and digits.parse(cell.printed):
            raise claim.error("a number that was inferred takes a caveat instead", "inferred")
        return replace(cell, printed=INFERRED + cell.printed) if inferred else cell

    def _grid(self) -> Sheet:
        entry, cells = self._entry, {}
        header, *lines = entry.text("grid").strip().splitlines() or [""]
        left, _, right = header.partition("||" if "||" in header else "|")
        heads, columns = _split(left), as_key(_split(right)) if right.strip() else ()
        for line in filter(str.strip, lines):
            for key, printed, mark in _row(entry, line, len(heads), columns):
                name = label(heads, key)
                if key in cells:
                    raise entry.error(f"{name} is there twice", "grid", line)
                expected = self._expectation(mark or VERDICTS[0], entry, "grid", line)
                cells[key] = Cell(self._item, name, printed, *expected, self._section)
        extra = self._row_caveats(cells)
        cells = {k: replace(c, caveats=(*self._caveats, *extra[k])) for k, c in cells.items()}
        return entry.make(Sheet, name=self._name, heads=heads, columns=columns, cells=cells)

    def _row_caveats(self, keys: Collection[Key]) -> dict[Key, list[str]]:
        """Each cell's caveats, from lists of rows, or of the first parts of keys."""
        table = self._entry.table("row_caveats")
        found: dict[Key, list[str]] = {key: [] for key in keys}
        for name in list(table.content):
            self._entry.one_of(name, self._known, "row_caveats")
            for row in table.texts(name):
                start = as_key(_split(row))
                matching = [key for key in keys if key[: len(start)] == start]
                if not matching:
                    raise self._entry.error(f"the grid has no row {row}", "row_caveats")
                for key in matching:
                    found[key].append(name)
        return found

    def _named_caveats(self, table: Section) -> tuple[str, ...]:
        names = table.texts("caveats")
        for name in names:
            table.one_of(name, self._known, "caveats")
        return tuple(names)

    def _expectation(self, mark: str, table: Section, key: str, line: str = "") -> tuple[str, str]:
        """The verdict and the cause in a mark such as ``differs misprint``."""
        verdict, _, cause = mark.strip().partition(" ")
        table.one_of(verdict, VERDICTS, key, line)
        if not cause and verdict not in ("differs", "unverifiable"):
            return verdict, ""
        cause = cause.strip() or self._cause
        if cause not in self._causes:
            fault = f"its cause {cause!r} is not in paper.toml" if cause else "name its cause"
            known = ", ".join(self._causes) or "none"
            raise table.error(f"[{mark}]: {fault}; the causes are {known}", key, line)
        status = self._causes[cause].status
        if (status == "missing") != (verdict == "unverifiable"):
            raise table.error("the status 'missing' goes with unverifiable cells", key, line)
        if status == "withdrawn":
            raise table.error(f"the cause {cause} is withdrawn", key, line)
        return verdict, cause


def _split(line: str) -> Key:
    return tuple(part.strip() for part in line.replace("||", "|").split("|"))


def _row(entry: Section, line: str, heads: int, columns: Key) -> Iterator[tuple[Key, str, str]]:
    """The key, the printed text and the mark of each cell on a line of a grid."""
    parts = _split(line)
    if len(parts) != heads + len(columns):
        row = ", ".join(parts[:heads])
        raise entry.error(f"the row {row} does not have {len(columns)} cells", "grid", line)
    for column, text in zip(columns, parts[heads:], strict=True):
        mark = re.search(r"\[([a-z][^][]*)\]$", text)
        printed = text[: mark.start()].rstrip() if mark else text
        if text:
            yield (*as_key(parts[:heads]), column), printed, mark[1] if mark else ""
