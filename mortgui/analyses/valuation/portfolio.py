"""The liability of a book of annuities."""

from dataclasses import dataclass

import numpy as np

from mortgui.analyses.base import Analysis
from mortgui.analyses.presentation import drawing
from mortgui.analyses.presentation.tabulating import MODEL, distribution_cells, distribution_columns
from mortgui.analyses.valuation.annuity_terms import AnnuityOptions, annuity_of, note_curve
from mortgui.engine.arrays import Floats
from mortgui.engine.data import UNSPECIFIED
from mortgui.engine.members import members_at
from mortgui.engine.projection.simulation import Simulation
from mortgui.engine.projection.sources import FactorSource
from mortgui.engine.projection.states import Streams
from mortgui.engine.summaries import quantiles
from mortgui.engine.valuation.cash_flows import Book
from mortgui.engine.valuation.lifetimes import SIMULATED_LIVES
from mortgui.engine.valuation.lives import Lives
from mortgui.engine.valuation.mortality import Projected
from mortgui.engine.valuation.portfolio import value_portfolio
from mortgui.options import Imported, Options, Records, option
from mortgui.progress import Progress
from mortgui.report import Axis, Chart, Column, Item, Layer, Report, Section, Table
from mortgui.study.context import Context
from mortgui.study.projection import ProjectionOptions
from mortgui.study.study import Study
from mortgui.wording import counted, listed, runs, spanned

_SEXES = {0.0: "male", 1.0: "female"}
_LEVELS = (0.005, 0.5, 0.95, 0.995)  # few, because sums of money are wide
_RISKS = ("Trend only", "With lifetimes")


@dataclass(frozen=True)
class PortfolioOptions(Options):
    GROUP = "portfolio"
    TITLE = "Portfolio"

    lives: Records | None = option(
        None, Imported("portfolio", blank="an illustration"), "Annuitants",
        "A row for each life or model point: age, sex, yearly amount, and optionally deferment, escalation and count.",
    )  # fmt: skip


def compute(context: Context, options: PortfolioOptions) -> Report:
    study = context.study
    lives, terms, series = _lives(study), annuity_of(study), _series_by_sex(study)
    if options.lives is None:
        context.note(["No annuitants have been imported, so this values an invented scheme, as an illustration."])
    else:
        context.note_records(options.lives)
    if borrowed := [f"{_SEXES[sex]}s" for sex, name in series.items() if name != _SEXES[sex]]:
        context.note([f"The data are not by sex, so {listed(borrowed)} are valued on the rates of {study.data.label}."])
    years = study.settings.of(ProjectionOptions).closure_age - int(lives.age.min()) + 1
    note_curve(context, terms, years)
    correlations: dict[str, float] = {}

    def value(model: str, progress: Progress) -> tuple[list[Floats], list[Floats]]:
        simulations = _simulations(context, model, list(dict.fromkeys(series.values())), years, progress.part(0, 0.3))
        leader, *others = simulations.values()
        if (
            others
            and isinstance(first := leader.source, FactorSource)
            and isinstance(second := others[0].source, FactorSource)
        ):
            correlations[model] = second.link_to(first)[0, 0]
        rng = Streams.of(leader.fit, leader.projection.seed)("lifetimes")
        rates = [Projected(simulations.get(series.get(sex, ""), leader), 0) for sex in _SEXES]
        book = Book(lives, leader.closure_age)
        found = value_portfolio(book, rates, 0, terms.terms, rng, leader.paths, terms.mortality, progress.part(0.3, 1))
        flows = [quantiles(each, drawing.FAN_LEVELS) for each in (found.cash_flows, found.cash_flows_with_lifetimes)]
        return [found.value, found.value_with_lifetimes], flows

    valued = context.each_model(value)
    if correlations:
        links = listed(f"{value:.2f} ({model})" for model, value in correlations.items())
        context.note(
            [f"The sexes' period indices move together as in the past; the first correlate at {links}."], "info"
        )
    money = "#,##0" if lives.count @ lives.amount >= 1000 else "#,##0.000"
    rows = [
        [model, risk, *distribution_cells(values, _LEVELS)]
        for model, (both, _) in valued.items()
        for risk, values in zip(_RISKS, both, strict=True)
    ]
    caption = "Trend only is an infinitely large book. With lifetimes adds the individual risk of who dies when."
    table = Table(
        "liability", "Present value", [MODEL, Column("Risk"), *distribution_columns(money, _LEVELS)], rows, caption
    )
    charts = [
        drawing.density_chart(risk, Axis("Liability", money), {model: both[n] for model, (both, _) in valued.items()})
        for n, risk in enumerate(_RISKS)
    ]
    calendar = study.years[1] + 1 + np.arange(years)
    flows = [_cash_flow_chart(model, calendar, fans[0], fans[1], money) for model, (_, fans) in valued.items()]
    worth = spanned((both[0].mean() for both, _ in valued.values()), ",.0f" if money == "#,##0" else ",.3f")
    summary = f"The liability for {counted(round(lives.count.sum()), 'life', 'lives')} is {worth} on average."
    sections = [
        Section("Liability", [table, *charts]),
        Section("Cash flows", flows),
        Section("The lives", [_census(lives, money)]),
    ]
    return Report(summary, sections, subject=study.subject(study.data.population))


