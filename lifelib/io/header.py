"""Finds the table in a file: its delimiter, its header and any titles above that."""

import csv
import re
from collections.abc import Iterator
from itertools import islice, pairwise

from lifelib.io.codes import code, word_key
from lifelib.io.dates import is_date
from lifelib.io.lists import is_header, is_title, list_table, split_list
from lifelib.io.names import is_known, is_unit, known_names
from lifelib.io.numbers import is_numeric
from lifelib.io.options import Job
from lifelib.io.table import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_TITLE_LINES,
    Row,
    Table,
    limit,
    listing,
    quote,
)

_COMMENT = re.compile(r"\s*#{1,2}(\s|$)")
_WORD = re.compile(r'"[^"]*"|\S+(?: [(\[][^)\]]{0,40}[)\]])?')  # "time (h)" is one name
_BLANK = re.compile(r'[\s,;|]*|```\w*|(?:""[,;\t])+""|\|(?: ?:?-{3,}:? ?\|)+\s*')
_GAP = "  "  # as a delimiter, two or more spaces, so that a name may hold single ones
_TOTALS = {"total", "totals", "sum", "mean", "average", "median"}


def text_table(lines: list[str], job: Job) -> Table:
    """The table or the list in the lines of a text file."""
    limit(sum(map("".join(lines).count, ",;\t|")), MAX_CELLS, "cells")
    lines = _without_comments(lines, job)
    delimiters = [job.delimiter] if job.delimiter else ["\t", ";", ",", "|", " ", _GAP]
    heads = {d: list(islice(_rows(lines, d, strict=False), MAX_TITLE_LINES)) for d in delimiters}
    for find in () if job.as_list else (_known_header, _any_header):
        for delimiter, head in heads.items():
            at = find(head, job)
            if at is None and delimiter == "\t":
                at = find(list(map(_squeezed, head)), job)
            if at is None:
                continue
            header, first = head[at], head[at + 1]
            quoted = lines[first.line - 1].lstrip().startswith('"')
            if _is_table(header, first, delimiter, quoted, job):
                _skip_titles(head[:at], job)
                body = [""] * (header.line - 1) + lines[header.line - 1 :]
                header, *rows = _rows(body, delimiter, strict=True)
                return _table(header.cells, rows, delimiter, quoted, job)

    filled = [(line, text) for line, text in enumerate(lines, 1) if not _BLANK.fullmatch(text)]
    start, name = _list_start(filled, job)
    if job.numbers_columns:
        line, first_line = filled[start]
        delimiter = next((d for d in delimiters if d in first_line.strip()), delimiters[0])
        rows = list(_rows([""] * (line - 1) + lines[line - 1 :], delimiter, strict=True))
        return _table([""] * len(rows[0].cells if rows else ()), rows, delimiter, False, job)
    rows, prose = split_list(filled[start:], job)
    if not rows:
        raise ValueError("no data found")
    return list_table(rows, name, prose, job)


def sheet_table(rows: list[Row], job: Job) -> Table:
    """The table or the list in the rows of a sheet."""
    margin = min((next(i for i, c in enumerate(row.cells) if c) for row in rows), default=0)
    rows = [Row(line, _trimmed(cells)) for line, cells in rows]
    head = rows[:MAX_TITLE_LINES]
    for find in () if job.as_list else (_known_header, _any_header):
        at = find(head, job)
        if at is not None and sum(map(bool, head[at].cells)) + margin > 1:
            _skip_titles(head[:at], job)
            width = max(len(row.cells) for row in rows[at:])
            names = head[at].cells + [""] * (width - len(head[at].cells))
            return _table(names, rows[at + 1 :], None, False, job)
    start, name = _list_start([(line, " ".join(cells)) for line, cells in head], job)
    rows = rows[start:]
    if job.numbers_columns:
        return _table([""] * max(len(row.cells) for row in rows), rows, None, False, job)
    return list_table([Row(line, cells[margin:]) for line, cells in rows], name, False, job)


