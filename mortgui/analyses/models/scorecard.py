"""One table of the models' standing, drawn from the reports of whichever studies have been run."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from mortgui.analyses.presentation.tabulating import MODEL, ranks
from mortgui.engine.models.result import Fit
from mortgui.engine.populations.result import is_ranked
from mortgui.report import Column, Item, Note, Report, Table
from mortgui.study.catalogue import MODELS
from mortgui.wording import listed


class _Source(NamedTuple):
    study: str
    table: str
    column: str
    heading: Column


# Each measure is better when lower. A model's first row is read: for the backtests, with parameter uncertainty.
STUDIES = {
    "gof": _Source("Goodness of fit", "failures", "Failed", Column("Tests failed", "0.0%", "Goodness of fit")),
    "backtest": _Source("Backtests", "league", "CRPS", Column("CRPS", "0.00%", "Backtests, parameters uncertain")),
    "robustness": _Source("Robustness", "robustness", "Gap", Column("Robustness gap", "0.0%")),
    "populations": _Source(
        "Populations", "overall", "E2", Column("E2", "0.00%", "Mean absolute error, all populations")
    ),
}


class Scorecard(NamedTuple):
    items: list[Item]
    leaders: list[str]


def scorecard(fits: Mapping[str, Fit], flags: Mapping[str, int], reports: Mapping[str, Report]) -> Scorecard:
    measures = {
        Column("BIC", "#,##0"): [fit.bic if is_ranked(fit) else np.nan for fit in fits.values()],
        Column("Plausibility flags", "0"): [float(flags[model]) for model in fits],
    }
    missing = []
    for name, source in STUDIES.items():
        table = reports[name].tables.get(source.table) if name in reports else None
        if table is None:
            missing.append(source.study)
            continue
        measured = zip(*map(table.column, (MODEL.title, source.column, "Rank")), strict=True)
        found = {model: value for model, value, rank in reversed(list(measured)) if rank is not None}
        values = [found.get(model, found.get(MODELS[model].family)) for model in fits]
        measures[source.heading] = np.array(values, dtype=float).tolist()
    # A model with no result in a study takes last place in it.
    places = np.array([[place or len(fits) for place in ranks(values)] for values in measures.values()])
    overall = ranks(places.mean(axis=0).tolist())
    rows = list(zip(fits, *measures.values(), places.mean(axis=0), overall, strict=True))
    worst = [
        (n, k + 1) for k, row in enumerate(places) for n, place in enumerate(row) if place == row.max() > row.min()
    ]
    columns = [MODEL, *measures, Column("Mean rank", "0.0"), Column("Overall", "0")]
    caption = "Lower is better throughout; the worst in each column is marked, and a blank counts as last."
    items: list[Item] = [Table("scorecard", "Scorecard", columns, rows, caption, worst)]
    items += [Note(f"Run {listed(missing, 'or')} to add to the scorecard.")] if missing else []
    return Scorecard(items, [model for model, place in zip(fits, overall, strict=True) if place == 1])
