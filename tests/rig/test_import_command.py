import pytest


@pytest.fixture
def export(tmp_path):
    peaks = [10] * 20 + [8, 4]
    rows = "".join(f"{10 * row},{peak},1\n" for row, peak in enumerate(peaks, 1))
    (tmp_path / "trends.csv").write_text("Cycle,Load max,Load min\n" + rows)
    return tmp_path / "trends.csv"


@pytest.mark.parametrize(("drop", "life"), [("50 %", 220), ("10 %", 210), ("80 %", None)])
def test_it_prints_what_info_prints(cli, export, drop, life):
    run = export.with_suffix(".h5")
    printed = cli("import", export, "-o", run, "--unit", "kN", "--load-drop", drop, "--json").json
    assert (printed["cycles"], printed["life_cycles"]) == (220, life)
    assert printed == cli("info", run, "--json").json


def test_a_specimen_and_warnings(cli, export, write_test):
    export.write_text(export.read_text().rstrip())
    run = export.with_suffix(".h5")
    printed = cli("import", export, "-o", run, "--unit", "kN", "--specimen", write_test())
    assert "A-01" in printed.out
    assert printed.err.startswith("warning: the file ends with no line break")


def test_refusals(cli, export):
    run = export.with_suffix(".h5")
    assert "--unit kN" in cli("import", export, "-o", run).refusal
    assert "100 %" in cli("import", export, "-o", run, "--load-drop", "150 %").refusal
    assert "never overwritten" in cli("import", export, "-o", export, "--unit", "kN").refusal
    assert list(export.parent.iterdir()) == [export]
