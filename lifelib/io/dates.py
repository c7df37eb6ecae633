"""Ages from dates, and from durations written as h:mm."""

import re
from collections.abc import Callable
from datetime import UTC, datetime

import numpy as np

from lifelib.io.advice import Answer, Question
from lifelib.io.numbers import MISSING, holds_numbers
from lifelib.io.options import Job
from lifelib.io.table import Column, Roles, Table, quote
from lifelib.samples.columns import Floats

_DAY = 86_400
_YEAR = 365.25 * _DAY
SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": _DAY, "weeks": 7 * _DAY}
SECONDS |= {"months": round(_YEAR / 12), "years": round(_YEAR)}

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*\.?"
_DATE = re.compile(
    rf"(?P<date>\d{{1,4}}(?P<by>[-/.])\d\d?(?P=by)(?:\d\d?|\d{{4}})"
    rf"|\d\d?[- /]?{_MONTH}[- /]?\d{{2,4}}|{_MONTH} \d\d?,? \d{{4}})"
    r"(?:,?[ T](?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?"
    r" ?(?P<half>[ap]m)?(?P<zone>z|[-+]\d\d:?\d\d)?)?",
    re.IGNORECASE,
)
_DURATION = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")


def is_date(text: str) -> bool:
    """Whether a cell has the form of a date, with or without a time of day."""
    return bool(_DATE.fullmatch(text))


def _first_value(column: Column) -> str:
    return next((cell for cell in column.cells if cell.casefold() not in MISSING), "")


def holds_dates(column: Column) -> bool:
    """Whether a column begins with a date."""
    return is_date(_first_value(column))


def holds_ages(column: Column) -> bool:
    """Whether a column has numbers that are no dates."""
    return holds_numbers(column) and not holds_dates(column)


def require_unit(what: str, likeliest: str, job: Job) -> int:
    """The seconds in the unit that the user named."""
    if not job.unit:
        answer = Answer(f"you want ages in {likeliest}", [("unit", likeliest)])
        raise Question(f"{what}: name the unit for the ages with --unit", [answer])
    return SECONDS[job.unit]


def is_duration(text: str) -> bool:
    """Whether a cell has the form h:mm or h:mm:ss."""
    return bool(_DURATION.fullmatch(text))


def duration(text: str, name: str) -> float:
    """The seconds in h:mm or h:mm:ss, or in m:ss if the column's ``name`` says so."""
    parts = [float(part.replace(",", ".")) for part in text.split(":")]
    in_minutes = len(parts) == 2 and re.search(r"(?<![:m])m+(?:in)?:s", name.casefold())
    sizes = (60, 1) if in_minutes else (3600, 60, 1)
    return sum(part * size for part, size in zip(parts, sizes, strict=False))


def ages_from_dates(table: Table, dated: Roles, job: Job) -> dict[str, Floats]:
    """The age at each date since the one in the role of start; NaN where a date is missing."""
    unit = require_unit(f"{dated['start']} holds dates", "days", job)
    homes = {cell: column for column in dated.values() for cell in column.distinct}
    texts = [cell for cell in homes if cell.casefold() not in MISSING]
    seconds = _instants(texts, lambda cell: f"line {table.line_of(homes[cell], cell)}")
    ages = {role: np.array([seconds.get(c, np.nan) for c in dated[role].cells]) for role in dated}
    if job.as_of:
        (today,) = _instants([job.as_of], lambda _: "--as-of").values()
        ages["as_of"] = np.full(len(table.lines), today)
    job.notes.append(f"Ages are in {job.unit} since the date in {dated['start']}.")
    return {role: (ages[role] - ages["start"]) / unit for role in ages}


def _instants(texts: list[str], place: Callable[[str], str]) -> dict[str, float]:
    """Seconds since 1970 for each date, in the one order of day and month that suits them all."""
    readings: dict[bool, dict[str, float]] = {True: {}, False: {}}  # by whether the day is first
    zoned = set()
    for text in texts:
        match = _DATE.fullmatch(text)
        if not match or not re.search(r"\d{4}", match["date"]):
            fault = "has no century" if match else "is not a date"
            raise ValueError(f"{place(text)}: {quote(text)} {fault}; write it as in 2024-01-31")
        zoned.add(bool(match["zone"]))
        if len(zoned) > 1:
            raise ValueError(f"{place(text)}: some dates have a time zone and others have none")
        for day_first in list(readings):
            try:
                readings[day_first][text] = _instant(match, day_first)
            except ValueError:
                del readings[day_first]
        if not readings:
            raise ValueError(
                f"{place(text)}: {quote(text)} is no date, or has its day and month in another "
                "order than the dates before it"
            )
    first, *others = readings.values()
    for text in (text for other in others for text in texts if other[text] != first[text]):
        raise ValueError(
            f"{place(text)}: the date {quote(text)} is ambiguous, since no date shows whether "
            "the day or the month comes first; write the dates as in 2024-01-31"
        )
    return first


def _instant(match: re.Match[str], day_first: bool) -> float:
    numbers = re.findall(r"\d+", match["date"])
    if name := re.search("[a-z]{3}", match["date"].casefold()):
        day, year, month = *map(int, numbers), _MONTHS.index(name[0]) + 1
    elif len(numbers[0]) == 4:
        year, month, day = map(int, numbers)
    else:
        day, month, year = map(int, numbers if day_first else [numbers[1], numbers[0], numbers[2]])
    hour = int(match["hour"] or 0)
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"].casefold() == "pm")
    zone = datetime.strptime(match["zone"].upper(), "%z").tzinfo if match["zone"] else UTC
    moment = datetime(year, month, day, hour, int(match["minute"] or 0), tzinfo=zone)
    return moment.timestamp() + float(match["second"] or 0)
