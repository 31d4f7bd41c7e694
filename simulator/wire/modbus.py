"""A Modbus server for any bank of registers. Only this module knows pymodbus."""

import struct
from enum import IntEnum
from typing import Protocol

from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU

from drivers.modbus.link import (
    MOST_READ,
    MOST_WRITTEN,
    READ_HOLDING,
    READ_INPUTS,
    WRITE_MANY,
    WRITE_ONE,
)
from simulator.wire.device import Peer

_LONGEST = 260  # bytes in a Modbus TCP frame


class Illegal(IntEnum):
    FUNCTION = 1
    ADDRESS = 2
    VALUE = 3


class Refusal(Exception):
    """To be answered with a Modbus exception."""

    def __init__(self, code: Illegal) -> None:
        self.code = code


class Bank(Protocol):
    """Registers, as the bytes that they are on the wire. A request may raise a Refusal."""

    def read_inputs(self, address: int, count: int) -> bytes: ...

    def read_holding(self, address: int, count: int) -> bytes: ...

    def write(self, peer: Peer, address: int, data: bytes) -> None: ...

    def hang_up(self, peer: Peer) -> None: ...

    def tick(self, now: float) -> None: ...


def window(areas: dict[int, memoryview], address: int, count: int) -> memoryview:
    """Registers that lie within one of these areas, each given by its first address."""
    for start, area in areas.items():
        if 0 <= (offset := 2 * (address - start)) <= len(area) - 2 * count:
            return area[offset : offset + 2 * count]
    raise Refusal(Illegal.ADDRESS)


class ModbusDevice:
    def __init__(self, bank: Bank, unit: int, serial: bool = False) -> None:
        self._bank, self._unit = bank, unit
        self._framer = (FramerRTU if serial else FramerSocket)(DecodePDU(is_server=True))
        self._unread: dict[Peer, bytes] = {}

    def receive(self, peer: Peer, data: bytes) -> None:
        data = self._unread.get(peer, b"") + data
        while True:
            used, unit, transaction, request = self._framer.decode(data)
            if not used:
                break
            data = data[used:]
            if request and unit == self._unit:
                peer.send(self._framer.encode(self._answer(peer, request), unit, transaction))
        self._unread[peer] = data if len(data) < _LONGEST else b""

    def hang_up(self, peer: Peer) -> None:
        self._unread.pop(peer, None)
        self._bank.hang_up(peer)

    def tick(self, now: float) -> None:
        self._bank.tick(now)

    def _answer(self, peer: Peer, request: bytes) -> bytes:
        try:
            return request[:1] + self._execute(peer, request[0], request[1:])
        except Refusal as refusal:
            return bytes((request[0] | 0x80, refusal.code))

    def _execute(self, peer: Peer, function: int, body: bytes) -> bytes:
        if function not in (READ_HOLDING, READ_INPUTS, WRITE_ONE, WRITE_MANY):
            raise Refusal(Illegal.FUNCTION)
        if len(body) < 4:
            raise Refusal(Illegal.VALUE)
        address, count = struct.unpack_from(">HH", body)
        if function == WRITE_ONE:
            self._bank.write(peer, address, body[2:4])
            return body[:4]
        if function == WRITE_MANY:
            if not (0 < count <= MOST_WRITTEN and len(body) - 5 == 2 * count == body[4]):
                raise Refusal(Illegal.VALUE)
            self._bank.write(peer, address, body[5:])
            return body[:4]
        if not 0 < count <= MOST_READ or len(body) != 4:
            raise Refusal(Illegal.VALUE)
        read = self._bank.read_inputs if function == READ_INPUTS else self._bank.read_holding
        return bytes((2 * count,)) + read(address, count)
