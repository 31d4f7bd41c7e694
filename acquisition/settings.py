"""TOML files that people write: strict models, quantities with units and one-line errors."""

import codecs
import difflib
import os
import re
import tomllib
from functools import partial
from importlib import resources
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar

from platformdirs import user_cache_path
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    ValidationError,
    model_validator,
)

from acquisition.errors import InputError
from acquisition.units import INTERNAL_UNIT, Kind, parse_quantity

LARGEST_FILE = 1_000_000  # bytes

_BACKSLASH = "write a path with / or between single quotes, since \\ starts an escape"
# What a line that is not TOML may look like, and the cure.
_SLIPS = {
    r"^[^\"']*\xa0": "it has a no-break space, as copied from a web page; type the line again",
    r"^```": "remove the ``` that was copied with the example",
    r"=\s*[“”„‘’‚«»]|[“”‘’«»]\s*$": 'use straight quotes, "like these"',
    r'=\s*"[^"]*\\': _BACKSLASH,
    r"=\s*[-+]?\d+,\d[\d,]*\s*(#|$)": "write a number with no comma, like 0.1 or 1_000_000",
    r"""=\s*[^\s"'\[{][^"'#]*(#|$)""": 'a text or a quantity needs quotes, like "10 Hz"',
}
# This is valid TOML, but "data\new.csv" has a line break in it.
_ESCAPED_PATH = re.compile(r'\s*(file|material|profile)\s*=\s*"([^"\\]|\\[^btnfr])*\\[btnfr]')


def _reads(kind: Kind) -> BeforeValidator:
    return BeforeValidator(partial(parse_quantity, kind=kind))


def _writes(kind: Kind) -> PlainSerializer:
    return PlainSerializer(lambda value: f"{value!r} {INTERNAL_UNIT[kind]}", when_used="json")


# Each is read from a text with a unit and written back as one, so a stored copy loads again.
Force = Annotated[float, _reads("force"), _writes("force")]
Stress = Annotated[float, _reads("stress"), _writes("stress")]
Length = Annotated[float, _reads("length"), _writes("length")]
Area = Annotated[float, _reads("area"), _writes("area")]
Time = Annotated[float, _reads("time"), _writes("time")]
Frequency = Annotated[float, _reads("frequency"), _writes("frequency")]
Stiffness = Annotated[float, _reads("stiffness"), _writes("stiffness")]
Flow = Annotated[float, _reads("flow"), _writes("flow")]
Share = Annotated[float, _reads("share"), _writes("share")]
POSITIVE = Field(gt=0)


class Settings(BaseModel):
    """A table of a TOML file. It is frozen, and a misspelt key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, table: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in table if isinstance(table, dict) else ():
            if key not in known:
                close = difflib.get_close_matches(key.lower(), known, n=1)
                hint = f"did you mean {close[0]!r}?" if close else f"use {', '.join(known)}"
                raise ValueError(f"unknown key {key!r}; {hint}")
        return table

    def stored(self) -> dict[str, Any]:
        """The table as plain data that `from_table` reads back."""
        return self.model_dump(mode="json", by_alias=True, exclude_none=True)

    @classmethod
    def from_table(cls, table: Any, source: object) -> Self:
        """Check plain data; `source` names where it came from in the error."""
        try:
            return cls.model_validate(table)
        except ValidationError as error:
            first = error.errors()[0]
            cause = first["msg"].removeprefix("Value error, ")
            if first["type"] == "missing":
                cause = "this is required but missing"
            elif first["type"] != "value_error":
                cause = f"{cause[0].lower()}{cause[1:]}, not {first['input']!r}"
            place = ".".join(str(p + 1 if isinstance(p, int) else p) for p in first["loc"])
            raise InputError(": ".join(filter(None, (str(source), place, cause)))) from None


_Model = TypeVar("_Model", bound=Settings)


def read_text(path: Path) -> str:
    """A small text file, in any encoding that an editor may have saved it in."""
    try:
        with path.open("rb") as file:
            raw = file.read(LARGEST_FILE + 1)
    except OSError as error:
        # Notepad adds .txt, and Explorer hides it.
        hidden = os.access(f"{path}.txt", os.F_OK)
        hint = f"; there is a {path.name}.txt" if hidden else ""
        raise InputError(f"{path}: cannot be read: {error.strerror}{hint}") from None
    if raw.startswith(b"\x89HDF"):
        raise InputError(f"{path}: is a run or another HDF5 file, where a TOML file is needed")
    if len(raw) > LARGEST_FILE:
        raise InputError(f"{path}: a settings file may be at most {LARGEST_FILE:,} bytes")
    utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = raw.decode("utf-16" if utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        # A specimen's name read in the wrong code page would be wrong in every report.
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}: line {line} is not UTF-8; save the file as UTF-8") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    lines = text.split("\n")
    try:
        tables = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {_explain(str(error), lines)}") from None
    for number, line in enumerate(lines, 1):
        if _ESCAPED_PATH.match(line):
            raise InputError(f"{path}: line {number}: {_BACKSLASH}")
    return tables


def _explain(error: str, lines: list[str]) -> str:
    """The parser's complaint, or a cure if the line shows a usual slip."""
    place = re.search(r"at line (\d+)", error)
    if not place or error.startswith("Cannot"):  # a key or a table given twice
        return error
    line = lines[int(place[1]) - 1].strip(" \t")[:200]
    cures = (cure for slip, cure in _SLIPS.items() if re.search(slip, line))
    return f"line {place[1]}: {cure}" if (cure := next(cures, None)) else error


def read_settings(model: type[_Model], path: Path) -> _Model:
    return model.from_table(read_toml(path), path)


def shipped(folder: str) -> Path:
    """One of the folders of `configs`: materials, frames or examples."""
    return Path(str(resources.files("configs"))) / folder


def cache_folder() -> Path:
    """The user's own, for what can be made again. It may not exist yet."""
    return Path(os.environ.get("RIG_CACHE") or user_cache_path("fatigue-rig", appauthor=False))


def path_from(folder: Path, name: str | Path) -> Path:
    """A path that was written on Windows must be found elsewhere too."""
    return folder / str(name).replace("\\", "/")


def locate(name: str | Path, folder: str, relative_to: Path = Path()) -> Path:
    """The file meant by a shipped name or by a path."""
    files = {path.stem: path for path in sorted(shipped(folder).glob("*.toml"))}
    if str(name).lower() in files:
        return files[str(name).lower()]
    if (path := path_from(relative_to, name)).is_file():
        return path
    raise InputError(
        f"{str(name)!r} is neither a file nor one of the shipped {folder}: {', '.join(files)}"
    )
