"""Naming a group and a reference in the window."""

from tests.scenarios.user import turn_event_loop


def test_a_group_is_ticked_and_its_results_follow_it(open_study):
    user = open_study("group", "fans", changes={"models.chosen": "LL", "selection.years": "1995-2024"})
    assert len(user.project.results["group"].report.tables["members"].rows) == 4
    editor = user.window.data.group
    editor.fold.button.click()
    editor.boxes["Simulated North"].click()
    assert user.project.study.selection.group == ("Simulated North",)
    assert not user.project.is_current("fans")
    user.choose("run")
    members = user.project.results["group"].report.tables["members"]
    assert members.column("Population") == ["Simulated example", "Simulated North"]
    user.choose("undo")
    assert not editor.boxes["Simulated North"].isChecked()


def test_a_book_is_modelled_against_the_reference_that_is_picked(open_study):
    user = open_study("annuity", changes={"models.chosen": "M7-M5"}, run=False)
    user.pick("selection.population", "Simulated book")
    user.pick("selection.reference", "Simulated example")
    turn_event_loop()
    user.choose("run")
    assumed = {row.label: row.value for row in user.project.results["annuity"].report.assumptions}
    assert assumed["Reference population"] == "Simulated example"
    assert assumed["Reference population's years"] == "2005-2024"
