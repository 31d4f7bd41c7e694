"""The amplifier's bytes, written out by hand from the layout in the vendor's library."""

import socket
import threading
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.frame import LinkError
from drivers.gsv.amplifier import Amplifier
from drivers.gsv.gaps import Census, SpikeFilter
from drivers.gsv.settings import GsvSettings
from drivers.gsv.wire import LOST, Parser, Reply

ASK = bytes.fromhex("aa 90 8a 85")
AT_500_HZ = bytes.fromhex("aa 54 00 43fa0000 85")
ONE, TWO = bytes.fromhex("aa 10 b0 3f800000 85"), bytes.fromhex("aa 10 b0 40000000 85")


def parse(*pieces, channel=1, scale=1000.0):
    parser = Parser(channel, scale, 100e3)
    items = [item for piece in pieces for item in parser.feed(piece)]
    return [x for item in items for x in ([item] if isinstance(item, Reply) else item)]


def test_the_channel_is_scaled_and_markers_within_a_value_are_data():
    frame = bytes.fromhex("aa 12 b0 3f85aa85 c0200000 aa10b085 85")
    assert parse(frame * 2, channel=2, scale=-2000.0) == [5000.0] * 2


def test_an_overload_is_full_scale():
    assert parse(bytes.fromhex("aa 10 b1 bf800000 85"), ONE) == [-100e3, 1000.0]


@given(st.lists(st.integers(0, 60), max_size=6))
def test_garbage_is_counted_as_lost_wherever_the_stream_is_cut(cuts):
    data = ONE + ONE[:3] + ONE[4:] + bytes(8) + TWO + AT_500_HZ + ONE
    edges = [0, *sorted(cuts), len(data)]
    found = parse(*(data[a:b] for a, b in pairwise(edges)))
    assert found == [1000.0, LOST, LOST, 2000.0, Reply(0, AT_500_HZ[3:7]), 1000.0]


@given(st.binary(max_size=100))
def test_it_finds_its_feet_after_any_bytes(noise):
    assert parse(noise, TWO * 12)[-2:] == [2000.0, 2000.0]


@pytest.mark.parametrize("bit", range(64))
def test_no_flipped_bit_makes_a_false_force(bit):
    flipped = (int.from_bytes(TWO) ^ 1 << bit).to_bytes(8)
    forces = np.array([x for x in parse(TWO * 3, flipped, TWO * 12) if not isinstance(x, Reply)])
    passed = SpikeFilter(100.0).feed(forces)
    assert np.all((abs(passed - 2000) <= 100) | (passed == LOST))
    assert len(passed) == 16


def test_a_coarse_sine_and_a_fracture_are_no_spikes():
    forces = np.append(50e3 * np.sin(np.arange(203) * 2 * np.pi / 9.3), np.zeros(5))
    spikes = SpikeFilter(100.0)
    assert list(np.concatenate([spikes.feed(x) for x in np.array_split(forces, 70)])) == [*forces]


def test_the_clock_shows_missing_frames_but_latency_and_drift_do_not():
    census = Census("port", 500.0, exact=False)
    for second in range(1, 400):  # 0.05 % slow, with replies that are up to 0.9 s late
        now = second * 1.0005
        assert len(census.complete(np.zeros(500), now, now + 0.3 * (second % 4))) == 500
    census.complete(np.zeros(500), now + 1, now + 1)
    forces = census.complete(np.delete(np.arange(500.0), slice(200, 300)), now + 2, now + 2)
    assert list(np.flatnonzero(forces == LOST)) == pytest.approx(range(200, 300), abs=1)
    with pytest.raises(LinkError, match="more samples than its rate"):
        census.complete(np.zeros(600), now + 3, now + 3)


@pytest.fixture
def scripted():
    """Connect to a device that gives these replies in turn, and between them sends `stream`."""
    heard, expected, threads, amplifiers = [], [], [], []

    def play(server, replies, stream):
        with server, server.accept()[0] as line:
            line.settimeout(0.01)
            while True:
                try:
                    if not (request := line.recv(100)):
                        return
                    heard.append(request)
                    line.sendall(replies.pop(0))
                except TimeoutError:
                    line.sendall(stream)
                except OSError:
                    return

    def connect(replies, stream=b"", **keys):
        server = socket.create_server(("127.0.0.1", 0))
        expected.extend([ASK] * len(replies))
        threads.append(threading.Thread(target=play, args=(server, replies, stream)))
        threads[-1].start()
        settings = GsvSettings.from_table({"sample_rate": "500 Hz"} | keys, "test")
        amplifiers.append(Amplifier(f"tcp://127.0.0.1:{server.getsockname()[1]}", settings, 100e3))
        return amplifiers[-1]

    yield connect
    for amplifier in amplifiers:
        amplifier.close()
    for thread in threads:
        thread.join()
    assert heard == expected


def test_it_only_ever_reads_the_rate(scripted):
    amplifier = scripted([AT_500_HZ, TWO * 3 + AT_500_HZ + ONE], ONE)
    assert not amplifier.simulated
    amplifier.mark()
    assert list(amplifier.collect(5)[-3:]) == [2000.0] * 3


@pytest.mark.parametrize(
    ("replies", "stream", "cause"),
    [
        ([bytes.fromhex("aa 54 00 41200000 85")] * 5, b"", "set to 10 Hz, but .* 500 Hz"),
        ([bytes.fromhex("aa 50 40 85")] * 5, b"", "error code 0x40"),
        ([AT_500_HZ], bytes.fromhex("aa 10 90 1234 85"), "sends integers"),
        ([AT_500_HZ], b"\xaa\x17\xb0" + bytes(32) + b"\x85", "36 bytes .* baud, not 115,200"),
    ],
)
def test_an_amplifier_that_is_set_up_wrongly_is_refused(scripted, replies, stream, cause):
    with pytest.raises(LinkError, match=cause):
        scripted(replies, stream)
