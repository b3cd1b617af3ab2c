"""Climbing to a verified maximum of the likelihood."""

from typing import NamedTuple

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.models.likelihood import Evaluation
from mortgui.engine.models.parameters import Parameters, Problem
from mortgui.engine.models.solving.information import Information, Singular
from mortgui.progress import Progress

# Converged: a full Newton step moves no cell's predictor, and no block of parameters in relative terms, by more.
TOLERANCE = 1e-6
_ROUNDING = 1e-7
_LINEAR_STEPS = 60
_BILINEAR_STEPS = 120
# While no predictor has moved further than this, the last factorisation is close enough to use again.
_REUSE_WITHIN = 0.2


class Solution(NamedTuple):
    parameters: Parameters
    predictor: Floats
    evaluation: Evaluation
    converged: bool = False
    steps: int = 0
    shrinkage: float = 0.0

    @property
    def objective(self) -> float:
        if not self.shrinkage:
            return self.evaluation.objective
        return self.evaluation.objective - self.shrinkage * ((self.parameters.cohort_loading - 1) ** 2).sum() / 2


def solution_at(problem: Problem, parameters: Parameters, shrinkage: float = 0.0) -> Solution:
    predictor = problem.predictor(parameters)
    return Solution(parameters, predictor, problem.likelihood.evaluate(predictor), shrinkage=shrinkage)


def least_squares_start(problem: Problem, loadings: Floats, cohort_loading: Floats) -> tuple[Solution, Information]:
    """Weighted least squares on the observed predictor, with the loadings held. Raises `Singular`."""
    observed = problem.likelihood.observed_predictor()
    _, score, weight = problem.likelihood.evaluate(observed)
    zeros = problem.zeros(loadings, cohort_loading)
    information = Information(problem, zeros, weight)
    return solution_at(problem, information.step(weight * observed + score, zeros)), information


def solve_linear(problem: Problem, loadings: Floats, cohort_loading: Floats) -> Solution:
    """The maximum with the loadings held, where the likelihood is concave. Raises `Singular`."""
    current, information = least_squares_start(problem, loadings, cohort_loading)
    moved = _largest(current.predictor - problem.likelihood.observed_predictor())
    for step in range(2, _LINEAR_STEPS):
        if not moved < _REUSE_WITHIN:
            try:
                information, moved = Information(problem, current.parameters, current.evaluation.weight), 0.0
            except Singular:
                break
        score = current.evaluation.score
        trial = solution_at(problem, information.step(score, current.parameters))
        if _largest(trial.predictor - current.predictor) < TOLERANCE:
            return trial._replace(converged=True, steps=step)
        for _ in range(30):
            if trial.objective >= current.objective - _ROUNDING:
                break
            score = score / 2
            trial = solution_at(problem, information.step(score, current.parameters))
        else:
            break
        moved += _largest(trial.predictor - current.predictor)
        current = trial
    return current._replace(steps=step)


def solve_bilinear(
    problem: Problem, start: Parameters, progress: Progress, shrinkage: float = 0.0, most_steps: int = _BILINEAR_STEPS
) -> Solution:
    """Damped Newton steps on all the parameters at once.

    It ends converged only where the observed information is positive definite under the constraints and the
    undamped step is negligible. On a ridge that climbs for ever the gradient vanishes too, but the step does not.
    """
    current = solution_at(problem, start, shrinkage)
    damping = 0.0
    for step in range(1, most_steps + 1):
        progress()
        trial, exact = _damped_step(problem, current, damping)
        if trial is not None and exact and not damping and _negligible(current, trial):
            return trial._replace(converged=True, steps=step)
        if trial is not None and not trial.objective >= current.objective - _ROUNDING:
            trial = _back_onto_ridge(problem, trial)
        if trial is not None and trial.objective >= current.objective - _ROUNDING:
            current, damping = trial, (damping / 10 if damping > 1e-7 else 0.0)
        elif damping > 1e4:
            break
        else:
            damping = max(damping * 10, 1e-6)
    return current._replace(steps=step)


def _damped_step(problem: Problem, current: Solution, damping: float) -> tuple[Solution | None, bool]:
    """The step by the observed information, or else by the expected, and whether it was the former."""
    at, (_, score, weight) = current.parameters, current.evaluation
    for exact in (True, False):
        try:
            information = Information(
                problem, at, weight, free=True, score=score if exact else None, damping=damping,
                shrinkage=current.shrinkage,
            )  # fmt: skip
        except Singular:
            continue
        return solution_at(problem, information.step(score, at), current.shrinkage), exact
    return None, False


def _back_onto_ridge(problem: Problem, trial: Solution) -> Solution | None:
    """The ridge is curved, so a long straight step falls off it. Refitting the linear parameters to the new
    loadings (variable projection) keeps the step instead of shortening it."""
    loadings, cohort_loading = trial.parameters.loadings, trial.parameters.cohort_loading
    try:
        start, _ = least_squares_start(problem, loadings, cohort_loading)
        _, score, weight = start.evaluation
        parameters = Information(problem, start.parameters, weight).step(score, start.parameters)
    except Singular:
        return None
    return solution_at(problem, parameters, trial.shrinkage)


def _negligible(before: Solution, after: Solution) -> bool:
    if not _largest(after.predictor - before.predictor) < TOLERANCE:
        return False
    for name in ("loadings", "kappa", "cohort_loading", "gamma"):
        old, new = getattr(before.parameters, name), getattr(after.parameters, name)
        if old.size and _largest(new - old) > TOLERANCE * _largest(old):
            return False
    return True


def _largest(values: Floats) -> float:
    return float(np.abs(values).max())
