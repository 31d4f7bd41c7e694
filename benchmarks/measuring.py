"""Timing, memory, and the plans that benchmarks run."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rig.planning.plan import Plan, make_plan
from rig.planning.testfile import FatigueTest, save_test


def quickest(*calls, repeats: int = 5) -> list[float]:
    """The least time of each, in s. They take turns, so that a busy spell falls on all alike."""
    best = [float("inf")] * len(calls)
    for _ in range(repeats):
        for which, call in enumerate(calls):
            start = time.perf_counter()
            call()
            best[which] = min(best[which], time.perf_counter() - start)
    return best


def resident() -> float:
    """In MB, on Linux."""
    return int(Path("/proc/self/status").read_text().split("VmRSS:")[1].split()[0]) / 1e3


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


def plan(folder: Path, frame="amsler-ha250", area=37.5, length=75, **loading) -> Plan:
    """`frame` is a name, or the sample rate in Hz of a 250 kN frame on buffered Modbus."""
    if not isinstance(frame, str):
        rate, frame = frame, "frame.toml"
        (folder / frame).write_text(f'capacity = "250 kN"\ncontroller.sample_rate = "{rate} Hz"')
    tables = {
        "specimen": {"material": "al7075-t6", "area": f"{area} mm^2", "length": f"{length} mm"},
        "loading": {"frequency": "10 Hz"} | loading,
        "frame": {"profile": frame},
    }
    return make_plan(FatigueTest.from_table(tables, "benchmark"), folder)


def as_test_file(planned: Plan, folder: Path) -> Path:
    save_test(planned.test.stored(), folder, folder / "test.toml")
    return folder / "test.toml"
