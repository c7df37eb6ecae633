"""Records that the processes of one build pass to each other, so that none reruns."""

import json
import os
from dataclasses import asdict
from pathlib import Path

from lifelib.output import write_file
from lifelib.verdicts.records import Record
from lifelib.verdicts.typeset import Typeset

SHARED_RECORDS = "LIFELIB_RECORDS"
"""The environment variable that names their folder. Without it nothing is shared."""


def read_shared(name: str) -> list[Record] | None:
    """The records that were left under a name, if any."""
    path = _path(name)
    if path is None or not path.exists():
        return None
    kept = json.loads(path.read_text(encoding="utf-8"))
    return [
        Record(**fields | {"key": tuple(fields["key"]), "typeset": Typeset(*fields["typeset"])})
        for fields in kept
    ]


def share(name: str, records: list[Record]) -> None:
    """Leave records for other processes."""
    if path := _path(name):
        write_file(path, json.dumps([asdict(record) for record in records]))


def _path(name: str) -> Path | None:
    folder = os.environ.get(SHARED_RECORDS)
    return Path(folder, f"{name}.json") if folder else None
