"""The driver against scripts of bytes, written from the published command set."""

import re
import time
from collections import deque
from itertools import pairwise

import pytest

from acquisition.fracture import BreakRule
from drivers.frame import Action, Limit, LinkError, Protection, Ramp, Sine, Trip
from drivers.instron import line
from drivers.instron.codes import trip_of
from drivers.instron.frame import InstronFrame
from drivers.instron.gauges import Gauges
from drivers.instron.settings import InstronSettings

LIMITS = [Limit(value, Action.HOLD) for value in (30e3, -30e3, 5, -5)]
PROTECTION = Protection(*LIMITS, BreakRule(1e3, 0.1, 0.05), unload_rate=20e3)


class Script:
    """A port that takes only the requests listed, in their order, and a clock to go with it."""

    def __init__(self):
        self.steps, self.replies, self.now, self.times = deque(), b"", 0.0, {}

    def write(self, data):
        self.times.setdefault(data, []).append(self.now)
        if data != b"C904,0\r\n":  # the keep-alive may come anywhere
            request, reply = self.steps.popleft()
            assert data == request
            self.replies += reply

    def read_until(self, end, _):
        text, found, self.replies = self.replies.partition(end)
        self.now += 0.001
        return text + found

    def sleep(self, duration):
        self.now += duration + 1e-9

    def close(self):
        pass


def said(request, *replies):
    return [(f"{request}\r\n".encode(), "".join(f"{r}\r\n" for r in replies).encode())]


def asked(query, *values):
    return [step for value in values for step in said(query, value) + said("Q307,2", "0,2")]


def twice(query, value):
    return asked(query, value, value)


def wrapped(*commands):
    return said("C904,0" + "".join(f"\r\nP909,1\r\nC904,0\r\n{c}\r\nP909,0" for c in commands))


def changed(name, value, old="0"):
    return twice(f"Q{name}", old) + wrapped(f"C{name},{value}") + twice(f"Q{name}", value)


GREETING = said("Q307,2", "0,2") * 2 + said("Q307,1", "0,3") * 2
GREETING += twice("Q308,2", "1.0E+05") + twice("Q308,1", "0.05") + asked("Q22", 7680)
IDLE = twice("Q200", 0) + twice("Q1", 0)
FENCE = said("Q307,1", "0,3")


@pytest.fixture
def script(monkeypatch):
    script = Script()
    monkeypatch.setattr(line, "open_port", lambda *_: script)
    monkeypatch.setattr(time, "monotonic", lambda: script.now)
    monkeypatch.setattr(time, "sleep", script.sleep)
    yield script
    assert not script.steps


@pytest.fixture
def frame(script, tmp_path):
    frame = InstronFrame(str(tmp_path / "port"), InstronSettings(adapter="none"))
    script.steps += GREETING
    capabilities = frame.connect()
    assert (capabilities.full_scale, capabilities.simulated) == (100e3, False)
    yield frame
    frame.close()


@pytest.fixture
def armed(frame, script, monkeypatch):
    """With the round of readings left out of the scripts."""
    script.steps += IDLE + asked("Q22", *[7680] * 3) + asked("Q300", 1, 1, 1)
    script.steps += changed("300", 2, old=1) + asked("Q134,2,0", 0, 0, 0)
    frame.arm(PROTECTION)
    monkeypatch.setattr(Gauges, "watch", lambda _: (1e9 for _ in range(9)))
    yield frame
    assert not script.steps
    script.steps += wrapped("C200,0", "C1,0", "C300,1") * (not frame._at_rest)


def carry_out(frame, order):
    frame.send(order)
    return next(reading for _ in range(500) if not (reading := frame.poll()).backlog)


def test_the_adapter_is_set_up_and_each_reply_is_called_for(script, tmp_path):
    setup = "++mode 1\n++addr 7\n++auto 0\n++eoi 1\n++eos 3\n++eot_enable 1\n++eot_char 10\n"
    script.steps += [(setup.encode() + b"++read_tmo_ms 2500\n", b"")]
    for request, reply in GREETING:
        script.steps += [(request.replace(b"\r", b""), b""), (b"++read eoi\n", reply)]
    frame = InstronFrame(str(tmp_path / "port"), InstronSettings(gpib_address=7))
    assert frame.connect().full_scale == 100e3
    frame.close()


