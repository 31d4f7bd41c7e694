"""The console, by its real widgets, off screen."""

import os
import subprocess
import sys
import time

import numpy as np
import pytest

pytest.importorskip("PySide6.QtWidgets", exc_type=ImportError)

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QLabel, QMessageBox

from acquisition import Run, summarise
from acquisition.cycles import Flag, flagged
from rig import run_test
from rig.console.window import Window

PATIENCE = 90_000  # ms


@pytest.fixture
def window(qtbot, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    qtbot.addWidget(made := Window())
    made.show()
    yield made
    if made.run.live:
        made.run.stop()
        qtbot.waitUntil(lambda: not made.run.live, timeout=PATIENCE)


def click(qtbot, button):
    qtbot.waitUntil(button.isEnabled, timeout=PATIENCE)
    assert button.isVisible()
    qtbot.mouseClick(button, Qt.MouseButton.LeftButton)


def type_in(qtbot, editor, text):
    editor.clear()
    qtbot.keyClicks(editor, text)


def shown(window, tile):
    return window.run.dashboard.tiles[tile].value.text()


def await_state(qtbot, window, state):
    qtbot.waitUntil(lambda: shown(window, "State") == state, timeout=PATIENCE)


def texts(widget):
    return " ".join(label.text() for label in widget.findChildren(QLabel) if label.isVisible())


def test_a_test_from_the_form_to_its_report(qtbot, window, tmp_path):
    prepare, run, review = window.prepare, window.run, window.review
    type_in(qtbot, prepare.form.editors["loading.mean"], "0 ksi")
    type_in(qtbot, prepare.form.editors["loading.amplitude"], "77 ksi")
    qtbot.waitUntil(lambda: "1,156 cycles" in texts(prepare), timeout=PATIENCE)
    assert "above the yield" in prepare.warnings.item(0).text()
    assert not window.stop_button.isEnabled()
    prepare.connection.speeds.setCurrentText("10 times")
    click(qtbot, prepare.start_button)

    await_state(qtbot, window, "Cycling")
    assert window.banner.text() == "SIMULATED FRAME"
    assert not prepare.start_button.isEnabled()
    click(qtbot, run.pause_button)
    await_state(qtbot, window, "Paused")
    assert float(shown(window, "Peak (kN)")) == pytest.approx(77 * 6.894757 * 0.0375, rel=0.01)
    type_in(qtbot, run.note, "grips checked")
    qtbot.keyClick(run.note, Qt.Key.Key_Return)
    click(qtbot, run.resume_button)
    await_state(qtbot, window, "Cycling")
    window.tabs.setCurrentIndex(0)
    click(qtbot, window.stop_button)
    await_state(qtbot, window, "Stopped")
    assert any("grips checked" in run.events.item(n).text() for n in range(run.events.count()))

    window.tabs.setCurrentIndex(1)
    run.connection.speeds.setCurrentText("Flat out")
    click(qtbot, run.resume_button)
    await_state(qtbot, window, "Fracture")
    life = summarise(tmp_path / "A-01.h5").life_cycles
    assert shown(window, "Cycles") == f"{life:,}"
    assert life == pytest.approx(1156, rel=0.03)

    click(qtbot, run.review_button)
    assert f"Life: {life:,} cycles" in review.summary.toPlainText()
    review.scrubber.slider.setValue(1000)
    assert review.scrubber.figures.text().startswith("Peak 19.9")
    type_in(qtbot, review.drop, "10 %")
    click(qtbot, review.replay_button)
    qtbot.waitUntil(lambda: "stiffness fell" in review.result.text(), timeout=PATIENCE)
    assert 0.95 * life < review.scrubber.cycle.value() < life
    review.tabs.setCurrentWidget(review.lives)
    qtbot.waitUntil(
        lambda: [point.cycles for point in review.lives.points] == [life], timeout=PATIENCE
    )
    review.write_report(tmp_path / "report.html")
    qtbot.waitUntil(lambda: "report is in" in review.result.text(), timeout=PATIENCE)
    assert "grips checked" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[loading\n", "not valid TOML"),
        ("[specimen]\nwidht = 3\n", "did you mean 'width'"),
        ("specimen = 3\n", "specimen"),
    ],
)
def test_a_bad_test_file_says_why_and_cannot_start(qtbot, window, tmp_path, text, cause):
    qtbot.waitUntil(window.prepare.start_button.isEnabled, timeout=PATIENCE)
    (tmp_path / "bad.toml").write_text(text)
    window.open(tmp_path / "bad.toml")
    qtbot.waitUntil(lambda: cause in window.prepare.problem.text(), timeout=PATIENCE)
    assert window.prepare.problem.isVisible()
    assert not window.prepare.start_button.isEnabled()


def test_the_form_keeps_the_keys_that_it_has_no_field_for(window, write_test):
    window.open(write_test(simulation={"seed": 7}, loading={"peak_control": False}))
    window.prepare.form.editors["loading.runout"].setText("500")
    tables = window.prepare.form.tables()
    assert (tables["simulation"], tables["loading"]["runout"]) == ({"seed": 7}, 500)
    assert tables["loading"]["peak_control"] is False


