"""How much of the annuity's or the scheme's longevity risk an index hedge removes, and what it leaves."""

from dataclasses import dataclass

import numpy as np

from mortgui.analyses.base import Analysis
from mortgui.analyses.presentation.tabulating import distribution_cells, distribution_columns, percent
from mortgui.analyses.valuation.annuity_terms import AnnuityOptions, annuity_of, at_the_date, start_of, with_second_life
from mortgui.analyses.valuation.annuity_values import annuity_on_basis_problems
from mortgui.analyses.valuation.hedge.options import CONTRACTS, HedgeOptions, linked_model, what_is_hedged
from mortgui.analyses.valuation.hedge.simulating import Forward, Hedged, Paths, forwards_of, hedged_of, simulate
from mortgui.analyses.valuation.on_the_basis import is_random, need_problems, standing_of
from mortgui.analyses.valuation.scheme.members import scheme_problems
from mortgui.analyses.valuation.scheme.options import PortfolioOptions
from mortgui.engine.arrays import Floats
from mortgui.engine.summaries import density
from mortgui.engine.valuation.hedge import Risk, best_notionals, effectiveness, hedged, remaining_variance
from mortgui.errors import InputError
from mortgui.findings import Remedy
from mortgui.report import INK, MUTED, Axis, Chart, Column, Item, KeyFigure, Line, Note, Report, Rule, Section, Table
from mortgui.study.basis import BasisOptions
from mortgui.study.catalogue import MODELS
from mortgui.study.context import Context
from mortgui.study.projection import ProjectionOptions
from mortgui.study.study import Study

_MEASURES = ("Variance", "Standard deviation", "99.5% value at risk")
_SIZES = (100, 250, 500, 1000, 2500, 5000, 10_000, 25_000, 50_000, 100_000, 1_000_000)
_LEVELS = (0.005, 0.5, 0.995)
_MOST_FORWARDS, _PATHS_FOR_EACH, _FEWEST_PATHS = 60, 50, 1000


@dataclass(frozen=True, eq=False)
class _Hedge:
    """One kind of contract, held in its best notionals. `receipts` are contracts x paths."""

    receipts: Floats
    notionals: Floats
    costs: Floats

    @classmethod
    def of(cls, paths: Paths, contract: str, options: HedgeOptions) -> "_Hedge":
        receipts = getattr(paths, contract.replace("-", "_"))
        # Lifetimes are independent of the index, so they would add only noise to the notionals.
        notionals = best_notionals(paths.liability, receipts, options.shorts)
        return cls(receipts, notionals, options.premium * np.abs(notionals * receipts.mean(axis=1)))

    def after(self, liability: Floats) -> Floats:
        return hedged(liability, self.receipts, self.notionals) + self.costs.sum()


def compute(context: Context, options: HedgeOptions) -> Report:
    study, book = context.study, hedged_of(context.study)
    model = options.model or linked_model(study) or standing_of(context, book.need).leader
    if not linked_model(study):
        context.state_value(HedgeOptions, "model", MODELS[model].title)
    paths, whose = simulate(
        context.projecting(parameter_uncertainty=options.parameter_risk), model, book, context.progress
    )
    if not paths.liability.std() > 1e-9 * paths.liability.mean():
        raise InputError("No payment varies with the trend, so there is nothing to hedge. Check the date and ages.")
    before = paths.liability + paths.chance * (not book.is_infinite)
    hedges = {name: _Hedge.of(paths, name, options) for name in CONTRACTS if name == "swap" or len(paths.s_forwards)}
    chosen, name = hedges[options.contract], CONTRACTS[options.contract]
    removed = effectiveness(before, chosen.after(before))
    axis = Axis("Liability" if book.divisor == 1 else "Liability for each life", book.money)
    remainder = _remainder(paths, chosen, book, bool(whose))
    sections = [
        Section("Effect", [_effect(before, chosen, name, book), _densities(axis, before, chosen.after(before))]),
        Section("Contracts", [_notionals(study, chosen, options, book), _comparison(before, hedges, book)]),
        Section("What remains", [remainder, *_by_size(paths, chosen, book, model)]),
    ]
    labels = [f"{label} removed" for label in _MEASURES]
    figures = [KeyFigure(label, share, "0.0%", detail=model) for label, share in zip(labels, removed, strict=True)]
    if options.premium:
        figures.append(KeyFigure("Cost", chosen.costs.sum(), book.money, detail=f"At {percent(options.premium)}"))
    contracts = "an index swap" if options.contract == "swap" else name
    summary = (
        f"{at_the_date(study)}, for {book.described}, hedging with {contracts} on {whose or 'the same population'} "
        f"removes {removed.deviation:.1%} of the standard deviation and {removed.value_at_risk:.1%} of the 99.5% value "
        f"at risk ({model}).{_main_cause(remainder)}{standing_of(context, book.need, [model]).caveat}"
    )
    notes = _notes(study, options, bool(whose), len(chosen.receipts))
    subject = study.subject(study.data.population) if len(book.need.sexes) > 1 else ""
    return Report(summary, sections, notes, subject=subject, figures=figures)


