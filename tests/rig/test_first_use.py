"""What a newcomer meets: the manual's own commands, and the usual slips."""

import re
import shlex
import shutil
from importlib.metadata import version
from pathlib import Path

import pytest

from acquisition.settings import shipped

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_tutorial_shows_the_shipped_test_and_its_commands_plan_a_shorter_one(
    cli, tmp_path, monkeypatch
):
    page = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    for name in ("bracket.csv", "bracket.toml"):
        shutil.copy(shipped("examples") / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    assert re.search(r"```toml\n(.*?)```", page, re.S)[1] in Path("bracket.toml").read_text()
    for line in re.findall(r"^    rig ((?:count|life|plan|shortest) .*)", page, re.M):
        assert cli(*shlex.split(line)).status == 0, line
    long, short = (cli("plan", name, "--json").json for name in ("bracket.toml", "short.toml"))
    assert short["duration_s"] < long["duration_s"]
    assert short["predicted_passes"] == pytest.approx(long["predicted_passes"], rel=0.011)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_of_the_manual_leads_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    for name, anchor in links:
        target = page.parent / name if name else page
        assert target.is_file()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]


@pytest.mark.parametrize(
    ("line", "cure"),
    [
        ("id = “A-01”", "use straight quotes"),
        ("id = „A-01“  # pasted", "use straight quotes"),
        ('id =\xa0"A-01"', "it has a no-break space"),
        ("```toml", "remove the ```"),
        ("frequency = 10 Hz", "a text or a quantity needs quotes"),
        ("material = al7075-t6", "a text or a quantity needs quotes"),
        ("ratio = 0,1", "write a number with no comma"),
        ("runout = 1,000,000", "write a number with no comma"),
        (r'file = "C:\Users\lab\flight.csv"', "write a path with /"),
        (r'file = "data\new.csv"', "write a path with /"),
    ],
)
def test_a_slip_in_a_test_file_is_told_with_its_cure(cli, tmp_path, line, cure):
    (tmp_path / "test.toml").write_text(f"[specimen]\n{line}\n", encoding="utf-8")
    assert f"line 2: {cure}" in cli("plan", tmp_path / "test.toml").refusal


def test_a_key_given_twice_is_not_taken_for_another_slip(cli, tmp_path):
    (tmp_path / "test.toml").write_text("ratio = 0.1\nratio = 0.2\n")
    assert "Cannot overwrite" in cli("plan", tmp_path / "test.toml").refusal


def test_windows_paths_are_found_and_carried_into_a_new_test_file(cli, write_test, tmp_path):
    (tmp_path / "new").mkdir()
    shutil.copy(shipped("materials") / "al7075-t6.toml", tmp_path / "new/batch.toml")
    shutil.copy(shipped("examples") / "bracket.csv", tmp_path / "new")
    loading = {"file": r"new\bracket.csv", "mean": None, "amplitude": None}
    test = write_test(specimen={"material": r"new\batch.toml"}, loading=loading)
    assert cli("shortest", test, "-o", tmp_path / "new/short.toml").status == 0
    assert cli("plan", tmp_path / "new/short.toml").status == 0


def test_the_suffix_that_notepad_adds_is_pointed_out(cli, write_test, tmp_path):
    write_test("test.toml.txt")
    assert "there is a test.toml.txt" in cli("plan", tmp_path / "test.toml").refusal


def test_a_run_is_not_taken_for_a_badly_encoded_test_file(cli):
    assert "is a run" in cli("plan", ROOT / "tests/fixtures/run-v1.h5").refusal


def test_html_is_not_written_under_the_name_of_a_pdf(cli, tmp_path):
    printed = cli("report", ROOT / "tests/fixtures/run-v1.h5", "-o", tmp_path / "report.pdf")
    assert "ends in .html" in printed.refusal
    assert not list(tmp_path.iterdir())


def test_a_shortest_test_warns_of_compression_that_the_spectrum_lacks(cli, write_test):
    test = write_test(blocks=[(30, 25, 100), (30, 15, 500)])
    assert "buckle" in cli("shortest", test).err
    assert "buckle" not in cli("shortest", test, "--tension-only").err


def test_time_is_saved_against_the_duration_that_plan_gives(cli):
    planned, found = (cli(command, "bracket", "--json").json for command in ("plan", "shortest"))
    assert found["spectrum_duration_s"] == pytest.approx(planned["duration_s"])


def test_the_version_can_be_asked_for(cli):
    assert cli("--version").out == f"fatigue-rig {version('fatigue-rig')}\n"


def test_a_closed_pipe_does_not_end_a_test(cli, write_test, tmp_path, monkeypatch):
    def closed(*_, **__):
        raise BrokenPipeError

    monkeypatch.setattr("rig.cli.keyboard._in_foreground", lambda: True)
    monkeypatch.setattr("rig.cli.keyboard.Keyboard._read", lambda _: None)
    monkeypatch.setattr("rig.cli.keyboard.print", closed, raising=False)
    printed = cli("run", write_test(loading={"runout": 50}), "-o", tmp_path / "a.h5", "--json")
    assert printed.json["outcome"] == "runout"
