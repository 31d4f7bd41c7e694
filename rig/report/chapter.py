"""All that the report says of one run."""

from dataclasses import dataclass
from pathlib import Path

from acquisition.errors import InputError
from acquisition.runlog.entries import Event
from acquisition.runlog.reader import Run
from acquisition.runlog.summary import Summary
from rig.comparison import Compared, compare_run
from rig.planning.plan import Plan
from rig.report import conditions
from rig.report.accuracy import Accuracy, force_accuracy
from rig.report.pictures import run_pictures
from rig.specimens import specimen_of
from rig.stress_life import StressLife, stress_life


@dataclass(frozen=True, eq=False)
class Chapter:
    number: int
    """It stands for the specimen in pictures, which hold none of the user's text."""
    name: str
    file: Path
    id: str
    summary: Summary
    plan: Plan | None
    """None for an imported run."""
    conditions: dict[str, conditions.Facts]
    warnings: list[str]
    events: list[Event]
    accuracy: Accuracy
    pictures: dict[str, str]
    compared: Compared | None
    point: StressLife | None
    no_prediction: str | None
    """Why `compared` and `point` are missing."""

    @property
    def unverified(self) -> bool:
        return is_unverified(self.summary)


def is_unverified(summary: Summary) -> bool:
    return bool(summary.unverified_cycles or summary.count_uncertain)


def read_chapter(run: Run, number: int, specimen: str | Path | None, tolerance: float) -> Chapter:
    summary = run.summary()
    plan = Plan.from_stored(run.setup, run.path) if "program" in run.setup else None
    known = specimen or "material" in run.setup
    piece, material = specimen_of(run, specimen) if known else (None, None)
    compared, point, no_prediction = None, None, None
    if not known:
        no_prediction = "the run has no specimen"
    else:
        try:
            compared, point = compare_run(run, specimen), stress_life(run, specimen)
        except InputError as error:  # a material with no curve still deserves its report
            no_prediction = str(error)
    return Chapter(
        number,
        (piece and piece.id) or run.path.name,
        run.path,
        run.id,
        summary,
        plan,
        {
            "Material": conditions.material_facts(material),
            "Specimen": conditions.specimen_facts(piece, material),
            **(
                conditions.planned_conditions(plan, run.setup)
                if plan
                else conditions.imported_conditions(
                    run.setup.get("import", {}), run.overview(), piece
                )
            ),
        },
        run.setup.get("warnings", []),
        run.events(),
        force_accuracy(run.iter_cycles(), tolerance),
        run_pictures(run, plan, summary.simulated, is_unverified(summary)),
        compared,
        point,
        no_prediction,
    )
