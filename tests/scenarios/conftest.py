"""Whole jobs in the real window, from files to reports. user.py works it; tests/ui takes its parts one by one."""

import gc
import threading
from dataclasses import replace

import pytest
from PySide6.QtWidgets import QFileDialog

from mortgui.analyses import ANALYSES
from mortgui.example_data import example_dataset
from mortgui.project.keys import apply_changes
from mortgui.project.project import Project
from mortgui.study.study import Study
from mortgui.ui.app import open_window
from mortgui.ui.jobs import Collector
from mortgui.ui.preferences import Preferences
from tests.scenarios.user import Dialogs, User, turn_event_loop

QUICK = {"models.chosen": "M1, M5", "projection.paths": "200", "projection.horizon": "20"}


@pytest.fixture
def dialogs(qapp, monkeypatch):
    robot = Dialogs()
    monkeypatch.setattr(QFileDialog, "getOpenFileName", robot.next_file)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", robot.next_file)
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", robot.next_files)
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: robot.next_file()[0])
    yield robot
    robot.timer.stop()


@pytest.fixture
def start(qtbot, dialogs, tmp_path):
    """start() opens another window on the test's own preferences. None may leave a thread or a crash behind."""
    threads, users = set(threading.enumerate()), []
    collector = Collector(dialogs)

    def start():
        users.append(User(open_window(Preferences(tmp_path / "home")), dialogs))
        users[-1].window.showNormal()
        users[-1].window.setGeometry(0, 0, 1366, 700)
        turn_event_loop()
        return users[-1]

    yield start
    for user in users:
        dialogs.answers[:] = ["Don't save"]
        assert user.window.close()
        user.window.deleteLater()
    collector.deleteLater()
    turn_event_loop()
    gc.enable()
    assert set(threading.enumerate()) <= threads
    assert not [text for text in dialogs.seen if "Something went wrong" in text]


@pytest.fixture
def user(start):
    return start()


@pytest.fixture
def open_study(user):
    """Puts a small study of the example in the window, with these views, and runs it."""

    def open_study(*views, dataset=None, changes=None, run=True):
        study = Study(dataset or example_dataset())
        study = replace(study, settings=apply_changes(study.settings, (QUICK | (changes or {})).items()))
        user.workspace.open(Project(study, views=views), saved=True)
        turn_event_loop()
        if run:
            user.choose("run")
        return user

    return open_study


@pytest.fixture
def stand_in(monkeypatch):
    """stand_in("fans", slow=True, compute=...) alters an analysis's declaration for the length of a test."""
    return lambda name, **changes: monkeypatch.setitem(ANALYSES, name, replace(ANALYSES[name], **changes))


@pytest.fixture
def hold(stand_in):
    """hold("fans") keeps that analysis running, cancellably, until the event that it returns is set."""

    def hold(name):
        release, compute = threading.Event(), ANALYSES[name].compute

        def held(context, options):
            while not release.wait(0.005):
                context.progress.part(0, 1, "Holding")(0.5)
            return compute(context, options)

        stand_in(name, compute=held)
        return release

    return hold
