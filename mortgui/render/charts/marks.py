"""A chart's layers, painted.

Everything is mapped to pixels before Qt sees it. Painting in data units under a transform needs hairline
('cosmetic') pens, which change width with the resolution and which Office does not honour in an SVG.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPaintEngine, QPainter, QPainterPath, QPen, QPolygonF

from mortgui.report import INK, Bars, Chart, Fan, HeatMap, Line, Points, Rule
from mortgui.report.palette import Theme, band_opacity
from mortgui.report.scales import Scale, spacing

LINE_WIDTH = 1.7

_DASHES = {"dash": [4.0, 2.5], "dot": [1.0, 2.0]}
_CORNERS = {
    "square": ((-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)),
    "triangle": ((0, -1.3), (1.2, 0.9), (-1.2, 0.9)),
    "diamond": ((0, -1.3), (1.3, 0), (0, 1.3), (-1.3, 0)),
}
_DIVERGING = ("#12467f", "#3f8bc2", "#a5cde3", "#f4f3f0", "#f6b799", "#d65f4c", "#8f1226")
_FAR = 1e5  # pixels; Qt's rasteriser overflows beyond


@dataclass(frozen=True)
class Frame:
    """The plotting area and its two scales."""

    rect: QRectF
    x: Scale
    y: Scale

    @property
    def downwards(self) -> bool:
        """Categories read from the top."""
        return bool(self.y.axis.categories)

    def across(self, values: Any) -> Any:
        share = (self.x.position(values) - self.x.low) / (self.x.high - self.x.low)
        return np.clip(self.rect.left() + share * self.rect.width(), -_FAR, _FAR)

    def up(self, values: Any) -> Any:
        share = (self.y.position(values) - self.y.low) / (self.y.high - self.y.low)
        return np.clip(self.rect.top() + (share if self.downwards else 1 - share) * self.rect.height(), -_FAR, _FAR)


def pen(colour: str, width: float = 1.0, dash: str = "solid") -> QPen:
    result = QPen(QColor(colour), width)
    result.setCapStyle(Qt.PenCapStyle.FlatCap)
    if dash in _DASHES:
        result.setDashPattern(_DASHES[dash])
    return result


def translucent(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def bar_edges(chart: Chart, layer: Bars) -> tuple[np.ndarray, np.ndarray]:
    layers = [each for each in chart.layers if isinstance(each, Bars)]
    abreast = len(layers) if chart.bars_abreast else 1
    room = 0.72 if chart.x.categories else 0.9 * spacing(np.concatenate([each.x for each in layers]))
    left = layer.x - room / 2 + room / abreast * (layers.index(layer) if abreast > 1 else 0)
    return left, left + room / abreast


def paint_layers(painter: QPainter, chart: Chart, frame: Frame, theme: Theme, focus: str = "") -> None:
    """Areas first, so that no band covers another layer's line. Coloured layers not labelled `focus` fade."""
    painter.save()
    painter.setClipRect(frame.rect.adjusted(-1, -1, 1, 1))
    if chart.heat_map is not None:
        _heat_map(painter, chart.heat_map, frame, theme)
    for areas in (True, False):
        for layer in (*chart.rules, *chart.series):
            painter.setOpacity(0.12 if focus and layer.label != focus and layer.colour != INK else 1.0)
            colour = theme.series(layer.colour)
            match layer, areas:
                case Fan() as fan, True:
                    _bands(painter, fan, frame, colour, theme)
                case Bars() as bars, True:
                    _bars(painter, bars, bar_edges(chart, bars), frame, colour)
                case Fan() as fan, False if fan.median is not None:
                    _line(painter, frame.across(fan.x), frame.up(fan.median), pen(colour, LINE_WIDTH, fan.dash))
                case Line() as line, False:
                    width = LINE_WIDTH if len(chart.layers) <= 20 else 1.0
                    _line(painter, frame.across(line.x), frame.up(line.y), pen(colour, width, line.dash))
                case Points() as points, False:
                    _points(painter, points, frame, colour)
                case Rule() as rule, False:
                    _rule(painter, rule, frame, colour)
    painter.restore()


