"""Every model's forecasts from every stepping-off year."""

from dataclasses import dataclass, replace

import numpy as np

from mortgui.analyses.age_options import chosen_ages
from mortgui.analyses.models.backtest.options import BacktestOptions, stepping_off_years
from mortgui.analyses.models.rolling import Windows
from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.models.result import Fit
from mortgui.engine.projection.settings import MAX_HORIZON, Projection
from mortgui.engine.projection.simulation import Simulation
from mortgui.engine.projection.sources import FactorSource, source_for
from mortgui.engine.validation.forecast_scores import LEVELS, Metric, Scores, score_forecasts, score_marginals
from mortgui.engine.validation.marginals import has_marginals
from mortgui.progress import Progress
from mortgui.study import translate
from mortgui.study.catalogue import RECOMMENDED
from mortgui.study.context import Context

CASES = ("Parameters certain", "Parameters uncertain")
_ONE_CASE = ("M4", RECOMMENDED)  # which ignore the difference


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
    for start, share in progress.part(0.15, 1).over(list(fits), f"{model}: forecasting from {{}}"):
        row = start - int(layout.starts[0])
        span = slice(row, min(n, row + MAX_HORIZON))
        with windows.attempt(model, start):
            # Both cases first, so that a window counts for both or for neither.
            projections = [
                replace(shared, horizon=span.stop - row, parameter_uncertainty=each) for each in (False, True)
            ]
            outcomes, scored = layout.outcomes[span].T, []
            for projection, part in share.over(projections[: 1 if model in _ONE_CASE else None]):
                scores, warnings = _scored(fits[start], projection, outcomes, layout.shown, options, part)
                windows.remark(model, start, warnings)
                scored.append(scores)
            for case, scores in enumerate((scored[0], scored[-1])):
                found.bounds[case, row, span], found.crps[case, row, span] = scores.bounds, scores.crps
                found.probability[case, row, span] = scores.probability
                if row == layout.start:
                    found.quantiles[case] = scores.last_quantiles
    if np.isnan(found.bounds).all():
        raise windows.all_failed(model)
    return found


def _scored(
    fit: Fit, projection: Projection, outcomes: Floats, shown: list[int], options: BacktestOptions, progress: Progress
) -> tuple[Scores, tuple[str, ...]]:
    source = source_for(fit, projection, progress.part(0, 0))
    if options.metric == "q" and has_marginals(source):
        assert isinstance(source, FactorSource)
        central = Simulation(source, replace(projection, horizon=1), is_central=True)
        return score_marginals(source, outcomes, shown, options.coverage, progress), central.estimation_warnings
    simulation = Simulation(source, projection, progress=progress.part(0, 0))
    metric = Metric(options.metric, options.interest)
    return score_forecasts(
        simulation, metric, outcomes, shown, options.coverage, progress
    ), simulation.estimation_warnings
