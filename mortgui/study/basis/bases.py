"""The basis of each sex and group."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from mortgui.engine.basis.basis import Basis, Shocks
from mortgui.engine.basis.convergence import RecentRates, converging, phased_in
from mortgui.engine.basis.model_rates import YOUNGEST_AGE, ModelRates
from mortgui.engine.basis.scale import Scale
from mortgui.engine.basis.stored import from_records
from mortgui.engine.basis.table import MortalityTable
from mortgui.engine.projection.rates import Rates
from mortgui.engine.projection.simulation import Simulation
from mortgui.errors import InputError
from mortgui.study.basis.kinds import SPOUSES, GroupRule
from mortgui.study.basis.options import BasisOptions
from mortgui.wording import listed


class Terms(NamedTuple):
    table: MortalityTable | None  # None is the latest fitted rates
    base_year: int | None
    percent: float
    rating: int


@dataclass(frozen=True, eq=False)
class Bases:
    """`rates` and `recent` hold what the options need of the study's data, by sex."""

    options: BasisOptions
    sexes: tuple[str, ...]
    closure_age: int
    last_year: int
    model: str | None = None  # None if the basis uses no model
    rates: Mapping[str, ModelRates] = field(default_factory=dict)
    recent: Mapping[str, RecentRates] = field(default_factory=dict)
    fitted_year: int = 0  # the base year of the latest fitted rates
    change: Callable[[str, Basis], Basis] = lambda sex, basis: basis
    _built: dict[tuple[str, tuple[GroupRule, ...]], Basis] = field(default_factory=dict, init=False)

    def of(self, sex: str, groups: Iterable[str] = (), spouse: bool = False) -> Basis:
        """`groups` are a member's labels. Those who share a basis get the same object."""
        rules = self._rules(sex, [SPOUSES] if spouse else groups)
        if (sex, rules) not in self._built:
            self._built[sex, rules] = self.change(sex, self._basis(sex, terms_of(self.options, sex, rules)))
        return self._built[sex, rules]

    def has_own_level(self, sex: str, groups: Iterable[str]) -> bool:
        """Whether the sex's percentage does not reach those with these labels."""
        return any(rule.table or rule.percent for rule in self._rules(sex, groups))

    def each(self) -> dict[tuple[str, str], Basis]:
        """By (group, sex), where the group '' is everyone not named."""
        named = [(rule.group, sex) for rule in self.options.groups for sex in self.sexes if rule.sex in (None, sex)]
        return {(group, sex): self.of(sex, [group]) for group, sex in [*(("", sex) for sex in self.sexes), *named]}

    @property
    def is_random(self) -> bool:
        return self.options.is_random

    @property
    def simulations(self) -> dict[str, Simulation]:
        return {sex: each.future for sex, each in self.rates.items() if isinstance(each.future, Simulation)}

    @property
    def description(self) -> str:
        texts = {sex: self.of(sex).description for sex in self.sexes}
        if len(set(texts.values())) == 1:
            return texts[self.sexes[0]]
        return "; ".join(f"{sex}s, {text}" for sex, text in texts.items())

    @cached_property
    def central(self) -> "Bases":
        return self._then(lambda sex, basis: basis.central)

    def varied(self, percent: float = 1.0, long_term: float = 0.0) -> "Bases":
        """With every percentage multiplied, and more improvement in the long term. Improvements that have no long-term
        rate get the addition phased in from the last year of the data, as a converging scale would."""
        bases, further = self, None
        if long_term and self.options.improvements == "converging":
            bases = replace(self, change=lambda sex, basis: self.change(sex, self._converged(sex, basis, long_term)))
        elif long_term:
            further = phased_in(long_term, self.last_year)

        def vary(sex: str, basis: Basis) -> Basis:
            year = basis.base_year or self.last_year
            return replace(basis, base_year=year, percent=basis.percent * percent, further=further or basis.further)

        return bases._then(vary)

    def following(self, revised: Mapping[str, Rates]) -> "Bases":
        """With these rates in place of each sex's simulation, such as next year's refits. The base tables stay."""
        rates = {
            sex: replace(self.rates[sex], future=each, before=self.rates[sex].central) for sex, each in revised.items()
        }
        return self._then(lambda sex, basis: basis.following(rates[sex]))

    def _rules(self, sex: str, groups: Iterable[str]) -> tuple[GroupRule, ...]:
        labels = {label.strip().casefold() for label in groups}
        return tuple(
            rule for rule in self.options.groups if rule.group.casefold() in labels and rule.sex in (None, sex)
        )

    def _then(self, change: Callable[[str, Basis], Basis]) -> "Bases":
        return replace(self, change=lambda sex, basis: change(sex, self.change(sex, basis)))

    def _converged(self, sex: str, basis: Basis, change: float) -> Basis:
        return replace(basis, improvements=self._converging(sex, change))

    def _converging(self, sex: str, change: float = 0.0) -> Scale:
        options, rate = self.options, self.options.long_term_rate + change
        name = f"recent improvements converging to {rate * 100:.6g}%"
        return converging(self.recent[sex], rate, options.taper, options.initial_addition, name)

    def _basis(self, sex: str, terms: Terms) -> Basis:
        options, table, base_year = self.options, terms.table, terms.base_year
        if table is None:
            table = self.rates[sex].table(self.fitted_year, f"{self.rates[sex].name}'s fitted rates")
            base_year = self.fitted_year
        youngest = YOUNGEST_AGE + terms.rating
        if terms.table is None:
            table = replace(table.down_to(youngest), notes=())
        shocks = None
        if options.shocks and options.improvements != "model":
            shocks = Shocks(self.rates[sex], self.rates[sex].central)
        return Basis(
            table.down_to(youngest), base_year, self._improvements(sex), terms.percent,
            age_rating=terms.rating, shocks=shocks, closes_at=self.closure_age,
        )  # fmt: skip

    def _improvements(self, sex: str) -> ModelRates | Scale | None:
        match self.options.improvements:
            case "model":
                return self.rates[sex]
            case "scale":
                return from_records(self.options.of_sex(sex, "scale"))[0]
            case "converging":
                return self._converging(sex)
            case "flat":
                return Scale.flat(self.options.flat_rate)
        return None


