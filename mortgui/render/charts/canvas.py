"""The live part of a chart: zooming, panning and the read-out."""

import time
import uuid
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPixmap, QPixmapCache, QWheelEvent
from PySide6.QtWidgets import QApplication, QWidget

from mortgui.render import theme
from mortgui.render.charts.figure import Figure, figure_height
from mortgui.render.charts.marks import pen, translucent
from mortgui.render.charts.readout import Reading, paint_reading, read
from mortgui.render.text import Type
from mortgui.report import Chart
from mortgui.report.scales import Scale, full_scale

_DEEPEST_ZOOM = 200
_CACHE_KILOBYTES = 96 * 1024
_PANS = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, 1), Qt.Key.Key_Down: (0, -1)}
_ZOOMS = {Qt.Key.Key_Plus: 0.8, Qt.Key.Key_Equal: 0.8, Qt.Key.Key_Minus: 1.25}


def chart_type() -> Type:
    font = QApplication.font()
    return Type(font, max(Type(font).pixels - 1, 11))


class _Budget:
    """Drawing time used in this turn of the event loop. Charts that find it spent wait for the next turn."""

    SECONDS = 0.015
    spent: ClassVar[float] = 0.0

    @classmethod
    def charge(cls, seconds: float) -> None:
        if not cls.spent:
            QTimer.singleShot(0, cls._renew)
        cls.spent += seconds

    @classmethod
    def _renew(cls) -> None:
        cls.spent = 0.0


class _Zoom(pg.ViewBox):
    """Dragging draws a box to zoom to; with Shift it pans."""

    def mouseDragEvent(self, ev: Any, axis: int | None = None) -> None:
        if ev.button() != Qt.MouseButton.LeftButton:
            ev.ignore()
            return
        if ev.isStart():
            panning = ev.modifiers() & Qt.KeyboardModifier.ShiftModifier
            self.setMouseMode(self.PanMode if panning else self.RectMode)
            if not panning:
                self.rbScaleBox.setPen(pg.mkPen(theme.current().accent))
                self.rbScaleBox.setBrush(translucent(theme.current().accent, 0.15))
        super().mouseDragEvent(ev, axis)


