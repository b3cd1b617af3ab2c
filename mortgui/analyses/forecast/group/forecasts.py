"""The forecast with the group and without it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mortgui.analyses.forecast.projected import fans_of
from mortgui.analyses.presentation import drawing
from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.populations.li_lee import NAME
from mortgui.engine.populations.result import LinkedFit
from mortgui.engine.projection.observed import observed_rates
from mortgui.engine.projection.simulation import Simulation
from mortgui.engine.summaries import quantiles
from mortgui.progress import Progress
from mortgui.report import INK, Axis, Chart, Column, Item, KeyFigure, Layer, Points, Section, Table
from mortgui.study.context import Context

ALONE = "M1"
_LABELS = {NAME: "With the group", ALONE: "Without the group"}
_SEXES = {"male": "Males", "female": "Females", "total": "Both sexes"}
_IMPROVEMENT_YEARS = 20


class _Outcome(NamedTuple):
    best: float  # the median cohort life expectancy in the first projected year
    central: float
    interval: tuple[float, float]
    period: Floats  # the best estimate in each projected year
    improvement: float


def compared(context: Context, fit: LinkedFit, age: int, progress: Progress) -> tuple[str, list[KeyFigure], Section]:
    context = context.projecting(period_order=None)
    study, own = context.study, context.study.data.series
    cases = {own: context}
    if fit.partner is not None:
        other = "male" if own == "female" else "female"
        cases[other] = context.selecting(series=other, ages=study.ages, years=study.years).quietly()
    outcomes: dict[tuple[str, str], _Outcome] = {}
    fans: list[Layer] = []
    for (series, model), share in progress.over([(series, model) for series in cases for model in _LABELS]):
        simulation = cases[series].simulation(model, share.part(0, 0.5))
        outcomes[series, model] = _outcome(simulation, age, share.part(0.5, 0.8))
        if series == own:
            context.note_closure(simulation, simulation.closure_age, simulation.closure_age - age)
            q = fans_of(context, simulation, [age], share.part(0.8, 1)).q[age]
            fans.append(drawing.band(model, simulation.years, q, _LABELS[model]))
    for series, case in list(cases.items())[1:]:
        # The years are shared, so a remedy for the other sex applies here too.
        new = (note for note in case.notes if note.level != "info" and note not in context.notes)
        context.notes += [replace(note.prefixed(_SEXES[series]), remedy=note.remedy) for note in new]
        lead = outcomes["female", NAME].period - outcomes["male", NAME].period
        if lead[0] > 0 > lead.min():
            year = simulation.years[(lead < 0).argmax()]
            context.note([f"With the group, males outlive females at {age} from {year}. That is hard to believe."])
    years = simulation.years
    fans += drawing.observed_q(study.data, age, study.years)
    items: list[Item] = [
        _table(outcomes, fit.whose, age, int(years[0]), int(years[-1])),
        Chart(
            f"Mortality rate at age {age}", drawing.YEAR, drawing.RATE, fans, "Medians, and bands of 90% of the paths."
        ),
        *_expectancy_charts(cases, outcomes, age, years, simulation.closure_age),
    ]
    together, alone = outcomes[own, NAME], outcomes[own, ALONE]
    gap = together.best - alone.best
    against = f"{abs(gap):.2f} {'more' if gap > 0 else 'less'} than" if abs(gap) >= 0.005 else "the same as"
    flagged = context.standing(_LABELS).flagged
    caveat = "".join(f" The forecast {_LABELS[model].lower()} is flagged as unreliable." for model in flagged)
    summary = (
        f"With its group, the best estimate of cohort life expectancy at {age} in {years[0]} is {together.best:.2f} "
        f"years: {against} on this population's own trend.{caveat}"
    )
    figures = [
        KeyFigure(_LABELS[model], each.best, "0.00", each.interval, f"Cohort life expectancy at {age} in {years[0]}")
        for model, each in ((NAME, together), (ALONE, alone))
    ]
    figures.append(KeyFigure("Effect of the group", gap, "0.00", detail="Years of life expectancy"))
    return summary, figures, Section("With and without the group", items)


def _outcome(simulation: Simulation, age: int, progress: Progress) -> _Outcome:
    central, top = simulation.central, simulation.top_age
    low, median, high = map(float, quantiles(simulation.life_expectancy(age), [0.05, 0.5, 0.95]))
    period = [central.life_expectancy(age, False, step)[0] for step, _ in progress.over(range(simulation.horizon))]
    first, later = (central.m_by_age(step, min(age, top), top) for step in (0, _IMPROVEMENT_YEARS))
    improvement = -np.expm1(np.log(later / first).mean() / _IMPROVEMENT_YEARS)
    return _Outcome(median, central.life_expectancy(age)[0], (low, high), np.array(period), improvement)


def _table(outcomes: dict[tuple[str, str], _Outcome], whose: str, age: int, first: int, last: int) -> Table:
    columns = [
        Column("Series"),
        Column("Forecast"),
        Column("Cohort expectancy", "0.00", f"At {age} in {first}, the median of the paths"),
        Column("5%", "0.00"),
        Column("95%", "0.00"),
        Column("Central", "0.00", "The same on the central projection, which has no shocks"),
        Column("Period expectancy", "0.00", f"Central, at {age} in {first}"),
        Column("Period expectancy at the horizon", "0.00", f"In {last}"),
        Column(
            "Improvement", "0.00%", f"Yearly over the next {_IMPROVEMENT_YEARS} years, at the fitted ages from {age}"
        ),
    ]
    rows = [
        [
            _SEXES.get(series, "Not stated"),
            _LABELS[model],
            each.best,
            *each.interval,
            each.central,
            *each.period[[0, -1]],
            each.improvement,
        ]
        for (series, model), each in outcomes.items()
    ]
    caption = (
        f"With the group is Li-Lee; without it is Lee-Carter on the same ages and years. The group is {whose}; "
        "it is chosen in the Data panel."
    )
    return Table("group", f"Life expectancy at {age}, with and without the group", columns, rows, caption)


def _expectancy_charts(
    cases: dict[str, Context], outcomes: dict[tuple[str, str], _Outcome], age: int, years: Ints, closure_age: int
) -> list[Chart]:
    own = next(iter(cases))
    study = cases[own].study
    past = np.arange(study.years[0], study.years[1] + 1)
    observed = {
        series: observed_rates(case.study.data, study.ages, study.years, closure_age).life_expectancy(age, cohort=False)
        for series, case in cases.items()
    }

    def chart(title: str, seen: Floats, projected: Mapping[str, Floats], caption: str) -> Chart:
        lines: list[Layer] = [drawing.line(model, years, each, _LABELS[model]) for model, each in projected.items()]
        return Chart(title, drawing.YEAR, Axis("Years", "0.0"), [*lines, Points("Observed", past, seen, INK)], caption)

    periods = {model: outcomes[own, model].period for model in _LABELS}
    charts = [chart(f"Period life expectancy at {age}", observed[own], periods, "Central projections.")]
    if len(cases) > 1:
        gaps = {model: outcomes["female", model].period - outcomes["male", model].period for model in _LABELS}
        title = f"Females' lead in period life expectancy at {age}"
        charts.append(
            chart(title, observed["female"] - observed["male"], gaps, "Each sex follows its own group's trend.")
        )
    return charts
