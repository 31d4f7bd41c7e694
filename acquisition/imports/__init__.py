"""Other machines' exports, turned into runs."""

from acquisition.imports.importer import import_run

__all__ = ["import_run"]
