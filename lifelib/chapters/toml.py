"""The tables of a TOML file, checked against dataclasses, with the line of each fault."""

import re
import tomllib
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import MISSING, dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar, cast

from lifelib.chapters.files import ChapterError, TextFile

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

_T = TypeVar("_T", bound="DataclassInstance")
_KINDS = {str: "text in quotes", bool: "true or false", list[str]: "a list of texts in quotes"}


@dataclass(frozen=True)
class Section:
    """A table of a TOML file. ``names`` lead to it from the top."""

    file: TextFile
    content: dict[str, object]
    names: tuple[str, ...] = ()

    @classmethod
    def read(cls, path: Path) -> "Section":
        """The top table of a file."""
        file = TextFile.read(path)
        try:
            return cls(file, tomllib.loads(file.text))
        except tomllib.TOMLDecodeError as error:
            message, _, where = str(error).rpartition(" (at ")
            lines = file.text.split("\n")
            line = int(found[0]) if (found := re.search(r"\d+", where)) else len(lines)
            if odd := re.search("[\xa0\u200b“”‘’]|^```", lines[line - 1]):
                message += f". Retype or remove its {unicodedata.name(odd[0][0]).lower()}"
            raise ChapterError(f"{path}, line {line}: {message}") from None
        except RecursionError:
            raise ChapterError(f"{path}: its brackets are nested too deeply") from None

    def place(self, key: str = "", text: str = "") -> str:
        """The file and line of this table, of one of its keys, or of some text in that key."""
        dotted = r"\.".join(f"[\"']?{re.escape(name)}[\"']?" for name in self.names)
        patterns = [rf"^[ \t]*\[ *{dotted} *[].]"] if self.names else []
        patterns += [rf"^[ \t]*\[?[\"']?{re.escape(key)}\b"] if key else []
        return self.file.place(*patterns, *([re.escape(text)] if text else []))

    def error(self, message: str, key: str = "", text: str = "") -> ChapterError:
        """An error about this table, placed as by `place`."""
        within = f"{'.'.join(self.names)}: " if self.names else ""
        return ChapterError(f"{self.place(key, text)}: {within}{message}")

    def table(self, key: str) -> "Section":
        """Take out an inner table, which is empty if it is absent."""
        content = self.content.pop(key, {})
        if not isinstance(content, dict):
            raise self.error(f"{key} must be a table, under a line such as [{key}]", key)
        return replace(self, content=content, names=(*self.names, key))

    def tables(self) -> Iterator[tuple[str, "Section"]]:
        """Take out every entry as a table."""
        return ((key, self.table(key)) for key in list(self.content))

    def text(self, key: str, default: str = "") -> str:
        """Take out an entry that holds text."""
        return str(self._checked(key, self.content.pop(key, default), str))

    def texts(self, key: str) -> list[str]:
        """Take out an entry that holds a list of texts, which is empty if it is absent."""
        return cast(list[str], self._checked(key, self.content.pop(key, []), list[str]))

    def flag(self, key: str) -> bool:
        """Take out an entry that is true or false, and false if it is absent."""
        return bool(self._checked(key, self.content.pop(key, False), bool))

    def one_of(self, value: str, allowed: Collection[str], key: str, text: str = "") -> None:
        """Refuse a value that is not among those allowed."""
        if value not in allowed:
            raise self.error(f"{value!r} is not one of {', '.join(allowed) or 'none'}", key, text)

    def make(self, kind: type[_T], **given: object) -> _T:
        """A dataclass from the entries that are left, and from the ``given`` fields."""
        wanted = {field.name: field for field in fields(kind) if field.name not in given}
        for key, value in self.content.items():
            if key not in wanted:
                raise self.error(f"unknown entry {key!r}", key)
            given[key] = self._checked(key, value, wanted[key].type)
        for key, field in wanted.items():
            if key not in given and field.default is field.default_factory is MISSING:
                raise self.error(f"{key} is missing")
        return kind(**given)

    def _checked(self, key: str, value: object, kind: object) -> object:
        if kind is str and type(value) is int:  # such as a year typed without quotes
            return str(value)
        texts = isinstance(value, list) and all(isinstance(item, str) for item in value)
        if (list[str] if texts else type(value)) != kind:
            words = next(words for known, words in _KINDS.items() if known == kind)
            raise self.error(f"{key} must be {words}", key)
        return value
