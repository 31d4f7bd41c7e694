"""Peak errors with and without peak control, in per cent of the span."""

import os
from pathlib import Path

import numpy as np

from acquisition import InputError, Run
from acquisition.cycles import Flag, flagged, peak_errors
from benchmarks.measuring import plan, scratch
from rig import run_test

BLOCKS = "mean [ksi],amplitude [ksi],cycles\n0,30,60\n4,36,50\n33,29,40\n10,15,60\n"
PASSES, AREA, LENGTH = 6, 75, 50


def logged(**test):
    with scratch() as folder:
        (folder / "blocks.csv").write_text(BLOCKS)
        assert run_test(plan(folder, **test), folder / "run.h5").outcome == "runout"
        with Run(folder / "run.h5") as run:
            return run.cycles()


def of_blocks(**test) -> str:
    rows = logged(file="blocks.csv", area=AREA, length=LENGTH, runout=210 * PASSES, **test)
    errors = 100 * peak_errors(rows)
    first = np.diff(rows["block"], prepend=1) != 0
    settled = np.abs(errors[:, (rows["flags"] == 0) & ~first])
    met_before = np.abs(errors[:, first & (rows["pass"] > 1)]).max()
    overshoot = max(errors[0].max(), -errors[1].min(), 0)
    held = f"settled {np.percentile(settled, 99):.2f} (worst {settled.max():.2f})"
    return f"{held}, first of a block {met_before:.2f}, overshoot {overshoot:.2f}"


def of_falstaff(path: Path, control: bool) -> str:
    rows = logged(file=str(path), unit="MPa", runout=18_000, peak_control=control)
    rows = rows[~flagged(rows, Flag.TAPER)]
    span = rows["target_max"].max() - rows["target_min"].min()
    errors = 100 * np.abs(peak_errors(rows)) * (rows["target_max"] - rows["target_min"]) / span
    return f"99 % within {np.percentile(errors, 99):.2f}, worst {errors.max():.2f}"


def main() -> None:
    print("Settled: the 99th percentile. Otherwise the worst. with control | without")
    for frame in ("amsler-ha250", "instron-1343"):
        for frequency in ("1 Hz", "10 Hz", "30 Hz"):
            try:
                sides = [
                    of_blocks(frame=frame, frequency=frequency, peak_control=on)
                    for on in (True, False)
                ]
            except InputError as refusal:
                sides = [str(refusal)]
            print(f"{frame}, {frequency:>5}: {' | '.join(sides)}")
    falstaff = Path(os.environ.get("RIG_SAMPLE_DATA", ""), "loadings", "falstaff_MPa.txt")
    if falstaff.is_file():
        sides = (of_falstaff(falstaff.absolute(), on) for on in (True, False))
        print(f"FALSTAFF, first pass at 10 Hz, of the largest span: {' | '.join(sides)}")
    else:
        print("FALSTAFF: skipped, since RIG_SAMPLE_DATA does not hold it")


if __name__ == "__main__":
    main()
