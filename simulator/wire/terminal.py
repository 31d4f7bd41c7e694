"""A pseudo-terminal: a serial port for a host to open. Windows has none."""

import os
from contextlib import suppress

from acquisition.errors import InputError

_MOST_WAITING = 1 << 20  # bytes; beyond it a host is not reading, and they are lost as on a wire


class Terminal:
    def __init__(self) -> None:
        if not hasattr(os, "openpty"):
            raise InputError("this system has no pseudo-terminals; use --listen")
        import tty

        # Our copy of the host's end keeps the terminal alive while no host has it open.
        self.descriptor, self._host_end = os.openpty()
        self.name = os.ttyname(self._host_end)
        self._waiting = bytearray()
        tty.setraw(self._host_end)
        os.set_blocking(self.descriptor, False)

    def read(self) -> bytes:
        with suppress(OSError):
            return os.read(self.descriptor, 4096)
        return b""

    def send(self, data: bytes) -> None:
        if len(self._waiting) < _MOST_WAITING:
            self._waiting += data
        self.flush()

    @property
    def waiting(self) -> int:
        return len(self._waiting)

    def flush(self) -> None:
        with suppress(OSError):
            while self._waiting:
                del self._waiting[: os.write(self.descriptor, self._waiting)]

    def cut(self) -> None:
        """A serial line has no connection to lose."""

    def close(self) -> None:
        os.close(self.descriptor)
        os.close(self._host_end)
