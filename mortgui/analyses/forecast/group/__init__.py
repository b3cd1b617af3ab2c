"""A population in its group: the common trend, each member's departure, and what the group does to the forecast."""

from dataclasses import dataclass

from mortgui.analyses.base import Analysis
from mortgui.analyses.forecast.group import forecasts, members
from mortgui.analyses.presentation import references
from mortgui.engine.populations.li_lee import NAME
from mortgui.engine.populations.result import LinkedFit
from mortgui.errors import InputError
from mortgui.options import Options, Whole, option
from mortgui.report import Note, Report
from mortgui.study import related
from mortgui.study.catalogue import ModelsOptions, names_of
from mortgui.study.context import Context
from mortgui.study.model_options import LiLeeOptions, M1Options
from mortgui.study.projection import ProjectionOptions
from mortgui.study.study import Study


def _age(study: Study) -> int:
    chosen = study.settings.of(GroupOptions).age
    return min(max(65, study.ages[0]), study.ages[1]) if chosen is None else chosen


@dataclass(frozen=True)
class GroupOptions(Options):
    GROUP = "group"
    TITLE = "Group"

    age: int | None = option(
        None, Whole(0, 119, blank="65 or nearest"), "Age", "The age at which life expectancy is compared.", used=_age
    )


def compute(context: Context, options: GroupOptions) -> Report:
    try:
        related.group(context.study)
    except InputError as error:
        if context.study.selection.group is not None:
            raise
        how = Note("To open other populations beside this one, choose File > Add a folder to this study.")
        return Report(f"There is no group to show. {error}", [], [how], names=names_of([NAME]))
    # Lee-Carter on the same cells is Li-Lee without the group, whichever models are ticked.
    context = context.including(ModelsOptions(chosen=(forecasts.ALONE, NAME), min_cohort_cells=1), M1Options())
    context.note_pandemic()
    fit = context.fit(NAME, context.progress.part(0, 0.1))
    assert isinstance(fit, LinkedFit)
    summary, figures, forecast = forecasts.compared(context, fit, _age(context.study), context.progress.part(0.1, 0.7))
    trend = members.trend_section(context.simulation(NAME))
    departures = members.departure_section(context, fit, context.progress.part(0.7, 1))
    return Report(summary, [forecast, trend, departures], figures=figures, names=names_of([forecasts.ALONE, NAME]))


def _problems(study: Study) -> dict[str, str]:
    closure_age = study.settings.of(ProjectionOptions).closure_age
    if not study.ages[0] <= _age(study) < closure_age:
        return {"group.age": f"Choose an age from the youngest fitted, {study.ages[0]}, to {closure_age - 1}."}
    return {}


ANALYSIS = Analysis(
    title=GroupOptions.TITLE,
    group="Forecast",
    description="The trend that a group of populations shares, who departs from it, and the forecast with and without.",
    options=GroupOptions,
    compute=compute,
    needs="data",
    also_uses=(LiLeeOptions, ProjectionOptions),
    always_uses=("selection.group",),
    ignores=("projection.period_order", "projection.cohort_lookback"),
    problems=_problems,
    method=(
        "Li-Lee: a Poisson Lee-Carter model is fitted to the group's summed deaths and exposures, and another to the "
        "population's departure from it. The group's index is a random walk with drift and the departure an AR(1), "
        "estimated and simulated for both sexes together. The forecast without the group is Lee-Carter on the "
        "population's own data, over the same ages and years."
    ),
    references=(references.LI_LEE,),
)
