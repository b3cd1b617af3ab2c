"""One member valued again, payment by payment, in formulas that the workbook recalculates.

It shares no arithmetic with the engine, so the difference that it shows is a check of both.
"""

import math
from collections.abc import Iterable, Mapping
from functools import reduce
from operator import add, mul
from typing import Any, NamedTuple

import numpy as np

from mortgui.analyses.valuation.annuity_terms import start_of
from mortgui.analyses.valuation.scheme.best_estimate import BestEstimate
from mortgui.engine.arrays import Floats
from mortgui.report import Column, Table
from mortgui.report.formulas import Live, cell, column_sum, greatest, least, live, whole_part

CURVE = "curve"
_CHANCE, _MONEY = "0.000000", "#,##0.00"


class RateTable(NamedTuple):
    key: str
    first_age: int
    q: Floats  # ages x years from that of the valuation date


class _Working:
    """A table that is filled a column at a time, and hands back references to its cells."""

    def __init__(self, key: str) -> None:
        self.key, self.columns, self.cells = key, list[Column](), list[list[Any]]()

    def add(self, title: str, number_format: str, values: Iterable[Any]) -> list[Live]:
        self.columns.append(Column(title, number_format))
        self.cells.append(list(values))
        return [self.at(row, len(self.cells) - 1) for row in range(len(self.cells[-1]))]

    def at(self, row: int, column: int) -> Live:
        return cell(self.key, row, column, live(self.cells[column][row]).value)

    def table(self, title: str, caption: str) -> Table:
        return Table(self.key, title, self.columns, list(zip(*self.cells, strict=True)), caption, detail=True)


