"""The Newton equations of an age-period-cohort model, solved without a design matrix.

Parameters on one axis meet only themselves, and parameters on two axes meet in at most one cell. The period
indices are eliminated year by year, which leaves a small dense system in the age and cohort parameters.
"""

import numpy as np
from scipy.linalg.blas import dsyrk
from scipy.linalg.lapack import dpotrf, dpotrs

from mortgui.engine.arrays import Floats
from mortgui.engine.models.parameters import Parameters, Problem

# A Cholesky pivot this small, on a unit diagonal, means a direction that the data do not determine.
_SMALLEST_PIVOT = 1e-6


class Singular(Exception):
    """The information matrix is not positive definite."""


class Information:
    """The factorised information matrix at `at`, for cell weights `weight`.

    With `free`, the free loadings are among the unknowns. `score` adds the second-order terms that make it
    the observed information. `shrinkage` penalises the cohort loading's squared distance from 1.
    """

    def __init__(
        self,
        problem: Problem,
        at: Parameters,
        weight: Floats,
        *,
        free: bool = False,
        score: Floats | None = None,
        damping: float = 0.0,
        shrinkage: float = 0.0,
    ) -> None:
        self._problem, self._at, self._shrinkage = problem, at, shrinkage
        structure = problem.structure
        self._free_period = structure.free_period if free else []
        self._free_cohort = free and structure.cohort == "free"
        # The derivative of a cell's predictor by each block of age parameters.
        self._by_age = [column[:, None] for column in (*problem.by_year.T, *at.kappa.T[self._free_period])]
        if self._free_cohort:
            self._by_age.append(problem.spread(at.gamma))
        self._n_ages = weight.shape[1]
        self._cohorts_from = len(self._by_age) * self._n_ages
        self._size = self._cohorts_from + problem.n_cohorts
        self._invert_period_blocks(weight)
        if self._size:
            self._cross = self._cross_block(weight, score)
            self._factorise(self._own_block(weight, score), damping)

    def step(self, score: Floats, start: Parameters) -> Parameters:
        """`start` moved by the Newton step for these cell scores."""
        at, problem = self._at, self._problem
        parts = [(score * derivative).sum(axis=0) for derivative in self._by_age]
        if self._free_cohort:
            parts[-1] -= self._shrinkage * (at.cohort_loading - 1)
        if problem.n_cohorts:
            parts.append(problem.gather(score * at.cohort_loading))
        return self.moved(start, score @ at.loadings, np.concatenate(parts) if parts else np.empty(0))

    def moved(self, start: Parameters, by_index: Floats, gradient: Floats) -> Parameters:
        """`start` moved by the Newton step, given the gradient by the period indices (years x indices) and by the
        age and cohort parameters. All three may have a first axis, for several steps at once."""
        many = by_index.shape[:-2]
        period = np.einsum("tij,...tj->...ti", self._whiten, by_index).reshape(*many, -1)
        change = gradient
        if self._size:
            gradient = (gradient - period @ self._cross) * self._scale
            if self._exact:
                gradient -= gradient @ self._fixed @ self._fixed.T
            change = dpotrs(self._factor, gradient.T, lower=1)[0].T * self._scale
            period -= change @ self._cross.T
        kappa = start.kappa + np.einsum("tij,...ti->...tj", self._whiten, period.reshape(by_index.shape))
        by_age = change[..., : self._cohorts_from].reshape(*many, len(self._by_age), self._n_ages)
        n_static = self._problem.by_year.shape[1]
        age_terms, loadings, cohort_loading = (
            start.age_terms + by_age[..., :n_static, :],
            start.loadings,
            start.cohort_loading,
        )
        if self._free_period:
            loadings = loadings.copy()
            for block, k in enumerate(self._free_period, n_static):
                loadings[..., k] += by_age[..., block, :]
        if self._free_cohort:
            cohort_loading = cohort_loading + by_age[..., -1, :]
        gamma = start.gamma + change[..., self._cohorts_from :]
        return Parameters(age_terms, loadings, kappa, cohort_loading, gamma, start.mid_year)

    def predictor_variances(self, year: int) -> Floats:
        """The variance of the fitted predictor at each age, in one row of the grid."""
        problem, at, ages = self._problem, self._at, np.arange(self._n_ages)
        period = self._whiten[year] @ at.loadings.T
        variances = (period * period).sum(axis=0)
        if not self._size:
            return variances
        design = np.zeros((self._size + 1, ages.size))
        for index, derivative in enumerate(self._by_age):
            design[ages + index * ages.size, ages] = derivative[year]
        if problem.n_cohorts:
            design[self._cohorts_from + problem.slot[year], ages] = at.cohort_loading
        cross = self._cross.reshape(len(self._whiten), len(period), -1)[year]
        design = (design[:-1] - cross.T @ period) * self._scale[:, None]
        if self._exact:
            design -= self._fixed @ (self._fixed.T @ design)
        return variances + (design * dpotrs(self._factor, design, lower=1)[0]).sum(axis=0)

    def _invert_period_blocks(self, weight: Floats) -> None:
        """Each year's inverse Cholesky factor, by elimination across all years at once."""
        loadings = self._at.loadings
        n = loadings.shape[1]
        blocks = (weight @ (loadings[:, :, None] * loadings[:, None, :]).reshape(-1, n * n)).reshape(-1, n, n)
        whiten = np.zeros_like(blocks)
        for k in range(n):
            pivot = blocks[:, k, k]
            if k:
                shared = whiten[:, :k, :k] @ blocks[:, :k, k, None]
                whiten[:, k, :k] = -(shared * whiten[:, :k, :k]).sum(axis=1)
                pivot = pivot - (shared * shared).sum(axis=(1, 2))
            if not (pivot > _SMALLEST_PIVOT**2 * blocks[:, k, k]).all():
                raise Singular
            whiten[:, k, k] = 1.0
            whiten[:, k] /= np.sqrt(pivot)[:, None]
        self._whiten = whiten

    def _block(self, index: int) -> slice:
        return slice(index * self._n_ages, (index + 1) * self._n_ages)

    def _cross_block(self, weight: Floats, score: Floats | None) -> Floats:
        """Whitened period indices against the other parameters."""
        problem, at = self._problem, self._at
        n_years, n = self._whiten.shape[:2]
        weighted = (self._whiten.reshape(-1, n) @ at.loadings.T).reshape(n_years, n, -1) * weight[:, None]
        cross = np.zeros((n_years, n, self._size + 1))
        for index, derivative in enumerate(self._by_age):
            cross[:, :, self._block(index)] = weighted * derivative[:, None]
        if score is not None:
            for index, k in enumerate(self._free_period, len(at.age_terms)):
                cross[:, :, self._block(index)] -= self._whiten[:, :, k, None] * score[:, None]
        if problem.n_cohorts:
            rows = np.arange(self._cohorts_from, cross.size, self._size + 1).reshape(n_years, n, 1)
            cross.ravel()[rows + problem.slot[:, None]] = weighted * at.cohort_loading
        return np.ascontiguousarray(cross.reshape(n_years * n, -1)[:, :-1])

    def _own_block(self, weight: Floats, score: Floats | None) -> Floats:
        """The lower triangle of the age and cohort parameters against each other."""
        problem, at = self._problem, self._at
        own = np.zeros((self._size + 1, self._size), order="F")
        ages = np.arange(self._n_ages)
        for i, derivative in enumerate(self._by_age):
            weighted, place = weight * derivative, ages + i * self._n_ages
            for j in range(i + 1):
                own[place, ages + j * self._n_ages] = (weighted * self._by_age[j]).sum(axis=0)
            if problem.n_cohorts:
                weighted *= at.cohort_loading
                if self._free_cohort and i == len(self._by_age) - 1:
                    own[place, place] += self._shrinkage
                    weighted -= 0.0 if score is None else score
                own[self._cohorts_from + problem.slot, place] = weighted
        if problem.n_cohorts:
            place = np.arange(self._cohorts_from, self._size)
            own[place, place] = problem.gather(weight * at.cohort_loading**2)
        return own[:-1]

    def _held_directions(self) -> Floats:
        """Columns that a step must be orthogonal to: one for each invariance and constraint."""
        problem, at = self._problem, self._at
        blocks = [at.loadings] * (len(self._by_age) - self._free_cohort)
        if self._free_cohort:
            blocks.append((np.ones(self._n_ages) if self._shrinkage else at.cohort_loading)[:, None])
        if problem.n_cohorts:
            blocks.append(problem.cohort_constraints)
        held = np.zeros((self._size, sum(block.shape[1] for block in blocks)))
        row = column = 0
        for block in blocks:
            held[row : row + block.shape[0], column : column + block.shape[1]] = block
            row, column = row + block.shape[0], column + block.shape[1]
        return held

    def _factorise(self, own: Floats, damping: float) -> None:
        diagonal = own.diagonal()
        if not (diagonal > 0).all():
            raise Singular
        scale = self._scale = diagonal**-0.5
        system = dsyrk(-1.0, self._cross.T, 1.0, own, lower=1)
        system *= scale
        system *= scale[:, None]
        held = self._held_directions() * scale[:, None]
        # Along a mere invariance any stiffness will do; a real constraint has to be projected out.
        self._exact = self._problem.structure.stabilise or self._shrinkage > 0
        if self._exact:
            held = self._fixed = np.linalg.qr(held)[0]
            pushed = system @ held + system.T @ held - system.diagonal()[:, None] * held
            pushed -= held @ (held.T @ pushed) / 2
            system -= held @ pushed.T + pushed @ held.T
        else:
            held /= np.sqrt((held * held).sum(axis=0))
        if held.size:
            system = dsyrk(1.0, held.T, 1.0, system, trans=1, lower=1, overwrite_c=1)
        if damping:
            system[np.diag_indices(self._size)] += damping
        self._factor, failed = dpotrf(system, lower=1, clean=0, overwrite_a=1)
        if failed or not self._factor.diagonal().min() > _SMALLEST_PIVOT:
            raise Singular
