"""The tables and charts that compare populations."""

import re
from collections.abc import Sequence

import numpy as np

from mortgui.analyses.models.populations.cases import Case
from mortgui.analyses.presentation import drawing
from mortgui.analyses.presentation.tabulating import MODEL, MOMENT_COLUMNS, failed_tests, moment_cells, percent, ranks
from mortgui.engine.data import MortalityData
from mortgui.engine.validation.hurst import SHORTEST
from mortgui.report import MUTED, Axis, Chart, Column, Fan, Item, Layer, Section, Table
from mortgui.study.catalogue import MODELS

WHO = (Column("Population"), Column("Series"), MODEL)
_ERRORS = (
    Column("E1", "0.00%", "The mean of (fitted − observed) / observed"),
    Column("E2", "0.00%", "The mean of its absolute value"),
    Column("E3", "0.00%", "Its root mean square"),
)
_ERROR_NAMES = ("Mean error (E1)", "Mean absolute error (E2)", "Root mean square error (E3)")
_ERRORS_EXPLAINED = (
    "Of the fitted rate as a share of the observed, E1 is the mean error, E2 the mean absolute error and E3 the root "
    "mean square error. They leave out cells without deaths."
)
_DIRECTIONS = ("by age", "by year")
_NOISE = (0.025, 0.975)


def overall_table(cases: list[Case], level: float) -> Table:
    by_model: dict[str, list[Case]] = {}
    for case in cases:
        by_model.setdefault(case.fit.name, []).append(case)
    # Averages are over the data sets that every model fitted, if there are any.
    common = set.intersection(*({case.data for case in each} for each in by_model.values()))
    rows: list[list] = []
    for name, each in by_model.items():
        shared = [case for case in each if case.data in common or not common]
        bands = np.array([[found.averaged() for found in case.hurst] for case in shared])
        errors, passed = np.mean([c.errors for c in shared], axis=0), np.mean([c.passes(level) for c in shared])
        rows.append([name, len(shared), *errors, passed, *(bands[..., 0] > bands[..., 2]).mean(axis=0)])
    columns = [
        MODEL,
        Column("Data sets", "0"),
        *_ERRORS,
        Column("Pass all tests", "0%", f"Mean, adjusted variance and normality, at the {percent(level)} level"),
        *(Column(f"Persistent {way}", "0%", "The mean Hurst exponent is above its noise band") for way in _DIRECTIONS),
        Column("Rank", "0", "By E2"),
    ]
    rows = [[*row, place] for row, place in zip(rows, ranks([row[3] for row in rows]), strict=True)]
    return Table("overall", "Averages over the data sets", columns, rows, _ERRORS_EXPLAINED)


def error_section(cases: list[Case]) -> Section:
    items: list[Item] = []
    for n, name in enumerate(_ERROR_NAMES):
        items += _across(cases, Axis(name, "0%"), [case.errors[n] for case in cases])
    rows = [[*case.who, *(f"{first}-{last}" for first, last in case.extent), *case.errors] for case in cases]
    table = Table(
        "errors",
        "Fitting errors by population",
        [*WHO, Column("Ages"), Column("Years"), *_ERRORS],
        rows,
        _ERRORS_EXPLAINED,
    )
    return Section("Errors", [*items, table])


def test_section(cases: list[Case], level: float) -> Section:
    columns = [*WHO, *MOMENT_COLUMNS, Column("t", "0.00"), Column("Jarque-Bera", "#,##0.0")]
    rows = [
        [*c.who, *moment_cells(c.moments, c.fit.expected_residual_variance), c.moments.t, c.moments.jarque_bera]
        for c in cases
    ]
    caption = f"A marked p-value fails at the {percent(level)} level."
    items = [
        *_across(cases, Axis("Mean of the residuals", "0.00"), [case.moments.mean for case in cases]),
        *_across(cases, Axis("t statistic of the mean", "0"), [case.moments.t for case in cases]),
        *_across(cases, Axis("Variance of the residuals", log=True), [case.moments.variance for case in cases]),
        *_across(cases, Axis("Jarque-Bera statistic", log=True), [case.moments.jarque_bera for case in cases]),
        Table("tests", "Residual tests by population", columns, rows, caption, failed_tests(columns, rows, level)),
    ]
    return Section("Residual tests", items)


