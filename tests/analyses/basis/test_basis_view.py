from functools import cache

import numpy as np
import pandas as pd
import pytest

import mortgui as mg
from mortgui.options import Settings
from mortgui.project.file import Project, load_project, save_project
from mortgui.project.keys import apply_changes
from mortgui.project.running import problems
from mortgui.study.basis import BasisOptions, study_bases
from mortgui.study.basis.kinds import GroupRules
from mortgui.study.context import Context
from mortgui.study.study import Study

AGES = np.arange(50, 121)
Q = np.r_[np.minimum(0.003 * 1.1 ** (AGES[:-1] - 50), 0.6), 1]
TABLES = pd.DataFrame({"Age": AGES, "Male q": Q, "Female q": np.where(Q < 1, Q * 0.7, 1)})
HEAVY = mg.MortalityTable(AGES, np.minimum(Q * 1.5, 1), "Heavy; the 'second'")
IMPORTED = {"basis.male_table": TABLES, "basis.female_table": TABLES, "basis.base_year": 2015}
FLAT = IMPORTED | {"basis.improvements": "flat"}


@cache
def data():
    return mg.example_all()


def study(changes=(), dataset=None):
    quick = {"models.chosen": "M5", "projection.paths": 40}
    return Study(dataset or data(), apply_changes(Settings(), (quick | dict(changes)).items()))


def bases(changes=(), **keywords):
    return study_bases(Context(study(changes)), **keywords)


@pytest.mark.parametrize("model", ["recommended", "M7"])
def test_the_default_is_the_model_itself_and_reaches_every_age_and_fitted_year(model):
    found, males = bases({"models.chosen": model}), data().choose(series="male")
    basis, simulation = found.of("male"), found.simulations["male"]
    assert np.array_equal(basis.q_in(2040, 60, 120), simulation.q_by_age(15, 60, 120))
    assert basis.q_in(2010, 60, 89)[:, 0] == pytest.approx(simulation.fit.q[:, 35])
    for ages in (slice(20, 40), slice(40, 60), slice(90, 100)):
        expected = -np.log1p(-basis.q_in(2023, ages.start, ages.stop - 1)[:, 0]) @ males.exposure[ages, -2]
        assert expected == pytest.approx(males.deaths[ages, -2].sum(), rel=0.07)
    assert np.corrcoef(basis.annuity(65, 2025), found.of("female").annuity(65, 2025))[0, 1] > 0.5


def test_without_data_at_younger_ages_the_slope_is_continued():
    males = data().choose(series="male")
    old = mg.MortalityData(males.ages[60:], males.years, males.deaths[60:], males.exposure[60:], series="male")
    report = mg.analyse("basis", old, "M5")
    assert any("Gompertz" in note.text for note in report.notes)
    assert np.all(np.diff(report.tables["male-q"].column("2025")) > 0) and "female-q" not in report.tables


def test_groups_and_spouses_have_their_own_terms(tmp_path):
    rules = [
        {"group": "Spouse", "percent": "90%"},
        {"group": "Pit workers", "sex": "male", "table": HEAVY.name, "base_year": 2010},
        {"group": "Deferred", "rating": -1},
    ]
    changes = FLAT | {"basis.groups": rules, "basis.group_tables": HEAVY, "basis.male_percent": 0.8}
    found = bases(changes)
    assert found.of("male").q(70, 2015) == pytest.approx(0.8 * Q[20]) and found.of("male") is found.of("male", ["x"])
    assert found.of("female", ["Pit workers"], spouse=True).q(70, 2015) == pytest.approx(0.9 * 0.7 * Q[20])
    assert found.of("male", ["pit workers ", "Deferred"]).q(70, 2015) == pytest.approx(1.5 * Q[19] * 0.99**5)
    assert found.model is None
    assert GroupRules().parse(GroupRules().text(found.options.groups)) == found.options.groups
    save_project(tmp_path / "a.mort", Project(study(changes)))
    assert load_project(tmp_path / "a.mort").study.settings.of(BasisOptions) == found.options


def test_variants_for_sensitivities():
    flat, converging = bases(FLAT), {"basis.improvements": "converging"}
    assert flat.varied(percent=1.1).of("male").q(70, 2030) == pytest.approx(1.1 * flat.of("male").q(70, 2030))
    faster = flat.varied(long_term=0.005).of("male")
    assert faster.q(70, 2024) == pytest.approx(flat.of("male").q(70, 2024))
    assert faster.q(60, 2061) / faster.q(60, 2060) == pytest.approx(0.99 * 0.995)
    higher = bases(converging | {"basis.long_term_rate": 0.015}).of("male")
    assert bases(converging).varied(long_term=0.0025).of("male").q(80, 2050) == pytest.approx(higher.q(80, 2050))


def test_a_fixed_scale_does_not_start_from_a_pandemic_year():
    assert bases({"basis.improvements": "flat", "selection.years": "1980-2021"}).of("male").base_year == 2019


def test_bases_side_by_side_and_tables_that_load_again(tmp_path):
    settings = IMPORTED | {"basis.male_percent": "95%", "basis-2.shown": True, "basis-2.improvements": "flat"}
    settings |= {"basis-3.shown": True, "basis-3.tables": "fitted", "annuity.date": "2022-12-31"}
    report = mg.analyse("basis", data(), "M5", settings=settings)
    table = report.tables["life-expectancy"].to_frame().set_index(["Basis", "Sex"])
    flat = mg.Basis(mg.read_table(TABLES, series="male"), 2015, 0.01, 0.95)
    assert table.loc[("Second basis", "Male"), "At 65 in 2043"] == pytest.approx(flat.life_expectancy(65, 2043))
    assert table["At 65 in 2023"].nunique() == 6 and report.figures[0].value == table.iloc[0, 0]
    assert report.charts[0].series[0].y[20] == pytest.approx(table.iloc[0, 1])
    base = mg.read_table(report.tables["base-tables"].to_frame(), series="male")
    again = mg.Basis(base, 2015, mg.read_scale(report.tables["male-improvements"].to_frame()))
    assert again.grid(20, 2023, 2123) == pytest.approx(report.tables["male-q"].to_frame().to_numpy()[:, 1:])


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"basis.male_table": TABLES}, "basis.base_year"),
        (IMPORTED | {"basis.base_year": 1960}, "basis.base_year"),
        ({"basis.improvements": "scale"}, "basis.male_scale"),
        ({"basis.model": "M7"}, "basis.model"),
        ({"basis.groups": "group=Staff table=light"}, "basis.groups"),
        ({"basis.groups": "group=Staff table=heavy", "basis.group_tables": HEAVY}, "basis.groups"),
        ({"basis-2.shown": True, "basis-2.improvements": "scale"}, "basis-2.male_scale"),
    ],
)
def test_what_is_missing_is_said_beside_its_field(changes, key):
    assert key in problems(study(changes), ["basis"])


def test_the_other_sexs_table_is_a_doubt():
    women = mg.read_table(TABLES, series="female")
    report = mg.analyse("basis", data(), "M5", male_table=women, base_year=2015)
    assert any(note.kind == "doubt" and "used for males" in note.text for note in report.warnings)
