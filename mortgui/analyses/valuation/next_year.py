"""Values on the basis as it may stand after one more year of data."""

from collections.abc import Callable

import numpy as np

from mortgui.analyses.valuation.annuity_terms import start_of
from mortgui.analyses.valuation.on_the_basis import Need, horizon_of, in_batches
from mortgui.engine.arrays import Floats
from mortgui.engine.projection.rates import Rates, TabulatedRates
from mortgui.engine.projection.settings import MAX_HORIZON
from mortgui.engine.valuation.capital.one_year import Revised, revised_projections
from mortgui.progress import Progress
from mortgui.study import translate
from mortgui.study.basis import Bases, study_bases
from mortgui.study.context import Context


def revalued(
    context: Context,
    model: str,
    need: Need,
    refits: int,
    value: Callable[[Bases, Progress], Floats],
    progress: Progress,
) -> Floats:
    """What `value` gives, with a path for each refit. Both sexes are refitted to the same simulated year."""
    study, found = context.study, []
    window, years = translate.window(study.settings, study.ages, study.years), min(horizon_of(study, need), MAX_HORIZON)
    # A refit's rates are held at every age, where a simulation holds a few indices.
    weight = (study.ages[1] - study.ages[0] + 1) / 4
    for batch, share in in_batches(context.projecting(paths=refits, horizon=1), need, progress, weight):
        bases = study_bases(
            batch.projecting(horizon=1).quietly(), model, share.part(0, 0.02), need.sexes, horizon=1, by_sex=need.by_sex
        )
        simulations = list(dict.fromkeys(bases.simulations.values()))
        each = share.part(0.02, 0.94, f"{model}: refitting").over(simulations)
        revised = {simulation: revised_projections(simulation, window, years, part) for simulation, part in each}
        lost = sorted({path for one in revised.values() for path in one.lost})
        rates = {simulation: _without(one, lost) for simulation, one in revised.items()}
        following = bases.following({sex: rates[simulation] for sex, simulation in bases.simulations.items()})
        found.append(value(following, share.part(0.94, 1)))
        years_used = simulations[0].fit.cells.years_used
        del revised, rates, following
    values = np.concatenate(found, axis=-1)
    if failures := refits - values.shape[-1]:
        context.note([f"{model}: {failures} of {refits} refits failed, and are left out."])
    if not years_used[-1] and study.selection.pandemic != "decay":
        context.note(["The last years are excluded, so the one-year measure also holds their shocks, and is too high."])
    if model == "M4":
        context.note(["M4's one-year measure reflects how a refit swings its extrapolation, and is not comparable."])
    if start_of(study) < study.years[1] + 1:
        text = (
            f"The data run past the valuation date, so the years to {study.years[1]} carry no risk, and capital is too "
            "low for that date. End the fitted years at the valuation date."
        )
        context.note([text])
    return values


def _without(revised: Revised, lost: list[int]) -> Rates:
    """A refit that failed for either sex is left out for both, so that their paths stay in step."""
    if len(lost) == revised.failures:
        return revised.rates
    assert isinstance(revised.rates, TabulatedRates)
    held = np.setdiff1d(np.arange(revised.rates.paths + revised.failures), revised.lost)
    return revised.rates.on_paths(~np.isin(held, lost))
