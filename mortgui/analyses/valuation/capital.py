"""Longevity capital three ways: one-year value at risk, run-off, and the Solvency II shock."""

from dataclasses import dataclass, replace

import numpy as np

from mortgui.analyses.age_options import age_problems, ages_option, chosen_ages
from mortgui.analyses.base import Analysis
from mortgui.analyses.presentation import drawing, references
from mortgui.analyses.presentation.tabulating import MODEL, percent
from mortgui.analyses.valuation.annuity_terms import AnnuityOptions, annuity_of, described, present_values
from mortgui.engine.arrays import Floats
from mortgui.engine.summaries import quantile_error, quantiles
from mortgui.engine.valuation.one_year import revised_projections
from mortgui.errors import InputError
from mortgui.options import Number, Options, Whole, option
from mortgui.progress import Progress
from mortgui.report import Axis, Chart, Column, Note, Report, Section, Table
from mortgui.study import translate
from mortgui.study.context import Context
from mortgui.wording import spanned

_MEASURES = {"One-year": 2, "Run-off": 4, "Shock": 6}  # with their columns, counted from the age


@dataclass(frozen=True)
class CapitalOptions(Options):
    GROUP = "capital"
    TITLE = "Capital"

    at_ages: tuple[int, ...] | None = ages_option("65, 75, 85", "The annuitants' ages.")
    term: int | None = option(
        None, Whole(1, 130, blank="life"), "Term", "The years of payment; leave blank for life.", unit="years"
    )
    refits: int = option(
        1000, Whole(20, 20_000), "Refits", "The simulated years for the one-year measure, each refitted in full."
    )
    level: float = option(0.995, Number(0.5, 0.9999, percent=True), "Confidence", "The quantile that capital covers.")
    shock: float = option(
        0.2, Number(0, 0.9, percent=True), "Shock", "The permanent fall in q; 20% in the Solvency II standard formula."
    )


def compute(context: Context, options: CapitalOptions) -> Report:
    study = context.study
    terms = replace(annuity_of(study), term=options.term, deferment=0)
    annuities = [replace(terms, age=age) for age in chosen_ages(study, options.at_ages)]

    def beyond_mean(values: Floats) -> list[float]:
        return [
            quantiles(values, [options.level])[0] / values.mean() - 1,
            quantile_error(values, options.level) / values.mean(),
        ]

    def measure(model: str, progress: Progress) -> Floats:
        simulation = context.simulation(model, progress.part(0, 0.05))
        years = annuities[0].years(simulation.closure_age)
        next_year = context.projecting(paths=options.refits, horizon=1).simulation(model, progress.part(0.05, 0.06))
        window = translate.window(study.settings, study.ages, study.years)
        revised = revised_projections(next_year, window, years, progress.part(0.06, 0.94, f"{model}: refitting"))
        if revised.failures:
            context.note([f"{model}: {revised.failures} of {options.refits} refits failed, and are left out."])
        if not simulation.fit.cells.years_used[-1] and study.selection.pandemic != "decay":
            context.note(
                ["The last years are excluded, so the one-year measure also holds their shocks, and is too high."]
            )
        if model == "M4":
            context.note(
                ["M4's one-year measure reflects how a refit swings its extrapolation, and is not comparable."]
            )
        rows = []
        for annuity, share in progress.part(0.94, 1).over(annuities):
            best = simulation.central.value(annuity)[0]
            shocked = simulation.central.value(replace(annuity, mortality=annuity.mortality * (1 - options.shock)))[0]
            run_off = present_values(context, simulation, annuity, share)
            one_year = revised.rates.value(annuity)
            if not min(best, one_year.mean()) > 0:
                raise InputError(
                    f"{model}'s projection is so heavy that the annuity at {annuity.age} is worth nothing."
                )
            rows.append([annuity.age, best, *beyond_mean(one_year), *beyond_mean(run_off), shocked / best - 1])
        return np.array(rows)

    measured, level = context.each_model(measure), percent(options.level)
    columns = [
        MODEL,
        Column("Age", "0"),
        Column("Best estimate", "0.000", "The annuity on the central projection"),
        Column("One-year", "0.00%", f"The {level} quantile of next year's revalued annuity, over its mean, less 1"),
        Column("Error of one-year", "0.00%", "Monte Carlo standard error"),
        Column("Run-off", "0.00%", f"The {level} quantile of the value over the whole term, over its mean, less 1"),
        Column("Error of run-off", "0.00%", "Monte Carlo standard error"),
        Column("Shock", "0.00%", f"The rise in the best estimate when q falls by {percent(options.shock)}"),
    ]
    rows = [
        [model, int(found[n, 0]), *found[n, 1:]] for n in range(len(annuities)) for model, found in measured.items()
    ]
    table = Table("capital", "Capital as a share of the liability", columns, rows, f"The {described(terms, False)}.")
    highest = max(float(found[:, list(_MEASURES.values())].max()) for found in measured.values())
    axis = Axis("Capital", "0%", limits=(0, highest * 1.05))
    draw = drawing.line if len(annuities) > 1 else drawing.points
    charts = [
        Chart(
            f"{name} capital by age",
            drawing.AGE,
            axis,
            [draw(m, found[:, 0], found[:, n]) for m, found in measured.items()],
        )
        for name, n in _MEASURES.items()
    ]

    one_year, run_off, shock = (
        spanned((found[0, n] for found in measured.values()), ".1%") for n in _MEASURES.values()
    )
    summary = (
        f"At age {annuities[0].age}, capital is {one_year} over one year and {run_off} in run-off; "
        f"the {percent(options.shock)} shock gives {shock}."
    )
    beyond = options.refits * (1 - options.level)
    few = Note(f"With {options.refits} refits, too few lie beyond the {level} quantile to fix it. Use more.", "warning")
    return Report(summary, [Section("Capital", [table, *charts])], [few] if beyond < 4.99 else [])


ANALYSIS = Analysis(
    title=CapitalOptions.TITLE,
    group="Valuation",
    description="One-year value at risk by full refitting, the run-off quantile and the Solvency II shock.",
    options=CapitalOptions,
    compute=compute,
    problems=age_problems(CapitalOptions, "at_ages"),
    also_uses=(AnnuityOptions,),
    ignores=("annuity.age", "annuity.term", "annuity.deferment", "annuity.weights", "projection.horizon"),
    slow=True,
    method=(
        "For the one-year measure, next year's rates and Poisson deaths are simulated and appended to the data, the "
        "model and its time series are refitted, and the annuity is revalued as of today on that year's rates "
        "followed by the new central projection. The shock multiplies every q but the last age's."
    ),
    references=(references.VALUE_AT_RISK,),
)
