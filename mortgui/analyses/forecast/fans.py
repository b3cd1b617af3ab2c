"""Fan charts of projected mortality, and of the effects that drive it."""

from collections.abc import Sequence
from dataclasses import dataclass

from mortgui.analyses.age_options import age_problems, ages_option, chosen_ages
from mortgui.analyses.base import Analysis
from mortgui.analyses.forecast.processes import index_charts, process_table
from mortgui.analyses.forecast.projected import Fans, fan_caption, fans_of, layout_option
from mortgui.analyses.presentation import drawing, references
from mortgui.analyses.presentation.tabulating import MODEL, level_columns, percent
from mortgui.engine.models.result import FactorFit
from mortgui.engine.populations.source import LinkedSource
from mortgui.engine.projection.sources import FactorSource, Source
from mortgui.options import Number, Options, option
from mortgui.progress import Progress
from mortgui.report import INK, Axis, Chart, Column, Item, KeyFigure, Layer, Line, Report, Section, Table
from mortgui.study.catalogue import RECOMMENDED
from mortgui.study.context import Context
from mortgui.study.projection import ProjectionOptions
from mortgui.study.standing import Standing, in_a_sentence
from mortgui.wording import listed


@dataclass(frozen=True)
class FansOptions(Options):
    GROUP = "fans"
    TITLE = "Fan charts"

    at_ages: tuple[int, ...] | None = ages_option("65, 75, 85", "The ages whose mortality rates are drawn.")
    layout: str = layout_option()
    coverage: float = option(
        0.9, Number(0.6, 0.999, percent=True), "Outer band", "The share of the paths inside the outer band."
    )


@dataclass(frozen=True, eq=False)
class _Projected:
    fans: Fans
    certain: Fans | None  # without parameter uncertainty and the bootstrap, if either is on
    indices: list[Chart]
    source: Source


