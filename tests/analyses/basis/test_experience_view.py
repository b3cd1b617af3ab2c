import numpy as np
import pandas as pd
import pytest

import mortgui as mg
from mortgui.engine.experience.exposure import tabulate
from mortgui.engine.experience.ratios import Credibility, Totals
from mortgui.engine.experience.simulated import dates_of_death
from mortgui.example_scheme import TRUE_RATIO, example_experience
from mortgui.options import Records

AGES = np.arange(50, 121)
TABLE = mg.MortalityTable(AGES, np.r_[np.minimum(0.003 * 1.1 ** (AGES[:-1] - 50), 0.6), 1], "Invented")
FIXED = {"basis.male_table": TABLE, "basis.female_table": TABLE, "basis.improvements": "none"}


def analysed(settings=(), **options):
    return mg.analyse("experience", mg.example_all(), "M7", settings=dict(settings), **options)


def button(report, kind):
    return next(item.remedy for item in report.items() if getattr(item, "kind", "") == kind)


def row(report, key="overall", place=-1):
    return report.tables[key].to_frame().iloc[place]


def test_the_invented_scheme_shows_its_true_ratio_and_every_breakdown_adds_up():
    report = analysed(against="national")
    total = row(report)
    assert total["Lives, low"] < TRUE_RATIO < total["Lives, high"] and "invented" in report.summary
    assert row(analysed())["Deaths"] == example_experience().columns["died"].sum()
    for key in ("age", "year", "amount", "group-Section", "cells"):
        for name in ("Deaths", "Expected", "Years of exposure"):
            assert sum(report.tables[key].column(name)) == pytest.approx(total[name])
    assert row(analysed())["A/E by lives"] == pytest.approx(total["A/E by lives"], abs=0.01)


def test_pandemic_years_are_left_out_by_the_button():
    report = analysed(FIXED)
    assert any("A/E is overstated" in note.text for note in report.warnings)
    without = analysed(FIXED | dict(button(report, "pandemic").changes))
    assert without.tables["year"].column("Year") == [2015, 2016, 2017, 2018, 2019, 2023, 2024]


def test_the_percentage_goes_into_the_basis_once_with_its_origin():
    before = analysed(FIXED)
    changes = FIXED | dict(button(before, "credibility").changes)
    after = analysed(changes)
    credible = row(before, "credibility", 0)
    expected = credible["A/E by amounts"] / credible["Weighted ratio"]
    assert row(after, place=0)["A/E by amounts"] == pytest.approx(expected, abs=1e-3)
    assert row(after, "credibility", 0)["Percentage of q"] == pytest.approx(credible["Percentage of q"])

    def origins(settings):
        report = mg.analyse("basis", mg.example_all(), "M7", settings=settings)
        return [each.value for each in report.assumptions if each.label.startswith("Origin")]

    assert ["the invented scheme" in each and "100% of Invented" in each for each in origins(changes)] == [True, True]
    assert len(origins(changes | {"basis.male_percent": "70%"})) == 1


@pytest.mark.parametrize("method", ["gompertz", "makeham", "whittaker"])
def test_a_graduation_becomes_the_base_table(method):
    changes = FIXED | dict(button(analysed(FIXED, graduation=method), "graduation").changes)
    assert row(analysed(changes, ages=(65, 99)))["A/E by lives"] == pytest.approx(1, abs=0.01)
    names = mg.analyse("basis", mg.example_all(), settings=changes).tables["basis"].column("Base table")
    assert names[1].endswith("graduation of females in the invented scheme 2015-2024")


@pytest.mark.parametrize("against", ["basis", "national"])
def test_a_graduated_table_expects_the_deaths_it_came_from_although_they_span_a_pandemic(against):
    changes = dict(button(analysed(against=against), "graduation").changes)
    assert changes["basis.base_year"] == "2019"
    assert analysed(changes).tables["overall"].column("A/E by lives") == pytest.approx([1, 1, 1], abs=0.015)


def test_a_graduation_leaves_out_groups_with_their_own_terms_and_replaces_a_younger_table():
    younger = mg.MortalityTable(AGES - 30, TABLE.q / 2, "Employees")
    terms = FIXED | {"basis.groups": "group=staff percent=50%", "basis.male_younger": younger, "basis.from_age": 55}
    after = analysed(terms | dict(button(analysed(terms), "graduation").changes))
    assert row(after, "group-Section")["A/E by lives"] == pytest.approx(1, abs=0.01)


