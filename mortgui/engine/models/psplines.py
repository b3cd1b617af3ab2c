"""M4: two-dimensional P-splines (Currie, Durban and Eilers, 2004)."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.models.cells import Cells
from mortgui.engine.models.likelihood import Likelihood, rate_of
from mortgui.engine.models.result import Fit
from mortgui.engine.models.solving.newton import TOLERANCE
from mortgui.engine.models.specification import Smoothing, Specification
from mortgui.errors import InputError
from mortgui.progress import Progress

_POINTS_PER_INTERVAL = 5
_LOG_PENALTY_RANGE = (-4.0, 8.0)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SplineFit(Fit):
    coefficients: Floats  # year splines x age splines
    age_basis: Floats
    year_basis: Floats

    @property
    def formula(self) -> str:
        penalties = self.specification.form
        assert isinstance(penalties, Smoothing)
        return (
            f"log m = Σ θ(i,j) Bᵢ(x) Bⱼ(t), smoothed by {penalties.by_age:.4g} (age) and {penalties.by_year:.4g} (year)"
        )


class Surface(NamedTuple):
    coefficients: Floats
    predictor: Floats
    deviance: float
    information: Floats  # without the penalty
    factor: tuple[Floats, bool]  # of the penalised information
    converged: bool
    steps: int

    @property
    def dimension(self) -> float:
        return float(np.trace(cho_solve(self.factor, self.information, check_finite=False)))


def basis(fitted: Ints, at: Ints) -> Floats:
    """Cubic B-splines on even knots over the fitted range widened by 1%, continued as far as `at` reaches."""
    span = float(fitted[-1] - fitted[0])
    n_intervals = fitted.size // _POINTS_PER_INTERVAL
    position = (at - fitted[0] + 0.01 * span) / (1.02 * span) * n_intervals
    distance = np.abs(position[:, None] - np.arange(-1, max(n_intervals, int(np.ceil(position.max()))) + 2))
    return (np.maximum(2 - distance, 0) ** 3 - 4 * np.maximum(1 - distance, 0) ** 3) / 6


class Smoother:
    """Penalised likelihood on a tensor-product basis, by array arithmetic (Currie, Durban and Eilers, 2006)."""

    def __init__(self, cells: Cells, binomial: bool, year_basis: Floats) -> None:
        self.likelihood = Likelihood(cells.deaths.T, cells.exposure.T, cells.used.T, "log", binomial)
        self.age_basis, self.year_basis = basis(cells.ages, cells.ages), year_basis
        self._shape = n_year, n_age = year_basis.shape[1], self.age_basis.shape[1]
        self._age_penalty = np.kron(np.eye(n_year), _roughness(n_age))
        self._year_penalty = np.kron(_roughness(n_year), np.eye(n_age))
        self._age_pairs, self._year_pairs = (
            (each[:, :, None] * each[:, None, :]).reshape(len(each), -1) for each in (self.age_basis, year_basis)
        )

    def solve(self, by_age: float, by_year: float, progress: Progress, start: Floats | None = None) -> Surface:
        penalty = by_age * self._age_penalty + by_year * self._year_penalty
        likelihood, (n_year, n_age) = self.likelihood, self._shape
        predictor = likelihood.observed_predictor() if start is None else start
        for step in range(1, 61):  # noqa: B007
            progress()
            _, score, weight = likelihood.evaluate(predictor * likelihood.used)
            pairs = (self._year_pairs.T @ weight @ self._age_pairs).reshape(n_year, n_year, n_age, n_age)
            information = pairs.transpose(0, 2, 1, 3).reshape(penalty.shape)
            try:
                factor = cho_factor(information + penalty, lower=True)
            except (np.linalg.LinAlgError, ValueError):
                raise InputError(
                    "The cells are too sparse for M4 with this smoothing. Choose other ages or years, or smooth more."
                ) from None
            target = self.year_basis.T @ (weight * predictor + score) @ self.age_basis
            coefficients = cho_solve(factor, target.ravel(), check_finite=False).reshape(self._shape)
            previous, predictor = predictor, self.year_basis @ coefficients @ self.age_basis.T
            converged = bool(np.abs(predictor - previous)[likelihood.used].max() < TOLERANCE)
            if converged:
                break
        deviance = -2 * likelihood.evaluate(predictor * likelihood.used).objective
        return Surface(coefficients, predictor, deviance, information, factor, converged, step)


def fit_splines(cells: Cells, specification: Specification, progress: Progress) -> SplineFit:
    if min(cells.ages.size, cells.years.size) < _POINTS_PER_INTERVAL:
        raise InputError(f"The window is too small for M4. Choose at least {_POINTS_PER_INTERVAL} ages and years.")
    asked = specification.form
    assert isinstance(asked, Smoothing)
    smoother = Smoother(cells, specification.binomial, basis(cells.years, cells.years))
    penalties = _penalties_by_bic(smoother, asked, progress)
    surface = smoother.solve(*penalties, progress)
    unconverged = ("M4 did not converge, so its rates and projections are unreliable. Smooth more.",)
    return SplineFit(
        specification=replace(specification, form=Smoothing(*penalties)),
        cells=cells,
        m=rate_of(surface.predictor.T, "log"),
        loglik=smoother.likelihood.saturated_loglik() - surface.deviance / 2,
        deviance=surface.deviance,
        n_params=surface.dimension,
        converged=surface.converged,
        steps=surface.steps,
        own_warnings=() if surface.converged else unconverged,
        coefficients=surface.coefficients,
        age_basis=smoother.age_basis,
        year_basis=smoother.year_basis,
    )


def _penalties_by_bic(smoother: Smoother, asked: Smoothing, progress: Progress) -> tuple[float, float]:
    from scipy.optimize import minimize

    given = [asked.by_age, asked.by_year]
    log_n = np.log(smoother.likelihood.used.sum())
    latest: Floats | None = None

    def penalties(logs: Floats) -> tuple[float, float]:
        chosen = iter(10.0**logs)
        by_age, by_year = (float(next(chosen) if value is None else value) for value in given)
        return by_age, by_year

    def bic(logs: Floats) -> float:
        nonlocal latest
        try:
            surface = smoother.solve(*penalties(logs), progress, latest)
        except InputError:
            return 1e300
        if not surface.converged:
            return 1e300
        latest = surface.predictor
        return surface.deviance + log_n * surface.dimension

    n_open = given.count(None)
    if not n_open:
        return penalties(np.empty(0))
    # BIC is flat towards heavy smoothing and can have several dips, so a coarse grid comes first.
    grid = np.stack(np.meshgrid(*[np.array([6.0, 4.0, 2.0, 0.0])] * n_open), axis=-1).reshape(-1, n_open)
    start = min(grid, key=bic)
    options = {"xatol": 0.02, "fatol": 0.02, "initial_simplex": np.vstack([start, start + np.eye(n_open)])}
    best = minimize(bic, start, method="Nelder-Mead", bounds=[_LOG_PENALTY_RANGE] * n_open, options=options)
    return penalties(best.x)


def _roughness(size: int) -> Floats:
    differences = np.diff(np.eye(size), 2, axis=0)
    return differences.T @ differences