def _notes(study: Study, options: HedgeOptions, has_reference: bool, contracts: int) -> list[Note]:
    notes, paths = [], study.settings.of(ProjectionOptions).paths
    if not has_reference:
        text = "The model has no reference population, so the index follows the book exactly, with no basis risk."
        if study.selection.reference is None:
            notes.append(Note(f"{text} To measure it, name a reference in the Data panel, and tick M7-M5.", "warning"))
        else:
            changes = ("models.chosen", ", ".join((*study.models, "M7-M5"))), ("hedge.model", "")
            notes.append(Note(text, "warning", Remedy("Use M7-M5", changes)))
    if not options.parameter_risk:
        notes.append(Note("Parameter risk is left out, so the hedge looks better than it is.", "warning"))
    if not options.premium:
        notes.append(Note("The hedge is at a fair price. Enter the premium that you are quoted to see its cost."))
    if paths < (fewest := max(_FEWEST_PATHS, _PATHS_FOR_EACH * contracts)):
        notes.append(Note(f"{paths:,} paths are too few to fix the notionals and the tail. Use {fewest:,}.", "warning"))
    return notes


def _effect(before: Floats, hedge: _Hedge, name: str, book: Hedged) -> Table:
    cases = {"Before": before, "After": hedge.after(before)}
    rows = [[case, *distribution_cells(each, _LEVELS), Risk.of(each).value_at_risk] for case, each in cases.items()]
    at_risk = Column(_MEASURES[2], book.money, "The 99.5% quantile less the mean")
    columns = [Column("Hedge"), *distribution_columns(book.money, _LEVELS), at_risk]
    caption = "After the hedge includes its cost." + " Values are for each life." * (book.divisor != 1)
    return Table("hedge", f"Liability before and after: {name}", columns, rows, caption)


def _densities(axis: Axis, before: Floats, after: Floats) -> Chart:
    """Each is scaled to its own peak, since a good hedge's would flatten the other."""
    layers: list[Line | Rule] = []
    for label, values, colour in (("Before", before, MUTED), ("After", after, INK)):
        if values.std() > 1e-6 * before.std():
            x, y = density(values)
            layers.append(Line(label, x, y / y.max(), colour))
        else:
            layers.append(Rule(label, "x", float(values.mean()), colour, "solid"))
    return Chart("Distribution before and after", axis, Axis("Density, against its peak", "0.0"), layers, wide=True)


def _notionals(study: Study, hedge: _Hedge, options: HedgeOptions, book: Hedged) -> Table:
    title, cost = f"Best notionals: {CONTRACTS[options.contract]}", Column("Cost", book.money, "Present value")
    expected, unit = hedge.receipts.mean(axis=1), " For each life." * (book.divisor != 1)
    if options.contract == "swap":
        columns = [Column("Years", "0"), Column("Notional", "0.000"), Column("Fixed leg", book.money, "Present value")]
        years, fixed = min(options.swap_term or book.book.years, book.book.years), expected[0] * (1 + options.premium)
        caption = "A notional of 1 pays what the same pensions would cost on the reference's rates." + unit
        rows = [[years, hedge.notionals[0], hedge.notionals[0] * fixed, hedge.costs[0]]]
        return Table("notionals", title, [*columns, cost], rows, caption)
    forwards: list[Forward] = forwards_of(study, book)
    is_q = options.contract == "q-forwards"
    rates = np.abs(expected) / annuity_of(study).interest.discount(np.array([float(f.maturity) for f in forwards]))
    fixed = rates * (1 + options.premium * np.sign(expected) * np.where(hedge.notionals < 0, -1, 1))
    rows = [
        [sex.title(), age, maturity, int(np.ceil(start_of(study))) + maturity - 1, age + maturity - is_q, *values]
        for (sex, age, maturity), *values in zip(forwards, rates, fixed, hedge.notionals, hedge.costs, strict=True)
    ]
    columns = [Column("Sex"), *(Column(name, "0") for name in ("Age now", "Maturity", "Year", "Age then"))]
    columns += [Column("Expected", "0.000%"), Column("Fixed", "0.000%"), Column("Notional", book.money), cost]
    paid = "fixed q less the q realised in that year" if is_q else "share who survive less the fixed share"
    caption = f"At maturity the fund receives the notional times the {paid}.{unit}"
    return Table(
        "notionals", title, columns, rows, caption + " A notional of 0 is not needed." * (0 in hedge.notionals)
    )


def _comparison(before: Floats, hedges: dict[str, _Hedge], book: Hedged) -> Table:
    columns = [Column("Contracts"), *(Column(name, "0.0%") for name in _MEASURES), Column("Cost", book.money)]
    rows = [
        [CONTRACTS[name], *effectiveness(before, each.after(before)), each.costs.sum()] for name, each in hedges.items()
    ]
    return Table("effectiveness", "Effectiveness", columns, rows, "The share of each measure of risk that is removed.")


