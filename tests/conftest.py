import json
import os
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from rig.cli import main

os.environ["QT_QPA_PLATFORM"] = "offscreen"
# Without Qt's system libraries the plug-in would stop every test, not just the console's.
with suppress(ImportError):
    import PySide6.QtWidgets  # noqa: F401

    pytest_plugins = ["pytestqt.plugin"]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def sample_data():
    """The folder of third-party files, which are not part of the project."""
    if not os.environ.get("RIG_SAMPLE_DATA"):
        pytest.skip("RIG_SAMPLE_DATA is not set")
    return Path(os.environ["RIG_SAMPLE_DATA"])


@dataclass
class Printed:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def refusal(self):
        """The message, once it is known to be a one-line error with exit status 2."""
        assert (self.status, self.out, self.err.count("\n")) == (2, "", 1), self
        return self.err


@pytest.fixture
def cli(monkeypatch, capsys):
    """Call the `rig` command in this process."""

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["rig", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return Printed(ending.value.code or 0, *capsys.readouterr())

    return call


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(toml, value))}]"
    return json.dumps(value, ensure_ascii=False)


@pytest.fixture
def write_toml(tmp_path):
    """Write tables to a file in the test's folder. A key of None is left out."""

    def write(name, tables):
        def present(table):
            return {
                k: present(v) if isinstance(v, dict) else v
                for k, v in table.items()
                if v is not None
            }

        lines = (f"{key} = {toml(value)}\n" for key, value in present(tables).items())
        (tmp_path / name).write_text("".join(lines), encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def write_test(tmp_path, write_toml):
    """Write a test file. As it stands, the specimen lasts about 1,350 cycles of ±75 ksi.

    Keywords change its tables. `blocks` are rows of mean and amplitude in ksi, and cycles.
    """

    def write(name="test.toml", blocks=None, **changes):
        tables = {
            "specimen": {"id": "A-01", "material": "al7075-t6", "area": "37.5 mm^2"},
            "loading": {"mean": "0 ksi", "amplitude": "75 ksi", "frequency": "10 Hz"},
            "frame": {"profile": "amsler-ha250"},
        }
        if blocks:
            rows = "".join(",".join(map(str, block)) + "\n" for block in blocks)
            (tmp_path / "blocks.csv").write_text("mean [ksi],amplitude [ksi],cycles\n" + rows)
            tables["loading"] |= {"file": "blocks.csv", "mean": None, "amplitude": None}
        for table, keys in changes.items():
            tables[table] = tables.get(table, {}) | keys
        return write_toml(name, tables)

    return write


@pytest.fixture
def served():
    """Start `rig simulate` in its own process, and return its URLs."""
    processes = []

    def start(*arguments):
        command = [sys.executable, "-m", "rig", "simulate", *map(str, arguments)]
        processes.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        return processes[-1].stdout.readline().split()

    yield start
    for process in processes:
        process.kill()
        process.communicate()


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    """Solves are neither taken from the user's cache nor left in it."""
    os.environ["RIG_CACHE"] = str(tmp_path_factory.mktemp("cache"))
