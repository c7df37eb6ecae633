"""The codes with which a column says what became of each unit."""

import re
from collections.abc import Collection
from enum import IntEnum

from lifelib.io.names import is_named, mentions
from lifelib.io.numbers import MISSING
from lifelib.io.table import Column


class Kind(IntEnum):
    """What a row says of its unit. A FAILED one is exact, unless two bounds make it an interval."""

    EXACT = 0
    FAILED = 1
    RIGHT = 2
    LEFT = 3
    INTERVAL = 4


Key = dict[str, Kind]
BLANK = "blank"  # the code of an empty or missing cell
_MOST_CODES = 1000  # a column with more different cells holds measurements or remarks
SURPYVAL = {"-1": Kind.LEFT, "0": Kind.EXACT, "1": Kind.RIGHT, "2": Kind.INTERVAL}
R_SURV = {"0": Kind.RIGHT, "1": Kind.EXACT, "2": Kind.LEFT, "3": Kind.INTERVAL}
TRUTH = [
    dict.fromkeys(["1", "true", "t", "yes", "y"], True)
    | dict.fromkeys(["0", "false", "f", "no", "n"], False),
    {"wahr": True, "falsch": False, "vrai": True, "faux": False},  # as spreadsheets export them
]

_SURVIVOR = re.compile(
    r"(?:still |right.?)?(?:censored|suspen(?:ded|sion)|alive|survived|running|working|in service)"
    r"|run.?out|pass(?:ed)?|(?:no|not|did not) fail(?:ed|ure)?|unfailed|survivor"
)
_REMARK = re.compile(rf"\b(?:{_SURVIVOR.pattern})\b")
_CENSORED = "(?:.?censor(?:ed|ing))?"
_WORDS = {
    Kind.EXACT: re.compile("exact(?: failure)?|uncensored|="),
    Kind.FAILED: re.compile("f|fail(?:ed|ure)?|dead|death|died|event|observed|broken?"),
    Kind.RIGHT: re.compile(f"[>≥]=?|[sc]|ok|intact|rc|right{_CENSORED}|{_SURVIVOR.pattern}"),
    Kind.LEFT: re.compile(f"[<≤]=?|lc|left{_CENSORED}"),
    Kind.INTERVAL: re.compile(f"ic|interval{_CENSORED}"),
}
_INITIALS = {"e": Kind.EXACT, "r": Kind.RIGHT, "l": Kind.LEFT, "i": Kind.INTERVAL}
_TERM_OF_ART = re.compile("exact.*|interval.*|.+censor.*|[<>≤≥]=?")
_PEOPLE = {"alive", "dead", "died", "death"}


def code(cell: str) -> str:
    """A cell in lower case, with 1.0 as 1."""
    text = cell.casefold()
    if text in MISSING and text != "none":
        return BLANK
    return re.sub(r"^(-?\d+)(?:[.,]0*)?(?:e[+-]?0+)?$", r"\1", text.replace("−", "-"))


def codes(column: Column) -> set[str]:
    """The codes in a column; of a column of measurements, only the first few."""
    return {code(cell) for cell in column.distinct[: _MOST_CODES + 1]}


def is_survivor(word: str) -> bool:
    """Whether a code says in full that a unit had not failed."""
    return bool(_SURVIVOR.fullmatch(word))


def word_key(present: Collection[str]) -> Key:
    """The meaning of each code that is a word for a kind of observation."""
    key = {c: kind for c in present for kind, words in _WORDS.items() if words.fullmatch(c)}
    if "r" in present and ("l" in present or "i" in present):
        key |= {c: _INITIALS[c] for c in present if c in _INITIALS}
    if "right" not in key and not has_term_of_art(key) and not _PEOPLE.isdisjoint(key):
        key.pop("left", None)  # a person may have left the study
    if has_sides(key):  # the column then gives the type of censoring, and a failure has none
        key |= {c: Kind.EXACT for c in present if key.get(c) == Kind.FAILED or c in ("none", "no")}
    elif Kind.FAILED not in key.values():
        key.pop("passed", None)  # beside "alive" it means the opposite
    return key


def has_sides(key: Key) -> bool:
    """Whether a key has left or interval censoring."""
    return not {Kind.LEFT, Kind.INTERVAL}.isdisjoint(key.values())


def has_term_of_art(key: Key) -> bool:
    """Whether some word of a key can only be about censoring, as "left" and "right" need not be."""
    return any(map(_TERM_OF_ART.fullmatch, key))


def speaks_of_censoring(column: Column) -> bool:
    """Whether some cell speaks of a survivor."""
    return bool(_REMARK.search("\n".join(cell for _, cell in column.examples).casefold()))


def gives_sides(column: Column) -> bool:
    """Whether a column tells of left or interval censoring, and not of left and right hands."""
    key = word_key(codes(column))
    is_about_censoring = is_named(column.name, "kind") or mentions(column.name, "event")
    return has_sides(key) and (has_term_of_art(key) or is_about_censoring)


def names_kinds(column: Column) -> bool:
    """Whether every cell is a word for a kind, and the name or the words leave no doubt of it."""
    key = word_key(present := codes(column))
    if len(key) < len(present) or len(set(key.values())) < 2 or mentions(column.name, "cutoff"):
        return False
    has_words = any(map(str.isalpha, "".join(key)))  # a lone < may belong to another column
    return is_named(column.name, "kind") or (has_words and has_sides(key) and has_term_of_art(key))
