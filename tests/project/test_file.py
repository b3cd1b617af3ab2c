import io
import json
import random
import zipfile

import numpy as np
import pytest

from mortgui.errors import InputError
from mortgui.findings import doubts
from mortgui.project import archive, file
from mortgui.project.file import FORMAT_VERSION, load_project, save_project
from mortgui.project.keys import GROUPS
from mortgui.project.running import run_analysis
from mortgui.report.storage import pack_report
from tests.project import full_sample, sample


@pytest.fixture(scope="module")
def project():
    return sample.sample_project()


@pytest.fixture
def saved(project, tmp_path):
    save_project(tmp_path / "study.mort", project)
    return tmp_path / "study.mort"


def members(path):
    with zipfile.ZipFile(path) as zipped:
        return {name: zipped.read(name) for name in zipped.namelist()}


def rewrite(path, replacements):
    content = members(path) | replacements
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as zipped:
        for name, data in content.items():
            zipped.writestr(name, data)


def edit_index(path, edit):
    index = json.loads(members(path)["project.json"])
    edit(index)
    rewrite(path, {"project.json": json.dumps(index)})


def assert_same_data(got, expected):
    assert len(got) == len(expected)
    for one, other in zip(got, expected, strict=True):
        for name in ("ages", "years", "deaths", "exposure"):
            np.testing.assert_array_equal(getattr(one, name), getattr(other, name))
        for name in ("population", "series", "source", "open_age", "notes", "simulated"):
            assert getattr(one, name) == getattr(other, name)


def test_everything_comes_back(project, saved):
    opened = load_project(saved)
    assert_same_data(opened.study.dataset, project.study.dataset)
    assert opened.study.settings == project.study.settings
    assert opened.shown == project.shown
    for got, expected in ((opened.results, project.results), (opened.pinned, project.pinned)):
        assert list(got) == list(expected)
        for name in expected:
            np.testing.assert_equal(pack_report(got[name].report), pack_report(expected[name].report))
    assert all(map(opened.is_current, opened.results))


def test_a_reopened_study_recomputes_the_same_numbers(saved):
    opened = load_project(saved)
    for name, result in sample.run(opened.study).items():
        np.testing.assert_equal(pack_report(result.report), pack_report(opened.results[name].report))


@pytest.mark.parametrize("version", range(2, FORMAT_VERSION + 1))
def test_a_file_of_each_later_format_opens_whole(version):
    opened, study = load_project(sample.sample_path(version)), full_sample.full_study()
    assert_same_data(opened.study.dataset, study.dataset)
    assert_same_data(opened.study.dataset.companions, study.dataset.companions)
    assert doubts(opened.study.dataset.members[0].notes)[0].subject == full_sample.DOUBT.subject
    for key in full_sample.CHANGES | full_sample.tables():
        group, name = key.split(".")
        assert getattr(opened.study.settings.of(GROUPS[group]), name) == getattr(study.settings.of(GROUPS[group]), name)
    assert opened.shown == tuple(opened.results) == full_sample.VIEWS and opened.front == "portfolio"
    assert all(result.report.figures and result.report.tables for result in opened.results.values())
    portfolio = opened.results["portfolio"].report
    assert portfolio.tables["members"].column("ID") == ["007", "=1+1", "A3"] and portfolio.tables["specimen"].formulas
    again = run_analysis(opened.study, "portfolio").report
    assert again.figures[0].value == pytest.approx(portfolio.figures[0].value, rel=1e-6)
    assert opened.pinned["overview"].report.figures[-1].value > portfolio.figures[0].value


def test_a_file_of_format_1_opens_whole():
    opened = load_project(sample.sample_path(1))
    assert_same_data(opened.study.dataset, sample.sample_dataset())
    for key, value in (sample.CHANGES | {"annuity.curve": sample.CURVE}).items():
        group, name = key.split(".")
        assert getattr(opened.study.settings.of(GROUPS[group]), name) == GROUPS[group].named(name).parse(value)
    assert opened.shown == tuple(opened.results) == sample.VIEWS
    assert list(opened.pinned) == ["annuity"]
    assert opened.results["annuity"].report.charts
    assert opened.results["fit"].report.tables


def test_defaults_are_written_too(saved):
    settings = json.loads(members(saved)["project.json"])["settings"]
    assert settings["projection"]["horizon"] == 50
    assert {name: list(values) for name, values in settings.items()} == {
        name: [declared.name for declared in group.declared()] for name, group in GROUPS.items()
    }


def test_an_older_format_is_migrated_step_by_step(saved, monkeypatch):
    def set_seed(seed):
        def migrate(index):
            index["settings"]["projection"]["seed"] = seed(index["settings"]["projection"]["seed"])
            return index

        return migrate

    steps = {FORMAT_VERSION: set_seed(lambda seed: seed + 1), FORMAT_VERSION + 1: set_seed(lambda seed: seed * 10)}
    monkeypatch.setattr(file, "MIGRATIONS", steps)
    monkeypatch.setattr(file, "FORMAT_VERSION", FORMAT_VERSION + 2)
    assert load_project(saved).study.settings.of(GROUPS["projection"]).seed == 80


