"""The form and the column menu in which the user corrects the reading of members, a curve or experience."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QMenu

from mortgui.importers.corrections import DECIMALS, DELIMITERS, EXPOSURES
from mortgui.importers.files.sheet import letters
from mortgui.importers.records.corrections import DATE_ORDERS, ENDED, RecordOptions
from mortgui.importers.records.reading import Survey
from mortgui.importers.records.roles import IGNORE, Roles, Use
from mortgui.importers.records.table import RecordTable, Turned
from mortgui.render.parts import label, link
from mortgui.ui.importing.base import CorrectionForm, fill, form_layout
from mortgui.ui.importing.corrections import ENCODINGS
from mortgui.ui.importing.grid import RawGrid
from mortgui.ui.parts.widgets import Fold, column

_OFFERS: dict[str, tuple[str, Mapping[str, str] | str]] = {
    "sheet": ("Sheet", {}),
    "series": ("Curve", {}),
    "start": ("Study start", "Detect"),
    "end": ("Study end", "Detect"),
    "columns": ("Columns", "Click a column's letter"),
    "dates": ("Dates", DATE_ORDERS),
    "codes": ("Codes", "0=male, D=dead, CPI=2.5%"),
    "ended": ("Dead or left", {"": ENDED["refuse"], "leave-out": ENDED["leave-out"]}),
    "range": ("Range", "Whole sheet"),
    "decimal": ("Decimals", DECIMALS),
    "delimiter": ("Delimiter", DELIMITERS),
    "encoding": ("Encoding", ENCODINGS),
    "exposure": ("Exposure", EXPOSURES),
}
_RARE = ("decimal", "delimiter", "encoding", "exposure")
_NOT_FOR = {
    "members": ("series", "start", "end", "exposure"),
    "curve": ("start", "end", "codes", "ended", "exposure"),
    "experience": ("series", "ended"),
}
_ROLE_TITLES = {"id": "ID", "birth": "Date of birth", "death date": "Date of death", "amount": "Pension amount"}


class RecordCorrections(CorrectionForm):
    def __init__(self, form: str, typed: Mapping[str, str]) -> None:
        super().__init__()
        self._typed = {"columns" if name == "roles" else name: text for name, text in typed.items()}
        self._usual, rare, more = form_layout(), form_layout(), Fold("More")
        for name, (title, offer) in _OFFERS.items():
            if name not in _NOT_FOR[form]:
                help = RecordOptions.named("roles" if name == "columns" else name).help
                self._add_editor(rare if name in _RARE else self._usual, name, title, offer, help)
        more.body.addLayout(rare)
        layout = column(label("Corrections", "strong"))
        layout.addLayout(self._usual)
        layout.addWidget(more)
        layout.addWidget(link("Reset all", self.reset), 0, Qt.AlignmentFlag.AlignLeft)
        self.setLayout(layout)
        self._show()

    def _store(self, name: str) -> dict[str, str]:
        return self._typed

    def offer(self, found: Survey) -> None:
        """The file's own sheets and curves, where there is a choice."""
        sheets = [sheet.name or sheet.file for sheet in found.sheets]
        for name, choices in (("sheet", sheets), ("series", found.table.series if found.table else [])):
            if isinstance(box := self.editors.get(name), QComboBox):
                chosen = [self._typed[name]] if self._typed.get(name) else []
                fill(box, {each: each for each in (*choices, *chosen)})
                box.setCurrentIndex(box.findData(self._typed.get(name, "")))
                self._usual.setRowVisible(box, len(choices) > 1 or bool(chosen))
        for name, day in found.records.about.items() if found.records else ():
            if name in ("start", "end"):
                self.editors[name].setPlaceholderText(day)

    def answer(self, name: str, value: str) -> None:
        if name == "roles":
            letter, _, use = value.rpartition("=")
            self.set_role(letter, use)
        else:
            self.enter(name, ", ".join(filter(None, (self._typed.get(name) if name == "codes" else "", value))))

    def set_role(self, letter: str, role: str) -> None:
        """Without a letter, the units are for whichever column or row has the role."""
        if letter:
            super().set_role(letter, role)
            return
        items = (item.strip() for item in self._text("columns").split(","))
        kept = [item for item in items if item and ("=" in item or item.split()[0] != role.split()[0])]
        self.enter("columns", ", ".join([*kept, role]))

    def reset(self) -> None:
        self._typed.clear()
        self._show()
        self.changed.emit()

    def options(self) -> RecordOptions:
        """Raises InputError if something typed cannot be understood."""
        typed = {"roles" if name == "columns" else name: text for name, text in self._typed.items() if text}
        return RecordOptions().changed(**typed)


class RecordGrid(RawGrid):
    """Clicking a column's letter offers its units, and then every role."""

    def __init__(self, roles: Roles) -> None:
        super().__init__()
        self._roles = roles
        self.table: RecordTable | None = None

    def role_menu(self, column: int) -> QMenu:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        uses = self.table.uses if self.table else {}
        if self.table and isinstance(self.table.sheet, Turned):  # the terms run across, so no column has a role
            for each in uses.values():
                self._offer_units(menu.addMenu(each.role.capitalize()), "", each)
            self._offer(menu, "Discount factors", "", "discount factor", False)
            return menu
        use, letter = uses.get(column, Use("")), letters(column)
        self._offer_units(menu, letter, use)
        roles = menu.addMenu("Another role") if menu.actions() else menu
        self._offer(roles, "Detect", letter, "", False)
        for name in (IGNORE, *self._roles):
            self._offer(roles, _ROLE_TITLES.get(name, name.capitalize()), letter, name, name == use.role)
        return menu

    def _offer_units(self, menu: QMenu, letter: str, use: Use) -> None:
        for units in self._roles[use.role].units if use.role in self._roles else ():
            others = tuple(unit for unit in use.units if unit not in units)
            for unit in units:
                text = use._replace(units=(*others, unit)).text
                self._offer(menu, unit.replace("-", " ").capitalize(), letter, text, unit in use.units)
            menu.addSeparator()

    def _offer(self, menu: QMenu, text: str, letter: str, use: str, ticked: bool) -> None:
        action = menu.addAction(text, lambda: self.role_chosen.emit(letter, use))
        action.setCheckable(ticked)
        action.setChecked(ticked)
