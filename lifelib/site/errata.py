"""The ways into the errata page: by paper and by kind of cause, as HTML."""

from collections.abc import Sequence

from lifelib.chapters import citing
from lifelib.chapters.conclusion import kind_of
from lifelib.chapters.display import Display, linked, scrolling
from lifelib.chapters.erratum import cause_anchor
from lifelib.tables import Table, download, inline
from lifelib.verdicts.ledger import Cause, Ledger

KINDS = {
    "major": "Changes a conclusion",
    "minor": "Changes no conclusion",
    "missing": "Could not be verified",
}
"""The heading of each kind of cause, in the order of the page."""


def anchor(ledger: Ledger, kind: str = "") -> str:
    """The anchor of a paper's section, or of one kind of cause in it."""
    return "-".join(filter(None, ["errata-of", ledger.key, kind]))


def causes(ledger: Ledger, kind: str) -> dict[str, Cause]:
    """A paper's causes of one kind, by name."""
    return {slug: cause for slug, cause in ledger.causes.items() if kind_of(cause) == kind}


def opening(ledger: Ledger) -> str:
    """A paper's citation, and a link to its chapter."""
    link = f'<a href="{ledger.key}.html">Read the chapter</a>.'
    return f'<p class="no-search">{citing.reference(ledger.citation)} {link}</p>'


def counts(ledgers: Sequence[Ledger]) -> str:
    """How many causes of each kind each paper has, with links to them."""
    rows = [["Paper", *KINDS.values()]]
    for ledger in ledgers:
        found = {kind: len(causes(ledger, kind)) for kind in KINDS}
        cells = (
            linked(str(n), f"#{anchor(ledger, kind)}") if n else "0" for kind, n in found.items()
        )
        rows.append([linked(ledger.name, f"#{anchor(ledger)}"), *cells])
    notes = f'<p class="ll-notes">The numbers count causes. {download("errata", rows)}</p>'
    return _shown(scrolling(Table("", rows), "ll-grid", "Errata by paper") + notes)


def titles(ledgers: Sequence[Ledger], kind: str) -> str:
    """The titles of all the causes of one kind, as links."""
    items = "".join(
        f'<li>{inline(ledger.name)}: <a href="#{cause_anchor(ledger, slug)}">'
        f"{inline(cause.title)}</a></li>"
        for ledger in ledgers
        for slug, cause in causes(ledger, kind).items()
    )
    return _shown(f'<ul class="no-search">{items}</ul>')


def _shown(body: str) -> str:
    return Display(body, "")._repr_html_()
