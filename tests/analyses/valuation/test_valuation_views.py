from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

import mortgui as mg
from tests.simulated import AGES, data_from, simulated, truth

DATA = simulated("M7")


def frame(name, key, *arguments, **options):
    return mg.analyse(name, *arguments, **options).tables[key].to_frame()


def test_the_blend_is_the_weighted_mixture():
    tables = mg.analyse("annuity", DATA, ["M3", "M5", "M7"], paths=2000, weights={"M3": 1, "M7": 3}).tables
    m3, m7 = (mg.simulate(mg.fit(DATA, model), paths=2000).annuity() for model in ("M3", "M7"))
    pooled, blend = np.r_[m3, m7, m7, m7], tables["blend"].to_frame().iloc[0]
    assert blend[["Mean", "S.d.", "5%", "99.5%"]].tolist() == pytest.approx(
        [pooled.mean(), pooled.std(), *np.percentile(pooled, [5, 99.5])], rel=5e-4
    )
    within, between, total = tables["variance"].column("Variance")
    assert (between, within + between) == pytest.approx((3 / 16 * (m3.mean() - m7.mean()) ** 2, total))
    with pytest.raises(mg.InputError, match="The weights name M1"):
        mg.analyse("annuity", DATA, ["M7"], weights="M1=1")


def test_annuity_terms_reach_the_value_and_the_grid():
    terms = {"term": None, "timing": "advance", "deferment": 3, "escalation": 0.02, "mortality": 0.9}
    curve = pd.DataFrame({"Term": [1, 10], "Spot rate": ["1%", "3%"]})
    report = mg.analyse("annuity", DATA, ["M7"], paths=100, age=62, frequency="monthly", curve=curve, **terms)
    simulation, interest = mg.simulate(mg.fit(DATA, "M7"), paths=100), {1: 0.01, 10: 0.03}
    assert report.tables["annuity"].column("Mean") == pytest.approx(
        [simulation.annuity(62, interest=interest, frequency=12, **terms).mean()]
    )
    assert dict(report.tables["factors"].rows)[80] == pytest.approx(
        simulation.central.annuity(80, interest=interest, frequency=12, **terms)[0]
    )
    assert any("ends at 10 years" in note.text for note in report.notes)
    assert "Interest" not in [row.label for row in report.assumptions]


def test_life_expectancy_recomputed_from_the_exported_table(tmp_path):
    mg.analyse("tables", DATA, ["M7"], paths=10, horizon=5).save(tmp_path / "tables.xlsx")
    rows = [
        row for sheet in openpyxl.load_workbook(tmp_path / "tables.xlsx") for row in sheet.iter_rows(values_only=True)
    ]
    rows = [[cell for cell in row if cell is not None] for row in rows]
    head = next(
        n for n, row in enumerate(rows) if row[:1] == ["Age"] and [str(cell) for cell in row[1:3]] == ["1990", "1991"]
    )
    q = np.array([row[1:] for row in rows[head + 1 : head + 62]])
    assert (q[-1] == 1).all()
    report = mg.analyse("life-expectancy", DATA, ["M7"], paths=200, years_ahead=3)
    tables = mg.analyse("tables", DATA, ["M7"], paths=10).tables
    for kind, rates in (("period", q[5:, 0]), ("cohort", q[5:].diagonal())):
        expected = np.cumprod(1 - rates).sum() + 0.5
        assert report.tables[kind].column("Central")[0] == pytest.approx(expected, rel=1e-12)
        assert report.tables[kind].column("Median")[0] == pytest.approx(expected, abs=0.15)
        life_table = tables[f"M7-{kind}"].to_frame().set_index("Age")
        assert (life_table.loc[65, "e"], life_table["d"].sum()) == pytest.approx((expected, 100_000))


def test_improvement_factors_rebuild_the_table_from_its_base_year():
    tables = mg.analyse("tables", DATA, ["M7"], paths=300, base_year=1995, percentile=0.005).tables
    q, factors, rates = (tables[f"M7-{key}"].to_frame().set_index("Age") for key in ("q", "factors", "improvement"))
    assert (factors["2020"] * q["1995"]).tolist() == pytest.approx(q["2020"].tolist())
    assert (q["1999"] * (1 - rates["2000"])).tolist() == pytest.approx(q["2000"].tolist())
    assert q.loc[70, "2000"] == pytest.approx(
        np.percentile(mg.simulate(mg.fit(DATA, "M7"), paths=300).q(70)[:, 10], 0.5)
    )
    assert "Base year 1995" in tables["M7-factors"].caption


