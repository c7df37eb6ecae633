"""A formula from the command line, checked before any of it is evaluated.

formulaic runs the terms of a formula as Python, and pastes names and strings into that code as
text. So every column's name is first replaced by a plain identifier, and no string may hold a
quotation mark. What is left is checked against a list of allowed forms, and is just what runs.
"""

import ast
import keyword
import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NoReturn

if TYPE_CHECKING:
    from formulaic.parser.types import Token

    from lifelib.io import FileSample

FUNCTIONS = ["C", "I", "log", "log10", "log2", "exp", "sqrt", "center", "scale", "offset"]
FUNCTIONS += ["arrhenius", "inverse_power"]
MAX_LENGTH = 1000  # characters
MAX_FACTORS = 100  # names and functions, outside any function
MAX_DEPTH = 20  # of brackets, and of operations within one term
MAX_POWER = 10
MAX_PRODUCTS = 1000  # terms when the formula is multiplied out, before equal ones are merged

_PIECE = re.compile(
    r"""(?P<string>"[^"]*"|'[^']*')|`(?P<quoted>[^`]+)`|%in%"""
    r"""|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?!\w)"""
    r"""|(?P<word>\w[\w.]*)(?P<opens>\s*[(=])?|[-+*/:^(){},\s]|(?P<other>.)"""
)
_STRING = re.compile(r""""[^"]*"|'[^']*'""")
_RESERVED = {*FUNCTIONS, "Intercept", "mean", "quantile", "survival", "hazard"}  # also in reports
_ARITHMETIC = (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow)
_ALLOWED = f"column names, numbers, arithmetic and {', '.join(FUNCTIONS)}"
_HELP = f"A formula may hold {_ALLOWED}. Put a name with other signs between backticks"


@dataclass(frozen=True)
class TypedFormula:
    """A formula that is safe to evaluate.

    ``text`` has an identifier for each column, and ``columns`` gives its name as typed. The
    ``numeric`` ones have arithmetic done on them.
    """

    text: str
    columns: dict[str, str]
    numeric: frozenset[str]

    def shown(self, text: str) -> str:
        """Text about the formula, with the columns' own names. A level in brackets is kept."""
        return re.sub(r"\[[^\]]*\]|\w+", lambda word: self.columns.get(word[0], word[0]), text)

    @property
    def kinds(self) -> dict[str, type | None]:
        """For `read_sample`: float under arithmetic, which Python would do on text, str in C()."""
        words = Counter(re.findall(r"\w+", _STRING.sub("", self.text)))
        marked = Counter(re.findall(r"\bC\( ?(\w+)", self.text))
        return {
            name: float if key in self.numeric else str if marked[key] == words[key] else None
            for key, name in self.columns.items()
        }

    def require_units(self, sample: "FileSample") -> None:
        """Heed the unit in a header such as "Temp (F)", which the formula may just call temp."""
        from lifelib.fitting.design.terms import require_celsius
        from lifelib.io import header_of

        for key in re.findall(r"\barrhenius\( ?(\w+) ?\)", self.text):
            name = self.columns[key]
            typed = name if name == key else f"`{name}`"
            require_celsius(typed, sample.covariates[name], header_of(sample, name))


def parse(typed: str) -> TypedFormula:
    """The checked formula, or a ValueError that says what is not allowed."""
    from formulaic import Formula
    from formulaic.errors import FormulaicError
    from formulaic.parser import DefaultFormulaParser
    from formulaic.parser.algos.tokenize import tokenize

    from lifelib.fitting.design.expansion import expansion_problem

    if len(typed) > MAX_LENGTH:
        _refuse(f"it has more than {MAX_LENGTH:,} characters, which is the limit")
    columns: dict[str, str] = {}
    text = _with_identifiers(typed.strip().removeprefix("~").strip(), columns)
    formula = TypedFormula(text, columns, frozenset())
    try:
        factors = [t for t in tokenize(text) if t.kind not in (t.Kind.OPERATOR, t.Kind.CONTEXT)]
        if len(factors) > MAX_FACTORS:
            _refuse(f"it has more than {MAX_FACTORS} names and functions, which is the limit")
        numeric = frozenset().union(*(_check_factor(token, formula) for token in factors))
        if not columns:
            _refuse("it names no column")
        if problem := expansion_problem(DefaultFormulaParser().get_ast(text), MAX_PRODUCTS):
            _refuse(formula.shown(problem))
        Formula(text)
    except FormulaicError as error:
        _refuse(formula.shown(re.split(r"\n| \(tip", str(error))[0]).rstrip("."))
    except TypeError:  # how formulaic meets (a - a) / b
        _refuse("one side of an operator has no terms")
    return replace(formula, numeric=numeric)


def _refuse(problem: str) -> NoReturn:
    raise ValueError(f"--formula: {problem}")


