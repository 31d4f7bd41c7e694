"""The test's end of the channel: lines of JSON, on loopback, for those who know the secret."""

import hmac
import json
import secrets
import select
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count

from rig.live.address import HOST, Address, address_path
from rig.live.feed import Feed
from rig.running.states import Remote

FRAME_RATE = 40  # Hz
MOST_CLIENTS = 8
LONGEST_LINE = 16_384  # bytes
BUTTONS = ("pause", "proceed", "stop", "halt")
_GREETING_TIME = 2.0  # s
_FAREWELL_TIME = 0.3  # s, for the last status to go out


class Server:
    """Each console has a thread of its own, so one that stops reading holds up only itself."""

    def __init__(self, feed: Feed, remote: Remote) -> None:
        self._feed, self._remote = feed, remote
        self._listener = socket.create_server((HOST, 0))
        self.address = Address(self._listener.getsockname()[1], secrets.token_hex(32))
        self._closing = threading.Event()
        self._clients: dict[socket.socket, threading.Thread] = {}
        self._doorman = threading.Thread(target=self._accept, daemon=True)
        self._doorman.start()

    def close(self) -> None:
        self._closing.set()
        with suppress(OSError):
            socket.create_connection((HOST, self.address.port), 1).close()  # wakes the doorman
        self._doorman.join(1)
        self._listener.close()
        for line, thread in list(self._clients.items()):
            thread.join(_FAREWELL_TIME)
            with suppress(OSError):
                line.shutdown(socket.SHUT_RDWR)

    def _accept(self) -> None:
        while not self._closing.is_set():
            try:
                line, _ = self._listener.accept()
            except OSError:
                self._closing.wait(0.1)
                continue
            if self._closing.is_set() or len(self._clients) >= MOST_CLIENTS:
                line.close()
            else:
                self._clients[line] = threading.Thread(
                    target=self._serve, args=(line,), daemon=True
                )
                self._clients[line].start()

    def _serve(self, line: socket.socket) -> None:
        with line, suppress(OSError, ValueError, RecursionError):
            line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._converse(line)
        del self._clients[line]

    def _converse(self, line: socket.socket) -> None:
        unread, trusted, events_seen, began = b"", False, 0, time.monotonic()
        for frame in count():
            last = self._closing.is_set()
            if select.select([line], [], [], 1 / FRAME_RATE)[0]:
                if not (data := line.recv(LONGEST_LINE)) or len(unread) > LONGEST_LINE:
                    return
                *messages, unread = (unread + data).split(b"\n")
                for message in map(json.loads, messages):
                    if not isinstance(message, dict) or not (
                        trusted or self._knows_secret(message)
                    ):
                        return
                    trusted = True
                    self._obey(message)
            if not trusted and time.monotonic() > began + _GREETING_TIME:
                return
            trends = last or not events_seen or frame % FRAME_RATE == 0
            if trusted and (status := self._feed.status(events_seen, trends=trends)):
                events_seen = status["event_count"]
                line.sendall(json.dumps(status).encode() + b"\n")
            if last:
                return

    def _knows_secret(self, message: dict[str, object]) -> bool:
        return hmac.compare_digest(
            str(message.get("secret")).encode(), self.address.secret.encode()
        )

    def _obey(self, message: dict[str, object]) -> None:
        if (button := message.get("press")) in BUTTONS:
            getattr(self._remote, str(button))()
        if isinstance(note := message.get("note"), str):
            self._remote.note(note)


@contextmanager
def serving(run_id: str, feed: Feed, remote: Remote) -> Iterator[None]:
    """A test that cannot open its channel runs without one."""
    server = None
    with suppress(OSError):
        server = Server(feed, remote)
        server.address.publish(run_id)
    try:
        yield
    finally:
        with suppress(OSError):
            address_path(run_id).unlink()
        if server:
            server.close()
