"""TOML files that people write: strict models, quantities with units and one-line errors."""

import codecs
import difflib
import os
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
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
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
    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None


def read_settings(model: type[_Model], path: Path) -> _Model:
    return model.from_table(read_toml(path), path)


def shipped(folder: str) -> Path:
    """One of the folders of `configs`: materials, frames or examples."""
    return Path(str(resources.files("configs"))) / folder


def cache_folder() -> Path:
    """The user's own, for what can be made again. It may not exist yet."""
    return Path(os.environ.get("RIG_CACHE") or user_cache_path("fatigue-rig", appauthor=False))


def locate(name: str | Path, folder: str, relative_to: Path = Path()) -> Path:
    """The file meant by a shipped name or by a path."""
    files = {path.stem: path for path in sorted(shipped(folder).glob("*.toml"))}
    if str(name).lower() in files:
        return files[str(name).lower()]
    if (relative_to / name).is_file():
        return relative_to / name
    raise InputError(
        f"{str(name)!r} is neither a file nor one of the shipped {folder}: {', '.join(files)}"
    )
