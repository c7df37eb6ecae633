"""Doubts about columns that may count units."""

from lifelib.io.advice import MAX_TRIALS, Answer, Question
from lifelib.io.codes import codes, is_binary
from lifelib.io.dates import holds_ages
from lifelib.io.doubts.scene import Scene
from lifelib.io.names import is_named, plain
from lifelib.io.table import Column

_STATUS_CODES = {"0", "1", "2", "3"}  # a larger number under "failed" is a count
_INTO_ROWS = "write one row for each kind of unit, under the header lower,upper,count"


def risk_table(scene: Scene) -> None:
    """SurPyval's x, r and d, which are the ages, the numbers at risk and the failures."""
    columns = {plain(column.name): column for column in [*scene.roles.values(), *scene.free]}
    if columns.keys() == {"x", "r", "d"} and columns["r"] in scene.free:
        raise ValueError(f"x, r and d seem to count the units at risk and failed: {_INTO_ROWS}")


def tallies(scene: Scene) -> None:
    """Numbers of failures at each age, which are no status and seldom the count of the row."""
    if "failed" in scene.roles:
        return
    if "inspected" in scene.roles:
        raise ValueError("--inspected needs the numbers that failed: name them with --failed")
    inspected, at_risk = scene.named("inspected"), scene.named("at risk")
    status = [c for c in scene.taken("event") if _counts_failures(scene, c, inspected + at_risk)]
    if not status and scene.taken("event", "failure_mode"):
        return
    failed = status or scene.named("failures")
    if inspected and not failed:
        others = [*scene.taken("count"), *scene.free]
        failed = [column for column in others if column not in inspected and holds_ages(column)]
    survivors = list(filter(_is_whole, scene.taken("censored"))) + scene.named("survivors")
    totals = inspected or scene.taken("count") + scene.named("number")
    if not failed or not (status or survivors or totals or at_risk):
        return
    first, answers = failed[0], []
    if survivors:
        meaning = f"{first} counts failures at exactly that age, and {survivors[0]} survivors"
        answers = [scene.answer(meaning, failed=first, censored=survivors[0])]
    elif totals and not at_risk:
        meaning = (
            "each of the units in {} was inspected only once, and {} counts those found failed"
        )
        answers = [
            scene.answer(meaning.format(totals[0], column), inspected=totals[0], failed=column)
            for column in failed[:MAX_TRIALS]
        ]
    elif not at_risk:
        meaning = f"{first} counts failures at exactly that age, and no unit survived"
        answers = [scene.answer(meaning, count=first)]
    answers = [Answer(meaning, [*options, ("failure", None)]) for meaning, options in answers]
    few_codes = status and codes(first) <= _STATUS_CODES
    if few_codes and not (inspected or at_risk or survivors):
        answers.insert(0, scene.answer(f"{first} holds status codes", event=first))
    raise Question(
        f"{first} seems to count the failures at each age. If they came between inspections of "
        f"the same units, {_INTO_ROWS}",
        answers,
    )


def _is_whole(column: Column) -> bool:
    return all(map(str.isdecimal, codes(column)))


def _counts_failures(scene: Scene, status: Column, totals: list[Column]) -> bool:
    """Whether what was taken for the status may be a number of failures."""
    is_chosen = "event" in scene.job.columns or bool(scene.job.failure)
    if not _is_whole(status) or not is_named(status.name, "any failure", "failures"):
        return False
    if codes(status) <= {"0", "1"}:
        # Two statuses agree in every row or in none, and two counts need not.
        rows = (set(map(str.__eq__, status.cells, c.cells)) for c in scene.taken("censored"))
        is_mixed = {True, False} in rows and _is_whole(scene.roles["censored"])
        return bool(totals or is_mixed) and not is_chosen
    return bool(totals) or not is_chosen


def other_units(scene: Scene) -> None:
    """Counts of survivors, or of the units inspected or at risk, that fit no layout."""
    has_censoring = scene.has("event", "failed") or "lower" in scene.roles
    for column in scene.named("survivors", "inspected", "at risk"):
        if not (has_censoring and is_binary(column)):
            raise Question(
                f"{column} seems to count units that the other columns do not: {_INTO_ROWS}",
                [scene.answer(f"{column} counts no further unit", column)] * has_censoring,
            )


def no_count(scene: Scene) -> None:
    """A column such as "n" or "weight"."""
    if scene.has("count", "failed"):
        return
    # Under "#", row numbers are told from counts by having no repeats.
    signed = [c for c in scene.free if c.name == "#" and c.distinct != c.cells and _is_whole(c)]
    for column in scene.named("number", "number in state", "failures") + signed:
        answers = [scene.answer(f"{column} counts the units in each row", count=column)]
        may_be_other = column in signed or is_named(column.name, "number")
        if may_be_other and not is_named(column.name, "number in state"):
            answers.append(scene.answer("each row is one unit", column))
        raise Question(
            f"{column} may be the count (--count); with --ignore each row would be one unit",
            answers,
        )
