"""The rows of one sheet of an .xlsx workbook."""

import io
import warnings
import zipfile
import zlib
from contextlib import closing
from datetime import timedelta
from typing import TYPE_CHECKING

from lifelib.io.merged import merged_ranges, unmerged
from lifelib.io.numbers import is_numeric
from lifelib.io.options import Options
from lifelib.io.table import (
    MAX_CELLS,
    MAX_ROWS,
    MAX_TITLE_LINES,
    MAX_UNPACKED_BYTES,
    Row,
    Stored,
    Unsaved,
    limit,
    listing,
    quote,
)

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

# openpyxl has no error of its own for a damaged file: it passes on whatever its parsers raise.
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, SyntaxError),
    *(LookupError, TypeError, AttributeError),
)


def workbook_rows(data: bytes, options: Options) -> list[Row]:
    """The non-empty rows of the named sheet, or of the only visible sheet that holds numbers."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile never unpacks more than a member's declared size.
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise ValueError(f"unpacks to over {MAX_UNPACKED_BYTES >> 20} MiB, which is the limit")
        with warnings.catch_warnings():
            # Its warnings are about styles and extensions that would be lost on saving.
            warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")
            title, rows = _choose(data, options.sheet)
    except _DAMAGE:
        raise ValueError("not an .xlsx workbook, or a damaged one: save it again") from None
    options.notes.append(f"Sheet {quote(title)}.")
    return rows


def _choose(data: bytes, wanted: str | None) -> tuple[str, list[Row]]:
    from openpyxl import load_workbook
    from openpyxl.reader.excel import ExcelReader

    reader = ExcelReader(io.BytesIO(data), read_only=True)
    reader.read()
    with (
        closing(reader.wb) as book,
        closing(load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as saved,
    ):
        titles = listing([quote(sheet.title) for sheet in book.worksheets])
        paths = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
        found, cells = [], _Budget()
        for sheet in book.worksheets:
            is_wanted = wanted is not None and sheet.title.casefold() == wanted.casefold()
            if is_wanted or (wanted is None and sheet.sheet_state == "visible"):
                # In read-only mode openpyxl does not report merged cells.
                ranges = merged_ranges(reader.archive.read(paths[sheet.title]))
                rows = unmerged(_rows(sheet, saved[sheet.title], cells), ranges)
                if is_wanted or any(is_numeric(cell) for row in rows for cell in row.cells):
                    found.append((sheet.title, rows))
            if len(found) > 1:
                raise ValueError(f"several sheets hold numbers ({titles}): choose with --sheet")
    if not found:
        problem = "no visible sheet holds numbers" if wanted is None else f"no sheet {wanted!r}"
        raise ValueError(f"{problem}; the sheets are {titles}")
    return found[0]


class _Budget:
    """The cells read so far, in all sheets."""

    spent = 0


def _rows(sheet: "Worksheet", saved: "Worksheet", budget: _Budget) -> list[Row]:
    sheet.reset_dimensions()  # some programs record a wrong size, which would lose rows
    saved.reset_dimensions()
    results, rows = enumerate(saved.iter_rows(), 1), []
    for line, cells in enumerate(sheet.iter_rows(), 1):
        budget.spent += len(cells) + 1
        limit(budget.spent, MAX_CELLS, "cells")
        texts = [_text(cell.value) for cell in cells]
        if any(cell.data_type == "f" for cell in cells):
            computed = next(row for number, row in results if number == line)
            texts = [
                Unsaved(text)
                if text and cell.value is None and cell.data_type == "n"
                else _text(cell.value)
                for text, cell in zip(texts, computed, strict=True)
            ]
        if any(texts):
            rows.append(Row(line, texts))
            limit(len(rows) - MAX_TITLE_LINES, MAX_ROWS, "rows")
    return rows


def _text(value: object) -> str:
    if type(value) in (int, float):
        return Stored(value)
    if isinstance(value, timedelta) and value.days >= 0:
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}".removesuffix(".000000")
    return "" if value is None else str(value).strip()
