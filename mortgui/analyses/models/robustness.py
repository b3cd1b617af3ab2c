"""Robustness: how much the forecasts and the parameters depend on the years fitted."""

from dataclasses import dataclass, replace

import numpy as np

from mortgui.analyses.age_options import age_problems, ages_option, chosen_ages
from mortgui.analyses.base import Analysis
from mortgui.analyses.forecast.projected import Fans, fans_of
from mortgui.analyses.models.effects import effects
from mortgui.analyses.models.rolling import Windows, window_ends, window_option
from mortgui.analyses.presentation import drawing, references
from mortgui.analyses.presentation.tabulating import MODEL, ranks
from mortgui.engine.models.result import FactorFit, Fit
from mortgui.engine.populations.result import LinkedFit
from mortgui.engine.projection.simulation import Simulation
from mortgui.engine.projection.sources import source_for
from mortgui.engine.valuation.annuity import Annuity
from mortgui.options import Options, Whole, option
from mortgui.progress import Progress
from mortgui.report import INK, MUTED, Axis, Chart, Column, Item, Layer, Line, Report, Section, Table
from mortgui.study.catalogue import MODELS, RECOMMENDED
from mortgui.study.context import Context
from mortgui.study.standing import in_a_sentence
from mortgui.study.study import Study

_CASES = ("Full period", "Short period", "Full fit, short look-back")
_YEARS_AHEAD = 25
_FRAGILE_GAP = 0.1
_WINDOWS_DRAWN = 5


@dataclass(frozen=True)
class RobustnessOptions(Options):
    GROUP = "robustness"
    TITLE = "Robustness"

    at_ages: tuple[int, ...] | None = ages_option("65, 75, 85", "The ages whose mortality rates are compared.")
    short: int = option(24, Whole(5, 200), "Short period", "The latest years, for the shorter fit.", unit="years")
    window: int = window_option()


def compute(context: Context, options: RobustnessOptions) -> Report:
    study, ages = context.study, chosen_ages(context.study, options.at_ages)
    short_years = (study.years[1] - options.short + 1, study.years[1])
    windows, ends = Windows(context, options.window), window_ends(study.years, options.window)
    annuity = Annuity(ages[0], min(_YEARS_AHEAD, max(study.ages[1] + 1 - ages[0], 1)))
    full = context.projecting(period_lookback=None, cohort_lookback=None)
    moving: dict[str, dict[int, Fit]] = {}
    prices: dict[str, np.ndarray] = {}

    def three_fans(model: str, progress: Progress) -> list[Fans]:
        short = full.selecting(years=short_years).quietly()
        cells = short.fit(model, progress.part(0, 0.05)).cells
        # A look-back runs from the last year fitted, which is not the last chosen if that is excluded.
        span, cohorts = int(np.ptp(cells.years[cells.years_used])) + 1, max(int(cells.cohorts_used.sum()), 5)
        cases = [full, short, context.projecting(period_lookback=span, cohort_lookback=cohorts).quietly()]
        fans = [
            fans_of(case, case.simulation(model, share.part(0, 0.6)), ages, share.part(0.6, 1))
            for case, share in progress.part(0.05, 0.7).over(cases)
        ]
        for name, case in zip(_CASES[1:], cases[1:], strict=True):
            context.note_side_case(name, case.notes)
        moving[model] = windows.fits(model, ends, progress.part(0.7, 0.9))
        prices[model], projection = np.full(len(ends), np.nan), replace(full.projection(model), horizon=_YEARS_AHEAD)
        for end, share in progress.part(0.9, 1).over(list(moving[model])):
            with windows.attempt(model, end):
                central = Simulation(source_for(moving[model][end], projection, share), projection, is_central=True)
                prices[model][end - ends[0]] = central.value(annuity)[0]
        return fans

    fans = context.each_model(three_fans)
    if "M4" in fans:
        context.note(["M4 has no time series to look back over, so its third fan repeats its first."], "info")
    if RECOMMENDED in fans:
        context.note(["The recommended forecast takes no look-back, so its third fan repeats its first."], "info")
    table = _table(fans, prices)
    labels = [
        f"{case}, {first}-{last}" for case, (first, last) in zip(_CASES, (study.years, short_years), strict=False)
    ]
    charts = [
        chart for model, each in fans.items() for chart in _fan_charts(context, model, each, [*labels, _CASES[2]])
    ]
    charts.sort(key=lambda chart: not chart.wide)
    sections = [Section("Forecasts compared", [table, *charts])]
    if len(ends) > 1:
        lines = [drawing.line(model, ends, values) for model, values in prices.items()]
        title = f"Best-estimate {annuity.term}-year annuity at {annuity.age}, at 4%, by {options.window}-year window"
        items: list[Item] = [Chart(title, Axis("Window's last year", "0"), Axis("Annuity", "0.0"), lines, wide=True)]
        items += [
            chart
            for model in study.one_model_per_family
            if model in fans
            for chart in _moving_charts(model, moving[model])
        ]
        sections.append(Section("As the window moves", items))
    standing = full.standing(fans)
    beyond = ", beyond what the shorter look-back explains" * (standing.leader != RECOMMENDED)
    gaps = dict(zip(fans, table.column("Gap" if beyond else "Effect of the period"), strict=True))
    summary = (
        f"Refitting to the last {options.short} years moves the median rates of {in_a_sentence(standing.leader)} by up "
        f"to {gaps[standing.leader]:.1%}{beyond}."
    )
    return Report(summary + standing.beside(gaps, ".1%"), [*sections, *windows.account()])


