"""The cells that calamine would make room for: one stray cell far out can mean gigabytes."""

import re
from typing import IO
from xml.parsers import expat

from acquisition.tables.error_cells import xml_blocks

_COLUMN = re.compile(rb' r="([A-Z]{1,3})[0-9]+"(?![^<>]*/>)')  # of a cell that is not empty
_ROW = re.compile(rb'row r="([0-9]{1,9})"')


def xlsx_extent(content: IO[bytes]) -> int:
    letters: set[bytes] = set()
    rows = 0
    for text in xml_blocks(content):
        letters.update(_COLUMN.findall(text))
        rows = max([rows, *map(int, _ROW.findall(text))])
    widths = (sum((c - 64) * 26**i for i, c in enumerate(name[::-1])) for name in letters)
    return rows * max(widths, default=0)


def ods_extent(content: IO[bytes]) -> int:
    """Of all sheets, since they are loaded together. One element may stand for many cells."""
    earlier = row = column = height = width = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal earlier, row, column, height, width
        if name == "table:table":
            earlier, row, height, width = earlier + height * width, 0, 0, 0
        elif name == "table:table-row":
            row, column = row + _repeats(attributes, "rows"), 0
        elif name.endswith("table-cell"):
            column += _repeats(attributes, "columns")
            if "office:value-type" in attributes:
                height, width = row, max(width, column)

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.ParseFile(content)
    return earlier + height * width


def _repeats(attributes: dict[str, str], what: str) -> int:
    count = attributes.get(f"table:number-{what}-repeated", "")
    return int(count[:18]) if count.isdecimal() else 1
