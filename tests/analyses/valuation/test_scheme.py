"""A scheme from its member file to its figures, against annuities valued one by one."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import mortgui as mg
from mortgui.analyses.valuation import on_the_basis
from mortgui.findings import doubt

DATA = mg.example_all()
AGES = np.arange(20, 121)
MEMBERS = pd.DataFrame(
    [
        ["007", "Pensioner", "M", "1954-12-31", 12_000, None, 0, 6_000, "1957-12-31"],
        ["008", "Deferred", "F", "1979-12-31", 4_000, 65, 5, 2_000, None],
        ["009", "Widow", "F", "1940-12-31", 3_000, None, 0, 0, None],
    ],
    columns=["ID", "Status", "Sex", "Date of birth", "Pension", "Pension age", "Guarantee", "Spouse's pension",
             "Spouse's date of birth"],
)  # fmt: skip
TERMS = {"date": "2025-12-31", "frequency": "monthly", "timing": "advance", "paths": 100}


def table(scale):
    return pd.DataFrame({"Age": AGES, "q": np.where(AGES < 120, np.minimum(scale * 1e-4 * 1.1 ** (AGES - 20), 0.5), 1)})


FIXED = {"male_table": table(1), "female_table": table(0.7), "base_year": 2015, "improvements": "flat"}


def portfolio(members=MEMBERS, models=("M5",), **options):
    return mg.analyse("portfolio", DATA, list(models), lives=members, **TERMS | options)


def basis(scale, **more):
    return mg.Basis(mg.read_table(table(scale)), 2015, 0.01, **more)


def test_each_member_is_valued_as_their_annuity_on_their_own_basis():
    report = portfolio(**FIXED, groups="group=spouses percent=90%", spouse_waits=True)
    paid, wife, husband = {"frequency": 12, "timing": "advance"}, basis(0.7, percent=0.9), basis(1, percent=0.9)
    deferred = {"deferment": 19, "guarantee": 5, **paid}
    expected = [
        12_000 * basis(1).annuity(71, 2026, spouse=wife, spouse_age=68, spouse_share=0.5, **paid),
        4_000 * basis(0.7).annuity(46, 2026, spouse=husband, spouse_age=49, spouse_share=0.4, **deferred),
        3_000 * wife.annuity(85, 2026, **paid),
    ]  # fmt: skip
    tables, total = report.tables, sum(expected)
    assert tables["members"].column("ID") == ["007", "008", "009"]
    assert tables["members"].column("Liability") == pytest.approx(expected)
    assert tables["sex"].column("Liability") == pytest.approx([expected[0], sum(expected[1:]), total])
    assert tables["status"].column("Liability") == pytest.approx([*np.array(expected)[[1, 0, 2]], total])
    assert sum(tables["cash-flows"].column("Present value")) == pytest.approx(total)
    assert tables["liability"].column("Mean") == pytest.approx([total], rel=0.1)
    assert report.summary.startswith(
        f"At 31 December 2025, the best-estimate liability for 3 members and their spouses is {total:,.0f}"
    )


def test_increases_apply_to_a_file_that_has_no_column_for_them():
    assumed, given = (
        portfolio(**FIXED, increases=0.03),
        portfolio(MEMBERS.assign(Increase="3%"), **FIXED, increases=0.1),
    )
    assert assumed.figures[0].value == given.figures[0].value > 1.2 * portfolio(**FIXED).figures[0].value
    assert not any("Pandemic" in note.text for note in assumed.notes)


@pytest.mark.parametrize(
    ("heading", "cells"), [("Guarantee remaining", [2, None, None]), ("Guarantee end date", ["2027-12-31", None, None])]
)
def test_a_blank_remainder_of_a_guarantee_is_all_of_it_in_deferment_and_none_in_payment(heading, cells):
    report = portfolio(MEMBERS.assign(**{"Guarantee": 5, heading: cells}), **FIXED)
    assert report.tables["members"].column("Guarantee") == pytest.approx([2, 5, 0])


def test_sensitivities_and_duration_are_those_of_revaluing():
    shared = {"improvements": "converging", "paths": 10}
    report = portfolio(**shared)
    changes = {
        "Interest +0.5%": {"interest": 0.045},
        "Table's percentage × 0.9": {"male_percent": 0.9, "female_percent": 0.9},
        "Long-term rate +0.25%": {"long_term_rate": 0.015},
    }
    found = {name: value for name, value, *_ in report.tables["sensitivities"].rows}
    for name, change in changes.items():
        assert found[name] == pytest.approx(portfolio(**shared, **change).figures[0].value)
    slope = (found["Interest -0.5%"] - found["Interest +0.5%"]) / 0.01 / found["Best estimate"]
    assert report.figures[1].value == pytest.approx(slope * 1.04, rel=0.01)


@pytest.mark.parametrize(
    "terms",
    [
        {"date": "2025-06-30", "specimen": "008", "increases": 0.03, "mortality": 0.9},
        {"date": "2021-03-15", "specimen": "008", "fractional": "woolhouse", "overlap": True, "spouse_waits": True},
        {"specimen": "009", "frequency": "yearly", "curve": pd.DataFrame({"Term": [1, 9], "Spot rate": ["1%", "3%"]})},
    ],
)
def test_the_specimen_reaches_the_engines_figure(terms):
    tables = portfolio(MEMBERS.assign(**{"Pension age": [None, 66.5, None], "Guarantee": [0, 7.5, 0]}), **terms).tables
    row = tables["members"].column("ID").index(terms["specimen"])
    assert tables["specimen"].column("By formulas")[-1] == pytest.approx(
        tables["members"].column("Liability")[row], rel=1e-12
    )


def test_a_date_within_the_data_uses_the_fitted_rates_and_one_within_a_year_lies_between():
    def annuity(date):
        return mg.analyse("annuity", DATA, ["M5"], date=date, term=10, paths=20).tables["annuity"].to_frame().iloc[0]

    fit = mg.fit(mg.example(), "M5")
    q = fit.q[5:15, 2001 - fit.years[0] :].diagonal()
    first, middle, last = map(annuity, ("2000-12-31", "2001-07-02", "2002-01-01"))
    assert first["Best estimate"] == pytest.approx(np.cumprod(1 - q) @ 1.04 ** -np.arange(1, 11))
    assert first["S.d."] == pytest.approx(0, abs=1e-12)
    assert middle["Mean"] == pytest.approx((first["Mean"] + last["Mean"]) / 2, rel=1e-5)


def test_a_series_of_both_sexes_is_valued_on_its_own_rates():
    report = mg.analyse("annuity", DATA, ["M5"], series="total", paths=50)
    own = mg.simulate(mg.fit(mg.example("total"), "M5", min_cohort_cells=5), paths=50).annuity()
    assert report.tables["annuity"].column("Mean") == pytest.approx([own.mean()]) and not report.warnings


def test_a_scheme_of_one_annuitant_has_that_annuitys_capital():
    life = pd.DataFrame({"Age": [65], "Sex": ["M"], "Pension": [1000]})
    tables = mg.analyse("capital", DATA, ["M5"], lives=life, at_ages=[65], refits=40, paths=200).tables
    annuity, scheme = tables["capital"].to_frame().iloc[0], tables["scheme"].to_frame()
    assert scheme["Share of liability"].tolist() == pytest.approx(
        annuity[["One-year", "Run-off", "Shock"]].tolist(), rel=0.02
    )
    assert scheme["Risk margin"][2] == pytest.approx(sum(tables["risk-margin"].column("Present value of its cost")))


def test_two_sexes_share_next_years_shock():
    couple = pd.DataFrame({"Age": [65, 65], "Sex": ["M", "F"], "Pension": [1000, 1000]})
    shared = {"at_ages": [65], "refits": 600, "level": 0.9, "paths": 10}
    both, male, female = (
        mg.analyse("capital", DATA, ["recommended"], lives=rows, **shared).figures[0].value
        for rows in (couple, couple[:1], couple[1:])
    )
    assert 0.82 < both / (male + female) < 1.1  # independent sexes would give 0.71


def test_one_year_capital_keeps_next_years_shock_on_a_table_dated_after_the_data():
    shared = {"years": (1980, 2019), "male_table": table(1), "date": "2025-12-31", "at_ages": [65], "paths": 10}
    within, after = (mg.analyse("capital", DATA, ["M5"], base_year=year, refits=40, **shared) for year in (2019, 2023))
    assert after.figures[0].value == pytest.approx(within.figures[0].value, rel=0.1)


def test_a_fixed_basis_has_only_the_shock_until_it_borrows_shocks():
    shared = {"lives": MEMBERS, "refits": 20, **TERMS, **FIXED}
    fixed, borrowing = (mg.analyse("capital", DATA, ["M5"], shocks=each, **shared) for each in (False, True))
    assert fixed.tables["scheme"].column("Measure") == ["Shock of 20%"]
    assert [note.remedy.changes for note in fixed.warnings] == [(("basis.shocks", "yes"),)]
    *risks, shock = borrowing.tables["scheme"].column("Capital")
    assert min(risks) > 0 and shock == pytest.approx(fixed.figures[0].value)
    assert shock == pytest.approx(
        portfolio(**FIXED, mortality=0.8).figures[0].value - portfolio(**FIXED).figures[0].value
    )


def test_batches_are_different_paths_of_one_distribution(monkeypatch):
    def values():
        return mg.analyse("annuity", DATA, ["M5"], paths=3000).tables["annuity"].to_frame().iloc[0]

    whole = values()
    monkeypatch.setattr(on_the_basis, "PATH_YEARS_AT_ONCE", 2500)
    batched = values()
    assert batched["Mean"] == pytest.approx(whole["Mean"], abs=4 * whole["Error of mean"])
    assert batched["99.5%"] == pytest.approx(whole["99.5%"], abs=4 * whole["Error of 99.5%"])
    assert batched["Mean"] != whole["Mean"] and batched["Error of 99.5%"] > 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"date": "1976-12-31"}, r"before the birth of 1 member \(number 2 in the file\)"),
        ({"specimen": "7"}, "No member has the ID"),
        ({"members": MEMBERS.assign(Pension=0).drop(columns=["Spouse's pension", "Spouse's date of birth"])}, "is 0"),
    ],
)
def test_what_cannot_be_valued_is_explained_without_a_date_of_birth(options, message):
    with pytest.raises(mg.InputError, match=message) as refusal:
        portfolio(**options)
    assert "1979" not in str(refusal.value)


def test_a_child_is_valued_under_a_warning_and_an_invented_liability_is_called_that():
    child = pd.DataFrame({"Age": [12, 20], "Sex": ["M", "M"], "Pension": [100, 100]})
    report = portfolio(child)
    young, older = report.tables["members"].column("Liability")
    assert young > older and "under age 20" in report.warnings[0].text
    assert "invented members is" in portfolio(None).summary


def test_models_beside_the_recommended_one_take_fewer_paths_and_say_so(monkeypatch):
    monkeypatch.setattr("mortgui.analyses.valuation.portfolio._PATHS_BESIDE", 40)
    both, alone = portfolio(models=("recommended", "M5")), portfolio(paths=40)
    assert both.tables["liability"].rows[2:] == alone.tables["liability"].rows
    assert any("simulated on 40 paths" in note.text for note in both.notes)
    assert not any("simulated on" in note.text for note in portfolio(models=("M1", "M5")).notes)


def test_a_doubt_about_the_other_sexs_data_shows_beside_the_liability():
    data = [mg.example(), replace(mg.example("female"), notes=(doubt("Check the units."),))]
    report = mg.analyse("portfolio", data, ["M5"], lives=MEMBERS, **TERMS)
    assert "Females: Check the units." in [note.text for note in report.warnings]
