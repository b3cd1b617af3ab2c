"""The analyses, a module each: its options, its computation and its report."""

from mortgui.analyses import (
    annuity,
    backtest,
    capital,
    data,
    fans,
    fit,
    gof,
    innovations,
    life_expectancy,
    pandemic,
    parameters,
    plausibility,
    populations,
    portfolio,
    residuals,
    robustness,
    sensitivity,
    survivor,
    tables,
)
from mortgui.analyses.base import Analysis

# In the order of the window and of reports. One that reads others' reports comes after them.
_MODULES = (
    data, fit, parameters, residuals, fans, survivor, life_expectancy, tables, annuity, pandemic, capital, portfolio,
    gof, backtest, robustness, sensitivity, innovations, populations, plausibility,
)  # fmt: skip

ANALYSES: dict[str, Analysis] = {module.ANALYSIS.id: module.ANALYSIS for module in _MODULES}

DEFAULT_ANALYSES = ("data", "fit", "parameters", "residuals", "fans", "survivor", "annuity", "gof")
