"""The axes of Excel's charts, with the ranges of those on the screen."""

import math
from typing import Any, Literal

import numpy as np

from mortgui.export.sheets import BODY, Style
from mortgui.report import Bars, Chart
from mortgui.report.palette import LIGHT
from mortgui.report.scales import full_scale

FONT: Style = {"name": BODY["font_name"], "size": 8, "color": LIGHT.muted, "bold": False}

_GRID: Style = {"visible": True, "line": {"color": LIGHT.grid, "width": 0.75}}


def value_axis(chart: Chart, side: Literal["x", "y"], title: list[Any]) -> Style:
    scale = full_scale(chart, side, padded=False)
    axis = _common(title)
    if side == "y":
        axis |= {"major_gridlines": _GRID, "line": {"none": True}, "reverse": bool(chart.y.categories)}
    if scale.log:
        # Excel counts its ticks from the minimum, and over a narrow range powers of ten would be too few.
        base, unit = 10 if scale.high - scale.low > 2.5 else 2, 10.0 ** math.ceil(scale.low)
        low = unit * base ** math.floor(math.log(10**scale.low / unit, base))
        top = 10.0 ** math.floor(scale.high) / 2
        high = top * math.ceil(10**scale.high / top)
        axis |= {"log_base": base, "major_unit": base, "num_format": scale.tick_format(low, high)}
        return axis | {"min": low, "max": high}
    step = 1.0 if scale.axis.categories else scale.step(9 if side == "y" else 10)
    low, high = math.floor(scale.low / step + 1e-9) * step, math.ceil(scale.high / step - 1e-9) * step
    return axis | {"min": low, "max": high, "major_unit": step, "num_format": scale.tick_format(step, max(-low, high))}


def category_axis(chart: Chart, positions: np.ndarray, title: list[Any]) -> Style:
    axis = _common(title)
    if chart.x.categories:
        return axis
    every = next((n for n in (1, 2, 5, 10, 20) if positions.size / n <= 10), math.ceil(positions.size / 8))
    axis |= {"interval_unit": every, "interval_tick": every, "num_format": chart.x.format}
    has_bars = any(isinstance(layer, Bars) for layer in chart.layers)
    return axis | {"position_axis": "between" if has_bars else "on_tick"}


def _common(title: list[Any]) -> Style:
    axis = {"name": title, "name_font": FONT | {"color": LIGHT.ink}, "num_font": FONT, "label_position": "low"}
    return axis | {"line": {"color": LIGHT.border}, "major_gridlines": {"visible": False}, "crossing": "min"}
