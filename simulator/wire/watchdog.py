"""Whether the host that armed a frame is still alive."""

from simulator.wire.device import Peer

_FAST_PATIENCE = 30.0  # s


class Watchdog:
    """A clock that waits for the host also forgives its pauses, as long as it stays connected."""

    def __init__(self, fast: bool) -> None:
        self.alive = False
        self._fast = fast
        self._time = 0.0
        self._heartbeat = 0
        self._heard: float | None = None  # None until the next tick says what time it is
        self._peers: set[Peer] = set()

    def start(self, peer: Peer, time: float) -> None:
        self.alive, self._time, self._heartbeat, self._heard = True, time, 0, None
        self._peers = {peer}

    def hear(self, peer: Peer, heartbeat: int) -> None:
        self._peers.add(peer)
        if heartbeat != self._heartbeat:
            self.alive, self._heartbeat, self._heard = True, heartbeat, None

    def hang_up(self, peer: Peer) -> None:
        if self._fast and peer in self._peers:
            self._heard = None  # time enough to connect again
        self._peers.discard(peer)

    def tick(self, now: float) -> None:
        if self._heard is None:
            self._heard = now
        if now - self._heard > (_FAST_PATIENCE if self._fast and self._peers else self._time):
            self.alive = False
