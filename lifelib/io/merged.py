"""Merged cells of a sheet, whose value is stored in the top left one alone."""

import re
from typing import NamedTuple

from lifelib.io.dates import is_date
from lifelib.io.names import is_unit
from lifelib.io.numbers import is_numeric
from lifelib.io.table import MAX_CELLS, MAX_ROWS, Row, limit

_MERGE = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref\s*=\s*["']([$A-Z]+\d+:[$A-Z]+\d+)["']""")


class Range(NamedTuple):
    """The lines of a block of cells, and their indices in a row."""

    lines: range
    places: range


def merged_ranges(xml: bytes) -> list[Range]:
    """The merged blocks in the source of a sheet."""
    from openpyxl.utils import range_boundaries

    corners = (range_boundaries(found[1].decode()) for found in _MERGE.finditer(xml))
    return [Range(range(top, low + 1), range(left - 1, right)) for left, top, right, low in corners]


def unmerged(rows: list[Row], ranges: list[Range]) -> list[Row]:
    """The rows with each merged value in every row that it covers.

    A number also fills the other columns that it covers, as when it stands for both bounds. Cells
    that are merged only to be wider, or to make every row of data taller, stay single.
    """
    if not ranges:
        return rows
    cells_on = dict(rows)
    merges = [
        (value, lines, places)
        for lines, places in ranges
        for value in cells_on.get(lines.start, [])[places.start : places.start + 1]
        if value
    ]
    limit(sum(len(lines) * places.stop for _, lines, places in merges), MAX_CELLS, "cells")
    in_use = {place for _, cells in rows for place, cell in enumerate(cells) if cell}
    data = {line for line, cells in rows if any(map(_is_value, cells))}
    units = {line for line, cells in rows if line not in data and any(map(is_unit, cells))}
    tall = {lines.start for _, lines, _ in merges if lines[1:] and lines[1] not in cells_on}
    if not data <= tall:
        for lines in (lines for value, lines, _ in merges if _is_value(value)):
            cells_on |= {line: [] for line in lines if line not in cells_on}
            limit(len(cells_on), MAX_ROWS, "rows")
    for value, lines, places in merges:
        filled = [p for p in places if p in in_use] if _is_value(value) else [places.start]
        for cells in (cells_on[line] for line in lines if line in cells_on and line not in units):
            cells += [""] * (filled[-1] + 1 - len(cells))
            for place in filled:
                cells[place] = value
    return [Row(line, cells_on[line]) for line in sorted(cells_on)]


def _is_value(text: str) -> bool:
    return is_numeric(text) or is_date(text)
