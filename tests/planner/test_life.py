import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from acquisition.errors import InputError
from planner.life import equivalent, life_model, miner, strength_warnings
from planner.materials.material import Material, load_material
from planner.spectra.spectrum import Spectrum

KSI = 6.894757293

# N = 10^9 / Smax^3, so 100 MPa lasts 1,000 cycles and 200 MPa lasts 125.
CURVE = {"ratios": [-1, 0.5], "a": 9, "b": 3, "c": 0}


def own(curve=CURVE, **properties):
    table = {"name": "own", "equivalent_stress": {"unit": "MPa", "curves": [curve]}}
    return Material.from_table(table | properties, "own.toml")


def life(name, s_max, ratio):
    spectrum = Spectrum(s_max * KSI, s_max * ratio * KSI, 1)
    return miner(spectrum, life_model(load_material(name)))


@pytest.mark.parametrize(
    ("name", "s_max", "ratio", "constants"),
    [
        ("al2024-t3", 40, 0.1, (11.1, 3.97, 0.56, 15.8)),
        ("al6061-t6", 30, -0.5, (20.68, 9.84, 0.63, 0)),
        ("al7075-t6", 60, 0.7, (14.86, 5.8, 0.49, 0)),
        ("steel4130-bar", 120, 0, (9.31, 2.73, 0.59, 93.4)),
        ("steel4130-sheet", 70, -2, (9.27, 3.57, 0, 43.3)),
        ("steel4130-sheet", 70, -0.81, (9.27, 3.57, 0, 43.3)),
        ("steel4130-sheet", 70, -0.79, (9.65, 2.85, 0.41, 61.3)),
        ("steel4130-sheet", 90, 0.2, (9.65, 2.85, 0.41, 61.3)),
    ],
)
def test_a_cycle_follows_the_published_curve_nearest_its_ratio(name, s_max, ratio, constants):
    a, b, c, d = constants
    expected = 10 ** (a - b * math.log10(s_max * (1 - ratio) ** c - d))
    assert life(name, s_max, ratio).cycles == pytest.approx(expected)


@pytest.mark.parametrize(("s_max", "ratio"), [(-10, 3), (0, 0), (90, 1), (43, -1)])
def test_compression_a_steady_load_and_a_small_one_do_no_damage(s_max, ratio):
    result = life("steel4130-sheet", s_max, ratio)
    assert (result.damage_per_pass, result.passes, result.cycles) == (0, math.inf, math.inf)
    assert "1 of 1 cycles do no damage" in result.warnings[0]


def test_miner_sum_by_hand():
    result = miner(Spectrum([100, 200], [0, 0], [100, 25]), life_model(own()))
    assert (result.damage_per_pass, result.cycles) == pytest.approx((0.3, 125 / 0.3))
    assert result.warnings == []


@given(st.lists(st.tuples(st.integers(101, 400), st.integers(1, 40)), min_size=1, max_size=5))
def test_the_life_in_order_is_where_counting_cycle_by_cycle_ends(table):
    stresses, counts = zip(*table, strict=True)
    one_pass = [stress for stress, count in table for _ in range(count)]
    used = cycles = 0
    while used < 10**9:
        used += one_pass[cycles % len(one_pass)] ** 3
        cycles += 1
    result = miner(Spectrum(stresses, [0] * len(table), counts), life_model(own()))
    assert cycles - 1 < result.cycles_in_order <= cycles + 1e-6


def test_the_share_of_damage_outside_the_fitted_ratios_is_given():
    (warning,) = miner(Spectrum([100, 100], [0, 80], [3, 1]), life_model(own())).warnings
    assert warning.startswith("25.0 % of the damage")


def test_using_both_steel_curves_is_warned_of():
    spectrum = Spectrum([500, 600], [-500, 0], [1, 1])
    (warning,) = miner(spectrum, life_model(load_material("steel4130-sheet"))).warnings
    assert "separately fitted curves" in warning


def test_equivalence_by_hand():
    result = equivalent(Spectrum(100, 0, 80), own(), mean=100, amplitude=100)
    assert (result.cycles_per_pass, result.life_cycles, result.passes) == pytest.approx(
        (10, 125, 12.5)
    )


def test_the_greatest_strength_exceeded_is_named():
    material = load_material("al6061-t6")
    assert strength_warnings(276, material) == []
    assert (
        "yield strength of al6061-t6 (276 MPa, unverified)" in strength_warnings(277, material)[0]
    )
    assert "ultimate strength" in strength_warnings(311, material)[0]


def test_what_a_material_lacks_is_named():
    with pytest.raises(InputError, match="has no ultimate_strength"):
        load_material("steel4130-bar").require("ultimate_strength")
    with pytest.raises(InputError, match="has no life curve"):
        life_model(Material(name="bare"))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"curve": CURVE | {"b": -3}}, r"curves\.1\.b: .*greater than 0"),
        ({"curve": CURVE | {"a": math.nan}}, r"curves\.1\.a: .*finite"),
        ({"curve": CURVE | {"ratios": [0.5, -1]}}, "lowest stress ratio"),
        ({"yield_strength": "2 GPa", "ultimate_strength": "1 GPa"}, "above ultimate_strength"),
    ],
)
def test_an_impossible_material_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        own(**changes)
