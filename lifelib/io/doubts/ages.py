"""Doubts about columns of ages: which is the time, and what the others are."""

from itertools import islice, permutations

from lifelib.io.advice import MAX_TRIALS, Answer, Question
from lifelib.io.codes import BLANK, R_SURV, codes, is_binary
from lifelib.io.dates import holds_ages, holds_dates
from lifelib.io.doubts.scene import Scene, listed
from lifelib.io.layouts import SIDES
from lifelib.io.names import COUNTS, is_named, role_of
from lifelib.io.table import Column
from lifelib.keywords import flag

_ENDS = ("start", "end", "first", "second", "lower bound", "upper bound")
_MEANINGS = {
    "entry": "units came under watch at the age in {}",
    "cutoff": "only units that had failed by the age in {} are on record",
}


def dates(scene: Scene) -> None:
    """Dates, which need a start, an end and a unit to become ages."""
    found = list(filter(holds_dates, scene.free))
    if "start" in scene.roles:
        for column in found:
            if is_named(column.name, "any failure") and BLANK in codes(column):
                raise ValueError(
                    f"{column} seems to give the dates of failure. Put those and the survivors' "
                    "last dates in one column for --end, and add a status"
                )
    elif len(found) > 1 and not scene.has("time"):
        pairs = islice(permutations(found, 2), MAX_TRIALS)
        answers = [scene.answer(f"a life runs from {a} to {b}", start=a, end=b) for a, b in pairs]
        raise Question(
            f"{listed(found)} hold dates: make ages of them with --start, --end and --unit",
            answers + _times(scene, scene.free),
        )


def start_and_end(scene: Scene) -> None:
    """Two ages, which may be bounds, an entry and an exit, or readings of a meter."""
    if "start" in scene.roles or len(scene.taken("lower", "upper")) == 2:
        return
    time = scene.roles.get("time")
    # Beside a time of another kind of name, names as loose as "l" and "max" raise no doubt.
    loose = not time or is_named(time.name, *_ENDS) or role_of(time.name) in ("lower", "upper")
    first = _ends(scene, "lower", ["start", "last inspected", *["lower bound", "first"] * loose])
    second = _ends(scene, "upper", ["end", *["upper bound", "second"] * loose])
    if not second and scene.taken("entry", "truncation", "previous"):
        return
    if first and second and "time" in scene.job.columns and role_of(first[0].name) == "lower":
        return  # the user has chosen a time over the bounds
    if time and (first or second):
        first, second = first or [time], second or [time]
    if not (first and second):
        return
    a, b = first[0], second[0]
    third = [time] if time and time not in (a, b) else []
    answers = [
        scene.answer(f"failure came between the ages in {a} and {b}", *third, lower=a, upper=b),
        scene.answer(f"units were watched from the age in {a} to {b}", *third, entry=a, time=b),
    ]
    if scene.has("event"):
        answers.reverse()
    if time:
        unused = [column for column in (a, b) if column is not time]
        alone = scene.answer(f"{time} is the whole life, watched from age 0", *unused)
        answers.insert(0 if third else len(answers), alone)
    else:
        answers.append(scene.answer(f"the life is {b} less {a}", start=a, end=b))
        answers += _times(scene, [column for column in scene.free if column not in (a, b)])
    raise Question(
        f"{a} and {b} may be the bounds of an interval (--lower, --upper), or an entry and an "
        "exit (--entry, --time)" + ", or say nothing more (--ignore)" * bool(time),
        answers,
    )


def _ends(scene: Scene, role: str, groups: list[str]) -> list[Column]:
    named = [c for c in scene.free if role_of(c.name) == role or is_named(c.name, *groups)]
    named = [c for c in named if not is_named(c.name, "any truncation")]
    return scene.taken(role) + [c for c in named if holds_ages(c) and not _is_flag(c)]


def _is_flag(column: Column) -> bool:
    return is_binary(column) and not is_named(column.name, "start")


def no_time(scene: Scene) -> None:
    """No column for the ages, or only one of a pair."""
    for pair in [("lower", "upper"), ("start", "end")]:
        if len(scene.taken(*pair)) == 1:
            raise ValueError(f"{' and '.join(map(flag, pair))} go together: name both columns")
    if not scene.has("time"):
        raise Question(
            f"cannot tell which column holds the times ({scene.table}): name it with --time",
            _times(scene, scene.free),
        )


def _times(scene: Scene, columns: list[Column]) -> list[Answer]:
    others = ("label", *COUNTS, "any entry", "any truncation", "cutoff")
    ages = [c for c in columns if not is_named(c.name, *others) and holds_ages(c)]
    ages = [column for column in ages[:MAX_TRIALS] if not is_binary(column)]
    likely = [column for column in ages if is_named(column.name, "any time")]
    return [scene.answer(f"{column} holds the times", time=column) for column in likely or ages]


def truncation(scene: Scene) -> None:
    """A column that speaks of truncation, and is no part of a layout."""
    open_roles = [role for role in _MEANINGS if not scene.has(role)]
    found = scene.named("any truncation", "truncation side", test=lambda c: any(c.cells))
    for column in sorted(found, key=_gives_side):
        if not _gives_side(column):
            meanings = {role: _MEANINGS[role].format(column) for role in open_roles}
            answers = [scene.answer(meanings[role], **{role: column}) for role in open_roles]
        elif not codes(column) <= set(SIDES):
            answers = [scene.answer(f"{column} tells of no other truncation", column)]
            answers *= scene.has(*_MEANINGS)
        elif any(SIDES[c][role == "cutoff"] for c in codes(column) for role in open_roles):
            answers = []
        else:
            continue  # it agrees with the roles
        raise Question(
            f"{column} seems to tell of truncation, which is left (--entry) or right (--cutoff); "
            "with --ignore the fit would not allow for it",
            answers,
        )


def _gives_side(column: Column) -> bool:
    return is_named(column.name, "truncation side") or is_binary(column) or not holds_ages(column)


def entry_or_cutoff(scene: Scene) -> None:
    """A column such as "age at entry", which is as often a covariate."""
    short = [c for c in scene.named("short cutoff") if not codes(c) <= set(R_SURV)]  # no treatment
    found = {"entry": scene.named("any entry"), "cutoff": scene.named("cutoff") + short}
    for role, columns in found.items():
        for column in [] if scene.has(role) else columns:
            raise Question(
                f"{column} may be the {role} ({flag(role)}), or no truncation (--ignore)",
                [
                    scene.answer(_MEANINGS[role].format(column), **{role: column}),
                    scene.answer(f"{column} had no bearing on which units are on record", column),
                ],
            )
