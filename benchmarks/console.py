"""The console, off screen: frames a second at 10 kHz, and the time to open a long run.

Unless it is given such a run, it makes one with the `long_run` benchmark.

python -m benchmarks.console [SECONDS [LONG_RUN.h5]]
"""

import os
import sys
import tempfile
import time
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from PySide6.QtCore import QEvent, QEventLoop, QObject, QTimer
from PySide6.QtWidgets import QApplication

from acquisition import summarise
from benchmarks import long_run
from benchmarks.measuring import resident
from rig.console.window import Window
from rig.live.launch import Launch

TEST = """
specimen = { material = "al7075-t6", area = "37.5 mm^2" }
loading = { mean = "20 ksi", amplitude = "15 ksi", frequency = "10 Hz" }
frame = { profile = "frame.toml" }
"""


class Paints(QObject):
    count = 0

    def eventFilter(self, watched, event):
        self.count += event.type() == QEvent.Type.Paint
        return False


def spin(seconds: float) -> None:
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def main(seconds: float = 120, long: str | None = None) -> None:
    application, window, paints = QApplication([]), Window(), Paints()
    window.resize(1920, 1080)
    window.show()
    window.run.dashboard.signals.viewport().installEventFilter(paints)
    with tempfile.TemporaryDirectory() as folder:
        test, run = Path(folder, "test.toml"), Path(folder, "run.h5")
        test.write_text(TEST)
        Path(folder, "frame.toml").write_text(
            'capacity = "250 kN"\ncontroller.sample_rate = "10 kHz"'
        )
        window.prepare.started.emit(run, Launch(["run", test, "-o", run], [], 1))
        spin(20)
        before, early, used = paints.count, resident(), time.process_time()
        spin(seconds)
        rate, share = (paints.count - before) / seconds, (time.process_time() - used) / seconds
        print(
            f"live view at 10 kHz, 1920 x 1080: {rate:.1f} frames a second on {share:.0%} of a core"
        )
        print(f"memory after {seconds:g} s: {resident() / early:.3f} of that at the start")
        window.stop_button.click()
        while window.run.live:
            spin(0.1)
        if not long:
            long_run.main(keep=(long := f"{folder}/long.h5"))
        start = time.perf_counter()
        window.open(Path(long))
        application.processEvents()
        window.grab()
        took = time.perf_counter() - start
        print(f"opening and drawing {summarise(long).cycles:,} cycles: {took:.2f} s")
        window.close()


if __name__ == "__main__":
    main(*map(float, sys.argv[1:2]), *sys.argv[2:])
