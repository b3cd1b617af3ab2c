import zipfile
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from lxml import etree

from mortgui.export.native_axes import category_axis, from_round_start, value_axis, with_round_ticks
from mortgui.output import save_document
from mortgui.report import Axis, Chart, Column, Document, Fan, KeyFigure, Name, Report, Section, Table
from mortgui.report.chart_data import chart_blocks
from tests.report.samples import (
    FORMULA,
    LEVELS,
    MARKUP,
    awkward_report,
    fan,
    fan_chart,
    heat_chart,
    line_chart,
    sample_report,
)

CHART = "{http://schemas.openxmlformats.org/drawingml/2006/chart}"


def saved(folder, *reports, **details):
    save_document(Document(reports, **details), folder / "book.xlsx")
    return openpyxl.load_workbook(folder / "book.xlsx")


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    reports = sample_report(), sample_report("old", FORMULA, seed="2")
    return saved(tmp_path_factory.mktemp("book"), *reports, title=FORMULA, author=MARKUP, paper="Letter")


def cells(sheet):
    return [cell for row in sheet.iter_rows(max_row=200) for cell in row if cell.value is not None]


def find(sheet, value):
    return next(cell for cell in cells(sheet) if cell.value == value)


def native(folder, chart):
    """The chart's XML, and a function that reads the cells which one of its series points to."""
    book = saved(folder, Report("", [Section("", [chart])]))
    root = etree.fromstring(zipfile.ZipFile(folder / "book.xlsx").read("xl/charts/chart1.xml"))

    def values(series):
        sheet, area = (series.find(f"{CHART}val//{CHART}f").text).split("!")
        return np.array([row[0].value for row in book[sheet.strip("'")][area]], dtype=float)

    return root, values


def test_numbers_are_numbers_with_formats(book):
    sheet = book["Sample results"]
    value = find(sheet, "BIC").offset(1, 0)
    assert value.value == pytest.approx(-10453.123456789012, rel=1e-15) and value.number_format == "#,##0.0"
    flagged = value.offset(0, 1)
    assert flagged.value == 0.0123 and flagged.font.bold and flagged.number_format.startswith('"* "0.00%')
    assert value.offset(1, 1).value is None


def test_text_never_becomes_a_formula_or_a_number(book):
    assert {cell.data_type for sheet in book for cell in cells(sheet)} == {"s", "n"}
    assert book["Contents"]["A1"].value == FORMULA
    assert find(book["Sample results"], "007").data_type == "s"


def test_the_contents_link_to_every_sheet(book):
    targets = [cell.hyperlink.location for cell in cells(book["Contents"]) if cell.hyperlink]
    assert targets == [f"'{name}'!A1" for name in book.sheetnames[1:]]


def test_notes_stand_beside_the_results(book):
    texts = {cell.value for cell in cells(book["Sample results"])}
    assert {f"Warning: {MARKUP} did not converge.", "Note: A note beside the table.", "Error: M2 failed."} <= texts
    assert "2 warnings" in book["Bulk rates"]["A3"].value


def test_a_long_table_has_frozen_and_repeated_headings(book):
    sheet = book["Bulk rates"]
    header = find(sheet, "Age")
    assert sheet.freeze_panes == f"B{header.row + 1}"
    assert sheet.print_title_rows == f"${header.row}:${header.row}"
    assert header.offset(120, 24).value == 119.23
    assert sheet.page_setup.paperSize == 1 and sheet.page_setup.orientation == "landscape"


def test_each_assumption_is_listed_once_and_names_the_reports_where_they_differ(book):
    rows = [tuple(row[:3]) for row in book["Assumptions"].iter_rows(values_only=True) if row[0]]
    seeds = {row[1]: row[2] for row in rows if row[0] == "Projection" and row[1].startswith("Seed")}
    assert seeds == {"Seed, in Sample results": "1", f"Seed, in {FORMULA}": "2"}
    assert rows.count(("Data", "Source", FORMULA)) == 1
    assert any("differ in: Seed (Projection)" in row[0] for row in rows)
    assert ("Error (all analyses): M2 failed.", None, None) in rows


def test_the_numbers_behind_the_charts_are_left_out_of_a_printed_workbook(book):
    sheets = [sheet for sheet in book if sheet.title.endswith("(plot data)")]
    assert sheets and all(sheet.print_area.endswith("$A$1:$J$3") for sheet in sheets)


def test_a_heat_map_is_a_coloured_grid(book):
    sheet, heat = book["Sample results maps"], heat_chart().heat_map
    corner = find(sheet, "Age")
    assert (corner.offset(0, 2).value, corner.offset(6, 0).value) == (1972, 65)
    assert corner.offset(6, 2).value == pytest.approx(heat.z[5, 1], rel=1e-15)
    assert corner.offset(1, 50).value is None
    assert [rule.type for area in sheet.conditional_formatting for rule in area.rules] == ["colorScale"]


