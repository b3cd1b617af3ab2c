import json

import openpyxl
import pytest

from mortgui.errors import InputError
from mortgui.export.workbook import write_workbook
from mortgui.report import Column, Document, Report, Section, Table
from mortgui.report.formulas import cell, column_sum, least
from mortgui.report.storage import pack_report, unpack_report

COLUMNS = [Column("Name"), Column("Value", "0.00")]


def worked():
    given = Table("given", "Given", COLUMNS, [["=1+1", 2.0], ["[given:0:1]", 3.0]], detail=True)
    two, three = cell("given", 0, 1, 2.0), cell("given", 1, 1, 3.0)
    rows = [["a", 1 - (three - two) * least(two, 5) ** (0 - two)], ["b", column_sum("given", 1, [2, 3]) / (two * -1)]]
    return Report("", [Section("Working", [given, Table("worked", "Worked", COLUMNS, rows)])], title="Sums")


def test_only_live_numbers_become_formulas(tmp_path):
    report = unpack_report(*pack_report(worked()))
    assert report.tables["worked"].column("Value") == [0.75, -2.5]
    write_workbook(Document([report]), tmp_path / "book.xlsx")
    cells = [each for sheet in openpyxl.load_workbook(tmp_path / "book.xlsx") for row in sheet.rows for each in row]
    two = next(each for each in cells if each.value == "=1+1").row
    formulas = [each.value.replace("'Given'!", "").replace("$", "") for each in cells if each.data_type == "f"]
    assert formulas == [f"=1-(B{two + 1}-B{two})*MIN(B{two},5)^(0-B{two})", f"=SUM(B{two}:B{two + 1})/(B{two}*(-1))"]


@pytest.mark.parametrize("text", ["HYPERLINK(1)", "A1", "1&2", "SUM('other.xlsx'!A1)"])
def test_a_saved_result_can_hold_nothing_but_arithmetic(text):
    data, numbers = pack_report(worked())
    data = json.loads(json.dumps(data).replace("SUM([given:0:1:1])", text))
    with pytest.raises(InputError, match="damaged"):
        unpack_report(data, numbers)
