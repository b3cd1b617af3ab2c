"""How well each model fits, by likelihood and information criteria."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from mortgui.analyses.base import Analysis
from mortgui.analyses.presentation import drawing, references
from mortgui.analyses.presentation.tabulating import MODEL, ranks
from mortgui.engine.models.nesting import likelihood_ratio
from mortgui.engine.models.result import FactorFit, Fit
from mortgui.engine.populations.result import LinkedFit, is_ranked
from mortgui.options import Options
from mortgui.report import INK, Axis, Chart, Column, Item, Layer, Note, Points, Report, Section, Table
from mortgui.study.catalogue import MODELS, RECOMMENDED
from mortgui.study.context import Context

_NOT_RANKED = (
    "{} is not ranked: its likelihood and its parameter count are those of the departure alone, given a trend "
    "fitted to other data. As published, it keeps every cohort, and its deaths are {}."
)


@dataclass(frozen=True)
class FitOptions(Options):
    GROUP = "fit"
    TITLE = "Model fit"


def compute(context: Context, options: FitOptions) -> Report:
    fits = context.each_family(context.fit)
    ranked = {model: fit for model, fit in sorted(fits.items(), key=lambda each: each[1].bic) if is_ranked(fit)}
    sound = list(ranked.values())
    charts = [_latest_year(fits)]
    if len(sound) > 1:
        gaps = {model: fit.bic - sound[0].bic for model, fit in fits.items() if model in ranked}
        names = [fits[model].name for model in gaps]
        charts.insert(0, drawing.bars_by_model("BIC above the best model", Axis("BIC", "#,##0"), gaps, names))
    sections = [Section("Comparison", [_comparison(fits), *charts]), Section("Formulas", [_formulas(fits)])]
    if tests := _ratio_tests(list(fits.values())):
        sections.insert(1, Section("Nested models", tests))
    classic = [fit.name for fit in fits.values() if fit.specification.estimator != "likelihood"]
    notes = [Note(f"{name} uses its classic estimator, so its likelihood is below its maximum.") for name in classic]
    linked: list[Fit] = [fit for fit in fits.values() if isinstance(fit, LinkedFit)]
    notes += [
        Note(_NOT_RANKED.format(fit.name, "binomial" if fit.specification.binomial else "Poisson")) for fit in linked
    ]
    if RECOMMENDED in fits:
        notes.append(Note("The recommended forecast is not ranked, since it is not built to maximise a likelihood."))
    ranked = ranked or {model: fit for model, fit in fits.items() if fit.converged and len(fits) == 1}
    flagged = context.standing_by_default().flagged
    return Report(_summary(ranked, flagged) if ranked else _unranked(fits), sections, notes)


def _summary(ranked: dict[str, Fit], flagged: tuple[str, ...]) -> str:
    (leader, best), *others = ranked.items()
    if others:
        second = others[0][1]
        text = f"{best.name} fits best by BIC, {second.bic - best.bic:,.0f} points ahead of {second.name}"
    else:
        text = f"{best.name} has a log-likelihood of {best.loglik:,.1f} with {best.n_params:.0f} parameters"
    if leader not in flagged:
        return f"{text}." + " A good fit need not forecast well: see Backtests." * bool(others)
    sound = next((fit.name for model, fit in others if model not in flagged), None)
    return f"{text}, but its projection is flagged as unreliable." + f" The best unflagged is {sound}." * bool(sound)


def _unranked(fits: dict[str, Fit]) -> str:
    if any(fit.converged for fit in fits.values()):
        return "These models cannot be ranked against each other by their fit."
    return "No model converged, so none is ranked."


def _comparison(fits: dict[str, Fit]) -> Table:
    whole = all(isinstance(fit, FactorFit | LinkedFit) for fit in fits.values())
    columns = [
        MODEL,
        Column("Log-likelihood", "#,##0.00"),
        Column("Deviance", "#,##0.00"),
        Column("Parameters", "0" if whole else "0.0", "Net of constraints; for M4, the effective dimension"),
        Column("Cells", "#,##0"),
        Column("AIC", "#,##0.0", "−2 log-likelihood + 2 × parameters"),
        Column("BIC", "#,##0.0", "−2 log-likelihood + parameters × ln(cells)"),
        Column("Rank", "0", "By BIC, lowest first"),
        Column("Converged"),
    ]
    places = ranks([fit.bic if is_ranked(fit) else np.nan for fit in fits.values()])
    rows = [
        [
            *(fit.name, fit.loglik, fit.deviance, fit.n_params, fit.n_cells),
            *(fit.aic, fit.bic, place, fit.converged),
        ]
        for fit, place in zip(fits.values(), places, strict=True)
    ]
    failed = [(row, len(columns) - 1) for row, fit in enumerate(fits.values()) if not fit.converged]
    caption = "Lower AIC and BIC are better. Ranked models use the same cells. One that did not converge is not ranked."
    return Table("fit", "Likelihood and information criteria", columns, rows, caption, failed)


def _ratio_tests(fits: list[Fit]) -> list[Item]:
    pairs = permutations([fit for fit in fits if fit.converged], 2)
    rows = [[small.name, large.name, *test] for small, large in pairs if (test := likelihood_ratio(small, large))]
    columns = [
        Column("Simpler model"),
        Column("Richer model"),
        Column("Statistic", "#,##0.00", "Twice the gain in log-likelihood"),
        Column("Degrees of freedom", "0"),
        Column("p-value", "0.0000"),
    ]
    caption = (
        "A small p-value rejects the simpler model. The tests assume no overdispersion, and are approximate where "
        "a free loading vanishes in the simpler model."
    )
    return [Table("likelihood-ratio", "Likelihood-ratio tests", columns, rows, caption)] if rows else []


def _latest_year(fits: dict[str, Fit]) -> Chart:
    cells = next(iter(fits.values())).cells
    column = int(np.flatnonzero(cells.years_used)[-1])
    observed = np.where(cells.m[:, column] > 0, cells.m[:, column], np.nan)
    layers: list[Layer] = [drawing.line(model, fit.ages, fit.m[:, column], fit.name) for model, fit in fits.items()]
    layers.append(Points("Observed", cells.ages, observed, INK))
    title = f"Fitted and observed rates in {cells.years[column]}"
    return Chart(title, drawing.AGE, Axis("Death rate m", "0.0%", log=True), layers)


def _formulas(fits: dict[str, Fit]) -> Table:
    rows = [[fit.name, MODELS[model].name, fit.formula, fit.steps] for model, fit in fits.items()]
    columns = [MODEL, Column("Name"), Column("As fitted"), Column("Iterations", "0")]
    caption = "x is age, t is year and t−x the year of birth; m is the death rate and q = 1 − exp(−m)."
    return Table("formulas", "The models", columns, rows, caption)


ANALYSIS = Analysis(
    title=FitOptions.TITLE,
    group="Models",
    description="Log-likelihood, AIC, BIC, rank and convergence of each model, with tests of nested models.",
    options=FitOptions,
    compute=compute,
    needs="fits",
    method=(
        "Each model is fitted to the same cells by maximum likelihood, with Poisson deaths on central exposure "
        "unless the binomial likelihood is chosen. A fit counts as converged only at a verified maximum. "
        "BIC is −2 log-likelihood + k ln N, with k net of the identifiability constraints."
    ),
    references=(references.DENSITY_FORECASTS,),
)
