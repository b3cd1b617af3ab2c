"""A model's rates at every age from 20, in the fitted years and on each simulated path after them."""

from dataclasses import dataclass, field, replace

import numpy as np

from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.basis.table import MortalityTable, gompertz_ratios
from mortgui.engine.data import MortalityData
from mortgui.engine.experience.graduation import whittaker_henderson
from mortgui.engine.models.likelihood import q_of
from mortgui.engine.projection.rates import Rates, TabulatedRates
from mortgui.engine.projection.settings import MAX_HORIZON
from mortgui.engine.projection.simulation import Simulation
from mortgui.engine.recommended.constants import COVID_YEARS
from mortgui.engine.recommended.fitting import RecommendedFit
from mortgui.errors import InputError
from mortgui.wording import runs

YOUNGEST_AGE = 20
_YEARS_POOLED = 5
_AGES_OVERLAPPING = 5
_FEWEST_DEATHS = 200


@dataclass(frozen=True, eq=False)
class ModelRates:
    """Below the fitted ages, m is `younger` times that of the first fitted age, so it improves as that age does."""

    name: str
    fitted_years: Ints  # those of the window that were not excluded
    first_year: int
    first_projected: int
    past: Rates
    future: Rates
    younger: Floats
    younger_note: str
    before: "ModelRates | None" = None  # if these revise a projection, its best estimate, which a base table rests on
    _held: dict[int, Floats] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, simulation: Simulation, data: MortalityData | None = None) -> "ModelRates":
        """`data` give the shape of the rates at younger ages, as far as they go."""
        fit, m = simulation.fit, _fitted_rates(simulation)
        used = fit.years[fit.cells.years_used]
        ordinary = (np.setdiff1d(used, COVID_YEARS) if used[0] < COVID_YEARS[0] else used)[-_YEARS_POOLED:]
        younger, note = _younger_ratios(m[used[-1] - fit.years[0]], simulation.first_age, ordinary, data)
        past = _FittedRates(m, simulation.central)
        name = "the recommended forecast" if isinstance(fit, RecommendedFit) else fit.variant or fit.name
        return cls(name, used, int(fit.years[0]), simulation.first_year, past, simulation, younger, note)

    @property
    def first_age(self) -> int:
        return self.future.first_age - self.younger.size

    @property
    def closure_age(self) -> int:
        return self.future.closure_age

    @property
    def paths(self) -> int:
        return self.future.paths

    @property
    def central(self) -> "ModelRates":
        return replace(self, future=self.future.central) if isinstance(self.future, Simulation) else self

    def chunk(self, paths: slice) -> "ModelRates":
        return self if self.paths == 1 else replace(self, future=self.future.chunk(paths))

    def reach(self, year: int) -> None:
        self.future.reach(min(year + 1 - self.first_projected, MAX_HORIZON))

    def q_in(self, year: int, first: int, last: int) -> Floats:
        """Ages x paths, or one column in an observed year."""
        if year < self.first_year:
            raise InputError(f"There are no rates for {year}, since {self.name} was fitted from {self.first_year}.")
        rates, origin = (
            (self.past, self.first_year) if year < self.first_projected else (self.future, self.first_projected)
        )
        fitted_from = rates.first_age
        m = rates.m_by_age(year - origin, max(first, fitted_from), max(last, fitted_from))
        if first < fitted_from:
            below = self.younger[first - self.first_age : last + 1 - self.first_age, None] * m[0]
            m = below if last < fitted_from else np.concatenate([below, m])
        return q_of(m)

    def q_at(self, year: int, ages: Ints) -> Floats:
        """For consecutive ages, with the nearest rate standing in below the first age and from the closure age."""
        ages = np.clip(ages, self.first_age, self.closure_age - 1)
        q = self.q_in(year, int(ages[0]), int(ages[-1]))
        return q if len(q) == ages.size else q[ages - ages[0]]

    def base_at(self, year: int, ages: Ints) -> Floats:
        """The same, for a year that is asked for again and again."""
        if self.before is not None:
            return self.before.base_at(year, ages)
        if year not in self._held:
            self._held[year] = np.maximum(self.q_in(year, self.first_age, self.closure_age - 1), 1e-300)
        return self._held[year][np.clip(ages, self.first_age, self.closure_age - 1) - self.first_age]

    def table(self, year: int, name: str) -> MortalityTable:
        q = self.q_in(year, self.first_age, self.closure_age)[:, 0]
        q[:-1] = np.clip(q[:-1], 1e-300, np.nextafter(1, 0))
        return MortalityTable(self.first_age + np.arange(q.size), q, name)


