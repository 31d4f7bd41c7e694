"""Slow work, kept off the thread that draws the stop button."""

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from PySide6.QtCore import QObject, Signal

from acquisition.errors import InputError, RigError

_Job = tuple[Callable[[], Any], Callable[[Any], None]]


class Worker(QObject):
    """Does one job at a time. Of those asked for meanwhile, only the newest is done or shown."""

    _finished = Signal(object, object)

    def __init__(self, parent: QObject, failed: Callable[[str], None]) -> None:
        super().__init__(parent)
        self.busy = False
        self._failed = failed
        self._next: _Job | None = None
        self._finished.connect(self._deliver)

    def do(self, work: Callable[[], Any], done: Callable[[Any], None]) -> None:
        if self.busy:
            self._next = work, done
            return
        self.busy = True
        threading.Thread(target=self._run, args=(work, done), daemon=True).start()

    def _run(self, work: Callable[[], Any], done: Callable[[Any], None]) -> None:
        try:
            outcome = done, work()
        except (InputError, RigError) as error:
            outcome = self._failed, str(error)
        except Exception as error:  # the operator must not be left waiting for ever
            outcome = self._failed, f"the program failed: {error!r}"
        with suppress(RuntimeError):  # the window has gone
            self._finished.emit(*outcome)

    def _deliver(self, to: Callable[[Any], None], result: object) -> None:
        self.busy, waiting, self._next = False, self._next, None
        if waiting:
            self.do(*waiting)
        else:
            to(result)
