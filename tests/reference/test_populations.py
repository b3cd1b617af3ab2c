import json
from dataclasses import replace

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


@pytest.mark.parametrize(("sex", "at_birth", "at_65"), [("male", 89.262, 20.020), ("female", 91.697, 22.874)])
def test_the_dutch_table_ag2020(hmd, europe, check, sex, at_birth, at_65):
    def with_2019(series):
        earlier, latest = europe.choose("NL", series), hmd("NLD", series)
        counts = (
            np.column_stack([getattr(earlier, name), getattr(latest, name)[:91, latest.years == 2019]])
            for name in ("deaths", "exposure")
        )
        return replace(
            earlier, years=np.r_[earlier.years, 2019], **dict(zip(("deaths", "exposure"), counts, strict=True))
        )

    data = [each for series in SEXES.values() for each in (with_2019(series), europe.choose("EU14", series))]
    settings = {"ages": (0, 90), "years": (1983, 2019), "group_years": (1970, 2018), "closure": "AG2020"}
    own = next(each for each in data if each.series == sex)
    central = mg.simulate(mg.fit(own, "LL", group=data, **settings), paths=10).central
    for age, published in ((0, at_birth), (65, at_65)):
        found = central.life_expectancy(age, step=1)[0]
        what = f"{sex}: cohort life expectancy at {age} in 2021"
        check("Li-Lee: the Dutch table AG2020", what, "Koninklijk Actuarieel Genootschap", published, found, abs=0.02)
    report = mg.analyse("group", data, population="NL", series=sex, group="EU14", paths=10, horizon=2, **settings)
    assert report.tables["group"].column("Central")[0] == pytest.approx(central.life_expectancy(65)[0])


def fit_book(hmd, code, model):
    return mg.fit(hmd(code), model, (60, 89), (1990, 2019), reference=hmd("GBRTENW"), reference_years=(1961, 2019))


@pytest.mark.parametrize("code", ["GBR_SCO", "GBR_NIR"])
@pytest.mark.parametrize(
    ("model", "common", "own"), [("M7-M5", "M7_reference", "M7_M5"), ("CAE", "LC_cohorts_reference", "CAE_cohorts")]
)
def test_books_against_england_and_wales(shared, hmd, check, code, model, common, own):
    figures, fit = reference(shared, "basis_risk_hmd.json"), fit_book(hmd, code, model)
    topic, book = f"Books: {code} males against England and Wales, ages 60-89, 1990-2019", figures[own][code]
    for whose, found, expected in (("the reference's", fit.common, figures[common]), ("the book's", fit, book)):
        check(topic, f"{model}: {whose} deviance", R, expected["deviance"], found.deviance, abs=0.01)
        check(topic, f"{model}: {whose} parameters", R, expected["npar"], found.n_params)
        for cell in expected["fitted"]:
            q = found.q[cell["age"] - 60, cell["year"] - found.years[0]]
            assert q == pytest.approx(cell["fitted"], rel=1e-5)
    process, dynamics = fit.process, mg.simulate(fit, paths=10).source.common.dynamics
    np.testing.assert_allclose(dynamics.period.drift, figures[common]["drift"], rtol=1e-4)
    if model == "CAE":
        coefficients, covariance, root = [[book["ar_intercept"], book["ar_phi"]]], book["ar_var_ml"], book["ar_phi"]
    else:
        coefficients = np.column_stack([book["var_intercept"], book["var_Phi_rows_are_equations"]])
        covariance, root = book["var_cov_ml"], book["eigen_moduli"][0]
        cohort = figures[common]["gamma_arima110"]
        assert (dynamics.cohort.ar[0], dynamics.cohort.mean) == pytest.approx((cohort["ar"], cohort["drift"]), abs=1e-4)
    np.testing.assert_allclose(process.coefficients, coefficients, atol=1e-4)
    np.testing.assert_allclose(process.covariance, covariance, rtol=1e-4)
    check(topic, f"{model}: the departure's largest root", R, root, process.persistence(fit.rows), abs=1e-4)


def test_a_book_and_its_reference_move_together(shared, hmd, check):
    figures = reference(shared, "hedge_m7m5.json")
    expected = next(each for each in figures["books"]["GBR_SCO"] if each["N"] is None)
    paths = mg.simulate(fit_book(hmd, "GBR_SCO", "M7-M5"), horizon=25)
    book, index = (each.annuity(65, 25, 0.03) for each in (paths, paths.reference))
    topic, source = "Books: annuity at 65 for 25 years at 3%, M7-M5, 10,000 paths", "separate implementation"
    for whose, values, wanted in (("Scotland", book, expected), ("England and Wales", index, figures["index_swap"])):
        check(topic, f"{whose}: mean", source, wanted["mean"], values.mean(), abs=0.01)
        check(topic, f"{whose}: s.d.", source, wanted["sd"], values.std(), rel=0.03)
    explained = np.corrcoef(book, index)[0, 1] ** 2
    check(topic, "Variance shared", source, expected["variance_reduction"], explained, abs=0.005)
