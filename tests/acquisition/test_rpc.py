import re

import numpy as np
import pytest
from pytest import approx

from acquisition import InputError, count_history
from acquisition.tables import open_table
from planner import read_loading

STORED = np.array([[0, 100, -50, 80, -20, 60], [7, 8, 9, 10, 11, 12]])


@pytest.fixture
def rpc(tmp_path):
    """Three frames of two samples, in groups of four, so that the last group is half padding."""

    def write(channels=STORED, dtype="<i2", group=4, **changes):
        keys = {"FORMAT": "BINARY", "NUM_HEADER_BLOCKS": 5, "NUM_PARAMS": 16}
        keys |= {"FILE_TYPE": "TIME_HISTORY", "CHANNELS": 2, "DELTA_T": "2.5E-001"}
        keys |= {"PTS_PER_FRAME": 2, "PTS_PER_GROUP": group, "FRAMES": channels.shape[1] // 2}
        keys |= {"DESC.CHAN_1": "strut", "UNITS.CHAN_1": "kN", "SCALE.CHAN_1": 0.5}
        keys |= {"DESC.CHAN_2": "hub", "UNITS.CHAN_2": "g", "SCALE.CHAN_2": -2}
        header = b"".join(
            key.encode().ljust(32, b"\0") + str(value).encode().ljust(96, b"\0")
            for key, value in (keys | changes).items()
            if value is not None
        )
        padded = np.pad(channels, [(0, 0), (0, -channels.shape[1] % group)], constant_values=999)
        data = padded.reshape(2, -1, group).swapaxes(0, 1).astype(dtype).tobytes()
        (tmp_path / "road.rsp").write_bytes(header.ljust(5 * 512, b"\0") + data)
        return tmp_path / "road.rsp"

    return write


def columns_of(path):
    table = open_table(path)
    return table.read(table.columns, 10**6).values.T


def test_a_real_recording_has_the_statistics_that_its_header_states(sample_data):
    path = sample_data / "loadings" / "belgian_road.rsp"
    header = path.read_bytes()[:10_240]
    stated = re.findall(rb"NCODE_STAT1_CHAN_\d\0+([^\0]+)", header)
    places = re.findall(rb"NCODE_STAT2_CHAN_\d\0+(\d+),(\d+)", header)
    time, *channels = columns_of(path)
    assert (len(channels), len(time), time[256]) == (6, 76_800, 1)
    for samples, figures, (top, bottom) in zip(channels, stated, places, strict=True):
        found = samples.max(), samples.min(), samples.mean(), samples.std(ddof=1)
        # The header was worked out before rounding to 16 bits, whose step is about 0.0004 g.
        assert found == approx([float(figure) for figure in figures.split(b",")[:4]], abs=5e-4)
        assert (samples.argmax() + 1, samples.argmin() + 1) == (int(top), int(bottom))


@pytest.mark.parametrize(("order", "form"), [("<", "BINARY"), (">", "BINARY_IEEE_BIG_END")])
def test_integers_are_scaled_and_the_padding_is_left_out(rpc, order, form):
    time, strut, hub = columns_of(rpc(dtype=order + "i2", FORMAT=form)).tolist()
    assert time == [0, 0.25, 0.5, 0.75, 1, 1.25]
    assert (strut, hub) == ([0, 50, -25, 40, -10, 30], [-14, -16, -18, -20, -22, -24])


def test_floats_are_not_scaled_and_may_end_within_a_frame(rpc):
    path = rpc(STORED / 8, "<f4", DATA_TYPE="FLOATING_POINT", SAMPLES=5)
    assert (columns_of(path)[1:] == STORED[:, :5] / 8).all()


def test_groups_need_not_end_where_chunks_do(rpc):
    stored = np.random.default_rng(0).integers(-30_000, 30_000, (2, 140_000))
    assert (columns_of(rpc(stored, group=1000))[1:] == stored * [[0.5], [-2]]).all()


def test_the_force_is_the_load_and_g_becomes_one_by_unit_and_scale(rpc):
    assert read_loading(rpc()).peak == 50_000
    assert read_loading(rpc(), column="hub", unit="MPa", scale=10).peak == 240
    with pytest.raises(InputError, match=r"'g' is not a unit .* unit and scale"):
        read_loading(rpc(), column="hub")


def test_a_float_that_is_no_number_is_a_gap(rpc):
    path = rpc(np.where(STORED == -50, np.nan, STORED), "<f4", DATA_TYPE="FLOATING_POINT")
    with pytest.raises(InputError, match=r"sample 3, column 2 'strut'.*--gaps split"):
        count_history(path)
    assert count_history(path, gaps="split").range.tolist() == [100, 100, 80]


@pytest.mark.parametrize("size", [300, 1000, 2560, -1])
def test_a_truncated_file_is_refused(rpc, size):
    path = rpc()
    path.write_bytes(path.read_bytes()[:size])
    with pytest.raises(InputError, match="is cut short"):
        open_table(path)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("FORMAT", "ASCII"),
        ("FILE_TYPE", "HISTOGRAM"),
        ("DATA_TYPE", "DOUBLE"),
        ("NUM_HEADER_BLOCKS", 10**9),
        ("CHANNELS", 10**9),
        ("PTS_PER_GROUP", 0),
        ("FRAMES", "many"),
        ("SAMPLES", 7),
        ("SCALE.CHAN_2", None),
    ],
)
def test_a_fault_in_the_header_is_named(rpc, key, value):
    with pytest.raises(InputError, match=f"header's {key} is"):
        open_table(rpc(**{key: value}))


def test_data_that_the_header_leaves_out_are_not_dropped_in_silence(rpc):
    with pytest.raises(InputError, match="more data than its header says"):
        open_table(rpc(np.ones((2, 1000)), FRAMES=3))
