"""The rows of one sheet of an .xlsx workbook."""

import io
import warnings
import zipfile
import zlib
from contextlib import closing
from datetime import timedelta
from typing import TYPE_CHECKING

from lifelib.io.advice import Answer, Question
from lifelib.io.merged import merged_ranges, unmerged
from lifelib.io.numbers import is_numeric
from lifelib.io.options import Job
from lifelib.io.table import (
    MAX_CELLS,
    MAX_ROWS,
    MAX_TITLE_LINES,
    MAX_UNPACKED_BYTES,
    Row,
    Stored,
    limit,
    listing,
    quote,
)

if TYPE_CHECKING:
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet

# openpyxl has no error of its own for a damaged file: it passes on whatever its parsers raise.
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, SyntaxError),
    *(LookupError, TypeError, AttributeError),
)


def workbook_rows(data: bytes, job: Job) -> list[Row]:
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
            title, rows = _choose(data, job.sheet)
    except _DAMAGE:
        raise ValueError("not an .xlsx workbook, or a damaged one: save it again") from None
    job.notes.append(f"Sheet {quote(title)}.")
    return rows


def _choose(data: bytes, wanted: str | None) -> tuple[str, list[Row]]:
    from openpyxl import load_workbook

    with (
        closing(load_workbook(io.BytesIO(data), read_only=True)) as book,
        closing(load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as saved,
    ):
        titles = listing([quote(sheet.title) for sheet in book.worksheets])
        found, reader = [], _SheetReader()
        for sheet in book.worksheets:
            if wanted is None and sheet.sheet_state == "visible":
                rows = reader.rows(sheet, saved[sheet.title])
                if any(is_numeric(cell) for row in rows for cell in row.cells):
                    found.append((sheet.title, rows))
                if len(found) > 1:
                    visible = (s.title for s in book.worksheets if s.sheet_state == "visible")
                    raise Question(
                        f"several sheets hold numbers ({titles}): choose with --sheet",
                        [Answer(f"the data are in {quote(t)}", [("sheet", t)]) for t in visible],
                    )
            elif wanted is not None and sheet.title.casefold() == wanted.casefold():
                return sheet.title, reader.rows(sheet, saved[sheet.title])
    if not found:
        problem = "no visible sheet holds numbers" if wanted is None else f"no sheet {wanted!r}"
        raise ValueError(f"{problem}; the sheets are {titles}")
    return found[0]


class _SheetReader:
    """Reads sheets, and keeps count of the cells in all of them."""

    cells = 0

    def rows(self, sheet: "ReadOnlyWorksheet", saved: "ReadOnlyWorksheet") -> list[Row]:
        sheet.reset_dimensions()  # some programs record a wrong size, which would lose rows
        saved.reset_dimensions()
        results, rows = enumerate(saved.iter_rows(), 1), []
        for line, cells in enumerate(sheet.iter_rows(), 1):
            self.cells += len(cells) + 1
            limit(self.cells, MAX_CELLS, "cells")
            if any(cell.data_type == "f" for cell in cells):
                computed = next(row for number, row in results if number == line)
                # A formula with no saved result stays, so that it is refused, not passed over.
                cells = [
                    formula if result.value is None and result.data_type == "n" else result
                    for formula, result in zip(cells, computed, strict=True)
                ]
            texts = [_text(cell.value) for cell in cells]
            if any(texts):
                rows.append(Row(line, texts))
                if len(rows) > MAX_ROWS + MAX_TITLE_LINES:
                    limit(len(rows), MAX_ROWS, "rows")
        # In read-only mode openpyxl does not report merged cells, nor give its source in public.
        with sheet._get_source() as source:
            return unmerged(rows, merged_ranges(source.read()))


def _text(value: object) -> str:
    if type(value) in (int, float):
        return Stored(value)
    if isinstance(value, timedelta) and value.days >= 0:
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}".removesuffix(".000000")
    return "" if value is None else str(value).strip()
