"""From cells to the recommended model's fit."""

from dataclasses import dataclass

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.models.cells import Cells
from mortgui.engine.models.likelihood import Likelihood
from mortgui.engine.models.result import Fit
from mortgui.engine.models.specification import Forecasting, Specification
from mortgui.engine.recommended.constants import CONSTANTS, Constants
from mortgui.engine.recommended.kalman import Belief, run_filter, smooth
from mortgui.engine.recommended.observations import Observations
from mortgui.engine.recommended.system import System
from mortgui.engine.recommended.volatility import Volatility, estimate_volatility
from mortgui.errors import InputError
from mortgui.progress import SILENT, Progress
from mortgui.wording import counted

FORMULA = "log m = level(x,t) + cohort effect(t−x) + passing shock(x,t)"
_FEWEST_YEARS = 5
_FEWEST_DEATHS = 100


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RecommendedFit(Fit):
    system: System
    volatility: Volatility
    states: Floats  # state x years, given all the data
    last: Belief  # about the last year's state

    @property
    def formula(self) -> str:
        return FORMULA

    @property
    def form(self) -> Forecasting:
        assert isinstance(self.specification.form, Forecasting)
        return self.specification.form

    @property
    def gamma(self) -> Floats:
        """The effect of each of the window's cohorts, before its loading by age."""
        held = self.states[self.system.cohort][:-1]
        return np.r_[held[::-1, 0], held[0, 1:]]

    @property
    def excess(self) -> Floats:
        """Ages x years: the part of log mortality that is put down to exceptional years and their aftermath."""
        system = self.system
        variances = np.outer(system.excess_sizes, self.volatility.excess) ** 2
        shares = variances / (variances + system.passing_sizes[:, None] ** 2)
        return system.passing_shapes @ (shares * self.states[system.passing])

    @property
    def nbytes(self) -> int:
        return super().nbytes + 4 * self.last.covariance.nbytes


def fit_recommended(
    cells: Cells, specification: Specification, progress: Progress = SILENT, constants: Constants = CONSTANTS
) -> RecommendedFit:
    _check_enough(cells)
    seen = Observations.of(cells, constants.roughness)
    volatility = estimate_volatility(cells.years, *seen.overall(), constants)
    system = System(cells.ages, volatility.typical, constants)
    filtered = run_filter(system, seen, volatility, progress)
    states, dimension = smooth(system, filtered, seen.weights)
    predictor = system.design @ states
    likelihood = Likelihood(cells.deaths, cells.exposure, cells.used, "log", specification.binomial)
    objective = likelihood.evaluate(predictor).objective
    return RecommendedFit(
        specification=specification,
        cells=cells,
        m=np.where(cells.years_used, np.exp(predictor), np.nan),
        loglik=likelihood.saturated_loglik() + objective,
        deviance=-2 * objective,
        n_params=dimension,
        converged=True,  # nothing is iterated
        steps=1,
        system=system,
        volatility=volatility,
        states=states,
        last=filtered.last,
    )


def _check_enough(cells: Cells) -> None:
    years, deaths = int(cells.years_used.sum()), float(cells.deaths[cells.used].sum())
    if years < _FEWEST_YEARS or deaths < _FEWEST_DEATHS:
        raise InputError(
            f"The recommended forecast needs at least {_FEWEST_YEARS} years and {_FEWEST_DEATHS} deaths, and these "
            f"cells hold {counted(years, 'year')} and {counted(round(deaths), 'death')}. Choose more years or ages."
        )
