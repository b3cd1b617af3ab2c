"""What happens to the fans and to the annuity when a time-series parameter is changed."""

from dataclasses import dataclass, fields

from mortgui.analyses.age_options import age_problems, ages_option, chosen_ages
from mortgui.analyses.base import Analysis
from mortgui.analyses.forecast.processes import process_table, recommended_table
from mortgui.analyses.forecast.projected import fans_of
from mortgui.analyses.presentation import drawing, references
from mortgui.analyses.presentation.tabulating import MODEL
from mortgui.analyses.valuation.annuity_terms import (
    SECOND_LIFE,
    AnnuityOptions,
    annuity_of,
    annuity_problems,
    at_the_date,
    described,
    present_values,
)
from mortgui.engine.populations.source import LinkedSource
from mortgui.engine.projection.sources import FactorSource
from mortgui.engine.projection.stress import Stress, stressed
from mortgui.engine.recommended.source import RecommendedSource
from mortgui.engine.summaries import quantiles
from mortgui.errors import InputError
from mortgui.options import Choice, Number, Numbers, Options, option
from mortgui.progress import Progress
from mortgui.report import Chart, Column, KeyFigure, Layer, Report, Section, Table
from mortgui.study.catalogue import MODEL_CHOICE
from mortgui.study.context import Context
from mortgui.study.study import Study
from mortgui.wording import counted, listed


@dataclass(frozen=True)
class SensitivityOptions(Options):
    GROUP = "sensitivity"
    TITLE = "Sensitivity"

    model: str | None = option(
        None, Choice(MODEL_CHOICE.choices, MODEL_CHOICE.aliases, blank="all ticked"), "Model", "The model to change."
    )
    improvement: float = option(
        0.01, Number(-0.1, 0.1, percent=True), "Extra improvement",
        "Added to the yearly improvement at every age, as nearly as the model's drifts can express it.",
    )  # fmt: skip
    drifts: tuple[float, ...] = option(
        (), Numbers(-100, 100), "Change in drifts",
        "Added to the drift of each period index in turn, in its own units: 0, -0.001 changes the second.",
    )  # fmt: skip
    volatilities: tuple[float, ...] = option(
        (), Numbers(0, 100), "Volatility factors", "Multiplies each period index's volatility; one number serves all."
    )
    cohort_level: float = option(
        0.0, Number(-2, 2), "Change in cohort level",
        "Added to the level that the cohort process reverts to, on the scale of log rates: 0.1 is about 10% heavier. "
        "For a once-differenced process, that level is its drift per cohort.",
    )  # fmt: skip
    cohort_volatility: float = option(1.0, Number(0, 100), "Cohort volatility factor", "Multiplies its volatility.")
    cohort_persistence: float | None = option(
        None, Number(-0.9999, 0.9999, blank="as estimated"), "Cohort persistence",
        "Replaces the autoregressive coefficient; the lower it is, the faster the process reverts.",
    )  # fmt: skip
    at_ages: tuple[int, ...] | None = ages_option("65, 75, 85", "The ages whose mortality rates are drawn.")


