"""A panel's or a view's frame, with the bar by which it is dragged, floated and closed."""

from collections.abc import Mapping

from PySide6.QtCore import QEvent, QPoint, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QDockWidget, QToolButton, QWidget

from mortgui.render import theme
from mortgui.render.parts import without_mnemonic
from mortgui.ui.parts.icons import icon
from mortgui.ui.parts.widgets import ElidedLabel, configure, line_label, row


class Dock(QDockWidget):
    """A view has a `description`. `extra` buttons, by the name of their icon, come before Float and Close."""

    def __init__(
        self, parent: QWidget, title: str, description: str = "", extra: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(without_mnemonic(title), parent)
        self.setAccessibleName(title)
        self.header = _Header(self, title, description, extra or {})
        self.header.buttons["float"].clicked.connect(self.toggle_floating)
        self.header.buttons["close"].clicked.connect(self.close)
        self._no_header = configure(QWidget(self), layout=row(), visible=False)
        self.setTitleBarWidget(self.header)

    def show_header(self, shown: bool) -> None:
        wanted, other = (self.header, self._no_header) if shown else (self._no_header, self.header)
        if self.titleBarWidget() is not wanted:
            self.setTitleBarWidget(wanted)
            wanted.show()
            other.hide()

    def paintEvent(self, event: QPaintEvent) -> None:
        # Qt draws no frame round a dock with a title bar of its own, which then merges with what lies under it.
        if self.isFloating():
            with QPainter(self) as painter:
                painter.fillRect(self.rect(), QColor(theme.current().tint("muted", 0.7)))
                painter.fillRect(self.childrenRect(), self.palette().window())

    def toggle_floating(self) -> None:
        home = self.window().geometry()
        self.show_header(True)
        self.setFloating(not self.isFloating())
        if self.isFloating():  # it would stay exactly where it was, and look as if nothing had happened
            self.resize(self.size().boundedTo(home.size() * 0.7).expandedTo(home.size() * 0.2))
            self.move(home.center() - self.rect().center() + QPoint(0, self.header.height()))
        self.raise_()


class _Header(QWidget):
    def __init__(self, dock: Dock, title: str, description: str, extra: Mapping[str, str]) -> None:
        super().__init__(dock)
        self._is_view = bool(description)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.buttons = {
            name: configure(
                QToolButton(), toolTip=tip, accessibleName=f"{tip}: {title}", iconSize=QSize(14, 14),
                focusPolicy=Qt.FocusPolicy.NoFocus,
            )
            for name, tip in {**extra, "float": "Float or dock", "close": "Close"}.items()
        }  # fmt: skip
        layout = row(line_label(title, "strong"), ElidedLabel(description), *self.buttons.values(), spacing=0)
        layout.setStretch(1, 1)
        layout.insertSpacing(1, 10)
        layout.setContentsMargins(10, 1, 2, 1)
        self.setLayout(layout)
        self._colour_icons()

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
