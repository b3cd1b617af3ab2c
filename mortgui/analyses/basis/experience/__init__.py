"""A scheme's actual deaths against those expected, the percentage that they support, and their graduation."""

import numpy as np

from mortgui.analyses.base import Analysis
from mortgui.analyses.basis.experience.breakdowns import breakdowns, cells_table, overall
from mortgui.analyses.basis.experience.credibility import credibility_items, supported
from mortgui.analyses.basis.experience.graduating import graduation_items
from mortgui.analyses.basis.experience.measured import AMOUNT, Measured, measure
from mortgui.analyses.basis.experience.options import ExperienceOptions
from mortgui.analyses.basis.experience.source import national_data, records_of, sexes_of
from mortgui.engine.experience.exposure import STUDY_END, STUDY_START, is_grouped, study_dates
from mortgui.engine.experience.ratios import Ratio, Totals
from mortgui.errors import InputError
from mortgui.example_scheme import SOURCE, TRUE_RATIO
from mortgui.findings import as_finding
from mortgui.options import Records
from mortgui.options.dates import in_words
from mortgui.report import KeyFigure, Note, Remedy, Report, Section
from mortgui.study.basis import Bases, BasisOptions, basis_problems, study_bases
from mortgui.study.basis.building import CENTRAL_IGNORES, series_of, state_model
from mortgui.study.basis.kinds import SEXES
from mortgui.study.context import Context
from mortgui.study.study import Study
from mortgui.wording import counted, listed, runs

_INVITATION = (
    "Import the scheme's records under Records: a row for each member, with the dates of birth, start and end, or "
    "deaths and exposures by age and year."
)


def compute(context: Context, options: ExperienceOptions) -> Report:
    study = context.study
    if (records := records_of(study)) is None:
        remedy = Remedy("Try the invented scheme", (("experience.source", "example"),))
        return Report("No records have been imported.", [Section("Records", [Note(_INVITATION, remedy=remedy)])])
    overruled = [subject for subject, day in ((STUDY_START, options.start), (STUDY_END, options.end)) if day]
    context.note([note for note in records.notes if as_finding(note).subject not in overruled], "info")
    bases, standard = _standard(context, options, records)
    passes = measure(context, options, records, bases)
    cells, totals = passes[0], passes[0].totals
    if banded := [each.factors[AMOUNT] for each in passes if AMOUNT in each.factors]:
        context.state_value(ExperienceOptions, "amount_bands", "; ".join(banded[0].labels))
    _note_cautions(context, options, records, cells, bases)
    by_amounts = options.weight == "amounts" and bool(np.isfinite(totals.dispersion))
    found = supported(cells, bases, by_amounts)
    first, last = (in_words(str(each)) for each in study_dates(records, options.start, options.end))
    period = runs(cells.year) if is_grouped(records) else f"{first} to {last}"
    who, name = ("The invented scheme",) * 2 if records.source == SOURCE else ("The experience", records.source)
    ratios = {"lives": totals.by_lives, "amounts": totals.by_amounts}
    readings = listed(f"{_reading(each)} by {weight}" for weight, each in ratios.items() if np.isfinite(each.value))
    summary = (
        f"{who} has {counted(round(totals.deaths), 'death')} against {totals.expected:,.{int(totals.expected < 100)}f} "
        f"expected on {standard}: an A/E of {readings}, with 95% intervals."
    )
    sections = [
        Section("Overall", [overall(cells), *credibility_items(found, bases, by_amounts, records.source, cells.year)]),
        *breakdowns(passes, options.age_band),
        Section("Graduation", graduation_items(context, options, cells, bases, records.source)),
        Section("Cells", [cells_table(cells)]),
    ]
    subject = f"{name}, ages {cells.age.min()}-{cells.age.max()}, {period}"
    return Report(summary, sections, subject=subject, figures=_figures(totals, standard))


def _standard(context: Context, options: ExperienceOptions, records: Records) -> tuple[Bases | None, str]:
    study, sexes = context.study, sexes_of(context.study, records)
    if "sex" not in records.columns and sexes[0] in SEXES:
        context.note([f"The records do not give the sex, so all are taken as {sexes[0]}, the series of the study."])
    if options.against == "national":
        held = [data for sex in sexes if (data := national_data(study, sex)) is not None]
        if borrowed := [f"{sex}s" for sex, data in zip(sexes, held, strict=True) if sex != data.series]:
            context.note([f"The data are not by sex, so {listed(borrowed)} are compared with {held[0].label}."])
        return None, f"the rates of {held[0].population or 'the national data'}"
    bases = study_bases(
        context, None, context.progress.part(0, 0.3), _basis_sexes(study, sexes), horizon=1, central=True
    )
    state_model(context, bases)
    context.note([f"Expected deaths are on the basis: {bases.description}."], "info")
    return bases, "the basis"


