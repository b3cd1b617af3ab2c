"""The distribution of an annuity's present value, model by model and blended."""

from dataclasses import replace

import numpy as np

from mortgui.analyses.base import Analysis
from mortgui.analyses.presentation import drawing, references
from mortgui.analyses.presentation.tabulating import MODEL, TAIL_LEVELS, distribution_cells, distribution_columns
from mortgui.analyses.valuation.annuity_terms import (
    AnnuityOptions,
    annuity_of,
    annuity_problems,
    described,
    present_values,
)
from mortgui.engine.arrays import Floats
from mortgui.engine.projection.simulation import Simulation
from mortgui.engine.summaries import mixture_quantiles, quantile_error
from mortgui.engine.valuation.annuity import Annuity
from mortgui.progress import Progress
from mortgui.report import Axis, Chart, Column, Item, Note, Report, Section, Table
from mortgui.study.context import Context
from mortgui.study.study import Study
from mortgui.wording import listed

_VALUE = Axis("Present value of 1 a year", "0.0")


def compute(context: Context, options: AnnuityOptions) -> Report:
    annuity, (first, last) = annuity_of(context.study), context.study.ages
    ages = list(range(first, last + 1))
    factors: dict[str, list[float]] = {}

    def value(model: str, progress: Progress) -> Floats:
        simulation = context.simulation(model, progress.part(0, 0.5))
        values = present_values(context, simulation, annuity, progress.part(0.5, 0.9))
        factors[model] = _central_factors(context, simulation, annuity, ages)
        return values

    samples = context.each_model(value)
    sections = [Section("Present value", [_table(samples, annuity), *drawing.distribution_charts(_VALUE, samples)])]
    if len(samples) > 1:
        sections.append(Section("Model risk", _model_risk(samples, options)))
    sections.append(Section("Factors by age", _factors_by_age(factors, ages, annuity)))
    return Report(_summary(samples, annuity), sections)


def _summary(samples: dict[str, Floats], annuity: Annuity) -> str:
    means = {model: float(values.mean()) for model, values in samples.items()}
    low, high = min(means, key=lambda model: means[model]), max(means, key=lambda model: means[model])
    if low == high:
        worth = f"{means[low]:.3f} on average, and {np.quantile(samples[low], 0.995):.3f} at the 99.5% quantile"
    else:
        worth = f"between {means[low]:.3f} ({low}) and {means[high]:.3f} ({high}) on average"
    return f"The {described(annuity)}, is worth {worth}."


def _table(samples: dict[str, Floats], annuity: Annuity) -> Table:
    columns = [
        MODEL,
        *distribution_columns("0.000"),
        Column("Error of mean", "0.0000", "Monte Carlo standard error"),
        Column("Error of 99.5%", "0.0000", "Monte Carlo standard error"),
    ]
    rows = [
        [model, *distribution_cells(values), values.std(ddof=1) / np.sqrt(values.size), quantile_error(values, 0.995)]
        for model, values in samples.items()
    ]
    caption = f"The {described(annuity)}. Each path values a large cohort, so individual lifetimes add no risk here."
    return Table("annuity", "Distribution of the present value", columns, rows, caption)


def _model_risk(samples: dict[str, Floats], options: AnnuityOptions) -> list[Item]:
    given = dict(options.weights or ((model, 1.0) for model in samples))
    weights = np.array([given.get(model, 0.0) for model in samples])
    lost = [model for model, weight in given.items() if weight and model not in samples]
    notes: list[Item] = [Note(f"The blend leaves out {listed(lost)}, which failed.", "warning")] if lost else []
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
    spread = f"The highest and lowest means differ by {np.ptp(means):.3f}, or {np.ptp(means) / mean:.2%} of the blend."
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


def _central_factors(context: Context, simulation: Simulation, annuity: Annuity, ages: list[int]) -> list[float]:
    central, years = simulation.central, replace(annuity, age=ages[0]).years(simulation.closure_age)
    context.note(central.closure_warnings(years))
    rates = np.array(list(central.q_by_year(years, ages[0], central.closure_age)))
    factors = []
    for age in ages:
        each = replace(annuity, age=age)
        diagonal = np.arange(each.years(central.closure_age))
        factors.append(float(each.present_values(rates[diagonal, age - ages[0] + diagonal], central.closure_age)[0]))
    return factors


def _factors_by_age(factors: dict[str, list[float]], ages: list[int], annuity: Annuity) -> list[Item]:
    columns = [Column("Age", "0"), *(Column(model, "0.000") for model in factors)]
    caption = (
        f"The {described(annuity, with_age=False)}, on the central projection (no shocks). Rates above the fitted "
        "ages are extended to the closure age."
    )
    lines = [drawing.line(model, ages, values) for model, values in factors.items()]
    return [
        Chart("Annuity factor by age", drawing.AGE, _VALUE, lines),
        Table("factors", "Annuity factors by age", columns, list(zip(ages, *factors.values(), strict=True)), caption),
    ]


def _problems(study: Study) -> dict[str, str]:
    weights = study.settings.of(AnnuityOptions).weights
    if weights is not None:
        if strangers := [model for model, _ in weights if model not in study.models]:
            return {"annuity.weights": f"The weights name {listed(strangers)}; tick that model or drop its weight."}
        if not any(weight for _, weight in weights):
            return {"annuity.weights": "Give at least one model a weight above 0."}
    return annuity_problems(study)


ANALYSIS = Analysis(
    title=AnnuityOptions.TITLE,
    group="Valuation",
    description="The distribution of an annuity's present value, the spread between models, and factors by age.",
    options=AnnuityOptions,
    compute=compute,
    problems=_problems,
    ignores=("projection.horizon",),
    method=(
        "On each path the annuity's payments are weighted by the cohort's survival and discounted. Deaths are "
        "uniform within a year. The blend picks a model at random with the given weights; its variance is the "
        "weighted variance within models plus the variance of their means."
    ),
    references=(references.DENSITY_FORECASTS,),
)
