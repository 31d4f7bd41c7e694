"""Constant-amplitude lives are Taherian and Barati's; the other figures come from separate code."""

import pytest
from pytest import approx

from acquisition.settings import shipped

BLOCKS = shipped("examples") / "blocks_7075.csv"
HEADER = "mean [ksi],amplitude [ksi],cycles\n"
ALUMINIUM = ("--material", "al7075-t6")
TEST_LEVEL = ("--mean", "33 ksi", "--amplitude", "29 ksi")


@pytest.fixture
def saved(tmp_path):
    def save(text, name="loads.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    ("material", "mean", "amplitude", "published", "tolerance"),
    [
        ("al7075-t6", 0, 30, 273_604, 5e-4),
        ("al7075-t6", 2, 30, 226_012, 5e-4),
        ("al7075-t6", 0, 32, 188_141, 5e-4),
        ("al7075-t6", 5, 30, 173_357, 5e-4),
        ("al7075-t6", 0, 35, 111_892, 5e-4),
        ("steel4130-sheet", 10, 50, 3_207_713, 1e-4),
        ("steel4130-sheet", 12, 50, 2_358_231, 1e-4),
        ("steel4130-sheet", 10, 52, 1_861_412, 1e-4),
        ("steel4130-sheet", 15, 50, 1_579_631, 1e-4),
        ("steel4130-sheet", 10, 55, 961_845, 1e-4),
        ("steel4130-sheet", 0, 84, 3_340, 1e-4),
    ],
)
def test_published_lives(cli, saved, material, mean, amplitude, published, tolerance):
    given = (saved(f"{HEADER}{mean},{amplitude},1\n"), "--material", material, "--json")
    level = ("--mean", f"{mean} ksi", "--amplitude", f"{amplitude} ksi")
    assert cli("life", *given).json["cycles"] == approx(published, rel=tolerance)
    assert cli("equivalent", *given, *level).json["life_cycles"] == approx(published, rel=tolerance)


def test_the_life_of_the_block_test(cli):
    life = cli("life", BLOCKS, *ALUMINIUM, "--json").json
    assert round(life["damage_per_pass"], 8) == 0.00987550
    assert round(life["passes"], 3) == 101.261
    assert (round(life["cycles"]), round(life["cycles_in_order"])) == (86_072, 86_253)


def test_the_equivalents_of_the_block_test(cli):
    given = ("equivalent", BLOCKS, *ALUMINIUM, "--json")
    raised = cli(*given, *TEST_LEVEL).json
    assert (round(raised["cycles_per_pass"], 3), round(raised["life_cycles"])) == (347.538, 35_192)
    reversed_ = cli(*given, "--mean", "0 ksi", "--amplitude", "30 ksi").json
    assert round(reversed_["cycles_per_pass"], 2) == 2702.27


def test_the_steel_blocks_would_break_aluminium_early(cli, saved):
    steel = saved(HEADER + "0,60,500\n16,64,350\n28,52,300\n")
    assert round(cli("life", steel, *ALUMINIUM, "--json").json["cycles"]) == 2_893


def test_falstaff(cli, sample_data):
    path = sample_data / "loadings" / "falstaff_MPa.txt"
    given = (path, *ALUMINIUM, "--unit", "MPa", "--json")
    life = cli("life", *given).json
    assert round(life["passes"], 3) == 122.227
    assert life["warnings"][0].startswith("5.2 % of the damage")
    assert round(cli("equivalent", *given, *TEST_LEVEL).json["cycles_per_pass"], 2) == 287.92
    assert cli("count", path, "--repeating", "--json").json["total_cycles"] == 17_982


@pytest.mark.parametrize(
    ("name", "total", "largest", "fifth_powers"),
    [
        ("falstaff_MPa.txt", 17_981.5, 570.014, 3.163106126e15),
        ("long_series.csv", 2_363.5, 4950, 2.439897426e18),
    ],
)
def test_counts_of_real_histories(cli, sample_data, name, total, largest, fifth_powers):
    count = cli("count", sample_data / "loadings" / name, "--json").json
    assert count["total_cycles"] == total
    assert round(max(cycle["range"] for cycle in count["cycles"]), 3) == largest
    assert sum(c["count"] * c["range"] ** 5 for c in count["cycles"]) == approx(fifth_powers, 1e-9)


