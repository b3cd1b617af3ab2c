"""What ties a projection to the latest data: observed starting rates, and an excess that fades."""

from dataclasses import dataclass

import numpy as np

from mortgui.engine.arrays import Floats, Mask
from mortgui.engine.models.cells import Cells
from mortgui.engine.projection.settings import Projection
from mortgui.engine.projection.sources import Source
from mortgui.wording import runs

_AGES_PER_KNOT = 15
_LEAST_RATE = 1e-12  # a fitted rate below this belongs to a fit that has run away


@dataclass(frozen=True, eq=False)
class JumpOff:
    """Factors on m by fitted age: `ratios` for ever, and exp(`excess`) in the first projected year."""

    ratios: Floats
    excess: Floats
    persistence: float = 0.0
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def fading(self, step: int) -> Floats:
        return np.exp(self.excess * self.persistence**step)

    def factors(self, step: int) -> Floats:
        return self.ratios * self.fading(step)


def jump_off(source: Source, projection: Projection) -> JumpOff | None:
    """None if the projection simply continues the fit."""
    cells, fading = source.fit.cells, projection.excess
    excess_year = None if fading is None else fading.measured_in(cells)
    if excess_year is None and not projection.observed_jump_off:
        return None
    year = int(cells.years[cells.years_used][-1]) if excess_year is None else excess_year
    column = year - int(cells.years[0])
    modelled = source.central_rates(year)
    usable = cells.trusted[:, column] & (modelled > _LEAST_RATE)
    excess: Floats = np.zeros(cells.ages.size)
    ratios, persistence = np.ones(cells.ages.size), 0.0
    notes, warnings = [], []
    if fading is not None and excess_year is not None:
        excess, persistence = _smooth_excess(cells, column, modelled, usable), fading.persistence
        modelled = modelled * np.exp(excess)
        notes.append(
            f"{source.fit.name}: mortality in {year} differs from its earlier trend by {np.expm1(excess.mean()):+.1%} "
            f"on average; that excess halves every {fading.half_life:g} years."
        )
    if projection.observed_jump_off:
        usable &= cells.deaths[:, column] > 0
        ratios[usable] = cells.m[usable, column] / modelled[usable]
        if not usable.all():
            warnings.append(
                f"Age {runs(cells.ages[~usable])} has no deaths, no data or an excluded cohort in {year}, so the "
                "projection starts from the fitted rate there."
            )
    first_year = excess * persistence ** (int(cells.years[-1]) + 1 - year)
    return JumpOff(ratios, first_year, persistence, tuple(notes), tuple(warnings))


def _smooth_excess(cells: Cells, column: int, trend: Floats, usable: Mask) -> Floats:
    """The log of actual over expected deaths, by Poisson regression on a line that bends about every 15 ages."""
    knots = np.linspace(cells.ages[0], cells.ages[-1], round(cells.ages.size / _AGES_PER_KNOT) + 1)
    basis = np.column_stack([np.interp(cells.ages, knots, unit) for unit in np.eye(knots.size)])
    deaths, expected = (
        np.where(usable, each, 0.0) for each in (cells.deaths[:, column], cells.exposure[:, column] * trend)
    )
    heights = np.zeros(knots.size)
    for _ in range(50):
        fitted = expected * np.exp(basis @ heights)
        # The unit prior keeps a stretch of ages without deaths finite.
        step = np.linalg.solve((basis.T * fitted) @ basis + np.eye(knots.size), (deaths - fitted) @ basis - heights)
        heights += np.clip(step, -1, 1)
        if np.abs(step).max() < 1e-10:
            break
    return basis @ heights
