"""What the records add up to: the outcome for a paper, and its causes of difference."""

from collections.abc import Sequence

from lifelib.chapters.entries import Entry
from lifelib.verdicts.ledger import Cause, Ledger, outcome_of


def outcome(ledger: Ledger, entries: Sequence[Entry]) -> str:
    """The outcome that the verdicts on the main claims give.

    A ledger that marks no claim as main keeps the outcome that it states.
    """
    main = [item["verdict"] for item in entries if item["main"]]
    return outcome_of(main) if main else ledger.conclusion.outcome


def kind_of(cause: Cause) -> str:
    """``major`` if it changes a conclusion; else ``missing``, ``withdrawn`` or ``minor``."""
    if cause.changes_conclusion and cause.status != "withdrawn":
        return "major"
    return cause.status if cause.status in ("missing", "withdrawn") else "minor"


def by_cause(ledger: Ledger, entries: Sequence[Entry]) -> list[tuple[str, Cause, list[Entry]]]:
    """Each cause with its cells: changed conclusions first, then missing inputs, then withdrawn."""
    found = [
        (slug, cause, [item for item in entries if item["cause"] == slug])
        for slug, cause in ledger.causes.items()
    ]
    last = {"missing": 1, "withdrawn": 2}
    return sorted(found, key=lambda c: (not c[1].changes_conclusion, last.get(c[1].status, 0)))


def count_causes(ledger: Ledger, entries: Sequence[Entry]) -> tuple[int, int]:
    """How many distinct causes the differences have, and how many of those change a conclusion."""
    slugs = {item["cause"] for item in entries if item["verdict"] == "differs"}
    causes = [cause for slug, cause in ledger.causes.items() if slug in slugs]
    return len(causes), sum(cause.changes_conclusion for cause in causes)