def compute(context: Context, options: SensitivityOptions) -> Report:
    study, annuity = context.study, annuity_of(context.study)
    ages, rows, charts, sources = chosen_ages(study, options.at_ages), [], [], {}

    def compare(model: str, progress: Progress) -> float:
        base = context.simulation(model, progress.part(0, 0.2))
        if not isinstance(base.source, FactorSource | RecommendedSource | LinkedSource):
            raise InputError(f"{model} has no drift or volatility to change.")
        own = base.source.common if isinstance(base.source, LinkedSource) else base.source
        context.note([f"{model}: the changes apply to the common trend."] * (own is not base.source), "info")
        changes = _changes(context, model, own, options)
        cases = {SensitivityOptions.named(name).label: Stress(**{name: value}) for name, value in changes.items()}
        cases |= {"All together": Stress(**changes)} if len(changes) > 1 else {}
        before, values = (
            fans_of(context, base, ages, progress.part(0.2, 0.3)),
            present_values(context, base, annuity, progress.part(0.3, 0.35)),
        )
        outcomes, sources[model] = {"As estimated": values}, base.source
        simulators = {label: stressed(base, stress) for label, stress in cases.items()}
        del base  # one set of paths at a time
        for label, share in progress.part(0.35, 1).over(list(cases)):
            changed = simulators[label](share.part(0, 0.5))
            after, outcomes[label] = (
                fans_of(context, changed, ages, share.part(0.5, 0.9)),
                present_values(context, changed, annuity, share.part(0.9, 1)),
            )
            del changed
            layers: list[Layer] = []
            for age in ages:
                layers.append(drawing.comparison_band("As estimated", before.years, before.q[age], tag=f"Age {age}"))
                layers.append(drawing.band(model, after.years, after.q[age], "Changed", tag=f"Age {age}"))
                layers += drawing.observed_q(study.data, age, study.years)
            charts.append(Chart(f"{model}: {label.lower()}", drawing.YEAR, drawing.RATE, layers))
        tail = quantiles(values, [0.995])[0]
        for label, each in outcomes.items():
            high = quantiles(each, [0.995])[0]
            rows.append(
                [model, label, each.mean(), each.mean() / values.mean() - 1, each.std(ddof=1), high, high / tail - 1]
            )
        return float(rows[-1][3])

    models = list(study.models) if options.model is None else [options.model]
    if "M4" in models and len(models) > 1:
        models.remove("M4")
        context.note(["M4 has no drift or volatility to change, and is left out."], "info")
    moves = context.each_model(compare, models)
    columns = [
        MODEL,
        Column("Change"),
        Column("Mean", "0.000"),
        Column("Change in mean", "0.00%"),
        Column("S.d.", "0.000"),
        Column("99.5%", "0.000"),
        Column("Change in 99.5%", "0.00%"),
    ]
    caption = f"The {described(annuity)}, on the model's own rates and the same random numbers."
    table = Table("sensitivity", "Effect on the annuity", columns, rows, caption)
    walks = {model: source for model, source in sources.items() if not isinstance(source, RecommendedSource)}
    estimated = [recommended_table(each.fit) for each in sources.values() if isinstance(each, RecommendedSource)]
    estimated += [process_table(walks)] if walks else []
    sections = [Section("Effect", [table, *charts]), Section("As estimated", [*estimated])]
    if not (made := _stress_of(options)):
        return Report("Nothing is changed yet: set a change among this view's options.", sections)
    named = listed(
        f"{(each := options.named(name)).label.lower()} of {each.shown(value)}" + " a year" * (name == "improvement")
        for name, value in made.items()
    )
    standing = context.standing(moves)
    move, leader = moves[standing.leader], standing.leader
    summary = f"{at_the_date(study)}, with {named}, the mean annuity moves by {move:+z.2%} ({leader})."
    figure = KeyFigure("Change in the annuity", move, "+0.00%;-0.00%;0.00%", detail=leader)
    return Report(summary + standing.beside(moves, "+z.2%"), sections, figures=[figure])


def _stress_of(options: SensitivityOptions) -> dict:
    return {each.name: value for each in fields(Stress) if (value := getattr(options, each.name)) != each.default}


def _changes(
    context: Context, model: str, source: FactorSource | RecommendedSource, options: SensitivityOptions
) -> dict:
    """Those of the changes asked for that this model has a parameter for."""
    changes = _stress_of(options)
    if isinstance(source, RecommendedSource):
        idle = [name for name in changes if name in ("drifts", "cohort_level", "cohort_persistence")]
        if len(options.volatilities) > 1:
            raise InputError("The recommended forecast has no period indices; give one volatility factor for all.")
    else:
        idle = _idle(model, source, options)
    if idle:
        context.note(
            [f"{model} has no parameter for: {listed(options.named(name).label.lower() for name in idle)}."], "info"
        )
    return {name: value for name, value in changes.items() if name not in idle}


def _idle(model: str, source: FactorSource, options: SensitivityOptions) -> list[str]:
    changes, cohort, count = _stress_of(options), source.dynamics.cohort, len(source.dynamics.period.root)
    if max(len(options.drifts), len(options.volatilities)) > count:
        raise InputError(
            f"{model} has {counted(count, 'period index', 'period indices')}; give no more changes than that."
        )
    idle = [name for name in changes if name.startswith("cohort") and cohort is None]
    idle += ["cohort_persistence"] * (cohort is not None and cohort.ar.size != 1 and "cohort_persistence" in changes)
    idle += ["cohort_level"] * (cohort is not None and cohort.process.d == 2 and "cohort_level" in changes)
    return idle


def _problems(study: Study) -> dict[str, str]:
    options = study.settings.of(SensitivityOptions)
    if options.model is not None and options.model not in study.models:
        return {"sensitivity.model": f"Tick {options.model} among the models, or choose another."}
    if options.drifts and options.model is None and len(study.models) > 1:
        return {
            "sensitivity.model": "Each model's indices have their own units, so choose the model whose drifts change."
        }
    return annuity_problems(study) | age_problems(SensitivityOptions, "at_ages")(study)


ANALYSIS = Analysis(
    title=SensitivityOptions.TITLE,
    group="Valuation",
    description="Change a drift, a volatility or the cohort process, and see both fans and the annuity.",
    options=SensitivityOptions,
    compute=compute,
    problems=_problems,
    also_uses=(AnnuityOptions,),
    ignores=("annuity.weights", *SECOND_LIFE),
    method=(
        "Each change is applied alone, and then all together, with the other parameters at their estimates and with "
        "the same random numbers."
    ),
    references=(references.DENSITY_FORECASTS,),
)
