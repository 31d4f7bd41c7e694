"""Serial ports, and TCP connections that stand in for them."""

from typing import Annotated, Any, Literal

import serial
from pydantic import Field
from serial.urlhandler import protocol_socket

from acquisition.errors import InputError
from acquisition.settings import Settings
from drivers.endpoint import Endpoint, is_tcp
from drivers.frame import LinkError


class SerialSettings(Settings):
    """The keys of any device that may be on a serial port. Bytes have eight bits."""

    baud: Annotated[int, Field(ge=300, le=12_000_000)] = 115_200
    parity: Literal["none", "even", "odd"] = "none"
    stop_bits: Literal[1, 2] = 1


class _Socket(protocol_socket.Serial):
    def close(self) -> None:
        # pyserial leaves a socket open if the other end has gone, and then sleeps.
        if line := getattr(self, "_socket", None):
            line.close()
        self.is_open = False


def open_port(url: str, settings: SerialSettings, timeout: float) -> serial.Serial:
    """A port that no other program can open meanwhile. `timeout` is for each read, in s."""
    address = Endpoint.from_url(url).url.replace("tcp", "socket", 1) if is_tcp(url) else url
    make: Any = _Socket if address.startswith("socket://") else serial.serial_for_url
    try:
        port: serial.Serial = make(
            address,
            baudrate=settings.baud,
            parity=settings.parity[0].upper(),
            stopbits=settings.stop_bits,
            timeout=timeout,
            write_timeout=max(timeout, 1.0),
            exclusive=True,
        )
    except ValueError as error:
        raise InputError(f"cannot connect to {url!r}: {error}") from None
    except OSError as error:
        taken = "exclusively lock" in str(error) or "PermissionError" in str(error)
        cause = "another program has the port" if taken else f"cannot be opened: {error}"
        raise LinkError(f"{url}: {cause}") from None
    return port
