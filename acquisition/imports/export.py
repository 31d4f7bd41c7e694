"""An export of any format, as a stream of readings."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

import numpy as np

from acquisition.errors import InputError
from acquisition.imports import mts793
from acquisition.imports.channels import (
    Channel,
    Choices,
    NoForce,
    Readings,
    choose_channels,
    columns_of,
    readings_of,
)
from acquisition.imports.truncation import open_cell
from acquisition.tables import Column, open_table
from acquisition.tables.encoding import text_batches, text_encoding

MTS_793 = "MTS 793"
_BINARY = {b"TDSm": "TDMS", b"PK\x03\x04": "xlsx"}
_TEST_SUITE = re.compile(r'\s*"?(file path|dateipfad)\s*:', re.IGNORECASE)
_Acquisition = tuple[str, tuple[Column, ...]]


class Export:
    """`channels` are the columns that are read; `readings` may be gone through more than once."""

    def __init__(self, path: Path, choices: Choices) -> None:
        self.path, self.choices = path, choices
        head = b""
        with suppress(OSError):  # open_table says why a file cannot be read
            if path.is_file():
                with path.open("rb") as file:
                    head = file.read(1 << 16)
        binary = next((name for mark, name in _BINARY.items() if head.startswith(mark)), None)
        self._encoding = text_encoding(head) if head and not binary else None
        text = next(text_batches(path, self._encoding), "") if self._encoding else ""
        self.channels: dict[str, Channel] = {}
        if mts793.SIGNATURE.match(text):
            self.format = MTS_793
            self._acquisitions = self._choose_acquisitions()
            for channels in self._acquisitions.values():
                self.channels = channels | self.channels
        else:
            self._table = open_table(path, decimal=choices.decimal, sheet=choices.sheet)
            self.channels = choose_channels(self._table, choices)
            self.format = binary or ("MTS TestSuite" if _TEST_SUITE.match(text) else "CSV")
            if {"totalcycles", "gesamtzyklen"} & {column.key for column in self._table.columns}:
                self.format = f"WaveMatrix {'tracking' if self.sampled else 'trends'}"
        self._check_last_line()

    @property
    def sampled(self) -> bool:
        """Whether a row is a sample, and not a cycle."""
        return "force" in self.channels

    @property
    def simulated(self) -> bool:
        """Whether it is our export of a simulated run, which must not come back as a real one."""
        if self.format not in ("CSV", "xlsx") or all(
            c.key != "source" for c in self._table.columns
        ):
            return False
        return any("simulated" in cells for _, cells in islice(self._table.written().rows, 1))

    def readings(self) -> Iterator[Readings]:
        if self.format != MTS_793:
            for rows in self._table.chunks(columns_of(self.channels)):
                yield readings_of(rows, self.channels)
            return
        for number, block in enumerate(self._blocks()):
            if channels := self._acquisitions.get((block.title, block.columns)):
                readings = readings_of(next(block.chunks(columns_of(channels))), channels)
                absent = {role: np.full(len(block.rows), np.nan) for role in self.channels}
                yield absent | readings | {"block": np.full(len(block.rows), float(number))}

    def _blocks(self) -> Iterator[mts793.Block]:
        return mts793.read_blocks(self.path, self._encoding or "", self.choices.decimal)

    def _choose_acquisitions(self) -> dict[_Acquisition, dict[str, Channel]]:
        """Of acquisitions that ran side by side, the one that went on longest."""
        usable: dict[_Acquisition, dict[str, Channel]] = {}
        ends: dict[_Acquisition, float] = {}
        overlaps: set[frozenset[_Acquisition]] = set()
        refusals: dict[_Acquisition, InputError] = {}
        for block in self._blocks():
            key = (block.title, block.columns)
            try:
                if key not in usable:
                    usable[key] = choose_channels(block, self.choices)
            except InputError as error:
                # A block that lacks a column is another acquisition; any other fault is the file's.
                if not isinstance(error, NoForce) and "has no column" not in str(error):
                    raise
                refusals[key] = error
                continue
            if time := usable[key].get("time"):
                times = next(block.chunks([time.column])).values[:, 0] * time.factor
                overlaps |= {frozenset((key, k)) for k, end in ends.items() if times[0] < end}
                ends[key] = times[-1]
        if not usable:
            raise next(iter(refusals.values()))
        layouts = {key: ("cycle" in found, "force" in found) for key, found in usable.items()}
        ranked = sorted(usable, key=lambda k: (layouts[k][0], ends.get(k, 0)), reverse=True)
        chosen: dict[_Acquisition, dict[str, Channel]] = {}
        for key in ranked:
            beside = any(frozenset((key, other)) in overlaps for other in chosen)
            if layouts[key] == layouts[ranked[0]] and not beside:
                chosen[key] = usable[key]
            else:
                names = ", ".join(column.name for column in key[1])
                self.choices.warn(f"a second acquisition is left out: {key[0]!r} with {names}")
        return chosen

    def _check_last_line(self) -> None:
        if not self._encoding:
            return
        roles = {channel.column.number: role for role, channel in self.channels.items()}
        column = open_cell(self.path, self._encoding, self.choices.decimal, set(roles))
        if column and roles[column] != "cycle":  # a count that lost a digit is shorter, or falls
            self.choices.warn("the file ends with no line break; check that it was not cut short")
