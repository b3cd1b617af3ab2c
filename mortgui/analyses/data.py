"""The data before any model: rates, improvements and checks of quality."""

from dataclasses import dataclass
from itertools import cycle, product

import numpy as np

from mortgui.analyses.base import Analysis
from mortgui.analyses.data_findings import excluded_cells, findings, selected
from mortgui.engine import quality
from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.data import MortalityData
from mortgui.engine.quality import Observed
from mortgui.options import Options, Whole, Wholes, option
from mortgui.report import Axis, Chart, Column, HeatMap, Line, Note, Report, Section, Table
from mortgui.report.chart import Dash
from mortgui.study.context import Context
from mortgui.study.study import Study
from mortgui.wording import counted, runs

_LINES = 4
_COLOURS = ("#e69f00", "#009e73", "#0072b2", "#7b3294", "#d55e00", "#56b4e9")
_DASHES: tuple[Dash, ...] = ("solid", "dash", "dot")
_AGE, _YEAR = Axis("Age", "0"), Axis("Year", "0")
_RATE = Axis("Death rate m", "0.0000", log=True)


@dataclass(frozen=True)
class DataOptions(Options):
    GROUP = "data"
    TITLE = "Data view"

    ages: tuple[int, ...] | None = option(
        None, Wholes(0, 130, blank="evenly spaced"), "Ages to plot", "The ages whose rates are drawn against the year."
    )
    years: tuple[int, ...] | None = option(
        None, Wholes(1, 9999, blank="evenly spaced"), "Years to plot", "The years whose rates are drawn against age."
    )
    improvement_span: int = option(
        3, Whole(1, 20), "Improvement averaged over",
        "1 shows each year's change. A longer span calms the noise, so that cohort effects show.", unit="years",
    )  # fmt: skip


def log_rate_chart(title: str, ages: Ints, years: Ints, m: Floats, caption: str = "") -> Chart:
    surface = HeatMap("ln m", years, ages, np.log(np.where(m > 0, m, np.nan)), "0.0")
    return Chart(title, _YEAR, _AGE, [surface], caption)


def import_notes(data: MortalityData) -> list[Note]:
    return [Note(note, "warning" if note.startswith("Check ") else "info") for note in data.notes]


def _compute(context: Context, options: DataOptions) -> Report:
    study = context.study
    data = selected(study)
    m = quality.ratio(data.deaths, data.exposure)
    found = list(findings(study))
    imported = import_notes(study.data)
    notes = [*found, *(note for note in imported if note.level == "warning")]
    caption = "Excluded years and cohorts are shown here too. " * bool(excluded_cells(study, data).any())
    blanks = "Blank cells have no deaths or no data." * bool((~(m > 0)).any())
    charts = [
        log_rate_chart("Log death rates", data.ages, data.years, m, (caption + blanks).strip()),
        _improvement_chart(study, options.improvement_span),
        _lines(
            "Rates by age", _AGE, data.ages, m.T, data.years, _chosen(options.years, data.years, "year", notes), "{}"
        ),
        _lines(
            "Rates by year", _YEAR, data.years, m, data.ages, _chosen(options.ages, data.ages, "age", notes), "Age {}"
        ),
    ]
    sections = [
        Section("Death rates", charts),
        Section("What was read", [_extent(study, data), *(note for note in imported if note.level == "info")]),
        Section("Figures", [_by_year(data), *_counts(data)]),
    ]
    return Report(_summary(study, data, notes), sections, notes)


def _summary(study: Study, data: Observed, notes: list[Note]) -> str:
    deaths, exposure = (counts.sum() for counts in data.counts())
    serious = sum(note.level != "info" for note in notes)
    verdict = f"{counted(serious, 'finding')} {'needs' if serious == 1 else 'need'} a look."
    lived = f"{exposure / 1e6:,.1f} million" if exposure >= 1e6 else f"{exposure:,.0f}"
    return "At ages {}-{} in {}-{}, the data hold {:,.0f} deaths in {} years of exposure. {}".format(
        *study.ages, *study.years, deaths, lived, verdict if serious else "The quality checks found nothing of concern."
    )