def test_scenarios_are_the_simulated_paths(tmp_path):
    mg.write_scenarios(tmp_path / "q.csv", DATA, ["M3", "M7"], paths=20, closure_age=100, horizon=10)
    written = pd.read_csv(tmp_path / "q.csv")
    assert written.shape == (2 * 41 * 20, 3 + 41) and (written["q100"] == 1).all()
    found = written.query("model == 'M7'").pivot(index="scenario", columns="year", values="q90")
    assert found.to_numpy() == pytest.approx(mg.simulate(mg.fit(DATA, "M7"), 41, 20, closure_age=100).q(90), rel=1e-7)
    assert DATA.digest in (tmp_path / "q.csv.assumptions.txt").read_text(encoding="utf-8")


def test_pandemic_treatments_agree_with_choosing_each():
    shared = {"paths": 500, "pandemic_years": (2020, 2023), "half_life": 3}
    report = mg.analyse("pandemic", mg.example(), ["M5"], **shared)
    table = report.tables["pandemic"].to_frame()
    for row, choice in enumerate(("keep", "exclude", "decay")):
        chosen = frame("annuity", "annuity", mg.example(), ["M5"], pandemic=choice, **shared)
        assert table.loc[row, ["Annuity mean", "S.d."]].tolist() == pytest.approx(
            chosen.loc[0, ["Mean", "S.d."]].tolist()
        )
    assert table["S.d."][1] < 0.7 * table["S.d."][0]
    assert ("Half-life of the excess", "3 years") in [row[1:] for row in report.assumptions]
    assert "nothing to compare" in mg.analyse("pandemic", DATA, ["M5"]).summary


def test_capital_against_closed_forms():
    """With deaths so many that the indices are observed, a refit moves the level by the shock and the drift by
    its n-th part."""
    data = data_from(truth("M5")[0], lives=1e10)
    report = mg.analyse("capital", data, ["M5"], at_ages=[65], term=20, refits=600, level=0.9, paths=4000)
    row, simulation = (
        report.tables["capital"].to_frame().iloc[0],
        mg.simulate(mg.fit(data, "M5", min_cohort_cells=5), paths=4000),
    )
    kappa, ahead = simulation.fit.parameters.kappa, np.arange(1, 21)
    changes = np.diff(kappa, axis=0)

    def annuity(shocks, scale=1.0):
        indices = kappa[-1] + ahead[:, None] * changes.mean(axis=0) + shocks[:, None] * (1 + (ahead[:, None] - 1) / 30)
        q = scale / (1 + np.exp(-indices[..., 0] - indices[..., 1] * (64 + ahead - 72)))
        return np.cumprod(1 - q, axis=1) @ 1.04**-ahead

    values = annuity(np.random.default_rng(0).multivariate_normal([0, 0], np.cov(changes.T, ddof=0), 100_000))
    assert row["One-year"] == pytest.approx(
        np.quantile(values, 0.9) / values.mean() - 1, abs=3 * row["Error of one-year"]
    )
    best, shocked = (annuity(np.zeros((1, 2)), scale)[0] for scale in (1, 0.8))
    assert (row["Best estimate"], row["Shock"]) == pytest.approx((best, shocked / best - 1))
    run_off = simulation.annuity(65, 20)
    assert row["Run-off"] == pytest.approx(np.quantile(run_off, 0.9) / run_off.mean() - 1)
    assert row["Error of one-year"] < 0.1 * row["One-year"] < 0.1 * row["Run-off"]


def test_capital_refits_every_kind_of_model_and_warns_of_too_few_refits():
    report = mg.analyse(
        "capital", DATA, ["M2", "M4", "M8A"], refits=20, paths=50, exclude_years=[1989], estimate_xc=True
    )
    assert min(report.tables["capital"].column("One-year")) > 0
    assert any("too few lie beyond" in note.text for note in report.warnings)


def test_a_one_life_portfolio_is_its_annuity():
    life = pd.DataFrame({"Age": [70], "Sex": ["F"], "Amount": [1], "Deferment": [2], "Escalation": ["3%"]})
    shared = {"paths": 500, "frequency": "monthly", "interest": 0.02}
    book = frame("portfolio", "liability", mg.example_all(), ["M7"], lives=life, **shared)
    annuity = frame(
        "annuity", "annuity", mg.example("female"), ["M7"], age=70, term=None, deferment=2, escalation=0.03, **shared
    )
    assert book.iloc[0, 2:].tolist() == pytest.approx(annuity.loc[0, book.columns[2:]].tolist())
    assert book["S.d."][1] > 5 * book["S.d."][0]


