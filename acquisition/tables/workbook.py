"""Opening a workbook, once it is known to fit in memory."""

import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile, ZipFile

from python_calamine import CalamineError, CalamineWorkbook, PasswordError

from acquisition.errors import InputError
from acquisition.tables.error_cells import xml_blocks

LARGEST_WORKBOOK = 250_000_000  # bytes, unpacked
MOST_CELLS = 20_000_000  # from A1 to a sheet's last row and column, filled or not

_DAMAGE = (CalamineError, BadZipFile, zlib.error, ParseError, EOFError, OSError, RuntimeError)
_COLUMN = re.compile(rb' r="([A-Z]{1,3})[0-9]+"(?![^<>]*/>)')  # of a cell that is not empty
_ROW = re.compile(rb'row r="([0-9]{1,9})"')


@contextmanager
def open_workbook(path: Path) -> Iterator[CalamineWorkbook]:
    try:
        with path.open("rb") as file:
            _refuse_large(path, path.stat().st_size)
            if file.read(2) == b"PK":
                _check_archive(path, file)
            file.seek(0)
            # Given a path, calamine would go by its extension.
            with CalamineWorkbook.from_filelike(file) as workbook:
                yield workbook
    except PasswordError:
        raise InputError(f"{path}: the workbook has a password; save it without one") from None
    except _DAMAGE:
        raise InputError(f"{path}: is damaged, or not a whole workbook; save it again") from None


def _refuse_large(path: Path, size: int) -> None:
    if size > LARGEST_WORKBOOK:
        raise InputError(
            f"{path}: a workbook may unpack to at most {LARGEST_WORKBOOK / 1e6:g} MB; "
            "save the sheet as CSV"
        )


def _check_archive(path: Path, file: IO[bytes]) -> None:
    with ZipFile(file) as archive:
        if not {"xl/workbook.xml", "content.xml"} & set(archive.namelist()):
            raise InputError(f"{path}: is a zip archive, but not an xlsx or ods workbook")
        _refuse_large(path, sum(part.file_size for part in archive.infolist()))
        for part in archive.infolist():
            # Reading to the end also fails the checksum of a part that understates its size.
            with archive.open(part) as content:
                if _extent(content) > MOST_CELLS:
                    raise InputError(
                        f"{path}: a sheet may span at most {MOST_CELLS:,} cells; "
                        "delete the rows and columns beyond the table"
                    )


def _extent(content: IO[bytes]) -> int:
    """The cells that calamine would make room for: one stray cell far out can mean gigabytes."""
    letters: set[bytes] = set()
    rows = 0
    for text in xml_blocks(content):
        letters.update(_COLUMN.findall(text))
        rows = max([rows, *map(int, _ROW.findall(text))])
    widths = (sum((c - 64) * 26**i for i, c in enumerate(name[::-1])) for name in letters)
    return rows * max(widths, default=0)
