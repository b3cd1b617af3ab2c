import numpy as np
import pytest

import mortgui as mg
from mortgui.engine.valuation import cash_flows, lifetimes
from mortgui.engine.valuation.annuity import Annuity
from mortgui.engine.valuation.lives import Lives
from mortgui.engine.valuation.mortality import Projected
from mortgui.engine.valuation.portfolio import value_portfolio
from tests.simulated import simulated

# age, sex, amount, deferment, escalation, count
BOOK = np.array([[60, 0, 500, 5, 0.03, 20], [72, 0, 2000, 0, 0, 3], [72, 0, 100, 0, 0.02, 60], [88, 0, 900, 0, 0, 7.0]])
COUPLES = {"spouse_amount": BOOK[:, 2] / 2, "spouse_age": [63, 69, 60, 80], "married": 0.8, "guarantee": 5}


@pytest.fixture(scope="module")
def simulation():
    return mg.simulate(mg.fit(simulated("M5"), "M5"), 10, 8000)


def value(rows, simulation, benefits=(), **terms):
    columns = dict(zip(("age", "table", "amount", "deferment", "escalation", "count"), rows.T, strict=True))
    book, annuity = cash_flows.Book(Lives.of(**columns, **dict(benefits)), 120), Annuity(**terms)
    rates, rng = [Projected(simulation, 2020)], np.random.default_rng(0)
    return value_portfolio(book, rates, 2020, annuity.terms, rng, simulation.paths, annuity.mortality)


@pytest.mark.parametrize("terms", [{}, {"frequency": 12, "timing": "advance", "mortality": 0.9}])
def test_the_liability_is_the_sum_of_its_annuities(simulation, terms):
    each = [n * a * simulation.annuity(age, None, deferment=d, escalation=e, **terms) for age, _, a, d, e, n in BOOK]
    assert value(BOOK, simulation, **terms).value == pytest.approx(sum(each), rel=1e-12)


def test_cash_flows_discount_to_the_liability(simulation):
    found = value(BOOK, simulation)
    discount = 1.04 ** -np.arange(1, 62)
    assert discount @ found.cash_flows == pytest.approx(found.value)
    assert discount @ found.cash_flows_with_lifetimes == pytest.approx(found.value_with_lifetimes)


def test_one_life_has_the_textbook_variance(simulation):
    found = value(np.array([[70, 0, 1, 0, 0, 1.0]]), simulation, timing="advance")
    # Var = (²A − A²) / d², where A = 1 − d ä, and ²A is at twice the force of interest.
    d, d2 = 1 - 1 / 1.04, 1 - 1 / 1.04**2
    first, second = (
        1 - rate * simulation.annuity(70, None, i, timing="advance").mean()
        for rate, i in ((d, 0.04), (d2, 1.04**2 - 1))
    )
    assert found.value_with_lifetimes.var() == pytest.approx((second - first**2) / d**2, rel=0.04)
    assert found.value_with_lifetimes.min() == pytest.approx(1)


@pytest.mark.parametrize("terms", [{}, {"frequency": 4, "timing": "advance"}])
@pytest.mark.parametrize("benefits", [{}, COUPLES, COUPLES | {"overlap": True, "spouse_waits": True, "term": 30}])
def test_the_normal_remainder_matches_simulating_every_life(simulation, monkeypatch, terms, benefits):
    exact = value(BOOK, simulation, benefits, **terms)
    monkeypatch.setattr(lifetimes, "SIMULATED_LIVES", 2)
    mixed = value(BOOK, simulation, benefits, **terms)
    # The remainder leaves out any overlap, so the years of the guarantee are not compared.
    for name, rows in (("value", ()), ("cash_flows", slice(10 if benefits else 1, 25))):
        one, other = ((getattr(each, f"{name}_with_lifetimes") - getattr(each, name))[rows] for each in (exact, mixed))
        assert one.std(axis=-1) == pytest.approx(other.std(axis=-1), rel=0.05)
        assert one.mean(axis=-1) / one.std(axis=-1) == pytest.approx(0, abs=0.05)


def test_the_size_of_the_chunks_changes_nothing(simulation, monkeypatch):
    whole = value(BOOK, simulation)
    monkeypatch.setattr(cash_flows, "_CELLS_AT_ONCE", 1_000_000)
    assert value(BOOK, simulation).value_with_lifetimes == pytest.approx(whole.value_with_lifetimes, rel=1e-12)