def _table(fans: dict[str, list[Fans]], prices: dict[str, np.ndarray]) -> Table:
    def gap(first: Fans, second: Fans) -> float:
        ratios = [
            first.q[age][2, :_YEARS_AHEAD] / np.maximum(second.q[age][2, :_YEARS_AHEAD], 1e-300) for age in first.q
        ]
        return float(np.abs(np.array(ratios) - 1).max())

    rows: list[list] = []
    for model, (full, short, looking_back) in fans.items():
        jumps = np.abs(prices[model][1:] / np.where(prices[model][:-1] > 0, prices[model][:-1], np.nan) - 1)
        rows.append([model, gap(short, looking_back), gap(short, full), max(jumps[np.isfinite(jumps)], default=None)])
    places = ranks([row[1] for row in rows])
    columns = [
        MODEL,
        Column("Gap", "0.0%", "Short period against the full fit with a short look-back; small in a robust model"),
        Column("Effect of the period", "0.0%", "Short period against full period; this reflects a change of trend"),
        Column("Largest annuity jump", "0.0%", "From one rolling window to the next"),
        Column("Rank", "0", "By the gap"),
    ]
    caption = (
        f"The largest difference between median rates, over the ages shown and the first {_YEARS_AHEAD} years. "
        "The gap compares the short fit with the full fit projected from the same recent years (its look-back). "
        f"A gap above {_FRAGILE_GAP:.0%} is marked."
    )
    fragile = [(n, 1) for n, row in enumerate(rows) if row[1] > _FRAGILE_GAP]
    return Table(
        "robustness",
        "Dependence on the years fitted",
        columns,
        [[*r, p] for r, p in zip(rows, places, strict=True)],
        caption,
        fragile,
    )


def _fan_charts(context: Context, model: str, fans: list[Fans], labels: list[str]) -> list[Chart]:
    def three(parts: list[tuple], tag: str = "") -> list[Layer]:
        x, y = zip(*parts, strict=True)
        return [
            drawing.comparison_band(labels[0], x[0], y[0], MUTED, tag=tag),
            drawing.band(model, x[1], y[1], labels[1], tag=tag),
            drawing.comparison_band(labels[2], x[2], y[2], INK, tag=tag),
        ]

    layers: list[Layer] = []
    for age in fans[0].q:
        layers += three([(each.years, each.q[age]) for each in fans], f"Age {age}")
        layers += drawing.observed_q(context.study.data, age, context.study.years)
    charts = [Chart(f"{model}: mortality rates", drawing.YEAR, drawing.RATE, layers, wide=True, shaded=labels[1])]
    full, short = fans[0].fit, fans[1].fit
    if isinstance(full, FactorFit) and isinstance(short, FactorFit) and full.structure.has_cohort:
        layers = three([(each.cohorts, each.gamma) for each in fans])
        layers.append(Line(labels[0], full.cells.cohorts, full.parameters.gamma, MUTED))
        layers.append(drawing.line(model, short.cells.cohorts, short.parameters.gamma, labels[1]))
        charts.append(Chart(f"{model}: cohort effect", drawing.BIRTH_YEAR, Axis("γ"), layers, shaded=labels[1]))
    return charts


def _moving_charts(model: str, fits: dict[int, Fit]) -> list[Chart]:
    every = [fit for fit in fits.values() if isinstance(fit, FactorFit | LinkedFit)]
    drawn = [every[n] for n in np.unique(np.linspace(0, len(every) - 1, _WINDOWS_DRAWN).astype(int))] if every else []
    charts = []
    for same in zip(*map(effects, drawn), strict=True):
        if (first := same[0]).estimated:
            colours = drawing.shades(MODELS[model].colour, len(drawn))
            lines = [
                Line(f"To {fit.years[-1]}", effect.positions, effect.values, colour)
                for fit, effect, colour in zip(drawn, same, colours, strict=True)
            ]
            charts.append(
                Chart(f"{drawn[0].name}: {first.meaning} {first.symbol}", first.axis, Axis(first.symbol), lines)
            )
    return charts


def _problems(study: Study) -> dict[str, str]:
    if (held := study.years[1] - study.years[0] + 1) <= study.settings.of(RobustnessOptions).short:
        return {"robustness.short": f"The short period must be shorter than the {held} years fitted."}
    return age_problems(RobustnessOptions, "at_ages")(study)


ANALYSIS = Analysis(
    title=RobustnessOptions.TITLE,
    group="Models",
    description="Fans from the full and from a short period, and the parameters as the window moves.",
    options=RobustnessOptions,
    compute=compute,
    problems=_problems,
    ignores=("projection.period_lookback", "projection.cohort_lookback"),
    slow=True,
    method=(
        "Three projections are compared: the full period; the model fitted to the short period alone; and the full "
        "fit with its time series estimated from the same years and cohorts as the short one. The last two would "
        "coincide if the effects were observed, so their gap measures how fragile the estimates are."
    ),
    references=(references.DENSITY_FORECASTS,),
)
