import json

import numpy as np
import pytest

import mortgui as mg
from mortgui.findings import IMPLAUSIBLE

SEXES = {"M": "male", "F": "female"}
ORDER = [0, 2, 1, 3]  # the files alternate K and κ; the process has both K first
R = "R (gnm, glm, systemfit)"


def reference(shared, name):
    return json.loads((shared / "reference" / "populations" / name).read_text())


@pytest.fixture(scope="module")
def europe(shared):
    return mg.read_all(shared / "data" / "groups" / "eu14_be_nl_1970_2018.csv")


def with_both_sexes(hmd, codes):
    return [hmd(code, sex) for code in codes for sex in SEXES.values()]


def check_li_lee(check, topic, fit, expected, series, sex):
    assert fit.converged
    check(topic, f"{sex}: the group's deviance", R, expected["group_deviance"], fit.common.deviance, abs=0.01)
    check(topic, f"{sex}: deviance", R, expected["country_deviance"], fit.deviance, abs=0.01)
    assert fit.loglik == pytest.approx(expected["country_loglik"], abs=0.01)
    for cell in expected["fitted"]:
        assert fit.m[cell["age"] - fit.ages[0], cell["year"] - fit.years[0]] == pytest.approx(cell["mu"], rel=1e-5)
    check(topic, f"{sex}: φ", R, series["phi"], fit.process.persistence(fit.rows), abs=1e-4)
    central = mg.simulate(fit, paths=10).central
    for cell in series["best_estimate"]:
        q = central.q(cell["age"])[0, cell["year"] - central.first_year]
        assert q == pytest.approx(cell["q"], rel=1e-4)
    check(topic, f"{sex}: best estimate of q({cell['age']}, {cell['year']})", R, cell["q"], q, rel=1e-4)


@pytest.mark.parametrize(
    ("case", "variant"),
    [
        ("NLD_55_90", "joint_intercept"),
        ("NLD_55_90", "joint_no_intercept"),
        ("NLD_AG_style", "joint_intercept_all_years"),
        ("BEL_IABE_style", "joint_intercept"),
    ],
)
def test_li_lee_on_seven_countries(shared, hmd, check, case, variant):
    expected = reference(shared, "li_lee_hmd.json")[case]
    given, series, intercept = expected["settings"], expected["time_series"][variant], "no_" not in variant
    topic = "Li-Lee: {country}, ages {0}-{1}, {2}-{3}".format(*given["ages"], *given["country_years"], **given)
    for letter, sex in SEXES.items():
        fit = mg.fit(
            hmd(given["country"], sex), "LL", given["ages"], given["country_years"], closure="AG2020",
            group=with_both_sexes(hmd, given["group"]), group_years=given["group_years"], intercept=intercept,
        )  # fmt: skip
        check_li_lee(check, topic + ", no intercept" * (not intercept), fit, expected[letter], series[letter], sex)
        assert fit.process.coefficients[fit.place, 0] == pytest.approx(series[letter]["theta"], abs=1e-4)
        # κ's scale and sign are arbitrary, so its covariances are compared on the file's.
        scale = np.array([1, 1, *(1 / each.parameters.loadings.sum() for each in fit.sexes)])
        covariance = fit.process.covariance / np.outer(scale, scale)
        np.testing.assert_allclose(covariance[np.ix_(ORDER, ORDER)], series["C"], atol=1e-4)
        explosive = [each for each in fit.warnings if each.kind == IMPLAUSIBLE]
        assert bool(explosive) == (series[letter]["phi"] > 1)


def test_li_lee_on_a_ready_made_total(shared, europe, check):
    expected = reference(shared, "li_lee_eu14_belgium.json")["BE_1988_2018"]
    for letter, sex in SEXES.items():
        both = [each for each in europe if each.population in ("EU14", "BE")]
        report = mg.analyse("fit", both, ["LL"], population="BE", series=sex, ages=(0, 90), years=(1988, 2018))
        assert report.tables["fit"].column("Deviance") == pytest.approx(
            [expected[letter]["country_deviance"]], abs=0.01
        )
        fit = mg.fit(europe.choose("BE", sex), "LL", (0, 90), (1988, 2018), group=both, closure="AG2020")
        series = expected["time_series"]["joint_intercept"][letter]
        check_li_lee(check, "Li-Lee: Belgium in 14 European countries, 1988-2018", fit, expected[letter], series, sex)
