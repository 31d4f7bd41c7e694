"""The console's look, and its small widgets. None of them ever reads a text as markup."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QListWidget,
    QPushButton,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

STYLE = """
QWidget { font-size: 13px; color: #1c2127; background: #f3f4f6; }
QLineEdit, QComboBox, QSpinBox, QListWidget, QPlainTextEdit { background: white; }
QLineEdit, QComboBox, QSpinBox { padding: 2px 4px; }
QLineEdit { border: 1px solid #c2c7ce; border-radius: 3px; }
QPushButton { padding: 6px 14px; background: white; border: 1px solid #aab0b8; border-radius: 4px; }
QPushButton:disabled, QPushButton#go:disabled { color: #8b929b; background: #e4e6ea; }
QPushButton#go { color: white; background: #1a7f37; font-weight: bold; font-size: 16px; }
QPushButton#stop { color: white; background: #cf222e; font-size: 28px; font-weight: bold;
    padding: 6px 56px; }
QPushButton#stop:disabled { background: #d9b3b6; }
QTabBar::tab { font-size: 17px; padding: 12px 30px; border-bottom: 3px solid transparent; }
QTabBar::tab:selected { border-color: #0b62c4; font-weight: bold; }
QFrame#tile, QFrame#tile QLabel { background: white; border-radius: 5px; }
QLabel#caption { color: #57606a; }
QLabel#heading { font-weight: bold; font-size: 14px; }
QLabel#problem { color: #a40e26; background: #ffebe9; padding: 6px; }
QLabel#simulated { color: black; background: #ffc933; font-size: 20px; font-weight: bold;
    padding: 6px 18px; }
"""


def label(text: str = "", kind: str = "", *, wrap: bool = False) -> QLabel:
    made = QLabel(text)
    made.setObjectName(kind)
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setWordWrap(wrap)
    if wrap:  # a long path must not push the window off the screen
        made.setMinimumWidth(1)
        made.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return made


def tell(where: QLabel, text: str | None) -> None:
    """Show a text, or with none give the room back."""
    where.setText(text or "")
    where.setVisible(bool(text))


def button(text: str, action: Callable[[], object], kind: str = "") -> QPushButton:
    made = QPushButton(text)
    made.setObjectName(kind)
    made.clicked.connect(lambda: action())
    return made


def text_list() -> QListWidget:
    made = QListWidget()
    made.setWordWrap(True)
    made.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    made.setTextElideMode(Qt.TextElideMode.ElideNone)
    return made


_Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | None


def row(*parts: _Part) -> QBoxLayout:
    """A part may come with its share of the spare room; None is empty room."""
    return _fill(QHBoxLayout(), parts)


def column(*parts: _Part) -> QBoxLayout:
    return _fill(QVBoxLayout(), parts)


def _fill(box: QBoxLayout, parts: Iterable[_Part]) -> QBoxLayout:
    for part in parts:
        item, stretch = part if isinstance(part, tuple) else (part, 0)
        if item is None:
            box.addStretch(1)
        elif isinstance(item, QLayout):
            box.addLayout(item, stretch)
        else:
            box.addWidget(item, stretch)
    return box


class Tile(QFrame):
    """A figure to be read from across the lab, as large as its room allows."""

    def __init__(self, caption: str, longest: str) -> None:
        super().__init__()
        self.setObjectName("tile")
        self.value, self.remark, self._longest = label("-"), label("", "caption"), longest
        for part in (self.value, self.remark):
            part.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setLayout(box := column(label(caption, "caption"), self.value, self.remark))
        box.setSpacing(0)
        box.setContentsMargins(8, 4, 8, 4)

    def display(self, value: str, remark: str = "") -> None:
        self.value.setText(value)
        self.remark.setText(remark)
        if len(value) > len(self._longest):
            self._longest = "0" * len(value)
            self._fit()

    def resizeEvent(self, event: object) -> None:
        self._fit()

    def _fit(self) -> None:
        font = self.value.font()
        font.setPixelSize(100)
        font.setBold(True)
        size = 100 * (self.width() - 22) // QFontMetrics(font).horizontalAdvance(self._longest)
        self.value.setStyleSheet(f"font-size: {min(max(size, 12), 64)}px; font-weight: bold;")
