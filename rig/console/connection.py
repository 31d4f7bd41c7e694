"""Choosing where a test runs, and the last question before it does."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QMessageBox, QWidget

from rig.console.widgets import label, row
from rig.planning.plan import Plan
from rig.planning.wording import forces_and_limits

SPEEDS = {"Real time": 1.0, "10 times": 10.0, "100 times": 100.0, "Flat out": None}


class Connection(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.urls, self.speeds = QLineEdit(), QComboBox()
        self.urls.setPlaceholderText("none: simulate")
        self.urls.setToolTip(
            "tcp://HOST:PORT or a serial port; then, after a space, the amplifier's"
        )
        self.urls.textChanged.connect(lambda text: self.speeds.setEnabled(not text.strip()))
        self.speeds.addItems(list(SPEEDS))
        self.setLayout(box := row(label("Connection"), (self.urls, 1), label("Speed"), self.speeds))
        box.setContentsMargins(0, 0, 0, 0)

    @property
    def chosen(self) -> tuple[list[str], float | None]:
        return self.urls.text().split(), SPEEDS[self.speeds.currentText()]

    def confirmed(self, plan: Plan) -> bool:
        """A simulation needs no asking."""
        if not self.chosen[0]:
            return True
        buttons = QMessageBox.StandardButton
        facts = "\n".join(f"{name}: {text}" for name, text in forces_and_limits(plan).items())
        text = f"The {plan.profile.name} will move.\n\n{facts}\n\nApply these forces?"
        box = QMessageBox(QMessageBox.Icon.Warning, "Start", text, buttons.Yes | buttons.No, self)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setDefaultButton(buttons.No)
        if plan.profile.controller.protocol != "modbus-buffered":
            limits_set = QCheckBox("These limits are set on the frame's own console")
            box.setCheckBox(limits_set)
            box.button(buttons.Yes).setEnabled(False)
            limits_set.toggled.connect(box.button(buttons.Yes).setEnabled)
        return box.exec() == buttons.Yes
