"""The options of the experience analysis."""

from dataclasses import dataclass
from functools import partial

from mortgui.engine.experience.exposure import study_dates
from mortgui.example_scheme import FIRST_DAY, LAST_DAY
from mortgui.options import (
    Choice,
    Flag,
    Imported,
    Number,
    Numbers,
    Option,
    Options,
    Records,
    Span,
    Whole,
    Wholes,
    option,
)
from mortgui.options.dates import Date
from mortgui.study.basis import BasisOptions
from mortgui.study.study import Study

METHODS = {"gompertz": "Gompertz", "makeham": "Makeham", "whittaker": "Whittaker-Henderson"}


def _day(place: int, study: Study) -> str | None:
    records = study.settings.of(ExperienceOptions).records
    if records is None:
        return str((FIRST_DAY, LAST_DAY)[place]) if source_of(study) == "example" else None
    return str(study_dates(records)[place])


@dataclass(frozen=True)
class ExperienceOptions(Options):
    GROUP = "experience"
    TITLE = "Experience"

    records: Records | None = option(
        None, Imported("experience", blank="none"), "Records",
        "A row for each member, with dates of birth, start and end; or deaths and exposures by age and year.",
    )  # fmt: skip
    source: str | None = option(
        None, Choice({"data": "The study's own data", "example": "The invented scheme"}, blank="whichever there is"),
        "Without records, use",
        "By default the built-in example uses its invented scheme, and other data are compared with imported tables "
        "or a reference population, if there are any.",
        advanced=True, used=lambda study: source_of(study),
    )  # fmt: skip
    against: str = option(
        "basis", Choice({"basis": "The basis", "national": "National rates"}), "Expected on",
        "National rates are those observed in the same years: in the reference population, or else the study's data.",
    )  # fmt: skip
    start: str | None = option(
        None, Date(blank="the records' first"), "First day", "The first day of the study.", used=partial(_day, 0)
    )
    end: str | None = option(
        None, Date(blank="the records' last"), "Last day", "The last day of the study.", used=partial(_day, 1)
    )
    ages: tuple[int, int] | None = option(None, Span(0, 130, blank="all"), "Ages", "The ages last birthday to study.")
    leave_out_pandemic: bool = option(
        False, Flag(), "Leave out pandemic years", "Those of the pandemic period in the Data panel, 2020-2022 at first."
    )
    weight: str = option(
        "amounts", Choice({"amounts": "Amounts", "lives": "Lives"}), "Credibility by",
        "Amounts suit a liability. Lives are used if the records have no amounts.",
    )  # fmt: skip
    graduation: str | None = option(
        None, Choice(METHODS, blank="the lowest AIC"), "Graduation", "The one offered as a base table."
    )
    exclude_years: tuple[int, ...] = option(
        (), Wholes(1, 9999), "Other years to leave out", "Calendar years, as in 2017, 2024.", advanced=True
    )
    age_band: int = option(5, Whole(1, 30), "Age bands", "Their width.", unit="years", advanced=True)
    amount_bands: tuple[float, ...] | None = option(
        None, Numbers(0, 1e15, blank="quartiles"), "Amount bands",
        "The amounts at which a new band starts, as in 5000 10000 25000.", advanced=True,
    )  # fmt: skip
    graduation_ages: tuple[int, int] | None = option(
        None, Span(0, 130, blank="where data suffice"), "Ages to graduate",
        "By default from the first to the last age with 3 deaths expected.", advanced=True,
    )  # fmt: skip
    smoothing: float | None = option(
        None, Number(0.01, 1e8, blank="by BIC"), "Whittaker-Henderson smoothing",
        "The penalty on second differences of log mortality.", advanced=True,
    )  # fmt: skip

    def applies(self, declared: Option) -> bool:
        return super().applies(declared) and (declared.name != "source" or self.records is None)


def source_of(study: Study) -> str | None:
    """What stands in for records that have not been imported, if anything."""
    options, basis = study.settings.of(ExperienceOptions), study.settings.of(BasisOptions)
    if options.source or study.data.simulated:
        return options.source or "example"
    standard = study.selection.reference if options.against == "national" else basis.male_table or basis.female_table
    return "data" if standard else None
