"""A chart's legend. It flows in rows beneath the plot, so it can neither cover data nor be cut off."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from mortgui.render.charts.marks import LINE_WIDTH, paint_symbols, pen, translucent
from mortgui.render.text import Type
from mortgui.report import Bars, Chart, Fan, Points, Rule
from mortgui.report.chart import Series
from mortgui.report.chart_data import omissions
from mortgui.report.palette import Theme

_SWATCH, _PAD, _GAP = 16, 4, 11


@dataclass(frozen=True)
class Entry:
    """With no layers, a remark. `rect` is measured from the legend's top left."""

    label: str
    layers: list[Series | Rule]
    lines: list[str]
    rect: QRectF


class Legend:
    def __init__(self, chart: Chart, type: Type, width: float, log: bool) -> None:
        self._type = type
        self.entries: list[Entry] = []
        self.height = 0.0
        labelled: dict[str, list[Series | Rule]] = {}
        for layer in (*chart.series, *chart.rules):
            if layer.label:
                labelled.setdefault(layer.label, []).append(layer)
        # Entries that need several rows line up in columns.
        lengths = [_SWATCH + _PAD + type.width(label) + _GAP for label in labelled]
        column = max(lengths) if sum(lengths) > 2 * width and 2 * max(lengths) <= width + _GAP else 0.0
        x = y = 0.0
        for label, layers in (*labelled.items(), *((remark, []) for remark in omissions(chart, log))):
            indent = (_SWATCH + _PAD) * bool(layers)
            lines = type.wrapped(label, max(width - indent, 20))
            length = indent + max(map(type.width, lines), default=0)
            if x and x + length > width:
                x, y = 0.0, self.height
            self.entries.append(Entry(label, layers, lines, QRectF(x, y, length, len(lines) * type.height)))
            self.height = max(self.height, y + len(lines) * type.height + 1)
            x += max(length + _GAP, column)
        self.width = max((entry.rect.right() for entry in self.entries), default=0.0)

    def label_at(self, point: QPointF) -> str:
        return next((entry.label for entry in self.entries if entry.layers and entry.rect.contains(point)), "")

    def paint(self, painter: QPainter, corner: QPointF, theme: Theme) -> None:
        for entry in self.entries:
            rect = entry.rect.translated(corner)
            for layer in {type(layer): layer for layer in reversed(entry.layers)}.values():
                _swatch(painter, layer, rect.left(), rect.top() + self._type.height / 2, theme.series(layer.colour))
            left, colour = (rect.left() + _SWATCH + _PAD, theme.ink) if entry.layers else (rect.left(), theme.muted)
            self._type.draw_lines(painter, left, rect.top(), entry.lines, colour)


def _swatch(painter: QPainter, layer: Series | Rule, x: float, y: float, colour: str) -> None:
    if isinstance(layer, Points):
        paint_symbols(painter, np.array([x + _SWATCH / 2]), np.array([y]), layer.symbol, QColor(colour), 3)
    elif isinstance(layer, Bars):
        painter.fillRect(QRectF(x + 3, y - 5, _SWATCH - 6, 10), translucent(colour, 0.85))
    else:
        if isinstance(layer, Fan):
            painter.fillRect(QRectF(x, y - 5, _SWATCH, 10), translucent(colour, 0.28))
        if not isinstance(layer, Fan) or layer.median is not None:
            painter.setPen(pen(colour, 1.1 if isinstance(layer, Rule) else LINE_WIDTH, layer.dash))
            painter.drawLine(QLineF(x, y, x + _SWATCH, y))
