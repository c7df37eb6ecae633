"""The code cells of a notebook, written in MyST Markdown or saved by Jupyter."""

import ast
import json
import re
from dataclasses import dataclass
from pathlib import Path

from lifelib.chapters.files import ChapterError, TextFile

_MAGIC = re.compile(r"^([ \t]*)[%!](?!=).*", re.MULTILINE)
_TAGS = "tags must be a list of distinct names, such as [table-1]"


@dataclass(frozen=True)
class CodeCell:
    """A cell's code and tags. It starts at ``line`` of ``where``, a file or a cell of one."""

    source: str
    tags: tuple[str, ...]
    where: str
    line: int

    def place(self, line: int = 1) -> str:
        """Where a line of this cell stands, for a message."""
        return f"{self.where}, line {self.line + line - 1}"

    def parse(self) -> ast.Module:
        """The code as a syntax tree, without any of IPython's % and ! commands."""
        try:
            try:
                return ast.parse(self.source)
            except SyntaxError:
                return ast.parse(_MAGIC.sub(r"\1pass", self.source))
        except SyntaxError as error:
            raise ChapterError(f"{self.place(error.lineno or 1)}: {error.msg}") from None
        except (RecursionError, MemoryError):
            raise ChapterError(f"{self.place()}: the code is nested too deeply") from None


def find_notebook(folder: Path) -> Path:
    """The one notebook in a folder. Of a pair that Jupytext keeps, it is the Markdown."""
    pages = [p for p in sorted(folder.glob("*.md")) if "{code-cell}" in TextFile.read(p).text]
    saved = [p for p in sorted(folder.glob("*.ipynb")) if p.with_suffix(".md") not in pages]
    found = [path for path in pages + saved if not path.name.startswith(".")]
    if len(found) != 1:
        has = " and ".join(path.name for path in found) or "none"
        raise ChapterError(f"{folder}: a chapter has one notebook (.md or .ipynb); this has {has}")
    return found[0]


def read_cells(file: TextFile) -> list[CodeCell]:
    """The code cells of a notebook, in order."""
    return _jupyter_cells(file) if file.path.suffix == ".ipynb" else _myst_cells(file)


def _myst_cells(file: TextFile) -> list[CodeCell]:
    from myst_nb.core.read import MystMetadataParsingError, read_myst_markdown_notebook
    from nbformat import ValidationError

    try:
        notebook = read_myst_markdown_notebook(file.text, add_source_map=True, path=file.path)
    except MystMetadataParsingError as error:
        line = found[1] if (found := re.search(r" at line (\d+)", str(error))) else 1
        raise ChapterError(
            f"{file.path}, line {line}: the options that start here are not valid YAML"
        ) from None
    except ValidationError as error:
        key = str(error.path[1]) if len(error.path) > 1 else "kernelspec"
        place = file.place(rf"^:?{re.escape(key)}: *\[?{re.escape(str(error.instance))}")
        fault = _TAGS if key == "tags" else error.message
        raise ChapterError(f"{place}: {fault}") from None
    lines, cells = file.text.split("\n"), []
    for cell, fence in zip(notebook.cells, notebook.metadata.source_map, strict=True):
        if cell.cell_type == "code":
            first = cell.source.partition("\n")[0]  # it comes after the fence and the options
            start = next((i for i in range(fence, len(lines)) if lines[i] == first), fence)
            tags = tuple(cell.metadata.get("tags", ()))
            cells.append(CodeCell(cell.source, tags, str(file.path), start + 1))
    return cells


def _jupyter_cells(file: TextFile) -> list[CodeCell]:
    try:
        found = [
            (f"{file.path}, cell {number}", "".join(cell["source"]), cell["metadata"].get("tags"))
            for number, cell in enumerate(json.loads(file.text)["cells"], 1)
            if cell["cell_type"] == "code"
        ]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        line = getattr(error, "lineno", 1)
        raise ChapterError(f"{file.path}, line {line}: not a Jupyter notebook") from None
    return [CodeCell(source, _tags(tags or [], where), where, 1) for where, source, tags in found]


def _tags(tags: object, place: str) -> tuple[str, ...]:
    if not isinstance(tags, list):
        raise ChapterError(f"{place}: {_TAGS}")
    return tuple(map(str, tags))
