from dataclasses import replace

import numpy as np
import pytest

import mortgui as mg
from mortgui.study.catalogue import MODELS
from tests.simulated import AGES, simulated, without_a_maximum

DATA = simulated("M7")
FAMILIES = sorted({model.family for model in MODELS.values() if not model.draws_on})


def frame(report, key):
    return report.tables[key].to_frame()


def test_fit_table_ranks_models_on_the_same_cells():
    report = mg.analyse("fit", DATA, ["M1", "M5", "M6", "M7", "M3A", "M3B"])
    table = frame(report, "fit").set_index("Model")
    assert list(table.index) == ["M1", "M3", "M5", "M6", "M7"] and set(table["Cells"]) == {730}
    assert table["BIC"].tolist() == pytest.approx(
        (-2 * table["Log-likelihood"] + table["Parameters"] * np.log(730)).tolist()
    )
    assert table["Rank"].tolist() == table["BIC"].rank().tolist()
    assert table.loc["M7", "Log-likelihood"] == mg.fit(DATA, "M7").loglik
    assert report.summary.startswith(f"{table['BIC'].idxmin()} fits best")
    assert frame(report, "likelihood-ratio").iloc[:, :2].to_numpy().tolist() == [
        ["M5", "M6"],
        ["M5", "M7"],
        ["M6", "M7"],
    ]


def test_one_model_failing_leaves_the_others_whole():
    deaths = DATA.deaths.copy()
    deaths[-1] = 0
    data = replace(DATA, deaths=deaths)
    report = mg.analyse("annuity", data, ["M1", "M5"], paths=100)
    assert report.tables["annuity"].column("Model") == ["M5"]
    assert report.notes[0].level == "error" and "no deaths to fit at age 84" in report.notes[0].text
    with pytest.raises(mg.InputError, match="no deaths to fit at age 84"):
        mg.analyse("annuity", data, ["M1"])


def test_a_model_that_did_not_converge_is_marked_everywhere_and_not_ranked():
    data = without_a_maximum()
    table = mg.analyse("fit", data, ["M1", "M5"], min_cohort_cells=1).tables["fit"]
    assert table.column("Converged") == ["no", "yes"] and table.column("Rank") == [None, 1] and table.flagged
    for name in ("fit", "parameters", "residuals", "fans", "survivor", "annuity", "tables", "gof", "plausibility"):
        warnings = mg.analyse(name, data, ["M1"], min_cohort_cells=1, paths=50).warnings
        assert any("M1 did not converge" in note.text for note in warnings)


@pytest.mark.parametrize("family", FAMILIES)
def test_exported_parameters_rebuild_the_fitted_rates(family):
    options = {"exclude_years": [1970], "min_cohort_cells": 5}
    report, fit = mg.analyse("parameters", DATA, [family], **options), mg.fit(DATA, family, **options)
    if family == "recommended":
        parts = (frame(report, f"recommended-{key}").to_numpy()[:, 1:] for key in ("level", "cohort", "passing"))
        assert np.exp(sum(parts))[:, fit.cells.years_used] == pytest.approx(fit.m[:, fit.cells.years_used])
        return
    if family == "M4":
        ages, theta, years = (
            frame(report, f"M4-{key}").to_numpy()[:, 1:] for key in ("age-basis", "coefficients", "year-basis")
        )
        assert np.exp(ages @ theta @ years.T) == pytest.approx(fit.m)
        return
    by_age, by_year = (frame(report, f"{family}-{key}").astype(float) for key in ("age", "period"))
    formula, years = report.tables[f"{family}-age"].caption, by_year["Year"].to_numpy()
    total = sum(np.outer(by_age["β" + name[1:]], by_year[name]) for name in by_year.columns[1:])
    if "α" in by_age:
        total += by_age[["α"]].to_numpy()
    if "b" in by_age:
        total += np.outer(by_age["b"], years - float(formula.split("(t−")[1].split(")")[0]))
    if "β₀" in by_age:
        gamma = frame(report, f"{family}-cohort").astype(float).set_index("Year of birth")["γ"]
        total += by_age[["β₀"]].to_numpy() * gamma.loc[(years - AGES[:, None]).ravel()].to_numpy().reshape(total.shape)
    rebuilt = np.exp(total) if formula.startswith("log m") else np.log1p(np.exp(total))
    assert rebuilt == pytest.approx(fit.m, rel=1e-9, nan_ok=True)


