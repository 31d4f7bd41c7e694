"""A fit as a material file."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args

from acquisition.errors import InputError
from planner.fitting.result import Fit
from planner.materials.material import Material, Property


def material_text(fit: Fit, name: str, properties: Material) -> str:
    """The fitted curve, with the static properties, but not the curves, of another material."""
    stored = properties.stored()
    table = {
        "name": name,
        "source": f"Fitted to {fit.tests} tests, {fit.runouts} of them run-outs",
        "notes": [*properties.notes, *fit.warnings],
        **{key: stored[key] for key in (*get_args(Property), "unverified") if key in stored},
        **fit.tables(),
    }
    Material.from_table(table, "the fitted material")
    return "\n".join(_lines(table, "")) + "\n"


def write_new(path: Path, text: str) -> None:
    try:
        with path.open("x", encoding="utf-8", errors="replace") as file:
            file.write(text)
    except FileExistsError:
        raise InputError(f"{path}: already exists, and is never overwritten") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _lines(table: dict[str, Any], parent: str) -> Iterator[str]:
    """Each table's plain values must come before its own tables."""
    for key, value in table.items():
        if isinstance(value, dict):
            yield from (f"\n[{parent}{key}]", *_lines(value, f"{parent}{key}."))
        elif value == []:
            continue
        elif isinstance(value, list) and isinstance(value[0], dict):
            for item in value:
                yield from (f"\n[[{parent}{key}]]", *_lines(item, f"{parent}{key}."))
        elif isinstance(value, float):
            yield f"{key} = {value:.8g}"
        else:
            indent = 4 if key == "notes" else None
            yield f"{key} = {json.dumps(value, ensure_ascii=False, indent=indent)}"
