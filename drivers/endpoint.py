"""Network addresses as people type them."""

import re
from dataclasses import dataclass
from typing import Self

from acquisition.errors import InputError

_SERIAL_SCHEMES = ("alt", "cp2110", "hwgrep", "loop", "rfc2217", "socket", "spy")
_LOOPBACK = "127.0.0.1"
_ADDRESS = re.compile(r"(?:\[([0-9A-Fa-f:]+)\]|((?:[\w-]{1,63}\.?)*+)):(\d{1,5})/?", re.ASCII)


@dataclass(frozen=True)
class Endpoint:
    host: str
    port: int

    @classmethod
    def to_listen_on(cls, text: str) -> Self:
        """From HOST:PORT. An empty host is loopback, and port 0 is any that is free."""
        found = _ADDRESS.fullmatch(text.strip())
        if not found or int(found[3]) > 65535:
            raise InputError(f"cannot listen on {text!r}: write HOST:PORT, such as 127.0.0.1:5020")
        return cls(found[1] or found[2] or _LOOPBACK, int(found[3]))

    @classmethod
    def from_url(cls, url: str) -> Self:
        scheme, _, address = url.strip().partition("://")
        found = _ADDRESS.fullmatch(address) if scheme.lower() == "tcp" else None
        if not found or not (found[1] or found[2]) or not 0 < int(found[3]) <= 65535:
            raise InputError(
                f"cannot connect to {url!r}: write tcp://HOST:PORT, or a serial port such as COM3"
            )
        return cls(found[1] or found[2], int(found[3]))

    @property
    def url(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"tcp://{host}:{self.port}"


def is_tcp(url: str) -> bool:
    """Whether it is meant for a network address. All else is a serial device or a pyserial URL."""
    return url.strip().lower().startswith("tcp:") or bool(_ADDRESS.fullmatch(url.strip()))


def refuse_malformed(url: str) -> None:
    scheme, marked, _ = url.partition("://")
    if is_tcp(url) or not url.strip() or (marked and scheme.lower() not in _SERIAL_SCHEMES):
        Endpoint.from_url(url)
