"""The annuity that the valuation and validation views share."""

from dataclasses import dataclass

import numpy as np

from mortgui.analyses.age_options import age_option, age_problems, chosen_age
from mortgui.analyses.presentation.tabulating import percent
from mortgui.engine.arrays import Floats
from mortgui.engine.projection.simulation import Simulation
from mortgui.engine.valuation.annuity import Annuity
from mortgui.engine.valuation.discount import SpotCurve
from mortgui.errors import InputError
from mortgui.options import Choice, Imported, Number, Options, Records, Weights, Whole, option
from mortgui.progress import Progress
from mortgui.study.catalogue import MODEL_CHOICE
from mortgui.study.context import Context
from mortgui.study.projection import ProjectionOptions
from mortgui.study.study import Study

_FREQUENCIES = {"yearly": 1, "quarterly": 4, "monthly": 12}


@dataclass(frozen=True)
class AnnuityOptions(Options):
    GROUP = "annuity"
    TITLE = "Annuity"

    age: int | None = age_option("The annuitant's age at the start of the first projected year.")
    term: int | None = option(
        25, Whole(1, 130, blank="life"), "Term", "The years of payment; leave blank for life.", unit="years"
    )
    interest: float = option(
        0.04, Number(-0.1, 0.5, percent=True), "Interest", "The flat yearly rate of discount.",
        applies=("curve", (None,)),
    )  # fmt: skip
    curve: Records | None = option(
        None, Imported("spot-curve", blank="none"), "Spot curve",
        "Terms and yearly spot rates, instead of the flat rate. Linear between terms, and level beyond them.",
    )  # fmt: skip
    timing: str = option(
        "arrears", Choice({"arrears": "In arrears", "advance": "In advance"}), "Paid",
        "At the end or at the start of each period.",
    )  # fmt: skip
    frequency: str = option(
        "yearly", Choice({name: name.title() for name in _FREQUENCIES}, {str(n): k for k, n in _FREQUENCIES.items()}),
        "Frequency", "Deaths are taken to be uniform within each year.",
    )  # fmt: skip
    deferment: int = option(0, Whole(0, 100), "Deferment", "The years before payments begin.", unit="years")
    escalation: float = option(
        0.0, Number(-0.2, 0.2, percent=True), "Escalation", "The yearly increase, which also runs during deferment."
    )
    mortality: float = option(
        1.0, Number(0.05, 5, percent=True), "Mortality",
        "The annuitant's rates q as a percentage of the model's; 90% is 10% lighter.",
    )  # fmt: skip
    weights: tuple[tuple[str, float], ...] | None = option(
        None, Weights(MODEL_CHOICE, blank="equal"), "Model weights",
        "For the blend of models, as in M1=1, M7=3. A model not named has no weight.",
    )  # fmt: skip


_age_problems = age_problems(AnnuityOptions, "age")


def annuity_problems(study: Study) -> dict[str, str]:
    annuity, closure = annuity_of(study), study.settings.of(ProjectionOptions).closure_age
    if annuity.age + annuity.deferment >= closure > annuity.age:
        return {"annuity.deferment": f"Payments would begin at or after the closure age, {closure}; defer less."}
    return _age_problems(study)


def annuity_of(study: Study) -> Annuity:
    options = study.settings.of(AnnuityOptions)
    curve = options.curve
    return Annuity(
        age=chosen_age(study, options.age),
        term=options.term,
        interest=options.interest
        if curve is None
        else dict(zip(curve.columns["term"], curve.columns["rate"], strict=True)),
        timing=options.timing,
        frequency=_FREQUENCIES[options.frequency],
        deferment=options.deferment,
        escalation=options.escalation,
        mortality=options.mortality,
    )


def described(annuity: Annuity, with_age: bool = True) -> str:
    """'25-year annuity at 65, yearly in arrears at 4%'."""
    curve: SpotCurve = annuity.interest
    frequency = next(name for name, count in _FREQUENCIES.items() if count == annuity.frequency)
    rate = f"at {percent(curve.rates[0])}" if len(curve.rates) == 1 else "on the spot curve"
    parts = [
        f"{'life' if annuity.term is None else f'{annuity.term}-year'} annuity" + f" at {annuity.age}" * with_age,
        f"{frequency} in {annuity.timing} {rate}",
        *[f"deferred {annuity.deferment} years"] * bool(annuity.deferment),
        *[f"rising {percent(annuity.escalation)} a year"] * bool(annuity.escalation),
        *[f"on {percent(annuity.mortality)} of mortality"] * (annuity.mortality != 1),
    ]
    return ", ".join(parts)


def present_values(context: Context, simulation: Simulation, annuity: Annuity, progress: Progress) -> Floats:
    """The value on each path, with a note of whatever it assumed."""
    years = annuity.years(simulation.closure_age)
    values = simulation.value(annuity, progress.part(0, 0.7))
    if not np.median(values) > 0:
        raise InputError(
            f"Under {simulation.fit.name}, nobody aged {annuity.age} lives to a payment. Choose other terms."
        )
    context.note_cohort_closure(simulation, annuity.age, years, progress.part(0.7, 1))
    note_curve(context, annuity, years)
    return values


def note_curve(context: Context, annuity: Annuity, years: int) -> None:
    if (curve := context.study.settings.of(AnnuityOptions).curve) is not None:
        context.note_records(curve)
        if (last := annuity.interest.terms[-1]) < years:
            context.note([f"The spot curve ends at {last:g} years, and is held level beyond."], "info")
