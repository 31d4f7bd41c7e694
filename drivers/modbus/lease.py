"""One host at a time: taking control of a buffered frame, keeping it and giving it back."""

import secrets
import time
from dataclasses import replace

from drivers.frame import LinkError, Protection
from drivers.modbus.link import Link
from drivers.modbus.registers import Arming, Command, Status

_GRACE = 0.5  # s to wait, beyond the watchdog, for the frame to give up on a dead host
_PAUSE = 0.02  # s


def read_status(link: Link) -> Status:
    return Status.unpack(link.read_inputs(Status.ADDRESS, Status.registers()))


class Lease:
    """A random token marks this host's writes, and a heartbeat keeps its claim alive."""

    def __init__(self, link: Link, watchdog: float) -> None:
        self._link, self._watchdog = link, watchdog
        self._command = Command(1 + secrets.randbelow(2**32 - 1), 0, 0, 0, 0, 0, 0)
        self._renewed = 0.0

    def take(self, protection: Protection) -> Status:
        """Arm the frame. Nothing is written while another host is alive."""
        link, token = self._link, self._command.token
        deadline = time.monotonic() + self._watchdog + _GRACE
        while (status := read_status(link)).owned and status.token != token:
            if time.monotonic() > deadline:
                raise LinkError(f"{link.name}: another host is in control of the frame")
            time.sleep(_PAUSE)
        arming = (status.arming + 1) % 2**32
        self._renewed = time.monotonic()
        link.write(Arming.ADDRESS, Arming.of(token, arming, self._watchdog, protection).pack())
        while (status := read_status(link)).arming != arming:  # a PLC acts on its next scan
            if time.monotonic() > self._renewed + _GRACE:
                raise LinkError(f"{link.name}: the controller did not arm")
        self._command = Command(token, arming, 0, 0, 0, 0, status.armed_at)
        return self._still_ours(status)

    @property
    def due(self) -> bool:
        return time.monotonic() - self._renewed > self._watchdog / 4

    def renew(self, **changes: int) -> Status:
        """Write the command block with these changes and a new heartbeat, and see what follows."""
        heartbeat = (self._command.heartbeat + 1) % 2**16
        self._command = replace(self._command, heartbeat=heartbeat, **changes)
        self._renewed = time.monotonic()
        self._link.write(Command.ADDRESS, self._command.pack())
        return self._still_ours(read_status(self._link))

    def _still_ours(self, status: Status) -> Status:
        if (status.token, status.arming) != (self._command.token, self._command.arming):
            raise LinkError(
                f"{self._link.name}: another host has taken the frame, or the controller restarted"
            )
        return status
