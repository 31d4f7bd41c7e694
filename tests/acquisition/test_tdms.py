import numpy as np
import pytest
from nptdms import ChannelObject, TdmsWriter

from acquisition.errors import InputError
from acquisition.tables import open_table, tdms

WAVE = {"wf_increment": 0.01, "wf_start_offset": 2.0}
LINEAR = {
    "NI_Number_Of_Scales": 1,
    "NI_Scale[0]_Scale_Type": "Linear",
    "NI_Scale[0]_Linear_Slope": 0.5,
    "NI_Scale[0]_Linear_Y_Intercept": 1.0,
}


@pytest.fixture
def saved(tmp_path):
    def save(*channels):
        """Each channel, as its group, name, values and properties, is one segment."""
        with TdmsWriter(tmp_path / "log.dat") as writer:
            for group, name, values, properties in channels:
                writer.write_segment([ChannelObject(group, name, np.array(values), properties)])
        return tmp_path / "log.dat"

    return save


def read(path, **options):
    table = open_table(path, **options)
    return table.read(table.columns, 1000).values


def test_channels_are_scaled_timed_and_aligned_across_segments(saved, monkeypatch):
    monkeypatch.setattr(tdms, "_CHUNK", 7)
    n = np.arange(50)
    force = [("G", "Force", p, WAVE | LINEAR | {"unit_string": "kN"}) for p in np.split(n, 10)]
    path = saved(*force[:3], ("G", "Stroke (mm)", -1.0 * n, WAVE), *force[3:])
    columns = [(column.name, column.unit) for column in open_table(path).columns]
    assert columns == [("time", "s"), ("Force", "kN"), ("Stroke", "mm")]
    np.testing.assert_allclose(read(path), np.column_stack([2 + n / 100, n / 2 + 1, -n]))


def test_timestamps_are_seconds_from_the_first(saved):
    stamps = np.datetime64("2024-01-02T03:04:05", "us") + np.array([0, 500_000, 2_000_000])
    path = saved(("G", "Stamp", stamps, {}), ("G", "Force", [1.0, 2, 3], WAVE))
    np.testing.assert_allclose(read(path), [[0, 1], [0.5, 2], [2, 3]], atol=2e-6)


def test_the_first_group_with_numbers_is_read_unless_one_is_named(saved):
    path = saved(("Notes", "Who", ["me"], {}), ("A", "F", [1.0], {}), ("B", "F", [2.0], {}))
    assert (read(path).item(), read(path, sheet="b").item()) == (1, 2)
    with pytest.raises(InputError, match="no group 'C'; the groups are 'Notes', 'A', 'B'"):
        open_table(path, sheet="C")


@pytest.mark.parametrize(
    ("values", "properties", "cause"),
    [
        ([1, np.nan], WAVE, "group 'G', sample 2, column 3 'B': nan is not a number"),
        ([1.0], WAVE, "has 1 samples"),
        ([1.0, 2], {"wf_increment": 0.5}, "not sampled at the same times"),
        (["a", "b"], {}, "holds no numbers"),
        ([1.0, 2], LINEAR | {"NI_Scale[0]_Scale_Type": "Novel"}, "Unsupported scale"),
    ],
)
def test_channels_that_make_no_table(saved, values, properties, cause):
    with pytest.raises(InputError, match=cause):
        read(saved(("G", "A", [1.0, 2], WAVE), ("G", "B", values, properties)))


def test_a_file_cut_anywhere_within_a_segment_is_refused(saved):
    channel = ("G", "A", [1.0, 2], WAVE)
    boundary = saved(channel).stat().st_size
    path = saved(channel, channel)
    whole = path.read_bytes()
    for size in set(range(4, len(whole))) - {boundary}:
        path.write_bytes(whole[:size])
        with pytest.raises(InputError, match="cut short"):
            open_table(path)
