"""Memory, disk and `rig info` for a run of ten million cycles, against one million.

python -m benchmarks.long_run [CYCLES [RUN.h5]]
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.measuring import resident
from rig import run_test

TEST = """
specimen = {{ material = "al7075-t6", area = "100 mm^2" }}
loading = {{ mean = "10 ksi", amplitude = "11 ksi", frequency = "50 Hz", runout = {cycles} }}
frame = {{ profile = "amsler-ha250" }}
"""


def main(cycles: int = 10_000_000, keep: str | None = None) -> None:
    marks = {}

    def observer(update):
        for share in (0.1, 1):
            if share not in marks and update.cycle >= share * cycles:
                marks[share] = resident(), time.perf_counter() - start

    with tempfile.TemporaryDirectory() as folder:
        test, run = Path(folder, "test.toml"), Path(keep or f"{folder}/run.h5")
        test.write_text(TEST.format(cycles=cycles))
        start = time.perf_counter()
        run_test(test, run, observer=observer)
        (early, early_time), (late, late_time) = marks.values()
        print(f"memory at {cycles:,} cycles: {late:.0f} MB, {late / early:.3f} of that at a tenth")
        print(f"time: {late_time:.0f} s, {late_time / early_time:.1f} times that for a tenth")
        print(f"disk: {run.stat().st_size / cycles:.1f} bytes a cycle")
        start = time.perf_counter()
        subprocess.run([sys.executable, "-m", "rig", "info", run], check=True, capture_output=True)
        print(f"rig info: {time.perf_counter() - start:.2f} s")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]), *sys.argv[2:])
