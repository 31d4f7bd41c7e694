"""`rig demo` as a new user meets it, with nothing compiled yet, against the test time it covers."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from acquisition import summarise


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"NUMBA_CACHE_DIR": f"{folder}/cache"}
        for name in ("first", "later"):
            start = time.perf_counter()
            command = [sys.executable, "-m", "rig", "demo", "-o", f"{folder}/{name}"]
            subprocess.run(command, env=environment, check=True, capture_output=True)
            took = time.perf_counter() - start
            covered = sum(summarise(run).duration_s for run in Path(folder, name).glob("*.h5"))
            print(f"rig demo, {name} call: {took:.1f} s, {covered / took:.0f} times real time")


if __name__ == "__main__":
    main()
