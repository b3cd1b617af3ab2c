"""The annuity that the valuation and validation views share."""

import datetime
import math
from collections.abc import Container
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mortgui.analyses.age_options import age_option, age_problems, chosen_age
from mortgui.analyses.presentation.tabulating import percent
from mortgui.engine.arrays import Floats
from mortgui.engine.basis.model_rates import ModelRates
from mortgui.engine.projection.simulation import Simulation
from mortgui.engine.valuation.annuity import FRACTIONAL, Annuity
from mortgui.engine.valuation.discount import SpotCurve
from mortgui.engine.valuation.mortality import Projected
from mortgui.errors import InputError
from mortgui.options import Choice, Date, Flag, Imported, Number, Option, Options, Records, Weights, Whole, option
from mortgui.options.dates import in_words
from mortgui.progress import Progress
from mortgui.study.catalogue import MODEL_CHOICE
from mortgui.study.context import Context
from mortgui.study.projection import ProjectionOptions
from mortgui.study.study import Study
from mortgui.wording import counted

_FREQUENCIES = {"yearly": 1, "quarterly": 4, "monthly": 12}


@dataclass(frozen=True)
class AnnuityOptions(Options):
    GROUP = "annuity"
    TITLE = "Annuity"

    date: str | None = option(
        None, Date(blank="the end of the data"), "Valuation date",
        "As in 2025-12-31 or 31 Dec 2025. It may fall within the years of the data.",
        used=lambda study: valuation_date(study),
    )  # fmt: skip
    age: int | None = age_option("The annuitant's age at the valuation date.")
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
        "Frequency", "How many instalments make up a year's payment.",
    )  # fmt: skip
    fractional: str = option(
        "uniform", FRACTIONAL, "Within the year",
        "Deaths spread evenly over each year, or Woolhouse's formula, which takes 11/24 from the yearly annuity-due "
        "for a monthly one.",
    )  # fmt: skip
    deferment: int = option(0, Whole(0, 100), "Deferment", "The years before payments begin.", unit="years")
    escalation: float = option(
        0.0, Number(-0.2, 0.2, percent=True), "Escalation", "The yearly increase, which also runs during deferment."
    )
    guarantee: int = option(
        0, Whole(0, 50), "Guarantee", "The first years of payment, which continue if the annuitant dies.", unit="years"
    )
    spouse_share: float = option(
        0.0, Number(0, 2, percent=True), "Spouse's share",
        "Paid on to a spouse who outlives the annuitant; 100% makes a last-survivor annuity.",
    )  # fmt: skip
    spouse_age: int | None = option(
        None, Whole(0, 130, blank="the annuitant's"), "Spouse's age", "At the valuation date.",
        used=lambda study: annuity_of(study).age,
    )  # fmt: skip
    spouse_sex: str = option(
        "opposite", Choice({"opposite": "Opposite", "same": "The same"}), "Spouse's sex", "Against the annuitant's."
    )
    overlap: bool = option(
        False, Flag(), "Spouse is paid during a guarantee", "Otherwise a spouse's pension waits for its end.",
        advanced=True,
    )  # fmt: skip
    first_death: bool = option(
        False, Flag(), "Ends at the first death", "A joint-life annuity, paid while annuitant and spouse both live.",
        advanced=True,
    )  # fmt: skip
    mortality: float = option(
        1.0, Number(0.05, 5, percent=True), "Mortality",
        "The annuitant's rates q as a percentage of the basis's; 90% is 10% lighter.",
    )  # fmt: skip
    weights: tuple[tuple[str, float], ...] | None = option(
        None, Weights(MODEL_CHOICE, blank="equal"), "Model weights",
        "For the blend of models, as in M1=1, M7=3. A model not named has no weight.",
    )  # fmt: skip

    def applies(self, declared: Option) -> bool:
        needs = {
            "spouse_age": self.spouse_share or self.first_death,
            "spouse_sex": self.spouse_share or self.first_death,
            "fractional": self.frequency != "yearly",
        }
        return bool(needs.get(declared.name, True)) and super().applies(declared)

    def described(self, never: Container[str] = (), always: Container[str] = (), study: Any = None) -> Any:
        used = self.changed(first_death=False) if "annuity.first_death" in never else self
        return Options.described(used, never, always, study)


# For the views that value one life.
_SECOND_LIFE = ("spouse_share", "spouse_age", "overlap", "first_death")
SECOND_LIFE = tuple(f"annuity.{name}" for name in (*_SECOND_LIFE, "spouse_sex"))

_age_problems = age_problems(AnnuityOptions, "age")


