"""The basis: what it is made of, the life expectancies that it gives, and its rates."""

import numpy as np

from mortgui.analyses.base import Analysis
from mortgui.analyses.basis.loadable import loadable_tables
from mortgui.analyses.presentation import drawing
from mortgui.analyses.valuation.annuity_terms import AnnuityOptions, date_problems, start_of
from mortgui.engine.arrays import Floats
from mortgui.engine.basis.basis import Basis
from mortgui.engine.basis.model_rates import YOUNGEST_AGE, ModelRates
from mortgui.engine.valuation.life_table import life_expectancy
from mortgui.report import INK, Axis, Chart, Column, Item, KeyFigure, Line, Report, Section, Table
from mortgui.report.chart import Dash
from mortgui.study.basis import Bases, BasisOptions, basis_problems, study_bases
from mortgui.study.basis.building import CENTRAL_IGNORES, covered_sexes, state_model
from mortgui.study.basis.options import SecondBasisOptions, ThirdBasisOptions
from mortgui.study.context import Context
from mortgui.study.projection import ProjectionOptions
from mortgui.study.study import Study

AGE, LATER = 65, 20
_MAIN = "The basis"
_COMPARED = (SecondBasisOptions, ThirdBasisOptions)
_STYLES: dict[str, tuple[str, Dash]] = {
    _MAIN: (INK, "solid"), SecondBasisOptions.TITLE: ("#0072B2", "dash"), ThirdBasisOptions.TITLE: ("#D55E00", "dot"),
}  # fmt: skip
_WHO = {"male": "a man", "female": "a woman"}
_IMPROVEMENT = Axis("Yearly improvement", "0.0%")
_YEARS = Axis("Years", "0.0")
_YEARS_DRAWN, _AGE_DRAWN = 40, 75
_BASIS, _SEX, _GROUP = Column("Basis"), Column("Sex"), Column("Group")


def compute(context: Context, options: BasisOptions) -> Report:
    study, year = context.study, first_year(context.study)
    found: dict[str, Bases] = {}
    for (name, each), share in context.progress.over(list(_cases(study).items())):
        own = context.including(each).quietly()
        found[name] = study_bases(own, None, share, covered_sexes(own.study), horizon=100, central=True)
        context.notes += [
            note if name == _MAIN else note.prefixed(name) for note in own.notes if note not in context.notes
        ]
    if any(bases.options.improvements == "model" for bases in found.values()):
        context.note_pandemic()
    main = found[_MAIN]
    state_model(context, main)
    expected = {sex: [main.of(sex).life_expectancy(AGE, each) for each in (year, year + LATER)] for sex in main.sexes}
    now, later = (
        " and ".join(f"{both[n]:.1f}{f' for {_WHO[sex]}' * (n == 0)}" for sex, both in expected.items()) for n in (0, 1)
    )
    summary = (
        f"Cohort life expectancy at {AGE}, in years, is {now} at the start of {year}, and {later} in {year + LATER} "
        "(best estimate)."
    ) + (context.quietly().standing([main.model]).caveat if main.model and options.improvements == "model" else "")
    figures = [
        KeyFigure(f"{sex.title()} life expectancy at {AGE}{suffix}", value, "0.0", detail=f"Cohort, {when}")
        for sex, both in expected.items()
        for value, suffix, when in zip(both, ("", f", in {LATER} years"), (year, year + LATER), strict=True)
    ]
    sections = [
        Section("Life expectancy", [_expectancies(found, year), _terms(found), *_expectancy_charts(found, year)]),
        Section("Rates", [*_rate_charts(found, year), _rates_table(found, year)]),
        Section("Improvements", _improvement_charts(found, year)),
        Section("For a valuation system", loadable_tables(main, year)),
    ]
    return Report(summary, sections, subject=_subject(study, found), figures=figures)


def first_year(study: Study) -> int:
    return round(start_of(study))


def _cases(study: Study) -> dict[str, BasisOptions]:
    main, others = study.settings.of(BasisOptions), [study.settings.of(group) for group in _COMPARED]
    return {_MAIN: main} | {each.TITLE: each.over(main) for each in others if each.shown}


def _subject(study: Study, found: dict[str, Bases]) -> str:
    if any(bases.model or bases.recent for bases in found.values()):
        return study.subject(study.data.population)
    return "Imported tables"


def _rows(found: dict[str, Bases]) -> tuple[list[Column], list[tuple[list[str], Basis]]]:
    """Only the labels that tell the rows apart."""
    each = [
        ((name, _capital(group) or "Members", sex.title()), basis)
        for name, bases in found.items()
        for (group, sex), basis in bases.each().items()
    ]
    kept = [n for n in range(3) if n == 2 or len({labels[n] for labels, _ in each}) > 1]
    return [(_BASIS, _GROUP, _SEX)[n] for n in kept], [([labels[n] for n in kept], basis) for labels, basis in each]


def _expectancies(found: dict[str, Bases], year: int) -> Table:
    columns, each = _rows(found)
    columns += [
        Column(f"At {AGE} in {year}", "0.00", "Cohort: on the rates that a life of that age goes on to meet"),
        Column(f"At {AGE} in {year + LATER}", "0.00", "Cohort: on the rates that a life of that age goes on to meet"),
        Column(f"Period, {year}", "0.00", "On that year's rates at every age"),
    ]
    rows = [
        [*labels, *(basis.life_expectancy(AGE, *case) for case in ((year,), (year + LATER,), (year, False)))]
        for labels, basis in each
    ]
    return Table("life-expectancy", f"Life expectancy at {AGE}", columns, rows)


