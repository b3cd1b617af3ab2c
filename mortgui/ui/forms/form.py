"""A form for a group of options, kept in step with the study."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QDockWidget, QWidget

from mortgui.errors import InputError
from mortgui.options import Imported, Number, Option, Options
from mortgui.render.parts import label, tooltip
from mortgui.study.basis.kinds import ForSex, GroupRules
from mortgui.ui.basis.groups import GroupsEditor
from mortgui.ui.basis.rates_editor import RatesEditor
from mortgui.ui.forms.editors import Editor, TextEditor, editor_for
from mortgui.ui.forms.notation import in_local_marks, read_typed
from mortgui.ui.forms.table_editor import TableEditor
from mortgui.ui.parts import dialogs
from mortgui.ui.parts.widgets import Fold, column, row, shrinkable, text_link
from mortgui.ui.services import Services
from mortgui.ui.workspace import Workspace

_NOTHING = object()
_FRACTION_HINT = " (write 3% or 0.03 for three per cent)"  # true of the command line, but not of a per cent field


class Field(QWidget):
    """One option: its label, its editor, and what is wrong with it."""

    def __init__(self, workspace: Workspace, group: type[Options], declared: Option, editor: Editor) -> None:
        super().__init__(toolTip=tooltip(declared.help))
        self._workspace, self._group, self.declared, self.editor = workspace, group, declared, editor
        self.key = f"{group.GROUP}.{declared.name}"
        self.rejected = ""  # why the editor shows something that the study does not hold
        self._shown: Any = _NOTHING
        self.message = label("", "error")
        self.message.hide()
        editor.setAccessibleDescription(declared.help)
        editor.entered.connect(self._enter)
        shrinkable(editor)
        self._line = row()
        if not editor.labelled:
            caption = label(declared.label)
            shrinkable(caption)
            self._line.addWidget(caption, 5)
        layout = column(self.message, spacing=2)
        layout.insertLayout(0, self._line)
        if editor.wide:
            layout.insertWidget(1, editor)
        else:
            self._line.addWidget(editor, 6)
        self.setLayout(layout)

    def add_beside_label(self, widget: QWidget) -> None:
        self._line.addWidget(widget)

    def refresh(self, *, discard_typing: bool = False) -> None:
        value = getattr(self._workspace.study.settings.of(self._group), self.declared.name)
        if discard_typing or value != self._shown:
            self._shown, self.rejected = value, ""
            self.editor.show_value(value)
        if self.declared.used and isinstance(self.editor, TextEditor):
            self.editor.show_default(self._default() if value is None else None)
        self._say(self.rejected or self._workspace.problems.get(self.key, ""))

    def _default(self) -> Any:
        """What a blank stands for, if the study is sound enough to tell."""
        with suppress(InputError):
            if self.declared.used and not self._workspace.problems:
                return self.declared.used(self._workspace.study)
        return None

    def hideEvent(self, event: QHideEvent) -> None:
        # Text that is out of sight must not block a run.
        if self.rejected and not event.spontaneous() and self._workspace.is_open:
            self.refresh(discard_typing=True)

    def _enter(self, entered: Any) -> None:
        if not self._workspace.is_open:
            return
        try:
            plain = read_typed(self.declared.kind, entered)
        except InputError as error:
            self._reject(str(error))
            return
        try:
            options = self._workspace.study.settings.of(self._group).changed(**{self.declared.name: plain})
        except InputError as error:
            reason = str(error).removeprefix(f"{self.declared.label}: ").replace(_FRACTION_HINT, "")
            self._reject(in_local_marks(reason) if isinstance(self.declared.kind, Number) else reason)
            return
        self._workspace.set_options(self.declared.label, options)
        self.refresh(discard_typing=True)

    def _reject(self, reason: str) -> None:
        self.rejected = reason[:1].upper() + reason[1:]
        self._say(self.rejected)

    def _say(self, message: str) -> None:
        self.message.setText(message)
        self.message.setVisible(bool(message))


class OptionsForm(QWidget):
    """`editors` replace the usual ones. Options in `omit` have no field, and Reset leaves them alone."""

    def __init__(
        self,
        services: Services,
        group: type[Options],
        *,
        omit: Collection[str] = (),
        editors: Mapping[str, Editor] | None = None,
        resettable: bool = True,
    ) -> None:
        super().__init__()
        self._workspace, self._group = services.workspace, group
        self.irrelevant: Collection[str] = ()  # options that mean nothing for these data or this view
        self.kept: Collection[str] = ()  # options that Reset leaves alone
        self.fields: dict[str, Field] = {}
        self.advanced = Fold("Advanced")
        layout = column()
        self.setLayout(layout)
        for declared in sorted(group.declared(), key=lambda each: each.advanced):
            if declared.name not in omit:
                editor = (editors or {}).get(declared.name) or _editor(declared, services)
                field = self.fields[declared.name] = Field(self._workspace, group, declared, editor)
                (self.advanced.body if declared.advanced else layout).addWidget(field)
        layout.addWidget(self.advanced)
        self.reset_button = text_link("Reset to defaults")
        self.reset_button.setAccessibleName(f"Reset {group.TITLE} to defaults")
        self.reset_button.clicked.connect(self.reset)
        layout.addWidget(self.reset_button)
        self._resettable = resettable
        self._workspace.opened.connect(self.discard_typing)
        self._workspace.changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        if not self._workspace.is_open:
            return
        options = self._workspace.study.settings.of(self._group)
        in_force = [name for name, field in self.fields.items() if options.applies(field.declared)]
        in_force = [name for name in in_force if name not in self.irrelevant]
        altered = [name for name, field in self.fields.items() if getattr(options, name) != field.declared.default]
        for name, field in self.fields.items():
            field.setVisible(name in in_force)
            field.refresh()
            if field.declared.advanced and field.key in self._workspace.problems:
                self.advanced.button.setChecked(True)
        advanced = [name for name in in_force if self.fields[name].declared.advanced]
        self.advanced.setVisible(bool(advanced))
        hidden_changes = len(set(advanced) & set(altered))
        self.advanced.set_note(f"{hidden_changes} changed" if hidden_changes else "")
        self.reset_button.setVisible(self._resettable and any(name not in self.kept for name in altered))

    def discard_typing(self) -> None:
        if self._workspace.is_open:
            for field in self.fields.values():
                field.refresh(discard_typing=True)

    def reset(self) -> None:
        defaults = {name: field.declared.default for name, field in self.fields.items() if name not in self.kept}
        options = self._workspace.study.settings.of(self._group).changed(**defaults)
        self._workspace.set_options(f"Reset {self._group.TITLE}", options)
        self.discard_typing()


def _editor(declared: Option, services: Services) -> Editor:
    if isinstance(declared.kind, ForSex):
        return RatesEditor(declared, declared.kind, services)
    if isinstance(declared.kind, GroupRules):
        return GroupsEditor(declared, services)
    if isinstance(declared.kind, Imported):
        return TableEditor(declared, declared.kind, services)
    return editor_for(declared)


def finish_typing(window: QWidget) -> None:
    """Toolbar buttons and shortcuts leave the focus where it is, so a field would not know that typing is over."""
    for field in window.findChildren(Field):
        field.editor.finish_typing()


def accept_typing(window: QWidget) -> bool:
    """False, with an explanation, if a field shows something other than what a run would use."""
    finish_typing(window)
    for field in window.findChildren(Field):
        if field.rejected:
            dialogs.explain(window, f"{field.declared.label} needs correcting first.", field.rejected)
            for dock in window.findChildren(QDockWidget):
                if dock.isAncestorOf(field):
                    dock.raise_()
            field.editor.setFocus()
            return False
    return True
