"""The controller's lines of text, plain or behind a Prologix adapter, and its clock."""

from collections import deque

from drivers.instron.codes import FAST, FAST_LINE_TIME, SIMULATED
from drivers.instron.settings import InstronSettings
from simulator.machine import Machine
from simulator.wire.clock import RealTime
from simulator.wire.device import Peer
from simulator.wire.instron.controller import Controller

_STALEST = 0.016  # s by which a fast reply may lag, since each step of the machine is dear
_TIMED = ("C1,", "C200", "C212", "C300", "Q210")  # these never lag
_LONGEST_LINE = 1000  # bytes


class InstronConsole:
    def __init__(
        self, machine: Machine, settings: InstronSettings, fast: bool, prologix: bool
    ) -> None:
        """`prologix` is what the line would have if the settings did not say."""
        self._machine, self._address = machine, str(settings.gpib_address)
        self._controller = Controller(machine, FAST if fast else SIMULATED)
        self._clock = None if fast else RealTime(machine)
        self._owed = 0.0  # samples
        self._partial: dict[Peer, bytes] = {}
        self._adapter: dict[str, str] | None = {} if settings.uses_prologix(prologix) else None
        self._unread: deque[str] = deque(maxlen=100)

    def receive(self, peer: Peer, data: bytes) -> None:
        *lines, rest = (self._partial.get(peer, b"") + data).split(b"\n")
        self._partial[peer] = rest[:_LONGEST_LINE]
        for line in lines:
            text = line.decode("ascii", "replace").strip()
            if self._adapter is not None and text.startswith("++"):
                self._adapt(peer, self._adapter, *text[2:].partition(" ")[::2])
                continue
            if not self._clock:
                self._owed += FAST_LINE_TIME * self._machine.sample_rate
            if text:
                self._pass_on(peer, text)

    def hang_up(self, peer: Peer) -> None:
        self._partial.pop(peer, None)

    def tick(self, now: float) -> None:
        if self._clock:
            self._controller.advance(self._clock.due(now))

    def _pass_on(self, peer: Peer, message: str) -> None:
        if self._adapter is not None and self._adapter.get("addr") != self._address:
            return
        if message.startswith(_TIMED) or self._owed > _STALEST * self._machine.sample_rate:
            due, self._owed = divmod(self._owed, 1)
            self._controller.advance(int(due))
        if (reply := self._controller.answer(message)) is None:
            return
        if self._adapter is None:
            peer.send(f"{reply}\r\n".encode())
        else:
            self._unread.append(reply)

    def _adapt(self, peer: Peer, adapter: dict[str, str], name: str, value: str) -> None:
        if name != "read":
            adapter[name] = value
        elif self._unread:
            # On the bus a message has no terminator, unless the adapter adds one.
            marked = (adapter.get("eot_enable"), adapter.get("eot_char")) == ("1", "10")
            peer.send(self._unread.popleft().encode() + b"\n" * marked)
