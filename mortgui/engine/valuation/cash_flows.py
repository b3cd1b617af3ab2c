"""The one cash-flow engine: the expected payments of any number of pensions, on any rates.

The pensions are first summed into what each cohort, and each pair of cohorts, is owed in each year. The work for a path
then depends on the number of ages, and not on the number of members.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.valuation.lives import NEVER, Lives, Streams, streams, yearly_payments
from mortgui.engine.valuation.mortality import Mortality, survival_of
from mortgui.engine.valuation.terms import Terms
from mortgui.errors import InputError
from mortgui.progress import SILENT, Progress

Survival = Mapping[int, Floats]  # for each source of rates, (1 + years) x cohorts x paths

_CELLS_AT_ONCE = 20_000_000  # of survival, which bounds the memory
_STREAMS_AT_ONCE = 20_000
_BAND = 16  # cohorts


@dataclass(frozen=True, eq=False)
class Expected:
    """Expected payments. The first two are years x 3 x paths (see `Terms`), and the third is years x paths."""

    to_members: Floats
    to_spouses: Floats
    guaranteed: Floats

    def paid(self, terms: Terms) -> tuple[Floats, Floats]:
        """To members and to spouses, each years x paths."""
        weights = terms.payment_weights()
        return weights @ self.to_members + self.guaranteed, weights @ self.to_spouses

    def discounted(self, terms: Terms) -> tuple[Floats, Floats]:
        """The present values of those."""
        weights, certain = terms.value_weights(len(self.guaranteed)), terms.certain_weights(len(self.guaranteed))
        members, spouses = (np.einsum("th,thp->tp", weights, each) for each in (self.to_members, self.to_spouses))
        return members + certain[:, None] * self.guaranteed, spouses

    def value(self, terms: Terms) -> Floats:
        return np.add(*self.discounted(terms)).sum(axis=0)

    def outcome(self, terms: Terms) -> Floats:
        """A row for the present value, then one for each year's payments."""
        return np.vstack([self.value(terms), np.add(*self.paid(terms))])


