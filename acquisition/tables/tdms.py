"""A group of a TDMS file as a table, streamed: each channel is a column."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from acquisition.arrays import Floats
from acquisition.errors import InputError
from acquisition.tables.columns import Column
from acquisition.tables.table import Rows, Table, named_part
from acquisition.tables.tdms_file import faults_refused, open_tdms

_CHUNK = 65_536  # samples


class _Channel(NamedTuple):
    name: str
    unit: str
    numeric: bool
    length: int
    timing: tuple[float, float] | None
    """A waveform's start and step, in s."""


class TdmsTable(Table):
    def __init__(self, path: Path, group: str | None) -> None:
        self.path = path
        with open_tdms(path) as tdms, faults_refused(path):
            names = [found.name for found in tdms.groups()]
            for name in names if group is None else [named_part(path, "group", names, group)]:
                channels = list(map(_describe, tdms[name].channels()))
                if any(channel.numeric for channel in channels):
                    break
            else:
                where = "any group" if group is None else f"group {group!r}"
                raise InputError(f"{path}: no channel of numbers was found in {where}")
        self._group = name
        self._waveform = next((c for c in channels if c.timing and c.numeric), None)
        if any(Column.headed(0, c.name, c.unit).is_time for c in channels):
            self._waveform = None
        time = [self._waveform._replace(name="time", unit="s")] if self._waveform else []
        self._channels = dict(enumerate(time + channels, 1))
        self.columns = tuple(
            Column.headed(number, channel.name, channel.unit, channel.numeric)
            for number, channel in self._channels.items()
        )

    def chunks(self, columns: Sequence[Column]) -> Iterator[Rows]:
        stored = [column for column in columns if not (self._waveform and column.number == 1)]
        # The time column follows the channels that are read with it.
        lead = self._common_shape(stored or columns)
        if len(stored) < len(columns) and not lead.timing:
            raise InputError(f"{self.path}: {stored[0]} is not a waveform, so it has no time")
        origin, step = lead.timing or (0, 0)
        with ExitStack() as stack:
            streams = {c: stack.enter_context(closing(self._samples(c))) for c in stored}
            for start in range(0, lead.length, _CHUNK):
                index = np.arange(start, min(start + _CHUNK, lead.length))
                parts = {column: next(stream) for column, stream in streams.items()}
                values = np.column_stack([parts.get(c, origin + step * index) for c in columns])
                yield self._samples_checked(index, values, columns)

    def _common_shape(self, columns: Sequence[Column]) -> _Channel:
        lead = self._channels[columns[0].number]
        for column in columns:
            channel = self._channels[column.number]
            if not channel.numeric:
                cause = f"{column} holds no numbers"
            elif channel.length != lead.length:
                cause = f"{column} has {channel.length:,} samples, but {columns[0]} {lead.length:,}"
            elif channel.timing and lead.timing and channel.timing != lead.timing:
                cause = f"{column} and {columns[0]} were not sampled at the same times"
            else:
                continue
            raise InputError(f"{self.path}: group {self._group!r}: {cause}")
        return lead

    def _samples(self, column: Column) -> Generator[Floats, None, None]:
        """A channel in even chunks. Each has its own handle, as channels may lie far apart."""
        with open_tdms(self.path) as tdms:
            channel = tdms[self._group][self._channels[column.number].name]
            stored = (chunk[:] for chunk in channel.data_chunks())
            held, epoch = np.empty(0), None
            while True:
                parts, count = [held], len(held)
                with faults_refused(self.path):
                    while count < _CHUNK and (part := next(stored, None)) is not None:
                        if part.dtype.kind == "M" and len(part):
                            epoch = part[0] if epoch is None else epoch
                            part = (part - epoch) / np.timedelta64(1, "s")
                        parts.append(part.astype(np.float64))
                        count += len(part)
                held = np.concatenate(parts) if len(parts) > 1 else held
                yield held[:_CHUNK]
                held = held[_CHUNK:]

    def _place(self, line: int, column: Column | None) -> str:
        return f"group {self._group!r}, sample {line}" + (f", {column}" if column else "")


def _describe(channel: Any) -> _Channel:
    properties, kind = channel.properties, channel.dtype.kind
    step = float(properties.get("wf_increment", 0))
    timed = step > 0 and properties.get("wf_xunit_string", "s") in ("s", "")
    return _Channel(
        name=channel.name,
        unit="s" if kind == "M" else str(properties.get("unit_string", "")),
        numeric=kind in "fiuM" and len(channel) > 0,
        length=len(channel),
        timing=(float(properties.get("wf_start_offset", 0)), step) if timed else None,
    )
