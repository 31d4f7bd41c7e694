"""A run's cycles, loops and events as CSV or xlsx."""

from acquisition.export.output import export_run

__all__ = ["export_run"]
