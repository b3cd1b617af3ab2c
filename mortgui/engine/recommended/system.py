"""The model as a linear state-space system:

log m(x, t) = level(x, t) + cohort loading(x) γ(t − x) + passing(x, t)
level(x, t) = level(x, t − 1) + trend(x, t − 1) + lasting shock(x, t)
trend(x, t) = long-run trend + a departure from it, which fades and is renewed by turning shocks

Trends and shocks are sums of a few smooth shapes across ages, of which the first is common to all ages.
"""

from functools import cached_property

import numpy as np

from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.recommended.constants import Constants

_MOST_SHAPES = 5  # beside the common one; it bounds the memory that paths take
_SHAPES_EXPLAIN = 0.99
_EXCESS_BY_AGE = 0.5  # an excess differs between ages by about half its size


class System:
    """`volatilities` are the common passing, lasting and turning ones. The slices locate the parts of a state."""

    def __init__(self, ages: Ints, volatilities: Floats, constants: Constants) -> None:
        self.ages, self.constants = ages, constants
        by_age = _age_shapes(ages, constants.age_reach)
        self.shapes = np.column_stack([_tapered(ages, constants.taper), by_age])
        self.passing_shapes = np.column_stack([np.ones(ages.size), by_age])
        self.cohort_loading = _tapered(ages, constants.cohort_taper)
        n, k = self.shapes.shape

        def each_shape(common: float, other: float) -> Floats:
            return np.r_[common, np.full(k - 1, other)]

        self.passing_sizes = each_shape(volatilities[0], constants.passing_by_age)
        self.lasting_sizes = each_shape(volatilities[1], constants.lasting_by_age)
        self.turning_sizes = each_shape(volatilities[2], constants.turning_by_age)
        self.persistence = each_shape(constants.persistence, constants.persistence_by_age)
        self.excess_sizes = each_shape(1.0, _EXCESS_BY_AGE)
        slow, fast = constants.cohort_persistence, constants.cohort_momentum
        self.cohort_ar = (slow + fast, -slow * fast)
        # The cohorts run from the youngest, and include one more than the ages, for the autoregression.
        self.level, self.cohort = slice(0, n), slice(n, 2 * n + 1)
        self.departure, self.passing = slice(2 * n + 1, 2 * n + 1 + k), slice(2 * n + 1 + k, 2 * n + 1 + 2 * k)
        self.long_run = self.passing.stop
        self.size = self.long_run + 1

    def advanced(self, states: Floats) -> Floats:
        """A year on, without shocks. The first axis is the state's."""
        new, youngest = np.zeros_like(states), self.cohort.start
        new[self.level] = states[self.level] + self.trend(states)
        new[youngest] = self.cohort_ar[0] * states[youngest] + self.cohort_ar[1] * states[youngest + 1]
        new[youngest + 1 : self.cohort.stop] = states[youngest : self.cohort.stop - 1]
        new[self.departure] = (self.persistence * states[self.departure].T).T
        new[self.long_run] = states[self.long_run]
        return new

    def trend(self, states: Floats) -> Floats:
        """The coming year's change in the level, by age."""
        return self.shapes @ states[self.departure] + np.multiply.outer(self.shapes[:, 0], states[self.long_run])

    def cohort_effect(self, states: Floats) -> Floats:
        return (self.cohort_loading * states[self.cohort][:-1].T).T

    def log_rates(self, states: Floats) -> Floats:
        return states[self.level] + self.cohort_effect(states) + self.passing_shapes @ states[self.passing]

    @cached_property
    def transition(self) -> Floats:
        return self.advanced(np.eye(self.size))

    @cached_property
    def design(self) -> Floats:
        return self.log_rates(np.eye(self.size))

    def noise(self, excess: float = 0.0, step: float = 0.0) -> Floats:
        """The covariance of a year's shocks, given the prior sizes of any excess and of any step in the level."""
        noise = np.zeros((self.size, self.size))
        noise[self.level, self.level] = (self.shapes * self.lasting_sizes**2) @ self.shapes.T
        if step:
            stepped = self.passing_shapes * step * self.excess_sizes
            noise[self.level, self.level] += stepped @ stepped.T
        noise[self.cohort.start, self.cohort.start] = self.constants.cohort**2
        noise[self.departure, self.departure] = np.diag(self.turning_sizes**2)
        noise[self.passing, self.passing] = np.diag(self.passing_sizes**2 + (excess * self.excess_sizes) ** 2)
        return noise

    def prior(self, level: Floats) -> tuple[Floats, Floats]:
        """The state before the first year, about a straight line through these log rates."""
        mean, covariance = np.zeros(self.size), np.zeros((self.size, self.size))
        mean[self.level], mean[self.long_run] = level.mean(), self.constants.long_run
        covariance[self.level, self.level] = _smooth_curves(self.ages)
        lags = np.arange(self.ages.size + 1)
        covariance[self.cohort, self.cohort] = self._cohort_covariances(lags.size)[np.abs(lags[:, None] - lags)]
        covariance[self.departure, self.departure] = np.diag(self.turning_sizes**2 / (1 - self.persistence**2))
        covariance[self.long_run, self.long_run] = self.constants.long_run_spread**2
        return mean, covariance

    def _cohort_covariances(self, count: int) -> Floats:
        """Of the stationary autoregression, by lag (Yule and Walker)."""
        first, second = self.cohort_ar
        variance = self.constants.cohort**2 * (1 - second) / ((1 + second) * ((1 - second) ** 2 - first**2))
        found = [variance, variance * first / (1 - second)]
        while len(found) < count:
            found.append(first * found[-1] + second * found[-2])
        return np.array(found)


def _tapered(ages: Ints, between: tuple[float, float]) -> Floats:
    return np.interp(ages, between, (1.0, 0.0))


def _age_shapes(ages: Ints, reach: float) -> Floats:
    """The leading components of a random smooth curve of unit size."""
    variances, shapes = np.linalg.eigh(np.exp(-0.5 * (np.subtract.outer(ages, ages) / reach) ** 2))
    variances, shapes = variances[::-1], shapes[:, ::-1]
    count = min(int(np.searchsorted(np.cumsum(variances), _SHAPES_EXPLAIN * ages.size)) + 1, _MOST_SHAPES)
    return shapes[:, :count] * np.sqrt(variances[:count]) * np.where(shapes[0, :count] < 0, -1, 1)


def _smooth_curves(ages: Ints) -> Floats:
    """The covariance of log mortality by age: any line, bent a little at each adult age and freely in childhood."""
    bends = np.interp(ages, (1, 3, 20, 30), (2.0, 0.1, 0.1, 0.004))
    hinges = np.maximum(ages[None, :] - ages[:, None], 0) * bends
    centred = ages - ages.mean()
    return hinges @ hinges.T + 4.0 + 0.1**2 * np.outer(centred, centred)
