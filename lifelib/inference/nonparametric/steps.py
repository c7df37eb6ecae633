"""What the Kaplan–Meier and Turnbull tables share."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifelib.arrays import Floats, Values
from lifelib.samples.columns import column, require
from lifelib.tables import Records, Table, Tabular, figure

LEVEL_WITH = 1e-9  # a curve this near to a probability is taken to equal it
_ROWS_AT_EACH_END = 10  # of a long table, on the screen


class Steps(Tabular):
    """A table with a row for each step of a curve. The screen shows only the ends of a long one."""

    def _columns(self) -> Mapping[str, Floats | NDArray[np.int64]]:
        raise NotImplementedError

    def _title(self) -> str:
        raise NotImplementedError

    def _notes(self) -> list[str]:
        raise NotImplementedError

    def _records(self) -> Records:
        columns = self._columns()
        rows = zip(*(values.tolist() for values in columns.values()), strict=True)
        return [dict(zip(columns, row, strict=True)) for row in rows]

    def _cells(self, rows: slice) -> list[list[str]]:
        columns = [
            [figure(x, ".6g") if isinstance(x, float) else str(x) for x in values[rows].tolist()]
            for values in self._columns().values()
        ]
        return [list(row) for row in zip(*columns, strict=True)]

    def _table(self, abridged: bool = False) -> Table:
        columns, notes, few = self._columns(), self._notes(), _ROWS_AT_EACH_END
        size = len(next(iter(columns.values())))
        if abridged and size > 3 * few:
            gap = ["..."] * len(columns)
            body = [*self._cells(slice(few)), gap, *self._cells(slice(-few, None))]
            notes = [*notes, f"to_csv and to_pandas give all {size} rows."]
        else:
            body = self._cells(slice(None))
        return Table(self._title(), [[name.replace("_", " ") for name in columns], *body], notes)

    def __repr__(self) -> str:
        return self._table(abridged=True).text()

    def _repr_html_(self) -> str:
        return self._table(abridged=True).html()


def times_from(t: ArrayLike) -> Floats:
    """The times at which to read a curve, as a column."""
    times = column(np.atleast_1d(t), "t")
    require(times >= 0, "t is {}; a time must be 0 or more", times)
    return times


def shares_from(p: ArrayLike) -> Floats:
    """The shares failed at which to read a curve, as a column."""
    shares = column(np.atleast_1d(p), "p")
    require((shares > 0) & (shares < 1), "p is {}; it must lie between 0 and 1", shares)
    return shares


def shaped_as(given: ArrayLike, values: Floats) -> Values:
    """A column of answers, or its one number if the question was one."""
    return values if np.ndim(given) else float(values[0])


def first_below(curve: Floats, levels: Floats) -> NDArray[np.intp]:
    """Where a curve first falls below each level, or its length if it never does."""
    return np.searchsorted(-np.minimum.accumulate(curve), -levels, side="right")
