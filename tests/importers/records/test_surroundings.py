"""A qualifier that stands elsewhere than in the heading is applied or doubted too: in a title, a name or a column."""

import numpy as np
import pytest

from mortgui.errors import InputError
from mortgui.findings import doubts
from mortgui.importers import Pasted, read_records
from tests.importers.forms import write_book
from tests.importers.records.test_member_headings import column, doubted, members, with_column

PLAIN = "Age;Sex;Pension|55;M;1000|70;F;2000"
CURVE = "Term;Rate|1;4.1%|5;4.4%|10;4.5%"
RATES = np.array([0.041, 0.044, 0.045])


def curve(text, **corrections):
    return read_records("curve", Pasted(text.replace("|", "\n")), **corrections)


@pytest.mark.parametrize(
    ("title", "factor", "doubt"),
    [
        ("All amounts in pence", 0.01, "hundredths"),
        ("Beträge in 1.000 EUR", 1000, "thousands"),
        ("Valuation extract with values in thousands", 1, "speaks of thousands"),
        ("Amounts per day", 1, "speaks of days"),
        ("Pensiones mensuales", 12, "monthly"),
        ("Ages are at date of purchase", 1, "exact age"),
        ("Age next birthday", 1, "exact age"),
        ("Deferred members", 1, "speaks of deferment"),
        ("Deaths in the year", 1, "valued as alive"),
        *((title, 1, "") for title in ("Pensions over £1,000", "Pensions under £100k", "Pensions up to £30k")),
    ],
)
def test_titles(title, factor, doubt):
    records = members(f"{title}|{PLAIN}")
    assert column(records, "amount") == [1000 * factor, 2000 * factor]
    assert doubt in doubted(records) if doubt else not doubted(records)


@pytest.mark.parametrize(
    ("heading", "first", "second", "doubt"),
    [
        ("Unit", "thousands", "thousands", "'thousands'"),
        ("Unit", "GBP per month", "GBP per month", "'GBP per month'"),
        ("Notes", "", "paid in EUR", "'paid in EUR'"),
        ("Mode", "M", "Q", "'M'"),
        ("Product", "Level", "RPI-linked", "'RPI-linked'"),
        ("Plan", "Single life", "Joint life", "'Joint life'"),
        ("Name", "Smith", "Jones (deceased)", "deaths"),
        ("Name", "Tod", "Mort", ""),
        ("Member category", "Staff", "Works", ""),
        ("Grade", "K", "M1", ""),
    ],
)
def test_the_labels_of_a_column_that_is_not_used(heading, first, second, doubt):
    records = members(f"Age;Sex;Pension;{heading}|55;M;1000;{first}|70;F;2000;{second}")
    assert doubt in doubted(records) if doubt else not doubted(records)
    assert "id" not in records.columns


def test_a_category_of_member_is_no_id():
    with pytest.raises(InputError, match=r"D3.*'Deceased'"):
        with_column("Member category", "Pensioner", "Deceased")


@pytest.mark.parametrize(("heading", "cells"), [("Retired", "YN"), ("Pensioner?", "YN"), ("Deferred (Y/N)", "NY")])
def test_a_status_given_as_yes_or_no(heading, cells):
    records = members(f"Age;Sex;Pension;NRA;{heading}|55;M;1000;65;{cells[0]}|58;F;2000;65;{cells[1]}")
    assert column(records, "deferment") == [0, 7] and not doubted(records)


def test_a_deferment_that_can_only_be_an_age():
    records = members("Age;Sex;Pension;Deferment|55;M;1000;65|58;F;2000;60|70;F;3000;")
    assert column(records, "deferment") == [10, 2, 0] and "read as the age" in doubted(records)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("Age;Sex;Deferred pension|55;M;1000", "speaks of deferment"),
        ("Age;Sex;Pension;Deferment|22;M;1000;60", "read as the age"),
        ("Age;Sex;Pension;Active|65;M;1000;N", "was not used"),
        ("Age;Sex;Pension|65;M;1000|70;F;€2000", "only some of its figures"),
        ("Age;Sex;Lives;Pensions|65;M;10;10000", "not as their total"),
        ("DOB;Sex;Pension;Number of policies|1950-03-14;M;1000;2", "number of lives"),
    ],
)
def test_what_a_heading_leaves_open(text, doubt):
    assert doubt in doubted(members(text))


