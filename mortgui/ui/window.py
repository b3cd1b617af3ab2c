"""The main window, which puts the parts together."""

from pathlib import Path

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget

from mortgui.ui.commands.catalogue import Doers
from mortgui.ui.commands.help import Help
from mortgui.ui.commands.menus import Menus
from mortgui.ui.commands.study_commands import StudyCommands
from mortgui.ui.commands.toolbar import Toolbar
from mortgui.ui.crashes import log, report_crash
from mortgui.ui.files.autosave import Autosave
from mortgui.ui.files.exporting import Exporter
from mortgui.ui.files.opening import DataOpener
from mortgui.ui.files.saving import ProjectFiles
from mortgui.ui.jobs import JobQueue
from mortgui.ui.navigation.steps import step_of
from mortgui.ui.pages.welcome import Welcome
from mortgui.ui.panels.data import DataPanel
from mortgui.ui.panels.layout import PanelLayout, tidy_tab_bars
from mortgui.ui.panels.models import ModelsPanel
from mortgui.ui.panels.options import OptionsPanel
from mortgui.ui.panels.progress import ProgressPanel
from mortgui.ui.panels.status_line import StatusLine
from mortgui.ui.parts.icons import application_icon
from mortgui.ui.parts.widgets import configure
from mortgui.ui.preferences import Preferences
from mortgui.ui.results.navigator import Navigator
from mortgui.ui.results.views import ViewArea
from mortgui.ui.runner import Runner
from mortgui.ui.services import Services
from mortgui.ui.workspace import Workspace


class MainWindow(QMainWindow):
    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        configure(self, windowIcon=application_icon(), acceptDrops=True, animated=False)
        workspace, queue = Workspace(self), JobQueue(self)
        services = self.services = Services(self, preferences, workspace, queue, Runner(workspace, queue))

        self.data, self.models = DataPanel(services), ModelsPanel(services)
        self.options, self.progress = OptionsPanel(services), ProgressPanel(services)
        panels = {"Data": self.data, "Models": self.models, "Options": self.options, "Progress": self.progress}
        self.panels, self.views = PanelLayout(self, preferences, panels), ViewArea(services)

        self.projects, self.exporter = ProjectFiles(services), Exporter(services)
        self.opener, self.autosave = DataOpener(services, self.projects), Autosave(services)
        self.commands, self.help = StudyCommands(services, self.views), Help(services, self.views)
        doers = Doers(
            services, self.opener, self.projects, self.exporter, self.commands, self.views, self.panels, self.help
        )
        self.menus = Menus(self.menuBar(), doers)
        self.status, self.toolbar = StatusLine(services), Toolbar(self.menus.actions, workspace)
        self.toolbar.addWidget(self.status)
        self.addToolBar(self.toolbar)

        self.welcome = Welcome(services, self.menus.actions)
        self.navigator = Navigator(services, self.views, self.menus.actions)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.welcome)
        self._pages.addWidget(self.navigator)
        self.setCentralWidget(self._pages)

        workspace.opened.connect(self._show_page)
        workspace.changed.connect(self._show_title)
        services.runner.crashed.connect(self._crashed)
        self.views.front_changed.connect(self.options.show_options_of)
        self.views.brought_forward.connect(self._show_settings_of)
        self.navigator.view_asked.connect(self.commands.open_view)
        self.data.view_asked.connect(self.commands.open_view)
        self.opener.run_asked.connect(self.commands.run_all)
        self.welcome.project_chosen.connect(self.projects.open)
        self.status.details_asked.connect(self.panels.toggle_progress)
        self.options.grown.connect(self.panels.order_tabs)
        self.models.grown.connect(self.panels.order_tabs)
        self._show_page()
        self._show_title()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest:
            tidy_tab_bars(self)
        elif event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange) and hasattr(self, "toolbar"):
            self.toolbar.colour_icons()
        return super().event(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_paths(event):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = _dropped_paths(event)
        event.acceptProposedAction()
        # Later, because the file manager waits for as long as this handler runs.
        QTimer.singleShot(0, self, lambda: self.opener.open_paths(paths))

    def closeEvent(self, event: QCloseEvent) -> None:
        # Qt closes the window unless told otherwise, and an exception that escaped from here would crash it.
        event.ignore()
        try:
            if self._may_close():
                event.accept()
                self._shut_down()
        except Exception:
            log.exception("Closing failed")

    def _may_close(self) -> bool:
        try:
            if not (self.exporter.may_abandon() and self.projects.may_discard()):
                return False
            self.panels.remember()
        except Exception as error:
            log.exception("Closing failed")
            return self.projects.rescue(error)
        return True

    def _shut_down(self) -> None:
        self.hide()
        self.services.queue.cancel_all()
        self.services.workspace.open(None)
        self.services.queue.shut_down()
        self.autosave.stop()
        if self.help.manual is not None:
            self.help.manual.close()

    def _show_page(self) -> None:
        is_open = self.services.workspace.is_open
        self._pages.setCurrentWidget(self.navigator if is_open else self.welcome)
        self.panels.set_shown(is_open)
        self.panels.bring_up("Data")
        self._pages.setFocus()

    def _show_settings_of(self, view: str) -> None:
        if view == "data" or self.options.has_options:
            self.panels.bring_up("Data" if view == "data" else "Options")
        elif step_of(view) == "Models":
            self.panels.bring_up("Models")

    def _show_title(self) -> None:
        workspace = self.services.workspace
        if not workspace.is_open:
            self.setWindowTitle("MortGUI")
            return
        name = workspace.name.replace("[*]", "[*][*]")
        if any(member.simulated for member in workspace.study.dataset) and "simulated" not in name.lower():
            name += " (simulated data)"
        self.setWindowTitle(f"{name}[*] – MortGUI")
        self.setWindowModified(workspace.modified)

    def _crashed(self, error: BaseException) -> None:
        report_crash(self, error)


def _dropped_paths(event: QDropEvent) -> list[Path]:
    return [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
