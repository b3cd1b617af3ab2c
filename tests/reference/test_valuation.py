"""Two lives and guarantees on the Standard Ultimate Life Table."""

import pandas as pd

from mortgui.engine.valuation.annuity import Annuity
from tests.engine.valuation.tables import Makeham

TOPIC = "Valuation"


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