def compute(context: Context, options: FansOptions) -> Report:
    ages, tail = chosen_ages(context.study, options.at_ages), round((1 - options.coverage) / 2, 12)
    levels = (tail, 0.25, 0.5, 0.75, 1 - tail)
    settings = context.study.settings.of(ProjectionOptions)

    def project(model: str, progress: Progress) -> _Projected:
        simulation = context.simulation(model, progress.part(0, 0.5))
        fans, certain = fans_of(context, simulation, ages, progress.part(0.5, 0.8), levels), None
        indices, source = index_charts(model, simulation, levels), simulation.source
        del simulation  # or two would be held at once
        if (settings.parameter_uncertainty or settings.bootstrap) and model != RECOMMENDED:
            plain = context.projecting(parameter_uncertainty=False, bootstrap=0).quietly()
            certain = fans_of(
                plain, plain.simulation(model, progress.part(0.8, 0.9)), ages, progress.part(0.9, 1), levels
            )
        return _Projected(fans, certain, indices, source)

    projected = context.each_model(project)
    observed = {age: drawing.observed_q(context.study.data, age, context.study.years) for age in ages}
    standing = context.standing(projected)
    if options.layout == "overlaid":
        charts = _overlaid(projected, observed, levels, standing.leader)
    else:
        charts = _apart(projected, observed, levels)
    sections = [Section("Mortality rates", [*charts, _table(projected, ages, levels)])]
    if compared := _uncertainty_charts(projected, observed, levels):
        sections.append(Section("With and without parameter uncertainty", compared))
    sources = {
        model: each.source for model, each in projected.items() if isinstance(each.source, FactorSource | LinkedSource)
    }
    if sources:
        effects: list[Item] = []
        for family in dict.fromkeys(source.fit.name for source in sources.values()):
            variants = {model: projected[model] for model, source in sources.items() if source.fit.name == family}
            effects += [*list(variants.values())[-1].indices, *_cohort_chart(variants, levels)]
        sections.append(Section("Period and cohort effects", [process_table(sources), *effects]))
    summary, figure = _headline(projected, standing, ages[len(ages) // 2], options.coverage)
    return Report(summary, sections, figures=[figure])


def _headline(projected: dict[str, _Projected], standing: Standing, age: int, coverage: float) -> tuple[str, KeyFigure]:
    years, leader = projected[standing.leader].fans.years, standing.leader
    step = min(24, years.size - 1)
    at = {model: each.fans.q[age][:, step] for model, each in projected.items()}
    low, _, median, _, high = at[leader]
    summary = (
        f"On {in_a_sentence(leader)}, the chance of dying within the year at age {age} is {median:.2%} in "
        f"{years[step]}, with a {percent(coverage)} interval of {low:.2%} to {high:.2%}."
    )
    interval = (low, high) if coverage == 0.9 else None
    figure = KeyFigure(f"Mortality rate q at {age}", median, "0.00%", interval, f"{leader}, {years[step]}")
    return summary + standing.beside({model: each[2] for model, each in at.items()}, ".2%"), figure


def _overlaid(
    projected: dict[str, _Projected], observed: dict[int, list[Layer]], levels: Sequence[float], leader: str
) -> list[Item]:
    """The headline's age comes first, and large."""
    charts: list[Item] = []
    main = list(observed)[len(observed) // 2]
    for age in dict.fromkeys([main, *observed]):
        fans = [
            drawing.fan(model, each.fans.years, each.fans.q[age], levels=levels) for model, each in projected.items()
        ]
        title, layers = f"Mortality rate at age {age}", [*fans, *observed[age]]
        charts.append(Chart(title, drawing.YEAR, drawing.RATE, layers, fan_caption(levels), age == main, leader))
    return charts


def _apart(projected: dict[str, _Projected], observed: dict[int, list[Layer]], levels: Sequence[float]) -> list[Item]:
    caption = fan_caption(levels)
    dots = [layer for each in observed.values() for layer in each]
    charts: list[Item] = []
    for model, each in projected.items():
        fans = [drawing.fan(model, each.fans.years, q, None, levels, f"Age {age}") for age, q in each.fans.q.items()]
        title = f"{model}: mortality at age {listed(observed)}"
        charts.append(Chart(title, drawing.YEAR, drawing.RATE, [*fans, *dots], caption))
    return charts


def _uncertainty_charts(
    projected: dict[str, _Projected], observed: dict[int, list[Layer]], levels: Sequence[float]
) -> list[Item]:
    charts: list[Item] = []
    for model, each in projected.items():
        if each.certain is not None:
            layers: list[Layer] = []
            for age, dots in observed.items():
                years, tag = each.fans.years, f"Age {age}"
                layers.append(
                    drawing.comparison_band("Parameters certain", years, each.certain.q[age], levels=levels, tag=tag)
                )
                layers += [drawing.band(model, years, each.fans.q[age], "Parameters uncertain", levels, tag), *dots]
            charts.append(Chart(f"{model}: mortality at age {listed(observed)}", drawing.YEAR, drawing.RATE, layers))
    return charts


def _cohort_chart(variants: dict[str, _Projected], levels: Sequence[float]) -> list[Chart]:
    """The variants of one model share their fitted effect, and their fans are overlaid."""
    fit = next(iter(variants.values())).fans.fit
    draw = drawing.band if len(variants) > 1 else drawing.fan
    layers: list[Layer] = [
        draw(model, each.fans.cohorts, each.fans.gamma, levels=levels)
        for model, each in variants.items()
        if each.fans.gamma is not None
    ]
    if not (layers and isinstance(fit, FactorFit)):
        return []
    layers.append(Line("Fitted", fit.cells.cohorts, fit.parameters.gamma, INK))
    return [Chart(f"{fit.name}: cohort effect γ", drawing.BIRTH_YEAR, Axis("γ"), layers)]


def _table(projected: dict[str, _Projected], ages: Sequence[int], levels: Sequence[float]) -> Table:
    rows = [
        [model, age, each.fans.years[step], *each.fans.q[age][:, step]]
        for model, each in projected.items()
        for age in ages
        for step in sorted({min(ahead, each.fans.years.size) - 1 for ahead in (10, 25, each.fans.years.size)})
    ]
    columns = [MODEL, Column("Age", "0"), Column("Year", "0"), *level_columns(levels, "0.00000")]
    return Table("fans", "Quantiles of the mortality rate q", columns, rows, detail=len(rows) > 60)


ANALYSIS = Analysis(
    title=FansOptions.TITLE,
    group="Forecast",
    description="Projected mortality rates over the observed ones, and the period and cohort effects behind them.",
    options=FansOptions,
    compute=compute,
    problems=age_problems(FansOptions, "at_ages"),
    method=(
        "In the papers' models, the period indices follow a multivariate random walk with drift unless an ARIMA "
        "order is chosen, and the cohort effect an independent ARIMA process. The recommended forecast, which is not "
        "from the papers, has a trend that drifts about a long-run rate. The fans are quantiles of the underlying "
        "rate across the simulated paths; they leave out the sampling noise of the deaths in any one year."
    ),
    references=(references.DENSITY_FORECASTS, references.BACKTESTING),
)
