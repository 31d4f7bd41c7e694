"""A run's summary."""

from typing import TYPE_CHECKING

from rig.cli.options import Json, RunFile
from rig.cli.output import print_facts, print_json
from rig.wording import summary_facts

if TYPE_CHECKING:
    from acquisition.runlog.summary import Summary


def info(run: RunFile, json: Json = False) -> None:
    """Summarise a run."""
    from acquisition.runlog.reader import summarise

    print_summary(summarise(run), json)


def print_summary(summary: "Summary", json: bool) -> None:
    if json:
        print_json(vars(summary))
    else:
        print_facts(summary_facts(summary))
