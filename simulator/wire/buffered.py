"""A controller with the buffered register map of docs/modbus-map.md."""

import math

import numpy as np

from drivers.frame import Action, Trip
from drivers.modbus import registers
from drivers.modbus.registers import ACTIONS, RING, Arming, Command, Feature, Identity, Mode, Status
from simulator.machine import Machine
from simulator.wire.clock import RealTime
from simulator.wire.device import Peer
from simulator.wire.modbus import Illegal, Refusal, window
from simulator.wire.player import SAMPLE_SLOTS, SET_POINT_SLOTS, Player
from simulator.wire.watchdog import Watchdog

_SPOILT = 0.35  # s of samples that an overflow costs
_GLANCE = 0.02  # s that pass, on a fast frame that is not following, when its status is read


class BufferedBank:
    def __init__(self, machine: Machine, fast: bool) -> None:
        self._machine, self._fast = machine, fast
        self._player, self._watchdog = Player(machine), Watchdog(fast)
        self._token = self._arming = self._collected = 0
        self._clock = RealTime(machine)
        self._glance = math.ceil(_GLANCE * machine.sample_rate)
        identity = Identity(
            registers.MAGIC,
            registers.VERSION,
            Feature.SIMULATED | (Feature.FAST if fast else 0),
            machine.profile.capacity,
            machine.sample_rate,
            SET_POINT_SLOTS,
            SAMPLE_SLOTS,
            f"simulated {machine.profile.name}".encode(),
        )
        self._inputs = {
            Identity.ADDRESS: memoryview(identity.pack()),
            RING: self._player.samples.view(np.uint8).data,
        }
        self._holding = {
            Command.ADDRESS: memoryview(bytearray(Command.LAYOUT.size)),
            Arming.ADDRESS: memoryview(bytearray(Arming.LAYOUT.size)),
            RING: self._player.set_points.view(np.uint8).data,
        }

    def read_inputs(self, address: int, count: int) -> bytes:
        if 0 <= address - Status.ADDRESS < Status.registers():
            if self._fast and not self._machine.following:
                self._play_fast(self._glance)
            self._inputs[Status.ADDRESS] = memoryview(self._status().pack())
        return bytes(window(self._inputs, address, count))

    def read_holding(self, address: int, count: int) -> bytes:
        return bytes(window(self._holding, address, count))

    def write(self, peer: Peer, address: int, data: bytes) -> None:
        target = window(self._holding, address, len(data) // 2)
        if (address, len(data)) == (Command.ADDRESS, Command.LAYOUT.size):
            self._obey(peer, Command.unpack(data))
        elif (address, len(data)) == (Arming.ADDRESS, Arming.LAYOUT.size):
            self._arm(peer, Arming.unpack(data))
        elif address < RING:  # part of a block
            raise Refusal(Illegal.ADDRESS)
        target[:] = data

    def hang_up(self, peer: Peer) -> None:
        self._watchdog.hang_up(peer)

    def tick(self, now: float) -> None:
        machine = self._machine
        if not self._fast:
            self._player.play(min(self._clock.due(now), SAMPLE_SLOTS))
        self._watchdog.tick(now)
        if not self._watchdog.alive:
            if machine.following:
                machine.stop(Action.UNLOAD, Trip.WATCHDOG)
            if self._fast and not machine.at_rest:  # no host is left to drive the clock
                self._play_fast(self._glance)

    def overflow(self) -> None:
        """Overwrite the next samples before the host can collect them."""
        self._player.to_spoil = math.ceil(_SPOILT * self._machine.sample_rate)

    def starve(self) -> None:
        """Run out of set points."""
        self._machine.stop(Action.UNLOAD, Trip.UNDERRUN)

    def _arm(self, peer: Peer, arming: Arming) -> None:
        taken = self._watchdog.alive and arming.token != self._token
        if taken or arming.arming != (self._arming + 1) % 2**32:
            return
        if not _sound(arming):
            raise Refusal(Illegal.VALUE)
        self._token, self._arming = arming.token, arming.arming
        self._collected = self._machine.samples
        self._watchdog.start(peer, arming.watchdog)
        self._player.arm(arming.protection())

    def _obey(self, peer: Peer, command: Command) -> None:
        if not self._token or (command.token, command.arming) != (self._token, self._arming):
            return
        player = self._player
        if command.stop not in (0, *ACTIONS) or command.written > player.applied + SET_POINT_SLOTS:
            raise Refusal(Illegal.VALUE)
        self._watchdog.hear(peer, command.heartbeat)
        player.written = max(player.written, command.written)
        self._collected = max(self._collected, command.collected)
        if command.stop:
            self._machine.stop(ACTIONS[command.stop])
        if command.release:
            self._watchdog.alive = False
        elif self._fast:
            self._play_fast(player.backlog)

    def _play_fast(self, count: int) -> None:
        """No sample is overwritten that a living host has yet to collect."""
        room = self._collected + SAMPLE_SLOTS - self._machine.samples
        self._player.play(max(min(count, room), 0) if self._watchdog.alive else count)

    def _status(self) -> Status:
        machine, player = self._machine, self._player
        stopped = Mode.AT_REST if machine.at_rest else Mode.UNLOADING
        return Status(
            mode=Mode.FOLLOWING if machine.following else stopped,
            trip=registers.TRIP_CODES[machine.trip] if machine.trip else 0,
            owned=self._watchdog.alive,
            token=self._token,
            arming=self._arming,
            produced=machine.samples,
            armed_at=player.armed_at,
            followed_to=player.followed_to,
            applied=player.applied,
            armed_force=player.armed_force,
            set_point=machine.set_point,
        )


def _sound(arming: Arming) -> bool:
    """Every comparison fails on a NaN."""
    try:
        protection = arming.protection()
    except KeyError:
        return False
    rule = protection.break_rule
    return (
        all(0 < value < math.inf for value in (arming.token, arming.watchdog, arming.unload_rate))
        and all(value >= 0 for value in (rule.floor, rule.time, rule.ratio))
        and arming.force_min < arming.force_max
        and arming.travel_min < arming.travel_max
    )
