"""The BIC table of ARIMA orders for a cohort effect (Cairns et al., 2008, Tables 2 to 4)."""

from mortgui.engine.models.result import FactorFit
from mortgui.engine.projection.arima import Arima, Process, fit_orders
from mortgui.engine.projection.dynamics import cohort_series
from mortgui.progress import Progress
from mortgui.report import Column, Item, Note, Remedy, Table

_HIGHEST = 4


def order_tables(fit: FactorFit, lookback: int | None, progress: Progress) -> list[Item]:
    series, _ = cohort_series(fit, lookback)
    rows: list[list] = []
    best_cells, offers = [], []
    for d, share in progress.over(range(3), f"{fit.name}: ARIMA orders with d = {{}}"):
        fits = fit_orders(series, Process.of((_HIGHEST, d, _HIGHEST)), share)
        if fits:
            best = min(fits.values(), key=lambda arima: arima.bic)
            best_cells.append((len(rows) + best.process.p, 2 + best.process.q))
            offers.append(_offer(fit.name, best))
        for p in range(_HIGHEST + 1):
            rows.append([d, p, *(fits[p, q].bic if (p, q) in fits else None for q in range(_HIGHEST + 1))])
    columns = [Column("d", "0"), Column("p", "0"), *(Column(f"q = {q}", "0.0") for q in range(_HIGHEST + 1))]
    caption = (
        "Lower is better; the best for each d is marked. Compare within one d only, since differencing changes the "
        "data. A constant is included for d = 0 and 1. A blank order needs more cohorts than there are."
    )
    title = f"{fit.name}: BIC of ARIMA(p,d,q) for the cohort effect"
    return [Table(f"{fit.name}-arima", title, columns, rows, caption, best_cells), *offers]


def _offer(family: str, best: Arima) -> Note:
    process = best.process
    changes = ((f"{family}.cohort_order", f"{process.p},{process.d},{process.q}"), (f"{family}.cohort_trend", ""))
    return Note(f"Best for {family} with d = {process.d}: {process}.", remedy=Remedy("Use this process", changes))
