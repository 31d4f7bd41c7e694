"""The console's end of the channel."""

import json
import socket
import threading
from contextlib import suppress
from typing import Any, Self

from rig.live.address import HOST, Address


class Attachment:
    """A thread keeps reading, so that whoever asks gets the newest status and never a queue."""

    def __init__(self, line: socket.socket) -> None:
        self._line = line
        self._status: dict[str, Any] | None = None
        self._guard = threading.Lock()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    @classmethod
    def to(cls, run_id: str) -> Self | None:
        """None unless this user is running that test on this computer."""
        if not (address := Address.of(run_id)):
            return None
        try:
            line = socket.create_connection((HOST, address.port), timeout=1)
        except OSError:
            return None
        line.settimeout(None)
        attachment = cls(line)
        attachment.send(secret=address.secret)
        return attachment

    @property
    def alive(self) -> bool:
        return self._reader.is_alive()

    def take(self) -> dict[str, Any] | None:
        """The newest status, with all the events since the last one taken."""
        with self._guard:
            status, self._status = self._status, None
        return status

    def send(self, **message: str) -> bool:
        try:
            self._line.sendall(json.dumps(message).encode() + b"\n")
        except OSError:
            return False
        return self.alive

    def close(self) -> None:
        with suppress(OSError):
            self._line.shutdown(socket.SHUT_RDWR)
        self._reader.join()
        self._line.close()

    def _read(self) -> None:
        with suppress(OSError, ValueError), self._line.makefile("rb") as lines:
            for status in map(json.loads, lines):
                with self._guard:
                    if skipped := self._status:
                        status["events"] = skipped["events"] + status["events"]
                        status["trends"] = status["trends"] or skipped["trends"]
                    self._status = status
