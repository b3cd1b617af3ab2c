"""The axes of Excel's charts, with the ranges of those on the screen."""

import math
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from mortgui.export.sheets import BODY, Style
from mortgui.report import Bars, Chart
from mortgui.report.chart_data import Block
from mortgui.report.palette import LIGHT
from mortgui.report.scales import full_scale

FONT: Style = {"name": BODY["font_name"], "size": 8, "color": LIGHT.muted, "bold": False}

_GRID: Style = {"visible": True, "line": {"color": LIGHT.grid, "width": 0.75}}


_FEWEST_DECADES = 1.3


def with_round_ticks(chart: Chart) -> Chart:
    """Excel marks only the powers of ten on a log axis, so one that would have too few is made linear."""
    scale = full_scale(chart.drawn, "y", padded=False)
    if not scale.log or scale.high - scale.low >= _FEWEST_DECADES:
        return chart
    return replace(chart, y=replace(chart.y, log=False))


def from_round_start(block: Block) -> Block:
    """Excel counts the labels of years from the first, so blank rows go before it until that is a round one."""
    step = block.x[1] - block.x[0]
    count = round(block.x[0] / step) % labelled_every(block.x.size) if step == 1 else 0
    if labelled_every(block.x.size + count) != labelled_every(block.x.size):
        count = round(block.x[0]) % labelled_every(block.x.size + count)
    blanks = np.full(count, np.nan)
    curves = [replace(curve, values=np.r_[blanks, curve.values]) for curve in block.curves]
    return Block(np.r_[block.x[0] - np.arange(count, 0, -1), block.x], curves)


def labelled_every(positions: int) -> int:
    return next((n for n in (1, 2, 5, 10, 20, 50) if positions / n <= 10), math.ceil(positions / 8))


def value_axis(chart: Chart, side: Literal["x", "y"], title: list[Any]) -> Style:
    scale = full_scale(chart.drawn, side, padded=False)
    axis = _common(title)
    if side == "y":
        axis |= {"major_gridlines": _GRID, "line": {"none": True}, "reverse": bool(chart.y.categories)}
    if scale.log:
        low, top = 10.0 ** math.floor(scale.low), 10.0 ** math.floor(scale.high) / 2
        high = top * math.ceil(10**scale.high / top)
        return axis | {
            "log_base": 10,
            "major_unit": 10,
            "min": low,
            "max": high,
            "num_format": scale.tick_format(low, high),
        }
    step = 1.0 if scale.axis.categories else scale.step(9 if side == "y" else 10)
    low, high = math.floor(scale.low / step + 1e-9) * step, math.ceil(scale.high / step - 1e-9) * step
    return axis | {"min": low, "max": high, "major_unit": step, "num_format": scale.tick_format(step, max(-low, high))}


def category_axis(chart: Chart, positions: np.ndarray, title: list[Any]) -> Style:
    axis = _common(title)
    if chart.x.categories:
        return axis
    every = labelled_every(positions.size)
    axis |= {"interval_unit": every, "interval_tick": every, "num_format": chart.x.format}
    axis |= {"num_font": FONT | {"rotation": 360}, "major_tick_mark": "none"}  # 360 is XlsxWriter's firm "level"
    has_bars = any(isinstance(layer, Bars) for layer in chart.layers)
    return axis | {"position_axis": "between" if has_bars else "on_tick"}


def _common(title: list[Any]) -> Style:
    axis = {"name": title, "name_font": FONT | {"color": LIGHT.ink}, "num_font": FONT, "label_position": "low"}
    return axis | {"line": {"color": LIGHT.border}, "major_gridlines": {"visible": False}, "crossing": "min"}
