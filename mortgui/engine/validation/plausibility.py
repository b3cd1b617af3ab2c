"""Checks that a projection is biologically reasonable (Cairns et al., 2008, section 3)."""

import numpy as np

from mortgui.engine.arrays import Floats, Ints, Mask
from mortgui.engine.models.cells import Cells

# Below this age mortality does fall with age here and there: through childhood, and after the accident hump.
RISING_FROM = 35
# A rise counts as a reversal if it is this large over this many years; cohort effects cause briefer wobbles.
REVERSAL_YEARS = 10
REVERSAL_SIZE = 0.02
# Ratios of old to young ages within this factor of 1 count as level.
LEVEL_WITHIN = 1.1


def falls_with_age(q: Floats, ages: Ints) -> Mask:
    """Ages x years: where q is below the q of the age before."""
    return np.vstack([np.zeros((1, q.shape[1]), dtype=bool), np.diff(q, axis=0) < 0]) & (ages > RISING_FROM)[:, None]


def reversals(q: Floats, cells: Cells) -> Mask:
    """Ages x years: where q has risen over the last ten projected years, at an age that improved in the past."""
    deaths, exposure = (np.where(cells.used, counts, 0.0) for counts in (cells.deaths, cells.exposure))
    (early_deaths, late_deaths), (early, late) = (
        [half.sum(axis=1) for half in np.array_split(counts, 2, axis=1)] for counts in (deaths, exposure)
    )
    risen = np.zeros(q.shape, dtype=bool)
    risen[:, REVERSAL_YEARS:] = q[:, REVERSAL_YEARS:] > (1 + REVERSAL_SIZE) * q[:, :-REVERSAL_YEARS]
    return risen & (late_deaths * early < early_deaths * late)[:, None]


def historical_volatility(cells: Cells, rows: Ints) -> float:
    """The s.d. of yearly changes in log mortality over a band of ages, less Poisson noise. NaN if noise swamps it."""
    both = cells.used[rows, 1:] & cells.used[rows, :-1]
    deaths, exposure = np.nan_to_num(cells.deaths[rows]), np.nan_to_num(cells.exposure[rows])
    level = deaths.sum(axis=1, keepdims=True) / np.maximum(exposure.sum(axis=1, keepdims=True), 1e-300)
    now, before, due_now, due_before = (
        (counts[:, years] * both).sum(axis=0)
        for counts in (deaths, exposure * level)
        for years in (slice(1, None), slice(None, -1))
    )
    seen = (now > 0) & (before > 0)
    if seen.sum() < 10:
        return np.nan
    changes = np.log(now[seen] / due_now[seen]) - np.log(before[seen] / due_before[seen])
    noise = (1 / now[seen] + 1 / before[seen]).mean()
    signal = changes.var(ddof=1) - noise
    return float(np.sqrt(signal)) if signal > noise else np.nan


def contradicts(fan_ratio: float, historical_ratio: float) -> bool:
    """Whether the fans narrow with age where history grew more volatile, or the reverse."""
    low, high = sorted((fan_ratio, historical_ratio))
    return bool(low < 1 / LEVEL_WITHIN and high > LEVEL_WITHIN)
