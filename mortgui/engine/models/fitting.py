"""From data and a specification to a fit."""

from dataclasses import replace

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.data import MortalityData
from mortgui.engine.models import classic
from mortgui.engine.models.cells import Cells, Window, select_cells
from mortgui.engine.models.likelihood import rate_of
from mortgui.engine.models.parameters import Problem
from mortgui.engine.models.psplines import fit_splines
from mortgui.engine.models.result import FactorFit, Fit
from mortgui.engine.models.solving import search
from mortgui.engine.models.solving.constraints import constrained
from mortgui.engine.models.solving.information import Singular
from mortgui.engine.models.solving.newton import Solution
from mortgui.engine.models.specification import Forecasting, Specification
from mortgui.engine.models.structure import Structure
from mortgui.engine.recommended.fitting import fit_recommended
from mortgui.errors import InputError
from mortgui.findings import UNCONVERGED, Finding
from mortgui.progress import SILENT, Progress
from mortgui.wording import counted, runs

# No real generation has over four times the mortality of another, at the same age and after the period trend.
_WIDEST_COHORT_EFFECT = 1.5
# The search for xc runs on the angle whose tangent is (xc − mean age) / (age range), on which both infinities meet.
_XC_ANGLES = np.linspace(-1.5, 1.5, 41)


def fit_model(data: MortalityData, specification: Specification, window: Window, progress: Progress = SILENT) -> Fit:
    if specification.has_cohort and not window.min_cohort_cells:
        window = replace(window, min_cohort_cells=1)
    return fit_cells(select_cells(data, window, specification.binomial), specification, progress)


def fit_cells(cells: Cells, specification: Specification, progress: Progress = SILENT, like: Fit | None = None) -> Fit:
    """`like` is a fit of the same model to similar data, to start from; an estimated xc is held at its value."""
    form = specification.form
    # Trial steps may overflow; they are rejected by their likelihood.
    with np.errstate(all="ignore"):
        if isinstance(form, Forecasting):
            return fit_recommended(cells, specification, progress)
        if not isinstance(form, Structure):
            return fit_splines(cells, specification, progress)
        try:
            if specification.estimate_xc and like is None:
                return _fit_with_best_xc(cells, specification, form, progress)
            return _fit_factors(cells, specification, form, progress, like)
        except (Singular, np.linalg.LinAlgError):
            raise InputError(
                f"{_extent(cells)} are too few, or have too many gaps, to determine the parameters of "
                f"{specification.name}. Choose more ages or years, or a simpler model."
            ) from None


def _fit_factors(
    cells: Cells, specification: Specification, structure: Structure, progress: Progress, like: Fit | None = None
) -> FactorFit:
    problem = Problem(structure, cells, specification.binomial)
    _check_estimable(problem, specification.name)
    if specification.estimator == "svd":
        solution = classic.singular_value_decomposition(problem)
    elif specification.estimator == "least-squares":
        solution = classic.least_squares(problem)
    elif isinstance(like, FactorFit):
        solution = search.maximise_from(problem, like.parameters, like.shrinkage, progress)
    else:
        solution = search.maximise(problem, progress)
    if not np.isfinite(solution.objective):
        raise Singular
    parameters = problem.expanded(constrained(problem, solution.parameters))
    predictor = (parameters.static(cells.years.astype(float)) + parameters.kappa @ parameters.loadings.T).T
    if structure.has_cohort:
        predictor = predictor + parameters.cohort_loading[:, None] * parameters.gamma[cells.cohort_index]
    return FactorFit(
        specification=specification,
        cells=cells,
        m=rate_of(predictor, structure.link),
        loglik=problem.likelihood.saturated_loglik() + solution.evaluation.objective,
        deviance=-2 * solution.evaluation.objective,
        n_params=problem.n_params() + specification.estimate_xc,
        converged=solution.converged,
        steps=solution.steps,
        own_warnings=_warnings(problem, specification, solution),
        parameters=parameters,
        shrinkage=solution.shrinkage,
    )


