"""The chosen models over many populations and both sexes (O'Hare and Li, 2017)."""

from dataclasses import dataclass

from mortgui.analyses.base import Analysis
from mortgui.analyses.models.populations import sections
from mortgui.analyses.models.populations.cases import Case, fit_case, who
from mortgui.analyses.presentation import references
from mortgui.analyses.presentation.tabulating import level_option
from mortgui.engine.data import Dataset
from mortgui.errors import InputError
from mortgui.options import Options
from mortgui.report import Column, Report, Section, Table
from mortgui.study import related
from mortgui.study.catalogue import MODELS
from mortgui.study.context import Context
from mortgui.study.standing import in_a_sentence
from mortgui.wording import counted


@dataclass(frozen=True)
class PopulationsOptions(Options):
    GROUP = "populations"
    TITLE = "Populations"

    level: float = level_option()


def compute(context: Context, options: PopulationsOptions) -> Report:
    study = context.study
    named = {study.data.population, *(each.population for each in related.named_group(study))}
    dataset = Dataset((*study.dataset, *(each for each in study.dataset.companions if each.population in named)))
    cases: list[Case] = []
    trouble: list[list[str]] = []
    members = [data for data in dataset if data.series != "total" or dataset.series_of(data.population) == ["total"]]
    for data, share in context.progress.over(members):
        for model, part in share.part(0, 1, data.label).over(study.one_model_per_family):
            try:
                cases.append(fit_case(context, data, model, part))
                trouble += [[*who(data, model), "kept", text] for text in cases[-1].fit.warnings]
            except InputError as error:
                trouble.append([*who(data, model), "left out", str(error)])
    if not cases:
        raise InputError(f"No population could be fitted. {trouble[0][-1]}")
    for outcome, fate in (("left out", "Left out after failing"), ("kept", "Kept with a caveat")):
        if count := len({tuple(row[:3]) for row in trouble if row[3] == outcome}):
            context.note([f"{fate}: {counted(count, 'fit')}. See “Fits with trouble”."])
    if any(case.extent != (study.ages, study.years) for case in cases):
        context.note(["Some populations lack part of the chosen ages or years; the table of errors says which."])
    if len(dataset.populations) == 1:
        more = "Tick others as its group" if study.dataset.companions else "Open a folder or zip of several"
        context.note([f"The study has one population. {more} to compare them."], "info")
    context.note_cohort_rule()
    overall = sections.overall_table(cases, options.level)
    found = [
        Section("Overall", [overall]),
        sections.error_section(cases),
        sections.test_section(cases, options.level),
        sections.hurst_section(cases, study.data),
    ]
    if trouble:
        columns = [*sections.WHO, Column("Outcome"), Column("Cause")]
        found.append(Section("Fits with trouble", [Table("trouble", "Fits with trouble", columns, trouble)]))
    whose = counted(len(dataset.populations), "population") if len(dataset.populations) > 1 else study.data.population
    standing, best = context.standing_by_default(), min(overall.rows, key=lambda row: row[-1])[0]
    warning = standing.warning_about(model for model in standing.models if MODELS[model].family == best)
    return Report(_summary(overall) + warning, found, subject=study.subject(whose))


def _summary(overall: Table) -> str:
    model, count, _, error, _, passed, *_ = min(overall.rows, key=lambda row: row[-1])
    has = "has the smallest mean absolute error," if len(overall.rows) > 1 else "has a mean absolute error of"
    share = round(passed * count) or "none"
    tested = f"Its residuals pass every test in {share} of the {count} data sets (populations and sexes)."
    return f"{in_a_sentence(model)} {has} {error:.1%}. {tested}"


ANALYSIS = Analysis(
    title=PopulationsOptions.TITLE,
    group="Models",
    description="Errors, residual tests and Hurst exponents of the chosen models on every population and sex open.",
    options=PopulationsOptions,
    compute=compute,
    needs="fits",
    whole_dataset=True,
    slow=True,
    method=(
        "Each model is fitted to each population and sex over the chosen ages and years. A Hurst exponent is the "
        "slope of log rescaled range on log block length; its band comes from simulated noise of the same length."
    ),
    references=(references.RESIDUALS,),
)
