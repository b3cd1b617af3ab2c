"""The scheme's own capital, and the risk margin on it."""

from typing import NamedTuple

import numpy as np

from mortgui.analyses.presentation import drawing
from mortgui.analyses.presentation.tabulating import percent
from mortgui.analyses.valuation.annuity_terms import annuity_of, at_the_date, start_of
from mortgui.analyses.valuation.capital_options import CapitalOptions
from mortgui.analyses.valuation.next_year import revalued
from mortgui.analyses.valuation.on_the_basis import FIXED, bases_for, standing_of, valued_on_paths
from mortgui.analyses.valuation.scheme.best_estimate import BestEstimate
from mortgui.analyses.valuation.scheme.members import note_scheme, scheme_of
from mortgui.engine.valuation.capital.risk_margin import shock_capital, yearly_costs
from mortgui.progress import Progress
from mortgui.report import Axis, Chart, Column, Item, KeyFigure, Line, Section, Table
from mortgui.report.formats import format_value
from mortgui.study.context import Context


class SchemeCapital(NamedTuple):
    summary: str
    section: Section
    figures: list[KeyFigure]


def scheme_capital(context: Context, options: CapitalOptions, progress: Progress) -> SchemeCapital:
    """On the leading model."""
    study, scheme, annuity = context.study, scheme_of(context.study), annuity_of(context.study)
    note_scheme(context, scheme)
    standing = standing_of(context, scheme.need)
    model, level, money, shocked = standing.leader, percent(options.level), scheme.money, percent(options.shock)
    measures: dict[str, list[float]] = {}
    if model == FIXED:
        central = bases_for(context, model, scheme.need, progress)
    else:
        run_off, central = valued_on_paths(context, model, scheme.need, scheme.valuer(study), progress.part(0, 0.3))
        one_year = revalued(context, model, scheme.need, options.refits, scheme.valuer(study), progress.part(0.3, 1))
        for name, values in ((f"One-year, {level}", one_year), (f"Run-off, {level}", run_off)):
            measures[name] = [each * values.mean() for each in options.beyond_mean(values)]
    best = BestEstimate(study, scheme, annuity, central)
    rates, start = scheme.rates(central), start_of(study)
    by_year = shock_capital(scheme.book, rates, start, annuity.terms, options.shock, annuity.mortality)
    measures[f"Shock of {shocked}"] = [by_year[0], np.nan]
    costs = yearly_costs(by_year, annuity.interest, options.cost_of_capital, options.margin_taper, options.margin_floor)
    margin = float(costs.sum())
    per_unit = margin / by_year[0] if by_year[0] > 0 else np.nan
    margins = [margin] if model == FIXED else [per_unit * next(iter(measures.values()))[0], np.nan, margin]

    columns = [
        Column("Measure"),
        Column("Capital", money),
        Column("Error", money, "Monte Carlo standard error"),
        Column("Share of liability", "0.00%"),
        Column("Risk margin", money, "The cost of holding that capital until the last payment"),
    ]
    rows = [
        [name, capital, error, capital / best.liability, cost]
        for (name, (capital, error)), cost in zip(measures.items(), margins, strict=True)
    ]
    caption = (
        f"{best.caption} The best estimate is {format_value(best.liability, money)}. The chance in individual "
        "lifetimes is left out." + " One-year capital is taken to run off as the shock's does." * (model != FIXED)
    )
    whose, years = "" if model == FIXED else f" ({model})", best.years - 1
    by_year_columns = [Column("End of year", "0"), Column("Capital", money), Column("Present value of its cost", money)]
    running_off = [Line("", years, by_year)]
    items: list[Item] = [
        Table("scheme", f"Capital for the scheme{whose}", columns, rows, caption),
        Chart("Capital for the shock as it runs off", drawing.YEAR, Axis("Capital", money), running_off, wide=True),
        Table(
            "risk-margin", "Risk margin by year", by_year_columns, list(zip(years, by_year, costs, strict=True)),
            f"For the shock of {shocked}, at each anniversary of the valuation date.", detail=True,
        ),
    ]  # fmt: skip
    amounts = [format_value(capital, money) for capital, _ in measures.values()]
    found = f"a {shocked} fall in mortality costs {amounts[-1]}"
    if model != FIXED:
        found = f"capital at {level} is {amounts[0]} over one year and {amounts[1]} in run-off{whose}; {found}"
    summary = f"{at_the_date(study)}, for {scheme.described}, {found}.{standing.caveat * (model in standing.flagged)}"
    labels = ["One-year capital", "Run-off capital", "Shock capital"][-len(rows) :]
    invented = "invented " * scheme.is_invented
    levels = [f"At {level}", f"At {level}", f"{shocked} shock"][-len(rows) :]
    figures = [
        KeyFigure(label, capital, money, detail=f"{at}; {capital / best.liability:.1%} of the {invented}liability")
        for label, at, (capital, _) in zip(labels, levels, measures.values(), strict=True)
    ]
    detail = f"On the shock, at {percent(options.cost_of_capital)} a year"
    figures.append(KeyFigure("Risk margin", margin, money, detail=detail))
    return SchemeCapital(summary, Section("The scheme", items), figures)
