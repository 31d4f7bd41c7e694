"""Starting a test in a process that outlives whoever started it."""

import subprocess
import sys
import tempfile
import threading
from collections.abc import Sequence
from pathlib import Path


class Launch:
    def __init__(
        self, arguments: Sequence[str | Path], connect: Sequence[str], speed: float | None
    ) -> None:
        """`arguments` are those of `rig run` or `rig resume`. The operator has agreed."""
        command = [sys.executable, "-P", "-m", "rig", *map(str, arguments), "--yes"]
        command += [f"--connect={url}" for url in connect]
        command += [f"--speed={speed}"] if speed and not connect else []
        self._said, self._last_words = tempfile.TemporaryFile(), ""  # noqa: SIM115
        # No pipe, terminal or process group is shared, so nothing that befalls us reaches the test.
        self._process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=self._said,
            start_new_session=True,
            creationflags=getattr(subprocess, "DETACHED_PROCESS", 0),
        )
        self._waiter = threading.Thread(target=self._wait, daemon=True)
        self._waiter.start()

    @property
    def alive(self) -> bool:
        return self._waiter.is_alive()

    @property
    def failure(self) -> str | None:
        """Why it failed, once it has."""
        return None if self.alive or not self._process.returncode else self._last_words

    def cancel(self) -> None:
        """For a test that has yet to open its channel. One that has begun meanwhile unloads."""
        self._process.terminate()

    def _wait(self) -> None:
        self._process.wait()
        with self._said as said:
            said.seek(0)
            lines = said.read().decode(errors="replace").splitlines()
        errors = [line for line in lines if not line.startswith("warning:")]
        self._last_words = errors[-1].removeprefix("error: ") if errors else "it was cancelled"
