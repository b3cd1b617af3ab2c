"""The analyses, a module each: its options, its computation and its report."""

import importlib
import importlib.util

from mortgui.analyses.base import Analysis

_MODULES = [
    "data",
    "fit",
    "parameters",
    "residuals",
    "fans",
    "survivor",
    "life_expectancy",
    "tables",
    "annuity",
    "capital",
    "portfolio",
    "pandemic",
    "gof",
    "backtest",
    "robustness",
    "sensitivity",
    "innovations",
    "populations",
    "plausibility",
]

ANALYSES: dict[str, Analysis] = {
    name.replace("_", "-"): importlib.import_module(f"{__name__}.{name}").ANALYSIS
    for name in _MODULES
    if importlib.util.find_spec(f"{__name__}.{name}")
}

DEFAULT_ANALYSES = tuple(
    name
    for name in ("data", "fit", "parameters", "residuals", "fans", "survivor", "annuity", "gof")
    if name in ANALYSES
)
