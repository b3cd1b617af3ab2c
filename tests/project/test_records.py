import hashlib
from dataclasses import replace

import numpy as np
import pytest

from mortgui.errors import InputError
from mortgui.example_data import example_dataset
from mortgui.findings import doubt, doubts
from mortgui.importers import Pasted
from mortgui.options import Records, Settings
from mortgui.options.records import DATE, texts
from mortgui.project.file import Project, load_project, save_project
from mortgui.project.keys import GROUPS, apply_changes
from mortgui.study.study import Study

COLUMNS = {
    "id": texts(["007", "=Zoë"]),
    "birth": np.array(["1956-02-29", "NaT"], DATE),
    "amount": np.array([1.5, np.nan]),
    "group:Plan/section": texts(["A", ""]),
}


def test_text_dates_and_the_mapping_are_saved(tmp_path):
    table = Records("a.csv", COLUMNS, (doubt("Check."),), {"name": "x"}, ("ID", "DOB"), {"dates": "day-first"})
    settings = apply_changes(Settings(), [("portfolio.lives", table)])
    save_project(tmp_path / "a.mort", Project(Study(example_dataset(), settings)))
    back = load_project(tmp_path / "a.mort").study.settings.of(GROUPS["portfolio"]).lives
    for name, column in COLUMNS.items():
        np.testing.assert_array_equal(back.columns[name], column, strict=True)
    assert (back, back.headings, back.corrections) == (table, table.headings, table.corrections)
    assert doubts(back.notes) == ["Check."]


def test_the_digest_of_numbers_is_that_of_the_first_release_and_text_counts():
    numbers = Records("a", {"term": np.array([1.0, 2.0])})
    assert numbers.digest == hashlib.sha256(b"term" + np.array([1.0, 2.0]).tobytes()).hexdigest()
    table = Records("a", COLUMNS)
    assert table.digest != replace(table, columns=COLUMNS | {"id": texts(["7", "=Zoë"])}).digest


def test_a_correction_goes_with_its_file():
    curve = Pasted("Term;Rate\n1,250;3%\n2,500;4%")
    settings = apply_changes(Settings(), [("annuity.curve.decimal", "comma"), ("annuity.curve", curve)])
    assert settings.of(GROUPS["annuity"]).curve.columns["term"].tolist() == [1.25, 2.5]
    with pytest.raises(InputError, match=r"give one as annuity\.curve"):
        apply_changes(Settings(), [("annuity.curve.decimal", "comma")])
