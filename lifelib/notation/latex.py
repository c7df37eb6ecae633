"""From a tree to LaTeX, in the order of the text. Nothing is evaluated or simplified.

The parser lets only letters, digits and underscores into a name, so none can carry markup.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from lifelib.notation.functions import CONSTANTS, FUNCTIONS
from lifelib.notation.tree import ATOM, RANGES, RANK, Term

_GREEK = re.compile(
    "(?:var)?(?:epsilon|theta|phi|rho)|alpha|beta|gamma|delta|zeta|eta|iota|kappa|lambda|mu|nu|xi|pi"
    "|sigma|tau|upsilon|chi|psi|omega|ell"
    "|Gamma|Delta|Theta|Lambda|Xi|Pi|Sigma|Upsilon|Phi|Psi|Omega"
)
_ACCENTS = {
    "hat": r"\hat{%s}",
    "bar": r"\bar{%s}",
    "tilde": r"\tilde{%s}",
    "star": "%s^{*}",
    "prime": "%s'",
}
_ACCENTED = re.compile(f"([A-Za-z]|lam|(?:{_GREEK.pattern}))({'|'.join(_ACCENTS)})")
_RELATIONS = {"<": "<", "<=": r"\le", ">": ">", ">=": r"\ge", "Eq": "=", "Ne": r"\ne"}
_BRACKETS = (("(", ")"), ("[", "]"), (r"\{", r"\}"))
_SIGNS = {"Sum": r"\sum", "Product": r"\prod", "Integral": r"\int"}
_TALL = re.compile(r"\\(frac|binom|sum|prod|int|left|begin|sqrt)(?![a-z])|\^\{[^{}]*\^")
_OPEN = ("Sum", "Product", "Derivative")  # these reach over whatever follows them


def name_latex(name: str, *indices: str) -> str:
    """``alpha``, ``x1``, ``mu_r``, ``theta_hat`` and ``xbar`` as a journal prints them.

    ``indices`` are further subscripts, in LaTeX.
    """
    stem, *rest = (piece for piece in re.split(r"_|(?<=[A-Za-z])(?=\d+(?:_|$))", name) if piece)
    if joined := _ACCENTED.fullmatch(stem):
        stem, rest = joined[1], [joined[2], *rest]
    latex = _word(stem)
    while rest and rest[0] in _ACCENTS:
        latex = _ACCENTS[rest.pop(0)] % (f"{{{latex}}}" if _is_raised(latex) else latex)
    below = ",".join([*map(_word, rest), *indices])
    return f"{latex}_{{{below}}}" if below else latex


def _word(word: str) -> str:
    if _GREEK.fullmatch(word := "lambda" if word in ("lam", "lamda") else word):
        return f"\\{word}"
    return word if len(word) == 1 or word.isdigit() else rf"\mathrm{{{word}}}"


def _is_raised(name: str) -> bool:
    return "^" in name or "'" in name


def stacked(lines: Sequence[str]) -> str:
    """A formula with its parts below it."""
    first, *parts = lines
    if not parts:
        return first
    rows = [first, rf"\text{{where }} {parts[0]}", *(rf"\text{{and }} {p}" for p in parts[1:])]
    return r"\begin{aligned}[t] & " + r" \\ & ".join(rows) + r" \end{aligned}"


@dataclass(frozen=True)
class Typesetter:
    """``indices`` are subscripts for some symbols. In a ``small`` place a fraction is a/b."""

    indices: Mapping[str, list[str]] = field(default_factory=dict)
    small: bool = False

    def __call__(self, term: Term) -> str:
        head, args = term.head, term.args
        match head:
            case "number":
                digits, _, power = term.text.lower().partition("e")
                return rf"{digits} \times 10^{{{int(power)}}}" if power else digits
            case "constant":
                return CONSTANTS[term.text][1]
            case "symbol":
                return name_latex(term.text, *map(name_latex, self.indices.get(term.text, ())))
            case "item":
                return name_latex(term.text, self.script(args[0]))
            case "call":
                return name_latex(term.text) + _bracket(", ".join(map(self, args)))
            case "+" | "-":
                right = self.within(args[1], RANK["*"], signed=False)
                return f"{self(args[0])} {head} {right}"
            case "neg":
                return f"-{self.within(args[0], RANK['*'], signed=False)}"
            case "*":
                return self.product(*args)
            case "/":
                return self.quotient(*args)
            case "^":
                return self.power(*args)
            case "Sum" | "Product" | "Integral":
                return self.ranged(term)
            case "Derivative":
                order = "" if args[2].text == "1" else f"^{{{self.script(args[2])}}}"
                d = r"\partial" if len(args[0].symbols) > 1 else "d"
                operand = self.within(args[0], RANK["^"])
                return rf"\frac{{{d}{order}}}{{{d} {self(args[1])}{order}}} {operand}"
            case "Subs":
                at = f"{self(args[1])} = {self.script(args[2])}"
                return rf"\left. {self.within(args[0], RANK['*'])} \right|_{{{at}}}"
            case "Piecewise":
                rows = (f"{self(case.args[0])}, & {self.condition(case.args[1])}" for case in args)
                return r"\begin{cases} " + r" \\ {}".join(rows) + r" \end{cases}"
            case "hyper":
                above, below = (", ".join(map(self, each.args)) or "-" for each in args[:2])
                inside = _bracket(f"{above}; {below}; {self(args[2])}")
                return f"{{}}_{{{len(args[0].args)}}}F_{{{len(args[1].args)}}}{inside}"
            case "factorial":
                return f"{self.base(args[0])}!"
            case "exp" if self.small or _is_light(args[0]):
                return f"e^{{{self.script(args[0])}}}".removesuffix("^{1}")
        return self.call(term)

    def script(self, term: Term) -> str:
        return replace(self, small=True)(term)

    def within(self, term: Term, rank: int, signed: bool = True) -> str:
        """In brackets if it holds less tightly than ``rank``, or has a sign that it may not."""
        latex = self(term)
        own = RANK["*"] if term.head == "number" and r"\times" in latex else term.rank
        loose = own < rank or (not signed and latex.startswith("-"))
        return self.group(term, latex) if loose else latex

    def group(self, term: Term, latex: str) -> str:
        return _bracket(latex, _nesting(term))

    def base(self, term: Term) -> str:
        """As it stands under an exponent, or before the sign of a factorial."""
        slashed = term.head == "/" and not any(arg.args for arg in term.args)
        latex = self.script(term) if slashed else self(term)
        if term.head in ("symbol", "item") and _is_raised(latex):
            return f"{{{latex}}}"
        whole = term.head in (
            "symbol",
            "item",
            "call",
            "constant",
            "gamma",
            "beta",
            "binomial",
            "Abs",
        )
        return latex if whole or latex.replace(".", "").isdigit() else self.group(term, latex)

    def power(self, base: Term, exponent: Term) -> str:
        return f"{self.base(base)}^{{{self.script(exponent)}}}"

    def product(self, left: Term, right: Term) -> str:
        first = self.within(left, RANK["*"])
        last = _last_factor(left)
        if last.head in _OPEN or (self.small and last.head == "/"):
            first = self.group(left, first)
        second = self.within(right, RANK["*"], signed=False)
        if self.small and right.head == "/":
            second = self.group(right, second)
        worded = any(_is_word(each) for each in (last, right)) and not (last.args or right.args)
        fraction = last.head == "number" and second.startswith(r"\frac")
        if re.match(r"[\d.]", second) or fraction or (worded and last.head != "number"):
            return rf"{first} \cdot {second}"
        crowded = (
            last.head in ("factorial", "Integral")
            or _is_word(last)
            or second.startswith(r"\mathrm")
        )
        return rf"{first} \, {second}" if crowded else f"{first} {second}"

    def quotient(self, above: Term, below: Term) -> str:
        if self.small:
            top = self.within(above, RANK["*"])
            top = self.group(above, top) if _last_factor(above).head in _OPEN else top
            return f"{top}/{self.within(below, RANK['^'])}"
        top = self(above)
        if top.startswith("-") and above.rank >= RANK["*"]:
            return rf"-\frac{{{top[1:]}}}{{{self(below)}}}"
        return rf"\frac{{{top}}}{{{self(below)}}}"

    def ranged(self, term: Term) -> str:
        body, index, start, end = term.args
        inside, sign = self.within(body, RANK["*"], signed=False), _SIGNS[term.head]
        if term.head == "Integral":
            limits = f"_{{{self.script(start)}}}^{{{self.script(end)}}}"
            return rf"{sign}{limits} {inside} \, d{self(index)}"
        return f"{sign}_{{{self(index)}={self.script(start)}}}^{{{self.script(end)}}} {inside}"

    def condition(self, term: Term) -> str:
        if term.head in _RELATIONS:
            return f"{self(term.args[0])} {_RELATIONS[term.head]} {self(term.args[1])}"
        if term.head == "constant":
            return r"\text{otherwise}"
        each = (
            _bracket(self.condition(arg)) if arg.head in ("And", "Or") else self.condition(arg)
            for arg in term.args
        )
        return rf" \text{{ {term.head.lower()} }} ".join(each)

    def call(self, term: Term) -> str:
        args = term.args
        if term.head.startswith("betainc") and len(args) == 4 and args[2].text == "0":
            args = (*args[:2], args[3])
        form = FUNCTIONS[term.head].forms[len(args)]

        def filled(template: str, setter: Typesetter) -> str:
            return re.sub(r"#(\d)", lambda found: setter(args[int(found[1]) - 1]), template)

        setter = replace(self, small=True) if all(map(_reads_with_slashes, args)) else self
        if not form.endswith(")"):
            return filled(form, setter)
        name, _, inside = form[:-1].rpartition("(")
        level = _nesting(args[0]) if term.head in ("exp", "log") else 0
        return filled(name, replace(self, small=True)) + _bracket(filled(inside, setter), level)


def _bracket(latex: str, level: int = 0) -> str:
    opener, closer = _BRACKETS[level % len(_BRACKETS)]
    if _TALL.search(latex):
        return rf"\left{opener}{latex}\right{closer}"
    return f"{opener}{latex}{closer}"


def _nesting(term: Term) -> int:
    """How many levels of brackets stand on the line within a term: they go (, then [, then {."""
    if term.head == "^":
        return _nesting(term.args[0]) + (term.args[0].rank < ATOM or term.args[0].head == "exp")
    if term.head in RANK:
        grouped = term.head in ("*", "neg")
        return max(_nesting(arg) + (grouped and arg.rank < RANK["*"]) for arg in term.args)
    if term.head in RANGES:
        return _nesting(term.args[0])
    if term.head == "exp" and _is_light(term.args[0]):
        return 0
    if term.head in ("exp", "log"):
        return _nesting(term.args[0]) + 1
    return int(term.head in FUNCTIONS and term.head not in ("sqrt", "factorial"))


def _reads_with_slashes(term: Term) -> bool:
    """Whether each fraction in it is of two single symbols, and nothing else in it is tall."""
    within = [each for _, each in term.walk() if each.args]
    return all(each.head in RANK and (each.head != "/" or each.size == 3) for each in within)


def _is_word(term: Term) -> bool:
    return term.head == "symbol" and name_latex(term.text).startswith(r"\mathrm")


def _last_factor(term: Term) -> Term:
    return _last_factor(term.args[-1]) if term.head in ("*", "neg") else term


def _is_light(exponent: Term) -> bool:
    """Whether it is easily read above an e."""
    plain = all(not term.args or term.head in (*RANK, "item") for _, term in exponent.walk())
    towers = any(term.head == "^" and term.size > 3 for _, term in exponent.walk())
    return exponent.size <= 16 and plain and not towers