def test_a_row_of_averages_is_no_member():
    assert column(members(f"Name;{PLAIN.replace('|', '|A;')}|Average;62.5;;1500"), "amount") == [1000, 2000]


@pytest.mark.parametrize(
    "headings", ["SVENY01;SVENY05;SVENY10", "SR_1Y;SR_5Y;SR_10Y", "1 year spot;5 year spot;10 year spot"]
)
def test_terms_within_headings(headings):
    found = curve(f"Date;{headings}|2024-12-30;4.0;4.2;4.3|2024-12-31;4.1;4.4;4.5").columns
    assert found["term"].tolist() == [1, 5, 10] and found["rate"] == pytest.approx(RATES)


@pytest.mark.parametrize(
    ("text", "rates"),
    [
        (f"Compounding;Semi-annual|Currency;GBP||{CURVE}", (1 + RATES / 2) ** 2 - 1),
        (f"{CURVE}|Compounding:;continuous", np.expm1(RATES)),
        (CURVE.replace("Rate", "Rate (NACQ)"), (1 + RATES / 4) ** 4 - 1),
    ],
)
def test_compounding_wherever_it_is_stated(text, rates):
    assert curve(text).columns["rate"] == pytest.approx(rates)


@pytest.mark.parametrize(
    ("name", "text", "doubt"),
    [
        ("a.csv", "4.1;1|4.4;5|4.5;10", "could be rates"),
        ("a.csv", "Term;Rate;Compounding frequency|1;4%;2|2;4%;2", "may change what the curve means"),
        ("a.csv", "Years;Months;Rate|0;6;4%|1;0;4%", "may change what the curve means"),
        ("forward_rates.csv", CURVE, "in spite of the name"),
        ("zero_continuous.csv", CURVE, "in spite of the name"),
    ],
)
def test_curves_in_doubt(tmp_path, name, text, doubt):
    (tmp_path / name).write_text(text.replace("|", "\n"))
    assert doubt in doubted(read_records("curve", tmp_path / name))


def test_one_early_death_does_not_move_the_start_of_a_small_study():
    rows = "DOB;Start;End;Reason\n1950-03-14;2015-01-01;2019-06-15;Lapse\n1948-07-21;2016-05-13;2020-02-20;"
    records = read_records("experience", Pasted(f"{rows}Death in service"))
    assert records.about["start"] == "2015-01-01" and not doubts(records.notes)
    assert "read as the death" in doubted(read_records("experience", Pasted(f"{rows}Transfer before death")))


@pytest.mark.parametrize(("heading", "first", "second"), [("Spouse", "Jane", "Bob"), ("Dependants", 2, 0)])
def test_names_and_numbers_of_dependants_do_not_stop_the_import(heading, first, second):
    assert "was not used" in doubted(with_column(heading, first, second))


def test_rates_that_fall_to_one_per_cent_are_no_discount_factors():
    assert curve("Term;Rate|1;1.1|2;1.05|3;1.0").columns["rate"].tolist() == [0.011, 0.0105, 0.01]


def test_compounding_on_a_sheet_of_notes(tmp_path):
    sheets = {"Notes": [["Rates are continuously compounded"]], "Curve": [["Term", "Rate"], ["P6M", 0.04], [2, 0.05]]}
    records = read_records("curve", write_book(tmp_path / "a.xlsx", sheets))
    assert records.columns["term"].tolist() == [0.5, 2] and "another sheet says" in doubted(records)


def test_spells_from_and_to():
    records = read_records("experience", Pasted("dob;from;to;dead\n1950-03-14;2015-01-01;2019-06-15;TRUE"))
    assert str(records.columns["end"][0]) == "2019-06-15"
