"""The real window, from Run to the last default view, with its longest stall."""

import os
import tempfile
import time
from itertools import pairwise
from pathlib import Path

from mortgui.analyses import DEFAULT_ANALYSES
from mortgui.cli import has_screen
from mortgui.engine.data import Dataset


def default_run(dataset: Dataset) -> str:
    if not has_screen():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from PySide6.QtCore import QEventLoop, QTimer

    from mortgui.project.project import Project
    from mortgui.study.study import Study
    from mortgui.ui import app
    from mortgui.ui.preferences import Preferences

    app.prepare_application()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        window = app.open_window(Preferences(Path(folder)))
        window.resize(1366, 768)
        app.warm_up()
        workspace, loop, ticks = window.services.workspace, QEventLoop(), []
        workspace.open(Project(Study(dataset), views=DEFAULT_ANALYSES), saved=True)
        QTimer.singleShot(1000, loop.quit)
        loop.exec()

        def tick() -> None:
            ticks.append(time.perf_counter())
            drawn = all(dock.drawn for dock in window.views.docks.values() if not dock.visibleRegion().isEmpty())
            if len(workspace.project.results) == len(DEFAULT_ANALYSES) and drawn:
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
    return f"{ticks[-1] - ticks[0]:.1f} s, longest stall {stall * 1000:.0f} ms"