def _improvement_chart(study: Study, span: int) -> Chart:
    data = selected(study, all_years=True)
    span = max(1, min(span, len(data.years) - 1))
    shown = (data.years >= study.years[0]) & (data.years <= study.years[1])
    rates = quality.improvement_rates(quality.ratio(data.deaths, data.exposure), span)[:, shown]
    known = np.abs(rates[np.isfinite(rates)])
    limit = max(float(np.quantile(known, 0.97)), 0.01) if known.size else 0.01
    surface = HeatMap("Improvement", data.years[shown], data.ages, rates, "0%", diverging=True, limits=(-limit, limit))
    period = "from the year before" if span == 1 else f"over {span} years"
    caption = f"The yearly fall in the death rate {period}. Vertical bands are period effects; diagonals are cohorts."
    return Chart("Improvement rates", _YEAR, _AGE, [surface], caption)


def _chosen(wanted: tuple[int, ...] | None, held: Ints, noun: str, notes: list[Note]) -> list[int]:
    if outside := [label for label in wanted or () if label not in held]:
        notes.append(Note(f"Not plotted, being outside the selection: {noun} {runs(outside)}."))
    spread = np.unique(np.linspace(held[0], held[-1], _LINES).round().astype(int)).tolist()
    return [label for label in wanted or () if label in held] or spread


def _lines(title: str, axis: Axis, x: Ints, rates: Floats, labels: Ints, chosen: list[int], name: str) -> Chart:
    positive = np.where(rates > 0, rates, np.nan)
    lines = [
        Line(name.format(label), x, positive[label - labels[0]], colour, dash)
        for label, (dash, colour) in zip(chosen, cycle(product(_DASHES, _COLOURS)))
    ]
    return Chart(title, axis, _RATE, lines)


def _extent(study: Study, chosen: Observed) -> Table:
    data = study.data
    whole = Observed.of(data)
    rows = [
        (
            name, runs(part.ages) + "+" * bool(part.ages[-1] == data.open_age), runs(part.years), part.deaths.size,
            (~part.usable).sum(), (part.usable & (part.deaths == 0)).sum(), *(each.sum() for each in part.counts()),
        )
        for name, part in (("In the data", whole), ("Selected", chosen))
    ]  # fmt: skip
    counts = ("Cells", "Missing", "No deaths", "Deaths", "Exposure")
    columns = [*map(Column, ("Extent", "Ages", "Years")), *(Column(title, "#,##0") for title in counts)]
    caption = f"Source: {data.source or 'not stated'}. Missing cells include those with no exposure."
    return Table("extent", data.label, columns, rows, caption)


def _by_year(data: Observed) -> Table:
    deaths, exposure = (counts.sum(axis=0) for counts in data.counts())
    index = quality.ratio(*quality.mortality_index(data))
    columns = [
        Column("Year", "0"),
        Column("Deaths", "#,##0"),
        Column("Exposure", "#,##0"),
        Column("Crude rate", "0.00000"),
        Column("Mortality index", "0.0%", "Deaths over those expected at each age's average rate in these years."),
    ]
    rows = zip(data.years, deaths, exposure, quality.ratio(deaths, exposure), index, strict=True)
    return Table("by-year", "Totals by year", columns, list(rows), detail=True)


def _counts(data: Observed) -> list[Table]:
    columns = [Column("Age", "0"), *(Column(str(year), "#,##0.00") for year in data.years)]
    return [
        Table(
            key, title, columns, [(age, *row) for age, row in zip(data.ages, values.tolist(), strict=True)], detail=True
        )
        for key, title, values in (("deaths", "Deaths", data.deaths), ("exposure", "Central exposure", data.exposure))
    ]


ANALYSIS = Analysis(
    title="Data",
    group="Data",
    description="Death rates, improvement rates and checks of the data's quality.",
    options=DataOptions,
    compute=_compute,
    method=(
        "The death rate m is deaths over central exposure. The improvement rate over n years is "
        "1 - (m(x, t) / m(x, t - n))^(1/n). A year or a cohort is reported if its ratio of actual to expected deaths "
        f"is off a robust line through its neighbours by over {quality.LEAST_YEAR_DEPARTURE:.0%} "
        f"({quality.LEAST_COHORT_DEPARTURE:.0%} for a cohort) and by over {quality.STANDARD_DEVIATIONS:g} standard "
        "deviations, both of such departures and of Poisson noise."
    ),
    needs="data",
)
