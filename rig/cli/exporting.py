"""The command that writes a run's tables for other programs."""

from pathlib import Path
from typing import Annotated

from rig.cli.options import RunFile, option


def export(
    run: RunFile,
    output: Annotated[Path, option("--output -o", "FILE", "A new .csv or .xlsx file.")],
    what: Annotated[
        str | None,
        option("--what", "TABLE", "cycles, loops or events. Default: cycles in CSV, all in xlsx."),
    ] = None,
    decimal: Annotated[
        str, option("--decimal", "MARK", "',' for CSV with decimal commas and semicolons.")
    ] = ".",
) -> None:
    """Write a run's cycles, loops or events as CSV or xlsx."""
    from acquisition.export.output import export_run

    export_run(run, output, what, decimal=decimal)
    print(f"Wrote {output}")
