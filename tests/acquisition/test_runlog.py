import shutil
from pathlib import Path

import h5py
import pytest
from hypothesis import given
from hypothesis import strategies as st

from acquisition import Run
from acquisition.cycles import blank_rows
from acquisition.runlog.entries import Entries
from acquisition.runlog.journal import Journal, journal_path, read_journal
from rig import resume_test

VERSION_1 = Path(__file__).parents[1] / "fixtures" / "run-v1.h5"


def test_a_run_of_format_1_opens_whole_and_resumes(tmp_path):
    path = shutil.copy(VERSION_1, tmp_path)
    with Run(path) as run:
        summary, rows = run.summary(), run.cycles()
        assert (summary.specimen, summary.outcome, summary.cycles) == ("V1", "stopped", 45)
        assert rows["block"].tolist() == [1] * 30 + [2] * 5 + [1] * 10
        assert rows["force_max"][20] == pytest.approx(75 * 6.894757 * 37.5, rel=0.005)
        assert run.waveform(21).force.max() == pytest.approx(rows["force_max"][20], rel=0.005)
        assert "a remark" in [event.text for event in run.events()]
    assert resume_test(path).life_cycles == pytest.approx(1690, rel=0.02)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:5000]), "not whole HDF5"),
        (lambda path: path.write_text("a,b\n1,2\n"), "not a run file"),
        (lambda path: h5py.File(path, "w").close(), "not a fatigue-rig run"),
        (Path.unlink, "no such file"),
    ],
)
def test_what_is_not_a_run_is_refused(cli, tmp_path, spoil, cause):
    spoil(path := Path(shutil.copy(VERSION_1, tmp_path)))
    assert cause in cli("info", path).refusal


@pytest.fixture(scope="module")
def journal(tmp_path_factory):
    """Its bytes, and where each of its five records of one row ends."""
    run, ends = tmp_path_factory.mktemp("journal") / "run.h5", []
    written = Journal(run, 1, "id")
    for _ in range(5):
        written.append(Entries([blank_rows(1)]))
        ends.append(written.size)
    written.close()
    return journal_path(run, 1).read_bytes(), ends


@given(st.integers(0, 450), st.binary(max_size=200))
def test_a_journal_keeps_every_record_before_the_damage(journal, cut, junk):
    content, ends = journal
    damaged = content[:cut] + junk
    whole = sum(damaged[:end] == content[:end] for end in ends)
    assert len(read_journal(damaged, "id").cycles()) == whole
    assert not len(read_journal(damaged, "another run").cycles())
