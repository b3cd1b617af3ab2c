import threading

import pytest
from numpy.testing import assert_array_equal
from PySide6.QtCore import QItemSelection, QItemSelectionModel, QMimeData, Qt
from PySide6.QtWidgets import QApplication

from mortgui.importers import Pasted
from mortgui.ui.importing import ImportDialog
from mortgui.ui.importing import dialog as module
from mortgui.ui.parts import dialogs
from tests.importers.books import copied
from tests.importers.forms import counts, long_rows, matrix_rows, write_book, write_text


@pytest.fixture
def settle(qtbot):
    return lambda dialog: qtbot.waitUntil(lambda: not dialog.busy, timeout=20_000)


@pytest.fixture
def opened(qtbot, settle):
    def open_dialog(*sources):
        dialog = ImportDialog(sources)
        qtbot.addWidget(dialog)
        dialog.show()
        settle(dialog)
        return dialog

    return open_dialog


def imported(dialog):
    dialog.import_button.click()
    data = dialog.dataset.members[0]
    assert_array_equal(data.deaths, counts(1)["deaths", "male"])
    assert_array_equal(data.exposure, counts(1)["exposure", "male"])
    return data


def test_what_was_recognised_is_highlighted(opened, tmp_path):
    dialog = opened(write_book(tmp_path / "a.xlsx", {"About": [["<b>Hello"]], "Counts": [["Title"], *long_rows()]}))
    cells = dialog.grid.cells
    assert cells.sheet.name == "Counts"
    assert [cells.kind_at(2, column) for column in range(4)] == ["Year", "Age", "Deaths", "Exposure"]
    assert cells.kind_at(0, 0) == ""
    imported(dialog)


def test_a_mistake_is_shown_in_place_and_a_range_leaves_it_out(opened, settle, tmp_path):
    dialog = opened(write_text(tmp_path / "a.csv", [*long_rows(), [2006, 72, -1, 5]]))
    assert "cell C74" in dialog.preview.notes[0].text
    assert dialog.grid.cells.kind_at(73, 2) == "Problem"
    dialog.accept()
    assert dialog.dataset is None
    block = QItemSelection(dialog.grid.cells.index(0, 0), dialog.grid.cells.index(72, 3))
    dialog.grid.selectionModel().select(block, QItemSelectionModel.SelectionFlag.Select)
    dialog.range_button.click()
    settle(dialog)
    imported(dialog)


def test_roles_from_a_column_menu(opened, settle, tmp_path):
    dialog = opened(write_text(tmp_path / "a.csv", [["Year", "Age", "Exposure", "Deaths"], *long_rows()[1:]]))
    assert "implausible" in dialog.preview.notes[0].text
    for column, role in ((2, "Deaths"), (3, "Exposure")):
        next(action for action in dialog.grid.role_menu(column).actions() if action.text() == role).trigger()
    settle(dialog)
    imported(dialog)


def test_sheets_are_unticked_and_described_one_by_one(opened, settle, tmp_path):
    sheets = {"P": matrix_rows("deaths"), "R": matrix_rows("exposure"), "S": matrix_rows("deaths", "female")}
    dialog = opened(write_book(tmp_path / "a.xlsx", sheets))
    assert not dialog.import_button.isEnabled()
    dialog.sheets.item(2).setCheckState(Qt.CheckState.Unchecked)
    for row, holds in enumerate(("deaths", "exposure")):
        dialog.sheets.setCurrentRow(row)
        dialog.corrections.enter("holds", holds)
        dialog.corrections.enter("sex", "male")
    settle(dialog)
    assert imported(dialog).series == "male"


def test_exposures_pasted_beside_deaths_and_taken_away_again(opened, settle, tmp_path):
    dialog = opened(write_text(tmp_path / "deaths.csv", matrix_rows("deaths")))
    QApplication.clipboard().setText("\n".join("\t".join(map(str, row)) for row in matrix_rows("exposure")))
    dialog.paste()
    settle(dialog)
    dialog.sheets.setCurrentRow(1)
    dialog.corrections.enter("holds", "exposure")
    dialog.corrections.enter("exposure", "start-of-year")
    settle(dialog)
    assert dialog.preview.member.years[-1] == 2005
    dialog.undo_button.click()
    settle(dialog)
    assert "no exposures" in dialog.preview.notes[0].text


def test_enter_in_a_field_corrects_and_does_not_import(opened, qtbot, tmp_path):
    dialog = opened(write_text(tmp_path / "a.csv", long_rows()))
    field = dialog.corrections.editors["range"]
    field.setFocus()
    qtbot.keyClicks(field, "nonsense\r")
    assert dialog.isVisible()
    assert "as in A3:F120" in dialog.preview.notes[0].text


def test_the_previewed_population_comes_first(opened, tmp_path):
    dialog = opened(write_book(tmp_path / "a.xlsx", {"North": long_rows("female"), "South": long_rows()}))
    dialog.preview.members.setCurrentIndex(1)
    assert imported(dialog).population == "South"


def test_a_paste_takes_the_values_behind_the_digits_displayed(opened, settle, tmp_path):
    pasted = copied([["Exposure"], *matrix_rows("exposure")], lambda cell: round(cell) if type(cell) is float else cell)
    held = QMimeData()
    held.setText(pasted.text)
    held.setData('application/x-qt-windows-mime;value="XML Spreadsheet"', pasted.xml)
    QApplication.clipboard().setMimeData(held)
    dialog = opened(write_text(tmp_path / "deaths.csv", matrix_rows("deaths")))
    dialog.paste()
    QApplication.clipboard().clear()
    settle(dialog)
    imported(dialog)


def test_the_blank_template(opened, settle, tmp_path, monkeypatch):
    monkeypatch.setattr(dialogs, "choose_destination", lambda *_: tmp_path / "blank.xlsx")
    dialog = opened(Pasted("nothing"))
    next(each for each in dialog.findChildren(type(dialog.import_button)) if "template" in each.text()).click()
    settle(dialog)
    assert (tmp_path / "blank.xlsx").read_bytes().startswith(b"PK")


def test_closing_mid_read_stops_the_worker(qtbot, monkeypatch):
    workers = []

    def endless(sources, options, progress, sheets):
        workers.append(threading.current_thread())
        while not threading.Event().wait(0.005):
            progress()

    monkeypatch.setattr(module, "survey", endless)
    dialog = ImportDialog([Pasted("")])
    qtbot.addWidget(dialog)
    dialog.show()
    qtbot.waitUntil(lambda: bool(workers))
    dialog.close()
    assert workers[0] is not threading.main_thread()
    assert not workers[0].is_alive()
    assert dialog.dataset is None
