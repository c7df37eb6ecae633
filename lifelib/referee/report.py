"""A check as a courteous report to the authors, in Markdown, or as a page."""

import itertools
from collections.abc import Iterator, Sequence

from lifelib import __version__
from lifelib.output import markdown_escape
from lifelib.referee.laws.claims import JudgedLaw
from lifelib.referee.laws.display import as_markdown
from lifelib.verdicts.equations import TOLERANCE
from lifelib.verdicts.neighbourhood import NEAR
from lifelib.verdicts.records import Record


def report(
    laws: Sequence[JudgedLaw],
    table: Sequence[Record],
    findings: Sequence[str],
    notes: Sequence[str],
) -> str:
    """The text, which a referee is to read and edit before sending."""
    verdicts = {record.verdict for record in itertools.chain(table, *(law.records for law in laws))}
    values = [record for record in table if record.item == "values"]
    wrong = [record for record in values if record.verdict == "differs"]
    unchecked = sum(record.verdict == "unverifiable" for record in values)
    held = len(values) - len(wrong) - unchecked
    subjects = ["the formulas"] * bool(laws) + ["the table of fits"] * bool(table)
    parts = [f"# Comments on {' and '.join(subjects)}"]
    if table:
        parts.append(
            "Thank you for giving the data with the results, which made it possible to recompute "
            f"the table by maximum likelihood. Of its {len(values)} numbers, {held} agree with the "
            "recomputation" + (f", and {unchecked} could not be checked." if unchecked else ".")
        )
    if laws:
        parts.append(
            "I evaluated each formula at several values of the parameters, and compared it with "
            "the value that follows numerically from the definition of the law."
        )
    numbered = (f"{place}. {markdown_escape(text)}" for place, text in enumerate(findings, 1))
    parts += ["## Findings", "\n".join(numbered)]
    if wrong:
        parts += ["## Values to look at again", "\n".join(_table(wrong))]
    if "differs" in verdicts:
        copied = " or of ".join(
            ["the data or of the table"] * bool(table) + ["a formula"] * bool(laws)
        )
        parts.append(
            f"A difference may come from my copy of {copied}, or from a definition "
            "other than the one that I assumed. I would be grateful if the authors could look at "
            "these values, and either revise them or say how they were obtained."
        )
    if unchecked:
        parts.append(
            "Nothing is implied about the numbers that could not be checked. The density and the "
            "code for those rows would let a reader confirm them."
        )
    parts += [block for law in laws for block in as_markdown(law)]
    parts.append("## How the table was read" if table else "## Method")
    parts += ["\n".join(f"- {markdown_escape(note)}" for note in notes)] * bool(notes)
    if table:
        parts.append(
            f"The fits were made with lifelib {__version__}. A number agrees if the recomputed "
            "one, rounded or truncated, has its digits, or if it could come from rounded inputs or "
            f"from estimates within {NEAR} of the maximum log-likelihood. Each maximum is the best "
            "that a numerical search found, which is evidence and not proof."
        )
    if laws:
        parts.append(
            f"The formulas were evaluated with lifelib {__version__}. One is reproduced if it is "
            f"within one part in {1 / TOLERANCE:,.0f} of the true value at every point tried, "
            "which is evidence and not proof. Nothing is implied about one that is unverifiable."
        )
    return "\n\n".join(parts) + "\n"


def page(body: str) -> str:
    """The HTML of a check as a whole page, with nothing to fetch."""
    return (
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        '<link rel="icon" href="data:,">\n<title>A check by lifelib</title>\n'
        '<body style="font:16px system-ui,sans-serif;max-width:56rem;margin:2rem auto;'
        f'padding:0 1rem;--jp-layout-color0:Canvas">\n{body}\n</body>\n</html>\n'
    )


def _table(records: Sequence[Record]) -> Iterator[str]:
    yield "| Model | Quantity | Printed | At the maximum |"
    yield "|---|---|--:|--:|"
    for record in records:
        cells = (*record.key, record.printed, record.shown)
        yield f"| {' | '.join(map(markdown_escape, cells))} |"
