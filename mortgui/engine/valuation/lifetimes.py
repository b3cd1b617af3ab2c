"""The chance in who dies when. Given a path of rates, lifetimes are independent.

The largest pensions get simulated lifetimes on every path. The rest are many and small, so their sum is drawn as
normal. Lives are taken at their nearest whole ages here, which changes their spread a little and their mean not at all.
"""

from dataclasses import replace

import numpy as np

from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.valuation.cash_flows import Book, Survival
from mortgui.engine.valuation.lives import NEVER, Lives, yearly_payments
from mortgui.engine.valuation.terms import Terms

SIMULATED_LIVES = 200
_SAMPLED_COUPLES = 4000


class Lifetimes:
    """Its results have a row for the present value, then, `with_flows`, one for each year's payments."""

    def __init__(self, book: Book, terms: Terms, rng: np.random.Generator, paths: int, with_flows: bool) -> None:
        self._rows = 1 + book.years * with_flows
        self._book, self._terms = book, replace(terms, fractional="uniform")
        lives = book.lives.rounded()
        simulated = _lives_to_simulate(lives)
        chosen = np.flatnonzero(simulated)
        chosen = chosen[np.lexsort((lives.table[chosen], lives.age[chosen]))]
        self._large = replace(lives, count=np.ones(len(lives))).take(np.repeat(chosen, simulated[chosen]))
        self._large_book = book.of_some(self._large) if chosen.size else None
        rest = replace(lives, count=lives.count - simulated).take(lives.count > simulated)
        self._cohorts = _cohorts(rest, book, terms)
        self._couples = _sampled(rest.take(rest.has_spouse() | (rest.guarantee > 0)))
        self._added: Floats | None = None
        self._luck = [_Row(rng, "random", paths) for _ in range(len(self._large))]
        self._normal = [_Row(rng, "standard_normal", paths) for _ in range(self._rows)]
        married = np.flatnonzero(self._large.has_spouse()).tolist()
        self._spouses_luck = {row: _Row(rng, "random", paths) for row in married}

    def chance(self, survival: Survival, paths: int) -> Floats:
        """Actual less expected, on the next `paths` paths."""
        if self._added is None:
            self._added = self._added_variance({table: each.mean(axis=2) for table, each in survival.items()})[:, None]
        variance = np.repeat(self._added, next(iter(survival.values())).shape[2], axis=1)
        for cohort in self._cohorts:
            cohort.add_variance(variance, survival)
        found = np.sqrt(np.maximum(variance[: self._rows], 0)) * np.array([each(paths) for each in self._normal])
        if self._large_book is not None:
            found -= self._large_book.expected(survival).outcome(self._terms)[: self._rows]
            self._add_drawn(found, survival)
        return found

    def _add_drawn(self, total: Floats, survival: Survival) -> None:
        years, frequency, paths = self._book.years, self._terms.frequency, np.arange(total.shape[1])
        for rate in np.unique(self._large.escalation):
            growth = (1 + rate) ** np.arange(years)[:, None]
            so_far = np.r_[0, (growth * self._terms.instalment_values(years)).cumsum()]
            changes = np.zeros((years + 2) * paths.size)  # in the yearly amount in force, years x paths
            for row in np.flatnonzero(self._large.escalation == rate).tolist():
                for amount, first, end in self._spells(row, survival, paths.size):
                    for signed, instalments in ((amount, first), (-amount, np.maximum(first, end))):
                        instalments = np.minimum(instalments, years * frequency)
                        total[0] -= signed * so_far[instalments]
                        if len(total) > 1:
                            year = instalments // frequency
                            cells, later = year * paths.size + paths, signed * (instalments / frequency - year)
                            changes[cells] += signed - later
                            changes[cells + paths.size] += later
            if len(total) > 1:
                total[1:] += growth * changes.reshape(-1, paths.size)[:years].cumsum(axis=0)

    def _spells(self, row: int, survival: Survival, paths: int) -> list[tuple[float, Ints, Ints]]:
        """A member's and any spouse's amount, with the instalments that each gets from and until, on every path."""
        lives, frequency = self._large, self._terms.frequency
        start = np.full(paths, int(lives.deferment[row]) * frequency)
        years, lived = self._lived(survival, lives.table[row], lives.age[row], 1 - self._luck[row](paths))
        sure = start + int(lives.guarantee[row]) * frequency
        paid = np.where(years >= lives.deferment[row], np.maximum(lived, sure), lived)
        spells = [(lives.amount[row], start, paid)]
        if row in self._spouses_luck:
            luck = (1 - self._spouses_luck[row](paths)) / lives.married[row]
            _, end = self._lived(survival, lives.spouse_table[row], lives.spouse_age[row], np.minimum(luck, 1))
            first = np.maximum(lived if lives.overlap else paid, start * lives.spouse_waits)
            spells.append((lives.spouse_amount[row], first, end * (luck <= 1)))
        last = start + (lives.term or NEVER) * frequency
        return [(amount, first, np.minimum(end, last)) for amount, first, end in spells]

    def _lived(self, survival: Survival, table: int, age: float, luck: Floats) -> tuple[Ints, Ints]:
        """The whole years, and the instalments, that a life lives to see."""
        alive = survival[table][:, np.searchsorted(self._book.cohorts[table], age)]
        paths = np.arange(luck.size) if alive.shape[1] > 1 else 0
        year = (alive[1 : self._book.closure_age + 1 - int(age)] >= luck).sum(axis=0, dtype=np.uint8).astype(np.int64)
        before, after = alive[year, paths], alive[np.minimum(year + 1, len(alive) - 1), paths]
        frequency, part = self._terms.frequency, np.minimum((before - luck) / np.maximum(before - after, 1e-300), 1)
        instalments = (part * frequency).astype(np.int64) + (self._terms.timing == "advance")
        return year, year * frequency + np.minimum(instalments, frequency)

    def _added_variance(self, survival: dict[int, Floats]) -> Floats:
        """What spouses and guarantees add to the variance of single lives, or take from it. That is found once, on
        average rates, with each year's payments made together."""
        lives, years = self._couples, self._book.years
        late, discount = self._terms.within_year().mean(), self._terms.certain_weights(years)
        member, spouse, retires = np.zeros((len(lives), years)), np.zeros((len(lives), years)), np.zeros(len(lives))
        for table, alive in survival.items():
            ages, at_payment = self._book.cohorts[table], ((1 - late) * alive[:-1] + late * alive[1:]).T
            own, others = lives.table == table, (lives.spouse_table == table) & lives.has_spouse()
            cohort = np.searchsorted(ages, lives.age[own])
            member[own] = at_payment[cohort]
            retires[own] = alive[np.minimum(lives.deferment[own], years).astype(int), cohort]
            spouse[others] = at_payment[np.searchsorted(ages, lives.spouse_age[others])] * lives.married[others, None]
        since = np.arange(years) - lives.deferment[:, None]
        counted = np.where((since >= 0) & (since < lives.guarantee[:, None]), retires[:, None], member)
        end = lives.deferment + (lives.term or NEVER)
        own = lives.amount[:, None] * yearly_payments(years, lives.deferment, end, lives.escalation)
        after = yearly_payments(years, lives.deferment * lives.spouse_waits, end, lives.escalation)
        both = _variance(own, counted, lives.spouse_amount[:, None] * after, spouse, discount)
        return lives.count @ (both - _variance(own, member, 0 * after, spouse, discount))


