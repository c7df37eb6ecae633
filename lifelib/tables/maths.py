"""A ledger's text, with its ``$maths$`` and `` `code` ``, as LaTeX that needs no package.

Only formulas that are well formed, and made of the commands listed here, are set as maths. Any
other is set as text, so that no cell can stop the compiler or run a command of its own.
"""

import re
from collections import deque

from lifelib.tables.tex import LONGEST_WORD, SYMBOL_NAMES, escape

_SYMBOLS = SYMBOL_NAMES | {
    *("epsilon", "phi", "vartheta", "varsigma", "prime", "partial"),
    *("sum", "prod", "int", "lim", "max", "min"),
    *("log", "ln", "exp", "sin", "cos", "tan", "arctan", "sinh", "cosh", "tanh"),
    *("le", "ge", "ne", "in", "mid", "sim", "propto", "ldots", "cdots", "dots", "quad"),
    *"{},;! ",
}
_FORMS = {  # of the commands that take arguments
    "frac": r"\frac{%s}{%s}",
    "binom": r"{{%s}\choose{%s}}",
    "operatorname": r"\mathop{\mathrm{%s}}\nolimits{}",
    "text": r"\mathrm{%s}",
    **{name: rf"\{name}{{%s}}" for name in ("sqrt", "hat", "bar", "tilde", "mathrm", "mathbf")},
}
_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|\S")
_PLAIN = re.compile(r"[a-zA-Z0-9+\-=<>/*()\[\]|.,;:!]")
_SIZING = re.compile(r"\\(?:left|right)(?![a-zA-Z])\.?")  # without it, a line can break inside
_ROOT_WITH_INDEX = re.compile(r"\\sqrt\s*\[")
_MARKUP = re.compile(r"\$([^$]+)\$|`([^`]+)`|(?<![\d.])(10\^[-+−]?\d+)")
_DEEPEST = 20  # braces within braces


def marked_up(text: str, longest: int = LONGEST_WORD) -> str:
    """As `escape`, but with formulas, code and powers such as ``10^-7`` set as such."""
    parts, end = [], 0
    for match in _MARKUP.finditer(text):
        parts += [escape(text[end : match.start()], longest), _markup(match, longest)]
        end = match.end()
    return "".join([*parts, escape(text[end:], longest)])


def visible(text: str) -> str:
    """Text about as wide as marked-up text is when it is set."""
    return re.sub(r"[${}^_`]", "", re.sub(r"\\[a-zA-Z]+", "x", text))


def _markup(match: re.Match[str], longest: int) -> str:
    formula, code, power = match.groups()
    if code:
        return escape(code, longest)
    if power:
        formula = f"10^{{{power[3:].replace('−', '-')}}}"
    try:
        if _ROOT_WITH_INDEX.search(formula):
            raise ValueError(formula)
        tokens = deque([*_TOKEN.findall(_SIZING.sub("", formula)), "}"])
        body = _group(tokens, 0)
    except (ValueError, IndexError):
        return escape(formula, longest)
    return f"${body}$" if body and not tokens else escape(formula, longest)


def _group(tokens: deque[str], depth: int) -> str:
    """Up to the closing brace, which is taken too."""
    parts, scripts = [], ""
    while tokens[0] != "}":
        if tokens[0] in ("^", "_", "'"):
            sign = tokens.popleft()
            script = r"\prime" if sign == "'" else _atom(tokens, depth)
            sign = sign.replace("'", "^")
            repeated = sign in scripts  # a second one needs something to stand on
            parts.append("{}" * repeated + f"{sign}{{{script}}}")
            scripts = sign if repeated else scripts + sign
        else:
            parts.append(_atom(tokens, depth))
            scripts = ""
    tokens.popleft()
    return "".join(parts)


def _atom(tokens: deque[str], depth: int) -> str:
    token = tokens.popleft()
    name = token[1:] if token.startswith("\\") else ""
    if depth > _DEEPEST:
        raise ValueError("the formula is nested too deeply")
    if token == "{":
        return f"{{{_group(tokens, depth + 1)}}}"
    if name in _FORMS:
        form = _FORMS[name]
        return form % tuple(_atom(tokens, depth + 1) for _ in range(form.count("%s")))
    if name in _SYMBOLS:
        return token + " " * name.isalpha()
    if _PLAIN.fullmatch(token):
        return token
    raise ValueError(f"{token} is not known")
