"""How a result leaves the library: as LaTeX, CSV or a DataFrame."""

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, overload

from lifelib.output import encodable, write_file
from lifelib.tables.spreadsheet import csv_text
from lifelib.tables.table import Table

if TYPE_CHECKING:
    import pandas

Path = str | os.PathLike[str]
Records = Sequence[Mapping[str, object]]


class Exportable:
    """A result that is a table."""

    def _table(self) -> Table:
        """The rounded cells, for people."""
        raise NotImplementedError

    def _records(self) -> Records:
        """The unrounded values, for programs: one mapping a row, with None for what is absent."""
        raise NotImplementedError

    @overload
    def to_latex(
        self, path: None = ..., *, caption: str | None = ..., label: str = ..., notes: bool = ...
    ) -> str: ...
    @overload
    def to_latex(
        self, path: Path, *, caption: str | None = ..., label: str = ..., notes: bool = ...
    ) -> None: ...
    def to_latex(
        self,
        path: Path | None = None,
        *,
        caption: str | None = None,
        label: str = "",
        notes: bool = True,
    ) -> str | None:
        """The table as a LaTeX float that needs no package, or as several if it overflows a page.

        Parameters
        ----------
        path : str or path, optional
            A file to write. Without one, the text is returned.
        caption : str, optional
            Text to replace the title. It is set as it stands, and is not read as LaTeX.
        label : str, optional
            For cross-references, such as "tab:fits".
        notes : bool
            Whether to keep the small print under the table.
        """
        table = self._table()
        title = table.title if caption is None else caption.removesuffix(".")
        table = table._replace(title=title, notes=table.notes if notes else ())
        return _deliver(table.latex(label), path)

    @overload
    def to_csv(self, path: None = ...) -> str: ...
    @overload
    def to_csv(self, path: Path) -> None: ...
    def to_csv(self, path: Path | None = None) -> str | None:
        """The unrounded values as CSV, written to ``path`` in UTF-8 or else returned.

        A value that does not exist is empty, and text that a spreadsheet would run as a formula
        is led by an apostrophe.
        """
        return _deliver(csv_text(as_rows(self._records()), infinities=True), path)

    def to_pandas(self) -> "pandas.DataFrame":
        """The values of `to_csv` as a DataFrame."""
        import pandas

        columns, *rows = as_rows(self._records())
        filled = [[float("nan") if cell is None else cell for cell in row] for row in rows]
        return pandas.DataFrame(filled, columns=columns)


class Tabular(Exportable):
    """A result that shows itself as a table, at the prompt and in a notebook."""

    def __repr__(self) -> str:
        return self._table().text()

    def __str__(self) -> str:
        return encodable(repr(self))

    def _repr_html_(self) -> str:
        return self._table().html()


class Listing(Tabular):
    """A result that is just a table, such as that of `describe`.

    It prints as text, and a notebook shows it as HTML. Every other result that is a table has the
    same three exports.
    """

    def __init__(self, table: Table, records: Records) -> None:
        self._shown, self._values = table, records

    def _table(self) -> Table:
        return self._shown

    def _records(self) -> Records:
        return self._values


def as_rows(records: Records) -> list[Sequence[object]]:
    """A header with every key of the records, and then a row for each record."""
    columns = list(dict.fromkeys(key for record in records for key in record))
    return [columns, *([record.get(key) for key in columns] for record in records)]


def _deliver(text: str, path: Path | None) -> str | None:
    if path is None:
        return text
    write_file(path, text)
    return None
