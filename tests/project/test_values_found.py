"""A value that only the run can choose is stated, without putting the result out of date."""

import mortgui as mg
from mortgui.options import Settings
from mortgui.project.keys import apply_changes
from mortgui.project.running import fingerprint, is_current, run_analysis
from mortgui.study.study import Study


def experience(*changes):
    study = Study(mg.example_all(), apply_changes(Settings(), [("models.chosen", "M1, M5"), *changes]))
    result = run_analysis(study, "experience")
    assert is_current(result, study) and fingerprint(result.report.assumptions) == result.fingerprint
    return result.report, {label: value for _, label, value in result.report.stated_assumptions}


def test_the_value_found_comes_before_its_rule():
    report, stated = experience()
    assert stated["Amount bands"] == "; ".join(report.tables["amount"].column("Amount")) + " (quartiles)"
    assert report.tables["graduation"].column("Ages")[0] in stated["Ages to graduate"]
    assert stated["Model"] == "M1 Lee-Carter"


def test_a_value_that_was_given_stands_alone():
    assert experience(("experience.graduation", "makeham"))[1]["Graduation"] == "Makeham"
