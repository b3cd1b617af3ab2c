"""Rates for any age and calendar year: a base table, a percentage of it, and improvements."""

from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.basis.model_rates import ModelRates
from mortgui.engine.basis.scale import Scale
from mortgui.engine.basis.table import USUAL_CLOSURE_AGE, MortalityTable
from mortgui.engine.projection.simulation import Simulation
from mortgui.engine.valuation.annuity import Annuity
from mortgui.engine.valuation.life_table import life_expectancy
from mortgui.errors import InputError
from mortgui.options import Kind, Number, Whole

PERCENT = Number(0.01, 10, percent=True)
RATING = Whole(-15, 15)
FLAT_RATE = Number(-0.1, 0.1, percent=True)
_YEAR = Whole(1500, 2500)


@dataclass(frozen=True, eq=False)
class Shocks:
    """How far each path's rates are from the best estimate's, as a ratio."""

    rates: ModelRates
    central: ModelRates


@dataclass(frozen=True, eq=False, repr=False)
class Basis:
    """q(x, y) = `percent` x the table's rate at age x + `age_rating` x the improvement from `base_year` to y at age x.

    `improvements` is a scale, a flat yearly rate, a simulation or None. A fixed scale can borrow the `shocks` of a
    simulation. `younger` is a table for the ages below `from_age`, and `further` a scale on top of the improvements.
    With a simulation, every result is an array with a value for each path.
    """

    table: MortalityTable
    base_year: int | None = None
    improvements: Any = None
    percent: float = 1.0
    _: KW_ONLY
    age_rating: int = 0
    younger: MortalityTable | None = None
    from_age: int | None = None
    shocks: Any = None
    further: Scale | None = None
    closes_at: int | None = None  # by default where the table's q is 1, or else at 120

    def __post_init__(self) -> None:
        if not isinstance(self.table, MortalityTable) or not isinstance(self.younger, MortalityTable | None):
            raise InputError("Give a table as returned by read_table().")
        improvements, shocks = self.improvements, self.shocks
        if isinstance(improvements, Simulation):
            improvements = ModelRates.of(improvements)
        elif not isinstance(improvements, Scale | ModelRates | None):
            improvements = Scale.flat(_checked("improvements", FLAT_RATE, improvements))
        if isinstance(shocks, Simulation):
            shocks = Shocks(rates := ModelRates.of(shocks), rates.central)
        if shocks is not None and (not isinstance(shocks, Shocks) or isinstance(improvements, ModelRates)):
            raise InputError("Shocks come from simulate(), and only a fixed scale can borrow them.")
        if self.base_year is None and (improvements or self.further):
            raise InputError(f"Give the base year of {self.table.name}: the year that its rates are for.")
        parsed = {
            "improvements": improvements,
            "shocks": shocks,
            "base_year": None if self.base_year is None else _checked("base year", _YEAR, self.base_year),
            "percent": _checked("percentage", PERCENT, self.percent),
            "age_rating": _checked("age rating", RATING, self.age_rating),
        }
        for name, value in parsed.items():
            object.__setattr__(self, name, value)
        # Tables that do not join, or a base year that the model does not reach, should fail here and not later.
        self.q_in(self.base_year or 1500, self.first_age, self.first_age)

    def __repr__(self) -> str:
        return f"<Basis: {self.description}>"

    @cached_property
    def base(self) -> MortalityTable:
        """The table as used: joined, rated and closed, before the percentage."""
        table = self.table if self.younger is None else self.table.continuing(self.younger, self.from_age)
        if self.age_rating:
            kept = table.ages >= self.age_rating
            name = f"{table.name}, rated {self.age_rating:+d} years,"
            table = replace(table, ages=table.ages[kept] - self.age_rating, q=table.q[kept], name=name)
        natural = table.last_age if table.q[-1] == 1 else max(table.last_age + 1, USUAL_CLOSURE_AGE)
        return table.closed(self.closes_at or natural)

    @property
    def first_age(self) -> int:
        return self.base.first_age

    @property
    def closure_age(self) -> int:
        return self.base.last_age

    @property
    def paths(self) -> int:
        return 1 if self._model is None else self._model.paths

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed in reading the table and the scale, and in extending them."""
        scale = self.improvements if isinstance(self.improvements, Scale) else None
        notes = (*self.base.notes, *(scale.notes if scale else ()))
        if scale and scale.years is not None and self.base_year and self.base_year + 1 < scale.years[0]:
            notes += (f"{scale.name} starts in {scale.years[0]}; that year's rates are used from {self.base_year}.",)
        return notes

    @property
    def description(self) -> str:
        table = f"{self.percent * 100:.6g}% of {self.base.name.rstrip(',')}"
        year = f", base year {self.base_year}" if self.improvements else ""
        if isinstance(self.improvements, ModelRates):
            how = f"{self.improvements.name}'s improvements"
        else:
            how = self.improvements.name if self.improvements else "no improvements"
        more = [self.further.name] if self.further else []
        more += [f"{self.shocks.rates.name}'s shocks"] if self.shocks else []
        return f"{table}{year}, with {' and '.join([how, *more])}"

    @cached_property
    def central(self) -> "Basis":
        """The best estimate: the one path without shocks."""
        if isinstance(self.improvements, ModelRates):
            return replace(self, improvements=self.improvements.central)
        return self if self.shocks is None else replace(self, shocks=None)

    def q(self, age: int, year: int) -> Any:
        """The chance that a life of this age at the start of the year dies within it."""
        age = self._age(age)
        return self._result(self.q_in(_checked("year", _YEAR, year), age, age)[0])

    def life_expectancy(self, age: int, year: int, cohort: bool = True) -> Any:
        """Complete, for a life of this age at the start of the year: on the rates it meets, or on that year's."""
        age, year = self._age(age), _checked("year", _YEAR, year)
        if not cohort:
            return self._result(life_expectancy(self.q_in(year, age, self.closure_age)))
        self.reach(year + self.closure_age - age)
        q = np.empty((self.closure_age + 1 - age, self.paths))
        for later in range(len(q)):
            q[later] = self.q_in(year + later, age + later, age + later)[0]
        return self._result(life_expectancy(q))

    def annuity(
        self,
        age: int,
        year: float,
        interest: Any = 0.04,
        *,
        term: int | None = None,
        spouse: "Basis | None" = None,
        widowed: "Basis | None" = None,
        **terms: Any,
    ) -> Any:
        """The value of 1 a year, for life unless there is a `term`; `Annuity` has the other terms. The spouse follows
        `spouse`, and `widowed` if given from the end of the year of the member's death."""
        lives = [each for each in (self, spouse, widowed) if each is not None]
        if not all(isinstance(each, Basis) for each in lives):
            raise InputError("Give the spouse's mortality as a Basis.")
        if len({each.paths for each in lives} - {1}) > 1:
            raise InputError("The member's and the spouse's simulations need the same number of paths.")
        annuity = Annuity(age, term, interest, **terms)
        given = (spouse is not None, annuity.spouse_age is not None, "spouse_share" in terms)
        if not all(given) and (given[0] or given[1] or annuity.spouse_share):
            raise InputError("A spouse's pension needs all of spouse, spouse_age and spouse_share.")
        start = _checked("year", Number(1500, 2500), year)
        for each, first in zip(lives, (annuity.age, annuity.spouse_age, annuity.spouse_age), strict=False):
            each._age(first)
            each.reach(int(start) + annuity.years(each.closure_age))
        values = annuity.on(self, start, spouse, widowed)
        return max(lives, key=lambda each: each.paths)._result(values)

    def q_in(self, year: int, first: int, last: int) -> Floats:
        """Ages x paths, or one column where the paths agree."""
        ages = np.arange(self._age(first), self._age(last) + 1)
        table = self.base.q[ages - self.first_age]
        q = self.improved(table * self.percent, ages, year)
        if self.shocks is not None and year >= self.shocks.rates.first_projected:
            q = self.shocks.rates.q_at(year, ages) * (q / np.maximum(self.shocks.central.q_at(year, ages), 1e-300))
        np.minimum(q, 1.0, out=q)
        q[table == 1] = 1.0
        return q

    def grid(self, first_age: int, first_year: int, last_year: int) -> Floats:
        """The best estimate of q, from this age to closure x these years."""
        self.central.reach(last_year)
        years = range(first_year, last_year + 1)
        return np.hstack([self.central.q_in(year, int(first_age), self.closure_age) for year in years])

    def improved(self, rates: Floats, ages: Ints, year: int) -> Floats:
        """Rates of the base year taken to another, ages x paths or one column, before any shocks and the cap."""
        q, base_year = rates[:, None].copy(), self.base_year or year
        for each in (self.further, self.improvements):
            if isinstance(each, Scale):
                q *= each.factors(ages, year, base_year)[:, None]
            elif each is not None:
                q = each.q_at(year, ages) * (q / each.base_at(base_year, ages))
        return q

    def chunk(self, paths: slice) -> "Basis":
        return self if self._model is None or self.paths == 1 else self.following(self._model.chunk(paths))

    def following(self, rates: ModelRates) -> "Basis":
        """With other paths of the same model."""
        if self.shocks is not None:
            return replace(self, shocks=Shocks(rates, self.shocks.central))
        return self if self._model is None else replace(self, improvements=rates)

    def reach(self, year: int) -> None:
        """Simulates up to this year at once, which is quicker than a year at a time."""
        for model in (self._model, self.shocks and self.shocks.central):
            if model is not None:
                model.reach(year)

    @property
    def _model(self) -> ModelRates | None:
        if self.shocks is not None:
            return self.shocks.rates
        return self.improvements if isinstance(self.improvements, ModelRates) else None

    def _age(self, age: Any) -> int:
        if not (isinstance(age, Real) and self.first_age <= float(age) <= self.closure_age and float(age).is_integer()):
            raise InputError(
                f"{self.base.name.rstrip(',')} has rates for whole ages from {self.first_age} to {self.closure_age}, "
                f"and none for {age}. Another table can continue it at younger ages."
            )
        return int(float(age))

    def _result(self, values: Floats) -> Any:
        return float(values[0]) if self.paths == 1 else np.broadcast_to(values, self.paths).copy()


def _checked(name: str, kind: Kind, value: Any) -> Any:
    try:
        return kind.parse(value)
    except InputError as error:
        raise InputError(f"The basis's {name}: {error}.") from None
