import numpy as np
import pytest

import mortgui as mg

DATA = mg.example()


def stated(analysis, models, **options):
    rows = mg.analyse(analysis, DATA, models, **options).assumptions
    return {(group.split()[0], label): value for group, label, value in rows}


def test_assumptions_give_the_values_used():
    rows = stated("fans", "M2A, M2B, M8, M4", paths=50, ages=(70, 89), years=(1990, 2019))
    assert rows["Fan", "At ages"] == "70, 75, 85"
    assert rows["M2", "Cohort process of M2A"] == "ARIMA(0,2,1)"
    assert rows["M2", "Cohort process of M2B"] == "ARIMA(1,1,0) with drift"
    assert "(89−x)" in rows["Models", "M8"]
    assert not {"automatic", "65 or nearest", "as in the papers"} & set(rows.values())


@pytest.mark.parametrize(
    ("model", "words", "powers"),
    [
        ("M2", "Σβ = 1, Σκ = 0, Σβ₀ = 1, Σγ = 0 and Σcγ = 0", 2),
        ("M6", "Σγ = 0 and Σcγ = 0", 2),
        ("APCI", "Σκ = 0, Σtκ = 0, Σγ = 0, Σcγ = 0 and Σc²γ = 0", 3),
    ],
)
def test_the_constraints_stated_are_those_that_the_fit_meets(model, words, powers):
    assert stated("fit", model)[model, "Constraints"].startswith(words)
    fit = mg.fit(DATA, model)
    known = np.isfinite(fit.parameters.gamma)
    births = fit.cells.cohorts[known] - fit.cells.cohorts[known].mean()
    sums = np.vander(births / births.max(), powers, increasing=True).T @ fit.parameters.gamma[known]
    assert sums == pytest.approx(0, abs=1e-7)
    assert (abs(fit.parameters.kappa[:, 0].sum()) < 1e-7) == ("Σκ = 0" in words)
