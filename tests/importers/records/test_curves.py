import datetime

import pytest

from mortgui.errors import InputError
from mortgui.findings import doubts
from mortgui.importers import Pasted, read_records
from tests.importers.forms import write_book


def read(form, text):
    records = read_records(form, Pasted(text.replace("/", "\n")))
    return {name: values.tolist() for name, values in records.columns.items()}, " ".join(records.notes)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("Term,Rate/1,2.5%/2,3%/10,3.25%", ""),
        ("Maturity\tSpot rate/10\t0.0325/1\t0.025/2\t0.03", "as a fraction"),
        ("Curve at year end//Laufzeit;Zins (%)/1;2,5/2;3/10;3,25//Quelle: Bank", "as per cent"),
        ("1\t2.5/2\t3/10\t3.25", "as per cent"),
        ("Tenor,Zero,Forward rate/12M,2.5 %,1%/2Y,3 %,1%/10 years,3.25 %,1%", "'Forward rate'"),
        ("Term (months),Rate (bp)/12,250/24,300/120,325", "divided by 12"),
    ],
)
def test_spot_curves(text, note):
    columns, notes = read("spot-curve", text)
    assert columns == {"term": [1, 2, 10], "rate": [0.025, 0.03, 0.0325]}
    assert note in notes


def test_cells_formatted_as_percentages_hold_fractions(tmp_path):
    book = write_book(
        tmp_path / "a.xlsx", {"About": [["A curve"]], "EUR": [["Term", "Rate %"], [1, -0.004], [2, 0.01]]}
    )
    assert read_records("spot-curve", book).columns["rate"].tolist() == [-0.004, 0.01]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Term,Rate/1,0.3/2,0.5", "B2.*may or may not be per cent"),
        ("Term,Rate/1,3%/2,0.03", "B3.*others have a per cent sign"),
        ("Term,Rate/1,0.03/2,0.031/3,3.2", "B2.*others are in per cent"),
        ("Term,Rate (%)/1,0.05/2,0.1", "B2.*headed as per cent"),
        ("Term,Rate/1,3%/1,4%", "A3.*appears twice"),
        ("Year,Rate/2025,3%/2026,4%", "A2.*years from now"),
        ("Term,Rate/1,3%/2,/3,3%", "B3.*blank"),
        ("Term,Rate/about 1,3%/2,3%", "A2.*'about 1'"),
        ("Term,Rate/,3%/2,3%", "A2.*blank"),
        ("Term,Rate EUR,Rate USD/1,3%,4%", "could each be the rate"),
    ],
)
def test_doubtful_curves_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        read("spot-curve", text)


@pytest.mark.parametrize(
    ("text", "term", "rate"),
    [
        ("1\t3.125%\n2\t3.250%", 1, 0.03125),
        ("Term (days),Rate\n73,3%", 0.2, 0.03),
        ("Term,Spot rate (continuously compounded)\n1,5%", 1, 0.0512710963760241),
    ],
)
def test_the_conventions_of_a_curve(text, term, rate):
    curve = read_records("spot-curve", Pasted(text)).columns
    assert (curve["term"][0], curve["rate"][0]) == pytest.approx((term, rate), rel=1e-12)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Term,Rate\n1,3%\n2,-", "B3.*give a number"),
        ("Forward curve\nTerm,Rate\n1,3%", "spot rates are needed"),
        ("Term,Swap rate\n1,3%", "not 'Swap rate'"),
        ("0.03,1\n0.04,2", "put the terms first"),
    ],
)
def test_what_is_not_a_spot_curve(text, message):
    with pytest.raises(InputError, match=message):
        read_records("spot-curve", Pasted(text))


def curve(text, **corrections):
    return read_records("curve", Pasted(text.replace("|", "\n")), **corrections)


def points(records):
    return dict(zip(records.columns["term"].tolist(), records.columns["rate"].round(6).tolist(), strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "Term (mths),Spot rate|6,3%|12,3%|120,3%",
        "Term (m);Rate|6;3%|12;3%|120;3%",
        "Term;Unit;Rate|6;M;3%|1;Y;3%|10;Y;3%",
        "Term;Rate|months;%|6;3|12;3|120;3",
        "Term,DF|0,1|0.5,0.98532928|1,0.97087379|10,0.74409391",
        "t;v(t)|0.5;0.98532928|1;0.97087379|10;0.74409391",
        "Laufzeit;Diskontfaktor|0,5;0,98532928|1;0,97087379|10;0,74409391",
        "Term;Price|0.5;98.532928|1;97.087379|10;74.409391",
        "Term;6M;1Y;10Y|Rate;3%;3%;3%",
        "Term;0.5;1;10|Discount factor;0.98532928;0.97087379;0.74409391",
        "0.5;1;10|3%;3%;3%",
        "Term;Rate (semi-annual)|0.5;2.977831%|1;2.977831%|10;2.977831%",
        "Term;Simple rate|0.5;2.977831%|1;3%|10;3.439164%",
        "Term;Rate;Compounding|0.5;2.95588%;continuous|1;2.95588%;continuous|10;2.95588%;continuous",
        "Rates in bp|Term;Rate|0.5;300|1;300|10;300",
    ],
)
def test_three_per_cent_however_it_is_given(text):
    records = curve(text)
    assert points(records) == {0.5: 0.03, 1: 0.03, 10: 0.03}
    assert not doubts(records.notes)


