"""The annuity on the study's basis."""

from collections.abc import Sequence

import numpy as np

from mortgui.analyses.valuation.annuity_terms import (
    AnnuityOptions,
    deferment_problems,
    note_curve,
    require_worth,
    start_of,
)
from mortgui.analyses.valuation.on_the_basis import (
    FIXED,
    Need,
    Valued,
    need_problems,
    own_sex,
    valued_on_paths,
    youngest_covered,
)
from mortgui.engine.arrays import Floats
from mortgui.engine.valuation.annuity import Annuity
from mortgui.engine.valuation.mortality import Mortality
from mortgui.progress import Progress
from mortgui.study.basis import Bases, BasisOptions
from mortgui.study.basis.kinds import SEXES
from mortgui.study.context import Context
from mortgui.study.projection import ProjectionOptions
from mortgui.study.study import Study

_BY_SEX = ("table", "percent", "scale", "rating")


def annuity_need(study: Study, annuities: Sequence[Annuity]) -> Need:
    closure = study.settings.of(ProjectionOptions).closure_age
    years = max(each.years(closure) for each in annuities)
    ages = [age for each in annuities for age in (each.age, each.spouse_age or each.age)[: 1 + each.has_spouse]]
    sexes = tuple(dict.fromkeys([own_sex(study), _spouse_sex(study)][: 1 + annuities[0].has_spouse]))
    return Need(sexes, min(ages), min(max(ages) + years - 1, closure), years, study.data.series in SEXES)


def annuity_on_basis_problems(study: Study, annuity: Annuity) -> dict[str, str]:
    first, last = youngest_covered(study), study.settings.of(ProjectionOptions).closure_age - 1
    for name, age in (("age", annuity.age), ("spouse_age", annuity.spouse_age if annuity.has_spouse else None)):
        if age is not None and not first <= age <= last:
            return {f"annuity.{name}": f"Age {age} is not covered; choose from {first} to {last}."}
    return deferment_problems(study) or need_problems(study, annuity_need(study, [annuity]))


def rates_of(study: Study, bases: Bases, annuity: Annuity) -> list[Mortality]:
    """The annuitant's, then the spouse's."""
    own = bases.of(own_sex(study))
    return [own, bases.of(_spouse_sex(study), spouse=True) if annuity.has_spouse else own]


def values_on(study: Study, bases: Bases, annuities: Sequence[Annuity], progress: Progress) -> Floats:
    """Annuities x paths."""
    found = []
    for annuity, share in progress.over(annuities):
        member, spouse = rates_of(study, bases, annuity)
        found.append(annuity.on(member, start_of(study), spouse, progress=share))
    return np.array(np.broadcast_arrays(*found))


def value_annuities(
    context: Context, model: str, annuities: Sequence[Annuity], progress: Progress
) -> tuple[list[Valued], Bases]:
    """With the best-estimate bases."""
    study, need = context.study, annuity_need(context.study, annuities)
    paths, central = valued_on_paths(
        context, model, need, lambda bases, share: values_on(study, bases, annuities, share), progress
    )
    best = values_on(study, central, annuities, progress.part(1, 1))[:, 0]
    for annuity, values in zip(annuities, paths, strict=True):
        require_worth(values, "the basis" if model == FIXED else model, annuity.age)
    note_curve(context, need.years)
    options = study.settings.of(BasisOptions)
    if not need.by_sex and any(options.of_sex("male", name) != options.of_sex("female", name) for name in _BY_SEX):
        context.note(["The data are not by sex, so the annuitant takes the males' basis."])
    return [Valued(float(value), values) for value, values in zip(best, paths, strict=True)], central


def _spouse_sex(study: Study) -> str:
    same = study.settings.of(AnnuityOptions).spouse_sex == "same"
    return own_sex(study) if same else SEXES[1 - SEXES.index(own_sex(study))]
