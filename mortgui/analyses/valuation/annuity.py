"""The distribution of an annuity's present value, model by model and blended."""

from dataclasses import replace

import numpy as np

from mortgui.analyses.base import Analysis
from mortgui.analyses.presentation import drawing, references
from mortgui.analyses.presentation.tabulating import MODEL, TAIL_LEVELS, distribution_cells, distribution_columns
from mortgui.analyses.valuation.annuity_terms import (
    AnnuityOptions,
    at_the_date,
    described,
    start_of,
    with_second_life,
)
from mortgui.analyses.valuation.annuity_values import annuity_need, annuity_on_basis_problems, rates_of, value_annuities
from mortgui.analyses.valuation.on_the_basis import (
    BORROW_SHOCKS,
    FIXED,
    Valued,
    each_basis,
    standing_of,
)
from mortgui.engine.arrays import Floats
from mortgui.engine.summaries import mixture_quantiles, quantile_error, quantiles
from mortgui.engine.valuation.annuity import Annuity
from mortgui.engine.valuation.cash_flows import Book
from mortgui.engine.valuation.lives import Lives
from mortgui.engine.valuation.mortality import FromBirth
from mortgui.progress import Progress
from mortgui.report import Axis, Chart, Column, Item, KeyFigure, Line, Note, Report, Section, Table
from mortgui.study.basis import Bases, BasisOptions
from mortgui.study.context import Context
from mortgui.study.standing import Standing
from mortgui.study.study import Study
from mortgui.wording import listed

_VALUE = Axis("Present value of 1 a year", "0.0")


def compute(context: Context, options: AnnuityOptions) -> Report:
    study, annuity = context.study, with_second_life(context.study)
    ages = list(range(study.ages[0], study.ages[1] + 1))
    factors: dict[str, Floats] = {}
    bases: dict[str, Bases] = {}

    def value(model: str, progress: Progress) -> Valued:
        (found,), bases[model] = value_annuities(context, model, [annuity], progress)
        factors[model] = _central_factors(study, bases[model], annuity, ages)
        if max(ages) + annuity.years(bases[model].closure_age) - 1 > study.ages[1]:
            for simulation in bases[model].simulations.values():
                context.note(simulation.closure_warnings(annuity.years(simulation.closure_age)))
        return found

    valued = each_basis(context, value, context.progress)
    standing = standing_of(context, annuity_need(study, [annuity]), list(valued))
    leader, samples = standing.leader, {model: each.paths for model, each in valued.items()}
    items: list[Item] = [_table(valued, annuity, bases[leader])]
    figures = [valued[leader].figure("Annuity", "0.000", f"Best estimate, {leader}".removesuffix(f", {FIXED}"))]
    if leader == FIXED:
        items.append(Note("The basis is fixed, so the value has no distribution.", "info", BORROW_SHOCKS))
    else:
        items += drawing.distribution_charts(_VALUE, samples)
        figures.append(KeyFigure("Annuity at 99.5%", quantiles(samples[leader], [0.995])[0], "0.000", detail=leader))
    sections = [Section("Present value", items)]
    if len(samples) > 1:
        sections.append(Section("Model risk", _model_risk(samples, options, standing)))
    sections.append(Section("Factors by age", _factors_by_age(factors, ages, annuity)))
    best = {model: each.best for model, each in valued.items()}
    whose = "" if leader == FIXED else f" ({leader})"
    summary = f"{at_the_date(study)}, the {described(annuity)}, has a best estimate of {best[leader]:.3f}{whose}."
    return Report(summary + standing.beside(best, ".3f"), sections, figures=figures)


def _table(valued: dict[str, Valued], annuity: Annuity, bases: Bases) -> Table:
    columns = [MODEL, Column("Best estimate", "0.000", "On the central projection, which has no shocks")]
    caption = f"The {described(annuity)}. The basis is {bases.description}."
    if FIXED in valued:
        return Table("annuity", "Annuity value", columns, [[FIXED, valued[FIXED].best]], caption)
    errors = [Column(f"Error of {name}", "0.0000", "Monte Carlo standard error") for name in ("mean", "99.5%")]
    rows = [
        [model, *distribution_cells(each), each.std(ddof=1) / np.sqrt(each.size), quantile_error(each, 0.995), best]
        for model, (best, each) in valued.items()
    ]
    caption = f"The {described(annuity)}. Each path values a large cohort, so individual lifetimes add no risk here."
    columns = [MODEL, *distribution_columns("0.000"), *errors, columns[1]]
    return Table("annuity", "Distribution of the annuity's value", columns, rows, caption)