def _variance(own: Floats, member: Floats, after: Floats, spouse: Floats, discount: Floats) -> Floats:
    """Of each couple's present value and yearly payments: `own` while the member lives, and `after` to the spouse."""
    widowed = spouse * (1 - member)
    yearly = own**2 * member + after**2 * widowed - (own * member + after * widowed) ** 2

    def earlier(values: Floats) -> Floats:
        return values.cumsum(axis=1) - values

    own, after = own * discount, after * discount
    before_widowed = earlier(own * member + after * (1 - member)) - earlier(own) * member
    squares = own * member * (own + 2 * earlier(own)) + after * (after * widowed + 2 * spouse * before_widowed)
    return np.column_stack([squares.sum(axis=1) - (own * member + after * widowed).sum(axis=1) ** 2, yearly])


class _Cohort:
    """The exact variance, on each path, of single lives of one age on one source of rates."""

    def __init__(self, table: int, column: int, payments: Floats, squares: Floats, terms: Terms) -> None:
        """`payments` are yearly totals, a row for each kind of pension; `squares` sums their squared amounts."""
        self._table, self._column, self._within = table, column, terms.within_year()
        self._years = payments.shape[1]
        values = payments[:, :, None] * terms.instalment_values(payments.shape[1])
        so_far = values.reshape(len(values), -1).cumsum(axis=1).reshape(values.shape)
        # Living to an instalment adds to the square of the total: (so far)² − (so far − instalment)².
        self._square = self._on_survival(np.tensordot(squares, values * (2 * so_far - values), 1))
        means = np.sqrt(squares)[:, None] * self._on_survival(values)
        self._means = np.asarray(np.linalg.qr(means, mode="r")) if len(means) > means.shape[1] else means
        self._yearly = (squares @ payments**2)[:, None]
        self._late_in_square = (2 * np.arange(terms.frequency) + 1) / terms.frequency**2 @ self._within

    def add_variance(self, total: Floats, survival: Survival) -> None:
        alive = survival[self._table][:, self._column]
        alive = alive[: self._years + 1]
        size, dying = len(alive), alive[:-1] - alive[1:]
        total[0] += self._square[:size] @ alive - ((self._means[:, :size] @ alive) ** 2).sum(axis=0)
        share = alive[:-1] - self._within.mean() * dying
        total[1:size] += self._yearly[: size - 1] * (alive[:-1] - self._late_in_square * dying - share**2)

    def _on_survival(self, values: Floats) -> Floats:
        """Turns amounts by year and instalment into weights on the chances of living 0, 1, 2... years."""
        weights = np.zeros((*values.shape[:-2], values.shape[-2] + 1))
        weights[..., :-1] = values @ (1 - self._within)
        weights[..., 1:] += values @ self._within
        return weights


