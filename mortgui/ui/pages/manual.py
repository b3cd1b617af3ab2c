"""The manual, read from the pages that ship with the application."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QColor, QDesktopServices, QImage, QTextCursor, QTextDocument, QTextFrameFormat, QTextTable
from PySide6.QtWidgets import QDialog, QListWidget, QListWidgetItem, QTextBrowser, QWidget

from mortgui.analyses import ANALYSES
from mortgui.render import theme
from mortgui.resources import manual_folder
from mortgui.ui.parts.widgets import configure, fit_screen, row

_FIRST = ("tutorial", "window", "importing", "reports", "analyses")
_PAGE = Qt.ItemDataRole.UserRole


class PageBrowser(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        configure(self, openLinks=False, accessibleName="Manual page")
        self.page: Path | None = None

    def show_page(self, page: Path) -> None:
        self.page = page
        document = self.document()
        document.setDocumentMargin(20)
        found = page.is_file()
        document.setMarkdown(page.read_text(encoding="utf-8") if found else "This page is missing from the manual.")
        self._add_spacing()
        self.moveCursor(QTextCursor.MoveOperation.Start)

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        if kind != QTextDocument.ResourceType.ImageResource.value or self.page is None:
            return None
        image, ratio = QImage(str(self.page.parent / QUrl(name).path())), self.devicePixelRatioF()
        if not image.isNull():
            width = min(image.width(), max(self.viewport().width() - 70, 400))
            image = image.scaledToWidth(round(width * ratio), Qt.TransformationMode.SmoothTransformation)
            image.setDevicePixelRatio(ratio)
        return image

    def _add_spacing(self) -> None:
        block = self.document().begin()
        while block.isValid():
            style = block.blockFormat()
            if style.headingLevel():
                style.setTopMargin(18)
                style.setBottomMargin(6)
                QTextCursor(block).setBlockFormat(style)
            block = block.next()
        for table in self.document().rootFrame().childFrames():
            if isinstance(table, QTextTable):
                grid = table.format()
                grid.setCellPadding(5)
                grid.setBorderCollapse(False)
                grid.setCellSpacing(0)
                grid.setBorder(0.5)
                grid.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
                grid.setBorderBrush(QColor(theme.current().border))
                table.setFormat(grid)


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        configure(self, windowTitle="MortGUI manual")
        self.setWindowFlag(Qt.WindowType.WindowMaximizeButtonHint)
        fit_screen(self, 1080, 820)
        self._folder = manual_folder()
        self.contents = configure(
            QListWidget(), accessibleName="Contents", maximumWidth=self.fontMetrics().height() * 15
        )
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.browser = PageBrowser()
        others = sorted(path.stem for path in self._folder.glob("*.md"))
        for name in dict.fromkeys([*_FIRST, *(f"analyses/{each}" for each in ANALYSES), *others]):
            if (page := self._folder / f"{name}.md").is_file():
                title = page.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")
                QListWidgetItem(("    " if "/" in name else "") + title, self.contents).setData(
                    _PAGE, str(page.resolve())
                )
        self.setLayout(row(self.contents, self.browser, margin=8))
        self.contents.itemSelectionChanged.connect(self._chosen)
        self.browser.anchorClicked.connect(self._follow)

    def open_page(self, name: str) -> None:
        self.show()
        self._go_to(self._folder / f"{name}.md")
        self.browser.setFocus()
        self.raise_()
        self.activateWindow()

    def _go_to(self, page: Path) -> None:
        pages = [self.contents.item(place).data(_PAGE) for place in range(self.contents.count())]
        self.browser.show_page(page.resolve())
        self.contents.setCurrentRow(pages.index(str(page.resolve())) if str(page.resolve()) in pages else -1)

    def _chosen(self) -> None:
        for item in self.contents.selectedItems():
            if Path(item.data(_PAGE)) != self.browser.page:
                self.browser.show_page(Path(item.data(_PAGE)))

    def _follow(self, link: QUrl) -> None:
        if link.scheme() in ("http", "https"):
            QDesktopServices.openUrl(link)
        elif link.path().endswith(".md") and self.browser.page is not None:
            self._go_to(self.browser.page.parent / link.path())
