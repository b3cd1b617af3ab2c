"""Goodness of fit: are the model's residuals independent and standard normal?"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mortgui.analyses.age_options import age_option, age_problems, chosen_age
from mortgui.analyses.base import Analysis
from mortgui.analyses.models.gof import tests_table
from mortgui.analyses.models.gof.collect import ANNUITY_PATHS, Rolled, collect
from mortgui.analyses.models.rolling import Windows, window_ends, window_option
from mortgui.analyses.presentation import drawing, references
from mortgui.analyses.presentation.tabulating import level_option, percent
from mortgui.engine.validation.rolling_residuals import Residuals, joint_probabilities
from mortgui.errors import InputError
from mortgui.options import Flag, Number, Options, option
from mortgui.progress import Progress
from mortgui.report import MUTED, Axis, Chart, Item, Layer, Line, Report, Rule, Section, Table
from mortgui.study.catalogue import MODELS
from mortgui.study.context import Context
from mortgui.study.projection import ProjectionOptions
from mortgui.study.standing import Standing, in_a_sentence
from mortgui.wording import listed

_FEWEST_WINDOWS = 6


@dataclass(frozen=True)
class GofOptions(Options):
    GROUP = "gof"
    TITLE = "Goodness of fit"

    level: float = level_option()
    rolling: bool = option(True, Flag(), "Rolling windows", "Refits year by year, to test what each model foresaw.")
    window: int = window_option()
    age: int | None = age_option("The age of the period annuity whose price is tested.")
    interest: float = option(0.04, Number(-0.1, 0.5, percent=True), "Interest", "For the period annuity.")


def compute(context: Context, options: GofOptions) -> Report:
    study, level = context.study, options.level
    fits = context.each_family(context.fit, context.progress.part(0, 0.05))
    standing = context.standing_by_default()
    whole = {
        fit.name: Residuals(fit.residuals.T, np.full(fit.m.T.shape, fit.expected_residual_variance))
        for fit in fits.values()
    }
    in_sample = tests_table.surface_table("in-sample", "Standardised residuals of the full fit", whole, level)
    last = Section("In sample", [in_sample])
    ends, windows = window_ends(study.years, options.window), Windows(context, options.window)
    if options.rolling and len(ends) < _FEWEST_WINDOWS:
        context.note(
            [f"The rolling tests need {options.window + _FEWEST_WINDOWS - 1} years. Choose more, or a shorter window."]
        )
    if not options.rolling or len(ends) < _FEWEST_WINDOWS:
        return Report(_in_sample_summary(in_sample, level, standing), [last])
    age = chosen_age(study, options.age)

    def roll(model: str, progress: Progress) -> Rolled:
        return collect(context, windows, model, ends, age, options.interest, progress)

    try:
        rolled = context.each_model(roll, progress=context.progress.part(0.05, 1))
    except InputError as error:
        context.note([str(error)], "error")
        return Report(_in_sample_summary(in_sample, level, standing), [last, *windows.account()])
    title = f"Residuals in the last year of each window, {ends[1]}-{ends[-1]}"
    tables = [tests_table.surface_table("mortality", title, {m: each.mortality for m, each in rolled.items()}, level)]
    sections = [Section("Mortality residuals", [tables[0]])]
    if with_states := {model: each for model, each in rolled.items() if each.state_names}:
        terms = f"The annuity is in arrears from age {age} to {study.ages[1] + 1}, at {percent(options.interest)}."
        states = [tests_table.state_table(with_states, level), tests_table.cross_table(with_states, level)]
        prices = tests_table.annuity_table(with_states, level, terms)
        tables += [*states, prices]
        plots = [chart for model, each in with_states.items() for chart in _state_charts(model, each)]
        sections.append(Section("Annuity price residuals", [prices, _price_chart(with_states)]))
        sections.append(Section("State-variable residuals", [*(table for table in states if table.rows), *plots]))
    for model in rolled:
        if model not in with_states:
            context.note(
                [f"{model}: with no period indices of its own to test, only its mortality residuals are tested."],
                "info",
            )
    failures = tests_table.failure_table(list(rolled), tables, level)
    rates = dict(zip(rolled, np.array(failures.column("Failed"), dtype=float), strict=True))
    ranked = {model: rates[model] for model in with_states}
    bars = drawing.bars_by_model("Share of tests failed", Axis("Failed", "0%"), ranked or rates)
    sections = [Section("Ranking", [failures, bars]), *sections, last, *windows.account()]
    return Report(_summary(failures, level, standing) or _in_sample_summary(in_sample, level, standing), sections)


def _summary(failures: Table, level: float, standing: Standing) -> str:
    ranked = sorted((row for row in failures.rows if row[3] is not None), key=lambda row: row[3])
    if not ranked:
        return ""
    best, worst = [row[0] for row in ranked if row[3] == 1], ranked[-1]
    verb = "fails" if len(best) == 1 else "fail"
    if worst[3] == 1:
        share = f"{worst[2]:.0%} of the tests at the {percent(level)} level"
        return f"{listed(best)} {verb} {share}.{standing.warning_about(best)}"
    unranked = [f"{in_a_sentence(row[0])} ({_failed(row)})" for row in failures.rows if row[3] is None and row[1]]
    return (
        f"{listed(best)} {verb} the smallest share of the tests at the {percent(level)} level ({_failed(ranked[0])}), "
        f"and {worst[0]} the largest ({_failed(worst)}).{standing.warning_about(best)}"
    ) + f" Too few tests apply to rank {listed(unranked)}." * bool(unranked)


def _failed(row: Sequence[Any]) -> str:
    return f"{round(row[2] * row[1])} of {row[1]}"


def _in_sample_summary(table: Table, level: float, standing: Standing) -> str:
    titles = ("p: mean", "p: adjusted variance", "p: normality")
    tests = zip(table.column("Model"), *map(table.column, titles), strict=True)
    passing = [model for model, *p in tests if all(value is not None and value >= level for value in p)]
    who = f"{listed(passing)} {'passes' if len(passing) == 1 else 'pass'}" if passing else "No model passes all"
    warning = standing.warning_about(model for model in standing.models if MODELS[model].family in passing)
    return f"{who} the in-sample tests of mean, variance and normality at the {percent(level)} level.{warning}"


def _state_charts(model: str, rolled: Rolled) -> list[Item]:
    values = rolled.states.values
    charts: list[Item] = [
        drawing.qq_chart(f"{model}: QQ plot of {name} residuals", model, values[:, k])
        for k, name in enumerate(rolled.state_names)
    ]
    if len(rolled.state_names) > 1:
        found = joint_probabilities(values)
        found = np.sort(found[np.isfinite(found)])
        expected = (np.arange(found.size) + 0.5) / max(found.size, 1)
        layers: list[Layer] = [Line("", [0, 1], [0, 1], MUTED, "dash"), drawing.points(model, expected, found, "")]
        x, y = (Axis(title, "0.0", limits=(0, 1)) for title in ("Predicted probability", "Observed probability"))
        charts.append(Chart(f"{model}: probability plot of the joint statistic", x, y, layers))
    return charts


def _price_chart(rolled: dict[str, Rolled]) -> Chart:
    layers: list[Layer] = [Rule("±1.96", "y", 1.96), Rule("±1.96", "y", -1.96)]
    layers += [drawing.line(model, each.years, each.annuity.values[:, 0]) for model, each in rolled.items()]
    return Chart("Annuity price residuals", drawing.YEAR, Axis("Standardised residual", "0"), layers, wide=True)


ANALYSIS = Analysis(
    title=GofOptions.TITLE,
    group="Models",
    description="Tests of the mortality, state-variable and annuity-price residuals, with failure rates and ranks.",
    options=GofOptions,
    compute=compute,
    problems=age_problems(GofOptions, "age", fitted_only=True),
    ignores=ProjectionOptions.keys_except("seed"),
    method=(
        "Each window gives its last year's mortality residuals, and a one-year forecast of the state variables and of "
        f"a period annuity ({ANNUITY_PATHS:,} paths) that the next window is compared with. "
        "The paper tests every variance against 1. Fitting lowers the variance of mortality residuals and raises that "
        "of forecast errors even in a correct model, so the adjusted test allows for this."
    ),
    references=(references.GOODNESS_OF_FIT,),
)
