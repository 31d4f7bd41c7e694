"""Time and peak memory at ten times the size. `long_run` does the same for a test's cycles."""

import time
import tracemalloc

import numpy as np

from acquisition import count_history
from benchmarks.measuring import scratch
from planner import life_model, load_material, miner, read_loading

MODEL = life_model(load_material("al7075-t6"))


def history(path, samples):
    """Smooth, as a measured one is. What is kept of it is its cycles, one in 200 samples."""
    stress = 200 * np.sin(np.arange(samples) * (2 * np.pi / 200.7))
    path.write_text("stress [MPa]\n" + "\n".join(map("{:.3f}".format, stress)))
    return lambda: count_history(path)


def table(path, rows):
    blocks = np.random.default_rng(1).integers(10, 200, (rows, 3))
    np.savetxt(path, blocks, "%d", ",", header="mean [MPa],amplitude [MPa],cycles", comments="")
    return lambda: miner(read_loading(path), MODEL)


def cost(call) -> tuple[float, float]:
    call()
    start = time.perf_counter()
    call()
    took = time.perf_counter() - start
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return took, peak


def main() -> None:
    with scratch() as folder:
        for make, size in ((history, 1_000_000), (table, 100_000)):
            (short, small), (long, large) = (
                cost(make(folder / "a.csv", n)) for n in (size, 10 * size)
            )
            times = f"{short:.2f} to {long:.2f} s ({long / short:.1f} times)"
            print(f"{make.__name__} of {size:,} rows, × 10: {times}, {small:.0f} to {large:.0f} MB")


if __name__ == "__main__":
    main()
