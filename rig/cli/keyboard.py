"""Pausing a test from its terminal."""

import os
import sys
import threading
from contextlib import suppress

from rig.running.states import Remote


class Keyboard:
    def __init__(self, remote: Remote) -> None:
        self._remote = remote
        self._listening = False

    def listen(self) -> None:
        """Begin once the test has, since until then a question may be waiting for its answer."""
        if not self._listening:
            self._listening = True
            if _in_foreground():
                with suppress(OSError):  # a closed pipe is no reason to end a test
                    print("p and Enter pauses or goes on; Ctrl-C stops.", file=sys.stderr)
                threading.Thread(target=self._read, daemon=True).start()

    def _read(self) -> None:
        # Not through sys.stdin, whose lock a waiting thread would hold against the program's exit.
        while line := os.read(sys.stdin.fileno(), 256):
            if line.strip().lower() == b"p":
                (self._remote.proceed if self._remote.paused else self._remote.pause)()


def _in_foreground() -> bool:
    """A background job that read its terminal would be suspended, with the frame still loaded."""
    try:
        terminal = sys.stdin.fileno()
        return os.isatty(terminal) and (
            os.name != "posix" or os.tcgetpgrp(terminal) == os.getpgrp()
        )
    except (OSError, ValueError, AttributeError):
        return False
