"""Finding the samples that went missing or were garbled, in a stream that numbers none."""

import math

import numpy as np

from acquisition.arrays import Floats
from drivers.frame import LinkError
from drivers.gsv.wire import LOST

_SLACK = 0.03  # s for which the amplifier may keep samples back while it answers
_DRIFT = 0.002  # between its rate and the host's clock


class Census:
    """Counts samples against a clock. Latency cannot fool it, since that only widens its bounds."""

    def __init__(self, name: str, rate: float, exact: bool) -> None:
        self._name, self._rate = name, rate
        self._slack, self._drift = (0.5 / rate, 0.0) if exact else (_SLACK + 1 / rate, _DRIFT)
        # When the newest sample that has been counted was taken, at the earliest and latest.
        self._earliest, self._latest = -math.inf, math.inf

    def complete(self, forces: Floats, asked: float, answered: float) -> Floats:
        """Put in what is missing from samples that ran up to a moment between these times."""
        duration = len(forces) / self._rate
        earliest = self._earliest + duration * (1 - self._drift)
        latest = self._latest + duration * (1 + self._drift)
        if asked - latest > self._slack:
            missing = np.full(round((asked - self._latest - duration) * self._rate), LOST)
            forces = np.insert(forces, _likeliest_gap(forces), missing)
            earliest, latest = asked, answered
        elif earliest - answered > self._slack:
            # Noise on the line may have been taken for lost samples.
            surplus = round((earliest - answered) * self._rate)
            if surplus > len(places := np.flatnonzero(forces == LOST)):
                raise LinkError(f"{self._name}: the amplifier sent more samples than its rate")
            forces = np.delete(forces, places[:surplus])
            earliest, latest = asked, answered
        self._earliest, self._latest = max(earliest, asked), min(latest, answered)
        return forces


def _likeliest_gap(forces: Floats) -> int:
    """Where frames were torn, or else where the force jumps, or else at the start."""
    if (torn := forces == LOST).any():
        return int(torn.argmax())
    bends = np.nan_to_num(np.abs(np.diff(forces, 2)))
    jumps = bends[1:] + bends[:-1]
    stands_out = len(jumps) and jumps.max() > 5 * np.median(jumps)
    return int(jumps.argmax()) + 2 if stands_out else 0


class SpikeFilter:
    """A flipped bit makes one sample leap from both its neighbours. That sample is lost."""

    def __init__(self, least: float) -> None:
        self._least = least
        self._tail = np.full(2, np.nan)  # the last two that were passed, and one in doubt

    def feed(self, forces: Floats) -> Floats:
        """A last sample that leaps is kept back until the next shows what it was."""
        forces = np.concatenate((self._tail, forces))
        steps = np.diff(np.where(forces == LOST, np.nan, forces), append=np.nan)
        before, into, out = steps[:-2], steps[1:-1], steps[2:]
        allowed = self._least + 2 * np.abs(before)
        leaps = np.abs(into) > allowed
        forces[2:][leaps & (np.abs(out) > allowed) & (into * out < 0)] = LOST
        end = len(forces) - int(leaps[-1:].any())
        self._tail = forces[end - 2 :].copy()
        return forces[2:end]
