"""The BIC table of ARIMA orders for a cohort effect (Cairns et al., 2008, Tables 2 to 4)."""

from mortgui.engine.models.result import FactorFit
from mortgui.engine.projection.time_series.arima import Arima, Process, fit_orders
from mortgui.engine.projection.time_series.dynamics import cohort_series
from mortgui.engine.projection.time_series.second_opinion import peer_bic
from mortgui.progress import Progress
from mortgui.report import Column, Item, Note, Remedy, Table
from mortgui.wording import listed

_HIGHEST = 4
_CHECKED = 4  # of the best orders for each d, by statsmodels
_DISAGREEMENT = 0.5  # in BIC


def order_tables(fit: FactorFit, lookback: int | None, progress: Progress) -> list[Item]:
    series, _ = cohort_series(fit, lookback)
    rows: list[list] = []
    best_cells, offers, opinions = [], [], []
    for d, share in progress.over(range(3), f"{fit.name}: ARIMA orders with d = {{}}"):
        fits = fit_orders(series, Process.of((_HIGHEST, d, _HIGHEST)), share.part(0, 0.7))
        if fits:
            leading = sorted(fits.values(), key=lambda arima: arima.bic)[:_CHECKED]
            best = leading[0]
            opinions += [(each, peer_bic(series, each)) for each, _ in share.part(0.7, 1).over(leading)]
            best_cells.append((len(rows) + best.process.p, 2 + best.process.q))
            offers.append(_offer(fit.name, best))
        for p in range(_HIGHEST + 1):
            rows.append([d, p, *(fits[p, q].bic if (p, q) in fits else None for q in range(_HIGHEST + 1))])
    columns = [Column("d", "0"), Column("p", "0"), *(Column(f"q = {q}", "0.0") for q in range(_HIGHEST + 1))]
    caption = (
        "Lower is better; the best for each d is marked. Compare within one d only, since differencing changes the "
        "data. A constant is included for d = 0 and 1. A blank order needs more cohorts than there are. "
        f"statsmodels refits the best {_CHECKED} for each d, and any disagreement is shown below."
    )
    title = f"{fit.name}: BIC of ARIMA(p,d,q) for the cohort effect"
    return [
        Table(f"{fit.name}-arima", title, columns, rows, caption, best_cells),
        *_disagreements(fit.name, opinions),
        *offers,
    ]


def _disagreements(family: str, opinions: list[tuple[Arima, float]]) -> list[Item]:
    differing = [(ours, theirs) for ours, theirs in opinions if not abs(theirs - ours.bic) <= _DISAGREEMENT]
    if not differing:
        return []
    columns = [Column("Process"), Column("BIC", "0.0"), Column("BIC by statsmodels", "0.0")]
    rows = [[str(ours.process), ours.bic, theirs] for ours, theirs in differing]
    better = [row for row, (ours, theirs) in enumerate(differing) if theirs < ours.bic]
    caption = "The lower BIC is at the higher maximum of the likelihood. A blank means that statsmodels failed."
    title, marked = f"{family}: second opinion on ARIMA orders", [(row, 2) for row in better]
    items: list[Item] = [Table(f"{family}-arima-check", title, columns, rows, caption, marked)]
    if better:
        orders = listed(rows[row][0] for row in better)
        text = f"statsmodels finds a better fit of {orders} to {family}'s cohort effect, so the ranking is in doubt."
        items.append(Note(text, "warning", kind="arima", subject=family))
    return items


def _offer(family: str, best: Arima) -> Note:
    process = best.process
    changes = ((f"{family}.cohort_order", f"{process.p},{process.d},{process.q}"), (f"{family}.cohort_trend", ""))
    return Note(f"Best for {family} with d = {process.d}: {process}.", remedy=Remedy("Use this process", changes))
