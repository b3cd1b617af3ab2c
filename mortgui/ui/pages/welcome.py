"""What the window shows before any data are open."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import QFrame, QLabel, QLayout, QPushButton, QScrollArea, QWidget

from mortgui.render.parts import label, tooltip
from mortgui.ui.pages.about import masthead
from mortgui.ui.parts.widgets import column, configure, row, shrinkable, text_link
from mortgui.ui.services import Services

_RECENT_SHOWN = 5
_GETTING_DATA = (
    "The Human Mortality Database has deaths and exposures for some forty countries, free of charge.<br><br>"
    '1. Register at <a href="https://www.mortality.org">mortality.org</a> and choose a country.<br>'
    "2. Under Period data, download <b>Deaths 1x1</b> and <b>Exposure-to-risk 1x1</b>.<br>"
    "3. Drop both files on this window."
)


class Welcome(QScrollArea):
    project_chosen = Signal(Path)

    def __init__(self, services: Services, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        configure(self, widgetResizable=True, frameShape=QFrame.Shape.NoFrame, focusPolicy=Qt.FocusPolicy.NoFocus)
        self._services = services
        self.buttons = {"open data": QPushButton("Open data…"), "example": QPushButton("Try the example")}
        self.buttons["open data"].setProperty("role", "primary")
        links = {"paste": "Paste a range", "template": "Save a blank template", "open project": "Open a project…"}
        self.links = {name: text_link(text) for name, text in {**links, "tutorial": "Ten-minute tutorial"}.items()}
        for name, button in (self.buttons | self.links).items():
            button.clicked.connect(actions[name].trigger)
        QShortcut(QKeySequence.StandardKey.Paste, self).activated.connect(actions["paste"].trigger)
        self._activity = label("", "muted")
        self._recent = column(spacing=0)
        getting = QLabel(_GETTING_DATA, wordWrap=True, openExternalLinks=True)
        cards = row(
            _card(
                "Your data",
                label("Deaths and exposures by age and year: HMD files, Excel workbooks or CSV. Or drop them here."),
                self.buttons["open data"],
                self.links["paste"],
                self.links["template"],
            ),
            _card(
                "New to MortGUI?",
                label("See six models fitted, projected and valued on a simulated population."),
                self.buttons["example"],
                self.links["tutorial"],
            ),
            spacing=16,
        )
        recent = QWidget()
        recent.setLayout(self._recent)
        more = row(
            _card("Recent projects", recent, self.links["open project"]),
            _card("Getting real data", getting),
            spacing=16,
        )
        page = column(masthead(), self._activity, spacing=16)
        page.insertLayout(1, cards)
        page.insertLayout(2, more)
        self._centre(page)
        services.queue.changed.connect(self._show_activity)

    def showEvent(self, event: QShowEvent) -> None:
        self._list_recent()
        super().showEvent(event)

    def _list_recent(self) -> None:
        while (item := self._recent.takeAt(0)) and (widget := item.widget()):
            widget.hide()
            widget.deleteLater()
        paths = self._services.preferences.recent[:_RECENT_SHOWN]
        for path in paths:
            button = text_link(self.fontMetrics().elidedText(path.stem, Qt.TextElideMode.ElideMiddle, 300))
            button.setToolTip(tooltip(str(path)))
            button.clicked.connect(lambda _=False, path=path: self.project_chosen.emit(path))
            self._recent.addWidget(button)
        if not paths:
            self._recent.addWidget(label("A saved project holds your data, settings and results in one file.", "muted"))

    def _centre(self, page: QLayout) -> None:
        middle = QWidget(maximumWidth=self.fontMetrics().height() * 56)
        middle.setLayout(page)
        across = row(margin=24)
        across.addStretch(1)
        across.addWidget(middle, 100)
        across.addStretch(1)
        down = column()
        down.addStretch(2)
        down.addLayout(across)
        down.addStretch(3)
        content = QWidget()
        content.setLayout(down)
        self.setWidget(content)

    def _show_activity(self) -> None:
        self._activity.setText(" ".join(f"{job.title}…" for job in self._services.queue.jobs if job.listed))


def _card(title: str, *widgets: QWidget) -> QFrame:
    card, layout = QFrame(), column(label(title, "heading"), margin=18, spacing=8)
    card.setProperty("role", "card")
    for widget in widgets:
        if isinstance(widget, QPushButton):
            layout.addWidget(widget, alignment=Qt.AlignmentFlag.AlignLeft)
        else:
            layout.addWidget(widget)
    layout.addStretch()
    card.setLayout(layout)
    shrinkable(card)
    return card
