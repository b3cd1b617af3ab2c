"""The range that an axis shows, and where its ticks fall."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from mortgui.report.chart import Axis, Bars, Chart, Points
from mortgui.report.formats import format_value, style_of

Ticks = list[tuple[float, str]]

_LOG_STEPS = ((1, 1.5, 2, 3, 4, 5, 7), (1, 2, 5), (1, 3), (1,))


@dataclass(frozen=True)
class Scale:
    """`low` and `high` are positions: values, or their logarithms to base 10 on a log scale."""

    axis: Axis
    log: bool
    low: float
    high: float

    @property
    def title(self) -> str:
        plain = self.axis.title.replace(" (log scale)", "")
        return f"{plain} (log scale)".strip() if self.log else plain

    def position(self, values: Any) -> Any:
        return _positions(values, self.log)

    def value(self, position: float) -> float:
        return 10**position if self.log else position

    def ticks(self, most: int) -> Ticks:
        """About `most` ticks or fewer, as (value, label). Categories are all returned."""
        if self.axis.categories:
            return [(at, name) for at, name in enumerate(self.axis.categories) if self.low <= at <= self.high]
        most = max(most, 2)
        if self.log and self.high - self.low > 0.6:
            return [(value, format_value(value, self.tick_format(value, value))) for value in self._log_values(most)]
        low, high = self.value(self.low), self.value(self.high)
        step = self.step(most)
        multiples = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        format = self.tick_format(step, max(abs(low), abs(high)))
        return [
            (count * step, format_value(count * step, format) if count or "E" not in format else "0")
            for count in multiples
        ]

    def step(self, most: int) -> float:
        span = self.value(self.high) - self.value(self.low)
        power = 10.0 ** math.floor(math.log10(span / most))
        step = next(power * factor for factor in (1, 2, 5, 10) if span / (power * factor) <= most)
        style = style_of(self.axis.format)
        counts = style is not None and not (style.decimals or style.optional or style.percent or style.scientific)
        return max(step, 1) if counts and span >= 1 else step

    def _log_values(self, most: int) -> list[float]:
        powers = range(math.floor(self.low), math.ceil(self.high) + 1)
        for factors in _LOG_STEPS:
            values = [float(f"{factor}e{power}") for power in powers for factor in factors]
            values = [value for value in values if self.low - 1e-9 <= math.log10(value) <= self.high + 1e-9]
            closest = min(np.diff(np.log10([*factors, 10])))
            if (self.high - self.low) / closest <= 1.8 * most and len(values) <= most + 1:
                return values
        return values[:: math.ceil(len(values) / most) or 1]

    def tick_format(self, step: float, size: float) -> str:
        """With just the decimals that tell the ticks apart, whatever the zoom."""
        style = style_of(self.axis.format)
        percent = style is not None and style.percent
        shown = max(_decimals(step) - 2 * percent, 0)
        if not percent and not 1e-6 <= size < 1e13:
            digits = math.floor(math.log10(size)) - math.floor(math.log10(step))
            return "0" + "." * bool(digits) + "0" * digits + "E+00"
        whole = "#,##0" if size >= 10_000 or (style is not None and style.grouped) else "0"
        return whole + "." * bool(shown) + "0" * shown + "%" * percent


def full_scale(chart: Chart, side: Literal["x", "y"], log: bool | None = None, padded: bool = True) -> Scale:
    """The scale that shows everything, or the axis's own limits."""
    axis: Axis = getattr(chart, side)
    log = axis.log if log is None else log
    if axis.limits is not None:
        low, high = _positions(axis.limits, log)
        if low < high and math.isfinite(high - low):
            return Scale(axis, log, float(low), float(high))
    if axis.categories:
        return Scale(axis, False, -0.5, len(axis.categories) - 0.5)
    if chart.heat_map is not None and chart.heat_map.z.size:
        centres = getattr(chart.heat_map, side)
        half = spacing(centres) / 2
        return Scale(axis, False, float(centres.min() - half), float(centres.max() + half))
    found = _positions(_extent(chart, side), log)
    found = found[~np.isnan(found)]
    low, high = (float(found.min()), float(found.max())) if found.size else (0.0, 1.0)
    if high - low <= 1e-9 * max(abs(low), abs(high)):
        margin = 0.05 * abs(low) or 1.0
        return Scale(axis, log, low - margin, high + margin)
    needs_room = any(isinstance(layer, Points | Bars) for layer in chart.layers) or bool(chart.rules)
    margin = padded * (high - low) * (0.05 if side == "y" else 0.02 * needs_room)
    rests_on_zero = side == "y" and not log and 0 <= low < margin
    return Scale(axis, log, 0.0 if rests_on_zero else low - margin, high + margin)


def spacing(centres: np.ndarray) -> float:
    """The distance between the closest two."""
    gaps = np.diff(np.unique(centres[~np.isnan(centres)]))
    return float(gaps.min()) if gaps.size else 1.0


def _extent(chart: Chart, side: str) -> np.ndarray:
    parts = [np.array([rule.value for rule in chart.rules if rule.axis == side], dtype=float)]
    for layer in chart.series:
        parts.append(getattr(layer, side).ravel())
        if isinstance(layer, Bars):
            half = spacing(layer.x) / 2
            parts += [layer.x - half, layer.x + half] if side == "x" else [np.zeros(1)]
    return np.concatenate(parts)


def _positions(values: Any, log: bool) -> Any:
    values = np.asarray(values, dtype=float)
    drawable = np.isfinite(values) & (values > 0 if log else True)
    values = np.where(drawable, values, np.nan)
    return np.log10(values) if log else values


def _decimals(step: float) -> int:
    digits, _, power = f"{step:.1e}".partition("e")
    return max((not digits.endswith("0")) - int(power), 0)
