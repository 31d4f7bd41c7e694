"""Run the benchmarks, each in a process of its own: `python -m benchmarks [NAME...]`."""

import subprocess
import sys

NAMES = (
    *("accuracy", "whole_stack", "acquisition", "rainflow", "critical_plane", "notch_speed"),
    *("startup", "scaling", "demo", "console", "crashes", "fracture_latency", "real_time"),
)

failed = []
for name in sys.argv[1:] or NAMES:
    print(f"\n== {name}", flush=True)
    if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=False).returncode:
        failed.append(name)
sys.exit(f"failed: {', '.join(failed)}" if failed else 0)
