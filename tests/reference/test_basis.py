import csv
from functools import cache

import numpy as np
import pandas as pd
import pytest

import mortgui as mg
from mortgui.engine.basis.convergence import AGES, RecentRates, converging

TOPIC = "Standard tables and scales"
SCALES = {"MP-2017": {"F": 3481, "M": 3482}, "MP-2020": {"F": 3609, "M": 3610}}


@cache
def table(shared, number):
    return mg.read_table(shared / "data" / "tables" / "xtbml" / f"t{number}.xml")


@cache
def scale(shared, name, sex):
    file = f"xtbml/t{SCALES[name][sex]}.xml" if name in SCALES else f"mp2021_{sex}.csv"
    return mg.read_scale(shared / "data" / "tables" / file)


def published(shared, name):
    with (shared / "reference" / "basis" / name).open() as file:
        return list(csv.DictReader(file))


def check_each(check, rows, values, what, tolerance):
    """Every figure must hold; the record shows the one furthest off."""
    errors = np.abs(np.array(values) - [float(row["published"]) for row in rows])
    worst = int(errors.argmax())
    what = f"{what}: the furthest off of {len(rows)}"
    check(TOPIC, what, rows[worst]["source"], rows[worst]["published"], values[worst], abs=tolerance)


def test_published_single_life_figures(shared, check):
    rows, groups = published(shared, "published_single_life.csv"), {}
    assert len(rows) == 190
    for row in rows:
        basis = mg.Basis(
            table(shared, row["id_from_62"]), int(row["base_year"]), scale(shared, row["scale"], row["sex"]),
            younger=table(shared, row["id_below_62"]), from_age=62,
        )  # fmt: skip
        age, year = int(row["age"]), int(row["year"])
        if row["quantity"] == "life_expectancy":
            kind, value = "life expectancy", basis.life_expectancy(age, year)
        else:
            terms = {"frequency": 12, "timing": "advance", "fractional": "woolhouse", "deferment": max(62 - age, 0)}
            kind, value = "monthly annuity from 62", basis.annuity(age, year, float(row["interest"]), **terms)
        groups.setdefault(f"{row['table']} with {row['scale']}, {kind}", []).append((row, value))
    for what, pairs in groups.items():
        check_each(check, *zip(*pairs, strict=True), what, 0.0051 if "expectancy" in what else 0.000051)


def test_published_joint_and_survivor_figures(shared, check):
    rows, groups = published(shared, "published_joint_survivor.csv"), {}
    assert len(rows) == 72
    for row in rows:
        sex = row["member_sex"]
        other = {"M": "F", "F": "M"}[sex]
        member = mg.Basis(table(shared, row["member_id"]), 2010, scale(shared, row["scale"], sex))
        younger = table(shared, row["spouse_id_below_retiree_ages"])
        retiree, survivor = (
            mg.Basis(table(shared, row[key]), 2010, scale(shared, row["scale"], other), younger=younger)
            for key in ("spouse_retiree_id", "spouse_survivor_id")
        )
        spouse = {"1": {"spouse": retiree}, "2": {"spouse": retiree, "widowed": survivor}, "3": {"spouse": survivor}}
        value = member.annuity(
            int(row["member_age"]), int(row["year"]), float(row["interest"]), frequency=12, timing="advance",
            fractional="woolhouse", spouse_age=int(row["spouse_age"]), spouse_share=1, **spouse[row["approach"]],
        )  # fmt: skip
        groups.setdefault(f"Pub-2010 joint and survivor annuity, approach {row['approach']}", []).append((row, value))
    for what, pairs in groups.items():
        check_each(check, *zip(*pairs, strict=True), what, 0.000051)


def test_the_conventions_that_nearly_give_the_same(shared):
    basis = mg.Basis(table(shared, 3534), base_year=2012, improvements=scale(shared, "MP-2021", "M"))
    terms = {"interest": 0.04, "frequency": 12, "timing": "advance"}
    assert basis.annuity(65, 2021, fractional="woolhouse", **terms) == pytest.approx(13.3798, abs=5.1e-5)
    assert basis.annuity(65, 2021, fractional="uniform", **terms) == pytest.approx(13.3750, abs=5.1e-5)


def test_scales_by_age_alone(shared, check):
    folder = shared / "data" / "tables" / "xtbml"
    annuitants = mg.Basis(table(shared, 2585), 2012, mg.read_scale(folder / "t2583.xml"))
    for year, rate in {2012: 0.741, 2013: 0.734, 2014: 0.726}.items():
        check(
            TOPIC, f"2012 IAM with G2, 1000 q at 30 in {year}", "SOA", rate, 1000 * annuitants.q(30, year), abs=5.1e-4
        )
    static, projected = table(shared, 3154), mg.Basis(table(shared, 1595), 2000, mg.read_scale(folder / "t924.xml"))
    errors = [abs(projected.q(int(age), 2023) - q) for age, q in zip(static.ages, static.q, strict=True) if age >= 50]
    check(
        TOPIC, "RP-2000 with AA for 23 years, largest error from age 50", "IRS 2016 static", 0, max(errors), abs=5.1e-7
    )


@pytest.mark.parametrize("sex", ["M", "F"])
def test_mp_2021_is_rebuilt_from_its_last_smoothed_year(shared, check, sex):
    actual = scale(shared, "MP-2021", sex)
    assert actual.ages.tolist() == AGES.tolist()
    known = actual.years <= 2017
    ours = converging(RecentRates(actual.years[known], actual.rates[:, known]), 0.0135, "soa")
    assert ours.years.tolist() == actual.years.tolist()
    rebuilt = pd.read_csv(shared / "reference" / "basis" / "mp2021_rebuilt.csv").query("sex == @sex").iloc[:, 2:]
    assert ours.rates[:, ~known] == pytest.approx(rebuilt.to_numpy(), abs=1e-7)
    error = np.abs(ours.rates - actual.rates).max()
    check(TOPIC, f"MP-2021 ({sex}) for 2018-37 from its 2017 rates, largest error", "SOA", 0, error, abs=1e-4)
