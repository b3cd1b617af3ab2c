"""From a member file with dates of birth and spouses to the workbook that a reviewer recalculates."""

import os
import re
import shutil
import subprocess

import openpyxl
import pytest
from pypdf import PdfReader
from PySide6.QtWidgets import QPushButton
from python_calamine import CalamineWorkbook

MEMBERS = """\
ID,Status,Sex,Date of birth,Annual pension,Increases,Pension age,Guarantee,Spouse's pension,Spouse's date of birth
00123,Pensioner,M,17/03/1951,"14,200.50",2.5%,,0,"7,100.25",29/08/1953
=1+1,Deferred,F,23/11/1978,"3,950.00",3%,65,5,"1,975.00",14/02/1976
1E5,Pensioner,F,30/06/1944,"8,000.00",0%,,0,0,
"""
CURVE = "Term,Spot rate\n1,3.1%\n10,3.9%\n30,4.2%\n"


def press(user, label):
    next(each for each in user.look_at("portfolio").findChildren(QPushButton) if each.text() == label).click()
    user.wait()


def result_of_the_specimen(workbook):
    rows = CalamineWorkbook.from_path(workbook).get_sheet_by_name("Portfolio").to_python()
    top = next(number for number, row in enumerate(rows) if "By formulas" in row)
    return {row[0]: row[1] for row in rows[top + 1 : top + 4]}


@pytest.fixture
def exported(open_study, tmp_path):
    for name, text in (("members.csv", MEMBERS), ("curve.csv", CURVE)):
        (tmp_path / name).write_text(text, encoding="utf-8")
    changes = {"portfolio.invented": "none", "annuity.curve": tmp_path / "curve.csv", "models.chosen": "recommended"}
    user = open_study("portfolio", changes=changes)
    assert user.look_at("portfolio").view.report.summary == "There are no members to value yet."
    user.dialogs.files.append(tmp_path / "members.csv")
    press(user, "Import members…")
    press(user, "Pay monthly in advance")
    user.type("annuity.date", "30 Sep 2025")
    user.type("portfolio.specimen", "=1+1")
    user.choose("excel", tmp_path / "scheme.xlsx")
    user.choose("pdf", tmp_path / "scheme.pdf")
    return user.look_at("portfolio").view.report


def test_from_a_member_file_to_a_workbook_that_recalculates(exported, tmp_path):
    assert exported.summary.startswith("At 30 September 2025, the best-estimate liability for 3 members and their")
    text = "\n".join(page.extract_text() for page in PdfReader(tmp_path / "scheme.pdf").pages)
    assert "30 September 2025" in text and exported.figures[0].shown in text
    assert not re.search(r"17/03|1951-03|March 1951|74\.54|46\.85|00123", text)

    book = openpyxl.load_workbook(tmp_path / "scheme.xlsx")
    ids = [(cell.value, cell.data_type) for cell in book["Liability by member"]["A"] if cell.value]
    assert {("00123", "s"), ("=1+1", "s"), ("1E5", "s")} <= set(ids)
    office = shutil.which("soffice")
    if not (office or os.environ.get("CI")):
        pytest.skip("install LibreOffice to recalculate the workbook")
    # Saving it again drops the stored results, and a doubled pension shows that the formulas are live.
    next(row for row in book["Specimen terms"].rows if row[0].value == "Yearly pension")[1].value = 7900
    book.save(tmp_path / "edited.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'office').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "xlsx", "--outdir", "recalculated", "edited.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=300)
    found = result_of_the_specimen(tmp_path / "recalculated" / "edited.xlsx")
    member = exported.tables["members"].to_frame().iloc[1]
    spouse = member["Value of spouse's pension"]
    assert found["Spouse's pension"] == pytest.approx(spouse, rel=1e-10)
    assert found["Member's pension"] == pytest.approx(2 * (member["Liability"] - spouse), rel=1e-10)


def test_the_invitation_offers_an_invented_scheme(open_study):
    user = open_study("portfolio", changes={"portfolio.invented": "none", "models.chosen": "M5"})
    press(user, "Value an invented scheme")
    assert "invented members and their spouses is" in user.look_at("portfolio").view.report.summary
