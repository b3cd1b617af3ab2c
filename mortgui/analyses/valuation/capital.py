"""Longevity capital three ways: one-year value at risk, run-off, and the Solvency II shock."""

from dataclasses import replace

import numpy as np

from mortgui.analyses.age_options import age_problems, chosen_ages
from mortgui.analyses.base import Analysis
from mortgui.analyses.presentation import drawing, references
from mortgui.analyses.presentation.tabulating import MODEL, percent
from mortgui.analyses.valuation.annuity_terms import AnnuityOptions, annuity_of, at_the_date, described
from mortgui.analyses.valuation.annuity_values import annuity_need, value_annuities, values_on
from mortgui.analyses.valuation.capital_options import CapitalOptions
from mortgui.analyses.valuation.next_year import revalued
from mortgui.analyses.valuation.on_the_basis import BORROW_SHOCKS, FIXED, each_basis, need_problems, standing_of
from mortgui.analyses.valuation.scheme.capital import scheme_capital
from mortgui.analyses.valuation.scheme.members import SHARED_TERMS, scheme_problems
from mortgui.analyses.valuation.scheme.options import PortfolioOptions
from mortgui.engine.arrays import Floats
from mortgui.engine.valuation.annuity import Annuity
from mortgui.errors import InputError
from mortgui.progress import SILENT, Progress
from mortgui.report import Axis, Chart, Column, Item, KeyFigure, Line, Note, Points, Report, Section, Table
from mortgui.study.basis import BasisOptions
from mortgui.study.context import Context
from mortgui.study.study import Study

_MEASURES = {"One-year": 2, "Run-off": 4, "Shock": 6}  # with their columns, counted from the age


def compute(context: Context, options: CapitalOptions) -> Report:
    study, annuities = context.study, _annuities(context.study)
    need, has_scheme = annuity_need(study, annuities), study.settings.of(PortfolioOptions).has_scheme
    split = len(study.models) / (len(study.models) + 3 * has_scheme)

    def measure(model: str, progress: Progress) -> Floats:
        valued, central = value_annuities(context, model, annuities, progress.part(0, 0.1))
        lighter = [replace(each, mortality=each.mortality * (1 - options.shock)) for each in annuities]
        best = np.array([each.best for each in valued])
        shock = values_on(study, central, lighter, SILENT)[:, 0] / best - 1
        risks = np.full((len(annuities), 4), np.nan)
        if model != FIXED:
            one_year = revalued(
                context, model, need, options.refits,
                lambda bases, share: values_on(study, bases, annuities, share), progress.part(0.1, 1),
            )  # fmt: skip
            for row, (annuity, next_year, run_off) in enumerate(zip(annuities, one_year, valued, strict=True)):
                if not min(run_off.best, next_year.mean()) > 0:
                    text = f"{model}'s projection is so heavy that the annuity at {annuity.age} is worth nothing."
                    raise InputError(text)
                risks[row] = *options.beyond_mean(next_year), *options.beyond_mean(run_off.paths)
        return np.column_stack([[each.age for each in annuities], best, risks, shock])

    measured = each_basis(context, measure, context.progress.part(0, split))
    standing, level, shock = standing_of(context, need, list(measured)), percent(options.level), percent(options.shock)
    leader, age = standing.leader, annuities[0].age
    shares = {
        name: float(measured[leader][0, n]) for name, n in _MEASURES.items() if leader != FIXED or name == "Shock"
    }
    found = f"a {shock} fall in mortality adds {shares['Shock']:z.1%}"
    notes = [Note("The basis is fixed, so only the shock can be measured.", "warning", BORROW_SHOCKS)]
    if leader != FIXED:
        found = (
            f"capital at {level} is {shares['One-year']:z.1%} over one year and {shares['Run-off']:z.1%} in run-off "
            f"({leader}); {found}"
        )
        few = f"With {options.refits} refits, too few lie beyond the {level} quantile to fix it. Use more."
        notes = [Note(few, "warning")] * (options.refits * (1 - options.level) < 4.99)
    others = standing.beside({model: each[0, _MEASURES["One-year"]] for model, each in measured.items()}, ".1%")
    if others != standing.caveat:
        others = others.removesuffix(f".{standing.caveat}") + f" over one year.{standing.caveat}"
    summary = f"{at_the_date(study)}, for an annuity at {age}, {found}.{others}"
    figures = [
        KeyFigure(f"{name} capital", share, "0.0%", detail=f"At age {age}, {shock if name == 'Shock' else level}")
        for name, share in shares.items()
    ]
    sections = [Section("Annuities" if has_scheme else "Capital", _by_age(measured, annuities, options))]
    if has_scheme:
        summary, section, figures = scheme_capital(context, options, context.progress.part(split, 1))
        sections.insert(0, section)
    subject = study.subject(study.data.population) if has_scheme else ""
    return Report(summary, sections, notes, subject=subject, figures=figures)


def _annuities(study: Study) -> list[Annuity]:
    options = study.settings.of(CapitalOptions)
    terms = replace(annuity_of(study), term=options.term, deferment=0)
    return [replace(terms, age=age) for age in chosen_ages(study, options.at_ages)]


def _by_age(measured: dict[str, Floats], annuities: list[Annuity], options: CapitalOptions) -> list[Item]:
    level = percent(options.level)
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
    title, caption = f"Capital at {level}, as a share of the annuity", f"The {described(annuities[0], False)}."
    highest = max(float(np.nanmax(found[:, list(_MEASURES.values())])) for found in measured.values())
    axis = Axis("Capital", "0%", limits=(0, highest * 1.05) if highest > 0 else None)
    plain, coloured = (Line, drawing.line) if len(annuities) > 1 else (Points, drawing.points)
    draw = plain if FIXED in measured else coloured
    charts = [
        Chart(f"{name} capital by age", drawing.AGE, axis, [draw(m, x[:, 0], x[:, n]) for m, x in measured.items()])
        for name, n in _MEASURES.items()
        if FIXED not in measured or name == "Shock"
    ]
    return [Table("capital", title, columns, rows, caption), *charts]


def _problems(study: Study) -> dict[str, str]:
    found = age_problems(CapitalOptions, "at_ages")(study)
    found = found or need_problems(study, annuity_need(study, _annuities(study)))
    return found or (scheme_problems(study) if study.settings.of(PortfolioOptions).has_scheme else {})


ANALYSIS = Analysis(
    title=CapitalOptions.TITLE,
    group="Valuation",
    description="One-year value at risk, run-off and the Solvency II shock, for the scheme and for annuities by age.",
    options=CapitalOptions,
    compute=compute,
    problems=_problems,
    also_uses=(AnnuityOptions, PortfolioOptions, BasisOptions),
    ignores=(
        *AnnuityOptions.keys_except(*SHARED_TERMS, "escalation", "guarantee"),
        "portfolio.specimen",
        "projection.horizon",
    ),
    whole_dataset=True,
    slow=True,
    method=(
        "For the one-year measure, next year's rates and Poisson deaths are simulated and appended to the data, the "
        "model and its time series are refitted, and the payments are revalued as at the valuation date on that year's "
        "rates followed by the new central projection. The shock multiplies every q but the last age's. The risk "
        "margin is the cost of capital times the sum, over the years t from 0, of that year's capital, weighted by the "
        "greater of the taper to the power t and its floor, and discounted from the year's end."
    ),
    references=(references.VALUE_AT_RISK,),
)
