import signal
import subprocess
import sys
import time

import h5py
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from acquisition import Run, summarise
from acquisition.cycles import Flag, flagged, peak_errors
from rig import Remote, plan_test, run_test
from rig.running.states import State


def logged(path):
    """The rows of a run, and what the simulated specimen itself counted."""
    with Run(path) as run:
        return run.cycles(), run._checkpoint()["frame"]


def overshoot(rows, noise=0):
    rows = rows[~flagged(rows, Flag.INCOMPLETE)]
    peaks, valleys = peak_errors(rows)
    return (np.maximum(peaks, -valleys) - noise / (rows["target_max"] - rows["target_min"])).max()


def test_the_demo_breaks_both_specimens_at_their_reference_lives(cli, tmp_path):
    result = cli("demo", "-o", tmp_path, "--json")
    lives = [run["measured_cycles"] for run in result.json["runs"]]
    assert lives == pytest.approx([86_253, 35_192], rel=0.03)
    for run in result.json["runs"]:
        rows, felt = logged(run["file"])
        assert run["simulated"]
        assert run["measured_cycles"] == felt["cycles"] == len(rows)
        assert np.array_equal(rows["number"], np.arange(1, len(rows) + 1))
        assert np.abs(peak_errors(rows[rows["flags"] == 0])).max() < 0.005
        assert overshoot(rows) < 0.01
    assert "not the material model" in cli("compare", *tmp_path.glob("*.h5")).out
    assert "never overwritten" in cli("demo", "-o", tmp_path).refusal


def test_the_equivalent_of_falstaff_gives_its_life_in_passes(
    cli, write_test, sample_data, tmp_path
):
    falstaff = str(sample_data / "loadings" / "falstaff_MPa.txt")
    loading = {"file": falstaff, "unit": "MPa", "mean": "33 ksi", "amplitude": "29 ksi"}
    summary = cli("run", write_test(loading=loading), "-o", tmp_path / "run.h5", "--json").json
    assert summary["outcome"] == "fracture"
    assert summary["life_passes"] == pytest.approx(122.227, rel=0.01)


def test_plain_h5py_reads_the_run(write_test, tmp_path):
    life = run_test(write_test(), tmp_path / "run.h5").life_cycles
    assert [path.name for path in tmp_path.glob("run.h5*")] == ["run.h5"]
    with h5py.File(tmp_path / "run.h5") as file:
        cycles = file["cycles"]
        assert {len(column) for column in cycles.values()} == {life}
        assert (cycles["number"].dtype, cycles["force_max"].attrs["units"]) == (np.int64, "N")
        in_series = 1 / (75 / (71_700 * 37.5) + 1 / 600e3)
        assert cycles["stiffness"][100] == pytest.approx(in_series, rel=0.005)
        assert cycles["stiffness"][-2] < 0.85 * in_series
        assert cycles["energy"][100] > 0
        kept = set(file["waveforms/index/cycle"][:])
        assert kept >= {*range(1, 31), 100, 1000, *range(life - 49, life + 1)}
        assert len(kept) < 130


def test_without_peak_control_the_specimen_feels_less_and_lasts_longer(write_test, tmp_path):
    plan = plan_test(write_test(loading={"peak_control": False}))
    summary = run_test(plan, tmp_path / "run.h5")
    assert summary.peak_error_percent > 1
    assert summary.life_cycles > 1.1 * plan.predicted_cycles


def test_scatter_is_seeded(write_test, tmp_path):
    lives = [
        run_test(write_test(simulation={"seed": seed, "scatter": 0.1}), tmp_path / f"{n}.h5").cycles
        for n, seed in enumerate((1, 2, 1))
    ]
    assert lives[0] == lives[2] != lives[1]


BLOCKS = st.tuples(st.integers(-25, 30), st.integers(6, 30), st.integers(1, 30))


@settings(max_examples=20, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(BLOCKS, min_size=1, max_size=4), st.integers(1, 200), st.sampled_from([3, 7, 10]))
def test_any_blocks_run_out_with_every_cycle_counted(
    write_test, tmp_path_factory, blocks, runout, frequency
):
    test = write_test(blocks=blocks, loading={"runout": runout, "frequency": f"{frequency} Hz"})
    path = tmp_path_factory.mktemp("run") / "run.h5"
    summary = run_test(test, path)
    rows, felt = logged(path)
    assert (summary.outcome, summary.cycles, summary.life_cycles) == ("runout", runout, None)
    assert felt["cycles"] == len(rows) == runout
    order = np.repeat(np.arange(1, len(blocks) + 1), [block[2] for block in blocks])
    applied = rows["block"][~flagged(rows, Flag.TAPER)]
    assert np.array_equal(applied, np.resize(order, len(applied)))
    assert overshoot(rows, noise=4 * 5) < 0.01  # the cell's 5 N is 0.5 % of the smallest taper


