"""One model's residuals from every rolling window."""

from dataclasses import dataclass, replace

import numpy as np

from mortgui.analyses.models.rolling import Windows
from mortgui.engine.arrays import Ints
from mortgui.engine.models.result import FactorFit
from mortgui.engine.projection.settings import Projection
from mortgui.engine.projection.simulation import simulate_fit
from mortgui.engine.projection.sources import FactorSource
from mortgui.engine.validation import rolling_residuals
from mortgui.engine.validation.rolling_residuals import Residuals
from mortgui.progress import Progress
from mortgui.study.context import Context

ANNUITY_PATHS = 2000


@dataclass(frozen=True, eq=False)
class Rolled:
    """Residuals have a row for each year. P-splines have no state variables, and so only the first kind."""

    years: Ints
    mortality: Residuals
    state_names: list[str]
    states: Residuals
    annuity: Residuals


def collect(
    context: Context, windows: Windows, model: str, ends: range, age: int, interest: float, progress: Progress
) -> Rolled:
    fits, top = windows.fits(model, ends, progress.part(0, 0.6)), context.study.ages[1]
    if not fits:
        raise windows.all_failed(model)
    some = next(iter(fits.values()))
    names = [*some.structure.index_names(), *["γ"] * some.structure.has_cohort] if isinstance(some, FactorFit) else []
    years = np.array(ends[1:])
    mortality, states, annuity = (np.full((2, years.size, n), np.nan) for n in (some.ages.size, len(names), 1))
    # The tests are of the papers' own assumptions: normal shocks, a random walk, known parameters.
    own = context.projection(model)
    projection = Projection(1, ANNUITY_PATHS, own.seed, closure_age=top + 1)
    projection = replace(projection, cohort_order=own.cohort_order, cohort_trend=own.cohort_trend)
    for row, _ in progress.part(0.6, 1, f"{model}: residuals").over(range(years.size)):
        year = int(years[row])
        earlier, later = fits.get(year - 1), fits.get(year)
        if later is None or not later.cells.years_used[-1]:
            continue
        mortality[:, row] = rolling_residuals.mortality_residuals(later)
        if earlier is not None and isinstance(later, FactorFit):
            with windows.attempt(model, year - 1):
                forecast = simulate_fit(earlier, projection)
                assert isinstance(forecast.source, FactorSource)
                states[:, row] = rolling_residuals.state_residuals(forecast.source, later)
                annuity[:, row, 0] = (
                    rolling_residuals.annuity_residual(forecast, later.cells, age, interest),
                    states[1, row, 0],
                )
    return Rolled(years, Residuals(*mortality), names, Residuals(*states), Residuals(*annuity))
