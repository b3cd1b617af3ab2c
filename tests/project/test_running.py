import numpy as np
import pytest

from mortgui.analyses import ANALYSES
from mortgui.engine.data import Dataset
from mortgui.options import Records, Settings
from mortgui.project.keys import apply_changes
from mortgui.project.running import assumptions, differences, is_current, problems, run_analysis
from mortgui.report.storage import pack_report
from mortgui.study.cache import Cache
from mortgui.study.study import Study
from tests.simulated import simulated

DATASET = Dataset((simulated("M7", 26),))
QUICK = {
    "models.chosen": "M5,M6", "projection.paths": 20, "backtest.paths": 100, "capital.refits": 20,
    "selection.pandemic_years": "1984-1985", "life-expectancy.years_ahead": 2,
}  # fmt: skip
OTHER_VALUES = {
    "annuity.age": 70, "annuity.term": 5, "annuity.deferment": 2, "annuity.escalation": 0.02, "annuity.weights": "M5=1",
    "annuity.interest": 0.05, "annuity.curve": Records("", {"term": np.ones(1), "rate": np.zeros(1)}),
    "annuity.timing": "advance", "annuity.frequency": "monthly", "annuity.mortality": 0.9,
    "annuity.fractional": "woolhouse", "annuity.guarantee": 5, "annuity.spouse_share": 0.5, "annuity.spouse_age": 62,
    "annuity.spouse_sex": "same", "annuity.overlap": True, "annuity.first_death": True,
    "projection.horizon": 7, "projection.paths": 33, "projection.parameter_uncertainty": True,
    "projection.bootstrap": 2, "projection.seed": 2,
    "projection.innovations": "t", "projection.jump_off": "observed", "projection.closure_age": 70,
    "projection.period_order": "1,1,0", "projection.period_lookback": 15, "projection.cohort_lookback": 20,
    "selection.pandemic": "exclude", "tables.scenarios": 3, "portfolio.specimen": "2",
}  # fmt: skip


def study(changes=()):
    return Study(DATASET, apply_changes(Settings(), [*QUICK.items(), *dict(changes).items()]))


def test_a_result_is_out_of_date_only_when_its_own_inputs_change():
    fit, annuity = (run_analysis(study(), name) for name in ("fit", "annuity"))
    for changes, current in (
        ({"annuity.interest": 0.03}, [True, False]),
        ({"M2.stabilise": False}, [True, True]),
        ({"selection.ages": "60-80"}, [False, False]),
    ):
        assert [is_current(each, study(changes)) for each in (fit, annuity)] == current
    changed = differences(annuity.report.assumptions, assumptions(study({"annuity.interest": 0.03}), "annuity"))
    assert changed == [("Annuity", "Interest", "4%", "3%")]


@pytest.mark.parametrize(
    ("name", "changes", "matters"),
    [
        ("annuity", {}, False),
        ("annuity", {"basis.improvements": "flat"}, True),
        ("basis", {"basis-2.shown": True, "basis-2.improvements": "converging"}, True),
    ],
)
def test_fixed_improvements_depend_on_the_pandemic_period_while_its_years_are_kept(name, changes, matters):
    moved = study(changes | {"selection.pandemic_years": "1983-1985"})
    assert bool(differences(assumptions(study(changes), name), assumptions(moved, name))) == matters


@pytest.mark.parametrize("name", [name for name, analysis in ANALYSES.items() if analysis.ignores])
def test_a_setting_that_an_analysis_claims_to_ignore_has_no_effect(name):
    cache, changes = Cache(), {key: OTHER_VALUES[key] for key in ANALYSES[name].ignores}
    (one, numbers), (other, other_numbers) = (
        pack_report(run_analysis(each, name, cache).report) for each in (study(), study(changes))
    )
    assert one == other and np.array_equal(numbers, other_numbers, equal_nan=True)


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("fit", "selection.years", "1900-1950"), ("fit", "selection.series", "female"), ("fit", "models.chosen", ""),
        ("fans", "fans.at_ages", "30"), ("fans", "projection.closure_age", 50), ("annuity", "annuity.deferment", 60),
        ("backtest", "backtest.window", 40), ("backtest", "backtest.start", 1950), ("gof", "gof.age", 90),
        ("robustness", "robustness.short", 30), ("tables", "tables.base_year", 1980),
        ("sensitivity", "sensitivity.model", "M1"),
    ],
)  # fmt: skip
def test_problems_name_their_field_before_anything_runs(name, key, value):
    assert list(problems(study({key: value}), [name])) == [key]
