"""A spell on a frame that follows set points from the host."""

import math
from typing import Any

import numpy as np

from acquisition.arrays import Floats
from acquisition.counter import CycleCounter
from acquisition.cycles import NO_CYCLES, Cycles, Flag, flagged
from drivers.frame import Order, Reading, SetPoints
from rig.running.loop_model import LoopModel
from rig.running.schedule import TAPER_CYCLES, Place
from rig.running.shapes import ramp, wave
from rig.running.spell import Conditions, Spell

# Where the clock waits for the host, large batches are quick but the control hears late. A crack
# grows over a few per cent of the life, so a batch is kept to a small part of the life.
BATCHES_A_LIFE = 300
LARGEST_BATCH = 12_000  # set points
LONGEST_WAIT = 0.3  # s of real time in a batch, which is how long a pause may have to wait


class StreamedSpell(Spell):
    """Each sample says how many set points had been applied, which ties it to its cycle."""

    def __init__(self, conditions: Conditions, start: Place, force: float) -> None:
        frame, plan = conditions.frame, conditions.plan
        # The taper must outlast the queue twice over, for the control to have had its say.
        queued = math.ceil(frame.lead * plan.program.frequency)
        super().__init__(conditions, start, TAPER_CYCLES + 2 * queued)
        self._per_cycle = frame.sample_rate / plan.program.frequency
        self._lead = frame.lead * frame.sample_rate
        self._model = LoopModel(self._per_cycle, plan.envelope.stall_force)
        self._level = self._valley = self.schedule.level[0]
        self._first: Floats | None = self._ramp(force, self._level)
        self._cycles_from = len(self._first)
        self._cycles_until = self._unloaded_at = math.inf
        self._step = 0.0
        self._blind_until = 0
        self._counter: CycleCounter | None = self._new_counter()

    def orders(self, reading: Reading) -> list[Order]:
        orders: list[Order] = []
        backlog, protection = reading.backlog, self.conditions.protection
        while backlog <= self._lead and self._unloaded_at == math.inf:
            if self._first is not None:
                forces, self._first = self._first, None
            else:
                forces = self._cycles(self._batch(backlog)) if self.cycles_left else self._unload()
            backlog += len(forces)
            allowed = forces.clip(protection.force_min.value, protection.force_max.value)
            self.clipped = self.clipped or not np.array_equal(allowed, forces)
            orders.append(SetPoints(allowed))
        return orders

    def measure(self, reading: Reading) -> list[Cycles]:
        samples = reading.samples
        if not len(samples):
            return []
        self._step = float(samples.step[-1])
        self.unloaded = self._step >= self._unloaded_at
        if not self._counter:
            return []
        if reading.lost:
            self._counter = self._new_counter()
            self._blind_until = math.floor(self._phase(samples.step[0])) + 2
        within = np.searchsorted(samples.step, (self._cycles_from, self._cycles_until))
        settled = [self._settle(self._counter.feed(samples[slice(*within)]))]
        if self._step >= self._cycles_until:
            last, self._counter = self._counter.finish(complete=True), None
            settled.append(self._settle(last, self.ledger.ordered))
        elif self._phase(self._step) > max(self.ledger.settled, self._blind_until) + 2:
            self._miss(self.ledger.settled)
        return settled

    def close(self, *, broken: bool) -> list[Cycles]:
        counter, self._counter = self._counter, None
        if not counter:
            return []
        unseen = min(self._blind_until, math.floor(self._phase(self._step) + 0.5))
        return [self._settle(counter.finish(complete=False), unseen)]

    def checkpoint(self) -> dict[str, Any]:
        own = {"first": self._cycles_from, "per_cycle": self._per_cycle, "peak_at": 0.5}
        last = self.ledger.ordered if self._unloaded_at < math.inf else None
        return super().checkpoint() | own | {"ordered": last}

    def _phase(self, step: Any) -> Any:
        """In cycles since the taper began."""
        return (step - self._cycles_from) / self._per_cycle

    def _new_counter(self) -> CycleCounter:
        return CycleCounter(
            self.conditions.plan.gate, rising=False, samples_a_cycle=self._per_cycle
        )

    def _batch(self, backlog: int) -> int:
        if self._lead:
            wanted = math.ceil((self._lead - backlog) / self._per_cycle)
        else:
            frame, ordered = self.conditions.frame, self.ledger.ordered
            points = min(LARGEST_BATCH, LONGEST_WAIT * (frame.pace or math.inf) * frame.sample_rate)
            wanted = int(min(self.life / BATCHES_A_LIFE, points / self._per_cycle, ordered / 4))
            wanted = wanted if self.tapered else 1
        return min(max(wanted, 1), self.cycles_left)

    def _ramp(self, start: float, end: float) -> Floats:
        duration = self.conditions.ramp_time(start, end)
        return ramp(start, end, math.ceil(duration * self.conditions.frame.sample_rate))

    def _cycles(self, count: int) -> Floats:
        first = self.ledger.ordered
        rows = self.schedule.rows(first, count)
        aims = self.conditions.control.aim(rows)
        self.ledger.order(rows, aims)
        levels = np.concatenate(([self._level], aims.T.ravel()))
        self._level, self._valley = levels[-1], float(rows["target_min"][-1])
        # A cycle need not be a whole number of samples, so each end is found from the start.
        start, end = (int(cycle * self._per_cycle) for cycle in (first, first + count))
        return self._model.command(
            *wave(levels, np.arange(start + 1, end + 1) / self._per_cycle - first)
        )

    def _unload(self) -> Floats:
        # The force lags, and is given time to reach the last valley; a trim that made up for lag
        # would now be an overload. The zeros at the end keep the frame's buffer from running
        # empty before it is told to stop.
        valley = max(self._level, self._valley)
        dwell = np.full(math.ceil(self._per_cycle / 4), valley)
        down, zeros = self._ramp(valley, 0), np.zeros(math.ceil(2 * self._lead) + 10)
        cycled = int(self.ledger.ordered * self._per_cycle)
        self._cycles_until = self._cycles_from + cycled + len(dwell)
        self._unloaded_at = self._cycles_until + len(down)
        return np.concatenate((dwell, down, zeros))

    def _settle(self, seen: Cycles, at_least: int = 0) -> Cycles:
        if not len(seen) and at_least <= self.ledger.settled:
            return NO_CYCLES
        start, peak, end = self._phase(seen.samples.step[seen.bounds.T])
        index = np.floor(peak).astype(np.int64)
        # A stop freezes the step, so a cycle that it cut short ends early. One that lost its
        # start in a gap begins late, and its samples cannot be trusted to hold its peak.
        stopped = (end < index + 0.75) & (end == self._phase(self._step))
        seen.rows["flags"][stopped] |= int(Flag.INCOMPLETE)
        whole = (start < index + 0.45) | (index >= self._blind_until)
        seen = Cycles(seen.rows[whole], seen.samples, seen.bounds[whole])

        first = self.ledger.settled
        cycles, aims = self.ledger.settle(seen, index[whole], at_least)
        for row in np.flatnonzero(flagged(cycles.rows, Flag.UNVERIFIED)):
            if first + row >= self._blind_until:
                self._miss(first + int(row))
        control = self.conditions.control
        if len(cycles):
            control.learn(cycles.rows, aims)
        if control.learning and len(seen) and not seen.rows["flags"].any():
            self._model.learn(seen.samples[seen.bounds[0, 0] : seen.bounds[-1, 2] + 1])
        return cycles
