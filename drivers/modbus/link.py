"""A Modbus master, over TCP or RTU. Only this module knows pymodbus."""

import socket
import struct
import time
from collections.abc import Callable
from contextlib import suppress

from pymodbus.client import ModbusSerialClient, ModbusTcpClient
from pymodbus.exceptions import ModbusException
from pymodbus.pdu import ModbusPDU
from pymodbus.pdu.register_message import ReadInputRegistersResponse

from drivers.endpoint import Endpoint, is_tcp
from drivers.frame import LinkError
from drivers.modbus.settings import ModbusSettings
from drivers.serial_port import open_port

MOST_READ, MOST_WRITTEN = 125, 123  # registers in one request
READ_HOLDING, READ_INPUTS, WRITE_ONE, WRITE_MANY = 3, 4, 6, 16
_PATIENCE = 2.0  # s
_ATTEMPTS = 3  # at least, so that a stall of the host itself is not blamed on the link
_PAUSE = 0.02  # s
_BUSY = 6
_REFUSALS = {1: "illegal function", 2: "illegal address", 3: "illegal value", 4: "device failure"}

_Request = Callable[[], ModbusPDU]
_Fits = Callable[[ModbusPDU], bool]


class _Inputs(ReadInputRegistersResponse):
    """pymodbus decodes registers one by one, which at 10 kHz is a third of the host's work."""

    def x_decode(self, data: bytes) -> None:
        self.registers = list(struct.unpack_from(f">{data[0] // 2}H", data, 1))


class Link:
    """It repeats a request until it is answered. Registers are bytes, as they are on the wire."""

    def __init__(self, url: str, settings: ModbusSettings) -> None:
        self.name = url
        self.patient = True
        """Whether a request is tried more than once. A link that has failed is not."""
        self._settings, self._unit = settings, settings.unit
        self._cause = ""
        self._client: ModbusTcpClient | ModbusSerialClient
        if is_tcp(url):
            to = Endpoint.from_url(url)
            self._client = ModbusTcpClient(
                to.host, port=to.port, timeout=settings.timeout, retries=0
            )
        else:
            self._client = ModbusSerialClient(
                url, baudrate=settings.baud, timeout=settings.timeout, retries=0
            )
        self._client.register(_Inputs)

    def read(self, function: int, address: int, count: int) -> bytes:
        client = self._client
        ask = (
            client.read_input_registers
            if function == READ_INPUTS
            else client.read_holding_registers
        )
        reply = self._exchange(
            lambda: ask(address, count=count, device_id=self._unit),
            lambda reply: reply.function_code == function and len(reply.registers) == count,
        )
        return struct.pack(f">{count}H", *reply.registers)

    def read_inputs(self, address: int, count: int) -> bytes:
        return self.read(READ_INPUTS, address, count)

    def write(
        self,
        address: int,
        data: bytes,
        check: Callable[[], None] | None = None,
        function: int = WRITE_MANY,
    ) -> None:
        """For a write that is safe to repeat.

        `check` is called before each attempt, and raises to call the write off.
        """
        self._exchange(*self._writing(function, address, data), check)

    def write_once(self, address: int, data: bytes) -> bool:
        """For a write that is not. False if there was no answer: it may have acted, or not."""
        if self._attempt(*self._writing(WRITE_MANY, address, data)) is not None:
            return True
        self._discard_late_replies()
        return False

    def close(self) -> None:
        self._client.close()  # type: ignore[no-untyped-call]

    def _writing(self, function: int, address: int, data: bytes) -> tuple[_Request, _Fits]:
        values = list(struct.unpack(f">{len(data) // 2}H", data))
        if function == WRITE_ONE:
            return (
                lambda: self._client.write_register(address, values[0], device_id=self._unit),
                lambda r: (r.function_code, r.address, r.registers) == (function, address, values),
            )
        return (
            lambda: self._client.write_registers(address, values, device_id=self._unit),
            lambda r: (r.function_code, r.address, r.count) == (function, address, len(values)),
        )

    def _exchange(
        self, request: _Request, fits: _Fits, check: Callable[[], None] | None = None
    ) -> ModbusPDU:
        deadline, attempts = time.monotonic() + _PATIENCE, 0
        while True:
            if check:
                check()
            if (reply := self._attempt(request, fits)) is not None:
                if attempts:  # this may be the late answer to an earlier attempt
                    self._discard_late_replies()
                return reply
            attempts += 1
            if not self.patient or (attempts >= _ATTEMPTS and time.monotonic() > deadline):
                self.patient = False
                raise LinkError(f"{self.name}: {self._cause}")
            time.sleep(_PAUSE)

    def _attempt(self, request: _Request, fits: _Fits) -> ModbusPDU | None:
        self._cause = "cannot connect to the controller"
        try:
            if self._open():
                self._cause = "the controller does not answer"
                if fits(reply := request()):
                    return reply
                self._cause = self._fault(reply)
        except (ModbusException, OSError, struct.error):
            pass
        # On a new connection, no late or partial reply can be taken for the next one. A serial
        # port stays open, so that no other program can take it in between.
        if isinstance(self._client, ModbusTcpClient):
            self.close()
        return None

    def _discard_late_replies(self) -> None:
        """RTU replies carry no number, so the line must fall silent before the next request."""
        if isinstance(self._client, ModbusSerialClient) and (port := self._client.socket):
            deadline = time.monotonic() + _PATIENCE
            with suppress(OSError):
                while port.read(port.in_waiting or 1) and time.monotonic() < deadline:
                    pass

    def _open(self) -> bool:
        client = self._client
        if isinstance(client, ModbusSerialClient):
            if not client.socket:
                client.socket = open_port(self.name, self._settings, self._settings.timeout)
        elif not client.connected and client.connect() and client.socket:  # type: ignore[no-untyped-call]
            client.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return client.connected

    def _fault(self, reply: ModbusPDU) -> str:
        """Why an answer will not do. A plain refusal would only be given again, so it is raised."""
        code = reply.exception_code
        if code in _REFUSALS:
            raise LinkError(f"{self.name}: the controller refused a request: {_REFUSALS[code]}")
        if code == _BUSY:
            return "the controller is busy"
        return f"Modbus exception {code}" if code else "the answers do not match the requests"
