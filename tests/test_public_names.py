"""What the packages export is what docs/python.md promises."""

import re
from importlib import import_module
from pathlib import Path

import pytest

from rig.cli import app

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
TOP = ("acquisition", "drivers", "planner", "rig", "simulator")
EXPORTING = sorted(
    ".".join(path.parent.relative_to(ROOT).parts)
    for top in TOP
    for path in (ROOT / top).rglob("__init__.py")
    if "__all__" in path.read_text(encoding="utf-8")
)


@pytest.mark.parametrize("package", EXPORTING)
def test_every_exported_name_imports_and_is_documented(package):
    module = import_module(package)
    for name in module.__all__:
        assert getattr(module, name) is not None
        assert re.search(rf"`([\w.]+\.)?{name}`", PAGE), name


def test_every_documented_name_is_exported():
    named = re.findall(rf"`((?:{'|'.join(TOP)})[\w.]*)\.(\w+)`", PAGE)
    assert named
    for package, name in named:
        assert name in import_module(package).__all__


def test_every_command_has_a_function():
    first_cells = " ".join(re.findall(r"^\|([^|]*)\|", PAGE, re.MULTILINE))
    commands = {command.name for command in app.registered_commands}
    assert commands <= set(re.findall(r"`([\w-]+)`", first_cells))
