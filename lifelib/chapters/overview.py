"""A whole paper in words: the verdict on it, and each cause of its differences."""

from collections.abc import Sequence

from lifelib.chapters.conclusion import by_cause, count_causes, outcome
from lifelib.chapters.contents import index, shortcut
from lifelib.chapters.display import Display, mark
from lifelib.chapters.entries import Entry, tally, tally_text
from lifelib.chapters.erratum import cause_box
from lifelib.chapters.findings import departures
from lifelib.tables import inline
from lifelib.verdicts.ledger import Ledger

OUR_RIVALS = "unnamed-rivals"
"""The sheet that sets a paper's law against rivals which the paper did not name."""


def summary(ledger: Ledger, entries: Sequence[Entry]) -> Display:
    """The verdict on the paper in a few lines, and the index of its tables and figures."""
    conclusion, found = ledger.conclusion, outcome(ledger, entries)
    finding = inline(conclusion.finding) if found == conclusion.outcome else ""
    main = "".join(
        f"<li>{mark(item['verdict']) if item['verdict'] else ''} "
        f'<a href="#{ledger.key}-{item["table"]}">{inline(item["label"])}</a>'
        f"{_in_words(item)}.{_caveat(item['caveats'])}</li>"
        for item in entries
        if item["main"]
    )
    causes, major = count_causes(ledger, entries)
    counts = " ".join(
        f'<span class="ll-tag ll-{verdict}">{mark(verdict, word=True)}: {count}</span>'
        for verdict, count in tally(entries).items()
    )
    html = (
        f'<div class="ll-box"><p><b>The paper concludes:</b> {inline(conclusion.claim)}</p>'
        f"<p><b>That {found}.</b> {finding}</p>"
        + (f'<p>Its main claims:</p><ul class="ll-notes">{main}</ul>' if main else "")
        + f"<p>Causes of difference: {causes}. Those that change a conclusion: {major}.</p>"
        f"<p>{len(entries)} printed values and claims: {counts}</p>{_departures(entries)}</div>"
    )
    if conclusion.ours:
        link = f' <a href="#{ledger.key}-{OUR_RIVALS}">See the comparison</a>.'
        html += (
            '<div class="ll-box"><p><b>Our own finding, which is no part of that verdict:</b> '
            f"{inline(conclusion.ours)}{link * (OUR_RIVALS in ledger.sheets)}</p></div>"
        )
    text = f"The main conclusion {found}. {tally_text(entries)}."
    html = shortcut(ledger) + html + index(ledger, entries)
    return Display(html, text, f"{ledger.key}-summary")


def differences(ledger: Ledger, entries: Sequence[Entry]) -> Display:
    """Every cause of a paper."""
    causes = by_cause(ledger, entries)
    html = "".join(cause_box(ledger, slug, cells) for slug, _, cells in causes)
    text = "\n".join(
        f"{cause.title} ({cause.status}; values and claims: {len(cells)})"
        for _, cause, cells in causes
    )
    return Display(_departures(entries) + html, text, f"{ledger.key}-differences")


def _in_words(item: Entry) -> str:
    """What a claim says. A formula is too long for a list, and its link leads to it."""
    return "" if item["formula"] else f": {inline(item['printed'])}"


def _caveat(text: str | None) -> str:
    return f" <em>{inline(text)}</em>" if text else ""


def _departures(entries: Sequence[Entry]) -> str:
    return departures([(item["label"], item["problem"]) for item in entries])
