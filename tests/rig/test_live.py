import json
import socket
import stat
import subprocess
import sys
import time
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acquisition.cycles import blank_rows
from acquisition.runlog.overview import Overview
from acquisition.samples import Samples
from rig import Remote
from rig.live.address import Address, address_path
from rig.live.client import Attachment
from rig.live.feed import Feed, extremes
from rig.live.server import serving
from rig.running.states import State, Update


@pytest.fixture
def channel():
    feed, remote = Feed(10, Overview(), []), Remote()
    samples = Samples.of(np.arange(4000) / 1e4, np.arange(4000))
    feed.observe(Update(State.CYCLING, 7, 0.5, 60, samples, blank_rows(0), []))
    with serving("run", feed, remote):
        yield remote
    assert Address.of("run") is None


@pytest.mark.parametrize(
    "greeting",
    [
        b'{"secret": "guess", "press": "halt"}\n',
        b'{"press": "halt"}\n',
        b"[1]\n",
        b"\x80\x04K\x01.\n",
        b"x" * 50_000,
    ],
    ids=["wrong secret", "none", "not an object", "pickle", "endless"],
)
def test_without_the_secret_nothing_is_told_or_done(channel, greeting):
    with (
        socket.create_connection(("127.0.0.1", Address.of("run").port), 20) as line,
        suppress(ConnectionError),
    ):
        line.sendall(greeting)
        assert line.recv(100) == b""
    assert not channel.halted


def test_a_console_that_stops_reading_holds_up_no_other(channel):
    address = Address.of("run")
    assert stat.S_IMODE(address_path("run").stat().st_mode) == 0o600
    with socket.create_connection(("127.0.0.1", address.port)) as frozen:
        frozen.sendall(json.dumps({"secret": address.secret}).encode() + b"\n")
        other = Attachment.to("run")
        other.send(press="pause", note="a\0b")
        assert channel.notes.get(timeout=20) == "a b"
        while not (status := other.take()) and other.alive:
            time.sleep(0.01)
        other.close()
    assert (status["cycle"], max(status["force"][1]), channel.paused) == (7, 3999, True)


@given(st.integers(2, 60_000), st.data())
def test_no_peak_is_hidden_however_long_the_test(count, data):
    spike, cut = (data.draw(st.integers(0, count - 1)) for _ in range(2))
    rows, overview = blank_rows(count), Overview()
    rows["number"], rows["force_max"] = np.arange(1, count + 1), 1
    rows["force_max"][spike] = 9
    overview.add(rows[:cut])
    overview.add(rows[cut:])
    cycles, peaks = overview.trend("force_max")
    assert len(peaks) <= 4096
    assert (peaks.max(), peaks.min()) == (9, 1)
    assert abs(cycles[peaks.argmax()] - spike - 1) <= overview.width / 2
    assert spike in (kept := extremes(rows["force_max"]))
    assert len(kept) <= 800


def test_no_other_command_loads_qt(tmp_path, write_test):
    code = "import sys, rig.cli; rig.run_test(*sys.argv[1:]); assert 'PySide6' not in sys.modules"
    subprocess.run([sys.executable, "-c", code, write_test(), tmp_path / "run.h5"], check=True)
