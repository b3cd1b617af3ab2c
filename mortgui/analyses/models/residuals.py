"""Where each model misses the data."""

from dataclasses import dataclass

import numpy as np

from mortgui.analyses.base import Analysis
from mortgui.analyses.presentation import drawing, references
from mortgui.analyses.presentation.tabulating import MODEL
from mortgui.engine.models.result import Fit
from mortgui.engine.validation.normality import moments
from mortgui.options import Options
from mortgui.report import INK, Axis, Chart, Column, HeatMap, Item, Layer, Line, Report, Rule, Section, Table
from mortgui.study.context import Context

_RESIDUAL = Axis("Standardised residual", "0")


@dataclass(frozen=True)
class ResidualsOptions(Options):
    GROUP = "residuals"
    TITLE = "Residuals"


def compute(context: Context, options: ResidualsOptions) -> Report:
    fits = context.each_family(context.fit)
    variances = {fit.name: moments(fit.residuals).variance for fit in fits.values()}
    closest = min(variances, key=lambda name: abs(np.log(variances[name])))
    summary = f"{closest}'s standardised residuals have a variance of {variances[closest]:.2f}"
    if len(fits) > 1:
        widest = max(variances, key=lambda name: variances[name])
        summary += ", the nearest to the 1 of pure chance"
        summary += f"; {widest}'s have {variances[widest]:.2f}." if widest != closest else "."
    else:
        summary += ", where pure chance would give about 1."
    summary += context.standing_by_default().warning_about(m for m, fit in fits.items() if fit.name == closest)
    limit = float(np.ceil(max(np.nanquantile(np.abs(fit.residuals), 0.95) for fit in fits.values())))
    maps = [_heat_map(fit, limit) for fit in fits.values()]
    sections = [Section("Comparison", [_overview(fits), *maps])]
    return Report(summary, sections + [Section(fit.name, _details(model, fit)) for model, fit in fits.items()])


def _overview(fits: dict[str, Fit]) -> Table:
    rows = []
    for fit in fits.values():
        sizes = np.abs(fit.residuals)
        age, year = np.unravel_index(np.nanargmax(sizes), sizes.shape)
        found, beyond = moments(fit.residuals), (sizes > 1.96).sum() / fit.n_cells
        rows.append(
            [fit.name, found.mean, found.variance, beyond, fit.residuals[age, year], fit.ages[age], fit.years[year]]
        )
    columns = [
        MODEL,
        Column("Mean", "0.000"),
        Column("Variance", "0.000"),
        Column("Beyond ±1.96", "0.0%", "About 5% by pure chance"),
        Column("Largest", "0.0"),
        Column("At age", "0"),
        Column("In year", "0"),
    ]
    caption = "A residual is (observed − fitted) / √(fitted / exposure). Diagonal streaks below are cohort effects."
    return Table("residuals", "Standardised residuals", columns, rows, caption)


def _heat_map(fit: Fit, limit: float) -> Chart:
    layer = HeatMap("Residual", fit.years, fit.ages, fit.residuals, "0.0", diverging=True, limits=(-limit, limit))
    return Chart(f"{fit.name}: residuals by age and year", drawing.YEAR, drawing.AGE, [layer])


def _details(model: str, fit: Fit) -> list[Item]:
    rows, columns = np.nonzero(fit.cells.used)
    values, ages, years = fit.residuals[rows, columns], fit.ages[rows], fit.years[columns]
    items: list[Item] = []
    for axis, positions in ((drawing.AGE, ages), (drawing.YEAR, years), (drawing.BIRTH_YEAR, years - ages)):
        distinct, group = np.unique(positions, return_inverse=True)
        means = Line("Mean", distinct, np.bincount(group, values) / np.bincount(group), INK)
        layers: list[Layer] = [Rule("", "y", 0), drawing.points(model, positions, values, "Residual"), means]
        items.append(Chart(f"{fit.name}: residuals by {axis.title.lower()}", axis, _RESIDUAL, layers))
    return [*items, drawing.qq_chart(f"{fit.name}: normal QQ plot", model, values)]


ANALYSIS = Analysis(
    title=ResidualsOptions.TITLE,
    group="Models",
    description="Heat maps of the standardised residuals, their pattern by age, year and cohort, and QQ plots.",
    options=ResidualsOptions,
    compute=compute,
    needs="fits",
    method=(
        "Residuals are (observed m − fitted m) / √(fitted m / exposure). Under a correct model with Poisson deaths "
        "they are close to independent and standard normal."
    ),
    references=(references.GOODNESS_OF_FIT,),
)
