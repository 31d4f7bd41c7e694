import hashlib
from types import SimpleNamespace

import numpy as np
import openpyxl
import pytest
from nptdms import ChannelObject, TdmsWriter

from acquisition import InputError, Run, import_run
from acquisition.imports import record


@pytest.fixture
def imported(tmp_path):
    def read(source, encoding="utf-8", **options):
        if isinstance(source, str):
            (tmp_path / "export.txt").write_bytes(source.encode(encoding))
            source = tmp_path / "export.txt"
        output = tmp_path / f"{len(list(tmp_path.iterdir()))}.h5"
        summary = import_run(source, output, **options)
        with Run(output) as run:
            loops = {number: run.waveform(number) for number in run.waveform_cycles()[:3]}
            kept = run.waveform_cycles()
            return SimpleNamespace(
                summary=summary, rows=run.cycles(), setup=run.setup, kept=kept, loops=loops
            )

    return read


def table(header, *columns, separator=",", decimal="."):
    rows = (separator.join(f"{value:.6f}" for value in row) for row in zip(*columns, strict=True))
    return header + "\n" + "\n".join(rows).replace(".", decimal) + "\n"


def wave(cycles, each=40):
    """Time in cycles, and a load of 1 to 5 that starts each cycle at its valley."""
    phase = np.arange(cycles * each) / each
    return phase, 3 - 2 * np.cos(2 * np.pi * phase)


@pytest.mark.parametrize(
    ("name", "rows", "cycles", "life", "frequency"),
    [
        ("wavematrix_15-1.csv", 702, 702, 667, 5),
        ("wavematrix_12-6.csv", 1139, 2380, 2379, 5),
        ("wavematrix_15-10.csv", 127, 127, 127, 1),
        ("wavematrix_20-5.csv", 207, 207, None, 1),
        ("wavematrix_40-2.csv", 2, 2, None, 1),
        ("silicone.steps.tracking.csv", 10, 10, None, 0.25),
        ("silicone.steps.trends.csv", 10, 10, None, 0.25),
        ("mts793_asphalt.dat", 10, 1000, None, 10),
        ("epfl_gfrp_06.csv", 200, 474, 473, None),
    ],
)
def test_real_exports(imported, sample_data, name, rows, cycles, life, frequency):
    run = imported(sample_data / "machine-exports" / name)
    assert (len(run.rows), run.summary.cycles, run.summary.life_cycles) == (rows, cycles, life)
    assert run.summary.outcome == ("fracture" if life else "unknown")
    assert run.setup["import"]["frequency"] == (frequency and pytest.approx(frequency, rel=0.01))
    assert bool(run.setup["warnings"]) == name.startswith("epfl")


def test_peaks_in_a_tracking_file_are_the_machines_own(imported, sample_data):
    found, stated = (
        imported(sample_data / f"machine-exports/silicone.steps.{kind}.csv").rows
        for kind in ("tracking", "trends")
    )
    for name in ("force_max", "force_min", "position_max", "position_min"):
        assert found[name] == pytest.approx(stated[name], rel=1e-3)


def test_german_trends_with_two_load_cells_and_a_number_shared_by_steps(imported):
    text = (
        "Gesamtzyklen;Schritt;Kraft:Maximum (N);Kraft:Minimum (N);Kraft 2:Maximum (kN);"
        "Kraft 2:Minimum (kN);Dehnung:Maximum (%);Dehnung:Minimum (%);Temperatur (°C);\r\n"
        "1;1;55,0;0,0;9;8;0,1;0,0;21;\r\n1;2;100,5;10,5;9;8;0,5;0,1;21;\r\n"
        "10;2;100,5;10,5;9;8;0,5;0,1;21;\r\n10;3;55,0;0,0;9;8;0,1;0,0;21;\r\n"
    )
    run = imported(text, "latin-1", setup={"test": {"specimen": {"id": "G-7"}}})
    assert run.rows[["number", "force_max", "force_min", "block", "pass"]].tolist() == [
        (1, 100.5, 10.5, 1, 1),
        (10, 100.5, 10.5, 1, 1),
    ]
    assert run.rows["strain_max"] == pytest.approx(0.005)
    assert np.isnan(run.rows["position_max"]).all()
    assert "Kraft 2" in run.setup["warnings"][0]
    assert run.setup["import"]["format"] == "WaveMatrix trends"
    assert run.setup["import"]["sha256"] == hashlib.sha256(text.encode("latin-1")).hexdigest()
    assert (run.summary.specimen, run.summary.simulated) == ("G-7", False)


