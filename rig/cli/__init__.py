"""The `rig` command. Each command imports its work only when it runs, so help is instant."""

import sys
from typing import Annotated

import typer

from acquisition.errors import InputError, RigError
from planner import progress
from rig.cli import (
    comparing,
    console,
    exporting,
    fitting,
    frames,
    importing,
    multiaxial,
    notch,
    planning,
    replaying,
    reporting,
    results,
    running,
    spectra,
)
from rig.cli.options import flag
from rig.cli.output import show_share

app = typer.Typer(
    help="Plan, run, log and evaluate fatigue tests on servo-hydraulic frames.",
    epilog='Give a quantity with its unit, in quotes: --mean "33 ksi". To begin, try: rig demo',
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)

for command in (
    running.demo,
    spectra.count,
    spectra.life,
    spectra.equivalent,
    planning.plan,
    planning.shortest,
    running.run,
    running.resume,
    frames.simulate,
    frames.check,
    console.console,
    results.info,
    importing.import_,
    exporting.export,
    replaying.replay,
    comparing.compare,
    reporting.report,
    fitting.fit,
    multiaxial.multiaxial,
    notch.notch,
):
    # Left to itself, the list of commands cuts each summary off at the end of one line.
    app.command(command.__name__.rstrip("_"), short_help=command.__doc__)(command)


@app.callback(invoke_without_command=True)
def _version(wanted: Annotated[bool, flag("--version", "Show the version.")] = False) -> None:
    if wanted:
        from importlib.metadata import version

        print("fatigue-rig", version("fatigue-rig"))
        raise typer.Exit


def main() -> None:
    """Exit with 0 when done, 1 when the test or the link failed and 2 on bad input."""
    for stream in (sys.stdout, sys.stderr):
        # A legacy Windows console must not end a test over a character that it lacks.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    if sys.stderr.isatty():
        progress.listener.set(show_share)
    try:
        app(prog_name="rig")
    except (InputError, RigError) as error:
        print("error:", " ".join(str(error).splitlines()), file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