class Canvas(pg.GraphicsView):
    view_changed = Signal()

    def __init__(self, chart: Chart, parent: QWidget | None = None) -> None:
        self._figure: Figure | None = None
        super().__init__(parent, background=None)
        self.chart, self.type = chart, chart_type()
        self.reading: Reading | None = None
        self._focus = ""
        self._drawn_as: object = None
        self._key = uuid.uuid4().hex
        self.destroyed.connect(partial(_forget, self._key))
        QPixmapCache.setCacheLimit(max(QPixmapCache.cacheLimit(), _CACHE_KILOBYTES))
        self.setCacheMode(self.CacheModeFlag.CacheNone)  # pyqtgraph would keep showing the first background drawn
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.setAcceptDrops(False)
        self.box = _Zoom(enableMenu=False, defaultPadding=0, invertY=bool(chart.y.categories))
        self.addItem(self.box)
        self.set_log(chart.y.log)
        self.box.sigRangeChanged.connect(self._range_changed)

    @property
    def scales(self) -> tuple[Scale, Scale]:
        x, y = (replace(full, low=a, high=b) for full, (a, b) in zip(self._full, self.box.viewRange(), strict=True))
        return x, y

    @property
    def zoomed(self) -> bool:
        pairs = zip(self.scales, self._full, strict=True)
        return any(now.high - now.low < 0.999 * (full.high - full.low) for now, full in pairs)

    @property
    def figure(self) -> Figure:
        if self._figure is None:
            self._figure = Figure(self.chart, self.type, QRectF(self.rect()).adjusted(2, 2, -2, -2), self.scales)
            self.box.setGeometry(self._figure.frame.rect)
        return self._figure

    def set_log(self, log: bool) -> None:
        x, y = self._full = full_scale(self.chart.drawn, "x"), full_scale(self.chart.drawn, "y", log)
        least = {"minXRange": (x.high - x.low) / _DEEPEST_ZOOM, "minYRange": (y.high - y.low) / _DEEPEST_ZOOM}
        self.box.setLimits(xMin=x.low, xMax=x.high, yMin=y.low, yMax=y.high, **least)
        self.reset_zoom()

    def shade(self, label: str) -> None:
        """Draws this one of the rival forecasts as the fan."""
        self.chart, self._focus = replace(self.chart, shaded=label), ""
        self.set_log(self._full[1].log)

    def reset_zoom(self) -> None:
        x, y = self._full
        self.box.setRange(xRange=(x.low, x.high), yRange=(y.low, y.high), padding=0)
        self._range_changed()

    def _range_changed(self) -> None:
        self._figure = self.reading = None
        self.viewport().update()
        self.view_changed.emit()

    def drawBackground(self, painter: QPainter, rect: QRectF) -> None:
        colours, ratio = theme.current(), self.devicePixelRatioF()
        wanted = (self.size(), self.scales, colours, ratio, self._focus, self.chart.shaded)
        picture = QPixmap()
        if not QPixmapCache.find(self._key, picture) or wanted != self._drawn_as:
            if _Budget.spent > _Budget.SECONDS:
                QTimer.singleShot(0, self.viewport(), self.viewport().update)
            else:
                started = time.perf_counter()
                picture = QPixmap(self.size() * ratio)
                picture.setDevicePixelRatio(ratio)
                picture.fill(QColor(colours.surface))
                with QPainter(picture) as inner:
                    self.figure.paint(inner, colours, self._focus)
                QPixmapCache.insert(self._key, picture)
                self._drawn_as = wanted
                _Budget.charge(time.perf_counter() - started)
        painter.fillRect(rect, QColor(colours.surface))
        painter.drawPixmap(0, 0, picture)

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        if self.reading is not None:
            paint_reading(painter, self.reading, QRectF(self.rect()), self.type, theme.current())
        if self.hasFocus() and self.window().testAttribute(Qt.WidgetAttribute.WA_KeyboardFocusChange):
            painter.setPen(pen(theme.current().accent, 1, "dot"))
            painter.drawRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5))

    def heightForWidth(self, width: int) -> int:
        plot_height = min(max(0.48 * width, 15 * self.type.pixels), 25 * self.type.pixels)
        return round(figure_height(self.chart, self.type, width - 4, plot_height)) + 4

    def sizeHint(self) -> QSize:
        return QSize(480, self.heightForWidth(480))

    def resizeEvent(self, ev: Any) -> None:
        self._figure = self.reading = None
        super().resizeEvent(ev)

    def wheelEvent(self, ev: QWheelEvent) -> None:
        if ev.modifiers() & Qt.KeyboardModifier.ControlModifier:
            super().wheelEvent(ev)
        else:
            ev.ignore()  # so that the page scrolls

    def mouseMoveEvent(self, ev: QMouseEvent) -> None:
        super().mouseMoveEvent(ev)
        self._point_at(None if ev.buttons() else ev.position())

    def mousePressEvent(self, ev: QMouseEvent) -> None:
        label = self.figure.legend_label_at(ev.position())
        if ev.button() == Qt.MouseButton.LeftButton and label in self.chart.rivals:
            self.shade(label)
        else:
            super().mousePressEvent(ev)

    def mouseDoubleClickEvent(self, ev: QMouseEvent) -> None:
        self.reset_zoom()

    def leaveEvent(self, ev: QEvent) -> None:
        self._point_at(None)

    def keyPressEvent(self, ev: QKeyEvent) -> None:
        key = Qt.Key(ev.key())
        if key in _ZOOMS:
            self.box.scaleBy((_ZOOMS[key], _ZOOMS[key]))
        elif key == Qt.Key.Key_0:
            self.reset_zoom()
        elif key in _PANS and self.zoomed:
            (x, y), (across, up) = self.scales, _PANS[key]
            up *= -1 if self.figure.frame.downwards else 1
            self.box.translateBy((0.1 * across * (x.high - x.low), 0.1 * up * (y.high - y.low)))
        else:
            ev.ignore()

    def _point_at(self, point: QPointF | None) -> None:
        reading = None if point is None else read(self.chart.drawn, self.figure.frame, point)
        focus = "" if point is None else self.figure.legend_label_at(point)
        shape = Qt.CursorShape
        self.viewport().setCursor(shape.PointingHandCursor if focus in self.chart.rivals else shape.ArrowCursor)
        if (reading, focus) != (self.reading, self._focus):
            self.reading, self._focus = reading, focus
            self.viewport().update()


def _forget(key: str, *_: object) -> None:
    QPixmapCache.remove(key)