class _FittedRates(TabulatedRates):
    """The years of the window, closed as the projection is."""

    def __init__(self, m: Floats, central: Simulation) -> None:
        super().__init__(m[:, :, None], central.first_age, central.closure_age, central)

    def cohort_effects(self, step: int, first: int, last: int) -> Floats:
        return super().cohort_effects(step - len(self._m), first, last)


def _fitted_rates(simulation: Simulation) -> Floats:
    """Years x ages. A year with no estimate is interpolated, and the jump-off's adjustments apply as they do later."""
    fit, start = simulation.fit, simulation.jump_off
    with np.errstate(all="ignore"):
        log_m = np.log([simulation.source.central_rates(year) for year in fit.years.tolist()])
    last_used = fit.years[fit.cells.years_used][-1]
    for column in log_m.T:
        known = np.isfinite(column)
        column[:] = np.interp(fit.years, fit.years[known], column[known]) if known.any() else -700.0
    m = np.exp(np.clip(log_m, -700, 700))
    if start is not None:
        m *= start.ratios
        if fit.years[-1] > last_used:
            m[-1] *= np.exp(start.excess / max(start.persistence, 1e-300))
    return m


def _younger_ratios(m: Floats, first_age: int, years: Ints, data: MortalityData | None) -> tuple[Floats, str]:
    count = first_age - YOUNGEST_AGE
    if count <= 0:
        return np.zeros(0), ""
    observed = np.ones(1) if data is None else _observed_shape(data, first_age, years)
    seen_from = first_age + 1 - observed.size
    beyond = observed[0] * gompertz_ratios(np.r_[observed[:-1] * m[0], m], seen_from - YOUNGEST_AGE)
    how = [f"the smoothed shape of the data for {runs(years)}"] * (observed.size > 1)
    how += [f"below age {seen_from} " * bool(how) + "the slope of the youngest ten ages (Gompertz)"] * bool(beyond.size)
    note = f"Below the fitted ages, rates follow {', and '.join(how)}, and improve as at age {first_age}."
    return np.r_[beyond, observed[:-1]], note


def _observed_shape(data: MortalityData, first_age: int, years: Ints) -> Floats:
    """Smoothed rates up to the first fitted age, over that age's; just [1] if the data say too little."""
    rows = (data.ages >= YOUNGEST_AGE) & (data.ages < first_age + _AGES_OVERLAPPING)
    cells = np.ix_(rows, np.isin(data.years, years))
    known = np.isfinite(data.m[cells])
    deaths, exposure = (np.where(known, each[cells], 0.0).sum(axis=1) for each in (data.deaths, data.exposure))
    start = int(np.argmax(deaths > 0))
    ages, deaths, exposure = data.ages[rows][start:], deaths[start:], exposure[start:]
    if deaths[ages < first_age].sum() < _FEWEST_DEATHS or np.count_nonzero(deaths) < _AGES_OVERLAPPING:
        return np.ones(1)
    # In proportion to the deaths, the smoothing has the same reach in ages for a population of any size.
    mu = whittaker_henderson(ages, deaths, exposure, max(20 * float(deaths.mean()), 1e4)).mu[ages <= first_age]
    return mu / mu[-1]
