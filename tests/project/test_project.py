from dataclasses import replace

import pytest

from mortgui.engine.data import Dataset
from mortgui.errors import InputError
from mortgui.project.project import Project, with_new_data
from tests.project.sample import run, sample_dataset, sample_study


@pytest.fixture(scope="module")
def results():
    return run(sample_study())


def test_a_document_follows_the_report_options(results):
    study = sample_study({"report.author": "Valuation team", "report.paper": "letter", "report.sections": "annuity"})
    document = Project(study, results).document()
    assert [report.id for report in document.reports] == ["annuity"]
    assert (document.author, document.paper) == ("Valuation team", "Letter")


def test_a_document_never_holds_a_result_from_other_settings(results):
    project = Project(sample_study({"annuity.interest": "1%"}), results)
    assert [report.id for report in project.document().reports] == ["fit"]
    with pytest.raises(InputError, match="no up-to-date result for Annuity"):
        project.document(["fit", "annuity"])
    with pytest.raises(InputError, match="run the analyses first"):
        Project(sample_study({"selection.ages": "61-74"}), results).document()


def test_a_pinned_run_adds_the_comparison(results):
    assert [each.id for each in Project(sample_study(), results, results).document().reports][-1] == "comparison"


@pytest.mark.parametrize(
    ("years", "expected"), [("2002-2019", (2002, 2020)), ("2002-2018", (2002, 2018)), ("", (2000, 2020))]
)
def test_years_that_ran_to_the_end_move_on_with_new_data(years, expected):
    study = sample_study({"selection.years": years})
    moved = with_new_data(study, sample_dataset(last_year=2020))
    assert moved.years == expected
    assert moved.including(study.selection).settings == study.settings


def test_new_data_under_another_name_keep_the_series():
    renamed = Dataset(tuple(replace(member, population="Sample 2020") for member in sample_dataset(2020)))
    assert with_new_data(sample_study({"selection.population": "Sample"}), renamed).data.label == "Sample 2020, females"


def test_new_data_never_switch_the_study_to_another_population_or_series():
    same = sample_dataset(2020).members
    other = tuple(replace(member, population="Elsewhere") for member in same)
    third = tuple(replace(member, population="Third") for member in same)
    assert with_new_data(sample_study(), Dataset(other + same)).data.label == "Sample, females"
    assert list(with_new_data(sample_study(), Dataset(other + third)).problems()) == ["selection.population"]
    assert list(with_new_data(sample_study(), Dataset(same[:1])).problems()) == ["selection.series"]
