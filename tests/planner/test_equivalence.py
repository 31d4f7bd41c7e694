"""The reference figures come from a separate calculation."""

import pytest
from pytest import approx

from acquisition.errors import InputError
from acquisition.settings import shipped
from planner import Spectrum, equivalent, life_model, load_material, miner, read_loading
from planner.life import METHODS
from planner.life.equivalence import equivalent_load
from planner.life.method_table import compare_methods

KSI = 6.894757293168
FILE = shipped("examples") / "blocks_7075.csv"
BLOCKS, ALUMINIUM = read_loading(FILE), load_material("al7075-t6")
COMMAND = ("equivalent", FILE, "--material", "al7075-t6")
REFERENCE = {
    (33, 29): (347.538, 2134.26, 164.237, 124.226, 792.317),
    (0, 30): (2702.27, 1753.29, 2673.37, 2776.01, 1813.68),
}
CASES = [
    (*level, *pair) for level, row in REFERENCE.items() for pair in zip(METHODS, row, strict=True)
]


@pytest.mark.parametrize(("mean", "amplitude", "method", "cycles"), CASES)
def test_reference_values_in_both_directions(cli, mean, amplitude, method, cycles):
    given = (*COMMAND, "--method", method, "--json")
    ratio = ("--ratio", (mean - amplitude) / (mean + amplitude))
    for level in (
        ("--mean", f"{mean} ksi", "--amplitude", f"{amplitude} ksi"),
        ("--max", f"{mean + amplitude} ksi", *ratio),
    ):
        found = cli(*given, *level).json
        assert float(f"{found['cycles_per_pass']:.6g}") == cycles
        assert found["life_cycles"] == approx(cycles * 101.261, rel=1e-5)
    for wanted in (("--cycles", cycles), ("--life", cycles * 101.261)):
        load = cli(*given, *ratio, *wanted).json
        assert (load["mean"], load["amplitude"]) == approx((mean * KSI, amplitude * KSI), rel=1e-5)


def test_the_smallest_two_thirds_of_falstaff_do_one_percent_of_its_damage(sample_data):
    spectrum = read_loading(sample_data / "loadings" / "falstaff_MPa.txt", unit="MPa")
    damage = life_model(ALUMINIUM).damage(spectrum.maximum, spectrum.minimum)
    damage.sort()
    assert round((damage.cumsum() <= 0.01 * damage.sum()).mean(), 2) == 0.66


def test_an_exponent_replaces_the_slope_and_a_compressive_mean_counts_by_its_size():
    su = ALUMINIUM.ultimate_strength
    spectrum = Spectrum.one_cycle(-su / 2, 100)
    assert equivalent(spectrum, ALUMINIUM, 0, 50, "basquin", 3).cycles_per_pass == approx(8)
    assert equivalent(spectrum, ALUMINIUM, 0, 50, "goodman", 3).cycles_per_pass == approx(64)


def test_the_slope_is_that_of_the_curve_which_the_test_takes():
    steel = load_material("steel4130-sheet")
    slopes = [equivalent(BLOCKS, steel, mean, 400, "basquin").exponent for mean in (0, 400)]
    assert slopes == [3.57, 2.85]


def test_a_basquin_curve_gives_its_slope_and_agrees_with_its_method(tmp_path):
    curve = '[basquin]\nunit = "MPa"\nstress = "amplitude"\nratio = -1\na = 15\nb = 4\n'
    (tmp_path / "line.toml").write_text(curve)
    given = Spectrum.one_cycle(0, 200), load_material(tmp_path / "line.toml"), 0, 100
    assert [equivalent(*given, name).cycles_per_pass for name in METHODS[:2]] == approx([16, 16])


def test_the_load_is_found_just_above_a_fatigue_limit():
    material = load_material("al2024-t3")
    found = equivalent_load(BLOCKS, material, 0.1, life=1e12)
    level = Spectrum.one_cycle(found.mean, found.amplitude)
    assert miner(level, life_model(material)).cycles == approx(1e12, rel=1e-6)


@pytest.mark.parametrize(
    ("spectrum", "material", "mean", "method", "cause"),
    [
        (BLOCKS, "al2024-t3", 0, "gerber", "has no ultimate_strength"),
        (BLOCKS, "steel4130-bar", 0, "soderberg", "has no yield_strength"),
        (BLOCKS, "al2024-t3", 315, "soderberg", "constant amplitude has a mean .* yield"),
        (Spectrum.one_cycle(-600, 9), "al7075-t6", 0, "goodman", "spectrum has a mean .* ultimate"),
    ],
)
def test_a_method_says_why_it_does_not_apply(spectrum, material, mean, method, cause):
    with pytest.raises(InputError, match=cause):
        equivalent(spectrum, load_material(material), mean, 200, method)


def test_the_table_gives_each_methods_error():
    (row,) = compare_methods(BLOCKS, ALUMINIUM, [62 * KSI], [4 / 62])
    expected = [cycles / 347.538 - 1 for cycles in REFERENCE[33, 29]]
    assert [row.errors[method] for method in METHODS] == approx(expected, abs=1e-4)


def test_the_table_goes_on_without_a_method_and_keeps_below_yield(cli):
    given = ("equivalent", FILE, "--material", "al2024-t3", "--table")
    rows = cli(*given, "--json").json["table"]
    assert (len(rows), max(row["maximum"] for row in rows)) == (20, 315)
    assert all({"basquin", "soderberg"} <= row["cycles_per_pass"].keys() for row in rows)
    assert "has no ultimate_strength" in cli(*given).out


def test_options_choose_the_tables_rows(cli):
    given = (*COMMAND, "--table", "--max", "30 ksi", "--ratio", -1)
    assert "1,753 (-35 %)" in cli(*given).out
    assert round(cli(*given, "--exponent", 4, "--json").json["cycles_per_pass"], 2) == 2702.27
    assert len(cli(*given, "--max", "40 ksi", "--ratio", 0, "--json").json["table"]) == 4


@pytest.mark.parametrize("target", [("--table",), ("--ratio", 0.1, "--life", 50_000)])
def test_the_plot_shows_every_method(cli, tmp_path, target):
    assert cli(*COMMAND, *target, "--plot", tmp_path / "methods.svg").status == 0
    assert all(name in (tmp_path / "methods.svg").read_text("utf-8") for name in METHODS)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "give --mean with --amplitude"),
        ("--ratio 0 --cycles 5 --life 5", "give --mean with --amplitude"),
        ("--ratio 0 --ratio 0.1 --cycles 5", "need --table"),
        ("--table --cycles 5", "--table takes"),
        ("--table --ratio nan", "below 1"),
        ("--ratio 1 --cycles 5", "below 1"),
        ("--ratio 0 --cycles 0", "above zero"),
        ("--ratio 0 --cycles 1e-300", "no load at R = 0"),
        ("--ratio 0 --max -5MPa", "maximum must be above zero"),
        ("--ratio 0 --cycles 5 --exponent 3", "not for equivalent-stress"),
        ("--table --exponent -3", "exponent must be above 0"),
        ("--table --scale 1e-200", "does no damage"),
    ],
)
def test_a_bad_target_gets_one_line(cli, options, cause):
    assert cause in cli(*COMMAND, *options.split()).refusal
