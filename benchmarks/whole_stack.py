"""The demo's block test, from its file to its closed log, against real time."""

import time

from benchmarks.measuring import plan, scratch
from rig import run_test


def main() -> None:
    with scratch() as folder:
        run_test(plan(folder, mean="0 ksi", amplitude="30 ksi", runout=50), folder / "warm.h5")
        for name in ("7075-blocks", "7075-equivalent"):
            start = time.perf_counter()
            summary = run_test(name, folder / f"{name}.h5")
            ratio = summary.duration_s / (time.perf_counter() - start)
            print(f"{name}: {summary.life_cycles:,} cycles at 10 Hz, {ratio:,.0f} times real time")


if __name__ == "__main__":
    main()
