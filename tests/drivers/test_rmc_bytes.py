"""The driver against scripts of bytes, worked out by hand from Delta's documentation."""

import socket
import struct
import threading
from contextlib import contextmanager, suppress

import pytest

from acquisition.errors import InputError, RigError
from acquisition.fracture import BreakRule
from drivers.frame import Action, Limit, LinkError, Protection, Ramp, Sine, Trip
from drivers.rmc.frame import RmcFrame
from drivers.rmc.settings import RmcSettings

PROTECTION = Protection(
    *(Limit(value, Action.UNLOAD) for value in (30e3, -30e3, 5.0, -5.0)),
    BreakRule(1e3, 0.1, 0.01),
    unload_rate=10e3,
)
READY, RUNNING, HOLDING = 0x0021_2000, 0x0001_2000, 0x0000_2000
SLOT_A, SLOT_B = "7000", "7014"  # %MD56.0 and %MD56.10
LOST = None


def floats(*values):
    return struct.pack(f">{len(values)}f", *values).hex()


def status(bits=READY, errors=0, target=0.0, times=1, at="1000"):
    """%MD8.0 to 8.61, with a position of 1.5 and a force of 0.25 over the target."""
    data = bytearray(248)
    struct.pack_into(">2I", data, 0, bits, errors)
    for element, value in (8, 1.5), (23, target + 0.25), (60, target):
        struct.pack_into(">f", data, 4 * element, value)
    return [(f"03 {at} 007c", "03 f8" + data.hex())] * times


def known(value="3fc00000"):
    return [("03 7028 0002", "03 04" + value)] * 2


def command(words, answer="10 0400 0014"):
    return [("10 0400 0014 28" + words.replace(" ", "").ljust(80, "0"), answer)]


def sentinel(slot, counted, counts):
    return [(f"10 {slot} 0014 28 bf800000" + floats(0, 0, 0, 0, 0, 8, 0, counted, counts),
             f"10 {slot} 0014")]  # fmt: skip


def block(slot, whole, fraction=0.0, times=1):
    return [(f"03 {slot} 000c", "03 18" + floats(whole, fraction, 360 * fraction, 0, 0, 0))] * times


CONNECT = known() + status(times=7)
# Command 64: 10 kN/s, 1000 kN/s², superimposed.
TRANSITION = command("42800000 41200000 447a0000 40000000")
ARM = CONNECT + status(times=5) + TRANSITION + sentinel(SLOT_B, 0, 0)
# Command 76: about 0, 20 kN, 10 Hz, 3 cycles, middle rising, block at 229376.
SINE = "42980000 00000000 41a00000 41200000 40400000 3f800000 48600000"
BURST = Sine(0.0, 20e3, 10.0, 3)
HOLD = command("40a00000")


def burst_begins(answer="10 0400 0014"):
    sent = status() + sentinel(SLOT_A, 0, 1) + command(SINE, answer)
    return sent + status(RUNNING, times=2) + block(SLOT_A, 0, 0.25, times=2)


def answer(server, script, heard):
    with suppress(OSError):
        while True:
            with server.accept()[0] as line:
                while head := line.recv(7, socket.MSG_WAITALL):
                    request = line.recv(int.from_bytes(head[4:6]) - 1, socket.MSG_WAITALL)
                    heard.append((head[2:4] + head[6:] + request).hex())
                    if len(heard) > len(script) or script[len(heard) - 1][1] is LOST:
                        break
                    reply = b"\1" + bytes.fromhex(script[len(heard) - 1][1])
                    line.sendall(head[:4] + len(reply).to_bytes(2) + reply)


@pytest.fixture
def scripted(monkeypatch):
    """A driver whose every request must be the script's next. A poll reads the status once."""
    monkeypatch.setattr("secrets.randbelow", lambda _: 7)
    monkeypatch.setattr("drivers.rmc.sampler._POLL", 0.0)
    monkeypatch.setattr("drivers.rmc.sampler._LONGEST_GAP", 1e3)
    monkeypatch.setattr("drivers.rmc.sampler._GAPS_A_CYCLE", 0)

    @contextmanager
    def play(script, armed=True, **keys):
        table = {"word_order": "high-first", "known_value": 1.5, "timeout": "10 s"} | keys
        heard = []
        with socket.create_server(("127.0.0.1", 0)) as server:
            thread = threading.Thread(target=answer, args=(server, script, heard))
            thread.start()
            url = f"tcp://127.0.0.1:{server.getsockname()[1]}"
            frame = RmcFrame(url, RmcSettings.from_table(table, "frame"), 250e3)
            try:
                if armed:
                    frame.connect()
                    frame.arm(PROTECTION)
                yield frame
                said = list(heard)
            finally:
                frame.close()
                server.shutdown(socket.SHUT_RDWR)
                thread.join()
        assert said == ["000001" + request.replace(" ", "") for request, _ in script]

    return play


def test_watching_only_reads_and_converts_the_units(scripted):
    script = known() + status(target=2, times=9, at="1200")
    with scripted(script, False, axis=1, force_unit="kip", position_unit="in") as frame:
        found, reading = frame.connect(), frame.poll()
    assert found.generator
    assert not (found.simulated or found.own_limits or found.watchdog)
    assert reading.at_rest
    assert reading.samples.data[1:4, 0] == pytest.approx([2.25 * 4448.2216, 38.1, 8896.4432])