def paint_symbols(painter: QPainter, x: np.ndarray, y: np.ndarray, symbol: str, colour: QColor, radius: float) -> None:
    shape = QPainterPath()
    if symbol == "circle":
        shape.addEllipse(QPointF(), radius, radius)
    elif symbol == "cross":
        shape.setFillRule(Qt.FillRule.WindingFill)
        shape.addRect(-1.3 * radius, -0.6, 2.6 * radius, 1.2)
        shape.addRect(-0.6, -1.3 * radius, 1.2, 2.6 * radius)
    else:
        shape.addPolygon(QPolygonF([QPointF(radius * a, radius * b) for a, b in _CORNERS[symbol]]))
    if x.size > 300 and painter.paintEngine().type() == QPaintEngine.Type.Raster:
        _stamp(painter, x, y, shape, colour)
    elif symbol == "circle":
        # As round dots of a pen they take a tenth of the room in a PDF.
        dots = QPen(colour, 2 * radius, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap)
        # One stroke does not darken where it overlaps itself, so translucent dots go on in several coats.
        x, y = x.round(1), y.round(1)
        coats = min(x.size, 1 if colour.alpha() == 255 else 12)
        for coat in range(coats):
            ends = (x[coat::coats, None] + [0, 0.01]).ravel()
            painter.strokePath(pg.arrayToQPath(ends, y[coat::coats].repeat(2), connect="pairs"), dots)
    else:
        for across, down in zip(x.tolist(), y.tolist(), strict=True):
            painter.fillPath(shape.translated(across, down), colour)


@cache
def colour_table(diverging: bool) -> np.ndarray:
    """256 rows of red, green, blue and alpha."""
    colours = pg.ColorMap(None, _DIVERGING) if diverging else pg.colormap.get("viridis")
    return colours.getLookupTable(nPts=256, alpha=True)


def paint_pixels(painter: QPainter, rect: QRectF, rgba: np.ndarray) -> None:
    rgba = np.ascontiguousarray(rgba)
    image = QImage(rgba.data, rgba.shape[1], rgba.shape[0], 4 * rgba.shape[1], QImage.Format.Format_RGBA8888)
    painter.drawImage(rect, image.copy())


def _stamp(painter: QPainter, x: np.ndarray, y: np.ndarray, shape: QPainterPath, colour: QColor) -> None:
    ratio, reach = painter.device().devicePixelRatioF(), 4
    stamp = QImage(round(2 * reach * ratio), round(2 * reach * ratio), QImage.Format.Format_ARGB32_Premultiplied)
    stamp.setDevicePixelRatio(ratio)
    stamp.fill(0)
    with QPainter(stamp) as inner:
        inner.setRenderHint(QPainter.RenderHint.Antialiasing)
        inner.fillPath(shape.translated(reach, reach), colour)
    for corner in map(QPointF, (x - reach).tolist(), (y - reach).tolist()):
        painter.drawImage(corner, stamp)


def _runs(known: np.ndarray) -> list[slice]:
    edges = np.flatnonzero(np.diff(np.concatenate([[0], known, [0]])))
    return [slice(start, end) for start, end in edges.reshape(-1, 2)]


def _line(painter: QPainter, x: np.ndarray, y: np.ndarray, stroke: QPen) -> None:
    for run in _runs(~np.isnan(x + y)):
        if run.stop - run.start == 1:
            paint_symbols(painter, x[run], y[run], "circle", stroke.color(), stroke.widthF())
        else:
            painter.strokePath(pg.arrayToQPath(x[run], y[run], finiteCheck=False), stroke)


def _bands(painter: QPainter, fan: Fan, frame: Frame, colour: str, theme: Theme) -> None:
    x, y = frame.across(fan.x), frame.up(fan.y)
    if frame.y.log:
        y = np.where(fan.y <= 0, frame.rect.bottom() + 2, y)
    pairs = len(fan.levels) // 2
    opacity = band_opacity(pairs) * (1.3 if theme.dark else 1)
    for pair in range(pairs):
        low, high = y[pair], y[-1 - pair]
        for run in _runs(~np.isnan(x + low + high)):
            along = x[run] if run.stop - run.start > 1 else x[run] + np.array([-4, 4])
            edges = [np.broadcast_to(edge[run], along.shape) for edge in (low, high)]
            outline = np.concatenate([along, along[::-1]]), np.concatenate([edges[0], edges[1][::-1]])
            painter.fillPath(pg.arrayToQPath(*outline, finiteCheck=False), translucent(colour, opacity))
        if pair == 0 and fan.dash != "solid":  # a dashed fan is there to be compared with another
            edge_pen = pen(colour, 0.7, fan.dash)
            edge_pen.setColor(translucent(colour, 0.7))
            _line(painter, x, low, edge_pen)
            _line(painter, x, high, edge_pen)


