"""The signs for a note, a warning and an error. They differ in shape as well as in colour."""

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from mortgui.report.palette import Theme

# On a square of side 16.
_STROKES = {
    "info": ((8, 4.4, 8, 4.5), (8, 7.5, 8, 11.7)),
    "warning": ((8, 6, 8, 9.6), (8, 12.4, 8, 12.5)),
    "error": ((5.3, 5.3, 10.7, 10.7), (10.7, 5.3, 5.3, 10.7)),
}


def paint_badge(painter: QPainter, rect: QRectF, level: str, theme: Theme) -> None:
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.translate(rect.topLeft())
    painter.scale(rect.width() / 16, rect.height() / 16)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(getattr(theme, level)))
    if level == "warning":
        painter.drawPolygon(QPolygonF([QPointF(8, 0.5), QPointF(16, 15), QPointF(0, 15)]))
    else:
        painter.drawEllipse(QRectF(0.5, 0.5, 15, 15))
    painter.setPen(QPen(QColor(theme.surface), 1.8, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap))
    for stroke in _STROKES[level]:
        painter.drawLine(QLineF(*stroke))
    painter.restore()
