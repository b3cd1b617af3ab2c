"""The distribution of one future rate at a time, which is all that a backtest of q needs, with little simulation.

Under a random walk with normal shocks, the period part of the predictor is normal; with uncertain parameters it is
Student's t. Only cells of cohorts that were not fitted need a sample, and then only of the cohort effect.
"""

from functools import lru_cache

import numpy as np
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from mortgui.engine.arrays import Floats
from mortgui.engine.models.likelihood import predictor_of, q_of, rate_of
from mortgui.engine.projection.jump_off import jump_off
from mortgui.engine.projection.sources import FactorSource, Source
from mortgui.engine.projection.states import cohort_paths
from mortgui.engine.projection.time_series import arima_paths
from mortgui.engine.projection.time_series.period import RandomWalk
from mortgui.progress import Progress


def has_marginals(source: Source) -> bool:
    if not isinstance(source, FactorSource) or source.projection.excess is not None:
        return False
    walk = source.dynamics.period
    return isinstance(walk, RandomWalk) and walk.tails is None and _freedom(walk) >= 2


def marginals(source: FactorSource, levels: Floats, outcomes: Floats, progress: Progress) -> tuple[Floats, Floats]:
    """Quantiles of q, steps x ages x levels, and the chance of no more than each of `outcomes`, steps x ages."""
    fit, projection, walk, cohort = source.fit, source.projection, source.dynamics.period, source.dynamics.cohort
    assert isinstance(walk, RandomWalk)
    steps, link, uncertain = len(outcomes), fit.structure.link, projection.parameter_uncertainty
    central, start = source.central(steps), jump_off(source, projection)
    centre = np.hstack([central.predictor(slice(0, fit.ages.size), step) for step in range(steps)]).T
    ratios = np.ones(fit.ages.size) if start is None else start.ratios
    with np.errstate(divide="ignore"):
        observed = predictor_of(-np.log1p(-outcomes) / ratios, link)

    ahead = np.arange(1.0, steps + 1) + fit.years[-1] - walk.last_year
    freedom = _freedom(walk) if uncertain else 0
    spans = (ahead + ahead**2 / walk.span) * len(walk.increments) / freedom if uncertain else ahead
    variances = np.outer(spans, ((fit.parameters.loadings @ walk.root) ** 2).sum(axis=1))
    # Each cell's cohort, counted from the first that is projected.
    future = np.arange(steps)[:, None] + fit.years[-1] - fit.ages - source.dynamics.last_cohort
    sampled = (future >= 0) & (cohort is not None)
    loading, count = fit.parameters.cohort_loading, int(future.max()) + 1
    if cohort is not None and not uncertain and not cohort.process.q:
        responses = arima_paths.continue_series(cohort, arima_paths.certain(cohort), np.eye(count), None)
        by_cohort = ((responses - central.future_gamma[:count]) ** 2).sum(axis=1)
        variances += sampled * loading**2 * by_cohort[np.maximum(future, 0)]
        sampled[:] = False

    scales = np.sqrt(variances)
    quantiles = centre[:, :, None] + scales[:, :, None] * _quantiles(freedom, levels)
    with np.errstate(divide="ignore", invalid="ignore"):
        misses = (observed - centre) / scales
    chances = stdtr(freedom, misses) if freedom else ndtr(misses)
    if sampled.any():
        paths = projection.paths
        gamma = cohort_paths(source.dynamics, count, paths, source.streams, uncertain) - central.future_gamma[:count]
        gamma, standard = gamma.astype(np.float32), _standard_sample(freedom, paths)
        ranks = np.minimum((levels * paths).astype(int), paths - 1)
        for step, _ in progress.over(range(steps)):
            rows = np.flatnonzero(sampled[step])
            sample = gamma[future[step, rows]]
            sample *= loading[rows, None].astype(np.float32)
            sample += scales[step, rows, None].astype(np.float32) * standard
            sample.sort(axis=1)
            quantiles[step, rows] = centre[step, rows, None] + sample[:, ranks]
            gaps = (observed[step, rows] - centre[step, rows]).astype(np.float32)
            chances[step, rows] = [
                row.searchsorted(gap, "right") / paths for row, gap in zip(sample, gaps, strict=True)
            ]
    return q_of(rate_of(quantiles, link) * ratios[:, None]), chances


def _freedom(walk: RandomWalk) -> int:
    return len(walk.increments) - len(walk.root)


def _quantiles(freedom: int, levels: Floats) -> Floats:
    """Of Student's t, or with no degrees of freedom given, of the normal."""
    return stdtrit(freedom, levels) if freedom else ndtri(levels)


@lru_cache(maxsize=8)
def _standard_sample(freedom: int, paths: int) -> Floats:
    """Evenly spaced quantiles, which stand for a sample with less noise than a random one."""
    return _quantiles(freedom, (np.arange(paths) + 0.5) / paths).astype(np.float32)