def _model_risk(samples: dict[str, Floats], options: AnnuityOptions, standing: Standing) -> list[Item]:
    given = dict(options.weights or ((model, 1.0) for model in standing.counted))
    weights = np.array([given.get(model, 0.0) for model in samples])
    lost = [model for model, weight in given.items() if weight and model not in samples]
    notes: list[Item] = [Note(f"The blend leaves out {listed(lost)}, which failed.", "warning")] if lost else []
    if options.weights is None and (flagged := [model for model in samples if model not in standing.counted]):
        notes.append(Note(f"The blend leaves out what is flagged as unreliable: {listed(flagged)}."))
    if not weights.any():
        return notes
    weights /= weights.sum()
    means = np.array([values.mean() for values in samples.values()])
    mean = float(weights @ means)
    within = float(weights @ [values.var(ddof=1) for values in samples.values()])
    between = float(weights @ (means - mean) ** 2)
    total = within + between
    shares = [np.nan] * 3 if not total else [within / total, between / total, 1.0]
    blend = [mean, total**0.5, total**0.5 / mean, *mixture_quantiles(list(samples.values()), weights, TAIL_LEVELS)]
    gap = np.ptp(means[[model in standing.counted or given.get(model, 0) > 0 for model in samples]])
    spread = f"The highest and lowest means differ by {gap:.3f}, or {gap / mean:.2%} of the blend.{standing.caveat}"
    return [
        *notes,
        Table(
            "spread",
            "Spread between models",
            [MODEL, Column("Weight", "0.0%"), Column("Mean", "0.000"), Column("Against the blend", "0.00%")],
            list(zip(samples, weights, means, means / mean - 1, strict=True)),
            spread,
        ),
        Table("blend", "The blend of models", [MODEL, *distribution_columns("0.000")], [["Blend", *blend]]),
        Table(
            "variance",
            "Where the blend's variance comes from",
            [Column("Source"), Column("Variance", "0.00000"), Column("Share", "0.0%")],
            list(zip(("Within models", "Between models", "Total"), (within, between, total), shares, strict=True)),
        ),
    ]


def _central_factors(study: Study, bases: Bases, annuity: Annuity, ages: list[int]) -> Floats:
    """A spouse keeps the same difference in age."""
    gap, closure = (annuity.spouse_age or annuity.age) - annuity.age, bases.closure_age
    each = [replace(annuity, age=age, spouse_age=min(max(age + gap, 0), closure)).lives() for age in ages]
    book = Book(Lives.joined(each), closure)
    rates = [FromBirth(one) for one in rates_of(study, bases, annuity)]
    values = np.add(*book.by_member(book.survival(rates, start_of(study), annuity.mortality), annuity.terms))
    return values.reshape(len(ages), -1).sum(axis=1)


def _factors_by_age(factors: dict[str, Floats], ages: list[int], annuity: Annuity) -> list[Item]:
    columns = [Column("Age", "0"), *(Column(model, "0.000") for model in factors)]
    caption = (
        f"The {described(annuity, with_age=False)}, at its best estimate. Rates above the fitted ages are "
        "extended to the closure age." + " The spouse's age moves with the annuitant's." * annuity.has_spouse
    )
    lines = [(Line if model == FIXED else drawing.line)(model, ages, values) for model, values in factors.items()]
    return [
        Chart("Annuity factor by age", drawing.AGE, _VALUE, lines),
        Table("factors", "Annuity factors by age", columns, list(zip(ages, *factors.values(), strict=True)), caption),
    ]


def _problems(study: Study) -> dict[str, str]:
    options = study.settings.of(AnnuityOptions)
    if options.first_death and (options.guarantee or options.spouse_share):
        return {"annuity.first_death": "An annuity that ends at the first death has no guarantee or spouse's share."}
    if (weights := options.weights) is not None:
        if strangers := [model for model, _ in weights if model not in study.models]:
            return {"annuity.weights": f"The weights name {listed(strangers)}; tick that model or drop its weight."}
        if not any(weight for _, weight in weights):
            return {"annuity.weights": "Give at least one model a weight above 0."}
    return annuity_on_basis_problems(study, with_second_life(study))


ANALYSIS = Analysis(
    title=AnnuityOptions.TITLE,
    group="Valuation",
    description="The distribution of an annuity's present value, the spread between models, and factors by age.",
    options=AnnuityOptions,
    compute=compute,
    problems=_problems,
    also_uses=(BasisOptions,),
    ignores=("projection.horizon",),
    whole_dataset=True,
    method=(
        "On each path the annuity's payments are weighted by the cohort's survival and discounted. Two lives "
        "are independent. The best estimate is on the central projection, which has no shocks. The blend picks a model "
        "at random with the given weights; its variance is the weighted variance within models plus the variance of "
        "their means."
    ),
    references=(references.DENSITY_FORECASTS,),
)
