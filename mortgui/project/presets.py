"""The standard study and the five papers' studies, set up on whatever data are open."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from mortgui.analyses import ANALYSES
from mortgui.errors import InputError
from mortgui.options import Settings
from mortgui.project.keys import apply_changes, with_own_records
from mortgui.project.project import Project
from mortgui.project.report_options import ReportOptions
from mortgui.study.study import Study, default_ages, default_years
from mortgui.wording import listed

_FEWEST_AGES, _FEWEST_YEARS = 10, 25
_STALEST = 20  # years; data that end earlier are a study of the past, and are valued at their end


@dataclass(frozen=True)
class Preset:
    """`analyses` are the views to open, the main one first. `changes` are by 'group.option'. Without `ages` and
    `years`, the study's own stay."""

    title: str
    description: str
    ages: tuple[int, int] | None
    years: tuple[int, int] | None
    analyses: tuple[str, ...]
    changes: dict[str, str]


STANDARD = Preset(
    "Standard study",
    "The recommended forecast, with four sound models beside it, and an annuity for life. Those four leave out the "
    "pandemic years.",
    None,
    None,
    tuple(name for name in ("overview", "data", "fans", "annuity") if name in ANALYSES),
    {"models.chosen": "recommended, M1, M3B, M5, APCI", "selection.pandemic": "standard", "annuity.term": ""},
)

PAPERS = {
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


PRESETS = {"standard": STANDARD, **PAPERS}


def preset_named(name: str) -> Preset:
    try:
        return PRESETS[str(name).strip().lower()]
    except KeyError:
        raise InputError(f"There is no preset '{name}'; choose {listed(PRESETS, 'or')}.") from None


def apply_preset(preset: Preset, study: Study, changes: Sequence[tuple[str, Any]] = ()) -> tuple[Study, list[str]]:
    """The preset's settings on the same population, series and exclusions, with how the data forced a departure.

    `changes`, by 'group.option', override it.
    """
    asked = replace(study, settings=apply_changes(study.settings, [each for each in changes if _selects(each[0])]))
    selection, caveats = asked.selection, {}
    if preset.ages and preset.years:
        data = asked.data
        held = int(data.ages[0]), int(data.ages[-1]) - (data.open_age is not None)
        ages, caveats["ages"] = _clipped("ages", preset.ages, held, _FEWEST_AGES, default_ages(data))
        held = int(data.years[0]), int(data.years[-1])
        years, caveats["years"] = _clipped("years", preset.years, held, _FEWEST_YEARS, default_years(data))
        selection = selection.changed(ages=ages, years=years)
    kept = Settings().including(selection, study.settings.of(ReportOptions).changed(sections=None))
    study = Study(
        study.dataset, apply_changes(with_own_records(kept, study.dataset), [*preset.changes.items(), *changes])
    )
    standing = (name for name in caveats if getattr(study.selection, name) == getattr(selection, name))
    return study, [caveat for name in standing for caveat in caveats[name]]


def new_project(study: Study, today: date | None = None) -> Project:
    """What the window starts from. Portfolio asks for members, pensions are paid monthly in advance, as most are, and
    real data are valued at the latest year end.

    A script's preset keeps the script's defaults for these: its results must not depend on the day that it runs.
    """
    changes = [("portfolio.invented", "none"), ("annuity.frequency", "monthly"), ("annuity.timing", "advance")]
    if not study.problems() and not study.data.simulated:
        year = (today or date.today()).year - 1
        if 0 <= year - study.years[1] <= _STALEST:
            changes.append(("annuity.date", f"{year}-12-31"))
    return Project(apply_preset(STANDARD, study, changes)[0], views=STANDARD.analyses)


def _selects(key: str) -> bool:
    return key.strip().lower().startswith("selection.")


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
