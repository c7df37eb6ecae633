"""Ages from dates, and from durations written as h:mm."""

import re
from collections.abc import Callable
from datetime import UTC, datetime

import numpy as np

from lifelib.arrays import Floats
from lifelib.io.names import unit_of
from lifelib.io.numbers import MISSING
from lifelib.io.options import Options
from lifelib.io.table import Column, Roles, quote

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


def holds_dates(column: Column) -> bool:
    """Whether a column begins with a date."""
    return is_date(next((cell for cell in column.cells if cell.casefold() not in MISSING), ""))


def is_duration(text: str) -> bool:
    """Whether a cell has the form h:mm or h:mm:ss."""
    return bool(_DURATION.fullmatch(text))


def holds_durations(column: Column) -> bool:
    """Whether any cell of a column has the form h:mm."""
    return any(is_duration(cell) for _, cell in column.examples)


def _unit(what: str, options: Options) -> int:
    """The seconds in the unit that the user named."""
    if not options.unit:
        raise ValueError(f"{what}: name the unit for the ages with --unit ({', '.join(SECONDS)})")
    return SECONDS[options.unit]


def ages_from_durations(column: Column, left_open: dict[str, float], options: Options) -> Floats:
    """The ages in h:mm or h:mm:ss, or in m:ss if the column's name says so."""
    first = next(cell for _, cell in column.examples if is_duration(cell))
    is_short = unit_of(column.name) in ("minutes", "seconds") and ":" not in column.name
    if is_short and first.count(":") == 1:
        raise ValueError(
            f"in {column}, {quote(first)} may be hours and minutes or minutes and seconds: "
            "write (h:mm) or (mm:ss) in the header"
        )
    unit = _unit(f"{column} holds hours and minutes", options)
    in_minutes = re.search(r"(?<![:m])m+(?:in)?:s", column.name.casefold())
    ages = {"0": 0.0} | left_open
    for cell in (cell for cell in column.distinct if cell not in ages):
        if not is_duration(cell):
            raise ValueError(f"line {column.line_of(cell)}: {quote(cell)} is not of the form h:mm")
        parts = [float(part.replace(",", ".")) for part in cell.split(":")]
        sizes = (60, 1) if in_minutes and len(parts) == 2 else (3600, 60, 1)
        ages[cell] = sum(part * size for part, size in zip(parts, sizes, strict=False)) / unit
    options.notes.append(f"In {column}, {quote(first)} is {ages[first]:g} {options.unit}.")
    return np.array([ages[cell] for cell in column.cells])


def ages_from_dates(dated: Roles, options: Options) -> dict[str, Floats]:
    """The age at each date since the one in the role of start; NaN where a date is missing."""
    unit = _unit(f"{dated['start']} holds dates", options)
    homes = {cell: column for column in dated.values() for cell in column.distinct}
    texts = [cell for cell in homes if cell.casefold() not in MISSING]
    seconds = _instants(texts, lambda cell: f"line {homes[cell].line_of(cell)}")
    ages = {role: np.array([seconds.get(c, np.nan) for c in dated[role].cells]) for role in dated}
    if options.as_of:
        (today,) = _instants([options.as_of], lambda _: "--as-of").values()
        ages["as_of"] = np.full(len(ages["start"]), today)
    options.notes.append(f"Ages are in {options.unit} since the date in {dated['start']}.")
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
