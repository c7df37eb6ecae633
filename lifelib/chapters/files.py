"""A chapter's files as text, and errors that say where in them a fault lies."""

import re
from dataclasses import dataclass
from pathlib import Path

from lifelib.io.source import decode

MAX_BYTES = 2**25  # room for a notebook that was saved with its figures


class ChapterError(ValueError):
    """A fault in a chapter. Its message starts with the file and, if it has one, the line."""


@dataclass(frozen=True)
class TextFile:
    """A file's path and its text, with plain line ends."""

    path: Path
    text: str

    @classmethod
    def read(cls, path: Path) -> "TextFile":
        """Read a file in UTF-8, UTF-16 or Windows-1252."""
        if path.stat().st_size > MAX_BYTES:
            raise ChapterError(f"{path}: larger than {MAX_BYTES >> 20} MiB, which is the limit")
        try:
            return cls(path, decode(path.read_bytes()).text)
        except ValueError:
            raise ChapterError(f"{path}: not a text file, or damaged: save it as UTF-8") from None

    def place(self, *patterns: str) -> str:
        """The path and line of the last pattern found, each being sought from the one before."""
        start = 0
        for pattern in patterns:
            if match := re.compile(pattern, re.MULTILINE).search(self.text, start):
                start = match.start()
        line = self.text.count("\n", 0, start) + 1
        return f"{self.path}, line {line}"