@pytest.mark.parametrize(
    ("text", "doubt", "expected"),
    [
        ("1;0.970874|10;0.744094", "read as discount factors", {1: 0.03, 10: 0.03}),
        ("Term;Foo;Rate|12;M;3%|10;Y;3%", "unit of each term", {1: 0.03, 10: 0.03}),
        ("Terms in months|Term;Rate|12;3%|120;3%", "read as months", {1: 0.03, 10: 0.03}),
        ("Term;Rate|12;3%|120;3%", "look like months", {12: 0.03, 120: 0.03}),
        ("Term;Real rate|1;3%", "'Real' in its heading", {1: 0.03}),
        ("Term;Rate|1;30|2;35", "basis points", {1: 0.3, 2: 0.35}),
    ],
)
def test_a_guess_is_a_doubt(text, doubt, expected):
    records = curve(text)
    assert points(records) == expected
    assert doubt in " ".join(doubts(records.notes))


def test_factors_under_the_heading_of_a_rate_are_refused_until_their_role_is_set():
    text = "Term;Rate|0;1|1;0.970874|10;0.744094"
    with pytest.raises(InputError, match=r"B2.*looks like a discount factor"):
        curve(text)
    assert points(curve(text, roles="B=discount factor")) == {1: 0.03, 10: 0.03}


@pytest.mark.parametrize(
    "text",
    [
        "Spot curve,,|years:,1,2|2024-12-31,3.1,3.2|2024-11-29,2.1,2.2",
        "Date,1Y,2Y|11/29/2024,2.1,2.2|12/31/2024,3.1,3.2",
        "Maturity|months:;6;12;24|years:;0.5;1;2||29 Nov 2024;;2.1;2.2|31 Dec 2024;;3.1;3.2|01 Jan 2025;;;",
        "Term;29/11/2024;31/12/2024|1;2.1;3.1|2;2.2;3.2",
        "Date;Term;Rate|2024-11-29;1;2.1|2024-11-29;2;2.2|2024-12-31;1;3.1|2024-12-31;2;3.2",
    ],
)
def test_the_latest_date_is_taken_unless_another_is_chosen(text):
    latest = curve(text)
    assert points(latest) == {1: 0.031, 2: 0.032}
    assert "the latest of 2 dates" in doubts(latest.notes)[0]
    assert points(curve(text, series="2024-11-29")) == {1: 0.021, 2: 0.022}


def test_a_mistake_among_terms_that_run_across_names_its_own_cell():
    with pytest.raises(InputError, match=r"cell C2.*'oops'"):
        curve("Term;1;2;3|Rate;3%;oops;3%")
    assert points(curve("Term;1;2|Rate;3%;3%", roles="rate continuous")) == {1: 0.030455, 2: 0.030455}


@pytest.fixture
def eiopa(tmp_path):
    def sheet(add):
        top = [[], ["", "Main menu", "Euro", "United Kingdom"], ["", "", "EUR_31_12_2024_SWP", "UK_31_12_2024_OIS"]]
        parameters = [["", name, 1, 2] for name in ("Coupon_freq", "LLP", "Convergence", "UFR", "alpha", "CRA")]
        return top + parameters + [["", term, 0.02 + term / 1000 + add, 0.04 + add] for term in (1, 2)]

    sheets = {"Main_Menu": [[datetime.date(2024, 12, 31)]], "RFR_spot_no_VA": sheet(0), "RFR_spot_with_VA": sheet(0.01)}
    return write_book(tmp_path / "Term_Structures.xlsx", sheets | {"Spot_NO_VA_shock_UP": sheet(0.02)})


def test_eiopas_workbook_offers_its_sheets_and_currencies(eiopa):
    first = read_records("curve", eiopa)
    assert points(first) == {1: 0.021, 2: 0.022}
    assert all(name in " ".join(doubts(first.notes)) for name in ("'United Kingdom'", "'RFR_spot_with_VA'"))
    for currency in ("GBP", "united kingdom", "UK"):
        chosen = read_records("curve", eiopa, sheet="RFR_spot_with_VA", series=currency)
        assert (points(chosen), doubts(chosen.notes)) == ({1: 0.05, 2: 0.05}, [])
    with pytest.raises(InputError, match="no one curve 'Yen'; set series to 'Euro' or"):
        read_records("curve", eiopa, series="Yen")
