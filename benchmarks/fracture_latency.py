"""From a fracture to the stop, in real time at 10 Hz over Modbus TCP, on the frame's own clock.

python -m benchmarks.fracture_latency [FRACTURES]
"""

import multiprocessing
import sys
import threading

import numpy as np

from benchmarks.measuring import plan, scratch
from rig import run_test
from rig.planning.simulation import simulated_machine
from simulator.wire import serve

LEVELS = ("0 ksi", "30 ksi"), ("33 ksi", "29 ksi"), ("15 ksi", "15 ksi")


def frame(planned, pipe) -> None:
    """It has a specimen with hardly any life left, and notes when each thing happens."""
    machine, marks, done = simulated_machine(planned), {}, threading.Event()
    machine.wear(1 - 0.5 / planned.predicted_cycles, 0)
    obey = machine.stop

    def tap(samples):
        if machine.broken and len(samples) and "broke" not in marks:
            loaded = np.flatnonzero(np.abs(samples.force) > 100)
            marks["broke"] = samples.time[loaded[-1] if len(loaded) else 0]
        if not machine.following and "broke" in marks and len(samples):
            marks.setdefault("held", samples.time[np.argmax(samples.step)])

    def stop(*arguments):
        marks.setdefault("commanded", machine.samples / machine.sample_rate)
        obey(*arguments)

    machine.taps.append(tap)
    machine.stop = stop
    threading.Thread(target=lambda: (pipe.recv(), done.set())).start()
    serve(machine, listen=":0", fast=False, announce=pipe.send, until=done)
    pipe.send([marks[name] - marks["broke"] for name in ("held", "commanded")])


def main(fractures: int = 100) -> None:
    delays = []
    with scratch() as folder:
        for number in range(fractures):
            mean, amplitude = LEVELS[number % len(LEVELS)]
            planned = plan(folder, mean=mean, amplitude=amplitude)
            simulated_machine(planned)  # compiled here, once, for every fork
            ours, theirs = multiprocessing.Pipe()
            multiprocessing.get_context("fork").Process(
                target=frame, args=(planned, theirs), daemon=True
            ).start()
            assert (
                run_test(planned, folder / f"{number}.h5", connect=ours.recv()).outcome
                == "fracture"
            )
            ours.send(None)
            delays.append(ours.recv())
    for name, cycles in zip(
        ("frame's own hold", "host's stop command"), 10 * np.array(delays).T, strict=True
    ):
        figures = f"median {np.median(cycles):.2f}, 99th percentile {np.percentile(cycles, 99):.2f}"
        print(f"{name}, in cycles after {fractures} fractures: {figures}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
