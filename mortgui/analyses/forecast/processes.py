"""Tables and charts of the time-series processes behind a projection."""

from collections.abc import Mapping, Sequence

import numpy as np

from mortgui.analyses.presentation import drawing
from mortgui.analyses.presentation.tabulating import MODEL
from mortgui.engine.arrays import Floats
from mortgui.engine.models.result import FactorFit
from mortgui.engine.populations.result import LinkedFit
from mortgui.engine.populations.source import LinkedSource
from mortgui.engine.projection.simulation import Simulation
from mortgui.engine.projection.sources import FactorSource
from mortgui.engine.projection.time_series.arima import Arima
from mortgui.engine.projection.time_series.period import RandomWalk
from mortgui.engine.recommended.fitting import RecommendedFit
from mortgui.engine.summaries import quantiles
from mortgui.report import INK, Axis, Chart, Column, Layer, Line, Table

_WALK = "Random walk with drift"


def index_charts(model: str, simulation: Simulation, levels: Sequence[float] = drawing.FAN_LEVELS) -> list[Chart]:
    """Each period index, fitted and projected; for a model of several populations, the common ones come first."""
    fit = simulation.fit
    parts: list[tuple[Simulation, list[str], str]] = []
    if isinstance(fit, FactorFit):
        parts = [(simulation, fit.structure.index_names(), "period index")]
    elif isinstance(fit, LinkedFit) and (reference := simulation.reference) is not None:
        whose = "the reference's index" if fit.method is None else "the group's index"
        parts = [(reference, fit.common_index_names, whose), (simulation, fit.index_names, "the departure")]
    charts = []
    for each, names, meaning in parts:
        assert isinstance(each.fit, FactorFit | LinkedFit)
        kappa = np.stack([quantiles(year, levels) for year in each.kappa()], axis=1)
        for k, name in enumerate(names):
            past = Line("Fitted", each.fit.years, each.fit.parameters.kappa[:, k], INK)
            layers: list[Layer] = [drawing.fan(model, each.years, kappa[:, :, k], "Projected", levels), past]
            charts.append(Chart(f"{fit.name}: {meaning} {name}", drawing.YEAR, Axis(name), layers))
    return charts


def process_table(sources: Mapping[str, FactorSource | LinkedSource]) -> Table:
    rows = [
        [model, *row]
        for model, source in sources.items()
        for row in (_factor_rows(source) if isinstance(source, FactorSource) else _linked_rows(source))
    ]
    columns = [
        MODEL,
        Column("Effect"),
        Column("Process"),
        Column("Drift or mean", "General"),
        Column("Volatility", "General", "The standard deviation of one year's shock"),
        Column("Coefficients"),
        Column("Observations", "0"),
        Column("Correlation with"),
    ]
    return Table("processes", "Time-series processes", columns, rows, "Estimated by maximum likelihood.")


def recommended_table(fit: RecommendedFit) -> Table:
    system, constants = fit.system, fit.system.constants
    rows = [
        ["Passing shock", system.passing_sizes[0], 0.0],
        ["Lasting shock to the level", system.lasting_sizes[0], 1.0],
        ["Turn in the trend", system.turning_sizes[0], constants.persistence],
        ["Turn in the cohort effect", constants.cohort, constants.cohort_momentum],
    ]
    columns = [
        Column("Shock"),
        Column("Volatility", "0.00%", "The standard deviation of one year's shock to log mortality"),
        Column("Left a year later", "0%"),
    ]
    caption = "The first three are learnt from this population, and each path draws its own. The last is fixed."
    return Table("recommended-shocks", "Recommended forecast: the shocks common to all ages", columns, rows, caption)


def _factor_rows(source: FactorSource) -> list[list[object]]:
    period, names, rows = source.dynamics.period, source.fit.structure.index_names(), []
    covariance = period.root @ period.root.T
    for k, name in enumerate(names):
        if isinstance(period, RandomWalk):
            cells = [_WALK, period.expected_change[k], np.sqrt(covariance[k, k]), None, len(period.increments)]
        else:
            cells = _arima_cells(period.each[k])
        rows.append([name, *cells, _correlations(covariance, names, k)])
    if source.dynamics.cohort is not None:
        rows.append(["γ", *_arima_cells(source.dynamics.cohort), None])
    return rows


def _linked_rows(source: LinkedSource) -> list[list[object]]:
    fit, process = source.fit, source.process
    sexes = (" males", " females") if fit.partner else ("",)
    names = [name + sex for name in (*(["K"] if process.walks else []), *fit.index_names) for sex in sexes]
    rows = [] if process.walks else _factor_rows(source.common)
    for k, name in enumerate(names):
        terms = [f"{names[j]} {process.coefficients[k, 1 + j]:.3f}" for j in np.flatnonzero(process.free[k, 1:])]
        kind = _WALK if k < process.walks else f"{'V' * (len(terms) > 1)}AR(1), with its intercept"
        steps = len(source.common.dynamics.period.years) if k < process.walks else process.n
        size, links = np.sqrt(process.covariance[k, k]), _correlations(process.covariance, names, k)
        rows.append([name, kind, process.coefficients[k, 0], size, ", ".join(terms), steps, links])
    return rows


def _correlations(covariance: Floats, names: Sequence[str], k: int) -> str:
    sizes = np.sqrt(covariance.diagonal())
    return ", ".join(f"{names[j]} {covariance[k, j] / (sizes[k] * sizes[j]):.3f}" for j in range(k))


def _arima_cells(arima: Arima) -> list[object]:
    terms = [f"AR{lag} {value:.3f}" for lag, value in enumerate(arima.ar, 1)]
    terms += [f"MA{lag} {value:.3f}" for lag, value in enumerate(arima.ma, 1)]
    terms += [f"slope {arima.slope:.3g}"] * (arima.process.n_trend > 1)
    return [str(arima.process), arima.mean, arima.sigma, ", ".join(terms), arima.n]
