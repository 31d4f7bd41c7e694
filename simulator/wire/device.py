"""What an emulated instrument is, whatever carries its bytes."""

from typing import Protocol


class Peer(Protocol):
    """One host's line to a device."""

    def send(self, data: bytes) -> None: ...

    def cut(self) -> None:
        """Drop the connection, if the line has one."""


class Device(Protocol):
    def receive(self, peer: Peer, data: bytes) -> None:
        """Take bytes, cut anywhere. Replies may be sent now or on a later tick."""

    def hang_up(self, peer: Peer) -> None:
        """The peer has gone."""

    def tick(self, now: float) -> None:
        """Let time pass. It is called every few ms, and `now` is a monotonic clock in s."""
