"""The test report."""

from pathlib import Path
from typing import Annotated

from rig.cli.options import Json, Specimen, argument, option, quantity
from rig.cli.output import print_json


def report(
    runs: Annotated[list[Path], argument("RUN.h5", "One run, or a series.")],
    output: Annotated[Path, option("--output -o", "FILE.html", "The report; it must not exist.")],
    specimen: Specimen = None,
    tolerance: Annotated[
        str, option("--tolerance", "Q", "The error allowed in a peak, as a share of the span.")
    ] = "2 %",
    operator: Annotated[str | None, option("--operator", "TEXT", "Who ran the tests.")] = None,
    laboratory: Annotated[str | None, option("--laboratory", "TEXT", "Where.")] = None,
    environment: Annotated[
        str | None, option("--environment", "TEXT", "Temperature, humidity and medium.")
    ] = None,
    preparation: Annotated[
        str | None, option("--preparation", "TEXT", "How the specimens were made and finished.")
    ] = None,
    heat: Annotated[str | None, option("--heat", "TEXT", "The material's heat or lot.")] = None,
    json: Json = False,
) -> None:
    """Write the test report, as one HTML file."""
    from rig.report.writing import write_report

    written = write_report(
        runs,
        output,
        specimen=specimen,
        tolerance=quantity("--tolerance", tolerance, "share") or 0,
        operator=operator,
        laboratory=laboratory,
        environment=environment,
        preparation=preparation,
        heat=heat,
    )
    if not json:
        print(f"The report is in {output}")
        return
    counts = [
        {
            "file": str(chapter.file),
            "settled_cycles": chapter.accuracy.settled.cycles,
            "out_of_tolerance": chapter.accuracy.settled.outside,
            "unsettled_cycles": chapter.accuracy.unsettled.cycles,
            "unsettled_out_of_tolerance": chapter.accuracy.unsettled.outside,
            "left_out": chapter.accuracy.left_out.total(),
        }
        for chapter in written.chapters
    ]
    print_json(
        {"report": str(output), "tolerance_percent": 100 * written.tolerance, "runs": counts}
    )
