"""The names that people and programs give to columns."""

import re
from functools import lru_cache
from typing import NamedTuple

from lifelib.io.options import Job

_UNITS = "hours|hrs|days|weeks|months|years|minutes|seconds|cycles|miles|km"
_SHORT_UNITS = {"h": "hours", "hr": "hours", "hrs": "hours", "d": "days", "min": "minutes"}
_SHORT_UNITS |= {"s": "seconds", "sec": "seconds", "wk": "weeks", "yr": "years", "yrs": "years"}
# These are units only in brackets, since "entry year" is a date.
_BRACKETED_UNITS = {unit.removesuffix("s"): unit for unit in _UNITS.split("|") if unit != "hrs"}
_BRACKETED_UNITS |= {"mi": "miles", "mo": "months", "y": "years", "mins": "minutes"}
_BRACKETED_UNITS |= {"secs": "seconds", "ms": "milliseconds", "kcycles": "kilocycles"}
_ANY_UNIT = "|".join([_UNITS, *_SHORT_UNITS])
_UNIT = rf"(?: (?:in )?(?:{_ANY_UNIT})|{_UNITS})?"
_AGE = f"(?: ?time| ?age)?{_UNIT}"
_TRUNCATION = "trun(?:c|cation|cated)? ?"
_NUMBER = "(?:n|no|num|number|count|qty|quantity|units|total) ?(?:of )?(?:units )?"

# Each pattern must match the whole of a name in its `plain` form.
_USUAL = {  # a column of such a name takes the role
    "time": "(?:t|ttf|life|lifetimes?|duration|futime|tstop|time ?to ?(?:failure|event|f or s)"
    f"|time ?failed|(?:failure|survival|event|exit|state ?end)? ?times?){_UNIT}",
    "event": "events?|status|state|failed|failure|fail|dead|death|died|delta|observed|fustat"
    "|(?:state ?)?(?:f ?or ?s|s ?or ?f|f s|s f)",
    "censored": "(?:is |right )?censored|cens|censor|censoring|suspended|suspension",
    "left_censored": "(?:is )?left ?cens(?:ored)?",
    "count": "counts?|freq|frequency|quantity|qty",
    "entry": f"(?:entry|left ?{_TRUNCATION}(?:at)?){_AGE}|tstart{_UNIT}",
    "cutoff": f"right ?{_TRUNCATION}(?:at)?{_AGE}",
    "lower": f"(?:lower(?: ?bound)?|left){_UNIT}",
    "upper": f"(?:upper(?: ?bound)?|right){_UNIT}",
}
_TELLING = {  # such a name takes a role only as part of a layout; otherwise it raises a doubt
    "unit": _UNITS,
    "start": f"(?:(?:interval )?(?:start|begin)|from|time ?1){_AGE}",
    "end": f"(?:(?:interval )?end|stop|to|time ?2){_AGE}",
    "lower bound": f"(?:lower ?(?:limit|end|time)|(?:time|t|{_UNITS}) ?(?:lower|left)"
    f"|(?:time|{_UNITS}) ?l){_UNIT}",
    "upper bound": f"(?:upper ?(?:limit|end|time)|(?:time|t|{_UNITS}) ?(?:upper|right)"
    f"|(?:time|{_UNITS}) ?[ur]){_UNIT}",
    "last inspected": "(?:time (?:of )?)?(?:last|previous|prior) ?"
    f"(?:inspect(?:ed|ion)|seen (?:working|alive)|good){_AGE}",
    "number in state": "(?:number|no) ?in ?state",
    "kind": "(?:(?:cens|censor|censoring|data|event|obs|observation|failure) ?)?"
    "(?:type|kind|code|category|status|indicator)|type of .*|outcome",
    "truncation": f"{_TRUNCATION}(?:lower|point)?{_AGE}",
    "truncation end": f"{_TRUNCATION}upper{_AGE}",
    "truncation side": f"{_TRUNCATION}(?:type|code|side|event|kind)",
    "letters": f"(?:x|xl|xr|c|n|tl|tr|d|st|t0){_UNIT}",  # SurPyval's and Stata's
    "cutoff": f"cut ?off{_AGE}",
    "failures": f"failures|deaths|{_NUMBER}(?:failed|failures|fail|dead|deaths|events?)"
    "|(?:failures?|failed) (?:count|qty|units)",
    "survivors": f"(?:{_NUMBER})?"
    "(?:suspensions|survivors|survived|surviving|passed|unfailed|removals|withdrawn)"
    f"|{_NUMBER}(?:suspended|censor|censored|removed)",
    "inspected": f"(?:{_NUMBER})?(?:inspected|tested|examined)|sample size",
    "at risk": f"(?:{_NUMBER})?(?:at ?risk|entering)|n ?risk",
    "failure mode": "(?:fail(?:ure)? ?)?(?:mode|cause)(?: ?code)?|(?:mode|cause) of .*"
    "|failure ?(?:type|code)",
}
_LOOSE = {  # too loose to help in finding the header
    "label": r"|id|.* id|index|no|obs|row|rownames|serial|unit|item|unnamed \d+",
    "number": "n|num|number|units|items|weights?|fweight|.* (?:count|qty|freq|frequency)"
    "|(?:count|freq|frequency|qty|quantity) (?:\\d+|of .*)|cases"
    "|n ?obs|multiplicity|of (?:units|items|parts)"  # "# of units" has lost its sign
    "|(?:n|no|num|number|count|qty|quantity) (?:of|in|units) ?.*",
    "first": f"(?:l|lo|low|min|t ?1|tl|xl|ltime){_UNIT}"
    "|(?:start|lower|left) .*|.* (?:start|lower|left)",
    "second": f"(?:r|u|hi|high|max|t ?2|tr|xr|[ru]time|first (?:bad|failed)){_UNIT}"
    "|(?:end|upper|right) .*|.* (?:end|upper|right)",
    "any time": f"(?:.* )?(?:\\w*times?|age|life|hour|day|week|month|year|{_UNITS})(?: .*)?",
    "any entry": f"(?:.* )?(?:entry|enter|entered)(?: .*)?"
    f"|(?:age at start|(?:x )?t0|time ?0|tl){_UNIT}",
    "short cutoff": f"tr{_UNIT}",
    "any status": "(?:.* )?(?:status|flag|indicator|outcome|result)",
    "any truncation": f"(?:.* |left|right|[lr])?{_TRUNCATION}(?:time|age|\\b.*)",
    "any censoring": r"(?:.* |[lr]|right|un)?(?:cens(?:or\w*)?|suspen\w+|run ?outs?)(?: .*)?",
    "any failure": r"(?:.* )?(?:fail\w*|dead|death|died|events?|defect|fault)(?: .*)?",
    "below": r"(?:.* )?left ?cens.*|non ?detects?|nd|bdl|bql|blq|(?:below|under|less than) .*",
    "detected": "detect(?:ed)?",
    "stress": "(?:.* )?(?:temp(?:erature)?|celsius|kelvin|fahrenheit|volt(?:s|age)?|kv|stress|load"
    "|humidity|pressure|dose|group|arm|treatment)(?: .*)?",
    "body side": "eye|ear|hand|arm|leg|foot|knee|hip|wheel|wing|position|laterality",
}
COUNTS = ("number", "number in state", "failures", "survivors", "inspected", "at risk")
_ROLES, _GROUPS = (
    {key: re.compile(pattern) for key, pattern in table.items()}
    for table in (_USUAL, _TELLING | _LOOSE)
)
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[a-zA-Z]{3})(?=\d)")  # AgeAtEntry, Freq80
_LONGEST_NAME = 200  # characters; the rest of a longer cell cannot make it a known name


