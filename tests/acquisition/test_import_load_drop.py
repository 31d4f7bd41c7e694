import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acquisition import InputError
from acquisition.imports.load_drop import find_fracture


def life(peaks, ratio=0.1, **options):
    peaks = np.array(peaks, float)
    return find_fracture(np.arange(len(peaks)) + 1, peaks, ratio * peaks, **options)


@given(st.integers(3, 300), st.integers(1, 3000), st.floats(0, 0.45), st.sampled_from([-1, 0.1]))
def test_the_length_of_the_broken_tail_makes_no_difference(sound, broken, rest, ratio):
    assert life([100] * sound + [100 * rest] * broken, ratio) == sound + 1


@pytest.mark.parametrize(
    ("peaks", "expected"),
    [
        ([], None),
        ([100], None),
        ([100, 90], None),
        ([100, 30], 2),
        ([100] + [1] * 50, 2),
        ([300] + [100] * 50, None),
        ([10, 40, 70] + [100] * 50, None),
        ([100] * 20 + [5] + [100] * 20, None),
        ([100] * 20 + [np.nan, 5, np.nan], 22),
        ([0] * 20, None),
    ],
)
def test_short_and_uneven_records(peaks, expected):
    assert life(peaks) == expected


def test_the_drop_can_be_changed():
    peaks = [100] * 50 + [85, 70, 40]
    assert [life(peaks, drop=drop) for drop in (0.1, 0.25, 0.5, 0.7)] == [51, 52, 53, None]
    with pytest.raises(InputError, match="between 0 and 100"):
        life(peaks, drop=50)


@pytest.mark.parametrize("peak", [-10, 0.5])
def test_compression_is_judged_by_its_valleys(peak):
    numbers, peaks = np.arange(1, 101), [peak] * 30 + [0] * 70
    assert find_fracture(numbers, peaks, [-100] * 100) is None
    assert find_fracture(numbers, peaks, [-100] * 40 + [-3] * 60) == 41


def test_mid_life_goes_by_cycle_number_and_not_by_row():
    numbers = [*range(1, 101), *range(1000, 10001, 1000)]
    peaks = np.array([250.0] * 100 + [100] * 9 + [40])
    assert find_fracture(numbers, peaks, -peaks, drop=0.7) is None
