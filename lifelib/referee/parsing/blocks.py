"""The rows of all the tables, joined by model, in one block for each data set."""

import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from lifelib.io.table import PastLimit, limit
from lifelib.referee.parsing import console, pages
from lifelib.referee.parsing.cells import LONGEST_LINE, Grid, Lines, tidy
from lifelib.referee.parsing.entries import Entry, entries
from lifelib.referee.parsing.headings import data_set
from lifelib.referee.parsing.rows import PrintedRow, read_row, settle_numbers
from lifelib.verdicts import digits

MAX_SECTIONS = MAX_FITS = 50
MAX_BLOCKS, MAX_TABLES = 20, 200
MAX_LINES, MAX_CHARACTERS = 1000, 100_000  # in a section
MAX_IN_ALL = 500_000  # characters


@dataclass
class Block:
    """The fits to one data set, and notes on what was passed over in them."""

    title: str
    rows: list[PrintedRow] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    table: int = -1  # the table whose column of data sets names it


def read_blocks(
    sections: Sequence[tuple[str, Lines]], decimal: str | None, laws: Sequence[str] = ()
) -> tuple[list[Block], list[str]]:
    """The blocks in the named [fits] sections, with notes on the tables as a whole."""
    limit(len(sections), MAX_SECTIONS, "[fits] sections")
    size = sum(len(text) for _, lines in sections for _, text in lines)
    limit(size, MAX_IN_ALL, "characters in all the tables")
    try:
        return _blocks(sections, decimal, laws)
    except ValueError as error:
        if isinstance(error, PastLimit) or not any(pages.has_lost_rows(s) for _, s in sections):
            raise
        raise ValueError(
            "the table seems to have lost its rows, as when a PDF is copied by columns. Take it "
            f"from pdftotext -layout, or put each row on a line. As it stands, {error}"
        ) from None


def _blocks(
    sections: Sequence[tuple[str, Lines]], decimal: str | None, laws: Sequence[str]
) -> tuple[list[Block], list[str]]:
    notes: list[str] = []
    tables = [(tidy(name), grid) for name, lines in sections for grid in _grids(lines)]
    limit(len(tables), MAX_TABLES, "tables")
    runs: list[Block] = []
    for number, (name, grid) in enumerate(tables):
        found = entries(grid, notes)
        _label(found, name, grid, laws, len(tables) == 1, notes)
        title = name if data_set(name) else grid.title
        has_column = any(heading.role == "data" and heading.text for heading in grid.header)
        runs += _runs(
            [_single(entry, notes) for entry in found], title, number if has_column else -1
        )
    if not runs:
        cause = "the [fits] section has no row with a model and its numbers"
        raise ValueError(". ".join([cause, *notes[-1:]]).rstrip("."))
    settle_numbers([row for run in runs for row in run.rows], decimal)
    return _merged(runs), list(dict.fromkeys(notes))


def _grids(lines: Lines) -> list[Grid]:
    limit(len(lines), MAX_LINES, "lines in a table")
    limit(sum(len(text) for _, text in lines), MAX_CHARACTERS, "characters in a table")
    for number, text in lines:
        if len(text) > LONGEST_LINE:
            raise PastLimit(
                f"line {number}: longer than {LONGEST_LINE} characters, which is the limit"
            )
    if found := list(console.grids(lines)):
        return found
    raise ValueError(
        f"{f'line {lines[0][0]}: ' if lines else ''}the [fits] section needs a header, such as "
        "'model | estimates | loglik | AIC', and at least one row"
    )


def _key(row: PrintedRow) -> str:
    return (row.name or row.model).casefold().replace(" ", "")


def _label(
    found: Sequence[Entry],
    name: str,
    grid: Grid,
    laws: Sequence[str],
    is_alone: bool,
    notes: list[str],
) -> None:
    """A fit may take the name of its section, of the variable that held it, or of the only law."""
    is_output = not any(heading.text for heading in grid.header)
    variable = grid.title if is_output and not (is_alone and len(laws) == 1) else ""
    for entry in found:
        entry.label = (is_output and name) or entry.label or name or variable
        if not entry.label and not entry.name:
            if len(laws) != 1:
                raise ValueError(
                    f"line {grid.line}: this fit names no model. Write its name in the heading, "
                    "as in [fits weibull], or add a column of models"
                )
            entry.label = laws[0]
            notes.append(f"The fit on line {grid.line} is taken for {laws[0]}, the only law.")


def _single(entry: Entry, notes: list[str]) -> Block:
    block = Block(entry.title)
    row = read_row(entry, block.notes)
    if row.estimates or row.statistics:
        block.rows.append(row)
    else:
        notes.append(f"{row.model}, on line {row.line}, has no number to check.")
        block.notes.clear()
    return block


