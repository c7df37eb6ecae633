"""A judged formula as a box: typeset, with its verdict, its worst point and our correction."""

import html
from collections.abc import Mapping, Sequence

from lifelib.chapters.display import heading, signs, title
from lifelib.notation.latex import pieces
from lifelib.tables import inline
from lifelib.verdicts.records import Record
from lifelib.verdicts.typeset import Line


def card(record: Record, anchor: str, letters: Mapping[str, str], where: str = "") -> str:
    """The box of a record that holds a formula. ``where`` is its place in the paper.

    It takes its name from the paper's number, if it has one, so that a search for that finds it.
    """
    number, typeset = title(record.item), record.typeset
    name = heading(anchor, number or inline(record.label), record.label if number else "")
    verdict = signs(record, letters, word=True).html or "ours, with no verdict"
    note = f" <small>{_sentence(record.note)}</small>" if record.note else ""
    return (
        f'<div class="ll-box ll-formula" id="{html.escape(anchor)}"><p>'
        f'<span class="ll-tag ll-{record.verdict}">{verdict}</span>'
        f"{name} <small>{inline(where)}</small></p>"
        f'{_lines(typeset.lines)}<p class="ll-finding">{_sentence(record.shown)}{note}</p>'
        + _lines(typeset.correction)
        + (typeset.outcome and f'<p class="ll-finding">{_sentence(typeset.outcome)}</p>')
        + "</div>"
    )


def _lines(lines: Sequence[Line]) -> str:
    """MathJax breaks no lines, so each formula is cut into pieces for the page to wrap."""
    shown = []
    for lead, latex in lines:
        maths = " ".join(
            rf'<span class="math">\(\displaystyle {html.escape(piece)}\)</span>'
            for piece in pieces(latex)
        )
        shown.append(f'<div class="ll-line"><small>{lead}</small><div>{maths}</div></div>')
    return "".join(shown)


def _sentence(text: str) -> str:
    return inline(f"{text[:1].upper()}{text[1:]}".removesuffix(".") + ".")
