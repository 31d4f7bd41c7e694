"""`rig --help`, beside importing NumPy."""

import subprocess
import sys
from functools import partial
from pathlib import Path

from benchmarks.measuring import quickest

COMMANDS = [Path(sys.executable).with_name("rig"), "--help"], [sys.executable, "-c", "import numpy"]

if __name__ == "__main__":
    calls = (
        partial(subprocess.run, command, check=True, capture_output=True) for command in COMMANDS
    )
    ours, numpy = quickest(*calls, repeats=15)
    print(f"{1e3 * ours:.0f} ms against {1e3 * numpy:.0f} ms: {ours / numpy:.2f} times")
