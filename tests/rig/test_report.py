import base64
import re
import tracemalloc
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest

from acquisition import InputError, Run, import_run
from acquisition.cycles import Flag, blank_rows
from acquisition.runlog.entries import Ending, Entries, Event, Outcome
from acquisition.runlog.writer import RunWriter
from acquisition.samples import Samples
from acquisition.settings import locate, read_toml
from rig import Remote, plan_test, run_test, write_report
from rig.plots.canvas import blank_figure
from rig.plots.stress_life import draw_stress_life
from rig.report.accuracy import force_accuracy
from rig.running.states import State
from rig.stress_life import stress_life

NAMES = ("<script>alert(1)</script>", "=1+1", "نمونهٔ ۷ (آلومینیوم)", "$x^$ {{ 7 * 7 }} 試験")


class Page(HTMLParser):
    """A report as a browser would take it apart."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.isolated, self._words = [], [], [], []
        self.feed(Path(path).read_text(encoding="utf-8"))
        self.text = " ".join("".join(self._words).split())
        images = (link.split(",")[1] for link in self.links if link.startswith("data:"))
        self.pictures = [base64.b64decode(image).decode() for image in images]

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]
        self._words.append(" " * (tag in ("td", "th")))

    def handle_data(self, data):
        self._words.append(data)
        if self.lasttag == "bdi":
            self.isolated.append(data)


@pytest.fixture
def page(tmp_path):
    return lambda *runs, **given: Page(write_report(runs, tmp_path / "r.html", **given).path)


@pytest.fixture
def export(tmp_path):
    """Peaks alone, of every tenth cycle, of a specimen that breaks in cycle 2,010."""
    rows = "".join(f"{10 * n},{20 if n < 201 else 4},2\n" for n in range(1, 202))
    (tmp_path / "trends.csv").write_text("Cycle,Load max (kN),Load min (kN)\n" + rows)
    import_run(tmp_path / "trends.csv", tmp_path / "imported.h5")
    return tmp_path / "imported.h5"


def rows_of(count, first=1):
    rows = blank_rows(count)
    rows["number"] = first + np.arange(count)
    rows["force_max"] = rows["target_max"] = 1000
    rows["force_min"] = rows["target_min"] = 0
    return rows


def writer_of(test, path, **entries):
    """A run on a real frame, with whatever the test wants logged."""
    writer = RunWriter.create(path, plan_test(test).stored(), simulated=False)
    writer.add(Entries(**entries))
    return writer


def test_every_cycle_is_judged_or_left_out_once():
    rows = rows_of(12)
    rows["force_max"][:6] = [300, 1050, 1019, 1021, 1030, 1000]
    rows["force_min"][4:6] = [-40, 25]
    rows["flags"][[0, 1, 9, 10, 11]] = [Flag.TAPER, Flag.SETTLING, 9, Flag.OVERRUN, Flag.INCOMPLETE]
    rows["target_max"][8] = np.nan
    found = force_accuracy([rows[:4], rows[4:]], 0.02)
    assert vars(found.settled) == {
        "cycles": 6,
        "outside": 3,
        "worst": pytest.approx(0.04),
        "worst_cycle": 5,
    }
    assert (found.unsettled.cycles, found.unsettled.outside) == (2, 1)
    assert list(found.left_out.values()) == [1] * 4


def test_counting_takes_no_more_memory_for_a_longer_run():
    def peak(chunks):
        tracemalloc.start()
        found = force_accuracy((rows_of(20_000, 1 + 20_000 * n) for n in range(chunks)), 0.02)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert found.settled.cycles == 20_000 * chunks
        return most

    assert peak(30) < 1.2 * peak(3)


def test_a_simulated_run_with_a_pause_and_a_note(cli, write_test, tmp_path):
    remote, pauses = Remote(), []

    def operator(update):
        if update.state is State.PAUSED and not pauses:
            pauses.append(update.cycle)
            remote.note(NAMES[0])
            remote.proceed()
        elif update.cycle >= 40 and not pauses:
            remote.pause()

    run, output = tmp_path / "run.h5", tmp_path / "r.html"
    test = write_test(blocks=[(0, 75, 25), (0, 70, 25)], failure={"stiffness_drop": "10 %"})
    life = run_test(test, run, observer=operator, remote=remote).life_cycles
    options = ("--tolerance", "0.02 %", "--operator", NAMES[2], "--json")
    (counts,) = cli("report", run, "-o", output, *options).json["runs"]
    with Run(run) as opened:
        rows, day = opened.cycles(), opened.events()[0].utc[:10]
    good = rows[rows["flags"] == 0]
    off = np.maximum(*(abs(good[f"force_{e}"] - good[f"target_{e}"]) for e in ("max", "min")))
    outside = int((off > 2e-4 * (good["target_max"] - good["target_min"])).sum())
    assert 0 < counts["out_of_tolerance"] == outside < len(good)
    assert counts["settled_cycles"] + counts["unsettled_cycles"] + counts["left_out"] == len(rows)

    page = Page(output)
    for words in (
        f"{outside:,} of {len(good):,}",
        f"Life {life:,} cycles",
        f"Operator {NAMES[2]}",
        "Laboratory not recorded",
        "Calibrated on not recorded",
        "Frequency 10 Hz",
        "Or stiffness 10 % below",
        "Simulated lives are not validation",
        f"Operator's note {NAMES[0]}",
    ):
        assert words in page.text
    assert re.search(rf"{day} [\d:]+ {pauses[0]} Pause", page.text)
    assert "within a factor of 2" not in page.text
    assert ["SIMULATED DATA" in picture for picture in page.pictures] == [True] * 5
    assert all(link.startswith(("data:", "#")) for link in page.links)


def test_names_stay_text_and_out_of_the_pictures(page, write_test, write_toml, tmp_path):
    runs = [tmp_path / f"{number}.h5" for number in range(len(NAMES))]
    for name, run in zip(NAMES, runs, strict=True):
        write_toml("metal.toml", read_toml(locate("al7075-t6", "materials")) | {"name": name})
        blocks = [(0, 75, 5), (0, 70, 5)] if name == NAMES[0] else None
        test = write_test(blocks=blocks, specimen={"id": name, "material": "metal.toml"})
        writer_of(test, run, rows=[rows_of(3)]).close()
    found = page(*runs)
    assert [found.isolated.count(name) for name in NAMES] == [4] * 4
    assert "script" not in found.tags
    assert not re.search("alert|=1\\+1|نمونه|試験", "".join(found.pictures))


def test_a_run_out_is_an_arrow_to_the_right(write_test, tmp_path):
    run_test(write_test(loading={"runout": 50}), tmp_path / "run.h5")
    with Run(tmp_path / "run.h5") as run, blank_figure() as figure:
        draw_stress_life(figure, {"1": stress_life(run)}, [])
    (arrow,) = (text for text in figure.axes[0].texts if text.arrow_patch)
    assert arrow.xy == pytest.approx((50, 517.1), abs=0.1)
    assert arrow.xyann[0] > 0 == arrow.xyann[1]


def test_a_crashed_run_with_no_peaks_and_no_positions(page, write_test, tmp_path):
    rows = rows_of(30)
    rows["force_max"] = rows["force_min"] = np.nan
    rows["flags"] = Flag.UNVERIFIED
    doubt = Event("uncertain", "up to 9 cycles may be missing", 30, 3.0, "2024-05-06T07:08:09")
    waveforms = [(1, Samples.of(np.arange(4), [0, 1, 0, -1]))]
    run = tmp_path / "run.h5"
    writer_of(write_test(), run, rows=[rows], events=[doubt], waveforms=waveforms).close()
    found = page(run)
    for words in (
        "UNVERIFIED. 30 of 30 cycles",
        "2024-05-06 07:08:09 30 Uncertain up to 9",
        "Interrupted",
        "Life > 30 cycles",
        "Not judged",
        "there are no trends",
    ):
        assert words in found.text
    assert ["UNVERIFIED" in picture for picture in found.pictures] == [True] * 3
    assert "SIMULATED" not in found.text


def test_a_running_test_with_no_cycles_yet(page, write_test, tmp_path):
    writer = writer_of(write_test(), tmp_path / "run.h5")
    try:
        found = page(tmp_path / "run.h5")
    finally:
        writer.close()
    assert all(words in found.text for words in ("PROVISIONAL", "Still running", "no cycles"))
    assert not found.pictures


def test_a_notch_names_its_section(page, write_test, tmp_path):
    specimen = read_toml(locate("2024-circle", "examples"))["specimen"] | {"area": None}
    specimen["notch"] |= {"stress": "net", "analysis": "neuber", "mesh": "coarse"}
    test = write_test(specimen=specimen, loading={"amplitude": "200 MPa"})
    ending = Ending(Outcome.FAULT, "the link died")
    writer_of(test, tmp_path / "run.h5", rows=[rows_of(3)], ending=ending).close()
    found = page(tmp_path / "run.h5")
    assert "Highest peak 10 kN, a net stress of 200.0 MPa" in found.text
    assert float(re.findall(r"elements (\S+) gross", found.text)[0]) == pytest.approx(
        3.185, rel=0.02
    )
    assert "Fault: the link died" in found.text
    assert "Maximum net stress (MPa)" in found.pictures[0]


def test_an_import_with_no_specimen_invents_nothing(page, export):
    text = page(export).text
    for fact in ("Material", "Frame", "Frequency", "Dates (UTC)"):
        assert f"{fact} not recorded" in text
    assert "Life 2,010 cycles" in text
    assert "No prediction: the run has no specimen" in text


def test_only_real_lives_count_towards_agreement(page, export, write_test, tmp_path):
    run_test(write_test(), tmp_path / "run.h5")
    text = page(export, tmp_path / "run.h5", specimen=write_test()).text
    # The material's curve, at 20 kN on 37.5 mm² and R = 0.1.
    predicted = 10 ** (14.86 - 5.8 * np.log10(20e3 / 37.5 / 6.894757 * 0.9**0.49))
    (error,) = re.findall(r"real specimens that broke \(1\).*? is (\d\.\d+)", text)
    assert float(error) == pytest.approx(np.log10(predicted / 2010), abs=0.005)
    assert "PARTLY SIMULATED DATA. No material was tested for specimen 2:" in text


def test_refusals_leave_every_file_as_it_was(cli, export, tmp_path):
    before, output = {path: path.read_bytes() for path in tmp_path.iterdir()}, tmp_path / "r.html"
    for arguments, cause in (
        ((export, "-o", export), "never overwritten"),
        ((export, "-o", tmp_path / "none" / "r.html"), "does not exist"),
        ((export, export, "-o", output), "give it once"),
        ((tmp_path / "trends.csv", "-o", output), "not a run file"),
        ((export, "-o", output, "--tolerance", "0 %"), "between 0 and 100 %"),
        ((export, "-o", output, "--tolerance", "2 kN"), "--tolerance"),
        ((export, "-o", output, "--specimen", tmp_path / "none.toml"), "none.toml"),
    ):
        assert cause in cli("report", *arguments).refusal
    with pytest.raises(InputError, match="at least one run"):
        write_report([], output)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_the_demo_writes_a_report_and_says_so(cli, monkeypatch, write_test, tmp_path):
    monkeypatch.setattr(
        "rig.demo.plan_test", lambda _: plan_test(write_test(loading={"runout": 20}))
    )
    report = tmp_path / "demo" / "report.html"
    assert f"The report is in {report}" in cli("demo", "-o", report.parent).out
    assert "Specimen 2: A-01" in Page(report).text
    for run in report.parent.glob("*.h5"):
        run.unlink()
    assert "report.html: already exists" in cli("demo", "-o", report.parent).refusal