def test_bootstrap_bands_and_the_profile_of_xc_are_drawn():
    charts = mg.analyse("parameters", simulated("M8"), ["M8"], bootstrap=20, estimate_xc=True).charts
    band, estimate = charts[0].layers
    assert np.mean((band.y[0] < estimate.y) & (estimate.y < band.y[1])) > 0.9
    profile, rule = charts[-1].layers
    assert profile.x[profile.y.argmax()] == rule.value


def test_the_arima_table_offers_its_best_orders():
    report = mg.analyse("parameters", simulated("M7", 12), ["M7"], ages=(60, 72), arima_table=True)
    table = frame(report, "M7-arima")
    assert table.shape == (15, 7) and len(report.tables["M7-arima"].flagged) == 3
    offer = next(item.remedy for item in report.items() if getattr(item, "remedy", None))
    chosen = mg.analyse("fans", simulated("M7", 12), ["M7"], ages=(60, 72), paths=10, settings=dict(offer.changes))
    p, _, q = map(int, offer.changes[0][1].split(","))
    assert table.iloc[p, 2 + q] == table.iloc[:5, 2:].min(axis=None)
    assert frame(chosen, "processes")["Process"].iloc[-1].startswith((f"ARIMA({p},0,{q})", f"AR({p})"))


def test_residuals_are_standardised_as_in_the_paper():
    heat_map, fit = mg.analyse("residuals", DATA, ["M7"]).charts[0].layers[0], mg.fit(DATA, "M7")
    assert heat_map.z == pytest.approx((DATA.m - fit.m) / np.sqrt(fit.m / DATA.exposure), nan_ok=True)


@pytest.mark.parametrize("layout", ["overlaid", "apart"])
def test_views_show_the_python_interfaces_numbers_whatever_else_is_ticked(layout):
    simulation, shared = mg.simulate(mg.fit(DATA, "M7"), paths=500, seed=3), {"paths": 500, "seed": 3}
    fans = mg.analyse("fans", DATA, ["M1", "M4", "M7"], layout=layout, at_ages=[70, 95], **shared)
    row = frame(fans, "fans").query("Model == 'M7' and Age == 95 and Year == 2014").iloc[0, 3:].tolist()
    assert row == pytest.approx(np.percentile(simulation.q(95)[:, 24], [5, 25, 50, 75, 95]))
    assert any("Kannisto" in note.text for note in fans.notes)
    alive = frame(mg.analyse("survivor", DATA, ["M7", "M5"], layout=layout, **shared), "survivor")
    assert alive.query("Model == 'M7' and Age == 90")["Median"].item() == pytest.approx(
        np.median(simulation.survivor_index(65)[:, 24])
    )
    annuity, values = frame(mg.analyse("annuity", DATA, ["M7"], **shared), "annuity").iloc[0], simulation.annuity()
    assert annuity[["Mean", "S.d.", "0.5%", "99.5%", "Error of mean"]].tolist() == pytest.approx(
        [values.mean(), values.std(ddof=1), *np.percentile(values, [0.5, 99.5]), values.std(ddof=1) / 500**0.5]
    )


def test_uncertain_fans_are_drawn_over_the_certain_ones():
    report = mg.analyse("fans", DATA, ["M5"], paths=2000, parameter_uncertainty=True, at_ages=70)
    certain, uncertain, _ = report.sections[1].items[0].layers
    assert certain.y == pytest.approx(
        mg.analyse("fans", DATA, ["M5"], paths=2000, at_ages=70).charts[0].layers[0].y[::2]
    )
    assert np.ptp(uncertain.y[:, -1]) > 1.3 * np.ptp(certain.y[:, -1])


def test_the_cohort_fans_of_variants_share_a_chart():
    charts = {chart.title: chart for chart in mg.analyse("fans", DATA, ["M3A", "M3B"], paths=50).charts[3:]}
    assert list(charts) == ["M3: period index κ", "M3: cohort effect γ"]
    assert [layer.label for layer in charts["M3: cohort effect γ"].layers] == ["M3A", "M3B", "Fitted"]
