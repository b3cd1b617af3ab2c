from dataclasses import replace

from mortgui.engine.data import Dataset
from mortgui.project.adding import clashes, with_more_data
from mortgui.study.selection import Selection
from mortgui.study.study import Study
from tests.project.sample import sample_dataset


def member(population, series="male", last_year=2019, source="file.csv"):
    return replace(sample_dataset(last_year).members[0], population=population, series=series, source=source)


def test_the_study_stays_a_study_of_the_same_population_and_series():
    study = Study(Dataset((member("England and Wales", "female"),))).including(Selection(population="Wales"))
    larger, account = with_more_data(study, Dataset((member("england and wales"), member("Wales"))))
    assert larger.data.label == "England and Wales, females"
    assert larger.dataset.series_of("England and Wales") == ["female", "male"]
    assert account == "Added: England and Wales, males; Wales."


def test_a_clash_renames_the_whole_population_or_replaces_one_series():
    study = Study(Dataset((member("Wales"), member("Wales", "female"), member("Wales (2)"))))
    added = Dataset((member("Wales", last_year=2018), member("Wales", "female")))
    assert [each.label for each in clashes(study.dataset, added)] == ["Wales, males"]
    both = with_more_data(study, added).study
    assert both.dataset.series_of("Wales (3)") == ["male", "female"] and both.data is study.data
    replaced, account = with_more_data(study, added, "replace")
    assert (len(replaced.dataset), replaced.years[1]) == (3, 2018)
    assert account == "Replaced: Wales, males. Already open: Wales, females."


def test_the_same_figures_again_change_nothing():
    study = Study(Dataset((member("Wales"),)))
    assert with_more_data(study, Dataset((member("Wales"),))).study is study


def test_an_unnamed_population_is_named_after_its_file():
    larger = with_more_data(Study(Dataset((member("Wales"),))), Dataset((member("", source="book.xlsx"),))).study
    assert larger.dataset.populations == ["Wales", "book.xlsx"]
