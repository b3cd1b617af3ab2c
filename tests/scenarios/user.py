"""Works the real window as a person would: by its menus, fields and dialogs."""

import time

from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QLineEdit, QMessageBox

from mortgui.analyses import ANALYSES
from mortgui.render.lazy_page import LazyPage
from mortgui.ui.forms.form import Field

PATIENCE = 90  # seconds; a guard against hanging, not a measure of speed


def turn_event_loop():
    QCoreApplication.processEvents()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    turn_event_loop()
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.002)
        turn_event_loop()


class Dialogs(QObject):
    """Answers each modal dialog with the next of `answers`: a button's text, or a function given the dialog.

    Failing that, a message is dismissed and any other dialog is accepted. `seen` holds the messages' text.
    """

    def __init__(self):
        super().__init__()
        self.answers, self.seen, self.files = [], [], []
        self._answered = None
        self.timer = QTimer(self, interval=5)
        self.timer.timeout.connect(self._look)
        self.timer.start()

    def next_file(self, *_):
        return (str(self.files.pop(0)) if self.files else ""), ""

    def next_files(self, *_):
        names, self.files = [str(path) for path in self.files], []
        return names, ""

    def _look(self):
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, QDialog) and dialog is not self._answered:
            self._answered = dialog
            QTimer.singleShot(0, dialog, lambda: self._answer(dialog))

    def _answer(self, dialog):
        buttons = {}
        if isinstance(dialog, QMessageBox):
            self.seen.append(dialog.text())
            buttons = {button.text(): button for button in dialog.buttons()}
        try:
            if self.answers and callable(self.answers[0]):
                self.answers.pop(0)(dialog)
            elif self.answers and self.answers[0] in buttons:
                buttons[self.answers.pop(0)].click()
            elif not buttons:
                dialog.accept()
        finally:
            if dialog.isVisible():
                dialog.close()


class User:
    def __init__(self, window, dialogs):
        self.window, self.dialogs = window, dialogs
        self.workspace, self.queue = window.services.workspace, window.services.queue

    @property
    def project(self):
        return self.workspace.project

    @property
    def messages(self):
        return [message.text for message in self.window.progress.messages]

    def choose(self, command, *files, answers=(), wait=True):
        """Picks a menu command, giving these files to its file dialogs."""
        self.dialogs.files += files
        self.dialogs.answers += answers
        action = self.window.menus.actions[command]
        assert action.isEnabled(), f"'{command}' is greyed out"
        action.trigger()
        if wait:
            self.wait()

    def wait(self):
        wait_until(lambda: not self.queue.busy)
        turn_event_loop()
        wait_until(lambda: not self.queue.busy and not any(page.busy for page in self.window.findChildren(LazyPage)))

    def field(self, key):
        return next(field for field in self.window.findChildren(Field) if field.key == key)

    def type(self, key, text, *, box=0, enter=True):
        field = self.field(key)
        if field.declared.advanced:
            field.parent().parent().button.setChecked(True)
        assert field.isVisible(), f"{key} is not on show"
        line = field.findChildren(QLineEdit)[box]
        line.selectAll()
        QTest.keyClick(line, Qt.Key.Key_Delete)
        QTest.keyClicks(line, text)
        if enter:
            QTest.keyClick(line, Qt.Key.Key_Return)

    def span(self, key, first, last):
        self.type(key, str(first))
        self.type(key, str(last), box=1)

    def pick(self, key, text):
        combo = self.field(key).editor.combo
        assert combo.findText(text) >= 0, f"{key} does not offer {text}"
        combo.setCurrentText(text)

    def tick_models(self, *models):
        for name, row in self.window.models.rows.items():
            if row.box.isChecked() != (name in models):
                row.box.click()

    def keep_views(self, *names):
        for name in ANALYSES:
            if name in names and name not in self.project.shown:
                self.window.commands.open_view(name)
            elif name not in names and name in self.project.shown:
                self.window.views.close_view(name)

    def click_through(self, step, view=None):
        """Goes to a step, and to one of its views, by the bar above the results."""
        bar = self.window.navigator.bar
        for tab in [bar.steps.tabs[step], *([bar.views.tabs[view]] if view else [])]:
            assert tab.isVisible(), f"{tab.title} is not on show"
            QTest.mouseClick(tab, Qt.MouseButton.LeftButton)
            turn_event_loop()

    def state(self, view):
        """As its tab marks it."""
        return self.window.navigator.bar.views.tabs[view].states[0]

    def look_at(self, name):
        self.window.views.bring_forward(name)
        turn_event_loop()
        turn_event_loop()
        return self.window.views.docks[name]

    def banner(self, name):
        banner = self.look_at(name).banner
        return banner.text.text() if banner.isVisible() else ""
