"""The backtests summed up over all ages, stepping-off years and horizons."""

from collections.abc import Mapping

import numpy as np

from mortgui.analyses.models.backtest.forecasts import CASES, Forecasts, Layout
from mortgui.analyses.presentation import drawing
from mortgui.analyses.presentation.tabulating import MODEL, percent, ranks
from mortgui.engine.arrays import Floats, Mask
from mortgui.errors import InputError
from mortgui.report import Axis, Chart, Column, Item, Layer, Rule, Table

# Overlapping forecasts allow no test of coverage, so a shortfall is marked by size: twice the misses allowed.
_MISSES_MARKED = 2


def league(forecasts: Mapping[str, Forecasts], layout: Layout, coverage: float) -> list[Item]:
    # Models are compared on the forecasts that all of them made.
    common = np.all([np.isfinite(each.crps).all(axis=0) for each in forecasts.values()], axis=0)
    if not (common & (layout.outcomes > 0)).any():
        raise InputError("No forecast could be compared with an outcome. Choose other years, ages or models.")
    rows: list[list] = []
    for case in reversed(range(len(CASES))):
        scores = {model: _scores(each, case, layout, common) for model, each in forecasts.items()}
        places = ranks([each[-2] for each in scores.values()])
        rows += [[m, CASES[case], *each, place] for (m, each), place in zip(scores.items(), places, strict=True)]
    columns = [
        MODEL,
        Column("Case"),
        Column("Forecasts", "#,##0"),
        Column("Coverage", "0.0%", f"The share of outcomes inside the {percent(coverage)} interval"),
        Column("Below", "0.0%", "Outcomes below the interval"),
        Column("Above", "0.0%", "Outcomes above the interval"),
        Column("CRPS", "0.00%", "Continuous ranked probability score as a share of the outcome; lower is better"),
        Column("MAPE", "0.00%", "Mean absolute percentage error of the median"),
        Column("Rank", "0", "By CRPS"),
    ]
    short = [(n, 3) for n, row in enumerate(rows) if 1 - row[3] > _MISSES_MARKED * (1 - coverage)]
    caption = (
        "CRPS is the forecast error, as a share of the outcome: it rewards a forecast for being both close and sure, "
        "and is the absolute error if there is no spread. MAPE is the absolute error of the median alone. "
        "A marked coverage misses more than twice as often as it should. The forecasts overlap, so they are far "
        "fewer than independent trials. Intervals are for the underlying rates, and outcomes also carry Poisson noise."
    )
    steps = np.arange(layout.starts.size)
    ahead = (steps - steps[:, None] + 1)[:, :, None]
    horizons = [h for h in range(1, steps.size + 1) if (common & (ahead == h) & (layout.outcomes > 0)).any()]
    by_horizon = {
        model: np.array([_scores(each, 1, layout, common & (ahead == h)) for h in horizons])
        for model, each in forecasts.items()
    }
    charts = []
    for title, column, rules in (("Coverage", 1, [Rule("Nominal", "y", coverage)]), ("Forecast error (CRPS)", 4, [])):
        layers: list[Layer] = [*rules, *(drawing.line(m, horizons, each[:, column]) for m, each in by_horizon.items())]
        charts.append(
            Chart(f"{title} by horizon, parameters uncertain", Axis("Years ahead", "0"), Axis(title, "0%"), layers)
        )
    return [Table("league", "Backtest league table", columns, rows, caption, short), *charts]


def _scores(forecasts: Forecasts, case: int, layout: Layout, counted: Mask) -> list[float]:
    outcomes: Floats = np.broadcast_to(layout.outcomes, counted.shape)[counted]
    (lower, median, upper), positive = forecasts.bounds[case][counted].T, outcomes > 0
    below, above = (outcomes < lower).mean(), (outcomes > upper).mean()
    crps, error = (
        np.mean(each[positive] / outcomes[positive])
        for each in (forecasts.crps[case][counted], np.abs(median - outcomes))
    )
    return [outcomes.size, 1 - below - above, below, above, crps, error]
