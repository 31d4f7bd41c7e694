"""The emulated amplifier on its own line, beside controllers whose every sample is known."""

import threading
from types import SimpleNamespace

import numpy as np
import pytest

from acquisition.samples import Samples
from drivers.frame import Action, Capabilities, LinkError, Reading, Sine, Trip
from drivers.gsv import pairing
from drivers.gsv.settings import GsvSettings
from simulator.wire.amplifier import Amplifier
from simulator.wire.loop import Loop

SETTINGS = GsvSettings.from_table({"sample_rate": "500 Hz"}, "test")


def sine(time, mean=0.0):
    return np.minimum(time, 1) * (mean + 20e3 * np.sin(2 * np.pi * 7 * time))


class Line:
    def __init__(self):
        self.unsent = []
        self.send = self.unsent.append


class Bench:
    """A controller whose every poll takes 0.2 s, and the line of the amplifier beside it."""

    def __init__(self, generator, gain, mean):
        self.generator, self.gain, self.mean = generator, gain, mean
        self.taps, self.samples, self.sample_rate = [], 0, 1000.0
        self.profile = SimpleNamespace(capacity=100e3)
        self.amplifier = Amplifier(self, SETTINGS, fast=True)
        self.state, self.stops, self._lock = {"backlog": 1}, [], threading.Lock()
        self.arm = self.send = self.close = self.tick = self.hang_up = lambda *_: None
        self.stop, self._line = self.stops.append, Line()

    def receive(self, peer, data):
        """The amplifier's bytes are as late as they can be."""
        with self._lock:
            self.amplifier.receive(self._line, data)
            peer.send(b"".join(self._line.unsent))
            self._line.unsent.clear()

    def connect(self):
        return Capabilities("bench", 100e3, 1000.0, True, generator=self.generator)

    def poll(self):
        steps = self.samples + np.arange(1.0, 201)
        self.samples += 200
        time = steps / 1000
        with self._lock:
            self.taps[0](Samples.of(time, self.gain * sine(time - 0.003, self.mean)))
        force = sine(time, self.mean)
        samples = Samples.of(time + 40, force, time, force, steps)
        return Reading(samples[-1:] if self.generator else samples, **self.state)


@pytest.fixture
def paired():
    until, threads, frames = threading.Event(), [], []

    def start(generator, gain=1.0, mean=0.0):
        bench = Bench(generator, gain, mean)
        url = loop.open_terminal(bench)
        threads.append(threading.Thread(target=loop.run, args=(until,)))
        threads[-1].start()
        frames.append(pairing.pair(bench, url, SETTINGS))
        bench.capabilities = frames[-1].connect()
        return bench, frames[-1]

    with Loop() as loop:
        yield start
        until.set()
        for thread, frame in zip(threads, frames, strict=True):
            frame.close()
            thread.join()


def watch(bench, frame, seconds):
    readings, end = [], bench.samples + 1000 * seconds
    while bench.samples < end or not len(readings[-1].samples):
        readings.append(frame.poll())
    return readings, Samples.join(reading.samples for reading in readings)


def test_beside_a_generator_the_amplifier_is_the_record(paired):
    bench, frame = paired(generator=True)
    assert (bench.capabilities.sample_rate, bench.capabilities.sees_peaks) == (500, True)
    _, samples = watch(bench, frame, 2)
    assert samples.time == pytest.approx(np.arange(1, len(samples) + 1) / 500)
    assert samples.force == pytest.approx(sine(samples.time - 0.003), abs=0.01)
    positions = samples.position[~np.isnan(samples.position)]
    assert positions == pytest.approx(0.2 * np.arange(1, len(positions) + 1))
    assert len(positions) >= 10
    assert np.isnan(samples.command).all()


@pytest.mark.parametrize("generator", [True, False])
def test_a_trip_waits_for_the_samples_that_led_to_it(paired, generator):
    bench, frame = paired(generator)
    watch(bench, frame, 2)
    bench.state, moment = {"trip": Trip.PRESSURE, "at_rest": True}, bench.samples / 1000 + 0.2
    while not (reading := frame.poll()).trip:
        assert not reading.at_rest
        assert reading.backlog or not generator
    assert reading.samples.time[-1] >= moment + (0 if generator else 40) - 1e-9


