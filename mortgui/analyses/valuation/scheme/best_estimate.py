"""The scheme on the central projection: who is owed what, when it is paid, and what would change it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mortgui.analyses.presentation import drawing
from mortgui.analyses.presentation.tabulating import percent
from mortgui.analyses.valuation.annuity_terms import at_the_date, how_paid, start_of
from mortgui.analyses.valuation.scheme.members import Scheme, label_columns
from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.valuation.annuity import Annuity
from mortgui.engine.valuation.cash_flows import Expected, Survival
from mortgui.engine.valuation.discount import TimeWeighted
from mortgui.options.records import labelled
from mortgui.report import INK, MUTED, Axis, Chart, Column, Line, Table
from mortgui.study.basis import Bases
from mortgui.study.basis.kinds import SEXES
from mortgui.study.study import Study

_INTEREST, _PERCENTAGE, _LONG_TERM = 0.005, 0.1, 0.0025  # the sensitivities' steps
_MOST_GROUPS_SHOWN = 25


@dataclass(frozen=True, eq=False)
class BestEstimate:
    """`annuity` gives the terms that all the pensions share, and `bases` have one path."""

    study: Study
    scheme: Scheme
    annuity: Annuity
    bases: Bases

    @cached_property
    def survival(self) -> Survival:
        return self.scheme.book.survival(self.scheme.rates(self.bases), start_of(self.study), self.annuity.mortality)

    @cached_property
    def expected(self) -> Expected:
        return self.scheme.book.expected(self.survival)

    @cached_property
    def liability(self) -> float:
        return float(self.expected.value(self.annuity.terms)[0])

    @cached_property
    def by_member(self) -> tuple[Floats, Floats]:
        return self.scheme.book.by_member(self.survival, self.annuity.terms)

    @property
    def duration(self) -> float:
        curve = TimeWeighted(self.annuity.interest.terms, self.annuity.interest.rates)
        return float(self.expected.value(replace(self.annuity.terms, interest=curve))[0]) / self.liability

    @property
    def years(self) -> Ints:
        """The calendar year in which each year of payments ends."""
        return math.ceil(start_of(self.study)) + np.arange(self.scheme.book.years)

    @property
    def caption(self) -> str:
        text = f"{at_the_date(self.study)}, paid {how_paid(self.annuity)}. The basis is {self.bases.description}."
        text += " Some groups have terms of their own." * any(groups for _, groups in self.scheme.kinds)
        return text + f" Every q is then multiplied by {percent(self.annuity.mortality)}." * (
            self.annuity.mortality != 1
        )


def breakdowns(best: BestEstimate) -> list[Table]:
    scheme = best.scheme
    tables = [
        _breakdown(best, "status", "Status", *scheme.statuses(), best.caption),
        _breakdown(best, "sex", "Sex", [name.title() for name in SEXES], scheme.sex, "By the member's sex."),
    ]
    for number, name in enumerate(each for each in label_columns(scheme.records) if each != "status"):
        labels, codes = labelled(scheme.records.columns[name])
        heading, key = name.partition(":")[2] or "Group", "group" + f"-{number + 1}" * bool(number)
        tables.append(_breakdown(best, key, heading, [label or "Not stated" for label in labels], codes))
    return tables


def _breakdown(best: BestEstimate, key: str, heading: str, labels: list[str], codes: Ints, caption: str = "") -> Table:
    lives, (own, spouses), money = best.scheme.lives, best.by_member, best.scheme.money
    each = (lives.count, lives.count * lives.amount, own, spouses, own + spouses, (own + spouses) / best.liability)
    sums = np.column_stack([np.bincount(codes, values, len(labels)) for values in each])
    rows = [[label, *row] for label, row in zip(labels, sums, strict=True) if row[0]]
    columns = [
        Column(heading),
        Column("Members", "#,##0"),
        Column("Yearly pensions", money),
        Column("Members' pensions", money, "Present value"),
        Column("Spouses' pensions", money, "Present value"),
        Column("Liability", money),
        Column("Share", "0.0%"),
    ]
    title, detail = f"Liability by {heading.lower()}", len(rows) > _MOST_GROUPS_SHOWN
    return Table(key, title, columns, [*rows, ["Total", *sums.sum(axis=0)]], caption, detail=detail)


def sensitivities(best: BestEstimate) -> Table:
    terms = best.annuity.terms

    def at_interest(change: float) -> float:
        return float(best.expected.value(replace(terms, interest=terms.interest.shifted(change)))[0])

    def on(**changes: float) -> float:
        return replace(best, bases=best.bases.varied(**changes)).liability

    converges = best.bases.options.improvements == "converging"
    improvement = "Long-term rate" if converges else "Long-term improvement"
    cases = {"Best estimate": best.liability}
    cases |= {f"Interest {sign * _INTEREST:+.1%}": at_interest(sign * _INTEREST) for sign in (-1, 1)}
    cases |= {f"Table's percentage × {1 + s * _PERCENTAGE:g}": on(percent=1 + s * _PERCENTAGE) for s in (-1, 1)}
    cases |= {f"{improvement} {sign * _LONG_TERM:+.2%}": on(long_term=sign * _LONG_TERM) for sign in (1, -1)}
    money = best.scheme.money
    columns = [
        Column("Change"),
        Column("Liability", money),
        Column("Difference", money),
        Column("Share", "+0.00%;-0.00%;0.00%"),
    ]
    rows = [[name, value, value - best.liability, value / best.liability - 1] for name, value in cases.items()]
    caption = "One change at a time. Interest moves at every term." + (not converges) * (
        " These improvements have no long-term rate, so the change is added to them as a converging basis would phase "
        "it in."
    )
    return Table("sensitivities", "Sensitivities of the liability", columns, rows, caption)


def cash_flows(best: BestEstimate) -> tuple[Chart, Table]:
    terms, money = best.annuity.terms, best.scheme.money
    members, spouses = (each[:, 0] for each in best.expected.paid(terms))
    values = np.add(*best.expected.discounted(terms))[:, 0]
    columns = [Column("Year", "0"), *(Column(name, money) for name in ("Members", "Spouses", "Total", "Present value"))]
    rows = list(zip(best.years, members, spouses, members + spouses, values, strict=True))
    caption = "Each is the year up to the valuation date's anniversary, named by the calendar year in which it ends."
    lines = [Line("Total", best.years, members + spouses, INK)]
    lines += [Line("To spouses", best.years, spouses, MUTED, "dash")] * bool(spouses.any())
    chart = Chart("Expected payments", drawing.YEAR, Axis("Paid in the year", money), lines)
    return chart, Table("cash-flows", "Expected cash flows", columns, rows, caption)


def member_values(best: BestEstimate) -> Table:
    scheme, lives, money = best.scheme, best.scheme.lives, "#,##0.00"
    (labels, codes), (own, spouses), has_spouse = scheme.statuses(), best.by_member, lives.has_spouse()

    def if_married(values: Floats) -> np.ndarray:
        cells = np.full(len(lives), None)
        cells[has_spouse] = values[has_spouse]
        return cells

    ids = scheme.records.columns.get("id")
    cells = {
        Column("ID"): np.arange(1, len(lives) + 1).astype(str) if ids is None else ids,
        Column("Status"): np.array(labels, dtype=object)[codes],
        Column("Sex"): np.array([name.title() for name in SEXES], dtype=object)[scheme.sex],
        Column("Age", "0.00"): lives.age,
        Column("Lives", "#,##0"): lives.count if (lives.count != 1).any() else None,
        Column("Yearly pension", money): lives.amount,
        Column("Increases", "0.00%"): lives.escalation if lives.escalation.any() else None,
        Column("Deferment", "0.00"): lives.deferment if lives.deferment.any() else None,
        Column("Guarantee", "0.00"): lives.guarantee if lives.guarantee.any() else None,
    }
    if has_spouse.any():
        cells[Column("Spouse's yearly pension", money)] = if_married(lives.spouse_amount)
        cells[Column("Spouse's age", "0.00")] = if_married(lives.spouse_age)
        cells[Column("Married", "0%")] = if_married(lives.married)
        cells[Column("Value of spouse's pension", money)] = spouses
    cells[Column("Liability", money)] = own + spouses
    kept = {column: values.tolist() for column, values in cells.items() if values is not None}
    rows = list(zip(*kept.values(), strict=True))
    caption = best.caption + " Members are numbered in the order of the file." * (ids is None)
    return Table("members", "Liability by member", list(kept), rows, caption, detail=True)


def census(scheme: Scheme) -> Table:
    rows, lives = [], scheme.lives
    for code, name in enumerate(SEXES):
        if (counts := lives.count * (scheme.sex == code)).any():
            ages, mean_age = np.floor(lives.age[counts > 0]), counts @ lives.age / counts.sum()
            rows.append([name.title(), counts.sum(), counts @ lives.amount, ages.min(), mean_age, ages.max()])
    columns = [
        Column("Sex"),
        Column("Lives", "#,##0"),
        Column("Yearly amount", scheme.money),
        Column("Youngest", "0"),
        Column("Mean age", "0.0"),
        Column("Oldest", "0"),
    ]
    return Table("lives", "Who is valued", columns, rows, "Ages are at the valuation date.")
