from .commissioning import check_frame
from .comparison import compare_runs
from .demo import run_demo
from .planning.plan import plan_test
from .running.session import run_test
from .running.states import Remote

__all__ = ["Remote", "check_frame", "compare_runs", "plan_test", "run_demo", "run_test"]
