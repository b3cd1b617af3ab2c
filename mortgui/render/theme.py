"""The application's light and dark looks.

A widget asks for a look with `setProperty("role", ...)`. Labels: title, heading, figure, strong, muted, small, warning,
error.
Buttons: primary, link. Frames: card, info, warning, error.
"""

from typing import Literal

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from mortgui.report.palette import DARK, LIGHT, Theme, mix

__all__ = ["DARK", "LIGHT", "Mode", "Theme", "apply", "current"]

Mode = Literal["system", "light", "dark"]

_SCHEMES = {"system": Qt.ColorScheme.Unknown, "light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}


def current() -> Theme:
    return DARK if QApplication.palette().window().color().lightness() < 128 else LIGHT


def apply(app: QApplication, mode: Mode = "system") -> None:
    """Styles the application, and everything already open. 'system' goes on following the system."""
    styler = app.findChild(_Styler, options=Qt.FindChildOption.FindDirectChildrenOnly) or _Styler(app)
    styler.mode = mode
    app.styleHints().setColorScheme(_SCHEMES[mode])  # for the title bar and native dialogs
    styler.restyle()


class _Styler(QObject):
    def __init__(self, app: QApplication) -> None:
        super().__init__(app)
        self.mode: Mode = "system"
        self._app = app
        app.setStyle("Fusion")
        app.styleHints().colorSchemeChanged.connect(self.restyle)

    def restyle(self) -> None:
        system_is_dark = self._app.styleHints().colorScheme() == Qt.ColorScheme.Dark
        theme = DARK if self.mode == "dark" or (self.mode == "system" and system_is_dark) else LIGHT
        sheet = _style_sheet(theme, self._app.font().pointSizeF())
        if sheet != self._app.styleSheet():
            self._app.setStyleSheet("")  # much quicker than going straight from one sheet to another
            self._app.setPalette(_palette(theme))
            self._app.setStyleSheet(sheet)


def _palette(theme: Theme) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.surface), QColor(theme.window))
    text = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)
    colours = dict.fromkeys(text, theme.ink)
    colours |= dict.fromkeys((role.Base, role.ToolTipBase, role.HighlightedText), theme.surface)
    colours |= dict.fromkeys((role.Highlight, role.Accent, role.Link, role.LinkVisited), theme.accent)
    colours |= {role.AlternateBase: theme.tint("muted", 0.05), role.PlaceholderText: theme.muted}
    colours |= {role.Mid: theme.border, role.Midlight: theme.grid}
    for each, colour in colours.items():
        palette.setColor(each, QColor(colour))
    for each in text:
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.tint("muted", 0.6)))
    return palette


