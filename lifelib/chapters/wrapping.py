"""LaTeX as nested boxes of HTML, which a narrow page can wrap: MathJax breaks no lines.

A line breaks between terms if it can, then between factors, and last within a long bracket.
"""

import html
import re
from collections.abc import Iterator
from itertools import pairwise

_TOKEN = re.compile(r"\\(?:left|right)(?![a-z])(?:\\[a-zA-Z]+|\\?.)|\\[a-zA-Z]+|\\?.")
_OPENS = re.compile(r"[{([]|\\\{|\\left\W.*|\\begin")
_CLOSES = re.compile(r"[})\]]|\\\}|\\right\W.*|\\end")
_BRACKETS = re.compile(r"(\\left|\\right)?([][()]|\\[{}])")
_SIGN = r"[-+=]|\\(?:sim|to|approx)"
_TERM = re.compile(rf" ({_SIGN}) ")
_BINDS = re.compile(rf"{_SIGN}|\\(,|cdot|times|log|exp)|-?\\(sum|prod|int|lim).*")  # what follows
_TALL = re.compile(r"\\(frac|binom|sum|prod|int)")
_LONG = 60  # characters of LaTeX: a shorter bracket is never opened


def wrapping(latex: str, before: str = "", after: str = "") -> str:
    """The HTML of a line of LaTeX, between two bits of LaTeX that stay with its ends."""
    spaces = [token.start() for token in _outermost(latex) if token[0] == " "]
    terms = [i for i in spaces if _TERM.match(latex, i)]
    factors = [
        i
        for last, i in pairwise([-1, *spaces])
        if not (_BINDS.fullmatch(latex, last + 1, i) or latex.startswith(r" \,", i))
    ]
    if not (cuts := terms or factors):
        return _opened(latex, before, after)
    boxes = (
        wrapping(latex[start:end].strip(), before * (start == 0), after * (end == len(latex)))
        for start, end in pairwise([0, *cuts, len(latex)])
    )
    return f'<span class="ll-piece">{"".join(boxes)}</span>'


def _opened(latex: str, before: str, after: str) -> str:
    """One factor. A long bracket gets ends of a fixed size, so that a line can break within it."""
    brackets = [token for token in _outermost(latex) if _BRACKETS.fullmatch(token[0])]
    for opener, closer in zip(brackets[::2], brackets[1::2], strict=False):
        if len(inside := latex[opener.end() : closer.start()]) > _LONG:
            size = "bigg" if _TALL.search(inside) else "Big" if r"\left" in opener[0] else "big"
            left = rf"\{size}l" + opener[0].removeprefix(r"\left")
            right = rf"\{size}r" + closer[0].removeprefix(r"\right")
            start, end = before + latex[: opener.start()], latex[closer.end() :] + after
            return wrapping(inside, start + left, right + end)
    whole = html.escape(before + latex + after)
    return rf'<span class="math">\(\displaystyle {{}}{whole}\)</span>'


def _outermost(latex: str) -> Iterator[re.Match[str]]:
    """The tokens that lie within no group or bracket. The outermost brackets are among them."""
    depth = 0
    for token in _TOKEN.finditer(latex):
        depth -= bool(_CLOSES.fullmatch(token[0]))
        if not depth:
            yield token
        depth += bool(_OPENS.fullmatch(token[0]))
