"""A book against a reference: M7-M5, and the common age effect model with cohorts (Haberman et al., 2014)."""

from dataclasses import replace

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.models.cells import Cells
from mortgui.engine.models.fitting import fit_cells
from mortgui.engine.models.likelihood import Evaluation, Likelihood, predictor_of, rate_of
from mortgui.engine.models.parameters import Problem
from mortgui.engine.models.result import FactorFit
from mortgui.engine.models.solving.information import Singular
from mortgui.engine.models.solving.newton import solve_linear
from mortgui.engine.models.specification import STRUCTURES, Specification
from mortgui.engine.models.structure import Structure
from mortgui.engine.populations.result import LinkedFit, concerning
from mortgui.errors import InputError
from mortgui.findings import UNCONVERGED, Finding
from mortgui.progress import Progress
from mortgui.wording import counted, runs

# Each model's reference, and the book's departure from it.
FORMS = {
    "M7-M5": (STRUCTURES["M7"], STRUCTURES["M5"]),
    "CAE": (Structure("logit", "static", ("free",), "level", stabilise=True), Structure("logit", "static", ("level",))),
}
SMALL_BOOK = "small book"
_ENOUGH_LIVES, _ENOUGH_YEARS = 20_000, 8
_FEWEST_DEATHS = 20  # a year
_BORROW = "Model a larger population that resembles it instead, such as an industry pool."


class _Departing(Likelihood):
    """The predictor is added to the reference's."""

    def __init__(self, plain: Likelihood, offset: Floats) -> None:
        super().__init__(plain.deaths, plain.exposure, plain.used, plain.link, plain.binomial)
        self._offset = np.where(self.used, offset, 0.0)

    def observed_predictor(self) -> Floats:
        return super().observed_predictor() - self._offset

    def evaluate(self, predictor: Floats) -> Evaluation:
        return super().evaluate(predictor + self._offset)


def fit_reference(name: str, cells: Cells, progress: Progress, like: FactorFit | None = None) -> FactorFit:
    fit = fit_cells(cells, Specification(f"{name} (reference)", FORMS[name][0], binomial=True), progress, like)
    assert isinstance(fit, FactorFit)
    return fit


def fit_book(name: str, cells: Cells, reference: FactorFit) -> LinkedFit:
    """`reference` is fitted to a window that holds the years of `cells` and ends with them."""
    structure, offset = FORMS[name][1], predictor_of(reference.m[:, -cells.years.size :], "logit")
    cells = replace(cells, used=cells.used & np.isfinite(offset))
    warnings = (*concerning(name, reference.own_warnings), *_size_warnings(name, cells))
    problem = Problem(structure, cells, binomial=True)
    problem.likelihood = _Departing(problem.likelihood, offset.T[cells.years_used])
    loadings = reference.parameters.loadings if structure.n_age_terms else structure.loadings(cells.ages)
    try:
        with np.errstate(all="ignore"):
            solution = solve_linear(problem, loadings, np.zeros(cells.ages.size))
    except (Singular, np.linalg.LinAlgError):
        raise InputError(f"The book is too small for {name}: it has too many empty cells. {_BORROW}") from None
    parameters = solution.parameters
    if structure.n_age_terms:
        mean = parameters.kappa.mean(axis=0)
        parameters = replace(
            parameters, age_terms=parameters.age_terms + loadings @ mean, kappa=parameters.kappa - mean
        )
    parameters = problem.expanded(parameters)
    if not solution.converged:
        text = f"{name} did not converge on this book, so its projection is unreliable. {_BORROW}"
        warnings += (Finding(text, UNCONVERGED, subject=name),)
    with np.errstate(invalid="ignore"):
        m = rate_of(offset + parameters.age_terms.sum(axis=0)[:, None] + loadings @ parameters.kappa.T, "logit")
    return LinkedFit(
        specification=Specification(name, structure, binomial=True),
        cells=cells,
        m=m,
        loglik=problem.likelihood.saturated_loglik() + solution.evaluation.objective,
        deviance=-2 * solution.evaluation.objective,
        n_params=problem.n_params(),
        converged=solution.converged and reference.converged,
        steps=reference.steps + solution.steps,
        own_warnings=warnings,
        common=reference,
        parameters=parameters,
    )


def _size_warnings(name: str, cells: Cells) -> list[Finding]:
    """Refuses a book from which nothing can be estimated."""
    structure, years = FORMS[name][1], int(cells.years_used.sum())
    shared = f"it shares {counted(years, 'year')} with its reference"
    if years < (fewest := len(structure.period) + 4):
        raise InputError(
            f"The book is too short for {name}: {shared}. At least {fewest} are needed, and {_ENOUGH_YEARS} to 10 "
            f"for a sound result. {_BORROW}"
        )
    deaths, lives = np.where(cells.used, cells.deaths, 0.0), float(cells.exposure[cells.used].sum()) / years
    size = f"it has about {lives:,.0f} lives and {deaths.sum() / years:,.0f} deaths a year at these ages"
    if deaths.sum() < _FEWEST_DEATHS * years:
        raise InputError(
            f"The book is too small for {name}: {size}, and needs {_ENOUGH_LIVES:,} lives or so. {_BORROW}"
        )
    if structure.n_age_terms and (deathless := deaths.sum(axis=1) == 0).any():
        raise InputError(
            f"The book is too small for {name}, which has a level for each age: it has no deaths at age "
            f"{runs(cells.ages[deathless])}. Choose a narrower range of ages, or M7-M5."
        )
    texts = []
    if lives < _ENOUGH_LIVES:
        texts.append(
            f"The book is too small for a sound {name}: {size}, where about {_ENOUGH_LIVES:,} lives are needed. "
            f"Chance in its deaths is taken for basis risk, and blurs its level. {_BORROW}"
        )
    if years < _ENOUGH_YEARS:
        texts.append(
            f"The book is too short for a sound {name}: {shared}, where {_ENOUGH_YEARS} to 10 are needed. {_BORROW}"
        )
    return [Finding(text, SMALL_BOOK, subject=name) for text in texts]
