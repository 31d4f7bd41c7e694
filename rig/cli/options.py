"""Arguments and options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from acquisition.errors import InputError

if TYPE_CHECKING:
    from acquisition.units import Kind


def option(name: str, metavar: str, text: str) -> typer.models.OptionInfo:
    made: typer.models.OptionInfo = typer.Option(*name.split(), metavar=metavar, help=text)
    return made


def flag(name: str, text: str) -> typer.models.OptionInfo:
    made: typer.models.OptionInfo = typer.Option(*name.split(), help=text)
    return made


def argument(metavar: str, text: str) -> typer.models.ArgumentInfo:
    made: typer.models.ArgumentInfo = typer.Argument(metavar=metavar, help=text)
    return made


Json = Annotated[bool, flag("--json", "Print one JSON object and nothing else.")]
TestFile = Annotated[Path, argument("TEST.toml", "A test file, or a shipped example's name.")]
RunFile = Annotated[Path, argument("RUN.h5", "A run file.")]
NewRun = Annotated[Path, option("--output -o", "RUN.h5", "The run file; it must not exist.")]
Connect = Annotated[
    list[str] | None,
    option("--connect", "URL", "tcp://HOST:PORT or a serial port; again for an amplifier."),
]
Yes = Annotated[bool, flag("--yes -y", "Move the frame without asking first.")]
Speed = Annotated[
    float | None, option("--speed", "FACTOR", "Hold the simulator to this multiple of real time.")
]

Material = Annotated[str, option("--material", "M", "A shipped material, or a material file.")]
Column = Annotated[
    str | None, option("--column", "NAME_OR_NUMBER", "The history's column; the first is 1.")
]
Unit = Annotated[str | None, option("--unit", "U", "The loads' unit, if the file gives none.")]
Area = Annotated[
    str | None, option("--area", "Q", 'The cross-section, for forces: "37.5 mm^2", say.')
]
Scale = Annotated[float, option("--scale", "FACTOR", "Multiply every load of the file by this.")]
Decimal = Annotated[
    str | None, option("--decimal", "MARK", "'.' or ',', if the file leaves it in doubt.")
]
Plot = Annotated[Path | None, option("--plot", "FILE", "Draw it, as PNG, SVG or PDF.")]
Specimen = Annotated[
    Path | None, option("--specimen", "TEST.toml", "The specimen of an imported run.")
]


def quantity(name: str, text: str | None, kind: "Kind") -> float | None:
    """An option that is a number with a unit."""
    from acquisition.units import parse_quantity

    try:
        return None if text is None else parse_quantity(text, kind)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