def _without_comments(lines: list[str], job: Job) -> list[str]:
    kept, skipped = list(lines), []
    in_data = False
    for index, text in enumerate(lines):
        if mark := _COMMENT.match(text):
            words = re.split(r"[\s,;]+", text[mark.end() :])
            above_data = index + 1 < len(lines) and lines[index + 1].lstrip()[:1].isdigit()
            header = above_data and not in_data and known_names(words, job) == len(words)
            kept[index] = text[mark.end() :] if header else ""  # as numpy.savetxt writes one
            skipped += [] if header else [str(index + 1)]
        elif text.strip():
            in_data = True
    if skipped:
        job.notes.append(f"Comment lines skipped: {listing(skipped, most=3)}.")
    return kept


def _rows(lines: list[str], delimiter: str, strict: bool) -> Iterator[Row]:
    """The non-empty rows. Only a strict reading reports faults, for the others are trials."""
    if delimiter in (" ", _GAP):
        split = _WORD.findall if delimiter == " " else re.compile(r"\s{2,}|\t").split
        for line, text in enumerate(lines, 1):
            if not _BLANK.fullmatch(text):
                limit(text.count(" "), MAX_CELLS, "cells")
                yield Row(line, [word.strip('"') for word in split(text.strip())])
        return
    ended = (text + "\n" for text in lines)
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            if any(cells) and not _BLANK.fullmatch(lines[line - 1]):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise ValueError(f"line {line}: check the quotation marks ({error})") from None


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((i + 1 for i, cell in enumerate(cells) if cell), default=0)]


def _squeezed(row: Row) -> Row:
    return Row(row.line, list(filter(None, row.cells)))


def _has_number(row: Row) -> bool:
    return any(is_numeric(cell) or is_date(cell) for cell in row.cells[:MAX_COLUMNS])


def _known_header(head: list[Row], job: Job) -> int | None:
    """The last row with a known name before the numbers begin."""
    found, most = None, 0
    for index, row in enumerate(head[:-1]):
        cells, has_number = row.cells[:MAX_COLUMNS], _has_number(row)
        if has_number:
            names = {cell for cell in set(cells) if is_known(cell, job)}
            cells = [cell for cell in cells if cell in names]
        if has_number or known_names(cells, job) <= most:  # "NA,failure,left" is data
            cells = [cell for cell in cells if not word_key([code(cell)])]
        if (known := known_names(cells, job)) > has_number:  # "Duration,500" is a setting
            found, most = index, known
        elif found is not None and has_number:
            break
    return found


def _any_header(head: list[Row], job: Job) -> int | None:
    """The first row of words that has as many cells as a row of data right below it."""
    for index, (row, below) in enumerate(pairwise(head)):
        words = not _has_number(row) and is_title(" ".join(row.cells[:MAX_COLUMNS]))
        if words and _has_number(below) and 0 <= len(below.cells) - len(row.cells) <= 1:
            return index
    return None


def _is_table(header: Row, first: Row, delimiter: str, quoted: bool, job: Job) -> bool:
    """Whether a row of words heads columns, and is not just the title of a list."""
    limit(len(header.cells), MAX_COLUMNS, "columns")
    width, extra = len(header.cells), len(_trimmed(first.cells)) - len(header.cells)
    known = known_names(header.cells, job)
    if quoted and extra == 1:  # R's row names
        return True
    if delimiter == _GAP:
        return known > 1 and extra == 0 and is_header(header.cells)
    if delimiter == "\t" and len(_squeezed(header).cells) == len(_squeezed(first).cells) > 1:
        return True
    if delimiter == " " and not job.delimiter:
        numbers_only = all(is_numeric(cell) or cell == "*" for cell in first.cells)
        named = all(is_known(cell, job) for cell in header.cells)
        named |= known > 1 and is_header(header.cells)
        enough = named or job.columns.keys() - {"cutoff"} or not numbers_only or width == 2
        return bool(width > 1 and enough and (extra == 0 or (extra == 1 and known == width)))
    return width > 1 and (known > 1 or (extra <= 0 and len(first.cells) > 1))


