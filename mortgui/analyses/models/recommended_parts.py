"""What the recommended forecast has made of the past: trend, cohort effect and passing shocks."""

import numpy as np

from mortgui.analyses.forecast.processes import recommended_table
from mortgui.analyses.presentation import drawing
from mortgui.engine.arrays import Floats
from mortgui.engine.recommended.fitting import RecommendedFit
from mortgui.report import Axis, Chart, Column, Item, Layer, Rule, Table


def recommended_items(fit: RecommendedFit) -> list[Item]:
    system, model = fit.system, fit.name
    level, passing = fit.states[system.level], system.passing_shapes @ fit.states[system.passing]
    cohort = system.design[:, system.cohort] @ fit.states[system.cohort]
    underlying = np.exp(level + cohort)
    improvement = (1 - underlying[:, 1:] / underlying[:, :-1]).mean(axis=0)
    long_run = -np.expm1(fit.states[system.long_run, -1] * system.shapes[:, 0].mean())
    trend: list[Layer] = [drawing.line(model, fit.years[1:], improvement, ""), Rule("Long run", "y", long_run)]
    shocks = np.where(fit.cells.years_used, np.expm1(passing.mean(axis=0)), np.nan)

    def surface(key: str, title: str, values: Floats) -> Table:
        columns = [Column("Age", "0"), *(Column(str(year), "General") for year in fit.years)]
        rows = [[age, *row] for age, row in zip(fit.ages, values, strict=True)]
        caption = "The level, the cohort effect and the passing shock add up to the fitted log m."
        return Table(f"{model}-{key}", f"{model}: {title}", columns, rows, caption, detail=True)

    return [
        Chart(
            f"{model}: underlying improvement, averaged over ages", drawing.YEAR, Axis("Improvement", "0.0%"), trend,
            "Without passing shocks. The forecast starts from the latest rate, and tends to the long-run one.",
        ),
        drawing.improvement_chart(f"{model}: underlying improvement", fit.years, fit.ages, underlying),
        Chart(
            f"{model}: passing shocks, averaged over ages", drawing.YEAR, Axis("Against the trend", "0%"),
            [Rule("", "y", 0), drawing.points(model, fit.years, shocks, "")],
            "Hard winters, heat waves and pandemics. They are not carried into the trend.",
        ),
        Chart(
            f"{model}: cohort effect", drawing.BIRTH_YEAR, Axis("Against other cohorts", "0%"),
            [drawing.line(model, fit.cells.cohorts, np.expm1(fit.gamma), "")],
            "At age 60; it fades after that. The data fix its bends, but hardly tell its slope from the trend.",
        ),
        recommended_table(fit),
        surface("level", "level", level),
        surface("cohort", "cohort effect", cohort),
        surface("passing", "passing shock", passing),
    ]  # fmt: skip
