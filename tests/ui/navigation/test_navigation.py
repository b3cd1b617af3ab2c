"""Finding one's way: the steps of the work, and where views and panels sit."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QTabBar

from mortgui.analyses import ANALYSES
from mortgui.project.file import load_project
from mortgui.render import theme
from mortgui.ui.navigation.steps import steps
from tests.scenarios.user import turn_event_loop, wait_until


def on_show(user):
    return [name for name, dock in user.window.views.docks.items() if dock.isVisible()]


def test_every_view_is_two_clicks_away_on_a_small_screen(open_study):
    user = open_study(*ANALYSES, run=False)
    bar = user.window.navigator.bar
    for step, names in steps().items():
        user.click_through(step)
        for name in names:
            if bar.views.isVisible():
                assert bar.views.rect().contains(bar.views.tabs[name].geometry())
            user.window.views.bring_forward(name)
            turn_event_loop()
            assert on_show(user) == [name] and bar.steps.tabs[step].isChecked()
        assert bar.steps.rect().contains(bar.steps.tabs[step].geometry())
        assert len(bar.steps.tabs[step].states) == len(names)
    assert not [tabs for tabs in user.window.views.findChildren(QTabBar) if tabs.isVisible()]
    assert user.window.views.width() >= 1366 * 0.75 and user.window.views.height() >= 700 * 0.75


def test_the_bar_shows_how_each_view_stands(open_study, hold):
    user = open_study("fit", "parameters")
    release, models = hold("fit"), user.window.navigator.bar.steps.tabs["Models"]
    assert (models.states, user.state("gof")) == (("current", "current"), "not open")
    user.type("selection.ages", "62")
    user.choose("run view", wait=False)
    assert models.states == ("running", "out of date")
    assert "Parameters: out of date" in models.accessibleDescription()
    release.set()
    user.wait()
    user.tick_models()
    assert models.states == ("cannot run", "cannot run")


def test_a_step_returns_to_its_last_view_and_adds_none_by_itself(open_study):
    user = open_study("fit", "parameters", "annuity", run=False)
    user.click_through("Models", "parameters")
    assert not user.field("selection.ages").visibleRegion()
    user.click_through("Valuation")
    assert user.field("annuity.interest").visibleRegion()
    user.click_through("Forecast")
    assert not on_show(user) and user.project.shown == ("fit", "parameters", "annuity")
    user.window.navigator.pages["Forecast"].buttons[user.window.menus.actions["view survivor"]].click()
    user.wait()
    assert on_show(user) == ["survivor"] and user.state("survivor") == "current"
    user.click_through("Models")
    assert on_show(user) == ["parameters"] and not user.field("annuity.interest").isVisible()


def test_views_sit_side_by_side_float_and_are_gathered_again(open_study):
    user = open_study("fit", "parameters", "fans", "annuity")
    fit, _, fans, annuity = user.window.views.docks.values()
    for name, button in (("fans", "beside"), ("annuity", "float")):
        user.look_at("fit")
        user.look_at(name)
        user.window.navigator.bar.buttons[button].click()
    user.wait()
    assert on_show(user) == ["fit", "fans", "annuity"] and annuity.isFloating()
    assert fit.geometry().right() < fans.geometry().left() and fans.header.isVisible()
    user.click_through("Models", "parameters")
    assert on_show(user) == ["parameters", "fans", "annuity"]
    user.choose("reset layout")
    assert on_show(user) == ["parameters"]


def test_progress_takes_no_room_from_the_results(open_study, hold):
    release, user = hold("fit"), open_study("fit", run=False)
    user.look_at("fit")
    status, room = user.window.status, user.window.views.size()
    user.choose("run", wait=False)
    wait_until(lambda: "Holding" in status.activity.toolTip())
    assert status.bar.isVisible() and user.window.views.size() == room
    status.details.click()
    assert user.window.progress.isVisible()
    status.details.click()
    release.set()
    user.wait()
    assert not status.bar.isVisible() and user.window.views.size() == room
    assert "Finished 1 analysis" in status.message.toolTip()


def test_the_results_can_have_the_whole_window(open_study):
    user = open_study("fit", run=False)
    before = user.window.views.width()
    user.choose("results only")
    assert user.window.views.width() == user.window.width()
    user.choose("results only")
    assert user.window.views.width() == before


def test_a_project_reopens_on_the_view_that_was_left(open_study, tmp_path):
    user, path = open_study("fit", "fans", "annuity", run=False), tmp_path / "study.mort"
    user.look_at("annuity")
    user.choose("save", path)
    assert load_project(path).front == "annuity"
    user.look_at("fans")
    assert not user.window.isWindowModified()
    user.choose("close")
    user.choose("open project", path)
    assert on_show(user) == ["fans"]
    user.choose("open project", path.rename(tmp_path / "sent to a colleague.mort"))
    assert on_show(user) == ["annuity"]


def test_a_floated_panel_visibly_leaves_its_place_and_returns_to_it(open_study):
    user = open_study("annuity", run=False)
    user.look_at("annuity")
    options = user.window.panels.docks["Options"]
    docked = options.mapToGlobal(options.rect().center())
    options.header.buttons["float"].click()
    turn_event_loop()
    assert options.isFloating() and not options.geometry().contains(docked)
    picture = options.grab().toImage()
    assert picture.pixelColor(0, 100) != options.palette().window().color()
    options.header.buttons["float"].click()
    turn_event_loop()
    assert options.rect().contains(options.mapFromGlobal(docked))


def test_closing_a_view_keeps_its_result(open_study):
    user = open_study("fit", "annuity")
    result = user.project.results["annuity"]
    user.click_through("Valuation")
    user.window.navigator.bar.buttons["close"].click()
    assert user.state("annuity") == "not open"
    assert user.window.views.front == "fit"
    user.choose("view annuity")
    assert user.look_at("annuity").view.report is result.report


def test_a_quick_view_runs_on_opening_and_a_slow_one_waits(open_study, stand_in):
    stand_in("fans", slow=True)
    user = open_study("fit")
    user.choose("view survivor")
    user.choose("view fans")
    assert set(user.project.results) == {"fit", "survivor"}
    assert user.look_at("fans").placeholder.button.isVisible()


def test_layout_and_theme_are_remembered(open_study, start):
    user = open_study("fit", "fans", "annuity", run=False)
    user.window.views.put_beside("annuity")
    project, docks = user.project, user.window.panels.docks
    user.window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, docks["Data"])
    docks["Models"].close()
    user.choose("theme dark")
    assert user.window.close()
    theme.apply(QApplication.instance(), "light")
    later = start()
    later.workspace.open(project, saved=True)
    docks = later.window.panels.docks
    turn_event_loop()
    assert theme.current().dark
    assert [name for name, dock in later.window.views.docks.items() if dock.on_show] == ["fit", "annuity"]
    assert later.window.dockWidgetArea(docks["Data"]) == Qt.DockWidgetArea.RightDockWidgetArea
    assert not docks["Models"].isVisible()
    later.choose("reset layout")
    later.choose("theme system")
    assert later.window.dockWidgetArea(docks["Data"]) == Qt.DockWidgetArea.LeftDockWidgetArea
    assert docks["Models"].isVisible()
