"""What a table offers, whatever format it is stored in."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from acquisition.arrays import Floats, Integers
from acquisition.errors import InputError
from acquisition.tables.columns import Column, fold

_LISTED = 12


class GapError(InputError):
    """A number is missing: its cell is empty, or holds NaN or the like."""


class Rows(NamedTuple):
    lines: Integers
    """Where each row stands, from 1: its line, its row of a sheet, or its sample."""
    values: Floats
    """A row for each line, and a column for each that was asked for. Only a kept gap is NaN."""


class Written(NamedTuple):
    """A table's cells as they stand, and what `read_cells` needs to make numbers of them."""

    rows: Iterator[tuple[int, Sequence[str | float]]]
    decimal: str | None
    customary: str = "."
    spaced: bool = False


class Table(ABC):
    """Columns of numbers. No file is held open between calls."""

    path: Path
    columns: tuple[Column, ...]
    keeps_gaps = False
    """Whether a missing number is read as NaN, in place of raising a `GapError`."""

    @abstractmethod
    def chunks(self, columns: Sequence[Column]) -> Iterator[Rows]:
        """All rows, some at a time. A cell of these columns that is no number is an error."""

    def read(self, columns: Sequence[Column], most: int) -> Rows:
        """All rows at once, of which there may be `most`."""
        parts, count = [], 0
        for rows in self.chunks(columns):
            parts.append(rows)
            count += len(rows.lines)
            if count > most:
                raise InputError(f"{self.path}: this kind of table may have at most {most:,} rows")
        lines, values = zip(*parts, strict=True)
        return Rows(np.concatenate(lines), np.concatenate(values))

    def written(self) -> Written:
        """The numbered rows with their words and empty cells."""
        raise InputError(f"{self.path}: holds signals, not a table of text or a workbook")

    def column(self, choice: str | int) -> Column:
        """A column by its number from 1, or by its name in any case, with or without its unit."""
        text = str(choice).strip()
        for found in (
            [column for column in self.columns if str(column.number) == text],
            [column for column in self.columns if text and text in (column.heading, column.name)],
            [c for c in self.columns if fold(text) and fold(text) in (fold(c.heading), c.key)],
        ):
            if len(found) == 1:
                return found[0]
            if found:
                numbers = " and ".join(str(column.number) for column in found)
                raise InputError(f"{self.path}: columns {numbers} are all {text!r}; give a number")
        raise InputError(f"{self.path}: has no column {text!r}; the columns are {self.listing}")

    @property
    def listing(self) -> str:
        """The columns, for a message."""
        names = [str(column).removeprefix("column ") for column in self.columns[:_LISTED]]
        more = len(self.columns) - _LISTED
        return ", ".join(names) + (f" and {more} more" if more > 0 else "")

    def error(self, line: int, column: Column | None, cause: str) -> InputError:
        return InputError(f"{self.path}: {self._place(line, column)}: {cause}")

    def gap(self, line: int, column: Column, cause: str) -> float:
        """What a missing number is read as."""
        if not self.keeps_gaps:
            raise GapError(str(self.error(line, column, cause))) from None
        return np.nan

    def _samples_checked(self, index: Integers, values: Floats, columns: Sequence[Column]) -> Rows:
        """Rows from the samples of a binary file, whose `index` counts from 0."""
        missing = ~np.isfinite(values)
        for row, place in np.argwhere(missing)[:1]:
            cause = f"{values[row, place]} is not a number"
            values[missing] = self.gap(index[row] + 1, columns[place], cause)
        return Rows(index + 1, values)

    def _place(self, line: int, column: Column | None) -> str:
        return f"line {line}, {column}" if column else f"line {line}"


def named_part(path: Path, kind: str, names: Sequence[str], choice: str) -> str:
    """A sheet or a group, by its name in any case or else by its number from 1."""
    for found in (
        [name for name in names if name == choice],
        [name for name in names if name.strip().casefold() == choice.strip().casefold()],
        [name for number, name in enumerate(names, 1) if str(number) == choice.strip()],
    ):
        if found:
            return found[0]
    listing = ", ".join(map(repr, names[:_LISTED])) + ", ..." * (len(names) > _LISTED)
    raise InputError(f"{path}: has no {kind} {choice!r}; the {kind}s are {listing}")
