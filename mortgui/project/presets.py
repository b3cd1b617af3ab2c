"""The five papers' studies, set up on whatever data are open."""

from dataclasses import dataclass

from mortgui.options import Settings
from mortgui.project.keys import apply_changes
from mortgui.project.report_options import ReportOptions
from mortgui.study.study import Study, default_ages, default_years

_FEWEST_AGES, _FEWEST_YEARS = 10, 25


@dataclass(frozen=True)
class Preset:
    """`analyses` are the views to open, the main one first. `changes` are by 'group.option'."""

    title: str
    description: str
    ages: tuple[int, int]
    years: tuple[int, int]
    analyses: tuple[str, ...]
    changes: dict[str, str]


PRESETS = {
    "density": Preset(
        "Density forecasts (Cairns et al., 2008)",
        "Fan charts, the survivor index and annuity values from nine model variants, and how robust and plausible "
        "they are. The paper studies males of England and Wales, aged 60-89, in 1961-2004.",
        (60, 89),
        (1961, 2004),
        ("fans", "parameters", "survivor", "annuity", "robustness", "plausibility"),
        {
            "models.chosen": "M1, M2A, M2B, M3A, M3B, M5, M7, M8A, M8B",
            "M2.cohort_trend": "none",
            "M3.cohort_trend": "none",
            "robustness.short": "24",
        },
    ),
    "gof": Preset(
        "Goodness of fit (Dowd et al., 2010)",
        "Tests of six models' one-year-ahead residuals, from rolling 20-year windows. "
        "The paper studies males of England and Wales, aged 64-89, in 1961-2007.",
        (64, 89),
        (1961, 2007),
        ("gof", "fit"),
        {
            "models.chosen": "M1, M2B, M3B, M5, M6, M7",
            "models.min_cohort_cells": "1",  # the paper has a residual for every cell
            "gof.rolling": "yes",
            "gof.window": "20",
            "gof.level": "1%",
        },
    ),
    "backtest": Preset(
        "Backtesting (Dowd et al., 2010)",
        "Six models' forecasts from rolling 20-year windows, set against what happened. "
        "The paper studies males of England and Wales, aged 60-84, in 1961-2008.",
        (60, 84),
        (1961, 2008),
        ("backtest",),
        {
            "models.chosen": "M1, M2B, M3B, M5, M6, M7",
            "backtest.window": "20",
            "backtest.horizon": "20",
            "backtest.paths": "5000",
        },
    ),
    "residuals": Preset(
        "Residuals across populations (O'Hare and Li, 2017)",
        "Errors, residual tests and Hurst exponents of four models, on every population that is open. "
        "The paper studies both sexes of 30 countries, aged 20-89, in 1960-2009.",
        (20, 89),
        (1960, 2009),
        ("populations", "residuals", "fit"),
        {"models.chosen": "M1, M5, M9, M10"},
    ),
    "tails": Preset(
        "Heavy tails (Ahmadi and Gaillardetz)",
        "Whether the shocks of the CBD model, fitted by least squares, are normal, and which law forecasts the "
        "last nine years best. The paper studies Italian males, aged 60-90, in 1969-2008.",
        (60, 90),
        (1969, 2008),
        ("innovations", "fans"),
        {
            "models.chosen": "M5",
            "M5.estimator": "least-squares",
            "projection.paths": "20000",
            "innovations.held_out": "9",
        },
    ),
}


def apply_preset(preset: Preset, study: Study) -> tuple[Study, list[str]]:
    """The paper's settings on the same population, series and exclusions, with how the data forced a departure."""
    data = study.data
    top_age = int(data.ages[-1]) - (data.open_age is not None)
    ages, age_caveats = _clipped("ages", preset.ages, (int(data.ages[0]), top_age), _FEWEST_AGES, default_ages(data))
    held = int(data.years[0]), int(data.years[-1])
    years, year_caveats = _clipped("years", preset.years, held, _FEWEST_YEARS, default_years(data))
    kept = Settings().including(
        study.selection.changed(ages=ages, years=years), study.settings.of(ReportOptions).changed(sections=None)
    )
    return Study(study.dataset, apply_changes(kept, preset.changes.items())), age_caveats + year_caveats


def _clipped(
    what: str, wanted: tuple[int, int], held: tuple[int, int], fewest: int, default: tuple[int, int]
) -> tuple[tuple[int, int], list[str]]:
    first, last = max(wanted[0], held[0]), min(wanted[1], held[1])
    if (first, last) == wanted:
        return wanted, []
    used = (first, last) if last - first + 1 >= fewest else default
    return used, [
        "These data cover {} {}-{}, so the study uses {}-{}, not the paper's {}-{}.".format(what, *held, *used, *wanted)
    ]
