"""An annuity of 1 a year, valued on any set of mortality paths."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.valuation.cash_flows import Book
from mortgui.engine.valuation.discount import SpotCurve
from mortgui.engine.valuation.life_table import adjusted, survival
from mortgui.engine.valuation.lives import NEVER, Lives, yearly_payments
from mortgui.engine.valuation.mortality import Mortality, survival_of
from mortgui.engine.valuation.terms import Terms
from mortgui.errors import InputError
from mortgui.options import Choice, Flag, Kind, Number, Whole
from mortgui.progress import SILENT, Progress

FRACTIONAL = Choice({"uniform": "Uniform deaths", "woolhouse": "Woolhouse"})

_BOUNDS: dict[str, Kind] = {
    "age": Whole(0, 130),
    "term": Whole(1, 200, blank="life"),
    "timing": Choice({"arrears": "In arrears", "advance": "In advance"}),
    "frequency": Whole(1, 365),
    "deferment": Whole(0, 130),
    "escalation": Number(-0.5, 0.5, percent=True),
    "mortality": Number(0, 100, percent=True),
    "guarantee": Whole(0, 100),
    "fractional": FRACTIONAL,
    "spouse_age": Whole(0, 130, blank="the same"),
    "spouse_share": Number(0, 10, percent=True),
    "overlap": Flag(),
    "first_death": Flag(),
}


@dataclass(frozen=True)
class Annuity:
    """`term` counts the years of payment, after any `deferment`; None is for life. The yearly amount grows by
    `escalation` on each anniversary of the valuation date, in deferment too. `mortality` multiplies q.

    The first `guarantee` years are paid for certain to an annuitant who outlives the deferment. A spouse who survives
    the annuitant gets `spouse_share`, from the end of the deferment and, unless they `overlap`, of the guarantee. With
    `first_death`, the annuity is paid only while both live.
    """

    age: int = 65
    term: int | None = 25
    interest: Any = 0.04  # anything that `SpotCurve.of` takes
    timing: str = "arrears"
    frequency: int = 1
    deferment: int = 0
    escalation: float = 0.0
    mortality: float = 1.0
    guarantee: int = 0
    fractional: str = "uniform"
    spouse_age: int | None = None
    spouse_share: float = 0.0
    overlap: bool = False
    first_death: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "interest", SpotCurve.of(self.interest))
        for name, kind in _BOUNDS.items():
            try:
                object.__setattr__(self, name, kind.parse(getattr(self, name)))
            except InputError as error:
                raise InputError(f"The annuity's {name}: {error}.") from None
        if self.first_death and (self.guarantee or self.spouse_share):
            raise InputError("An annuity that ends at the first death can have no guarantee or spouse's pension.")

    @property
    def has_spouse(self) -> bool:
        return bool(self.spouse_share or self.first_death)

    @property
    def terms(self) -> Terms:
        return Terms(self.interest, self.timing, self.frequency, self.fractional)

    @property
    def youngest(self) -> int:
        return min(self.age, self.spouse_age) if self.has_spouse and self.spouse_age is not None else self.age

    def years(self, closure_age: int) -> int:
        """The years of age whose rates it needs."""
        whole_life = closure_age - self.youngest + 1
        return max(whole_life if self.term is None else min(self.deferment + self.term, whole_life), 1)

    def lives(self) -> Lives:
        """The annuitant follows the first source of rates, and the spouse the second."""
        ages = self.age, self.age if self.spouse_age is None else self.spouse_age
        shared = {"deferment": self.deferment, "escalation": self.escalation, "term": self.term, "spouse_waits": True}
        if self.first_death:
            # The spouse's own annuity, less what the spouse would be paid after the annuitant's death.
            both = {"age": ages[::-1], "table": (1, 0), "amount": (1, 0), "spouse_amount": (0, -1)}
            return Lives.of(**both, spouse_age=ages[1], spouse_table=1, **shared)
        return Lives.of(
            age=ages[0], amount=1, guarantee=self.guarantee, spouse_amount=self.spouse_share, spouse_age=ages[1],
            spouse_table=1, overlap=self.overlap, **shared,
        )  # fmt: skip

    def on(
        self,
        member: Mortality,
        start: float,
        spouse: Mortality | None = None,
        widowed: Mortality | None = None,
        progress: Progress = SILENT,
    ) -> Floats:
        """The value on each path at `start`, which is 2021 at the start of 2021. The spouse moves to the `widowed`
        rates, if there are any, at the end of the year in which the annuitant dies."""
        rates = [member, spouse or member]
        book = Book(self.lives(), max(each.closure_age for each in (*rates, widowed or member)))
        if widowed is None or not self.spouse_share:
            return book.values(rates, start, self.terms, self.mortality, progress)
        if self.guarantee:
            raise InputError("A guarantee cannot be valued with separate rates for the widowed. Leave out one of them.")
        found = book.survival(rates, start, self.mortality, progress)
        after = survival_of(widowed, book.cohorts[1], start, book.years, self.mortality)
        paid = yearly_payments(book.years, np.array([self.deferment]), np.array([NEVER]), np.array([self.escalation]))
        heights = _widowed(found[0][:, 0], found[1][:, 0], after[:, 0]) * self.spouse_share * paid.T[..., None]
        return replace(book.expected(found), to_spouses=heights).value(self.terms)

    def present_values(self, q: Floats, closure_age: int) -> Floats:
        """For one life. `q` runs from the annuitant's age, years x paths."""
        if self.has_spouse:
            raise InputError("A spouse's annuity needs the rates of both lives; value it on a Basis.")
        book = Book(self.lives(), self.age + len(q) - 1)
        alive = survival(adjusted(q, self.mortality, closure_age - self.age))[: 1 + book.years]
        if book.years > len(q):
            alive = np.pad(alive, ((0, book.years - len(q)), (0, 0)))
        return book.value({0: alive[:, None]}, self.terms)


def _widowed(member: Floats, spouse: Floats, after: Floats) -> Floats:
    """The chance that the spouse is alive and widowed, as three heights for each year, from three survival curves."""
    lasting = np.divide(after[1:], after[:-1], out=np.zeros_like(after[1:]), where=after[:-1] > 0)
    heights, alone = [], np.zeros(max(member.shape[1], after.shape[1]))
    for year, dying in enumerate(-np.diff(member, axis=0)):
        still = alone * lasting[year]
        heights.append([alone, (alone + still + dying * spouse[year]) / 2, alone := still + dying * spouse[year + 1]])
    return np.array(heights)
