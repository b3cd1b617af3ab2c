from dataclasses import replace

import numpy as np
import pytest
from pypdf import PdfReader

import mortgui as mg
from mortgui.analyses.overview.track_record import past_forecasts
from mortgui.engine.data import Dataset
from mortgui.findings import doubt
from mortgui.progress import SILENT
from mortgui.report import Document
from mortgui.report.front_matter import front_matter_of, in_one_wording
from mortgui.study.context import Context
from mortgui.study.selection import Selection
from mortgui.study.study import Study

SETTINGS = {"models": ["recommended", "M1"], "paths": 400}


@pytest.fixture(scope="module")
def overview():
    return mg.analyse("overview", mg.example_all(), settings={"annuity.term": "life"}, **SETTINGS)


def figures(report):
    return {figure.label: figure for figure in report.figures}


@pytest.mark.parametrize(("series", "whom"), [("male", "men"), ("female", "women")])
def test_its_figures_are_those_of_the_python_interface(overview, series, whom):
    paths = mg.simulate(mg.fit(mg.example(series), "recommended", min_cohort_cells=5), paths=400)
    for kind, cohort in (("Cohort", True), ("Period", False)):
        shown = figures(overview)[f"{kind} life expectancy, {whom}"]
        expected = np.quantile(paths.life_expectancy(65, cohort), [0.05, 0.5, 0.95])
        assert (shown.interval[0], shown.value, shown.interval[1]) == pytest.approx(expected, rel=1e-6)
    assert figures(overview)[f"Annuity, {whom}"].value == pytest.approx(paths.central.annuity(65, None)[0], rel=1e-6)


def test_the_scheme_appears_once_there_is_one(overview):
    scheme = {"portfolio.invented": "scheme"}
    liability = mg.analyse("overview", mg.example_all(), settings=scheme, **SETTINGS).figures[-1]
    assert liability.value == mg.analyse("portfolio", mg.example_all(), settings=scheme, **SETTINGS).figures[0].value
    assert "invented" in liability.label.lower() and len(overview.figures) == 6


def test_past_forecasts_know_nothing_of_what_followed():
    data = mg.example()
    altered = replace(data, deaths=np.where(data.years > 2000, 2 * data.deaths, data.deaths))
    before, after = (
        past_forecasts(Context(Study(Dataset((each,))).including(Selection(exclude_years=(2001,)))), "M1", 65, SILENT)
        for each in (data, altered)
    )
    pairs = [(one, other) for one, other in zip(before, after, strict=True) if 1992 < one.origin <= 2000]
    assert pairs
    for one, other in pairs:
        np.testing.assert_array_equal(one.bounds, other.bounds)
        assert other.outcomes[-1] < other.bounds[0, -1] and one.scored == 9
    q = data.q[65 - data.ages[0] : 90 - data.ages[0], before[0].origin + 1 - data.years[0]]
    alive = np.r_[1, np.cumprod(1 - q)]
    assert before[0].outcomes[0] == pytest.approx((alive[:-1] + alive[1:]).sum() / 2)


def test_it_tells_of_the_other_sexs_doubts_and_of_an_annuity_on_another_model():
    both = [mg.example(), replace(mg.example("female"), notes=(doubt("Check the units.", "file"),))]
    report = mg.analyse("overview", both, "M1, M5", paths=10, settings={"basis.model": "M5"})
    assert report.summary.startswith("On M1") and figures(report)["Annuity, women"].detail.endswith(", on M5")
    assert [note.text for note in report.notes if "units" in note.text] == ["Women: Check the units."]


def test_one_short_series_gives_what_it_can():
    data = mg.example("female")
    short = replace(data, years=data.years[-18:], deaths=data.deaths[:, -18:], exposure=data.exposure[:, -18:])
    report = mg.analyse("overview", short, "M1", paths=100)
    assert report.summary.startswith("On M1, women aged 65") and len(report.figures) == 3
    assert "track" not in report.tables
    assert any("needs 25 years" in getattr(item, "text", "") for item in report.items())


def test_an_absurd_model_awaits_a_decision_and_does_not_lead(hmd):
    report = mg.analyse("overview", [hmd("USA"), hmd("USA", "female")], "M6, M9", paths=100)
    decision = report.sections[0].items[0]
    assert (decision.kind, decision.subject) == ("implausible", "M6") and decision.remedy
    assert report.summary.startswith("On M9") and report.tables["models"].flagged == {(1, 1), (1, 2)}


def test_alone_it_is_a_short_report_with_its_assumptions(overview, tmp_path, qapp):
    overview.save(tmp_path / "board.pdf")
    pages = [" ".join(page.extract_text().split()) for page in PdfReader(tmp_path / "board.pdf").pages]
    assert 4 <= len(pages) <= 6
    assert overview.figures[0].shown in pages[1] and "Interest: 4%" in " ".join(pages[-2:])


def test_a_finding_about_the_other_sex_is_given_once_however_views_name_it():
    data = [mg.example(), replace(mg.example("female"), notes=(doubt("Check the units."),))]
    reports = [mg.analyse(name, data, "M5", paths=50) for name in ("overview", "portfolio")]
    assert all(any("Check the units." in note.text for note in report.warnings) for report in reports)
    front = front_matter_of(in_one_wording(Document(reports)))
    assert sum("Check the units." in note.text for note, _ in front.warnings) == 1
