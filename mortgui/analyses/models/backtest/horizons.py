"""The paper's contracting, expanding and rolling horizons, and its density-forecast tests."""

from collections.abc import Mapping

import numpy as np

from mortgui.analyses.models.backtest.forecasts import CASES, Forecasts, Layout
from mortgui.analyses.presentation import drawing
from mortgui.analyses.presentation.tabulating import MODEL, level_columns
from mortgui.engine.arrays import Ints
from mortgui.engine.validation.forecast_scores import LEVELS, exceedances
from mortgui.report import INK, Axis, Chart, Column, Item, Layer, Line, Points, Rule, Section, Table
from mortgui.study.catalogue import MODELS

_STEPPING_OFF = Axis("Last year fitted", "0")
_EXTREME = 0.01


def horizon_sections(
    forecasts: Mapping[str, Forecasts], layout: Layout, axis: Axis, levels: list[float]
) -> list[Section]:
    def section(name: str, title: str, starts: Ints, targets: Ints, x: Axis) -> Section:
        years, charts, rows = (layout.starts[starts] if x is _STEPPING_OFF else layout.targets[targets]), [], []
        for model, each in forecasts.items():
            for row in layout.shown:
                age, outcomes = layout.ages[row], layout.outcomes[targets, row]
                certain, uncertain = bounds = each.bounds[:, starts, targets, row]
                layers: list[Layer] = [
                    drawing.comparison_band(CASES[0], years, certain.T, levels=levels),
                    drawing.band(model, years, uncertain.T, CASES[1], levels),
                    Line("Outcome", years, outcomes, INK)
                    if x is _STEPPING_OFF
                    else Points("Outcome", years, outcomes, INK),
                ]
                charts.append(Chart(f"{model}, age {age}: {title}", x, axis, layers))
                rows += [
                    [model, age, case, *exceedances(found, outcomes)] for case, found in zip(CASES, bounds, strict=True)
                ]
        return Section(f"{name.title()} horizon", [_exceedance_table(name, title, rows, levels[0]), *charts])

    every, last = np.arange(layout.starts.size), layout.starts.size - 1
    later, rolled = every[layout.start :], every[layout.horizon - 1 :]
    return [
        section(
            "contracting", f"forecasts for {layout.targets[last]}", every, np.full(every.size, last), _STEPPING_OFF
        ),
        section(
            "expanding", f"forecasts from {layout.starts[layout.start]}", 0 * later + layout.start, later, drawing.YEAR
        ),
        section(
            "rolling", f"forecasts {layout.horizon} years ahead", rolled - layout.horizon + 1, rolled, drawing.YEAR
        ),
    ]


def _exceedance_table(name: str, title: str, rows: list[list], tail: float) -> Table:
    counts = [
        Column(heading, "0") for heading in ("Below lower bound", "Below median", "Above upper bound", "Forecasts")
    ]
    many = [(n, column) for n, row in enumerate(rows) for column in (3, 5) if row[column] > max(1, 3 * tail * row[6])]
    caption = "A marked count is over three times its expected share. The forecasts overlap, so this is not a test."
    columns = [MODEL, Column("Age", "0"), Column("Case"), *counts]
    return Table(name, f"{name.title()} horizon: misses of the {title}", columns, rows, caption, many)


def density_section(forecasts: Mapping[str, Forecasts], layout: Layout, axis: Axis, levels: list[float]) -> Section:
    span = f"for {layout.targets[-1]} from {layout.starts[layout.start]}"
    items: list[Item] = [_density_table(forecasts, layout, axis, levels, span)]
    for place, row in enumerate(layout.shown):
        layers: list[Layer] = [drawing.line(m, each.quantiles[1, place], LEVELS) for m, each in forecasts.items()]
        if np.isfinite(outcome := layout.outcomes[-1, row]):
            layers.append(Rule("Outcome", "x", float(outcome), INK, "solid"))
        title = f"Age {layout.ages[row]}: forecast distribution {span}"
        items.append(Chart(title, axis, Axis("Probability", "0%", limits=(0, 1)), layers, f"{CASES[1]}."))
    n = layout.starts.size
    horizons = [h for h in (10, 15, 20, 25) if h < n - 1] or [1]
    for model, each in forecasts.items():
        for place, row in enumerate(layout.shown):
            layers = [Rule("5% and 95%", "y", 0.05), Rule("5% and 95%", "y", 0.95)]
            for h, colour in zip(horizons, drawing.shades(MODELS[model].colour, len(horizons)), strict=True):
                p = each.probability[1, :, :, place].diagonal(h - 1)
                layers.append(Line(f"{h} ahead", layout.starts[: p.size], p, colour))
            title = f"{model}, age {layout.ages[row]}: p-values by horizon"
            items.append(Chart(title, _STEPPING_OFF, Axis("p-value", "0%", limits=(0, 1)), layers))
    return Section("Density forecasts", [*items, _every_p_value(forecasts, layout)])


def _density_table(
    forecasts: Mapping[str, Forecasts], layout: Layout, axis: Axis, levels: list[float], span: str
) -> Table:
    rows: list[list] = [
        [
            *(model, layout.ages[row], case, *each.bounds[n, layout.start, -1, row]),
            *(layout.outcomes[-1, row], each.probability[n, layout.start, -1, place]),
        ]
        for model, each in forecasts.items()
        for place, row in enumerate(layout.shown)
        for n, case in enumerate(CASES)
    ]
    digits = "0.00000" if "%" in axis.format else "0.000"
    columns = [MODEL, Column("Age", "0"), Column("Case"), *level_columns(levels, digits), Column("Outcome", digits)]
    extreme = [(n, len(columns)) for n, row in enumerate(rows) if min(row[-1], 1 - row[-1]) < _EXTREME]
    caption = "The p-value is the forecast chance of an outcome this low or lower. It is marked below 1% and above 99%."
    return Table("density", f"Forecasts {span}", [*columns, Column("p-value", "0.0000")], rows, caption, extreme)


def _every_p_value(forecasts: Mapping[str, Forecasts], layout: Layout) -> Table:
    n = layout.starts.size
    rows = [
        [model, layout.ages[row], case, start, *each.probability[index, i, i:, place].tolist(), *[None] * i]
        for model, each in forecasts.items()
        for place, row in enumerate(layout.shown)
        for index, case in enumerate(CASES)
        for i, start in enumerate(layout.starts)
    ]
    columns = [MODEL, Column("Age", "0"), Column("Case"), Column("From", "0")]
    columns += [Column(f"{h} ahead", "0.0000") for h in range(1, n + 1)]
    return Table("p-values", "Backtest p-values (by stepping-off year and horizon)", columns, rows, detail=True)
