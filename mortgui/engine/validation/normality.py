"""The tests of Dowd et al. (2010) that a series is independent and standard normal. NaN is passed over."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import chdtr, chdtrc, ndtri, stdtr

from mortgui.engine.arrays import Floats

_FEWEST = 4


class Moments(NamedTuple):
    n: int
    mean: float = np.nan
    variance: float = np.nan
    skewness: float = np.nan
    kurtosis: float = np.nan

    @property
    def t(self) -> float:
        return self.mean / np.sqrt(self.variance / self.n) if self.n else np.nan

    @property
    def jarque_bera(self) -> float:
        return self.n / 6 * (self.skewness**2 + (self.kurtosis - 3) ** 2 / 4)

    @property
    def p_mean(self) -> float:
        return float(2 * stdtr(self.n - 1, -abs(self.t)))

    @property
    def p_variance(self) -> float:
        """The two-sided chi-square test of variance 1."""
        return self.p_variance_against(1.0)

    def p_variance_against(self, expected: float) -> float:
        """Below 1, `expected` is the share of the degrees of freedom that fitting has left; above, it is a scale."""
        degrees, statistic = (self.n - 1) * min(expected, 1.0), (self.n - 1) * self.variance / max(expected, 1.0)
        return float(2 * np.minimum(chdtr(degrees, statistic), chdtrc(degrees, statistic)))

    @property
    def p_normality(self) -> float:
        return float(chdtrc(2, self.jarque_bera))


class Correlation(NamedTuple):
    rho: float
    n: int

    @property
    def p(self) -> float:
        statistic = self.rho * np.sqrt(max(self.n - 2, 0) / max(1 - self.rho**2, 1e-300))
        return float(2 * stdtr(self.n - 2, -abs(statistic)))


def moments(values: Floats) -> Moments:
    values = values[np.isfinite(values)]
    if values.size < _FEWEST or not np.ptp(values):
        return Moments(values.size)
    centred = values - values.mean()
    standard = centred / centred.std()
    squares = standard * standard
    return Moments(
        values.size,
        float(values.mean()),
        float(centred.var(ddof=1)),
        float((squares * standard).mean()),
        float((squares * squares).mean()),
    )


def correlation(first: Floats, second: Floats) -> Correlation:
    both = np.isfinite(first) & np.isfinite(second)
    n = int(both.sum())
    if n < _FEWEST:
        return Correlation(np.nan, n)
    first, second = first[both] - first[both].mean(), second[both] - second[both].mean()
    size = np.sqrt((first @ first) * (second @ second))
    return Correlation(float(first @ second / size) if size else np.nan, n)


def serial_correlation(values: Floats) -> Correlation:
    return correlation(values[1:], values[:-1])


def share_correlated(rows: Floats, level: float) -> float:
    """The share of pairs of adjacent rows whose correlation is significant."""
    p = np.array([correlation(first, second).p for first, second in pairwise(rows)])
    return float((p[np.isfinite(p)] < level).mean()) if np.isfinite(p).any() else np.nan


def normal_scores(values: Floats) -> tuple[Floats, Floats]:
    """The coordinates of a normal QQ plot: expected, observed."""
    ordered = np.sort(values[np.isfinite(values)])
    return ndtri((np.arange(ordered.size) + 0.5) / max(ordered.size, 1)), ordered
