"""What lies over a view while its analysis runs, so that old figures are not taken for new ones."""

from PySide6.QtCore import QEvent, QObject, QRect, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from mortgui.render import theme
from mortgui.ui.runner import Status

_VEIL_OPACITY = 0.6


class Pending(QWidget):
    """Fades earlier results, and only labels first ones. It takes no room, so nothing moves when it goes."""

    def __init__(self, view: QWidget) -> None:
        super().__init__(view)
        self.faded = False
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.hide()
        view.installEventFilter(self)

    def show_state(self, status: Status) -> None:
        self.faded = status.early is None
        self.setAccessibleName("Updating…" if self.faded else "First results; more will follow…")
        self.setVisible(status.state == "running")
        self._cover()
        self.raise_()
        self.update()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._cover()
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, text = theme.current(), self.accessibleName()
        veil = QColor(colours.window)
        veil.setAlphaF(_VEIL_OPACITY)
        tag = QRect(0, 0, self.fontMetrics().horizontalAdvance(text) + 20, self.fontMetrics().height() + 8)
        tag.moveBottomRight(self.rect().adjusted(0, 0, -20, -10).bottomRight())
        with QPainter(self) as painter:
            if self.faded:
                painter.fillRect(self.rect(), veil)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(colours.accent))
            painter.drawRoundedRect(tag, 5, 5)
            painter.setPen(QColor(colours.surface))
            painter.drawText(tag, Qt.AlignmentFlag.AlignCenter, text)

    def _cover(self) -> None:
        if (view := self.parentWidget()) is not None:
            self.setGeometry(view.rect())