def _bars(painter: QPainter, bars: Bars, edges: tuple[np.ndarray, np.ndarray], frame: Frame, colour: str) -> None:
    base = frame.rect.bottom() if frame.y.log else float(frame.up(0.0))
    for left, right, top in zip(frame.across(edges[0]), frame.across(edges[1]), frame.up(bars.y), strict=True):
        if not np.isnan(left + right + top):
            painter.fillRect(QRectF(QPointF(left, top), QPointF(right, base)).normalized(), translucent(colour, 0.85))


def _points(painter: QPainter, points: Points, frame: Frame, colour: str) -> None:
    x, y, area = frame.across(points.x), frame.up(points.y), frame.rect.adjusted(-4, -4, 4, 4)
    seen = (x >= area.left()) & (x <= area.right()) & (y >= area.top()) & (y <= area.bottom())
    count = int(seen.sum())
    radius, opacity = (3.4, 1.0) if count <= 20 else (1.9, 1.0) if count <= 300 else (1.6, 0.55)
    paint_symbols(painter, x[seen], y[seen], points.symbol, translucent(colour, opacity), radius)


def _rule(painter: QPainter, rule: Rule, frame: Frame, colour: str) -> None:
    rect = frame.rect
    at = float(frame.across(rule.value) if rule.axis == "x" else frame.up(rule.value))
    if not np.isnan(at):
        painter.setPen(pen(colour, 1.1, rule.dash))
        upright, level = QLineF(at, rect.top(), at, rect.bottom()), QLineF(rect.left(), at, rect.right(), at)
        painter.drawLine(upright if rule.axis == "x" else level)


def cell_index(centres: np.ndarray, values: Any) -> Any:
    """The heat-map cell that holds each value, or -1."""
    order = np.argsort(centres)
    ranked = centres[order]
    nearest = order[np.searchsorted((ranked[1:] + ranked[:-1]) / 2, values)]
    return np.where(np.abs(centres[nearest] - values) <= 0.501 * spacing(centres), nearest, -1)


def _heat_map(painter: QPainter, heat: HeatMap, frame: Frame, theme: Theme) -> None:
    if not heat.z.size:
        return
    rect = frame.rect
    # Hatching shows through blank cells, which would otherwise pass for a pale zero.
    painter.setPen(pen(theme.border, 0.7))
    for x in np.arange(rect.left() - rect.height(), rect.right(), 6) if np.isnan(heat.z).any() else ():
        start, end = max(x, rect.left()), min(x + rect.height(), rect.right())
        painter.drawLine(QLineF(start, rect.bottom() - (start - x), end, rect.bottom() - (end - x)))
    low, high = heat.colour_range
    shades = np.clip(np.nan_to_num((heat.z - low) / (high - low)), 0, 1)
    cells = np.zeros((heat.y.size + 1, heat.x.size + 1, 4), np.uint8)  # the extra row and column are index -1
    cells[:-1, :-1] = colour_table(heat.diverging)[(shades * 255).round().astype(int)]
    cells[:-1, :-1, 3] = 255 * ~np.isnan(heat.z)
    # Sampled finely, because PDF and SVG viewers blur a small image when they enlarge it.
    raster = painter.paintEngine().type() == QPaintEngine.Type.Raster
    fineness = painter.device().devicePixelRatioF() if raster else 2.5

    def sampled(centres: np.ndarray, scale: Scale, length: float) -> np.ndarray:
        count = max(round(length * fineness), 1)
        return cell_index(centres, scale.low + (np.arange(count) + 0.5) / count * (scale.high - scale.low))

    rows = sampled(heat.y, frame.y, rect.height())[:: 1 if frame.downwards else -1]
    paint_pixels(painter, rect, cells.take(sampled(heat.x, frame.x, rect.width()), axis=1).take(rows, axis=0))
