"""Splits a check file into its settings, its data, its names of models and its tables."""

import io
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from lifelib.io import read_sample
from lifelib.io.source import decode, is_zip
from lifelib.io.table import Row, limit, quote
from lifelib.keywords import KEYWORDS, REPEATABLE
from lifelib.referee.headings import DISTANCES, STATISTICS
from lifelib.referee.layout import tidy
from lifelib.referee.rows import PrintedRow, read_rows
from lifelib.samples.datasets import dataset
from lifelib.samples.facts import (
    summary_of,
)
from lifelib.samples.sample import Sample

VERSION = "1"
MAX_BYTES = 2**20
MAX_UNITS = 100_000

_SETTINGS = {"version", "dataset", *(key.replace("_", "-") for key in KEYWORDS)}
_SETTINGS -= {"sheet", "encoding", "drop-missing"}
_PADDING = ' \t\xa0,;"'  # what a spreadsheet adds to a short line
_SKIPPED = re.compile(r"#(\s|$)|sep=.?$")  # comments and Excel's hint, but not its #N/A

Lines = list[tuple[int, str]]


@dataclass(frozen=True)
class Document:
    """A check file. ``models`` has the user's model for each label, with its line."""

    sample: Sample
    rows: list[PrintedRow]
    models: dict[str, tuple[int, str]]
    notes: list[str]


def read_document(content: bytes | str, encoding: str | None = None) -> Document:
    """What a check file holds, with notes on how it was read."""
    limit(len(content), MAX_BYTES, "bytes")
    if is_zip(content):
        raise ValueError("a workbook or Word document: save it as plain text")
    decoded = decode(content, encoding)
    sections, tables = _sections(decoded.lines())
    settings = _settings(sections[""])
    if not tables:
        raise ValueError("there is no [fits] line: it stands alone, above the printed table")
    if ("data" in sections) == ("dataset" in settings):
        raise ValueError("give either a [data] section or a line such as dataset = kevlar")
    decimal = settings["decimal"].cells[0] if "decimal" in settings else None
    if decimal not in (None, ".", ","):
        raise ValueError(f"line {settings['decimal'].line}: decimal must be . or ,")
    sample, account = _sample(sections.get("data", []), settings)
    limit(sample.n, MAX_UNITS, "units in the data")
    rows, notes = read_rows(tables, decimal)
    for row in rows:
        for role in row.statistics:
            if role in (*DISTANCES, "p") and not sample.is_complete:
                raise ValueError(
                    f"line {row.line}: {STATISTICS[role]} is defined here only for a complete "
                    f"sample, not for {summary_of(sample)}. Leave that column out"
                )
    notes = [*account, *decoded.notes, *notes]
    return Document(sample, rows, _models(sections.get("models", [])), notes)


def _sections(lines: list[str]) -> tuple[dict[str, Lines], list[Lines]]:
    """The lines of each section by its name, and apart from them those of each [fits]."""
    sections: dict[str, Lines] = {"": []}
    tables: list[Lines] = []
    current = sections[""]
    for number, text in enumerate(lines, 1):
        bare = text.strip(_PADDING)
        if head := re.fullmatch(r"\[\s*([A-Za-z]{4,})\s*\]", bare):
            name, current = head[1].lower(), []
            if name == "fits":
                tables.append(current)
            elif name in ("data", "models") and name not in sections:
                sections[name] = current
            else:
                raise ValueError(
                    f"line {number}: expected one [data], then [fits] and perhaps [models], "
                    f"not {bare}"
                )
        elif bare and not _SKIPPED.match(bare):
            current.append((number, text))
    return sections, tables


def _models(lines: Lines) -> dict[str, tuple[int, str]]:
    models: dict[str, tuple[int, str]] = {}
    for number, text in lines:
        label, _, model = (part.strip(_PADDING) for part in text.partition("="))
        if not label or not model or tidy(label).casefold() in models:
            raise ValueError(
                f"line {number}: [models] has one line for each label, such as "
                "KwW = kumaraswamy(weibull)"
            )
        models[tidy(label).casefold()] = number, model
    return models


def _settings(lines: Lines) -> dict[str, Row]:
    found = [(n, t, re.fullmatch(r'["\s]*([\w-]+)\s*[=:]\s*(\S.*)', t)) for n, t in lines]
    settings: dict[str, Row] = {}
    for number, text, match in found:
        name = match[1].lower().replace("_", "-") if match else ""
        if match is None or name not in _SETTINGS:
            raise ValueError(
                f"line {number}: {quote(text.strip())} is not a setting. A check file opens with "
                f"version = {VERSION}; a comment starts with '# '; the data go below [data]"
            )
        if name in settings and name not in REPEATABLE:
            raise ValueError(f"line {number}: {name} is set twice")
        value = match[2].strip(_PADDING) or match[2].strip('"')[:1]
        settings.setdefault(name, Row(number, [])).cells.append(value)
        if name == "version" and value != VERSION:
            raise ValueError(
                f"line {number}: this lifelib reads version {VERSION}, not {quote(value)}"
            )
    if "version" not in settings:
        raise ValueError(f"a check file opens with the line version = {VERSION}")
    return settings


def _sample(lines: Lines, settings: Mapping[str, Row]) -> tuple[Sample, list[str]]:
    if "dataset" in settings:
        for name in sorted({"cutoff", "unit"} & settings.keys()):  # these would change the sample
            raise ValueError(f"line {settings[name].line}: {name} is for a [data] section")
        line, (name,) = settings["dataset"]
        try:
            sample = dataset(name.lower())
        except ValueError as error:
            raise ValueError(f"line {line}: {error}") from None
        return sample, [f"Data: the book's {sample.name} set, with {summary_of(sample)}."]
    if not lines:
        raise ValueError("the [data] section is empty")
    options: dict[str, Any] = {
        name.replace("-", "_"): cells if name in REPEATABLE else cells[0]
        for name, (_, cells) in settings.items()
        if name not in ("version", "as-list")
    }
    if "as-list" in settings:
        line, (answer,) = settings["as-list"]
        if answer.lower() not in ("yes", "no"):
            raise ValueError(f"line {line}: as-list must be yes or no")
        options["as_list"] = answer.lower() == "yes"
    texts = dict(lines)  # the other lines stay, empty, so that messages have the file's numbers
    stream = io.StringIO("\n".join(texts.get(n, "") for n in range(1, lines[-1][0] + 1)))
    stream.name = "[data]"
    read = read_sample(stream, **options)
    return read, [f"Data: {summary_of(read)}.", *read.notes]


def as_settings(message: str) -> str:
    """A message of the data reader, with its options spelt as a check file's settings."""
    if "--" not in re.sub(r"'[^']*'|--encoding", "", message):
        return message
    return (
        f"{message}. In a check file an option is a line below the version, such as "
        "'decimal = ,' or 'as-list = yes'"
    )
