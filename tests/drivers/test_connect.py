import pytest
from hypothesis import given
from hypothesis import strategies as st

from acquisition.errors import InputError
from drivers.connect import open_frame
from drivers.endpoint import Endpoint
from drivers.modbus.registers import spans
from drivers.profile import load_profile


@pytest.mark.parametrize(
    "url",
    [
        "",
        "plc:502",
        "tcp://plc",
        "tcp://:502",
        "tcp://plc:0",
        "tcp://plc:70000",
        "udp://a:1",
    ],
)
def test_a_bad_url_is_refused(url):
    with pytest.raises(InputError, match="write tcp://HOST:PORT"):
        open_frame(load_profile("amsler-ha250"), [url])


@pytest.mark.parametrize("count", [0, 2])
def test_a_wrong_number_of_urls_is_refused(count):
    with pytest.raises(InputError, match=f"one connection, not {count}"):
        open_frame(load_profile("amsler-ha250"), ["tcp://127.0.0.1:502"] * count)


@pytest.mark.parametrize("url", ["tcp://127.0.0.1:502", "tcp://[::1]:502", "tcp://plc-2.lab:5020"])
def test_a_url_reads_back(url):
    assert Endpoint.from_url(url).url == url


@given(st.integers(0, 2**40), st.integers(0, 500), st.integers(1, 100), st.integers(1, 61))
def test_spans_cover_a_range_without_crossing_the_end_of_the_ring(start, length, slots, most):
    cut = list(spans(start, start + length, slots, most))
    covered = [first + i for first, count in cut for i in range(count)]
    assert covered == list(range(start, start + length))
    assert all(0 < count <= most and first % slots + count <= slots for first, count in cut)