def _skip_titles(rows: list[Row], job: Job) -> None:
    for line, cells in rows:
        if any(cells) and all(is_numeric(cell) for cell in cells if cell):
            raise ValueError(f"line {line} holds numbers above the header: move or remove it")
    _note_titles([(line, " ".join(cells).strip()) for line, cells in rows], job)


def _note_titles(titles: list[tuple[int, str]], job: Job) -> None:
    if titles:
        shown = [f"line {line} {quote(text)}" for line, text in titles]
        job.notes.append(f"Skipped as a title: {listing(shown, most=3)}.")


def _list_start(lines: list[tuple[int, str]], job: Job) -> tuple[int, str]:
    """Where the values begin, and the name above them if there is one."""
    head = [text[:1000] for _, text in lines[:MAX_TITLE_LINES]]
    names = [text.strip(' \t",;') for text in head]
    start = next((index for index, text in enumerate(head) if not is_title(text)), len(head))
    for index, name in enumerate(names):
        if name[:1].isdigit() and index >= start:
            break
        if name.isalnum() and (is_known(name, job) or is_unit(name)):
            start = index + 1  # whatever follows a header is a value, even if it is a faulty one
    if start == len(head):
        raise ValueError("no data found" + " near the top" * (len(lines) > len(head)))
    _note_titles(lines[: max(start - 1, 0)], job)
    return start, names[start - 1] if start else ""


def _table(
    names: list[str], rows: list[Row], delimiter: str | None, quoted: bool, job: Job
) -> Table:
    if all(len(row.cells) == len(names) + 1 for row in rows):
        labels = [row.cells[0] for row in rows]
        counting = delimiter != "," and any(
            labels == [str(i + first) for i in range(len(rows))] for first in (0, 1)
        )
        if (counting or quoted) and any(row.cells[-1] for row in rows):
            names = ["", *names]  # R and pandas leave the row names without a header
    if delimiter == "\t":
        names, rows = _unaligned(names, rows, job)
    if len(rows) > 1 and not _has_number(rows[0]) and any(map(is_unit, rows[0].cells)):
        job.notes.append(f"Skipped as a row of units: line {rows.pop(0).line}.")
    width = len(names)
    limit(width * len(rows), MAX_CELLS, "cells")
    for line, cells in rows:
        if any(cells[width:]) or (delimiter in (" ", _GAP) and len(cells) < width):
            hint = "; a number with a comma in it needs quotation marks" * (delimiter == ",")
            raise ValueError(f"line {line} has {len(_trimmed(cells))} cells, not {width}{hint}")
        if next(filter(None, cells), "").casefold().rstrip(":") in _TOTALS:
            raise ValueError(f"line {line} is a summary of the others, not a unit: remove it")
        if len(cells) < width:
            cells += [""] * (width - len(cells))
    if names and not rows:
        raise ValueError("no data found")
    return Table.of(names, rows)


def _unaligned(names: list[str], rows: list[Row], job: Job) -> tuple[list[str], list[Row]]:
    """Where tabs are repeated to line the columns up, the names and rows without those tabs."""
    named = {index for index, name in enumerate(names) if name}
    fits = all(len(cells) <= len(names) for _, cells in rows)
    if not named or (fits and len(named) == len(names)):
        return names, rows
    has_row_names = fits and not names[0] and all(cells[0] for _, cells in rows)
    is_full = all(len(cells) - cells.count("") == len(named) for _, cells in rows)
    first = min(named) if has_row_names or not is_full else 0
    for line, cells in rows:
        filled = {index for index, cell in enumerate(cells[first:], first) if cell}
        if filled <= named:
            continue
        if is_full and not has_row_names:
            job.notes.append("Repeated tabs are taken as one.")
            return list(filter(None, names)), list(map(_squeezed, rows))
        if not named <= filled:
            raise ValueError(
                f"line {line}: the tabs do not show which cell is empty and which column each "
                "value is in. Put one tab between cells, or write NA in the empty ones"
            )
    return names, rows
