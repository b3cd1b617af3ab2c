import random
import zipfile

import openpyxl
import pytest

from mortgui.errors import Cancelled, InputError
from mortgui.importers import Pasted, read_dataset
from mortgui.importers.files import limits
from mortgui.progress import Progress
from tests.importers.forms import Writer, counts, long_rows, matrix_rows, write_book, write_text


def changed(rows, row, column, value):
    rows[row - 1]["ABCDEFG".index(column)] = value
    return rows


@pytest.mark.parametrize(
    ("row", "column", "value", "message"),
    [
        (5, "C", -3, "cell C5: '-3' is negative"),
        (5, "D", "(12)", "cell D5: .* is negative"),
        (5, "C", "12 approx", "cell C5: '12 approx' is not a number"),
        (5, "D", "inf", "cell D5: 'inf' is not a number"),
        (5, "B", 62, r"cell C5: age 62 in 2001 appears twice.*cell C4"),
        (5, "B", "6O", "cell B5: '6O' is not an age"),
        (2, "B", 60.5, "cell B2: '60.5' is not an age"),
        (73, "B", 999, "cell B73: '999' is not an age from 0 to 130"),
        (5, "B", "55-59", "cell B5: the ages are grouped"),
        (5, "A", "1990-94", "cell A5: the years are grouped"),
        (5, "A", 20001, "cell A5: '20001' is not a year"),
        (1, "A", "Year of birth", "cohort"),
    ],
)
def test_the_file_sheet_and_cell_are_named(tmp_path, row, column, value, message):
    book = write_book(tmp_path / "mine.xlsx", {"Counts": changed(long_rows(), row, column, value)})
    with pytest.raises(InputError, match=rf"mine\.xlsx, sheet 'Counts', .*{message}"):
        read_dataset(book)


def test_a_mistake_in_one_sheet_is_not_passed_over_for_the_others(tmp_path):
    sheets = {"Males": long_rows(), "Females": changed(long_rows("female"), 9, "B", "sixty")}
    with pytest.raises(InputError, match="'Females', cell B9"):
        read_dataset(write_book(tmp_path / "a.xlsx", sheets))


def test_a_mistyped_year_in_a_heading(tmp_path):
    sheets = {"Deaths": changed(matrix_rows("deaths"), 1, "D", 203), "Exposure": matrix_rows("exposure")}
    with pytest.raises(InputError, match="'Deaths', cell D1: '203' is not a year"):
        read_dataset(write_book(tmp_path / "a.xlsx", sheets))


def test_bands_known_only_by_their_first_age(tmp_path):
    with pytest.raises(InputError, match="ages are grouped"):
        read_dataset(write_text(tmp_path / "a.csv", [row for row in long_rows() if row[1] in ("Age", 60, 65, 70)]))


def test_deaths_of_one_sex_and_exposures_of_the_other(tmp_path):
    sheets = {"Male deaths": matrix_rows("deaths"), "Female exposure": matrix_rows("exposure")}
    with pytest.raises(InputError, match="not for the same sex"):
        read_dataset(write_book(tmp_path / "a.xlsx", sheets))


@pytest.mark.parametrize("headings", [("lx", "dx"), ("qx", "ex")])
def test_life_tables(tmp_path, headings):
    with pytest.raises(InputError, match="life table"):
        read_dataset(write_text(tmp_path / "a.csv", [["Year", "Age", *headings], *long_rows()[1:]]))


def test_rates_on_an_unstated_scale(tmp_path):
    with pytest.raises(InputError, match="rates per"):
        read_dataset(write_text(tmp_path / "a.csv", [["Year", "Age", "Rate", "Exposure"], *long_rows()[1:]]))


def test_a_separator_that_could_be_either_needs_the_option():
    source = Pasted(
        "Year;Age;Deaths;Exposure\n" + "".join(f"{y};{x};9;1.234\n" for y in (2000, 2001) for x in (60, 61))
    )
    with pytest.raises(InputError, match=r"cell D2.*'1\.234' could be 1234"):
        read_dataset(source)
    assert read_dataset(source, decimal="comma").choose().exposure[0, 0] == 1234
    assert read_dataset(source, decimal="point").choose().exposure[0, 0] == 1.234


