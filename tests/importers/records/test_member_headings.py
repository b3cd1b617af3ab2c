"""Each qualifier in a heading is applied, or is doubted."""

import datetime

import numpy as np
import pytest

from mortgui.engine.members import members_at
from mortgui.errors import InputError
from mortgui.findings import doubts
from mortgui.importers import Pasted, read_records
from tests.importers.forms import write_book

DAY = datetime.date(2025, 6, 30)


def members(text, **corrections):
    return read_records("members", Pasted(text.replace("|", "\n")), **corrections)


def with_column(heading, first, second, **corrections):
    return members(f"Age;Sex;Annual pension;{heading}|55;M;1000;{first}|70;F;2000;{second}", **corrections)


def column(records, name):
    return members_at(records, DAY)[name].round(2).tolist()


def doubted(records):
    return " ".join(doubts(records.notes))


@pytest.mark.parametrize(
    ("heading", "is_doubted"),
    [
        *((each, False) for each in ("Deferred until", "Deferred age", "Deferment age", "Deferred to")),
        *(
            (each, True)
            for each in (
                "Rentenbeginnalter", "Pensioenleeftijd", "Age de départ", "Commencement age", "NRA", "Payable from",
                "Età pensionabile", "Idade de reforma", "Pensionsålder", "Edad de jubilación", "Eläkeikä",
            )
        ),
    ],
)  # fmt: skip
def test_a_pension_age_is_not_a_deferment(heading, is_doubted):
    records = with_column(heading, 65, 60)
    assert (column(records, "deferment"), "starts at that age" in doubted(records)) == ([10, 0], is_doubted)


@pytest.mark.parametrize(
    "heading", ["Number of payments", "Number of children", "Number of years guaranteed", "Anzahl Kinder", "No"]
)
def test_a_number_of_anything_is_not_a_number_of_lives(heading):
    records = with_column(heading, 12, 4)
    assert (column(records, "count"), column(records, "amount")) == ([1, 1], [1000, 2000])


@pytest.mark.parametrize(
    ("text", "is_doubted"),
    [
        *((f"Age;Sex;{each}", False) for each in ("Mthly pension", "Pension (mth)", "Pension £/mo", "Månadspension")),
        ("Age;Sex;Pension|;;£ per month", False),
        ("Monthly pensions in payment|Age;Sex;Amount", True),
        ("Age;Sex;Pension (paid monthly)", True),
    ],
)
def test_monthly_amounts(text, is_doubted):
    records = members(f"{text}|65;M;1000")
    assert (column(records, "amount"), bool(doubted(records))) == ([12_000], is_doubted)


@pytest.mark.parametrize(
    ("heading", "cells", "message"),
    [
        ("Status", ("In payment", "Death"), "D3.*'Death'.*valued as alive"),
        ("Date of death", ("", "01/03/2024"), "D3.*'01/03/2024'.*valued as alive"),
        ("Alive", ("Y", "N"), "D3.*valued as alive"),
        ("Statut", ("Retraité", "Décédé"), "D3.*valued as alive"),
        ("Group", ("Live", "Transferred out"), "D3.*valued as alive"),
        ("Ccy", ("GBP", "EUR"), "D3.*in GBP and EUR"),
        ("Spouse pension", ("£500", "600 CHF"), "D3.*in GBP and CHF"),
        ("Increase", ("CPI", "3%"), "D2.*as in CPI=2.5%"),
    ],
)
def test_refusals_name_the_cause_and_quote_the_cell(heading, cells, message):
    with pytest.raises(InputError, match=message):
        with_column(heading, *cells)


def test_mixed_currencies_are_refused():
    with pytest.raises(InputError, match=r"C3.*'€2000'.*GBP and EUR"):
        members("Age,Sex,Pension|65,M,£1000|75,F,€2000")


@pytest.mark.parametrize(
    ("heading", "cells", "doubt"),
    [
        ("GMP", (412.5, 1800), "looks like money"),
        ("Pension at retirement", (50_000, 2500), "may be the amount"),
        ("Guaranteed pension", (500, 2500), "may be the amount"),
        ("Payment term", (10, 5), "was not used"),
        ("Years retired", (0, 5), "under 35"),
        ("Joined", ("1990-01-01", "1985-06-30"), "looks like dates"),
        ("Comments", ("", "died in March"), "speaks of deaths"),
        ("Kind", ("Temporary", "Life"), "not for life"),
        ("Deferred", ("Y", "N"), "no pension age is given"),
        ("Increase cap", ("5%", "5%"), "'cap' in its heading"),
        ("Deferment", (35, 30), "starts after age 85"),
        ("Status", ("P", "D"), "'P' or 'D'"),
        ("Status", ("Deferred", "Pensioner"), "no pension age is given"),
        ("Spouse age", (50, 66), "no column gives the spouse's pension"),
        ("ID", (7, 7), "more than once, in rows 2-3"),
    ],
)
def test_what_was_not_applied_is_doubted(heading, cells, doubt):
    assert doubt in doubted(with_column(heading, *cells))


