import pandas as pd
import pytest

from mortgui.errors import InputError
from mortgui.importers import Pasted, read_records
from tests.importers.forms import write_text


def read(form, text):
    records = read_records(form, Pasted(text.replace("/", "\n")))
    return {name: values.tolist() for name, values in records.columns.items()}, " ".join(records.notes)


def test_a_portfolio_with_defaults():
    frame = pd.DataFrame({"age": [65, 70.6], "sex": ["M", "female"], "amount": [1000, 250.5]})
    records = read_records("portfolio", frame)
    assert {name: values.tolist() for name, values in records.columns.items()} == {
        "age": [65, 70.6], "sex": [0, 1], "amount": [1000, 250.5], "deferment": [0, 0], "count": [1, 1],
    }  # fmt: skip
    assert records.notes == ()


def test_a_portfolio_as_an_administrator_keeps_it():
    columns, notes = read(
        "portfolio",
        "Pensioners//Member no;Gender;Age;Spouse age;Monthly pension;Deferred years;Increase;No. of lives"
        "/7;F;55;57;€ 1.200,50;10;3%;20/8;M;80 years;;100;;;1//Total;;135;;1.300,50;;;21/Source: payroll",
    )
    assert (columns.pop("id"), columns.pop("spouse_age")[0]) == (["7", "8"], 57)
    assert columns == {
        "age": [55, 80], "sex": [1, 0], "amount": [14406, 1200], "deferment": [10, 0], "escalation": [0.03, 0],
        "count": [20, 1],
    }  # fmt: skip
    assert all(said in notes for said in ("multiplied by 12", "'Spouse age'", "row 7"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Age,Sex,Amount/65,M,1/66,X,1", "B3.*'X'; write male or female"),
        ("Age,Sex,Amount/65,M,1/66,,1/67,F,1", "B3.*sex is blank"),
        ("Age,Sex,Amount/65,0,1/66,1,1", "B2.*not a sex"),
        ("Age,Sex,Amount/65,M,1/,F,1/70,F,1", "A3.*age is blank"),
        ("Age,Sex,Amount/65,M,1/old,F,1/70,F,1/young,F,1", "A3.*'old'; give a number. So too in row 5"),
        ("Age,Sex,Amount/65,M,-1/66,F,2/67,F,-3", "C2.*negative.*row 4"),
        ("Age,Sex,Amount/1955,M,1", "A2.*from 0 to 130"),
        ("Age,Sex,Amount/65,M,1,200/66,F,900", "line 2.*4 fields"),
        ("Age,Sex,Amount,Count/65,M,1,2.5", "D2.*whole number"),
        ("Age,Sex,Amount,Escalation/65,M,1,3/66,M,1,0.03", "D3.*others are in per cent"),
        ("Number,Age,Sex,Amount/1,65,M,1/2,65,M,1/3,65,M,1/4,65,M,1", "number the rows"),
        ("Age,Sex,Amount", "no rows"),
    ],
)
def test_portfolio_mistakes_name_their_row(text, message):
    with pytest.raises(InputError, match=message):
        read("portfolio", text)


def test_a_large_portfolio(tmp_path):
    rows = [[f"P{i}", 55 + i % 40, "MF"[i % 2], f"{i:,}.25"] for i in range(55_000)]
    records = read_records("portfolio", write_text(tmp_path / "a.csv", [["ID", "Age", "Sex", "Amount"], *rows]))
    assert len(records) == 55_000
    assert records.columns["amount"].sum() == 54_999 * 27_500 + 13_750


def lives(*lines):
    return read_records("portfolio", Pasted("\n".join(lines)))


@pytest.mark.parametrize(
    ("heading", "yearly"),
    [
        ("Annual pension (paid monthly)", 2),
        ("Half-yearly annuity", 4),
        ("Pension p.m.", 24),
        ("Pension pcm", 24),
        ("Four-weekly pension", 26),
        ("Fortnightly pension", 52),
        ("Amount (£k)", 2e3),
        ("Jahresrente TEUR", 2e3),
        ("Amount (£m)", 2e6),
        ("Deferred pension", 2),
    ],
)
def test_the_period_and_unit_of_an_amount(heading, yearly):
    assert lives(f"Age;Sex;{heading}", "65;M;2").columns["amount"].tolist() == [yearly]


@pytest.mark.parametrize(
    ("lines", "column", "expected"),
    [
        (("All in thousands", "Age;Sex;Amount", "65;M;2"), "amount", [2000]),
        (("Age\tSex\tAmount", "65.125\tM\t12,000", "70.001\tF\t900"), "amount", [12000, 900]),
        (("Age,Sex,Amount", "65,M,120.125", "70,F,900"), "amount", [120.125, 900]),
        (("Age;Sex;Amount;Deferred until age", "60;M;1;67", "70;F;1;67"), "deferment", [7, 0]),
        (("Age;Sex;Amount;Retirement age;Deferment", "60;M;1;67;0"), "deferment", [0]),
        (("Age;Sex;Amount;Deferred pension", "60;M;1;50"), "deferment", [0]),
        (("Age;Sex;Amount;Escalation", "60;M;1;Level", "70;F;1;3%"), "escalation", [0, 0.03]),
        (("Edad;Sexo;Renta", "60;V;1", "70;M;1"), "sex", [0, 1]),
        (("Leeftijd;Geslacht;Pensioen", "60;V;1", "70;M;1"), "sex", [1, 0]),
    ],
)
def test_portfolios_as_schemes_keep_them(lines, column, expected):
    assert lives(*lines).columns[column].tolist() == expected


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (("Age;Sex;Payment;Frequency", "65;M;2;Monthly"), "D2.*give yearly amounts"),
        (("Age;Sex;Lives;Total pension", "65;M;10;2"), "D2.*that of one life"),
        (("Age;Sex;Amount;Status", "65;M;2;Alive", "66;M;2;Deceased"), "D3.*remove it"),
        (("Number;Age;Sex;Amount", "50211;65;M;2", "40177;66;M;2"), "head it ID"),
        (("Issue age;Sex;Amount", "65;M;2"), "no column is headed age"),
        (("Age;Sex;Lump sum amount", "65;M;2"), "no column is headed amount"),
        (("Edad;Sexo;Renta", "65;M;2"), "'M'; that is not a sex"),
    ],
)
def test_portfolios_that_would_be_valued_wrongly(lines, message):
    with pytest.raises(InputError, match=message):
        lives(*lines)