class Book:
    """Pensions made ready for valuing, on rates that end by `closure_age`."""

    def __init__(self, lives: Lives, closure_age: int) -> None:
        self.lives, self.closure_age = lives, closure_age
        rates, escalation = np.unique(lives.escalation, return_inverse=True)
        self._blocks = [
            _Block.of(table, spouse_table, each, rates, escalation)
            for for_spouses in (False, True)
            for table, spouse_table, each in _by_table(lives, for_spouses)
        ]
        ages: dict[int, list[Ints]] = {}
        for block in self._blocks:
            ages.setdefault(block.table, []).append(block.age)
            if block.spouse_table is not None:
                ages.setdefault(block.spouse_table, []).append(block.spouse_age)
        self.cohorts = {table: np.unique(np.concatenate(each)) for table, each in ages.items()}
        lifetime = closure_age + 1 - min(int(each[0]) for each in self.cohorts.values())
        ends = [np.where(each.held < NEVER, each.end, np.minimum(each.end, lifetime)).max() for each in self._blocks]
        self.years = max(int(max(ends)), 1)

    def of_some(self, lives: Lives) -> "Book":
        """A book of some of these lives, which is valued on this one's survival."""
        book = Book(lives, self.closure_age)
        book.cohorts, book.years = self.cohorts, self.years
        return book

    def survival(
        self, rates: Sequence[Mortality], start: float, scale: float | Floats = 1.0, progress: Progress = SILENT
    ) -> Survival:
        found = {}
        for table, share in progress.over(list(self.cohorts)):
            ages, mortality = self.cohorts[table], rates[table]
            if ages[0] < mortality.first_age or ages[-1] > mortality.closure_age:
                age = ages[0] if ages[0] < mortality.first_age else ages[-1]
                raise InputError(f"The rates cover ages {mortality.first_age}-{mortality.closure_age}, not {age}.")
            found[table] = survival_of(mortality, ages, start, self.years, scale, share)
        paths = max(each.shape[2] for each in found.values())
        return {table: np.broadcast_to(each, (*each.shape[:2], paths)) for table, each in found.items()}

    def chunks(
        self, rates: Sequence[Mortality], start: float, scale: float = 1.0, progress: Progress = SILENT
    ) -> Iterator[tuple[slice, Survival]]:
        """Survival on as many paths at a time as fit in memory."""
        paths = max(rates[table].paths for table in self.cohorts)
        size = max(_CELLS_AT_ONCE // ((1 + self.years) * sum(3 + each.size for each in self.cohorts.values())), 100)
        for first, share in progress.over(range(0, paths, size)):
            some = slice(first, min(first + size, paths))
            chunk = [each.chunk(some) if each.paths > size else each for each in rates]
            yield some, self.survival(chunk, start, scale, share)

    def values(
        self, rates: Sequence[Mortality], start: float, terms: Terms, scale: float = 1.0, progress: Progress = SILENT
    ) -> Floats:
        """The present value on each path."""
        return np.concatenate([self.value(each, terms) for _, each in self.chunks(rates, start, scale, progress)])

    def value(self, survival: Survival, terms: Terms) -> Floats:
        """As from `expected`, a few paths at a time."""
        paths = next(iter(survival.values())).shape[2]
        parts = ({n: each[..., at : at + 2000] for n, each in survival.items()} for at in range(0, paths, 2000))
        return np.concatenate([self.expected(part).value(terms) for part in parts])

    def expected(self, survival: Survival) -> Expected:
        paths = next(iter(survival.values())).shape[2]
        found = Expected(np.zeros(shape := (self.years, 3, paths)), np.zeros(shape), np.zeros((self.years, paths)))
        for block, (owed, owed_if_held) in zip(self._blocks, self._owed, strict=True):
            alive = survival[block.table]
            held = block.held_survival(alive, self.cohorts[block.table])
            if block.spouse_table is None:
                # With one cohort, a product is much quicker than a stack of tiny matrices.
                times = np.multiply if alive.shape[1] == 1 else np.matmul
                start, end = times(owed, alive[:-1])[:, 0], times(owed, alive[1:])[:, 0]
                found.to_members[:] += np.stack([start, (start + end) / 2, end], axis=1)
                found.guaranteed[:] += owed_if_held[:, 0] @ held
            else:
                _add_spouses(found.to_spouses, owed, owed_if_held, alive, held, survival[block.spouse_table])
        return found

    def by_member(self, survival: Survival, terms: Terms) -> tuple[Floats, Floats]:
        """The value of each row's own pension and of its spouse's, on the first path."""
        weights, found = terms.value_weights(self.years), np.zeros((2, len(self.lives)))
        on_start, on_end = weights[:, 0] + weights[:, 1] / 2, weights[:, 2] + weights[:, 1] / 2
        for block in self._blocks:
            ages, alive = self.cohorts[block.table], survival[block.table][..., :1]
            held = np.repeat(block.held_survival(alive, ages), 1 + self.years, axis=1)
            counted = np.concatenate([alive[..., 0].T, held])  # cohorts, then guarantees, x (1 + years)
            if block.spouse_table is None:
                units = on_start * counted[:, :-1] + on_end * counted[:, 1:]
                units[ages.size :] = terms.certain_weights(self.years) * held[:, 1:]
                units = units[None]
            else:
                spouse, dead = survival[block.spouse_table][..., 0].T[:, None], 1 - counted
                with_start = weights[:, 0] * dead[:, :-1] + weights[:, 1] / 2 * dead[:, 1:]
                with_end = weights[:, 2] * dead[:, 1:] + weights[:, 1] / 2 * dead[:, :-1]
                units = spouse[..., :-1] * with_start + spouse[..., 1:] * with_end
            rows, columns = block.places(self.cohorts)
            factors = [(paid * units[rows[some], columns[some]]).sum(axis=1) for some, paid in block.paid(self.years)]
            values = block.amount * np.concatenate(factors)[block.kind]
            found[int(block.spouse_table is not None)] += np.bincount(block.owner, values, len(self.lives))
        return found[0], found[1]

    @cached_property
    def _owed(self) -> list[tuple[Floats, Floats]]:
        """For each block, years x spouses' cohorts x members' cohorts, and the same by guarantee."""
        found: list[tuple[Floats, Floats]] = []
        for block in self._blocks:
            rows, columns = block.places(self.cohorts)
            cohorts = self.cohorts[block.table].size
            height = 1 if block.spouse_table is None else self.cohorts[block.spouse_table].size
            owed = np.zeros((height * (cohorts + block.guarantees[0].size), self.years))
            cells, amounts = rows * (len(owed) // height) + columns, np.bincount(block.kind, block.amount)
            for some, paid in block.paid(self.years):
                starts = np.flatnonzero(np.diff(cells[some], prepend=-1))
                np.add.at(owed, cells[some][starts], np.add.reduceat(paid * amounts[some, None], starts))
            by_year = owed.T.reshape(self.years, height, -1)
            found.append((by_year[..., :cohorts].copy(), by_year[..., cohorts:].copy()))
        return found


def _add_spouses(total: Floats, owed: Floats, if_held: Floats, alive: Floats, held: Floats, spouse: Floats) -> None:
    """Cohorts are in order of age, so each year's work stops at the oldest that is still alive on some path."""
    n, m = alive.shape[1], spouse.shape[1]
    # Spouses are of about their members' ages, so on many paths it pays to multiply only that band.
    height, paired, bands = m if alive.shape[2] < 100 else _BAND, np.asarray(owed.any(axis=0)), []
    for top in range(0, m, height):
        if (columns := np.flatnonzero(paired[top : top + height].any(axis=0))).size:
            bands.append((top, int(columns[0]), int(columns[-1]) + 1))
    for year in range(len(total)):
        while n and not alive[year, n - 1].any():
            n -= 1
        while m and not spouse[year, m - 1].any():
            m -= 1
        now, guaranteed, living = owed[year, :m], if_held[year, :m], spouse[year : year + 2, :m]
        # What every living spouse could be owed, less what is not owed because the member lives or is guaranteed.
        most = (now.sum(axis=1) + guaranteed.sum(axis=1)) @ living
        if (sure := np.flatnonzero(guaranteed.any(axis=0))).size:
            most -= np.einsum("ahp,hp->ap", guaranteed[:, sure].T @ living, held[sure])
        both = np.zeros((2, *most.shape))
        for top, first, last in bands:
            if top < m and first < n:
                rows, members = slice(top, top + height), slice(first, min(last, n))
                both += np.einsum("amp,bmp->abp", living[:, rows], now[rows, members] @ alive[year : year + 2, members])
        (start, one), (other, end) = both
        total[year] += most[0] - start, (most[0] + most[1] - one - other) / 2, most[1] - end


@dataclass(frozen=True, eq=False)
class _Block:
    """The streams of members on one source of rates, or of their spouses on another. Those that differ only in amount
    are of one `kind`; `owner`, `amount` and `kind` are by stream, and the other arrays by kind."""

    table: int
    spouse_table: int | None
    owner: Ints
    amount: Floats
    kind: Ints
    spouse_age: Ints
    age: Ints
    held: Ints
    first: Ints
    end: Ints
    escalation: Floats

    @classmethod
    def of(cls, table: int, spouse_table: int | None, each: Streams, rates: Floats, escalation: Ints) -> "_Block":
        shape = (*[NEVER + 1] * 5, rates.size)
        columns = each.spouse_age, each.age, each.held, each.first, each.end, escalation[each.owner]
        kinds, kind = np.unique(np.ravel_multi_index(columns, shape), return_inverse=True)
        spouse_age, age, held, first, end, rate = np.unravel_index(kinds, shape)
        return cls(table, spouse_table, each.owner, each.amount, kind, spouse_age, age, held, first, end, rates[rate])

    @cached_property
    def guarantees(self) -> tuple[Ints, Ints]:
        """The different ages and years of survival on which guarantees depend, as codes; and each kind's among them."""
        codes = (self.held * (NEVER + 1) + self.age)[self.held < NEVER]
        return np.unique(codes, return_inverse=True)

    def held_survival(self, alive: Floats, ages: Ints) -> Floats:
        years, age = np.divmod(self.guarantees[0], NEVER + 1)
        return alive[years, np.searchsorted(ages, age)]

    def places(self, cohorts: Mapping[int, Ints]) -> tuple[Ints, Ints]:
        """Each kind's spouse's cohort, and its member's cohort or, counting on from those, its guarantee."""
        columns = np.searchsorted(cohorts[self.table], self.age)
        columns[self.held < NEVER] = cohorts[self.table].size + self.guarantees[1]
        if self.spouse_table is None:
            return np.zeros_like(columns), columns
        return np.searchsorted(cohorts[self.spouse_table], self.spouse_age), columns

    def paid(self, years: int) -> Iterator[tuple[slice, Floats]]:
        for start in range(0, self.age.size, _STREAMS_AT_ONCE):
            some = slice(start, start + _STREAMS_AT_ONCE)
            yield some, yearly_payments(years, self.first[some], self.end[some], self.escalation[some])


def _by_table(lives: Lives, for_spouses: bool) -> Iterator[tuple[int, int | None, Streams]]:
    every = Streams(*map(np.concatenate, zip(*streams(lives, for_spouses), strict=True)))
    width = int(lives.spouse_table.max()) + 1
    pairs = (lives.table * width + lives.spouse_table * for_spouses)[every.owner]
    for pair in np.flatnonzero(np.bincount(pairs)).tolist():
        rows = np.flatnonzero(pairs == pair)
        yield pair // width, pair % width if for_spouses else None, Streams._make(each[rows] for each in every)
