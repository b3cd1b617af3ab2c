"""What footnotes, sheets of notes and the cells themselves say of the figures is applied, or is doubted."""

import pytest

from mortgui.importers import read_dataset
from tests.importers.cases import AGES, YEARS, across, check, deaths, doubted, lines, lives, read
from tests.importers.forms import write_book

HEADINGS, ROWS = "Year;Age;Deaths;Exposure", lines("{t};{x};{d};{e}")


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (f"{HEADINGS}\n{ROWS}\n* Initial exposed to risk", "initial exposure"),
        (f"{HEADINGS}\n{ROWS}\nNote: population at 1 January", "start-of-year exposure"),
        (f"{HEADINGS}\n{ROWS}\nNote: weighted by amounts of pension", "speaks of amounts"),
        (f"{HEADINGS}\n{ROWS}\n* age at 31 December", "how age is counted"),
        (f"{HEADINGS}\n{ROWS}\nInitial results, extracted on 1 January 2021", ""),
        (
            f"{HEADINGS}\n{ROWS}\nNote: ages over 90 are based on estimates that were then rounded to the nearest ten",
            "",
        ),
        (f"{HEADINGS}\n{lines('{t};{x};£{d};£{e}')}", "amounts of money"),
        (f"Jahr;Eintrittsalter;Tote;Bestand\n{ROWS}", "'Eintrittsalter' was not understood"),
        (f"Zeichnungsjahr;Alter;Tote;Bestand\n{ROWS}", "'Zeichnungsjahr' was not understood"),
        (f"{HEADINGS};Estimate\n{lines('{t};{x};{d};{e};Initial')}", ""),
        (f"{HEADINGS};Exposure type\n" + lines(lambda x, t, s, d, e: f"{t};{x};{d};{e + d / 2};Initial"), ""),
        (f"{HEADINGS} (10^3)\n" + lines(lambda x, t, s, d, e: f"{t};{x};{d};{e / 1000}"), ""),
        ("Year;Age;Deaths;Time at risk\n" + lines("{t};Age at time of death, {x} years;{d};{e}"), ""),
    ],
)
def test_around_the_table(tmp_path, text, doubt):
    check(data := read(tmp_path, text).choose())
    assert doubt in doubted(data) if doubt else not doubted(data)


def test_a_sheet_of_definitions(tmp_path):
    rows = [HEADINGS.split(";"), *([t, x, deaths(x, t), lives(x, t)] for t in YEARS for x in AGES)]
    book = write_book(tmp_path / "a.xlsx", {"Notes": [["Definitions"], ["Age is age next birthday."]], "Data": rows})
    assert "sheet 'Notes'" in doubted(read_dataset(book).choose())
    assert not doubted(read_dataset(book, age_definition="last").choose())


def test_a_sexs_few_deaths_do_not_pass_for_ages(tmp_path):
    files = {
        f"{name}.csv": f"Row Labels,2018,2019,2020\nMale,{totals}\n{across('{x}', count)}"
        for name, count, totals in (("deaths", deaths, "11,12,13"), ("exposure", lives, "88500,89100,89700"))
    }
    check(read(tmp_path, files).choose())


@pytest.mark.parametrize("date", ["01JAN{t}", "{t}0101", "{t} 1 January"])
def test_packed_dates_and_a_row_of_mean_ages(tmp_path, date):
    files = {
        "deaths.csv": f"Age,2018,2019,2020 est.\n{across('{x}', deaths)}Mean age,65.1,65.2,65.1\n",
        "population.csv": "Age,Date,Population\n" + lines(f"{{x}},{date},{{e}}"),
    }
    check(data := read(tmp_path, files).choose(), "start")
    assert not doubted(data)
