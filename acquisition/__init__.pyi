from .errors import InputError, RigError
from .export.output import export_run
from .history import count_history
from .imports.importer import import_run
from .rainflow import Rainflow, count_cycles
from .runlog.reader import Run, summarise

__all__ = [
    "InputError",
    "Rainflow",
    "RigError",
    "Run",
    "count_cycles",
    "count_history",
    "export_run",
    "import_run",
    "summarise",
]
