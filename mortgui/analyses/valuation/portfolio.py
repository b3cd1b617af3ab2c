"""The liability of a scheme, or of any book of annuities."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mortgui.analyses.base import Analysis
from mortgui.analyses.presentation import drawing
from mortgui.analyses.presentation.tabulating import MODEL, distribution_cells, distribution_columns
from mortgui.analyses.valuation.annuity_terms import AnnuityOptions, annuity_of, at_the_date, how_paid, start_of
from mortgui.analyses.valuation.on_the_basis import (
    BORROW_SHOCKS,
    FIXED,
    Valued,
    bases_for,
    each_basis,
    in_batches,
    standing_of,
)
from mortgui.analyses.valuation.scheme import best_estimate
from mortgui.analyses.valuation.scheme.best_estimate import BestEstimate
from mortgui.analyses.valuation.scheme.members import (
    IMPORT_MEMBERS,
    SHARED_TERMS,
    Scheme,
    note_scheme,
    scheme_of,
    scheme_problems,
)
from mortgui.analyses.valuation.scheme.options import PortfolioOptions
from mortgui.analyses.valuation.scheme.review import review_tables, specimen_row
from mortgui.engine.arrays import Floats
from mortgui.engine.projection.states import Streams
from mortgui.engine.summaries import quantiles
from mortgui.engine.valuation.lifetimes import SIMULATED_LIVES
from mortgui.engine.valuation.portfolio import value_portfolio
from mortgui.errors import InputError
from mortgui.findings import Remedy
from mortgui.progress import SILENT, Progress
from mortgui.report import Axis, Chart, Column, Item, KeyFigure, Layer, Note, Report, Section, Table
from mortgui.report.formats import format_value
from mortgui.study.basis import BasisOptions, leading_model
from mortgui.study.catalogue import RECOMMENDED
from mortgui.study.context import Context
from mortgui.study.projection import ProjectionOptions
from mortgui.study.study import Study

_LEVELS = (0.005, 0.5, 0.95, 0.995)  # few, because sums of money are wide
_PATHS_BESIDE = 2000
_RISKS = ("Trend only", "With lifetimes")


class _Simulated(NamedTuple):
    """Each without and with the chance in lifetimes."""

    values: Floats  # 2 x paths
    fans: Floats  # of each year's payments: 2 x levels x years


def compute(context: Context, options: PortfolioOptions) -> Report:
    if _has_nobody(context.study):
        return _invitation()
    study, scheme = context.study, scheme_of(context.study)
    note_scheme(context, scheme)
    estimates: dict[str, BestEstimate] = {}

    def value(model: str, progress: Progress) -> _Simulated:
        central = bases_for(context.quietly(), model, scheme.need, SILENT, central=True)
        estimates[model] = BestEstimate(study, scheme, annuity_of(study), central)
        if not estimates[model].liability > 0:
            raise InputError("No member lives to a payment. Check the pension ages and the closure age.")
        if len(estimates) == 1:
            context.show_early(_first_sight(study, scheme, model, estimates[model]))
        return _simulate(_with_paths_for(context, model), model, scheme, progress)

    valued = each_basis(context, value, context.progress.part(0, 0.9))
    standing = standing_of(context, scheme.need, list(valued))
    leader, best, money = standing.leader, estimates[standing.leader], scheme.money
    chart, flows = best_estimate.cash_flows(best)
    fans = [_cash_flow_chart(model, best.years, each.fans, money) for model, each in valued.items() if model != FIXED]
    context.progress(0.95)
    sections = [
        Section("Liability", [*best_estimate.breakdowns(best), best_estimate.sensitivities(best)]),
        Section("Cash flows", [replace(chart, wide=True), flows]),
        Section("Risk", [*_risk(valued, estimates, money), *fans]),
        Section("Members", [best_estimate.census(scheme), best_estimate.member_values(best)]),
        Section("For the reviewer", review_tables(context, best, options.specimen)),
    ]
    paths = valued[leader].values[0][: 1 if leader == FIXED else None]
    whose = "" if leader == FIXED else f" ({leader})"
    yearly = float(scheme.lives.count @ scheme.lives.amount)
    figures = [
        Valued(best.liability, paths).figure(liability_label(scheme), money, f"Best estimate{whose}"),
        KeyFigure("Duration", best.duration, "0.0", detail="Years to the mean payment, by present value"),
        KeyFigure("Yearly pensions", yearly, money, detail="Deferred ones included"),
    ]
    summary = (
        f"{at_the_date(study)}, the best-estimate liability for {scheme.described} is "
        f"{format_value(best.liability, money)}{whose}, paid {how_paid(best.annuity)}."
    )
    summary += standing.beside({model: estimates[model].liability for model in valued}, f",.{money.count('0') - 1}f")
    return Report(summary, sections, subject=study.subject(study.data.population), figures=figures)


def _with_paths_for(context: Context, model: str) -> Context:
    """Beside the recommended forecast the other models are there for comparison, and a scheme is slow to simulate."""
    beside = model not in (RECOMMENDED, FIXED) and leading_model(context) == RECOMMENDED
    if not beside or context.study.settings.of(ProjectionOptions).paths <= _PATHS_BESIDE:
        return context
    context.note([f"The models beside the recommended forecast are simulated on {_PATHS_BESIDE:,} paths."], "info")
    return context.projecting(paths=_PATHS_BESIDE)


def _first_sight(study: Study, scheme: Scheme, model: str, best: BestEstimate) -> Report:
    """The best estimate takes a moment, and the paths much longer."""
    figure = KeyFigure(liability_label(scheme), best.liability, scheme.money, detail=f"Best estimate ({model})")
    summary = f"{at_the_date(study)}, for {scheme.described}. The risk is still being worked out."
    sections = [Section("Liability", best_estimate.breakdowns(best))]
    return Report(summary, sections, subject=study.subject(study.data.population), figures=[figure])


def liability_label(scheme: Scheme) -> str:
    return "Invented liability" if scheme.is_invented else "Liability"


def _has_nobody(study: Study) -> bool:
    options = study.settings.of(PortfolioOptions)
    return options.lives is None and options.invented == "none"


def _invitation() -> Report:
    text = (
        "Import your members from a workbook or a CSV file. Each needs a date of birth or an age, a sex and a yearly "
        "pension. IDs, status, increases, pension ages, guarantees and spouses are read if they are there."
    )
    invented = Remedy("Value an invented scheme", (("portfolio.invented", "scheme"),))
    note = Note(text, "info", replace(IMPORT_MEMBERS, otherwise=invented), "no members")
    return Report("There are no members to value yet.", [Section("", [note])])


def _simulate(context: Context, model: str, scheme: Scheme, progress: Progress) -> _Simulated:
    study, annuity, done = context.study, annuity_of(context.study), 0
    values = np.empty((2, study.settings.of(ProjectionOptions).paths))
    flows = np.empty((2, scheme.book.years * (model != FIXED), values.shape[1]), dtype=np.float32)
    for batch, share in in_batches(context, scheme.need, progress):
        bases = bases_for(batch, model, scheme.need, share.part(0, 0.2))
        projection = batch.study.settings.of(ProjectionOptions)
        leader = None if model == FIXED else next(iter(bases.simulations.values()))
        streams = Streams((projection.seed,)) if leader is None else Streams.of(leader.fit, projection.seed)
        found = value_portfolio(
            scheme.book, scheme.rates(bases), start_of(study), annuity.terms, streams("lifetimes"), projection.paths,
            annuity.mortality, share.part(0.2, 1), with_flows=model != FIXED,
        )  # fmt: skip
        some, done = slice(done, done + projection.paths), done + projection.paths
        values[:, some] = found.value, found.value_with_lifetimes
        flows[0, :, some], flows[1, :, some] = found.cash_flows, found.cash_flows_with_lifetimes
    return _Simulated(values, np.array([quantiles(each, drawing.FAN_LEVELS) for each in flows]))


def _risk(valued: dict[str, _Simulated], estimates: dict[str, BestEstimate], money: str) -> list[Item]:
    rows = [
        [model, risk, *distribution_cells(values, _LEVELS), estimates[model].liability]
        for model, each in valued.items()
        for risk, values in zip(_RISKS, each.values, strict=True)
        if model != FIXED or risk != _RISKS[0]
    ]
    columns = [MODEL, Column("Risk"), *distribution_columns(money, _LEVELS), Column("Best estimate", money)]
    caption = "Trend only is an infinitely large book. With lifetimes adds the individual risk of who dies when."
    table = Table("liability", "Distribution of the liability", columns, rows, caption)
    if FIXED in valued:
        return [table, Note("The basis is fixed, so this holds no risk in the trend.", "info", BORROW_SHOCKS)]
    axis = Axis("Liability", money)
    densities = [
        drawing.density_chart(risk, axis, {model: each.values[row] for model, each in valued.items()})
        for row, risk in enumerate(_RISKS)
    ]
    return [table, *densities]


def _cash_flow_chart(model: str, years: np.ndarray, fans: Floats, money: str) -> Item:
    layers: list[Layer] = [
        drawing.comparison_band(_RISKS[1], years, fans[1]),
        drawing.fan(model, years, fans[0], _RISKS[0]),
    ]
    return Chart(f"{model}: payments in each year", drawing.YEAR, Axis("Paid in the year", money), layers)


def _problems(study: Study) -> dict[str, str]:
    options = study.settings.of(PortfolioOptions)
    if _has_nobody(study):
        return {}
    if options.specimen and specimen_row(scheme_of(study), options.specimen) is None:
        return {"portfolio.specimen": f"No member has the ID or number {options.specimen}; choose another, or none."}
    return scheme_problems(study)


ANALYSIS = Analysis(
    title=PortfolioOptions.TITLE,
    group="Valuation",
    description="Your members' liability, in total and one by one, with cash flows, sensitivities and risk.",
    options=PortfolioOptions,
    compute=compute,
    problems=_problems,
    also_uses=(AnnuityOptions, BasisOptions),
    ignores=(*AnnuityOptions.keys_except(*SHARED_TERMS), "projection.horizon"),
    whole_dataset=True,
    slow=True,
    only_asks=_has_nobody,
    method=(
        "Every pension is for life, and rises on each anniversary of the valuation date, in deferment too. Member and "
        "spouse are independent, each on the basis of their own sex and group. A life between two whole ages is valued "
        "at both, in proportion. The best estimate is on the central projection. For individual risk, the "
        f"{SIMULATED_LIVES} largest pensions get simulated lifetimes on each path, and the sum of the rest is drawn as "
        "normal with its mean and variance given that path."
    ),
)
