import numpy as np
import pytest
from scipy.special import expit

from mortgui.analyses.models.innovations import InnovationsOptions
from mortgui.engine.data import Dataset, MortalityData
from mortgui.errors import InputError
from mortgui.project.running import run_analysis
from mortgui.study.catalogue import ModelsOptions
from mortgui.study.projection import ProjectionOptions
from mortgui.study.selection import Selection
from mortgui.study.study import Study

AGES, YEARS = np.arange(60, 90), np.arange(1965, 2015)


@pytest.fixture(scope="module")
def indices():
    """CBD indices with normal shocks, but for one large fall in 1990."""
    shocks = np.random.default_rng(3).normal([-0.02, 0.0003], [0.015, 0.0008], (YEARS.size, 2))
    shocks[YEARS == 1990, 0] = -0.2
    return np.array([-2.8, 0.1]) + shocks.cumsum(axis=0)


def rates(indices, ages):
    return expit(indices[..., 0] + indices[..., 1] * (ages - AGES.mean()))


@pytest.fixture(scope="module")
def study(indices):
    exposure = np.full((AGES.size, YEARS.size), 1e6)
    deaths = -np.log1p(-rates(indices, AGES[:, None])) * exposure
    data = MortalityData(ages=AGES, years=YEARS, deaths=deaths, exposure=exposure)
    return Study(Dataset((data,))).including(ModelsOptions(chosen=("M5",)), ProjectionOptions(paths=4000))


def report_of(study, *groups):
    return run_analysis(study.including(*groups), "innovations").report


@pytest.fixture(scope="module")
def report(study):
    return report_of(study)


def row_of(table, label):
    return table.to_frame().set_index(table.columns[0].title).loc[label]


def test_a_planted_shock_is_found_and_a_heavy_tailed_law_wins(report):
    tests = row_of(report.tables["normality"], "M5")
    assert (tests["N"], tests["Most extreme year"]) == (49, 1990)
    assert max(tests["p: Doornik-Hansen"], tests["p: Shapiro-Wilk"]) < 0.001
    best = row_of(report.tables["overview"], "M5")["Best law by BIC"]
    assert best != "Normal"
    assert row_of(report.tables["M5-laws"], best)["Rank: BIC"] == 1
    assert "shocks of M5 fail" in report.summary and "at 31 December 2014" in report.summary


def test_without_the_shock_the_normal_wins(study):
    assert "No heavy-tailed law has a better BIC" in report_of(study, Selection(years=(1990, 2014))).summary


@pytest.mark.parametrize(("law", "column"), [("normal", "99.5%, normal"), ("best", "99.5%, best")])
def test_the_annuity_view_gives_the_same_value_under_that_law(study, report, law, column):
    annuity = run_analysis(study.including(ProjectionOptions(paths=4000, innovations=law)), "annuity").report
    assert report.tables["overview"].column(column) == pytest.approx(annuity.tables["annuity"].column("99.5%"))


def test_mape_agrees_with_a_direct_simulation(indices, report):
    changes, ages = np.diff(indices[:-9], axis=0), 65 + np.arange(1, 10)
    shocks = np.random.default_rng(1).multivariate_normal(
        changes.mean(axis=0), np.cov(changes.T, bias=True), (40_000, 9)
    )
    errors = np.abs(rates(indices[-10] + shocks.cumsum(axis=1), ages) / rates(indices[-9:], ages) - 1).mean(axis=1)
    found = row_of(report.tables["M5-outcomes"], "Normal")[["MAPE: mean", "MAPE: 90%", "MAPE: 95%"]]
    assert list(found) == pytest.approx([errors.mean(), *np.quantile(errors, [0.9, 0.95])], rel=0.04)


def test_a_short_history_fits_only_the_normal_and_says_why(study):
    report = report_of(study, Selection(years=(2003, 2014)))
    assert report.tables["M5-laws"].column("Law") == ["Normal"]
    texts = " ".join(getattr(item, "text", "") for item in report.items())
    assert "11 yearly changes are too few" in texts
    assert "no out-of-sample test" in texts


def test_excluded_years_are_skipped_out_of_sample_and_m4_is_left_out(study):
    report = report_of(study, Selection(exclude_years=(2010,)), ModelsOptions(chosen=("M4", "M5")))
    notes = " ".join(note.text for note in report.notes)
    assert "skips 2010" in notes
    assert "M4 has no period indices" in notes
    assert report.tables["overview"].column("Model") == ["M5"]


@pytest.mark.parametrize(
    ("group", "message"),
    [
        (ModelsOptions(chosen=("M4",)), "Tick another model"),
        (Selection(years=(2008, 2014)), "at least 8 yearly changes"),
        (InnovationsOptions(age=40), "Age 40 is not covered"),
    ],
)
def test_what_cannot_be_tested_is_explained(study, group, message):
    with pytest.raises(InputError, match=message):
        report_of(study, group)