class _Name(NamedTuple):
    plain: str
    role: str | None
    groups: frozenset[str]


@lru_cache(maxsize=2**15)  # more than a table's columns, each of which is asked about often
def _parsed(name: str) -> _Name:
    stem = re.split(r"[(\[]", name, maxsplit=1)[0]
    key, spaced = (
        " ".join(re.findall(r"[^\W_]+", text.casefold()))
        for text in (stem, _WORD_BREAK.sub(" ", stem))
    )
    role = next((role for role, pattern in _ROLES.items() if pattern.fullmatch(key)), None)
    groups = {group for group, pattern in _GROUPS.items() if pattern.fullmatch(key)}
    if spaced != key:  # words that are run together can raise a doubt, but take no role
        groups |= {group for group in _LOOSE if _GROUPS[group].fullmatch(spaced)}
    return _Name(key, role, frozenset(groups))


def plain(name: str) -> str:
    """A name in lower case, without punctuation or a bracketed unit."""
    return _parsed(name[:_LONGEST_NAME]).plain


def role_of(name: str) -> str | None:
    """The role that a column of this name usually has."""
    return _parsed(name[:_LONGEST_NAME]).role


def is_named(name: str, *groups: str) -> bool:
    """Whether a name belongs to one of these groups."""
    return not _parsed(name[:_LONGEST_NAME]).groups.isdisjoint(groups)


def is_known(name: str, job: Job) -> bool:
    """Whether a cell is a usual name for a column, or one that the user gave."""
    named = [*job.columns.values(), *job.ignore, *job.covariates]
    given = {c.casefold() for c in named if not c.isdecimal()}
    return bool(role_of(name) or name.casefold() in given or is_named(name, "unit"))


def known_names(cells: list[str], job: Job) -> int:
    """How many cells of a row are known names. The name of a layout's column needs company."""
    usual = [is_known(cell, job) for cell in cells]
    total = sum(
        known or is_named(cell, *_TELLING) for cell, known in zip(cells, usual, strict=True)
    )
    return total if any(usual) or total > 1 else 0


def is_unit(text: str) -> bool:
    """Whether a cell names a unit of time or of use, such as "(h)"."""
    return bool(re.fullmatch(_ANY_UNIT, text.strip("()[]")))


def unit_of(name: str) -> str | None:
    """The unit at the end of a name, as in "Time (h)" or "entry_days"."""
    words = re.findall(r"[^\W_]+", name[:_LONGEST_NAME].casefold())
    if words and words[-1] in _BRACKETED_UNITS and name.endswith((")", "]")):
        return _BRACKETED_UNITS[words[-1]]
    if not words or not is_unit(words[-1]) or (len(words) == 1 and words[0] in _SHORT_UNITS):
        return None
    return _SHORT_UNITS.get(words[-1], words[-1])
