"""The three kinds of residual that Dowd et al. (2010) take from rolling windows."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import chdtr, ndtri

from mortgui.engine.arrays import Floats
from mortgui.engine.models.cells import Cells
from mortgui.engine.models.likelihood import q_of
from mortgui.engine.models.parameters import Problem
from mortgui.engine.models.result import FactorFit, Fit
from mortgui.engine.models.solving.constraints import aligned
from mortgui.engine.models.solving.information import Information, Singular
from mortgui.engine.projection.simulation import Simulation
from mortgui.engine.projection.sources import FactorSource
from mortgui.engine.projection.time_series.period import RandomWalk
from mortgui.engine.valuation.life_table import temporary_values

# The paper caps the probability behind h at 0.9999, where its normal score would be infinite.
_SMALLEST_TAIL = 1e-4


class Residuals(NamedTuple):
    values: Floats
    expected_variance: Floats  # of each, if the model is right


def mortality_residuals(fit: Fit) -> Residuals:
    """By age, in the window's last year. The fit leans towards each cell, which shrinks its residual."""
    values = fit.residuals[:, -1]
    expected = np.full(values.size, fit.expected_residual_variance)
    if isinstance(fit, FactorFit) and fit.cells.years_used[-1]:
        problem = Problem(fit.structure, fit.cells, fit.specification.binomial)
        at = problem.compressed(fit.parameters)
        if fit.shrinkage:
            at = replace(at, cohort_loading=at.cohort_loading * values.size, gamma=at.gamma / values.size)
        weight = problem.likelihood.evaluate(problem.predictor(at)).weight
        try:
            information = Information(problem, at, weight, free=True, shrinkage=fit.shrinkage)
            expected = 1 - weight[-1] * information.predictor_variances(-1)
        except Singular:
            pass
    return Residuals(values, np.where(np.isfinite(values), expected, np.nan))


def state_residuals(earlier: FactorSource, later: FactorFit) -> Residuals:
    """Each period index, then any cohort effect: next year's estimate less its forecast, standardised."""
    walk, cohort, parameters = earlier.dynamics.period, earlier.dynamics.cohort, aligned(later, earlier.fit)
    assert isinstance(walk, RandomWalk)
    gap = later.years[-1] - walk.last_year
    values = np.linalg.solve(walk.root, parameters.kappa[-1] - walk.last - gap * walk.drift) / np.sqrt(gap)
    expected = [forecast_error_variance(len(walk.increments), k + 1) for k in range(values.size)]
    if cohort is not None:
        newest = earlier.dynamics.last_cohort + 1 - later.cells.cohorts[0]
        values = np.r_[values, (parameters.gamma[newest] - earlier.central(1).future_gamma[0, 0]) / cohort.sigma]
        process = cohort.process
        expected.append(forecast_error_variance(cohort.n, max(process.p + process.q + process.n_trend, 1)))
    return Residuals(values, np.array(expected))


def forecast_error_variance(n: int, coefficients: int) -> float:
    """The variance of a forecast error over its estimated s.d., both from a regression on n normal observations."""
    spare = n - coefficients - 2
    return (n + 1) * (n - 2) / ((spare + 1) * spare) if spare > 0 else np.nan


def joint_probabilities(states: Floats) -> Floats:
    """The chi-square probability of each year's sum of squared state residuals; uniform if the model is right."""
    return chdtr(states.shape[1], (states * states).sum(axis=1))


def joint_scores(states: Floats) -> Floats:
    """The paper's h."""
    return ndtri(np.clip(joint_probabilities(states), _SMALLEST_TAIL, 1 - _SMALLEST_TAIL))


def annuity_residual(next_year: Simulation, cells: Cells, age: int, interest: float) -> float:
    """The period annuity from `age` to the top age, on the last year's observed rates, against its forecast.

    A missing cell, or one of an excluded cohort, takes its mean forecast.
    """
    rows, discount = slice(age - next_year.first_age, None), 1 / (1 + interest)
    q = next_year.q_by_age(0, age, next_year.top_age)
    observed = np.where(cells.trusted[rows, -1], q_of(cells.m[rows, -1]), q.mean(axis=1))
    forecast = temporary_values(q, discount)[0]
    return float((temporary_values(observed, discount)[0] - forecast.mean()) / forecast.std(ddof=1))
