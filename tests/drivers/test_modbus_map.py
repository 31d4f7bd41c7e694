"""The emulator as seen by a bare socket that knows only docs/modbus-map.md."""

import socket
import struct

import pytest

from acquisition.errors import InputError
from simulator.wire import serve

TOKEN = 0xCAFE0001


class Client:
    def __init__(self, line):
        self.line, self.replies = line, line.makefile("rb")

    def frame(self, request, transaction=7, unit=1):
        return struct.pack(">3HB", transaction, 0, len(request) + 1, unit) + request

    def reply(self, transaction=7):
        echoed, protocol, length, unit = struct.unpack(">3HB", self.replies.read(7))
        assert (echoed, protocol, unit) == (transaction, 0, 1)
        return self.replies.read(length - 1)

    def ask(self, request):
        self.line.sendall(self.frame(request))
        return self.reply()

    def read(self, address, layout, function=4):
        size = struct.calcsize(layout)
        reply = self.ask(struct.pack(">B2H", function, address, size // 2))
        assert reply[:2] == bytes((function, size))
        return struct.unpack(layout, reply[2:])

    def write(self, address, layout, *values):
        """The exception code, or 0."""
        data = struct.pack(layout, *values)
        head = struct.pack(">B2H", 16, address, len(data) // 2)
        reply = self.ask(head + bytes((len(data),)) + data)
        return 0 if reply == head else reply[1]

    def arm(self, token=TOKEN, number=1, upper=30e3, action=1):
        limits = (upper, action, -30e3, 1, 5, 2, -5, 2)
        return self.write(100, ">2I5ffHfHfHfH", token, number, 3, 1e5, 1e3, 0.01, 0.1, *limits)

    def command(self, written, token=TOKEN, stop=0, collected=0):
        return self.write(0, ">2I3H2Q", token, 1, 1, stop, 0, written, collected)

    @property
    def applied(self):
        return self.read(119, ">Q")[0]


@pytest.fixture
def client(emulate, make_machine):
    port = int(emulate(make_machine()).url.rpartition(":")[2])
    with socket.create_connection(("127.0.0.1", port), timeout=20) as line:
        client = Client(line)
        with client.replies:
            yield client


def test_identity(client):
    assert client.read(0, ">4s2H2f2H") == (b"FRIG", 1, 3, 100e3, 1000, 12000, 12000)
    assert client.read(10, ">48s")[0].rstrip(b"\0") == b"simulated bench"


def test_set_points_are_applied_once_however_often_requests_are_repeated(client):
    for _ in range(2):
        assert client.arm() == 0
        assert client.write(1000, ">60f", *[5e3] * 60) == 0
        assert client.command(written=60) == 0
    assert client.command(written=30) == 0  # a late one
    assert client.read(100, ">3H2I4Q2f") == (1, 0, 1, TOKEN, 1, 60, 0, 60, 60, 0, 5e3)
    assert client.read(1000 + 2 * 59, ">f", function=3) == (5e3,)
    sequence, force, position = client.read(1000 + 5 * 59, ">H2f")
    assert (sequence, force) == (59, pytest.approx(5e3, rel=0.01))
    assert position == pytest.approx(5e3 / 70e3 + 5e3 / 600e3, rel=0.02)


def test_another_token_changes_nothing(client):
    client.arm()
    client.arm(token=5, number=2)
    client.command(written=10, token=5, stop=2)
    assert client.read(100, ">3H2I") == (1, 0, 1, TOKEN, 1)
    assert client.applied == 0


def test_a_fast_clock_waits_until_samples_are_collected(client):
    client.arm()
    client.command(written=12_000)
    client.command(written=13_000)
    assert client.applied == 12_000
    client.command(written=13_000, collected=400)
    assert client.applied == 12_400


def test_impossible_values_are_refused(client):
    assert client.arm(upper=float("nan")) == client.arm(action=9) == client.arm(token=0) == 3
    assert client.read(100, ">H") == (0,)
    client.arm()
    assert client.command(written=12_001) == client.command(written=0, stop=3) == 3


@pytest.mark.parametrize(
    ("request_", "reply"),
    [
        ("05 0000 ff00", "85 01"),
        ("04 0032 0001", "84 02"),
        ("04 ee47 0002", "84 02"),
        ("03 0000 0000", "83 03"),
        ("04 03e8 007e", "84 03"),
        ("04 00", "84 03"),
        ("10 0005 0001 02 0001", "90 02"),
        ("10 03e8 0002 04 0001", "90 03"),
    ],
)
def test_exception_replies(client, request_, reply):
    assert client.ask(bytes.fromhex(request_)) == bytes.fromhex(reply)


def test_requests_may_be_cut_anywhere_and_other_units_get_no_answer(client):
    request = bytes.fromhex("04 0000 0002")
    stream = client.frame(request, 1) + client.frame(request, 2, unit=9) + client.frame(request, 3)
    client.line.sendall(stream[:-5])
    assert client.reply(1) == b"\x04\x04FRIG"
    client.line.sendall(stream[-5:])
    assert client.reply(3) == b"\x04\x04FRIG"


def test_an_address_that_cannot_be_served_is_bad_input(emulate, make_machine):
    machine = make_machine()
    for listen in ("5020", ":99999", emulate(machine).url.removeprefix("tcp://")):
        with pytest.raises(InputError, match="cannot listen on"):
            serve(machine, listen=listen, fast=True, announce=print)
