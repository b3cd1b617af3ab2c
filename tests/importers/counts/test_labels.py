"""Headings and labels that change what the figures under them mean."""

import datetime

import numpy as np
import pytest
from numpy.testing import assert_allclose

from mortgui.errors import InputError
from mortgui.importers import Pasted, read_dataset
from tests.importers.forms import AGES, YEARS, counts, long_rows, matrix_rows, write_book, write_text

DEATHS, EXPOSURE = counts(1)["deaths", "male"], counts(1)["exposure", "male"]


@pytest.fixture
def book(tmp_path):
    return lambda **sheets: read_dataset(write_book(tmp_path / "a.xlsx", sheets))


def check(dataset, exposure=EXPOSURE, **choice):
    data = dataset.choose(**choice)
    assert (data.ages.tolist(), data.years.tolist()) == (list(AGES), list(YEARS))
    assert_allclose(data.deaths, DEATHS, rtol=1e-12)
    assert_allclose(data.exposure, exposure, rtol=1e-12)
    return " ".join(data.notes)


def relabelled(measure, age=str, year=str):
    heading, *rows = matrix_rows(measure)
    return [["Age", *map(year, heading[1:])], *([age(row[0]), *row[1:]] for row in rows)]


@pytest.mark.parametrize(
    ("heading", "factor", "note"),
    [
        ("Exposure (person-months)", 12, "divided by 12"),
        ("Exposure days", 365.25, "divided by 365.25"),
        ("Population, millions", 1e-6, "multiplied by 1,000,000"),
        ("Exposure over 12 months", 1, ""),
        ("Years lived", 1, ""),
    ],
)
def test_the_unit_of_exposure(book, heading, factor, note):
    rows = [[*row[:3], row[3] * factor] for row in long_rows()[1:]]
    assert note in check(book(S=[["Year", "Age", "DTH", heading], *rows]))


def test_rates_per_mille(book):
    rows = [[year, age, "" if d == "" else 1000 * d / e, e] for year, age, d, e in long_rows()[1:]]
    assert "per 1,000" in check(book(S=[["Year", "Age", "Rate (‰)", "Exposure"], *rows]))


def test_actual_beside_expected(book):
    rows = [[year, age, 7, d, e] for year, age, d, e in long_rows()[1:]]
    check(book(S=[["Year", "Age", "Expected", "Actual", "Exposure"], *rows]))


@pytest.mark.parametrize(
    "date",
    [
        lambda year: datetime.date(year, 1, 1),
        lambda year: f"1 de enero de {year}",
        lambda year: f"31.12.{year - 1}",
        lambda year: datetime.date(year - 1, 12, 31),
    ],
)
def test_populations_dated_at_the_turn_of_the_year_are_averaged(book, date):
    heads = np.column_stack([EXPOSURE, EXPOSURE[:, 0]])
    rows = [["Age", *map(date, [*YEARS, YEARS[-1] + 1])], *([age, *row] for age, row in zip(AGES, heads, strict=True))]
    check(book(Deaths=matrix_rows("deaths"), Population=rows), (heads[:, 1:] + heads[:, :-1]) / 2)


def test_a_date_on_the_deaths_too_is_only_the_year(book):
    dated = {name: relabelled(name, year=lambda year: f"{year}-01-01") for name in ("deaths", "exposure")}
    assert "taken as mid-year" in check(book(Deaths=dated["deaths"], Population=dated["exposure"]))


def test_counts_at_both_ends_of_the_year(book):
    rows = [[year, age, d, e + 50, e - 50] for year, age, d, e in long_rows()[1:]]
    check(book(S=[["Year", "Age", "Deaths", "In force at start of year", "In force at end of year"], *rows]))


@pytest.mark.parametrize("form", ["{} (p)", "{} provisional deaths", "{} 1)", "CY{}", "{} [note 2]"])
def test_a_flag_on_a_year_makes_no_other_population(book, form):
    flagged = relabelled("deaths", year=lambda year: form.format(year) if year > 2004 else year)
    check(book(Deaths=flagged, Exposure=matrix_rows("exposure")))


@pytest.mark.parametrize("age", [lambda age: f"{age}-Jährige", lambda age: f"[{age},{age + 1})"])
def test_ages_in_words_and_as_intervals(book, age):
    check(book(Deaths=relabelled("deaths", age), Exposure=matrix_rows("exposure")))


def test_symbols_joined_to_years(book):
    deaths, exposure = relabelled("deaths", year="D{}".format), relabelled("exposure", year="E{}".format)
    check(book(S=[left + right[1:] for left, right in zip(deaths, exposure, strict=True)]))


def test_a_row_that_numbers_the_columns_is_not_age_one(book):
    sheets = {name: matrix_rows(name) for name in ("deaths", "exposure")}
    check(book(**{name: [rows[0], range(1, len(YEARS) + 2), *rows[1:]] for name, rows in sheets.items()}))


def test_a_blank_row_under_a_merged_age(book):
    rows = [["Age", "Item", *YEARS]]
    for deaths, exposure in zip(matrix_rows("deaths")[1:], matrix_rows("exposure")[1:], strict=True):
        rows += [[deaths[0], "Deaths", *deaths[1:]], ["", "Exposure", *exposure[1:]]]
    check(book(S=[*rows[:2], [], *rows[2:]]))


def test_words_run_together_over_numbers_with_exponents():
    lines = (",".join("" if cell == "" else f"{cell:.18e}" for cell in row) for row in long_rows()[1:])
    dataset = read_dataset(Pasted("\n".join(["YEAR,AGE,MALEDEATHS,MALEEXPOSURE", *lines])))
    check(dataset)
    assert dataset.choose().series == "male"


def test_lines_quoted_whole():
    check(read_dataset(Pasted("\n".join(f'"{",".join(map(str, row))}"' for row in long_rows()))))


def test_labels_joined_by_commas_before_tabs(tmp_path):
    for name in ("deaths", "exposure"):
        rows = [["unit,sex,age,geo\\time", *YEARS]]
        for region, sex in (("North", "male"), ("South", "female")):
            rows += [[f"NR,T,Y{age},{region}", *figures] for age, *figures in matrix_rows(name, sex)[1:]]
        write_text(tmp_path / f"{name}.tsv", rows, "\t")
    check(read_dataset(tmp_path), population="North")


@pytest.mark.parametrize(
    ("titles", "contents", "names"),
    [
        (("Deaths and lives: Upper & Lower Ruritania", ""), [], ["Upper and Lower Ruritania (ULR)", "FR"]),
        (("Zenda", "Freedonia"), [], ["Zenda (ULR)", "Freedonia (FR)"]),
        (("Pensioners", "Pensioners"), [], ["ULR", "FR"]),
        (("", ""), [["FR", "Figures for the Free Republic"], ["Under Local Rules"]], ["ULR", "Free Republic (FR)"]),
    ],
)
def test_short_names_of_sheets_are_spelt_out(book, titles, contents, names):
    dataset = book(Contents=contents, ULR=[[titles[0]], *long_rows()], FR=[[titles[1]], *long_rows("female")])
    assert dataset.populations == names
    check(dataset, population="ULR")


def test_years_that_straddle_two_are_refused_with_a_way_out(book):
    with pytest.raises(InputError, match="label it with one number, such as 2001"):
        book(Deaths=relabelled("deaths", year=lambda year: f"{year}/{year + 1}"))
