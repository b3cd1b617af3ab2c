"""The Group view, and the models of several populations in the other views."""

import numpy as np
import pytest

import mortgui as mg

EXAMPLE = mg.example_all()
SETTINGS = {"LL": {"years": (1995, 2024)}, "M7-M5": {"population": "book", "reference": "example"}}
SETTINGS["CAE"] = SETTINGS["M7-M5"]


def test_the_view_compares_li_lee_with_lee_carter_and_shows_each_member():
    report = mg.analyse("group", EXAMPLE, group="North, South", paths=500, horizon=10)
    rows = {row[:2]: row for row in report.tables["group"].rows}
    group = [each for each in EXAMPLE.everyone if each.population.endswith(("North", "South", "example"))]
    for sex, label in (("male", "Males"), ("female", "Females")):
        fits = mg.fit(mg.example(sex), "LL", group=group), mg.fit(mg.example(sex), "M1")
        for fit, forecast in zip(fits, ("With the group", "Without the group"), strict=True):
            assert rows[label, forecast][2] == pytest.approx(np.median(mg.simulate(fit, 10, 500).life_expectancy(65)))
    members = report.tables["members"]
    assert members.column("Population") == ["Simulated example", "Simulated North", "Simulated South"]
    assert sum(members.column("Share of deaths")) == pytest.approx(1)
    assert members.column("Lately")[1] < 0 < members.column("Lately")[2]
    north = mg.fit(EXAMPLE.choose("North"), "LL", group=group)
    assert members.column("Persistence φ")[1] == pytest.approx(north.process.persistence(north.rows))


def test_one_population_is_told_that_it_has_no_group():
    report = mg.analyse("group", mg.example())
    assert "no group" in report.summary and not report.sections


@pytest.mark.parametrize("model", SETTINGS)
@pytest.mark.parametrize("view", ["fit", "parameters", "fans", "tables", "pandemic", "portfolio", "sensitivity"])
def test_each_view_takes_the_model_without_complaint(view, model):
    paths = {} if view == "fit" else {"paths": 50}
    report = mg.analyse(view, EXAMPLE, [model], **SETTINGS[model], **paths)
    assert report.tables and not [note for note in report.notes if note.level == "error" or "independent" in note.text]


@pytest.mark.parametrize("model", SETTINGS)
def test_the_parameter_tables_rebuild_the_fitted_rates(model):
    tables = mg.analyse("parameters", EXAMPLE, [model], **SETTINGS[model]).tables
    age, year = tables[f"{model}-age"].to_frame().iloc[15], tables[f"{model}-period"].to_frame().iloc[-1]
    if model == "LL":
        fit = mg.fit(mg.example(), model, years=(1995, 2024), group=[e for e in EXAMPLE.everyone if e.years.size > 20])
        assert age.A + age.B * year.K + age["α"] + age["β"] * year["κ"] == pytest.approx(np.log(fit.m[15, -1]))
        return
    total = tables[f"{model}-cohort"].to_frame().set_index("Year of birth")["γ"][2024 - 75]
    if model == "CAE":
        total += age["α"] + age["αᴮ"] + age["β"] * (year["κ"] + year["κᴮ"])
    else:
        total += sum(age[f"β{k}"] * (year[f"κ{k}"] + year.get(f"κ{k}ᴮ", 0)) for k in "₁₂₃")
    assert 1 / (1 + np.exp(-total)) == pytest.approx(
        mg.fit(EXAMPLE.choose("book"), model, reference=mg.example()).q[15, -1]
    )


def test_they_are_not_ranked_against_models_of_one_population():
    assert mg.analyse("fit", EXAMPLE, ["M1", "LL"]).tables["fit"].column("Rank") == [1, None]


def test_li_lees_one_year_capital_is_near_that_of_refitting_lee_carter_in_full():
    """The example's group moves as the country does."""
    shared = {"paths": 100, "refits": 300, "at_ages": [65], "level": 0.9}
    table = mg.analyse("capital", EXAMPLE, ["M1", "LL"], **shared).tables["capital"]
    alone, together = table.column("One-year")
    assert together == pytest.approx(alone, rel=0.25)


def test_a_script_gives_the_reference_by_name_or_as_data():
    book, shared = EXAMPLE.choose("book", "female"), {"models": ["M7-M5"], "paths": 20}
    by_name = mg.analyse("fans", EXAMPLE, **SETTINGS["M7-M5"], series="female", **shared)
    as_data = mg.analyse("fans", book, reference=mg.example("female"), **shared)
    assert as_data.tables["fans"].rows == by_name.tables["fans"].rows
