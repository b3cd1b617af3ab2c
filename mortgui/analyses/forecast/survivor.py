"""The survivor index: the share of a cohort still alive."""

from dataclasses import dataclass

import numpy as np

from mortgui.analyses.age_options import age_option, age_problems, chosen_age
from mortgui.analyses.base import Analysis
from mortgui.analyses.forecast.projected import fan_caption, layout_option
from mortgui.analyses.presentation import drawing, references
from mortgui.analyses.presentation.tabulating import MODEL, level_columns
from mortgui.engine.arrays import Floats
from mortgui.engine.summaries import quantiles
from mortgui.engine.valuation.life_table import survival
from mortgui.options import Options
from mortgui.progress import Progress
from mortgui.report import Axis, Chart, Column, Item, KeyFigure, Report, Section, Table
from mortgui.study.context import Context
from mortgui.study.projection import ProjectionOptions
from mortgui.study.standing import in_a_sentence

_ALIVE = Axis("Share alive", "0%", limits=(0, 1))


@dataclass(frozen=True)
class SurvivorOptions(Options):
    GROUP = "survivor"
    TITLE = "Survivor index"

    age: int | None = age_option("The cohort's age at the start of the first projected year.")
    layout: str = layout_option()


def compute(context: Context, options: SurvivorOptions) -> Report:
    age, settings = chosen_age(context.study, options.age), context.study.settings.of(ProjectionOptions)
    years = min(settings.horizon, settings.closure_age - age + 1)

    def project(model: str, progress: Progress) -> Floats:
        simulation = context.simulation(model, progress.part(0, 0.4))
        q = simulation.q_by_cohort(age, years, progress=progress.part(0.4, 0.8))
        context.note_cohort_closure(simulation, age, years, progress.part(0.8, 1))
        return quantiles(survival(q), drawing.FAN_LEVELS)

    indices, ages, start = context.each_model(project), age + np.arange(years + 1), context.study.years[1] + 1
    title = f"Survivors of those aged {age} at the start of {start}"
    standing = context.standing(indices)
    charts: list[Item]
    if options.layout == "overlaid":
        layers = [drawing.fan(model, ages, index) for model, index in indices.items()]
        charts = [Chart(title, drawing.AGE, _ALIVE, layers, fan_caption(), shaded=standing.leader)]
    else:
        charts = [
            Chart(f"{model}: {title.lower()}", drawing.AGE, _ALIVE, [drawing.fan(model, ages, index)])
            for model, index in indices.items()
        ]
    widths = [drawing.line(model, ages, index[-1] - index[0]) for model, index in indices.items()]
    charts.append(Chart("Width of the 90% band", drawing.AGE, Axis("95% less 5% quantile", "0%"), widths))

    step = min(25, years)
    steps = sorted({step, *range(5, years + 1, 10)})
    rows = [[model, age + n, start + n, *index[:, n]] for n in steps for model, index in indices.items()]
    columns = [MODEL, Column("Age", "0"), Column("At the start of", "0"), *level_columns(drawing.FAN_LEVELS, "0.00%")]
    medians = {model: index[2, step] for model, index in indices.items()}
    low, _, median, _, high = indices[leader := standing.leader][:, step]
    summary = (
        f"On {in_a_sentence(leader)}, {median:.1%} of those aged {age} at the start of {start} reach {age + step}, "
        f"with a 90% interval of {low:.1%} to {high:.1%}.{standing.beside(medians, '.1%')}"
    )
    figure = KeyFigure(f"Survival from {age} to {age + step}", median, "0.0%", (low, high), f"{leader}, from {start}")
    table = Table("survivor", f"Share alive of those aged {age}", columns, rows)
    return Report(summary, [Section("Survivor index", [*charts, table])], figures=[figure])


ANALYSIS = Analysis(
    title=SurvivorOptions.TITLE,
    group="Forecast",
    description="The share of a cohort that is still alive, year by year.",
    options=SurvivorOptions,
    compute=compute,
    problems=age_problems(SurvivorOptions, "age"),
    method="On each path the survivor index is the running product of 1 − q along the cohort's diagonal.",
    references=(references.DENSITY_FORECASTS,),
)
