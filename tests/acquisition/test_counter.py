from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acquisition.counter import CycleCounter
from acquisition.cycles import blank_rows
from acquisition.fracture import BreakDetector, BreakRule, FailureCriteria, FailureDetector
from acquisition.samples import Samples


def count(samples, cuts=(), **options):
    counter, edges = CycleCounter(100, **options), [0, *sorted(cuts), len(samples)]
    parts = [counter.feed(samples[a:b]).rows for a, b in pairwise(edges)]
    return np.concatenate([*parts, counter.finish(complete=True).rows])


def loops(cycles, per_cycle, lag=0.0, noise=0.0):
    angle = 2 * np.pi * np.arange(round(cycles * per_cycle) + 1) / per_cycle
    force = 500 - 1000 * np.cos(angle) + np.random.default_rng(0).normal(0, noise, len(angle))
    return Samples.of(angle, force, -0.1 * np.cos(angle - lag))


def test_an_elliptical_loop_has_its_closed_form_stiffness_and_area():
    rows = count(loops(5, 400, lag=0.05))
    assert rows["force_max"] == pytest.approx([1500] * 5)
    assert rows["force_min"] == pytest.approx([-500] * 5)
    assert rows["stiffness"] == pytest.approx([1e4 / np.cos(0.05)] * 5, rel=1e-4)
    assert rows["energy"] == pytest.approx([np.pi * 1000 * 0.1 * np.sin(0.05)] * 5, rel=1e-3)


def test_peaks_between_coarse_samples_are_found():
    samples = loops(20, 20.35)
    assert count(samples)["force_max"].min() < 1490
    assert count(samples, samples_a_cycle=20.35)["force_max"] == pytest.approx([1500] * 20, abs=0.5)


@given(st.lists(st.integers(0, 600), max_size=12))
def test_noise_adds_no_cycle_and_cuts_change_nothing(cuts):
    samples = loops(12, 50, noise=15)
    assert len(count(samples)) == 12
    assert count(samples, cuts).tobytes() == count(samples).tobytes()


@given(st.integers(0, 300))
def test_the_break_rule_is_met_at_the_same_sample_wherever_a_block_is_cut(cut):
    time = np.arange(300) / 1024
    samples = Samples.of(time, np.where(np.arange(300) < 100, 5000, 3), 0, 5000)
    detector = BreakDetector(BreakRule(floor=500, time=20 / 1024))
    first = detector.feed(samples[:cut])
    assert (first if first is not None else cut + detector.feed(samples[cut:])) == 119


def test_one_soft_cycle_is_no_failure_but_three_in_a_row_are():
    rows = blank_rows(100)
    rows["number"], rows["stiffness"] = np.arange(1, 101), 1000
    rows["force_max"] = rows["position_max"] = 1
    rows["stiffness"][[40, 69, 70, 71]] = 850
    detector = FailureDetector(FailureCriteria(stiffness_drop="10 %"))
    assert detector.feed(rows[:70]) is None
    assert detector.feed(rows[70:]).cycle == 70
