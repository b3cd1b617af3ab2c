import csv
import json

import numpy as np
import pytest

import mortgui as mg
from mortgui.engine.projection.time_series.arima import Process, fit_arima
from mortgui.engine.projection.time_series.arima_paths import certain, continue_series

SEPARATE = "separate implementation"
ENGLAND = {"ages": (60, 89), "years": (1961, 2004)}


def reference_rows(shared, name):
    with (shared / "reference" / name).open(newline="") as file:
        return list(csv.DictReader(file))


def fit_of(hmd, row):
    ages, years = ((int(row[f"{axis}_from"]), int(row[f"{axis}_to"])) for axis in ("age", "year"))
    xc = 110 if row["model"] == "M8" else None
    return mg.fit(hmd(row["population"], row["series"]), row["model"], ages, years, likelihood=row["likelihood"], xc=xc)


def test_every_reference_fit(shared, hmd, check):
    rows = reference_rows(shared, "fits.csv")
    assert len(rows) == 60
    for row in rows:
        fit, source = fit_of(hmd, row), row["source"]
        topic = "Fits: {population} {series}, ages {age_from}-{age_to}, {year_from}-{year_to}".format(**row)
        name = f"{row['model']} {row['likelihood']}"
        assert fit.converged
        if row["loglik"]:
            check(topic, f"{name}: log-likelihood", source, row["loglik"], fit.loglik, abs=0.01)
        check(topic, f"{name}: deviance", source, row["deviance"], fit.deviance, abs=0.01)
        check(topic, f"{name}: parameters", source, row["n_params"], fit.n_params)
        check(topic, f"{name}: cells", source, row["n_cells"], fit.n_cells)
        rate = fit.m[int(row["spot_age"]) - fit.ages[0], int(row["spot_year"]) - fit.years[0]]
        check(topic, f"{name}: m({row['spot_age']}, {row['spot_year']})", source, row["spot_m"], rate, rel=1e-5)


def test_every_reference_projection(shared, hmd, check):
    rows = reference_rows(shared, "projections.csv")
    assert len(rows) == 4
    topic = "Projections: England and Wales males, ages 60-89, 1961-2004, 10,000 paths"
    for row in rows:
        simulation, name = mg.simulate(fit_of(hmd, row)), f"{row['model']} {row['likelihood']}"
        for age, term in ((65, 25), (60, 30)):
            values, key = simulation.annuity(age, term, 0.04), f"a{age}_{term}"
            check(topic, f"{name}: annuity at {age}, mean", "StMoMo", row[f"{key}_mean"], values.mean(), abs=0.015)
            check(topic, f"{name}: annuity at {age}, s.d.", "StMoMo", row[f"{key}_sd"], values.std(ddof=1), rel=0.05)
        for level in (5, 50, 95):
            found = np.percentile(simulation.q(75)[:, 24], level)
            check(topic, f"{name}: q(75, 2029), {level}%", "StMoMo", row[f"q75_h25_p{level:02}"], found, rel=0.02)


@pytest.mark.parametrize(
    ("model", "mean", "spread", "within"),
    [
        ("M1", 11.393, 0.201, 0.01),
        ("M3", 11.673, 0.210, 0.01),
        ("M5", 11.415, 0.255, 0.01),
        ("M7", 11.264, 0.279, 0.02),
    ],
)
def test_annuity_is_near_the_density_forecast_paper(hmd, beside_paper, model, mean, spread, within):
    values = mg.simulate(mg.fit(hmd("GBRTENW"), model, **ENGLAND)).annuity()
    assert values.mean() == pytest.approx(mean, rel=within)
    beside_paper("density", f"{model}: mean", mean, values.mean())
    beside_paper("density", f"{model}: s.d.", spread, values.std(ddof=1))


@pytest.mark.parametrize(
    ("loading", "stabilise", "loglik", "n_params"),
    [
        ("free", False, -7796.151, 195),
        ("free", True, -7797.399, 194),
        ("one", False, -8001.137, 166),
        ("one", True, -8005.550, 165),
    ],
)
def test_renshaw_haberman(hmd, check, loading, stabilise, loglik, n_params):
    fit = mg.fit(hmd("GBRTENW"), "M2", **ENGLAND, cohort_loading=loading, stabilise=stabilise)
    assert (fit.converged, fit.n_params, fit.shrinkage) == (True, n_params, 0)
    what = f"M2, cohort loading {loading}, {'stabilised' if stabilise else 'unconstrained'}: log-likelihood"
    check("M2 and M4: England and Wales males, ages 60-89, 1961-2004", what, SEPARATE, loglik, fit.loglik, abs=0.002)


