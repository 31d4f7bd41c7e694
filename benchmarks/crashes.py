"""Kill runs at random moments, damage what was not yet safe on the disk, and resume them.

python -m benchmarks.crashes [KILLS]
"""

import multiprocessing
import random
import sys
import tempfile
import time
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path

import h5py
import numpy as np

from acquisition import summarise
from acquisition.cycles import Flag
from acquisition.runlog.journal import journals_of
from rig import plan_test, resume_test, run_test

KILLS_A_RUN = 10


@dataclass
class Crashed:
    worst_loss: float
    """In s before a kill."""
    life: int


def host(test: Path | str, run: Path, speed: float, pipe: Connection) -> None:
    def observer(update):
        pipe.send((time.monotonic(), update.cycle))

    if run.exists():
        resume_test(run, speed=speed, observer=observer)
    else:
        run_test(test, run, speed=speed, observer=observer)


def cut_power(run: Path, luck: random.Random) -> None:
    """Only the record being written can be hit: each before it was synced."""
    for journal in list(journals_of(run).values())[-1:]:
        data, start, end = journal.read_bytes(), 0, 0
        while end < len(data):
            start, end = end, end + 8 + int.from_bytes(data[end : end + 4], "little")
        cut = luck.randint(start, len(data))
        junk = luck.choice([b"", bytes(len(data) - cut), luck.randbytes(len(data) - cut + 500)])
        journal.write_bytes(data[:cut] + junk)


def crash(test: Path | str, run: Path, kills: int, speed: float, seed: int, start: str) -> Crashed:
    luck, context, worst = random.Random(seed), multiprocessing.get_context(start), 0.0
    for _ in range(kills):
        ours, theirs = context.Pipe(duplex=False)
        process = context.Process(target=host, args=(test, run, speed, theirs))
        process.start()
        theirs.close()
        seen = [ours.recv()]
        deadline = time.monotonic() + luck.uniform(0, 1.5)
        while ours.poll(max(deadline - time.monotonic(), 0)) and time.monotonic() < deadline:
            seen.append(ours.recv())
        process.kill()
        killed = time.monotonic()
        process.join()
        ours.close()
        cut_power(run, luck)
        summary = summarise(run)
        assert summary.outcome == "interrupted", summary
        worst = max([worst, *(killed - at for at, cycle in seen if cycle > summary.cycles)])
        with h5py.File(run) as file:
            assert np.array_equal(file["cycles/number"], np.arange(1, summary.cycles + 1))
    life = resume_test(run).life_cycles
    with h5py.File(run) as file:
        blocks = file["cycles/block"][:][file["cycles/flags"][:] & int(Flag.TAPER) == 0]
    assert np.array_equal(blocks, plan_test(test).program.cycles(0, len(blocks))["block"])
    return Crashed(worst, life)


def main(kills: int = 200) -> None:
    with tempfile.TemporaryDirectory() as folder:
        whole = run_test("7075-blocks", Path(folder, "whole.h5")).life_cycles
        runs = [
            crash("7075-blocks", Path(folder, f"{seed}.h5"), KILLS_A_RUN, 200, seed, "fork")
            for seed in range(kills // KILLS_A_RUN)
        ]
    print(f"{kills} kills: every run opened and resumed, with no cycle skipped or repeated")
    print(f"worst loss {max(run.worst_loss for run in runs):.2f} s")
    print(f"lives within {max(abs(run.life / whole - 1) for run in runs):.2%} of the uninterrupted")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
