"""A judged formula as a box: typeset, with its verdict, its worst point and our correction."""

import html
import re
from collections.abc import Mapping, Sequence

from lifelib.chapters.display import heading, signs, title
from lifelib.chapters.wrapping import wrapping
from lifelib.tables import inline
from lifelib.verdicts.records import Record
from lifelib.verdicts.typeset import Line

_PUNCTUATED_MATHS = re.compile(r'\(?<span class="math">[^<]*</span>[,).]?')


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
        f'<span class="ll-tag ll-{record.verdict}">{verdict}</span> '
        f"{name} <small>{where and f'({inline(where)})'}</small></p>"
        f'{lines_html(typeset.lines)}<p class="ll-finding">{_sentence(record.shown)}{note}</p>'
        + lines_html(typeset.correction)
        + (typeset.outcome and f'<p class="ll-finding">{_sentence(typeset.outcome)}</p>')
        + "</div>"
    )


def lines_html(lines: Sequence[Line]) -> str:
    """Lines of LaTeX for MathJax, each led by its words."""
    return "".join(
        f'<div class="ll-line"><small>{lead}</small> {wrapping(latex)}</div>'
        for lead, latex in lines
    )


def _sentence(text: str) -> str:
    sentence = inline(f"{text[:1].upper()}{text[1:]}".removesuffix(".") + ".")
    return _PUNCTUATED_MATHS.sub(r'<span class="ll-unbroken">\g<0></span>', sentence)
