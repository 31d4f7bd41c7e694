"""Seeded faults for an emulator. See docs/faults.md."""

import math
import random
import re
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from acquisition.errors import InputError
from drivers.frame import Trip
from simulator.machine import Machine
from simulator.servo import Cell
from simulator.wire.device import Device, Peer

OF_REPLIES = ("drop", "delay", "split", "corrupt", "duplicate")
DELAY = 0.3  # s; twice the usual Modbus timeout
OUTAGES = {"blink": 0.2, "disconnect": math.inf}  # s
_SPLIT_GAP = 0.005  # s
_SPELLING = re.compile(r"([a-z-]+)(?::(\d*\.?\d+))?(?:@(\d{1,12}))?")


@dataclass(frozen=True)
class Fault:
    name: str
    chance: float
    """For each reply."""
    cycle: int
    """From which it acts, as the specimen counts."""

    @classmethod
    def parse(cls, text: str) -> "Fault":
        found = _SPELLING.fullmatch(text.strip().lower())
        if not found or float(found[2] or 0) > 1:
            raise InputError(f"--fault {text!r}: write NAME[:CHANCE][@CYCLE], such as drop:0.01@50")
        return cls(found[1], float(found[2] or 0.01), int(found[3] or 0))


class Saboteur:
    """Stands between a device and its hosts."""

    def __init__(
        self,
        device: Device,
        machine: Machine,
        faults: Sequence[Fault],
        seed: int,
        own: Mapping[str, Callable[[], None]],
    ) -> None:
        """`own` are the faults that only this route has."""
        self._device, self._machine, self.random = device, machine, random.Random(seed)
        self._events: dict[str, Callable[[], None]] = {
            **{name: partial(self._cut, length) for name, length in OUTAGES.items()},
            "pressure": partial(machine.lose_oil, Trip.PRESSURE),
            "emergency-stop": partial(machine.lose_oil, Trip.EMERGENCY_STOP),
            **{f"cell-{c.name.lower()}": partial(machine.fail_cell, c) for c in Cell if c},
            **own,
        }
        for fault in faults:
            if fault.name not in (known := (*OF_REPLIES, *self._events)):
                raise InputError(f"this frame has no fault {fault.name!r}; use {', '.join(known)}")
        self._of_replies = [fault for fault in faults if fault.name in OF_REPLIES]
        self._to_come = [fault for fault in faults if fault.name not in OF_REPLIES]
        self._lines: dict[Peer, _Line] = {}
        self.now, self._back_at = 0.0, -math.inf

    @property
    def dark(self) -> bool:
        return self.now < self._back_at

    def strikes(self, name: str) -> bool:
        active = (f for f in self._of_replies if f.name == name and f.cycle <= self._machine.cycles)
        return any(self.random.random() < fault.chance for fault in active)

    def receive(self, peer: Peer, data: bytes) -> None:
        if not self.dark:
            self._device.receive(self._lines.setdefault(peer, _Line(peer, self)), data)
            self._trigger()

    def hang_up(self, peer: Peer) -> None:
        if line := self._lines.pop(peer, None):
            self._device.hang_up(line)

    def tick(self, now: float) -> None:
        self.now = now
        self._device.tick(now)
        self._trigger()
        for line in self._lines.values():
            line.flush()

    def _trigger(self) -> None:
        for fault in [fault for fault in self._to_come if fault.cycle <= self._machine.cycles]:
            self._to_come.remove(fault)
            self._events[fault.name]()

    def _cut(self, length: float) -> None:
        self._back_at = self.now + length
        for peer in self._lines:
            peer.cut()


class _Line:
    """Replies keep their order, as they do on a wire."""

    def __init__(self, peer: Peer, saboteur: Saboteur) -> None:
        self._peer, self._saboteur = peer, saboteur
        self._held: deque[tuple[float, bytes]] = deque()

    def send(self, data: bytes) -> None:
        saboteur = self._saboteur
        if not data or saboteur.dark or saboteur.strikes("drop"):
            return
        if saboteur.strikes("corrupt"):
            bit = saboteur.random.randrange(8 * len(data))
            data = (int.from_bytes(data) ^ 1 << bit).to_bytes(len(data))
        due = saboteur.now + DELAY * saboteur.strikes("delay")
        if saboteur.strikes("duplicate"):
            data *= 2
        if saboteur.strikes("split"):
            cut = saboteur.random.randrange(len(data))
            self._held.append((due, data[:cut]))
            due, data = due + _SPLIT_GAP, data[cut:]
        self._held.append((due, data))
        self.flush()

    def flush(self) -> None:
        while self._held and self._held[0][0] <= self._saboteur.now:
            self._peer.send(self._held.popleft()[1])

    def cut(self) -> None:
        self._peer.cut()
