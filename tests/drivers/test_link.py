"""Modbus RTU, byte for byte, and our server as an independent client sees it."""

import os
import queue
import re
import shutil
import subprocess
import threading
import time
import tty

import pytest

from drivers.frame import LinkError
from drivers.modbus.link import Link
from drivers.modbus.settings import ModbusSettings
from simulator.wire import serve


def rtu(text):
    """With the CRC-16 of the Modbus serial line specification."""
    data, crc = bytes.fromhex(text), 0xFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 * (crc & 1)
    return data + crc.to_bytes(2, "little")


@pytest.fixture
def scripted():
    """A link to a slave that expects these requests and gives these replies, after a delay."""
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    link = Link(os.ttyname(theirs), ModbusSettings(unit=17, timeout="0.4 s"))
    heard, expected, threads = [], [], []

    def play(script):
        for request, reply, delay in script:
            data = b""
            while len(data) < len(request):
                data += os.read(ours, len(request) - len(data))
            heard.append(data)
            time.sleep(delay)
            os.write(ours, reply)

    def start(*script):
        expected.extend(request for request, _, _ in script)
        threads.append(threading.Thread(target=play, args=(script,), daemon=True))
        threads[0].start()
        return link

    yield start
    threads[0].join(5)
    link.close()
    os.close(ours)
    os.close(theirs)
    assert heard == expected


def test_requests_are_those_of_the_modbus_specification(scripted):
    assert rtu("11 03 006B 0003").hex().endswith("7687")  # the specification's own example
    link = scripted(
        (rtu("11 03 006B 0003"), rtu("11 03 06 AE41 5652 4340"), 0),
        (rtu("11 04 0008 0001"), rtu("11 04 02 000A"), 0),
        (rtu("11 06 0001 0003"), rtu("11 06 0001 0003"), 0),
        (rtu("11 10 0001 0002 04 000A 0102"), rtu("11 10 0001 0002"), 0),
        (rtu("11 04 0009 0001"), rtu("11 84 02"), 0),
    )
    assert link.read(3, 0x6B, 3).hex() == "ae4156524340"
    assert link.read_inputs(8, 1).hex() == "000a"
    link.write(1, bytes.fromhex("0003"), function=6)
    link.write(1, bytes.fromhex("000A0102"))
    with pytest.raises(LinkError, match="illegal address"):
        link.read_inputs(9, 1)


def test_a_late_reply_is_not_taken_for_the_next(scripted):
    first, second = rtu("11 04 0008 0001"), rtu("11 04 0009 0001")
    link = scripted(
        (first, rtu("11 04 02 0008"), 0.55),
        (first, rtu("11 04 02 0008"), 0.05),
        (second, rtu("11 04 02 0009"), 0.05),
    )
    assert [link.read_inputs(address, 1)[1] for address in (8, 9)] == [8, 9]


def test_a_write_that_must_not_be_repeated_is_not(scripted):
    link = scripted(
        (rtu("11 10 0001 0001 02 004C"), b"", 0),
        (rtu("11 04 0008 0001"), rtu("11 04 02 0001"), 0),
    )
    assert not link.write_once(1, bytes.fromhex("004C"))
    assert link.read_inputs(8, 1) == b"\0\1"


def test_a_serial_port_has_one_host(scripted):
    link = scripted((rtu("11 04 0008 0001"), rtu("11 04 02 0001"), 0))
    link.read_inputs(8, 1)
    with pytest.raises(LinkError, match="another program has the port"):
        Link(link.name, ModbusSettings()).read_inputs(8, 1)


@pytest.mark.skipif(not shutil.which("mbpoll"), reason="mbpoll is not installed")
@pytest.mark.parametrize("listen", [":0", None], ids=["tcp", "rtu"])
def test_mbpoll_reads_and_writes_the_emulator(make_machine, listen):
    until, urls = threading.Event(), queue.Queue()
    options = {"listen": listen, "fast": True, "announce": urls.put, "until": until}
    thread = threading.Thread(target=serve, args=(make_machine(),), kwargs=options)
    thread.start()
    url = urls.get(timeout=30)
    host, _, port = url.removeprefix("tcp://").partition(":")
    mode = ("-m", "tcp", "-p", port) if listen else ("-m", "rtu", "-b", "115200", "-P", "none")

    def mbpoll(flags, *values):
        command = ["mbpoll", *mode, "-0", "-1", "-B", "-o", "5", *flags.split(), host, *values]
        out = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        return [float(value) for value in re.findall(r"\[\d+\]:\s+(\S+)", out)]

    try:
        assert mbpoll("-t 3:float -r 4 -c 2") == [100_000, 1000]
        mbpoll("-t 4:float -r 1000", "1250.5", "3")
        assert mbpoll("-t 4:float -r 1000 -c 2") == [1250.5, 3]
    finally:
        until.set()
        thread.join()
