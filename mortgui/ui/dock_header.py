"""The bar by which a panel or a view is dragged, floated and closed."""

from collections.abc import Mapping

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QDockWidget, QToolButton, QWidget

from mortgui.render import theme
from mortgui.ui.icons import icon
from mortgui.ui.widgets import ElidedLabel, configure, line_label, row


class DockHeader(QWidget):
    """`extra` buttons, by the name of their icon, come before Float and Close."""

    def __init__(
        self, dock: QDockWidget, title: str, description: str = "", extra: Mapping[str, str] | None = None
    ) -> None:
        super().__init__()
        self._dock, self._is_view = dock, bool(description)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.buttons = {
            name: configure(
                QToolButton(), toolTip=tip, accessibleName=f"{tip}: {title}", iconSize=QSize(14, 14),
                focusPolicy=Qt.FocusPolicy.NoFocus,
            )
            for name, tip in {**(extra or {}), "float": "Float or dock", "close": "Close"}.items()
        }  # fmt: skip
        layout = row(line_label(title, "strong"), ElidedLabel(description), *self.buttons.values(), spacing=0)
        layout.setStretch(1, 1)
        layout.insertSpacing(1, 10)
        layout.setContentsMargins(10, 1, 2, 1)
        self.setLayout(layout)
        self.buttons["float"].clicked.connect(self._toggle_floating)
        self.buttons["close"].clicked.connect(dock.close)
        self._colour_icons()
        dock.setTitleBarWidget(self)

    def paintEvent(self, event: QPaintEvent) -> None:
        palette = self.palette()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), palette.midlight())
            if self._is_view:
                painter.fillRect(self.rect().adjusted(0, 0, 0, -1), palette.base())

    def changeEvent(self, event: QEvent) -> None:
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange):
            self._colour_icons()
        super().changeEvent(event)

    def _colour_icons(self) -> None:
        for name, button in self.buttons.items():
            button.setIcon(icon(name, theme.current().muted))

    def _toggle_floating(self) -> None:
        self._dock.setFloating(not self._dock.isFloating())
