"""A figure with no window, and the file that it goes to."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

from acquisition.errors import InputError

_STYLE: Any = {
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.alpha": 0.3,
    "font.size": 9,
    "legend.framealpha": 0.9,
}
SUFFIXES = (".png", ".svg", ".pdf")


def plain(text: str) -> str:
    """A user's text for a label, where dollar signs would make it an equation."""
    return text.replace("$", r"\$")


@contextmanager
def blank_figure(size: tuple[float, float] = (7.5, 4.5)) -> Iterator[Figure]:
    with rc_context(_STYLE):
        yield Figure(size, dpi=130, layout="constrained")


@contextmanager
def saved_figure(path: Path, size: tuple[float, float] = (7.5, 4.5)) -> Iterator[Figure]:
    """The suffix is what keeps a slip of the hand from replacing a run with a picture."""
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: a plot's name must end in {', '.join(SUFFIXES)}")
    with blank_figure(size) as figure:
        yield figure
        try:
            figure.savefig(path)
        except OSError as error:
            raise InputError(f"{path}: cannot be written: {error.strerror}") from None
