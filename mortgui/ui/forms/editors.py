"""A widget for each kind of option. An editor passes on what the user entered; the option parses it."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QAbstractSpinBox, QComboBox, QLineEdit, QWidget

from mortgui.options import Choice, Flag, Number, Option, Several, Text, Whole
from mortgui.render.parts import label
from mortgui.ui.forms.notation import as_typed
from mortgui.ui.parts.widgets import ElidedCheckBox, column, line_label, mind_manners, row, shrinkable

_LONGEST_CHOICE_BESIDE_LABEL = 13


class Editor(QWidget):
    entered = Signal(object)

    wide = False  # goes under its label instead of beside it
    labelled = False  # shows the label itself

    def show_value(self, value: Any) -> None:
        raise NotImplementedError

    def finish_typing(self) -> None:
        """Enters whatever has been typed and not yet confirmed."""

    def _hold(self, control: QWidget, declared: Option, unit: str = "") -> None:
        control.setAccessibleName(declared.label)
        mind_manners(control)
        shrinkable(control)
        layout = row(spacing=4)
        layout.addWidget(control, 1)
        if unit:
            layout.addWidget(line_label(unit, "muted"))
        self.setLayout(layout)
        self.setFocusProxy(control)


class TextEditor(Editor):
    def __init__(self, declared: Option) -> None:
        super().__init__()
        kind = self._kind = declared.kind
        self.wide = isinstance(kind, Text) or len(kind.text(declared.default)) > 16
        self.line = QLineEdit(placeholderText=kind.blank or ("" if isinstance(kind, Text) else "none"))
        self._hold(self.line, declared, "%" if isinstance(kind, Number) and kind.percent else declared.unit)
        self.line.editingFinished.connect(self.finish_typing)

    def show_value(self, value: Any) -> None:
        self.line.setText(as_typed(self._kind, value))
        self.line.setCursorPosition(0)

    def show_default(self, value: Any) -> None:
        """What a blank stands for in this study, or else the rule that decides it."""
        self.line.setPlaceholderText((self._kind.blank or "") if value is None else as_typed(self._kind, value))

    def finish_typing(self) -> None:
        if self.line.isModified():
            self.line.setModified(False)
            self.entered.emit(self.line.text())


class SpinBox(QAbstractSpinBox):
    """Arrows that stop at the bounds, on a box that lets anything be typed, so that it can be explained.

    QSpinBox would swallow the keys that it dislikes, and make 25 of 2.5.
    """

    entered = Signal()

    def __init__(self, bounds: tuple[int, int] = (0, 0), step: int = 1) -> None:
        super().__init__()
        self.bounds, self._step = bounds, step
        self._shown, self._typing = 0, False
        self.lineEdit().textEdited.connect(self._edited)
        self.editingFinished.connect(self.finish_typing)

    def show_number(self, number: int) -> None:
        self._shown, self._typing = number, False
        self.lineEdit().setText(str(number))

    def finish_typing(self) -> None:
        if self._typing:
            self._typing = False
            self.entered.emit()

    def stepEnabled(self) -> QAbstractSpinBox.StepEnabledFlag:
        return self.StepEnabledFlag.StepUpEnabled | self.StepEnabledFlag.StepDownEnabled

    def stepBy(self, steps: int) -> None:
        self.finish_typing()
        self.show_number(max(self.bounds[0], min(self.bounds[1], self._shown + steps * self._step)))
        self.entered.emit()

    def _edited(self) -> None:
        self._typing = True


class WholeEditor(Editor):
    def __init__(self, declared: Option, kind: Whole) -> None:
        super().__init__()
        in_thousands = kind.maximum > 9999 and declared.default >= 1000
        self.spin = SpinBox((kind.minimum, kind.maximum), 1000 if in_thousands else 1)
        self._hold(self.spin, declared, declared.unit)
        self.spin.entered.connect(self._enter)

    def show_value(self, value: Any) -> None:
        self.spin.show_number(value)

    def finish_typing(self) -> None:
        self.spin.finish_typing()

    def _enter(self) -> None:
        self.entered.emit(self.spin.text())


class FlagEditor(Editor):
    wide = labelled = True

    def __init__(self, declared: Option) -> None:
        super().__init__()
        self.box = ElidedCheckBox(declared.label)
        self._hold(self.box, declared)
        self.box.clicked.connect(self._enter)

    def show_value(self, value: Any) -> None:
        self.box.setChecked(bool(value))

    def _enter(self) -> None:
        self.entered.emit(self.box.isChecked())


class ChoiceEditor(Editor):
    def __init__(self, declared: Option, choices: Mapping[Any, str]) -> None:
        super().__init__()
        self.wide = any(len(text) > _LONGEST_CHOICE_BESIDE_LABEL for text in choices.values())
        self.combo = QComboBox(maxVisibleItems=20)
        self._values: list[Any] = []
        self._hold(self.combo, declared)
        self.offer(choices)
        self.combo.currentIndexChanged.connect(self._enter)

    def offer(self, choices: Mapping[Any, str]) -> None:
        if list(choices) != self._values:
            self._values = list(choices)
            with QSignalBlocker(self.combo):
                self.combo.clear()
                self.combo.addItems(list(choices.values()))
            self.combo.view().setMinimumWidth(self.combo.view().sizeHintForColumn(0) + 24)

    def show_value(self, value: Any) -> None:
        with QSignalBlocker(self.combo):
            self.combo.setCurrentIndex(self._values.index(value) if value in self._values else -1)

    def _enter(self, index: int) -> None:
        self.entered.emit(self._values[index])


class SeveralEditor(Editor):
    wide = True

    def __init__(self, declared: Option, kind: Several) -> None:
        super().__init__()
        self._may_be_blank = kind.blank is not None
        self.boxes = {value: ElidedCheckBox(text) for value, text in kind.choices.items()}
        layout = column(*self.boxes.values(), spacing=2)
        if kind.blank is not None:
            layout.addWidget(label(f"With none ticked: {kind.blank}", "muted"))
        self.setLayout(layout)
        for value, box in self.boxes.items():
            box.setAccessibleName(f"{declared.label}: {kind.choices[value]}")
            box.clicked.connect(self._enter)

    def show_value(self, value: Any) -> None:
        for choice, box in self.boxes.items():
            box.setChecked(choice in (value or ()))

    def _enter(self) -> None:
        ticked = [choice for choice, box in self.boxes.items() if box.isChecked()]
        self.entered.emit(None if self._may_be_blank and not ticked else ticked)


def editor_for(declared: Option) -> Editor:
    kind = declared.kind
    if isinstance(kind, Several):
        return SeveralEditor(declared, kind)
    if isinstance(kind, Choice):
        blank = {} if kind.blank is None else {None: kind.blank[:1].upper() + kind.blank[1:]}
        return ChoiceEditor(declared, {**blank, **kind.choices})
    if isinstance(kind, Flag) and kind.blank is None:
        return FlagEditor(declared)
    if isinstance(kind, Whole) and kind.blank is None:
        return WholeEditor(declared, kind)
    return TextEditor(declared)
