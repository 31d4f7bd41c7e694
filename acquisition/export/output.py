"""An export's file: its format, and that it appears whole or not at all."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory

from acquisition.errors import InputError, RigError
from acquisition.export.contents import TABLES, blocks
from acquisition.export.text import write_csv
from acquisition.export.workbook import write_workbook
from acquisition.runlog.reader import Run
from acquisition.tables.numerals import check_decimal


def export_run(
    run: Run | str | Path, output: str | Path, what: str | None = None, *, decimal: str = "."
) -> None:
    """Write a run's tables to a new file, whose suffix is .csv or .xlsx.

    `what` is "cycles", "loops" or "events"; without it, CSV holds the cycles and xlsx all three.
    With `decimal` ",", CSV has decimal commas between semicolons.
    """
    output = Path(output)
    suffix = output.suffix.lower()
    if suffix not in (".csv", ".xlsx"):
        raise InputError(f"{output}: the name of an export ends in .csv or .xlsx")
    if what is not None and what.lower() not in TABLES:
        raise InputError(f"there is no table {what!r}; the tables are {', '.join(TABLES)}")
    check_decimal(decimal)
    tables = [what.lower()] if what else list(TABLES)
    with nullcontext(run) if isinstance(run, Run) else Run(run) as opened, _new(output) as draft:
        if suffix == ".csv":
            write_csv(draft, blocks(opened, tables[0]), decimal)
        else:
            write_workbook(draft, opened, tables)


@contextmanager
def _new(output: Path) -> Iterator[Path]:
    """A path to write to, which takes the name `output` once it is complete."""
    taken = InputError(f"{output}: already exists, and is never overwritten")
    try:
        if output.exists() or output.is_symlink():
            raise taken
        scratch = TemporaryDirectory(prefix=".export-", dir=output.parent)
    except OSError as error:
        raise InputError(f"{output}: cannot be written: {error.strerror}") from None
    try:
        with scratch as folder:
            draft = Path(folder, "draft")
            yield draft
            output.touch(exist_ok=False)  # the name may have been taken meanwhile
            draft.replace(output)
    except FileExistsError:
        raise taken from None
    except OSError as error:
        raise RigError(f"{output}: the export failed: {error.strerror or error}") from None