def _remainder(paths: Paths, hedge: _Hedge, book: Hedged, has_reference: bool) -> Table:
    chance, index = paths.chance * (not book.is_infinite), paths.on_reference if has_reference else None
    parts = remaining_variance(paths.liability, chance, hedge.notionals @ hedge.receipts, index)
    whole = (paths.liability + chance).var(ddof=1)
    parts[parts < 1e-12 * whole] = 0
    causes = {
        "Basis": "The book does not follow the reference",
        "Sampling": "Chance in the book's own lifetimes",
        "Structure": "The contracts miss some ages and years",
    }
    rows = [
        [source, part**0.5, part / parts.sum() if parts.any() else np.nan, part / whole, cause]
        for (source, cause), part in zip(causes.items(), parts, strict=True)
    ]
    shares = [Column("Of the variance left", "0.0%"), Column("Of the variance before", "0.0%")]
    columns = [Column("Source"), Column("Standard deviation", book.money), *shares, Column("Cause")]
    return Table("remainder", "The risk that remains", columns, rows, "The variances add; standard deviations do not.")


def _main_cause(remainder: Table) -> str:
    causes = (cause for _, _, share, _, cause in remainder.rows if (share or 0) > 0.5)
    return "".join(f" The main cause of what is left: {cause[0].lower()}{cause[1:]}." for cause in causes)


def _by_size(paths: Paths, hedge: _Hedge, book: Hedged, model: str) -> list[Item]:
    books = [paths.liability + paths.chance * np.sqrt(book.size / size) for size in (*_SIZES, np.inf)]
    removed = np.array([effectiveness(each, hedge.after(each)) for each in books])
    layers: list[Line | Rule] = [
        Line(_MEASURES[0], _SIZES, removed[:-1, 0], MUTED),
        Line(_MEASURES[1], _SIZES, removed[:-1, 1], MODELS[model].colour),
        Line(_MEASURES[2], _SIZES, removed[:-1, 2], INK, "dash"),
    ]
    layers += [Rule("This book", "x", book.size)] * (not book.is_infinite and _SIZES[0] <= book.size <= _SIZES[-1])
    lives, share = Axis("Lives", "#,##0", log=True), Axis("Risk removed", "0%", limits=(0, 1))
    caption = "Books with the same mix of members. Sampling risk falls with the square root of their number."
    columns = [Column("Lives", "#,##0"), *(Column(name, "0.0%") for name in _MEASURES)]
    rows = [[size, *shares] for size, shares in zip((*_SIZES, "Infinite"), removed, strict=True)]
    return [
        Chart("Effectiveness by the size of the book", lives, share, layers, caption, wide=True),
        Table("sizes", "Effectiveness by size of book", columns, rows, caption, detail=True),
    ]


def _problems(study: Study) -> dict[str, str]:
    options = study.settings.of(HedgeOptions)
    if not is_random(study):
        return {"basis.shocks": "A fixed basis has no trend risk to hedge. Let it borrow the model's shocks."}
    if options.model is not None and options.model not in study.models:
        return {"hedge.model": f"Tick {options.model} among the models, or choose another."}
    if what_is_hedged(study) == "annuity":
        found = annuity_on_basis_problems(study, with_second_life(study, first_death=False))
    elif study.settings.of(PortfolioOptions).has_scheme:
        found = scheme_problems(study)
    else:
        found = {"hedge.hedged": "There is no scheme yet. Import its members, or hedge the annuity."}
    if found:
        return found
    book = hedged_of(study)
    if len(forwards := forwards_of(study, book)) > _MOST_FORWARDS:
        return {"hedge.maturities": f"That makes {len(forwards)} forwards; choose at most {_MOST_FORWARDS}."}
    if not forwards and options.contract != "swap":
        return {"hedge.maturities": "Every forward would mature after the closure age; choose shorter ones."}
    return need_problems(study, book.need)


ANALYSIS = Analysis(
    title=HedgeOptions.TITLE,
    group="Valuation",
    description="How much risk an index swap, S-forwards or q-forwards remove, and the basis risk that is left.",
    options=HedgeOptions,
    compute=compute,
    problems=_problems,
    also_uses=(AnnuityOptions, PortfolioOptions, BasisOptions),
    ignores=(
        "annuity.weights", "annuity.first_death", "portfolio.specimen", "projection.horizon",
        "projection.parameter_uncertainty",
    ),
    whole_dataset=True,
    slow=True,
    method=(
        "The book and its reference are simulated on the same paths, and the notionals minimise the variance of the "
        "liability less the contracts' receipts. Effectiveness is 1 less the risk after over the risk before. Of the "
        "variance left, sampling is that of individual lifetimes; basis is what remains of an infinite book's "
        "liability after regressing it on the hedge and on the same pensions under the reference's rates, five years "
        "of payments at a time; and structure is the rest. Collateral, default and rebalancing are not modelled."
    ),
)  # fmt: skip
