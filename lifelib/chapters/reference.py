"""Stored values: reference runs, curves, and our value of each difference."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path

from lifelib.chapters.files import ChapterError, TextFile
from lifelib.chapters.reading import VERSION
from lifelib.output import write_file
from lifelib.verdicts.evidence import Claim
from lifelib.verdicts.ledger import Key
from lifelib.verdicts.montecarlo import Simulated
from lifelib.verdicts.records import Stored

_JOIN = " | "


@dataclass(frozen=True)
class Reference:
    """What is stored for one item.

    ``live`` has the values that a run of the paper's size gave at ``seed``, when NumPy's random
    numbers had the checksum ``streams``.
    """

    cells: Mapping[Key, Stored] = field(default_factory=dict)
    seed: int | None = None
    live: Mapping[Key, float] = field(default_factory=dict)
    streams: str = ""


def read_reference(folder: Path, name: str) -> Mapping[Key, Stored]:
    """The stored cells of one item of the ledger in ``folder``."""
    return load_reference(folder, name).cells


def load_reference(folder: Path, name: str) -> Reference:
    """All that is stored for one item."""
    path = folder / "reference" / f"{name}.json"
    if not path.exists():
        return Reference()
    text = TextFile.read(path).text
    try:
        content = json.loads(text)
        if content["version"] == VERSION:
            return Reference(
                {tuple(k.split(_JOIN)): _decode(v) for k, v in content["cells"].items()},
                content.get("seed"),
                {tuple(k.split(_JOIN)): float(v) for k, v in content.get("live", {}).items()},
                content.get("streams", ""),
            )
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        line = getattr(error, "lineno", 1)
        raise ChapterError(
            f"{path}, line {line}: damaged. Delete it, and lifelib reproduce --store writes it anew"
        ) from None
    raise ChapterError(f"{path}, line 1: this lifelib reads files with version = {VERSION}")


def write_reference(folder: Path, name: str, reference: Reference) -> None:
    """Store values for one item, a line a cell, so that a change reads well as a diff."""
    path = folder / "reference" / f"{name}.json"
    if not reference.cells:
        path.unlink(missing_ok=True)
        return
    path.parent.mkdir(exist_ok=True)
    head = json.dumps({"version": VERSION, "seed": reference.seed})[:-1]
    live = f', "streams": "{reference.streams}", "live": {_lines(reference.live)}'
    tail = live if reference.live else ""
    write_file(path, f'{head}, "cells": {_lines(reference.cells)}{tail}}}\n')


def _lines(cells: Mapping[Key, Stored]) -> str:
    lines = ",\n".join(
        json.dumps({_JOIN.join(key): _encode(value)}, ensure_ascii=False, allow_nan=False)[1:-1]
        for key, value in cells.items()
    )
    return f"{{\n{lines}\n}}"


def _encode(value: object) -> object:
    if isinstance(value, Simulated | Claim):
        return {name: _encode(item) for name, item in asdict(value).items() if name != "margin"}
    return float(f"{value:.10g}") if isinstance(value, float) else value


def _decode(entry: object) -> Stored:
    if isinstance(entry, dict):
        return Claim(**entry) if "holds" in entry else Simulated(**entry)
    if isinstance(entry, list):
        return tuple(None if value is None else float(value) for value in entry)
    if entry is None or isinstance(entry, int | float):
        return entry
    raise TypeError(entry)
