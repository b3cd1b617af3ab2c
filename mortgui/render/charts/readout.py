"""The values under the pointer."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from mortgui.render.charts.marks import Frame, bar_edges, cell_index, pen, translucent
from mortgui.render.text import Type
from mortgui.report import INK, Axis, Bars, Chart, Fan, HeatMap
from mortgui.report.chart_data import axis_cell, layer_name, level_name
from mortgui.report.formats import GENERAL, format_value
from mortgui.report.palette import Theme

_REACH = 60  # pixels


@dataclass(frozen=True)
class Reading:
    """The nearest datum itself, never an interpolation."""

    point: QPointF
    colour: str
    lines: list[str]


def read(chart: Chart, frame: Frame, pointer: QPointF) -> Reading | None:
    if not frame.rect.contains(pointer):
        return None
    if chart.heat_map is not None:
        return _read_cell(chart, chart.heat_map, frame, pointer)
    best, reading = float(_REACH), None
    for layer in (layer for layer in chart.series if layer.y.size):
        x = frame.across(np.mean(bar_edges(chart, layer), axis=0) if isinstance(layer, Bars) else layer.x)
        rows = np.atleast_2d(layer.y)
        y = frame.up(rows)
        rise = y - pointer.y()
        if isinstance(layer, Bars | Fan):
            # Anywhere inside a bar or a band counts as near it.
            other = y[-1] if isinstance(layer, Fan) else frame.rect.bottom() if frame.y.log else frame.up(0.0)
            rise = np.where((y[0] - pointer.y()) * (other - pointer.y()) <= 0, 0.2 * rise, rise)
        distances = np.nan_to_num(np.hypot(x - pointer.x(), rise), nan=np.inf)
        row, at = np.unravel_index(distances.argmin(), distances.shape)
        if distances[row, at] < best:
            best = distances[row, at]
            lines = [layer_name(layer), _stated(chart.x, layer.x[at])]
            if isinstance(layer, Fan):
                shown = sorted({0, len(rows) // 2, len(rows) - 1, int(row)}, reverse=True)
                lines += [_stated(chart.y, rows[each, at], level_name(layer.levels[each])) for each in shown]
            else:
                lines.append(_stated(chart.y, rows[0, at]))
            reading = Reading(QPointF(x[at], y[row, at]), layer.colour, [line for line in lines if line])
    return reading


def paint_reading(painter: QPainter, reading: Reading, bounds: QRectF, type: Type, theme: Theme) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(pen(theme.series(reading.colour), 2))
    painter.setBrush(QColor(theme.surface))
    painter.drawEllipse(reading.point, 4, 4)
    lines = [part for line in reading.lines for part in type.wrapped(line, 0.8 * bounds.width())]
    box = QRectF(0, 0, max(map(type.width, lines)) + 16, len(lines) * type.height + 10)
    box.moveBottomLeft(reading.point + QPointF(12, -10))
    if box.right() > bounds.right():
        box.moveLeft(max(reading.point.x() - 12 - box.width(), bounds.left() + 1))
    if box.top() < bounds.top():
        box.moveTop(min(reading.point.y() + 10, bounds.bottom() - box.height()))
    painter.setPen(pen(theme.tint("muted", 0.5)))
    painter.setBrush(translucent(theme.surface, 0.96))
    painter.drawRoundedRect(box, 4, 4)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    type.draw_lines(painter, box.left() + 8, box.top() + 5, lines, theme.ink)


def _read_cell(chart: Chart, heat: HeatMap, frame: Frame, pointer: QPointF) -> Reading | None:
    if not heat.z.size:
        return None
    xs, ys = frame.across(heat.x), frame.up(heat.y)
    column = int(cell_index(xs, pointer.x())) if xs.size > 1 else 0
    row = int(cell_index(ys, pointer.y())) if ys.size > 1 else 0
    if min(row, column) < 0:
        return None
    value = _stated(Axis(heat.label, heat.format), heat.z[row, column])
    lines = [_stated(chart.x, heat.x[column]), _stated(chart.y, heat.y[row]), value]
    return Reading(QPointF(xs[column], ys[row]), INK, lines)


def _stated(axis: Axis, value: float, name: str = "") -> str:
    cell = axis_cell(axis, value)
    text = format_value(cell, axis.format) or "no value"
    if isinstance(cell, float) and not cell.is_integer() and sum(map(str.isdigit, text.lstrip("-+0.,"))) < 3:
        # An axis's format may suit its ticks and be too coarse for one value.
        percent = "%" in axis.format
        text = format_value(float(f"{cell * (100 if percent else 1):.3g}"), GENERAL) + "%" * percent
    return ": ".join(filter(None, (name or axis.title, text)))
