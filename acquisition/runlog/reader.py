"""Reading a run, whether it is finished, crashed or still being written."""

import sys
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import h5py
import numpy as np

from acquisition.arrays import Records
from acquisition.cycles import COLUMNS, blank_rows
from acquisition.errors import InputError
from acquisition.runlog import layout
from acquisition.runlog.entries import Entries, Event, Outcome
from acquisition.runlog.folding import recover
from acquisition.runlog.journal import journals_of, read_journal
from acquisition.runlog.overview import Overview
from acquisition.runlog.summary import Summary, Tally
from acquisition.samples import Samples

_CHUNK = 262_144  # rows


def _open(path: Path) -> h5py.File:
    if not path.is_file():
        raise InputError(
            f"{path}: {'is a folder, not a run' if path.is_dir() else 'there is no such file'}"
        )
    try:
        file = h5py.File(path)
    except OSError:
        raise InputError(
            f"{path}: not a run file, or a damaged one: it is not whole HDF5"
        ) from None
    kind, version = str(file.attrs.get("format")), file.attrs.get("format_version")
    if kind == layout.FORMAT and version == layout.FORMAT_VERSION and layout.is_whole(file):
        return file
    file.close()
    if kind != layout.FORMAT:
        raise InputError(f"{path}: an HDF5 file, but not a fatigue-rig run")
    if version == layout.FORMAT_VERSION:
        raise InputError(f"{path}: a damaged run: some of its datasets are missing")
    raise InputError(f"{path}: run format {version} needs a later release of fatigue-rig")


class Run:
    """A run as it stood when it was opened. Opening one recovers it from a crash.

    Use it in a `with` block. `setup` holds the test, material, program and frame as plain data.
    """

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        _open(self.path).close()
        self._running = not recover(self.path)
        # Journals first: one that is gone by now is in the file that is opened next.
        journals = {}
        for number, journal in journals_of(self.path).items():
            with suppress(FileNotFoundError):
                journals[number] = journal.read_bytes()
        self._file = _open(self.path)
        self._stored = len(self._file["cycles/number"])
        self.id = str(self._file.attrs["id"])
        self._recent = Entries()
        for number, content in journals.items():
            if number > self._file.attrs["journals_folded"]:
                self._recent.extend(read_journal(content, self._file.attrs["id"]))
        self._recent_rows = self._recent.cycles()
        self._recent_waveforms = dict(self._recent.waveforms)
        self._stored_waveforms = layout.read_waveform_index(self._file)
        self.setup: dict[str, Any] = layout.read_setup(self._file)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._file.close()

    def summary(self) -> Summary:
        tally = self._tally()
        ending = self._recent.ending or layout.read_ending(self._file)
        running = self._running and ending == layout.UNFINISHED
        cycles_per_pass = self.setup.get("prediction", {}).get("cycles_per_pass")
        return Summary(
            specimen=self.setup.get("test", {}).get("specimen", {}).get("id"),
            outcome=Outcome.UNKNOWN if running else ending.outcome,
            reason="the test is still running" if running else ending.reason,
            cycles=tally.cycles,
            life_cycles=ending.life,
            life_passes=ending.life / cycles_per_pass if ending.life and cycles_per_pass else None,
            simulated=bool(self._file.attrs["simulated"]),
            peak_error_percent=tally.peak_error_percent(),
            unverified_cycles=tally.unverified,
            count_uncertain=any(event.kind == "uncertain" for event in self.events()),
            duration_s=tally.time,
            running=running,
        )

    def iter_cycles(self) -> Iterator[Records]:
        """Every row of `/cycles`, in structured arrays of a bounded size."""
        for start in range(0, self._stored, _CHUNK):
            yield self._rows(start, min(start + _CHUNK, self._stored))
        if len(self._recent_rows):
            yield self._recent_rows

    def cycles(self, first: int = 0, last: int = sys.maxsize) -> Records:
        """The rows of `/cycles`, all or between two cycle numbers, in one structured array."""
        numbers, recent = self._file["cycles/number"], self._recent_rows
        stored = self._rows(bisect_left(numbers, first), bisect_right(numbers, last))
        return np.concatenate(
            (stored, recent[(first <= recent["number"]) & (recent["number"] <= last)])
        )

    def overview(self) -> Overview:
        """The trends of the whole run, at a cost that does not depend on its length."""
        return self._tally().overview

    def events(self) -> list[Event]:
        return layout.read_events(self._file) + self._recent.events

    def waveform_cycles(self) -> list[int]:
        """The numbers of the cycles whose samples were kept."""
        return sorted(self._stored_waveforms.keys() | self._recent_waveforms.keys())

    def waveform(self, cycle: int) -> Samples:
        if cycle in self._recent_waveforms:
            return self._recent_waveforms[cycle]
        if cycle not in self._stored_waveforms:
            raise InputError(f"{self.path}: the waveform of cycle {cycle} was not kept")
        return layout.read_waveform(self._file, self._stored_waveforms[cycle])

    def _tally(self) -> Tally:
        tally = layout.read_tally(self._file)
        tally.add(self._recent_rows)
        return tally

    def _rows(self, start: int, end: int) -> Records:
        rows = blank_rows(max(end - start, 0))
        for name in COLUMNS:
            try:
                rows[name] = self._file["cycles"][name][start:end]
            except (OSError, ValueError):
                raise InputError(f"{self.path}: /cycles/{name} is damaged") from None
        return rows

    def _checkpoint(self) -> dict[str, Any]:
        return self._recent.checkpoint or layout.read_checkpoint(self._file)


def summarise(path: str | Path) -> Summary:
    """The summary of a run, as `rig info` prints it."""
    with Run(path) as run:
        return run.summary()