def hurst_section(cases: list[Case], chosen: MortalityData) -> Section:
    items: list[Item] = []
    detailed = [case for case in cases if case.who[:2] == [chosen.population or "Unnamed", chosen.series]]
    for n, (way, axis) in enumerate(zip(_DIRECTIONS, (drawing.AGE, drawing.YEAR), strict=True)):
        means, *band = np.array([case.hurst[n].averaged() for case in cases]).T
        items += _across(cases, Axis(f"Mean Hurst exponent {way}", "0.00"), means.tolist(), np.array(band))
        if detailed and np.isfinite((noise := detailed[0].hurst[n]).exponents).any():
            x = (detailed[0].fit.ages, detailed[0].fit.years)[n]
            limits = noise.noise_mean + np.outer([-1.96, 1.96], noise.noise_spread)
            layers: list[Layer] = [Fan("Noise", x, limits, _NOISE, MUTED)]
            layers += [drawing.points(case.model, x, case.hurst[n].exponents, case.fit.name) for case in detailed]
            title = f"{chosen.label}: Hurst exponent {way}"
            items.append(Chart(title, axis, Axis("Hurst exponent", "0.0"), layers, wide=True))
    columns = list(WHO)
    for way in _DIRECTIONS:
        columns += [Column(title, "0.000") for title in (f"Mean {way}", f"Noise {way}, from", f"Noise {way}, to")]
    rows: list[list] = [[*case.who, *case.hurst[0].averaged(), *case.hurst[1].averaged()] for case in cases]
    above = [(n, k) for n, row in enumerate(rows) for k in (3, 6) if row[k] > row[k + 2]]
    caption = (
        "A Hurst exponent above that of noise means that residuals come in long runs of one sign. "
        "By age is each age's series through the years; by year, each year's across the ages. Short noise gives about "
        f"0.6, not 0.5; a mean above its 95% band is marked. A series needs {SHORTEST} points."
    )
    return Section("Hurst exponents", [*items, Table("hurst", "Hurst exponents", columns, rows, caption, above)])


def _across(cases: list[Case], y: Axis, values: Sequence[float], band: np.ndarray | None = None) -> list[Item]:
    """One value for each case, by population: a chart for each series, or one for all if there is one population."""
    names = [case.who[0] for case in cases]
    codes = [match[1] if (match := re.search(r"\((\w+)\)$", name)) else name for name in names]
    series = [case.data.series for case in cases]
    panels, places, heading = (series, codes, "Population") if len(set(names)) > 1 else (codes, series, "Series")
    charts: list[Item] = []
    for panel in dict.fromkeys(panels):
        own = [n for n in range(len(cases)) if panels[n] == panel]
        categories = tuple(dict.fromkeys(places[n] for n in own))
        layers: list[Layer] = []
        models = list(dict.fromkeys(cases[n].model for n in own))
        for place, model in enumerate(models):
            rows = [n for n in own if cases[n].model == model]
            x = [categories.index(places[n]) for n in rows]
            if band is not None and not layers:
                layers.append(Fan("Noise", np.add.outer(x, [-0.4, 0.4]).ravel(), band[:, rows].repeat(2, 1), _NOISE))
            aside = 0.6 * ((place + 0.5) / len(models) - 0.5)  # so that equal values do not hide each other
            layers.append(drawing.points(model, np.add(x, aside), [values[n] for n in rows], MODELS[model].family))
        x_axis = Axis(heading, categories=categories)
        charts.append(Chart(f"{y.title}, {panel}", x_axis, y, layers, wide=len(categories) > 8))
    return charts
