"""From run files to the report's HTML file."""

from collections.abc import Iterable
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from acquisition.errors import InputError
from acquisition.runlog.entries import utc_now
from acquisition.runlog.reader import Run
from rig.comparison import Comparison
from rig.report.chapter import Chapter, read_chapter
from rig.report.pictures import series_pictures
from rig.wording import duration, figure


@dataclass(frozen=True, eq=False)
class Report:
    path: Path
    tolerance: float
    chapters: list[Chapter]


def write_report(
    runs: Iterable[str | Path] | str | Path,
    output: str | Path,
    *,
    specimen: str | Path | None = None,
    tolerance: float = 0.02,
    operator: str | None = None,
    laboratory: str | None = None,
    environment: str | None = None,
    preparation: str | None = None,
    heat: str | None = None,
) -> Report:
    """Write the report of a run or a series to `output`, which must not exist.

    `specimen` is a test file, for imported runs that have none. `tolerance` is the error allowed
    in a peak or a valley, as a share of its cycle's span. The rest is what no run can know.
    """
    output = Path(output)
    if not 0 < tolerance < 1:
        raise InputError(f"the tolerance must be between 0 and 100 %, not {100 * tolerance:g} %")
    refuse_existing_report(output)
    if output.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{output}: a report's name ends in .html; a browser prints it as PDF")
    chapters = _read([runs] if isinstance(runs, str | Path) else runs, specimen, tolerance)
    stated = {
        "Laboratory": laboratory,
        "Operator": operator,
        "Environment": environment,
        "Specimen preparation": preparation,
        "Heat or lot": heat,
    }
    _save(_render(chapters, stated=stated, tolerance=tolerance), output)
    return Report(output, tolerance, chapters)


def refuse_existing_report(path: Path) -> None:
    try:
        if not path.parent.is_dir():
            raise InputError(f"{path}: the folder {path.parent} does not exist")
        if path.exists() or path.is_symlink():
            raise InputError(f"{path}: already exists, and a file is never overwritten")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _read(
    paths: Iterable[str | Path], specimen: str | Path | None, tolerance: float
) -> list[Chapter]:
    chapters: dict[str, Chapter] = {}
    for number, path in enumerate(paths, 1):
        with Run(path) as run:
            if run.id in chapters:
                raise InputError(f"{path}: the same run as {chapters[run.id].file}; give it once")
            chapters[run.id] = read_chapter(run, number, specimen, tolerance)
    if not chapters:
        raise InputError("a report needs at least one run")
    return list(chapters.values())


def _render(chapters: list[Chapter], **context: Any) -> str:
    templates = Environment(
        loader=PackageLoader("rig.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"figure": figure, "duration": duration, "grouped": "{:,}".format}
    names = (c.point.curve_name for c in chapters if c.point and c.point.cycles)
    curves = list(dict.fromkeys(filter(None, names)))
    compared = [chapter.compared for chapter in chapters if chapter.compared]
    return templates.get_template("report.html").render(
        chapters=chapters,
        curves=curves,
        pictures=series_pictures(chapters, curves),
        # Simulated lives agree by construction, so they stay out of every figure of merit.
        real=Comparison([run for run in compared if not run.simulated]),
        written=utc_now(),
        version=version("fatigue-rig"),
        **context,
    )


def _save(page: str, path: Path) -> None:
    try:
        file = path.open("x", encoding="utf-8", errors="replace")
        try:
            with file:
                file.write(page)
        except OSError:
            path.unlink()  # half a report must not pass for a whole one
            raise
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
