import codecs
import csv
import errno

import numpy as np
import openpyxl
import pytest

import rig
from acquisition import export_run
from acquisition.cycles import Flag, blank_rows
from acquisition.errors import InputError, RigError
from acquisition.export import contents, workbook
from acquisition.runlog.entries import Ending, Entries, Event, Outcome
from acquisition.runlog.reader import Run
from acquisition.runlog.writer import RunWriter
from acquisition.samples import Samples
from acquisition.tables import open_table

FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1+1"]
PLAIN = ["<script>alert(1)</script>", "نمونهٔ ۱", 'a, "b"\nc', "{=1+1}", "<r>a & b</r>", "007"]


def write_run(path, entries, simulated=False):
    writer = RunWriter.create(path, {"test": {"specimen": {"id": "=1+1"}}}, simulated=simulated)
    writer.add(entries)
    writer.close()
    return path


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.setattr(contents, "_BLOCK", 2)
    rows = blank_rows(3)
    rows["number"], rows["time"] = [1, 2, 10], [0.25, 1.25, 1234567.125]
    rows["force_max"], rows["force_min"] = [0.1, 19391.7, np.nan], -1.1
    rows["flags"] = [Flag.TAPER | Flag.SETTLING, 0, Flag.UNVERIFIED]
    entries = Entries(
        rows=[rows],
        waveforms=[(2, Samples.of([1.0, 1.5], [0.1, -0.3]))],
        events=[Event("note", text, 2, 1.5) for text in FORMULAS + PLAIN],
        ending=Ending(Outcome.FRACTURE, "it broke", 10),
    )
    return write_run(tmp_path / "run.h5", entries)


def exported_csv(run, what=None, decimal="."):
    path = run.with_name(f"{what}.CSV")
    export_run(run, path, what, decimal=decimal)
    assert path.read_bytes().startswith(codecs.BOM_UTF8)
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = csv.reader(file, delimiter=";" if decimal == "," else ",")
        return {heading: cells for heading, *cells in zip(*rows, strict=True)}


def exported_book(run, what=None):
    export_run(run, run.with_suffix(".xlsx"), what)
    return openpyxl.load_workbook(run.with_suffix(".xlsx"))


def columns(sheet):
    return {heading: cells for heading, *cells in zip(*sheet.values, strict=True)}


def test_csv_has_units_words_gaps_and_no_spurious_digits(run):
    cycles = exported_csv(run)
    assert cycles["cycle"] == ["1", "2", "10"]
    assert cycles["time [s]"] == ["0.25", "1.25", "1234567.125"]
    assert cycles["force_max [N]"] == ["0.1", "19391.7", ""]
    assert cycles["flags"] == ["taper settling", "settled", "unverified"]
    assert cycles["source"] == ["measured"] * 3
    assert exported_csv(run, "loops", ",")["force [N]"] == ["0,1", "-0,3"]


def test_csv_text_cannot_run(run):
    assert exported_csv(run, "events")["text"] == [f"'{text}" for text in FORMULAS] + PLAIN


def test_a_workbook_holds_every_table_and_keeps_text_as_text(run):
    book = exported_book(run)
    assert book.sheetnames == ["cycles", "loops", "events", "summary"]
    assert columns(book["cycles"])["force_max [N]"] == [0.1, 19391.7, None]
    assert columns(book["loops"])["force [N]"] == [0.1, -0.3]
    assert columns(book["events"])["text"] == FORMULAS + PLAIN
    summary = dict(book["summary"].values)
    assert (summary["specimen id"], summary["life [cycles]"]) == ("=1+1", 10)
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"n", "s"}


def test_an_empty_run_gives_headings(tmp_path):
    run = write_run(tmp_path / "run.h5", Entries(), simulated=True)
    for what in ("cycles", "loops"):
        assert exported_csv(run, what)["time [s]"] == []
    book = exported_book(run, "loops")
    assert book.sheetnames == ["loops", "summary"]
    assert "SIMULATED" in dict(book["summary"].values)["source"]


def test_a_simulated_test_is_marked_and_reads_back_exactly(write_test, tmp_path):
    path = tmp_path / "run.h5"
    rig.run_test(write_test(), path)
    with Run(path) as run:
        peaks = run.cycles()["force_max"]
        for name, decimal in [("a.csv", "."), ("b.csv", ","), ("c.xlsx", ".")]:
            export_run(run, tmp_path / name, "cycles", decimal=decimal)
            table = open_table(tmp_path / name)
            assert table.column("force_max").unit == "N"
            read = table.read([table.column("force_max")], 10_000).values[:, 0]
            np.testing.assert_array_equal(read.astype(np.float32), peaks)
    for what in contents.TABLES:
        assert set(exported_csv(path, what)["source"]) == {"simulated"}


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("mine.csv", {}, "already exists"),
        ("a.txt", {}, "ends in .csv or .xlsx"),
        ("absent/a.csv", {}, "cannot be written"),
        ("a.csv", {"what": "peaks"}, "the tables are cycles, loops, events"),
        ("a.csv", {"decimal": ";"}, "the decimal mark is"),
        ("a.xlsx", {}, "its events need more than the 3 rows"),
    ],
)
def test_a_refusal_changes_nothing(run, tmp_path, monkeypatch, name, options, cause):
    monkeypatch.setattr(workbook, "MOST_ROWS", 3)
    (tmp_path / "mine.csv").write_text("mine")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(InputError, match=cause):
        export_run(run, tmp_path / name, **options)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
def test_a_full_disk_leaves_no_partial_file(run, tmp_path, monkeypatch, name):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("acquisition.export.text.numerals", full)
    monkeypatch.setattr(workbook, "numerals", full)
    before = set(tmp_path.iterdir())
    with pytest.raises(RigError, match="No space left"):
        export_run(run, tmp_path / name)
    assert set(tmp_path.iterdir()) == before


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_simulated_run_is_still_one_when_it_is_imported_again(cli, write_test, tmp_path, suffix):
    rig.run_test(write_test(loading={"runout": 20}), tmp_path / "run.h5")
    export_run(tmp_path / "run.h5", tmp_path / f"run.{suffix}")
    again = cli("import", tmp_path / f"run.{suffix}", "-o", tmp_path / "again.h5", "--json").json
    assert (again["simulated"], again["cycles"]) == (True, 20)
