"""The real window, from Run to its first figures and to its last view, with its longest stall."""

import os
import tempfile
import time
from itertools import pairwise
from pathlib import Path

from mortgui.cli import has_screen
from mortgui.project.project import Project


def timed_run(project: Project) -> str:
    if not has_screen():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from PySide6.QtCore import QEventLoop, QTimer

    from mortgui.ui import app
    from mortgui.ui.preferences import Preferences

    app.prepare_application()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        window = app.open_window(Preferences(Path(folder)))
        window.resize(1366, 768)
        app.warm_up()
        workspace, loop, ticks, figures = window.services.workspace, QEventLoop(), [], []
        workspace.open(project, saved=True)
        QTimer.singleShot(1000, loop.quit)
        loop.exec()

        def tick() -> None:
            ticks.append(time.perf_counter())
            docks = window.views.docks
            if (overview := docks.get("overview")) and overview.drawn and overview.view and overview.view.report:
                figures.append(ticks[-1])
            drawn = all(dock.drawn for dock in docks.values() if not dock.visibleRegion().isEmpty())
            if len(workspace.project.results) == len(project.shown) and drawn:
                loop.quit()

        timer = QTimer(interval=5)
        timer.timeout.connect(tick)
        timer.start()
        tick()
        window.commands.run_all()
        loop.exec()
        timer.stop()
        workspace.open(None)
        window.close()
    stall = max(after - before for before, after in pairwise(ticks))
    first = f"the overview's figures in {figures[0] - ticks[0]:.2f} s, all in " if figures else ""
    return f"{first}{ticks[-1] - ticks[0]:.1f} s, longest stall {stall * 1000:.0f} ms"
