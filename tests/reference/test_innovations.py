import json

import numpy as np
import pytest

import mortgui as mg
from mortgui.engine.innovations import LawFit, Unsound, best_by_bic, fit_laws
from mortgui.engine.innovations.diagnostics import doornik_hansen, ljung_box, shapiro_wilk

TOPIC = "Heavy tails"
CASES = ["ITA male 60-90 1969-1999", "RUS male 60-90 1960-1993", "ESP male 55-85 1970-1999"]


@pytest.fixture(params=CASES)
def case(request, shared):
    cases = json.loads((shared / "reference" / "innovations.json").read_text())
    assert list(cases) == CASES
    return request.param, np.array(cases[request.param]["increments"]), cases[request.param]


def law_named(key):
    family, _, kind = key.partition("_")
    return ("hyperbolic" if family == "hyp" else family) + "-skewed" * (kind == "skewed")


def test_statistics(case, check):
    name, increments, expected = case
    w, _ = shapiro_wilk(increments, np.random.default_rng(1), samples=1)
    check(TOPIC, f"{name}: Shapiro-Wilk W", "mvnormtest", expected["shapiro_w"], w, abs=1e-4)
    joint, _ = doornik_hansen(increments)
    check(TOPIC, f"{name}: Doornik-Hansen", "asbio", expected["doornik_hansen"], joint.statistic, abs=1e-4)
    for index, statistic in enumerate(expected["ljung_box_lag10"]):
        obtained = ljung_box(increments[:, index], 10)[-1].statistic
        check(TOPIC, f"{name}: Ljung-Box at lag 10, index {index + 1}", "R 4.2", statistic, obtained, abs=1e-4)


def test_log_likelihoods(case, check):
    name, increments, expected = case
    fits = fit_laws(increments)
    for key, loglik in expected["loglik"].items():
        fit = fits[law_named(key)]
        check(TOPIC, f"{name}: log-likelihood, {fit.label}", "ghyp 1.6.5", loglik, fit.loglik, at_least=0.05)
        assert fit.loglik < loglik + 0.05, "a higher value would mean a spike that the guard has missed"


def test_no_degenerate_fit_is_ranked(case, check):
    name, increments, expected = case
    fits = fit_laws(increments)
    degenerate = {law_named(key) for key in expected["degenerate"]}
    ranked = sum(isinstance(fits[law], LawFit) for law in degenerate)
    check(TOPIC, f"{name}: degenerate fits that are ranked, of {len(degenerate)}", "ghyp 1.6.5", 0, ranked, abs=0)
    assert {law for law, fit in fits.items() if isinstance(fit, Unsound)} == degenerate
    assert best_by_bic(fits).name not in degenerate


def test_italy_leads_to_the_papers_conclusion(hmd, beside_paper):
    def tables(last_year):
        window = {"ages": (60, 90), "years": (1969, last_year), "min_cohort_cells": 1}
        return mg.analyse("innovations", hmd("ITA"), models=["M5"], estimator="least-squares", **window).tables

    early, whole = tables(1999), tables(2008)
    assert early["normality"].column("p: Doornik-Hansen")[0] < 0.05, "the paper rejects normality at 5%"
    assert early["normality"].column("Shapiro-Wilk W")[0] == pytest.approx(0.747890, abs=1e-4), "innovations.json"
    assert early["overview"].column("BIC gain")[0] > 5
    topic = "Ahmadi and Gaillardetz, Tables 3, 4, 5 and 7: Italian males, 60-90"
    joint = early["normality"].column("Doornik-Hansen")[0]
    beside_paper(topic, "Doornik-Hansen (it depends on whether age is centred, as ours is)", 25.20, joint)
    beside_paper(topic, "Shapiro-Wilk W", 0.7629, early["normality"].column("Shapiro-Wilk W")[0])
    logliks = dict(zip(early["M5-laws"].column("Law"), early["M5-laws"].column("Log-lik."), strict=True))
    for law, published in {"Normal": 221.29, "Student t": 230.53, "NIG": 231.84, "Hyperbolic": 229.96}.items():
        beside_paper(topic, f"Log-likelihood, {law}", published, logliks[law])
    for column, published in {"MAPE: mean": 9.74, "MAPE: 90%": 16.13, "MAPE: 95%": 18.32}.items():
        beside_paper(topic, f"{column}, normal shocks (%)", published, 100 * whole["M5-outcomes"].column(column)[0])
