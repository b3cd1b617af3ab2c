"""A qualifier in a heading is applied, or it becomes a doubt: units, amounts, dates, and whatever is left over."""

import pytest
from numpy.testing import assert_allclose

from mortgui.errors import InputError
from mortgui.importers import read_dataset
from tests.importers.cases import YEARS, across, both, check, deaths, doubted, lines, lives, read
from tests.importers.forms import write_book

PLAIN = lines("{t};{x};{d};{e}")
DEATHS = "Year,Age,Deaths\n" + lines("{t},{x},{d}")


def scaled(by_deaths=1, by_exposure=1):
    return lines(lambda x, t, s, d, e: f"{t};{x};{d * by_deaths:.10g};{e * by_exposure:.10g}")


@pytest.mark.parametrize(
    ("heading", "factor"),
    [
        *(
            (heading, 1e-3)
            for heading in (
                "Population (1000s)", "Exposure (k)", "Exposure (K)", "exposure_k", "Population (thousand)", "Pop '000",
                "Population (1 000 persons)", "Bevölkerung in Tsd.", "Popolazione (migliaia)", "Folkmängd, tusental",
                "Bevolking x 1 000", "População (milhares)", "Exposure (×10³)", "Ex (000s)", "Population (en milliers)",
            )
        ),
        *((heading, 12) for heading in ("Exposure (mths)", "ETR (mo)", "Months exposed", "Exposition (mois)")),
        ("Person-weeks", 52), ("Esposizione (giorni)", 365.25), ("Exposure (thousand months)", 0.012),
        ("Population (mn)", 1e-6), ("Population (hundreds)", 0.01), ("Exposure (yrs)", 1), ("Lives exposed", 1),
    ],
)  # fmt: skip
def test_the_unit_of_exposure_however_abbreviated(tmp_path, heading, factor):
    data = read(tmp_path, f"Year;Age;Deaths;{heading}\n{scaled(1, factor)}").choose()
    check(data)
    assert not doubted(data)


@pytest.mark.parametrize(
    ("heading", "per", "sign"),
    [
        ("Death rate (%)", 100, ""), ("Death rate (%)", 100, "%"), ("Deaths (‰)", 1000, ""), ("mx (bp)", 1e4, ""),
        ("Rate per 100k", 1e5, ""), ("Tasso per 1.000", 1000, ""), ("Mortality /100 000", 1e5, ""),
        ("Deaths per 1,000 person-years", 1000, ""), ("1000 mx", 1000, ""), ("Taux pour 10 000", 1e4, ""),
    ],
)  # fmt: skip
def test_the_unit_of_a_rate(tmp_path, heading, per, sign):
    rows = lines(lambda x, t, s, d, e: f"{t};{x};{d / e * per:.12f}{sign};{e}")
    check(read(tmp_path, f"Year;Age;{heading};Exposure\n{rows}").choose())


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (f"Population in thousands\nYear;Age;Deaths;Population\n{scaled(1, 1e-3)}", ""),
        (f"Deaths and population (000s)\nYear;Age;Deaths;Population\n{scaled(1, 1e-3)}", "one unit"),
        (f"Unit: thousands\nYear;Age;Deaths;Population\n{scaled(1e-3, 1e-3)}", "one unit"),
        (f"Exposure in months\nYear;Age;Deaths;Exposure\n{scaled(1, 12)}", ""),
        (f"U.K. quarterly report, table 1000\nYear;Age;Deaths;Exposure\n{PLAIN}", ""),
        (
            "Year,Age,Measure,Unit,Value\n" + lines("{t},{x},Deaths,Number,{d}")
            + lines(lambda x, t, s, d, e: f"{t},{x},Population,THS,{e / 1000}\n{t},{x},Population,%,1.5"),
            "",
        ),
        (
            "Year,Age,Measure,UNIT_MULT,Value\n"
            + lines(lambda x, t, s, d, e: f"{t},{x},Deaths,0,{d}\n{t},{x},Population,3,{e / 1000}"),
            "",
        ),
    ],
)  # fmt: skip
def test_units_in_titles_and_in_columns(tmp_path, text, doubt):
    data = read(tmp_path, text).choose()
    check(data)
    assert doubt in doubted(data) if doubt else not doubted(data)


@pytest.mark.parametrize(
    ("factors", "footnote", "doubt"),
    [
        ((1e-3, 1e-3), "", "the counts look like thousands"),
        ((1, 1e-3), "", "exposures look like thousands"),
        ((1e-3, 1), "", "deaths look like thousands"),
        ((1, 12), "\nNote: exposure is in months", "names a unit"),
    ],
)
def test_counts_in_an_unstated_unit_are_doubted(tmp_path, factors, footnote, doubt):
    assert doubt in doubted(read(tmp_path, f"Year;Age;Deaths;Exposure\n{scaled(*factors)}{footnote}").choose())


