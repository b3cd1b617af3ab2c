"""What the Help menu does."""

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

from mortgui.analyses import ANALYSES
from mortgui.ui.pages.about import About
from mortgui.ui.pages.manual import Manual
from mortgui.ui.results.views import ViewArea
from mortgui.ui.services import Services


class Help:
    def __init__(self, services: Services, views: ViewArea) -> None:
        self._services, self._views = services, views
        self.manual: Manual | None = None
        views.help_asked.connect(self.show_view_page)

    def show_page(self, name: str) -> None:
        self.manual = self.manual or Manual(self._services.window)
        self.manual.open_page(name)

    def show_view_page(self, name: str = "") -> None:
        name = name or self._views.front
        self.show_page(f"analyses/{name}" if name in ANALYSES else "window")

    def show_log(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(self._services.preferences.folder)))

    def show_about(self) -> None:
        about = About(self._services.window)
        about.exec()
        about.deleteLater()
