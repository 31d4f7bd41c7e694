"""Queries and writes, on a link whose replies have neither a checksum nor a name.

Whatever takes time is a job: a generator that yields the moment at which it wants to go on. So a
stalled controller holds up neither the amplifier's samples nor a stop.
"""

import math
import re
import time
from collections.abc import Generator
from contextlib import suppress
from typing import TypeVar

from drivers.frame import LinkError
from drivers.instron.codes import FAST
from drivers.instron.line import Line
from drivers.instron.settings import InstronSettings

T = TypeVar("T")
Job = Generator[float, None, T]

# The answers to these two never change, and are like no other. The first follows every query, to
# show that the query had one reply. The second finds the end of whatever is still on its way.
_SEAL, _FENCE = "Q307,2", "Q307,1"
_ALIVE = "C904,0"
_NUMBER = re.compile(r"[-+]?(\d{1,12}\.?\d{0,20}|\.\d{1,20})([eE][-+]?\d\d?)?")
_PATIENCE = 3  # timeouts
_TRIES = 8
_FAST_TIMEOUT = 0.2  # s
_CLEARANCE = 0.03  # s before an appointment, in which no query is begun


class Link:
    def __init__(self, line: Line, settings: InstronSettings) -> None:
        self.line, self._settings = line, settings
        self.busy = False
        """A query is waiting for its reply."""
        self.appointment = math.inf
        """When a write is due that must not be late."""
        self.complaint = ""
        """The latest reply that was not a number."""
        self._known: dict[str, str] = {}
        self._in_step = True
        self._written = self._alive = -math.inf

    def run(self, job: Job[T]) -> T:
        """Do a job to its end, and nothing else meanwhile."""
        try:
            while True:
                self.line.sleep_until(next(job))
        except StopIteration as end:
            result: T = end.value
            return result

    def greet(self) -> Job[int]:
        """Learn the two known answers. Returns the kind of the load cell."""
        self._known[_SEAL] = yield from self._learn(_SEAL, 2, "load")
        self._known[_FENCE] = yield from self._learn(_FENCE, 3, "position")
        kind = int(self._known[_SEAL].partition(",")[0])
        self.line.fast = kind == FAST
        return kind

    def ask(self, query: str) -> Job[float]:
        """The reply to this query and to no other, though a digit of it may be damaged."""
        while self.busy or self.line.now > self.appointment - _CLEARANCE:
            yield self.line.now if self.busy else self.appointment
        self.busy = True
        deadline = time.monotonic() + _PATIENCE * self._settings.timeout
        try:
            for _ in range(_TRIES * _PATIENCE):
                if (value := (yield from self._exchange(query))) is not None:
                    return value
                if time.monotonic() > deadline:
                    break
        finally:
            self.busy = False
        raise LinkError(f"{self.line.url}: no usable reply to {query}{self.last_words}")

    def confirm(self, query: str) -> Job[float]:
        """A steady value, asked for until two replies running agree."""
        value = yield from self.ask(query)
        for _ in range(_TRIES):
            before, value = value, (yield from self.ask(query))
            if value == before:
                return value
        raise LinkError(f"{self.line.url}: the replies to {query} do not agree")

    def expect(self, query: str, state: int) -> Job[int]:
        """A state, which is confirmed only if it is not the one expected."""
        if (yield from self.ask(query)) == state:
            return state
        return int((yield from self.confirm(query)))

    @property
    def last_words(self) -> str:
        return f"; the controller said {self.complaint[:80]!r}" if self.complaint else ""

    def turn(self) -> Job[None]:
        """Wait until the console is ready for another write."""
        while self.busy or self.line.now < self._written + self._settings.write_gap:
            yield max(self.line.now, self._written + self._settings.write_gap)

    def write(self, command: str) -> Job[None]:
        yield from self.turn()
        self.write_now(command)

    def write_now(self, *commands: str) -> None:
        """Without its wrapper, a command would trip the hydraulics."""
        wrapped = [line for c in commands for line in ("P909,1", _ALIVE, c, "P909,0")]
        # A controller that has missed its keep-alive takes control back before the second line.
        self.line.send(_ALIVE, *wrapped)
        self._written = self._alive = self.line.now

    def keep_alive(self) -> None:
        """Between queries if it can be, and within a second in any case."""
        if self.line.now - self._alive > (0.8 if self.busy else 0.5):
            self._alive = self.line.now
            with suppress(LinkError):  # the next query finds out
                self.line.send(_ALIVE)

    def _exchange(self, query: str) -> Job[float | None]:
        in_step, self._in_step = self._in_step, False
        try:
            if not in_step and not (yield from self._resynchronise()):
                return None
            if self.line.fast:
                self.line.send_ahead(query, _SEAL)
            else:
                self.line.send(query)
            while (reply := (yield from self._reply())) in self._known.values():
                pass
            if not reply or not _NUMBER.fullmatch(reply):
                self.complaint = reply or self.complaint
                return None
            if not self.line.fast:
                self.line.send(_SEAL)
            self._in_step = (yield from self._reply()) == self._known[_SEAL]
        except LinkError:
            time.sleep(0.02)  # the next try opens the port again
            yield self.line.now
            return None
        return float(reply) if self._in_step else None

    def _resynchronise(self) -> Job[bool]:
        self.line.send(_FENCE)
        for _ in range(100):
            if (reply := (yield from self._reply())) in (None, self._known[_FENCE]):
                return reply is not None
        return False

    def _reply(self) -> Job[str | None]:
        self.line.listen()
        deadline = time.monotonic() + (_FAST_TIMEOUT if self.line.fast else self._settings.timeout)
        while (text := self.line.glance()) is None and time.monotonic() < deadline:
            yield self.line.now
        return text

    def _learn(self, query: str, sensor: int, name: str) -> Job[str]:
        heard: list[str | None] = []
        while len(heard) < _TRIES and heard.count(None) < _PATIENCE:
            self.line.send(query)
            reply = yield from self._reply()
            if reply and reply in heard and re.fullmatch(rf"\d{{1,3}}, ?{sensor}", reply):
                return reply
            heard.append(reply)
        if said := [reply for reply in heard if reply]:
            cause = f"no {name} transducer is recognised: {query} gives {said[-1][:80]!r}"
            raise LinkError(f"{self.line.url}: {cause}")
        raise LinkError(f"{self.line.url}: no reply; check the cable, adapter and GPIB address")
