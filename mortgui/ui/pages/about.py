"""The About box, with the licences of what MortGUI is built on."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLabel, QPlainTextEdit, QWidget

from mortgui.render.parts import label
from mortgui.resources import licence_notices
from mortgui.ui.parts.icons import application_icon
from mortgui.ui.parts.widgets import column, configure, fit_screen, row
from mortgui.version import VERSION


def masthead(detail: str = "") -> QWidget:
    logo = QLabel()
    logo.setPixmap(application_icon().pixmap(64, 64))
    words = column(
        label("MortGUI", "title"), label(f"Stochastic mortality models and longevity risk{detail}", "muted"), spacing=0
    )
    words.insertStretch(0)
    words.addStretch()
    layout = row(logo, spacing=14)
    layout.addLayout(words, 1)
    widget = QWidget()
    widget.setLayout(layout)
    return widget


class About(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        configure(self, windowTitle="About MortGUI")
        fit_screen(self, self.fontMetrics().height() * 62, 560)
        self.notices = configure(QPlainTextEdit(licence_notices()), readOnly=True, accessibleName="Licence notices")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        layout = column(
            masthead(f". Version {VERSION}."),
            label("Free software under the MIT licence, without warranty. Your data never leave this computer."),
            label("Licence notices", "heading"),
            self.notices,
            buttons,
            margin=16,
            spacing=10,
        )
        layout.setStretch(3, 1)
        self.setLayout(layout)
