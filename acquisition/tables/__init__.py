"""The one reader of tables. A new file format is a new `Table`, chosen in `open_table`."""

from acquisition.tables.columns import Column as Column
from acquisition.tables.formats import open_table as open_table
from acquisition.tables.table import GapError as GapError
from acquisition.tables.table import Rows as Rows
from acquisition.tables.table import Table as Table
