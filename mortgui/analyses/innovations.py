"""Whether the shocks to the period indices are normal, which law fits them better, and what that law changes."""

from dataclasses import dataclass

import numpy as np

from mortgui.analyses.base import Analysis
from mortgui.analyses.innovations_charts import shock_charts
from mortgui.analyses.innovations_evidence import Evidence, gather
from mortgui.analyses.shared.ages import age_problems, chosen_age
from mortgui.analyses.shared.annuity_terms import AnnuityOptions, annuity_of, annuity_problems, described
from mortgui.analyses.shared.tabulating import MODEL, failed_tests, percent, ranks
from mortgui.engine.innovations import LawFit, Unsound
from mortgui.engine.innovations.diagnostics import ljung_box, mcleod_li
from mortgui.engine.innovations.families import BEST, LAW_LABELS, NORMAL
from mortgui.engine.validation.normality import moments
from mortgui.errors import InputError
from mortgui.options import Choice, Number, Options, Whole, option
from mortgui.report import Column, Item, Note, Remedy, Report, Section, Table
from mortgui.study.context import Context
from mortgui.study.study import Study
from mortgui.wording import listed

_LAW = Column("Law")
_HEAVY_TAILED = {name: label for name, label in LAW_LABELS.items() if name != NORMAL}


@dataclass(frozen=True)
class InnovationsOptions(Options):
    GROUP = "innovations"
    TITLE = "Heavy tails"

    level: float = option(
        0.05, Number(0.001, 0.2, percent=True), "Significance level", "Tests with a p-value below this are marked."
    )
    lags: int = option(
        10, Whole(1, 50), "Lags", "For autocorrelations, Ljung-Box and McLeod-Li; at most half the yearly changes.",
        unit="years",
    )  # fmt: skip
    drawn: str = option(
        BEST, Choice({BEST: "Best heavy-tailed law", **_HEAVY_TAILED}), "Law to draw",
        "The law beside the normal in the density and QQ plots.",
    )  # fmt: skip
    held_out: int = option(
        9, Whole(1, 50), "Years held out", "The last years, which the out-of-sample test forecasts.", unit="years"
    )
    age: int | None = option(
        None, Whole(0, 130, blank="65"), "Cohort's age",
        "The age of the out-of-sample test's cohort in the last year not held out. By default 65, if the ages allow.",
    )  # fmt: skip


def compute(context: Context, options: InnovationsOptions) -> Report:
    study = context.study
    models = [model for model in study.models if model != "M4"]
    if not models:
        raise InputError("M4 has no period indices, and so no shocks to test. Tick another model.")
    if len(models) < len(study.models):
        context.note(["M4 has no period indices, and is left out."], "info")
    age = _cohort_age(study, options)
    found = context.each_model(lambda model, share: gather(context, model, options.held_out, age, share), models)
    evidence = list(found.values())
    sections = [
        Section("Overview", _overview(evidence, study)),
        Section("Tests", [_joint_tests(evidence, options), _index_tests(evidence, options)]),
    ]
    for each in evidence:
        tables: list[Item] = [_ranking(each), *_cautions(each), _outcomes(each, study, options), _parameters(each)]
        charts = shock_charts(each, _drawn(each, options, context), _lags(each, options), options.level)
        sections.append(Section(f"{each.model} shocks", [*tables, *charts]))
    return Report(_summary(evidence, options), sections)


def _cohort_age(study: Study, options: InnovationsOptions) -> int:
    """By default, young enough to stay within the fitted ages through the years held out."""
    first, last = study.ages
    return max(first, min(chosen_age(study, None), last - options.held_out)) if options.age is None else options.age


