"""Charts as data. Colours are '#rrggbb', or INK or MUTED, which follow the theme. NaN leaves a gap."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from itertools import combinations
from typing import Any, Literal

import numpy as np

INK = "ink"
MUTED = "muted"

Dash = Literal["solid", "dash", "dot"]
Symbol = Literal["circle", "square", "triangle", "diamond", "cross"]


@dataclass(frozen=True)
class Axis:
    """`format` is as for a table's column. With `categories`, position i is labelled categories[i]."""

    title: str
    format: str = "General"
    log: bool = False
    limits: tuple[float, float] | None = None
    categories: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class _Series:
    """Layers that share a label share one legend entry; an empty label has none.

    `tag` tells such layers apart ('Age 65'): it is written at their right-hand end, and heads their data.
    """

    label: str
    x: Any
    y: Any
    tag: str = field(default="", kw_only=True)

    def __post_init__(self) -> None:
        # Copies, so that a report never keeps a large simulation alive through a view of it.
        for each in fields(self):
            if each.name in ("x", "y", "z"):
                values = np.array(getattr(self, each.name), dtype=float)
                values[~np.isfinite(values)] = np.nan
                object.__setattr__(self, each.name, values)
        if self.x.ndim != 1 or not self._shapes_agree():
            raise ValueError(f"the arrays of layer '{self.label}' do not match in shape")

    def _shapes_agree(self) -> bool:
        return self.y.shape == self.x.shape


@dataclass(frozen=True, eq=False)
class Line(_Series):
    colour: str = INK
    dash: Dash = "solid"


@dataclass(frozen=True, eq=False)
class Points(_Series):
    colour: str = INK
    symbol: Symbol = "circle"


@dataclass(frozen=True, eq=False)
class Bars(_Series):
    """Several bar layers in one chart stand side by side."""

    colour: str = MUTED


@dataclass(frozen=True, eq=False)
class Fan(_Series):
    """Row i of `y` is the quantile at `levels[i]`. Levels rise and pair off from the outside in, each pair
    a band; an odd one in the middle is drawn as a line."""

    levels: tuple[float, ...]
    colour: str = MUTED
    dash: Dash = "solid"

    def _shapes_agree(self) -> bool:
        return self.y.shape == (len(self.levels), self.x.size)

    @property
    def median(self) -> np.ndarray | None:
        return self.y[len(self.levels) // 2] if len(self.levels) % 2 else None


@dataclass(frozen=True, eq=False)
class HeatMap(_Series):
    """`z[i, j]` belongs to `y[i]` and `x[j]`, both evenly spaced. `label` titles the colour scale."""

    z: Any
    format: str = "General"
    diverging: bool = False
    limits: tuple[float, float] | None = None

    def _shapes_agree(self) -> bool:
        return self.y.ndim == 1 and self.z.shape == (self.y.size, self.x.size)

    @property
    def colour_range(self) -> tuple[float, float]:
        """The values at the two ends of the colour scale."""
        known = self.z[~np.isnan(self.z)]
        low, high = self.limits or ((known.min(), known.max()) if known.size else (0.0, 0.0))
        if self.diverging and not self.limits:
            high = max(-low, high)
            low = -high
        return (float(low), float(high)) if low < high else (float(low) - 1, float(low) + 1)


@dataclass(frozen=True)
class Rule:
    """A straight reference line at one value of the named axis."""

    label: str
    axis: Literal["x", "y"]
    value: float
    colour: str = MUTED
    dash: Dash = "dash"


Series = Line | Points | Bars | Fan
Layer = Series | HeatMap | Rule


@dataclass(frozen=True, eq=False)
class Chart:
    """Consecutive charts of a section are laid out as a grid; a `wide` one takes a whole row.

    Of the fans that have labels, only those labelled `shaded` are shaded, and the rest are drawn as their medians.
    Left empty, all are shaded unless more than two overlap, which would merge into grey: then the first is.
    """

    title: str
    x: Axis
    y: Axis
    layers: Sequence[Layer]
    caption: str = ""
    wide: bool = False
    shaded: str = ""

    @property
    def series(self) -> list[Series]:
        return [layer for layer in self.layers if isinstance(layer, Series)]

    @property
    def rules(self) -> list[Rule]:
        return [layer for layer in self.layers if isinstance(layer, Rule)]

    @property
    def heat_map(self) -> HeatMap | None:
        return next((layer for layer in self.layers if isinstance(layer, HeatMap)), None)

    @cached_property
    def bars_abreast(self) -> bool:
        """Bar layers stand side by side only where they would otherwise hide one another."""
        taken = [x for layer in self.layers if isinstance(layer, Bars) for x in layer.x[~np.isnan(layer.y)]]
        return len(set(taken)) < len(taken)

    @cached_property
    def rivals(self) -> list[str]:
        """The labels of the fans of which one at a time is shaded."""
        fans = [each for each in self.layers if isinstance(each, Fan) and each.label and each.median is not None]
        labels = list(dict.fromkeys(fan.label for fan in fans))
        crowded = len(labels) > 2 and any(_overlap(*pair) for pair in combinations(fans, 2))
        return labels if len(labels) > 1 and (crowded or self.shaded in labels) else []

    @property
    def shaded_rival(self) -> str:
        return self.shaded if self.shaded in self.rivals else next(iter(self.rivals), "")

    def is_shaded(self, fan: Fan) -> bool:
        return fan.median is None or fan.label not in self.rivals or fan.label == self.shaded_rival

    @cached_property
    def drawn(self) -> "Chart":
        """With a line in place of each fan that is not shaded."""
        if not self.rivals:
            return self
        layers = [
            Line(each.label, each.x, each.median, each.colour, each.dash, tag=each.tag)
            if isinstance(each, Fan) and not self.is_shaded(each)
            else each
            for each in self.layers
        ]
        return replace(self, layers=layers, shaded=self.shaded_rival)


def _overlap(first: Fan, second: Fan) -> bool:
    _, here, there = np.intersect1d(first.x, second.x, return_indices=True)
    return bool(np.any((first.y[0, here] < second.y[-1, there]) & (second.y[0, there] < first.y[-1, here])))