@pytest.mark.parametrize(
    ("order", "wire", "cause"),
    [
        ("high-first", "00003fc0", "word_order is not 'high-first'"),
        ("low-first", "3fc00000", "word_order is not 'low-first'"),
        ("low-first", "00004000", "holds 2, not the known_value 1.5"),
    ],
)
def test_an_unproven_word_order_is_refused(scripted, order, wire, cause):
    with (
        scripted(known(wire), False, word_order=order) as frame,
        pytest.raises(LinkError, match=cause),
    ):
        frame.connect()


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"known_value": 0}, "same in both word orders"),
        ({"known_register": "%MD56.19"}, "get written"),
        ({"known_register": "%MD256.0"}, "write a register"),
        ({"force_unit": "mm"}, "force_unit"),
    ],
)
def test_bad_settings_are_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        RmcSettings.from_table(keys, "frame")


@pytest.mark.parametrize(
    ("bits", "errors", "cause"),
    [
        (0x0021_0000, 0, "not enabled"),
        (READY, 4, "error bits 0x00000004"),
        (0x0021_A000, 0, "halted"),
        (HOLDING, 0, "not in force control"),
        (RUNNING, 0, "still running"),
    ],
)
def test_an_axis_that_is_not_ready_gets_no_write(scripted, bits, errors, cause):
    with scripted(CONNECT + status(bits, errors, times=5), False) as frame:
        frame.connect()
        with pytest.raises(RigError, match=cause):
            frame.arm(PROTECTION)
        frame.stop(Action.HOLD)


@pytest.mark.parametrize("acknowledgement", ["10 0400 0014", LOST])
def test_a_burst_is_sent_once_and_counted(scripted, acknowledgement):
    ends = status(times=2) + block(SLOT_A, 3, times=2)
    with scripted(ARM + burst_begins(acknowledgement) + ends) as frame:
        frame.send(BURST)
        readings = frame.poll(), frame.poll()
    assert [(r.backlog, r.counted) for r in readings] == [(1, 0.25), (0, 3)]


def test_a_sine_that_never_started_is_not_sent_again(scripted, monkeypatch):
    monkeypatch.setattr("drivers.rmc.frame._START_TIME", 0.0)
    sent = status() + sentinel(SLOT_A, 0, 1) + command(SINE, LOST)
    with scripted(ARM + sent + status() + block(SLOT_A, -1, times=2)) as frame:
        frame.send(BURST)
        with pytest.raises(LinkError, match="did not start"):
            frame.poll()


def test_one_wrong_reply_neither_counts_nor_ends_a_burst(scripted):
    flipped = status(READY) + status(RUNNING, times=2) + block(SLOT_A, 2) + block(SLOT_A, 0, 0.5, 2)
    with scripted(ARM + burst_begins() + flipped) as frame:
        frame.send(BURST)
        _, reading = frame.poll(), frame.poll()
    assert (reading.backlog, reading.counted) == (1, 0.5)


def test_a_ramp_is_half_a_cycle_from_the_bottom(scripted):
    sent = status() + sentinel(SLOT_A, 0, 0) + command(floats(76, 4, 4, 0.25, 0.5, 4, 229376))
    with scripted(ARM + sent + status(RUNNING, times=2) + block(SLOT_A, 0, 0.25, 2)) as frame:
        frame.send(Ramp(8e3, 2.0))
        assert frame.poll().counted == 0


def test_an_unloading_waits_for_the_end_of_the_cycle(scripted):
    stops = status(RUNNING) + command("429a0000")
    ends = status(target=5, times=2) + block(SLOT_A, 1, times=2) + status(target=5, times=4)
    unloads = sentinel(SLOT_B, 1, 0) + command(floats(76, 2.5, 2.5, 1, 0.5, 2, 229386))
    with scripted(ARM + burst_begins() + stops + ends + unloads) as frame:
        frame.send(BURST)
        frame.poll()
        frame.stop(Action.UNLOAD)
        reading = frame.poll()
    assert (reading.counted, reading.at_rest) == (1, False)


def test_an_error_is_reported_before_a_command_can_clear_it(scripted):
    with scripted(ARM + status(errors=1, times=3) + HOLD + status(HOLDING, times=2)) as frame:
        frame.send(BURST)
        assert frame.poll().trip is Trip.CONTROLLER


def test_a_halted_axis_is_left_halted(scripted):
    with scripted(ARM + status(0x0000_A004, errors=8, times=2)) as frame:
        frame.stop(Action.HOLD)


def test_a_hold_is_sent_though_the_status_cannot_be_read(scripted):
    with scripted([*ARM, ("03 1000 007c", LOST), *HOLD]) as frame:
        frame.stop(Action.HOLD)


def test_a_force_only_axis_has_no_position_and_is_halted(scripted):
    with scripted(ARM + status(times=2) + command("40000000"), axis_type="force") as frame:
        samples = frame.poll().samples
        frame.stop(Action.HOLD)
    assert (samples.force[0], str(samples.position[0])) == (1500, "nan")


@pytest.mark.parametrize(
    "order",
    [Ramp(31e3, 1), Ramp(float("nan"), 1), Sine(-15e3, 16e3, 1, 2), Sine(0, 1e3, 1, 0)],
)
def test_an_endless_or_overloading_order_is_refused(scripted, order):
    with scripted(ARM) as frame, pytest.raises(RigError, match=r"limits|finite"):
        frame.send(order)