@pytest.mark.parametrize(
    "edit",
    [
        lambda index: index.update(format_version=FORMAT_VERSION + 1),
        lambda index: index["settings"]["projection"].update(novelty=1),
        lambda index: index["settings"].update(novelty={}),
        lambda index: index["views"].append("novelty"),
        lambda index: index["settings"]["models"]["chosen"].append("M99"),
        lambda index: index["settings"]["projection"].update(innovations="novelty"),
        lambda index: index["settings"]["annuity"].update(weights=[["M99", 1]]),
        lambda index: index["settings"]["projection"].update(paths=10**7),
    ],
)
def test_a_newer_file_is_explained_and_left_alone(saved, edit):
    edit_index(saved, edit)
    edit_index(saved, lambda index: index.update(written_by="9.1.0"))
    before = saved.read_bytes()
    with pytest.raises(InputError, match=r"newer MortGUI \(9\.1\.0\)"):
        load_project(saved)
    assert saved.read_bytes() == before


@pytest.mark.parametrize(
    "edit",
    [
        lambda report: report.update(novelty=1),
        lambda report: report["sections"][0]["items"].append({"kind": "novelty"}),
        lambda report: report["notes"].append({"kind": "note", "text": "", "level": "novelty"}),
    ],
)
def test_something_new_in_a_saved_result_is_not_called_damage(saved, edit):
    report = json.loads(members(saved)["pinned/annuity.json"])
    edit(report)
    rewrite(saved, {"pinned/annuity.json": json.dumps(report)})
    with pytest.raises(InputError, match="saved by a newer MortGUI"):
        load_project(saved)


def test_random_damage_is_explained_or_harmless(project, saved):
    whole, chance = saved.read_bytes(), random.Random(1)
    refused = 0
    for trial in range(150):
        broken = bytearray(whole[: chance.randrange(len(whole))] if trial % 10 == 0 else whole)
        # Half of the blows fall on the zip's directory, at the end.
        broken[chance.randrange(max(len(broken) - 900, 0) if trial % 2 else 0, len(broken))] ^= 1 << chance.randrange(8)
        saved.write_bytes(broken)
        try:
            opened = load_project(saved)
        except InputError:
            refused += 1
        else:
            assert_same_data(opened.study.dataset, project.study.dataset)
            assert opened.study.settings == project.study.settings
        assert saved.read_bytes() == broken
    assert refused > 75


@pytest.mark.parametrize(
    "edit",
    [
        lambda index: index.update(data=[]),
        lambda index: index.update(results=None),
        lambda index: index.update(format_version="1"),
        lambda index: index.update(format_version=0),
        lambda index: index["settings"]["projection"].update(paths=-1),
        lambda index: index["data"][0].update(deaths="results/fit.npy"),
        lambda index: index["results"].update(fit=index["results"]["annuity"]),
    ],
)
def test_an_index_that_makes_no_sense_is_called_damaged(saved, edit):
    edit_index(saved, edit)
    with pytest.raises(InputError, match="damaged"):
        load_project(saved)


def test_only_plain_arrays_of_their_stated_size_are_read(saved):
    objects, boastful = io.BytesIO(), io.BytesIO()
    np.save(objects, np.array([[{}]], dtype=object), allow_pickle=True)
    np.lib.format.write_array_header_1_0(boastful, {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)})
    for content in (objects, boastful):
        rewrite(saved, {"data/0/deaths.npy": content.getvalue()})
        with pytest.raises(InputError, match="not an array of numbers"):
            load_project(saved)


def test_what_is_too_large_to_open_is_also_refused_on_saving(project, saved, monkeypatch):
    before = saved.read_bytes()
    monkeypatch.setattr(archive, "MAX_UNPACKED_BYTES", 1000)
    for action in (lambda: load_project(saved), lambda: save_project(saved, project)):
        with pytest.raises(InputError, match="larger than MortGUI can hold"):
            action()
    assert saved.read_bytes() == before


def test_other_files_are_told_apart(tmp_path):
    with pytest.raises(InputError, match="There is no file"):
        load_project(tmp_path / "gone.mort")
    with zipfile.ZipFile(tmp_path / "data.mort", "w") as zipped:
        zipped.writestr("Deaths_1x1.txt", "")
    with pytest.raises(InputError, match="open it as data"):
        load_project(tmp_path / "data.mort")


def test_an_upgrade_leaves_results_up_to_date_unless_their_settings_had_changed(tmp_path):
    opened = load_project(sample.sample_path(1))
    assert opened.is_current("fit")
    assert ("Software", "MortGUI version", "1.0.0") in opened.results["fit"].report.assumptions
    assert not opened.is_current("annuity")  # it reaches above the fitted ages, where 1.0.0's rates were wrong
    (tmp_path / "a.mort").write_bytes(sample.sample_path(1).read_bytes())
    edit_index(tmp_path / "a.mort", lambda index: index["settings"]["M5"].update(estimator="likelihood"))
    assert not load_project(tmp_path / "a.mort").is_current("fit")


def test_a_doubt_saved_as_a_sentence_in_format_1_is_still_a_doubt(tmp_path):
    (tmp_path / "a.mort").write_bytes(sample.sample_path(1).read_bytes())
    edit_index(tmp_path / "a.mort", lambda index: index["data"][0].update(notes=["Read.", "Check the sex."]))
    save_project(tmp_path / "b.mort", load_project(tmp_path / "a.mort"))
    notes = load_project(tmp_path / "b.mort").study.dataset.members[0].notes
    assert notes == ("Read.", "Check the sex.") and doubts(notes) == ["Check the sex."]