@pytest.mark.parametrize(
    ("failure", "reason"),
    [
        ({"stiffness_drop": "10 %"}, "stiffness"),
        ({"displacement_growth": "0.06 mm"}, "displacement"),
    ],
)
def test_a_criterion_ends_the_test_before_the_specimen_parts(write_test, tmp_path, failure, reason):
    plan = plan_test(write_test(failure=failure))
    summary = run_test(plan, tmp_path / "run.h5")
    assert summary.outcome == "fracture"
    assert reason in summary.reason
    assert 0.95 < summary.life_cycles / plan.predicted_cycles < 1
    assert logged(tmp_path / "run.h5")[1]["damage"] < 1


def test_a_travel_limit_fails_the_test(cli, write_test, tmp_path):
    test = write_test(limits={"travel_max": "0.5 mm"})
    result = cli("run", test, "-o", tmp_path / "run.h5", "--json")
    assert (result.status, result.json["outcome"], result.json["life_cycles"]) == (1, "limit", None)
    assert "upper travel limit" in result.json["reason"]


def test_a_fracture_that_trips_the_travel_limit_is_still_a_fracture(write_test, tmp_path):
    test = write_test(limits={"travel_max": "1 mm"}, failure={"break_time": "1 s"})
    summary = run_test(test, tmp_path / "run.h5")
    assert summary.outcome == "fracture"
    assert summary.life_cycles == logged(tmp_path / "run.h5")[1]["cycles"]


def test_a_pause_unloads_and_goes_on_in_the_same_place(write_test, tmp_path):
    remote, forces = Remote(), []

    def operator(update):
        if update.state is State.PAUSED:
            forces.append(update.samples.force[-1])
            remote.proceed()
        elif update.cycle >= 40 and not forces:
            remote.pause()

    test = write_test(blocks=[(20, 20, 25), (0, 30, 25)], loading={"runout": 120})
    run_test(test, tmp_path / "run.h5", observer=operator, remote=remote)
    rows, felt = logged(tmp_path / "run.h5")
    assert abs(forces[0]) < 50
    assert felt["cycles"] == 120
    assert rows["block"][~flagged(rows, Flag.TAPER)].tolist() == ([1] * 25 + [2] * 25) * 2


def test_an_observer_that_fails_still_leaves_the_frame_stopped_and_the_log_whole(
    write_test, tmp_path
):
    def observer(update):
        if update.state is State.CYCLING:
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        run_test(write_test(), tmp_path / "run.h5", observer=observer)
    with Run(tmp_path / "run.h5") as run:
        assert [event.kind for event in run.events()] == ["start", "stop", "fault"]


def test_ctrl_c_unloads_and_closes_the_file(write_test, tmp_path):
    path = tmp_path / "run.h5"
    command = [sys.executable, "-m", "rig", "run", write_test(), "-o", path, "--speed", "2"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None and not (path.exists() and summarise(path).cycles > 12):
            time.sleep(0.1)
        process.send_signal(signal.SIGINT)
    rows, felt = logged(path)
    assert (process.returncode, summarise(path).outcome) == (0, "stopped")
    assert felt["cycles"] == len(rows)
    assert not flagged(rows, Flag.INCOMPLETE).any()


def test_an_existing_file_is_never_overwritten(cli, write_test, tmp_path):
    (tmp_path / "run.h5").write_text("weeks of work")
    assert "already exists" in cli("run", write_test(), "-o", tmp_path / "run.h5").refusal
    assert (tmp_path / "run.h5").read_text() == "weeks of work"


def test_a_run_over_modbus_tcp_agrees_with_one_in_process(cli, served, write_test, tmp_path):
    test = write_test(blocks=[(0, 75, 40), (10, 60, 25)])
    (url,) = served(test, "--listen", "127.0.0.1:0", "--fast")
    wired = cli("run", test, "-o", tmp_path / "wired.h5", "--connect", url, "--yes", "--json").json
    direct = run_test(test, tmp_path / "direct.h5")
    assert (wired["outcome"], wired["simulated"]) == ("fracture", True)
    assert wired["life_cycles"] == pytest.approx(direct.life_cycles, abs=2)
    assert wired["peak_error_percent"] < 0.5
