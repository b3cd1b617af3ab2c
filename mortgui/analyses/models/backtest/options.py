"""What a backtest forecasts, and from where."""

from dataclasses import dataclass

from mortgui.analyses.age_options import age_problems, ages_option
from mortgui.analyses.models.rolling import window_ends, window_option
from mortgui.options import Choice, Number, Options, Whole, option
from mortgui.study.study import Study

METRICS = {
    "q": "Mortality rate q",
    "life-expectancy": "Life expectancy",
    "survival": "Survival",
    "annuity": "Annuity price",
}


@dataclass(frozen=True)
class BacktestOptions(Options):
    GROUP = "backtest"
    TITLE = "Backtests"

    metric: str = option(
        "q", Choice(METRICS), "Metric",
        "What is forecast. All but q are period measures, from an age to the end of the top fitted age.",
    )  # fmt: skip
    interest: float = option(
        0.04,
        Number(-0.1, 0.5, percent=True),
        "Interest",
        "For the annuity, in arrears.",
        applies=("metric", ("annuity",)),
    )
    at_ages: tuple[int, ...] | None = ages_option("65, 84", "The ages that are charted. The league table covers all.")
    window: int = window_option()
    start: int | None = option(
        None, Whole(1, 9999, blank="the first"), "Stepping-off year",
        "The last fitted year for the expanding horizon and the forecast distribution.",
    )  # fmt: skip
    horizon: int = option(
        20, Whole(1, 100), "Rolling horizon", "How far ahead the rolling forecasts look, as far as the data allow.",
        unit="years",
    )  # fmt: skip
    coverage: float = option(0.9, Number(0.5, 0.99, percent=True), "Interval", "The width of the prediction intervals.")
    paths: int = option(5000, Whole(100, 100_000), "Paths", "The simulated paths from each stepping-off year.")


def stepping_off_years(study: Study) -> range:
    return window_ends(study.years, study.settings.of(BacktestOptions).window)[:-1]


def problems(study: Study) -> dict[str, str]:
    options, starts = study.settings.of(BacktestOptions), stepping_off_years(study)
    if not starts:
        return {"backtest.window": f"A {options.window}-year window leaves no year to forecast; shorten it."}
    if options.start is not None and options.start not in starts:
        return {"backtest.start": f"Choose a stepping-off year from {starts[0]} to {starts[-1]}."}
    return age_problems(BacktestOptions, "at_ages", fitted_only=True)(study)
