"""10 kHz over Modbus TCP in real time, with the emulator in a process of its own.

python -m benchmarks.real_time [MINUTES]
"""

import subprocess
import sys
import time

from acquisition import Run
from benchmarks.measuring import as_test_file, plan, scratch
from rig import run_test


def main(minutes: float = 10) -> None:
    with scratch() as folder:
        planned = plan(
            folder, 10_000, mean="20 ksi", amplitude="15 ksi", runout=round(600 * minutes)
        )
        command = [
            sys.executable,
            "-m",
            "rig",
            "simulate",
            as_test_file(planned, folder),
            "--listen",
            ":0",
        ]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as emulator:
            try:
                url = emulator.stdout.readline().strip()
                start, used = time.perf_counter(), time.process_time()
                summary = run_test(planned, folder / "run.h5", connect=url)
                share = (time.process_time() - used) / (time.perf_counter() - start)
            finally:
                emulator.kill()
        with Run(folder / "run.h5") as run:
            gaps = sum(event.kind == "gap" for event in run.events())
    print(f"{summary.duration_s / 60:.1f} minutes on {share:.1%} of a core; {summary.reason}")
    print(f"{gaps} gaps, {summary.unverified_cycles} unverified cycles")


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
