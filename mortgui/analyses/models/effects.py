"""A fit's age, period and cohort effects, named and ready to draw."""

from typing import NamedTuple

from mortgui.analyses.presentation import drawing
from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.models.result import FactorFit
from mortgui.report import Axis


class Effect(NamedTuple):
    symbol: str
    meaning: str
    axis: Axis
    positions: Ints
    values: Floats
    estimated: bool = True


def effects(fit: FactorFit) -> list[Effect]:
    structure, parameters = fit.structure, fit.parameters
    age_terms = zip(("α", "b"), ("level by age", "trend by age"), parameters.age_terms, strict=False)
    found = [Effect(symbol, meaning, drawing.AGE, fit.ages, values) for symbol, meaning, values in age_terms]
    for k, mark in enumerate(structure.index_marks):
        free = k in structure.free_period
        found.append(Effect(f"β{mark}", "period loading", drawing.AGE, fit.ages, parameters.loadings[:, k], free))
        found.append(Effect(f"κ{mark}", "period index", drawing.YEAR, fit.years, parameters.kappa[:, k]))
    if structure.has_cohort:
        found.append(
            Effect("β₀", "cohort loading", drawing.AGE, fit.ages, parameters.cohort_loading, structure.cohort == "free")
        )
        found.append(Effect("γ", "cohort effect", drawing.BIRTH_YEAR, fit.cells.cohorts, parameters.gamma))
    return found
