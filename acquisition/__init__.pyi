from .errors import InputError, RigError
from .history import count_history
from .rainflow import Rainflow, count_cycles
from .runlog.reader import Run, summarise

__all__ = [
    "InputError",
    "Rainflow",
    "RigError",
    "Run",
    "count_cycles",
    "count_history",
    "summarise",
]
