"""What the terminal's keys, and the system's signals, do to a running test."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rig.running.states import Remote


@contextmanager
def signals_to(remote: Remote) -> Iterator[None]:
    """The first signal stops the test in order, and the next halts it."""

    def on_signal(*_: object) -> None:
        (remote.halt if remote.stopped else remote.stop)()

    handlers: dict[str, Any] = dict.fromkeys(
        ("SIGINT", "SIGTERM", "SIGQUIT", "SIGBREAK"), on_signal
    )
    # A generator would cycle on, unwatched, while Ctrl-Z kept its host suspended.
    handlers["SIGTSTP"] = signal.SIG_IGN
    # A closed terminal stops the test in order too, unless nohup has asked for it to go on.
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        handlers["SIGHUP"] = on_signal
    in_main = threading.current_thread() is threading.main_thread()
    before = {
        number: signal.signal(number, handler)
        for name, handler in handlers.items()
        if in_main and (number := getattr(signal, name, None))
    }
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
