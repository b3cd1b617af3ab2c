"""Small widgets that the views share."""

import html
from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLabel, QSizePolicy, QToolButton, QVBoxLayout, QWidget

CARD_MARGIN = 12


def label(text: str, role: str = "") -> QLabel:
    """Wrapping, selectable, and never read as markup."""
    result = QLabel()
    result.setTextFormat(Qt.TextFormat.PlainText)
    result.setText(text)
    result.setWordWrap(True)
    result.setProperty("role", role)
    result.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    result.setMinimumWidth(1)
    return result


def without_mnemonic(text: str) -> str:
    return text.replace("&", "&&")


def tooltip(text: str) -> str:
    """As rich text, which Qt wraps, with the user's own angle brackets escaped."""
    return f"<p>{html.escape(text)}</p>" if text else ""


def link(text: str, action: Callable[[], object] | None = None, name: str = "") -> QToolButton:
    button = QToolButton()
    button.setText(without_mnemonic(text))
    button.setProperty("role", "link")
    button.setAccessibleName(name)
    button.setToolTip(tooltip(name))
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    button.setCursor(Qt.CursorShape.PointingHandCursor)
    if action is not None:
        button.clicked.connect(action)
    return button


class Card(QFrame):
    """A titled panel, with buttons beside the title and a caption at the foot."""

    def __init__(self, title: str, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setProperty("role", "card")
        self.setAccessibleName(title)
        self._head = QHBoxLayout()
        self._head.setSpacing(2)
        self._head.addWidget(label(title, "strong"), 1)
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(CARD_MARGIN, 8, CARD_MARGIN, 10)
        self._column.setSpacing(5)
        self._column.addLayout(self._head)

    def add_buttons(self, *buttons: QWidget) -> None:
        for button in buttons:
            self._head.addWidget(button, 0, Qt.AlignmentFlag.AlignTop)

    def add_body(self, body: QWidget, caption: str) -> None:
        policy = QSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        policy.setHeightForWidth(True)
        body.setSizePolicy(policy)
        self._column.addWidget(body, 1)
        if caption:
            self._column.addWidget(label(caption, "muted"))
