"""The numbers behind a chart, arranged as columns."""

from collections import Counter
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from mortgui.report.chart import Axis, Chart, Fan, HeatMap, Line, Series
from mortgui.report.formats import format_value
from mortgui.report.table import Cell, Column, Table
from mortgui.wording import counted


@dataclass(frozen=True, eq=False)
class Curve:
    """One column of values: a whole layer, or quantile number `row` of a fan."""

    title: str
    layer: Series
    row: int
    values: np.ndarray


@dataclass(frozen=True, eq=False)
class Block:
    """Curves that share one column of x."""

    x: np.ndarray
    curves: list[Curve]


def layer_name(layer: Series) -> str:
    return ", ".join(filter(None, (layer.label, layer.tag)))


def level_name(level: float) -> str:
    return format_value(level, "0.###%")


def axis_cell(axis: Axis, value: float) -> Cell:
    """A position on an axis as a table shows it: the name of its category, or the number."""
    if np.isnan(value):
        return None
    if -0.5 < value < len(axis.categories) - 0.5:
        return axis.categories[round(value)]
    return float(value)


def omissions(chart: Chart, log: bool) -> list[str]:
    """What the drawing leaves out."""
    remarks = []
    fans = (each for each in chart.layers if isinstance(each, Fan) and each.label and each.label == chart.drawn.shaded)
    if (fan := next(fans, None)) and any(isinstance(each, Line | Fan) and each is not fan for each in chart.layers):
        remarks.append(f"Shaded: {level_name(fan.levels[0])}–{level_name(fan.levels[-1])} of {fan.label}")
    if log and (hidden := sum(int(np.sum(layer.y <= 0)) for layer in chart.series)):
        remarks.append(f"{counted(hidden, 'value')} ≤ 0 off the log scale")
    return remarks


def chart_blocks(chart: Chart) -> list[Block]:
    """One block if the layers lie on a common grid, as years do; otherwise one for each distinct x."""
    series = [layer for layer in chart.series if layer.x.size]
    if not series:
        return []
    grid = np.unique(np.concatenate([layer.x for layer in series]))
    single_valued = all(np.unique(layer.x).size == layer.x.size for layer in series)
    on_grid = np.array_equal(grid, grid.round()) and grid.size <= 4 * max(layer.x.size for layer in series)
    merged = single_valued and not np.isnan(grid).any() and (on_grid or bool(chart.x.categories))
    if merged and grid.size > 1:
        step = np.gcd.reduce(np.diff(grid).astype(np.int64)) if on_grid else 0
        if step and (grid[-1] - grid[0]) / step <= 2 * grid.size:  # a missing year keeps its place
            grid = np.arange(grid[0], grid[-1] + step / 2, step)
    blocks: dict[bytes, Block] = {}
    seen: Counter[str] = Counter()
    for layer in series:
        x = grid if merged else layer.x
        block = blocks.setdefault(x.tobytes(), Block(x, []))
        name = layer_name(layer) or chart.y.title or "Value"
        seen[name] += 1
        name += f" ({seen[name]})" if seen[name] > 1 else ""
        for row, given in enumerate(np.atleast_2d(layer.y)):
            values = np.full(x.size, np.nan)
            values[np.searchsorted(grid, layer.x) if merged else slice(None)] = given
            title = f"{name}: {level_name(layer.levels[row])}" if isinstance(layer, Fan) else name
            block.curves.append(Curve(title, layer, row, values))
    return list(blocks.values())


def chart_table(chart: Chart) -> Table:
    if chart.heat_map is not None:
        return _grid_table(chart, chart.heat_map)
    columns: list[Column] = []
    cells: list[list[Cell]] = []
    for block in chart_blocks(chart):
        columns += [Column(chart.x.title, chart.x.format), *(Column(c.title, chart.y.format) for c in block.curves)]
        cells.append([axis_cell(chart.x, value) for value in block.x])
        cells += [[axis_cell(chart.y, value) for value in curve.values] for curve in block.curves]
    return Table("chart", chart.title, columns, list(zip_longest(*cells)), chart.y.title)


def _grid_table(chart: Chart, heat: HeatMap) -> Table:
    across = (Column(format_value(axis_cell(chart.x, x), chart.x.format), heat.format) for x in heat.x)
    rows = [[axis_cell(chart.y, y), *values] for y, values in zip(heat.y, heat.z.tolist(), strict=True)]
    caption = f"{heat.label} (down: {chart.y.title}; across: {chart.x.title})"
    return Table("chart", chart.title, [Column(chart.y.title, chart.y.format), *across], rows, caption)
