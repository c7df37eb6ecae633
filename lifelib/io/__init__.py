"""Reads lifetime data from files as people have them.

The stages are bytes (source, workbook), a table of text (header, lists), the roles of its columns
(roles, layouts, doubts), their values (values, status, covariates) and the lifetimes that those
describe. Where a file can be read in two ways, the stage that sees it stops, and advice tries each.
"""

import textwrap
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from lifelib.io.advice import Question, advise
from lifelib.io.covariates import Covariates
from lifelib.io.dates import SECONDS
from lifelib.io.header import sheet_table, text_table
from lifelib.io.lifetimes import build_sample
from lifelib.io.options import DELIMITER_NAMES, Job
from lifelib.io.roles import assign
from lifelib.io.source import Source, decode, is_zip, read_content, source_name
from lifelib.io.table import MAX_ROWS, MAX_TITLE_LINES, Table, limit
from lifelib.io.workbook import workbook_rows
from lifelib.samples.sample import Sample

_DELIMITERS = {"\\t": "\t"} | {mark: mark for mark in ",;|\t "}
_DELIMITERS |= {name: mark for mark, name in DELIMITER_NAMES.items()}

Column = str | int | None
Several = str | int | Sequence[str | int] | None


class FileSample(Sample):
    """A `Sample` with the ``name`` of its file, ``notes`` on its reading, and ``covariates``."""

    name: str
    notes: tuple[str, ...]
    covariates: Covariates
    _lines: NDArray[np.intp]  # of the file, for each row

    def _account(self) -> list[str]:
        return [f"Read {self.name}, with {self._summary()}.", *self.notes]

    def __repr__(self) -> str:
        return "\n".join(
            textwrap.fill(line, 76, subsequent_indent="  ") for line in self._account()
        )


def account_of(sample: FileSample) -> list[str]:
    """What was read, and how, in sentences."""
    return sample._account()


def line_of(sample: FileSample, row: int) -> int:
    """The line of the file from which a row of the sample came."""
    return int(sample._lines[row])


def part_of(sample: FileSample, part: Sample) -> FileSample:
    """Some rows of a file's sample, under the file's name."""
    result = object.__new__(FileSample)
    result._adopt(part, name=sample.name, notes=(), covariates={})
    return result