def _style_sheet(t: Theme, points: float) -> str:
    hover, chosen, faint = t.tint("accent", 0.1), t.tint("accent", 0.2), t.tint("muted", 0.6)
    notes = "".join(
        f'.QFrame[role="{level}"] {{ background: {t.tint(level)}; border: 1px solid {t.tint(level, 0.35)};'
        " border-radius: 5px; }"
        for level in ("info", "warning", "error")
    )
    return f"""
    QLabel[role="title"] {{ font-size: {points * 1.7:.1f}pt; font-weight: 600; color: {t.heading}; }}
    QLabel[role="heading"] {{ font-size: {points * 1.25:.1f}pt; font-weight: 600; color: {t.heading}; }}
    QLabel[role="summary"] {{ font-size: {points * 1.15:.1f}pt; color: {t.heading}; }}
    QLabel[role="figure"] {{ font-size: {points * 1.55:.1f}pt; font-weight: 600; color: {t.heading}; }}
    QLabel[role="small"] {{ font-size: {points * 0.9:.1f}pt; color: {t.muted}; }}
    QLabel[role="strong"] {{ font-weight: 600; }}
    QLabel[role="muted"] {{ color: {t.muted}; }}
    QLabel[role="warning"] {{ color: {t.warning}; }}
    QLabel[role="error"] {{ color: {t.error}; }}
    QFrame[role="card"] {{ background: {t.surface}; border: 1px solid {t.border}; border-radius: 6px; }}
    {notes}
    QToolTip {{ background: {t.surface}; color: {t.ink}; border: 1px solid {t.border}; padding: 5px; }}

    QPushButton {{ background: {t.surface}; border: 1px solid {t.tint("muted", 0.4)}; border-radius: 4px;
        padding: 4px 14px; }}
    QPushButton:hover {{ background: {hover}; }}
    QPushButton:pressed, QPushButton:checked {{ background: {chosen}; }}
    QPushButton:focus, QPushButton:default {{ border-color: {t.accent}; }}
    QPushButton:disabled {{ color: {faint}; background: {t.window}; border-color: {t.border}; }}
    QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
    QCheckBox::indicator:unchecked, QAbstractItemView::indicator:unchecked {{ background: {t.surface};
        border: 1px solid {faint}; width: 12px; height: 12px; }}
    QToolButton {{ background: transparent; border: 1px solid transparent; border-radius: 4px; padding: 2px 5px; }}
    QToolButton:hover {{ background: {hover}; }}
    QToolButton:pressed, QToolButton:checked {{ background: {chosen}; }}
    QToolButton:focus {{ border-color: {t.accent}; }}
    QToolButton[popupMode="1"] {{ padding-right: 16px; }}
    QToolButton[role="link"]::menu-indicator {{ image: none; }}
    QAbstractButton[role="link"] {{ color: {t.accent}; background: transparent; border: 1px solid transparent;
        padding: 1px 5px; }}
    QAbstractButton[role="link"]:hover {{ background: {hover}; }}
    QAbstractButton[role="link"]:checked {{ background: {chosen}; }}
    QAbstractButton[role="link"]:focus {{ border-color: {t.accent}; }}
    QAbstractButton[role="link"]:disabled {{ color: {faint}; }}
    QAbstractButton[role="primary"]:enabled {{ background: {t.accent}; color: {t.surface}; border-color: {t.accent}; }}
    QAbstractButton[role="primary"]:hover, QAbstractButton[role="primary"]:focus {{
        background: {mix(t.accent, t.ink, 0.25)}; }}

    QToolBar {{ background: {t.surface}; border: none; border-bottom: 1px solid {t.border}; padding: 3px;
        spacing: 3px; }}
    QToolBar::separator {{ background: {t.border}; width: 1px; margin: 5px 4px; }}
    QMenuBar {{ background: {t.surface}; }}
    QMenuBar::item:selected {{ background: {chosen}; }}
    QMainWindow::separator {{ background: {t.border}; width: 1px; height: 1px; }}
    QMainWindow::separator:hover {{ background: {t.accent}; }}
    QDockWidget {{ border: 3px solid {faint}; }}
    QTabBar {{ qproperty-drawBase: 0; }}
    QTabBar::tab {{ background: transparent; color: {t.muted}; padding: 6px 11px; border: none;
        border-bottom: 2px solid {t.border}; }}
    QTabBar::tab:hover {{ background: {hover}; }}
    QTabBar::tab:selected {{ background: {t.surface}; color: {t.heading}; border-bottom-color: {t.accent}; }}
    QTabBar::tear {{ width: 0; border: none; }}
    QTabBar QToolButton {{ background: {t.window}; border-radius: 0; padding: 0; }}
    QProgressBar {{ background: {t.grid}; border: none; border-radius: 3px; text-align: center; }}
    QProgressBar::chunk {{ background: {t.accent}; border-radius: 3px; }}

    QTableView {{ gridline-color: {t.grid}; border: 1px solid {t.border}; selection-background-color: {chosen};
        selection-color: {t.ink}; }}
    QFrame[role="card"] > QTableView {{ border: none; }}
    QFrame[role="card"] > QTableView::item {{ padding: 0 4px; }}
    QHeaderView {{ background: {t.surface}; }}
    QHeaderView::section {{ background: {t.tint("accent", 0.07)}; color: {t.heading}; border: none;
        border-bottom: 1px solid {t.border}; padding: 3px 7px; }}
    QScrollBar {{ background: transparent; border: none; }}
    QScrollBar:vertical {{ width: 12px; }}
    QScrollBar:horizontal {{ height: 12px; }}
    QScrollBar::handle {{ background: {t.tint("muted", 0.4)}; border-radius: 4px; margin: 2px; }}
    QScrollBar::handle:vertical {{ min-height: 28px; }}
    QScrollBar::handle:horizontal {{ min-width: 28px; }}
    QScrollBar::handle:hover {{ background: {t.tint("muted", 0.7)}; }}
    QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
    QScrollBar::add-page, QScrollBar::sub-page {{ background: transparent; }}
    """
