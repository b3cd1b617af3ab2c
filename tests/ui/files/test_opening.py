"""Data coming into the window."""

from dataclasses import replace

from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

from mortgui.engine.data import Dataset
from mortgui.example_data import example_dataset
from mortgui.ui.files.saving import suggested_path
from tests.project.sample import sample_dataset
from tests.scenarios.user import wait_until


def as_table(last_year, separator=","):
    data = sample_dataset(last_year).choose(series="male")
    lines = [("Year", "Age", "Deaths", "Exposure")]
    for row, age in enumerate(data.ages):
        lines += [(year, age, data.deaths[row, column], 50000) for column, year in enumerate(data.years)]
    return "\n".join(separator.join(map(str, line)) for line in lines).replace("nan", "")


def accept_preview(dialog):
    wait_until(lambda: not dialog.busy)
    dialog.accept()


def test_dropped_hmd_files_open_at_once(user, shared):
    dropped, previews = QMimeData(), []
    dropped.setUrls([QUrl.fromLocalFile(path) for path in (shared / "data" / "hmd" / "LUX").iterdir()])
    user.dialogs.answers.append(previews.append)
    how = (Qt.DropAction.CopyAction, dropped, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
    QApplication.sendEvent(user.window, QDragEnterEvent(QPointF(9, 9), *how))
    QApplication.sendEvent(user.window, QDropEvent(QPointF(9, 9), *how))
    user.wait()
    assert user.project.study.data.label.startswith("Luxembourg")
    assert list(user.project.results) == ["data"]
    assert not previews


def test_a_pasted_range_goes_through_the_preview(user):
    QApplication.clipboard().setText("")
    user.choose("paste")
    assert "no table on the clipboard" in user.dialogs.seen.pop()
    QApplication.clipboard().setText(as_table(2019, "\t"))
    user.choose("paste", answers=[accept_preview])
    assert (user.project.study.ages, user.project.study.years) == ((60, 75), (2000, 2019))
    assert user.window.isWindowModified()


def test_the_series_chosen_in_the_preview_is_the_one_that_opens(user, tmp_path):
    def choose_females(dialog):
        wait_until(lambda: not dialog.busy)
        dialog.preview.members.setCurrentIndex(1)
        dialog.accept()

    for sex in ("males", "females"):
        (tmp_path / f"{sex}.csv").write_text(as_table(2019))
    user.choose("open data", *sorted(tmp_path.glob("*males.csv")), answers=[choose_females])
    assert user.project.study.data.series == "female"


def test_a_failed_import_leaves_the_study_untouched(open_study, tmp_path):
    user = open_study("fit")
    before, previews = user.project, []
    (tmp_path / "notes.csv").write_text("nothing,useful\nhere,either\n")
    for command in ("open data", "replace data"):
        user.choose(command, tmp_path / "notes.csv", answers=[previews.append])
    assert len(previews) == 2
    assert user.project is before


def test_next_years_data_replace_this_years_and_everything_reruns(user, tmp_path):
    for year in (2018, 2019):
        (tmp_path / f"{year}.csv").write_text(as_table(year))
    user.choose("open data", tmp_path / "2018.csv", answers=[accept_preview])
    user.type("selection.years", "2002")
    user.tick_models("M5")
    user.keep_views("fit", "parameters")
    user.choose("run")
    user.choose("replace data", tmp_path / "2019.csv", answers=[accept_preview])
    assert [result.report.subject[-9:] for result in user.project.current_results().values()] == ["2002-2019"] * 2
    user.choose("undo")
    assert user.project.study.years == (2002, 2018)
    assert "the data are different" in user.banner("fit")


def test_the_blank_template_is_one_click_away(user, tmp_path):
    user.dialogs.files.append(tmp_path / "blank.xlsx")
    user.window.welcome.links["template"].click()
    user.wait()
    assert (tmp_path / "blank.xlsx").read_bytes().startswith(b"PK")


def test_an_unsaved_study_is_named_after_the_population_in_use(open_study):
    males = example_dataset().choose(None, "male")
    dataset = Dataset(tuple(replace(males, population=name, simulated=False) for name in ("Belgium", "Wales")))
    user = open_study("data", dataset=dataset)
    user.pick("selection.population", "Wales")
    assert user.window.windowTitle().startswith("Wales")
    assert suggested_path(user.window.services, ".pdf").name == "Wales.pdf"


def test_another_study_starts_with_the_list_of_models_in_view(open_study):
    models = open_study("data").window.models
    models.rows["custom"].more.click()
    models.verticalScrollBar().setValue(100)
    open_study("data")
    assert not models.rows["custom"].more.isChecked() and models.verticalScrollBar().value() == 0


def test_more_files_join_the_open_study_and_undo_takes_them_out(user, tmp_path):
    for name, year in (("first", 2018), ("second", 2019)):
        lines = as_table(year).splitlines()
        (tmp_path / f"{name}.csv").write_text("\n".join([f"Country,{lines[0]}", *(f"Wales,{x}" for x in lines[1:])]))
    user.choose("open data", tmp_path / "first.csv", answers=[accept_preview])
    before = user.project.study
    user.choose("add data", tmp_path / "second.csv", answers=[accept_preview, "Cancel"])
    assert "already has other figures for Wales" in user.dialogs.seen.pop()
    assert user.project.study is before
    user.choose("add data", tmp_path / "second.csv", answers=[accept_preview, "Keep both"])
    assert user.messages[0] == "Added: Wales (2)."
    assert user.project.study.years == (2000, 2018)
    user.pick("selection.population", "Wales (2)")
    assert user.project.study.years == (2000, 2019)
    user.choose("undo")
    user.choose("undo")
    assert user.project.study is before
