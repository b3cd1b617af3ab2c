"""The original estimators of Lee and Carter (1992) and of Cairns, Blake and Dowd (2006)."""

import numpy as np

from mortgui.engine.models.likelihood import predictor_of
from mortgui.engine.models.parameters import Parameters, Problem
from mortgui.engine.models.solving.information import Information
from mortgui.engine.models.solving.newton import Solution, solution_at
from mortgui.errors import InputError

_ROUNDS = 2000


def least_squares(problem: Problem) -> Solution:
    """Unweighted least squares on the observed predictor. Cells without deaths have none, and are passed over."""
    structure, ages = problem.structure, problem.cells.ages
    seen, observed = _observed(problem)
    zeros = problem.zeros(structure.loadings(ages), structure.cohort_loading(ages))
    parameters = Information(problem, zeros, seen.astype(float)).step(observed, zeros)
    return solution_at(problem, parameters)._replace(converged=True, steps=1)


def singular_value_decomposition(problem: Problem) -> Solution:
    """The first singular pair of the centred log rates, with each year's index then refitted to its total deaths.

    Cells without a log rate are filled with their own fitted value until nothing changes.
    """
    seen, observed = _observed(problem)
    filled = np.where(seen, observed, observed.sum(axis=0) / seen.sum(axis=0))
    for step in range(1, _ROUNDS + 1):  # noqa: B007
        alpha = filled.mean(axis=0)
        left, sizes, right = np.linalg.svd(filled - alpha, full_matrices=False)
        kappa, beta = left[:, 0] * sizes[0], right[0]
        refilled = np.where(seen, observed, alpha + np.outer(kappa, beta))
        settled = bool(np.abs(refilled - filled).max() < 1e-9)
        filled = refilled
        if settled:
            break
    deaths, exposure = problem.likelihood.deaths.sum(axis=1), problem.likelihood.exposure
    for _ in range(100):
        expected = exposure * np.exp(alpha + np.outer(kappa, beta))
        gap = np.log(deaths / expected.sum(axis=1))
        if np.abs(gap).max() < 1e-12:
            break
        kappa = kappa + np.clip(gap * expected.sum(axis=1) / (expected @ beta), -sizes[0], sizes[0])
    else:
        raise InputError(
            "No value of the index reproduces some year's total deaths, because the loadings differ in sign. "
            "Use the maximum-likelihood estimator."
        )
    parameters = Parameters(alpha[None], beta[:, None], kappa[:, None], 0 * alpha, np.empty(0), problem.mid_year)
    return solution_at(problem, parameters)._replace(converged=settled, steps=step)


def _observed(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    likelihood = problem.likelihood
    seen = likelihood.deaths > 0
    rates = np.divide(likelihood.deaths, likelihood.exposure, out=np.ones(seen.shape), where=seen)
    return seen, predictor_of(rates, likelihood.link) * seen
