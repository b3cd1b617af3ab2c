"""A chart's numbers on a worksheet, and Excel's own chart of them."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
from xlsxwriter.utility import xl_rowcol_to_cell

from mortgui.export.native_axes import (
    FONT,
    category_axis,
    from_round_start,
    labelled_every,
    value_axis,
    with_round_ticks,
)
from mortgui.export.sheets import HEADER, SMALL, STRONG, Sheet, Style, text_pixels
from mortgui.report import Bars, Cell, Chart, Fan, Points, Rule
from mortgui.report.chart import Series
from mortgui.report.chart_data import Block, Curve, axis_cell, chart_blocks, omissions
from mortgui.report.formats import GENERAL, format_value
from mortgui.report.palette import LIGHT, band_opacity
from mortgui.report.scales import full_scale

Cells = list[Any]  # a range, as XlsxWriter takes it

TITLE_ROW, AXIS_ROW, LEGEND_ROW, HEADER_ROW = 3, 4, 5, 6

_MOST_SERIES = 255  # Excel's limit
_DASHES = {"solid": "solid", "dash": "dash", "dot": "square_dot"}
_MARKERS = {"cross": "plus"}
_NOTHING = {"none": True}
_AID: Style = {"bg_color": LIGHT.border, "font_color": LIGHT.muted, "bold": False}


def columns_needed(chart: Chart) -> int:
    """At most."""
    return sum(2 * len(np.atleast_2d(layer.y)) + 2 for layer in chart.series) + 2 * len(chart.rules) + 5


class NativeChart:
    """Writes the data from `column` rightwards. `remarks` say where the drawing departs from the screen's."""

    def __init__(self, chart: Chart, sheet: Sheet, column: int) -> None:
        chart = self._chart = with_round_ticks(chart)
        self._sheet = sheet
        self.column, self.cell = column, xl_rowcol_to_cell(TITLE_ROW, column)
        self.remarks = omissions(chart, chart.y.log)
        self.remarks += [f"{at} = {name}" for at, name in enumerate(chart.y.categories)]
        self._series: dict[str, list[tuple[str, Style]]] = defaultdict(list)
        blocks = chart_blocks(chart)
        self._on_grid = self._suits_categories(blocks)
        if self._on_grid and not chart.x.categories:
            blocks = [from_round_start(blocks[0])]
        title = self._label(TITLE_ROW, column, chart.title, STRONG)
        x_title = [sheet.name, HEADER_ROW, column]
        y_title = self._label(AXIS_ROW, column, full_scale(chart, "y").title, SMALL)
        self._y_axis = value_axis(chart, "y", y_title)
        self._x_axis = category_axis(chart, blocks[0].x, x_title) if self._on_grid else value_axis(chart, "x", x_title)
        written = [self._write_block(block) for block in blocks]
        for block, (x, columns) in zip(blocks, written, strict=True):
            self._plot_block(block, x, columns)
        for rule in chart.rules:
            if blocks:
                self._plot_rule(rule, blocks[0], written[0][0])
        self.drawing = self._assemble(title) if self._series else None
        self.column += 1

    def _suits_categories(self, blocks: list[Block]) -> bool:
        """Areas and columns need equal steps along x; anything else is a scatter chart."""
        if len(blocks) != 1:
            return False
        if self._chart.x.categories:
            return np.unique(blocks[0].x).size == blocks[0].x.size
        steps, kinds = np.diff(blocks[0].x), {type(layer) for layer in self._chart.series}
        even = steps.size > 0 and steps[0] > 0 and np.allclose(steps, steps[0], rtol=1e-6, atol=0)
        upright_rules = any(rule.axis == "x" for rule in self._chart.rules)
        return bool(even) and not self._chart.x.log and (Fan in kinds or (Bars in kinds and not upright_rules))

    def _label(self, row: int, column: int, text: str, style: Style) -> Cells:
        # A title given as text could be read as a formula; one given as a cell cannot.
        self._sheet.put(row, column, text or " ", self._sheet.book.format(style))
        return [self._sheet.name, row, column]

    def _write(self, title: str, values: list[Cell], format: str, aid: bool = False) -> Cells:
        sheet, column = self._sheet, self.column
        header = HEADER | {"align": "right", "valign": "bottom"} | (_AID if aid else {})
        self._label(HEADER_ROW, column, title, header)
        style = sheet.book.format({"num_format": format, "align": "right"}, {"font_color": LIGHT.muted} if aid else {})
        for row, value in enumerate(values, HEADER_ROW + 1):
            if isinstance(value, str) or not math.isnan(math.nan if value is None else value):
                sheet.put(row, column, value, style)
        words = [value for value in values if isinstance(value, str)] or [format_value(values[-1], format) + "0"]
        sheet.cells.set_column_pixels(column, column, max(96, text_pixels(title) // 3 + 30, *map(text_pixels, words)))
        self.column += 1
        return [sheet.name, HEADER_ROW + 1, column, HEADER_ROW + len(values), column]

    def _write_block(self, block: Block) -> tuple[Cells, list[Cells]]:
        chart = self._chart
        positions = [axis_cell(chart.x, value) for value in block.x] if self._on_grid else block.x.tolist()
        x = self._write(chart.x.title, positions, _telling(chart.x.format, block.x))
        columns = [self._write(c.title, c.values.tolist(), _telling(chart.y.format, c.values)) for c in block.curves]
        return self._sparse_labels(block.x) if self._on_grid and not chart.x.categories else x, columns

    def _sparse_labels(self, x: np.ndarray) -> Cells:
        """LibreOffice ignores an axis's interval and would crowd in every year, so those between are left blank."""
        every = labelled_every(x.size)
        labels: list[Cell] = [None if row % every else at for row, at in enumerate(x.tolist())]
        return self._write("For drawing: labels", labels, self._chart.x.format, aid=True)

    def _aid(self, title: str, values: np.ndarray) -> Cells:
        return self._write(f"For drawing: {title}", values.tolist(), GENERAL, aid=True)

    def _add(self, kind: str, label: str, x: Cells, y: Cells, look: Style) -> None:
        self._series[kind].append((label, {"categories": x, "values": y, **look}))

    def _plot_block(self, block: Block, x: Cells, columns: list[Cells]) -> None:
        stacked = np.zeros(block.x.size)
        for curve, y in zip(block.curves, columns, strict=True):
            layer = curve.layer
            if isinstance(layer, Fan) and self._on_grid and curve.row == 0 and self._chart.is_shaded(layer):
                stacked = self._plot_bands(layer, block.x, x, stacked)
            if (look := self._look(curve)) is not None:
                if self._chart.y.log and np.any(curve.values <= 0):  # or Excel complains on every redraw
                    y = self._aid(curve.title, np.where(curve.values > 0, curve.values, np.nan))
                kind = ("column" if isinstance(layer, Bars) else "line") if self._on_grid else "scatter"
                is_edge = isinstance(layer, Fan) and layer.median is not None and 2 * curve.row + 1 != len(layer.levels)
                self._add(kind, "" if is_edge else layer.label, x, y, look)

    def _look(self, curve: Curve) -> Style | None:
        layer, colour = curve.layer, LIGHT.series(curve.layer.colour)
        if isinstance(layer, Points):
            size = 6 if layer.x.size <= 20 else 3 if layer.x.size <= 300 else 2
            paint = {"fill": {"color": colour}, "border": {"color": colour}}
            return {
                "line": _NOTHING,
                "marker": {"type": _MARKERS.get(layer.symbol, layer.symbol), "size": size, **paint},
            }
        if isinstance(layer, Bars):
            if self._on_grid:
                gap, overlap = 50 if self._chart.x.categories else 10, 0 if self._chart.bars_abreast else 100
                return {"fill": {"color": colour}, "gap": gap, "overlap": overlap}
            stem = {"color": colour, "width": min(max(220 / layer.x.size, 0.75), 12)}
            bars = {"type": "percentage", "value": 100, "direction": "minus", "end_style": 0, "line": stem}
            marker = {"type": "short_dash", "size": 2, "fill": {"color": colour}, "border": {"color": colour}}
            return {"line": _NOTHING, "marker": marker, "y_error_bars": bars}
        if isinstance(layer, Fan) and 2 * curve.row + 1 != len(layer.levels):
            outermost = curve.row in (0, len(layer.levels) - 1)
            return _stroke(layer, 0.5) if outermost and self._chart.is_shaded(layer) and not self._on_grid else None
        return _stroke(layer, 1.5)

    def _plot_bands(self, fan: Fan, grid: np.ndarray, x: Cells, stacked: np.ndarray) -> np.ndarray:
        """Stacked areas over an invisible one that lifts the stack to this fan. Returns the new top."""
        known = ~np.isnan(fan.y).any(axis=0)
        pairs = len(fan.levels) // 2
        if not (known.any() and pairs):
            return stacked
        order = np.argsort(fan.x[known])
        at = fan.x[known][order]
        edges = np.array([np.interp(grid, at, row[known][order]) for row in (*fan.y[:pairs], *fan.y[-pairs:])])
        if self._chart.y.log:
            edges = np.maximum(edges, self._y_axis["min"])
        # An area treats a blank as zero, so where the fan is absent its bands close to nothing instead.
        absent = (grid < at[0]) | (grid > at[-1]) | np.isin(grid, fan.x[~known])
        edges[:, absent] = edges[pairs - 1 : pairs + 1, absent].mean(axis=0)
        self._add("area", "", x, self._aid("base", edges[0] - stacked), {"fill": _NOTHING, "border": _NOTHING})
        opacity = band_opacity(pairs)
        for index, thickness in enumerate(np.diff(edges, axis=0)):
            depth = min(index + 1, 2 * pairs - 1 - index)
            fill = {"color": LIGHT.series(fan.colour), "transparency": round(100 * (1 - opacity) ** depth)}
            label = fan.label if fan.median is None and depth == pairs else ""
            self._add("area", label, x, self._aid("band", thickness), {"fill": fill, "border": _NOTHING})
        return edges[-1]

    def _plot_rule(self, rule: Rule, block: Block, x: Cells) -> None:
        axis = getattr(self._chart, rule.axis)
        if not math.isfinite(rule.value) or (axis.log and rule.value <= 0):
            return
        name = rule.label or "reference line"
        if self._on_grid and rule.axis == "y":
            self._add("line", rule.label, x, self._aid(name, np.full(block.x.size, rule.value)), _stroke(rule, 1))
        elif self._on_grid:
            stated = format_value(axis_cell(axis, rule.value), _telling(axis.format, np.array([rule.value])))
            self.remarks += [f"{rule.label} (not drawn): {stated}"] if rule.label else []
        else:
            along = self._y_axis if rule.axis == "x" else self._x_axis
            fixed, ends = np.full(2, rule.value), np.array([along["min"], along["max"]])
            across, up = (fixed, ends) if rule.axis == "x" else (ends, fixed)
            self._add("scatter", rule.label, self._aid("x", across), self._aid(name, up), _stroke(rule, 1))

    def _assemble(self, title: Cells) -> Any:
        workbook, drawings, unlisted = self._sheet.book.workbook, [], []
        labels: list[str] = []
        count = 0
        for kind in ("area", "column", "line", "scatter"):  # the order of Excel's legend
            if members := self._series[kind][: _MOST_SERIES - count]:
                subtype = {"area": {"subtype": "stacked"}, "scatter": {"subtype": "straight_with_markers"}}
                drawings.append(workbook.add_chart({"type": kind, **subtype.get(kind, {})}))
            for label, series in members:
                name = [self._sheet.name, HEADER_ROW, series["values"][2]]
                if label and label not in labels:
                    labels.append(label)
                    name = self._label(LEGEND_ROW, series["values"][2], label, SMALL | {"align": "right"})
                else:
                    unlisted.append(count)
                drawings[-1].add_series(series | {"name": name})
                count += 1
        if count < sum(map(len, self._series.values())):
            self.remarks.append(f"Excel draws only the first {_MOST_SERIES} series")
        first = drawings[0]
        if len(drawings) > 2:
            self.remarks.append("Lines are not drawn over both bands and columns")
        if len(drawings) > 1:
            first.combine(drawings[1])
        first.set_title({"name": title, "name_font": FONT | {"size": 10, "bold": True, "color": LIGHT.heading}})
        first.set_x_axis(self._x_axis)
        first.set_y_axis(self._y_axis)
        first.set_legend({"position": "bottom", "font": FONT, "delete_series": unlisted} if labels else _NOTHING)
        first.set_chartarea({"border": {"color": LIGHT.border}})
        first.show_blanks_as("gap" if any(map(_has_gaps, self._chart.series)) else "span")
        return first


def _stroke(layer: Any, width: float) -> Style:
    line = {"color": LIGHT.series(layer.colour), "width": width, "dash_type": _DASHES[layer.dash]}
    return {"line": line, "marker": {"type": "none"}}


def _has_gaps(layer: Series) -> bool:
    known = np.flatnonzero(~np.isnan(np.atleast_2d(layer.y)).any(axis=0))
    return bool(known.size and known[-1] - known[0] >= known.size)


def _telling(format: str, values: np.ndarray) -> str:
    """An axis's format may suit its ticks and yet show different values alike."""
    known = np.unique(values[~np.isnan(values)])
    sample = known[:: known.size // 8 + 1].tolist()
    coarse = any(value != round(value) for value in sample) and all(
        sum(map(str.isdigit, format_value(value, format).lstrip("-+0.,"))) < 3 for value in sample
    )
    return ("0.000%" if "%" in format else GENERAL) if coarse else format
