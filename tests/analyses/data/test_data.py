import numpy as np
import pytest

import mortgui
from mortgui.analyses.data import DataOptions
from mortgui.engine.data import Dataset, MortalityData
from mortgui.findings import doubt
from mortgui.project.running import run_analysis
from mortgui.study.selection import Selection
from mortgui.study.study import Study

AGES, YEARS = np.arange(50, 101), np.arange(1970, 2024)
COHORTS = YEARS - AGES[:, None]


def population(size=1e5, factor=1.0, seed=0):
    """Gompertz mortality that falls by 2% a year."""
    exposure = np.full(COHORTS.shape, size)
    rates = 5e-5 * np.exp(0.09 * AGES[:, None]) * 0.98 ** (YEARS - 1970) * factor
    return np.random.default_rng(seed).poisson(exposure * rates).astype(float), exposure


def study_of(deaths, exposure, notes=(), **selection):
    data = MortalityData(AGES, YEARS, deaths, exposure, "Test", open_age=100, notes=notes)
    return Study(Dataset((data,))).including(Selection(**selection))


def report_of(study):
    return run_analysis(study, "data").report


def remedied(study, text):
    """The one finding's changes, having checked that they clear it and raise no other."""
    (note,) = report_of(study).notes
    assert text in note.text
    changes = {key.removeprefix("selection."): value for key, value in note.remedy.changes}
    assert not report_of(study.including(study.selection.changed(**changes))).notes
    return changes


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("size", [3e3, 1e6])
def test_clean_data_raise_nothing(size, seed):
    report = report_of(study_of(*population(size, seed=seed)))
    assert not report.notes
    assert report.summary.endswith("nothing of concern.")


def test_the_figures_shown():
    exposure = np.full(COHORTS.shape, 1e5)
    deaths = exposure * 5e-5 * np.exp(0.09 * AGES[:, None]) * 0.98 ** (YEARS - 1970)
    report = report_of(study_of(deaths, exposure, years=(1980, 1989)).including(DataOptions(at_ages="65, 99")))
    rates, improvement, _, by_year = report.charts
    assert rates.heat_map.z[5, 0] == pytest.approx(np.log(5e-5) + 0.09 * 65 + 10 * np.log(0.98))
    assert improvement.heat_map.z == pytest.approx(np.full((30, 10), 0.02))
    assert [line.label for line in by_year.layers] == ["Age 65"]
    assert by_year.layers[0].y == pytest.approx(deaths[15, 10:20] / 1e5)
    assert f"{deaths[10:40, 10:20].sum():,.0f} deaths in 30.0 million" in report.summary
    assert "age 99" in report.notes[0].text
    assert report.notes[0].remedy.changes == (("data.at_ages", ""),)


def test_ages_and_years_in_python_are_those_of_the_selection():
    report = mortgui.analyse("data", study_of(*population()).data, ages=(60, 84), years=(1980, 1999), at_ages=[70])
    assert report.summary.startswith("At ages 60-84 in 1980-1999")
    assert [line.label for line in report.charts[3].layers] == ["Age 70"]


def test_a_mistaken_scale_can_be_undone():
    assert remedied(study_of(*population(), exposure_scale=30), "implausible")["exposure_scale"] == "1"


def test_swapped_inputs():
    assert remedied(study_of(*population()[::-1]), "wrong way round")["swap"] == "yes"
    assert remedied(study_of(*population(), swap=True), "wrong way round")["swap"] == "no"


def test_exposure_in_thousands():
    deaths, exposure = population()
    assert remedied(study_of(deaths, exposure / 1000), "in thousands") == {"exposure_scale": "1000"}


def test_the_open_age():
    assert remedied(study_of(*population(), ages=(60, 100)), "100 and over") == {"ages": "60-99"}


def test_an_outlying_year_adds_to_the_exclusions():
    study = study_of(*population(factor=np.where(YEARS == 1995, 1.2, 1)), exclude_years=[1980])
    assert remedied(study, "in 1995 (+") == {"exclude_years": "1980, 1995"}


def test_the_pandemic():
    data = population(factor=np.where(np.isin(YEARS, (2020, 2021)), 1.15, 1))
    assert remedied(study_of(*data), "2020 (+1") == {"pandemic": "exclude"}
    assert not report_of(study_of(*data, pandemic="decay")).notes
    assert not report_of(study_of(*data, years=(1980, 2019))).notes


def test_suspect_cohorts():
    factor = np.select([COHORTS == 1919, COHORTS == 1920], [0.92, 1.08], 1)
    assert remedied(study_of(*population(factor=factor)), "1919 (-8%)") == {"exclude_cohorts": "1919-1920"}


@pytest.mark.parametrize(
    ("cells", "value", "text", "changes"),
    [
        (np.s_[:, 20:22], np.nan, "missing", {"exclude_years": "1990-1991"}),
        (np.s_[35:, :30], np.nan, "missing", {"ages": "60-84"}),
        (np.s_[20:30, 30], np.nan, "missing", {"exclude_years": "2000"}),
        (COHORTS == 1925, np.nan, "missing", {"exclude_cohorts": "1925"}),
        (np.s_[39, 30], 0, "Over 50 would be usual", {"ages": "60-88"}),
    ],
)
def test_missing_and_zero_cells(cells, value, text, changes):
    deaths, exposure = population(2e3)
    deaths[cells] = value
    assert remedied(study_of(deaths, exposure), text) == changes


def test_deaths_above_exposure_matter_only_when_selected():
    deaths, exposure = population()
    deaths[45, 30], exposure[45, 30] = 2, 1
    assert not report_of(study_of(deaths, exposure)).notes
    (note,) = report_of(study_of(deaths, exposure, ages=(60, 99))).notes
    assert "age 95; year 2000" in note.text
    assert note.remedy.changes == (("selection.drop_excess_deaths", "yes"),)


@pytest.mark.parametrize("selection", [{"ages": (60, 60)}, {"years": (1970, 1970)}, {"exclude_years": "1970-2023"}])
def test_degenerate_selections_still_report(selection):
    assert len(report_of(study_of(*population(), **selection)).charts) == 4


def test_import_notes_show_and_doubts_are_warnings():
    report = report_of(study_of(*population(), notes=("Converted.", doubt("Check a.csv: a doubt."))))
    assert [note.text for note in report.warnings] == ["Check a.csv: a doubt."]
    assert "Converted." in [getattr(item, "text", "") for item in report.items()]


@pytest.mark.parametrize(
    ("code", "years", "expected"),
    [
        ("GBRTENW", (1971, 2020), [("pandemic", "exclude"), ("exclude_cohorts", "1919-1920")]),
        *((code, (1970, 2019), []) for code in ("SWE", "NLD", "JPN", "ISL", "LUX")),
    ],
)
def test_national_data(hmd, code, years, expected):
    report = report_of(Study(Dataset((hmd(code),))).including(Selection(years=years)))
    assert [note.remedy.changes[0] for note in report.warnings] == [(f"selection.{k}", v) for k, v in expected]
