import numpy as np
import pytest

import mortgui as mg
from mortgui.engine.validation.normality import Correlation, Moments

SEPARATE = "separate implementation"


def cell(table, column, *key):
    return next(value for row, value in zip(table.rows, table.column(column), strict=True) if row[: len(key)] == key)


def test_printed_p_values(check):
    topic, source = "Goodness of fit: the tests", "Dowd et al."
    check(topic, "Variance 0.798, N = 27", source, 0.490, Moments(27, 0, 0.798).p_variance, abs=0.001)
    check(topic, "Variance 0.9286, N = 702", source, 0.1764, Moments(702, 0, 0.9286).p_variance, abs=0.0003)
    check(topic, "Mean −0.375, variance 0.955, N = 27", source, 0.057, Moments(27, -0.375, 0.955).p_mean, abs=0.001)
    check(
        topic,
        "Skewness 0.793, kurtosis 3.044, N = 27",
        source,
        0.243,
        Moments(27, 0, 1, 0.793, 3.044).p_normality,
        abs=0.001,
    )
    check(topic, "Correlation −0.332, N = 27", SEPARATE, 0.091, Correlation(-0.332, 27).p, abs=0.001)


def test_goodness_of_fit(hmd, check, beside_paper):
    models = ["M1", "M3", "M5", "M6", "M7"]
    tables = mg.analyse("gof", hmd("GBRTENW"), models, ages=(64, 89), years=(1961, 2007), min_cohort_cells=1).tables
    assert set(tables["mortality"].column("N")) == {702}
    figures = [
        ("mortality", ("M1",), {"Mean": (-0.036, -0.032), "Variance": (4.560, 3.52)}),
        ("mortality", ("M5",), {"Mean": (-0.079, -0.080), "Variance": (4.909, 3.75)}),
        ("mortality", ("M3B",), {"Variance": (1.899, 3.12)}),
        ("mortality", ("M6",), {"Variance": (1.077, 2.37)}),
        ("mortality", ("M7",), {"Variance": (0.960, 1.98)}),
        (
            "states",
            ("M1", "κ"),
            {"Mean": (-0.380, -0.375), "Variance": (0.925, 0.955), "Lag-1 correlation": (-0.548, -0.545)},
        ),
        (
            "states",
            ("M5", "κ₁"),
            {"Mean": (-0.322, -0.337), "Variance": (0.778, 0.720), "Lag-1 correlation": (-0.547, -0.539)},
        ),
        (
            "states",
            ("M5", "κ₂"),
            {"Mean": (0.539, 0.555), "Variance": (1.014, 1.301), "Lag-1 correlation": (0.031, 0.124)},
        ),
        ("annuity", ("M1",), {"Mean": (0.43, 0.406), "Variance": (0.83, 0.889)}),
        ("annuity", ("M5",), {"Mean": (0.42, 0.350), "Variance": (0.77, 0.680)}),
    ]
    for key, row, columns in figures:
        for column, (expected, published) in columns.items():
            what, found = (
                f"{' '.join(row)}{'' if key == 'states' else ' ' + key} residuals: {column.lower()}",
                cell(tables[key], column, *row),
            )
            # Annuity residuals are simulated, on both sides.
            tolerance = 0.02 if key == "annuity" else 0.001
            check(
                "Goodness of fit: England and Wales males, ages 64-89, 1981-2007",
                what,
                SEPARATE,
                expected,
                found,
                abs=tolerance,
            )
            beside_paper("gof", what, published, found)


@pytest.mark.parametrize(
    ("model", "certain", "uncertain", "published"),
    [
        ("M1", (0.01534, 0.02157, 0.03031, 0.015), (0.01208, 0.02156, 0.03838, 0.098), 0.163),
        ("M5", (0.01799, 0.02286, 0.02906, 0.0003), (0.01498, 0.02289, 0.03481, 0.026), 0.065),
    ],
)
def test_backtest_of_2008_from_1980(hmd, check, beside_paper, model, certain, uncertain, published):
    report = mg.analyse("backtest", hmd("GBRTENW"), [model], ages=(60, 84), years=(1961, 2008), min_cohort_cells=1)
    assert report.tables["league"].column("Forecasts") == [406 * 25] * 2
    topic = "Backtest: England and Wales males, q at 65 in 2008 from 1980, 5,000 paths"
    for case, (*quantiles, p) in (("certain", certain), ("uncertain", uncertain)):
        key = (model, 65, f"Parameters {case}")
        for column, expected in zip(("5%", "Median", "95%"), quantiles, strict=True):
            check(
                topic,
                f"{model}, {case}: {column.lower()}",
                SEPARATE,
                expected,
                cell(report.tables["density"], column, *key),
                rel=0.025,
            )
        found, three_errors = cell(report.tables["density"], "p-value", *key), round(3 * np.sqrt(p * (1 - p) / 5000), 4)
        check(topic, f"{model}, {case}: p-value", SEPARATE, p, found, abs=three_errors)
    beside_paper("backtest", f"{model}: p-value with parameter uncertainty", published, found)


@pytest.mark.parametrize(
    ("population", "model", "expected", "published"),
    [
        ("USA", "M1", 4.34, 4.46), ("USA", "M5", 13.07, 13.05), ("SWE", "M1", 6.21, 6.30), ("SWE", "M5", 15.62, 15.86),
        ("USA", "M9", 1.98, 2.65), ("USA", "M10", 1.92, 2.67),
    ],
)  # fmt: skip
def test_mean_absolute_errors(hmd, check, beside_paper, population, model, expected, published):
    cells = 5 if model in ("M9", "M10") else 1
    report = mg.analyse(
        "populations", hmd(population), [model], ages=(20, 89), years=(1960, 2009), min_cohort_cells=cells
    )
    found, what = 100 * report.tables["errors"].column("E2")[0], f"{population} {model}: mean absolute error, %"
    check("Populations: males, ages 20-89, 1960-2009", what, SEPARATE, expected, found, abs=0.005)
    beside_paper("populations", what, published, found)


def test_excluding_the_pandemic_equals_stopping_before_it(hmd):
    for model in ("M1", "M7", "APCI"):
        through = mg.fit(hmd("USA"), model, (60, 89), (1974, 2023), exclude_years=range(2020, 2024))
        before = mg.fit(hmd("USA"), model, (60, 89), (1974, 2019))
        long, short = mg.simulate(through, 7, 20_000, seed=1), mg.simulate(before, 11, 20_000, seed=2)
        assert (long.years[0], long.years[-1], short.years[-1]) == (2024, 2030, 2030)
        for age in (62, 75, 89):
            found, expected = (np.percentile(each.q(age)[:, -1], [5, 25, 50, 75, 95]) for each in (long, short))
            assert found == pytest.approx(expected, rel=0.005)
