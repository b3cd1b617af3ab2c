import pytest
from PySide6.QtWidgets import QPushButton

from mortgui.findings import doubts
from mortgui.importers import Pasted
from mortgui.importers.records.corrections import RecordOptions
from mortgui.importers.records.reading import survey
from mortgui.ui.importing.record_dialog import RecordDialog


@pytest.fixture
def settle(qtbot):
    return lambda dialog: qtbot.waitUntil(lambda: not dialog.busy, timeout=20_000)


@pytest.fixture
def opened(qtbot):
    def open_dialog(form, text, like=None):
        source = Pasted(text.replace("|", "\n"))
        dialog = RecordDialog(form, source, survey(form, source, RecordOptions(), like=like))
        qtbot.addWidget(dialog)
        dialog.show()
        return dialog

    return open_dialog


def press(dialog, text):
    next(each for each in dialog.findChildren(QPushButton) if each.text() == text and each.isVisible()).click()


def choose(menu, *texts):
    for text in texts:
        action = next(action for action in menu.actions() if action.text() == text)
        menu = action.menu()
    action.trigger()


def test_a_question_is_answered_a_unit_is_set_and_a_doubt_is_settled(opened, settle):
    text = "DOB;Sex;Pension;GMP|01/02/1950;M;100;412.50|03/04/1951;F;200;900"
    dialog = opened("members", text)
    assert not dialog.import_button.isEnabled() and dialog.grid.cells.kind_at(1, 0) == "Problem"
    press(dialog, "Month first")
    settle(dialog)
    assert dialog.import_button.text() == "Import with 1 warning"
    choose(dialog.grid.role_menu(2), "Monthly")
    settle(dialog)
    assert dialog.rows.table.column("Pension a year") == [1200, 2400]
    assert dialog.rows.table.column("Date of birth") == ["1950-01-02", "1951-03-04"]
    press(dialog, "That is right")
    settle(dialog)
    press(dialog, "Import")
    assert not doubts(dialog.records.notes)
    assert dialog.records.corrections == {"roles": "C=amount monthly, D=ignore", "dates": "month-first"}

    again = opened("members", text.replace("100", "300"), like=dialog.records)
    assert again.corrections.editors["columns"].text() == "C=amount monthly, D=ignore"
    assert again.heading.text() == "2 members, with pensions of 6,000 a year"
    again.reject()


def test_a_column_is_given_a_role(opened, settle):
    dialog = opened("members", "Age;Sex;Gross|65;M;100")
    assert "no column is headed amount" in dialog.notes[0].text
    choose(dialog.grid.role_menu(2), "Pension amount")
    settle(dialog)
    assert dialog.grid.cells.kind_at(1, 2) == "Money"
    dialog.accept()
    assert dialog.records.columns["amount"].tolist() == [100]


def test_a_date_and_a_compounding_are_chosen_where_terms_run_across(opened, settle):
    dialog = opened("curve", "years:;1;2|2024-11-29;2.0;2.5|2024-12-31;3.0;3.5")
    assert dialog.grid.cells.kind_at(2, 1) == "Rate"
    box = dialog.corrections.editors["series"]
    box.setCurrentText("2024-11-29")
    box.activated.emit(box.currentIndex())
    settle(dialog)
    choose(dialog.grid.role_menu(1), "Rate", "Continuous")
    settle(dialog)
    press(dialog, "Import")
    assert dialog.records.columns["rate"].round(6).tolist() == [0.020201, 0.025315]
