"""The names that people and programs give to columns. A name that is not here settles nothing."""

import re

UNITS = "hours|hrs|days|weeks|months|years|minutes|seconds|cycles|miles|km"
_SHORT_UNITS = {"h": "hours", "hr": "hours", "hrs": "hours", "d": "days", "min": "minutes"}
_SHORT_UNITS |= {"s": "seconds", "sec": "seconds", "wk": "weeks", "yr": "years", "yrs": "years"}
# These are units only in brackets, since "entry year" is a date.
_BRACKETED_UNITS = {unit.removesuffix("s"): unit for unit in UNITS.split("|") if unit != "hrs"}
_BRACKETED_UNITS |= {"mi": "miles", "mo": "months", "y": "years", "mins": "minutes"}
_BRACKETED_UNITS |= {"secs": "seconds", "ms": "milliseconds", "kcycles": "kilocycles"}
_ANY_UNIT = "|".join([UNITS, *_SHORT_UNITS])
UNIT = rf"(?: (?:in )?(?:{_ANY_UNIT})|{UNITS})?"
AGE = f"(?: ?time| ?age)?{UNIT}"
TRUNCATION = "trun(?:c|cation|cated)? ?"

# Each pattern must match the whole of a name in its `plain` form.
ROLES = {  # a column of such a name takes the role
    "time": "(?:t|ttf|life|lifetimes?|duration|futime|tstop|time ?to ?(?:failure|event|f or s)"
    f"|time ?failed|(?:failure|survival|event|exit|state ?end)? ?times?){UNIT}|{UNITS}",
    "event": "events?|status|state|failed|failure|fail|dead|death|died|delta|observed|fustat"
    "|(?:state ?)?(?:f ?or ?s|s ?or ?f|f s|s f)",
    "censored": "(?:is |right )?censored|cens|censor|censoring|suspended|suspension",
    "left_censored": "(?:is )?left ?cens(?:ored)?",
    "count": "counts?|freq|frequency|quantity|qty",
    "entry": f"(?:entry|left ?{TRUNCATION}(?:at)?){AGE}|tstart{UNIT}",
    "cutoff": f"right ?{TRUNCATION}(?:at)?{AGE}",
    "lower": f"(?:lower(?: ?bound)?|left){UNIT}",
    "upper": f"(?:upper(?: ?bound)?|right){UNIT}",
}
_GROUPS = {  # a label and a covariate have no role; a kind is the status if its words are known
    "label": r"id|.* id|index|no|obs|row|rownames|serial(?: no| number)?|unit|item|unnamed \d+",
    "covariate": r"id|age|(?:\w+ )?(?:temp(?:erature)?|celsius|kelvin|fahrenheit|volt(?:s|age)?|kv"
    r"|stress|load|humidity|pressure|dose|group|arm|treatment|lot|batch|sex)(?: \w{1,2})?",
    "kind": "(?:(?:cens|censor|censoring|data|event|obs|observation|failure) ?)?"
    "(?:type|kind|code|category|status|indicator)|type of .*|outcome",
}
_WORDS = {  # one of these in a name keeps its column from passing as a group or a serial number
    "count": "n|units|counts?|qty|quantity|freq(?:uency)?|weights?|failures|inspected|tested|risk",
    "entry": r"entry|enter\w*|t?start|begin|from|lower|left|t0|time ?[01]|tl",
    "cutoff": r"\w*trun(?:c\w*)?|cut ?off|tr|end|stop|upper|right|time ?2",
    "event": r"\w*cens(?:or\w*)?|suspen\w+|run ?outs?",
    "left_censored": r"left ?cens\w*|(?:non ?)?detect(?:s|ed)?|nd|bdl|bql|blq|below",
}
_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[a-zA-Z]{3})(?=\d)")  # AgeAtEntry, Freq80
_LONGEST_NAME = 200  # characters; the rest of a longer cell cannot make it a known name


def plain(name: str) -> str:
    """A name in lower case, without punctuation or a bracketed unit."""
    return " ".join(re.findall(r"[^\W_]+", re.split(r"[(\[]", name[:_LONGEST_NAME].casefold())[0]))


def role_of(name: str) -> str | None:
    """The role that a column of this name usually has."""
    key = plain(name)
    return next((role for role in ROLES if re.fullmatch(ROLES[role], key)), None)


def is_named(name: str, group: str) -> bool:
    """Whether a name belongs to a group."""
    return bool(re.fullmatch(_GROUPS[group], plain(name)))


def mentions(name: str, role: str) -> bool:
    """Whether a name is a role's, or has a word that speaks of it, as "age at entry" does."""
    words = plain(_WORD_BREAK.sub(" ", name[:_LONGEST_NAME]))
    return role_of(name) == role or bool(re.search(rf"\b(?:{_WORDS[role]})\b", words))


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
