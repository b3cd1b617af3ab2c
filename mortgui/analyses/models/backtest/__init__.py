"""Backtests: what each model would have forecast, against what happened."""

from mortgui.analyses.base import Analysis
from mortgui.analyses.models.backtest.forecasts import CASES, forecast, layout_of
from mortgui.analyses.models.backtest.horizons import density_section, horizon_sections
from mortgui.analyses.models.backtest.league import league
from mortgui.analyses.models.backtest.options import METRICS, BacktestOptions, problems
from mortgui.analyses.models.rolling import Windows
from mortgui.analyses.presentation import references
from mortgui.analyses.presentation.tabulating import percent
from mortgui.report import Axis, KeyFigure, Report, Section, Table
from mortgui.study.catalogue import RECOMMENDED
from mortgui.study.context import Context
from mortgui.study.standing import in_a_sentence
from mortgui.wording import listed


def compute(context: Context, options: BacktestOptions) -> Report:
    layout, windows = layout_of(context, options), Windows(context, options.window)
    context.state_value(BacktestOptions, "start", str(layout.starts[layout.start]))
    forecasts = context.each_model(lambda model, share: forecast(context, windows, model, layout, options, share))
    top = "" if options.metric == "q" else f" to age {layout.ages[-1] + 1}"
    axis = Axis(METRICS[options.metric] + top, "0.0%" if options.metric in ("q", "survival") else "0.0")
    levels = [round((1 - options.coverage) / 2, 12), 0.5, round((1 + options.coverage) / 2, 12)]
    standings = league(forecasts, layout, options.coverage)
    if layout.horizon < options.horizon:
        context.note([f"The rolling horizon is cut to {layout.horizon} years, to leave some outcomes to test."], "info")
    context.note_cohort_rule()
    if "M4" in forecasts:
        context.note(["M4's intervals show uncertainty in its trend alone, and are the same in both cases."], "info")
    if RECOMMENDED in forecasts:
        context.note(["The recommended forecast allows for parameter uncertainty in both cases."], "info")
    sections = [
        Section("League table", standings),
        *horizon_sections(forecasts, layout, axis, levels),
        density_section(forecasts, layout, axis, levels),
        *windows.account(),
    ]
    assert isinstance(standings[0], Table)
    rows = [row for row in standings[0].rows if row[1] == CASES[1]]
    standing, by_model = context.standing(forecasts), {row[0]: row for row in rows}
    leader = RECOMMENDED if RECOMMENDED in by_model else min(by_model, key=lambda model: by_model[model][-1])
    _, _, _, held, _, _, error, _, place = by_model[leader]
    summary = (
        f"In forecasts made in each year from {layout.starts[0]} to {layout.starts[-1]}, the "
        f"{percent(options.coverage)} intervals of {in_a_sentence(leader)} held {held:.0%} of the outcomes, with "
        "parameter uncertainty."
    )
    if len(rows) > 1:
        ahead = [model for model, row in by_model.items() if row[-1] < place]
        summary += f" Its forecast error (CRPS) was {error:.1%}, "
        summary += f"above that of {listed(ahead)}." if ahead else f"the smallest of the {len(rows)} models."
        summary += standing.warning_about([*ahead, leader])
    figures = [
        KeyFigure("Outcomes inside the interval", held, "0%", detail=f"{leader}, {percent(options.coverage)} interval"),
        KeyFigure("Forecast error (CRPS)", error, "0.0%", detail=leader),
    ]
    return Report(summary, sections, figures=figures)


ANALYSIS = Analysis(
    title=BacktestOptions.TITLE,
    group="Models",
    description="Contracting, expanding and rolling horizons, density-forecast tests and a league table.",
    options=BacktestOptions,
    compute=compute,
    problems=problems,
    ignores=tuple(
        f"projection.{name}" for name in ("horizon", "paths", "parameter_uncertainty", "bootstrap", "closure_age")
    ),
    slow=True,
    method=(
        "Each model is fitted to the window that ends in each stepping-off year, and projected to the last year with "
        "its time-series parameters both known and drawn from their posterior. Nothing later than the stepping-off "
        "year reaches its forecast. CRPS, the continuous ranked probability score, is the average distance of the "
        "forecast distribution from the outcome, computed from 100 evenly spaced quantiles."
    ),
    references=(references.BACKTESTING,),
)
