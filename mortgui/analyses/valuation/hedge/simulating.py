"""The liability and every contract's receipts, on the same paths."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from mortgui.analyses.valuation.annuity_terms import annuity_of, described, note_curve, start_of, with_second_life
from mortgui.analyses.valuation.annuity_values import annuity_need, rates_of
from mortgui.analyses.valuation.hedge.options import HedgeOptions, cohorts_of, maturities_of, what_is_hedged
from mortgui.analyses.valuation.on_the_basis import Need, bases_for, in_batches, own_sex
from mortgui.analyses.valuation.scheme.members import note_scheme, scheme_of
from mortgui.engine.arrays import Floats
from mortgui.engine.basis.model_rates import ModelRates
from mortgui.engine.projection.simulation import Simulation
from mortgui.engine.projection.states import Streams
from mortgui.engine.valuation.cash_flows import Book
from mortgui.engine.valuation.mortality import FromBirth, Mortality, survival_of
from mortgui.engine.valuation.portfolio import value_portfolio
from mortgui.progress import Progress
from mortgui.study.basis import Bases
from mortgui.study.context import Context
from mortgui.study.projection import ProjectionOptions
from mortgui.study.study import Study

_USUAL_BOOK = 10_000  # stands in for an infinite one, so that smaller ones can be charted
_YEARS_IN_A_PART = 5


@dataclass(frozen=True, eq=False)
class Hedged:
    """A book of annuities is valued for one life, and a scheme in total."""

    make_book: Callable[[], Book]  # left until it is needed, since the window checks the rest at every change
    need: Need
    rates: Callable[[Bases], list[Mortality]]
    sexes: Sequence[str]  # of each of those rates
    divisor: float
    is_infinite: bool
    money: str
    described: str

    @cached_property
    def book(self) -> Book:
        return self.make_book()

    @property
    def size(self) -> float:
        return float(self.book.lives.count.sum())


class Forward(NamedTuple):
    sex: str
    age: int  # at the valuation date
    maturity: int


class Paths(NamedTuple):
    """Present values, with paths last. A q-forward receives minus its rate."""

    liability: Floats  # of an infinite book
    chance: Floats  # what individual lifetimes add
    on_reference: Floats  # the same pensions on the reference's rates, five years of payments to a row
    swap: Floats
    s_forwards: Floats
    q_forwards: Floats


def hedged_of(study: Study) -> Hedged:
    closure, size = study.settings.of(ProjectionOptions).closure_age, study.settings.of(HedgeOptions).book_size
    if what_is_hedged(study) == "scheme":
        scheme = scheme_of(study)
        sexes = [sex for sex, _ in scheme.kinds]
        hedged = Hedged(lambda: scheme.book, scheme.need, scheme.rates, sexes, 1, False, scheme.money, scheme.described)
    else:
        annuity = with_second_life(study, first_death=False)
        need, lives = annuity_need(study, [annuity]), annuity.lives()
        book = partial(Book, replace(lives, count=np.full(1, float(size or _USUAL_BOOK))), closure)
        whose = f"{f'{size:,} lives' if size else 'an infinite book'} with the {described(annuity)}"
        sexes = [own_sex(study), need.sexes[-1]]
        hedged = Hedged(
            book,
            need,
            lambda bases: rates_of(study, bases, annuity),
            sexes,
            size or _USUAL_BOOK,
            not size,
            "0.000",
            whose,
        )
    years = max(hedged.need.years, *maturities_of(study))
    return replace(hedged, need=hedged.need._replace(years=years))


def forwards_of(study: Study, hedged: Hedged) -> list[Forward]:
    """Those that mature before their cohort reaches the closure age."""
    closure = study.settings.of(ProjectionOptions).closure_age
    every = (Forward(s, a, m) for s in hedged.need.sexes for a in cohorts_of(study) for m in maturities_of(study))
    return [each for each in every if each.age + each.maturity <= closure]


def simulate(context: Context, model: str, hedged: Hedged, progress: Progress) -> tuple[Paths, str]:
    """With the name of the reference, which is empty if the book is hedged on its own rates."""
    study, annuity, start = context.study, annuity_of(context.study), start_of(context.study)
    if what_is_hedged(study) == "scheme":
        note_scheme(context, scheme_of(study))
    note_curve(context, hedged.need.years)
    found, whose = [], ""
    for batch, share in in_batches(context, hedged.need, progress, weight=2):
        bases, projection = bases_for(batch, model, hedged.need, share.part(0, 0.2)), batch.projection(model)
        leader = next(iter(bases.simulations.values()))
        whose = getattr(leader.fit, "whose", "")
        rates, rng = hedged.rates(bases), Streams.of(leader.fit, projection.seed)("lifetimes")
        liability = value_portfolio(
            hedged.book, rates, start, annuity.terms, rng, projection.paths, annuity.mortality, share.part(0.2, 0.6),
            with_flows=False,
        )  # fmt: skip
        references = {sex: _reference(bases.rates[sex]) for sex in hedged.need.sexes}
        chunks = hedged.book.chunks([references[sex] for sex in hedged.sexes], start, progress=share.part(0.6, 0.95))
        by_year = np.hstack([np.add(*hedged.book.expected(each).discounted(annuity.terms)) for _, each in chunks])
        index = np.add.reduceat(by_year, np.arange(0, len(by_year), _YEARS_IN_A_PART))
        swap = by_year[: study.settings.of(HedgeOptions).swap_term].sum(axis=0, keepdims=True)
        values = liability.value, liability.value_with_lifetimes - liability.value, index, swap
        forwards = _forwards(study, forwards_of(study, hedged), references, projection.paths)
        found.append([*(each / hedged.divisor for each in values), *forwards])
    return Paths(*(np.concatenate(each, axis=-1) for each in zip(*found, strict=True))), whose


def _reference(own: ModelRates) -> Mortality:
    other = own.future.reference if isinstance(own.future, Simulation) else None
    return FromBirth(own if other is None else replace(ModelRates.of(other), younger=own.younger))


def _forwards(study: Study, forwards: list[Forward], references: dict[str, Mortality], paths: int) -> Floats:
    """S-forwards, then q-forwards, each for a notional of 1."""
    found, interest = np.empty((2, len(forwards), paths)), annuity_of(study).interest
    for sex, age in dict.fromkeys(each[:2] for each in forwards):
        mine = {row: each.maturity for row, each in enumerate(forwards) if each[:2] == (sex, age)}
        alive = survival_of(references[sex], np.array([age]), start_of(study), max(mine.values()))[:, 0]
        for row, maturity in mine.items():
            q = 1 - alive[maturity] / np.maximum(alive[maturity - 1], 1e-300)
            found[:, row] = np.array([alive[maturity], -q]) * interest.discount(np.array(float(maturity)))
    return found
