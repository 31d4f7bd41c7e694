"""An RPC III time history as a table, streamed: the time, then a column for each channel.

The header is records of a 32-byte key and a 96-byte value, in blocks of 512 bytes. The data come in
groups, each with the same number of samples of one channel after another. The last is padded.
"""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO

import numpy as np

from acquisition.arrays import Floats
from acquisition.errors import InputError
from acquisition.tables.columns import Column
from acquisition.tables.table import Rows, Table

_KEY, _RECORD, _BLOCK = 32, 128, 512  # bytes
_MOST_HEADER_BLOCKS = 16_384
_CHUNK = 65_536  # samples
_BYTE_ORDERS = {"BINARY": "<", "BINARY_IEEE_LITTLE_END": "<", "BINARY_IEEE_BIG_END": ">"}
_DATA_TYPES = {"SHORT_INTEGER": "i2", "FLOATING_POINT": "f4"}


def is_rpc(head: bytes) -> bool:
    return list(_records(head[: 2 * _RECORD])) == ["FORMAT", "NUM_HEADER_BLOCKS"]


class RpcTable(Table):
    def __init__(self, path: Path, head: bytes) -> None:
        self.path, self._header = path, _records(head[:_BLOCK])
        self._start = _BLOCK * self._count("NUM_HEADER_BLOCKS", _MOST_HEADER_BLOCKS)
        with path.open("rb") as file:
            self._header = _records(self._bytes(file, 0, self._start))
        self._choice("FILE_TYPE", {"TIME_HISTORY": ""})
        order, kind = self._choice("FORMAT", _BYTE_ORDERS), self._choice("DATA_TYPE", _DATA_TYPES)
        self._type = np.dtype(order + kind)
        self._channels = self._count("CHANNELS", self._start // _RECORD)
        self._group, self._step = self._count("PTS_PER_GROUP"), self._number("DELTA_T")
        self._length = self._count("FRAMES") * self._count("PTS_PER_FRAME")
        self._check_size()
        if "SAMPLES" in self._header:  # some writers say where the last frame's padding starts
            self._length = self._count("SAMPLES", self._length)
        channels = range(1, self._channels + 1)
        # Floats are stored in their unit, whatever scale the header may give.
        self._scales = [self._number(f"SCALE.CHAN_{n}") if kind == "i2" else 1.0 for n in channels]
        self.columns = (Column.headed(1, "time", "s"), *map(self._channel_column, channels))

    def chunks(self, columns: Sequence[Column]) -> Iterator[Rows]:
        with self.path.open("rb") as file:
            for start in range(0, self._length, _CHUNK):
                stop = min(start + _CHUNK, self._length)
                index = np.arange(start, stop)
                values = [
                    self._samples(file, column.number - 2, start, stop)
                    if column.number > 1
                    else index * self._step
                    for column in columns
                ]
                yield self._samples_checked(index, np.column_stack(values), columns)

    def _samples(self, file: IO[bytes], channel: int, start: int, stop: int) -> Floats:
        parts, size = [], self._type.itemsize
        while start < stop:
            group, within = divmod(start, self._group)
            count = min(self._group - within, stop - start)
            before = (group * self._channels + channel) * self._group + within
            parts.append(self._bytes(file, self._start + before * size, count * size))
            start += count
        stored = np.frombuffer(b"".join(parts), self._type)
        with np.errstate(all="ignore"):  # what is not finite is a gap, and is dealt with as one
            return stored.astype(np.float64) * self._scales[channel]

    def _check_size(self) -> None:
        group = self._channels * self._group * self._type.itemsize
        needed = self._start + math.ceil(self._length / self._group) * group
        size = self.path.stat().st_size
        if size < needed or size >= needed + max(group, _BLOCK):
            cause = "is cut short" if size < needed else "holds more data than its header says"
            raise InputError(f"{self.path}: {cause}: it has {size:,} bytes, not {needed:,}")

    def _bytes(self, file: IO[bytes], offset: int, count: int) -> bytes:
        file.seek(offset)
        if len(content := file.read(count)) < count:
            raise InputError(f"{self.path}: is cut short, before byte {offset + count:,}")
        return content

    def _channel_column(self, channel: int) -> Column:
        name, unit = (self._header.get(f"{key}.CHAN_{channel}", "") for key in ("DESC", "UNITS"))
        return Column.headed(channel + 1, name or f"channel {channel}", unit)

    def _choice(self, key: str, meanings: dict[str, str]) -> str:
        """What the key's value means. A missing key has the first of the values."""
        value = self._header.get(key, next(iter(meanings))).upper()
        if value not in meanings:
            raise self._fault(key, " or ".join(meanings))
        return meanings[value]

    def _number(self, key: str) -> float:
        try:
            if math.isfinite(number := float(self._header.get(key, ""))):
                return number
        except ValueError:
            pass
        raise self._fault(key, "a number")

    def _count(self, key: str, most: int = 2**40) -> int:
        number = self._number(key)
        if not (1 <= number <= most and number.is_integer()):
            raise self._fault(key, f"a whole number from 1 to {most:,}")
        return int(number)

    def _fault(self, key: str, wanted: str) -> InputError:
        found = repr(self._header[key]) if key in self._header else "missing"
        return InputError(f"{self.path}: the RPC III header's {key} is {found}; it needs {wanted}")

    def _place(self, line: int, column: Column | None) -> str:
        return f"sample {line}" + (f", {column}" if column else "")


def _records(header: bytes) -> dict[str, str]:
    def text(start: int, stop: int) -> str:
        return header[start:stop].partition(b"\0")[0].decode("latin-1").strip()

    starts = range(0, len(header), _RECORD)
    return {text(at, at + _KEY): text(at + _KEY, at + _RECORD) for at in starts}
