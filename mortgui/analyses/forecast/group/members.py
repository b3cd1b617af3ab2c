"""The group's common trend, and each member's departure from it."""

import numpy as np

from mortgui.analyses.forecast.processes import index_charts, process_table
from mortgui.analyses.presentation import drawing
from mortgui.engine.arrays import Floats
from mortgui.engine.data import MortalityData
from mortgui.engine.populations.li_lee import NAME
from mortgui.engine.populations.overlap import name_of
from mortgui.engine.populations.pooling import counts_over
from mortgui.engine.populations.result import LinkedFit
from mortgui.engine.populations.source import LinkedSource
from mortgui.engine.projection.simulation import Simulation
from mortgui.errors import InputError
from mortgui.progress import Progress
from mortgui.report import Axis, Chart, Column, Layer, Line, Rule, Section, Table
from mortgui.study import related
from mortgui.study.catalogue import MODELS
from mortgui.study.context import Context
from mortgui.study.linked import fit_member

_COLOURS = ("#0072B2", "#E69F00", "#CC79A7", "#56B4E9", "#D55E00", "#999933", "#882255", "#8C8C8C")
_RECENT_YEARS = 5
_DRIFTS = "Drifts away"


def trend_section(simulation: Simulation) -> Section:
    source = simulation.source
    assert isinstance(source, LinkedSource)
    fit = source.fit
    improvement = -np.expm1(fit.common.parameters.loadings[:, 0] * source.process.coefficients[fit.place, 0])
    by_age = Chart(
        "The group's yearly improvement", drawing.AGE, Axis("Improvement", "0.0%"),
        [Rule("", "y", 0), drawing.line(NAME, fit.ages, improvement, "")],
        "Every member tends to this rate as its departure settles.",
    )  # fmt: skip
    return Section("Common trend", [*index_charts(NAME, simulation), by_age, process_table({NAME: source})])


def departure_section(context: Context, fit: LinkedFit, progress: Progress) -> Section:
    study, group = context.study, fit.common
    others = [each for each in related.group(study)[0] if each.digest != study.data.digest]
    total = group.cells.deaths[group.cells.used].sum()
    layers: list[Layer] = [Rule("", "y", 0)]
    rows = []
    for (place, data), share in progress.over(list(enumerate([study.data, *others]))):
        deaths, ratio = _against_the_group(data, fit)
        if place and deaths > 0.999 * total:
            continue  # a ready-made total is the group itself
        colour = _COLOURS[(place - 1) % len(_COLOURS)] if place else MODELS[NAME].colour
        layers.append(Line(name_of(data), group.years, ratio, colour, "dash" if place > len(_COLOURS) else "solid"))
        known = ratio[np.isfinite(ratio)]
        row = [name_of(data), deaths / total, known[:_RECENT_YEARS].mean(), known[-_RECENT_YEARS:].mean()]
        try:
            own = fit_member(study, fit, data, share) if place else fit
            if not own.converged:
                raise InputError("The fit did not converge.")
            persistence = float(own.process.coefficients[own.rows[0], 1 + own.rows[0]])
        except InputError as error:
            rows.append([*row, None, None, f"Not estimated. {error}"])
            continue
        half_life = np.log(0.5) / np.log(abs(persistence)) if 0 < abs(persistence) < 1 else None
        rows.append([*row, persistence, half_life, "Settles" if abs(persistence) < 1 else _DRIFTS])
    columns = [
        Column("Population"),
        Column("Share of deaths", "0.0%", "Of the group's"),
        Column("At first", "0.0%", f"Actual over expected deaths, less 1, in the first {_RECENT_YEARS} years"),
        Column("Lately", "0.0%", f"The same in the last {_RECENT_YEARS} years"),
        Column("Persistence φ", "0.000", "The share of a departure left a year later"),
        Column("Half-life", "0.0", "In years"),
        Column("Outlook"),
    ]
    marked = [(number, 4) for number, row in enumerate(rows) if row[-1] == _DRIFTS]
    caption = (
        "Expected deaths are on the group's fitted rates. The other members' departures are fitted only as far as the "
        "group's years go. One that does not settle is marked."
    )
    chart = Chart(
        "Each member's mortality against the group's", drawing.YEAR, Axis("Actual over expected, less 1", "0%"), layers,
        "Over the fitted ages. Above zero is heavier than the group.", wide=True,
    )  # fmt: skip
    return Section("Departures", [chart, Table("members", "Departures from the group", columns, rows, caption, marked)])


def _against_the_group(data: MortalityData, fit: LinkedFit) -> tuple[float, Floats]:
    """The member's deaths in the group's cells, and its actual over expected deaths less 1 in each year."""
    group = fit.common
    extent = ((int(each[0]), int(each[-1])) for each in (group.ages, group.years))
    deaths, exposure = counts_over(data, *extent)
    known = group.cells.used & np.isfinite(deaths + exposure)
    actual, expected = (np.where(known, each, 0.0).sum(axis=0) for each in (deaths, exposure * group.m))
    return float(actual.sum()), actual / np.where(expected > 0, expected, np.nan) - 1
