"""From the options that users set to what the engine takes."""

from dataclasses import replace

from mortgui.engine.models.cells import Window
from mortgui.engine.models.likelihood import Link
from mortgui.engine.models.specification import STRUCTURES, Forecasting, Smoothing, Specification
from mortgui.engine.models.structure import FREE, Structure
from mortgui.engine.populations.book import FORMS
from mortgui.engine.projection.settings import Excess, Projection
from mortgui.errors import InputError
from mortgui.options import Options, Settings
from mortgui.study import model_options as groups
from mortgui.study.catalogue import MODELS, RECOMMENDED, ModelsOptions
from mortgui.study.projection import ProjectionOptions
from mortgui.study.selection import Selection

_A_VARIANTS = {"M2A": ((0, 2, 1), "none"), "M3A": ((0, 2, 1), "none"), "M8A": ((1, 0, 0), "line")}


def specification(settings: Settings, model: str) -> Specification:
    options = settings.of(MODELS[model].options)
    return Specification(
        options.GROUP,
        _form(options),
        binomial=settings.of(ModelsOptions).likelihood == "binomial",
        estimator=getattr(options, "estimator", "likelihood"),
        estimate_xc=getattr(options, "estimate_xc", False),
    )


def window(settings: Settings, ages: tuple[int, int], years: tuple[int, int], model: str = "") -> Window:
    chosen = settings.of(Selection)
    excluded = set(chosen.exclude_years)
    if chosen.pandemic == "exclude" or (chosen.pandemic == "standard" and model != RECOMMENDED):
        excluded.update(range(chosen.pandemic_years[0], chosen.pandemic_years[1] + 1))
    elif chosen.pandemic == "decay":
        excluded.update(range(chosen.pandemic_years[0], years[1] + 1))
    within = tuple(sorted(year for year in excluded if years[0] <= year <= years[1]))
    # The recommended forecast's priors steady the cohorts that are seen only a few times.
    fewest = 0 if model == RECOMMENDED else settings.of(ModelsOptions).min_cohort_cells
    return Window(ages, years, within, chosen.exclude_cohorts, fewest)


def projection(settings: Settings, model: str) -> Projection:
    options, chosen = settings.of(ProjectionOptions), settings.of(Selection)
    own = settings.of(MODELS[model].options)
    order, trend = _A_VARIANTS.get(model) or (getattr(own, "cohort_order", None), getattr(own, "cohort_trend", None))
    excess = Excess(chosen.pandemic_years[0], chosen.half_life, chosen.exclude_years)
    return Projection(
        horizon=options.horizon,
        paths=options.paths,
        seed=options.seed,
        parameter_uncertainty=options.parameter_uncertainty,
        innovations=options.innovations,
        observed_jump_off=options.jump_off == "observed",
        closure_age=options.closure_age,
        period_order=options.period_order,
        cohort_order=order,
        cohort_trend=trend,
        period_lookback=options.period_lookback,
        cohort_lookback=options.cohort_lookback,
        excess=excess if chosen.pandemic == "decay" else None,
    )


def _form(options: Options) -> Structure | Smoothing | Forecasting:
    if isinstance(options, groups.RecommendedOptions):
        return Forecasting(options.permanent_excess, options.excess_half_life)
    if isinstance(options, groups.M4Options):
        return Smoothing(options.age_smoothing, options.year_smoothing)
    if isinstance(options, groups.CustomOptions):
        return _custom(options)
    if isinstance(options, groups.LiLeeOptions | groups.M7M5Options | groups.CAEOptions):
        return FORMS[options.GROUP][1] if options.GROUP in FORMS else STRUCTURES["M1"]  # the departure's
    structure = STRUCTURES[options.GROUP]
    if isinstance(options, groups.M2Options):
        cohort = "free" if options.cohort_loading == "free" else "level"
        return replace(structure, cohort=cohort, stabilise=options.stabilise)
    if isinstance(options, groups.M8Options) and not options.estimate_xc:
        return replace(structure, xc=options.xc)
    if isinstance(options, groups.M9Options) and not options.third_index:
        return replace(structure, period=structure.period[:2])
    return structure


def _custom(options: groups.CustomOptions) -> Structure:
    if not options.period_terms:
        raise InputError("The custom model needs at least one period term; tick one.")
    # With a free period loading beside a cohort effect, the likelihood has M2's ridge.
    ridge = options.cohort_term != "none" and any(term in FREE for term in options.period_terms)
    link: Link = "log" if options.link == "log" else "logit"
    return Structure(link, options.age_term, options.period_terms, options.cohort_term, stabilise=ridge)
