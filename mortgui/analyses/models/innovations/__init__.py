"""Whether the shocks to the period indices are normal, which law fits them better, and what that law changes."""

from mortgui.analyses.age_options import age_problems
from mortgui.analyses.base import Analysis
from mortgui.analyses.models.innovations import tables
from mortgui.analyses.models.innovations.charts import shock_charts
from mortgui.analyses.models.innovations.evidence import Evidence, gather
from mortgui.analyses.models.innovations.options import InnovationsOptions, cohort_age
from mortgui.analyses.presentation import references
from mortgui.analyses.presentation.tabulating import percent
from mortgui.analyses.valuation.annuity_terms import SECOND_LIFE, AnnuityOptions, annuity_problems, valuation_date
from mortgui.engine.innovations import LawFit
from mortgui.engine.innovations.families import BEST, LAW_LABELS, NORMAL
from mortgui.errors import InputError
from mortgui.options.dates import in_words
from mortgui.report import Item, Report, Section
from mortgui.study.catalogue import MODELS, RECOMMENDED
from mortgui.study.context import Context
from mortgui.study.study import Study
from mortgui.wording import listed, spanned

_NO_WALK = {"M4": "M4 has no period indices", RECOMMENDED: "The recommended forecast has no random walk of indices"}
_NO_WALK |= {model.id: f"{model.id} has no random walk of its own" for model in MODELS.values() if model.draws_on}


def compute(context: Context, options: InnovationsOptions) -> Report:
    study = context.study
    models = [model for model in study.models if model not in _NO_WALK]
    reasons = [_NO_WALK[model] for model in study.models if model in _NO_WALK]
    if not models:
        raise InputError(f"{reasons[0]}, and so no shocks to test. Tick another model.")
    context.note([f"{reason}, and is left out." for reason in reasons], "info")
    age = cohort_age(study, options)
    found = context.each_model(lambda model, share: gather(context, model, options.held_out, age, share), models)
    evidence = list(found.values())
    context.projecting(period_order=None).standing(found)
    sections = [
        Section("Best law", tables.overview(evidence, study)),
        Section("Tests", [tables.joint_tests(evidence, options), tables.index_tests(evidence, options)]),
    ]
    for each in evidence:
        items: list[Item] = [
            tables.ranking(each),
            *tables.cautions(each),
            tables.outcomes(each, study, options),
            tables.parameters(each),
        ]
        charts = shock_charts(each, _drawn(each, options, context), tables.lags_used(each, options), options.level)
        sections.append(Section(f"{each.model} shocks", [*items, *charts]))
    return Report(_summary(evidence, options, f"at {in_words(valuation_date(study))}"), sections)


def _drawn(evidence: Evidence, options: InnovationsOptions, context: Context) -> LawFit | None:
    if options.drawn == BEST:
        heavy = (fit for fit in evidence.sound.values() if fit.name != NORMAL)
        return min(heavy, key=lambda fit: fit.bic, default=None)
    if options.drawn not in evidence.sound:
        context.note([f"{evidence.model}: '{LAW_LABELS[options.drawn]}' has no sound fit, and is not drawn."], "info")
    return evidence.sound.get(options.drawn)


def _summary(evidence: list[Evidence], options: InnovationsOptions, when: str) -> str:
    rejected = [each.model for each in evidence if each.joint.p_value < options.level]
    verdict = f"of {listed(rejected)} fail" if rejected else "pass"
    tested = f"The yearly shocks {verdict} the main test of normality at the {percent(options.level)} level."
    heavy = [each for each in evidence if each.best.name != NORMAL]
    if not heavy:
        fitted = any(len(each.sound) > 1 for each in evidence)
        return f"{tested} No heavy-tailed law {'has a better BIC' if fitted else 'could be fitted'}."
    changes = [each.tail_change(each.best.name) for each in heavy]
    return (
        f"{tested} A heavy-tailed law has the best BIC for {listed(each.model for each in heavy)}, "
        f"and moves the annuity's 99.5% value {when} by {spanned(changes, '+z.1%')}."
    )


def _problems(study: Study) -> dict[str, str]:
    return annuity_problems(study) | age_problems(InnovationsOptions, "age", fitted_only=True)(study)


ANALYSIS = Analysis(
    title=InnovationsOptions.TITLE,
    group="Models",
    description="Tests whether the yearly shocks are normal, fits heavy-tailed laws, and shows what they change.",
    options=InnovationsOptions,
    compute=compute,
    problems=_problems,
    also_uses=(AnnuityOptions,),
    ignores=(
        "projection.horizon", "projection.innovations", "projection.period_order", "projection.bootstrap",
        "annuity.weights", *SECOND_LIFE,
    ),
    slow=True,
    method=(
        "The yearly changes in the period indices are tested for independence and normality, and eleven laws of the "
        "generalized hyperbolic family are fitted to them by maximum likelihood. A fit that ends where the likelihood "
        "is unbounded, or that has too few years, is not ranked. Each sound law then drives a random walk, without "
        "bootstrap refits, to value the annuity and to forecast years that were held out."
    ),
    references=(references.HEAVY_TAILS,),
)  # fmt: skip
