"""What became of each unit, from a column of status codes."""

import re

import numpy as np
from numpy.typing import NDArray

from lifelib.io.advice import Answer, Question
from lifelib.io.codes import (
    BLANK,
    R_SURV,
    SURPYVAL,
    TRUTH,
    Key,
    Kind,
    code,
    codes,
    has_sides,
    has_term_of_art,
    is_survivor,
    word_key,
)
from lifelib.io.options import Job
from lifelib.io.table import Column, Table, listing, quote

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
_FEW_CODES = 4  # up to this many unknown codes, advice tries each as the odd one out
_MANY_CODES = 20  # with more, no command would be fit to copy


class Status:
    """A column of codes in one of the roles event, censored, left_censored, failure_mode or c."""

    def __init__(self, table: Table, column: Column, role: str, job: Job) -> None:
        self.table, self.column, self.role, self.job = table, column, role, job
        self.code_of = {cell: code(cell) for cell in column.distinct}
        self.written = {code: cell for cell, code in reversed(self.code_of.items())}
        self.present = sorted(self.written)

    def kinds(self, failure: list[str], has_bounds: bool = False) -> Kinds:
        """The kind of each row. ``failure`` holds the codes that the user called failures."""
        key = self._chosen(failure) if failure else self._usual(has_bounds)
        said = [
            f"{self._listed(found)} is {meaning}"
            for meaning, kinds in _MEANINGS.items()
            if (found := [c for c in self.present if key[c] in kinds])
        ]
        sentence = " and ".join(filter(None, [", ".join(said[:-1]), *said[-1:]]))
        self.job.notes.append(f"In {self.column}, {sentence}.")
        kind_of = {cell: int(key[code]) for cell, code in self.code_of.items()}
        return np.fromiter(map(kind_of.__getitem__, self.column.cells), np.int8)

    def _listed(self, some: list[str]) -> str:
        return listing(["a blank" if c == BLANK else quote(self.written[c]) for c in some])

    def _chosen(self, failure: list[str]) -> Key:
        chosen = set(map(code, failure))
        if BLANK not in chosen and self.role != "failure_mode":
            self._require_no_blank()
        if absent := sorted(chosen.difference(self.present)):
            raise ValueError(
                f"--failure: {quote(absent[0])} is not among the codes in {self.column}, "
                f"which are {self._listed(self.present)}"
            )
        if self.role == "left_censored":
            return {c: Kind.FAILED if c in chosen else Kind.LEFT for c in self.present}
        key = {c: Kind.FAILED if c in chosen else Kind.RIGHT for c in self.present}
        words = word_key(self.present)
        if has_term_of_art(words) or "right" in words:  # a side of censoring keeps its meaning
            key |= {c: kind for c, kind in words.items() if kind in (Kind.LEFT, Kind.INTERVAL)}
        return key

    def _usual(self, has_bounds: bool) -> Key:
        if self.role == "failure_mode":
            return {c: Kind.RIGHT if _has_no_mode(c) else Kind.FAILED for c in self.present}
        self._require_no_blank()
        if self.role == "c":
            for odd in (self.written[c] for c in self.present if c not in SURPYVAL):
                line = self.table.line_of(self.column, odd)
                raise ValueError(f"line {line}: {quote(odd)} is no censoring flag: -1, 0, 1 or 2")
            return SURPYVAL
        if has_bounds and {"0", "3"} <= set(self.present) <= set(R_SURV):
            return R_SURV
        key = self._known()
        unknown = [c for c in self.written if c not in key]
        if not unknown:
            return key
        if any(set(self.present) <= set(truth) for truth in TRUTH):
            problem = f"{self.column} does not settle which code is a failure"
        else:
            odd = next(cell for cell, code in self.code_of.items() if code not in key)
            problem = (
                f"line {self.table.line_of(self.column, odd)}: the status {quote(odd)} is "
                f"ambiguous; {self.column} is coded {self._listed(self.present)}"
            )
        # --failure can tell only two kinds apart, and -1, or L beside I, often stands for a third.
        has_third = has_sides(key) or "-1" in unknown or {"l", "i"} <= set(unknown)
        if has_third or (has_bounds and len(self.present) > 2):
            raise ValueError(f"{problem}. Write each as exact, right, left or interval")
        problem += ". Name the codes for a failure with --failure"
        raise Question(problem, self._guesses(key, sorted(unknown)))

    def _known(self) -> Key:
        """The codes whose meaning is beyond doubt."""
        present = set(self.present) - {BLANK}
        words = word_key(present)
        if self.role == "left_censored":
            words = {c: kind for c, kind in words.items() if kind != Kind.RIGHT}
            words |= {"censored": Kind.LEFT} if "censored" in present else {}
        truth = max(TRUTH, key=lambda truth: len(present.intersection(truth)))
        known = present.intersection(truth)
        if len(words) >= len(known):
            return words
        if any(c.isdecimal() for c in present - known) or self._is_two_faced():
            return {}  # beside a 2, a 1 may mean anything
        return {c: _TRUE_AND_FALSE[self.role][not truth[c]] for c in known}

    def _is_two_faced(self) -> bool:
        """Books and programs use "cens" and "censor" with both meanings of 1."""
        name = self.column.name.casefold()
        vague = re.match(r"cens(or|oring)?(?![a-z])", name) and self.role not in self.job.columns
        has_key = re.search("[01] ?[=:]", name)
        return bool(vague or has_key) and not _AGREEING_KEY[self.role].search(name)

    def _guesses(self, key: Key, unknown: list[str]) -> list[Answer]:
        """The ways to share out the unknown codes. The known ones keep their meaning."""
        failed = [c for c in self.present if c in key and key[c] != Kind.RIGHT]
        numeric = not any(c[:1].isalpha() for c in unknown)
        shares = [unknown, []] if key or not numeric else []
        if len(unknown) <= _FEW_CODES:
            spared = ["0"] if "0" in unknown else unknown
            shares += [[c for c in unknown if c != survivor] for survivor in spared]
            shares += [[c] for c in unknown]
        elif numeric or len(unknown) > _MANY_CODES:
            return []
        distinct = dict.fromkeys(tuple(failed + share) for share in shares)
        return [self._failures(list(chosen)) for chosen in distinct if chosen]

    def _failures(self, chosen: list[str]) -> Answer:
        rest = [c for c in self.present if c not in chosen]
        condition = f"{self._listed(chosen)} is a failure at that age"
        if rest and not has_sides(word_key(rest)):
            other = "left-censored" if self.role == "left_censored" else "a survivor"
            condition += f" and {self._listed(rest)} {other}"
        return Answer(
            condition, [("failure", c if c == BLANK else self.written[c]) for c in chosen]
        )

    def _require_no_blank(self) -> None:
        if BLANK not in self.present:
            return
        key, answers = {} if self.role == "c" else self._known(), []
        failed = not {Kind.EXACT, Kind.FAILED}.isdisjoint(key.values())
        censored = not set(key.values()) <= {Kind.EXACT, Kind.FAILED}
        if self.role == "event" and not censored and self.present[1:] and "0" not in self.present:
            options = [("event", None), ("failure_mode", self.table.reference(self.column))]
            answers = [Answer(f"{self.column} is blank for survivors only", options)]
        elif not failed and not self.job.failure and (censored or len(self.present) == 2):
            remarks = [c for c in self.present if c not in key and censored and c != BLANK]
            shares = dict.fromkeys([(BLANK, *remarks), (BLANK,)])
            answers = [self._failures(list(share)) for share in shares]
        line = self.table.line_of(self.column, self.written[BLANK])
        raise Question(f"line {line}: the status in {self.column} is missing", answers)


def _has_no_mode(word: str) -> bool:
    return word in (BLANK, "none", "0", "ok") or is_survivor(word)


def lacks_some_modes(column: Column) -> bool:
    """Whether a column gives a failure mode for some units and none for others."""
    return set(map(_has_no_mode, codes(column))) == {True, False}