def test_count_takes_a_column_and_closes_the_residue(cli, saved):
    given = ("count", saved("left,right\n0,1\n9,5\n"), "--column", "right", "--json")
    assert cli(*given).json["cycles"] == [{"range": 4, "mean": 3, "count": 0.5}]
    assert cli(*given, "--repeating").json["total_cycles"] == 1


def test_a_constant_history_has_no_cycles_and_no_end(cli, saved):
    path = saved("stress [MPa]\n5\n5\n5\n")
    assert cli("count", path, "--json").json == {"total_cycles": 0, "cycles": []}
    life = cli("life", path, *ALUMINIUM, "--json").json
    assert (life["damage_per_pass"], life["passes"], life["cycles"]) == (0, None, None)
    assert "infinite" in cli("life", path, *ALUMINIUM).out
    assert "infinite" in cli("equivalent", path, *ALUMINIUM, *TEST_LEVEL).out


def test_forces_with_an_area_give_the_life_of_their_stresses(cli, saved):
    forces = saved(BLOCKS.read_text().replace("ksi", "kip"))
    level = ("--mean", "33 kip", "--amplitude", "29 kip", "--area", "1 in^2")
    result = cli("equivalent", forces, *ALUMINIUM, *level, "--json").json
    assert round(result["cycles_per_pass"], 3) == 347.538


def test_people_get_figures_and_warnings_apart(cli, saved):
    assert "101.26 passes, 86,072 cycles" in cli("life", BLOCKS, *ALUMINIUM).out
    assert "347.54 cycles" in cli("equivalent", BLOCKS, *ALUMINIUM, *TEST_LEVEL).out
    assert cli("count", saved("0\n10\n0\n")).out.split()[:2] == ["Cycles", "1"]
    overloaded = cli("life", BLOCKS, *ALUMINIUM, "--scale", 2)
    assert overloaded.status == 0
    assert "above the ultimate strength" in overloaded.err


@pytest.mark.parametrize("command", [("life",), ("equivalent", *TEST_LEVEL)])
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("mean,amplitude,cycles\n0,30,300\n", "column 1 'mean' has no unit"),
        ("1\n5\n2\n", "column 1 has no unit"),
        (HEADER + "0,30,-300\n", "line 2, column 3 'cycles': the cycle count is negative"),
        ("s [MPa]\n1\nNaN\n2\n", "line 3, column 1 's [MPa]': 'NaN' is not a number"),
        ("load [kN]\n1\n5\n", "the loads are forces, so give the cross-section with --area"),
    ],
)
def test_a_bad_loading_gets_one_line(cli, saved, command, text, cause):
    assert f"loads.csv: {cause}" in cli(*command, saved(text), *ALUMINIUM, "--json").refusal


def test_a_bad_history_gets_one_line(cli, saved, tmp_path):
    assert "line 2, column 1: 'nan'" in cli("count", saved("1\nnan\n2\n")).refusal
    assert "gone.csv: cannot be read" in cli("count", tmp_path / "gone.csv").refusal
    assert "not a file" in cli("count", tmp_path).refusal


def test_a_material_file_is_read_and_a_misspelt_key_gets_one_line(cli, saved):
    text = (shipped("materials") / "al7075-t6.toml").read_text(encoding="utf-8")
    assert "86,072" in cli("life", BLOCKS, "--material", saved(text, "own.toml")).out
    misspelt = saved(text.replace("yield_", "yeild_"), "own.toml")
    refusal = cli("life", BLOCKS, "--material", misspelt).refusal
    assert "own.toml: unknown key 'yeild_strength'; did you mean 'yield_strength'?" in refusal


@pytest.mark.parametrize(
    ("option", "value", "cause"),
    [
        ("--mean", "33", "--mean: 33 has no unit"),
        ("--mean", "8 kN", "give the cross-section"),
        ("--mean", "-40 ksi", "does no damage"),
        ("--amplitude", "0 ksi", "must be above zero"),
        ("--area", "0 mm^2", "--area: must be above zero"),
        ("--method", "guess", "unknown method"),
        ("--material", "cheese", "neither a file nor one of the shipped materials"),
    ],
)
def test_a_bad_option_gets_one_line(cli, option, value, cause):
    assert cause in cli("equivalent", BLOCKS, *ALUMINIUM, *TEST_LEVEL, option, value).refusal
