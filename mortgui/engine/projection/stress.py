"""A projection with some of its time-series parameters changed by hand."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mortgui.engine.populations.source import LinkedSource
from mortgui.engine.projection.simulation import Simulation
from mortgui.engine.projection.sources import FactorSource, Source
from mortgui.engine.projection.time_series.period import RandomWalk
from mortgui.engine.recommended.source import RecommendedSource
from mortgui.progress import Progress


@dataclass(frozen=True)
class Stress:
    improvement: float = 0.0  # added to the yearly fall in the predictor, at every age as nearly as the model can
    drifts: tuple[float, ...] = ()  # added to each index's drift, in its own units
    volatilities: tuple[float, ...] = ()  # a factor for each index, or one for all
    cohort_level: float = 0.0  # added to the mean that the process reverts to, in units of the predictor
    cohort_volatility: float = 1.0
    cohort_persistence: float | None = None  # replaces the coefficient of a first-order autoregression


def stressed(simulation: Simulation, stress: Stress) -> Callable[[Progress], Simulation]:
    """On the same random numbers, so that the difference is the stress's alone.

    What it returns makes the paths, by when the original ones can have been let go.
    """
    refits = [_stressed(source, stress) for source in simulation.refits]
    return partial(Simulation, _stressed(simulation.source, stress), simulation.projection, refits)


def _stressed(source: Source, stress: Stress) -> Source:
    if isinstance(source, LinkedSource):
        return replace(source, common=_stressed_factors(source.common, stress))
    if isinstance(source, RecommendedSource):
        return replace(
            source,
            extra_improvement=stress.improvement,
            volatility_factor=(*stress.volatilities, 1.0)[0],
            cohort_volatility_factor=stress.cohort_volatility,
        )
    assert isinstance(source, FactorSource)
    return _stressed_factors(source, stress)


def _stressed_factors(source: FactorSource, stress: Stress) -> FactorSource:
    parameters, period, cohort = source.fit.parameters, source.dynamics.period, source.dynamics.cohort
    loadings, size = parameters.loadings, parameters.loadings.shape[1]
    shift = np.linalg.lstsq(loadings, np.full(len(loadings), np.log1p(-stress.improvement)))[0]
    shift += np.r_[stress.drifts, np.zeros(size)][:size]
    scale = np.r_[stress.volatilities * (size if len(stress.volatilities) == 1 else 1), np.ones(size)][:size]
    if isinstance(period, RandomWalk):
        period = replace(period, root=period.root * scale[:, None])
    else:
        scaled = (replace(arima, sigma=arima.sigma * factor) for arima, factor in zip(period.each, scale, strict=True))
        period = replace(period, each=tuple(scaled))
    if cohort is not None:
        level = stress.cohort_level / np.abs(parameters.cohort_loading).mean()
        cohort = replace(cohort, mean=cohort.mean + level, sigma=cohort.sigma * stress.cohort_volatility)
        if stress.cohort_persistence is not None and cohort.ar.size == 1:
            cohort = replace(cohort, ar=np.array([stress.cohort_persistence]))
    return replace(source, dynamics=replace(source.dynamics, period=period, cohort=cohort, extra_drift=shift))