def _cohorts(lives: Lives, book: Book, terms: Terms) -> list[_Cohort]:
    rates, rate = np.unique(lives.escalation, return_inverse=True)
    shape = (max(book.cohorts) + 1, NEVER + 1, NEVER + 1, max(rates.size, 1))
    codes = np.ravel_multi_index((lives.table, lives.age.astype(int), lives.deferment.astype(int), rate), shape)
    kinds, kind = np.unique(codes, return_inverse=True)
    squares = np.bincount(kind, lives.count * lives.amount**2).astype(float)
    table, age, deferment, rate = np.unravel_index(kinds, shape)
    found = []
    ends = np.flatnonzero(np.diff(table) | np.diff(age)) + 1
    for rows in np.split(np.arange(kinds.size), ends) if kinds.size else ():
        first, end = deferment[rows], deferment[rows] + (lives.term or NEVER)
        own = int(table[rows[0]])
        column = int(np.searchsorted(book.cohorts[own], age[rows[0]]))
        years = min(book.years, book.closure_age + 1 - int(age[rows[0]]))
        payments = yearly_payments(years, first, end, rates[rate[rows]])
        found.append(_Cohort(own, column, payments, squares[rows], terms))
    return found


def _lives_to_simulate(lives: Lives) -> Ints:
    """How many of each row's lives are among the largest."""
    order = np.argsort(-lives.amount, kind="stable")
    whole = np.floor(lives.count[order])
    simulated = np.zeros(order.size, dtype=np.int64)
    simulated[order] = np.clip(SIMULATED_LIVES - (np.cumsum(whole) - whole), 0, whole)
    return simulated


def _sampled(lives: Lives) -> Lives:
    """Few enough to work on one by one, chosen and weighted in proportion to their part in the variance."""
    if len(lives) <= _SAMPLED_COUPLES:
        return lives
    lives = lives.take(np.argsort(lives.age, kind="stable"))
    size = lives.amount**2 + lives.spouse_amount**2
    reach = np.cumsum(lives.count * size)
    step = reach[-1] / _SAMPLED_COUPLES
    rows = np.searchsorted(reach, (np.arange(_SAMPLED_COUPLES) + 0.5) * step)
    return replace(lives.take(rows), count=step / size[rows] if step else np.zeros(rows.size))


class _Row:
    """The next `size` random numbers of `rng`, handed out a chunk of paths at a time."""

    def __init__(self, rng: np.random.Generator, law: str, size: int) -> None:
        self._bits, self._draw, self._state = rng.bit_generator, getattr(rng, law), rng.bit_generator.state
        self._draw(size)

    def __call__(self, size: int) -> Floats:
        self._bits.state = self._state
        drawn, self._state = self._draw(size), self._bits.state
        return drawn