def test_two_sexes_do_not_diversify_more_than_they_did():
    lives = pd.DataFrame({"Age": [65, 65], "Sex": ["M", "F"], "Amount": [1000, 1000]})
    spreads = [
        frame("portfolio", "liability", mg.example_all(), ["M5"], lives=rows, paths=3000, parameter_uncertainty=True)[
            "S.d."
        ][0]
        for rows in (lives, lives[:1], lives[1:])
    ]
    assert 0.95 < spreads[0] / sum(spreads[1:]) < 1.01  # independent sexes would give 0.71


@pytest.mark.parametrize(
    ("data", "row", "message"),
    [(DATA, (65, "F"), "The data have no females"), (DATA, (120, "M"), r"not above the age of 1 member \(number 1 in")],
)
def test_lives_that_cannot_be_valued_are_refused(data, row, message):
    with pytest.raises(mg.InputError, match=message):
        mg.analyse("portfolio", data, ["M5"], lives=pd.DataFrame([(*row, 1)], columns=["Age", "Sex", "Amount"]))


def test_borrowed_rates_and_the_illustration_are_declared():
    warnings = mg.analyse("portfolio", replace(DATA, series="total"), ["M5"], paths=20).warnings
    assert "invented scheme" in warnings[0].text and "not by sex" in warnings[1].text


def test_kept_pandemic_years_are_mentioned_beside_a_projection():
    def notes(name="annuity", **options):
        report = mg.analyse(name, mg.example(), ["M5"], paths=20, **options)
        return [(note.level, note.remedy.changes) for note in report.notes if "Pandemic years (" in note.text]

    assert notes(years=(1980, 2021)) == [("warning", (("selection.pandemic", "exclude"),))]
    assert notes()[0][0] == "info"
    assert (
        notes(pandemic="decay") == notes(exclude_years="2020-2022") == notes(years=(1980, 2019)) == notes("fit") == []
    )


def test_a_fading_excess_does_not_hide_next_years_risk():
    shared = {"at_ages": [65], "refits": 400, "level": 0.9, "paths": 100}
    before, fading = (
        frame("capital", "capital", mg.example(), ["M5"], **choice, **shared).iloc[0]
        for choice in ({"years": (1975, 2019)}, {"pandemic": "decay"})
    )
    noise = np.hypot(before["Error of one-year"], fading["Error of one-year"])
    assert fading["One-year"] == pytest.approx(before["One-year"], abs=3 * noise) and noise < 0.15 * before["One-year"]


def test_a_worthless_annuity_is_explained():
    with pytest.raises(mg.InputError, match="nobody aged 119 lives to a payment"):
        mg.analyse("annuity", DATA, ["M1", "M5"], age=119, mortality=5, paths=20)


def test_observed_life_expectancy_does_not_hang_on_the_top_ages_rate():
    m = np.tile(1 / (1 + np.exp(-(AGES[:, None] - 105) * 0.11)), 30)
    data = data_from(m, 1e7)
    deaths = data.deaths.copy()
    deaths[-1, 3] /= 2
    observed = (
        mg.analyse("life-expectancy", replace(data, deaths=deaths), ["M5"], paths=10, years_ahead=1)
        .charts[0]
        .layers[-1]
        .y
    )
    exact = np.exp(-np.cumsum(1 / (1 + np.exp(-(np.arange(65, 120) - 105) * 0.11)))).sum() + 0.5
    assert observed[0] == pytest.approx(exact, abs=0.05) and observed[3] == pytest.approx(exact, rel=0.1)


def test_an_early_closure_age_is_a_warning():
    assert (
        "values for life are too low"
        in mg.analyse("annuity", DATA, ["M5"], term=None, closure_age=85, paths=10).warnings[0].text
    )


def test_the_importers_doubts_about_a_portfolio_are_warnings():
    lives = pd.DataFrame({"Age": [61], "Sex": ["M"], "Amount": [1], "Retirement age": [65]})
    assert mg.analyse("portfolio", DATA, ["M5"], lives=lives, paths=10).warnings[0].text.startswith("Check ")
