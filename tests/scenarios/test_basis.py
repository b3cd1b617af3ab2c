import numpy as np
import pandas as pd
import pytest

from mortgui.study.basis import BasisOptions

AGES = np.arange(50, 111)
Q = np.minimum(0.003 * 1.1 ** (AGES - 50), 0.6)


def test_from_a_table_and_the_experience_to_the_basis(open_study, tmp_path):
    pd.DataFrame({"Age": AGES, "Male light": Q * 0.8, "Male normal": Q, "Female": Q * 0.7}).to_excel(
        path := tmp_path / "tables.xlsx", index=False
    )
    user = open_study("basis")
    user.look_at("basis")

    def options():
        return user.workspace.study.settings.of(BasisOptions)

    def second(dialog):
        dialog.setTextValue(dialog.comboBoxItems()[1])
        dialog.accept()

    def spouses(dialog):
        dialog.grid.cellWidget(0, 4).setText("9500")
        dialog.accept()
        assert "for spouses" in dialog.message.text()
        dialog.grid.cellWidget(0, 4).setText("95")
        dialog.accept()

    for sex, answers in (("male", [second]), ("female", [])):
        user.dialogs.files.append(path)
        user.dialogs.answers += answers
        user.field(f"basis.{sex}_table").editor.buttons["Import…"].click()
        user.wait()
    assert options().male_table.columns["q"] == pytest.approx(Q)
    assert "Give the base year" in user.field("basis.base_year").message.text()
    user.type("basis.base_year", "2018")
    user.dialogs.answers.append(spouses)
    user.field("basis.groups").editor.button.click()
    assert options().groups[0].percent == 0.95

    user.choose("view experience")
    user.choose("run")
    report = user.project.results["experience"].report
    user.window.views.remedy_chosen.emit(
        next(n.remedy for n in report.items() if getattr(n, "kind", "") == "credibility")
    )
    user.choose("run")
    percents = user.project.results["basis"].report.tables["basis"].column("Percentage")
    assert percents == pytest.approx([*report.tables["credibility"].column("Percentage of q"), 0.95, 0.95], abs=5.1e-4)
