"""The papers' identifiability constraints, as transformations that leave every fitted rate unchanged."""

from dataclasses import replace

import numpy as np

from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.models.parameters import Parameters, Problem
from mortgui.engine.models.result import FactorFit


def constrained(problem: Problem, parameters: Parameters) -> Parameters:
    structure = problem.structure
    if structure.free_period:
        parameters = _normalise_period_loadings(problem, parameters)
    if structure.cohort == "free":
        total = parameters.cohort_loading.sum()
        parameters = replace(
            parameters, cohort_loading=parameters.cohort_loading / total, gamma=parameters.gamma * total
        )
    degree = structure.cohort_degree(problem.cells.ages)
    if degree >= 0:
        basis = np.vander(problem.births, degree + 1, increasing=True)
        parameters = _move_out_of_cohort(problem, parameters, _regress(basis, parameters.gamma))
    if problem.by_year.size:
        parameters = _move_out_of_period(problem, parameters, _regress(problem.by_year, parameters.kappa))
    return _tilt(problem, parameters) if structure.cohort == "share" else parameters


def aligned(later: FactorFit, earlier: FactorFit) -> Parameters:
    """The later fit's parameters, re-expressed to agree with the earlier's over the years and cohorts they share.

    Each window has its own constraints, so without this their effects cannot be compared.
    """
    problem, cells = Problem(later.structure, later.cells, later.specification.binomial), later.cells
    parameters = problem.compressed(later.parameters)

    def gap(labels: Ints, values: Floats, old_labels: Ints, old_values: Floats) -> tuple[Ints, Floats]:
        known = np.isfinite(old_values.reshape(old_labels.size, -1)).all(axis=1)
        _, rows, old_rows = np.intersect1d(labels, old_labels[known], return_indices=True)
        return rows, values[rows] - old_values[known][old_rows]

    if problem.n_cohorts and (powers := later.structure.cohort_constraints(cells.ages)):
        born = cells.cohorts[cells.cohorts_used]
        rows, difference = gap(born, parameters.gamma, earlier.cells.cohorts, earlier.parameters.gamma)
        polynomial = np.zeros(max(powers) + 1)
        polynomial[powers] = _regress(problem.cohort_constraints[rows], difference)
        parameters = _move_out_of_cohort(problem, parameters, polynomial)
    if problem.by_year.size:
        rows, difference = gap(cells.years[cells.years_used], parameters.kappa, earlier.years, earlier.parameters.kappa)
        parameters = _move_out_of_period(problem, parameters, _regress(problem.by_year[rows], difference))
    return problem.expanded(parameters)


def _move_out_of_period(problem: Problem, parameters: Parameters, moved: Floats) -> Parameters:
    age_terms = parameters.age_terms + moved @ parameters.loadings.T
    return replace(parameters, age_terms=age_terms, kappa=parameters.kappa - problem.by_year @ moved)


def _regress(basis: Floats, values: Floats) -> Floats:
    return np.linalg.solve(basis.T @ basis, basis.T @ values)


def _normalise_period_loadings(problem: Problem, parameters: Parameters) -> Parameters:
    """A lone free loading sums to 1. Among others it is made orthogonal to them, with length 1."""
    loadings, kappa = parameters.loadings.copy(), parameters.kappa.copy()
    for k in problem.structure.free_period:
        if k:
            shared = _regress(loadings[:, :k], loadings[:, k])
            loadings[:, k] -= loadings[:, :k] @ shared
            kappa[:, :k] += kappa[:, k, None] * shared
        size = np.copysign(np.linalg.norm(loadings[:, k]), loadings[0, k]) if k else loadings[:, k].sum()
        loadings[:, k] /= size
        kappa[:, k] *= size
    return replace(parameters, loadings=loadings, kappa=kappa)


def _move_out_of_cohort(problem: Problem, parameters: Parameters, polynomial: Floats) -> Parameters:
    """Takes a polynomial in `problem.births` from γ, and gives its effect to the age and period terms."""
    cells = problem.cells
    births = cells.cohorts[cells.cohorts_used]
    every_cohort = problem.births[0] + (cells.cohorts - births[0]) / births.size
    taken = np.vander(every_cohort, polynomial.size, increasing=True) @ polynomial
    surface = taken[cells.cohort_index.T[cells.years_used]] * parameters.cohort_loading
    age_terms = parameters.age_terms
    if problem.by_year.size:
        by_age = _regress(problem.by_year, surface)
        age_terms, surface = age_terms + by_age, surface - problem.by_year @ by_age
    kappa = parameters.kappa + _regress(parameters.loadings, surface.T).T
    return replace(parameters, age_terms=age_terms, kappa=kappa, gamma=parameters.gamma - taken[cells.cohorts_used])


def _tilt(problem: Problem, parameters: Parameters) -> Parameters:
    """M3's last constraint: α has the slope by age of the mean observed log rate (Dowd et al., 2010, A.9)."""
    likelihood, ages = problem.likelihood, problem.cells.ages
    # Half a death stands in where there were none.
    deaths = np.where(likelihood.deaths > 0, likelihood.deaths, 0.5)
    log_rates = np.log(deaths / np.where(likelihood.used, likelihood.exposure, deaths))
    centred = ages - ages.mean()
    slope = centred @ (log_rates.sum(axis=0) / problem.used.sum(axis=0) - parameters.age_terms[0]) / (centred @ centred)
    years = problem.cells.years[problem.cells.years_used] - problem.mid_year
    births = problem.cells.cohorts[problem.cells.cohorts_used]
    offset = births.mean() - (problem.mid_year - ages.mean())
    return replace(
        parameters,
        age_terms=parameters.age_terms + slope * (centred + offset),
        kappa=parameters.kappa - ages.size * slope * years[:, None],
        gamma=parameters.gamma + ages.size * slope * (births - births.mean()),
    )
