import numpy as np
import pytest
import rainflow
from hypothesis import assume, given
from hypothesis import strategies as st

from planner import Spectrum, life_model, load_material, miner, read_loading
from planner.programs.condensing import arrange, condense, omit_small
from planner.programs.sequence import peaks_and_valleys

MODEL = life_model(load_material("al7075-t6"))
CYCLES = st.lists(
    st.tuples(st.integers(20, 500), st.integers(5, 300), st.integers(1, 500)),
    min_size=1,
    max_size=40,
)


def damage(spectrum):
    return miner(spectrum, MODEL).damage_per_pass


@pytest.fixture(scope="module")
def falstaff(sample_data):
    return read_loading(sample_data / "loadings" / "falstaff_MPa.txt", unit="MPa")


def test_falstaff_in_eight_blocks_keeps_its_damage_and_its_largest_cycle(falstaff):
    blocks = condense(falstaff, MODEL, 8)
    each = MODEL.damage(blocks.maximum, blocks.minimum) * blocks.counts
    assert len(each) == 8
    assert each.sum() == pytest.approx(1 / 122.227, rel=0.005)
    assert each[1:] == pytest.approx(each[1:].mean(), rel=0.1)
    assert 2 * blocks.amplitude[0] == pytest.approx(570.014, abs=1e-3)


def test_two_thirds_of_falstaff_do_one_per_cent_of_its_damage(falstaff):
    kept = omit_small(falstaff, MODEL, 0.01)
    assert 0.99 <= damage(kept) / damage(falstaff) < 0.995
    assert round(1 - kept.cycles / falstaff.cycles, 2) == 0.66


@given(CYCLES, st.integers(2, 12))
def test_condensing_keeps_the_damage_within_the_extremes(cycles, count):
    peaks, ranges, counts = np.array(cycles, float).T
    spectrum = Spectrum(peaks, peaks - ranges, counts)
    blocks = condense(spectrum, MODEL, count)
    assert len(blocks.counts) <= count
    assert damage(blocks) == pytest.approx(damage(spectrum), rel=1e-6)
    assert blocks.maximum.max() <= peaks.max()
    assert blocks.minimum.min() >= (peaks - ranges).min()


def test_orders():
    spectrum = Spectrum([20, 30, 10], [0, 0, 0], [1, 2, 5])

    def listed(order, seed=1):
        blocks = arrange(spectrum, order, seed)
        return list(zip(blocks.maximum, blocks.counts, strict=True))

    assert listed("low-high") == [(10, 5), (20, 1), (30, 2)] == listed("high-low")[::-1]
    assert listed("low-high-low") == [(10, 3), (20, 1), (30, 2), (10, 2)]
    assert listed("random", 7) == listed("random", 7)
    assert len({tuple(listed("random", seed)) for seed in range(40)}) == 6


@given(st.lists(st.integers(-30, 30), min_size=2, max_size=60), st.integers(1, 20))
def test_a_sequence_keeps_just_the_rainflow_cycles_that_are_large_enough(history, smallest):
    assume(max(history) - min(history) >= smallest)

    def ranges(points):
        top = int(np.argmax(points))
        counted = rainflow.count_cycles([*points[top:], *points[: top + 1], points[top] - 1e-9])
        return [(span, count) for span, count in counted if span >= smallest]

    sequence = peaks_and_valleys(np.array(history, float), smallest)
    points = np.stack((sequence.maximum, sequence.minimum), axis=1).ravel().tolist()
    assert ranges(points) == ranges(history)
    assert sum(count for _, count in ranges(points)) == len(sequence.counts)