def _terms(found: dict[str, Bases]) -> Table:
    columns, each = _rows(found)
    columns += [
        Column("Base table"), Column("Base year", "0"), Column("Percentage", "0.0%"), Column("Age rating", "0"),
        Column("Improvements"),
    ]  # fmt: skip
    rows = [
        [*labels, _capital(basis.table.name), basis.base_year, basis.percent, basis.age_rating, _improvements(basis)]
        for labels, basis in each
    ]
    return Table("basis", "What the basis is made of", columns, rows)


def _improvements(basis: Basis) -> str:
    if isinstance(basis.improvements, ModelRates):
        return _capital(f"{basis.improvements.name}'s")
    return _capital(basis.improvements.name) if basis.improvements else "None"


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def _lines(x: np.ndarray, y: dict[str, Floats]) -> list[Line]:
    return [Line(name * (len(y) > 1), x, values, *_STYLES[name]) for name, values in y.items()]


def _of_sex(found: dict[str, Bases], sex: str) -> dict[str, Basis]:
    return {name: bases.of(sex) for name, bases in found.items() if sex in bases.sexes}


def _expectancy_charts(found: dict[str, Bases], year: int) -> list[Item]:
    years = year + np.arange(LATER + 11)

    def by_year(basis: Basis) -> Floats:
        steps = np.arange(basis.closure_age + 1 - AGE)[:, None]
        return life_expectancy(basis.grid(AGE, year, years[-1] + steps.size)[steps, steps + np.arange(years.size)])

    return [
        Chart(
            f"{sex.title()}s: cohort life expectancy at {AGE}", Axis(f"Year of reaching {AGE}", "0"), _YEARS,
            _lines(years, {name: by_year(basis) for name, basis in _of_sex(found, sex).items()}),
        )
        for sex in found[_MAIN].sexes
    ]  # fmt: skip


def _rate_charts(found: dict[str, Bases], year: int) -> list[Item]:
    ages = np.arange(YOUNGEST_AGE, found[_MAIN].closure_age)
    return [
        Chart(
            f"{sex.title()}s: q in {year}", drawing.AGE, Axis("Mortality rate q", "0.00%", log=True),
            _lines(ages, {n: b.grid(ages[0], year, year)[:-1, 0] for n, b in _of_sex(found, sex).items()}),
        )
        for sex in found[_MAIN].sexes
    ]  # fmt: skip


def _rates_table(found: dict[str, Bases], year: int) -> Table:
    columns, each = _rows(found)
    ages = [age for age in (25, 45, 55, 65, 75, 85, 95, 105) if age < found[_MAIN].closure_age]
    rows = [[*labels, *(basis.q(age, year) for age in ages)] for labels, basis in each]
    return Table("rates", f"q in {year}", [*columns, *(Column(f"Age {age}", "0.00000") for age in ages)], rows)


def _improvement_charts(found: dict[str, Bases], year: int) -> list[Item]:
    years, by_year, surfaces = year + np.arange(_YEARS_DRAWN + 1), [], []
    age = min(_AGE_DRAWN, found[_MAIN].closure_age - 1)
    for sex in found[_MAIN].sexes:
        grids = {name: basis.grid(YOUNGEST_AGE, years[0], years[-1]) for name, basis in _of_sex(found, sex).items()}
        at_age = {name: grid[age - YOUNGEST_AGE] for name, grid in grids.items()}
        falls = {name: np.round(1 - q[1:] / np.where(q > 0, q, np.nan)[:-1], 10) for name, q in at_age.items()}
        title = f"{sex.title()}s: improvement"
        by_year.append(Chart(f"{title} at age {age}", drawing.YEAR, _IMPROVEMENT, _lines(years[1:], falls)))
        ages = YOUNGEST_AGE + np.arange(len(grids[_MAIN]) - 1)
        surfaces.append(drawing.improvement_chart(f"{title} by age and year", years, ages, grids[_MAIN][:-1]))
    return [*by_year, *surfaces]


def _problems(study: Study) -> dict[str, str]:
    found = basis_problems(study)
    if study.settings.of(ProjectionOptions).closure_age <= AGE:
        found["projection.closure_age"] = f"Life expectancy at {AGE} needs a closure age above that."
    if any(each.improvements == "model" for each in _cases(study).values()):
        found |= date_problems(study)
    for group in _COMPARED:
        if not found and (other := study.settings.of(group)).shown:
            for key, text in basis_problems(study.including(other.over(study.settings.of(BasisOptions)))).items():
                name = key.partition(".")[2]
                found[f"{group.GROUP}.{name if group.has(name) and other.applies(group.named(name)) else 'shown'}"] = (
                    text
                )
    return found


ANALYSIS = Analysis(
    title=BasisOptions.TITLE,
    group="Basis",
    description="The base tables and improvements that valuations use, and the life expectancies that they give.",
    options=BasisOptions,
    compute=compute,
    problems=_problems,
    also_uses=(*_COMPARED, AnnuityOptions),
    ignores=(*CENTRAL_IGNORES, *AnnuityOptions.keys_except("date")),
    whole_dataset=True,
    method=(
        "q at age x in year y is the percentage, times the base table's rate at x plus the age rating, times the "
        "improvement at age x from the base year to y; it is capped at 1. A model's improvement is the ratio of its "
        "own rates in the two years, here on its path without shocks. Life expectancies are complete."
    ),
)
