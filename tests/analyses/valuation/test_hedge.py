from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import mortgui as mg
from mortgui.engine.valuation.hedge import best_notionals, remaining_variance

BOOK = {"population": "book", "reference": "example", "paths": 2000}


def hedge(model="M7-M5", **options):
    report = mg.analyse("hedge", mg.example_all(), [model], **options)
    return report, {key: table.to_frame() for key, table in report.tables.items()}


@pytest.mark.parametrize(
    "terms", [{}, {"term": None, "spouse_share": 0.5, "frequency": "monthly", "date": "2026-06-30"}]
)
def test_a_population_hedged_on_itself_with_an_infinite_book_is_wholly_hedged(terms):
    report, tables = hedge("M5", book_size=None, paths=300, **terms)
    assert [figure.value for figure in report.figures] == pytest.approx([1, 1, 1])
    assert tables["notionals"]["Notional"].tolist() == pytest.approx([1])
    assert not tables["remainder"]["Standard deviation"].any() and "no basis risk" in report.warnings[0].text


def test_sexes_that_departed_together_from_the_reference_do_not_offset_each_other():
    men = [mg.example_all().choose(name, "male") for name in ("book", "example")]
    twins = [*men, *(replace(each, series="female") for each in men)]

    def basis_risk(*sexes):
        members = pd.DataFrame({"Age": 65, "Sex": sexes, "Pension": 1000})
        report = mg.analyse("hedge", twins, ["M7-M5"], lives=members, parameter_risk=False, **BOOK | {"paths": 500})
        return report.tables["remainder"].column("Standard deviation")[0]

    assert basis_risk("M", "F") == pytest.approx(2 * basis_risk("M"), rel=0.03)  # √2 if independent


def test_a_scheme_hedged_on_itself_keeps_only_its_sampling_risk():
    members = pd.DataFrame({"Age": [50, 70.5], "Sex": ["M", "F"], "Pension": [900, 700], "Count": [500, 300]})
    _, tables = hedge("M5", lives=members, spouse_share=0.5, paths=300)
    assert tables["remainder"]["Of the variance left"].tolist() == pytest.approx([0, 1, 0])
    assert tables["sizes"].iloc[-1, 1:].tolist() == pytest.approx([1, 1, 1])


@pytest.mark.parametrize("contract", ["s-forwards", "q-forwards"])
def test_forwards_against_a_regression_on_the_paths(contract):
    terms = {"contract": contract, "maturities": [8, 16], "book_size": None, "premium": 0.02, "shorts": True}
    _, tables = hedge(**BOOK, **terms)
    everyone = mg.example_all().everyone
    fit = mg.fit(everyone.choose("book"), "M7-M5", reference=everyone.choose("example"))
    paths = mg.simulate(fit, paths=2000, parameter_uncertainty=True)
    index = paths.reference
    legs = [index.survivor_index(65)[:, n - 1] if contract[0] == "s" else -index.q(64 + n)[:, n - 1] for n in (8, 16)]
    receipts, liability = np.array(legs) * 1.04 ** -np.array([[8], [16]]), paths.annuity()
    covariance = np.cov(np.vstack([receipts, liability]))
    notionals = np.linalg.solve(covariance[:2, :2], covariance[:2, 2])
    assert tables["notionals"]["Notional"].tolist() == pytest.approx(notionals)
    before, after = tables["hedge"]["Mean"]
    assert after - before == pytest.approx(0.02 * np.abs(notionals * receipts.mean(axis=1)).sum())
    left = (liability - notionals @ receipts).var(ddof=1)
    assert tables["hedge"]["S.d."][1] ** 2 == pytest.approx(left)
    assert (tables["remainder"]["Standard deviation"] ** 2).sum() == pytest.approx(left)


def test_what_remains_is_split_by_its_known_sources():
    near, far, own, chance = np.random.default_rng(0).standard_normal((4, 50_000)) * np.array([[4], [3], [2], [1]])
    liability, index = near + far + own, np.array([near, far])
    (notional,) = best_notionals(liability, index[:1])
    assert remaining_variance(liability, chance, notional * near, index) == pytest.approx([4, 1, 9], rel=0.03)
    assert best_notionals(near - far, index, shorts=False) == pytest.approx([1, 0], abs=0.02)


def test_a_shorter_swap_leaves_structure_and_a_smaller_book_sampling():
    whole, short, small = (
        hedge(**BOOK, **each)[1]["remainder"] for each in ({}, {"swap_term": 10}, {"book_size": 100})
    )
    basis, sampling, structure = whole["Standard deviation"]
    assert short["Standard deviation"].tolist()[:2] == pytest.approx([basis, sampling], rel=0.02)
    assert short["Standard deviation"][2] > 5 * structure
    assert small["Standard deviation"][1] == pytest.approx(10 * sampling, rel=0.07)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"improvements": "flat"}, "no trend risk to hedge"),
        ({"hedged": "scheme"}, "no scheme yet"),
        ({"contract": "q-forwards", "maturities": [70]}, "after the closure age"),
        ({"date": "1990-12-31", "term": 5}, "nothing to hedge"),
    ],
)
def test_what_cannot_be_hedged_is_explained(options, message):
    with pytest.raises(mg.InputError, match=message):
        hedge("M5", paths=20, **options)
