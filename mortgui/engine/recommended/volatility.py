"""From the one series of overall mortality: which years were exceptional, and how volatile the rest are."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.recommended.constants import COVID_YEARS, Constants

_STEPS = np.array(list(product((-2.0, -1.0, 0.0, 1.0, 2.0), repeat=3)))  # of each prior, in standard deviations
# A year is exceptional this many standard deviations above or below its forecast. Shocks mostly raise mortality.
_ABOVE, _BELOW = 3.0, 4.0
# A departure that lasts longer than this is a step to a new level. The longest rise is that of 1940-1945.
_LONGEST_RISE, _LONGEST_FALL = 6, 1
_SHOCK = 0.15  # the least prior size of an exceptional year's excess
_AFTERMATH = 0.5  # of one year's excess that may remain in the next


@dataclass(frozen=True, eq=False)
class Volatility:
    grid: Floats  # rows of (passing, lasting, turning)
    chances: Floats  # the posterior probability of each row
    excess: Floats  # by year, the prior size of an excess; 0 in ordinary times
    steps: Floats  # by year, the prior size of a step to a new level; 0 where there is none
    exceptional: Ints  # the years of an excess, without their aftermath

    @property
    def typical(self) -> Floats:
        return np.sqrt(self.chances @ self.grid**2)


def estimate_volatility(years: Ints, series: Floats, variance: Floats, constants: Constants) -> Volatility:
    """Years of infinite `variance` are missing. Each step that is found sends the filters back to the start."""
    steps, seen = np.zeros(years.size), np.isfinite(variance)
    while True:
        filters = _Filters(series[seen][0], constants)
        excess, exceptional, lingering = np.zeros(years.size), np.zeros(years.size, dtype=bool), 0.0
        run: list[tuple[int, float]] = []
        for t in range(years.size):
            filters.advance(steps[t])
            lingering *= _AFTERMATH
            if not seen[t]:
                continue
            error, spread = filters.surprise(series[t], variance[t])
            unusual = not -_BELOW * spread <= error <= _ABOVE * spread
            run = [*(each for each in run if each[1] * error > 0), (t, error)] if unusual else []
            exceptional[t] = unusual or years[t] in COVID_YEARS
            if len(run) > (_LONGEST_RISE if error > 0 else _LONGEST_FALL) and years[t] not in COVID_YEARS:
                steps[run[0][0]] += 2 * abs(error)
                break
            if exceptional[t]:
                excess[t], lingering = max(_SHOCK, 4 * abs(error)), max(error, lingering)
            else:
                excess[t] = max(min(lingering, error), 0.0)
            filters.update(series[t], variance[t] + excess[t] ** 2)
        else:
            return Volatility(filters.grid, filters.chances, excess, steps, years[exceptional])


class _Filters:
    """A Kalman filter of the level and of its trend's departure from the long run, for each row of the grid."""

    def __init__(self, level: float, constants: Constants) -> None:
        middle = np.array([constants.passing, constants.lasting, constants.turning])
        self.grid = middle * np.exp(_STEPS * constants.volatility_spreads)
        self._constants, self._log_prior = constants, -0.5 * (_STEPS**2).sum(axis=1)
        self._passing, self._lasting, self._turning = self.grid.T**2
        self._evidence, self._departure, self._covariance = np.zeros((3, len(self.grid)))
        self._level, self._level_variance = np.full(len(self.grid), level), np.full(len(self.grid), 100.0)
        self._departure_variance = self._turning / (1 - constants.persistence**2)

    @property
    def chances(self) -> Floats:
        weights = np.exp(self._log_prior + self._evidence - self._evidence.max())
        return weights / weights.sum()

    def advance(self, step: float) -> None:
        kept = self._constants.persistence
        self._level += self._constants.long_run + self._departure
        self._level_variance += 2 * self._covariance + self._departure_variance + self._lasting + step**2
        self._departure *= kept
        self._covariance = kept * (self._covariance + self._departure_variance)
        self._departure_variance = kept**2 * self._departure_variance + self._turning

    def surprise(self, value: float, variance: float) -> tuple[float, float]:
        """The error of the forecast of this value, and its standard deviation."""
        chances, errors = self.chances, value - self._level
        error = chances @ errors
        spread = chances @ (self._level_variance + self._passing + (errors - error) ** 2) + variance
        return float(error), float(np.sqrt(spread))

    def update(self, value: float, variance: float) -> None:
        total, errors = self._level_variance + self._passing + variance, value - self._level
        self._evidence = self._constants.memory * self._evidence - 0.5 * (np.log(total) + errors**2 / total)
        self._level += self._level_variance * errors / total
        self._departure += self._covariance * errors / total
        self._departure_variance -= self._covariance**2 / total
        unexplained = 1 - self._level_variance / total
        self._covariance *= unexplained
        self._level_variance *= unexplained
