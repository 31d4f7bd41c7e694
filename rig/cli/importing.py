"""The command that turns another machine's export into a run."""

from pathlib import Path
from typing import Annotated

from rig.cli.options import Decimal, Json, NewRun, Unit, argument, option
from rig.cli.output import print_warnings
from rig.cli.results import print_summary

_Text = str | None


def import_(
    file: Annotated[Path, argument("FILE", "A WaveMatrix, MTS, TDMS, CSV or xlsx export.")],
    output: NewRun,
    specimen: Annotated[
        Path | None, option("--specimen", "TEST.toml", "The test file of the specimen.")
    ] = None,
    load_drop: Annotated[
        str, option("--load-drop", "Q", "The loss of peak load that is a fracture.")
    ] = "50 %",
    force: Annotated[_Text, option("--force", "COLUMN", "Force samples: name or number.")] = None,
    position: Annotated[_Text, option("--position", "COLUMN", "Position samples.")] = None,
    strain: Annotated[_Text, option("--strain", "COLUMN", "Strain samples.")] = None,
    time: Annotated[_Text, option("--time", "COLUMN", "The time.")] = None,
    cycle: Annotated[_Text, option("--cycle", "COLUMN", "The machine's counter.")] = None,
    force_max: Annotated[_Text, option("--force-max", "COLUMN", "Each cycle's peak.")] = None,
    force_min: Annotated[_Text, option("--force-min", "COLUMN", "Each cycle's valley.")] = None,
    position_max: Annotated[_Text, option("--position-max", "COLUMN", "Its top position.")] = None,
    position_min: Annotated[_Text, option("--position-min", "COLUMN", "Its lowest.")] = None,
    strain_max: Annotated[_Text, option("--strain-max", "COLUMN", "Its top strain.")] = None,
    strain_min: Annotated[_Text, option("--strain-min", "COLUMN", "Its lowest.")] = None,
    unit: Unit = None,
    position_unit: Annotated[_Text, option("--position-unit", "U", "mm, say.")] = None,
    strain_unit: Annotated[_Text, option("--strain-unit", "U", "%, mm/mm or microstrain.")] = None,
    time_unit: Annotated[_Text, option("--time-unit", "U", "s, say.")] = None,
    cycle_unit: Annotated[_Text, option("--cycle-unit", "U", "cycles or segments.")] = None,
    decimal: Decimal = None,
    sheet: Annotated[_Text, option("--sheet", "NAME", "The worksheet, or the TDMS group.")] = None,
    json: Json = False,
) -> None:
    """Turn another machine's export into a run, and find its fracture."""
    from acquisition.imports.importer import import_run
    from acquisition.runlog.reader import Run
    from acquisition.units import parse_quantity

    setup = None
    if specimen:
        from rig.specimens import specimen_setup

        setup = specimen_setup(specimen)
    summary = import_run(
        file,
        output,
        setup=setup,
        force=force,
        position=position,
        strain=strain,
        time=time,
        cycle=cycle,
        force_max=force_max,
        force_min=force_min,
        position_max=position_max,
        position_min=position_min,
        strain_max=strain_max,
        strain_min=strain_min,
        unit=unit,
        position_unit=position_unit,
        strain_unit=strain_unit,
        time_unit=time_unit,
        cycle_unit=cycle_unit,
        decimal=decimal,
        sheet=sheet,
        load_drop=parse_quantity(load_drop, "share"),
    )
    with Run(output) as run:
        print_warnings(run.setup["warnings"])
    print_summary(summary, json)
