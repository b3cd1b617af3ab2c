"""One model fitted to one population and sex, with the measures that are compared."""

from dataclasses import dataclass

import numpy as np

from mortgui.engine.data import MortalityData
from mortgui.engine.models.result import Fit
from mortgui.engine.validation.hurst import Hurst, hurst
from mortgui.engine.validation.normality import Moments, moments
from mortgui.errors import InputError
from mortgui.progress import Progress
from mortgui.study.catalogue import MODELS
from mortgui.study.context import Context


@dataclass(frozen=True, eq=False)
class Case:
    data: MortalityData
    model: str
    fit: Fit
    errors: tuple[float, float, float]  # E1, E2 and E3
    moments: Moments
    hurst: tuple[Hurst, Hurst]  # by age and by year

    @property
    def who(self) -> list[str]:
        return who(self.data, self.model)

    @property
    def extent(self) -> tuple[tuple[int, int], tuple[int, int]]:
        return (int(self.fit.ages[0]), int(self.fit.ages[-1])), (int(self.fit.years[0]), int(self.fit.years[-1]))

    def passes(self, level: float) -> bool:
        found = self.moments
        tests = found.p_mean, found.p_variance_against(self.fit.expected_residual_variance), found.p_normality
        return all(p >= level for p in tests)


def who(data: MortalityData, model: str) -> list[str]:
    return [data.population or "Unnamed", data.series, MODELS[model].family]


def fit_case(context: Context, data: MortalityData, model: str, progress: Progress) -> Case:
    """Over the study's ages and years, as far as this population has them."""
    wanted = ((context.study.ages, data.ages), (context.study.years, data.years))
    ages, years = ((max(first, int(held[0])), min(last, int(held[-1]))) for (first, last), held in wanted)
    if ages[0] > ages[1] or years[0] > years[1]:
        raise InputError("The data do not reach the chosen ages or years.")
    own = context.selecting(population=data.population or None, series=data.series, ages=ages, years=years)
    fit = own.quietly().fit(model, progress)
    if not fit.converged:
        raise InputError(f"{fit.name} did not converge.")
    counted = fit.cells.used & (fit.cells.deaths > 0)
    errors = fit.m[counted] / fit.cells.m[counted] - 1
    measures = float(errors.mean()), float(np.abs(errors).mean()), float(np.sqrt((errors**2).mean()))
    return Case(data, model, fit, measures, moments(fit.residuals), (hurst(fit.residuals), hurst(fit.residuals.T)))
