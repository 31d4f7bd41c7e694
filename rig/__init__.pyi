from .commissioning import check_frame
from .comparison import compare_lives, compare_runs
from .console.app import open_console
from .demo import run_demo
from .fitting import fit_curve
from .notches import analyse_notch
from .planning.plan import plan_test
from .planning.shortening import shortest_test
from .planning.simulation import simulated_machine
from .replay.detection import replay_run
from .replay.simulation import simulate_run
from .report.writing import write_report
from .running.resuming import resume_test
from .running.session import run_test
from .running.states import Remote

__all__ = [
    "Remote",
    "analyse_notch",
    "check_frame",
    "compare_lives",
    "compare_runs",
    "fit_curve",
    "open_console",
    "plan_test",
    "replay_run",
    "resume_test",
    "run_demo",
    "run_test",
    "shortest_test",
    "simulate_run",
    "simulated_machine",
    "write_report",
]
