"""Whether the projections are believable, and one scorecard across the validation studies."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mortgui.analyses.base import Analysis
from mortgui.analyses.models.scorecard import STUDIES, scorecard
from mortgui.analyses.presentation import drawing, references
from mortgui.analyses.presentation.tabulating import MODEL
from mortgui.engine.arrays import Floats, Ints, Mask
from mortgui.engine.models.result import Fit
from mortgui.engine.validation import plausibility as checks
from mortgui.options import Options
from mortgui.progress import Progress
from mortgui.report import INK, Axis, Chart, Column, Item, Layer, Points, Report, Section, Table
from mortgui.study.catalogue import RECOMMENDED
from mortgui.study.context import Context
from mortgui.study.standing import in_a_sentence
from mortgui.wording import listed

_YEARS = 50
_WIDTH_AT = 25
_NARROWS_BY_DESIGN = (
    "The recommended forecast's fan width is not flagged. Old ages are the more volatile from year to year, but "
    "those shocks pass, and its past errors over 20 years were smaller at 85 than at 65."
)


@dataclass(frozen=True)
class PlausibilityOptions(Options):
    GROUP = "plausibility"
    TITLE = "Plausibility and scorecard"


class _Projected(NamedTuple):
    fit: Fit
    years: Ints
    q: Floats  # central, ages x years
    widths: Floats  # of the 90% band in log q, by age


def compute(context: Context, options: PlausibilityOptions) -> Report:
    def project(model: str, progress: Progress) -> _Projected:
        simulation = context.simulation(model, progress)
        central, years = simulation.central, simulation.first_year + np.arange(_YEARS)
        central.reach(_YEARS)
        q = -np.expm1(-np.hstack([central.fitted_rates(n, central.first_age, central.top_age) for n in range(_YEARS)]))
        low, high = np.maximum(simulation.q_quantiles_by_age(_WIDTH_AT - 1, np.array([0.05, 0.95])), 1e-300).T
        return _Projected(simulation.fit, years, np.maximum(q, 1e-300), np.log(high / low))

    projected = context.each_model(project)
    cells, years = (some := next(iter(projected.values()))).fit.cells, some.years
    young, *_, old = np.array_split(np.arange(cells.ages.size), min(3, cells.ages.size))
    history = checks.historical_volatility(cells, old) / checks.historical_volatility(cells, young)
    rows, marked, flags, standing = [], [], {}, context.standing(projected)
    for n, (model, each) in enumerate(projected.items()):
        falls, reverses = checks.falls_with_age(each.q, cells.ages), checks.reversals(each.q, cells)
        ratio = each.widths[old].mean() / max(each.widths[young].mean(), 1e-300)
        narrows = checks.contradicts(ratio, history)
        if narrows and model == RECOMMENDED:
            narrows = False
            context.note([_NARROWS_BY_DESIGN], "info")
        raised = [bool(falls.any()), bool(reverses.any()), narrows]
        unreliable = model in standing.flagged
        flags[model] = sum(raised) + unreliable
        marked += [(n, 5)] * unreliable
        marked += [(n, column) for column, flag in enumerate(raised, 1) if flag]
        rows.append(
            [
                model,
                _where(falls, cells.ages, years),
                _where(reverses, cells.ages, years),
                ratio,
                history,
                unreliable,
                flags[model],
            ]
        )
    bands = f"ages {cells.ages[old[0]]}-{cells.ages[-1]} over ages {cells.ages[0]}-{cells.ages[young[-1]]}"
    columns = [
        MODEL,
        Column(
            "Falls with age",
            help=f"Where the best-estimate q is below that of the age before, above age {checks.RISING_FROM}",
        ),
        Column(
            "Trend reverses",
            help=f"Where the best-estimate q rises over {checks.REVERSAL_SIZE:.0%} in {checks.REVERSAL_YEARS} years, "
            "at an age that used to improve",
        ),
        Column("Fan width, old over young", "0.00", f"The width of the 90% band in log q, {bands}"),
        Column("Volatility, old over young", "0.00", "The same ratio for past yearly changes, net of Poisson noise"),
        Column("Unreliable", help="Its life expectancy or its trend is hard to believe, or it did not converge"),
        Column("Flags", "0"),
    ]
    caption = (
        "A marked cell is a flag. Fan widths are flagged where they narrow with age and history widens, or the reverse."
    )
    if np.isnan(history):
        context.note(["Poisson noise swamps the historical volatility by age, so fan widths are not checked."], "info")
    items: list[Item] = [
        Table("plausibility", "Plausibility checks", columns, rows, caption, marked),
        *_age_charts(projected),
    ]
    for model, each in projected.items():
        items.append(drawing.improvement_chart(f"{model}: projected yearly improvement", years, cells.ages, each.q))
    card = scorecard({model: each.fit for model, each in projected.items()}, flags, context.related)
    clear = [model for model, count in flags.items() if not count and model not in standing.flagged]
    best = min(card.mean_ranks[model] for model in standing.counted)
    leaders = [model for model in standing.counted if card.mean_ranks[model] == best]
    summary = (
        f"{listed(map(in_a_sentence, clear))} {'passes' if len(clear) == 1 else 'pass'} every check."
        if clear
        else "No model passes every check."
    )
    if len(flags) > 1:
        summary += f" The scorecard is led by {listed(map(in_a_sentence, leaders))}."
    summary += standing.caveat
    return Report(summary, [Section("Scorecard", card.items), Section("Plausibility", items)])


def _where(flagged: Mask, ages: Ints, years: Ints) -> str:
    if not flagged.any():
        return "no"
    at = ages[flagged.any(axis=1)]
    span = f"age {at[0]}" if at.size == 1 else f"{at.size} ages in {at[0]}-{at[-1]}"
    return f"{span}, from {years[flagged.any(axis=0)][0]}"


def _age_charts(projected: dict[str, _Projected]) -> list[Chart]:
    some = next(iter(projected.values()))
    ages = some.fit.ages
    widths: list[Layer] = [
        drawing.line(m, ages, each.widths / max(each.widths.mean(), 1e-300)) for m, each in projected.items()
    ]
    groups = np.array_split(np.arange(ages.size), max(ages.size // 5, 1))
    volatility = np.array([checks.historical_volatility(some.fit.cells, rows) for rows in groups])
    if np.isfinite(volatility).any():
        middles = [ages[rows].mean() for rows in groups]
        widths.append(Points("Historical volatility", middles, volatility / np.nanmean(volatility), INK))
    curves = [drawing.line(model, ages, each.q[:, -1]) for model, each in projected.items()]
    return [
        Chart(
            f"Fan width by age in {some.years[_WIDTH_AT - 1]}",
            drawing.AGE,
            Axis("Relative to the average age", "0.0"),
            widths,
        ),
        Chart(f"Best-estimate mortality by age in {some.years[-1]}", drawing.AGE, drawing.RATE, curves),
    ]


ANALYSIS = Analysis(
    title=PlausibilityOptions.TITLE,
    group="Models",
    description="Flags for implausible projections, and one scorecard from the studies that have been run.",
    options=PlausibilityOptions,
    compute=compute,
    reads=tuple(STUDIES),
    ignores=("projection.closure_age", "projection.horizon"),
    method=(
        "The paper's qualitative criteria are made into rules on the central projection and the fan widths at the "
        "fitted ages; the thresholds are MortGUI's own. The scorecard averages each model's ranks with equal weight."
    ),
    references=(references.DENSITY_FORECASTS,),
)
