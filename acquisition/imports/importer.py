"""Writing another machine's export as a run."""

import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from acquisition.arrays import Records
from acquisition.errors import InputError
from acquisition.imports.channels import Choices
from acquisition.imports.export import Export
from acquisition.imports.load_drop import check_drop, fracture_in
from acquisition.imports.record import frequency_of, read_cycles
from acquisition.runlog.entries import Ending, Entries, Event, Outcome
from acquisition.runlog.journal import journals_of
from acquisition.runlog.reader import summarise
from acquisition.runlog.summary import Summary
from acquisition.runlog.writer import RunWriter, refuse_existing
from acquisition.tables.numerals import check_decimal

_Column = str | int | None


def import_run(
    path: str | Path,
    output: str | Path,
    *,
    setup: Mapping[str, Any] | None = None,
    force: _Column = None,
    position: _Column = None,
    strain: _Column = None,
    time: _Column = None,
    cycle: _Column = None,
    force_max: _Column = None,
    force_min: _Column = None,
    position_max: _Column = None,
    position_min: _Column = None,
    strain_max: _Column = None,
    strain_min: _Column = None,
    unit: str | None = None,
    position_unit: str | None = None,
    strain_unit: str | None = None,
    time_unit: str | None = None,
    cycle_unit: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    load_drop: float = 0.5,
) -> Summary:
    """Turn an export into a run, and find its fracture. `setup` is more plain data for /setup.

    Columns, by name or number, and units are needed only where the file leaves them in doubt.
    `unit` is that of the force. What was assumed is in the run's `setup["warnings"]`.
    """
    path, output = Path(path), Path(output)
    check_drop(load_drop)
    if cycle_unit not in (None, "cycles", "segments"):
        raise InputError(f"the cycle unit is 'cycles' or 'segments', not {cycle_unit!r}")
    check_decimal(decimal)
    refuse_existing(output)
    columns = _given(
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
    )
    units = _given(
        force=unit, position=position_unit, strain=strain_unit, time=time_unit, cycle=cycle_unit
    )
    export = Export(path, Choices(columns, units, decimal, sheet))
    rows, waveforms = read_cycles(export)
    ending = _ending(rows, load_drop)
    seconds = float(np.fmax.reduce(rows["time"], initial=0.0))
    event = Event(ending.outcome, ending.reason, int(rows["number"][-1]), seconds)

    setup = dict(setup or {})
    setup["import"] = _provenance(export, load_drop, frequency_of(rows))
    setup["warnings"] = [*setup.get("warnings", ()), *export.choices.warnings]
    writer = RunWriter.create(output, setup, simulated=export.simulated)
    try:
        try:
            writer.add(Entries([rows], waveforms, [event], ending=ending))
        finally:
            writer.close()
    except BaseException:
        for written in (output, *journals_of(output).values()):
            written.unlink(missing_ok=True)
        raise
    return summarise(output)


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _ending(rows: Records, drop: float) -> Ending:
    life = fracture_in(rows, drop)
    fall = f"{100 * drop:g} % of its mid-life value"
    if life is None:
        return Ending(Outcome.UNKNOWN, f"the export ends before the peak load has lost {fall}")
    return Ending(Outcome.FRACTURE, f"the peak load lost more than {fall}", life)


def _provenance(export: Export, drop: float, frequency: float | None) -> dict[str, Any]:
    with export.path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    return {
        "file": export.path.name,
        "sha256": digest,
        "format": export.format,
        "columns": {
            role: {"number": used.column.number, "name": used.column.name, "unit": used.unit}
            for role, used in export.channels.items()
        },
        "load_drop": drop,
        "frequency": frequency,
    }