@pytest.mark.parametrize(
    "title", ["Population MN", "Exposure, Kansas City MO", "FIN population", "Pensions over £1,000", "Of 1,000 lives"]
)
def test_a_place_or_a_sum_in_a_title_is_no_unit(tmp_path, title):
    (data,) = read(tmp_path, f"{title}\nYear;Age;Deaths;Population\n{PLAIN}")
    check(data)
    assert not doubted(data)


def test_the_user_settles_thousands(tmp_path):
    data = read(tmp_path, f"Year;Age;Deaths;Exposure\n{scaled(1e-3, 1e-3)}", counts_in=1000).choose()
    check(data)
    assert not doubted(data)


@pytest.mark.parametrize(
    ("headings", "word"),
    [
        ("Year;Age;Deaths (cancer);Population", "cancer"), ("Year;Age;Deaths;Exposure (m)", "m"),
        ("Year;Age;Deaths weighted;Exposure weighted", "weighted"), ("Year;Age;Deaths per month;Exposure", "month"),
        ("Year;Age;Deaths;Population x10", "10"), ("Year;Age;Deaths;Population at 31 March", "March"),
        ("Year;Age at entry;Deaths;Exposure", "entry"), ("Policy year;Age;Deaths;Exposure", "Policy"),
        ("Jahr;Alter bei Eintritt;Tote;Bestand", "Eintritt"), ("Year;Age (months);Deaths;Exposure", "months"),
        ("Year;Age;Deaths;Projected population", "Projected"), ("Year;Age;Deaths last year;Exposure", "last"),
    ],
)  # fmt: skip
def test_a_word_left_over_is_doubted_until_the_roles_are_set(tmp_path, headings, word):
    assert f"'{word}' in it was not understood" in doubted(read(tmp_path, f"{headings}\n{PLAIN}").choose())
    settled = read(tmp_path, f"{headings}\n{PLAIN}", roles="A=year, B=age, C=deaths, D=exposure").choose()
    check(settled)
    assert not doubted(settled)


def test_a_plain_heading_is_preferred_to_a_qualified_one(tmp_path):
    rows = lines(lambda x, t, s, d, e: f"{t - 9},{x - 9},{t},{x},7,{d},{e}")
    check(
        read(
            tmp_path, f"Year of entry,Age at entry,Year,Age,COVID deaths,Deaths (all causes),Exposure\n{rows}"
        ).choose()
    )


def test_a_year_that_is_not_over(tmp_path):
    text = f"Year;Age;Deaths;Exposure\n{PLAIN}".replace("2020;", "2020 (provisional and partial);")
    assert "is not a whole year" in doubted(read(tmp_path, text).choose())


WEIGHTED = lines(lambda x, t, s, d, e: f"{t};{x};{e * 5000};{d * 4500};{e};{d}")


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{headings}\n{WEIGHTED}"
            for headings in (
                "Year;Age;Exposure (amounts);Deaths (amounts);Exposure (lives);Deaths (lives)",
                "Year;Age;ETR_AMT;DTH_AMT;ETR;DTH",
                "Year;Age;ETR_A;Deaths_A;ETR_L;Deaths_L",
                "Year;Age;Exposure (pension);Deaths (pension);Exposure;Deaths",
                "Year;Age;Exposure (£);Claims (£);Exposure (policies);Number of claims",
                "Year;Age;Sum assured exposed;Claim amount;Lives exposed;Claim count",
                "Year;Age;Exposure Amount;Actual Amount;Exposure Count;Actual Count",
                "Year;Age;Ex amounts;Dx amounts;Ex lives;Dx lives",
                "Année;Âge;Exposition (montants);Décès (montants);Exposition (têtes);Décès (nombre)",
                "Jahr;Alter;Bestand (EUR);Tote (EUR);Bestand (Anzahl);Tote (Anzahl)",
                ";;Amounts;;Lives;\nYear;Age;Exposure;Deaths;Exposure;Deaths",
            )
        ),
        "Basis,Year,Age,Deaths,Exposure\n"
        + lines(lambda x, t, s, d, e: f"Amounts,{t},{x},{d * 4500},{e * 5000}\nLives,{t},{x},{d},{e}"),
        "Measure,Year,Age,Lives,Amounts\n"
        + lines(lambda x, t, s, d, e: f"Deaths,{t},{x},{d},{d * 4500}\nExposure,{t},{x},{e},{e * 5000}"),
        f"By amounts\nYear;Age;Deaths;Exposure\n{scaled(4500, 5000)}\nBy lives\nYear;Age;Deaths;Exposure\n{PLAIN}",
        {
            "amounts.csv": f"Year;Age;Deaths;Exposure\n{scaled(4500, 5000)}",
            "lives.csv": f"Year;Age;Deaths;Exposure\n{PLAIN}",
        },
    ],
)
def test_lives_are_read_and_amounts_are_offered(tmp_path, text):
    dataset = read(tmp_path, text)
    assert dataset.populations == ["Lives", "By amounts"]
    check(dataset.choose())
    assert not doubted(dataset.choose())
    amounts = dataset.choose("amounts")
    assert_allclose([amounts.deaths[1, 1], amounts.exposure[1, 1]], [390 * 4500, 29_700 * 5000])
    assert "amounts of money" in doubted(amounts)