def test_a_counter_may_start_again_in_a_new_step(imported):
    run = imported("Cycle,Step,Fmax [kN],Fmin [kN]\n1,1,5,1\n50,1,5,1\n1,2,6,1\n20,2,6,1\n")
    assert run.rows["number"].tolist() == [1, 50, 51, 70]


def mts793(padding=""):
    phase, load = wave(1)
    text = (
        "MTS793|MPT|DEU|1|2|,|.|:|49|1|1|A\n\nBedienerinformationen\t\tZeit:\t1,5\tSec\n"
        "Breite\t12,5\n7075\tCharge\nEnde\n\n"
    )
    title, options = "Datenerfassung\t\tZeit:\t9,1\tSec\n", {"separator": "\t", "decimal": ","}
    halves = np.floor(2 * phase) / 2
    header = "Zeit\tKraft Sollwert\tKraft\tWeg\tZähler\nSec\tkN\tkN\tmm\tcycles"
    text += table(title + header, 9 + phase, 2 * load, load, load / 10, 9 + halves, **options)
    text += "\n" + table(title + "Zeit\tTemperatur\nSec\tdeg_C", [12], [21], **options)
    header = "Zähler\tKraft\tZeit\nsegments\tN\tSec"
    text += "\n" + table(title + header, 38 + 2 * halves, 1000 * load, 19 + phase, **options)
    return text.replace("\n", padding + "\r\n")


@pytest.mark.parametrize("padding", ["", "\t\t\t"])
def test_mts_793_blocks_of_different_columns(imported, padding):
    run = imported(mts793(padding), "latin-1")
    expected = [(10, 5000, 1000), (20, 5000, 1000)]
    assert run.rows[["number", "force_max", "force_min"]].tolist() == expected
    assert run.rows["stiffness"] == pytest.approx([10_000, np.nan], rel=1e-4, nan_ok=True)
    assert (run.setup["import"]["format"], run.setup["import"]["frequency"]) == ("MTS 793", 1)


def test_of_two_acquisitions_side_by_side_the_longer_is_read(imported):
    head = "Data Acquisition\t\tTime:\t1\ts\nTime\tForce\tCount{}\ns\tN\tsegments{}"
    phase, load = wave(6, each=2)
    text = "MTS793|MPT|ENU|1|2|.|/|:|1|0|0|A\n"
    timed = head.format("\tDisplacement", "\tmm")
    text += table(timed, phase[2:4], load[2:4], [2, 3], [0, 1], separator="\t")
    text += table(head.format("", ""), phase, load, 2 * phase, separator="\t")
    run = imported(text)
    assert run.rows["number"].tolist() == [1, 2, 3, 4, 5, 6]
    assert "left out" in run.setup["warnings"][0]


def test_testsuite_loops_have_the_stiffness_and_area_of_their_ellipse(imported):
    phase, load = wave(5, each=200)
    position = load / 10 - 0.01 * np.sin(2 * np.pi * phase)
    header = (
        "File Path: C:\\Tests\\a.txt\nTest: HCF\nTest Run: Run 1\nDate: 3/4/2021 1:02:03 PM\n\n\n"
        "Axial Displacement \tAxial Force \tRunning Time \nmm\tkN\tsec"
    )
    run = imported(table(header, position, load, 812 + phase / 2, separator="\t"), "utf-8-sig")
    assert run.setup["import"]["format"] == "MTS TestSuite"
    assert run.rows["time"] == pytest.approx([0.25, 0.75, 1.25, 1.75, 2.25])
    assert run.rows["stiffness"] == pytest.approx(10_000, rel=1e-3)
    assert run.rows["energy"] == pytest.approx(np.pi * 2000 * 0.01, rel=1e-3)
    assert run.kept == [1, 2, 3, 4, 5]
    assert run.loops[2].time[0] == pytest.approx(0.5)


@pytest.mark.parametrize(("stroke", "life"), [(8, 21), (0, None)])
def test_without_a_counter_the_actuator_tells_a_fracture_from_unloading(imported, stroke, life):
    phase, load = wave(25)
    position = np.where(phase < 20, load / 10, stroke)
    run = imported(table("t [s],Load [kN],Stroke [mm]", phase, load * (phase < 20), position))
    assert run.summary.life_cycles == life


