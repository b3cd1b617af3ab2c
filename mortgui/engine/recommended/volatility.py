"""From the one series of overall mortality: which years were exceptional, and how volatile the rest are."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.recommended.constants import COVID_YEARS, Constants

_STEPS = np.array([-2.0, -1.0, 0.0, 1.0, 2.0])  # of each volatility's prior, in standard deviations
_EXCEPTIONAL = 3.0  # standard deviations above the forecast
_LONGEST_SHOCK = 6  # years, as in 1940-45; what lasts longer is a new level
_SHOCK = 0.15  # the least prior size of an exceptional year's excess
_AFTERMATH = 0.5  # of one year's excess that may remain in the next


@dataclass(frozen=True, eq=False)
class Volatility:
    grid: Floats  # rows of (passing, lasting, turning)
    chances: Floats  # the posterior probability of each row
    excess: Floats  # by year, the prior size of an excess; 0 in ordinary times
    breaks: Floats  # by year, the prior size of a lasting step
    exceptional: Ints  # the years of an excess, without their aftermath

    @property
    def typical(self) -> Floats:
        return np.sqrt(self.chances @ self.grid**2)


def estimate_volatility(years: Ints, series: Floats, variance: Floats, constants: Constants) -> Volatility:
    steps = np.array(list(product(_STEPS, repeat=3)))
    grid = np.array([constants.passing, constants.lasting, constants.turning])
    grid = grid * np.exp(constants.volatility_spread * steps)
    sizes, breaks = np.where(np.isin(years, COVID_YEARS) & np.isfinite(variance), _SHOCK, 0.0), np.zeros(years.size)
    filters = _Filters(grid, -0.5 * (steps**2).sum(axis=1), constants)
    excess, run, lingering = np.zeros(years.size), 0, 0.0
    for t in range(years.size):
        filters.advance()
        lingering *= _AFTERMATH
        if not np.isfinite(variance[t]):
            continue
        error, spread = filters.surprise(series[t], variance[t])
        if sizes[t] or error > _EXCEPTIONAL * spread:
            run += 1
            sizes[t] = max(_SHOCK, 2 * abs(error))
            if run > _LONGEST_SHOCK:
                run, sizes[t], breaks[t] = 0, 0.0, abs(error)
            lingering = abs(error) if run else 0.0
        else:
            run = 0
            if error < -(_EXCEPTIONAL + 1) * spread:
                breaks[t] = -error
        excess[t] = sizes[t] or (min(lingering, max(error, 0.0)) if lingering > 0.005 else 0.0)
        filters.update(series[t], variance[t] + excess[t] ** 2, breaks[t] ** 2)
    return Volatility(grid, filters.chances, excess, breaks, years[sizes > 0])


class _Filters:
    """A Kalman filter of (level, departure of the trend, long-run trend) for each row of the grid."""

    def __init__(self, grid: Floats, log_prior: Floats, constants: Constants) -> None:
        self._passing, self._log_weights = grid[:, 0] ** 2, log_prior
        self._move = np.array([[1, 1, 1], [0, constants.persistence, 0], [0, 0, 1]])
        self._noise, self._covariance = np.zeros((2, len(grid), 3, 3))
        self._noise[:, 0, 0], self._noise[:, 1, 1] = grid[:, 1] ** 2, grid[:, 2] ** 2
        self._mean = np.tile([0.0, 0.0, constants.long_run], (len(grid), 1))
        self._covariance[:, 0, 0], self._covariance[:, 2, 2] = 1e4, constants.long_run_spread**2
        self._covariance[:, 1, 1] = grid[:, 2] ** 2 / (1 - constants.persistence**2)

    @property
    def chances(self) -> Floats:
        weights = np.exp(self._log_weights - self._log_weights.max())
        return weights / weights.sum()

    def advance(self) -> None:
        self._mean = self._mean @ self._move.T
        self._covariance = self._move @ self._covariance @ self._move.T + self._noise

    def surprise(self, value: float, variance: float) -> tuple[float, float]:
        """The error of the forecast of this value, and its standard deviation."""
        chances, errors = self.chances, value - self._mean[:, 0]
        error = chances @ errors
        spread = chances @ (self._covariance[:, 0, 0] + self._passing + (errors - error) ** 2) + variance
        return float(error), float(np.sqrt(spread))

    def update(self, value: float, variance: float, step: float) -> None:
        self._covariance[:, 0, 0] += step
        total = self._covariance[:, 0, 0] + self._passing + variance
        errors, gain = value - self._mean[:, 0], self._covariance[:, 0] / total[:, None]
        self._log_weights = self._log_weights - 0.5 * (np.log(total) + errors**2 / total)
        self._mean = self._mean + gain * errors[:, None]
        self._covariance = self._covariance - gain[:, :, None] * self._covariance[:, None, 0]