def _check_estimable(problem: Problem, name: str) -> None:
    structure, cells = problem.structure, problem.cells
    n_cells = int(problem.used.sum())
    if problem.n_params() >= n_cells or cells.ages.size <= len(structure.period):
        raise InputError(
            f"The window is too small for {name}: {_extent(cells).lower()} give {counted(n_cells, 'cell')} for "
            f"its {problem.n_params()} parameters. Choose more ages or years, or a simpler model."
        )
    if structure.n_age_terms or not structure.is_linear:
        deathless = problem.likelihood.deaths.sum(axis=0) == 0
        if deathless.any():
            raise InputError(
                f"{name} has a parameter for each age, but there are no deaths to fit at age "
                f"{runs(cells.ages[deathless])}. Choose a narrower range of ages."
            )


def _warnings(problem: Problem, specification: Specification, solution: Solution) -> tuple[str, ...]:
    name, structure = specification.name, problem.structure
    found: list[str] = []
    if not solution.converged:
        ridge = structure.has_cohort and not structure.is_linear and not structure.stabilise
        remedy = "Switch on Stabilise" if ridge else "Choose other ages or years, or a simpler model"
        text = (
            f"{name} did not converge: its likelihood has no verified maximum on these cells, so its parameters "
            f"and everything projected from them are unreliable. {remedy}."
        )
        found.append(Finding(text, UNCONVERGED, subject=name))
    if solution.shrinkage:
        found.append(
            f"A wholly free cohort loading gives {name} no stable maximum here, so the loading was shrunk towards a "
            f"constant (prior s.d. {solution.shrinkage**-0.5:.0%} of its mean). The parameter count is not reduced."
        )
    loading = solution.parameters.cohort_loading
    if structure.cohort == "free" and loading.min() * loading.max() < 0:
        found.append(
            f"{name}'s cohort loading changes sign with age, so a cohort's advantage reverses as it grows older. "
            "Check its projection, or use a cohort loading of 1."
        )
    if structure.has_cohort and not structure.is_linear:
        reach = np.ptp(solution.parameters.gamma) * np.abs(loading).max()
        if reach > _WIDEST_COHORT_EFFECT:
            found.append(
                f"{name}'s cohort effect spans {reach:.1f} on the log scale, so its terms largely cancel each other "
                "in the fit and may not in a projection. Use more years, or a simpler model."
            )
    if specification.estimator != "likelihood":
        passed_over = int((problem.likelihood.used & (problem.likelihood.deaths == 0)).sum())
        if passed_over:
            found.append(
                f"{name}'s classic estimator passed over {counted(passed_over, 'cell')} without deaths, which "
                "biases its rates upwards. Maximum likelihood uses every cell."
            )
    return tuple(found)


def _fit_with_best_xc(cells: Cells, specification: Specification, structure: Structure, progress: Progress) -> Fit:
    from scipy.optimize import minimize_scalar

    def xc_at(angle: float) -> float:
        return float(cells.ages.mean() + cells.ages.size * np.tan(angle))

    def fit_at(angle: float) -> FactorFit:
        progress()
        form = replace(structure, xc=xc_at(angle))
        return _fit_factors(cells, replace(specification, form=form), form, progress)

    def loglik(angle: float) -> float:
        try:
            return fit_at(angle).loglik
        except Singular:
            return -1e300

    profile: Floats = np.array([(xc_at(angle), loglik(angle)) for angle in _XC_ANGLES])
    peak = int(profile[:, 1].argmax())
    bounds = _XC_ANGLES[[max(peak - 1, 0), min(peak + 1, _XC_ANGLES.size - 1)]]
    angle = minimize_scalar(lambda a: -loglik(a), bounds=bounds, options={"xatol": 1e-7}).x
    fit = fit_at(angle)
    if abs(angle) > _XC_ANGLES[-1] - 1e-4:
        warning = (
            f"{specification.name}'s likelihood keeps rising as xc moves away from the ages; the search stopped at "
            f"xc = {xc_at(angle):.0f}. Its projections are unreliable. Fix xc, or use M6."
        )
        fit = replace(fit, converged=False, own_warnings=(*fit.own_warnings, warning))
    return replace(fit, xc_profile=profile[profile[:, 1] > -1e300])


def _extent(cells: Cells) -> str:
    return f"Ages {cells.ages[0]}-{cells.ages[-1]} in {cells.years[0]}-{cells.years[-1]}"
