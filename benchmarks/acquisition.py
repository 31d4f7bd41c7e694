"""Samples a second through the real runner and log, beside Crappy's HDF5 recorder.

The two do different work. Ours makes set points, guards, counts and measures every cycle, and
syncs the cycles and chosen waveforms to disk. Crappy's writes every sample, and syncs nothing.
"""

import importlib.util
import multiprocessing
import os
import signal
import time
from pathlib import Path

import h5py
import numpy as np

from acquisition import summarise
from acquisition.runlog.writer import RunWriter
from acquisition.samples import Samples
from benchmarks.measuring import plan, scratch
from drivers.frame import Capabilities, Frame, Reading
from rig.running.recorder import Recorder
from rig.running.session import drive

RATE, CYCLES = 10_000, 100_000
SECONDS = 4  # of each try of Crappy's
RATES = (0.25, 0.5, 1, 2, 3, 4, 6, 8, 16)  # million rows a second that it is offered


class PerfectFrame(Frame):
    """It costs next to nothing, so what is timed is the host."""

    def __init__(self) -> None:
        self.noise = np.random.default_rng(1).normal(0, 5, 1 << 20)
        self.counting = np.arange(1.0, len(self.noise))
        self.queue, self.taken, self.steps, self.resting = None, 0, 0, True

    def connect(self):
        return Capabilities("perfect", 250e3, RATE, simulated=True)

    def arm(self, protection):
        self.resting = False

    def send(self, order):
        self.queue = order.forces

    def stop(self, action):
        self.resting = True

    def close(self):
        pass

    def poll(self):
        command = np.zeros(50) if self.resting else self.queue
        count, data = len(command), np.empty((5, len(command)))
        np.multiply(self.counting[:count] + self.taken, 1 / RATE, out=data[0])
        np.add(command, self.noise[self.taken % 9973 :][:count], out=data[1])
        np.multiply(command, 3e-5, out=data[2])
        data[3], data[4] = command, self.steps + self.counting[:count] * (not self.resting)
        self.taken, self.steps = self.taken + count, int(data[4, -1])
        return Reading(Samples(data), at_rest=self.resting)


def ours(folder: Path, cycles: int) -> float:
    planned = plan(folder, RATE, mean="10 ksi", amplitude="15 ksi", runout=cycles)
    frame, path, start = PerfectFrame(), folder / f"{cycles}.h5", time.perf_counter()
    writer = RunWriter.create(path, planned.stored(), simulated=True)
    drive(planned, frame, frame.connect(), Recorder(planned, writer, {}), None, None)
    took, summary = time.perf_counter() - start, summarise(path)
    assert (summary.outcome, summary.cycles, summary.unverified_cycles) == ("runout", cycles, 0)
    return frame.taken / took


def record_with_crappy(path: Path, rows: int, rate: float) -> None:
    os.setsid()
    import crappy

    class Source(crappy.blocks.Block):
        def __init__(self):
            super().__init__()
            self.freq, self.debug, self.sent = None, None, 0
            self.block = np.random.default_rng(1).normal(size=(rows, 4))

        def loop(self):
            elapsed = time.time() - self.t0
            if elapsed > SECONDS + 0.5:
                path.with_suffix(".sent").write_text(str(self.sent))
                self.stop()
            elif elapsed < SECONDS and self.sent < rate * elapsed:
                self.send({"stream": self.block})
                self.sent += rows

    source, recorder = Source(), crappy.blocks.HDFRecorder(path, atom="float64", debug=None)
    crappy.link(source, recorder)
    crappy.start(log_level=None)


def crappys(path: Path, rows: int, rate: float) -> tuple[float, float]:
    """Rows a second that reached the file, and the share that did not."""
    process = multiprocessing.Process(target=record_with_crappy, args=(path, rows, rate))
    process.start()
    process.join(SECONDS + 10)
    if process.is_alive():
        os.killpg(process.pid, signal.SIGKILL)
        path.unlink(missing_ok=True)
        return 0.0, 1.0
    with h5py.File(path) as file:
        kept = len(file["table"])
    path.unlink()
    return kept / SECONDS, 1 - kept / int(path.with_suffix(".sent").read_text())


def main() -> None:
    with scratch() as folder:
        ours(folder, 100)
        speed = ours(folder, CYCLES)
        print(f"fatigue-rig: {speed / 1e6:.1f} million samples a second of 4 channels, none lost")
        if not importlib.util.find_spec("crappy"):
            print("Crappy: not installed")
            return
        for rows in (1000, 10_000):
            tries = [crappys(folder / "crappy.h5", rows, rate * 1e6) for rate in RATES]
            whole = max((kept for kept, lost in tries if not lost), default=0)
            most, lost = max(tries)
            print(
                f"Crappy, {rows:,} rows a message: {whole / 1e6:.1f} million with none lost; "
                f"at most {most / 1e6:.1f} million, losing {lost:.1%}"
            )


if __name__ == "__main__":
    main()
