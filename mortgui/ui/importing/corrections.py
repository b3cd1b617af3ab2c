"""The form in which the user corrects the importer."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from PySide6.QtWidgets import QFormLayout

from mortgui.importers import ImportOptions
from mortgui.importers.corrections import (
    AGE_DEFINITIONS,
    DASHES,
    DECIMALS,
    DELIMITERS,
    EXPOSURES,
    MEASURES,
    ORIENTATIONS,
    SEXES,
)
from mortgui.render.parts import label, link
from mortgui.ui.importing.base import CorrectionForm, form_layout
from mortgui.ui.parts.widgets import Fold, column, row

_PER_SHEET = ("range", "orientation", "holds", "sex", "columns", "name", "age_definition", "counts_in")
ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "utf-16": "Unicode (UTF-16)",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp932": "Japanese",
    "cp850": "DOS",
    "mac-roman": "Mac Roman",
}
_COUNTS_IN = {"1": "Units", "1000": "Thousands", "1000000": "Millions"}
_RATES_PER = {"1": "Person", "100": "100", "1000": "1,000", "100000": "100,000"}


class Corrections(CorrectionForm):
    """Keeps each sheet's corrections as typed, by the sheet's address."""

    def __init__(self) -> None:
        super().__init__()
        self.ignored: set[str] = set()
        self._typed: dict[str, dict[str, str]] = defaultdict(dict)
        self._address = ""
        self._addresses: list[str] = []

        sheet, whole, rare = form_layout(), form_layout(), form_layout()
        self._add(sheet, "holds", "Holds", _capitalised(MEASURES), "What the figures on this sheet are.")
        self._add(sheet, "sex", "Sex", _capitalised(SEXES), "Whose figures they are, unless the table itself says.")
        self._add(sheet, "orientation", "Layout", ORIENTATIONS, "Which way the ages and the years run.")
        self._add(sheet, "range", "Range", "Whole sheet", "The cells to read, with their headings, as in A3:F120.")
        self._add(sheet, "columns", "Columns", "A=year, B=age, C=deaths", "Or click a column's letter in the grid.")
        self._add(sheet, "name", "Population", "Detect")
        self._add(sheet, "age_definition", "Age definition", AGE_DEFINITIONS, "It is converted to age last birthday.")
        self._add(sheet, "counts_in", "Counts in", _COUNTS_IN, "The unit of the deaths and exposures on this sheet.")
        self._add(whole, "exposure", "Exposure", EXPOSURES)
        self._add(whole, "decimal", "Decimals", DECIMALS)
        self._add(rare, "delimiter", "Delimiter", DELIMITERS)
        self._add(rare, "encoding", "Encoding", ENCODINGS)
        self._add(rare, "dash", "Dashes", DASHES)
        self._add(rare, "rates_per", "Rates per", _RATES_PER)

        more = Fold("More")
        more.body.addLayout(rare)
        links = row(link("Copy to all sheets", self.copy_to_all), link("Reset all", self.reset))
        links.addStretch()
        layout = column(label("This sheet", "strong"))
        layout.addLayout(sheet)
        layout.addLayout(links)
        layout.addWidget(label("All sheets", "strong"))
        layout.addLayout(whole)
        layout.addWidget(more)
        self.setLayout(layout)

    def _add(self, form: QFormLayout, name: str, title: str, offer: Mapping[str, str] | str, help: str = "") -> None:
        self._add_editor(form, name, title, offer, help or ImportOptions.named(name).help)

    def _store(self, name: str) -> dict[str, str]:
        return self._typed[self._address if name in _PER_SHEET else ""]

    def show_sheet(self, address: str) -> None:
        if address != self._address:
            self._address = address
            self._show()
        for name in _PER_SHEET:
            self.editors[name].setEnabled(bool(address))

    def keep_only(self, addresses: list[str]) -> bool:
        """Forgets the sheets that are no longer there, and says whether any had corrections."""
        self._addresses = addresses
        gone = (set(self._typed) | self.ignored) - {"", *addresses}
        corrected = [
            address for address in gone if any(self._typed.pop(address, {}).values()) or address in self.ignored
        ]
        self.ignored -= gone
        return bool(corrected)

    def copy_to_all(self) -> None:
        """All but what the sheet holds and for whom, which is what sheets differ in."""
        self.finish_typing()
        copied = {name: text for name, text in self._typed[self._address].items() if name not in ("holds", "sex")}
        for address in self._addresses:
            self._typed[address] |= copied
        self.changed.emit()

    def reset(self) -> None:
        self._typed.clear()
        self.ignored.clear()
        self._show()
        self.changed.emit()

    def options(self) -> ImportOptions:
        """Raises InputError if something typed cannot be understood."""
        sheets = {address: typed for address, typed in self._typed.items() if address}
        values: dict[str, object] = {name: text for name, text in self._typed[""].items() if text}
        for name in ("range", "orientation", "name", "age_definition", "counts_in"):
            values[name] = {address: typed[name] for address, typed in sheets.items() if typed.get(name)} or None
        roles = {
            address: ", ".join(filter(None, map(typed.get, ("sex", "holds", "columns"))))
            for address, typed in sheets.items()
        } | dict.fromkeys(self.ignored, "ignore")
        values["roles"] = {address: text for address, text in roles.items() if text} or None
        return ImportOptions().changed(**values)


def _capitalised(values: Collection[str]) -> dict[str, str]:
    return {value: value.capitalize() for value in values}