def _simulations(
    context: Context, model: str, series: list[str], years: int, progress: Progress
) -> dict[str, Simulation]:
    simulations: dict[str, Simulation] = {}
    for name, share in progress.over(series):
        own = context.selecting(series=name, ages=context.study.ages, years=context.study.years).quietly()
        simulation = own.simulation(model, share.part(0, 0.3))
        if simulations:
            simulation = simulation.moving_with(simulations[series[0]], share.part(0.3, 0.6))
            if not isinstance(simulation.source, FactorSource):
                context.note([f"{model} has no period indices, so its sexes are independent and its risk understated."])
            elif simulation.projection.innovations != "normal":
                context.note([f"The {name}s' shocks take their heavy tails largely from the {series[0]}s'."], "info")
        own.note_closure(simulation, simulation.closure_age, years - 1, share.part(0.6, 1))
        for note in own.notes:
            context.note(
                [f"{name.title()}s: {note.text}" if simulations and note not in context.notes else note.text],
                note.level,
            )
        simulations[name] = simulation
    return simulations


def _cash_flow_chart(model: str, years: np.ndarray, without: Floats, with_lifetimes: Floats, money: str) -> Item:
    layers: list[Layer] = [
        drawing.comparison_band(_RISKS[1], years, with_lifetimes),
        drawing.fan(model, years, without, _RISKS[0]),
    ]
    return Chart(f"{model}: payments in each year", drawing.YEAR, Axis("Paid in the year", money), layers)


def _census(lives: Lives, money: str) -> Table:
    rows = []
    for sex, name in _SEXES.items():
        if (counts := lives.count * (lives.table == sex)).any():
            ages = lives.age[counts > 0]
            rows.append(
                [
                    name.title(),
                    counts.sum(),
                    counts @ lives.amount,
                    ages.min(),
                    counts @ lives.age / counts.sum(),
                    ages.max(),
                ]
            )
    columns = [
        Column("Sex"),
        Column("Lives", "#,##0"),
        Column("Yearly amount", money),
        Column("Youngest", "0"),
        Column("Mean age", "0.0"),
        Column("Oldest", "0"),
    ]
    return Table("lives", "Who is valued", columns, rows, "Ages are at the start of the first projected year.")


def _lives(study: Study) -> Lives:
    if (records := study.settings.of(PortfolioOptions).lives) is not None:
        held = members_at(records, np.datetime64(f"{study.years[1]}-12-31"))
        names = ("age", "amount", "deferment", "escalation", "count")
        return Lives.of(table=held["sex"], **{name: held[name] for name in names})
    held = study.dataset.series_of(study.data.population)
    sexes = [sex for sex, name in _SEXES.items() if name in held] or [0.0]
    first, last = study.ages
    age, sex = (each.ravel() for each in np.meshgrid(np.arange(first, last + 1.0, 5), sexes))
    return Lives.of(age=age, table=sex, amount=10_000, count=np.round(60 * 0.95 ** (age - first)) + 1)


def _series_by_sex(study: Study) -> dict[float, str]:
    """The series whose rates value each sex present: its own, or else that of data which are not by sex."""
    held = study.dataset.series_of(study.data.population)
    unsexed = study.data.series if study.data.series in ("total", UNSPECIFIED) else ""
    return {sex: _SEXES[sex] if _SEXES[sex] in held else unsexed for sex in np.unique(_lives(study).table).tolist()}


def _problems(study: Study) -> dict[str, str]:
    lives, first, closure = _lives(study), study.ages[0], study.settings.of(ProjectionOptions).closure_age
    if lacking := [_SEXES[sex] for sex, name in _series_by_sex(study).items() if not name]:
        return {"portfolio.lives": f"The portfolio has {lacking[0]}s, but the data do not. Open data for both sexes."}
    if (outside := (lives.age < first) | (lives.age >= closure)).any():
        return {
            "portfolio.lives": (
                f"{counted(int(outside.sum()), 'row')} of the portfolio (age {runs(lives.age[outside])}) fall outside "
                f"ages {first}-{closure - 1}. Fit from a younger age, or raise the closure age."
            )
        }
    return {}


ANALYSIS = Analysis(
    title=PortfolioOptions.TITLE,
    group="Valuation",
    description="The liability and cash flows of your annuitants, with and without individual lifetime risk.",
    options=PortfolioOptions,
    compute=compute,
    problems=_problems,
    also_uses=(AnnuityOptions,),
    ignores=(
        *AnnuityOptions.keys_except("interest", "curve", "timing", "frequency", "mortality"),
        "projection.horizon",
    ),
    whole_dataset=True,
    slow=True,
    method=(
        "Every annuity is for life, on the rates of its own sex. The two sexes' period shocks are correlated as their "
        f"fitted residuals were. For individual risk, the {SIMULATED_LIVES} largest annuities get a simulated lifetime "
        "on each path, and the sum of the rest is drawn as normal with its exact mean and variance given that path."
    ),
)
