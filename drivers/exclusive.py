"""One host at a time, for controllers that cannot tell their hosts apart."""

import hashlib
import socket
import tempfile
from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout

from drivers.endpoint import Endpoint, is_tcp
from drivers.frame import LinkError


class HostLock:
    """Keeps a second program on this computer off a connection. It is freed if its holder dies."""

    def __init__(self, url: str, unit: int = 0) -> None:
        self._url, self._unit = url, unit
        self._lock: FileLock | None = None

    def acquire(self) -> None:
        """It may be called again by its holder."""
        if self._lock:
            return
        name = hashlib.sha256(f"{self._address()} {self._unit}".encode()).hexdigest()[:16]
        path = Path(tempfile.gettempdir()) / f"fatigue-rig-{name}.lock"
        lock = FileLock(path, timeout=0, mode=0o666, thread_local=False)
        try:
            lock.acquire()
        except (Timeout, PermissionError):
            raise LinkError(f"{self._url}: another host is in control of the frame") from None
        self._lock = lock

    def release(self) -> None:
        if self._lock:
            self._lock.release()
        self._lock = None

    def _address(self) -> str:
        """The same for a host's name as for its number."""
        if not is_tcp(self._url):
            return self._url
        endpoint = Endpoint.from_url(self._url)
        with suppress(OSError):
            return f"{socket.gethostbyname(endpoint.host)}:{endpoint.port}"
        return endpoint.url
