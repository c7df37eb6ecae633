"""Safe output: whole files, strict JSON, and text that stays text in every format."""

import json
import locale
import math
import os
import re
import secrets
import shutil
import sys
import unicodedata
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
from anyascii import anyascii

_SPELT = {"±": "+/-", "≈": "~", "≠": "!=", "≤": "<=", "≥": ">=", "∞": "inf", "√": "sqrt"}
_SPELT |= {"²": "^2", "³": "^3", "✓": "ok", "✗": "x"}


def listed(items: Iterable[str], word: str = "and") -> str:
    """Such as "a, b and c"."""
    *most, last = list(items) or [""]
    return f"{', '.join(most)} {word} {last}" if most else last


def write_file(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace a file whole or not at all. Text is written as UTF-8; the folder must exist."""
    data = content.encode() if isinstance(content, str) else content
    given = Path(path)
    if given.exists() and not given.is_file():  # a pipe or a device cannot be replaced
        given.write_bytes(data)
        return
    target = Path(os.path.realpath(given))  # write through a link, and keep the link
    scratch = target.with_name(f".lifelib-{secrets.token_hex(8)}.tmp")
    try:
        with scratch.open("xb") as file:
            if target.exists():
                shutil.copymode(target, scratch)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        scratch.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(given)) from None
    finally:
        if scratch.exists():
            scratch.unlink()


def json_text(value: object) -> str:
    """Strict JSON with a final newline. NumPy values are taken; NaN and infinities become null."""
    return json.dumps(plain(value), indent=2, allow_nan=False) + "\n"


def plain(value: object) -> object:
    """In Python's own types, with None for NaN and infinities."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def printable(text: str) -> str:
    """One line of text with nothing in it that a terminal would take for a command."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in text)


def encodable(text: str) -> str:
    """Text that `print` can write: what the output's encoding lacks is spelt out, as β is beta.

    The locale's encoding counts too, since ``open`` gives it to a file that is printed to.
    """
    encodings = {getattr(sys.stdout, "encoding", None) or "utf-8", locale.getpreferredencoding()}

    def spell(match: re.Match[str]) -> str:
        if all(match[0].encode(name, "ignore") for name in encodings):
            return match[0]
        name = unicodedata.name(match[0], "")
        if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", name):
            word = greek[2].lower().replace("lamda", "lambda")
            return word if greek[1] == "SMALL" else word.capitalize()
        return _SPELT.get(match[0]) or anyascii(match[0]) or "?"

    return re.sub(r"[^\x00-\x7f]", spell, text)


def markdown_escape(text: str) -> str:
    """Text that Markdown and MyST show as it stands, within a line or a table cell."""
    return re.sub(r"([\\`*_{}\[\]<>|$&#~])", r"\\\1", printable(text))
