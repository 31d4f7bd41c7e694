"""Opening a workbook, once it is known to fit in memory."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile, ZipFile

from python_calamine import CalamineError, CalamineWorkbook, PasswordError

from acquisition.errors import InputError
from acquisition.tables.extent import ods_extent, xlsx_extent

LARGEST_WORKBOOK = 250_000_000  # bytes, unpacked
MOST_CELLS = 20_000_000  # from A1 to a sheet's last row and column, filled or not

_BAD_ZIP = (BadZipFile, zlib.error, EOFError, RuntimeError)
_DAMAGE = (*_BAD_ZIP, CalamineError, ExpatError, ParseError, OSError)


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
            extent = ods_extent if part.filename == "content.xml" else xlsx_extent
            # Reading to the end also fails the checksum of a part that understates its size.
            with archive.open(part) as content:
                if extent(content) > MOST_CELLS:
                    raise InputError(
                        f"{path}: a sheet may span at most {MOST_CELLS:,} cells; "
                        "delete the rows and columns beyond the table"
                    )
