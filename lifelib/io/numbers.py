"""Numbers as people write them, with one decimal mark settled for the whole file."""

import re
from collections.abc import Iterable, Mapping

import numpy as np

from lifelib.arrays import Floats
from lifelib.io.table import Stored, quote

MISSING = {"", "na", "n/a", "n.a.", "nan", "#n/a", "null", "none", "-", "--", "–", "—", "?", "."}
MISSING |= {"*"}  # Minitab's mark
INFINITE = {"inf", "+inf", "infinity", "∞"}
_SPACERS = " '\u2019\u00a0\u2009\u202f"
_OTHER = {".": ",", ",": "."}


def _pattern(mark: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?P<by>[{_OTHER[mark]}{_SPACERS}])\d{{3}}(?:(?P=by)\d{{3}})*"
    return re.compile(rf"[-+−]?(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+−]?\d+)?")


_PATTERNS = {mark: _pattern(mark) for mark in ".,"}
_PLAIN = {m: str.maketrans({m: ".", "−": "-"} | dict.fromkeys(_OTHER[m] + _SPACERS)) for m in ".,"}
_NUMERIC = re.compile(r"(?:[<>≤≥]=? ?|[-+−~])?[.,]?\d[\d\W]*(?:[eE][-+]?\d+)?")
_FLOAT = re.compile(r"\d+(?:\.\d*)?(?:[eE][-+]?\d+)?")
_DATE = re.compile(r"\d+[-/.]\d+[-/.]\d+")


def is_numeric(text: str) -> bool:
    """Whether a cell is made of digits and punctuation, and so is no name or title."""
    return bool(_NUMERIC.fullmatch(text))


def is_float(text: str) -> bool:
    """Whether a cell is an unsigned number as Python writes one."""
    return bool(_FLOAT.fullmatch(text))


def without_sign(text: str) -> str:
    """A cell without its sign of censoring, as in <0.5, >4 and 12+."""
    return text.lstrip("<>≤≥= ") if text.startswith(tuple("<>≤≥")) else text.removesuffix("+")


def is_number(text: str) -> bool:
    """Whether a cell is one number under either decimal mark."""
    return any(pattern.fullmatch(text) for pattern in _PATTERNS.values())


def marks_of(cells: list[str]) -> list[str]:
    """The decimal marks that suit the most cells, and that make a difference to them."""
    typed = [cell for cell in cells if type(cell) is not Stored and ("." in cell or "," in cell)]
    suited = {mark: sum(bool(p.fullmatch(c)) for c in typed) for mark, p in _PATTERNS.items()}
    return [mark for mark in suited if suited[mark] == max(suited.values()) > 0] or ["."]


def decimal_mark(
    cells: Iterable[tuple[int, str]], given: str | None, notes: list[str] | None = None
) -> str:
    """The mark that these cells, each with its line, call for; an error if they leave it open."""
    if given:
        return given
    proves: dict[str, tuple[int, str]] = {}  # by mark, a cell that only that mark can explain
    either: dict[str, tuple[int, str]] = {}  # by the mark in it, a cell such as 1,234
    grouped = hundreds = False
    for line, text in cells:
        if text.isdecimal():
            hundreds |= len(text) == 3
        elif not isinstance(text, Stored) and ("." in text or "," in text):
            marks = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(text)]
            if len(marks) == 1:
                proves.setdefault(marks[0], (line, text))
                grouped |= _OTHER[marks[0]] in text
            elif marks:
                either.setdefault("." if "." in text else ",", (line, text))

    point = proves.get(".") or (None if grouped else either.get("."))
    if point and "," in proves:
        (first, a), (second, b) = sorted([point, proves[","]])
        raise ValueError(
            f"line {second}: {quote(b)} and {quote(a)} on line {first} have different decimal "
            "marks. Correct one, or name the mark with --decimal"
        )
    # With no other sign a lone point is a decimal point, unless 1.234 stands beside 987.
    doubtful = either.get(",") or (either.get(".") if hundreds else None)
    if doubtful and not proves:
        line, text = doubtful
        raise ValueError(
            f"line {line}: {quote(text)} is ambiguous: its mark may be a decimal mark or a "
            "thousands separator. Name the file's decimal mark with --decimal . or --decimal ,"
        )
    mark = "," if "," in proves else "."
    if notes is not None and mark == ",":
        notes.append(f"Decimal commas, as in {quote(proves[mark][1])}.")
    if notes is not None and _OTHER[mark] in either:
        text = either[_OTHER[mark]][1]
        notes.append(f"Thousands separators: {quote(text)} is {plain(text, mark)}.")
    return mark


def plain(text: str, mark: str) -> str:
    """A number with a decimal point and no separators, to the same digits."""
    return text.translate(_PLAIN[mark])


def to_floats(cells: list[str], mark: str, others: Mapping[str, float] | None = None) -> Floats:
    """The values of cells that are all known to be numbers, or else among the ``others``."""
    others = others or {}
    if not others and re.fullmatch(r"[\d.]*" if mark == "." else r"\d*", "".join(cells)):
        return np.fromiter(map(float, cells), float, len(cells))
    table = _PLAIN[mark]
    values = (
        others[c] if c in others else float(c if type(c) is Stored else c.translate(table))
        for c in cells
    )
    return np.fromiter(values, float, len(cells))


def or_nan(cells: list[str], examples: list[str], mark: str) -> Floats:
    """The values of any cells, with NaN for those that are no numbers."""
    fits = _PATTERNS[mark].fullmatch
    judged = () if all(map(fits, examples)) else set(cells)
    odd = (cell for cell in judged if type(cell) is not Stored and not fits(cell))
    return to_floats(cells, mark, dict.fromkeys(odd, np.nan))


def to_number(text: str, mark: str, line: int, role: str) -> float:
    """The value of a cell, or an error that cites its line."""
    if isinstance(text, Stored) or text.isdecimal():
        return float(text)
    if _PATTERNS[mark].fullmatch(text):
        return float(plain(text, mark))
    if text.casefold() in MISSING:
        raise ValueError(f"line {line}: {role} is missing" + (f" ({quote(text)})" if text else ""))
    hint = ""
    if is_number(text):
        hint = f" when the decimal mark is {mark!r}"
    elif _DATE.match(text):
        hint = ": dates need a column for each end of a life, given as --start and --end"
    raise ValueError(f"line {line}: {role} {quote(text)} is not a number{hint}")