def _runs(singles: Sequence[Block], title: str, table: int) -> list[Block]:
    """The rows of a table, cut at each title, or else where the labels start again."""
    keys = [_key(row) for single in singles for row in single.rows]
    repeats = sum(count > 1 for count in Counter(keys).values())
    # A title beside the middle of its rows does not show where they start.
    titles_lead = not repeats or bool(singles[0].title or data_set(title))
    runs = [Block(title)]
    for single in singles:
        run, seen = runs[-1], [*map(_key, runs[-1].rows)]
        is_again = repeats > 1 and len(seen) > 1 and any(_key(row) in seen for row in single.rows)
        is_inner = data_set(run.title) and not data_set(single.title) and table < 0
        if titles_lead and single.title not in ("", run.title) and (is_again or not is_inner):
            runs.append(Block(single.title, table=table))
        elif is_again:
            _require_clear_start(single.rows[0], seen, keys)
            runs.append(Block(single.title))
        elif not titles_lead:
            run.title = single.title or run.title
        runs[-1].rows += single.rows
        runs[-1].notes += single.notes
        limit(len(runs[-1].rows), MAX_FITS, "fits")
    return [run for run in runs if run.rows]


def _require_clear_start(row: PrintedRow, seen: Sequence[str], keys: Sequence[str]) -> None:
    """A model that is new to the second block would be taken for the last of the first."""
    if _key(row) != seen[0] and keys.count(seen[-1]) == 1:
        raise ValueError(
            f"line {row.line}: {row.model} is there twice. If the table has several data sets, "
            "put a line such as 'Data set 2' above the rows of each"
        )


def _merged(runs: Sequence[Block]) -> list[Block]:
    """Papers often print the estimates in one table and the statistics in the next."""
    blocks: list[Block] = []
    last = None
    for run in runs:
        last = _home(run, blocks, last)
        if last is None:
            blocks.append(last := Block(run.title, table=run.table))
        earlier = {_key(row): row for row in last.rows}
        for row in run.rows:
            if first := earlier.get(_key(row)):
                first.estimates = first.estimates or row.estimates
                first.statistics = row.statistics | first.statistics
                first.symbols = first.symbols or row.symbols
            else:
                last.rows.append(row)
        last.notes += run.notes
        last.title = last.title if data_set(last.title) or not data_set(run.title) else run.title
        limit(len(last.rows), MAX_FITS, "fits")
        limit(len(blocks), MAX_BLOCKS, "data sets in the tables")
    _require_alike(blocks)
    return blocks


def _home(run: Block, blocks: Sequence[Block], last: Block | None) -> Block | None:
    """Of the blocks that it does not contradict: that of its title, of its models, or the last."""
    number, keys = data_set(run.title), {*map(_key, run.rows)}
    free = [
        block
        for block in blocks
        if len({data_set(block.title), number} - {0}) < 2
        and not (block.table == run.table >= 0 and block.title != run.title)
        and not _clash(block, run)
    ]
    same = [b for b in free if (data_set(b.title) or b.title or None) == (number or run.title)]
    sharing = [block for block in free if keys & {*map(_key, block.rows)}]
    return next(iter(same or sharing or [block for block in free if block is last]), None)


def _clash(block: Block, run: Block) -> tuple[PrintedRow, PrintedRow] | None:
    earlier = {_key(row): row for row in block.rows}
    for row in run.rows:
        if first := earlier.get(_key(row)):
            values = [[estimate.value for estimate in each.estimates] for each in (first, row)]
            shared = first.statistics.keys() & row.statistics.keys()
            pairs = [(first.statistics[role], row.statistics[role]) for role in shared]
            pairs += zip(*values, strict=False)
            is_uneven = all(values) and len(values[0]) != len(values[1])
            if is_uneven or not all(_agree(*pair) for pair in pairs):
                return first, row
    return None


def _agree(first: str, second: str) -> bool:
    """Whether two cells may be one number, printed to more digits and to fewer."""
    short, long = sorted(map(digits.number, (first, second)), key=lambda number: -number.unit)
    is_rounded = short.unit > long.unit and short.allows(long.low, long.high)
    return is_rounded or short.value == long.value


def _require_alike(blocks: Sequence[Block]) -> None:
    """Blocks with no titles are paired by their order, so they must hold the same kinds."""
    for first, second in itertools.pairwise(blocks):
        kinds = [
            (any(row.estimates for row in block.rows), any(row.statistics for row in block.rows))
            for block in (first, second)
        ]
        is_titled = all(data_set(block.title) or block.table >= 0 for block in (first, second))
        if kinds[0] != kinds[1] and not is_titled and (rows := _clash(first, second)):
            raise ValueError(
                f"line {rows[1].line}: {rows[1].model} has other numbers on line {rows[0].line}. "
                "If they are fits to other data, put a line such as 'Data set 2' above each table"
            )
