"""The line to the amplifier, read by a thread of its own.

The only request ever sent reads the data rate. Its reply queues behind the measurements, so it
also serves as a marker: once it is here, so is every sample from before it was asked for.
"""

import math
import threading
import time
from contextlib import suppress

import numpy as np
import serial

from acquisition.arrays import Floats
from drivers.frame import LinkError
from drivers.gsv import wire
from drivers.gsv.gaps import Census, SpikeFilter
from drivers.gsv.settings import GsvSettings
from drivers.gsv.wire import LOST, RATE, Parser, Reply
from drivers.serial_port import open_port

_NAP = 0.001  # s, when there is nothing to read
_ASK_AGAIN = 0.4  # s
_TRIES = 5
_LISTEN = 0.1  # s at a time, on connecting
_RATE_TOLERANCE = 0.001
_BUSIEST_LINE = 0.95  # the rest is for replies


class Amplifier:
    """It is connected from the start. Forces are in N, with LOST in the place of missing ones."""

    def __init__(self, url: str, settings: GsvSettings, full_scale: float) -> None:
        self._url, self._settings = url, settings
        self._parser = Parser(settings.channel, settings.scale, full_scale)
        self._spikes = SpikeFilter(settings.zero_tolerance * full_scale)
        self._news, self._closing = threading.Condition(), threading.Event()
        self._marked: list[Floats] = []
        self._unmarked: list[Floats] = []
        self._answer: tuple[Reply, float] | None = None
        self._broken: str | None = None
        self._first_asked = self._last_asked = -math.inf
        self._port: serial.Serial = open_port(url, settings, timeout=0)
        self._thread = threading.Thread(target=self._read, name="amplifier", daemon=True)
        self._thread.start()
        try:
            signature = self._check_rate()
            self.fast = len(signature) == wire.FAST_CLOCK.size
            self.simulated = self.fast or signature == wire.SIMULATED
            self._check_stream()
        except BaseException:
            self.close()
            raise
        self._census = Census(url, settings.sample_rate, exact=self.fast)

    def mark(self) -> None:
        """Ask for the samples up to now."""
        with self._news:
            self._answer = None
        self._first_asked = time.monotonic()
        self._ask()

    def collect(self, wait: float) -> Floats | None:
        """The samples from one mark to the next, or None if they have not come in `wait` s."""
        if not self._answer and time.monotonic() - self._last_asked > _ASK_AGAIN:
            self._ask()
        if not (answer := self._await_answer(wait)):
            return None
        with self._news:
            forces, self._marked = np.concatenate([np.empty(0), *self._marked]), []
        reply, answered = answer
        if not self.fast:
            forces = self._census.complete(forces, self._first_asked, answered)
        elif (now := self._fast_clock(reply)) is not None:
            forces = self._census.complete(forces, now, now)
        else:
            self._marked.insert(0, forces)
            self.mark()
            return None
        return self._spikes.feed(forces)

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        with suppress(OSError):
            self._port.close()

    def _ask(self) -> None:
        self._last_asked = time.monotonic()
        try:
            self._port.write(wire.RATE_REQUEST)
        except OSError as error:
            raise LinkError(f"{self._url}: the amplifier's line failed: {error}") from None

    def _await_answer(self, wait: float) -> tuple[Reply, float] | None:
        with self._news:
            self._news.wait_for(lambda: self._answer or self._broken, wait)
        if self._broken:
            raise LinkError(f"{self._url}: the amplifier's line failed: {self._broken}")
        return self._answer

    def _read(self) -> None:
        while not (self._closing.is_set() or self._broken):
            try:
                data = self._port.read(1 << 16)
            except OSError as error:
                data, self._broken = b"", str(error) or type(error).__name__
            with self._news:
                for item in self._parser.feed(data):
                    if not isinstance(item, Reply):
                        self._unmarked.append(item)
                    elif not self._answer:
                        self._marked += self._unmarked
                        self._unmarked, self._answer = [], (item, time.monotonic())
                        self._news.notify()
            if not data:
                time.sleep(_NAP)

    def _fast_clock(self, reply: Reply) -> float | None:
        if len(clock := reply.data[RATE.size :]) != wire.FAST_CLOCK.size:
            return None
        samples, again = wire.FAST_CLOCK.unpack(clock)
        return samples / self._settings.sample_rate if samples == again else None

    def _check_rate(self) -> bytes:
        """Returns what follows the rate in the reply, which from a real amplifier is nothing."""
        wanted, problem = self._settings.sample_rate, "does not answer: check the port and baud"
        for _ in range(_TRIES):
            self.mark()
            if not (answer := self._await_answer(_ASK_AGAIN)):
                continue
            reply = answer[0]
            if reply.error or len(reply.data) < RATE.size:
                problem = f"does not give its data rate (error code {reply.error:#04x})"
            elif abs((rate := RATE.unpack_from(reply.data)[0]) / wanted - 1) <= _RATE_TOLERANCE:
                return reply.data[RATE.size :]
            else:
                problem = f"is set to {rate:g} Hz, but the frame file says {wanted:g} Hz"
        raise LinkError(f"{self._url}: the amplifier {problem}")

    def _check_stream(self) -> None:
        """Whatever was waiting in the line from before is thrown away meanwhile."""
        for _ in range(2 * _TRIES):
            time.sleep(_LISTEN)
            with self._news:
                heard = any((block != LOST).any() for block in self._unmarked)
                self._marked, self._unmarked = [], []
            if heard or self.fast:  # whose clock stands still until the controller is polled
                break
        else:
            problem = self._parser.unusable or "sends no measurements; switch its transmission on"
            raise LinkError(f"{self._url}: the amplifier {problem}")
        settings, size = self._settings, self._parser.frame_size
        bits = 9 + (settings.parity != "none") + settings.stop_bits
        if (needed := settings.sample_rate * size * bits / _BUSIEST_LINE) > settings.baud:
            raise LinkError(
                f"{self._url}: the amplifier's frames of {size} bytes at {settings.sample_rate:g} "
                f"Hz need {needed:,.0f} baud, not {settings.baud:,}"
            )
