"""What a step shows while none of its views is open: what can be done in it."""

from collections.abc import Mapping

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QPushButton

from mortgui.render.parts import label
from mortgui.ui.parts.widgets import Panel, configure, row


class StepPage(Panel):
    def __init__(self, step: str, offers: Mapping[QAction, str]) -> None:
        """`offers` are commands, each with its description."""
        super().__init__()
        self.buttons = {action: QPushButton(action.text().replace("&", "")) for action in offers}
        self.body.setContentsMargins(28, 20, 28, 20)
        self.body.addWidget(label(step, "title"))
        widest = max((button.sizeHint().width() for button in self.buttons.values()), default=0)
        for action, button in self.buttons.items():
            button.setMinimumWidth(widest + 12)
            button.clicked.connect(action.trigger)
            inside = row(button, label(offers[action]), margin=10, spacing=16)
            inside.setStretch(1, 1)
            card = configure(QFrame(), layout=inside)
            card.setProperty("role", "card")
            self.body.addWidget(card)
