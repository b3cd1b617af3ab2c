"""Every model's forecasts from every stepping-off year."""

from dataclasses import dataclass, replace

import numpy as np

from mortgui.analyses.age_options import chosen_ages
from mortgui.analyses.models.backtest.options import BacktestOptions, stepping_off_years
from mortgui.analyses.models.rolling import Windows
from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.projection.settings import MAX_HORIZON
from mortgui.engine.projection.simulation import simulate_fit
from mortgui.engine.validation.forecast_scores import LEVELS, Metric, score_forecasts
from mortgui.progress import Progress
from mortgui.study import translate
from mortgui.study.context import Context

CASES = ("Parameters certain", "Parameters uncertain")


@dataclass(frozen=True, eq=False)
class Layout:
    """Forecast [i, j] is made from `starts[i]` for `targets[j]`, and exists where j ≥ i."""

    starts: Ints
    ages: Ints
    shown: list[int]  # rows of `ages`
    outcomes: Floats  # targets x ages
    start: int  # the row of the chosen stepping-off year
    horizon: int

    @property
    def targets(self) -> Ints:
        return self.starts + 1


@dataclass(frozen=True, eq=False)
class Forecasts:
    """The first axis is the case."""

    bounds: Floats  # x starts x targets x ages x (lower, median, upper)
    crps: Floats  # x starts x targets x ages
    probability: Floats  # x starts x targets x shown ages
    quantiles: Floats  # x shown ages x LEVELS, from the chosen start for the last target


def layout_of(context: Context, options: BacktestOptions) -> Layout:
    study = context.study
    data, starts, ages = study.data, np.array(stepping_off_years(study)), np.arange(study.ages[0], study.ages[1] + 1)
    window, targets = translate.window(study.settings, study.ages, study.years), starts + 1
    excluded = np.isin(targets, window.exclude_years) | np.isin(targets - ages[:, None], window.exclude_cohorts)
    q = np.where(excluded, np.nan, data.q[np.ix_(ages - data.ages[0], targets - data.years[0])])
    shown = [age - int(ages[0]) for age in chosen_ages(study, options.at_ages, (65, 84))]
    start = 0 if options.start is None else options.start - int(starts[0])
    horizon = min(options.horizon, max(starts.size - 4, 1))
    return Layout(starts, ages, shown, Metric(options.metric, options.interest).of(q).T, start, horizon)


def forecast(
    context: Context, windows: Windows, model: str, layout: Layout, options: BacktestOptions, progress: Progress
) -> Forecasts:
    fits, n = windows.fits(model, layout.starts.tolist(), progress.part(0, 0.15)), layout.starts.size
    shapes = [
        (n, n, layout.ages.size, 3),
        (n, n, layout.ages.size),
        (n, n, len(layout.shown)),
        (len(layout.shown), LEVELS.size),
    ]
    found = Forecasts(*(np.full((len(CASES), *shape), np.nan) for shape in shapes))
    shared = replace(context.projection(model), paths=options.paths, closure_age=int(layout.ages[-1]) + 1)
    metric = Metric(options.metric, options.interest)
    for start, share in progress.part(0.15, 1).over(list(fits), f"{model}: forecasting from {{}}"):
        row = start - int(layout.starts[0])
        span = slice(row, min(n, row + MAX_HORIZON))
        with windows.attempt(model, start):
            # Both cases first, so that a window counts for both or for neither.
            projections = [
                replace(shared, horizon=span.stop - row, parameter_uncertainty=each) for each in (False, True)
            ]
            simulations = [simulate_fit(fits[start], each, progress=share.part(0, 0)) for each in projections]
            for case, part in share.over(range(len(CASES))):
                windows.remark(model, start, simulations[case].estimation_warnings)
                outcomes = layout.outcomes[span].T
                scores = score_forecasts(simulations[case], metric, outcomes, layout.shown, options.coverage, part)
                found.bounds[case, row, span], found.crps[case, row, span] = scores.bounds, scores.crps
                found.probability[case, row, span] = scores.probability
                if row == layout.start:
                    found.quantiles[case] = scores.last_quantiles
    if np.isnan(found.bounds).all():
        raise windows.all_failed(model)
    return found
