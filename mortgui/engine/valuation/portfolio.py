"""The liability and cash flows of many life annuities, with and without the chance in each lifetime.

Given a path of rates, lifetimes are independent. The largest annuities get a simulated lifetime on every path.
The rest are many and small, so their sum is drawn as normal, with its exact conditional mean and variance.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.projection.rates import Rates
from mortgui.engine.valuation.annuity import Annuity, survival_weights, yearly_payments
from mortgui.engine.valuation.life_table import adjusted, survival
from mortgui.progress import Progress

SIMULATED_LIVES = 200


@dataclass(frozen=True, eq=False)
class Lives:
    """A row for each model point, which stands for `count` lives with `amount` a year each."""

    age: Floats
    sex: Floats
    amount: Floats
    deferment: Floats
    escalation: Floats
    count: Floats


@dataclass(frozen=True, eq=False)
class Liability:
    """Each holds a value for every path; the cash flows are years x paths."""

    value: Floats
    value_with_lifetimes: Floats
    cash_flows: Floats
    cash_flows_with_lifetimes: Floats


def value_portfolio(
    lives: Lives, rates_by_sex: Mapping[float, Rates], terms: Annuity, rng: np.random.Generator, progress: Progress
) -> Liability:
    """`terms` gives the interest, timing, frequency and mortality adjustment that all the annuities share."""
    any_rates = next(iter(rates_by_sex.values()))
    shape = (1 + any_rates.closure_age - int(lives.age.min()) + 1, any_rates.paths)
    # Row 0 is the present value, and the rows after it are each year's payments.
    mean, variance, chance = np.zeros(shape), np.zeros(shape), np.zeros(shape)
    simulated = _lives_to_simulate(lives)
    groups = np.unique(np.column_stack([lives.age, lives.sex]), axis=0).tolist()
    for (age, sex), share in progress.over(groups):
        rates, rows = rates_by_sex[sex], np.flatnonzero((lives.age == age) & (lives.sex == sex))
        annuity = replace(terms, age=int(age), term=None, deferment=0, escalation=0.0)
        years = annuity.years(rates.closure_age)
        q = rates.q_by_cohort(annuity.age, years, progress=share)
        cohort = _Cohort(annuity, survival(adjusted(q, annuity.mortality, years - 1)))
        payments = lives.amount[rows, None] * yearly_payments(years, lives.deferment[rows], lives.escalation[rows])
        mean[: years + 1] += cohort.mean(lives.count[rows] @ payments)
        variance[: years + 1] += cohort.variance(payments, lives.count[rows] - simulated[rows])
        for each in np.repeat(payments, simulated[rows], axis=0):
            share(1)
            chance[: years + 1] += cohort.drawn(each, rng)
        chance[: years + 1] -= cohort.mean(simulated[rows] @ payments)
    chance += np.sqrt(np.maximum(variance, 0)) * rng.standard_normal(shape)
    with_lifetimes = np.maximum(mean + chance, 0)
    return Liability(mean[0], with_lifetimes[0], mean[1:], with_lifetimes[1:])


def _lives_to_simulate(lives: Lives) -> Ints:
    """How many of each model point's lives are among the largest."""
    order = np.argsort(-lives.amount, kind="stable")
    whole = np.floor(lives.count[order])
    simulated = np.zeros(order.size, dtype=np.int64)
    simulated[order] = np.clip(SIMULATED_LIVES - (np.cumsum(whole) - whole), 0, whole)
    return simulated


class _Cohort:
    """Lives of one age and sex. `payments` are yearly totals before mortality."""

    def __init__(self, annuity: Annuity, alive: Floats) -> None:
        self._alive, self._within, self._frequency = alive, annuity.within_year(), annuity.frequency
        self._unit_values = annuity.instalment_values(len(alive) - 1)
        self._share_paid = self._at(self._within.mean())

    def mean(self, payments: Floats) -> Floats:
        value = survival_weights(payments[:, None] * self._unit_values, self._within) @ self._alive
        return np.vstack([value, payments[:, None] * self._share_paid])

    def variance(self, payments: Floats, counts: Floats) -> Floats:
        """Of the sum over independent lives; `payments` has a row for each model point."""
        values = payments[:, :, None] * self._unit_values
        so_far = values.reshape(len(values), -1).cumsum(axis=1).reshape(values.shape)
        # Living to an instalment adds to the square of the total: (so far)² − (so far − instalment)².
        squares = survival_weights(np.tensordot(counts, values * (2 * so_far - values), 1), self._within) @ self._alive
        weights = survival_weights(values, self._within)
        squared_means = (((weights.T * counts) @ weights @ self._alive) * self._alive).sum(axis=0)
        gains = (2 * np.arange(self._frequency) + 1) / self._frequency**2
        share_variance = self._at(float(gains @ self._within)) - self._share_paid**2
        return np.vstack([squares - squared_means, (counts @ payments**2)[:, None] * share_variance])

    def drawn(self, payments: Floats, rng: np.random.Generator) -> Floats:
        """One life's present value and payments, with a random lifetime on each path."""
        alive, paths = self._alive, np.arange(self._alive.shape[1])
        luck = 1 - rng.random(paths.size)
        lived = alive[1:] >= luck
        year = lived.sum(axis=0)
        part_lived = (alive[year, paths] - luck) / (alive[year, paths] - alive[year + 1, paths])
        instalments = np.searchsorted(self._within, part_lived, side="right")
        outcome = np.empty(alive.shape)
        outcome[0] = np.r_[0, (payments[:, None] * self._unit_values).cumsum()][year * self._frequency + instalments]
        np.multiply(lived, payments[:, None], out=outcome[1:])
        outcome[1 + year, paths] = payments[year] * instalments / self._frequency
        return outcome

    def _at(self, fraction: float) -> Floats:
        return (1 - fraction) * self._alive[:-1] + fraction * self._alive[1:]
