import json

import pytest

from mortgui.export.clipboard import cells_as_html, cells_as_text
from mortgui.output import save_document
from mortgui.report import Document
from tests.report.samples import FORMULA, MARKUP, fit_table, heat_chart, sample_report


def test_json_is_strict_exact_and_addressable(tmp_path):
    save_document(Document([sample_report(), sample_report(seed="2")]), tmp_path / "a.json")
    reports = json.loads((tmp_path / "a.json").read_text(), parse_constant=pytest.fail)["reports"]
    assert {name: each["assumptions"]["Projection"]["Seed"] for name, each in reports.items()} == {
        "sample": "1",
        "sample-2": "2",
    }
    table = reports["sample"]["tables"]["fit"]
    assert table["rows"] == [list(row) for row in fit_table().rows]
    assert table["columns"][0]["title"] == FORMULA and table["flagged"] == [[0, 2]]
    heat = reports["sample"]["charts"][2]["layers"][0]
    assert heat["kind"] == "heat-map" and heat["z"][0][-1] is None and heat["z"][5][1] == heat_chart().heat_map.z[5, 1]
    assert reports["sample"]["warnings"] == [f"{MARKUP} did not converge.", "M2 failed."]


def test_plain_text_is_a_rectangle_at_full_precision():
    rows = [[FORMULA, 0.1 + 0.2, None], ["a\tb", 2020.0, -1.5e-7]]
    assert cells_as_text(rows, ",") == '\'=1+1\t0,30000000000000004\t\n"a\tb"\t2020\t-1,5E-07\n'


def test_html_marks_text_as_text():
    html = cells_as_html([[MARKUP, 1.5, "007"]], ",")
    assert html.count("mso-number-format") == 2 and "<td>1,5</td>" in html and "<b>" not in html
