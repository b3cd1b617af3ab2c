"""Results leaving the window."""

import csv
import json
from dataclasses import replace

import numpy as np
import openpyxl
from pypdf import PdfReader
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from mortgui.analyses import ANALYSES
from mortgui.engine.data import Dataset
from mortgui.errors import InputError
from mortgui.example_data import example_dataset
from mortgui.options import Records
from mortgui.render import ChartView
from mortgui.report import Report
from mortgui.report.naming import spelled_out
from mortgui.report.storage import pack_report
from mortgui.ui.files.section_picker import EVERYTHING, OPEN
from tests.scenarios.user import wait_until

FORMULA, MARKUP = "=1+1", "<b>A & B</b>"
ANNUITANTS = {
    "age": [65, 70],
    "sex": [0, 1],
    "amount": [1000, 500],
    "deferment": [0, 0],
    "escalation": [0, 0],
    "count": [3, 2],
}
SMALL = {
    "selection.ages": "65-84",
    "selection.years": "1994-2024",
    "projection.paths": 100,
    "capital.refits": 20,
    "backtest.paths": 100,
    "portfolio.lives": Records(FORMULA, {name: np.array(each, dtype=float) for name, each in ANNUITANTS.items()}),
}


def exported(path):
    return json.loads(path.read_text(encoding="utf-8"))["reports"]


def test_every_analysis_goes_through_screen_excel_pdf_json_and_a_save(open_study, start, tmp_path):
    dataset = Dataset(tuple(replace(each, population=FORMULA, source=MARKUP) for each in example_dataset()))
    user = open_study(*ANALYSES, dataset=dataset, changes=SMALL)
    assert {name: user.window.services.runner.status(name).state for name in ANALYSES} == dict.fromkeys(
        ANALYSES, "current"
    )
    for name in ANALYSES:
        view = user.look_at(name).view
        assert view.report is user.project.results[name].report
        for place in range(0, len(view.page.slots), 3):
            view.page.scroll_to(place)
            user.wait()
            assert not view.grab().isNull()
    for label in user.window.findChildren(QLabel):
        assert "<b>A" not in label.text() or label.textFormat() == Qt.TextFormat.PlainText
        assert "<b>A" not in label.toolTip()

    def fill_in(dialog):
        user.type("report.title", MARKUP, enter=False)
        user.type("report.author", FORMULA, enter=False)
        dialog.accept()

    user.choose("pin")
    user.choose("excel", tmp_path / "all.xlsx", answers=[fill_in])
    user.choose("pdf", tmp_path / "all.pdf")
    user.choose("json", tmp_path / "all.json")
    user.choose("save", tmp_path / "all.mort")
    assert not user.dialogs.seen

    book = openpyxl.load_workbook(tmp_path / "all.xlsx", read_only=True)
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value is not None]
    book.close()
    formulas = [cell.value for cell in cells if cell.data_type == "f"]
    specimen = user.project.results["portfolio"].report.tables.values()
    assert len(formulas) == sum(len(table.formulas) for table in specimen) and FORMULA not in formulas
    words = {cell.value for cell in cells}
    text = " ".join(" ".join(page.extract_text() for page in PdfReader(tmp_path / "all.pdf").pages).split())
    assert FORMULA in text and MARKUP in text and {FORMULA, MARKUP} <= words
    reports, reopened = exported(tmp_path / "all.json"), start()
    reopened.choose("open project", tmp_path / "all.mort")
    assert list(reports) == [*ANALYSES, "comparison"]
    for name, result in user.project.results.items():
        report = result.report
        assert spelled_out(report).summary in words and report.title in text
        assert {key: table["rows"] for key, table in reports[name]["tables"].items()} == {
            key: [list(row) for row in table.rows] for key, table in report.tables.items()
        }
        np.testing.assert_equal(pack_report(reopened.project.results[name].report), pack_report(report))
        assert reopened.project.is_current(name)


