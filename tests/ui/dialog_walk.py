"""Run as a process, on the screen to be tried: opens every dialog, and prints the size of each as JSON."""

import importlib
import json
import pkgutil
import sys
from pathlib import Path

from PySide6.QtWidgets import QApplication, QDialog

import mortgui.ui
from mortgui.analyses import ANALYSES
from mortgui.example_data import example_dataset
from mortgui.project.project import Project
from mortgui.render import ChartView
from mortgui.study.study import Study
from mortgui.ui.app import open_window
from mortgui.ui.parts import dialogs
from mortgui.ui.parts.widgets import Fold
from mortgui.ui.preferences import Preferences
from tests.scenarios.user import Dialogs, User, turn_event_loop, wait_until

COUNTS = "Year\tAge\tDeaths\tExposure\n" + "".join(f"{y}\t{x}\t10\t1000\n" for y in (2000, 2001) for x in (60, 61))
TABLES = {
    "annuity.curve": "Term\tRate\n1\t2%\n10\t3%\n",
    "portfolio.lives": "Age\tSex\tPension\n65\tM\t1000\n70\tF\t500\n",
    "experience.records": "Sex\tDate of birth\tEntry\tExit\tStatus\nM\t1940-01-31\t2015-01-31\t2020-01-31\tdead\n",
}
sizes = {}


def measure(dialog, name=""):
    wait_until(lambda: not getattr(dialog, "busy", False))
    for fold in dialog.findChildren(Fold):
        fold.button.setChecked(True)
    turn_event_loop()
    turn_event_loop()
    size, name = dialog.size().expandedTo(dialog.minimumSizeHint()), name or type(dialog).__name__
    sizes[name] = list(map(max, sizes.get(name, (0, 0)), size.toTuple()))


def measure_and_accept(dialog):
    measure(dialog)
    dialog.accept()


def walk(user):
    window = user.window
    user.workspace.open(Project(Study(example_dataset()), views=tuple(ANALYSES)), saved=True)
    for command in ("about", "pdf", "scenarios"):
        user.choose(command, answers=[measure])
    user.choose("tutorial")
    measure(window.help.manual)
    QApplication.clipboard().setText(COUNTS)
    user.choose("paste", answers=[measure])
    user.dialogs.answers.append(measure)
    dialogs.explain(window, "A long message.", "Word after word. " * 500 + "\n" * 40)
    user.look_at("data")
    user.choose("run view")
    measure(window.findChild(ChartView).show_data(), "chart data")
    for key, text in TABLES.items():
        user.look_at(key.partition(".")[0])
        user.dialogs.answers[:] = [measure_and_accept]
        QApplication.clipboard().setText(text)
        user.field(key).editor.buttons["Paste"].click()
        user.wait()
        user.dialogs.answers[:] = [measure]
        user.field(key).editor.show_rows.click()
    user.look_at("basis")
    user.dialogs.answers[:] = [measure]
    user.field("basis.groups").editor.button.click()
    sizes["window"] = window.minimumSizeHint().toTuple()


def kinds_of_dialog(kind=QDialog):
    """The product's own, other than those that only serve as a base."""
    ours = [each for each in kind.__subclasses__() if each.__module__.startswith("mortgui")]
    return [name for each in ours for name in kinds_of_dialog(each) or [each.__name__]]


if __name__ == "__main__":
    app = QApplication([])
    font = app.font()
    font.setPointSize(10)  # larger than any system's usual one
    app.setFont(font)
    user = User(open_window(Preferences(Path(sys.argv[1]))), Dialogs())
    walk(user)
    for module in pkgutil.walk_packages(mortgui.ui.__path__, "mortgui.ui."):
        importlib.import_module(module.name)
    screen = app.primaryScreen().size().toTuple()
    print(json.dumps({"screen": screen, "sizes": sizes, "kinds": kinds_of_dialog()}))
    user.dialogs.answers[:] = ["Don't save"]
    user.window.close()
