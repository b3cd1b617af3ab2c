"""How the leading model would have forecast this population's own past."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mortgui.analyses.presentation import drawing
from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.projection.simulation import simulate_fit
from mortgui.engine.summaries import quantiles
from mortgui.engine.validation.forecast_scores import Metric
from mortgui.errors import InputError
from mortgui.progress import Progress
from mortgui.report import INK, Axis, Chart, Column, Layer, Points, Table
from mortgui.study import translate
from mortgui.study.context import Context
from mortgui.wording import counted, runs

HORIZON = 10
_SPACING = 5
_MOST_ORIGINS = 7
_SHORTEST_HISTORY = 15
_PATHS = 1000
_EXPECTANCY = Metric("life-expectancy")


@dataclass(frozen=True, eq=False)
class PastForecast:
    """Of the years lived from an age to the end of the top fitted age, which needs no closure to observe."""

    years: Ints
    bounds: Floats  # (5%, median, 95%) x years
    outcomes: Floats  # NaN in a year that is excluded or incomplete

    @property
    def origin(self) -> int:
        return int(self.years[0]) - 1

    @property
    def inside(self) -> int:
        return int(np.sum((self.bounds[0] <= self.outcomes) & (self.outcomes <= self.bounds[2])))

    @property
    def scored(self) -> int:
        return int(np.isfinite(self.outcomes).sum())


def past_forecasts(context: Context, model: str, age: int, progress: Progress) -> list[PastForecast]:
    """From every fifth year, each on as long a history as the study's own, and on nothing later."""
    study = context.study
    data, (first, last) = study.data, study.years
    held = translate.window(study.settings, study.ages, (int(data.years[0]), last))
    usable = [year for year in range(last, int(data.years[0]), -1) if year not in held.exclude_years]
    latest = usable[0] - HORIZON if usable else 0
    origins = range(latest, int(data.years[0]) + _SHORTEST_HISTORY - 2, -_SPACING)[:_MOST_ORIGINS]
    projection = replace(context.projection(model), paths=_PATHS, horizon=HORIZON, closure_age=study.ages[1] + 1)
    rows = slice(age - data.ages[0], study.ages[1] - data.ages[0] + 1)
    found, failed = [], {}
    for origin, share in progress.over(origins[::-1], "Forecasting from {}"):
        try:
            fit = context.quietly().fit(model, share, (max(int(data.years[0]), origin - (last - first)), origin))
            if not fit.converged:
                raise InputError(f"{fit.name} did not converge.")
            paths = simulate_fit(fit, projection, progress=share)
        except InputError as error:
            failed[origin] = str(error)
            continue
        years = origin + 1 + np.arange(HORIZON)
        lived = (_EXPECTANCY.of(q)[0] for q in paths.q_by_year(HORIZON, age, study.ages[1]))
        bounds = np.stack([quantiles(each, drawing.BAND_LEVELS) for each in lived], axis=1)
        observed = _EXPECTANCY.of(data.q[rows, years - data.years[0]])[0]
        found.append(PastForecast(years, bounds, np.where(np.isin(years, held.exclude_years), np.nan, observed)))
    if failed:
        cause = next(iter(failed.values()))
        context.note([f"The track record of {data.label} lacks the forecasts from {runs(failed)}. {cause}"])
    return [each for each in found if each.scored]


def final_errors(forecasts: list[PastForecast]) -> Floats:
    """Outcome less forecast at the longest horizon: positive where people lived longer than was forecast."""
    errors = np.array([each.outcomes[-1] - each.bounds[1, -1] for each in forecasts])
    return errors[np.isfinite(errors)]


def verdict(forecasts: list[PastForecast]) -> str:
    if not forecasts:
        return f"No past forecast could be made. A track record needs {_SHORTEST_HISTORY + HORIZON} years of data."
    origins = [each.origin for each in forecasts]
    inside, scored = sum(each.inside for each in forecasts), sum(each.scored for each in forecasts)
    text = (
        f"forecasts made {f'from {min(origins)} to' if max(origins) > min(origins) else 'in'} {max(origins)} had "
        f"{inside / scored:.0%} of outcomes inside their 90% interval"
    )
    if not (errors := final_errors(forecasts)).size:
        return text + "."
    side = "under" if errors.mean() > 0 else "over"
    return (
        f"{text}. After {HORIZON} years they were typically out by {np.abs(errors).mean():.1f} years, and on balance "
        f"{side}stated life expectancy by {abs(errors.mean()):.2f}."
    )


def track_chart(model: str, whom: str, measure: str, forecasts: list[PastForecast]) -> Chart:
    layers: list[Layer] = [
        drawing.fan(model, each.years, each.bounds, "Forecast, 90% interval", drawing.BAND_LEVELS) for each in forecasts
    ]
    years, first = np.unique(np.concatenate([each.years for each in forecasts]), return_index=True)
    layers.append(Points("Observed", years, np.concatenate([each.outcomes for each in forecasts])[first], INK))
    caption = f"Each fan is a {HORIZON}-year forecast made from the data then known. The forecasts overlap."
    return Chart(f"{whom}: past forecasts and what happened", drawing.YEAR, Axis(measure, "0.0"), layers, caption)


def track_table(measure: str, forecasts: dict[str, list[PastForecast]]) -> Table:
    columns = [
        Column("Sex"),
        Column("Made in", "0"),
        Column("For", "0"),
        Column("Forecast", "0.00"),
        Column("5%", "0.00"),
        Column("95%", "0.00"),
        Column("Observed", "0.00"),
        Column("Years inside the interval", "0"),
        Column("Years scored", "0"),
    ]
    rows: list[list[Any]] = [
        [whom, each.origin, each.years[-1], *each.bounds[[1, 0, 2], -1], each.outcomes[-1], each.inside, each.scored]
        for whom, own in forecasts.items()
        for each in own
    ]
    missed = [(at, 6) for at, row in enumerate(rows) if row[6] < row[4] or row[6] > row[5]]
    caption = f"{measure}, {counted(HORIZON, 'year')} ahead. A marked outcome fell outside the interval."
    return Table("track", "Track record", columns, rows, caption, missed)
