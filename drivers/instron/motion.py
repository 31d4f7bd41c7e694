"""Ramps, bursts of sine cycles and stops, as jobs."""

import math

from drivers.frame import LinkError, Sine
from drivers.instron.codes import ABSOLUTE, LOAD, POSITION, RAMP_IDLE, RELATIVE, WAVE_IDLE, Wave
from drivers.instron.gauges import Gauges
from drivers.instron.link import Job, Link

STOP = ("C200,0", "C1,0")
HOLD = (*STOP, f"C300,{POSITION}")

_TRIES = 3
_ARMING_TIME = 1.0  # s, between arming the counter and starting
_FINISH_AT = 0.4  # of the last cycle; a write can be late but not early
_SPARE_TIME = 10.0  # s of cycles; a counter may stop at its target, which would hide an overrun
_COUNTING = 0.7  # s, between readings of the counter
_SETTLING = 10.0  # s, for a generator to stop once it should have
_REACHING = 1.0  # s, for the force to arrive once a ramp has ended


class Disobeyed(LinkError):
    """The frame is not doing what it was told."""


class Motion:
    def __init__(self, link: Link, gauges: Gauges, interval: float) -> None:
        self._link, self._line, self._gauges, self._interval = link, link.line, gauges, interval
        self.counted = 0.0
        self.burst: tuple[float, int] | None = None
        """While the counter may move: the cycles before it was zeroed, and its target."""
        self._written: dict[str, str] = {}
        self._trip_action_set = False

    def moving(self) -> Job[bool]:
        wave = yield from self._link.confirm("Q200")
        return wave not in WAVE_IDLE or (yield from self._link.confirm("Q1")) not in RAMP_IDLE

    def set(self, name: str, value: float) -> Job[float]:
        """Make sure of a setting, such as "202,2", and return it as the controller has it."""
        whole = isinstance(value, int)
        text = str(value) if whole else f"{value:.10f}"
        for tries_left in range(_TRIES, -1, -1):
            found = yield from self._link.confirm(f"Q{name}")
            # The controller may round to 16 bits, or to four figures.
            near = found == value if whole else abs(found - value) <= 2**-15 + 5e-4 * abs(value)
            if found == float(text) or (near and self._written.get(name) == text):
                return found
            if tries_left:
                yield from self._link.write(f"C{name},{text}")
                self._written[name] = text
        raise self._failed(f"C{name},{text} reads back as {found:g}{self._link.last_words}")

    def ramp(self, to: float, duration: float, tolerance: float) -> Job[None]:
        yield from self.set(f"2,{LOAD}", ABSOLUTE)
        yield from self.set(f"86,{LOAD}", float(max(duration, 0.1)))
        yield from self.set(f"4,{LOAD}", to / self._gauges.full_scale[LOAD])
        yield from self._start("C1,1")
        yield (end := self._line.now + duration)
        while (yield from self._link.confirm("Q1")) not in RAMP_IDLE:
            yield self._again(end + _SETTLING, "the ramp does not end")
        yield from self._link.write("C1,0")
        # A sine about the wrong level would be an overload.
        deadline = self._line.now + _REACHING
        while abs((force := (yield from self._gauges.feedback(LOAD))) - to) > tolerance:
            yield self._again(deadline, f"a ramp to {to / 1e3:.4g} kN left {force / 1e3:.4g} kN")

    def sine(self, order: Sine) -> Job[None]:
        yield from self.set(f"201,{LOAD}", 0)
        frequency = yield from self.set(f"202,{LOAD}", float(order.frequency))
        yield from self.set(f"203,{LOAD}", order.amplitude / self._gauges.full_scale[LOAD])
        yield from self.set(f"2,{LOAD}", RELATIVE)
        yield from self._zero_counter(4 * int(order.cycles + math.ceil(_SPARE_TIME * frequency)))
        yield self._line.now + _ARMING_TIME
        yield from self._start("C200,1")
        yield from self._cycle(order.cycles, frequency)
        yield from self._finish(frequency)
        if not (yield from self._close_count(whole=True)):
            raise self._failed("the generator did not start")

    def finish_abandoned(self) -> Job[None]:
        """End, with its present cycle, a burst that has outlived its host."""
        frequency = yield from self._link.confirm(f"Q202,{LOAD}")
        yield from self._link.write("C200,4")
        yield from self._finish(max(frequency, 1e-3))

    def _finish(self, frequency: float) -> Job[None]:
        deadline = self._line.now + 1 / frequency + _SETTLING
        while (state := (yield from self._link.expect("Q200", Wave.FINISHING))) not in WAVE_IDLE:
            if state == Wave.RUNNING:
                self._link.write_now("C200,4")
            yield self._again(deadline, "the generator does not finish")

    def come_to_stop(self, commands: tuple[str, ...]) -> Job[None]:
        """See that stop commands have been obeyed, and repeat them if not."""
        for _ in range(_TRIES * 3):
            stopped = not (yield from self.moving())
            if stopped and (commands == STOP or (yield from self._link.confirm("Q300")) != LOAD):
                yield from self._close_count(whole=False)
                return
            self._link.write_now(*commands)
            yield self._line.now + self._interval
        raise self._failed("the frame does not obey a stop")

    def _start(self, command: str) -> Job[None]:
        """It is never repeated. On another channel it would move the actuator instead."""
        yield from self._link.turn()
        if (yield from self._link.confirm("Q300")) != LOAD:
            raise self._failed("the frame has left force control")
        self._link.write_now(command)

    def _zero_counter(self, target: int) -> Job[None]:
        yield from self.set("209", target)
        yield from self._link.write("C200,0")
        yield from self.set("212", 0)
        if not self._trip_action_set:  # no query is known for these
            yield from self._link.write("C213,3")
            yield from self._link.write("C214,0")
            self._trip_action_set = True
        yield from self.set("212", 2)
        if (yield from self._link.confirm("Q210")):
            raise self._failed("arming the cycle counter did not zero it")
        self.burst = self.counted, target

    def _cycle(self, cycles: int, frequency: float) -> Job[None]:
        """Send the finish in the last cycle: by the clock, which the counter keeps right."""
        link, line, length = self._link, self._line, (cycles - 1 + _FINISH_AT) / frequency
        began = line.now
        try:
            while (look := line.now + _COUNTING) + self._interval < began + length:
                yield look
                asked = line.now
                seen = yield from self._before(began + length, self._look(frequency))
                if not seen:
                    break
                began = min(max(began, asked - seen[1] / frequency), line.now - seen[0] / frequency)
            link.appointment = began + length
            yield link.appointment
            link.write_now("C200,4")
        finally:
            link.appointment = math.inf

    def _before(
        self, moment: float, job: Job[tuple[float, float]]
    ) -> Job[tuple[float, float] | None]:
        """Give a job up if a lost reply would carry it past a moment."""
        try:
            while self._line.now < moment:
                yield min(next(job), moment)
        except StopIteration as end:
            seen: tuple[float, float] = end.value
            return seen
        finally:
            job.close()
        return None

    def _look(self, frequency: float) -> Job[tuple[float, float]]:
        """Bounds on the burst's cycles so far. Two readings vouch for each other's digits."""
        if (yield from self._link.expect("Q200", Wave.RUNNING)) != Wave.RUNNING:
            raise self._failed("the generator is not running")
        asked = self._line.now
        first = yield from self._link.ask("Q210")
        second = yield from self._link.ask("Q210")
        if (
            not self.burst
            or not 0 <= second - first <= 4 * frequency * (self._line.now - asked) + 1
        ):
            return -math.inf, math.inf
        self.counted = max(self.counted, self.burst[0] + first / 4)
        return first / 4, (second + 1) / 4

    def _close_count(self, whole: bool) -> Job[float]:
        """Add the burst's cycles to the count, and return them."""
        if not self.burst:
            return 0.0
        quarters = yield from self._link.confirm("Q210")
        (before, target), self.burst = self.burst, None
        cycles = quarters // 4 if whole else quarters / 4
        self.counted = max(self.counted, before + cycles)
        if whole:
            self.counted = float(math.ceil(self.counted))
        if quarters == target:
            raise self._failed("the burst overran to the counter's target; more may be uncounted")
        return cycles

    def _again(self, deadline: float, otherwise: str) -> float:
        if self._line.now > deadline:
            raise self._failed(otherwise)
        return self._line.now + self._interval

    def _failed(self, cause: str) -> Disobeyed:
        return Disobeyed(f"{self._line.url}: {cause}")
