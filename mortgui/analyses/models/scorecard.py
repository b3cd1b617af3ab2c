"""One table of the models' standing, drawn from the reports of whichever studies have been run."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from mortgui.analyses.presentation.tabulating import MODEL, ranks
from mortgui.engine.models.result import Fit
from mortgui.engine.populations.result import is_ranked
from mortgui.report import Column, Item, Note, Report, Table
from mortgui.study.catalogue import MODELS, RECOMMENDED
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
    mean_ranks: dict[str, float]


def scorecard(fits: Mapping[str, Fit], flags: Mapping[str, int], reports: Mapping[str, Report]) -> Scorecard:
    ranked = [model for model, fit in fits.items() if is_ranked(fit)]
    measures = {
        Column("BIC", "#,##0"): [fit.bic if model in ranked else np.nan for model, fit in fits.items()],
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
    places = np.array([[place or len(fits) for place in ranks(values)] for values in measures.values()], dtype=float)
    places[0, [fit.converged and model not in ranked for model, fit in fits.items()]] = np.nan
    if RECOMMENDED in fits and (tests := STUDIES["gof"].heading) in measures:
        places[list(measures).index(tests), list(fits).index(RECOMMENDED)] = np.nan  # most of them do not apply to it
    means = np.nanmean(places, axis=0)
    overall = ranks(means.tolist())
    rows = list(zip(fits, *measures.values(), means, overall, strict=True))
    places = np.where(np.isnan(places), means, places)
    worst = [
        (n, k + 1)
        for k, row in enumerate(places)
        for n, place in enumerate(row)
        if place == row.max() > row.min() and (k or rows[n][0] in ranked)
    ]
    columns = [MODEL, *measures, Column("Mean rank", "0.0"), Column("Overall", "0")]
    caption = (
        "Lower is better throughout, and the worst in each column is marked. A blank counts as last, except where a "
        "measure does not apply. CRPS is the backtests' forecast error, and E2 the mean absolute error of the fit."
    )
    items: list[Item] = [Table("scorecard", "Scorecard", columns, rows, caption, worst)]
    items += [Note(f"Run {listed(missing, 'or')} to add to the scorecard.")] if missing else []
    return Scorecard(items, dict(zip(fits, means.tolist(), strict=True)))
