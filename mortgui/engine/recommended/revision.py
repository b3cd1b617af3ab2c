"""The recommended forecast as it would stand after one more year's deaths."""

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.recommended.kalman import Update
from mortgui.engine.recommended.observations import linearised
from mortgui.engine.recommended.paths import central_path
from mortgui.engine.recommended.source import RecommendedSource


def revised_rates(source: RecommendedSource, deaths: Floats, exposure: Floats, horizon: int) -> Floats:
    """Central m for `horizon` years after the next, steps x ages x paths, given next year's counts, ages x paths.

    One more step of the filter is the refit, with the volatilities held, and serves all paths at once.
    """
    system, excess = source.fit.system, source.remaining_excess(horizon + 1)[:, :, None]
    before = source.fit.last.advanced(system, system.noise())
    expected = system.design @ before.mean[:, None] + excess[0]
    values, weights = linearised(deaths, exposure, expected, system.constants.roughness)
    update = Update.of(system, before, weights.mean(axis=1))
    states = before.mean[:, None] + update.gain @ update.whiten @ (values - expected)
    return np.exp(central_path(system, states, horizon)[0] + excess[1:])
