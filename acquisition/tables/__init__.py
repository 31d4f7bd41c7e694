"""The one reader of tables. A new file format is a new `Table`, chosen in `open_table`."""

from acquisition.tables.columns import Column
from acquisition.tables.formats import open_table
from acquisition.tables.table import GapError, Rows, Table

__all__ = ["Column", "GapError", "Rows", "Table", "open_table"]
