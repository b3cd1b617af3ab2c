"""The selector of ages and of years: two numbers, and a bar that shows them within what the data hold."""

from typing import Any

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from mortgui.options import Option
from mortgui.render import theme
from mortgui.render.parts import label
from mortgui.ui.forms.editors import Editor, SpinBox
from mortgui.ui.parts.widgets import column, configure, mind_manners, row

_RADIUS = 6.0


class SpanBar(QWidget):
    dragged = Signal(int, int)
    released = Signal()

    def __init__(self) -> None:
        super().__init__()
        configure(self, cursor=Qt.CursorShape.PointingHandCursor)
        self.setFixedHeight(max(16, self.fontMetrics().height()))
        self.extent = self.span = (0, 1)
        self._anchor: int | None = None  # the end that is not being dragged

    def position(self, value: int) -> QPointF:
        low, high = self.extent
        share = (min(max(value, low), high) - low) / max(high - low, 1)
        return QPointF(self._inset + share * (self.width() - 2 * self._inset), self.height() / 2)

    @property
    def _inset(self) -> float:
        return self.fontMetrics().horizontalAdvance("0000") + 2 * _RADIUS

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._anchor = max(self.span, key=lambda end: abs(self.position(end).x() - event.position().x()))
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._anchor is not None:
            low, high = self.extent
            share = (event.position().x() - self._inset) / max(self.width() - 2 * self._inset, 1)
            self.dragged.emit(*sorted((self._anchor, low + round(min(max(share, 0), 1) * (high - low)))))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._anchor is not None:
            self._anchor = None
            self.released.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = theme.current()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(colours.muted))
            for value, side in zip(self.extent, (Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight), strict=True):
                painter.drawText(QRectF(self.rect()), side | Qt.AlignmentFlag.AlignVCenter, str(value))
            for (first, last), colour in ((self.extent, colours.border), (self.span, colours.accent)):
                painter.setPen(QPen(QColor(colour), 4, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap))
                painter.drawLine(self.position(first), self.position(last))
            painter.setPen(QPen(QColor(colours.accent), 2))
            painter.setBrush(QColor(colours.surface))
            for end in self.span:
                painter.drawEllipse(self.position(end), _RADIUS - 1, _RADIUS - 1)


class SpanEditor(Editor):
    wide = labelled = True

    def __init__(self, declared: Option) -> None:
        super().__init__()
        self.first, self.last, self.bar = SpinBox(), SpinBox(), SpanBar()
        self._value: tuple[int, int] | None = None
        self._default = (0, 1)
        for spin, end in ((self.first, "from"), (self.last, "to")):
            spin.setAccessibleName(f"{declared.label} {end}")
            spin.setFixedWidth(self.fontMetrics().horizontalAdvance("00000") + 28)
            mind_manners(spin)
            spin.entered.connect(self._enter)
        self.bar.dragged.connect(self._show)
        self.bar.released.connect(self._enter)
        line = row(label(declared.label), self.first, label("to", "muted"), self.last)
        line.setStretch(0, 1)
        layout = column(self.bar, spacing=2)
        layout.insertLayout(0, line)
        self.setLayout(layout)
        self.setFocusProxy(self.first)

    def set_data(self, extent: tuple[int, int], default: tuple[int, int]) -> None:
        """`default` is what the study uses while the option is blank."""
        if (extent, default) != (self.bar.extent, self._default):
            self.first.bounds = self.last.bounds = self.bar.extent = extent
            self._default = default
            self.show_value(self._value)

    def show_value(self, value: Any) -> None:
        self._value = value
        self._show(*(value or self._default))

    def finish_typing(self) -> None:
        self.first.finish_typing()
        self.last.finish_typing()

    def _show(self, first: int, last: int) -> None:
        self.first.show_number(first)
        self.last.show_number(last)
        self.bar.span = first, last
        self.bar.update()

    def _enter(self) -> None:
        self.entered.emit((self.first.text(), self.last.text()))
