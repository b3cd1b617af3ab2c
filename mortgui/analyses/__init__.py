"""The analyses, a module each: its options, its computation and its report."""

from mortgui.analyses import data, overview
from mortgui.analyses.base import Analysis
from mortgui.analyses.basis import basis, experience
from mortgui.analyses.forecast import fans, group, life_expectancy, pandemic, survivor, tables
from mortgui.analyses.models import (
    backtest,
    fit,
    gof,
    innovations,
    parameters,
    plausibility,
    populations,
    residuals,
    robustness,
)
from mortgui.analyses.valuation import annuity, capital, hedge, portfolio, sensitivity

# In the order of the window and of reports. One that reads others' reports comes after them.
_MODULES = (
    overview, data,
    fit, parameters, residuals, gof, backtest, robustness, innovations, populations, plausibility,
    fans, survivor, life_expectancy, tables, group, pandemic,
    basis, experience,
    annuity, portfolio, capital, hedge, sensitivity,
)  # fmt: skip

ANALYSES: dict[str, Analysis] = {module.ANALYSIS.id: module.ANALYSIS for module in _MODULES}

DEFAULT_ANALYSES = ("data", "fit", "parameters", "residuals", "fans", "survivor", "annuity", "gof")
