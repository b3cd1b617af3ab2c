"""Period and cohort life expectancy."""

from dataclasses import dataclass

import numpy as np

from mortgui.analyses.age_options import age_option, age_problems, chosen_age
from mortgui.analyses.base import Analysis
from mortgui.analyses.forecast.projected import fan_caption, layout_option
from mortgui.analyses.presentation import drawing
from mortgui.analyses.presentation.tabulating import MODEL, level_columns, milestones
from mortgui.engine.arrays import Floats
from mortgui.engine.projection.observed import observed_rates
from mortgui.engine.summaries import quantiles
from mortgui.engine.valuation.expectancy_paths import life_expectancies
from mortgui.options import Options, Whole, option
from mortgui.progress import Progress
from mortgui.report import INK, Axis, Chart, Column, Item, KeyFigure, Layer, Points, Report, Section, Table
from mortgui.study.context import Context
from mortgui.study.projection import ProjectionOptions
from mortgui.study.standing import in_a_sentence

_KINDS = ("period", "cohort")
_MEDIAN = 3  # the row of the median, after the central projection's


@dataclass(frozen=True)
class LifeExpectancyOptions(Options):
    GROUP = "life-expectancy"
    TITLE = "Life expectancy"

    age: int | None = age_option("The age at the start of each year shown.")
    years_ahead: int = option(25, Whole(1, 60), "Years ahead", "How many future years to show.", unit="years")
    layout: str = layout_option()


def compute(context: Context, options: LifeExpectancyOptions) -> Report:
    age, count = chosen_age(context.study, options.age), options.years_ahead
    years = context.study.years[1] + 1 + np.arange(count)

    def project(model: str, progress: Progress) -> list[Floats]:
        simulation = context.simulation(model, progress.part(0, 0.2))
        central = life_expectancies(simulation.central, age, count, progress.part(0.2, 0.2))
        paths = life_expectancies(simulation, age, count, progress.part(0.2, 1))
        context.note_closure(simulation, simulation.closure_age, count + simulation.closure_age - age - 1)
        return [
            np.vstack([one.T, quantiles(many, drawing.FAN_LEVELS)]) for one, many in zip(central, paths, strict=True)
        ]

    projected, sections = context.each_model(project), []
    standing = context.standing(projected)
    axis = Axis(f"Years still to live at {age}", "0")
    for index, kind in enumerate(_KINDS):
        found = {model: both[index] for model, both in projected.items()}
        past = [_observed(context, age)] if kind == "period" else []
        title = f"{kind} life expectancy at {age}"
        items: list[Item]
        if options.layout == "overlaid" and len(found) > 1:
            layers = [*(drawing.fan(model, years, values[1:]) for model, values in found.items()), *past]
            items = [Chart(title.capitalize(), drawing.YEAR, axis, layers, fan_caption(), True, standing.leader)]
        else:
            items = [
                Chart(f"{model}: {title}", drawing.YEAR, axis, [drawing.fan(model, years, values[1:]), *past])
                for model, values in found.items()
            ]
        columns = [MODEL, Column("Year", "0"), Column("Central", "0.00"), *level_columns(drawing.FAN_LEVELS, "0.00")]
        rows = [[model, years[n], *values[:, n]] for n in milestones(count) for model, values in found.items()]
        caption = {
            "period": "On that year's rates at every age.",
            "cohort": "On the rates that those of this age at the start of the year go on to meet.",
        }[kind] + " The median is the best estimate, and Central is the path without shocks."
        sections.append(Section(kind.title(), [*items, Table(kind, title.capitalize(), columns, rows, caption)]))

    leader = standing.leader
    period, cohort = (
        KeyFigure(
            f"{kind.title()} life expectancy at {age}", values[_MEDIAN, 0], "0.0", (values[1, 0], values[-1, 0]),
            f"{leader}, {years[0]}",
        )
        for kind, values in zip(_KINDS, projected[leader], strict=True)
    )  # fmt: skip
    summary = (
        f"On {in_a_sentence(leader)}, life expectancy at {age} in {years[0]} is {period.shown} years on that year's "
        f"rates (period), and {cohort.shown} allowing for future change (cohort; 90% interval {cohort.shown_interval})."
    )
    others = standing.beside({model: both[1][_MEDIAN, 0] for model, both in projected.items()}, ".1f")
    return Report(summary + others, sections[::-1], figures=[cohort, period])


def _observed(context: Context, age: int) -> Layer:
    study = context.study
    first, last = study.years
    rates = observed_rates(study.data, study.ages, study.years, study.settings.of(ProjectionOptions).closure_age)
    return Points("Observed", np.arange(first, last + 1), rates.life_expectancy(age, cohort=False), INK)


ANALYSIS = Analysis(
    title=LifeExpectancyOptions.TITLE,
    group="Forecast",
    description="Period and cohort life expectancy, as fans and tables.",
    options=LifeExpectancyOptions,
    compute=compute,
    problems=age_problems(LifeExpectancyOptions, "age"),
    ignores=("projection.horizon",),
    slow=True,
    method=(
        "Complete expectations, with deaths uniform within each year of age. Above the fitted ages the rates, "
        "observed ones too, follow a smooth curve (Kannisto's) through the deaths at those ages."
    ),
)