def test_the_stacked_areas_add_up_to_the_quantiles(tmp_path):
    below = fan()
    above = Fan("Negative", below.x, -below.y[::-1], LEVELS)
    root, values = native(tmp_path, Chart("", Axis(""), Axis(""), [*fan_chart().layers[:1], below, above]))
    tops = np.cumsum([values(series) for series in root.iterfind(f".//{CHART}areaChart/{CHART}ser")], axis=0)
    np.testing.assert_allclose(tops[:, 41:], np.vstack([below.y[[0, 1, 3, 4]], above.y[[0, 1, 3, 4]]]), rtol=1e-12)
    assert np.ptp(tops[:4, :41], axis=0).max() == 0
    np.testing.assert_allclose(values(root.findall(f".//{CHART}lineChart/{CHART}ser")[1])[41:], below.y[2])


@pytest.mark.parametrize("chart", [fan_chart(), fan_chart(6, (0.01, 0.03, 0.09)), line_chart()])
def test_the_axis_holds_all_the_data_and_the_legend_names_each_label_once(tmp_path, chart):
    root, _ = native(tmp_path, chart)
    scaling = root.findall(f".//{CHART}valAx/{CHART}scaling")[-1]
    low, high = (float(scaling.find(CHART + end).get("val")) for end in ("min", "max"))
    assert all(low <= np.nanmin(layer.y) and np.nanmax(layer.y) <= high for layer in chart.series)
    hidden = {int(index.get("val")) for index in root.iterfind(f".//{CHART}legendEntry/{CHART}idx")}
    names = [name.text for name in root.iterfind(f".//{CHART}ser/{CHART}tx//{CHART}v")]
    assert sorted(name for at, name in enumerate(names) if at not in hidden) == sorted({a.label for a in chart.layers})


def test_sheet_names_are_legal_and_distinct(tmp_path):
    titles = ["a/b:c*[d]?'", "x" * 40, "X" * 40, "contents", "History", "", "'", "Assumptions"]
    names = saved(tmp_path, *(Report("", [], title=title) for title in titles)).sheetnames
    assert len({name.lower() for name in names} - {"history"}) == len(titles) + 3
    assert all(0 < len(name) <= 31 and not set(name) & set("[]:*?/\\'") for name in names)


def test_unprintable_text_leaves_every_part_well_formed(tmp_path):
    report = awkward_report()
    book = saved(tmp_path, report, title=report.title, author=report.title)
    with zipfile.ZipFile(tmp_path / "book.xlsx") as archive:
        for name in archive.namelist():
            etree.fromstring(archive.read(name))
    assert "<r>a</r>" in {str(cell.value).strip() for sheet in book for cell in cells(sheet)}


def test_sheet_names_say_what_and_which_model(tmp_path):
    names = [Name(code, f"{code} Named") for code in ("M1", "M2B", "M7")]
    table = Table("q", "Projected q by age and year", [Column("Model")], [["M1"]], detail=True)
    sections = [Section(name.code, [replace(table, key=name.code)]) for name in names]
    sections.append(Section("", [replace(table, title="The yearly improvements in q by age and year: M7")]))
    book = saved(tmp_path, Report("", sections, title="Tables", names=names))
    assert book.sheetnames[2:6] == [
        "M1 Projected q by age and year", "M2B Projected q by age and year", "M7 Projected q by age and year",
        "M7 The yearly improvements q",
    ]  # fmt: skip
    cell = next(cell for row in book[book.sheetnames[2]].iter_rows() for cell in row if cell.value == "M1")
    assert cell.number_format.endswith('"M1 Named"')


def test_key_figures_are_numbers(tmp_path):
    report = Report("", [], title="Annuity", figures=[KeyFigure("Value at 65", 12.345, "0.00", (11.0, 13.0), "M1")])
    assert ("Value at 65", 12.345, 11, 13, "M1") in [row[:5] for row in saved(tmp_path, report)["Annuity"].values]


def test_axes_have_round_ticks():
    block = from_round_start(chart_blocks(chart := with_round_ticks(fan_chart(1, (0.02, 0.02))))[0])
    assert not chart.y.log
    assert value_axis(chart, "y", [])["major_unit"] in (0.005, 0.01)
    shifted = from_round_start(replace(block, x=block.x + 3))
    assert shifted.x[0] % category_axis(chart, shifted.x, [])["interval_unit"] == 0
    assert np.isnan(shifted.curves[0].values[:3]).all() and shifted.curves[0].values[3] == block.curves[0].values[0]
    wide = value_axis(with_round_ticks(fan_chart(1, (0.003, 0.2))), "y", [])
    assert (wide["log_base"], wide["min"]) == (10, 0.001)