def test_a_frame_moves_only_once_its_limits_are_vouched_for(qtbot, window, write_test, tmp_path):
    window.open(write_test(frame={"profile": "instron-1343"}))
    window.prepare.connection.urls.setText(str(tmp_path / "no-such-port"))
    assert not window.banner.isVisible()
    asked = []

    def answer(agree):
        box = QApplication.activeModalWidget()
        yes = box.button(QMessageBox.StandardButton.Yes)
        asked.append((box.text(), yes.isEnabled()))
        box.checkBox().setChecked(agree)
        (yes if agree else box.button(QMessageBox.StandardButton.No)).click()

    for agree in (False, True):
        assert window.run.path is None
        qtbot.waitUntil(window.prepare.start_button.isEnabled, timeout=PATIENCE)
        QTimer.singleShot(0, lambda agree=agree: answer(agree))
        click(qtbot, window.prepare.start_button)
    assert "-19.392 to 19.392 kN" in asked[0][0]
    assert [enabled for _, enabled in asked] == [False, False]
    await_state(qtbot, window, "Refused")
    assert "no-such-port: cannot be opened" in window.run.message.text()


CONSOLE = """
import sys
from pathlib import Path
from PySide6.QtWidgets import QApplication
from rig.console.window import Window
application, window = QApplication([]), Window()
window.open(Path(sys.argv[1]))
while not window.prepare.start_button.isEnabled():
    application.processEvents()
window.prepare.connection.speeds.setCurrentText("10 times")
window.prepare.start_button.click()
window.run.changed.connect(lambda: window.run.pause_button.isEnabled() and print(flush=True))
application.exec()
"""


def test_killing_the_console_loses_nothing_and_a_new_one_attaches(qtbot, window, write_test):
    test = write_test(loading={"amplitude": "40 ksi"})
    path = test.with_suffix(".h5")
    with subprocess.Popen(
        [sys.executable, "-c", CONSOLE, test], stdout=subprocess.PIPE, start_new_session=True
    ) as first:
        assert first.stdout.readline()
        os.killpg(first.pid, 9)
    at_the_kill = summarise(path).cycles
    window.open(path)
    qtbot.waitUntil(
        lambda: int(shown(window, "Cycles").replace(",", "").strip("-") or 0) > at_the_kill + 100,
        timeout=PATIENCE,
    )
    time.sleep(0.5)  # a frozen window
    click(qtbot, window.stop_button)
    await_state(qtbot, window, "Stopped")
    with Run(path) as run:
        rows = run.cycles()
        assert [event.kind for event in run.events()] == ["start", "stop", "stopped"]
        assert len(rows) == run._checkpoint()["frame"]["cycles"]
    assert not flagged(rows, Flag.UNVERIFIED).any()
    assert np.diff(rows["time"][12:-1]) == pytest.approx(0.1, abs=0.005)


@pytest.mark.parametrize(
    "name", ["<script>alert(1)</script>", "=1+1", "نمونه شماره ۱", "<b>A</b> &amp; B"]
)
def test_a_name_stays_text(qtbot, window, write_test, tmp_path, name):
    test = write_test(specimen={"id": name}, loading={"runout": 15})
    window.open(test)
    qtbot.waitUntil(lambda: name in texts(window.prepare), timeout=PATIENCE)
    run_test(test, tmp_path / "run.h5")
    window.open(tmp_path / "run.h5")
    assert f"Specimen: {name}" in window.review.summary.toPlainText()
    window.review.tabs.setCurrentWidget(window.review.lives)
    qtbot.waitUntil(lambda: bool(window.review.lives.points), timeout=PATIENCE)
    assert name in [
        item.toPlainText() for item in window.review.lives.items() if hasattr(item, "toPlainText")
    ]
    naming = [label for label in window.findChildren(QLabel) if name in label.text()]
    assert {label.textFormat() for label in naming} == {Qt.TextFormat.PlainText}


def test_imported_runs_and_files_that_are_none_can_be_opened(
    qtbot, window, cli, sample_data, tmp_path
):
    for name in ("wavematrix_12-6.csv", "mts793_asphalt.dat"):
        cli("import", sample_data / "machine-exports" / name, "-o", tmp_path / f"{name}.h5")
        window.open(tmp_path / f"{name}.h5")
        assert window.review.scrubber.figures.text().startswith("Peak")
        assert not window.banner.isVisible()
    window.review.tabs.setCurrentWidget(window.review.lives)
    qtbot.waitUntil(lambda: "has no specimen" in window.review.problem.text(), timeout=PATIENCE)
    window.review.tabs.setCurrentWidget(window.review.scrubber)
    (tmp_path / "junk.h5").write_text("junk")
    window.open(tmp_path / "junk.h5")
    assert "not a run file" in window.review.problem.text()


@pytest.mark.skipif(sys.platform != "linux", reason="only there can a display be missing")
@pytest.mark.parametrize("platform", [None, "no-such-platform"])
def test_without_a_display_it_says_so(cli, monkeypatch, platform):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    if platform:
        monkeypatch.setenv("QT_QPA_PLATFORM", platform)
    assert "the console needs a display" in cli("console").refusal
