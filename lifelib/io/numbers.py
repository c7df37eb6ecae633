"""Numbers as people write them, with one decimal mark settled for the whole file."""

import re
from collections.abc import Iterable

from lifelib.io.advice import Answer, Question
from lifelib.io.options import Job
from lifelib.io.table import Column, Stored, quote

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


def holds_numbers(column: Column) -> bool:
    """Whether any cell of a column is numeric."""
    return is_numeric(column.cells[0]) or any(map(is_numeric, column.distinct))


def without_sign(text: str) -> str:
    """A cell without its sign of censoring, as in <0.5, >4 and 12+."""
    return text.lstrip("<>≤≥= ") if text.startswith(tuple("<>≤≥")) else text.removesuffix("+")


def is_number(text: str) -> bool:
    """Whether a cell is one number under either decimal mark."""
    return any(pattern.fullmatch(text) for pattern in _PATTERNS.values())


def decimal_mark(cells: Iterable[tuple[int, str]], job: Job) -> str:
    """The mark that these cells, each with its line, call for; an error if they leave it open."""
    if job.decimal:
        return job.decimal
    proves: dict[str, tuple[int, str]] = {}  # by mark, a cell that only that mark can explain
    either: dict[str, tuple[int, str]] = {}  # by the mark in it, a cell such as 1,234
    grouped = hundreds = False
    for line, text in cells:
        if isinstance(text, Stored):
            continue
        if text.isdecimal():
            hundreds |= len(text) == 3
        elif "." in text or "," in text:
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
        raise Question(
            f"line {line}: {quote(text)} is ambiguous: its mark may be a decimal mark or a "
            "thousands separator. Name the file's decimal mark with --decimal . or --decimal ,",
            as_one_number(text),
        )
    mark = "," if "," in proves else "."
    if mark == ",":
        job.notes.append(f"Decimal commas, as in {quote(proves[mark][1])}.")
    if _OTHER[mark] in either:
        text = either[_OTHER[mark]][1]
        job.notes.append(f"Thousands separators: {quote(text)} is {plain(text, mark)}.")
    return mark


def as_one_number(text: str) -> list[Answer]:
    """The decimal marks under which a cell is one number."""
    return [
        Answer(f"{quote(text)} is {plain(text, mark)}", [("decimal", mark)])
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(without_sign(text))
    ]


def plain(text: str, mark: str) -> str:
    """A number with a decimal point and no separators, to the same digits."""
    return text.translate(_PLAIN[mark])


def to_number(text: str, mark: str, line: int, role: str) -> float:
    """The value of a cell, or an error that cites its line."""
    if isinstance(text, Stored) or text.isdecimal():
        return float(text)
    if _PATTERNS[mark].fullmatch(text):
        return float(plain(text, mark))
    if text.casefold() in MISSING:
        raise ValueError(f"line {line}: {role} is missing" + (f" ({quote(text)})" if text else ""))
    hint = ""
    if text.startswith("="):
        hint = ": it is a formula with no saved result, so open and save the workbook"
    elif is_number(text):
        hint = f" when the decimal mark is {mark!r}"
    elif _DATE.match(text):
        hint = ": dates need a column for each end of a life, given as --start and --end"
    raise ValueError(f"line {line}: {role} {quote(text)} is not a number{hint}")
