"""Telling a file's format from its first bytes, since a file's extension often lies."""

import stat
from pathlib import Path

from acquisition.errors import InputError
from acquisition.tables.encoding import text_encoding
from acquisition.tables.numerals import check_decimal
from acquisition.tables.rpc import RpcTable, is_rpc
from acquisition.tables.table import Table
from acquisition.tables.text import TextTable

LARGEST_FILE = 4_000_000_000  # bytes
_HEAD = 1 << 16

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_UNREADABLE = {
    b"\x1f\x8b": "a gzip archive",
    b"\x89HDF": "an HDF5 file",
    b"%PDF": "a PDF document",
    b"TDSh": "the index of a TDMS file",
}


def open_table(path: str | Path, *, decimal: str | None = None, sheet: str | None = None) -> Table:
    """Find a table's columns. Its rows are read later, a chunk at a time.

    `decimal` is "." or ",", for a file whose numbers could be read either way. `sheet` is a
    workbook's sheet or a TDMS file's group; without it, the first that holds a table is read.
    """
    path = Path(path)
    check_decimal(decimal)
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{path}: is a folder or a pipe, not a file")
        if status.st_size > LARGEST_FILE:
            raise InputError(f"{path}: a table may be at most {LARGEST_FILE / 1e9:g} GB")
        with path.open("rb") as file:
            head = file.read(_HEAD)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if head.startswith(_WORKBOOKS):
        from acquisition.tables.sheet import open_sheet

        return open_sheet(path, sheet, decimal)
    if head.startswith(b"TDSm"):
        from acquisition.tables.tdms import TdmsTable

        return TdmsTable(path, sheet)
    if is_rpc(head):
        if sheet is not None:
            raise InputError(f"{path}: is an RPC III file, so it has no sheet {sheet!r}")
        return RpcTable(path, head)
    kind = next((kind for mark, kind in _UNREADABLE.items() if head.startswith(mark)), None)
    encoding = None if kind else text_encoding(head)
    if encoding is None:
        raise InputError(f"{path}: is {kind or 'a binary file'}, not a text table; save it as CSV")
    if sheet is not None:
        raise InputError(f"{path}: is a text table, so it has no sheet {sheet!r}")
    return TextTable(path, encoding, decimal)
