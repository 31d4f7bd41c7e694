"""A Modbus master that repeats a request until it is answered. Only this module knows pymodbus."""

import socket
import struct
import time
from collections.abc import Callable

from pymodbus.client import ModbusTcpClient
from pymodbus.exceptions import ModbusException
from pymodbus.pdu import ModbusPDU

from drivers.endpoint import Endpoint
from drivers.frame import LinkError

MOST_READ, MOST_WRITTEN = 125, 123  # registers in one request
_PATIENCE = 2.0  # s
_ATTEMPTS = 3  # at least, so that a stall of the host itself is not blamed on the link
_PAUSE = 0.02  # s
_BUSY = 6
_REFUSALS = {1: "illegal function", 2: "illegal address", 3: "illegal value", 4: "device failure"}


class Link:
    """For requests that are safe to repeat. Registers are bytes, as they are on the wire."""

    def __init__(self, endpoint: Endpoint, unit: int, timeout: float) -> None:
        self.name = endpoint.url
        self.patient = True
        """Whether a request is tried more than once. A link that has failed is not."""
        self._unit = unit
        self._client = ModbusTcpClient(
            endpoint.host, port=endpoint.port, timeout=timeout, retries=0
        )

    def read_inputs(self, address: int, count: int) -> bytes:
        reply = self._exchange(
            lambda: self._client.read_input_registers(address, count=count, device_id=self._unit),
            lambda reply: reply.function_code == 4 and len(reply.registers) == count,
        )
        return struct.pack(f">{count}H", *reply.registers)

    def write(self, address: int, data: bytes, check: Callable[[], None] | None = None) -> None:
        """`check` is called before each attempt, and raises if the write is no longer wanted."""
        values = list(struct.unpack(f">{len(data) // 2}H", data))
        echo = (16, address, len(values))
        self._exchange(
            lambda: self._client.write_registers(address, values, device_id=self._unit),
            lambda reply: (reply.function_code, reply.address, reply.count) == echo,
            check,
        )

    def close(self) -> None:
        self._client.close()  # type: ignore[no-untyped-call]

    def _exchange(
        self,
        request: Callable[[], ModbusPDU],
        fits: Callable[[ModbusPDU], bool],
        check: Callable[[], None] | None = None,
    ) -> ModbusPDU:
        deadline, attempts = time.monotonic() + _PATIENCE, 0
        while True:
            if check:
                check()
            cause = "cannot connect to the controller"
            try:
                if self._open():
                    cause = "the controller does not answer"
                    if fits(reply := request()):
                        return reply
                    cause = self._fault(reply)
            except (ModbusException, OSError):
                pass
            # On a new connection, no late or partial reply can be taken for the next one.
            self.close()
            attempts += 1
            if not self.patient or (attempts >= _ATTEMPTS and time.monotonic() > deadline):
                self.patient = False
                raise LinkError(f"{self.name}: {cause}")
            time.sleep(_PAUSE)

    def _open(self) -> bool:
        client = self._client
        if not client.connected and client.connect() and client.socket:  # type: ignore[no-untyped-call]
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
