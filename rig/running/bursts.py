"""A spell on a frame that makes its own sine: finite bursts, with corrections between them."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from acquisition.arrays import Floats, Integers, Mask, Records
from acquisition.cycles import NO_CYCLES, Cycles, Flag, flagged
from drivers.frame import Order, Ramp, Reading, Sine
from rig.running.alarms import FORCE_LOST
from rig.running.burst_reader import BurstReader
from rig.running.schedule import TAPER_CYCLES, Place
from rig.running.silence import QUIET, SilenceWatch
from rig.running.spell import Conditions, Spell

SHORTEST_BURST = 10  # cycles, where the block has as many
BURSTS_A_LIFE = 100  # so that several corrections fall within the growth of a crack
LONGEST_BURST = 60.0  # s; it bounds what a frame does for a dead host, and the wait for a pause
MEAN_TOLERANCE = 0.002  # of the span; a smaller correction is not worth a ramp


class BurstSpell(Spell):
    """The generator's count since arming is the index of a cycle in the spell."""

    stops_at_once = True

    def __init__(self, conditions: Conditions, start: Place, force: float) -> None:
        super().__init__(conditions, start, TAPER_CYCLES)
        self.schedule = replace(self.schedule, taper_step=2)
        self._frequency = conditions.plan.program.frequency
        self._per_cycle = conditions.frame.sample_rate / self._frequency
        self._sighted = conditions.plan.shows_peaks_on(conditions.frame)
        self._level, self._gain = force, 1.0
        self._order: Order | None = None
        self._burst: tuple[Records, Floats] | None = None
        self._reader: BurstReader | None = None
        self._silence = SilenceWatch(self._frequency)
        self._band, self._counted, self._overrun = conditions.plan.gate, 0.0, 0
        self._unloading, self._time = False, math.nan

    def orders(self, reading: Reading) -> list[Order]:
        if self._order or self._unloading:
            return []
        self._order = self._next_order()
        return [self._order]

    def measure(self, reading: Reading) -> list[Cycles]:
        self._counted, order = reading.counted, self._order
        self._time = reading.samples.time[-1] if len(reading.samples) else self._time
        if self._silence.force_lost(
            reading, self._band, order.mean if isinstance(order, Sine) else 0
        ):
            self.alarm = self.alarm or FORCE_LOST
        reader, settled = self._reader, []
        if reader:
            settled.append(self._settle(*reader.feed(reading)))
            if not reader.holes and self._counted - reader.seen > 3 + self._frequency:
                self._miss(reader.seen)
        elif not self._sighted:
            settled.append(self._fill(math.floor(self._silence.felt)))
        if order and not (reading.backlog or self.alarm or self.stopping):
            settled += self._end_of_order()
        return settled

    def close(self, *, broken: bool) -> list[Cycles]:
        reader, self._reader = self._reader, None
        settled = [self._settle(*reader.finish(complete=False))] if reader else []
        if not self._sighted or (reader and reader.holes):
            # A generator counts on after a fracture. A cycle's peak comes a quarter of the way in.
            settled.append(
                self._fill(math.floor((self._silence.felt if broken else self._counted) + 0.75))
            )
        return settled

    def checkpoint(self) -> dict[str, Any]:
        own = {"first": 0, "per_cycle": 1, "peak_at": 0.25, "overrun": self._overrun}
        return super().checkpoint() | own | {"ordered": self.ledger.ordered}

    def _next_order(self) -> Order:
        if not self.cycles_left:
            self._unloading = True
            return self._ramp(0)
        rows = self._next_burst()
        peak, valley = self.conditions.control.aim(rows)[:, 0]
        if self._sighted and rows["flags"][0] == Flag.SETTLING:
            rows = rows[:SHORTEST_BURST]
        if abs((peak + valley) / 2 - self._level) > MEAN_TOLERANCE * (peak - valley):
            return self._ramp((peak + valley) / 2)
        limits, mean = self.conditions.protection, self._level
        room = 0.999 * min(limits.force_max.value - mean, mean - limits.force_min.value)
        amplitude = min(float(peak - valley) / 2 / self._gain, room)
        self.clipped |= bool(amplitude == room)
        aims = mean + amplitude * self._gain * np.array([[1.0], [-1.0]])
        if self._sighted:
            gate = max(0.1 * (peak - valley), self.conditions.plan.noise)
            self._reader = BurstReader(self.ledger.ordered, self._frequency, gate, self._per_cycle)
        self.ledger.order(rows, aims.repeat(len(rows), axis=1))
        self._burst = rows[-1:].copy(), aims
        self._band = max(QUIET * max(peak, -valley), self.conditions.plan.noise)
        return Sine(mean, amplitude, self._frequency, len(rows))

    def _ramp(self, to: float) -> Ramp:
        start, self._level = self._level, float(to)
        return Ramp(self._level, self.conditions.ramp_time(start, to))

    def _scheduled(self, count: int) -> Records:
        rows = self.schedule.rows(self.ledger.ordered - self._overrun, count)
        rows["number"] += self._overrun
        # A generator goes from block to block by way of the mean, never by a deeper valley.
        full = ~flagged(rows, Flag.TAPER)
        rows["target_min"][full] = self.schedule.program.minimum[rows["block"][full] - 1]
        return rows

    def _next_burst(self) -> Records:
        longest = LONGEST_BURST * self._frequency
        # Without peaks there is nothing to correct, and so no reason to stop early.
        count = min(self.life / BURSTS_A_LIFE, longest) if self._sighted else longest
        rows = self._scheduled(min(max(int(count), SHORTEST_BURST), self.cycles_left))
        alike = np.append(_alike(rows, rows[0]), False)
        return rows[: alike.argmin()]

    def _end_of_order(self) -> list[Cycles]:
        order, reader, self._order, self._reader = self._order, self._reader, None, None
        counted = round(self._counted)
        self.unloaded = self._unloading
        if isinstance(order, Sine) and counted < self.ledger.ordered:
            self._miss(counted)
        self._allow_for(counted)
        if not reader:
            return [self._fill(counted)] if self.unloaded else []
        last = self._settle(*reader.finish(complete=not self._silence.quiet))
        if reader.holes and not self.alarm:
            return [last, self._fill(counted)]
        if reader.seen != counted:
            self._miss(min(reader.seen, counted))
        return [last]

    def _allow_for(self, count: int) -> None:
        """A generator that is stopped by the host may run over, and those cycles count too."""
        while self._burst and self.ledger.ordered < count:
            (last, aims), row = self._burst, self._scheduled(1)
            if not _alike(row, last[0]).all():
                last["number"], row = row["number"], last
                row["flags"] |= int(Flag.OVERRUN)
                self._overrun += 1
            self.ledger.order(row.copy(), aims)

    def _fill(self, count: int) -> Cycles:
        self._allow_for(count)
        cycles, _ = self.ledger.settle(NO_CYCLES, np.empty(0, np.int64), count)
        cycles.rows["time"] = self._time
        return cycles

    def _settle(self, seen: Cycles, index: Integers) -> Cycles:
        if not len(seen):
            return NO_CYCLES
        self._allow_for(int(index[-1]) + (not self.stopping))
        cycles, aims = self.ledger.settle(seen, index)
        rows, control = cycles.rows, self.conditions.control
        if len(rows):
            control.learn(rows, aims)
        if control.enabled and isinstance(self._order, Sine):
            # The taper shows what share of an amplitude the loop delivers; trims do the rest.
            for row in rows[rows["flags"] == Flag.TAPER]:
                gain = (row["force_max"] - row["force_min"]) / 2 / self._order.amplitude
                self._gain = max(float(gain), 0.2)
        return cycles

    def _miss(self, index: int) -> None:
        if self._silence.quiet:
            self.alarm = self.alarm or FORCE_LOST
        super()._miss(index)


def _alike(rows: Records, first: np.void) -> Mask:
    return np.asarray(
        (rows["block"] == first["block"]) & (rows["target_max"] == first["target_max"])
    )
