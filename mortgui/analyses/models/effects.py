"""A fit's age, period and cohort effects, named and ready to draw."""

from typing import NamedTuple

import numpy as np

from mortgui.analyses.presentation import drawing
from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.models.result import FactorFit
from mortgui.engine.populations.result import LinkedFit
from mortgui.report import Axis


class Effect(NamedTuple):
    symbol: str
    meaning: str
    axis: Axis
    positions: Ints
    values: Floats
    estimated: bool = True


def effects(fit: FactorFit | LinkedFit) -> list[Effect]:
    if isinstance(fit, LinkedFit):
        return _linked_effects(fit)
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


def _linked_effects(fit: LinkedFit) -> list[Effect]:
    """The group's or the reference's, and then the departure's, whose indices are blank in the earlier years."""
    is_book, own = fit.method is None, fit.parameters
    whose, capitals = "the reference's" if is_book else "the group's", {} if is_book else {"α": "A", "β": "B", "κ": "K"}
    found = [
        each._replace(symbol=capitals.get(each.symbol, each.symbol), meaning=f"{whose} {each.meaning}")
        for each in effects(fit.common)
    ]
    if len(own.age_terms):
        found.append(Effect("αᴮ" if is_book else "α", "the departure's level by age", drawing.AGE, fit.ages, fit.level))
    if not is_book:
        found.append(Effect("β", "the departure's loading", drawing.AGE, fit.ages, own.loadings[:, 0]))
    earlier = np.full(fit.common.years.size - fit.years.size, np.nan)
    for name, values in zip(fit.index_names, own.kappa.T, strict=True):
        found.append(Effect(name, "the departure's index", drawing.YEAR, fit.common.years, np.r_[earlier, values]))
    return found