def test_beside_a_streaming_controller_a_lagging_force_is_aligned(paired):
    bench, frame = paired(generator=False, gain=1.01)
    _, samples = watch(bench, frame, 3)
    assert list(samples.step) == list(range(1, len(samples) + 1))
    assert samples.force[1000:] == pytest.approx(1.01 * samples.command[1000:], abs=100)


@pytest.mark.parametrize("generator", [True, False])
@pytest.mark.parametrize(("gain", "mean"), [(0.9, 0), (2, 0), (-1, 15e3), (1e-3, 0)])
def test_a_wrong_scale_or_sign_is_named(paired, generator, gain, mean):
    bench, frame = paired(generator, gain, mean)
    frame.send(Sine(mean, 20e3, 7, 100))
    with pytest.raises(LinkError, match=r"disagree.*scale, sign"):
        watch(bench, frame, 5)
    frame.stop(Action.UNLOAD)
    bench.state = {"at_rest": True}
    assert [frame.poll() for _ in range(20)][-1].at_rest
    assert bench.stops == [Action.UNLOAD]


@pytest.mark.parametrize(("generator", "lost"), [(True, 175), (False, 351)])
def test_an_overflow_is_counted_and_never_bridged(paired, generator, lost):
    bench, frame = paired(generator)
    _, before = watch(bench, frame, 2)
    bench.amplifier.overflow()
    readings, after = watch(bench, frame, 2)
    counted, interval = sum(reading.lost for reading in readings), 0.002 if generator else 0.001
    assert counted == pytest.approx(lost, abs=0 if generator else 2)
    assert after.time[-1] - before.time[-1] == pytest.approx((len(after) + counted) * interval)
    assert all(np.diff(r.samples.time).max(initial=0) < 1.5 * interval for r in readings)


@pytest.mark.parametrize("generator", [True, False])
def test_a_silent_amplifier_gives_nothing_and_hinders_no_stop(paired, generator, monkeypatch):
    monkeypatch.setattr(pairing, "_GIVE_UP", 0.1)
    bench, frame = paired(generator)
    watch(bench, frame, 1)
    bench.amplifier.starve()
    bench.state = {"at_rest": True}
    readings = [frame.poll() for _ in range(2)]
    assert not any(len(reading.samples) or reading.at_rest for reading in readings)
    frame.stop(Action.HOLD)
    assert bench.stops == [Action.HOLD]
    assert [frame.poll() for _ in range(8)][-1].at_rest
    with pytest.raises(LinkError, match="silent"):
        frame.arm(None)


@pytest.mark.parametrize("generator", [True, False])
def test_a_disagreement_during_a_stop_does_not_cut_the_stop_short(paired, generator):
    bench, frame = paired(generator, gain=-1, mean=15e3)
    frame.stop(Action.UNLOAD)
    bench.state = {"at_rest": True}
    _, samples = watch(bench, frame, 3)
    assert generator or list(samples.step) == list(range(1, len(samples) + 1))
    with pytest.raises(LinkError, match="disagree"):
        frame.arm(None)


def test_a_cut_cable_is_named_before_it_can_look_like_a_fracture(paired):
    bench, frame = paired(generator=False)
    watch(bench, frame, 2)
    bench.gain = 0
    with pytest.raises(LinkError, match="disagree"):
        frame.poll()


def test_beside_a_generator_a_cut_cable_shows_once_the_frame_holds(paired):
    bench, frame = paired(generator=True, mean=30e3)
    frame.send(Sine(30e3, 20e3, 7, 100))
    watch(bench, frame, 2)
    bench.gain = 0
    frame.poll()
    frame.stop(Action.HOLD)
    bench.state = {"at_rest": True}
    assert frame.poll().trip is Trip.LOAD_CELL