def test_sections_and_paper_are_chosen_and_remembered(open_study, tmp_path):
    def only_the_fit(dialog):
        dialog.boxes["annuity"].click()
        user.pick("report.paper", "US Letter")
        dialog.accept()

    user = open_study("fit", "annuity")
    user.choose("pdf", tmp_path / "fit", answers=[only_the_fit])
    assert round(float(PdfReader(tmp_path / "fit.pdf").pages[0].mediabox.width)) == 612
    user.choose("json", tmp_path / "fit.json")
    assert list(exported(tmp_path / "fit.json")) == ["fit"]
    assert user.messages[0] == f"Saved {tmp_path / 'fit.json'}"


def test_the_export_offers_the_open_views_everything_or_nothing(open_study, stand_in, tmp_path):
    def refuse(context, options):
        raise InputError("It does not suit these data.")

    def choose(dialog):
        assert dialog.sections == ["fit"] and dialog.scopes[OPEN].isChecked()
        dialog.picker.select_none.click()
        assert not dialog.sections
        dialog.picker.select_all.click()
        assert dialog.scopes[EVERYTHING].isChecked()
        dialog.scopes[OPEN].click()
        dialog.scopes[EVERYTHING].click()
        dialog.accept()

    for name in ANALYSES:
        stand_in(name, problems=lambda study: {}, compute=refuse if name == "gof" else lambda *_: Report("Done.", []))
    user = open_study("fit")
    user.choose("json", tmp_path / "all.json", answers=[choose])
    assert list(exported(tmp_path / "all.json")) == [name for name in ANALYSES if name != "gof"]
    assert "Goodness of fit: It does not suit" in user.dialogs.seen.pop()
    assert user.project.shown == ("fit",)


def test_an_export_is_refused_if_the_settings_change_while_it_waits(open_study, hold, tmp_path):
    release = hold("fit")
    user = open_study("fit", run=False)
    user.choose("json", tmp_path / "out.json", wait=False)
    assert not user.window.close()
    assert user.dialogs.seen.pop().startswith("An export has not finished")
    user.type("selection.ages", "65")
    release.set()
    user.wait()
    assert "settings changed" in user.dialogs.seen.pop()
    assert not (tmp_path / "out.json").exists()


def test_a_cancelled_pdf_leaves_the_earlier_file(open_study, tmp_path):
    (tmp_path / "out").mkdir()
    path = tmp_path / "out" / "report.pdf"
    path.write_text("earlier")
    user = open_study("fans", "residuals")
    user.choose("pdf", path, wait=False)
    wait_until(lambda: user.queue.jobs[0].stage.startswith("Page"))
    user.choose("cancel")
    assert [each.read_text() for each in path.parent.iterdir()] == ["earlier"]


def test_a_file_that_cannot_be_written_is_explained(open_study, tmp_path):
    user = open_study("fit")
    for command, name in (("excel", "out.xlsx"), ("pdf", "out.pdf")):
        user.choose(command, tmp_path / "no such folder" / name)
        assert "does not exist" in user.dialogs.seen.pop()


def test_scenarios_are_written_as_csv(open_study, tmp_path):
    user = open_study(changes={"projection.paths": 10, "projection.horizon": 2}, run=False)
    extents = []

    def ask_for_three(dialog):
        user.type("tables.scenarios", "3", enter=False)
        dialog.accept()
        extents.append(dialog.extent.text())

    user.choose("scenarios", tmp_path / "q.csv", answers=[ask_for_three])
    with (tmp_path / "q.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert {row["model"] for row in rows} == {"M1", "M5"} and len({row["scenario"] for row in rows}) == 3
    assert f"3 of the 10 paths: {len(rows)} rows" in extents[0]


def test_a_chart_is_not_saved_over_a_picture_unasked(open_study, tmp_path):
    user = open_study("fans")
    user.look_at("fans")
    user.wait()
    (tmp_path / "fan.png").write_text("earlier")
    for answer, kept in (("&No", True), ("&Yes", False)):
        user.dialogs.files.append(tmp_path / "fan")
        user.dialogs.answers.append(answer)
        user.window.findChild(ChartView).menu().actions()[1].trigger()
        assert ((tmp_path / "fan.png").read_bytes() == b"earlier") is kept