def test_a_test_stopped_in_mid_cycle_is_no_fracture(imported):
    phase, load = (values[:-35] for values in wave(10))
    run = imported(table("Cycle,Load (kN)", np.floor(phase) + 1, load))
    assert (run.summary.cycles, run.summary.life_cycles, run.rows["flags"][-1]) == (10, None, 4)


def test_a_long_file_keeps_every_cycle_and_rations_its_waveforms(imported, monkeypatch):
    monkeypatch.setattr(record, "KEPT_SAMPLES", 4000)
    phase, load = wave(1500)
    run = imported(table("Cycles,Load (kN),Strain (%)", np.floor(2 * phase) / 2, load, load / 10))
    assert run.rows["number"].tolist() == list(range(1, 1501))
    assert set(run.rows[["force_max", "force_min"]].tolist()) == {(5000, 1000)}
    assert run.rows["strain_max"] == pytest.approx(0.005)
    assert {*range(1, 101), *range(1451, 1501)} < set(run.kept)
    assert len(run.kept) < 200


def test_columns_and_units_can_be_named(imported):
    text = "a;b;c\n2;2,5;1\n200;2,5;1\n400;0,5;0\n"
    run = imported(text, cycle="a", cycle_unit="segments", force_max=2, force_min="C", unit="kip")
    assert (run.rows["number"].tolist(), run.summary.life_cycles) == ([1, 100, 200], 200)
    assert run.rows["force_min"][0] == pytest.approx(4448.222)


def test_a_column_of_text_is_not_left_out_in_silence(imported):
    run = imported("Cycle,Time (s),Fmax (N),Fmin (N)\n1,0.1 s,50,5\n2,0.2 s,50,5\n")
    assert "'Time (s)' is left out" in run.setup["warnings"][0]


def test_a_workbook(imported, tmp_path):
    book = openpyxl.Workbook()
    for row in [("Cycle", "Max load (kN)", "Min load (kN)"), (1, 5, 1), (9, 5, 1), (12, 1, 0)]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    run = imported(tmp_path / "a.xlsx")
    assert (run.setup["import"]["format"], run.summary.life_cycles) == ("xlsx", 12)


def test_tdms(imported, tmp_path):
    timing = {"unit_string": "kN", "wf_increment": 0.005, "wf_start_offset": 0.0}
    with TdmsWriter(tmp_path / "a.tdms") as writer:
        writer.write_segment([ChannelObject("Test", "Load", wave(12)[1], timing)])
    run = imported(tmp_path / "a.tdms")
    assert (run.setup["import"]["format"], run.setup["import"]["frequency"]) == ("TDMS", 5)
    assert run.rows["force_max"].tolist() == [5000] * 12


TRENDS = "Cycle,Max force (N),Min force (N)\n1,5000.5,500.5\n2,5000.5,500.5\n3,5000.5,500.5"
POINTS = "MTS793|MPT\nAcquisition\t\tTime:\nPoints:\t3\nTime\tForce\ns\tN\n0\t1\n1\t2\n"


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("", {}, "empty"),
        ("Dear all,\nthe rig is free.\n", {}, "no rows of numbers"),
        ("%PDF-1.4", {}, "PDF"),
        ("year,price\n2001,5\n2002,6\n", {}, "--force"),
        ("Cycle,Load\n1,1\n1,5\n", {}, "--unit kN"),
        ("t [s],Load [N]\n0,1\n1,1\n", {}, "no load cycles"),
        (TRENDS[:-3], {}, "cut short"),
        (TRENDS[:-9], {}, "cut short"),
        ("Cycle,Max force (N),Min force (N),Width\n1,5000.5,50", {}, "cut short"),
        (TRENDS + "\n2,5000.5,500.5\n", {}, "line 5.*goes back"),
        (TRENDS, {"unit": "kN"}, "is in N"),
        (TRENDS, {"force_max": 3, "force_min": 2}, "swap"),
        (POINTS, {}, "lacks 1 of its points"),
        (POINTS + "x\t3\n", {}, "line 8.*not a number"),
        ("MTS793|MPT|ENU\n", {}, "no rows"),
    ],
)
def test_a_refusal_names_its_cause_and_leaves_nothing(imported, tmp_path, text, options, cause):
    with pytest.raises(InputError, match=f"export.txt.*{cause}"):
        imported(text, **options)
    assert [path.name for path in tmp_path.iterdir()] == ["export.txt"]