def annuity_problems(study: Study) -> dict[str, str]:
    """For one life on a model's own rates."""
    return deferment_problems(study) or date_problems(study) or _age_problems(study)


def deferment_problems(study: Study) -> dict[str, str]:
    annuity, closure = annuity_of(study), study.settings.of(ProjectionOptions).closure_age
    if annuity.age + annuity.deferment >= closure > annuity.age:
        return {"annuity.deferment": f"Payments would begin at or after the closure age, {closure}; defer less."}
    return {}


def date_problems(study: Study) -> dict[str, str]:
    if start_of(study) < (first := study.years[0]):
        return {"annuity.date": f"The models are fitted from {first}, so choose a valuation date from then on."}
    return {}


def valuation_date(study: Study) -> str:
    return study.settings.of(AnnuityOptions).date or f"{study.years[1]:04d}-12-31"


def at_the_date(study: Study) -> str:
    return f"At {in_words(valuation_date(study))}"


def start_of(study: Study) -> float:
    """The valuation date in years. Both 31 December and 1 January are the turn of the year."""
    day = datetime.date.fromisoformat(valuation_date(study))
    first, last = day.replace(month=1, day=1), day.replace(month=12, day=31)
    return day.year + (day - first) / (last - first)


def annuity_of(study: Study) -> Annuity:
    """On the annuitant's life alone."""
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
        guarantee=options.guarantee,
        fractional=options.fractional,
    )


def with_second_life(study: Study, **changes: Any) -> Annuity:
    options = study.settings.of(AnnuityOptions).changed(**changes)
    return replace(annuity_of(study), **{name: getattr(options, name) for name in _SECOND_LIFE})


def how_paid(annuity: Annuity) -> str:
    """'yearly in arrears at 4%'."""
    curve: SpotCurve = annuity.interest
    frequency = next(name for name, count in _FREQUENCIES.items() if count == annuity.frequency)
    method = " (Woolhouse)" * (annuity.fractional == "woolhouse" and annuity.frequency > 1)
    rate = f"at {percent(curve.rates[0])}" if len(curve.rates) == 1 else "on the spot curve"
    return f"{frequency} in {annuity.timing}{method} {rate}"


def described(annuity: Annuity, with_age: bool = True) -> str:
    """'25-year annuity at 65, yearly in arrears at 4%'."""
    spouse = "a spouse" + f" aged {annuity.age if annuity.spouse_age is None else annuity.spouse_age}" * with_age
    parts = [
        f"{'life' if annuity.term is None else f'{annuity.term}-year'} annuity" + f" at {annuity.age}" * with_age,
        how_paid(annuity),
        *[f"deferred {counted(annuity.deferment, 'year')}"] * bool(annuity.deferment),
        *[f"guaranteed for {counted(annuity.guarantee, 'year')}"] * bool(annuity.guarantee),
        *[f"rising {percent(annuity.escalation)} a year"] * bool(annuity.escalation),
        *[f"with {percent(annuity.spouse_share)} to {spouse}"] * bool(annuity.spouse_share),
        *[f"paid while {spouse} also lives"] * annuity.first_death,
        *[f"on {percent(annuity.mortality)} of mortality"] * (annuity.mortality != 1),
    ]
    return ", ".join(parts)


def present_values(context: Context, simulation: Simulation, annuity: Annuity, progress: Progress) -> Floats:
    """The value on each path of a model's own rates, with a note of whatever it assumed."""
    years, start = annuity.years(simulation.closure_age), start_of(context.study)
    horizon = math.ceil(start) - simulation.first_year + min(years, simulation.closure_age - annuity.age)
    simulation.reach(horizon, progress.part(0, 0.3))
    in_the_past = start < simulation.first_year
    rates = ModelRates.of(simulation) if in_the_past else Projected(simulation, simulation.first_year)
    values = annuity.on(rates, start, progress=progress.part(0.3, 1))
    require_worth(values, simulation.fit.name, annuity.age)
    context.note_closure(simulation, annuity.age + years - 1, years)
    note_curve(context, years)
    return values


def require_worth(values: Floats, whose: str, age: int) -> None:
    if not np.median(values) > 0:
        raise InputError(f"Under {whose}, nobody aged {age} lives to a payment. Choose other terms.")


def note_curve(context: Context, years: int) -> None:
    if (curve := context.study.settings.of(AnnuityOptions).curve) is not None:
        context.note_records(curve)
        if (last := curve.columns["term"].max()) < years:
            context.note([f"The spot curve ends at {last:g} years, and is held level beyond."], "info")
