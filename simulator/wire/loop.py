"""One thread that carries bytes to and from devices, and keeps their time."""

import selectors
import socket
import threading
import time
from contextlib import suppress
from functools import partial
from typing import Self

from acquisition.errors import InputError
from drivers.endpoint import Endpoint
from simulator.wire.device import Device
from simulator.wire.terminal import Terminal

_TICK = 0.004  # s


class _Connection:
    def __init__(self, line: socket.socket) -> None:
        self.line = line
        line.setblocking(False)
        line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def send(self, data: bytes) -> None:
        try:
            self.line.sendall(data)
        except OSError:  # gone, or not reading its replies: the frame cannot wait for it
            self.cut()

    def cut(self) -> None:
        with suppress(OSError):
            self.line.shutdown(socket.SHUT_RDWR)


class Loop:
    def __init__(self) -> None:
        self._selector = selectors.DefaultSelector()
        self._sockets: set[socket.socket] = set()
        self._terminals: list[Terminal] = []
        self._devices: list[Device] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._selector.close()
        for line in self._sockets:
            line.close()
        for terminal in self._terminals:
            terminal.close()

    def listen(self, endpoint: Endpoint, device: Device) -> Endpoint:
        """Put a device on a TCP port, and return where it can be reached."""
        family = socket.AF_INET6 if ":" in endpoint.host else socket.AF_INET
        try:
            server = socket.create_server((endpoint.host, endpoint.port), family=family)
        except (OSError, UnicodeError) as error:
            raise InputError(f"cannot listen on {endpoint.url}: {error}") from None
        server.setblocking(False)
        self._sockets.add(server)
        self._selector.register(server, selectors.EVENT_READ, partial(self._accept, server, device))
        self._devices.append(device)
        return Endpoint(endpoint.host, server.getsockname()[1])

    def open_terminal(self, device: Device) -> str:
        """Put a device on a new pseudo-terminal, and return the port's name."""
        self._terminals.append(terminal := Terminal())
        self._selector.register(
            terminal.descriptor,
            selectors.EVENT_READ,
            lambda: device.receive(terminal, terminal.read()),
        )
        self._devices.append(device)
        return terminal.name

    def run(self, until: threading.Event) -> None:
        with suppress(KeyboardInterrupt):
            while not until.is_set():
                # Requests come first, so that a stall here is not blamed on the host.
                busy = any(terminal.waiting for terminal in self._terminals)
                for key, _ in self._selector.select(_TICK / 8 if busy else _TICK):
                    key.data()
                for device in self._devices:
                    device.tick(time.monotonic())
                for terminal in self._terminals:
                    terminal.flush()

    def _accept(self, server: socket.socket, device: Device) -> None:
        with suppress(OSError):  # the host may have given up already
            peer = _Connection(server.accept()[0])
            self._sockets.add(peer.line)
            read = partial(self._read, peer, device)
            self._selector.register(peer.line, selectors.EVENT_READ, read)

    def _read(self, peer: _Connection, device: Device) -> None:
        data = b""
        with suppress(OSError):
            data = peer.line.recv(4096)
        if data:
            device.receive(peer, data)
            return
        self._selector.unregister(peer.line)
        self._sockets.remove(peer.line)
        peer.line.close()
        device.hang_up(peer)