class Specimen:
    def __init__(self, best: BestEstimate, row: int, rates: Mapping[int, RateTable]) -> None:
        self._best, self._row, self._rates, self._terms = best, row, rates, best.annuity.terms
        self._life = life = best.scheme.lives.take(row)
        self._has_spouse = bool(life.has_spouse())
        youngest = min(life.age, life.spouse_age) if self._has_spouse else life.age
        self._count = max(best.scheme.closure_age + 1 - int(youngest), int(life.deferment + life.guarantee) + 3)
        self._inputs: list[list[Any]] = []
        self._years, self._payments = _Working("specimen-years"), _Working("specimen-payments")
        self._late = self._input("Share of the calendar year gone", start_of(best.study) % 1)
        self._scale = self._input("Multiple of q", best.annuity.mortality)
        self._flat = self._input("Interest", self._terms.interest.rates[0]) if self._is_flat else None
        self._year = self._years.add("Years from now", "0", range(self._count + 1))

    def tables(self) -> list[Table]:
        life, ids = self._life, self._best.scheme.records.columns.get("id")
        lives, pension = self._input("Lives", life.count), self._input("Yearly pension", life.amount)
        increase = self._input("Yearly increase", life.escalation)
        growth = self._years.add("Increases so far", "0.0000", ((1 + increase) ** year for year in self._year))
        paid, sure, gone = self._member()
        amounts, chances = [lives * pension], [[paid]]
        if self._has_spouse:
            amounts.append(lives * self._input("Spouse's yearly pension", life.spouse_amount))
            amounts[1] *= self._input("Chance of being married", life.married)
            chances.append([gone, self._spouse()])
        values = self._pay(amounts, growth, chances, sure)

        found = [float(each[self._row]) for each in self._best.by_member][: len(values)]
        names = ["Member's pension", *["Spouse's pension"] * self._has_spouse, "Total"]
        worked = [*values, reduce(add, (cell("specimen", row, 1, each.value) for row, each in enumerate(values)))]
        rows = [
            [name, mine, ours, cell("specimen", row, 1, mine.value) - cell("specimen", row, 2, ours)]
            for row, (name, mine, ours) in enumerate(zip(names, worked, [*found, sum(found)], strict=True))
        ]
        columns = [Column("Value of"), *(Column(name, _MONEY) for name in ("By formulas", "MortGUI", "Difference"))]
        who = f"number {self._row + 1}" if ids is None else f"ID {ids[self._row]}"
        return [
            Table(
                "specimen-terms", "Specimen terms", [Column("Item"), Column("Value", "General")], self._inputs,
                f"The member with {who}. Amounts, increases, interest and the multiple of q can be changed here; other "
                "ages would need other rows of the tables of q.", detail=True,
            ),
            self._years.table(
                "Specimen survival",
                "The member is valued at the whole ages on either side of the exact age, in proportion; so is the "
                "spouse. Each q blends two calendar years if the valuation date is within a year.",
            ),
            self._payments.table("Specimen payments", "Each chance runs from the year's start to its end."),
            Table("specimen", "A specimen member, recalculated", columns, rows, "The workbook holds the formulas."),
        ]  # fmt: skip

    @property
    def _is_flat(self) -> bool:
        return len(self._terms.interest.rates) == 1

    def _input(self, name: str, value: Any) -> Live:
        self._inputs.append([name, value if isinstance(value, Live) else float(value)])
        return cell("specimen-terms", len(self._inputs) - 1, 1, live(value).value)

    def _either_side(self, name: str, exact: Live) -> list[tuple[int, Live]]:
        """The whole numbers about it, with their weights."""
        below = math.floor(exact.value + 1e-9)
        if exact.value - below <= 1e-9:
            return [(below, live(1))]
        above = self._input(f"Weight on {name} {below + 1}", exact - whole_part(exact))
        return [(below, 1 - above), (below + 1, above)]

    def _survival(self, whose: str, table: int, age: int) -> list[Live]:
        rates, closure, chances = self._rates[table], self._best.scheme.closure_age, []
        for year in range(self._count + 1):
            if age + year >= closure:
                chances.append(live(1))
                continue
            row = age + year - rates.first_age
            q = cell(rates.key, row, 1 + year, float(rates.q[row, year]))
            if self._late.value:
                q = (1 - self._late) * q + self._late * cell(rates.key, row, 2 + year, float(rates.q[row, year + 1]))
            chances.append(least(q * self._scale, 1))
        dying = self._years.add(f"q: {whose} aged {age}", _CHANCE, chances)
        alive, column = [live(1)], len(self._years.cells)
        for year, q in enumerate(dying[:-1]):
            alive.append(cell(self._years.key, year, column, alive[-1].value) * (1 - q))
        return self._years.add(f"Alive: {whose} aged {age}", _CHANCE, alive)

    def _member(self) -> tuple[list[list[Live]], list[Live] | None, list[list[Live]]]:
        """By year, the chances of: a payment for being alive, at the start and at the end; a guaranteed payment; and
        the spouse's being due one, at the start and at the end."""
        life, years = self._life, self._year[:-1]
        age = self._input("Exact age", life.age)
        deferment = self._input("Years until the pension starts", life.deferment) if life.deferment else None
        guarantee = self._input("Years guaranteed", life.guarantee) if life.guarantee else None
        paid: list[list[list[Live]]] = [[], []]  # by end of the year, then by case, then by year
        gone: list[list[list[Live]]] = [[], []]
        sure = []
        for whole, of_age in self._either_side("age", age):
            alive, waits = self._survival("member", int(life.table), whole), live(0)
            if deferment is not None:
                waits = self._input(f"Deferment from age {whole}", greatest(deferment + age - whole, 0))
            for start, of_start in self._either_side("deferment", waits):
                weight = _times(of_age, of_start)
                begun = [least(greatest(year + 1 - start, 0), 1) if start else live(1) for year in years]
                within = [
                    None if guarantee is None else _times(begun[n], least(greatest(start + guarantee - year, 0), 1))
                    for n, year in enumerate(years)
                ]
                sure.append([_times(weight, each, alive[start]) for each in within if each is not None])
                for end in (0, 1):
                    paid[end].append([])
                    gone[end].append([])
                    for n, (each, now) in enumerate(zip(within, alive[end:], strict=False)):
                        paid[end][-1].append(_times(weight, begun[n] if each is None else begun[n] - each, now))
                        counted = now if each is None or life.overlap else now + each * (alive[start] - now)
                        gone[end][-1].append(_times(weight, begun[n] if life.spouse_waits else live(1), 1 - counted))
        return (
            self._at_both_ends("Member is paid", paid),
            self._summed("Guaranteed", sure) if guarantee is not None else None,
            self._at_both_ends("Spouse is due", gone) if self._has_spouse else [],
        )

    def _spouse(self) -> list[list[Live]]:
        life, parts = self._life, []
        for whole, weight in self._either_side("spouse's age", self._input("Spouse's exact age", life.spouse_age)):
            parts.append([_times(weight, each) for each in self._survival("spouse", int(life.spouse_table), whole)])
        alive = self._years.add("Spouse is alive", _CHANCE, (reduce(add, each) for each in zip(*parts, strict=True)))
        return [alive[:-1], alive[1:]]

    def _at_both_ends(self, title: str, parts: list[list[list[Live]]]) -> list[list[Live]]:
        return [self._summed(f"{title}, year's {end}", each) for end, each in zip(("start", "end"), parts, strict=True)]

    def _summed(self, title: str, parts: list[list[Live]]) -> list[Live]:
        return self._years.add(title, _CHANCE, [*(reduce(add, each) for each in zip(*parts, strict=True)), 0])

    def _pay(
        self, amounts: list[Live], growth: list[Live], chances: list[list[list[list[Live]]]], sure: list[Live] | None
    ) -> list[Live]:
        """Each pension's value. Its `chances` multiply, and each has a start and an end for every year."""
        terms, working = self._terms, self._payments
        each_year = self._input("Instalments a year", terms.frequency)
        years = np.repeat(np.arange(self._count), terms.frequency).tolist()
        whole = working.add("Years from now", "0", years)
        steps = [n % terms.frequency + (terms.timing == "arrears") for n in range(len(years))]
        parts = working.add("Part of the year", "0.0000", (step / each_year for step in steps))
        discount = working.add("Discount", _CHANCE, (self._discount(t + u) for t, u in zip(whole, parts, strict=True)))
        if woolhouse := terms.fractional == "woolhouse":
            at_ends = self._years.add("Discount", _CHANCE, map(self._discount, self._year))
        totals = []
        for name, amount, factors in zip(("member", "spouse"), amounts, chances, strict=False):
            if woolhouse:
                ends = [[_times(at_ends[t + n], *(each[n][t] for each in factors)) for t in years] for n in (0, 1)]
                rows = zip(parts, *ends, discount, strict=True)
                cells = [((1 - u) * first + u * last) / v for u, first, last, v in rows]
            else:
                pairs = zip(years, parts, strict=True)
                cells = [_times(*((1 - u) * first[t] + u * last[t] for first, last in factors)) for t, u in pairs]
            if sure is not None and name == "member":
                cells = [each + sure[t] for each, t in zip(cells, years, strict=True)]
            chance = working.add(f"Chance that the {name} is paid", _CHANCE, cells)
            due = (amount * growth[t] / each_year * each for t, each in zip(years, chance, strict=True))
            expected = working.add(f"Expected to the {name}", _MONEY, due)
            values = working.add(f"Value to the {name}", _MONEY, map(mul, expected, discount))
            totals.append(column_sum(working.key, len(working.cells) - 1, [each.value for each in values]))
        return totals

    def _discount(self, time: Live) -> Live:
        if self._flat is not None:
            return 1 / (1 + self._flat) ** time
        curve = self._terms.interest
        after = int(np.searchsorted(curve.terms, time.value, side="right"))
        rows = max(after - 1, 0), min(after, len(curve.terms) - 1)
        start, end = (cell(CURVE, row, 0, curve.terms[row]) for row in rows)
        low, high = (cell(CURVE, row, 1, curve.rates[row]) for row in rows)
        return 1 / (1 + (low if rows[0] == rows[1] else low + (high - low) * (time - start) / (end - start))) ** time


def _times(*factors: Live) -> Live:
    """Without factors that are always 1, which would only clutter the formula."""
    kept = [each for each in factors if each.formula != "1"]
    return reduce(mul, kept) if kept else live(1)