def terms_of(options: BasisOptions, sex: str, rules: Iterable[GroupRule] = ()) -> Terms:
    """Later rules overrule earlier ones. One that names a table starts afresh: 100%, no rating, its own year."""

    def continued(table: MortalityTable) -> MortalityTable:
        younger = options.of_sex(sex, "younger") if options.of_sex(sex, "table") else None
        return table if younger is None else table.continuing(from_records(younger)[0], options.from_age)

    records = options.of_sex(sex, "table")
    table = None if records is None else continued(from_records(records)[0])
    terms = Terms(table, options.base_year_of(sex), options.of_sex(sex, "percent"), options.of_sex(sex, "rating"))
    for rule in rules:
        if rule.table is not None:
            own = group_table(options, rule.table, sex)
            if table is not None and table.first_age < own.first_age <= table.last_age + 1:
                own = own.continuing(table)
            terms = Terms(own, None, 1.0, 0)
        given = {"base_year": rule.base_year, "percent": rule.percent, "rating": rule.rating}
        terms = terms._replace(**{name: value for name, value in given.items() if value is not None})  # type: ignore[arg-type]
    return terms


def group_table(options: BasisOptions, name: str, sex: str) -> MortalityTable:
    """The one of the groups' tables with this name, or with this in its name."""
    held: list[MortalityTable] = from_records(options.group_tables) if options.group_tables else []
    wanted = name.casefold()
    matches = [each for each in held if each.name.casefold() == wanted]
    matches = matches or [each for each in held if wanted in each.name.casefold() and each.series in ("", sex)]
    if len(matches) != 1:
        choices = f"choose {listed([each.name for each in matches or held], 'or')}" if held else "import it"
        raise InputError(f"'{name}' does not name one of the groups' tables for {sex}s; {choices}.")
    return matches[0]