def _lags(evidence: Evidence, options: InnovationsOptions) -> int:
    return min(options.lags, len(evidence.walk.increments) // 2)


def _drawn(evidence: Evidence, options: InnovationsOptions, context: Context) -> LawFit | None:
    if options.drawn == BEST:
        heavy = (fit for fit in evidence.sound.values() if fit.name != NORMAL)
        return min(heavy, key=lambda fit: fit.bic, default=None)
    if options.drawn not in evidence.sound:
        context.note([f"{evidence.model}: '{LAW_LABELS[options.drawn]}' has no sound fit, and is not drawn."], "info")
    return evidence.sound.get(options.drawn)


def _summary(evidence: list[Evidence], options: InnovationsOptions) -> str:
    rejected = [each.model for each in evidence if each.joint.p_value < options.level]
    verdict = f"rejected for {listed(rejected)}" if rejected else "not rejected"
    tested = f"Normal shocks are {verdict} at the {percent(options.level)} level."
    heavy = [each for each in evidence if each.best.name != NORMAL]
    if not heavy:
        fitted = any(len(each.sound) > 1 for each in evidence)
        return f"{tested} No heavy-tailed law {'has a better BIC' if fitted else 'could be fitted'}."
    changes = [each.tail_change(each.best.name) for each in heavy]
    span = " to ".join(dict.fromkeys(f"{change:+.1%}" for change in (min(changes), max(changes))))
    return (
        f"{tested} A heavy-tailed law has the best BIC for {listed(each.model for each in heavy)}, "
        f"and moves the annuity's 99.5% value by {span}."
    )


def _overview(evidence: list[Evidence], study: Study) -> list[Item]:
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
        f"Values of the {described(annuity_of(study))}. A heavy-tailed law discounts extreme years when it estimates "
        "the drift, so it moves the median as well as the tail, and the 99.5% value can fall."
    )
    items: list[Item] = [Table("overview", "The best law, and what it does to the annuity", columns, rows, caption)]
    if any(each.best.name != NORMAL for each in evidence):
        remedy = Remedy("Project with the best law", (("projection.innovations", BEST),))
        items.append(Note("The other views use the law of the shocks chosen under Projection.", remedy=remedy))
    return items


def _joint_tests(evidence: list[Evidence], options: InnovationsOptions) -> Table:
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


def _index_tests(evidence: list[Evidence], options: InnovationsOptions) -> Table:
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
        lags = _lags(each, options)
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


def _ranking(evidence: Evidence) -> Table:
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


def _cautions(evidence: Evidence) -> list[Note]:
    by_reason: dict[str, list[str]] = {}
    for fit in evidence.fits.values():
        if isinstance(fit, Unsound):
            by_reason.setdefault(fit.reason, []).append(fit.label)
    notes = [Note(f"Not ranked, because {reason}: {'; '.join(labels)}.") for reason, labels in by_reason.items()]
    return notes + [Note(text) for text in evidence.best.notes]


def _outcomes(evidence: Evidence, study: Study, options: InnovationsOptions) -> Table:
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
    (first, last), age = study.years, _cohort_age(study, options)
    split = last - options.held_out
    caption = "The annuity is valued from the fit to all the years."
    if evidence.mape:
        caption += (
            f" For MAPE, the model and the laws are fitted to {first}-{split}, and those aged {age} in {split} are "
            f"followed to {last}. A blank means that the law has no sound fit on those years."
        )
    title = f"{evidence.model}: annuity value and forecast error under each law"
    return Table(f"{evidence.model}-outcomes", title, columns, rows, caption)


def _parameters(evidence: Evidence) -> Table:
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


def _problems(study: Study) -> dict[str, str]:
    return annuity_problems(study) | age_problems(InnovationsOptions, "age", fitted_only=True)(study)


ANALYSIS = Analysis(
    title=InnovationsOptions.TITLE,
    group="Validation",
    description="Tests whether the yearly shocks are normal, fits heavy-tailed laws, and shows what they change.",
    options=InnovationsOptions,
    compute=compute,
    problems=_problems,
    also_uses=(AnnuityOptions,),
    ignores=(
        "projection.horizon", "projection.innovations", "projection.period_order", "projection.bootstrap",
        "annuity.weights",
    ),
    slow=True,
    method=(
        "The yearly changes in the period indices are tested for independence and normality, and eleven laws of the "
        "generalized hyperbolic family are fitted to them by maximum likelihood. A fit that ends where the likelihood "
        "is unbounded, or that has too few years, is not ranked. Each sound law then drives a random walk, without "
        "bootstrap refits, to value the annuity and to forecast years that were held out."
    ),
    references=(
        "Ahmadi, S. S. and Gaillardetz, P. Two factor stochastic mortality modeling with generalized hyperbolic "
        "distribution. Concordia University, accepted 2013.",
    ),
)  # fmt: skip
