"""The test's books: its place, damage, clock and events, and what of them goes to the log."""

from dataclasses import asdict
from typing import Any

from acquisition.cycles import Cycles
from acquisition.fracture import Failure, FailureDetector, Reference
from acquisition.runlog.entries import Ending, Entries, Event
from acquisition.runlog.waveforms import WaveformPicker
from acquisition.runlog.writer import RunWriter
from acquisition.samples import Samples
from planner.life.meter import DamageMeter
from rig.planning.plan import Plan
from rig.running.schedule import Place

# A link that loses samples all day would bury the other events, and slow every reader.
GAPS_AT_FIRST = 100
GAP_INTERVAL = 600.0  # s


class Recorder:
    def __init__(self, plan: Plan, writer: RunWriter, checkpoint: dict[str, Any]) -> None:
        """`checkpoint` is empty for a new test."""
        self.writer = writer
        self.place = Place(**checkpoint.get("place", {}))
        self.time: float = checkpoint.get("time", 0.0)
        self.origin: float | None = checkpoint.get("origin")
        """The position from which travel is measured."""
        area, reference = plan.test.specimen.section, checkpoint.get("reference")
        self.meter = DamageMeter(plan.life_model, area, checkpoint.get("damage", 0.0))
        self.detector = FailureDetector(plan.test.failure, reference and Reference(**reference))
        self._picker = WaveformPicker()
        self._entries = Entries()
        self._digest = plan.program.digest
        self._spell: dict[str, Any] | None = None
        self._shift: float | None = None
        self._lost, self._gaps, self._last_gap = 0, 0, 0.0

    def stamp(self, samples: Samples) -> None:
        """Put samples on the run's clock, which starts at zero and stops while it is closed."""
        if len(samples):
            if self._shift is None:
                self._shift = self.time - samples.time[0]
            samples.time[:] += self._shift
            self.time = float(samples.time[-1])

    def add(self, cycles: Cycles) -> Failure | None:
        self._entries.rows.append(cycles.rows)
        self._entries.waveforms += self._picker.feed(cycles)
        self.place = self.place.after(cycles.rows)
        self.meter.feed(cycles.rows)
        return self.detector.feed(cycles.rows)

    def note(self, kind: str, text: str) -> None:
        self._entries.events.append(Event(kind, text, self.place.number, self.time))

    def lose(self, samples: int) -> None:
        self._lost += samples
        if self._gaps < GAPS_AT_FIRST or self.time > self._last_gap + GAP_INTERVAL:
            self._note_gap()

    def _note_gap(self) -> None:
        since = " since the last such event" * (self._gaps >= GAPS_AT_FIRST)
        self.note("gap", f"{self._lost:,} samples were lost{since}")
        self._lost, self._gaps, self._last_gap = 0, self._gaps + 1, self.time

    def end(self, ending: Ending) -> None:
        if self._lost:
            self._note_gap()
        self.meter.closed = self.meter.total()
        self._entries.waveforms += self._picker.finish()
        self._entries.ending = ending
        self.note(ending.outcome, ending.reason)

    def commit(self, **parts: dict[str, Any]) -> Entries:
        """Log what has gathered, with a checkpoint that holds these parts too."""
        entries, self._entries = self._entries, Entries()
        if entries or parts.get("spell") != self._spell:
            self._spell = parts.get("spell")
            reference = self.detector.reference
            entries.checkpoint = parts | {
                "program": self._digest,
                "place": vars(self.place),
                "time": self.time,
                "origin": self.origin,
                "damage": self.meter.closed,
                "reference": reference and asdict(reference),
            }
            self.writer.add(entries)
        return entries
