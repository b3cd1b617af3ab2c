"""Tables of tests that residuals are independent and standard normal."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from mortgui.analyses.models.gof.collect import Rolled
from mortgui.analyses.presentation.tabulating import MODEL, MOMENT_COLUMNS, failed_tests, moment_cells, percent, ranks
from mortgui.engine.arrays import Floats
from mortgui.engine.validation.normality import correlation, moments, serial_correlation, share_correlated
from mortgui.engine.validation.rolling_residuals import Residuals, joint_scores
from mortgui.report import Column, Table

_SERIAL_COLUMNS = (Column("Lag-1 correlation", "0.000"), Column("p: correlation", "0.000", "t-test of no correlation"))
_PAPER_ONLY, _ADJUSTED_ONLY = "p: variance", "p: adjusted variance"


def surface_table(key: str, title: str, by_model: Mapping[str, Residuals], level: float) -> Table:
    """For residuals by year and age."""
    columns = [
        MODEL,
        *MOMENT_COLUMNS,
        Column("Correlated ages", "0.0%", "The share of adjacent ages whose residuals correlate significantly"),
        Column("Correlated years", "0.0%", "The same for adjacent years"),
    ]
    rows = [
        [model, *_moment_cells(*found), share_correlated(found.values.T, level), share_correlated(found.values, level)]
        for model, found in by_model.items()
    ]
    return _tests(
        key,
        title,
        columns,
        rows,
        level,
        f" In a correct model {percent(level)} of adjacent pairs correlate by chance, and a few more because fitting "
        "pushes neighbouring residuals apart.",
    )


def state_table(rolled: Mapping[str, Rolled], level: float) -> Table:
    rows = []
    for model, each in rolled.items():
        values, expected = each.states
        rows += [[model, name, *_series_cells(values[:, k], expected[:, k])] for k, name in enumerate(each.state_names)]
        if len(each.state_names) > 1:
            rows.append([model, "h (joint)", *_series_cells(joint_scores(values), np.ones(len(values)))])
    columns = [MODEL, Column("Series"), *MOMENT_COLUMNS, *_SERIAL_COLUMNS]
    return _tests("states", "State-variable residuals", columns, rows, level, " h joins all of a model's series.")


def cross_table(rolled: Mapping[str, Rolled], level: float) -> Table:
    rows = []
    for model, each in rolled.items():
        for (i, first), (j, second) in combinations(enumerate(each.state_names), 2):
            found = correlation(each.states.values[:, i], each.states.values[:, j])
            rows.append([model, f"{first} and {second}", found.rho, found.p])
    columns = [MODEL, Column("Series"), Column("Correlation", "0.000"), _SERIAL_COLUMNS[1]]
    return _tests("cross", "Correlation between state-variable residuals", columns, rows, level)


def annuity_table(rolled: Mapping[str, Rolled], level: float, terms: str) -> Table:
    rows = [[model, *_series_cells(*(part[:, 0] for part in each.annuity))] for model, each in rolled.items()]
    columns = [MODEL, *MOMENT_COLUMNS, *_SERIAL_COLUMNS]
    return _tests("annuity", "Period-annuity price residuals", columns, rows, level, f" {terms}")


def failure_table(models: Sequence[str], tables: Sequence[Table], level: float) -> Table:
    def tally(model: str, keys: Sequence[str], left_out: str) -> tuple[int, float]:
        p = [
            cell
            for table in tables
            for row in table.rows
            for column, cell in zip(table.columns, row, strict=True)
            if table.key in keys and row[0] == model and column.title.startswith("p: ") and column.title != left_out
            if cell is not None
        ]
        return len(p), float(np.mean(np.array(p) < level)) if p else np.nan

    papers = [tally(model, ("states", "cross"), _ADJUSTED_ONLY) for model in models]
    overall = [tally(model, [table.key for table in tables], _PAPER_ONLY) for model in models]
    # P-splines face only a few of the tests, so their rate is not comparable.
    comparable = [rate if count else np.nan for (_, rate), (count, _) in zip(overall, papers, strict=True)]
    places = zip(ranks(comparable), ranks([rate for _, rate in papers]), strict=True)
    rows = [
        [m, *a, first, *b, second] for m, a, b, (first, second) in zip(models, overall, papers, places, strict=True)
    ]
    columns = [
        MODEL,
        Column("Tests", "0", "All three kinds of residual, with the adjusted variance test"),
        Column("Failed", "0.0%"),
        Column("Rank", "0"),
        Column("State-variable tests", "0", "As in the paper's Table 13, with its test of variance 1"),
        Column("State-variable failed", "0.0%"),
        Column("State-variable rank", "0"),
    ]
    caption = (
        "A model with more indices faces more tests, so models are ranked by the share that they fail. State "
        "variables are the period indices and the cohort effect. A model without them is not ranked."
    )
    return Table("failures", f"Share of tests failed at {percent(level)}", columns, rows, caption)


def _moment_cells(values: Floats, expected: Floats) -> list[float]:
    known = np.isfinite(values) & np.isfinite(expected)
    return moment_cells(moments(values), float(expected[known].mean()) if known.any() else np.nan)


def _series_cells(values: Floats, expected: Floats) -> list[float]:
    serial = serial_correlation(values)
    return [*_moment_cells(values, expected), serial.rho, serial.p]


def _tests(key: str, title: str, columns: list[Column], rows: list[list], level: float, more: str = "") -> Table:
    caption = f"A marked p-value fails at the {percent(level)} level.{more}"
    return Table(key, title, columns, rows, caption, failed_tests(columns, rows, level))
