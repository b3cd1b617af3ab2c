"""Simulating a fitted ARIMA process, with its parameters taken as known or drawn for each path."""

from typing import NamedTuple

import numpy as np

from mortgui.engine.arrays import Floats, Mask
from mortgui.engine.projection.time_series.arima import Arima, centred_time

# An AR(1) estimate this near the edge leaves its posterior no width; the backtesting paper resets it to 0.98.
AT_THE_EDGE = 0.999
RESET_TO = 0.98


class Draws(NamedTuple):
    """Each coefficient's value on each path; a last axis of length 1 serves all paths."""

    ar: Floats
    ma: Floats
    mean: Floats
    slope: Floats
    sigma: Floats


def certain(arima: Arima) -> Draws:
    return Draws(arima.ar[:, None], arima.ma[:, None], *np.array([[arima.mean], [arima.slope], [arima.sigma]]))


def needs_reset(arima: Arima) -> bool:
    return _is_ar1(arima) and abs(arima.ar[0]) > AT_THE_EDGE


def posterior(arima: Arima, rng: np.random.Generator, normals: Floats) -> Draws:
    """Appendix B of the backtesting paper for AR(1), and its large-sample counterpart for other orders.

    `normals`, one for each path, set the mean.
    """
    n, paths = arima.n, normals.size
    variance = (n - 1) * arima.sigma**2 / rng.chisquare(n - 1, paths)
    ar: Floats
    ma: Floats
    if _is_ar1(arima):
        estimate = float(np.copysign(RESET_TO, arima.ar[0]) if needs_reset(arima) else arima.ar[0])
        # The density (α² − 2αα̂ + 1)^−(n−1)/2 is Student's t with n − 2 degrees of freedom, cut to (−1, 1).
        ar, ma, outside = np.empty((1, paths)), np.empty((0, paths)), np.ones(paths, dtype=bool)
        while count := int(outside.sum()):
            ar[0, outside] = estimate + np.sqrt((1 - estimate**2) / (n - 2)) * rng.standard_t(n - 2, count)
            outside = np.abs(ar[0]) >= 1
        variance *= 1 + (ar[0] - estimate) ** 2 / (1 - estimate**2)
    else:
        ar, ma = _coefficient_draws(arima, rng, paths)
    sigma = np.sqrt(variance)
    long_run = sigma * np.abs(1 + ma.sum(axis=0)) / (1 - ar.sum(axis=0))
    n_trend, time = arima.process.n_trend, centred_time(n)
    mean = arima.mean + (n_trend > 0) * long_run * normals / np.sqrt(n - 1)
    slope = arima.slope + (n_trend > 1) * long_run * rng.standard_normal(paths) / np.sqrt(time @ time)
    return Draws(ar, ma, mean, slope, sigma)


def continue_series(arima: Arima, draws: Draws, shocks: Floats, rng: np.random.Generator | None) -> Floats:
    """The series' next values, steps x paths, written over the standard `shocks`.

    Without `rng` past errors take their mean.
    """
    (steps, paths), process = shocks.shape, arima.process
    differenced = np.diff(arima.series, process.d)
    time = np.arange(differenced.size + steps) - (differenced.size - 1) / 2
    recent = range(differenced.size - process.p, differenced.size)
    deviations = [differenced[t] - draws.mean - draws.slope * time[t] for t in recent]
    errors: list[Floats] = []
    if process.q:
        mean, root = arima.last_errors()
        noise = np.zeros((process.q, 1)) if rng is None else rng.standard_normal((process.q, paths))
        errors = list(mean[:, None] + draws.sigma * (root @ noise))
    values = shocks
    for step in range(steps):
        error = draws.sigma * shocks[step]
        deviation = error
        for coefficients, history in ((draws.ar, deviations), (draws.ma, errors)):
            for lag, coefficient in enumerate(coefficients, 1):
                deviation = deviation + coefficient * history[-lag]
        deviations, errors = [*deviations[1:], deviation], [*errors[1:], error]
        values[step] = deviation + (draws.mean + draws.slope * time[differenced.size + step])
    for order in reversed(range(process.d)):
        accumulate(values, np.diff(arima.series, order)[-1])
    return values


def accumulate(changes: Floats, start: Floats | float) -> None:
    """Turns changes into levels, in place. Row by row is several times faster than `cumsum` down an axis."""
    for row in changes:
        row += start
        start = row


def _is_ar1(arima: Arima) -> bool:
    return arima.ar.size == 1 and not arima.ma.size


def _coefficient_draws(arima: Arima, rng: np.random.Generator, paths: int) -> tuple[Floats, Floats]:
    """Normal about the estimates, with the large-sample information, kept stationary and invertible."""
    p, estimates = arima.ar.size, np.r_[arima.ar, arima.ma]
    drawn = np.tile(estimates[:, None], paths)
    if estimates.size:
        lagged = np.vstack([_lagged_responses(arima.ar, arima.n), _lagged_responses(-arima.ma, arima.n)])
        # The added identity is a weak prior; without it cancelling AR and MA roots would have no finite variance.
        root = np.linalg.cholesky(np.linalg.inv(arima.n * lagged @ lagged.T + np.eye(estimates.size)))
        waiting = np.arange(paths)
        for _ in range(200):
            trial = estimates[:, None] + root @ rng.standard_normal((estimates.size, waiting.size))
            valid = _stationary(trial[:p]) & _stationary(-trial[p:])
            drawn[:, waiting[valid]] = trial[:, valid]
            waiting = waiting[~valid]
            if not waiting.size:
                break
    return drawn[:p], drawn[p:]


def _lagged_responses(ar: Floats, size: int) -> Floats:
    """Row i is the impulse response of the autoregression, delayed by i."""
    response = np.zeros(ar.size + size)
    response[ar.size] = 1.0
    for t in range(ar.size + 1, response.size):
        response[t] = ar[::-1] @ response[t - ar.size : t]
    return np.array([response[ar.size - lag : response.size - lag] for lag in range(ar.size)]).reshape(-1, size)


def _stationary(ar: Floats) -> Mask:
    valid = np.ones(ar.shape[1], dtype=bool)
    while len(ar):
        valid &= np.abs(ar[-1]) < 1
        partial = np.where(valid, ar[-1], 0.0)
        ar = (ar[:-1] + partial * ar[-2::-1]) / (1 - partial**2) if len(ar) > 1 else ar[:0]
    return valid
