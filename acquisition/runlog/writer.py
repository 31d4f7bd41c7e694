"""Writing a run. The disk is touched only by background threads, so it never delays a frame."""

import errno
import math
import shutil
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self

import h5py

from acquisition.errors import InputError, RigError
from acquisition.runlog import layout
from acquisition.runlog.entries import Entries
from acquisition.runlog.folding import RunLock, fold, replacing
from acquisition.runlog.journal import Journal, journals_of

SYNC_INTERVAL = 0.25  # s; a power cut loses this, and the time that the disk takes
STALL_LIMIT = 5.0  # s
RESERVE = 8_000_000  # bytes; a test stops while there is still room to log its end
JOURNAL_SIZE = 8_000_000  # bytes; it bounds the time and memory of a recovery or a live read


def refuse_existing(path: Path) -> None:
    """Raise an InputError unless a new run can be written at `path`."""
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist")
    for taken in (path, *journals_of(path).values()):
        if taken.exists() or taken.is_symlink():
            raise InputError(f"{taken}: already exists, and a run is never overwritten")


@contextmanager
def _taken(path: Path, patience: float) -> Iterator[RunLock]:
    """The run's lock, which stays held unless the block fails."""
    lock = RunLock(path)
    try:
        if not lock.acquire(patience):
            raise InputError(f"{path}: another program is writing this run")
        try:
            yield lock
        except BaseException:
            lock.release()
            raise
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


class RunWriter:
    """The one writer of a run. Until it is given an ending, the run's outcome is interrupted."""

    def __init__(self, path: Path, lock: RunLock) -> None:
        self.path = path
        self._lock = lock
        with h5py.File(path) as file:
            self._id, folded = str(file.attrs["id"]), int(file.attrs["journals_folded"])
        self._journal = Journal(path, max((folded, *journals_of(path))) + 1, self._id)
        self._waiting = Entries(ending=layout.UNFINISHED)
        self._unwritten = Entries()
        self._guard = threading.Lock()
        self._closing = threading.Event()
        self._error: OSError | None = None
        self._writing_since = math.inf
        self._folder: threading.Thread | None = None
        self._thread = threading.Thread(target=self._keep_writing, daemon=True)
        self._thread.start()

    @classmethod
    def create(cls, path: Path, setup: Mapping[str, Any], *, simulated: bool) -> Self:
        refuse_existing(path)
        with _taken(path, patience=0) as lock:
            refuse_existing(path)
            with replacing(path, fresh=True) as file:
                layout.create(file, setup, simulated)
            return cls(path, lock)

    @classmethod
    def reopen(cls, path: Path, checkpoint: dict[str, Any]) -> Self:
        """Go on with a run, which must still stand at this checkpoint."""
        with _taken(path, patience=2) as lock:  # a reader may be recovering it
            if journals := journals_of(path):
                fold(path, max(journals), abandoned=True)
            with h5py.File(path) as file:
                if layout.read_checkpoint(file) != checkpoint:
                    raise InputError(f"{path}: another program has gone on with this run")
            return cls(path, lock)

    def add(self, entries: Entries) -> None:
        """Hand entries over, without waiting. They must not be changed afterwards."""
        with self._guard:
            self._waiting.extend(entries)

    def problem(self) -> str | None:
        """Why the log cannot be trusted to take more, if so."""
        if self._error:
            return f"the log cannot be written: {self._error.strerror}"
        if time.monotonic() - self._writing_since > STALL_LIMIT:
            return f"the disk has taken nothing for {STALL_LIMIT:g} s"
        return None

    def close(self) -> None:
        """Write what is left and fold it in."""
        self._closing.set()
        self._thread.join()
        try:
            if self._folder:
                self._folder.join()
            self._journal.close()
            self._fold(self._journal.number)
        finally:
            self._lock.release()
        if self._unwritten:
            raise RigError(f"{self.path}: the end of the run is missing; {self.problem()}")

    def _keep_writing(self) -> None:
        self._write()
        while not self._closing.wait(SYNC_INTERVAL):
            self._write()
        self._write()

    def _write(self) -> None:
        with self._guard:
            waiting, self._waiting = self._waiting, Entries()
        self._unwritten.extend(waiting)
        # Timed from here, so that a host that was itself held up does not blame the disk.
        self._writing_since = time.monotonic()
        try:
            if self._unwritten:
                self._journal.append(self._unwritten)
                self._unwritten = Entries()
            if (free := shutil.disk_usage(self.path.parent).free) < RESERVE:
                raise OSError(errno.ENOSPC, "the disk is nearly full")
            if self._journal.size > JOURNAL_SIZE and not (self._folder and self._folder.is_alive()):
                full = self._journal
                self._journal = Journal(self.path, full.number + 1, self._id)
                full.close()
                # Folding copies the run, which must not be what fills the disk.
                if free > self.path.stat().st_size + full.size + 2 * RESERVE:
                    self._folder = threading.Thread(
                        target=self._fold, args=(full.number,), daemon=True
                    )
                    self._folder.start()
        except OSError as error:
            self._error = error
        self._writing_since = math.inf

    def _fold(self, last: int) -> None:
        # A journal that cannot be folded now loses nothing: readers see it, and try again.
        with suppress(OSError):
            fold(self.path, last)
