"""Smooth rates by age from deaths that are Poisson(exposure x mu at the middle of the year of age)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from mortgui.engine.arrays import Floats, Ints
from mortgui.errors import InputError

_FEWEST_AGES_WITH_DEATHS = 4
_SMOOTHING_TRIED = 10.0 ** np.arange(1, 8.1, 0.25)
_MOST_STEPS = 200

# Parameters to mu and its derivatives, ages x parameters.
Law = Callable[[Floats], tuple[Floats, Floats]]


@dataclass(frozen=True, eq=False)
class Graduation:
    """`parameters` of a law are for age + 1/2 - `centre`. `n_params` is effective for Whittaker-Henderson."""

    ages: Ints
    mu: Floats
    deviance: float
    n_params: float
    converged: bool
    parameters: Floats
    errors: Floats
    centre: float = 0.0
    smoothing: float | None = None

    @property
    def q(self) -> Floats:
        return -np.expm1(-self.mu)

    @property
    def aic(self) -> float:
        """Up to a constant that all graduations of the same data share."""
        return self.deviance + 2 * self.n_params


def gompertz(ages: Ints, deaths: Floats, exposure: Floats) -> Graduation:
    """mu = exp(a + b u)."""
    if np.count_nonzero(deaths) < _FEWEST_AGES_WITH_DEATHS:
        raise InputError(f"A graduation needs deaths at {_FEWEST_AGES_WITH_DEATHS} or more ages.")
    design = _design(ages)

    def law(theta: Floats) -> tuple[Floats, Floats]:
        mu = np.exp(design @ theta)
        return mu, mu[:, None] * design

    level = np.log(deaths.sum() / (exposure @ np.exp(0.1 * design[:, 1])))
    return _scored(law, np.array([level, 0.1]), ages, deaths, exposure)


def makeham(ages: Ints, deaths: Floats, exposure: Floats) -> Graduation:
    """mu = A + exp(a + b u), where A may be negative as long as mu is not."""
    design = _design(ages)

    def law(theta: Floats) -> tuple[Floats, Floats]:
        rising = np.exp(design @ theta[1:])
        return theta[0] + rising, np.column_stack([np.ones(ages.size), rising[:, None] * design])

    return _scored(law, np.r_[0.0, gompertz(ages, deaths, exposure).parameters], ages, deaths, exposure)


def whittaker_henderson(ages: Ints, deaths: Floats, exposure: Floats, smoothing: float | None = None) -> Graduation:
    """Minimises deviance + smoothing x the sum of squared second differences of log mu. By default the smoothing
    is that with the lowest BIC, since AIC too often follows the noise of a small experience."""
    start = np.log(gompertz(ages, deaths, exposure).mu)
    differences = np.diff(np.eye(ages.size), 2, axis=0)

    def law(theta: Floats) -> tuple[Floats, Floats]:
        return np.exp(theta), np.diag(np.exp(theta))

    tried = _SMOOTHING_TRIED.tolist() if smoothing is None else [smoothing]
    fits = [_scored(law, start, ages, deaths, exposure, each, differences.T @ differences) for each in tried]
    return min(fits, key=lambda fit: fit.deviance + np.log(np.count_nonzero(exposure)) * fit.n_params)


def _centre(ages: Ints) -> float:
    return float(np.round(ages.mean() + 0.5))


def _design(ages: Ints) -> Floats:
    return np.column_stack([np.ones(ages.size), ages + 0.5 - _centre(ages)])


def _scored(
    law: Law,
    theta: Floats,
    ages: Ints,
    deaths: Floats,
    exposure: Floats,
    smoothing: float | None = None,
    roughness: Floats | None = None,
) -> Graduation:
    """Fisher scoring, halving any step that does not help."""
    penalty = np.zeros((theta.size, theta.size)) if roughness is None or smoothing is None else smoothing * roughness

    def deviance(mu: Floats) -> float:
        expected = exposure * mu
        return float(2 * (xlogy(deaths, deaths) - xlogy(deaths, expected) - deaths + expected).sum())

    def objective(at: Floats) -> float:
        with np.errstate(all="ignore"):
            mu = law(at)[0]
            return deviance(mu) + float(at @ penalty @ at) if np.all(mu > 0) else np.inf

    for _ in range(_MOST_STEPS):
        mu, slopes = law(theta)
        information = (slopes.T * (exposure / mu)) @ slopes
        covariance = np.linalg.pinv(information + penalty, rcond=1e-15, hermitian=True)
        score = (deaths / mu - exposure) @ slopes - penalty @ theta
        step, now = covariance @ score, objective(theta)
        if converged := bool(step @ score < 1e-13):
            break
        # The slack allows for rounding in the penalty, which would otherwise stall the last steps.
        slack = 1e-9 + 1e-14 * float(np.abs(theta) @ np.abs(penalty) @ np.abs(theta))
        size = next((size for size in 0.5 ** np.arange(30) if objective(theta + size * step) <= now + slack), 0.0)
        if not size:
            break
        theta = theta + size * step
    n_params = theta.size if smoothing is None else float(np.sum(covariance * information))
    errors = np.sqrt(np.abs(np.diag(covariance)))
    return Graduation(ages, mu, deviance(mu), n_params, converged, theta, errors, _centre(ages), smoothing)