@pytest.mark.parametrize(
    ("delimiter", "line"), [(",", "2001,63,1,204,85000"), (",", "2001,63,85000"), (" ", "2001 63 85000")]
)
def test_a_line_whose_fields_have_slipped(tmp_path, delimiter, line):
    lines = [delimiter.join(str(cell or 1) for cell in row) for row in long_rows()]
    lines[4] = line
    with pytest.raises(InputError, match=r"line 5.*fields where 4 are expected"):
        read_dataset(Pasted("\n".join(lines)))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("Deaths_1x1.txt", b"\n<!DOCTYPE html><html>Log in", "saved web page"),
        ("a.xls", b"<html><table>", "saved web page"),
        ("a.zip", b"<!doctype html>", "saved web page"),
        ("a.xlsx", b"PK\x03\x04 and then nothing", "damaged"),
        ("a.xls", b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        ("a.csv", b"%PDF-1.7", "not a workbook or delimited text"),
        ("a.csv", b"", "nothing in it"),
    ],
)
def test_files_that_are_not_data(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        read_dataset(tmp_path / name)


@pytest.mark.parametrize(
    ("corrections", "message"),
    [
        ({"sheet": "Nope"}, "no file or sheet 'Nope'; choose from 'S'"),
        ({"range": "other.csv: A1:B2"}, "no file or sheet 'other.csv'"),
        ({"range": "top left"}, "as in A3:F120"),
        ({"roles": "C=widgets"}, "not a role"),
        ({"roles": "Lives=exposure"}, "no column 'Lives'"),
        ({"encoding": "rot13"}, "not known"),
        ({"colour": "red"}, "no option 'colour'"),
    ],
)
def test_corrections_that_cannot_apply(tmp_path, corrections, message):
    with pytest.raises(InputError, match=message):
        read_dataset(write_book(tmp_path / "a.xlsx", {"S": long_rows()}), **corrections)


def test_missing_files_and_empty_folders(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        read_dataset(tmp_path / "a.csv")
    with pytest.raises(InputError, match="holds no workbooks"):
        read_dataset(tmp_path)


@pytest.mark.parametrize(("limit", "message"), [("FILE_BYTES", "MB"), ("ROWS", "rows"), ("CELLS", "cells")])
def test_limits_on_text(tmp_path, monkeypatch, limit, message):
    monkeypatch.setattr(limits, limit, 50)
    with pytest.raises(InputError, match=f"limit is .*{message}"):
        read_dataset(write_text(tmp_path / "a.csv", long_rows()))


@pytest.mark.parametrize("name", ["a.zip", "a.xlsx"])
def test_an_archive_is_measured_before_it_is_unpacked(tmp_path, monkeypatch, name):
    with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", "0" * 3_000_000)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2_000_000)
    monkeypatch.delattr(zipfile.ZipFile, "open")
    with pytest.raises(InputError, match="unpacks to 3 MB"):
        read_dataset(tmp_path / name)


def test_a_stray_cell_in_the_far_corner(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["ZZ40000"] = "Year", 1
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match=r"A sheet of a\.xlsx spans 40,000 rows and 702 columns"):
        read_dataset(tmp_path / "a.xlsx")


def test_reading_can_be_cancelled(tmp_path):
    def cancel(fraction, stage):
        if fraction > 0:
            raise Cancelled

    with pytest.raises(Cancelled):
        read_dataset(write_book(tmp_path / "a.xlsx", {"A": long_rows(), "B": []}), progress=Progress(cancel))


@pytest.mark.parametrize("seed", range(100))
def test_damaged_files_give_data_or_a_message(tmp_path, seed):
    rng = random.Random(seed)
    paths = Writer(rng).write(counts(), tmp_path)
    content = bytearray(paths[0].read_bytes())
    for _ in range(rng.randint(1, 6)):
        at = rng.randrange(min(len(content), rng.choice([200, 10**6])))
        content[at : at + rng.choice([0, 2, 30])] = rng.choice([b"", b"\n", b",", b'"', b"0", b"-", b"Age", b"Total"])
    paths[0].write_bytes(content)
    try:
        assert len(read_dataset(*paths)) > 0
    except InputError as error:
        assert str(error).endswith(".")