def test_a_poll_only_reads_and_outvotes_a_damaged_digit(frame, script):
    script.steps += asked("Q134,2,0", "0.925", "0.125", "0.125") + asked("Q134,1,0", *["-.1"] * 3)
    script.steps += asked("Q22", *[1536] * 3) + asked("Q300", 1, 1, 1)
    reading = frame.poll()
    assert (*reading.samples.force, *reading.samples.position) == pytest.approx((12.5e3, -5))
    assert (reading.trip, reading.at_rest) == (Trip.EMERGENCY_STOP, True)


@pytest.mark.parametrize(
    "mishap",
    [
        said("Q200", "An error occurred", 1) + FENCE,
        said("Q200", 1, 1) + said("Q307,2", "0,2") + FENCE,
        said("Q200") + said("Q307,1", 1, "0,3"),
    ],
    ids=["error line", "duplicate", "late"],
)
def test_a_shifted_reply_is_never_taken_for_the_next(frame, script, mishap):
    script.steps += mishap + IDLE
    assert frame.recall({"counted": 12.0, "burst": []}) == 12


def test_silence_ends_in_a_link_error(frame, script):
    script.steps += said("Q200") + said("Q307,1") * 2
    with pytest.raises(LinkError, match="no usable reply to Q200"):
        frame.arm(PROTECTION)


def test_a_ramp(armed, script):
    script.steps += changed("2,2", 3) + changed("86,2", "2.0000000000")
    script.steps += changed("4,2", "-0.0000100000", old="0.5") + twice("Q300", 2) + wrapped("C1,1")
    script.steps += twice("Q1", 2) + wrapped("C1,0") + asked("Q134,2,0", 0)
    carry_out(armed, Ramp(-1.0, 2.0))
    writes = sorted(t for data, times in script.times.items() if b"P909" in data for t in times)
    alive = sorted(writes + script.times[b"C904,0\r\n"])
    assert min(b - a for a, b in pairwise(writes)) >= 0.2
    assert max(b - a for a, b in pairwise(alive)) < 1


def test_a_burst_is_finished_in_its_last_cycle_and_counted_by_the_frame(armed, script):
    script.steps += twice("Q201,2", 0) + changed("202,2", "10.0000000000")
    script.steps += changed("203,2", "0.0800000000") + changed("2,2", 0, old=3)
    script.steps += changed("209", 412) + wrapped("C200,0") + changed("212", 0, old=4)
    script.steps += wrapped("C213,3") + wrapped("C214,0") + changed("212", 2) + twice("Q210", 0)
    script.steps += twice("Q300", 2) + wrapped("C200,1") + wrapped("C200,4")
    script.steps += asked("Q200", 3, 0, 0, 0) + asked("Q210", 96, 16, 16)  # one digit is damaged
    assert carry_out(armed, Sine(0, 8e3, 10, 3)).counted == 4
    (start,), (finish,) = (script.times[wrapped(c)[0][0]] for c in ("C200,1", "C200,4"))
    assert 0.2 < finish - start < 0.3


def test_a_setting_that_does_not_read_back_stops_the_frame(armed, script):
    script.steps += twice("Q2,2", 0) + (wrapped("C2,2,3") + twice("Q2,2", 0)) * 3
    script.steps += wrapped("C200,0", "C1,0", "C300,1") + asked("Q22", 7680) + asked("Q300", 2)
    with pytest.raises(LinkError, match=re.escape("C2,2,3 reads back as 0")):
        carry_out(armed, Ramp(1e3, 1))


def test_a_hold_is_sent_at_once_and_again_until_it_is_obeyed(armed, script):
    hold, before = wrapped("C200,0", "C1,0", "C300,1"), script.now
    script.steps += hold
    armed.stop(Action.HOLD)
    assert (script.now, len(script.steps)) == (before, 0)
    script.steps += IDLE + twice("Q300", 2) + hold + IDLE + twice("Q300", 1)
    assert any(armed.poll().at_rest for _ in range(20))


@pytest.mark.parametrize(
    ("status", "trip"),
    [
        (0, None),
        (7680, None),
        (7688, Trip.PRESSURE),
        (6 << 9, Trip.EMERGENCY_STOP),
        (11 << 9, Trip.PRESSURE),
        (7 << 9, Trip.CONTROLLER),
    ],
)
def test_the_status_word(status, trip):
    assert trip_of(status) is trip
