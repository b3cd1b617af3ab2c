"""The engine against a plain sum over each payment of each member."""

from itertools import product

import numpy as np
import pytest

from mortgui.engine.valuation.annuity import Annuity
from mortgui.engine.valuation.cash_flows import Book
from mortgui.engine.valuation.lives import Lives
from tests.engine.valuation.tables import Makeham

RATES = [Makeham(1.0, 0.02, 110), Makeham(0.7, 0.01, 110)]


def alive(table, age, start, times):
    year, late = int(start), start % 1
    q = [
        (1 - late) * table.q_in(year + n, age + n, age + n) + late * table.q_in(year + n + 1, age + n, age + n)
        for n in range(130)
    ]
    return np.interp(times, np.arange(131), np.r_[1, np.cumprod(1 - np.ravel(q))])


def by_payment(lives, row, start, annuity):
    def either_side(value):
        return [(int(value) + up, value % 1 if up else 1 - value % 1) for up in (0, 1) if not up or value % 1]

    one = {name: each[row] for name, each in vars(lives).items() if isinstance(each, np.ndarray)}
    year = np.repeat(np.arange(120), annuity.frequency)
    times = (np.arange(year.size) + (annuity.timing == "arrears")) / annuity.frequency
    values, total = (1 + one["escalation"]) ** year * annuity.interest.discount(times) / annuity.frequency, 0
    for age, of_age in either_side(one["age"]):
        waits = max(round(one["deferment"] + one["age"] - age, 9), 0) * (one["deferment"] > 0)
        for (d, of_d), (g, of_g), (y, of_y) in product(*map(either_side, (waits, one["guarantee"], one["spouse_age"]))):
            member, at_start = np.split(alive(RATES[one["table"]], age, start, np.r_[times, d]), [-1])
            counted = np.where((year >= d) & (year < d + g), at_start, member)
            widowed = alive(RATES[one["spouse_table"]], y, start, times) * (1 - (member if lives.overlap else counted))
            paid = one["amount"] * counted * (year >= d)
            paid += one["spouse_amount"] * one["married"] * widowed * (year >= d * lives.spouse_waits)
            total += of_age * of_d * of_g * of_y * one["count"] * values @ paid
    return total


@pytest.mark.parametrize(
    ("start", "paid", "benefits"),
    [
        (2020, {}, {}),
        (2021.25, {"frequency": 12, "timing": "advance"}, {"overlap": True}),
        (2019.5, {"frequency": 4, "interest": {1: 0.01, 20: 0.05}}, {"spouse_waits": True}),
    ],
)
def test_each_member_and_the_total_are_the_sum_of_their_payments(start, paid, benefits):
    lives = Lives.of(
        age=[45.25, 64.5, 70, 85.75, 108, 70], amount=[900, 500, 100, 300, 50, 0], deferment=[19.75, 1.25, 0, 0, 0, 0],
        escalation=[0.03, 0, 0.02, 0.03, 0, 0], count=[1, 2, 1, 1, 3, 1], guarantee=[5, 10, 2.5, 0, 8, 0],
        spouse_amount=[450, 300, 0, 200, 50, 70], spouse_age=[42.5, 67, np.nan, 55.25, 102, 70], married=0.8,
        table=[0, 1, 0, 0, 1, 1], spouse_table=[1, 0, 1, 0, 0, 1], **benefits,
    )  # fmt: skip
    annuity, book = Annuity(**paid), Book(lives, 110)
    lives.spouse_age[2] = 0
    expected = [by_payment(lives, row, start, annuity) for row in range(len(lives))]
    assert np.add(*book.by_member(book.survival(RATES, start), annuity.terms)) == pytest.approx(expected, rel=1e-11)
    assert book.values(RATES, start, annuity.terms) == pytest.approx([sum(expected)], rel=1e-11)


def value(**terms):
    return Annuity(**{"age": 65, "term": None, "timing": "advance"} | terms).on(RATES[0], 2020, RATES[1])[0]


def test_woolhouse_takes_eleven_twenty_fourths_from_the_yearly_annuity():
    monthly = {"frequency": 12, "fractional": "woolhouse"}
    couple = {"spouse_age": 60, "spouse_share": 0.5}
    assert value(**monthly, **couple) == pytest.approx(value(**couple) - 11 / 24)
    endowment = value(deferment=10, term=1)
    assert value(deferment=10, **monthly) == pytest.approx(value(deferment=10) - 11 / 24 * endowment)
    certain = (1 - 1.04**-10) / (12 * (1 - 1.04 ** (-1 / 12)))
    assert value(guarantee=10, **monthly) == pytest.approx(certain + value(deferment=10, **monthly))


@pytest.mark.parametrize("terms", [{}, {"frequency": 12, "deferment": 3, "escalation": 0.02, "term": 20}])
def test_rates_for_the_widowed_matter_only_if_they_differ(terms):
    annuity = Annuity(**{"term": None, "spouse_age": 58, "spouse_share": 0.6} | terms)
    plain, same, heavier = (annuity.on(RATES[0], 2020, RATES[1], each) for each in (None, RATES[1], RATES[0]))
    assert same == pytest.approx(plain, rel=1e-12) and heavier < plain


@pytest.mark.parametrize("ages", [(100, 102), (85, 55)])
def test_joint_and_last_survivor_add_up_to_two_single_lives(ages):
    def worth(member, spouse, **terms):
        return Annuity(term=None, frequency=12, **terms).on(member, 2020, spouse)[0]

    both = {"age": ages[0], "spouse_age": ages[1]}
    times = np.arange(1, 1200) / 12
    joint = alive(RATES[0], ages[0], 2020, times) * alive(RATES[1], ages[1], 2020, times) @ 1.04**-times / 12
    assert worth(*RATES, first_death=True, **both) == pytest.approx(joint)
    singles = worth(RATES[0], None, age=ages[0]) + worth(RATES[1], None, age=ages[1])
    assert worth(*RATES, spouse_share=1, **both) == pytest.approx(singles - joint)
