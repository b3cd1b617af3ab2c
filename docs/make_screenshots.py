"""Redraws docs/images/ by following the tutorial on the simulated example.

From the top of the repository: python -m docs.make_screenshots
"""

import os
import tempfile
from pathlib import Path

from PySide6.QtWidgets import QPushButton

from mortgui.importers.records.corrections import RecordOptions
from mortgui.importers.records.reading import survey
from mortgui.ui.app import open_window, prepare_application
from mortgui.ui.importing.record_dialog import RecordDialog
from mortgui.ui.preferences import Preferences
from tests.scenarios.user import Dialogs, User

IMAGES = Path(__file__).with_name("images")
MEMBERS = """\
Member no\tStatus\tSex\tDate of birth\tMthly pension\tGMP\tNRA\tSpouse %
000412\tPensioner\tM\t14/03/1951\t£1,208.40\t1,650.48\t65\t50%
000587\tPensioner\tF\t02/11/1946\t£455.15\t612.04\t60\t50%
001033\tDeferred\tF\t27/06/1972\t£310.00\t204.88\t65\t50%
001290\tWidow\tF\t09/01/1940\t£289.72\t\t\t
"""


def photograph(widget, name):
    widget.grab().save(str(IMAGES / f"{name}.png"), quality=0)


def press(user, words):
    buttons = user.window.findChildren(QPushButton)
    next(each for each in buttons if each.isVisible() and words in each.text()).click()
    user.wait()


def follow_tutorial(user):
    window = user.window
    user.choose("example")
    photograph(window, "window")

    user.click_through("Basis")
    press(user, "Experience")
    user.choose("run view")
    photograph(window, "experience")
    press(user, "into the basis")

    user.click_through("Valuation", "portfolio")
    user.wait()
    press(user, "Value an invented scheme")

    user.click_through("Overview")
    user.choose("run")
    user.choose("pin")
    user.type("annuity.interest", "3")
    user.choose("run")
    user.choose("compare")
    photograph(window, "comparison")


def preview_members(user, source):
    source.write_text(MEMBERS, encoding="utf-8")
    dialog = RecordDialog("members", source, survey("members", source, RecordOptions()), user.window)
    dialog.resize(1300, 460)
    dialog.show()
    user.wait()
    photograph(dialog, "members")
    dialog.reject()


if __name__ == "__main__":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    prepare_application()
    with tempfile.TemporaryDirectory() as folder:
        preferences = Preferences(Path(folder))
        preferences.set("theme", "light")
        user = User(open_window(preferences), Dialogs())
        user.window.showNormal()
        user.window.resize(1366, 768)
        user.wait()
        preview_members(user, Path(folder, "Invented members.txt"))
        follow_tutorial(user)
        user.dialogs.answers.append("Don't save")
        user.window.close()
