"""Projected rates, improvement factors and life tables, laid out for a valuation system."""

from dataclasses import dataclass

import numpy as np

from mortgui.analyses.age_options import age_option, age_problems, chosen_age
from mortgui.analyses.base import Analysis
from mortgui.analyses.presentation import drawing
from mortgui.analyses.presentation.tabulating import milestones, percent
from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.projection.settings import MAX_HORIZON
from mortgui.engine.summaries import quantiles
from mortgui.engine.valuation.life_table import survival, temporary_values
from mortgui.options import Number, Options, Whole, option
from mortgui.progress import Progress
from mortgui.report import Column, Item, Note, Report, Section, Table
from mortgui.study.context import Context
from mortgui.study.projection import ProjectionOptions
from mortgui.study.study import Study
from mortgui.wording import listed

_RADIX = 100_000


@dataclass(frozen=True)
class TablesOptions(Options):
    GROUP = "tables"
    TITLE = "Mortality tables"

    percentile: float | None = option(
        None, Number(0.001, 0.999, percent=True, blank="best estimate"), "Percentile",
        "The percentile of q in each cell; 0.5% gives light mortality. Blank is the best estimate, without shocks.",
    )  # fmt: skip
    base_year: int | None = option(
        None, Whole(1, 9999, blank="first projected"), "Base year",
        "The projected year from which improvement factors run, and of the life tables.",
        used=lambda study: study.years[1] + 1,
    )  # fmt: skip
    age: int | None = age_option("The cohort life table follows those of this age at the start of the base year.")
    scenarios: int = option(
        1000, Whole(1, 200_000), "Scenarios to export", "How many of the paths go to a CSV file of scenarios."
    )


def table_years(study: Study) -> int:
    """The horizon, extended until everyone alive in the base year has reached the closure age."""
    settings, base = study.settings.of(ProjectionOptions), _base_step(study)
    return min(max(settings.horizon, base + settings.closure_age - study.ages[0] + 1), MAX_HORIZON)


def compute(context: Context, options: TablesOptions) -> Report:
    study, level = context.study, options.percentile
    ages = np.arange(study.ages[0], study.settings.of(ProjectionOptions).closure_age + 1)
    years, base = study.years[1] + 1 + np.arange(table_years(study)), _base_step(study)
    basis = "best estimate" if level is None else f"{percent(level)} percentile"

    def section(model: str, progress: Progress) -> Section:
        simulation = context.simulation(model, progress.part(0, 0.2))
        paths = simulation.central if level is None else simulation
        each_year = paths.q_by_year(years.size, int(ages[0]), int(ages[-1]), progress.part(0.2, 1))
        q = np.column_stack([quantiles(rates, [level or 0.5])[0] for rates in each_year])
        context.note_closure(paths, int(ages[-1]), years.size)
        start = chosen_age(study, options.age) - ages[0]
        diagonal = np.arange(ages.size - start)
        return Section(
            model,
            [
                *_rate_tables(model, basis, ages, years, q, base),
                _life_table(
                    f"{model}-period", f"{model}: period life table, {years[base]} ({basis})", ages, q[:, base]
                ),
                _life_table(
                    f"{model}-cohort",
                    f"{model}: cohort life table, aged {ages[start]} in {years[base]} ({basis})",
                    ages[start:],
                    q[start + diagonal, base + diagonal],
                ),
            ],
        )

    notes = []
    if level is not None:
        notes.append(Note("Each cell is its own percentile. An annuity valued on this table is not that percentile."))
    summary = (
        f"The {basis} of q for ages {ages[0]}-{ages[-1]} in {years[0]}-{years[-1]}, with improvement factors from "
        f"{years[base]} and life tables."
    )
    sections = context.each_model(section)
    standing = context.standing(sections)
    if standing.flagged:
        summary += f" The tables of {listed(standing.flagged)} are flagged as unreliable."
    order = dict.fromkeys([standing.leader, *standing.counted, *sections])
    return Report(summary, [sections[model] for model in order], notes)


def _rate_tables(model: str, basis: str, ages: Ints, years: Ints, q: Floats, base: int) -> list[Item]:
    def grid(key: str, title: str, labels: Ints, values: Floats, number_format: str, caption: str) -> Table:
        columns = [Column("Age", "0"), *(Column(str(year), number_format) for year in labels)]
        rows = [[age, *row] for age, row in zip(ages.tolist(), values.tolist(), strict=True)]
        return Table(f"{model}-{key}", f"{model}: {title} ({basis})", columns, rows, caption, detail=True)

    positive = np.where(q > 0, q, np.nan)
    improvement, factors = 1 - q[:, 1:] / positive[:, :-1], q[:, base:] / positive[:, [base]]
    shown, meaning = (
        milestones(years.size),
        "q(x, t) is the chance that a life aged x at the start of year t dies in it.",
    )
    extract = [[age, *q[age - ages[0], shown]] for age in ages if age % 10 == 0 or age == ages[0]]
    columns = [Column("Age", "0"), *(Column(str(years[step]), "0.00000") for step in shown)]
    return [
        Table(f"{model}-extract", f"{model}: an extract of q ({basis})", columns, extract, meaning),
        drawing.improvement_chart(f"{model}: yearly improvement in q", years, ages[:-1], q[:-1]),
        grid("q", "projected q", years, q, "0.000000", meaning),
        grid(
            "improvement", "improvement rates", years[1:], improvement, "0.000%",
            "The rate under year t is 1 − q(x, t) / q(x, t−1); positive means that mortality falls.",
        ),
        grid(
            "factors", "improvement factors", years[base:], factors, "0.00000",
            f"Base year {years[base]}: q(x, t) = q(x, {years[base]}) × factor(x, t).",
        ),
    ]  # fmt: skip


def _life_table(key: str, title: str, ages: Ints, q: Floats) -> Table:
    alive = _RADIX * survival(q[:, None])[:, 0]
    expectancy = temporary_values(q, 1.0, 0.5)
    columns = [
        Column("Age", "0"),
        Column("q", "0.000000", "The chance of dying within the year"),
        Column("l", "#,##0.0", f"The number alive, of {_RADIX:,}"),
        Column("d", "#,##0.0", "The number dying"),
        Column("e", "0.00", "The complete expectation of life"),
    ]
    rows = list(zip(ages, q, alive[:-1], -np.diff(alive), expectancy, strict=True))
    return Table(key, title, columns, rows, "Deaths are uniform within each year of age.", detail=True)


def _base_step(study: Study) -> int:
    base_year = study.settings.of(TablesOptions).base_year
    return 0 if base_year is None else base_year - study.years[1] - 1


def _problems(study: Study) -> dict[str, str]:
    span = study.settings.of(ProjectionOptions).closure_age - study.ages[0] + 1
    if not 0 <= _base_step(study) <= MAX_HORIZON - span:
        first = study.years[1] + 1
        return {"tables.base_year": f"The base year must be a projected one, {first} to {first + MAX_HORIZON - span}."}
    return age_problems(TablesOptions, "age")(study)


ANALYSIS = Analysis(
    title=TablesOptions.TITLE,
    group="Forecast",
    description="Projected q by age and year, improvement factors and life tables, for a valuation system.",
    options=TablesOptions,
    compute=compute,
    problems=_problems,
    ignores=("tables.scenarios",),
    method=(
        "The best estimate sets every future shock to zero and every parameter to its estimate. A percentile "
        "is taken cell by cell across the simulated paths. The years run on until every cohort has reached the "
        "closure age."
    ),
)
