"""What became of each unit, from a column of status codes."""

import re

import numpy as np
from numpy.typing import NDArray

from lifelib.io.codes import (
    BLANK,
    R_SURV,
    SURPYVAL,
    TRUTH,
    Key,
    Kind,
    code,
    has_sides,
    has_term_of_art,
    is_survivor,
    word_key,
)
from lifelib.io.options import Options
from lifelib.io.table import Column, listing, quote
from lifelib.output import listed

Kinds = NDArray[np.int8]

_TRUE_AND_FALSE = {
    "event": (Kind.FAILED, Kind.RIGHT),
    "censored": (Kind.RIGHT, Kind.FAILED),
    "left_censored": (Kind.LEFT, Kind.FAILED),
}
_AGREEING_KEY = {  # in the header, such as "status (1 = failed)"
    "event": re.compile(r"1 ?[=:] ?(fail|dea|die|event|yes)"),
    "censored": re.compile(r"1 ?[=:] ?(cens|susp|right|yes)"),
    "left_censored": re.compile(r"1 ?[=:] ?(cens|left|below|yes)"),
}
_MEANINGS = {
    "a failure": (Kind.EXACT, Kind.FAILED),
    "right-censored": (Kind.RIGHT,),
    "left-censored": (Kind.LEFT,),
    "interval-censored": (Kind.INTERVAL,),
}


def read_kinds(column: Column, key: Key, options: Options) -> Kinds:
    """The kind of each row, with a note on what each code was taken for."""
    said = [
        f"{_listed(column, found)} is {meaning}"
        for meaning, kinds in _MEANINGS.items()
        if (found := {c for c in key if key[c] in kinds})
    ]
    sentence = listed(said)
    options.notes.append(f"In {column}, {sentence}.")
    kind_of = {cell: int(key[code(cell)]) for cell in column.distinct}
    return np.fromiter(map(kind_of.__getitem__, column.cells), np.int8)


def status_key(column: Column, role: str, options: Options, has_bounds: bool = False) -> Key:
    """The meaning of each code, in the role event, censored, left_censored, failure_mode or c."""
    present = set(map(code, column.distinct))
    if role == "failure_mode":
        return {c: Kind.RIGHT if _has_no_mode(c) else Kind.FAILED for c in present}
    _require_no_blank(column, present)
    if role == "c":
        key = SURPYVAL
    elif has_bounds and {"0", "3"} <= present <= set(R_SURV):
        key = R_SURV
    else:
        key = _known(present, role, _is_two_faced(column, role, options))
    if unknown := present - set(key):
        odd = next(cell for cell in column.distinct if code(cell) in unknown)
        problem = f"line {column.line_of(odd)}: the status {quote(odd)} in {column} is ambiguous"
        # --failure can tell only two kinds apart, and -1, or L beside I, often stands for a third.
        if role == "c":
            remedy = "A censoring flag is -1, 0, 1 or 2"
        elif (
            has_sides(key)
            or "-1" in unknown
            or {"l", "i"} <= unknown
            or (has_bounds and len(present) > 2)
        ):
            remedy = "Write each as exact, right, left or interval"
        else:
            remedy = "Name each code for a failure with --failure CODE"
            if all(map(str.isdecimal, present)) and present - {"0", "1"}:
                remedy += ". If they are numbers of failures, name the column with --failed"
        remedy += ". If the bounds say it all, leave it out with --ignore" * has_bounds
        raise ValueError(f"{problem}. {remedy}")
    return {c: key[c] for c in present}


def chosen_key(column: Column, role: str, failure: list[str]) -> Key:
    """The meaning of each code, where the user has named those that are failures."""
    present, chosen = set(map(code, column.distinct)), set(map(code, failure))
    if BLANK not in chosen and role != "failure_mode":
        _require_no_blank(column, present)
    if absent := sorted(chosen - present):
        raise ValueError(
            f"--failure: {quote(absent[0])} is not among the codes in {column}, which are "
            f"{_listed(column, present)}"
        )
    other = Kind.LEFT if role == "left_censored" else Kind.RIGHT
    key = {c: Kind.FAILED if c in chosen else other for c in present}
    words = word_key(present)
    if role != "left_censored" and (has_term_of_art(words) or "right" in words):
        key |= {c: kind for c, kind in words.items() if kind in (Kind.LEFT, Kind.INTERVAL)}
    return key


def _listed(column: Column, some: set[str]) -> str:
    written = {code(cell): cell for cell in reversed(column.distinct)}
    return listing(["a blank" if c == BLANK else quote(written[c]) for c in sorted(some)])


def _known(present: set[str], role: str, is_two_faced: bool) -> Key:
    """The codes whose meaning is beyond doubt."""
    words = word_key(present)
    if role == "left_censored":
        words = {c: kind for c, kind in words.items() if kind != Kind.RIGHT}
        words |= {"censored": Kind.LEFT} if "censored" in present else {}
    truth = max(TRUTH, key=lambda truth: len(present.intersection(truth)))
    known = present.intersection(truth)
    if len(words) >= len(known):
        return words
    if any(c.isdecimal() for c in present - known) or is_two_faced:
        return {}  # beside a 2, a 1 may mean anything
    return {c: _TRUE_AND_FALSE[role][not truth[c]] for c in known}


def _is_two_faced(column: Column, role: str, options: Options) -> bool:
    """Books and programs use "cens" and "censor" with both meanings of 1."""
    name = column.name.casefold()
    vague = re.match(r"cens(or|oring)?(?![a-z])", name) and role not in options.columns
    return bool(vague or re.search("[01] ?[=:]", name)) and not _AGREEING_KEY[role].search(name)


def _require_no_blank(column: Column, present: set[str]) -> None:
    if BLANK in present:
        line = column.line_of(next(cell for cell in column.distinct if code(cell) == BLANK))
        raise ValueError(
            f"line {line}: the status in {column} is missing. Fill it in; or give --failure blank "
            "if a blank is a failure, or name the column with --failure-mode if it is a survivor"
        )


def _has_no_mode(word: str) -> bool:
    return word in (BLANK, "none", "0", "ok") or is_survivor(word)
