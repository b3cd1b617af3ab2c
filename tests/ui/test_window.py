"""The window itself: start-up, keyboard and help."""

import os
import subprocess
import sys
from collections import Counter
from itertools import pairwise

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QComboBox,
    QLineEdit,
    QSpacerItem,
    QWidgetItem,
)
from shiboken6 import Shiboken

from mortgui.analyses import ANALYSES
from mortgui.project.file import load_project
from mortgui.project.presets import STANDARD
from mortgui.render import ReportView
from mortgui.ui.app import show_briefly
from mortgui.ui.forms.form import Field
from tests.project.sample import sample_path


def test_the_empty_window_leads_to_the_example_with_results_showing(user):
    assert not any(dock.isVisible() for dock in user.window.panels.docks.values())
    user.window.welcome.buttons["example"].click()
    user.wait()
    assert set(user.project.current_results()) == set(STANDARD.analyses)
    assert user.workspace.study.models[0] == "recommended"
    assert user.window.views.front == ("overview" if "overview" in STANDARD.analyses else "fans")
    assert "simulated" in user.look_at(user.window.views.front).view.report.subject.lower()
    assert user.window.minimumSizeHint().width() <= 1366
    assert user.window.minimumSizeHint().height() <= 690
    assert not user.window.isWindowModified()


def test_shortcuts_are_distinct_and_work_from_a_field(open_study, qtbot):
    user = open_study("annuity", run=False)
    keys = Counter(key.toString() for action in user.window.menus.actions.values() for key in action.shortcuts())
    assert max(keys.values()) == 1
    user.window.activateWindow()
    qtbot.waitUntil(user.window.isActiveWindow)
    line = user.field("annuity.interest").editor.line
    line.setFocus()
    user.type("annuity.interest", "2", enter=False)
    QTest.keyClick(line, Qt.Key.Key_F5)
    user.wait()
    assert "2%" in [row.value for row in user.project.results["annuity"].report.assumptions]
    QTest.keyClick(line, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert line.text() == "4"


def test_controls_have_names_and_tab_runs_down_each_panel(open_study):
    user = open_study(*ANALYSES, run=False)
    for row in user.window.models.rows.values():
        row.more.click()
    for name in reversed(ANALYSES):
        user.look_at(name)
    user.look_at("annuity")
    for panel in (user.window.data, user.window.models, user.window.options):
        for kind in (QAbstractButton, QAbstractSpinBox, QComboBox):
            assert all(each.accessibleName() or each.text() for each in panel.findChildren(kind))
        assert all(each.accessibleName() or each.parent().accessibleName() for each in panel.findChildren(QLineEdit))
        chain, widget = [], user.window.nextInFocusChain()
        while widget is not user.window:
            is_stop = widget.isVisible() and widget.focusPolicy() & Qt.FocusPolicy.TabFocus and not widget.focusProxy()
            if is_stop and panel.isAncestorOf(widget):
                chain.append(widget.mapTo(panel.widget(), widget.rect().center()).y())
            widget = widget.nextInFocusChain()
        assert len(chain) > 5
        assert all(lower >= upper - 2 for upper, lower in pairwise(chain))
    assert all(field.toolTip() for field in user.window.findChildren(Field))


def test_no_wrapper_is_left_on_a_layout_item_that_qt_may_free(open_study):
    # One that outlives its item corrupts memory when a widget is later given the same address.
    user = open_study("fans", "annuity", run=False)
    user.look_at("annuity")
    items = [each for each in Shiboken.getAllValidWrappers() if isinstance(each, QWidgetItem | QSpacerItem)]
    assert not [each for each in items if not Shiboken.ownedByPython(each)]


def test_f1_opens_the_page_of_the_view_in_front(open_study):
    user = open_study(*ANALYSES, run=False)
    for name in ANALYSES:
        user.look_at(name)
        user.choose("help")
        assert user.window.help.manual.browser.page.parts[-2:] == ("analyses", f"{name}.md")
        assert "missing from the manual" not in user.window.help.manual.browser.toPlainText()
    for command in ("validation", "tutorial"):
        user.choose(command)
        assert len(user.window.help.manual.browser.toPlainText()) > 1000


def test_about_holds_the_licence_notices(user):
    notices = []
    user.choose("about", answers=[lambda about: notices.append(about.notices.toPlainText())])
    assert "PySide6" in notices[0]


def test_the_self_test_draws_every_view_and_raises_what_goes_wrong(qapp, monkeypatch):
    project = load_project(sample_path(1))
    show_briefly(project)
    monkeypatch.setattr(ReportView, "set_report", lambda view, report: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        show_briefly(project)


def test_the_application_starts_and_stops_without_its_heavy_libraries(tmp_path):
    script = """
import sys
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from mortgui.ui.app import launch
app = QApplication([])
QTimer.singleShot(0, lambda: QTimer.singleShot(50, app.closeAllWindows))
print(launch([], False), sorted({"pandas", "openpyxl", "scipy.stats", "statsmodels"} & set(sys.modules)))
"""
    environment = os.environ | {"MORTGUI_HOME": str(tmp_path)}
    ended = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True, timeout=120)
    assert ended.stdout == "0 []\n", ended.stderr
    assert (tmp_path / "preferences.ini").exists()
