"""Simulated future mortality. It keeps the state variables, and forms rates only for the cells asked for."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.models.likelihood import Link, q_of, rate_of
from mortgui.engine.models.result import Fit
from mortgui.engine.models.structure import Structure
from mortgui.engine.populations import closures
from mortgui.engine.populations.source import LinkedSource, LinkedStates
from mortgui.engine.projection.closure import RECENT_YEARS, Closure, at_top, taper_end
from mortgui.engine.projection.credibility import implausibility
from mortgui.engine.projection.jump_off import jump_off
from mortgui.engine.projection.rates import Rates
from mortgui.engine.projection.settings import MAX_HORIZON, Projection
from mortgui.engine.projection.sources import FactorSource, Source, source_for
from mortgui.engine.projection.states import FactorStates, PooledStates, States, cohort_effects
from mortgui.engine.summaries import ranked
from mortgui.engine.valuation.annuity import Annuity
from mortgui.engine.valuation.life_table import survival
from mortgui.errors import InputError
from mortgui.findings import IMPLAUSIBLE, Finding
from mortgui.progress import SILENT, Progress

# Below this top age, closure has too far to reach for its result to pass without a warning.
_LOWEST_SOUND_TOP_AGE = 80
_LOWEST_SOUND_CLOSURE_AGE = 105
_TABLE_YEARS = 80  # over which closure is checked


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
        self._chunk_of: tuple[Simulation, slice] | None = None
        self.jump_off = jump_off(source, projection)
        self._held = self.horizon, self._generate(self.horizon, progress)

    def __repr__(self) -> str:
        return f"<Simulation: {self.fit.name}, {self.paths:,} paths, {self.years[0]}-{self.years[-1]}>"

    @property
    def years(self) -> Ints:
        return self.first_year + np.arange(self.horizon)

    @property
    def nbytes(self) -> int:
        return self._held[1].nbytes + 8 * self.paths * len(self._top_indices)

    @property
    def notes(self) -> tuple[str, ...]:
        return self.source.notes + (self.jump_off.notes if self.jump_off else ())

    @property
    def estimation_warnings(self) -> tuple[str, ...]:
        return self.fit.warnings + self.source.warnings + (self.jump_off.warnings if self.jump_off else ())

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """All but those of ages above the fitted ones, which `closure_warnings` has."""
        return self.estimation_warnings + self.flags(self.fit.variant or self.fit.name)

    def flags(self, model: str) -> tuple[Finding, ...]:
        """A finding against the model of this name, if its projection is hard to believe."""
        text = f"{model} is hard to believe, so do not rely on its projection. It {self.implausibility}."
        return (Finding(text, IMPLAUSIBLE, subject=model),) if self.implausibility else ()

    @cached_property
    def implausibility(self) -> str:
        """Judged on whole lives and from the fitted rates, so that it is the same in every view."""
        closure_age = max(Projection.closure_age, self.top_age + 1)
        judged = replace(self.projection, closure_age=closure_age, observed_jump_off=False)
        central = self.central if judged == self.projection else Simulation(self.source, judged, is_central=True)
        if (reference := central.reference) is not None and (why := reference.implausibility):
            whose = "group" if self._link == "log" else "reference"
            return f"stands on a projection of its {whose} that {why}"
        return implausibility(self.source, central)

    @cached_property
    def central(self) -> "Simulation":
        """The one path on which every shock is zero and every parameter is at its estimate."""
        return Simulation(self.source, self.projection, is_central=True)

    @property
    def reference(self) -> "Simulation | None":
        """The reference population, or Li-Lee's group, on these same paths. None for a model of one population."""
        if not isinstance(self.source, LinkedSource):
            return None
        return _Reference(self) if self._chunk_of is None else _Reference(self._chunk_of[0]).chunk(self._chunk_of[1])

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
        rows = slice(0, self.fit.ages.size)
        predictor = ranked(self._states(step + 1).predictor(rows, step), levels)
        return q_of(self._rates(predictor, rows, step))

    def kappa(self) -> Floats:
        """Steps x period indices x paths; for a model of several populations, those of the departure."""
        parts = [part.kappa[: self.horizon] for part in self._factor_states()]
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=2)

    def gamma(self) -> tuple[Ints, Floats]:
        """The simulated cohorts within the horizon, and their effects, cohorts x paths."""
        if (reference := self.reference) is not None:
            return reference.gamma()
        parts = [part for part in self._factor_states() if isinstance(part, FactorStates)]
        cohorts = np.arange(self.fit.cells.cohorts[0] + parts[0].known_gamma.size, self.years[-1] - self.first_age + 1)
        effects = [part.future_gamma[: cohorts.size] for part in parts]
        return cohorts, effects[0] if len(parts) == 1 else np.concatenate(effects, axis=1)

    @property
    def closure_note(self) -> str:
        """How the rates above the fitted ages were made."""
        if self._own_closure:
            return closures.NOTES[self._own_closure].format(top=self.top_age, end=self.closure_age)
        top, last = self.top_age, self.top_age + self.closure.ages_with_data
        level = f"the deaths at ages {top + 1}-{last} set" if last > top else "there are no data, so the top ages set"
        return (
            f"Above age {top}, {level} the level of mortality (Kannisto's curve). Improvement and cohort effects "
            f"taper to nothing by age {taper_end(top)}, and q = 1 at {self.closure_age}."
        )

    def closure_warnings(self, years: int, progress: Progress = SILENT, start: int = 0) -> tuple[str, ...]:
        """What a result should say if it uses ages above the fitted ones. It is the same for any span of years."""
        found: list[str] = []
        if self.top_age < _LOWEST_SOUND_TOP_AGE:
            found.append(f"Rates above age {self.top_age} are extrapolated from too young an age; fit up to 89 or so.")
        if self.closure_age < _LOWEST_SOUND_CLOSURE_AGE:
            found.append(f"Nobody lives beyond the closure age, {self.closure_age}, so values for life are too low.")
        if self._own_closure:
            return tuple(found)
        if self.closure.slope_replaced and not self.closure.ages_with_data:
            text = (
                f"{self.fit.name}'s rates do not rise with age as usual just below age {self.top_age}, and there are "
                "no data above it. Older ages follow the nearest usual slope, so values for life are a rough guess."
            )
            found.append(Finding(text, "closure", subject=self.fit.name))
        if self.closure.carried < 1:
            text = (
                f"{self.fit.name}'s rates at age {self.top_age} change too fast or too erratically to pass on in "
                f"full: older ages take {self.closure.carried:.0%} of each change, so there is a step between the two."
            )
            found.append(Finding(text, "closure", "warning" if self.closure.carried < 0.75 else "info", self.fit.name))
        return tuple(found)

    @cached_property
    def closure(self) -> Closure:
        if self._chunk_of is not None or not self._is_central:
            return (self._chunk_of[0] if self._chunk_of else self.central).closure
        cells, count = self.fit.cells, max(self.closure_age - self.top_age - 1, 0)
        years, first = self._recent_years.tolist(), self._first_top_age
        columns = self._recent_years - cells.years[0]
        recent = np.column_stack([self.source.central_rates(year)[first - self.first_age :] for year in years])
        cohorts = np.hstack(
            [self.cohort_effects(year - self.first_year, first, self.top_age + count) for year in years]
        )
        deaths, exposure = (counts[:, columns] for counts in cells.older or np.empty((2, 0, cells.years.size)))
        # An observed jump-off corrects the model's misfit, which the older ages' own deaths do not share.
        ratios = np.ones(len(recent)) if self.jump_off is None else self.jump_off.ratios[-len(recent) :]
        misfit = at_top(len(recent)) @ np.log(ratios)
        closure = Closure.of(self.top_age, count, np.log(recent + 1e-300) + misfit, cohorts, deaths, exposure)
        return closure.restrained(self._central_driver(count) + misfit)

    @property
    def _recent_years(self) -> Ints:
        return self.fit.years[self.fit.cells.years_used][-RECENT_YEARS:]

    def _older_effects(self, step: int, first: int, last: int) -> Floats:
        effects = self.cohort_effects(step, first, last)
        if not self.refits:
            return effects
        return effects - self._tilts[first - self.top_age - 1 : last - self.top_age, self._refit_of_path]

    @cached_property
    def _tilts(self) -> Floats:
        """Older ages x refits."""
        if self._chunk_of is not None:
            return self._chunk_of[0]._tilts
        born = self._recent_years - np.arange(self.top_age, self.closure_age)[:, None]
        births = np.arange(born.min(), born.max() + 1)
        effects = np.hstack([cohort_effects(each.central(1), births) for each in (self.source, *self.refits)])
        recent = effects[born - births[0]].mean(axis=1) * self._log_rate_per_predictor
        return self.closure.tilts(recent[:, 1:] - recent[:, :1])

    @property
    def _refit_of_path(self) -> Ints:
        if self._chunk_of is not None:
            return self._chunk_of[0]._refit_of_path[self._chunk_of[1]]
        return np.repeat(np.arange(len(self.refits)), self._shares)

    @property
    def _shares(self) -> Ints:
        """The paths of each refit."""
        return np.diff(np.linspace(0, self.paths, len(self.refits) + 1).round().astype(int))

    @property
    def _own_closure(self) -> str:
        method = self.source.fit.method if isinstance(self.source, LinkedSource) else None
        return "" if method is None or method.closure == "shared" else method.closure

    def _closed_rates(self, step: int, first: int, last: int) -> Floats:
        if self._own_closure == "yearly":
            top = self.fitted_rates(step, max(self.first_age, self.top_age + 1 - closures.TOP_AGES), self.top_age)
            return closures.yearly(top, np.arange(first, last + 1.0) - self.top_age)
        if self._own_closure:
            rows = slice(first - self.first_age, last - self.first_age + 1)
            return self._rates(self._states(step + 1).predictor(rows, step), slice(-1, None), step)
        return super()._closed_rates(step, first, last)

    def _central_driver(self, count: int) -> Floats:
        """Index plus cohort effect, older ages x years. A fading excess is left out: it is meant to move fast."""
        states, rows = self._states(_TABLE_YEARS), slice(self._first_top_age - self.first_age, self.fit.ages.size)
        top = rate_of(np.hstack([states.predictor(rows, step) for step in range(_TABLE_YEARS)]), self._link)
        born = self.cohort_effects(_TABLE_YEARS - 1, self._first_top_age, self.top_age + count + _TABLE_YEARS - 1)
        cohorts = sliding_window_view(born[:, 0], _TABLE_YEARS)[:, ::-1]
        return at_top(len(top)) @ (np.log(top + 1e-300) - cohorts[: len(top)]) + cohorts[len(top) :]

    def cohort_effects(self, step: int, first: int, last: int) -> Floats:
        births = self.first_year + step - np.arange(last, first - 1, -1)
        return cohort_effects(self._states(step + 1), births)[::-1] * self._log_rate_per_predictor

    @cached_property
    def _log_rate_per_predictor(self) -> float:
        """At the top age: a change in logit q moves log m by q / m as much."""
        if self._link == "log":
            return 1.0
        rate = np.maximum(self.source.central_rates(int(self.fit.years[self.fit.cells.years_used][-1]))[-1:], 1e-9)
        return float((q_of(rate) / rate)[0])

    def reach(self, horizon: int, progress: Progress = SILENT) -> None:
        self._states(horizon, progress)

    def chunk(self, paths: slice) -> Self:
        part = super().chunk(paths)
        part._chunk_of = self, paths
        return part

    def moving_with(self, partner: "Simulation", progress: Progress = SILENT) -> "Simulation":
        """This simulation again, with period shocks correlated with the partner's as they were in the past."""
        refits = [mine.following(theirs) for mine, theirs in zip(self.refits, partner.refits, strict=True)]
        return Simulation(self.source.following(partner.source), self.projection, refits, progress)

    def _states(self, horizon: int, progress: Progress = SILENT) -> States:
        if self._chunk_of is not None:
            whole, paths = self._chunk_of
            return whole._states(horizon, progress).chunk(paths)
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
        shares = self._shares
        parts = zip(progress.over(self.refits), shares, strict=True)
        return PooledStates(
            tuple(refit.states(horizon, int(paths)) for (refit, _), paths in parts), tuple(shares.tolist())
        )

    def _factor_states(self) -> list[FactorStates | LinkedStates]:
        states = self._held[1]
        parts = states.parts if isinstance(states, PooledStates) else (states,)
        if not isinstance(self.source, FactorSource | LinkedSource):
            raise InputError(f"{self.fit.name} has no period indices or cohort effect.")
        return [part for part in parts if isinstance(part, FactorStates | LinkedStates)]

    def fitted_rates(self, step: int, first: int, last: int) -> Floats:
        rows = slice(first - self.first_age, last - self.first_age + 1)
        return self._rates(self._states(step + 1).predictor(rows, step), rows, step)

    def _rates(self, predictor: Floats, rows: slice, step: int) -> Floats:
        rates = rate_of(predictor, self._link)
        return rates if self.jump_off is None else rates * self.jump_off.factors(step)[rows, None]


class _Reference(Simulation):
    """It keeps no paths of its own: they are the common part of another simulation's."""

    def __init__(self, whole: Simulation) -> None:
        self._whole = whole
        common, *refits = (each.common for each in (whole.source, *whole.refits) if isinstance(each, LinkedSource))
        super().__init__(common, whole.projection, refits, is_central=whole._is_central)

    def _generate(self, horizon: int, progress: Progress) -> States:
        def common(states: States) -> States:
            if isinstance(states, PooledStates):
                return PooledStates(tuple(map(common, states.parts)), states.sizes)
            assert isinstance(states, LinkedStates)
            return states.common

        return common(self._whole._states(horizon, progress))


def simulate_fit(
    fit: Fit, projection: Projection, refits: Sequence[Fit] = (), progress: Progress = SILENT
) -> Simulation:
    """With bootstrap `refits`, each gets an equal share of the paths and its own time-series estimates."""
    source = source_for(fit, projection, progress.part(0, 0.1))
    numbered = progress.part(0.1, 0.7 if refits else 0.1).over(list(enumerate(refits, 1)))
    others = [source_for(refit, projection, share, source, number) for (number, refit), share in numbered]
    return Simulation(source, projection, others, progress.part(0.7 if refits else 0.1, 1))
