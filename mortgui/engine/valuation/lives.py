"""Members and their pensions, and the streams of whole years into which those divide.

Ages, deferments and guarantees between whole years are shared between the years on either side, in proportion. So a
pension's value is interpolated in a straight line between annuities at whole ages, as it is from a table of factors.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

import numpy as np

from mortgui.engine.arrays import Floats, Ints

NEVER = 255  # as a number of years
_NEGLIGIBLE = 1e-9  # of a year


@dataclass(frozen=True, eq=False)
class Lives:
    """A row for each member, or for `count` alike. Amounts are yearly, and grow by `escalation` on each anniversary of
    the valuation date. `table` and `spouse_table` say which of the valuation's sources of rates each life follows."""

    age: Floats
    amount: Floats
    deferment: Floats
    escalation: Floats
    count: Floats
    guarantee: Floats  # years from the end of the deferment, for a member who is alive then
    spouse_amount: Floats
    spouse_age: Floats
    married: Floats
    table: Ints
    spouse_table: Ints
    term: int | None = None  # years of payment, after the deferment
    overlap: bool = False  # the spouse is paid during the guarantee too
    spouse_waits: bool = False  # until the end of the deferment, if the member dies before it

    @classmethod
    def of(cls, **given: Any) -> "Lives":
        """From numbers or columns. What is left out is nothing, but for one life, who is married."""
        names = [each.name for each in fields(cls) if each.type in (Floats, Ints)]
        values = [np.atleast_1d(given.pop(name, float(name in ("count", "married")))) for name in names]
        columns = zip(names, np.broadcast_arrays(*values), strict=True)
        given.update((name, each.astype(int if "table" in name else float)) for name, each in columns)
        return cls(**given)

    @classmethod
    def joined(cls, parts: Sequence["Lives"]) -> "Lives":
        """On the first's terms."""
        names = [name for name, each in vars(parts[0]).items() if isinstance(each, np.ndarray)]
        columns: dict[str, Any] = {name: np.concatenate([getattr(part, name) for part in parts]) for name in names}
        return replace(parts[0], **columns)

    def __len__(self) -> int:
        return self.age.size

    def take(self, rows: Any) -> "Lives":
        return replace(self, **{name: each[rows] for name, each in vars(self).items() if isinstance(each, np.ndarray)})

    def rounded(self) -> "Lives":
        """At the nearest whole years, and with payment starting at the same age."""
        age, guarantee, spouse_age = (np.floor(each + 0.5) for each in (self.age, self.guarantee, self.spouse_age))
        deferment = np.maximum(np.floor(self.deferment + self.age - age + 0.5), 0) * (self.deferment > 0)
        return replace(self, age=age, deferment=deferment, guarantee=guarantee, spouse_age=spouse_age)

    def has_spouse(self) -> np.ndarray:
        return self.spouse_amount * self.married != 0


class Streams(NamedTuple):
    """Each pays `amount` a year from year `first` until year `end`, for the member in row `owner`.

    A member's stream is paid while the member lives. A spouse's is paid while the spouse lives and the member does not.
    Where `held` is not `NEVER`, the member counts as alive if alive after that many years: that is a guarantee.
    """

    owner: Ints
    amount: Floats
    age: Ints
    spouse_age: Ints
    held: Ints
    first: Ints
    end: Ints


def streams(lives: Lives, for_spouses: bool) -> Iterator[Streams]:
    amount = lives.count * (lives.spouse_amount * lives.married if for_spouses else lives.amount)
    owner = np.flatnonzero(lives.has_spouse()) if for_spouses else np.arange(len(lives))
    whole: dict[str, Any] = {"owner": owner, "amount": amount[owner]}
    whole = _shared(whole, "age", lives.age[owner])
    # The age at which payment starts stays as it is when the age moves.
    exact, deferment = lives.age[whole["owner"]], lives.deferment[whole["owner"]]
    whole = _shared(whole, "deferment", np.maximum(deferment + exact - whole["age"], 0) * (deferment > 0))
    whole = _shared(whole, "guarantee", lives.guarantee[whole["owner"]])
    whole = _shared(whole, "spouse_age", lives.spouse_age[whole["owner"]] if for_spouses else 0.0 * whole["age"])

    start = whole["deferment"]
    never = np.full_like(start, NEVER)
    end = np.minimum(start + (lives.term or NEVER), NEVER)
    unsure_from = np.minimum(start + whole["guarantee"], end)
    if not for_spouses:
        periods = [(start, start, unsure_from), (never, unsure_from, end)]
    else:
        first = start * lives.spouse_waits
        paused = (unsure_from > start) & (not lives.overlap)
        periods = [
            (never, first, np.where(paused, start, end)),
            (start, start, unsure_from * (paused & (start > 0))),
            (never, unsure_from, end * paused),
        ]
    for held, first, until in periods:
        columns = whole["owner"], whole["amount"], whole["age"], whole["spouse_age"], held, first, until
        kept = np.flatnonzero(first < until)
        yield Streams._make(each[kept] for each in columns)


def _shared(rows: dict[str, Any], name: str, years: Floats) -> dict[str, Any]:
    """Adds a column of whole years, with a second row wherever `years` lies between two."""
    below = np.floor(years + _NEGLIGIBLE)
    share = np.where(years - below > _NEGLIGIBLE, years - below, 0)
    between = np.flatnonzero(share)
    rows = {key: np.concatenate([each, each[between]]) for key, each in rows.items()}
    rows["amount"] *= np.concatenate([1 - share, share[between]])
    return rows | {name: np.concatenate([below, below[between] + 1]).astype(np.int64)}


def yearly_payments(years: int, first: Any, end: Any, escalation: Floats) -> Floats:
    """Streams x years: what each pays for an amount of 1, before mortality."""
    year = np.arange(years)
    rates, which = np.unique(escalation, return_inverse=True)
    return ((1 + rates[:, None]) ** year)[which] * ((first[:, None] <= year) & (year < end[:, None]))
