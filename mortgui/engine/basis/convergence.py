"""Recent improvements converging to a long-term rate, by the method of the SOA's MP scales."""

from dataclasses import dataclass

import numpy as np

from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.basis.model_rates import YOUNGEST_AGE
from mortgui.engine.basis.scale import Scale
from mortgui.engine.data import MortalityData
from mortgui.errors import InputError

AGES = np.arange(YOUNGEST_AGE, 121)
# The long-term rate at these ages, as a share of the rate quoted; linear between, and level outside.
TAPERS = {"85-110": ((85, 110), (1.0, 0.0)), "soa": ((62, 80, 95, 115), (1.0, 1.10 / 1.35, 0.40 / 1.35, 0.0))}

_YEARS_BY_AGE, _YEARS_BY_COHORT = 10, 20
_STEP_BACK = 2
_OLDEST_SMOOTHED, _TAPER_FROM, _TAPER_TO = 97, 95, 115
_PENALTIES = {"years": 100.0, "ages": 400.0}
_YEARLY_DEATHS_OF_THE_PENALTIES = 1e6  # they were set for one sex of the United States
_FEWEST_YEARS, _FEWEST_AGES, _FEWEST_DEATHS = 10, 10, 5000


@dataclass(frozen=True, eq=False)
class RecentRates:
    """Smoothed improvements, `AGES` x `years`, ending in the jump-off year. `stiffness` multiplied the penalties."""

    years: Ints
    rates: Floats
    stiffness: float = 1.0


def long_term_rates(rate: float, taper: str, ages: Ints) -> Floats:
    return rate * np.interp(ages, *TAPERS[taper])


def converging(recent: RecentRates, rate: float, taper: str, addition: float = 0.0, name: str = "") -> Scale:
    """Half of each rate converges along its age, and half along its year of birth. `addition` raises the last of the
    recent rates, tapered as the long-term rate is, as the starting point of both."""
    initial = recent.rates[:, -1] + long_term_rates(addition, taper, AGES)
    t, x = np.arange(1, _YEARS_BY_COHORT + 1), AGES[:, None]
    level = long_term_rates(rate, taper, x)
    horizontal = level + (initial[:, None] - level) * _remaining(t / _YEARS_BY_AGE)
    started_at = x - t
    length = np.clip(AGES[-1] - started_at, 1, _YEARS_BY_COHORT)
    end = long_term_rates(rate, taper, started_at + length)
    diagonal = end + (initial[np.maximum(started_at - AGES[0], 0)] - end) * _remaining(t / length)
    rates = np.hstack([recent.rates, (horizontal + diagonal) / 2])
    return Scale(AGES, recent.years[0] + np.arange(rates.shape[1]), rates, name)


def phased_in(change: float, last_known_year: int) -> Scale:
    """What a change in the long-term rate adds to improvements that do not have one."""
    nothing = RecentRates(np.array([last_known_year]), np.zeros((AGES.size, 1)))
    return converging(nothing, change, "85-110", name=f"{change:+.2%} in the long term")


def recent_rates(data: MortalityData, years: Ints, order: int = 3) -> RecentRates:
    """Whittaker-Henderson smoothing of ln q over ages and years, with weight on `years` alone."""
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    top = min(_OLDEST_SMOOTHED, int(data.ages[-1]) - (data.open_age is not None))
    rows = (data.ages >= YOUNGEST_AGE - 5) & (data.ages <= top)
    usable = np.isfinite(data.m) & np.isin(data.years, years) & rows[:, None]
    deaths = np.where(usable, data.deaths, 0.0)
    held_ages, held_years = np.flatnonzero(deaths.any(axis=1)), np.flatnonzero(deaths.any(axis=0))
    if held_years.size < _FEWEST_YEARS or held_ages.size < _FEWEST_AGES or deaths.sum() < _FEWEST_DEATHS:
        raise InputError(
            f"Recent improvements need {_FEWEST_YEARS} years, {_FEWEST_AGES} ages and {_FEWEST_DEATHS:,} deaths; "
            f"{data.label} has {held_years.size}, {held_ages.size} and {deaths.sum():,.0f}. Use a scale or a flat rate."
        )
    block = np.s_[held_ages[0] : held_ages[-1] + 1, held_years[0] : held_years[-1] + 1]
    deaths, exposure = deaths[block], np.where(usable, data.exposure, 0.0)[block]
    # Half a death more keeps the logarithm finite, and nearly unbiased, where deaths are few.
    log_q = np.log(-np.expm1(-(deaths + 0.5) / np.where(exposure > 0, exposure, 1.0)))
    weights = (exposure / exposure[exposure > 0].mean()).ravel()
    stiffness = max(_YEARLY_DEATHS_OF_THE_PENALTIES * held_years.size / deaths.sum(), 1.0)

    def roughness(size: int) -> Floats:
        differences = np.diff(np.eye(size), order, axis=0)
        return differences.T @ differences

    n_ages, n_years = deaths.shape
    penalty = _PENALTIES["years"] * sparse.kron(sparse.eye(n_ages), sparse.csr_array(roughness(n_years)))
    penalty += _PENALTIES["ages"] * sparse.kron(sparse.csr_array(roughness(n_ages)), sparse.eye(n_years))
    smooth = spsolve((sparse.diags(weights) + stiffness * penalty).tocsc(), weights * log_q.ravel())
    rates = -np.expm1(np.diff(smooth.reshape(n_ages, n_years), axis=1))[:, :-_STEP_BACK]
    ages = data.ages[block[0]]
    oldest = min(int(ages[-1]), _TAPER_FROM)
    by_age = rates[np.clip(AGES, ages[0], oldest) - ages[0]] * np.interp(AGES, (oldest, _TAPER_TO), (1, 0))[:, None]
    return RecentRates(data.years[block[1]][1:-_STEP_BACK], by_age, stiffness)


def _remaining(share: Floats) -> Floats:
    share = np.minimum(share, 1.0)
    return 1 - 3 * share**2 + 2 * share**3
