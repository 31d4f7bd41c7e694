import numpy as np
import pytest

from acquisition import Run
from acquisition.cycles import Flag, blank_rows
from acquisition.runlog.entries import Entries
from acquisition.runlog.filling import every_cycle
from acquisition.runlog.writer import RunWriter
from rig import replay_run, run_test, simulate_run

BLOCKS = [(0, 70, 70), (30, 40, 45), (-40, 10, 3)]


@pytest.fixture
def recorded(write_test, tmp_path):
    return tmp_path / "run.h5", run_test(write_test(blocks=BLOCKS), tmp_path / "run.h5")


def test_a_replay_counts_the_same_cycles_and_finds_the_same_fracture(cli, recorded):
    path, summary = recorded
    again = cli("replay", path, "--json").json
    assert (again["cycles"], again["life_cycles"]) == (summary.cycles, summary.life_cycles)
    assert again["reason"] == "the specimen lost its force"
    with Run(path) as run:
        filled = {n for a, b in again["filled_from_peaks"] for n in range(a, b + 1)}
        assert filled == set(range(1, summary.cycles + 1)) - set(run.waveform_cycles())
    assert "Filled in from logged peaks" in cli("replay", path, "--simulate").out


def test_another_criterion_gives_the_life_that_it_would_have_given_live(
    cli, recorded, write_test, tmp_path
):
    test = write_test("drop.toml", blocks=BLOCKS, failure={"stiffness_drop": "10 %"})
    live = run_test(test, tmp_path / "drop.h5")
    again = cli("replay", recorded[0], "--stiffness-drop", "10 %", "--json").json
    assert again["life_cycles"] == live.life_cycles < recorded[1].life_cycles
    assert replay_run(tmp_path / "drop.h5").summary.life_cycles == live.life_cycles
    assert replay_run(tmp_path / "drop.h5", stiffness_drop=0.3).summary.outcome == "unknown"
    assert "has no unit" in cli("replay", recorded[0], "--stiffness-drop", "10").refusal


def test_the_logged_loads_break_the_simulated_specimen_alike(recorded):
    result = simulate_run(recorded[0])
    assert result.simulated.life_cycles == pytest.approx(recorded[1].life_cycles, rel=0.02)
    assert result.recorded.damage == pytest.approx(1, abs=0.01)
    assert result.peak_difference_percent < 1


def test_another_material_lasts_as_its_own_curve_says(write_test, tmp_path):
    run_test(write_test(loading={"amplitude": "44 ksi", "runout": 2000}), tmp_path / "run.h5")
    result = simulate_run(tmp_path / "run.h5", material="al2024-t3", frame="instron-1343")
    life = 10 ** (11.1 - 3.97 * np.log10(44 * 2**0.56 - 15.8))
    assert result.simulated.damage == pytest.approx(2000 / life, rel=0.02)


def test_cycles_that_an_export_left_out_are_interpolated():
    rows = blank_rows(3)
    rows["number"], rows["force_max"], rows["force_min"] = [2, 3, 7], [10, 10, 18], 0
    filled = np.concatenate(list(every_cycle([rows[:2], rows[2:]])))
    assert filled["force_max"].tolist() == [10, 10, 10, 12, 14, 16, 18]
    assert np.flatnonzero(filled["flags"] == Flag.UNVERIFIED).tolist() == [0, 3, 4, 5]


def test_an_imported_run_replays_and_compares_given_a_specimen(
    cli, sample_data, write_toml, tmp_path
):
    path = tmp_path / "imported.h5"
    cli("import", sample_data / "machine-exports" / "wavematrix_12-6.csv", "-o", path)
    again = cli("replay", path, "--json").json
    assert (again["cycles"], again["life_cycles"]) == (2380, 2379)
    assert sum(b - a + 1 for a, b in again["filled_without_peaks"]) == 2380 - 1139
    assert cli("replay", path, "--load-drop", "5 %", "--json").json["life_cycles"] < 2379
    assert "give one with --specimen" in cli("compare", path).refusal

    with Run(path) as run:
        middle = run.cycles()[570]
    area = float(middle["force_max"] - middle["force_min"]) / 2 / (60 * 6.894757)
    specimen = write_toml("s.toml", {"specimen": {"material": "al7075-t6", "area": f"{area} mm^2"}})
    (compared,) = cli("compare", path, "--specimen", specimen, "--json").json["runs"]
    at_60_ksi = 10 ** (14.86 - 5.8 * np.log10(60 * 2**0.49))
    assert compared["measured_cycles"] == 2379
    assert compared["predicted_cycles"] == pytest.approx(at_60_ksi, rel=0.25)
    simulation = cli("replay", path, "--specimen", specimen, "--json").json["simulation"]
    assert simulation["simulated"]["damage"] > simulation["recorded"]["damage"] > 0


def test_a_cycle_that_an_export_breaks_off_in_is_no_fracture_in_replay_either(tmp_path):
    rows = blank_rows(40)
    rows["number"], rows["force_max"], rows["force_min"] = np.arange(1, 41), 1000, 100
    rows["force_max"][-1], rows["flags"][-1] = 300, Flag.INCOMPLETE
    writer = RunWriter.create(tmp_path / "run.h5", {"import": {}}, simulated=False)
    writer.add(Entries([rows]))
    writer.close()
    assert replay_run(tmp_path / "run.h5").summary.life_cycles is None
