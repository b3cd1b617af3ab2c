"""Tests of whether the increments are independent and normal."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from mortgui.engine.arrays import Floats


class ChiSquare(NamedTuple):
    statistic: float
    freedom: int

    @property
    def p_value(self) -> float:
        return float(chdtrc(self.freedom, self.statistic))


def autocorrelations(series: Floats, lags: int) -> Floats:
    """At lags 1 to `lags`."""
    from statsmodels.tsa.stattools import acf

    return np.asarray(acf(series, nlags=lags, fft=False)[1:])


def ljung_box(series: Floats, lags: int) -> list[ChiSquare]:
    """The test up to each of lags 1 to `lags`."""
    from statsmodels.stats.diagnostic import acorr_ljungbox

    statistics = acorr_ljungbox(series, lags=lags)["lb_stat"]
    return [ChiSquare(float(statistic), lag) for lag, statistic in enumerate(statistics, 1)]


def mcleod_li(series: Floats, lags: int) -> list[ChiSquare]:
    """Ljung-Box on the squared deviations from the mean: uncentred, the squares would mostly echo the drift."""
    return ljung_box((series - series.mean()) ** 2, lags)


def doornik_hansen(increments: Floats) -> tuple[ChiSquare, list[ChiSquare]]:
    """The joint test, and its share from each component once the components have been decorrelated."""
    n, dimension = increments.shape
    scaled = (increments - increments.mean(axis=0)) / increments.std(axis=0)
    values, vectors = np.linalg.eigh(scaled.T @ scaled / n)
    y = scaled @ (vectors / np.sqrt(values)) @ vectors.T
    skewness, kurtosis = (y**3).mean(axis=0), (y**4).mean(axis=0)
    shares = _skewness_score(skewness, n) ** 2 + _kurtosis_score(skewness**2, kurtosis, n) ** 2
    return ChiSquare(float(shares.sum()), 2 * dimension), [ChiSquare(float(share), 2) for share in shares]


def _skewness_score(skewness: Floats, n: int) -> Floats:
    beta = 3 * (n**2 + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9))
    omega_squared = math.sqrt(2 * (beta - 1)) - 1
    y = skewness * math.sqrt((omega_squared - 1) * (n + 1) * (n + 3) / (12 * (n - 2)))
    return np.arcsinh(y) / math.sqrt(math.log(omega_squared) / 2)


def _kurtosis_score(b1: Floats, b2: Floats, n: int) -> Floats:
    common = (n + 5) * (n + 7) / (6 * (n - 3) * (n + 1) * (n**2 + 15 * n - 4))
    alpha = common * ((n - 2) * (n**2 + 27 * n - 70) + b1 * (n - 7) * (n**2 + 2 * n - 5))
    chi = common * (n**3 + 37 * n**2 + 11 * n - 313) * (b2 - 1 - b1)
    return (np.cbrt(chi / (2 * alpha)) - 1 + 1 / (9 * alpha)) * np.sqrt(9 * alpha)


def shapiro_wilk(increments: Floats, rng: np.random.Generator, samples: int = 1999) -> tuple[float, float]:
    """W along the direction of the most outlying point, and its p-value from simulated normal samples.

    Choosing that direction makes the tabulated p-value too small. W is unchanged by any linear transformation
    of the data, so standard normal samples give its exact distribution.
    """
    from scipy.stats import shapiro

    stack = np.concatenate(
        [increments[None] / increments.std(axis=0), rng.standard_normal((samples, *increments.shape))]
    )
    orthonormal = np.linalg.qr(stack - stack.mean(axis=1, keepdims=True)).Q
    outlier = orthonormal[np.arange(len(stack)), (orthonormal**2).sum(axis=2).argmax(axis=1)]
    w = shapiro(np.einsum("snd,sd->sn", orthonormal, outlier), axis=1).statistic
    return float(w[0]), float((w <= w[0]).mean())
