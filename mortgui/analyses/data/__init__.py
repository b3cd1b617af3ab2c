"""The data before any model: rates, improvements and checks of quality."""

from dataclasses import dataclass

import numpy as np

from mortgui.analyses.base import Analysis
from mortgui.analyses.data import charts, tables
from mortgui.analyses.data.cells import excluded_cells, selected
from mortgui.analyses.data.findings import findings, import_notes
from mortgui.engine import quality
from mortgui.engine.arrays import Ints
from mortgui.engine.quality import Observed
from mortgui.options import Options, Whole, Wholes, option
from mortgui.report import Note, Remedy, Report, Section
from mortgui.study.context import Context
from mortgui.study.study import Study
from mortgui.wording import counted, runs

_LINES = 4


@dataclass(frozen=True)
class DataOptions(Options):
    GROUP = "data"
    TITLE = "Data view"

    at_ages: tuple[int, ...] | None = option(
        None, Wholes(0, 130, blank="evenly spaced"), "Ages to plot", "The ages whose rates are drawn against the year.",
        used=lambda study: _evenly_spaced(*study.ages),
    )  # fmt: skip
    in_years: tuple[int, ...] | None = option(
        None, Wholes(1, 9999, blank="evenly spaced"), "Years to plot", "The years whose rates are drawn against age.",
        used=lambda study: _evenly_spaced(*study.years),
    )  # fmt: skip
    improvement_span: int = option(
        3, Whole(1, 20), "Improvement averaged over",
        "1 shows each year's change. A longer span calms the noise, so that cohort effects show.", unit="years",
    )  # fmt: skip


def _compute(context: Context, options: DataOptions) -> Report:
    study = context.study
    data = selected(study)
    imported = import_notes(study.data)
    notes = [*findings(study), *(note for note in imported if note.level == "warning")]
    caption = "Excluded years and cohorts are shown here too. " * bool(excluded_cells(study, data).any())
    blanks = "Blank cells have no deaths or no data." * bool((~(data.m > 0)).any())
    rates = [
        charts.log_rate_chart("Log death rates", data.ages, data.years, data.m, (caption + blanks).strip()),
        charts.improvement_chart(study, options.improvement_span),
        charts.rates_by_age(data, _plotted(options, "in_years", data.years, "year", notes)),
        charts.rates_by_year(data, _plotted(options, "at_ages", data.ages, "age", notes)),
    ]
    sections = [
        Section("Death rates", rates),
        Section("What was read", [tables.extent(study, data), *(note for note in imported if note.level == "info")]),
        Section("Deaths and exposures", [tables.by_year(data), *tables.counts(data)]),
    ]
    return Report(_summary(study, data, notes), sections, notes)


def _plotted(options: DataOptions, name: str, held: Ints, noun: str, notes: list[Note]) -> list[int]:
    wanted = getattr(options, name) or ()
    if outside := [label for label in wanted if label not in held]:
        reset = Remedy(f"Plot evenly spaced {noun}s", ((f"{options.GROUP}.{name}", ""),))
        notes.append(Note(f"Not plotted, being outside the selection: {noun} {runs(outside)}.", remedy=reset))
    return [label for label in wanted if label in held] or _evenly_spaced(held[0], held[-1])


def _evenly_spaced(first: int, last: int) -> list[int]:
    return np.unique(np.linspace(first, last, _LINES).round().astype(int)).tolist()


def _summary(study: Study, data: Observed, notes: list[Note]) -> str:
    deaths, exposure = (counts.sum() for counts in data.counts())
    serious = sum(note.level != "info" for note in notes)
    verdict = f"{counted(serious, 'finding')} {'needs' if serious == 1 else 'need'} a look."
    lived = f"{exposure / 1e6:,.1f} million" if exposure >= 1e6 else f"{exposure:,.0f}"
    return "At ages {}-{} in {}-{}, the data hold {:,.0f} deaths in {} years of exposure. {}".format(
        *study.ages, *study.years, deaths, lived, verdict if serious else "The quality checks found nothing of concern."
    )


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
    always_uses=("selection.pandemic_years",),
)
