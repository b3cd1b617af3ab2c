"""The tables of the Heavy tails view."""

import numpy as np

from mortgui.analyses.models.innovations.evidence import Evidence
from mortgui.analyses.models.innovations.options import InnovationsOptions, cohort_age
from mortgui.analyses.presentation.tabulating import MODEL, failed_tests, percent, ranks
from mortgui.analyses.valuation.annuity_terms import annuity_of, at_the_date, described
from mortgui.engine.innovations import Unsound
from mortgui.engine.innovations.diagnostics import ljung_box, mcleod_li
from mortgui.engine.innovations.families import BEST, LAW_LABELS, NORMAL
from mortgui.engine.validation.normality import moments
from mortgui.report import Column, Item, Note, Remedy, Table
from mortgui.study.study import Study

_LAW = Column("Law")


def lags_used(evidence: Evidence, options: InnovationsOptions) -> int:
    return min(options.lags, len(evidence.walk.increments) // 2)


def overview(evidence: list[Evidence], study: Study) -> list[Item]:
    columns = [
        MODEL,
        Column("Best law by BIC"),
        Column("BIC gain", "0.0", "How far its BIC is below the normal's; above 5 is strong evidence"),
        Column("Median, normal", "0.000"),
        Column("Median, best", "0.000"),
        Column("99.5%, normal", "0.000"),
        Column("99.5%, best", "0.000"),
        Column("Change in 99.5%", "0.00%"),
    ]
    rows = []
    for each in evidence:
        normal, best = each.values[NORMAL], each.values[each.best.name]
        gain, change = each.normal.bic - each.best.bic, each.tail_change(each.best.name)
        rows.append([each.model, each.best.label, gain, normal.median, best.median, normal.tail, best.tail, change])
    caption = (
        f"{at_the_date(study)}, for the {described(annuity_of(study))}. A heavy-tailed law discounts extreme years "
        "when it estimates the drift, so it moves the median as well as the tail, and the 99.5% value can fall."
    )
    items: list[Item] = [Table("overview", "The best law, and what it does to the annuity", columns, rows, caption)]
    if any(each.best.name != NORMAL for each in evidence):
        remedy = Remedy("Project with the best law", (("projection.innovations", BEST),))
        items.append(Note("The other views use the law of the shocks chosen under Projection.", remedy=remedy))
    return items


def joint_tests(evidence: list[Evidence], options: InnovationsOptions) -> Table:
    columns = [
        MODEL,
        Column("N", "0", "The number of yearly changes"),
        Column("Most extreme year", "0", "Excluding it shows whether a rejection rests on that year alone"),
        Column("Doornik-Hansen", "0.00"),
        Column("D.f.", "0", "Degrees of freedom"),
        Column("p: Doornik-Hansen", "0.000"),
        Column("Shapiro-Wilk W", "0.0000", "Along the direction of the most outlying year"),
        Column("p: Shapiro-Wilk", "0.000", "From 1,999 simulated normal samples"),
    ]
    rows = [
        [each.model, len(each.walk.increments), each.extreme_year, *each.joint, each.joint.p_value, *each.shapiro_wilk]
        for each in evidence
    ]
    caption = f"Marked cells reject normality at the {percent(options.level)} level."
    flagged = failed_tests(columns, rows, options.level)
    return Table("normality", "Normality of each model's indices together", columns, rows, caption, flagged)


def index_tests(evidence: list[Evidence], options: InnovationsOptions) -> Table:
    columns = [
        MODEL,
        Column("Index"),
        Column("Skewness", "0.00"),
        Column("Kurtosis", "0.00", "3 for a normal distribution"),
        Column("Lags", "0"),
        Column("Ljung-Box", "0.00"),
        Column("p: Ljung-Box", "0.000", "Test of no autocorrelation"),
        Column("p: McLeod-Li", "0.000", "Test of no autocorrelation in the squared shocks"),
        Column("Doornik-Hansen", "0.00", "This index's share of the joint statistic, after decorrelation"),
        Column("p: normality", "0.000", "Doornik-Hansen, on 2 degrees of freedom"),
    ]
    rows = []
    for each in evidence:
        lags = lags_used(each, options)
        for name, series, share in zip(each.indices, each.walk.increments.T, each.by_component, strict=True):
            shape, serial, squared = moments(series), ljung_box(series, lags)[-1], mcleod_li(series, lags)[-1]
            independence = [lags, serial.statistic, serial.p_value, squared.p_value]
            rows.append(
                [each.model, name, shape.skewness, shape.kurtosis, *independence, share.statistic, share.p_value]
            )
    caption = (
        f"Marked cells are significant at the {percent(options.level)} level. The normality tests and every law "
        "below take the yearly changes to be independent."
    )
    flagged = failed_tests(columns, rows, options.level)
    return Table("indices", "Independence and normality of each index", columns, rows, caption, flagged)


def ranking(evidence: Evidence) -> Table:
    columns = [
        _LAW,
        Column("k", "0", "The number of parameters"),
        Column("Log-lik.", "0.00"),
        Column("AIC", "0.00"),
        Column("BIC", "0.00"),
        Column("Rank: log-lik.", "0"),
        Column("Rank: AIC", "0"),
        Column("Rank: BIC", "0"),
        Column("LR", "0.00", "Twice the gain in log-likelihood over the normal"),
        Column("D.f.", "0"),
        Column("p: normal", "0.000", "Approximate, since the normal lies on the boundary of each family"),
    ]
    fits = list(evidence.sound.values())
    placed = zip(*map(ranks, zip(*((-fit.loglik, fit.aic, fit.bic) for fit in fits), strict=True)), strict=True)
    rows = []
    for fit, places in zip(fits, placed, strict=True):
        ratio = [None] * 3 if fit.name == NORMAL else fit.likelihood_ratio(evidence.normal)
        rows.append([fit.label, fit.n_params, fit.loglik, fit.aic, fit.bic, *places, *ratio])
    caption = "Lower AIC and BIC are better. The likelihood-ratio p-values are approximate."
    return Table(f"{evidence.model}-laws", f"{evidence.model}: fitted laws", columns, rows, caption)


def cautions(evidence: Evidence) -> list[Note]:
    by_reason: dict[str, list[str]] = {}
    for fit in evidence.fits.values():
        if isinstance(fit, Unsound):
            by_reason.setdefault(fit.reason, []).append(fit.label)
    notes = [Note(f"Not ranked, because {reason}: {'; '.join(labels)}.") for reason, labels in by_reason.items()]
    return notes + [Note(text) for text in evidence.best.notes]


def outcomes(evidence: Evidence, study: Study, options: InnovationsOptions) -> Table:
    columns = [
        _LAW,
        Column("Median", "0.000"),
        Column("99.5%", "0.000"),
        Column("Error of 99.5%", "0.000", "Monte Carlo standard error"),
        Column("Against normal", "0.00%", "The change in the 99.5% value"),
        Column("Above median", "0.00%", "The 99.5% value over the same law's median, less 1"),
        Column("MAPE: mean", "0.00%", "Each path's mean absolute percentage error in q, out of sample"),
        Column("MAPE: 90%", "0.00%"),
        Column("MAPE: 95%", "0.00%"),
    ]
    rows = []
    for name, label in LAW_LABELS.items():
        priced = [np.nan] * 5
        if value := evidence.values.get(name):
            margin = value.tail / value.median - 1 if value.median else np.nan
            priced = [value.median, value.tail, value.error, evidence.tail_change(name), margin]
        if value or name in evidence.mape:
            rows.append([label, *priced, *evidence.mape.get(name, [np.nan] * 3)])
    (first, last), age = study.years, cohort_age(study, options)
    split = last - options.held_out
    caption = "The annuity is valued from the fit to all the years."
    if evidence.mape:
        caption += (
            f" For MAPE, the model and the laws are fitted to {first}-{split}, and those aged {age} in {split} are "
            f"followed to {last}. A blank means that the law has no sound fit on those years."
        )
    title = f"{evidence.model}: annuity value and forecast error under each law"
    return Table(f"{evidence.model}-outcomes", title, columns, rows, caption)


def parameters(evidence: Evidence) -> Table:
    columns = [
        _LAW,
        Column("λ", "0.00", "For Student's t, minus half the degrees of freedom"),
        Column("Alpha-bar", "0.000", "The larger, the closer to normal"),
        Column("Index"),
        Column("Mean", "General", "The drift: location plus skew"),
        Column("Location", "General"),
        Column("Skew", "General"),
        *(Column(f"Σ with {name}", "General", "The dispersion matrix") for name in evidence.indices),
    ]
    rows = []
    for fit in evidence.sound.values():
        law = fit.law
        shape = (law.mixing.lam, law.mixing.alpha_bar) if law.mixing else (None, None)
        for name, *cells, dispersion in zip(
            evidence.indices, law.mean, law.location, law.skew, law.dispersion, strict=True
        ):
            rows.append([fit.label, *shape, name, *cells, *dispersion])
    caption = "A shock is location + W × skew + √W × N(0, Σ), where W has mean 1 and its shape is λ and alpha-bar."
    title = f"{evidence.model}: parameters of the laws"
    return Table(f"{evidence.model}-parameters", title, columns, rows, caption, detail=True)
