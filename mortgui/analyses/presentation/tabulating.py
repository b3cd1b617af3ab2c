"""Columns and rows that several tables share."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.summaries import quantiles
from mortgui.engine.validation.normality import Moments
from mortgui.options import Number, option
from mortgui.report import Column

MODEL = Column("Model")
TAIL_LEVELS = (0.005, 0.05, 0.25, 0.5, 0.75, 0.95, 0.995)

MOMENT_COLUMNS = (
    Column("N", "#,##0"),
    Column("Mean", "0.000"),
    Column("Variance", "0.000"),
    Column("Skewness", "0.000"),
    Column("Kurtosis", "0.000", "3 for a normal distribution"),
    Column("p: mean", "0.000", "t-test of mean 0"),
    Column("p: variance", "0.000", "Two-sided chi-square test of variance 1"),
    Column("Expected variance", "0.000", "Of a correct model, once estimating its parameters is allowed for"),
    Column("p: adjusted variance", "0.000", "The same test against the expected variance"),
    Column("p: normality", "0.000", "Jarque-Bera test"),
)


def level_option() -> Any:
    return option(0.01, Number(0.0001, 0.2, percent=True), "Significance level", "A test fails below this p-value.")


def moment_cells(found: Moments, expected: float) -> list[float]:
    return [*found, found.p_mean, found.p_variance, expected, found.p_variance_against(expected), found.p_normality]


def failed_tests(columns: Sequence[Column], rows: Sequence[Sequence[object]], level: float) -> list[tuple[int, int]]:
    """The cells of the 'p: ' columns that are below the level."""
    tests = [index for index, column in enumerate(columns) if column.title.startswith("p: ")]
    return [(r, c) for r, row in enumerate(rows) for c in tests if isinstance(p := row[c], float) and p < level]


def percent(level: float) -> str:
    return f"{level * 100:.6g}%"


def level_columns(levels: Sequence[float], number_format: str) -> list[Column]:
    return [Column("Median" if level == 0.5 else percent(level), number_format) for level in levels]


def distribution_columns(number_format: str, levels: Sequence[float] = TAIL_LEVELS) -> list[Column]:
    return [
        Column("Mean", number_format),
        Column("S.d.", number_format, "Standard deviation"),
        Column("CV", "0.00%", "Coefficient of variation: the standard deviation over the mean"),
        *level_columns(levels, number_format),
    ]


def distribution_cells(values: Floats, levels: Sequence[float] = TAIL_LEVELS) -> list[float]:
    mean, spread = float(values.mean()), float(values.std(ddof=1))
    return [mean, spread, spread / mean if mean else np.nan, *quantiles(values, levels)]


def ranks(values: Sequence[float]) -> list[int | None]:
    """1 for the lowest. Ties share a rank, and NaN has none."""
    return [None if np.isnan(value) else 1 + sum(other < value for other in values) for value in values]


def milestones(count: int) -> list[int]:
    """The steps that a short table shows out of `count` years: the first, every tenth, and the last."""
    return sorted({0, *range(9, count, 10), count - 1})
