"""What a reviewer must be told of a model beyond its options: its constraints, and how it is projected."""

import numpy as np

from mortgui.engine.arrays import Ints
from mortgui.engine.models.specification import Smoothing
from mortgui.engine.models.structure import Structure
from mortgui.engine.populations.book import FORMS
from mortgui.engine.populations.source import COHORT_ORDER
from mortgui.engine.projection.time_series.arima import Process
from mortgui.engine.projection.time_series.dynamics import cohort_process
from mortgui.errors import InputError
from mortgui.study import translate
from mortgui.study.catalogue import MODELS, RECOMMENDED
from mortgui.study.study import Study
from mortgui.wording import listed

_POWERS = ("Σγ = 0", "Σcγ = 0", "Σc²γ = 0", "Σc³γ = 0", "Σc⁴γ = 0")


def model_statements(study: Study, model: str, projected: bool) -> list[tuple[str, str]]:
    """(label, value) for the table of assumptions."""
    if MODELS[model].draws_on:
        return _of_several_populations(study, model, projected)
    try:
        form = translate.specification(study.settings, model).form
    except InputError:
        return []  # the run itself says why
    if isinstance(form, Smoothing):
        return [("Constraints", "None: second-difference penalties on the coefficients identify the surface")]
    if not isinstance(form, Structure):
        always = [("Parameter uncertainty", "always included")] * (projected and model == RECOMMENDED)
        return [("Constraints", MODELS[model].constraints), *always]
    ages = np.arange(study.ages[0], study.ages[1] + 1)
    rows = [("Constraints", _constraints(form, ages))]
    if projected and form.has_cohort:
        process = cohort_process(form, ages, translate.projection(study.settings, model))
        rows.append((f"Cohort process of {model}", str(process)))
    return rows


def _of_several_populations(study: Study, model: str, projected: bool) -> list[tuple[str, str]]:
    is_book = model in FORMS
    law = "Binomial" if is_book else "Poisson"
    rows = [("Constraints", MODELS[model].constraints), ("Fitted by", f"{law} likelihood, keeping every cohort")]
    if projected and is_book:
        projection = translate.projection(study.settings, model)
        process = Process.of(projection.cohort_order or COHORT_ORDER, projection.cohort_trend)
        rows.append(("Cohort process of the reference", str(process)))
    return rows


def _constraints(structure: Structure, ages: Ints) -> str:
    """In step with `engine.models.solving.constraints`."""
    found = []
    for k in structure.free_period:
        mark = structure.index_marks[k]
        found.append(f"β{mark} has length 1 and is orthogonal to the loadings before it" if k else f"Σβ{mark} = 1")
    for index in structure.index_names():
        found += [f"Σ{index} = 0", f"Σt{index} = 0"][: structure.n_age_terms]
    if structure.cohort == "free":
        found.append("Σβ₀ = 1")
    powers = structure.cohort_constraints(ages) if structure.has_cohort else []
    if structure.cohort == "share":
        found += [_POWERS[0], "α has the slope by age of the mean observed log rate"]
    else:
        found += [_POWERS[power] for power in powers]
    births = ", where c is the year of birth less its mean" * (structure.cohort != "share" and any(powers))
    return listed(found) + births if found else "None are needed"
