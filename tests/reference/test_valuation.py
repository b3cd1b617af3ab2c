"""Two lives, guarantees and risk margins on the Standard Ultimate Life Table, and a hedge on real data."""

import json

import pandas as pd
import pytest

import mortgui as mg
from mortgui.engine.valuation.annuity import Annuity
from mortgui.engine.valuation.capital.risk_margin import shock_capital, yearly_costs
from mortgui.engine.valuation.cash_flows import Book
from tests.engine.valuation.tables import Makeham

TOPIC = "Valuation on the Standard Ultimate Life Table, at 5%"


def sult(age, **terms):
    return Annuity(age, None, 0.05, "advance", **terms).on(Makeham(), 2020)[0]


def test_two_lives(shared, check):
    cases = pd.read_csv(shared / "reference" / "basis" / "sult_two_lives.csv").query("payments != 'monthly_exact'")
    found = []
    for x, y, payments in cases[["x", "y", "payments"]].itertuples(index=False):
        paid = {"frequency": 1 if payments == "annual" else 12}
        half = paid | {"spouse_age": y, "spouse_share": 0.5}
        own, other, last = sult(x, **paid), sult(y, **paid), sult(x, spouse_age=y, spouse_share=1, **paid)
        guaranteed = [sult(x, guarantee=10, **terms) for terms in (paid, half, half | {"overlap": True})]
        found.append([own, other, own + other - last, last, last - own, sult(x, **half), *guaranteed])
    errors = (pd.DataFrame(found, cases.index, cases.columns[3:]) - cases.iloc[:, 3:]).abs().max()
    for name, error in errors.items():
        source = "a separate calculation" if "guaranteed" in name else "actuarialmath, lifeActuary"
        check(TOPIC, f"{name.replace('_', ' ')}: largest error in {len(cases)} cases", source, 0, error, abs=1e-6)


def test_the_shock_and_three_risk_margins(shared, check):
    expected = json.loads((shared / "reference" / "basis" / "solvency_example.json").read_text())
    annuity, source = Annuity(65, None, 0.05, "advance"), "a separate calculation"
    capital = shock_capital(Book(annuity.lives(), 130), [Makeham()], 2020, annuity.terms, 0.2)
    check(TOPIC, "Annuity-due at 65", source, expected["best_estimate"], sult(65), abs=1e-6)
    check(TOPIC, "The same after a 20% shock", source, expected["shocked"], sult(65, mortality=0.8), abs=1e-6)
    check(TOPIC, "Capital for the shock", source, expected["scr0"], capital[0], abs=1e-6)
    regimes = (0.06, 1, 0), (0.04, 0.9, 0.25), (0.0475, 0.96, 0.5)
    for regime, margin in zip(regimes, expected["risk_margin"].values(), strict=True):
        found = yearly_costs(capital, annuity.interest, *regime).sum()
        check(TOPIC, "Risk margin at {:.2%}, taper {:g}, floor {:g}".format(*regime), source, margin, found, abs=1e-6)


@pytest.mark.parametrize("code", ["GBR_SCO", "GBR_NIR"])
def test_an_index_swap_on_england_and_wales(shared, hmd, check, code):
    books = json.loads((shared / "reference" / "populations" / "hedge_m7m5.json").read_text())["books"][code]
    book, reference = hmd(code), hmd("GBRTENW")
    tables = mg.analyse(
        "hedge", [book, reference], ["M7-M5"], population=book.population, reference=reference.population,
        ages=(60, 89), years=(1990, 2019), reference_years=(1961, 2019), interest=0.03, parameter_risk=False,
    ).tables  # fmt: skip
    topic, source = f"Hedge: {code} males, a 25-year annuity at 65, M7-M5", "separate implementation"
    by_size = {size: shares for size, *shares in tables["sizes"].rows}
    measures = {"variance": ("variance", 0.02), "s.d.": ("sd", 0.02), "value at risk": ("var995", 0.06)}
    for expected in books:
        size = f"{expected['N']:,}" if expected["N"] else "infinitely many"
        for (name, (key, error)), found in zip(measures.items(), by_size[expected["N"] or "Infinite"], strict=True):
            assert found == pytest.approx(expected[f"{key}_reduction"], abs=error)
            if expected["N"] in (1000, None):
                check(topic, f"{size} lives: {name} removed", source, expected[f"{key}_reduction"], found, abs=error)
    expected = next(each for each in books if each["N"] == 10_000)
    check(topic, "10,000 lives: s.d. before", source, expected["sd"], tables["hedge"].column("S.d.")[0], rel=0.03)
    check(topic, "Notional", source, expected["h"], tables["notionals"].column("Notional")[0], abs=0.01)
