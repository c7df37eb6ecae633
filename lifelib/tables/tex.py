"""Any text as ASCII that plain LaTeX sets with no package, and that BibTeX can sort."""

import re
import unicodedata

from anyascii import anyascii

from lifelib.output import printable

_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0326\u0327",
        "`'^~=u.\"rHvdcc",
        strict=True,
    )
)
_BELOW = "dc"  # the accents that leave an i its dot
_LETTERS = dict(zip("ßæÆœŒøØłŁı", ["ss", "ae", "AE", "oe", "OE", *"oOlLi"], strict=True))
_GREEK = (
    "α alpha β beta γ gamma δ delta ε varepsilon ζ zeta η eta θ theta ι iota κ kappa λ lambda "
    "μ mu µ mu ν nu ξ xi π pi ρ rho σ sigma τ tau υ upsilon φ varphi χ chi ψ psi ω omega Γ Gamma "
    "Δ Delta Θ Theta Λ Lambda Ξ Xi Π Pi Σ Sigma Υ Upsilon Φ Phi Ψ Psi Ω Omega"
)
_SIGNS = "± pm × times ÷ div · cdot ≤ leq ≥ geq ≠ neq ≈ approx ∞ infty √ surd → to † dagger § S"
_SIGNS += " ℓ ell ✓ surd ✗ times"
_MATHS = {sign: f"\\{name}" for sign, name in re.findall(r"(\S) (\w+)", f"{_GREEK} {_SIGNS}")}
SYMBOL_NAMES = {command[1:] for command in _MATHS.values()}
_MATHS |= {"−": "-", "°": r"^\circ", "′": r"^\prime", "¹": "^1", "²": "^2", "³": "^3", "⁴": "^4"}
_MATHS |= {sign: f"_{digit}" for digit, sign in enumerate("₀₁₂₃₄₅₆₇₈₉")}
# A command stands in braces, which BibTeX takes for one letter when it abbreviates or sorts.
_FORMS = (
    {c: "\\" + c for c in "#%&_"}
    | {c: "{" + c + "}" for c in "[]*`"}  # else options of a line break, or parts of a ligature
    | {letter: rf"{{\{name}}}" for letter, name in _LETTERS.items()}
    | {sign: rf"{{\ensuremath{{{maths}}}}}" for sign, maths in _MATHS.items()}
    | {
        "$": r"{\char36}",  # \$ needs a font that the smallest installations lack
        '"': r"{\ttfamily\char34}",
        "{": r"{\textbraceleft}",  # BibTeX would count \{ as a brace
        "}": r"{\textbraceright}",
        "\\": r"{\textbackslash}",
        "~": r"{\textasciitilde}",
        "^": r"{\textasciicircum}",
        "<": r"{\textless}",
        ">": r"{\textgreater}",
        "|": r"{\textbar}",
        "–": r"{\textendash}",
        "—": r"{\textemdash}",
        "‘": "{`}",
        "“": r"{\textquotedblleft}",
        "”": r"{\textquotedblright}",
    }
)
_GREEK_WORD = re.compile(r"[\u0386-\u03ce]{3,}")  # fewer letters in a row are taken for symbols
LONGEST_WORD = 24  # characters; a line may break inside a longer word, such as a file's name


def escape(text: str, longest: int = LONGEST_WORD) -> str:
    """Text that LaTeX sets as it stands. Scripts that its fonts lack are put in Latin letters."""
    text = _GREEK_WORD.sub(lambda word: anyascii(word[0]), unicodedata.normalize("NFC", text))
    text = "".join(c if _form(c) else anyascii(c) for c in printable(text))
    return re.sub("-(?=-)", "-{}", " ".join(_word(word, longest) for word in text.split(" ")))


def _word(word: str, longest: int) -> str:
    step = longest if len(word) <= longest else longest // 3
    pieces = ("".join(map(_form, word[n : n + step])) for n in range(0, len(word), step))
    return r"{\allowbreak}".join(pieces)


def _form(character: str) -> str:
    """A character in LaTeX; empty if it has no form."""
    if character in _FORMS or character.isascii():
        return _FORMS.get(character, character)
    parts = unicodedata.normalize("NFD", character)
    letter, marks = parts[0], parts[1:]
    if not (letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS):
        return ""
    accent = _ACCENTS[marks[0]]
    dotless = "\\" * (letter in "ij" and accent not in _BELOW)
    return rf"{{\{accent}{{{dotless}{letter}}}}}"