def test_p_splines(hmd, check):
    fit = mg.fit(hmd("GBRTENW"), "M4", **ENGLAND, age_smoothing=100, year_smoothing=100)
    topic = "M2 and M4: England and Wales males, ages 60-89, 1961-2004"
    check(topic, "M4, smoothing 100: effective dimension", "MortalitySmooth", 57.835, fit.n_params, abs=0.001)
    check(topic, "M4, smoothing 100: m(74, 2002)", "MortalitySmooth", 0.04362427, fit.m[14, 41], rel=1e-6)


@pytest.mark.parametrize("population", ["GBRTENW", "USA", "JPN", "FRATNP", "SWE", "NLD", "ITA"])
def test_default_renshaw_haberman_reaches_a_stationary_point_in_every_window(hmd, check, population):
    converged, annuities = 0, []
    for last in range(1980, 2020):
        fit = mg.fit(hmd(population), "M2", (60, 84), (last - 19, last))
        annuities.append(mg.simulate(fit, 25, 10).central.annuity(62, 23)[0])
        converged += fit.converged and largest_score(fit) < 1e-4
    topic = "M2 on the forty 20-year windows ending 1980-2019, males aged 60-84"
    check(topic, f"{population}: windows at a stationary point", "every window", 40, converged)
    assert np.abs(np.diff(np.log(annuities))).max() < 0.04


def largest_score(fit):
    """The likelihood equations, worked out afresh from the fitted rates, in standard errors."""
    cells, p = fit.cells, fit.parameters
    expected = np.where(cells.used, cells.exposure * fit.m, 0.0)
    gap, index = np.where(cells.used, cells.deaths, 0.0) - expected, cells.cohort_index
    gamma, loading = np.nan_to_num(p.gamma)[index], p.cohort_loading[:, None]
    scores = [
        (gap * d).sum(axis) / np.sqrt((expected * d**2).sum(axis))
        for d, axis in ((1, 1), (p.kappa.T, 1), (p.loadings, 0))
    ]
    # The penalty and the constraints each add a multiple of a known vector to their equations.
    size = len(loading)
    by_age = (gap * gamma).sum(1) - fit.shrinkage * size * (size * p.cohort_loading - 1)
    scores.append((by_age - by_age.mean() * bool(fit.shrinkage)) / np.sqrt((expected * gamma**2).sum(1)))
    by_cohort, information = (
        np.bincount(index.ravel(), each.ravel())[cells.cohorts_used] for each in (gap * loading, expected * loading**2)
    )
    born = cells.cohorts[cells.cohorts_used] - cells.cohorts[cells.cohorts_used].mean()
    scores.append((by_cohort - born * (born @ by_cohort) / (born @ born)) / np.sqrt(information))
    return np.abs(np.concatenate(scores)).max()


@pytest.mark.parametrize(
    ("name", "process"),
    [
        ("AR(1) with mean", Process(1, 0, 0)),
        ("ARIMA(1,1,0) with drift", Process(1, 1, 0)),
        ("ARIMA(1,1,0)", Process(1, 1, 0, "none")),
        ("ARIMA(0,2,1)", Process(0, 2, 1, "none")),
    ],
)
def test_cohort_series(shared, check, name, process):
    reference = json.loads((shared / "reference" / "cohort_series.json").read_text())
    expected, arima = reference["arima"][name], fit_arima(np.array(reference["series"]), process)
    topic, source = "ARIMA fits to a cohort effect", "R forecast"
    check(topic, f"{name}: log-likelihood", source, expected["loglik"], arima.loglik, abs=0.01)
    coefficient = expected["coef"].get("ar1", expected["coef"].get("ma1"))
    check(topic, f"{name}: coefficient", source, coefficient, np.r_[arima.ar, arima.ma][0], abs=0.01)
    forecast = continue_series(arima, certain(arima), np.zeros((10, 1)), None)[-1, 0]
    check(topic, f"{name}: forecast 10 ahead", source, expected["forecast_10"], forecast, abs=0.0002)


def test_least_squares_indices_of_italy(hmd, check, beside_paper):
    kappa = mg.fit(hmd("ITA"), "M5", (60, 90), (1969, 1999), estimator="least-squares").parameters.kappa
    drift = np.diff(kappa, axis=0).mean(axis=0)
    topic = "Classic CBD: Italian males, ages 60-90, 1969-1999"
    check(topic, "Drift of the intercept at age 0", SEPARATE, -0.05650, drift[0] - 75 * drift[1], abs=5e-6)
    check(topic, "Drift of the slope", SEPARATE, 0.000537, drift[1], abs=5e-7)
    beside_paper("tails", "Italy: drift of the intercept", -0.05604, drift[0] - 75 * drift[1])
    beside_paper("tails", "Italy: drift of the slope", 0.000530, drift[1])
