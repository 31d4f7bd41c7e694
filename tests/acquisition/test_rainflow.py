from collections import Counter
from itertools import groupby

import numpy as np
import pytest
import rainflow
from hypothesis import given
from hypothesis import strategies as st

from acquisition.errors import InputError
from acquisition.rainflow import Cycles, Rainflow, count_cycles

ASTM = [-2, 1, -3, 5, -1, 3, -4, 4, -2]

# Few levels make ties and flat tops common. Whole numbers keep the oracle's subtractions exact.
histories = st.lists(st.integers(-4, 4), max_size=60) | st.lists(st.integers(-(10**6), 10**6))


def tally(rows):
    counts = Counter()
    for span, mean, count, *_ in rows:
        counts[span, mean] += count
    return counts


def rows(cycles):
    return list(zip(cycles.range, cycles.mean, cycles.counts, strict=True))


def oracle(history):
    points = [level for level, _ in groupby(history)]
    if len(points) < 2:
        return Counter()
    # The package drops the end of a two-point history unless that point is repeated.
    return tally(rainflow.extract_cycles([*points, points[-1]]))


def in_pieces(history, cuts, repeating=False):
    counter = Rainflow()
    closed = [counter.feed(piece) for piece in np.split(np.array(history), sorted(cuts))]
    return Cycles.join([*closed, counter.finish(repeating=repeating)])


def by_range(cycles):
    return {span: cycles.counts[cycles.range == span].sum() for span in cycles.range}


@pytest.mark.parametrize("cut", range(len(ASTM) + 1))
def test_the_worked_example_of_astm_e1049_cut_anywhere(cut):
    assert by_range(in_pieces(ASTM, [cut])) == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}
    assert by_range(in_pieces(ASTM, [cut], repeating=True)) == {3: 1, 4: 1, 7: 1, 9: 1}


@given(histories, st.lists(st.integers(0, 60), max_size=12))
def test_a_history_in_any_pieces_agrees_with_the_rainflow_package(history, cuts):
    counted = rows(in_pieces(history, cuts))
    assert tally(counted) == oracle(history)
    assert counted == rows(count_cycles(history))


@given(histories, st.lists(st.integers(0, 60), max_size=12))
def test_a_repeating_count_is_what_one_more_pass_adds(history, cuts):
    cycles = in_pieces(history, cuts, repeating=True)
    assert tally(rows(cycles)) == oracle(history * 3) - oracle(history * 2)
    assert (cycles.counts == 1).all()


def test_a_long_noisy_history_agrees_with_the_rainflow_package():
    history = np.random.default_rng(1).integers(-500, 500, 70_000).tolist()
    assert tally(rows(count_cycles(history))) == oracle(history)


def test_a_ring_down_stays_open_until_a_large_load_closes_it():
    history = [(-1) ** n * (40_000 - n) for n in range(40_000)] + [10**6]
    assert tally(rows(in_pieces(history, [10, 1000]))) == oracle(history)


@pytest.mark.parametrize(
    ("history", "plain", "repeating"),
    [
        pytest.param([], [], [], id="empty"),
        pytest.param([3], [], [], id="one point"),
        pytest.param([3, 3, 3], [], [], id="constant"),
        pytest.param([1, 5], [(4, 3, 0.5)], [(4, 3, 1)], id="two points"),
        pytest.param([5, 4, 4, 2, 1], [(4, 3, 0.5)], [(4, 3, 1)], id="one way"),
        pytest.param([0, 0, 4, 4, 4, 0, 0], [(4, 2, 0.5)] * 2, [(4, 2, 1)], id="flat top"),
    ],
)
def test_the_shortest_histories(history, plain, repeating):
    assert rows(count_cycles(history)) == plain
    assert rows(count_cycles(history, repeating=True)) == repeating


def test_tiny_loads_are_counted_like_large_ones():
    scale = 2.0**-1000  # the product of two such steps is zero
    tiny = count_cycles(np.multiply(ASTM, scale))
    assert (tiny.range / scale).tolist() == count_cycles(ASTM).range.tolist()


def test_looking_at_the_residue_does_not_end_the_count():
    counter = Rainflow()
    first = counter.feed(ASTM[:5])
    counter.finish(repeating=True)
    whole = Cycles.join([first, counter.feed(ASTM[5:]), counter.finish()])
    assert tally(rows(whole)) == oracle(ASTM)


def test_a_gap_is_refused_by_its_place_in_the_whole_history():
    with pytest.raises(InputError, match="sample 4 is nan"):
        in_pieces([1, 2, 3, np.nan], [2])


def test_several_channels_are_refused():
    with pytest.raises(InputError, match="one dimension"):
        count_cycles([[1, 2], [3, 4]])
