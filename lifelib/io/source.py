"""From a path or a stream to bytes, and from bytes to lines of text."""

import codecs
import os
import re
from typing import IO

from lifelib.io.table import MAX_FILE_BYTES, MAX_ROWS, MAX_TITLE_LINES, limit
from lifelib.output import printable

Source = str | os.PathLike[str] | IO[str] | IO[bytes]

_MARKS = [  # UTF-32 comes first, because one of its marks begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_INVISIBLE = re.compile("[\ufeff\u200b-\u200f\u2060\u202a-\u202e]")


def source_name(source: Source) -> str:
    """What a message calls a file or stream."""
    path = source if isinstance(source, str | os.PathLike) else getattr(source, "name", "a stream")
    return printable(os.path.basename(str(path))).replace("<stdin>", "standard input")


def read_bytes(source: Source) -> bytes:
    """The content of a file or an open stream, reading no further than the limit."""
    if isinstance(source, str | os.PathLike):
        with open(source, "rb") as file:
            return read_bytes(file)
    if not hasattr(source, "read"):
        raise ValueError(f"expected a path or an open file, not a {type(source).__name__}")
    data = bytearray()
    while chunk := source.read(2**20):
        data += chunk.encode() if isinstance(chunk, str) else chunk
        if len(data) > MAX_FILE_BYTES:
            raise ValueError(f"larger than {MAX_FILE_BYTES >> 20} MiB, which is the limit")
    return bytes(data)


def decode(data: bytes) -> str:
    """Text in UTF-8, UTF-16, UTF-32 or Windows-1252, with plain line ends."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("an .xls or password-protected workbook: save it as plain .xlsx or CSV")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:200].count(0) > len(data[:200]) / 4:
        encoding = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise ValueError("not a text file, or a damaged one") from None
        # Digits are the same in every Windows code page, so a wrong guess can only spoil a name.
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    if "\0" in text:
        raise ValueError("not a text file or an .xlsx workbook")
    return _INVISIBLE.sub("", text).rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def text_lines(data: bytes) -> list[str]:
    """The lines of a text file."""
    text = decode(data).rstrip()
    if text.count("\n") > MAX_ROWS + MAX_TITLE_LINES:
        limit(text.count("\n"), MAX_ROWS, "rows")
    return text.split("\n")
