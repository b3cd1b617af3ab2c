"""The one-year refits of a factor model and their central projections, many at a time."""

import numpy as np

from mortgui.engine.arrays import Floats, Mask
from mortgui.engine.models.likelihood import rate_of
from mortgui.engine.models.parameters import Parameters
from mortgui.engine.models.solving.neighbours import Neighbours
from mortgui.engine.projection.sources import FactorSource
from mortgui.engine.projection.time_series.arima import fit_ar1, is_plain_ar1
from mortgui.engine.projection.time_series.dynamics import cohort_series
from mortgui.engine.projection.time_series.period import RandomWalk
from mortgui.progress import Progress

_CELLS_AT_A_TIME = 50_000  # so that the arrays stay in the processor's cache


def can_batch(typical: FactorSource) -> bool:
    """For the usual processes, whose projections do not depend on the constraints that `Neighbours` leaves out."""
    fit, cohort = typical.fit, typical.dynamics.cohort
    plain = fit.converged and fit.specification.estimator == "likelihood" and bool(fit.cells.years_used[-1])
    if not plain or not isinstance(typical.dynamics.period, RandomWalk) or typical.projection.observed_jump_off:
        return False
    if cohort is None:
        return True
    process, series = cohort.process, cohort_series(fit, None)[0]
    free_of_tilt = fit.structure.cohort != "share" or (process.d, process.n_trend) == (1, 1)
    return is_plain_ar1(series, process) and process.d < 2 and free_of_tilt and series.size > fit.ages.size


def batched_projections(
    typical: FactorSource, deaths: Floats, exposure: Floats, out: Floats, progress: Progress
) -> Mask:
    """Fills `out`, steps x ages x paths, from the last year's counts, ages x paths, and says for which paths it could.

    `typical` is one refit, to that year's mean counts.
    """
    cells, neighbours = typical.fit.cells, Neighbours(typical.fit)
    # A path on which a cell would be dropped, or a year or cohort has no death, needs a fit of its own.
    used, earlier = cells.used[:, -1], np.where(cells.used, cells.deaths, 0)[:, :-1]
    by_cohort = np.bincount(cells.cohort_index[:, :-1].ravel(), earlier.ravel(), cells.cohorts.size)
    kept = (deaths + by_cohort[cells.cohort_index[:, -1], None] > 0) & (deaths <= 2 * exposure)
    sound = np.asarray(kept[used].all(axis=0) & deaths[used].any(axis=0))
    size = max(_CELLS_AT_A_TIME // cells.used.size, 1)
    for start, _ in progress.over(range(0, sound.size, size)):
        paths = slice(start, start + size)
        refits, settled = neighbours.refit(deaths[:, paths].T, exposure[:, paths].T)
        with np.errstate(all="ignore"):
            predictor = _central_predictors(typical, refits, len(out))
            out[:, :, paths] = rate_of(predictor, typical.fit.structure.link).transpose(1, 2, 0)
        sound[paths] &= settled
    return sound


def _central_predictors(typical: FactorSource, refits: Parameters, horizon: int) -> Floats:
    """Refits x steps x ages."""
    fit, walk = typical.fit, typical.dynamics.period
    assert isinstance(walk, RandomWalk)
    first = int(np.searchsorted(fit.years[fit.cells.years_used], walk.last_year - walk.span))
    drift = (refits.kappa[:, -1] - refits.kappa[:, first]) / walk.span + (walk.expected_change - walk.drift)
    ahead = np.arange(1.0, horizon + 1)
    kappa = refits.kappa[:, -1:] + ahead[:, None] * drift[:, None]
    total = kappa @ refits.loadings.swapaxes(1, 2) + refits.static(fit.years[-1] + ahead)
    if (cohort := typical.dynamics.cohort) is None:
        return total
    gamma, differences = refits.gamma, cohort.process.d
    series = np.diff(gamma[:, -cohort.series.size :], differences)
    ar, mean = (each[:, None] for each in fit_ar1(series, bool(cohort.process.n_trend)))
    youngest = int(fit.years[-1] - fit.ages[0]) - typical.dynamics.last_cohort
    future = mean + (series[:, -1:] - mean) * ar ** np.arange(1, youngest + horizon + 1)
    if differences:
        future = gamma[:, -1:] + future.cumsum(axis=1)
    places = gamma.shape[1] + youngest + np.arange(horizon)[:, None] - np.arange(fit.ages.size)
    return total + np.hstack([gamma, future])[:, places] * refits.cohort_loading[:, None]
