"""The fitted age, period and cohort effects."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mortgui.analyses.base import Analysis
from mortgui.analyses.models.cohort_orders import order_tables
from mortgui.analyses.models.effects import effects
from mortgui.analyses.models.recommended_parts import recommended_items
from mortgui.analyses.presentation import drawing, references
from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.models.psplines import SplineFit
from mortgui.engine.models.result import FactorFit, Fit
from mortgui.engine.populations.result import LinkedFit
from mortgui.engine.recommended.fitting import RecommendedFit
from mortgui.engine.summaries import quantiles
from mortgui.options import Flag, Options, option
from mortgui.progress import Progress
from mortgui.report import Axis, Chart, Column, Item, Layer, Report, Rule, Section, Table
from mortgui.study.catalogue import RECOMMENDED
from mortgui.study.context import Context
from mortgui.study.projection import ProjectionOptions
from mortgui.study.standing import in_a_sentence
from mortgui.wording import listed

_BAND = (0.05, 0.95)


@dataclass(frozen=True)
class ParametersOptions(Options):
    GROUP = "parameters"
    TITLE = "Parameters"

    arima_table: bool = option(
        False, Flag(), "Rank cohort ARIMA orders",
        "Fits every ARIMA(p,d,q) with p and q up to 4 and d up to 2 to each cohort effect. Takes seconds per model.",
    )  # fmt: skip


def compute(context: Context, options: ParametersOptions) -> Report:
    def section(model: str, progress: Progress) -> Section:
        fit = context.fit(model, progress.part(0, 0.1))
        refits = context.bootstrap(fit, progress.part(0.1, 0.5)).refits
        if isinstance(fit, RecommendedFit):
            return Section(fit.name, recommended_items(fit))
        if isinstance(fit, SplineFit):
            return Section(fit.name, _spline_items(model, fit, refits))
        assert isinstance(fit, FactorFit | LinkedFit)
        items = _factor_items(model, fit, [each for each in refits if isinstance(each, FactorFit | LinkedFit)])
        with_cohorts = fit.common if isinstance(fit, LinkedFit) else fit
        if options.arima_table and with_cohorts.structure.has_cohort:
            items += order_tables(with_cohorts, context.projection(model).cohort_lookback, progress.part(0.5, 1))
        return Section(fit.name, items)

    sections = list(context.each_family(section).values())
    context.standing_by_default()
    refits = context.study.settings.of(ProjectionOptions).bootstrap
    resampled = refits and context.study.models != (RECOMMENDED,)
    bands = f", with 90% bands from {refits} bootstrap refits" if resampled else ""
    titles = [in_a_sentence(each.title) for each in sections]
    whose = listed(titles) if len(titles) <= 3 else f"each of the {len(titles)} models"
    return Report(f"The fitted age, period and cohort effects of {whose}{bands}.", sections)


def _factor_items(model: str, fit: FactorFit | LinkedFit, refits: Sequence[FactorFit | LinkedFit]) -> list[Item]:
    items: list[Item] = []
    for effect, *resampled in zip(effects(fit), *map(effects, refits), strict=True):
        if effect.estimated:
            layers = _with_band(model, effect.positions, effect.values, [each.values for each in resampled])
            title = f"{fit.name}: {effect.meaning} {effect.symbol}"
            items.append(Chart(title, effect.axis, Axis(effect.symbol), layers))
    if isinstance(fit, FactorFit) and fit.xc_profile is not None:
        items.append(_profile(model, fit, fit.xc_profile))
    rebuild = f"{fit.formula}. Fixed loadings are listed too, so that these tables rebuild every fitted rate."
    for name, axis in (("age", drawing.AGE), ("period", drawing.YEAR), ("cohort", drawing.BIRTH_YEAR)):
        if shown := [effect for effect in effects(fit) if effect.axis == axis]:
            columns = [Column(axis.title, "0"), *(Column(effect.symbol, "General") for effect in shown)]
            rows = list(zip(shown[0].positions, *(effect.values for effect in shown), strict=True))
            title = f"{fit.name}: {name} parameters"
            items.append(Table(f"{fit.name}-{name}", title, columns, rows, rebuild, detail=True))
    return items


def _with_band(model: str, x: Ints, estimate: Floats, samples: Sequence[Floats]) -> list[Layer]:
    if not samples:
        return [drawing.line(model, x, estimate, "")]
    band = drawing.fan(model, x, quantiles(np.array(samples).T, _BAND), "90% bootstrap band", _BAND)
    return [band, drawing.line(model, x, estimate, "Estimate")]


def _profile(model: str, fit: FactorFit, profile: Floats) -> Chart:
    xc = fit.structure.xc or 0.0
    profile = np.vstack([profile, (xc, fit.loglik)])
    profile = profile[np.argsort(profile[:, 0])]
    near = profile[np.abs(profile[:, 0] - fit.ages.mean()) <= max(6 * fit.ages.size, 2 * abs(xc - fit.ages.mean()))]
    layers: list[Layer] = [drawing.line(model, near[:, 0], near[:, 1], ""), Rule(f"Estimate {xc:.1f}", "x", xc)]
    return Chart(f"{fit.name}: profile likelihood of xc", Axis("xc", "0"), Axis("Log-likelihood", "#,##0"), layers)


def _spline_items(model: str, fit: SplineFit, refits: Sequence[Fit]) -> list[Item]:
    def improvements(each: Fit) -> Floats:
        return 1 - each.m[:, 1:] / each.m[:, :-1]

    average = _with_band(
        model, fit.years[1:], improvements(fit).mean(axis=0), [improvements(each).mean(axis=0) for each in refits]
    )

    def matrix(name: str, title: str, first: str, labels: Ints, values: Floats, heading: str) -> Table:
        columns = [Column(first, "0"), *(Column(f"{heading} {n + 1}", "General") for n in range(values.shape[1]))]
        rows = [[label, *row] for label, row in zip(labels, values, strict=True)]
        caption = f"{fit.formula}. As matrices: log m = age basis × coefficients × transposed year basis."
        return Table(f"M4-{name}", f"M4: {title}", columns, rows, caption, detail=True)

    numbers = np.arange(1, fit.age_basis.shape[1] + 1)
    return [
        drawing.improvement_chart("M4: smoothed yearly improvement", fit.years, fit.ages, fit.m),
        Chart("M4: improvement, averaged over ages", drawing.YEAR, Axis("Improvement", "0.0%"), average),
        matrix("coefficients", "coefficients θ", "Age spline", numbers, fit.coefficients.T, "Year spline"),
        matrix("age-basis", "age basis", "Age", fit.ages, fit.age_basis, "Age spline"),
        matrix("year-basis", "year basis", "Year", fit.years, fit.year_basis, "Year spline"),
    ]


ANALYSIS = Analysis(
    title=ParametersOptions.TITLE,
    group="Models",
    description="Each model's age, period and cohort effects, with bootstrap bands and a ranking of ARIMA orders.",
    options=ParametersOptions,
    compute=compute,
    ignores=ProjectionOptions.keys_except("bootstrap", "seed", "cohort_lookback"),
    method=(
        "The parameters are shown under the papers' identifiability constraints, which leave fitted rates "
        "unchanged. Bootstrap bands come from refitting to deaths drawn about the observed ones. The recommended "
        "forecast's parts are estimated together by a Kalman smoother."
    ),
    references=(references.DENSITY_FORECASTS, references.BACKTESTING),
)
