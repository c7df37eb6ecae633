"""Rows of unrounded values as CSV."""

import csv
import io
import math
import re
from collections.abc import Iterable

from lifelib.output import plain

_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?")
# A spreadsheet that splits on semicolons or tabs starts a cell there too, and heeds no quotation.
_FORMULA_START = re.compile(r'(?:^|(?<=[;\t\r\n]))(?=[ \xa0"]*[=+\-@])')


def csv_text(rows: Iterable[Iterable[object]], *, infinities: bool = False) -> str:
    """CSV in which None and NaN are empty, and no text can run as a formula.

    Infinite numbers are empty too, unless ``infinities`` asks for "inf" and "-inf".
    """
    buffer = io.StringIO()
    csv.writer(buffer).writerows([_csv_cell(cell, infinities) for cell in row] for row in rows)
    return buffer.getvalue()


def _csv_cell(cell: object, infinities: bool) -> object:
    if infinities and isinstance(cell, float) and math.isinf(cell):
        return float(cell)
    cell = plain(cell)
    if isinstance(cell, str) and not _NUMBER.fullmatch(cell):
        return _FORMULA_START.sub("'", cell)
    return cell