def read_sample(
    source: Source,
    *,
    time: Column = None,
    event: Column = None,
    censored: Column = None,
    count: Column = None,
    entry: Column = None,
    lower: Column = None,
    upper: Column = None,
    ignore: Several = None,
    failure: Several = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    sheet: str | None = None,
    as_list: bool = False,
    cutoff: Column | float = None,
    left_censored: Column = None,
    failure_mode: Column = None,
    inspected: Column = None,
    failed: Column = None,
    start: Column = None,
    end: Column = None,
    unit: str | None = None,
    as_of: str | None = None,
    covariates: Several = None,
    encoding: str | None = None,
) -> FileSample:
    """Read lifetimes from a list of numbers, a delimited text file or an .xlsx workbook.

    Most files need no options. An ambiguous one raises a ValueError with the options for each way
    to read it, in their command-line form: ``--as-list`` there is ``as_list=True`` here.

    Parameters
    ----------
    source : path or open file
    time, event, censored, count, entry, lower, upper : str or int, optional
        The column for each role, by name or by number from 1, if it has no usual name.
        In ``event`` 1, TRUE and yes mark a failure; in ``censored`` they mark a survivor.
    ignore : str, int or a list of them, optional
        Columns to leave out.
    failure : str, int or a list of them, optional
        The status codes that mean a failure. Every other code is then right-censored.
    decimal : {".", ","}, optional
    delimiter : {",", ";", "|", "tab", "space"}, optional
    sheet : str, optional
        The sheet to read, if several hold numbers.
    as_list : bool
        Take every number as a failure time, however the numbers are arranged.
    cutoff : str, int or float, optional
        The column of ages for right truncation. A number that is no column's is one age for all.
    left_censored : str or int, optional
        A column in which 1, TRUE and yes mark a unit that had failed before its time.
    failure_mode : str or int, optional
        A column that names the mode of each failure, and is blank for a survivor.
    failed, inspected : str or int, optional
        The numbers found failed and inspected at each age, where each unit is inspected once.
        Without ``inspected`` the failures are exact, and ``censored`` may count the survivors.
    start, end : str or int, optional
        The dates, or the readings of a meter, between which each unit lived.
    unit : {"seconds", "minutes", "hours", "days", "weeks", "months", "years"}, optional
        The unit for ages that come from dates or are written as h:mm.
    as_of : str, optional
        The date, such as "2024-12-31", on which the units with no ``end`` were still working.
    covariates : str, int or a list of them, optional
        Columns to return beside the lifetimes, such as a group or a stress. None of them is taken
        for the time, the status or the count.
    encoding : str, optional
        Such as "cp1251", for text that is not in UTF-8, UTF-16 or Windows-1252.

    Returns
    -------
    Sample
        With ``name`` and ``notes``, which say what was read. Printing it shows them. Its
        ``covariates`` are a dict of arrays, of floats or else of strings, with a value for each row
        of the sample, as `lifelib.regress` takes them.

    Examples
    --------
    >>> import io
    >>> file = io.StringIO("hours,status,volts\\n410,F,12\\n900,S,9")
    >>> lifelib.read_sample(file, covariates=["volts"]).covariates
    {'volts': array([12.,  9.])}
    """
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    if delimiter is not None and delimiter not in _DELIMITERS:
        raise ValueError(f"delimiter must be ',', ';', '|', 'tab' or 'space', not {delimiter!r}")
    if unit is not None and unit not in SECONDS:
        raise ValueError(f"unit must be one of {', '.join(SECONDS)}, not {unit!r}")
    given = {"time": time, "event": event, "censored": censored, "count": count}
    given |= {"entry": entry, "lower": lower, "upper": upper}
    given |= {"left_censored": left_censored, "failure_mode": failure_mode}
    given |= {"inspected": inspected, "failed": failed, "start": start, "end": end}
    named = {**given, "cutoff": cutoff}
    job = Job(
        columns={role: str(name) for role, name in named.items() if name is not None},
        ignore=_several(ignore),
        failure=_several(failure),
        decimal=decimal,
        delimiter=_DELIMITERS.get(delimiter or ""),
        as_list=as_list,
        sheet=sheet,
        unit=unit,
        as_of=as_of and str(as_of),
        covariates=_several(covariates),
    )
    name = source_name(source)
    try:
        file = _File(name, read_content(source), encoding)
        return file.read(job)
    except ValueError as error:
        if isinstance(error, Question) and error.answers:
            raise advise(f"{name}: {error}", error, job, file.read, file.width) from None
        raise ValueError(f"{name}: {error}") from None


def _several(values: Several) -> list[str]:
    if isinstance(values, str | int | float):
        values = [values]
    return [str(value) for value in values or ()]


class _File:
    """The bytes of a file. It keeps its last table, since advice may read it many times."""

    def __init__(self, name: str, data: bytes | str, encoding: str | None) -> None:
        self._name, self._data, self._encoding = name, data, encoding
        self.width = 1
        self._tables: dict[tuple[str | bool | None, ...], Table] = {}

    def read(self, job: Job) -> FileSample:
        key = (job.sheet, job.delimiter, job.decimal, job.as_list, job.numbers_columns)
        if key not in self._tables:
            self._tables.clear()
            self._tables[key] = self._table(job)
        table = self._tables[key]
        self.width = max(len(table.columns), 1)
        limit(len(table.lines), MAX_ROWS, "rows")
        sample, covariates, lines = build_sample(table, *assign(table, job), job)
        result = object.__new__(FileSample)
        result._adopt(
            sample, name=self._name, notes=tuple(job.notes), covariates=covariates, _lines=lines
        )
        return result

    def _table(self, job: Job) -> Table:
        if not self._data.strip():
            raise ValueError("the file is empty")
        if isinstance(self._data, bytes) and is_zip(self._data):
            return sheet_table(workbook_rows(self._data, job), job)
        if job.sheet is not None:
            raise ValueError("--sheet is for workbooks, and this is a text file")
        decoded = decode(self._data, self._encoding)
        job.notes += decoded.notes
        limit(decoded.text.rstrip().count("\n") - MAX_TITLE_LINES, MAX_ROWS, "rows")
        return text_table(decoded.lines(), job)
