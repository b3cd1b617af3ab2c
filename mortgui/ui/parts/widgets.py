"""Small widgets that the panels share."""

from typing import Any, TypeVar, cast

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import (
    QApplication,
    QBoxLayout,
    QCheckBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from mortgui.render.parts import label, link, tooltip, without_mnemonic

Widget = TypeVar("Widget", bound=QWidget)


def application() -> QApplication:
    return cast(QApplication, QApplication.instance())


def configure(widget: Widget, **properties: Any) -> Widget:
    """Sets Qt properties by name. Constructors take them too, but their type stubs omit the inherited ones."""
    for name, value in properties.items():
        getattr(widget, f"set{name[0].upper()}{name[1:]}")(value)
    return widget


def line_label(text: str = "", role: str = "") -> QLabel:
    """A label on one line, which lets the mouse through to whatever holds it."""
    return configure(
        label(text, role), wordWrap=False, textInteractionFlags=Qt.TextInteractionFlag.NoTextInteraction, minimumWidth=0
    )


def text_link(text: str) -> QToolButton:
    """A link for use among labels: close to the margin, and plain even when checked."""
    style = "QToolButton { padding: 1px 0; } QToolButton:checked:!hover { background: transparent; }"
    return configure(link(text), styleSheet=style)


def column(*widgets: QWidget, margin: int = 0, spacing: int = 6) -> QVBoxLayout:
    layout = QVBoxLayout()
    _fill(layout, widgets, margin, spacing)
    return layout


def row(*widgets: QWidget, margin: int = 0, spacing: int = 6) -> QHBoxLayout:
    layout = QHBoxLayout()
    _fill(layout, widgets, margin, spacing)
    return layout


def _fill(layout: QBoxLayout, widgets: tuple[QWidget, ...], margin: int, spacing: int) -> None:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for widget in widgets:
        layout.addWidget(widget)


def shrinkable(widget: QWidget) -> None:
    """Lets a layout make the widget narrower than its text, so that a panel never scrolls sideways."""
    policy = widget.sizePolicy()
    policy.setHorizontalPolicy(QSizePolicy.Policy.Ignored)
    widget.setSizePolicy(policy)


class ElidedLabel(QLabel):
    """A muted line or two that end in an ellipsis when there is no more room, with the whole as the tooltip."""

    def __init__(self, text: str = "", lines: int = 1) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, wordWrap=lines > 1)
        self._lines = lines
        if lines > 1:
            self.setFixedHeight(lines * self.fontMetrics().height())
        self.setProperty("role", "muted")
        shrinkable(self)
        self.show_text(text)

    def show_text(self, text: str) -> None:
        self._whole = text
        self.setToolTip(tooltip(text))
        room = self.width() * self._lines - 8 * self.fontMetrics().averageCharWidth() * (self._lines - 1)
        self.setText(self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, room))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.show_text(self._whole)


class ElidedCheckBox(QCheckBox):
    """Takes a second line before it resorts to an ellipsis."""

    def __init__(self, text: str) -> None:
        super().__init__(without_mnemonic(text))
        self._whole = text
        self.setAccessibleName(text)
        shrinkable(self)

    def resizeEvent(self, event: QResizeEvent) -> None:
        metrics = self.fontMetrics()
        room = self.width() - 22 - (0 if self.icon().isNull() else self.iconSize().width() + 4)
        first, rest = self._whole, ""
        while " " in first and metrics.horizontalAdvance(first) > room:
            first = first.rpartition(" ")[0]
            rest = self._whole[len(first) + 1 :]
        lines = (metrics.elidedText(line, Qt.TextElideMode.ElideRight, room) for line in (first, rest) if line)
        self.setText(without_mnemonic("\n".join(lines)))


class Panel(QScrollArea):
    """A column of widgets that scrolls when the dock is short."""

    def __init__(self) -> None:
        super().__init__()
        configure(self, widgetResizable=True, frameShape=QFrame.Shape.NoFrame, focusPolicy=Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.body = column(margin=10)
        outer = column()
        outer.addLayout(self.body)
        outer.addStretch()
        content = QWidget()
        content.setLayout(outer)
        self.setWidget(content)

    def minimumSizeHint(self) -> QSize:
        return QSize(self.fontMetrics().height() * 14, self.fontMetrics().height() * 4)


class WrappingRow(QWidget):
    """Widgets side by side, on as many lines as they need."""

    def __init__(self, *widgets: QWidget, spacing: int = 0) -> None:
        super().__init__()
        self._widgets, self._spacing = widgets, spacing
        for widget in widgets:
            widget.setParent(self)

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest, QEvent.Type.Show):
            self.arrange()
        return super().event(event)

    def arrange(self) -> None:
        left = top = bottom = 0
        for widget in (each for each in self._widgets if each.isVisibleTo(self)):
            size = widget.sizeHint()
            if left and left + size.width() > self.width():
                left, top = 0, bottom + self._spacing
            widget.setGeometry(left, top, size.width(), size.height())
            left, bottom = left + size.width() + self._spacing, top + size.height()
        self.setFixedHeight(bottom)


class Fold(QWidget):
    """A link that shows and hides the widgets in `body`."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self._title, self._is_plain = title, False
        self.button = text_link(title)
        self.button.setCheckable(True)
        self.button.setAccessibleName(title)
        self._content = QWidget()
        self.body = column()
        self._content.setLayout(self.body)
        self.setLayout(column(self.button, self._content, spacing=4))
        self.button.toggled.connect(self._show)
        self.set_note("")

    def set_foldable(self, foldable: bool) -> None:
        """If not, the body simply shows."""
        self._is_plain = not foldable
        self.button.setVisible(foldable)
        self._show(self.button.isChecked())

    def set_note(self, note: str) -> None:
        self._note = f" ({note})" if note else ""
        self._show(self.button.isChecked())

    def _show(self, unfolded: bool) -> None:
        self.button.setText(f"{'▾' if unfolded else '▸'} {self._title}{self._note}")
        self._content.setVisible(unfolded or self._is_plain)


def fit_screen(dialog: QWidget, width: int, height: int) -> None:
    """This size, or as near to it as the screen allows with room for the title bar."""
    free = dialog.screen().availableGeometry()
    dialog.resize(min(width, free.width() - 20), min(height, free.height() - 50))


class _Manners(QObject):
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Wheel or _is_idle_undo(watched, event):
            event.ignore()
            return True
        return False


def _is_idle_undo(watched: QObject, event: QEvent) -> bool:
    if not isinstance(event, QKeyEvent) or event.type() != QEvent.Type.ShortcutOverride:
        return False
    line = watched if isinstance(watched, QLineEdit) else watched.findChild(QLineEdit)
    keys = QKeySequence.StandardKey
    return line is not None and not line.isModified() and (event.matches(keys.Undo) or event.matches(keys.Redo))


def mind_manners(widget: QWidget) -> None:
    """Leaves the wheel to the panel, and Undo to the study unless the user is in the middle of typing."""
    widget.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    widget.installEventFilter(_Manners(widget))
