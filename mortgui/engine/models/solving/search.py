"""Where to start a model with free loadings, and what to try when its likelihood has no maximum, or several."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.models.parameters import Parameters, Problem
from mortgui.engine.models.solving.information import Singular
from mortgui.engine.models.solving.newton import Solution, least_squares_start, solve_bilinear, solve_linear
from mortgui.progress import Progress

# Penalties on the cohort loading, weakest first. With a mean loading of 1, each is a normal prior whose
# standard deviation is 1/sqrt(penalty).
SHRINKAGE = (4.0, 25.0, 400.0, 10_000.0)
_LEAST_LOADING = 0.1  # of its mean
# A second maximum needs a pattern in the residuals that rivals a fitted term. Other starts are tried once the
# strongest pattern is this large beside the weakest term; benchmarks/sweeps.py checks that none is missed.
_RIVAL = 0.3
_RIVAL_STEPS = 40
_REAL_GAIN = 1e-4  # in log-likelihood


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
    best = _best(*tried)
    cohort_loading = structure.cohort_loading(ages)
    others = [(loadings, cohort_loading) for loadings in _rival_loadings(problem, best)]
    return _improved(problem, best, others, progress, lambda solution: solution.converged)


def _with_free_cohort_loading(problem: Problem, progress: Progress) -> Solution:
    start = maximise(_variant(problem, cohort="level"), progress).parameters
    tried = []
    for shrinkage in (0.0, *SHRINKAGE):
        tried.append(solve_bilinear(problem, start, progress, shrinkage))
        if _is_sound(tried[-1]):
            break
    else:
        return _best(*tried)
    best, ones = tried[-1], np.ones(problem.cells.ages.size)
    others = [(loadings, ones) for loadings in _rival_loadings(problem, best)]
    others += [(start.loadings, np.linspace(1.7, 0.3, ones.size))] * bool(others)
    return _improved(problem, best, others, progress, _is_sound)


def _rival_loadings(problem: Problem, found: Solution) -> list[Floats]:
    """Period loadings from which another maximum might be reached; none if the fitted terms dominate."""
    at, (_, score, weight), free = found.parameters, found.evaluation, problem.structure.free_period
    if not free or not np.isfinite(found.objective):
        return []
    residuals = score / np.sqrt(np.abs(weight) + 1e-12)
    strengths, patterns = np.linalg.eigh(residuals.T @ residuals)
    indices = at.kappa - problem.by_year @ np.linalg.lstsq(problem.by_year, at.kappa)[0]
    sizes = np.einsum("tk,tx,xk->k", indices**2, np.abs(weight), at.loadings**2)
    weakest = min(free, key=lambda k: sizes[k])
    if found.converged and strengths[-1] < _RIVAL**2 * sizes[weakest]:
        return []
    own, pattern = at.loadings[:, weakest], patterns[:, -1] / np.sqrt(np.abs(weight).mean(axis=0) + 1e-12)
    own, pattern = own / np.linalg.norm(own), pattern / np.linalg.norm(pattern)
    rivals = []
    for shape in (pattern, own + pattern, own - pattern, np.linspace(2, 0, own.size), np.linspace(0, 2, own.size)):
        rivals.append(at.loadings.copy())
        rivals[-1][:, weakest] = shape
    return rivals


def _improved(
    problem: Problem,
    best: Solution,
    starts: Iterable[tuple[Floats, Floats]],
    progress: Progress,
    accepts: Callable[[Solution], bool],
) -> Solution:
    """`best`, unless one of these (period, cohort) loadings leads to a higher maximum that is acceptable."""
    for loadings in starts:
        with suppress(Singular):
            start = least_squares_start(problem, *loadings)[0].parameters
            other = solve_bilinear(problem, start, progress, best.shrinkage, _RIVAL_STEPS)
            if accepts(other) and other.objective > best.objective + (_REAL_GAIN if best.converged else 0):
                best = other
    return best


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
