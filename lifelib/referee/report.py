"""A check as a courteous report to the authors, in Markdown."""

from collections.abc import Iterator, Sequence

from lifelib import __version__
from lifelib.output import markdown_escape
from lifelib.verdicts.neighbourhood import NEAR
from lifelib.verdicts.records import Record


def report(records: Sequence[Record], findings: Sequence[str], notes: Sequence[str]) -> str:
    """The text, which a referee is to read and edit before sending."""
    values = [record for record in records if record.item == "values"]
    wrong = [record for record in values if record.verdict == "differs"]
    held = sum(record.verdict in ("reproduced", "close") for record in values)
    unchecked = len(values) - held - len(wrong)
    tally = f"Of its {len(values)} numbers, {held} agree with the recomputation"
    tally += f", and {unchecked} could not be checked." if unchecked else "."
    parts = [
        "# Comments on the table of fits",
        "Thank you for giving the data with the results, which made it possible to recompute the "
        f"table by maximum likelihood. {tally}",
        "## Findings",
        "\n".join(f"{place}. {markdown_escape(text)}" for place, text in enumerate(findings, 1)),
    ]
    if wrong:
        parts += ["## Values to look at again", "\n".join(_table(wrong))]
    if any(record.verdict == "differs" for record in records):
        parts.append(
            "A difference may come from my copy of the data or of the table, or from a definition "
            "other than the one that I assumed. I would be grateful if the authors could look at "
            "these values, and either revise them or say how they were obtained."
        )
    if unchecked:
        parts.append(
            "Nothing is implied about the numbers that could not be checked. The density and the "
            "code for those rows would let a reader confirm them."
        )
    parts += [
        "## How the table was read",
        "\n".join(f"- {markdown_escape(note)}" for note in notes),
        f"The fits were made with lifelib {__version__}. A number agrees if the recomputed one, "
        "rounded or truncated, has its digits, or if it could come from rounded inputs or from "
        f"estimates within {NEAR} of the maximum log-likelihood. Each maximum is the best that a "
        "numerical search found, which is evidence and not proof.",
    ]
    return "\n\n".join(parts) + "\n"


def _table(records: Sequence[Record]) -> Iterator[str]:
    yield "| Model | Quantity | Printed | At the maximum |"
    yield "|---|---|--:|--:|"
    for record in records:
        cells = (*record.key, record.printed, record.shown)
        yield f"| {' | '.join(map(markdown_escape, cells))} |"