def test_a_group_with_its_own_percentage_is_expected_on_it_and_left_out_of_credibility():
    plain, grouped = analysed(FIXED), analysed(FIXED | {"basis.groups": "group=staff percent=50%"})
    ratios = np.divide(*(each.tables["group-Section"].column("Expected") for each in (grouped, plain)))
    assert ratios == pytest.approx([0.48, 1], abs=0.015)
    assert sum(grouped.tables["credibility"].column("Deaths")) == row(plain, "group-Section")["Deaths"]


@pytest.mark.parametrize(("status", "share"), [("Widow", 0.5), ("Deceased", 1)])
def test_widows_are_expected_on_the_spouses_basis_if_the_status_still_shows_them(status, share):
    lives = pd.DataFrame({"Status": ["Pensioner", status], "Date of death": "2019-12-31", "Start date": "2019-01-01"})
    lives = lives.assign(**{"ID": ["a", "b"], "Sex": "F", "Date of birth": "1949-01-01"})
    report = analysed(FIXED | {"basis.groups": "group=spouses percent=50%"}, records=lives)
    assert row(report)["Expected"] == pytest.approx(-np.log1p(-TABLE.q[20] * np.array([1, share])).sum() * 365 / 365.25)
    assert any("No record is in the group 'spouses'" in note.text for note in report.notes) == (share == 1)


def test_one_year_of_grouped_counts(tmp_path):
    counts = pd.DataFrame({"Year": 2019, "Sex": "Male", "Age": AGES[10:40], "Exposure": 1000.0, "Deaths": 30})
    report = analysed(FIXED, records=counts)
    assert row(report)["Expected"] == pytest.approx(-1000 * np.log1p(-TABLE.q[10:40]).sum())
    own = mg.MortalityData(AGES[10:40], [2019], np.full((30, 1), 30.0), np.full((30, 1), 1000.0), series="male")
    assert row(mg.analyse("experience", own, settings=FIXED))["Expected"] == pytest.approx(row(report)["Expected"])


def test_years_that_the_national_data_lack_are_counted_and_left_out():
    counts = pd.DataFrame(
        {"Year": [2024] * 5 + [2025] * 5, "Age": [*range(70, 75)] * 2, "Exposure": 500.0, "Deaths": 7}
    )
    report = analysed(records=counts, against="national")
    assert row(report)["Deaths"] == 35 and any("2025. Left out: 35 deaths" in note.text for note in report.warnings)
    assert row(report, "credibility")["Credibility"] == 0


def test_real_data_without_records_get_an_invitation():
    males = mg.example()
    report = mg.analyse("experience", mg.MortalityData(males.ages, males.years, males.deaths, males.exposure))
    assert not report.tables and report.sections[0].items[0].remedy is not None


def test_credibility_is_full_at_1082_deaths_times_the_dispersion():
    totals = Totals(0, 1082, 1000, 1082, 1000, 4000)
    assert (Credibility.of(totals, False).weight, Credibility.of(totals, True).weight) == (1, 0.5)


def test_intervals_cover_at_their_nominal_rate():
    schemes, lives, rng = 2000, 400, np.random.default_rng(1)
    start = np.datetime64("2015-01-01") + rng.integers(0, 1000, schemes * lives)
    birth, amount = start - rng.integers(60 * 365, 95 * 365, start.size), rng.lognormal(8, 0.8, start.size)

    def force(ages):
        return 0.01 * 1.1 ** (ages - 60.0)

    end = dates_of_death(birth, start, 2019, lambda ages, year: 0.85 * force(ages), rng)
    records = Records("", {"birth": birth, "start": start, "end": end, "died": 1.0 * ~np.isnat(end), "amount": amount})
    cells = tabulate(records, "2015-01-01", "2019-12-31", np.arange(start.size) // lives)
    m = force(cells.age)
    each = (
        cells.exposure,
        cells.deaths,
        cells.exposure * m,
        cells.amount_deaths,
        cells.amount_exposure * m,
        cells.amount2_exposure * m,
    )
    totals = [Totals(*sums) for sums in zip(*(np.bincount(cells.code, values) for values in each), strict=True)]
    for ratios in ([each.by_lives for each in totals], [each.by_amounts for each in totals]):
        assert np.mean([low <= 0.85 <= high for _, low, high in ratios]) == pytest.approx(0.95, abs=0.015)
