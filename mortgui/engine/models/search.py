"""Where to start a model with free loadings, and what to try when its likelihood has no maximum."""

from dataclasses import replace

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.models.information import Singular
from mortgui.engine.models.newton import Solution, least_squares_start, solve_bilinear, solve_linear
from mortgui.engine.models.parameters import Parameters, Problem
from mortgui.progress import Progress

# Penalties on the cohort loading, weakest first. With a mean loading of 1, each is a normal prior whose
# standard deviation is 1/sqrt(penalty).
SHRINKAGE = (4.0, 25.0, 400.0, 10_000.0)
_LEAST_LOADING = 0.1  # of its mean


def maximise(problem: Problem, progress: Progress) -> Solution:
    """Raises `Singular` if the cells cannot determine the model."""
    structure, ages = problem.structure, problem.cells.ages
    if structure.is_linear:
        return solve_linear(problem, structure.loadings(ages), structure.cohort_loading(ages))
    if structure.has_cohort and not structure.stabilise:
        return solve_bilinear(problem, maximise(_variant(problem, stabilise=True), progress).parameters, progress)
    if structure.cohort == "free":
        return _with_free_cohort_loading(problem, progress)
    return _with_free_period_loadings(problem, progress)


def maximise_from(problem: Problem, like: Parameters, shrinkage: float, progress: Progress) -> Solution:
    """The maximum nearest to the fit `like` of similar data, so that a refit does not jump between maxima."""
    cohort_loading = like.cohort_loading / like.cohort_loading.mean() if shrinkage else like.cohort_loading
    start = solve_linear(problem, like.loadings, cohort_loading)
    if problem.structure.is_linear:
        return start
    solution = solve_bilinear(problem, start.parameters, progress, shrinkage)
    return solution if solution.converged else maximise(problem, progress)


def _with_free_period_loadings(problem: Problem, progress: Progress) -> Solution:
    structure, ages = problem.structure, problem.cells.ages
    starts = [_leading_loadings(problem)]
    if structure.has_cohort and structure.period == ("free",) and structure.age_term == "static":
        starts.insert(0, np.ones((ages.size, 1)))  # M3
    tried = []
    for loadings in starts:
        start, _ = least_squares_start(problem, loadings, structure.cohort_loading(ages))
        tried.append(solve_bilinear(problem, start.parameters, progress))
        if tried[-1].converged:
            break
    return _best(*tried)


def _with_free_cohort_loading(problem: Problem, progress: Progress) -> Solution:
    start = maximise(_variant(problem, cohort="level"), progress).parameters
    tried = []
    for shrinkage in (0.0, *SHRINKAGE):
        tried.append(solve_bilinear(problem, start, progress, shrinkage))
        if _is_sound(tried[-1]):
            return tried[-1]
    return _best(*tried)


def _is_sound(solution: Solution) -> bool:
    """A loading that nearly vanishes, or changes sign, leaves some cohorts free to take wild values. Such maxima
    exist, but their forecasts leap from one window to the next."""
    loading = solution.parameters.cohort_loading
    return solution.converged and bool((loading / loading.mean()).min() > _LEAST_LOADING)


def _variant(problem: Problem, **changes: object) -> Problem:
    structure = replace(problem.structure, **changes)  # type: ignore[arg-type]
    return Problem(structure, problem.cells, problem.likelihood.binomial)


def _best(*solutions: Solution) -> Solution:
    return max(solutions, key=lambda solution: (solution.converged, solution.objective))


def _leading_loadings(problem: Problem) -> Floats:
    """The fixed loadings, and for the free ones the leading patterns in what those leave unexplained."""
    structure, weight = problem.structure, problem.likelihood.deaths + 0.1 * problem.used
    loadings = structure.loadings(problem.cells.ages).copy()
    left = problem.likelihood.observed_predictor()
    for column in problem.by_year.T[:, :, None]:
        left = left - column * _slopes(left, column, weight, axis=0)
    for k in range(loadings.shape[1]):
        if k in structure.free_period:
            # Start from a slow wave, which any trend resembles and no age term absorbs.
            index = np.cos(np.linspace(0, np.pi * (1 + k), len(left)))[:, None] + (not problem.by_year.size)
            for _ in range(2):
                loadings[:, k] = _slopes(left, index, weight, axis=0)[0]
                index = _slopes(left, loadings[None, :, k], weight, axis=1)
            if not np.abs(loadings[:, k]).max() > 0:
                raise Singular
        left = left - loadings[:, k] * _slopes(left, loadings[None, :, k], weight, axis=1)
    return loadings


def _slopes(values: Floats, on: Floats, weight: Floats, axis: int) -> Floats:
    weighted = weight * on
    return (weighted * values).sum(axis, keepdims=True) / ((weighted * on).sum(axis, keepdims=True) + 1e-300)