def _basis_sexes(study: Study, sexes: tuple[str, ...]) -> tuple[str, ...]:
    """Lives of no stated sex need a basis that is the same for both."""
    if sexes[0] in SEXES:
        return sexes
    options = study.settings.of(BasisOptions)
    terms = [[options.of_sex(sex, name) for name in ("table", "percent", "rating", "scale")] for sex in SEXES]
    if terms[0] != terms[1] or (options.uses_a_model() and series_of(study, "male") == "male"):
        raise InputError(
            "The records do not give the sex, and the basis depends on it. Choose the series male or female."
        )
    return SEXES


def _note_cautions(
    context: Context, options: ExperienceOptions, records: Records, cells: Measured, bases: Bases | None
) -> None:
    study, totals = context.study, cells.totals
    if records.source == SOURCE:
        context.note(
            [f"The scheme is invented. Its true mortality is {TRUE_RATIO:.0%} of the built-in example's."], "info"
        )
    is_own_data = options.records is None and records.source != SOURCE
    is_own_data |= bool(study.data.source) and records.source in study.data.source
    own_rates = (
        study.selection.reference is None
        if bases is None
        else any(bases.options.of_sex(sex, "table") is None for sex in bases.sexes)
    )
    if is_own_data and own_rates:
        context.note(
            [
                "The expected deaths come from these same data, so the ratio says nothing. Import a standard table "
                "into the basis, or add national data as the reference population."
            ]
        )
    first, last = study.selection.pandemic_years
    if bases is not None and (years := np.intersect1d(cells.year, np.arange(first, last + 1))).size:
        is_allowed_for = (
            bases.options.improvements == "model" and np.isin(years, bases.rates[bases.sexes[0]].fitted_years).all()
        )
        effect = (
            "The model's rates for them include the national excess"
            if is_allowed_for
            else "The basis does not allow for them, so A/E is overstated"
        )
        remedy = Remedy("Leave them out", (("experience.leave_out_pandemic", "yes"),))
        text = f"The experience includes pandemic years ({runs(years)}). {effect}."
        context.notes.append(Note(text, "info" if is_allowed_for else "warning", remedy, "pandemic", "experience"))
    if totals.amount_expected > 0 and not np.isfinite(totals.dispersion):
        text = "Grouped amounts do not show how unequal pensions are: they have no interval, and no credibility."
        context.note([text], "info")
    if not 0.3 < totals.by_lives.value < 3 and max(totals.deaths, totals.expected) > 20:
        context.note(["Deaths are very far from those expected. Check which records count as deaths, and the dates."])


def _reading(ratio: Ratio) -> str:
    return f"{ratio.value:.1%}" + f" ({ratio.low:.1%} to {ratio.high:.1%})" * bool(np.isfinite(ratio.low))


def _figures(totals: Totals, standard: str) -> list[KeyFigure]:
    ratios = {"A/E by lives": totals.by_lives.value, "A/E by amounts": totals.by_amounts.value}
    figures = [
        KeyFigure(label, each, "0.0%", detail=f"On {standard}") for label, each in ratios.items() if np.isfinite(each)
    ]
    return [
        *figures,
        KeyFigure("Deaths", totals.deaths, "#,##0", detail=f"In {totals.exposure:,.0f} years of exposure"),
    ]


def _problems(study: Study) -> dict[str, str]:
    options = study.settings.of(ExperienceOptions)
    if options.start and options.end and options.end < options.start:
        return {"experience.end": "The last day is before the first."}
    if (records := records_of(study)) is None:
        return {}
    sexes = sexes_of(study, records)
    try:
        if options.against == "basis":
            return basis_problems(study, _basis_sexes(study, sexes))
        lacking = [sex for sex in sexes if national_data(study, sex) is None]
    except InputError as error:
        return {"experience.against": str(error)}
    return (
        {"experience.against": f"The national data have no {lacking[0]}s. Open data for both sexes."} if lacking else {}
    )


ANALYSIS = Analysis(
    title=ExperienceOptions.TITLE,
    group="Basis",
    description="A scheme's actual deaths against those expected, the percentage that they support, and graduation.",
    options=ExperienceOptions,
    compute=compute,
    problems=_problems,
    also_uses=(BasisOptions,),
    ignores=CENTRAL_IGNORES,
    always_uses=("selection.pandemic_years",),
    whole_dataset=True,
    method=(
        "Exposure is central and exact, by age last birthday and calendar year. Expected deaths are exposure times "
        "m = −ln(1 − q). Intervals by lives are exact Poisson ones; by amounts they are normal, with the variance of a "
        "compound Poisson sum. Credibility is limited fluctuation, as in 26 CFR 1.430(h)(3)-2. Graduations maximise "
        "the Poisson likelihood of the deaths by age, with all years pooled."
    ),
)
