"""The model as a linear state-space system:

log m(x, t) = level(x, t) + cohort loading(x) γ(t − x) + passing(x, t)
level(x, t) = level(x, t − 1) + trend(x, t − 1) + lasting shock(x, t)
trend(x, t) = long-run trend + a departure from it, which fades and is renewed by turning shocks

Trends and shocks are sums of a few smooth shapes across ages, of which the first is common to all ages.
"""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.recommended.constants import Constants, core_ages

_MOST_SHAPES = 8  # beside the common one; it bounds the memory that paths take
_SHAPES_EXPLAIN = 0.999
_EXCESS_BY_AGE = 0.5  # an excess differs between ages by about half its size


class System:
    """`volatilities` are the common passing, lasting and turning ones. The slices locate the parts of a state."""

    def __init__(self, ages: Ints, volatilities: Floats, constants: Constants) -> None:
        self.ages, self.constants = ages, constants
        by_age = _age_shapes(ages, constants.age_reach)
        self.shapes = np.column_stack([_tapered(ages, constants.taper), by_age])
        self.passing_shapes = np.column_stack([np.ones(ages.size), by_age])
        start, full, end = constants.cohort_ages
        self.cohort_loading = (1 - _tapered(ages, (start, full))) * np.maximum(end - ages, 0) / (end - full)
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
        self.long_run = self.passing.stop  # known, but a state so that the system is linear
        self.size = self.long_run + 1

    @cached_property
    def trend(self) -> Floats:
        """Ages x state: it gives the coming year's change in the level."""
        trend = np.zeros((self.ages.size, self.size))
        trend[:, self.departure], trend[:, self.long_run] = self.shapes, self.shapes[:, 0]
        return trend

    @cached_property
    def transition(self) -> csr_array:
        """State x state: a year on, without shocks."""
        matrix, youngest = np.zeros((self.size, self.size)), self.cohort.start
        matrix[self.level] = np.eye(self.ages.size, self.size) + self.trend
        matrix[self.cohort, self.cohort] = np.eye(self.ages.size + 1, k=-1)
        matrix[youngest, youngest : youngest + 2] = self.cohort_ar
        matrix[self.departure, self.departure] = np.diag(self.persistence)
        matrix[self.long_run, self.long_run] = 1.0
        return csr_array(matrix)

    @cached_property
    def design(self) -> Floats:
        """Ages x state: it gives log m."""
        matrix = np.eye(self.ages.size, self.size)
        matrix[:, self.cohort] = np.eye(self.ages.size, self.ages.size + 1) * self.cohort_loading[:, None]
        matrix[:, self.passing] = self.passing_shapes
        return matrix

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
    """From 1 to 0 without a kink, which the filter would take as evidence."""
    left = np.interp(ages, between, (1.0, 0.0))
    return left**2 * (3 - 2 * left)


def _age_shapes(ages: Ints, reach: float) -> Floats:
    """The leading components of a random smooth curve of unit size at old ages, less its mean at the core ages."""
    centring = np.eye(ages.size) - core_ages(ages) / core_ages(ages).sum()
    # Accidents, drugs and disease strike the young in narrower bands of age, and harder: three times at 25.
    youth = 5 * np.logaddexp(0, (55 - ages) / 5)
    places, sizes = ages - youth, 1 + youth / 15
    covariance = np.outer(sizes, sizes) * np.exp(-0.5 * (np.subtract.outer(places, places) / reach) ** 2)
    variances, shapes = np.linalg.eigh(centring @ covariance @ centring.T)
    variances, shapes = np.maximum(variances[::-1], 0), shapes[:, ::-1]
    count = min(int(np.searchsorted(np.cumsum(variances), _SHAPES_EXPLAIN * variances.sum())) + 1, _MOST_SHAPES)
    return shapes[:, :count] * np.sqrt(variances[:count]) * np.where(shapes[0, :count] < 0, -1, 1)


def _smooth_curves(ages: Ints) -> Floats:
    """The covariance of log mortality by age: any line, bent a little at each adult age and freely in childhood."""
    bends = np.interp(ages, (1, 3, 20, 30), (2.0, 0.1, 0.1, 0.004))
    hinges = np.maximum(ages[None, :] - ages[:, None], 0) * bends
    centred = ages - ages.mean()
    return hinges @ hinges.T + 4.0 + 0.1**2 * np.outer(centred, centred)
