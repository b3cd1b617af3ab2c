"""Changing settings: forms, banners, undo and pinning."""

from dataclasses import replace

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication

from mortgui.analyses import ANALYSES
from mortgui.engine.data import Dataset
from mortgui.project.keys import GROUPS
from mortgui.project.presets import PRESETS, new_project
from mortgui.report import Note, Remedy, Report
from mortgui.study.projection import ProjectionOptions
from mortgui.study.study import Study
from mortgui.ui.forms.form import OptionsForm
from tests.project.sample import sample_dataset


def option(user, key):
    group, name = key.split(".")
    return getattr(user.project.study.settings.of(GROUPS[group]), name)


def test_old_results_stay_on_show_under_a_banner_that_names_the_change(open_study):
    user = open_study("fit", "annuity")
    before = user.project.results["annuity"]
    assert user.banner("annuity") == ""
    user.type("selection.ages", "62")
    user.tick_models("M1", "M5", "M6")
    user.wait()
    assert user.banner("annuity") == "Out of date. Ages: 60-89 → 62-89; Models: M6 added."
    user.tick_models("M3B", "M6", "M7")
    assert user.banner("annuity").endswith("Models: M3B, M6 and M7 added, M1 and M5 removed.")
    assert user.look_at("annuity").view.report is before.report
    assert user.state("fit") == "out of date"
    user.look_at("annuity").banner.button.click()
    user.wait()
    assert user.banner("annuity") == ""
    assert user.banner("fit").startswith("Out of date")


def test_a_quick_view_follows_its_own_options_without_refitting(open_study):
    user = open_study("fit", "annuity")
    fit, cached = user.project.results["fit"], len(user.window.services.runner.cache)
    user.look_at("annuity")
    user.type("annuity.interest", "2.5")
    user.wait()
    assert option(user, "annuity.interest") == 0.025
    assert user.project.is_current("annuity")
    assert "2.5%" in [row.value for row in user.look_at("annuity").view.report.assumptions]
    assert user.project.results["fit"] is fit
    assert len(user.window.services.runner.cache) == cached


def test_the_data_view_follows_the_data_panel(open_study):
    user = open_study("data", "fit")
    user.type("selection.ages", "50")
    user.wait()
    assert list(user.project.current_results()) == ["data"]


def test_a_shared_option_waits_for_run(open_study):
    user = open_study("annuity")
    user.type("projection.seed", "9")
    user.type("annuity.interest", "2")
    user.wait()
    assert "Seed: 1 → 9" in user.banner("annuity")


def test_undo_and_redo(open_study):
    user = open_study("fit")
    user.pick("selection.series", "Females")
    user.type("selection.exclude_years", "2001-2002")
    assert user.window.menus.actions["undo"].text() == "&Undo: Excluded years"
    user.choose("undo")
    assert user.field("selection.exclude_years").editor.line.text() == ""
    user.choose("undo")
    assert user.field("selection.series").editor.combo.currentText() == "Males"
    assert user.banner("fit") == ""
    assert not user.window.isWindowModified()
    user.choose("redo")
    user.choose("redo")
    assert (user.project.study.data.series, option(user, "selection.exclude_years")) == ("female", (2001, 2002))


def test_a_bad_entry_is_explained_beside_its_field_and_blocks_run(open_study):
    user = open_study("annuity", run=False)
    user.type("projection.paths", "3")
    assert user.field("projection.paths").message.text().startswith("Give a whole number from 10 to")
    user.choose("run")
    assert "Paths needs correcting" in user.dialogs.seen.pop()
    assert not user.project.results
    user.type("projection.paths", "300", enter=False)
    user.choose("run")
    assert not user.field("projection.paths").message.isVisible()
    assert ("Projection", "Paths", "300") in user.project.results["annuity"].report.assumptions


def test_settings_that_do_not_suit_the_data_are_explained_before_run(open_study):
    user = open_study("fit")
    user.type("selection.ages", "125", box=1)
    assert "The data cover ages 0-100" in user.field("selection.ages").message.text()
    assert user.banner("fit").startswith("Cannot run")
    user.choose("undo")
    user.tick_models()
    assert user.window.models.message.text() == "Choose at least one model."
    user.choose("run")
    assert "cannot run" in user.messages[0]


def test_reset_really_resets(open_study):
    user = open_study("annuity", run=False)
    user.type("projection.closure_age", "110")
    user.type("projection.period_order", "nonsense")
    form = user.window.options.forms[ProjectionOptions]
    form.reset_button.click()
    assert user.project.study.settings.of(ProjectionOptions) == ProjectionOptions()
    assert user.field("projection.closure_age").editor.spin.text() == "120"
    assert (
        user.field("projection.period_order").editor.line.text(),
        user.field("projection.period_order").rejected,
    ) == ("", "")
    user.window.models.rows["M5"].more.click()
    user.pick("M5.estimator", "Classic (least squares)")
    user.type("selection.exposure_scale", "2")
    user.choose("reset")
    assert user.project.study.settings == new_project(Study(user.project.study.dataset)).study.settings


def test_every_form_shows_each_default_in_a_way_that_it_accepts(open_study):
    user = open_study(run=False)
    before = user.project.study.settings
    for group in GROUPS.values():
        form = OptionsForm(user.window.services, group)
        form.setParent(user.window)
        for field in form.fields.values():
            if hasattr(field.editor, "line"):
                field.editor.line.setModified(True)
            field.editor.finish_typing()
            assert field.rejected == "", field.key
    assert user.project.study.settings == before


