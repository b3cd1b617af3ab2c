"""A whole chart laid out in a rectangle. The screen, images and the PDF all paint this."""

import math
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPolygonF

from mortgui.render.charts.legend import Legend
from mortgui.render.charts.marks import Frame, colour_table, paint_layers, paint_pixels, pen
from mortgui.render.text import CENTRE, RIGHT, Type
from mortgui.report import Axis, Chart, HeatMap
from mortgui.report.palette import Theme
from mortgui.report.scales import Scale, Ticks, full_scale

_GAP = 6
_COLOUR_BAR = 10
_ARROW = 7


def figure_height(chart: Chart, type: Type, width: float, plot_height: float) -> float:
    """The height at which the plotting area is about `plot_height`, however long the legend."""
    plot_height = max(plot_height, len(chart.y.categories) * (type.height + 2))
    return plot_height + 3.2 * type.height + Legend(chart.drawn, type, width, chart.y.log).height


class Figure:
    def __init__(self, chart: Chart, type: Type, rect: QRectF, scales: tuple[Scale, Scale] | None = None) -> None:
        chart = chart.drawn
        self._chart, self._type, self._rect = chart, type, rect
        x, y = scales or (full_scale(chart, "x"), full_scale(chart, "y"))
        line = type.height
        self._legend = Legend(chart, type, rect.width(), y.log)
        self._legend_top = rect.bottom() - self._legend.height
        floor = self._legend_top - _GAP * bool(self._legend.entries)
        rough_height = max(floor - rect.top() - 3 * line, line)

        self._y_title = type.wrapped(y.title, rough_height + 2 * line)
        y_ticks = y.ticks(round(rough_height / (1.5 * line)))
        y_ticks = y_ticks[:: math.ceil(len(y_ticks) * type.pixels / rough_height) or 1]
        self._y_ticks = [(value, type.elided(label, 0.4 * rect.width())) for value, label in y_ticks]
        left = round(rect.left() + len(self._y_title) * line + self._widest(self._y_ticks) + 2 * _GAP)

        self._colour_ticks = _colour_ticks(chart.heat_map, round(rough_height / (1.8 * line)))
        tags = list(dict.fromkeys(layer.tag for layer in chart.series if layer.tag))
        self._tags = tags if len(tags) > 1 else []
        right = round(max(rect.right() - self._right_margin(rough_height), left + 20))

        self._x_title = type.wrapped(x.title, rect.right() - left)
        self._x_ticks, self._slanted = self._fit_x_ticks(x, right - left)
        if self._slanted:
            self._x_depth = 0.71 * max(type.width(lines[0]) for _, lines in self._x_ticks) + line
        else:
            self._x_depth = line * max((len(lines) for _, lines in self._x_ticks), default=1)
        top = round(rect.top() + line / 2)
        bottom = round(floor - len(self._x_title) * line - self._x_depth - _GAP)
        self.frame = Frame(QRectF(left, top, right - left, max(bottom - top, 10)), x, y)
        centred = (left + right - self._legend.width) / 2
        self._legend_left = max(rect.left(), min(centred, rect.right() - self._legend.width))

    def legend_label_at(self, point: QPointF) -> str:
        return self._legend.label_at(point - QPointF(self._legend_left, self._legend_top))

    def paint(self, painter: QPainter, theme: Theme, focus: str = "") -> None:
        painter.save()
        hint = QPainter.RenderHint
        painter.setRenderHints(hint.Antialiasing | hint.TextAntialiasing | hint.LosslessImageRendering)
        self._paint_y_axis(painter, theme)
        self._paint_x_axis(painter, theme)
        paint_layers(painter, self._chart, self.frame, theme, focus)
        if self._chart.heat_map is not None:
            self._paint_colour_scale(painter, self._chart.heat_map, theme)
        else:
            self._paint_tags(painter, theme)
            if all(np.isnan(layer.y).all() for layer in self._chart.series):
                centre = self.frame.rect.center()
                self._type.draw(painter, centre.x(), centre.y(), "No values to show", theme.muted, CENTRE)
        self._legend.paint(painter, QPointF(self._legend_left, self._legend_top), theme)
        painter.restore()

    def _widest(self, ticks: Ticks) -> float:
        return max((self._type.width(label) for _, label in ticks), default=0.0)

    def _right_margin(self, height: float) -> float:
        if (heat := self._chart.heat_map) is not None:
            self._colour_title = self._type.wrapped(heat.label, height + 2 * self._type.height)
            return (
                _COLOUR_BAR + 3 * _GAP + self._widest(self._colour_ticks) + len(self._colour_title) * self._type.height
            )
        tags = max(map(self._type.width, self._tags), default=0.0)
        return max(min(tags + _GAP, 0.25 * self._rect.width()), 1.4 * self._type.pixels)

    def _fit_x_ticks(self, scale: Scale, width: float) -> tuple[list[tuple[float, list[str]]], bool]:
        """Each tick's lines of text, and whether they must slant to fit."""
        type = self._type
        if scale.axis.categories:
            ticks, room = scale.ticks(0), width / (scale.high - scale.low)
            wrapped = [(value, type.wrapped(label, room - 4)) for value, label in ticks]
            words = (word for _, label in ticks for word in label.split())
            if all(type.width(word) <= room - 4 for word in words) and all(len(lines) <= 3 for _, lines in wrapped):
                return wrapped, False
            ticks = ticks[:: math.ceil(type.height / room)]
            return [(value, [type.elided(label, 8 * type.pixels)]) for value, label in ticks], bool(ticks)
        for most in range(max(min(round(width / (4 * type.pixels)), 12), 2), 1, -1):
            ticks = scale.ticks(most)
            places = scale.position([value for value, _ in ticks]) * width / (scale.high - scale.low)
            if all(second - first >= self._widest(ticks) + 2 * _GAP for first, second in pairwise(places)):
                break
        return [(value, [label]) for value, label in ticks], False

    def _paint_y_axis(self, painter: QPainter, theme: Theme) -> None:
        area = self.frame.rect
        for value, label in self._y_ticks:
            y = math.floor(self.frame.up(value)) + 0.5
            zero = value == 0 and not self.frame.downwards
            painter.setPen(pen(theme.border if zero or self._chart.heat_map else theme.grid))
            painter.drawLine(QLineF(area.left() - 3, y, area.left() if self._chart.heat_map else area.right(), y))
            self._type.draw(painter, area.left() - _GAP, y, label, theme.muted, RIGHT)
        self._paint_upright(painter, self._rect.left(), self._y_title, theme)

    def _paint_x_axis(self, painter: QPainter, theme: Theme) -> None:
        area, type, rule = self.frame.rect, self._type, pen(theme.tint("muted", 0.55))
        base = area.bottom() + 0.5
        painter.setPen(rule)
        painter.drawLine(QLineF(area.left(), base, area.right(), base))
        for value, lines in self._x_ticks:
            x = math.floor(self.frame.across(value)) + 0.5
            painter.setPen(rule)
            painter.drawLine(QLineF(x, base, x, base + 4))
            if self._slanted:
                painter.save()
                painter.translate(x, base + _GAP + 3)
                painter.rotate(-45)
                type.draw(painter, 0, 0, type.elided(lines[0], 1.41 * (x - self._rect.left())), theme.muted, RIGHT)
                painter.restore()
            else:
                x = min(x, self._rect.right() - max(map(type.width, lines), default=0) / 2)
                type.draw_lines(painter, x, base + _GAP - 1, lines, theme.muted, CENTRE)
        type.draw_lines(painter, area.center().x(), base + _GAP + self._x_depth, self._x_title, theme.ink, CENTRE)

    def _paint_upright(self, painter: QPainter, left: float, lines: list[str], theme: Theme) -> None:
        half = max(map(self._type.width, lines), default=0) / 2
        painter.save()
        painter.translate(left, max(self.frame.rect.center().y(), self._rect.top() + half))
        painter.rotate(-90)
        self._type.draw_lines(painter, 0, 0, lines, theme.ink, CENTRE)
        painter.restore()

    def _paint_colour_scale(self, painter: QPainter, heat: HeatMap, theme: Theme) -> None:
        area = self.frame.rect
        low, high = heat.colour_range
        shades = colour_table(heat.diverging)
        bar = QRectF(area.right() + 1.5 * _GAP, area.top(), _COLOUR_BAR, area.height())
        # A pointed end says that some values lie beyond it.
        above, below = bool(np.any(heat.z > high)), bool(np.any(heat.z < low))
        bar.adjust(0, _ARROW * above, 0, -_ARROW * below)
        painter.setPen(Qt.PenStyle.NoPen)
        for beyond, end, base, tip in ((above, -1, bar.top(), area.top()), (below, 0, bar.bottom(), area.bottom())):
            if beyond:
                painter.setBrush(QColor(*shades[end].tolist()))
                corners = ((bar.left(), base), (bar.right(), base), (bar.center().x(), tip))
                painter.drawPolygon(QPolygonF([QPointF(*corner) for corner in corners]))
        paint_pixels(painter, bar, shades[::-1, None].repeat(8, axis=1))
        for value, label in self._colour_ticks:
            y = bar.bottom() - (value - low) / (high - low) * bar.height()
            self._type.draw(painter, bar.right() + 4, y, label, theme.muted)
        title_left = self._rect.right() - len(self._colour_title) * self._type.height
        self._paint_upright(painter, title_left, self._colour_title, theme)

    def _paint_tags(self, painter: QPainter, theme: Theme) -> None:
        """Each tag level with the right-hand end of its layers, nudged apart where they would collide."""
        area, ends = self.frame.rect, []
        for tag in self._tags:
            last = []
            for layer in (layer for layer in self._chart.series if layer.tag == tag and layer.y.size):
                rows = np.atleast_2d(layer.y)
                x, y = self.frame.across(layer.x), self.frame.up(rows[len(rows) // 2])
                seen = (x <= area.right() + 1) & ~np.isnan(y)
                last += [max(zip(x[seen], y[seen], strict=True))] if seen.any() else []
            heights = [y for x, y in last if x >= max(last)[0] - 1 and area.top() <= y <= area.bottom()]
            ends += [(float(np.mean(heights)), tag)] if heights else []
        lowest = area.bottom()
        for y, tag in sorted(ends, reverse=True):
            y = min(y, lowest)
            if y >= area.top():
                text = self._type.elided(tag, self._rect.right() - area.right() - 3)
                self._type.draw(painter, area.right() + 4, y, text, theme.ink)
            lowest = y - self._type.pixels - 1


def _colour_ticks(heat: HeatMap | None, most: int) -> Ticks:
    return [] if heat is None else Scale(Axis("", heat.format), False, *heat.colour_range).ticks(most)
