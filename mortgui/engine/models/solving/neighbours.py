"""Refits to many data sets that differ from a fitted one only in the last year's counts, all at once.

Each is Newton's method with the fitted one's information matrix, which is factorised once. Every refit has its own
exact score, so it ends at its own maximum; and it settles only if its own information is positive definite there.
"""

from dataclasses import replace

import numpy as np

from mortgui.engine.arrays import Floats, Mask
from mortgui.engine.models.likelihood import Likelihood
from mortgui.engine.models.parameters import Parameters, Problem
from mortgui.engine.models.result import FactorFit
from mortgui.engine.models.solving.information import Information
from mortgui.engine.models.solving.newton import TOLERANCE, solution_at

_MOST_STEPS = 40
_BLOCKS = ("age_terms", "loadings", "kappa", "cohort_loading", "gamma")


class Neighbours:
    """Raises `Singular` if `fit` is not at a maximum."""

    def __init__(self, fit: FactorFit) -> None:
        self.problem = problem = Problem(fit.structure, fit.cells, fit.specification.binomial)
        at, self._shrinkage = problem.compressed(fit.parameters), fit.shrinkage
        if fit.shrinkage:
            scale = at.cohort_loading.mean()
            at = replace(at, cohort_loading=at.cohort_loading / scale, gamma=at.gamma * scale)
        _, score, weight = solution_at(problem, at).evaluation
        self._at = at
        self._information = Information(problem, at, weight, free=True, score=score, shrinkage=fit.shrinkage)

    def refit(self, deaths: Floats, exposure: Floats) -> tuple[Parameters, Mask]:
        """From the last year's counts, refits x ages: parameters with the refits on a first axis, and which of them
        settled. They span only the years and cohorts in use, and γ stays orthogonal to what it was orthogonal to."""
        shared, count = self.problem.likelihood, len(deaths)
        all_deaths, all_exposure = (np.repeat(each[None], count, axis=0) for each in (shared.deaths, shared.exposure))
        all_deaths[:, -1], all_exposure[:, -1] = deaths, exposure
        age_terms, loadings, kappa, cohort_loading, gamma = (
            np.repeat(getattr(self._at, name)[None], count, axis=0) for name in _BLOCKS
        )
        found = Parameters(age_terms, loadings, kappa, cohort_loading, gamma, self._at.mid_year)
        with np.errstate(all="ignore"):
            likelihood = Likelihood(all_deaths, all_exposure, shared.used, shared.link, shared.binomial)
            predictor = self.problem.predictor(self._at)
            for _ in range(_MOST_STEPS):
                found = self._stepped(found, likelihood.score(predictor))
                before, predictor = predictor, self._predictor(found)
                moved = np.abs(predictor - before).max(axis=(1, 2))
                if not ((moved >= TOLERANCE) & (moved < 1)).any():
                    break
        return found, moved < TOLERANCE

    def _predictor(self, at: Parameters) -> Floats:
        problem = self.problem
        total = at.kappa @ at.loadings.swapaxes(1, 2)
        if problem.by_year.size:
            total += problem.by_year @ at.age_terms
        if problem.n_cohorts:
            total += self._spread(at.gamma) * at.cohort_loading[:, None]
        total *= problem.used
        return total

    def _spread(self, gamma: Floats) -> Floats:
        """Unused cells get the last cohort's effect; they have no score."""
        return gamma.take(self.problem.slot, axis=1, mode="clip")

    def _stepped(self, at: Parameters, score: Floats) -> Parameters:
        problem, count = self.problem, len(score)
        free, free_cohort = problem.structure.free_period, problem.structure.cohort == "free"
        parts = [problem.by_year.T @ score, at.kappa[:, :, free].swapaxes(1, 2) @ score]
        if free_cohort:
            pull = self._shrinkage * (at.cohort_loading - 1)
            parts.append(np.einsum("rtx,rtx->rx", score, self._spread(at.gamma)) - pull)
        if problem.n_cohorts:
            width = problem.n_cohorts + 1
            slots = problem.slot.ravel() + width * np.arange(count)[:, None]
            sums = np.bincount(slots.ravel(), (score * at.cohort_loading[:, None]).ravel(), count * width)
            parts.append(sums.reshape(count, width)[:, :-1])
        gradient = np.hstack([part.reshape(count, -1) for part in parts])
        return self._information.moved(at, score @ at.loadings, gradient)