def test_lives_are_never_divided_by_amounts(tmp_path):
    with pytest.raises(InputError, match=r"cell D2.*amounts of money, but the rest counts lives"):
        read(tmp_path, f"Year;Age;Deaths;Exposure (amounts)\n{PLAIN}")


@pytest.mark.parametrize(
    ("dates", "counted", "doubt"),
    [
        ({"1 January {t}": 0}, "start", ""),
        ({'"January 1, {t}"': 0}, "start", ""),
        ({"31 dicembre {t}": 0}, "end", ""),
        ({"30 June {t}": 0}, "central", ""),
        ({"{t}-01-01": -99, "{t}-07-01": 0}, "central", "'2018-07-01'"),
        ({"1 April {t}": 9, "1 January {t}": 0, "1 October {t}": 9}, "start", "'1 January 2018'"),
        ({"{t}Q1": 0}, "start", "first day of that quarter"),
        ({"{t}K1": 1, "{t}K2": 2, "{t}K3": 0, "{t}K4": 4}, "central", "'2018K3'"),
        ({"{t}M01": 0}, "start", "first day of that month"),
        ({"{t}-01": 9, "{t}-07": 0}, "central", "'2018-07'"),
        ({"1 October {t}": 0}, "central", "for the middle of the year"),
    ],
)
def test_the_day_on_which_a_population_was_counted(tmp_path, dates, counted, doubt):
    rows = lines(lambda x, t, s, d, e: "\n".join(f"{x},{on.format(t=t)},{e + more}" for on, more in dates.items()))
    data = read(tmp_path, {"d.csv": DEATHS, "p.csv": f"Age,Date,Population\n{rows}"}).choose()
    check(data, counted)
    assert doubt in doubted(data) if doubt else not doubted(data)


@pytest.mark.parametrize(
    ("heading", "parts", "counted"),
    [("Date", {"{t}-01-01": 0}, "start"), ("Reference date", {"1 January": 9, "1 July": 0}, "central"),
     ("Quarter", {"1": 9, "3": 0}, "central")],
)  # fmt: skip
def test_the_day_in_a_column_of_its_own(tmp_path, heading, parts, counted):
    rows = lines(lambda x, t, s, d, e: "\n".join(f"{x},{t},{on.format(t=t)},{e + n}" for on, n in parts.items()))
    check(read(tmp_path, {"deaths.csv": DEATHS, "pop.csv": f"Age,Year,{heading},Population\n{rows}"}).choose(), counted)


def test_projected_years_are_pointed_out(tmp_path):
    assert "projections" in doubted(
        read(tmp_path, f"Year;Age;Deaths;Exposure\n{PLAIN}".replace("\n20", "\n21")).choose()
    )


def test_deaths_by_quarter_are_added_up_only_if_all_four_are_there(tmp_path):
    def by_quarter(quarters):
        rows = lines(lambda x, t, s, d, e: "\n".join(f"{t}-Q{q},{x},{d / 4},{e / 4}" for q in quarters))
        return read(tmp_path, f"Period,Age,Deaths,Exposure\n{rows}")

    check(by_quarter("1234").choose())
    with pytest.raises(InputError, match="'2018-Q1', and only 3 quarters"):
        by_quarter("123")


@pytest.mark.parametrize(
    "files",
    [
        f"Year;Age;Male deaths;Total population\n{PLAIN}",
        f"Male deaths\nAge,2018,2019,2020\n{across('{x}', deaths)}"
        f"Total population\nAge,2018,2019,2020\n{across('{x}', lives)}",
        {"male deaths.csv": DEATHS, "p.csv": "Year,Age,Total population\n" + lines("{t},{x},{e}")},
        {"décès hommes.csv": DEATHS, "p.csv": "Population, ensemble\nÂge,2018,2019,2020\n" + across("{x}", lives)},
        "Sex,Year,Age,Deaths,Total population\n"
        + lines(lambda x, t, s, d, e: f"{s},{t},{x},{d},{lives(x, t, 'total')}", both("M", "F")),
    ],
)
def test_one_sex_is_never_divided_by_everyone(tmp_path, files):
    with pytest.raises(InputError, match=r"same sex|both sexes together"):
        read(tmp_path, files)


def test_a_name_given_to_one_sheet_names_its_whole_population(tmp_path):
    def table(count, sex):
        return [["Age", *YEARS], *(line.split(",") for line in across("{x}", count, sexes={sex: ""}).split())]

    sheets = {
        f"{place} {sex} {name}": table(count, sex)
        for place in ("UK", "EW") for sex in ("male", "female") for name, count in (("deaths", deaths), ("pops", lives))
    }  # fmt: skip
    dataset = read_dataset(write_book(tmp_path / "a.xlsx", sheets), name="EW female deaths: Mine")
    assert [data.label for data in dataset] == ["UK, males", "UK, females", "Mine, males", "Mine, females"]
