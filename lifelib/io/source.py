"""From a path or a stream to its content, and from bytes to text."""

import os
import re
from typing import IO, NamedTuple

from lifelib.io.table import MAX_FILE_BYTES
from lifelib.output import printable

Source = str | os.PathLike[str] | IO[str] | IO[bytes]

# Latin-1 takes any bytes, so a statistical detector, which misreads short files, is never reached.
_ENCODINGS = ["utf-8", "windows-1252", "latin-1"]
_INVISIBLE = re.compile("[\ufeff\u200b-\u200f\u2060\u202a-\u202e]")


class Decoded(NamedTuple):
    """Text with plain line ends, and a note on its encoding if that was not UTF-8."""

    text: str
    notes: list[str]

    def lines(self) -> list[str]:
        """The lines, without the invisible marks that come with pasted text."""
        return _INVISIBLE.sub("", self.text).rstrip("\x1a").rstrip().split("\n")


def source_name(source: Source) -> str:
    """What a message calls a file or stream."""
    path = source if isinstance(source, str | os.PathLike) else getattr(source, "name", "a stream")
    return printable(os.path.basename(str(path))).replace("<stdin>", "standard input")


def read_content(source: Source) -> bytes | str:
    """What a file or an open stream holds, reading no further than the limit."""
    if isinstance(source, str | os.PathLike):
        with open(source, "rb") as file:
            return read_content(file)
    if not hasattr(source, "read"):
        raise ValueError(f"expected a path or an open file, not a {type(source).__name__}")
    content = source.read(2**20)
    while chunk := source.read(2**20):
        content += chunk  # type: ignore[operator]  # a stream gives one type
        if len(content) > MAX_FILE_BYTES:
            raise ValueError(f"larger than {MAX_FILE_BYTES >> 20} MiB, which is the limit")
    return content


def is_zip(content: bytes | str) -> bool:
    """Whether a file is an archive, as an .xlsx workbook is."""
    return isinstance(content, bytes) and content.startswith(b"PK\x03\x04")


def decode(content: bytes | str, encoding: str | None = None) -> Decoded:
    """Text in the named encoding, or else in UTF-8, UTF-16 with its mark, or Windows-1252."""
    from bs4 import UnicodeDammit

    if isinstance(content, str) or not content.strip(b"\xef\xbb\xbf\xff\xfe"):
        text, used = content if isinstance(content, str) else "", None
    elif content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("an .xls or password-protected workbook: save it as plain .xlsx or CSV")
    elif encoding:
        try:
            text, used = content.decode(encoding), encoding
        except LookupError:
            raise ValueError(f"{encoding!r} is not the name of an encoding") from None
        except UnicodeError:
            raise ValueError(f"not text in the encoding {encoding!r}") from None
    else:
        found = UnicodeDammit(content, user_encodings=_ENCODINGS)
        text, used = found.unicode_markup or "", found.original_encoding
    if "\0" in text:
        raise ValueError(
            "not a text file, or one in UTF-16 with no byte-order mark: save it as UTF-8, or give "
            "--encoding utf-16-le"
        )
    notes = [f"Encoding: {used}."] if used not in (None, "utf-8") else []
    if not encoding and used in _ENCODINGS[1:]:
        notes[0] += " If its letters look wrong, name another with --encoding."
    return Decoded(text.replace("\r\n", "\n").replace("\r", "\n"), notes)
