"""The charts of one model's shocks, for the Heavy tails view."""

from typing import get_args

import numpy as np
from scipy.special import ndtri

from mortgui.analyses.models.innovations.evidence import Evidence
from mortgui.analyses.presentation import drawing
from mortgui.analyses.presentation.tabulating import percent
from mortgui.engine.innovations import LawFit
from mortgui.engine.innovations.diagnostics import autocorrelations, mcleod_li
from mortgui.report import INK, MUTED, Axis, Bars, Chart, Layer, Line, Points, Rule
from mortgui.report.chart import Symbol
from mortgui.study.catalogue import MODELS

_LAG = Axis("Lag in years", "0")
_MOST_BINS = 40


def shock_charts(evidence: Evidence, law: LawFit | None, lags: int, level: float) -> list[Chart]:
    """For each index: its changes, their dependence, and their distribution beside the normal and `law`."""
    charts = []
    for index, name in enumerate(evidence.indices):
        title = f"{evidence.model} {name}"
        charts += [
            _changes(evidence, index, title),
            _autocorrelations(evidence, index, title, lags, level),
            _density(evidence, index, title, law),
            _quantiles(evidence, index, title, law),
        ]
    return [*charts, _clustering(evidence, lags, level)]


def _changes(evidence: Evidence, index: int, title: str) -> Chart:
    walk = evidence.walk
    layers: list[Layer] = [
        Bars("", walk.years, walk.increments[:, index], MODELS[evidence.model].colour),
        Rule("Drift", "y", float(walk.drift[index])),
    ]
    return Chart(f"{title}: yearly changes", drawing.YEAR, Axis("Change"), layers)


def _autocorrelations(evidence: Evidence, index: int, title: str, lags: int, level: float) -> Chart:
    series = evidence.walk.increments[:, index]
    bound = float(ndtri(1 - level / 2) / np.sqrt(series.size))
    layers: list[Layer] = [
        Bars("", np.arange(1, lags + 1), autocorrelations(series, lags), MODELS[evidence.model].colour),
        Rule(f"{percent(1 - level)} band", "y", bound),
        Rule("", "y", -bound),
    ]
    return Chart(f"{title}: autocorrelation", _LAG, Axis("Autocorrelation", "0.0", limits=(-1, 1)), layers)


def _clustering(evidence: Evidence, lags: int, level: float) -> Chart:
    symbols, colour = get_args(Symbol), MODELS[evidence.model].colour
    layers: list[Layer] = [Rule(percent(level), "y", level)]
    for index, name in enumerate(evidence.indices):
        p_values = [test.p_value for test in mcleod_li(evidence.walk.increments[:, index], lags)]
        shade = (colour, INK, MUTED)[index % 3]
        layers.append(Points(name, np.arange(1, lags + 1), p_values, shade, symbols[index % len(symbols)]))
    caption = "Points below the line mean that large shocks come together, which none of these laws allows for."
    return Chart(f"{evidence.model}: McLeod-Li test", _LAG, Axis("p-value", "0.0", limits=(0, 1)), layers, caption)


def _density(evidence: Evidence, index: int, title: str, law: LawFit | None) -> Chart:
    series = evidence.walk.increments[:, index]
    low, high = np.quantile(series, (0.25, 0.75))
    # Freedman and Diaconis's width, capped since one pandemic year would call for hundreds of bins.
    width = max(2 * (high - low) / np.cbrt(series.size), np.ptp(series) / _MOST_BINS)
    heights, edges = np.histogram(series, int(np.ceil(np.ptp(series) / width)), density=True)
    x = np.linspace(series.min() - series.std(), series.max() + series.std(), 201)

    def density(fit: LawFit) -> np.ndarray:
        return np.exp(fit.law.marginal(index).log_density(x[:, None]))

    layers: list[Layer] = [
        Bars("Observed", (edges[1:] + edges[:-1]) / 2, heights),
        Line(evidence.normal.label, x, density(evidence.normal), INK, "dash"),
    ]
    if law:
        layers.append(Line(law.label, x, density(law), MODELS[evidence.model].colour))
    return Chart(f"{title}: density", Axis("Change"), Axis("Density"), layers)


def _quantiles(evidence: Evidence, index: int, title: str, law: LawFit | None) -> Chart:
    observed = np.sort(evidence.walk.increments[:, index])
    levels, ends = (np.arange(observed.size) + 0.5) / observed.size, observed[[0, -1]]
    layers: list[Layer] = [
        Line("", ends, ends, MUTED, "dash"),
        Points(evidence.normal.label, evidence.normal.law.quantiles(index, levels), observed, INK, "cross"),
    ]
    if law:
        layers.append(drawing.points(evidence.model, law.law.quantiles(index, levels), observed, law.label))
    return Chart(f"{title}: QQ plot", Axis("Quantile of the law"), Axis("Observed change"), layers)
