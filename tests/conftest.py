import json
import os
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from rig.cli import main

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
