"""Opening the console."""

import os
import signal
import subprocess
import sys
from pathlib import Path

from acquisition.errors import InputError

_PROBE = "from PySide6.QtGui import QGuiApplication; QGuiApplication([])"
_NO_DISPLAY = "the console needs a display, and {}; every other rig command works without one"


def open_console(path: str | Path | None = None) -> None:
    """Show the console, on a test file or a run if one is given, until its window is closed."""
    if path and Path(path).suffix and not Path(path).is_file():
        raise InputError(f"{path}: there is no such file")
    _require_display()
    from PySide6.QtWidgets import QApplication

    from rig.console.window import Window

    application = QApplication.instance() or QApplication(["fatigue-rig"])
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Qt would swallow Ctrl-C
    window = Window()
    window.show()
    if path:
        window.open(Path(path))
    application.exec()


def _require_display() -> None:
    """Qt aborts the whole process if it finds none, so it is tried in another."""
    if sys.platform in ("win32", "darwin"):
        return
    if not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        raise InputError(_NO_DISPLAY.format("there is none"))
    probe = subprocess.run(
        [sys.executable, "-c", _PROBE], capture_output=True, text=True, check=False
    )
    if probe.returncode:
        said = probe.stderr.strip().splitlines() or ["it gives no reason"]
        cause = said[-1] if said[0].startswith("Traceback") else said[0]
        raise InputError(_NO_DISPLAY.format(f"Qt cannot open one ({cause})"))
