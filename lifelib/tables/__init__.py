"""The one writer of tables of results: as text, HTML, LaTeX and CSV."""

from lifelib.tables.exports import Exportable, Listing, Records, Tabular, as_rows
from lifelib.tables.html import Rich, download, inline
from lifelib.tables.spreadsheet import csv_text
from lifelib.tables.table import Table, figure

__all__ = [
    "Exportable",
    "Listing",
    "Records",
    "Rich",
    "Table",
    "Tabular",
    "as_rows",
    "csv_text",
    "download",
    "figure",
    "inline",
]
