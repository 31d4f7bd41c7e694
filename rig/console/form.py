"""The form that stands for a test file."""

import copy
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFileDialog, QGridLayout, QLineEdit, QWidget

from acquisition.settings import shipped
from rig.console.widgets import button, label, row


@dataclass(frozen=True)
class Field:
    caption: str
    key: str
    hint: str = ""
    kind: type = str
    choices: tuple[str, ...] = ()
    browses: bool = False


def _shipped(folder: str) -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in shipped(folder).glob("*.toml")))


SECTIONS = {
    "Specimen": (
        Field("Name", "specimen.id"),
        Field("Length", "specimen.length", "75 mm"),
        Field("Material", "specimen.material", choices=_shipped("materials"), browses=True),
        Field("Width", "specimen.width"),
        Field("Thickness", "specimen.thickness"),
        Field("or diameter", "specimen.diameter"),
        Field("or area", "specimen.area"),
        Field("Notch", "specimen.notch.shape", choices=("", "circle", "ellipse", "slot")),
        Field("Life model", "specimen.notch.life_model", "swt"),
        Field("Across", "specimen.notch.across"),
        Field("Along", "specimen.notch.along"),
    ),
    "Loading: a spectrum, a constant amplitude, or both": (
        Field("Spectrum", "loading.file", "a block table or a history", browses=True),
        Field("Its unit", "loading.unit"),
        Field("Its column", "loading.column"),
        Field("Blocks", "loading.blocks", "condense to", int),
        Field("Omit", "loading.omit", "0 % of damage"),
        Field("Mean", "loading.mean"),
        Field("Amplitude", "loading.amplitude"),
        Field("or max", "loading.max"),
        Field("Ratio", "loading.ratio", kind=float),
        Field("Frequency", "loading.frequency"),
        Field("Run-out", "loading.runout", "10000000", int),
    ),
    "Frame and limits": (
        Field("Frame", "frame.profile", choices=_shipped("frames"), browses=True),
        Field("Max force", "limits.force_max", "automatic"),
        Field("Min force", "limits.force_min", "automatic"),
        Field("Max travel", "limits.travel_max", "automatic"),
        Field("Min travel", "limits.travel_min", "automatic"),
        Field("Stiffness drop", "failure.stiffness_drop", "off"),
    ),
}


class Form(QWidget):
    """Keys that it has no field for are kept as the file gave them."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.editors: dict[str, QLineEdit] = {}
        self._tables: dict[str, Any] = {}
        grid, cell = QGridLayout(self), 0
        grid.setVerticalSpacing(4)
        for heading, fields in SECTIONS.items():
            cell += cell % 2
            grid.addWidget(label(heading, "heading"), cell // 2, 0, 1, 4)
            cell += 2
            for field in fields:
                line, side = divmod(cell, 2)
                grid.addWidget(label(field.caption), line, 2 * side)
                grid.addLayout(
                    self._editor(field), line, 2 * side + 1, 1, 3 if field.browses else 1
                )
                cell += 2 if field.browses else 1
        grid.setRowStretch(cell // 2 + 1, 1)
        for side in (1, 3):
            grid.setColumnStretch(side, 1)

    def load(self, tables: dict[str, Any]) -> None:
        self._tables = tables
        for key, editor in self.editors.items():
            editor.setText(_text(tables, key))
        self.changed.emit()

    def tables(self) -> dict[str, Any]:
        tables = copy.deepcopy(self._tables)
        for field in (field for fields in SECTIONS.values() for field in fields):
            if (text := self.editors[field.key].text().strip()) != _text(self._tables, field.key):
                _put(tables, field.key.split("."), _value(text, field.kind))
        return tables

    def _editor(self, field: Field) -> Any:
        widget: QWidget = (editor := QLineEdit())
        if field.choices:
            widget = box = QComboBox()
            box.addItems(field.choices)
            box.setLineEdit(editor)
        editor.setPlaceholderText(field.hint)
        editor.textChanged.connect(self.changed)
        self.editors[field.key] = editor
        browse = [button("File…", partial(self._browse, field))] if field.browses else []
        return row((widget, 1), *browse)

    def _browse(self, field: Field) -> None:
        if name := QFileDialog.getOpenFileName(self, field.caption)[0]:
            self.editors[field.key].setText(Path(name).as_posix())


def _text(tables: Any, key: str) -> str:
    for name in key.split("."):
        tables = tables.get(name, "") if isinstance(tables, dict) else ""
    return str(tables)


def _value(text: str, kind: type) -> object:
    """What is no number stays text, for the test's own check to name."""
    try:
        return kind(text)
    except ValueError:
        return text


def _put(table: dict[str, Any], path: list[str], value: object) -> None:
    name, *rest = path
    if rest:
        inner = table[name] if isinstance(table.get(name), dict) else {}
        _put(inner, rest, value)
        value = inner or ""
    table[name] = value
    if value == "":
        del table[name]
