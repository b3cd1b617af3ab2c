"""The analyses, a module each: its options, its computation and its report."""

from mortgui.analyses.valuation import annuity
from mortgui.analyses.models import backtest
from mortgui.analyses.valuation import capital
from mortgui.analyses import data
from mortgui.analyses.forecast import fans
from mortgui.analyses.models import fit
from mortgui.analyses.models import gof
from mortgui.analyses.models import innovations
from mortgui.analyses.forecast import life_expectancy
from mortgui.analyses.forecast import pandemic
from mortgui.analyses.models import parameters
from mortgui.analyses.models import plausibility
from mortgui.analyses.models import populations
from mortgui.analyses.valuation import portfolio
from mortgui.analyses.models import residuals
from mortgui.analyses.models import robustness
from mortgui.analyses.valuation import sensitivity
from mortgui.analyses.forecast import survivor
from mortgui.analyses.forecast import tables
from mortgui.analyses.base import Analysis

# In the order of the window and of reports. One that reads others' reports comes after them.
_MODULES = (
    data, fit, parameters, residuals, fans, survivor, life_expectancy, tables, annuity, pandemic, capital, portfolio,
    gof, backtest, robustness, sensitivity, innovations, populations, plausibility,
)  # fmt: skip

ANALYSES: dict[str, Analysis] = {module.ANALYSIS.id: module.ANALYSIS for module in _MODULES}

DEFAULT_ANALYSES = ("data", "fit", "parameters", "residuals", "fans", "survivor", "annuity", "gof")
