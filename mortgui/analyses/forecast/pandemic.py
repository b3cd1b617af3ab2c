"""What each treatment of the pandemic years does to the annuity and to life expectancy."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mortgui.analyses.base import Analysis
from mortgui.analyses.forecast.projected import Fans, fans_of
from mortgui.analyses.presentation import drawing
from mortgui.analyses.presentation.tabulating import MODEL
from mortgui.analyses.valuation.annuity_terms import (
    SECOND_LIFE,
    AnnuityOptions,
    annuity_of,
    annuity_problems,
    at_the_date,
    described,
    present_values,
)
from mortgui.engine.summaries import quantiles
from mortgui.options import Options
from mortgui.progress import Progress
from mortgui.report import INK, MUTED, Chart, Column, Item, Layer, Report, Section, Table
from mortgui.study.catalogue import MODELS, RECOMMENDED
from mortgui.study.context import Context
from mortgui.study.projection import ProjectionOptions
from mortgui.study.selection import PANDEMIC_CHOICES
from mortgui.study.standing import in_a_sentence


@dataclass(frozen=True)
class PandemicOptions(Options):
    GROUP = "pandemic"
    TITLE = "Pandemic years"


class _Outcome(NamedTuple):
    fans: Fans
    mean: float
    spread: float
    tail: float
    period: float
    cohort: float


def compute(context: Context, options: PandemicOptions) -> Report:
    study, annuity = context.study, annuity_of(context.study)
    first, last = study.selection.pandemic_years
    if not study.years[0] < first <= study.years[1]:
        return Report(f"The fitted years do not include the start of the pandemic, {first}: nothing to compare.", [])

    shortened = context.including(study.settings.of(ProjectionOptions).for_a_lifetime())

    def compare(model: str, progress: Progress) -> dict[str, _Outcome]:
        outcomes = {}
        context.selecting(pandemic="exclude").standing([model], progress.paused())  # its flag comes before the cases'
        for treatment, share in progress.over(list(PANDEMIC_CHOICES)):
            treated = shortened.selecting(pandemic=treatment).quietly()
            simulation = treated.simulation(model, share.part(0, 0.3))
            values = present_values(treated, simulation, annuity, share.part(0.3, 0.5))
            fans = fans_of(treated, simulation, [annuity.age], share.part(0.5, 0.7))
            lives = [float(np.median(simulation.life_expectancy(annuity.age, cohort))) for cohort in (False, True)]
            treated.note_closure(simulation, simulation.closure_age, simulation.closure_age - annuity.age)
            context.note_side_case(PANDEMIC_CHOICES[treatment], treated.notes)
            context.note(simulation.notes, "info")
            outcomes[treatment] = _Outcome(
                fans, values.mean(), values.std(ddof=1), quantiles(values, [0.995])[0], *lives
            )
            del simulation  # or two would be held at once
        return outcomes

    compared = context.each_model(compare)
    context.note_cohort_rule()
    if RECOMMENDED in compared:
        context.note(["The recommended forecast sets a pandemic apart even when its years are kept."], "info")
    rows = [
        [model, PANDEMIC_CHOICES[name], each.mean, each.mean / outcomes["keep"].mean - 1, *each[2:]]
        for model, outcomes in compared.items()
        for name, each in outcomes.items()
    ]
    columns = [
        MODEL,
        Column("Treatment"),
        Column("Annuity mean", "0.000"),
        Column("Against keeping", "0.00%"),
        Column("S.d.", "0.000"),
        Column("99.5%", "0.000"),
        Column("Period expectancy", "0.00"),
        Column("Cohort expectancy", "0.00"),
    ]
    caption = (
        f"The {described(annuity)}, and median life expectancy at that age in {study.years[1] + 1}. Excluding drops "
        f"{first}-{last}; the excess since {first} fades with a half-life of {study.selection.half_life:g} years."
    )
    items: list[Item] = [Table("pandemic", "Treatments of the pandemic years", columns, rows, caption)]
    items += [_chart(context, model, outcomes, annuity.age) for model, outcomes in compared.items()]
    standing = context.selecting(pandemic="exclude").standing(compared)
    excluding, fading = (
        {model: each[name].mean / each["keep"].mean - 1 for model, each in compared.items()}
        for name in ("exclude", "decay")
    )
    summary = (
        f"{at_the_date(study)}, on {in_a_sentence(leader := standing.leader)}, the annuity's mean value moves by "
        f"{fading[leader]:+z.1%} if the pandemic's excess fades, and by {excluding[leader]:+z.1%} if its years are "
        "excluded rather than kept."
    )
    return Report(summary + standing.beside(excluding, "+z.1%"), [Section("Comparison", items)])


def _chart(context: Context, model: str, outcomes: dict[str, _Outcome], age: int) -> Chart:
    colours = {"keep": MUTED, "exclude": MODELS[model].colour, "decay": INK}
    layers: list[Layer] = [
        drawing.comparison_band(PANDEMIC_CHOICES[name], each.fans.years[:25], each.fans.q[age][:, :25], colours[name])
        for name, each in outcomes.items()
    ]
    first, last = context.study.years
    layers += drawing.observed_q(context.study.data, age, (max(first, last - 19), last))
    return Chart(f"{model}: mortality at age {age}", drawing.YEAR, drawing.RATE, layers)


ANALYSIS = Analysis(
    title=PandemicOptions.TITLE,
    group="Forecast",
    description="Keeping, excluding or fading the pandemic years, compared on the annuity and on life expectancy.",
    options=PandemicOptions,
    compute=compute,
    problems=annuity_problems,
    also_uses=(AnnuityOptions,),
    ignores=("annuity.weights", "selection.pandemic", *SECOND_LIFE),
    always_uses=("selection.pandemic_years", "selection.half_life"),
    slow=True,
    method=(
        "Excluded years leave both the fit and the time series, and the random walk steps across them. With a "
        "fading excess, the model is fitted to the years before the pandemic; the last year's excess over its "
        "trend is smoothed across ages, and halves in each half-life."
    ),
)
