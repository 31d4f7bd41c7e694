"""Append-only files of checksummed records, which survive a kill or a power cut at any instant.

`RUN.h5.journal-N` is a series of records: length, CRC-32, a line of JSON, the cycles' rows and
the waveforms' samples. The CRC starts from the run's id, so that a block left on the disk by
another run can never pass for one of this run's records.
"""

import json
import os
import struct
import zlib
from dataclasses import asdict
from pathlib import Path

import numpy as np

from acquisition.cycles import CYCLE
from acquisition.runlog.entries import Ending, Entries, Event, Outcome
from acquisition.samples import NO_SAMPLES, Samples

_HEAD = struct.Struct("<II")
_CHANNELS = len(NO_SAMPLES.data)


def journal_path(run: Path, number: int) -> Path:
    return run.with_name(f"{run.name}.journal-{number}")


def journals_of(run: Path) -> dict[int, Path]:
    """The journals beside a run, oldest first."""
    prefix = f"{run.name}.journal-"
    tails = (
        path.name[len(prefix) :] for path in run.parent.iterdir() if path.name.startswith(prefix)
    )
    numbers = sorted(int(tail) for tail in tails if tail.isdecimal())
    return {number: journal_path(run, number) for number in numbers}


def sync_folder(folder: Path) -> None:
    """Make a new or replaced name durable. Windows cannot open a folder, and has no need to."""
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _checksum(payload: bytes, run_id: str) -> int:
    return zlib.crc32(payload, zlib.crc32(run_id.encode()))


def _encode(entries: Entries) -> bytes:
    rows = entries.cycles()
    head = {
        "rows": len(rows),
        "waveforms": [(number, len(samples)) for number, samples in entries.waveforms],
        "events": [asdict(event) for event in entries.events],
        "checkpoint": entries.checkpoint,
        "ending": entries.ending and asdict(entries.ending),
    }
    line = json.dumps({key: value for key, value in head.items() if value}, separators=(",", ":"))
    waveforms = (samples.data.astype("<f8").tobytes() for _, samples in entries.waveforms)
    return b"".join((line.encode(), b"\n", rows.tobytes(), *waveforms))


def _decode(payload: bytes) -> Entries:
    offset = payload.index(b"\n") + 1
    head = json.loads(payload[:offset])
    rows = np.frombuffer(payload, CYCLE, head.get("rows", 0), offset)
    entries = Entries([rows], [], [Event(**event) for event in head.get("events", ())])
    offset += rows.nbytes
    for number, length in head.get("waveforms", ()):
        data = np.frombuffer(payload, "<f8", _CHANNELS * length, offset)
        entries.waveforms.append((number, Samples(data.reshape(_CHANNELS, length))))
        offset += data.nbytes
    entries.checkpoint = head.get("checkpoint")
    if ending := head.get("ending"):
        entries.ending = Ending(Outcome(ending["outcome"]), ending["reason"], ending["life"])
    return entries


def read_journal(content: bytes, run_id: str) -> Entries:
    """All that was written before the first torn or garbled record."""
    entries, offset = Entries(), 0
    while offset + _HEAD.size <= len(content):
        length, checksum = _HEAD.unpack_from(content, offset)
        offset += _HEAD.size + length
        payload = content[offset - length : offset]
        if not length or _checksum(payload, run_id) != checksum:
            break
        entries.extend(_decode(payload))
    return entries


class Journal:
    """A journal being written."""

    def __init__(self, run: Path, number: int, run_id: str) -> None:
        self.number = number
        self.size = 0
        self._run_id = run_id
        self._file = journal_path(run, number).open("xb", buffering=0)
        sync_folder(run.parent)

    def append(self, entries: Entries) -> None:
        """Return once the entries are on the disk. After an OSError it may be called again."""
        payload = _encode(entries)
        rest = memoryview(_HEAD.pack(len(payload), _checksum(payload, self._run_id)) + payload)
        self._file.seek(self.size)
        while rest:
            rest = rest[self._file.write(rest) :]
        os.fsync(self._file.fileno())
        self.size = self._file.tell()

    def close(self) -> None:
        self._file.close()
