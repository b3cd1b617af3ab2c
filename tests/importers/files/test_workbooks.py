"""Every kind of workbook.

The specimens hold the invented male figures of `forms.matrix_rows`, with the formula =1/0 in cell C4 of the deaths.
LibreOffice saved the .xls, .xlsm and .ods; msoffcrypto-tool encrypted locked.xlsx with the password 'secret'.
"""

from pathlib import Path

import numpy as np
import pytest
import xlsxwriter
from numpy.testing import assert_array_equal

from mortgui.errors import InputError
from mortgui.findings import doubts
from mortgui.importers import Pasted, read_dataset, read_records
from mortgui.importers.files import limits
from tests.importers.books import ERROR, cells_of, write_ods, write_xls, write_xlsb
from tests.importers.forms import counts, long_rows, matrix_rows, write_book, write_text

SPECIMENS = Path(__file__).with_name("specimens")


def with_error():
    deaths = matrix_rows("deaths")
    deaths[3][2] = ERROR
    return {"Décès": deaths, "Exposition": matrix_rows("exposure")}


def specimen(suffix, folder):
    if suffix == "xlsx":
        return write_book(folder / "book.xlsx", with_error())
    if suffix == "xlsb":
        return write_xlsb(folder / "book.xlsb", {name: cells_of(rows) for name, rows in with_error().items()})
    return SPECIMENS / f"book.{suffix}"


@pytest.mark.parametrize("suffix", ["xlsx", "xlsm", "xlsb", "xls", "ods"])
def test_each_kind_gives_the_figures_with_the_error_value_missing(tmp_path, suffix):
    data = read_dataset(specimen(suffix, tmp_path)).choose()
    deaths = counts(1)["deaths", "male"]
    deaths[2, 1] = np.nan
    assert_array_equal(data.deaths, deaths)
    assert_array_equal(data.exposure, counts(1)["exposure", "male"])


@pytest.mark.parametrize("suffix", ["xlsx", "xlsm", "xlsb", "xls", "ods"])
def test_an_error_value_is_traced_to_its_cell(tmp_path, suffix):
    (note,) = read_dataset(specimen(suffix, tmp_path)).choose().notes
    assert note.startswith(f"Check book.{suffix}, sheet 'Décès', cell C4: an error value")


def test_error_values_in_text_and_in_other_languages(tmp_path):
    deaths = with_error()["Décès"]
    deaths[4][1], deaths[6][1] = "#WERT!", "#N/A"
    files = write_text(tmp_path / "deaths.csv", deaths), write_text(tmp_path / "exposure.csv", matrix_rows("exposure"))
    assert "cell C4 (line 4) and 2 more cells: an error value" in read_dataset(*files).choose().notes[0]


def test_an_error_value_in_a_portfolio_is_not_taken_for_a_default(tmp_path):
    rows = [["Age", "Sex", "Amount", "Deferment"], [60, "M", 10, ERROR], [61, "F", 10, 2]]
    with pytest.raises(InputError, match=r"cell D2: the deferment .* mend the formula"):
        read_records("portfolio", write_book(tmp_path / "a.xlsx", {"S": rows}))


def test_encrypted_workbooks(tmp_path):
    manifest = "<manifest:file-entry><manifest:encryption-data></manifest:encryption-data></manifest:file-entry>"
    for path in (SPECIMENS / "locked.xlsx", write_ods(tmp_path / "locked.ods", {}, manifest)):
        with pytest.raises(InputError, match=f"{path.name} is protected by a password"):
            read_dataset(path)


@pytest.mark.parametrize(("write", "name"), [(write_xlsb, "a.xlsb"), (write_ods, "a.ods")])
def test_the_extent_is_checked_before_the_reader_sees_it(tmp_path, monkeypatch, write, name):
    monkeypatch.delattr("python_calamine.CalamineWorkbook")
    with pytest.raises(InputError, match="spans 1,000,000 rows and 16,000 columns"):
        read_dataset(write(tmp_path / name, {"S": {(0, 0): 1, (999_999, 15_999): 1}}))
    with pytest.raises(InputError, match="would fill 30,000,000 cells"):
        read_dataset(write(tmp_path / name, {sheet: {(0, 0): 1, (99_999, 99): 1} for sheet in "ABC"}))


def test_text_is_measured_before_it_is_split(monkeypatch):
    monkeypatch.delattr("mortgui.importers.files.text.grid")
    monkeypatch.setattr(limits, "CELLS", 1000)
    with pytest.raises(InputError, match="spans 201 rows and 6 columns"):
        read_dataset(Pasted("1 2 3 4 5 6\n" * 200))
    with pytest.raises(InputError, match="a line of over 1,000,000 characters"):
        read_dataset(Pasted("1 " * 600_000))


def test_a_few_rows_cannot_ask_for_vast_tables():
    cells = [(age, year) for age in (0, 1, 2, 130) for year in (1500, 1501, 1502, 2200)]
    rows = (f"R{region},{year},{age},1,9" for region in range(150) for age, year in cells)
    with pytest.raises(InputError, match="Laid out by age and year, the data would fill 27,549,300 cells"):
        read_dataset(Pasted("\n".join(["Region,Year,Age,Deaths,Exposure", *rows])))


@pytest.mark.parametrize("names", ["S", "ABCDEFGH"])
def test_stray_cells_in_an_xls_are_found_before_the_reader_fills_the_gap(tmp_path, monkeypatch, names):
    monkeypatch.delattr("python_calamine.CalamineWorkbook")
    with pytest.raises(InputError, match="spans 65,536 rows and 256 columns, out to cell IV65536"):
        read_dataset(write_xls(tmp_path / "a.xls", {name: {(0, 0): 1, (65_535, 255): 1} for name in names}))


def test_a_sensitivity_label_is_not_called_a_password(tmp_path):
    locked = (SPECIMENS / "locked.xlsx").read_bytes()
    (tmp_path / "a.xlsx").write_bytes(locked + "DRMEncryptedDataSpace".encode("utf-16-le"))
    with pytest.raises(InputError, match=r"a\.xlsx is encrypted by a sensitivity label"):
        read_dataset(tmp_path / "a.xlsx")


def write_with_zeros(path, sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path


@pytest.mark.parametrize("write", [write_book, write_with_zeros])
def test_a_formula_with_no_stored_value_is_missing_and_pointed_out(tmp_path, write):
    rows = long_rows()
    rows[2][2] = rows[3][2] = "=100+D3/1000"
    data = read_dataset(write(tmp_path / "a.xlsx", {"S": rows})).choose()
    assert np.isnan(data.deaths[1:3, 0]).all()
    assert "cell C3: the workbook holds no stored value for 2 formulas" in doubts(data.notes)[0]


def test_a_formula_with_no_stored_value_in_an_open_document(tmp_path):
    path = write_ods(tmp_path / "a.ods", {"S": {(0, 0): 1, (1, 1): "=A1"}})
    with pytest.raises(InputError, match="cell B2: the workbook holds no stored value for 1 formula"):
        read_dataset(path)
