"""Lines of text to and from the controller, plain or through a Prologix GPIB adapter."""

import math
import socket
import time
from contextlib import suppress

import serial

from drivers.endpoint import is_tcp
from drivers.frame import LinkError
from drivers.instron.codes import FAST_LINE_TIME
from drivers.instron.settings import InstronSettings
from drivers.serial_port import open_port

_CALL = "++read eoi\n"
_GLANCE = 0.005  # s; the longest that one read waits
_LONGEST_REPLY = 200  # bytes


class Line:
    """It keeps the frame's time too, which for a fast emulator is a count of the lines sent."""

    def __init__(self, url: str, settings: InstronSettings) -> None:
        self.url, self._settings = url, settings
        self.fast = False
        self._prologix = settings.uses_prologix(serial=not is_tcp(url))
        self._port: serial.Serial | None = None
        self._called = 0
        self._epoch, self._sent, self._partial = time.monotonic(), 0, b""

    @property
    def now(self) -> float:
        return self._sent * FAST_LINE_TIME if self.fast else time.monotonic() - self._epoch

    def sleep_until(self, moment: float) -> None:
        if (wait := moment - self.now) <= 0:
            return
        if self.fast:
            with suppress(LinkError):  # the next query finds out
                self.send(*[""] * math.ceil(wait / FAST_LINE_TIME))
        else:
            time.sleep(wait)

    def open(self) -> serial.Serial:
        if self._port:
            return self._port
        self._port = port = open_port(self.url, self._settings, _GLANCE)
        if is_tcp(self.url):
            # Otherwise whatever follows a write waits for TCP to acknowledge it.
            connection = socket.socket(fileno=port.fileno())
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            connection.detach()
        if self._prologix:
            self._write(
                f"++mode 1\n++addr {self._settings.gpib_address}\n++auto 0\n++eoi 1\n++eos 3\n"
                "++eot_enable 1\n++eot_char 10\n"
                f"++read_tmo_ms {round(self._settings.timeout * 1000)}\n"
            )
        return port

    def close(self) -> None:
        port, self._port = self._port, None
        if port:
            with suppress(OSError):
                port.close()

    def send(self, *messages: str) -> None:
        """All in one piece, so that a host that dies cannot leave a wrapper open."""
        self._sent, self._called = self._sent + len(messages), 0
        end = "\n" if self._prologix else "\r\n"
        self._write(end.join(messages) + end)

    def send_ahead(self, *queries: str) -> None:
        """Queries with the calls for their replies. On a real bus one would cut the other off."""
        self._sent, self._called = self._sent + len(queries), len(queries)
        end = f"\n{_CALL}" if self._prologix else "\r\n"
        self._write(end.join(queries) + end)

    def listen(self) -> None:
        """Call for the next line, which on the bus comes only when it is asked for."""
        self._partial = b""
        if self._called:
            self._called -= 1
        elif self._prologix:
            self._write(_CALL)

    def glance(self) -> str | None:
        """The line that was called for, if all of it has come."""
        try:
            self._partial += self.open().read_until(b"\n", _LONGEST_REPLY)
        except OSError as error:
            raise self._broken(error) from None
        if not self._partial.endswith(b"\n"):
            return None
        text, self._partial = self._partial.strip(), b""
        return text.decode("ascii", "replace") or None

    def _write(self, text: str) -> None:
        try:
            self.open().write(text.encode("ascii"))
        except OSError as error:
            raise self._broken(error) from None

    def _broken(self, error: OSError) -> LinkError:
        self.close()
        return LinkError(f"{self.url}: the link is broken: {error}")
