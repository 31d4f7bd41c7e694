"""Exact rainflow on ten million samples, beside pyLife's four-point detector."""

import numpy as np

from acquisition import Rainflow
from benchmarks.measuring import quickest

SAMPLES, SMOOTHING = 10_000_000, 50


def pylife(history):
    from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder

    return FourPointDetector(recorder=LoopValueRecorder()).process(history).recorder


def main() -> None:
    white = np.random.default_rng(1).standard_normal(SAMPLES)
    smooth = np.convolve(white, np.hanning(SMOOTHING), "same")
    for name, history in (("white", white), ("smoothed", smooth)):
        counted = Rainflow().feed(history)
        try:
            theirs = pylife(history)
        except ImportError:
            print("pyLife: not installed")
            return
        ranges = np.abs(np.subtract(theirs.values_from, theirs.values_to))
        assert np.array_equal(np.sort(counted.range), np.sort(ranges))
        mine, peer = quickest(lambda h=history: Rainflow().feed(h), lambda h=history: pylife(h))
        rates = f"{SAMPLES / mine / 1e6:.0f} against {SAMPLES / peer / 1e6:.0f}"
        print(f"{name} noise: {rates} million samples a second, {peer / mine:.1f} times")


if __name__ == "__main__":
    main()