def test_corrections_settle_doubts_and_refusals():
    text = "a;b;c;d;e;f;g|55;0;100;50;65;CPI;A|70;1;200;0;65;0%;A|80;1;300;0;65;0%;D"
    roles = "A=age, B=sex, c=amount monthly, D=amount yearly, E=pension age, F=escalation, G=status"
    records = members(text, roles=roles, codes="0=male, 1=female, CPI=2.5%, A=alive, D=dead", ended="leave-out")
    assert [column(records, name) for name in ("sex", "amount", "deferment")] == [[0, 1], [1250, 2400], [10, 0]]
    assert (records.columns["escalation"].tolist(), doubted(records)) == ([0.025, 0], "")
    assert "Left out as dead or departed: row 4." in records.notes
    assert column(members("55;M;1000|70;F;2000", roles="A=age, B=sex, C=amount"), "amount") == [1000, 2000]
    each = members("Age;Sex;Payment;Frequency|55;M;10;Monthly|70;F;20;4", roles="C=amount each-payment")
    assert column(each, "amount") == [120, 80]


@pytest.mark.parametrize(
    ("roles", "message"),
    [
        ("C=salary", "not a role"),
        ("C=amount months", "not a unit"),
        ("Z=age", "no column 'Z'"),
        ("A=age, C=age", "each"),
    ],
)
def test_a_mistaken_correction_is_explained(roles, message):
    with pytest.raises(InputError, match=message):
        members("Age;Sex;Pension|55;M;1000", roles=roles)


def test_the_mapping_is_used_again_for_the_same_headings_in_any_order():
    first = members("Age;Sex;Gross|55;M;100", roles="C=amount monthly")
    again = members("Gross;Age;Sex|200;70;F", like=first)
    assert column(again, "amount") == [2400] and "corrections were used again" in again.notes[0]
    assert column(members("Age;Sex;Pension|70;F;200", like=first), "amount") == [200]


SCHEME = (
    "Member;;;;;;;;;Spouse;;;|"
    "Ref;Status;Sex;DOB;Pension p.m.;NRA;Increase;Date retired;Guarantee;DOB;Sex;Pension %;Married|"
    "0012;Pensioner;M;30/06/1963;100;65;3%;30/06/2023;5;30/06/1965;F;50;Y|"
    "0340;Deferred;F;30/06/1975;200;65;0%;;10;;;2/3;80%|"
    "A-7;Widow;F;30/06/1945;50;;2.5%;;;;;;N"
)


def test_a_scheme_with_dates_of_birth_and_spouses():
    records = members(SCHEME)
    assert records.columns["id"].tolist() == ["0012", "0340", "A-7"]
    expected = {
        "age": [62, 50, 80], "amount": [1200, 2400, 600], "deferment": [0, 15, 0], "guarantee": [3, 10, 0],
        "spouse_amount": [600, 1600, 0], "spouse_age": [60, np.nan, np.nan], "spouse_sex": [1, np.nan, np.nan],
        "married": [1, 0.8, 0], "standing": [0, 1, 2],
    }  # fmt: skip
    np.testing.assert_equal({name: column(records, name) for name in expected}, expected)
    assert not doubted(records)


def test_a_spouses_amount_follows_the_members_period():
    records = members("Age;Sex;Monthly pension;Spouse pension|70;M;1000;500")
    assert column(records, "spouse_amount") == [6000] and "taken to be monthly" in doubted(records)


def test_an_age_next_birthday_is_half_a_year_ahead():
    assert column(members("Age next birthday;Sex;Pension|66;M;1"), "age") == [65.5]


def births(*cells, heading="DOB", **corrections):
    records = members("|".join([f"{heading};Sex;Pension", *(f"{cell};M;1" for cell in cells)]), **corrections)
    return records.columns["birth"].astype(str).tolist(), doubted(records)


def test_day_first_and_month_first_are_told_apart_or_asked_about():
    assert births("01/02/1950", "13/02/1950") == (["1950-02-01", "1950-02-13"], "")
    assert births("01/02/1950", "02/13/1950") == (["1950-01-02", "1950-02-13"], "")
    assert births("01/02/1950", heading="Born (mm/dd/yyyy)") == (["1950-01-02"], "")
    assert births("01/02/1950", dates="month-first") == (["1950-01-02"], "")
    assert "written with dots" in births("01.02.1950")[1]
    assert "swapped" in births("1950-01-02", "1951-03-04", "1952-05-06", "13/02/1950")[1]
    assert births("14-Mar-50") == (["1950-03-14"], births("14-Mar-50")[1]) and "two digits" in births("14-Mar-50")[1]


@pytest.mark.parametrize(
    ("cells", "roles", "message"),
    [
        (("01/02/1950",), None, "A2.*day-first or month-first"),
        (("13/02/1950", "02/13/1950"), None, "A3.*month first here.*row 2"),
        (("13/02/2150",), None, "A2.*in the future"),
        (("13/02/1950",), "A=age", "A2.*give a number"),
    ],
)
def test_no_message_repeats_a_date_of_birth(cells, roles, message):
    with pytest.raises(InputError, match=message) as refusal:
        births(*cells, roles=roles)
    assert "50" not in str(refusal.value)


def test_a_workbook_keeps_dates_and_ids(tmp_path):
    rows = [
        ["ID", "Date of birth", "Sex", "Pension"],
        ["007", datetime.date(1950, 2, 1), "F", 1],
        [12345678, 18295, "M", 1],
    ]
    held = read_records("members", write_book(tmp_path / "a.xlsx", {"Notes": [["Read me"]], "Data": rows})).columns
    assert (held["id"].tolist(), held["birth"].astype(str).tolist()) == (["007", "12345678"], ["1950-02-01"] * 2)
