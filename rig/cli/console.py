"""The operator's window."""

from pathlib import Path
from typing import Annotated

from rig.cli.options import argument


def console(
    file: Annotated[
        Path | None, argument("[FILE]", "A test file, or a run to watch or review.")
    ] = None,
) -> None:
    """Prepare, watch and review tests in a window. Closing it never disturbs a test."""
    from rig.console.app import open_console

    open_console(file)