def _with_identifiers(typed: str, columns: dict[str, str]) -> str:
    """The formula with an identifier for each name, which is entered in ``columns``."""
    pieces: list[str] = []
    depth = 0
    for match in _PIECE.finditer(typed):
        piece, word = match[0], match["word"]
        if piece == "~":
            _refuse("give only the right-hand side: the lifetimes are read from the file")
        elif match["other"]:
            _refuse(f"{piece!r} is not allowed. {_HELP}")
        elif match["string"]:
            if re.search(r"""["'`\\]""", piece[1:-1]) or not piece.isprintable():
                _refuse("a base level may hold no quotation mark or backslash")
        elif match["opens"]:
            piece = word + match["opens"].strip()
            if piece not in (*(f"{name}(" for name in FUNCTIONS), "base="):
                _refuse(f"{piece!r} is not allowed. {_HELP}")
        elif name := word or match["quoted"]:
            piece = _identifier(name, columns)
            if pieces and re.search(r"""[\w"'.]$""", pieces[-1]):  # the two must not run together
                piece = f" {piece}"
        elif piece.isspace():
            piece = " "
        depth += piece.endswith(("(", "{")) - (piece in ")}")
        if depth > MAX_DEPTH:
            _refuse(f"brackets are nested more than {MAX_DEPTH} deep, which is the limit")
        pieces.append(piece)
    return "".join(pieces)


def _identifier(name: str, columns: dict[str, str]) -> str:
    """The name itself, if Python would read it as it stands and it means nothing else."""
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name))
    key = "_".join(words)
    if not key.isidentifier():
        key = "_".join(["x", *re.findall("[A-Za-z0-9]+", key)])
    if key != name:  # so that `shown` cannot take another word for it
        key += "_"
    while key in _RESERVED or keyword.iskeyword(key) or columns.get(key, name) != name:
        key += "_"
    columns[key] = name
    return key


def _check_factor(token: "Token", formula: TypedFormula) -> set[str]:
    """The columns on which a factor does arithmetic, if it is one that is allowed."""
    code = token.token.strip()
    if token.kind is not token.Kind.PYTHON:
        if code not in formula.columns and not code.isdecimal():
            _refuse(f"{code} is no term; arithmetic goes inside I(...)")
        return set()
    try:
        tree = ast.parse(code, mode="eval").body
    except SyntaxError:
        _refuse(f"cannot read {formula.shown(code)!r}")
    match tree:
        case ast.Call(ast.Name("C"), [ast.Name(key)], [] | [_] as options):
            if key in formula.columns and all(map(_is_base, options)):
                return set()
    if not (found := _columns_in(tree, formula.columns, MAX_DEPTH)):
        _refuse(f"{code!r} names no column")
    return found


def _is_base(option: ast.keyword) -> bool:
    is_text = isinstance(option.value, ast.Constant) and isinstance(option.value.value, str)
    return option.arg == "base" and (is_text or _number(option.value) is not None)


def _number(node: ast.expr) -> float | None:
    """The size of a plain number, with or without a sign."""
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        node = node.operand
    if isinstance(node, ast.Constant) and isinstance(node.value, int | float):
        return node.value
    return None


def _columns_in(node: ast.expr, columns: Mapping[str, str], depth: int) -> set[str]:
    """The columns in a piece of arithmetic, which must be nothing more than that."""
    if depth < 0:
        _refuse(f"a term has operations more than {MAX_DEPTH} deep, which is the limit")
    match node:
        case ast.Name(key) if key in columns:
            return {key}
        case ast.Constant(int() | float()):
            return set()
        case ast.Call(ast.Name("C")):
            _refuse('write C(column) or C(column, base="level"), as a term of its own')
        case ast.Call(ast.Name("arrhenius"), [inner, ast.Constant("C" | "K" | "F")], []):
            return _columns_in(inner, columns, depth - 1)
        case ast.Call(ast.Name("arrhenius"), [_, _, *_]):
            _refuse('the unit of arrhenius is "C", "K" or "F", in quotation marks')
        case ast.Call(ast.Name(function), [inner], []) if function in FUNCTIONS:
            return _columns_in(inner, columns, depth - 1)
        case ast.Call(ast.Name(function)) if function in FUNCTIONS:
            _refuse(f"{function} takes one argument")
        case ast.UnaryOp(ast.UAdd() | ast.USub(), inner):
            return _columns_in(inner, columns, depth - 1)
        case ast.BinOp(_, ast.BitXor()):
            _refuse("within a term, write a power with ** and not with ^")
        case ast.BinOp(left, operator, right) if isinstance(operator, _ARITHMETIC):
            found = _columns_in(left, columns, depth - 1) | _columns_in(right, columns, depth - 1)
            if isinstance(operator, ast.Pow) and not found:  # Python's integers have no largest
                exponent = _number(right)
                if not isinstance(left, ast.Constant) or exponent is None or exponent > MAX_POWER:
                    _refuse(f"a number may be raised only once, to a power of up to {MAX_POWER}")
            return found
    _refuse(f"a term may hold only {_ALLOWED}")