def test_the_wheel_changes_no_setting(open_study):
    user = open_study("annuity", run=False)
    before = user.project.study
    for control in (user.field("projection.seed").editor.spin, user.field("selection.series").editor.combo):
        control.setFocus()
        turn = QWheelEvent(
            QPointF(5, 5), QPointF(5, 5), QPoint(), QPoint(0, -120), Qt.MouseButton.NoButton,
            Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False,
        )  # fmt: skip
        QApplication.sendEvent(control, turn)
    assert user.project.study is before


def test_dragging_the_age_bar_is_one_step(open_study):
    user = open_study(run=False)
    bar = user.window.data.ages.bar
    QTest.mousePress(bar, Qt.MouseButton.LeftButton, pos=bar.position(60).toPoint())
    QTest.mouseMove(bar, bar.position(30).toPoint())
    QTest.mouseMove(bar, QPoint(-50, 5))
    QTest.mouseRelease(bar, Qt.MouseButton.LeftButton, pos=QPoint(-50, 5))
    assert (user.project.study.ages, len(user.workspace.undo_steps)) == ((0, 89), 1)


def test_the_data_panel_offers_only_what_the_data_call_for(open_study):
    user = open_study(run=False)
    assert user.window.data.simulated.isVisible()
    assert "simulated" in user.window.windowTitle().lower()
    assert user.field("selection.population").isVisible()
    assert not user.field("selection.half_life").isVisible()
    user.pick("selection.pandemic", "Excess that fades")
    assert user.field("selection.half_life").isVisible()
    user.window.data.compare.click()
    assert user.window.views.front == "pandemic"
    old = sample_dataset(last_year=2019).members
    open_study(dataset=Dataset((*old, replace(old[0], population="Other"))), run=False)
    assert not user.field("selection.pandemic").isVisible()
    user.pick("selection.series", "Females")
    user.pick("selection.population", "Other")
    assert "no series 'female'" in user.field("selection.series").message.text()
    user.pick("selection.series", "Males")
    assert user.project.study.data.label == "Other, males"


def test_a_spot_curve_is_pasted_imported_and_cleared(open_study, tmp_path):
    user = open_study("annuity")
    field = user.field("annuity.curve")
    QApplication.clipboard().setText("Term\tRate\n1\t2%\n10\t3%\n")
    field.editor.buttons["Paste"].click()
    user.wait()
    assert list(option(user, "annuity.curve").columns["rate"]) == [0.02, 0.03]
    assert user.project.is_current("annuity")
    (tmp_path / "bad.csv").write_text("nothing,useful\nhere,either\n")
    user.dialogs.files.append(tmp_path / "bad.csv")
    refusals = []
    user.dialogs.answers.append(
        lambda dialog: refusals.append((dialog.notes[0].text, dialog.import_button.isEnabled()))
    )
    field.editor.buttons["Import…"].click()
    user.wait()
    assert refusals[0][0].startswith("No spot curve was found in bad.csv") and not refusals[0][1]
    shown = []
    user.dialogs.answers.append(lambda dialog: shown.append(dialog.view.table))
    field.editor.show_rows.click()
    assert shown[0].rows == ((1, 0.02), (10, 0.03)) and shown[0].columns[1].format.endswith("%")
    field.editor.buttons["Clear"].click()
    assert option(user, "annuity.curve") is None


def test_a_remedy_is_applied_rerun_and_can_be_undone(open_study, stand_in):
    note = Note("2020 stands out.", "warning", Remedy("Exclude 2020", (("selection.exclude_years", "2020"),)))
    stand_in("data", compute=lambda context, options: Report("Checked.", [], [note]))
    user = open_study("data", "fit")
    user.wait()
    next(each for each in user.look_at("data").findChildren(QAbstractButton) if each.text() == "Exclude 2020").click()
    user.wait()
    assert option(user, "selection.exclude_years") == (2020,)
    assert user.project.is_current("fit")
    user.choose("undo")
    assert option(user, "selection.exclude_years") == ()


def test_a_pinned_run_is_compared_with_the_current_one(open_study):
    user = open_study("annuity")
    user.choose("pin")
    user.type("annuity.interest", "2")
    user.choose("compare")
    _, inputs, moved, *_ = user.look_at("comparison").view.report.tables.values()
    assert [row[2:] for row in inputs.rows] == [("4%", "2%")]
    means = [row for row in moved.rows if row[1] == "Mean" and row[0].startswith(("M1", "M5"))]
    assert len(means) == 2
    assert all(0.15 < row[-1] < 0.30 for row in means)  # two points of interest, at a duration near ten years
    user.choose("unpin")
    assert "comparison" not in user.window.views.docks


def test_a_preset_sets_up_a_papers_study_and_can_be_undone(open_study, stand_in):
    preset = PRESETS["backtest"]
    for name in preset.analyses:
        stand_in(name, compute=lambda context, options: Report("Done.", []))
    user = open_study("fit", run=False)
    before = user.project.study
    user.choose("preset backtest", answers=["Set up and run"])
    assert "1961" in user.dialogs.seen.pop()
    assert (user.project.study.ages, user.project.study.years[1]) == ((60, 84), 2008)
    assert [dock.windowTitle() for dock in user.window.views.docks.values()] == [
        ANALYSES[n].title for n in preset.analyses
    ]
    assert all(map(user.project.is_current, preset.analyses))
    user.choose("undo")
    assert user.project.study is before
