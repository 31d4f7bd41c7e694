"""One table as CSV."""

import csv
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from acquisition.export.contents import Block, numerals

# A spreadsheet that expects another separator starts a cell there too, quoted or not.
_FORMULA = re.compile(r"^(?=\s*[-=+@])|(?<=[,;\t\r\n])(?=[-=+@])")


def write_csv(path: Path, blocks: Iterable[Block], decimal: str) -> None:
    # Without the byte-order mark Excel reads UTF-8 in the local code page.
    with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
        writer = csv.writer(file, delimiter=";" if decimal == "," else ",")
        for index, block in enumerate(blocks):
            if index == 0:
                writer.writerow(block)
            columns = (_cells(column, decimal) for column in block.values())
            writer.writerows(zip(*columns, strict=True))


def _cells(column: NDArray[Any], decimal: str) -> list[str]:
    if column.dtype == object:
        inert = {text: _FORMULA.sub("'", text) for text in set(column)}
        return [inert[text] for text in column]
    cells = numerals(column)
    return cells if decimal == "." else [cell.replace(".", decimal) for cell in cells]
