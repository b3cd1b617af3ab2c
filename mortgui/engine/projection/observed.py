"""Past years' own rates, continued to the closure age, for observed life expectancies."""

import numpy as np

from mortgui.engine.data import MortalityData
from mortgui.engine.models.cells import older_counts
from mortgui.engine.projection.closure import TOP_AGES, at_top, kannisto, top_slope
from mortgui.engine.projection.rates import TabulatedRates


def observed_rates(
    data: MortalityData, ages: tuple[int, int], years: tuple[int, int], closure_age: int
) -> TabulatedRates:
    """One step, with a path for each year. Above `ages`, each year has a curve through its own deaths."""
    rows = slice(ages[0] - data.ages[0], ages[1] - data.ages[0] + 1)
    columns = slice(years[0] - data.years[0], years[1] - data.years[0] + 1)
    m, count = data.m[rows, columns], max(closure_age - ages[1] - 1, 0)
    exposure = np.where(np.isfinite(m), data.exposure[rows, columns], np.nan)
    top = np.log((data.deaths[rows, columns] + 0.5) / exposure)[-TOP_AGES:]
    older = older_counts(data, ages[1], columns)
    above = np.full((count, m.shape[1]), np.nan)
    for year in np.flatnonzero(np.isfinite(top).all(axis=0)):
        counts = older.deaths[:count, year], older.exposure[:count, year]
        above[:, year] = kannisto(at_top(len(top)) @ top[:, year], top_slope(top[:, year]), count, *counts)
    return TabulatedRates(np.vstack([m, above])[None], ages[0], closure_age)
