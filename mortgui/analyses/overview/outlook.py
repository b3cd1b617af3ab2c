"""One sex's life expectancy on the leading forecast: now, as a fan, and on the other models."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mortgui.analyses.presentation import drawing
from mortgui.analyses.valuation.annuity_terms import start_of
from mortgui.engine.arrays import Floats
from mortgui.engine.projection.observed import observed_rates
from mortgui.engine.projection.settings import MAX_HORIZON
from mortgui.engine.projection.simulation import Simulation
from mortgui.engine.summaries import quantiles
from mortgui.errors import InputError
from mortgui.findings import FAILED, Finding
from mortgui.progress import Progress
from mortgui.report import INK, Fan, Layer, Note, Points
from mortgui.study.context import Context

FAN_YEARS = 30
# Enough to draw. The figures use every path.
FAN_PATHS = 2000

_WHOM = {"male": "Men", "female": "Women"}
_COLOURS = {"male": "#1763b0", "female": "#b4531f"}


@dataclass(frozen=True, eq=False)
class Outlook:
    """`period` and `cohort` hold the 5%, median and 95% life expectancy in `year`: the one that begins nearest
    the valuation date, or the first projected if that is later."""

    context: Context
    age: int
    year: int
    simulation: Simulation
    period: Floats
    cohort: Floats
    said: tuple[Note, ...] = ()  # its findings, before they were marked as this sex's

    @classmethod
    def of(cls, context: Context, model: str, age: int, progress: Progress) -> "Outlook":
        simulation = context.simulation(model, progress)
        year = max(round(start_of(context.study)), simulation.first_year)
        # Once, and far enough for the annuity too: each extension draws the paths afresh.
        simulation.reach(min(year - simulation.first_year + simulation.closure_age - age + 2, MAX_HORIZON))
        context.note_closure(simulation, simulation.closure_age, simulation.closure_age - age)
        lives = (simulation.life_expectancy(age, cohort, year - simulation.first_year) for cohort in (False, True))
        period, cohort = (quantiles(each, drawing.BAND_LEVELS) for each in lives)
        return cls(context, age, year, simulation, period, cohort)

    @property
    def series(self) -> str:
        return self.context.study.data.series

    @property
    def whom(self) -> str:
        return _WHOM.get(self.series, "People")

    def on_other_models(self, models: list[str], progress: Progress) -> tuple[dict[str, float], tuple[str, ...]]:
        """Each one's central cohort life expectancy, and those that are flagged. Only their warnings are noted."""
        case = replace(self.context.projecting(paths=10, bootstrap=0, parameter_uncertainty=False), notes=[])
        lives = {}
        for model, share in progress.over(models):
            try:
                central = case.simulation(model, share).central
                lives[model] = float(central.life_expectancy(self.age, True, self.year - central.first_year)[0])
            except InputError as error:
                case.note([Finding(f"{model}: {error}", FAILED, "error", model)])
        flagged = case.standing(lives, progress.part(1, 1)).flagged
        self.context.notes += [note for note in case.notes if note.level != "info"]
        return lives, flagged

    @cached_property
    def layers(self) -> list[Layer]:
        """Period life expectancy, observed and projected."""
        study, simulation = self.context.study, self.simulation
        simulation.reach(FAN_YEARS)
        some, levels = simulation.chunk(slice(0, FAN_PATHS)), drawing.SHADING_LEVELS
        ahead = [quantiles(some.life_expectancy(self.age, False, step), levels) for step in range(FAN_YEARS)]
        past = observed_rates(study.data, study.ages, study.years, simulation.closure_age)
        years, colour = simulation.first_year + np.arange(FAN_YEARS), _COLOURS.get(self.series, _COLOURS["male"])
        return [
            Fan(self.whom, years, np.stack(ahead, axis=1), levels, colour, tag=self.whom),
            Points("Observed", simulation.fit.years, past.life_expectancy(self.age, False), INK, tag=self.whom),
        ]
