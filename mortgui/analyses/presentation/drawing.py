"""Axes and layers that look the same in every view."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.data import MortalityData
from mortgui.engine.summaries import density, quantiles
from mortgui.engine.validation.normality import normal_scores
from mortgui.report import INK, MUTED, Axis, Bars, Chart, Fan, HeatMap, Layer, Line, Points
from mortgui.study.catalogue import MODELS

AGE = Axis("Age", "0")
YEAR = Axis("Year", "0")
BIRTH_YEAR = Axis("Year of birth", "0")
RATE = Axis("Mortality rate q", "0.0%", log=True)

FAN_LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)
# A fan in the papers' style, which darkens by degrees towards its middle.
SHADING_LEVELS = (0.05, 0.15, 0.25, 0.35, 0.45, 0.5, 0.55, 0.65, 0.75, 0.85, 0.95)
BAND_LEVELS = (0.05, 0.5, 0.95)
_MOST_QQ_POINTS = 400


def fan(
    model: str, x: Any, y: Floats, label: str | None = None, levels: Sequence[float] = FAN_LEVELS, tag: str = ""
) -> Fan:
    """In the model's colour; `y` holds the quantiles at `levels`."""
    return Fan(
        model if label is None else label, x, y, tuple(levels), MODELS[model].colour, MODELS[model].dash, tag=tag
    )


def band(
    model: str, x: Any, y: Floats, label: str | None = None, levels: Sequence[float] = FAN_LEVELS, tag: str = ""
) -> Fan:
    """As `fan`, with the outer band and the median alone, which stays readable when several are overlaid."""
    outer = [0, len(levels) // 2, -1]
    return fan(model, x, y[outer], label, [levels[row] for row in outer], tag)


def comparison_band(
    label: str, x: Any, y: Floats, colour: str = MUTED, levels: Sequence[float] = FAN_LEVELS, tag: str = ""
) -> Fan:
    """The outer band and the median of the case that a model's own fan is compared with."""
    outer = [0, len(levels) // 2, -1]
    return Fan(label, x, y[outer], tuple(levels[row] for row in outer), colour, "dash", tag=tag)


def line(model: str, x: Any, y: Any, label: str | None = None) -> Line:
    return Line(model if label is None else label, x, y, MODELS[model].colour, MODELS[model].dash)


def points(model: str, x: Any, y: Any, label: str | None = None) -> Points:
    return Points(model if label is None else label, x, y, MODELS[model].colour)


def shades(colour: str, count: int) -> list[str]:
    """A colour from pale to dark, for lines that follow an order."""
    channels = np.array(list(bytes.fromhex(colour[1:])))
    tones = np.linspace(0.6, -0.4, count) if count > 1 else [0.0]
    mixed = [channels + tone * (255 - channels if tone > 0 else channels) for tone in tones]
    return ["#" + bytes(each.astype(int).tolist()).hex() for each in mixed]


def observed_q(data: MortalityData, age: int, years: tuple[int, int]) -> list[Layer]:
    """The observed rates at one age, if the data hold it. A zero has no place on a logarithmic axis."""
    if not data.ages[0] <= age <= data.ages[-1]:
        return []
    shown = (data.years >= years[0]) & (data.years <= years[1])
    q = data.q[age - data.ages[0], shown]
    return [Points("Observed", data.years[shown], np.where(q > 0, q, np.nan), INK, tag=f"Age {age}")]


def improvement_chart(title: str, years: Any, ages: Any, rates: Floats) -> Chart:
    """From rates by age and year. The scale is fixed, so that the colours of different models can be compared."""
    improvement = 1 - rates[:, 1:] / np.where(rates > 0, rates, np.nan)[:, :-1]
    surface = HeatMap("Improvement", years[1:], ages, improvement, "0%", diverging=True, limits=(-0.05, 0.05))
    return Chart(title, YEAR, AGE, [surface])


def bars_by_model(title: str, y: Axis, values: Mapping[str, float], labels: Sequence[str] | None = None) -> Chart:
    """One bar for each model, in its colour."""
    layers = [Bars("", [place], [value], MODELS[model].colour) for place, (model, value) in enumerate(values.items())]
    return Chart(title, Axis("Model", categories=tuple(labels or values)), y, layers)


def qq_chart(title: str, model: str, values: Floats) -> Chart:
    expected, observed = normal_scores(values.ravel())
    if expected.size > _MOST_QQ_POINTS:
        # Even in the normal score, which keeps every point in the tails and thins the middle.
        kept = np.unique(np.searchsorted(expected, np.linspace(expected[0], expected[-1], _MOST_QQ_POINTS)))
        expected, observed = expected[kept], observed[kept]
    ends = np.r_[expected[:1], expected[-1:]]
    layers: list[Layer] = [Line("", ends, ends, MUTED, "dash"), points(model, expected, observed, "")]
    return Chart(title, Axis("Standard normal quantile", "0.0"), Axis("Observed quantile", "0.0"), layers)


def density_chart(title: str, axis: Axis, samples: Mapping[str, Floats]) -> Chart:
    curves = {model: density(values) for model, values in samples.items()}
    peak = max(heights.max() for _, heights in curves.values())
    if peak > 0.001:
        return Chart(title, axis, Axis("Density"), [line(model, x, y) for model, (x, y) in curves.items()])
    # Per unit of money, a density is unreadably small.
    unit = 10.0 ** np.floor(-np.log10(peak))
    lines = [line(model, x, y * unit) for model, (x, y) in curves.items()]
    return Chart(title, axis, Axis(f"Density, per {unit:,.0f}"), lines)


def distribution_charts(axis: Axis, samples: Mapping[str, Floats]) -> list[Chart]:
    """The density and the distribution function of each model's simulated values."""
    levels = np.r_[0.001, np.linspace(0.005, 0.995, 100), 0.999]
    functions = [line(model, quantiles(values, levels), levels) for model, values in samples.items()]
    return [
        density_chart("Density", axis, samples),
        Chart("Distribution function", axis, Axis("Probability", "0%", limits=(0, 1)), functions),
    ]
