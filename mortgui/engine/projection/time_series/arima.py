"""ARIMA processes by exact maximum likelihood, with missing observations.

Filtering by the AR polynomial leaves a banded covariance (Ansley, 1979), so a likelihood costs one banded
Cholesky factorisation. A missing value is a regression coefficient with a flat prior.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpbtrf, dtbtrs

from mortgui.engine.arrays import Floats
from mortgui.errors import InputError
from mortgui.progress import SILENT, Progress

TRENDS = ("none", "constant", "line")
EDGE = 0.9999  # how near a partial autocorrelation may come to ±1


@dataclass(frozen=True)
class Process:
    """`trend` is what the series varies about once it has been differenced d times."""

    p: int
    d: int
    q: int
    trend: str = "constant"

    @classmethod
    def of(cls, order: tuple[int, int, int], trend: str | None = None) -> "Process":
        # A constant in second differences would accelerate for ever (Cairns et al., 2008, footnote 6).
        return cls(*order, trend or ("none" if order[1] == 2 else "constant"))

    @property
    def n_trend(self) -> int:
        return TRENDS.index(self.trend)

    def __str__(self) -> str:
        about = ("", " about a mean", " about a line") if self.d == 0 else ("", " with drift", " with changing drift")
        name = f"AR({self.p})" if self.p and not self.d and not self.q else f"ARIMA({self.p},{self.d},{self.q})"
        return name + about[self.n_trend]


@dataclass(frozen=True, eq=False)
class Arima:
    """A fitted process: u(t) = Σ ar u(t−i) + e(t) + Σ ma e(t−j), where u is the differenced series less its trend."""

    process: Process
    ar: Floats
    ma: Floats
    mean: float  # of the differenced series, at its midpoint
    slope: float
    sigma: float
    loglik: float
    n: int  # observations left after differencing
    series: Floats  # with gaps interpolated
    residuals: Floats  # one-step errors of the differenced series, standardised

    @property
    def bic(self) -> float:
        return -2 * self.loglik + (self.ar.size + self.ma.size + self.process.n_trend + 1) * float(np.log(self.n))

    def last_errors(self) -> tuple[Floats, Floats]:
        """The mean of the last q errors given the data, and a square root of their covariance over σ²."""
        q, differenced = self.ma.size, np.diff(self.series, self.process.d)
        size = differenced.size
        deviations = differenced - self.mean - self.slope * centred_time(size)
        responses = np.zeros((size, q))
        for j in range(q):
            responses[size - q + j :, j] = np.r_[1.0, self.ma][: q - j]
        factor = _covariance_factor(self.ar, self.ma, size)
        whitened = dtbtrs(factor, np.column_stack([_filtered(deviations, self.ar), responses]), uplo="L")[0]
        variances, directions = np.linalg.eigh(np.eye(q) - whitened[:, 1:].T @ whitened[:, 1:])
        return whitened[:, 1:].T @ whitened[:, 0], directions * np.sqrt(np.maximum(variances, 0))


def centred_time(size: int) -> Floats:
    return np.arange(size) - (size - 1) / 2


def fit_arima(series: Floats, process: Process, progress: Progress = SILENT) -> Arima:
    """NaN in the series is a missing observation."""
    _check_length(series, process)
    return fit_orders(series, process, progress)[process.p, process.q]


def fit_orders(series: Floats, largest: Process, progress: Progress = SILENT) -> dict[tuple[int, int], Arima]:
    """Every (p, q) up to `largest`'s that the series is long enough for. Each starts from the better of the two
    models that it extends, so the likelihood never falls as the order grows."""
    likelihood = _Likelihood(series, largest)
    partials: dict[tuple[int, int], tuple[float, Floats]] = {}
    fits = {}
    orders = [(p, q) for p in range(largest.p + 1) for q in range(largest.q + 1)]
    for (p, q), share in progress.over(orders):
        process = Process(p, largest.d, q, largest.trend)
        if _spare_observations(series, process) < 0:
            continue
        starts = []
        for smaller, place in (((p - 1, q), p - 1), ((p, q - 1), p + q - 1)):
            if smaller in partials:
                starts.append((partials[smaller][0], np.insert(partials[smaller][1], place, 0.0)))
        start = max(starts, key=lambda each: each[0])[1] if starts else np.empty(0)
        if (p, q) == (1, 0) and is_plain_ar1(series, process):
            best = fit_ar1(np.diff(series, process.d)[None], bool(process.n_trend))[0]
        else:
            best = _maximise(likelihood, p, start, share)
        fits[p, q] = likelihood.arima(process, *_coefficients(best, p))
        partials[p, q] = fits[p, q].loglik, best
    return fits


def is_plain_ar1(series: Floats, process: Process) -> bool:
    """Whether `fit_ar1` can fit the differenced series."""
    return (process.p, process.q) == (1, 0) and process.n_trend < 2 and bool(np.isfinite(series).all())


def fit_ar1(series: Floats, with_mean: bool) -> tuple[Floats, Floats]:
    """The coefficient and the mean of each row, by exact maximum likelihood on ever finer grids.

    The whitened sums of squares are quadratics in the coefficient, so a trial value costs a few operations.
    """
    centre, n = series.mean(axis=1, keepdims=True) * with_mean, series.shape[1]
    y, rows = series - centre, np.arange(len(series))
    squares, lagged, inner, ends, middle = (
        each.sum(axis=1, keepdims=True)
        for each in (y * y, y[:, 1:] * y[:, :-1], y[:, 1:-1] ** 2, y[:, [0, -1]], y[:, 1:-1])
    )
    best, reach = np.zeros((len(series), 1)), 1.0
    while reach > 1e-6:
        grid = np.clip(best + reach * np.linspace(-1, 1, 33), -EDGE, EDGE)
        total = (ends + (1 - grid) * middle) * with_mean
        mean = total / (2 + (n - 2) * (1 - grid))
        errors = squares - 2 * grid * lagged + grid**2 * inner - (1 - grid) * total * mean
        peak = (n * np.log(np.maximum(errors, 1e-300)) - np.log1p(-(grid**2))).argmin(axis=1)
        best, reach = grid[rows, peak, None], reach / 16
    return best[:, 0], centre[:, 0] + mean[rows, peak]


def _spare_observations(series: Floats, process: Process) -> int:
    return int(np.isfinite(series).sum()) - (process.p + process.d + process.q + process.n_trend + 3)


def _check_length(series: Floats, process: Process) -> None:
    if (spare := _spare_observations(series, process)) < 0:
        held = int(np.isfinite(series).sum())
        raise InputError(
            f"{process} needs at least {held - spare} values, and there are {held}. "
            "Choose more years, a longer look-back or a simpler process."
        )


class _Regression(NamedTuple):
    loglik: float
    coefficients: Floats
    sigma: float
    errors: Floats


class _Likelihood:
    def __init__(self, series: Floats, process: Process) -> None:
        self._series, self._missing = series, np.flatnonzero(np.isnan(series))
        gaps = np.zeros((series.size, self._missing.size))
        gaps[self._missing, np.arange(self._missing.size)] = -1.0
        differenced = np.diff(np.column_stack([np.nan_to_num(series), gaps]), process.d, axis=0)
        trend = np.vander(centred_time(len(differenced)), process.n_trend, increasing=True)
        self._columns = np.column_stack([differenced, trend])
        self._n = len(differenced) - self._missing.size

    def regress(self, ar: Floats, ma: Floats) -> _Regression:
        """The likelihood for these coefficients, maximised over the trend and the variance."""
        factor = _covariance_factor(ar, ma, len(self._columns))
        whitened = dtbtrs(factor, _filtered(self._columns, ar), uplo="L")[0]
        errors, regressors = whitened[:, 0], whitened[:, 1:]
        log_determinant, coefficients = 2 * np.log(factor[0]).sum(), np.empty(0)
        if regressors.size:
            products = regressors.T @ regressors
            coefficients = np.linalg.solve(products, errors @ regressors)
            errors = errors - regressors @ coefficients
            if n_missing := self._missing.size:
                log_determinant += np.linalg.slogdet(products[:n_missing, :n_missing])[1]
        variance = max(errors @ errors / self._n, 1e-300)
        loglik = -(self._n * (np.log(2 * np.pi * variance) + 1) + log_determinant) / 2
        return _Regression(float(loglik), coefficients, float(np.sqrt(variance)), errors)

    def arima(self, process: Process, ar: Floats, ma: Floats) -> Arima:
        loglik, coefficients, sigma, errors = self.regress(ar, ma)
        series = self._series.copy()
        series[self._missing] = coefficients[: self._missing.size]
        mean, slope = np.r_[coefficients[self._missing.size :], 0.0, 0.0][:2]
        return Arima(process, ar, ma, float(mean), float(slope), sigma, loglik, self._n, series, errors / sigma)


def _maximise(likelihood: _Likelihood, p: int, start: Floats, progress: Progress) -> Floats:
    """Searches over partial autocorrelations, which cover exactly the stationary, invertible processes."""
    from scipy.optimize import minimize, minimize_scalar

    def cost(partials: Floats) -> float:
        try:
            return -likelihood.regress(*_coefficients(partials, p)).loglik
        except np.linalg.LinAlgError:
            return 1e10

    if not start.size:
        return start
    if start.size == 1:
        bounds = np.array([-EDGE, EDGE])
        if not p:
            # A moving average's likelihood often has a second peak at the edge.
            grid = EDGE * np.sin(np.linspace(-np.pi / 2, np.pi / 2, 13))
            peak = int(np.argmin([cost(np.array([value])) for value in grid]))
            bounds = grid[[max(peak - 1, 0), min(peak + 1, grid.size - 1)]]
        return np.array([minimize_scalar(lambda v: cost(np.array([v])), bounds=bounds, options={"xatol": 1e-6}).x])
    box = [(-EDGE, EDGE)] * start.size
    found = [minimize(cost, each, bounds=box, callback=lambda _: progress()) for each in (start, 0 * start)]
    return min([start, *(each.x for each in found)], key=cost)


def _coefficients(partials: Floats, p: int) -> tuple[Floats, Floats]:
    def expand(values: list[float]) -> Floats:
        coefficients: list[float] = []
        for value in values:
            coefficients = [a - value * b for a, b in zip(coefficients, coefficients[::-1], strict=True)] + [value]
        return np.array(coefficients)

    return expand(partials[:p].tolist()), -expand(partials[p:].tolist())


def _filtered(values: Floats, ar: Floats) -> Floats:
    filtered = values.copy()
    for lag, coefficient in enumerate(ar, 1):
        filtered[lag:] -= coefficient * values[:-lag]
    return filtered


def _covariance_factor(ar: Floats, ma: Floats, size: int) -> Floats:
    """The banded Cholesky factor of the filtered series' covariance, for errors of variance 1."""
    width = max(ar.size, ma.size + 1)
    response = np.zeros(width)
    response[0], response[1 : ma.size + 1] = 1.0, ma
    transition = np.eye(width, k=1)
    transition[: ar.size, 0] = ar
    # The stationary covariance of the state, less the current error's part, is what the past adds at the start.
    impulse = response[:, None] * response
    squared = (transition[:, None, :, None] * transition[None, :, None, :]).reshape(width**2, -1)
    past = np.linalg.solve(np.eye(width**2) - squared, impulse.ravel()).reshape(width, width) - impulse
    band = np.empty((width, size))
    for lag in range(width):
        sums = impulse.diagonal(lag).cumsum()
        band[lag] = sums[-1]
        band[lag, : width - lag] = sums + past.diagonal(lag)
    factor, failed = dpbtrf(band, lower=1)
    if failed:
        raise np.linalg.LinAlgError
    return factor
