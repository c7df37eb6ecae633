"""Doubts about columns that may say which units are censored."""

import re

from lifelib.io.advice import MAX_TRIALS, Answer, Question
from lifelib.io.codes import (
    BLANK,
    TRUTH,
    Kind,
    code,
    codes,
    has_sides,
    has_term_of_art,
    is_binary,
    is_signs,
    speaks_of_censoring,
    word_key,
)
from lifelib.io.dates import holds_ages
from lifelib.io.doubts.scene import Scene, listed
from lifelib.io.layouts import STATUSES
from lifelib.io.names import is_named
from lifelib.io.numbers import is_numeric
from lifelib.io.status import lacks_some_modes
from lifelib.io.table import Column

_EVERYDAY_CODES = {"left", "right", "l", "r", "f", "s", "c"}  # often about something else
_MARKS = {"+", "*", ">", "s", "c"}  # of a survivor, in a column that is otherwise empty
_REMARK = re.compile(
    r"\b(?:censored|suspended|run.?out|survived|unfailed|(?:no|not|did not) fail\w*"
    r"|still (?:running|working|alive|in service))\b"
)


def detection_limit(scene: Scene) -> None:
    """A mark such as "nondetect"."""
    if "left_censored" in scene.roles:
        return
    for column in scene.named("below", "detected", test=lambda c: len(codes(c)) == 2):
        answer = scene.answer(f"{column} marks the values below a limit", left_censored=column)
        answers = [answer]
        if is_named(column.name, "detected"):
            exact = [("failure", c) for c in codes(column) if any(key.get(c) for key in TRUTH)]
            answers = [Answer(f"{column} marks the exact values", [*answer.options, *exact])]
            answers *= not scene.has("event")  # --failure would then be about the status
        raise Question(
            f"{column} seems to say which values are left-censored (--left-censored); with "
            "--ignore none would be",
            answers,
        )


def second_status(scene: Scene) -> None:
    """Left or interval censoring in a column beside the status."""
    if not scene.has("event"):
        return
    for column in scene.free:
        key = word_key(codes(column))
        if has_sides(key) and is_signs(column):  # as the status, it would lose the survivors
            raise Question(
                f"if the signs in {column} belong to the times, write them there, as in <0.5",
                [scene.answer(f"{column} is not about the times", column)],
            )
        about_censoring = has_term_of_art(key) or is_named(column.name, "any censoring", "kind")
        if has_sides(key) and about_censoring and not is_named(column.name, "truncation side"):
            answers = [
                scene.answer(f"{column} is the status", *scene.taken(*STATUSES), event=column)
            ]
            if not _has_telling_words(column) and not _is_about_failure(column):
                answers.append(scene.answer(f"{column} is not about censoring", column))
            raise Question(
                f"{column} seems to give each row's kind of censoring, which the status does not",
                answers,
            )


def no_status(scene: Scene) -> None:
    """With no status every unit is a failure, so anything like a status needs an answer."""
    if scene.has("event", "failed"):
        return
    free = [c for c in scene.free if not is_named(c.name, "body side", "truncation side")]
    found = [column for column in free if speaks_of_censoring(column) or _may_mark(column)]
    if "lower" in scene.roles:
        found = [column for column in found if _contradicts_bounds(scene, column)]
    if not found:
        return
    sure = [c for c in found if _is_about_failure(c) or _has_telling_words(c)]
    answers = [a for column in (sure or found)[:MAX_TRIALS] for a in _as_status(scene, column)]
    if len(found) == 1 and is_binary(found[0]):
        below = f"1 or yes in {found[0]} is left-censored"
        answers.append(scene.answer(below, left_censored=found[0]))
    if not sure and len(found) <= MAX_TRIALS:
        answers.append(scene.answer("every unit failed", *found))
    raise Question(
        f"{listed(sure or found)} may say which units failed (--event, --censored or "
        "--failure-mode); with --ignore any survivors would count as failures",
        answers,
    )


def _is_about_failure(column: Column) -> bool:
    return is_named(column.name, "any censoring", "any failure", "failure mode")


def _has_telling_words(column: Column) -> bool:
    is_everyday = codes(column) <= _EVERYDAY_CODES or is_signs(column)
    return speaks_of_censoring(column) and not is_everyday


def _marks_survivors(column: Column) -> bool:
    """Whether a column has a lone mark, or a remark such as "suspended (end of test)"."""
    cells = column.distinct
    is_lone = len(cells) == 2 and "" in cells and max(cells).casefold() in _MARKS
    return is_lone or bool(_REMARK.search("\n".join(cells).casefold()))


def _may_mark(column: Column) -> bool:
    if is_binary(column):
        return True
    if is_named(column.name, "kind") and codes(column) in ({"f", "r"}, {"e", "r"}):
        return True
    if is_named(column.name, "any status") and codes(column) in ({"1", "2"}, {"0", "1", "2"}):
        return True
    if is_named(column.name, "failure mode"):
        return lacks_some_modes(column)
    if _marks_survivors(column):
        return True
    if is_named(column.name, "any failure"):
        return BLANK in codes(column) and len(codes(column)) > 1
    return is_named(column.name, "any censoring") and any(column.cells)


def _as_status(scene: Scene, column: Column) -> list[Answer]:
    is_censoring = is_named(column.name, "any censoring")
    if is_binary(column):
        answers = [
            scene.answer(f"1 or yes in {column} is a failure", event=column),
            scene.answer(f"1 or yes in {column} is a survivor", censored=column),
        ]
        return answers[::-1] if is_censoring else answers
    if is_named(column.name, "failure mode"):
        return [scene.answer(f"only the failures have a mode in {column}", failure_mode=column)]
    if is_censoring and is_named(column.name, "any time") and holds_ages(column):
        raise ValueError(
            f"{column} seems to hold the ages of survivors: put all ages in one column, with a "
            "status beside it"
        )
    is_mark = _marks_survivors(column) and not speaks_of_censoring(column)
    role = "censored" if is_censoring or is_mark else "event"
    return [scene.answer(f"{column} is the status", **{role: column})]


def _contradicts_bounds(scene: Scene, column: Column) -> bool:
    """Whether a column may call a row censored whose equal bounds would make it a failure."""
    lower, upper = scene.taken("lower", "upper")
    rows = set(zip(map(str.__eq__, lower.cells, upper.cells), column.cells, strict=True))
    equal, apart = ({code(cell) for same, cell in rows if same == side} for side in (True, False))
    if speaks_of_censoring(column):
        return not set(word_key(equal).values()) <= {Kind.EXACT, Kind.FAILED}
    # Bounds that show no survivor, and a code that no interval has.
    return len(apart) <= 1 and bool(equal - apart) and all(map(is_numeric, upper.distinct))
