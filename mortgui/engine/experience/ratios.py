"""Actual deaths against expected, by lives and by amounts, and how far the ratio can be believed."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv, ndtri

CONFIDENCE = 0.95
# 26 CFR 1.430(h)(3)-2: within 5% of the truth nine times in ten, and no weight at all on a very small experience.
FULL_CREDIBILITY_DEATHS = 1082
FEWEST_CREDIBLE_DEATHS = 100
FEWEST_DEATHS_FOR_NORMAL = 10  # times the dispersion


class Ratio(NamedTuple):
    value: float
    low: float
    high: float


class Totals(NamedTuple):
    """With e the deaths expected of a record, d its death and b its amount, the last three sum b d, b e and b² e.

    They are NaN where unknown.
    """

    exposure: float
    deaths: float
    expected: float
    amount_deaths: float
    amount_expected: float
    amount2_expected: float

    @property
    def by_lives(self) -> Ratio:
        """With the exact Poisson interval."""
        if not self.expected > 0:
            return Ratio(np.nan, np.nan, np.nan)
        low = gammaincinv(self.deaths, (1 - CONFIDENCE) / 2) if self.deaths else 0.0
        high = gammaincinv(self.deaths + 1, (1 + CONFIDENCE) / 2)
        return Ratio(self.deaths / self.expected, float(low) / self.expected, float(high) / self.expected)

    @property
    def by_amounts(self) -> Ratio:
        """With a normal interval, where the deaths are enough for one."""
        if not self.amount_expected > 0:
            return Ratio(np.nan, np.nan, np.nan)
        ratio = self.amount_deaths / self.amount_expected
        if not self.deaths >= FEWEST_DEATHS_FOR_NORMAL * self.dispersion:
            return Ratio(ratio, np.nan, np.nan)
        reach = float(ndtri((1 + CONFIDENCE) / 2) * np.sqrt(ratio * self.amount2_expected)) / self.amount_expected
        return Ratio(ratio, max(ratio - reach, 0.0), ratio + reach)

    @property
    def dispersion(self) -> float:
        """How many times as many deaths unequal amounts need, for the same precision."""
        return self.expected * self.amount2_expected / self.amount_expected**2 if self.amount_expected else np.nan


class Credibility(NamedTuple):
    ratio: float
    full_at: float  # deaths
    weight: float

    @classmethod
    def of(cls, totals: Totals, by_amounts: bool) -> "Credibility":
        ratio, dispersion = (totals.by_amounts, totals.dispersion) if by_amounts else (totals.by_lives, 1.0)
        full_at = FULL_CREDIBILITY_DEATHS * dispersion
        weight = min(1.0, (totals.deaths / full_at) ** 0.5) if totals.deaths >= FEWEST_CREDIBLE_DEATHS else 0.0
        return cls(ratio.value, full_at, weight)

    @property
    def weighted(self) -> float:
        return 1 + self.weight * (self.ratio - 1)
