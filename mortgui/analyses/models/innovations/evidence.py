"""What the Heavy tails view computes for one model: tests, fitted laws, and the outcomes under each law."""

from dataclasses import dataclass, replace

import numpy as np

from mortgui.analyses.valuation.annuity_terms import annuity_of, present_values
from mortgui.engine.innovations import LawFit, Unsound, best_by_bic, fit_laws
from mortgui.engine.innovations.diagnostics import ChiSquare, doornik_hansen, shapiro_wilk
from mortgui.engine.innovations.families import LAW_LABELS, NORMAL
from mortgui.engine.models.result import FactorFit, Fit
from mortgui.engine.projection.settings import Projection
from mortgui.engine.projection.simulation import simulate_fit
from mortgui.engine.projection.time_series.dynamics import estimate_dynamics
from mortgui.engine.projection.time_series.period import RandomWalk
from mortgui.engine.summaries import quantile_error, quantiles
from mortgui.errors import InputError
from mortgui.progress import Progress
from mortgui.study.context import Context
from mortgui.wording import counted, runs

# Doornik and Hansen's transformations are defined from this size.
_FEWEST_INCREMENTS = 8


@dataclass(frozen=True)
class Value:
    """Of the annuity: its median, its 99.5% quantile, and that quantile's Monte Carlo error."""

    median: float
    tail: float
    error: float


@dataclass(frozen=True, eq=False)
class Evidence:
    """`values` and `mape` (mean, 90th and 95th percentile) are by law, for those that are sound."""

    model: str
    indices: list[str]
    walk: RandomWalk
    joint: ChiSquare
    by_component: list[ChiSquare]
    shapiro_wilk: tuple[float, float]
    fits: dict[str, LawFit | Unsound]
    values: dict[str, Value]
    mape: dict[str, tuple[float, float, float]]

    @property
    def sound(self) -> dict[str, LawFit]:
        return {name: fit for name, fit in self.fits.items() if isinstance(fit, LawFit)}

    @property
    def normal(self) -> LawFit:
        return self.sound[NORMAL]

    @property
    def best(self) -> LawFit:
        return best_by_bic(self.fits)

    @property
    def extreme_year(self) -> int:
        return int(self.walk.years[(self.walk.residuals**2).sum(axis=1).argmax()])

    def tail_change(self, law: str) -> float:
        normal = self.values[NORMAL].tail
        return self.values[law].tail / normal - 1 if normal else np.nan


def gather(context: Context, model: str, held_out: int, age: int, progress: Progress) -> Evidence:
    fit = context.fit(model, progress.part(0, 0.1))
    assert isinstance(fit, FactorFit)
    projection = context.projecting(innovations=NORMAL, period_order=None).projection(model)
    dynamics = estimate_dynamics(fit, projection)
    context.note(dynamics.warnings)
    walk = dynamics.period
    assert isinstance(walk, RandomWalk)
    if (count := len(walk.increments)) < _FEWEST_INCREMENTS:
        raise InputError(
            f"Testing the shocks needs at least {_FEWEST_INCREMENTS} yearly changes in the period indices, and the "
            f"years chosen give {count}. Choose more years or a longer look-back."
        )
    fits = fit_laws(walk.increments, progress.part(0.1, 0.2))
    sound = [name for name, each in fits.items() if isinstance(each, LawFit)]
    values = _annuity_values(context, model, fit, projection, sound, progress.part(0.2, 0.7))
    try:
        mape = _out_of_sample(context, model, projection, held_out, age, progress.part(0.7, 1))
    except InputError as error:
        context.note([f"{model} has no out-of-sample test. {error}"])
        mape = {}
    normality = shapiro_wilk(walk.increments, np.random.default_rng(projection.seed))
    names = fit.structure.index_names()
    return Evidence(model, names, walk, *doornik_hansen(walk.increments), normality, fits, values, mape)


def _annuity_values(
    context: Context, model: str, fit: Fit, projection: Projection, laws: list[str], progress: Progress
) -> dict[str, Value]:
    """These simulations bypass the cache, where eleven for each model would push out everything else."""
    annuity, values = annuity_of(context.study), {}
    projection = replace(projection, horizon=annuity.years(projection.closure_age))
    for law, share in progress.over(laws, f"{model}: the annuity under each law"):
        simulation = simulate_fit(fit, replace(projection, innovations=law), progress=share.part(0, 0.6))
        noting = context if law == NORMAL else context.quietly()
        sample = present_values(noting, simulation, annuity, share.part(0.6, 1))
        median, tail = quantiles(sample, (0.5, 0.995))
        values[law] = Value(median, tail, quantile_error(sample, 0.995))
        if law == NORMAL:
            context.note(simulation.warnings)
    return values


def _out_of_sample(
    context: Context, model: str, projection: Projection, held_out: int, age: int, progress: Progress
) -> dict[str, tuple[float, float, float]]:
    """The cohort is `age` in the last year of the early fit. Every law is fitted afresh to that early period."""
    whole, (first, last) = context.fit(model), context.study.years
    split, steps = last - held_out, np.arange(1, min(held_out, whole.ages[-1] - age) + 1)
    if split - first < _FEWEST_INCREMENTS:
        raise InputError(f"Holding out {counted(held_out, 'year')} leaves too few to fit; hold out fewer.")
    cells = age + steps - whole.ages[0], split + steps - first
    observed = np.where(whole.cells.used[cells], -np.expm1(-whole.cells.m[cells]), 0)
    usable = observed > 0
    if not usable.any():
        raise InputError(f"Those aged {age} in {split} have no deaths in the cells fitted; choose another age.")
    if skipped := sorted(set(range(split + 1, last + 1)) - set(split + steps[usable])):
        context.note([f"The out-of-sample test skips {runs(skipped)}, when its cohort has no fitted deaths."], "info")
    early = context.quietly().fit(model, progress.part(0, 0.1), (first, split))
    context.note(f"{model}, fitted to {first}-{split}: {warning}" for warning in early.own_warnings)

    found = {}
    for law, share in progress.part(0.1, 1).over(list(LAW_LABELS), f"{model}: out of sample"):
        try:
            simulation = simulate_fit(early, replace(projection, innovations=law, horizon=steps.size), progress=share)
        except InputError:
            if law == NORMAL:
                raise
            continue  # unsound on the early years, which the table shows as a blank
        simulated = simulation.q_by_cohort(age + 1, steps.size)
        errors = np.abs(simulated[usable] / observed[usable, None] - 1).mean(axis=0)
        ninetieth, ninety_fifth = quantiles(errors, (0.9, 0.95))
        found[law] = float(errors.mean()), ninetieth, ninety_fifth
    return found
