"""The cells of an xlsx sheet that show an error such as #N/A.

calamine gives them as empty, and in a table of one column they would pass for blank rows.
"""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO
from xml.etree import ElementTree

from xlsxwriter.utility import xl_cell_to_rowcol

ErrorCells = dict[int, dict[int, str]]
"""By row from 1, then by column from 0."""

_ERROR = re.compile(rb'c r="([A-Z]{1,3}[0-9]+)"[^<>]* t="e"[^<>]*>(?:[^#]{0,9000}?>(#[^<]+)<)?')
_CELL_END = re.compile(rb"</(?:\w+:)?c>")


def xml_blocks(content: IO[bytes]) -> Iterator[bytes]:
    """A sheet's XML in blocks that end with a cell."""
    rest = b""
    while block := content.read(1 << 20):
        block = rest + block
        last = _CELL_END.search(block, max(0, len(block) - 20_000))
        end = last.end() if last else len(block)
        yield block[:end]
        rest = block[end:]
    yield rest


def error_cells(path: Path, sheet: str) -> ErrorCells:
    found: ErrorCells = {}
    if not zipfile.is_zipfile(path):
        return found
    with zipfile.ZipFile(path) as archive:
        for part in _parts(archive, sheet):
            with archive.open(part) as content:
                for block in xml_blocks(content):
                    for cell, text in _ERROR.findall(block) if b' t="e"' in block else ():
                        row, column = xl_cell_to_rowcol(cell.decode())
                        shown = text.decode(errors="replace") or "#N/A"
                        found.setdefault(row + 1, {})[column] = shown
    return found


def _parts(archive: zipfile.ZipFile, sheet: str) -> list[str]:
    """Where the archive keeps the sheet; nowhere, if it is not xlsx."""
    indexes = ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    if not set(indexes) <= set(archive.namelist()):
        return []
    book, links = (ElementTree.fromstring(archive.read(name)) for name in indexes)
    entries = [entry for entry in book.iterfind(".//{*}sheet") if entry.get("name") == sheet]
    ids = {value for entry in entries for key, value in entry.items() if key.endswith("}id")}
    targets = (link.get("Target", "") for link in links if link.get("Id") in ids)
    parts = {target[1:] if target.startswith("/") else f"xl/{target}" for target in targets}
    return [name for name in archive.namelist() if name in parts]
