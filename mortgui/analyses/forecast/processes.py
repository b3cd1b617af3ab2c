"""Tables of the time-series processes behind a projection."""

from collections.abc import Mapping

import numpy as np

from mortgui.analyses.presentation.tabulating import MODEL
from mortgui.engine.projection.arima import Arima
from mortgui.engine.projection.period import RandomWalk
from mortgui.engine.projection.sources import FactorSource
from mortgui.engine.recommended.fitting import RecommendedFit
from mortgui.report import Column, Table


def process_table(sources: Mapping[str, FactorSource]) -> Table:
    rows = []
    for model, source in sources.items():
        period, names = source.dynamics.period, source.fit.structure.index_names()
        covariance = period.root @ period.root.T
        sizes = np.sqrt(covariance.diagonal())
        for k, name in enumerate(names):
            links = ", ".join(f"{names[j]} {covariance[k, j] / (sizes[k] * sizes[j]):.3f}" for j in range(k))
            if isinstance(period, RandomWalk):
                cells = ["Random walk with drift", period.expected_change[k], sizes[k], None, len(period.increments)]
            else:
                cells = _arima_cells(period.each[k])
            rows.append([model, name, *cells, links])
        if source.dynamics.cohort is not None:
            rows.append([model, "γ", *_arima_cells(source.dynamics.cohort), None])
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
    return Table("recommended-shocks", "Recommended: the shocks common to all ages", columns, rows, caption)


def _arima_cells(arima: Arima) -> list[object]:
    terms = [f"AR{lag} {value:.3f}" for lag, value in enumerate(arima.ar, 1)]
    terms += [f"MA{lag} {value:.3f}" for lag, value in enumerate(arima.ma, 1)]
    terms += [f"slope {arima.slope:.3g}"] * (arima.process.n_trend > 1)
    return [str(arima.process), arima.mean, arima.sigma, ", ".join(terms), arima.n]
