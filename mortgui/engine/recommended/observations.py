"""Deaths and exposures as log rates with normal errors, which is what a Kalman filter takes."""

from dataclasses import dataclass

import numpy as np

from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.models.cells import Cells
from mortgui.engine.recommended.constants import core_ages

# The rough surface counts as this many deaths in each cell: it is right to about 10%.
_TRUST = 100.0
_AGES_POOLED, _YEARS_POOLED = 2.0, 6.0


@dataclass(frozen=True, eq=False)
class Observations:
    """Years x ages. A cell with no weight is missing."""

    ages: Ints
    years: Ints
    values: Floats
    weights: Floats  # 1 / variance
    rough: Floats  # a smooth stand-in for every cell's log rate

    @classmethod
    def of(cls, cells: Cells, roughness: float) -> "Observations":
        """Cohorts seen only a few times are kept, since the prior holds them steady."""
        usable = (cells.trusted & cells.years_used).T
        deaths, exposure = (np.where(usable, each.T, 0.0) for each in (cells.deaths, cells.exposure))
        rough = _rough_surface(deaths, exposure, cells.ages)
        return cls(cells.ages, cells.years, *linearised(deaths, exposure, rough, roughness), rough)

    def overall(self) -> tuple[Floats, Floats]:
        """Each year's log mortality at the core ages, from any origin, and its variance (infinite if missing)."""
        whole = self.weights.mean(axis=0) * core_ages(self.ages)
        whole = whole if whole.any() else self.weights.mean(axis=0)
        shares = whole * (self.weights > 0)
        shares /= np.maximum(shares.sum(axis=1, keepdims=True), 1e-300)
        series = (shares * (self.values - self.rough)).sum(axis=1) + self.rough @ whole / whole.sum()
        variance = (shares**2 / np.maximum(self.weights, 1e-300)).sum(axis=1)
        return series, np.where(variance > 0, variance, np.inf)


def linearised(deaths: Floats, exposure: Floats, rough: Floats, roughness: float) -> tuple[Floats, Floats]:
    """The Poisson likelihood's working values and weights. With many deaths they are the log rate and the deaths;
    with few or none they are taken about the rough surface, so that no logarithm of zero is needed."""
    rate = (deaths + _TRUST) / (exposure + _TRUST * np.exp(-rough))
    expected = rate * exposure
    values = np.log(rate) + (deaths - expected) / np.maximum(expected, 1e-300)
    return values, expected / (1 + expected * roughness**2)


def _rough_surface(deaths: Floats, exposure: Floats, ages: Ints) -> Floats:
    """An age pattern times a yearly level, corrected by the ratio of actual to expected deaths nearby."""

    def nearness(count: int, reach: float) -> Floats:
        return np.exp(-np.abs(np.subtract.outer(np.arange(count), np.arange(count))) / reach)

    by_year, by_age = nearness(len(deaths), _YEARS_POOLED), nearness(ages.size, _AGES_POOLED)
    rate = np.ones(deaths.shape) * np.exp(0.09 * (ages - ages[-1]))
    rate *= deaths.sum() / (rate * exposure).sum()
    for _ in range(3):
        rate *= (deaths.sum(axis=0) @ by_age + 1) / ((rate * exposure).sum(axis=0) @ by_age + 1)
    rate *= (deaths.sum(axis=0) + 20) / ((rate * exposure).sum(axis=0) + 20)
    rate *= ((deaths.sum(axis=1) + 20) / ((rate * exposure).sum(axis=1) + 20))[:, None]
    rate *= (by_year @ deaths @ by_age + 1) / (by_year @ (rate * exposure) @ by_age + 1)
    return np.log(rate)
