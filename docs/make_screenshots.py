"""Redraws docs/images/ by following the tutorial on the simulated example.

From the top of the repository: python -m docs.make_screenshots
"""

import os
import tempfile
from pathlib import Path

from mortgui.ui.app import open_window, prepare_application
from mortgui.ui.preferences import Preferences
from tests.scenarios.user import Dialogs, User

IMAGES = Path(__file__).with_name("images")


def photograph(widget, name):
    widget.grab().save(str(IMAGES / f"{name}.png"), quality=0)


def follow_tutorial(user):
    window = user.window
    user.choose("example")
    photograph(window, "window")

    user.look_at("annuity")
    user.type("annuity.interest", "3")
    user.wait()
    user.choose("pin")
    user.pick("selection.pandemic", "Exclude")
    user.wait()
    photograph(window.views, "out-of-date")

    user.choose("run")
    user.choose("compare")
    view = window.views.docks["comparison"].view
    view.jump_to([section.title for section in view.report.sections].index("Annuity") + 1)
    user.wait()
    photograph(window.views, "comparison")

    user.choose("excel", answers=[lambda dialog: photograph(dialog, "export")])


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
        follow_tutorial(user)
        user.dialogs.answers.append("Don't save")
        user.window.close()
