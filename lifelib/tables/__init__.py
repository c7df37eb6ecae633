"""The one writer of tables of results: as text, HTML, LaTeX and CSV."""

from lifelib.tables.exports import Exportable, Listing, Records, Tabular
from lifelib.tables.spreadsheet import csv_text
from lifelib.tables.table import Table, figure

__all__ = ["Exportable", "Listing", "Records", "Table", "Tabular", "csv_text", "figure"]
