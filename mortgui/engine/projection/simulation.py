"""Simulated future mortality. It keeps the state variables, and forms rates only for the cells asked for."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.models.likelihood import Link, q_of, rate_of
from mortgui.engine.models.result import Fit
from mortgui.engine.models.structure import Structure
from mortgui.engine.projection.rates import Rates
from mortgui.engine.projection.settings import MAX_HORIZON, Projection
from mortgui.engine.projection.sources import FactorSource, Source, source_for
from mortgui.engine.projection.states import FactorStates, PooledStates, States
from mortgui.engine.summaries import ranked
from mortgui.engine.valuation.annuity import Annuity
from mortgui.engine.valuation.life_table import survival
from mortgui.errors import InputError
from mortgui.progress import SILENT, Progress
from mortgui.wording import runs

# Below this top age, Kannisto's curve has too far to reach for its result to pass without a warning.
LOWEST_SOUND_TOP_AGE = 80
_TREND_YEARS = 20
_CREDIBLE_CHANGES = (-0.08, 0.03)  # a year, sustained
RARE = 0.001  # of projected years


class Simulation(Rates):
    """Paths from one fit, or from its bootstrap refits in equal shares.

    `q`, `m` and `survivor_index` put paths first. Whatever needs more years than `horizon` extends the same paths.
    """

    def __init__(
        self,
        source: Source,
        projection: Projection,
        refits: Sequence[Source] = (),
        progress: Progress = SILENT,
        *,
        is_central: bool = False,
    ) -> None:
        self.fit: Fit = source.fit
        ages, paths = self.fit.ages, 1 if is_central else projection.paths
        super().__init__(int(ages[0]), int(ages[-1]), projection.closure_age, paths)
        self.source, self.projection, self.refits = source, projection, tuple(refits)[:paths]
        self.horizon, self.first_year = projection.horizon, int(self.fit.years[-1]) + 1
        form = self.fit.specification.form
        self._link: Link = form.link if isinstance(form, Structure) else "log"
        self._is_central = is_central
        self._jump_off, self._jump_off_warnings = self._jump_off_ratios()
        self._held = self.horizon, self._generate(self.horizon, progress)

    def __repr__(self) -> str:
        return f"<Simulation: {self.fit.name}, {self.paths:,} paths, {self.years[0]}-{self.years[-1]}>"

    @property
    def years(self) -> Ints:
        return self.first_year + np.arange(self.horizon)

    @property
    def nbytes(self) -> int:
        return self._held[1].nbytes + 16 * self.paths * len(self._closures)

    @property
    def notes(self) -> tuple[str, ...]:
        return self.source.notes

    @property
    def warnings(self) -> tuple[str, ...]:
        """The fit's and the projection's. `closure_warnings` has those of ages above the fitted ones."""
        return self.fit.warnings + self.source.warnings + self._jump_off_warnings + self._trend_warnings

    @cached_property
    def _trend_warnings(self) -> tuple[str, ...]:
        central = self.source.central(_TREND_YEARS + 1)
        first, last = (central.predictor(slice(0, self.fit.ages.size), step)[:, 0] for step in (0, _TREND_YEARS))
        changes = np.expm1(np.clip((last - first) / _TREND_YEARS, -5, 5))
        excess = np.maximum(changes - _CREDIBLE_CHANGES[1], _CREDIBLE_CHANGES[0] - changes)
        if not excess.max() > 0:
            return ()
        worst = int(excess.argmax())
        return (
            f"{self.fit.name} projects mortality at age {self.fit.ages[worst]} to "
            f"{'rise' if changes[worst] > 0 else 'fall'} by {abs(changes[worst]):.0%} a year for {_TREND_YEARS} years, "
            "which is not credible. Look for unusual last years or an unstable fit, or use another model.",
        )

    @cached_property
    def central(self) -> "Simulation":
        """The one path on which every shock is zero and every parameter is at its estimate."""
        return Simulation(self.source, self.projection, is_central=True)

    def m(self, age: int) -> Floats:
        return np.concatenate([self.m_by_age(step, age, age) for step in range(self.horizon)]).T

    def q(self, age: int) -> Floats:
        return q_of(self.m(age))

    def survivor_index(self, age: int) -> Floats:
        """Column k is the share of those aged `age` at the start of the first year who are alive k + 1 years on."""
        return survival(self.q_by_cohort(age, self.horizon))[1:].T

    def annuity(self, age: int = 65, term: int | None = 25, interest: Any = 0.04, **terms: Any) -> Floats:
        """A present value for each path; see `Annuity` for the other terms."""
        return self.value(Annuity(age, term, interest, **terms))

    def q_quantiles_by_age(self, step: int, levels: Floats) -> Floats:
        """Fitted ages x levels. It is fast because only the predictor's quantiles are turned into rates."""
        predictor = ranked(self._states(step + 1).predictor(slice(0, self.fit.ages.size), step), levels)
        return q_of(rate_of(predictor, self._link) * self._jump_off[:, None])

    def kappa(self) -> Floats:
        """Steps x period indices x paths."""
        parts = [part.kappa[: self.horizon] for part in self._factor_states()]
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=2)

    def gamma(self) -> tuple[Ints, Floats]:
        """The simulated cohorts within the horizon, and their effects, cohorts x paths."""
        parts = self._factor_states()
        cohorts = np.arange(self.fit.cells.cohorts[0] + parts[0].known_gamma.size, self.years[-1] - self.first_age + 1)
        return cohorts, np.concatenate([part.future_gamma[: cohorts.size] for part in parts], axis=1)

    def closure_warnings(self, years: int, progress: Progress = SILENT) -> tuple[str, ...]:
        """What a result should say if it uses ages above the fitted ones within this many years."""
        found = []
        if self.top_age < LOWEST_SOUND_TOP_AGE:
            found.append(f"Rates above age {self.top_age} are extrapolated from too young an age; fit up to 89 or so.")
        if share := self.level_rule_share(years, progress):
            found.append(
                f"{self.fit.name}: in {f'{share:.1%}' if share >= RARE else f'under {RARE:.1%}'} of projected years "
                f"the top ages' rates reach 1 or do not rise with age. There the level rule holds m at its "
                f"age-{self.top_age} value."
            )
        return tuple(found)

    def reach(self, horizon: int, progress: Progress = SILENT) -> None:
        self._states(horizon, progress)

    def moving_with(self, partner: "Simulation", progress: Progress = SILENT) -> "Simulation":
        """This simulation again, with period shocks correlated with the partner's as they were in the past."""
        refits = [mine.following(theirs) for mine, theirs in zip(self.refits, partner.refits, strict=True)]
        return Simulation(self.source.following(partner.source), self.projection, refits, progress)

    def _states(self, horizon: int, progress: Progress = SILENT) -> States:
        # Read and replaced as one pair, since several threads may share a simulation.
        held, states = self._held
        if horizon > held:
            if horizon > MAX_HORIZON:
                raise InputError(f"That needs {horizon} years of projection; the limit is {MAX_HORIZON}.")
            horizon = min(horizon + 5, MAX_HORIZON)
            states = self._generate(horizon, progress.part(0, 0))
            self._held = horizon, states
        return states

    def _generate(self, horizon: int, progress: Progress) -> States:
        if self._is_central:
            return self.source.central(horizon)
        if not self.refits:
            return self.source.states(horizon, self.paths, progress)
        shares = np.diff(np.linspace(0, self.paths, len(self.refits) + 1).round().astype(int))
        parts = zip(progress.over(self.refits), shares, strict=True)
        return PooledStates(tuple(refit.states(horizon, int(paths)) for (refit, _), paths in parts))

    def _factor_states(self) -> list[FactorStates]:
        states = self._held[1]
        parts = states.parts if isinstance(states, PooledStates) else (states,)
        if not isinstance(self.source, FactorSource):
            raise InputError(f"{self.fit.name} has no period indices or cohort effect.")
        return [part for part in parts if isinstance(part, FactorStates)]

    def fitted_rates(self, step: int, first: int, last: int) -> Floats:
        rows = slice(first - self.first_age, last - self.first_age + 1)
        rates = rate_of(self._states(step + 1).predictor(rows, step), self._link)
        return rates * self._jump_off[rows, None] if self.projection.observed_jump_off else rates

    def _jump_off_ratios(self) -> tuple[Floats, tuple[str, ...]]:
        """Observed over fitted rates in the last fitted year; 1 where that year has no usable rate."""
        fit, ratios = self.fit, np.ones(self.fit.ages.size)
        if not self.projection.observed_jump_off:
            return ratios, ()
        column = int(np.flatnonzero(fit.cells.years_used)[-1])
        fitted = fit.m[:, column]
        if isinstance(self.source, FactorSource) and fit.specification.has_cohort:
            fitted = rate_of(self.source.central(1).fitted_predictor(column), self._link)
        observed = fit.cells.m[:, column]
        usable = observed > 0
        ratios[usable] = observed[usable] / fitted[usable]
        if usable.all():
            return ratios, ()
        return ratios, (
            f"Age {runs(fit.ages[~usable])} had no deaths or no data in {fit.years[column]}, so the projection "
            "starts from the fitted rate there.",
        )


def simulate_fit(
    fit: Fit, projection: Projection, refits: Sequence[Fit] = (), progress: Progress = SILENT
) -> Simulation:
    """With bootstrap `refits`, each gets an equal share of the paths and its own time-series estimates."""
    source = source_for(fit, projection, progress.part(0, 0.1))
    numbered = progress.part(0.1, 0.7 if refits else 0.1).over(list(enumerate(refits, 1)))
    others = [source_for(refit, projection, share, source, number) for (number, refit), share in numbered]
    return Simulation(source, projection, others, progress.part(0.7 if refits else 0.1, 1))
