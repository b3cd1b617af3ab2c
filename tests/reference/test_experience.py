import json

import numpy as np
import pandas as pd
import pytest

import mortgui as mg
from mortgui.engine.experience import graduation
from mortgui.engine.experience.adherence import Adherence

TOPIC = "Experience"
SOURCE = "R 4.2: survival, glm, mgcv"


@pytest.fixture(scope="module")
def reference(shared):
    return json.loads((shared / "reference" / "basis" / "experience_reference.json").read_text())


@pytest.fixture(scope="module")
def analysed(shared):
    sweden = mg.read_all(shared / "data" / "hmd" / "SWE")
    records = shared / "data" / "members" / "oldmort_members.csv"
    return lambda **options: mg.analyse("experience", sweden, records=records, against="national", **options)


def compare(check, what, report, row, expected):
    overall = report.tables["overall"].to_frame().set_index("Sex").loc[row]
    check(TOPIC, f"{what}: deaths", SOURCE, expected["actual"], overall["Deaths"])
    figures = {
        "Years of exposure": expected["years"],
        "Expected": expected["expected"],
        "A/E by lives": expected["ae_lives"],
        "A/E by amounts": expected["ae_amounts"],
        **dict(zip(("Lives, low", "Lives, high"), expected["ci95_exact_poisson"], strict=True)),
        **dict(zip(("Amounts, low", "Amounts, high"), expected["ci95_amounts"], strict=True)),
    }
    for name, value in figures.items():
        check(TOPIC, f"{what}: {name}", SOURCE, value, overall[name], rel=1e-6)
    if row != "All":
        found = report.tables["credibility"].to_frame().set_index("Sex").loc[row]
        names = {"Deaths for full credibility": "full_credibility_deaths", "Credibility": "Z_amounts"}
        for name, key in (names | {"Weighted ratio": "credibility_weighted_ratio"}).items():
            check(TOPIC, f"{what}: {name}", SOURCE, expected[key], found[name], rel=1e-6)


def test_actual_against_expected_and_credibility(analysed, reference, check):
    expected, report = reference["actual_to_expected"], analysed()
    for key, row in {"M": "Males", "F": "Females", "all": "All"}.items():
        compare(check, f"Sundsvall, {row.lower()}", report, row, expected[key])
    by_lives = analysed(weight="lives").tables["credibility"].column("Credibility")
    assert by_lives == pytest.approx([expected[sex]["Z_lives"] for sex in "MF"], rel=1e-6)
    part = analysed(start="1870-01-01", end="1874-12-31", ages=(65, 84))
    compare(check, "Sundsvall, males 65-84, 1870-74", part, "Males", expected["M_1870_1874_ages_65_84"])


def test_the_cells_and_the_graduated_rates_of_the_view(analysed, shared):
    report, folder = analysed(graduation_ages=(60, 89), smoothing=1000), shared / "reference" / "basis"
    ours = report.tables["cells"].to_frame().sort_values(["Sex", "Year", "Age"])
    theirs = pd.read_csv(folder / "experience_cells.csv").sort_values(["sex", "year", "age"])
    assert ours["Deaths"].tolist() == theirs["deaths"].tolist()
    assert ours["Expected"].to_numpy() == pytest.approx(theirs["expected"].to_numpy(), rel=1e-6)
    ours, theirs = (
        report.tables["graduated-rates"].to_frame().query("Sex == 'Females'"),
        pd.read_csv(folder / "graduation_rates.csv"),
    )
    for name, key in {"Gompertz q": "gompertz_mu", "Whittaker-Henderson q": "wh_poisson_mu"}.items():
        assert -np.log1p(-ours[name].to_numpy()) == pytest.approx(theirs[key].to_numpy(), rel=1e-6)


def test_graduations_and_their_tests(shared, reference, check):
    rates, expected = pd.read_csv(shared / "reference" / "basis" / "graduation_rates.csv"), reference["graduation"]
    ages, deaths, exposure = rates["age"].to_numpy(), rates["deaths"].to_numpy(float), rates["days"].to_numpy() / 365.25
    fits = {
        "gompertz": graduation.gompertz(ages, deaths, exposure),
        "makeham": graduation.makeham(ages, deaths, exposure),
        "wh_poisson": graduation.whittaker_henderson(ages, deaths, exposure, 1000),
    }
    names = {"gompertz": "Gompertz", "makeham": "Makeham", "wh_poisson": "Whittaker-Henderson"}
    for key, fit in fits.items():
        assert fit.converged
        check(TOPIC, f"{names[key]}: deviance", SOURCE, expected[key]["deviance"], fit.deviance, rel=1e-6)
    assert fits["gompertz"].parameters == pytest.approx(expected["gompertz"]["coef"], rel=1e-6)
    assert fits["gompertz"].errors == pytest.approx(expected["gompertz"]["se"], rel=1e-5)
    edf = fits["wh_poisson"].n_params
    check(TOPIC, "Whittaker-Henderson: effective parameters", SOURCE, expected["wh_poisson"]["edf"], edf, rel=1e-6)
    cases = [
        (names[key], exposure * fits[key].mu, fits[key].n_params, expected[key]["tests"])
        for key in ("gompertz", "wh_poisson")
    ]
    for name, mean, n_params, tests in [
        *cases,
        ("Sweden's rates", rates["expected"], 0, expected["standard_table_tests"]),
    ]:
        found = Adherence.of(deaths, np.asarray(mean), n_params, fewest=0)
        assert (found.positives, found.positive_groups) == (tests["positive"], tests["positive_groups"])
        assert found.band_counts == tests["z_counts_minus2_to_2"]
        figures = {
            "chi-square p": ("chi2_p", found.p_chi_square),
            "signs p": ("signs_p", found.p_signs),
            "grouping of signs p": ("groups_p", found.p_groups),
            "cumulative deviation": ("cumulative_deviation", found.cumulative),
            "serial correlation": ("r1", found.serial_correlation),
        }
        for label, (key, value) in figures.items():
            check(TOPIC, f"{name}: {label}", SOURCE, tests[key], value, abs=1e-6)
