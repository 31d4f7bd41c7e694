"""Moving journals into the HDF5 file. That file is only ever replaced whole, never edited."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import h5py
from filelock import FileLock, Timeout

from acquisition.runlog import layout
from acquisition.runlog.entries import Entries, Event
from acquisition.runlog.journal import journals_of, read_journal, sync_folder


class RunLock:
    """Held by whoever may write a run. The system frees it when its holder dies."""

    def __init__(self, run: Path) -> None:
        self._path = run.with_name(f"{run.name}.lock")
        self._lock = FileLock(self._path, thread_local=False)

    def acquire(self, patience: float) -> bool:
        try:
            self._lock.acquire(timeout=patience)
        except Timeout:
            return False
        return True

    def release(self) -> None:
        self._lock.release()
        # A run that is still there may be wanted by a second holder at this very moment, and
        # filelock tries again when it finds that the file it locked has lost its name.
        with suppress(OSError, Timeout), FileLock(self._path, timeout=0):
            self._path.unlink()
        if os.name == "nt":  # which deletes no open file, and for that reason does so safely
            with suppress(OSError):
                self._path.unlink()


@contextmanager
def replacing(run: Path, *, fresh: bool = False) -> Iterator[h5py.File]:
    """Edit a copy that then takes the run's place in one step. The caller holds the lock."""
    draft = run.with_name(f"{run.name}.draft")
    try:
        if not fresh:
            shutil.copyfile(run, draft)
        with h5py.File(draft, "w" if fresh else "r+") as file:
            yield file
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        draft.replace(run)
        sync_folder(run.parent)
    finally:
        draft.unlink(missing_ok=True)


def fold(run: Path, last: int, *, abandoned: bool = False) -> None:
    """Fold in the journals up to number `last`; `abandoned` if their writer has gone."""
    journals = {number: path for number, path in journals_of(run).items() if number <= last}
    with replacing(run) as file:
        folded = file.attrs["journals_folded"]
        for number, path in journals.items():
            # A crash between replacing the run and deleting a journal leaves one that is in.
            if number > folded:
                layout.append(file, read_journal(path.read_bytes(), file.attrs["id"]))
        if abandoned and last > folded and layout.read_ending(file) == layout.UNFINISHED:
            tally, ending = layout.read_tally(file), layout.UNFINISHED
            event = Event(ending.outcome, ending.reason, tally.cycles, tally.time)
            layout.append(file, Entries(events=[event]))
        file.attrs["journals_folded"] = max(last, folded)
    for path in journals.values():
        path.unlink()


def recover(run: Path) -> bool:
    """Fold in what a dead writer left. False if the writer is alive, when nothing is touched."""
    lock = RunLock(run)
    # Where nothing can be written (a full disk, a read-only share) the journals are read as is.
    with suppress(OSError):
        if not journals_of(run):
            return True
        if not lock.acquire(patience=0):
            return False
        try:
            if journals := journals_of(run):
                fold(run, max(journals), abandoned=True)
        finally:
            lock.release()
    return True
