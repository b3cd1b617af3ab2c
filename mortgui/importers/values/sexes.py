"""The sex that each label of a column stands for."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from mortgui.engine.arrays import Ints
from mortgui.findings import doubt
from mortgui.importers.files.sheet import CellError, Cells, Sheet, distinct, quoted, shown
from mortgui.importers.values import words
from mortgui.wording import listed

_UNKNOWN_CODE = "9"
_INITIALS = ("m f", "m w", "m v", "m k", "m n", "h f", "h m", "man vrouw", "man woman", "man kvinna", "gesm gesw")


def sex_letters(texts: Iterable[str]) -> dict[str, str]:
    """Initials mean a sex only in pairs: M is male beside F, but female beside the Spanish H. So too Man."""
    present = {word for text in texts for word in words.tokens(text)}
    for male, female in map(str.split, _INITIALS):
        if {male, female} <= present:
            return {male: "male", female: "female", "t": "total"}
    return {}


def sexes_of(labels: list[str], heading: str = "") -> list[str | None]:
    """In Spanish, M alone may be masculino or mujer."""
    letters = sex_letters(labels) or {"m": "male", "man": "male", "f": "female", "t": "total"}
    if "sexo" in words.tokens(heading) and "f" not in map(words.folded, labels):
        men = {"h": "male", "v": "male", "t": "total"}
        letters = men | {"m": "female"} if {"h", "v"}.intersection(map(words.folded, labels)) else men
    letters |= {"tot": "total", "mf": "total", "b": "total"}

    def sex_of(label: str) -> str | None:
        if words.read(label).concepts >= {"male", "female"}:
            return "total"
        return letters.get(words.folded(label).strip("_.")) or words.meaning(re.sub(r"^\d+ ", "", label)).sex

    return [sex_of(words.without_code(label)) for label in labels]


def read_sexes(
    sheet: Sheet, rows: Ints, column: int, notes: list[str], *, cells: Cells | None = None
) -> tuple[list[str | None], Ints]:
    """Each different label's sex (None if it is unknown), and each row's label. `cells` stand in for the sheet's."""
    different, positions = distinct(sheet.cells[rows, column] if cells is None else cells)
    labels = [shown(label) for label in different]
    sexes = sexes_of(labels, " ".join(map(shown, sheet.cells[: rows[0], column][-3:])))
    if codes := _codes(labels):
        sexes = [sex or codes.get(label) for sex, label in zip(sexes, labels, strict=True)]
        others = [f"{code} as {'both sexes' if sex else 'unknown'}" for code, sex in list(codes.items())[2:]]
        reading = listed(["1 was read as male", "2 as female", *others])
        notes.append(doubt(f"Check {sheet.label}: sex {reading}.", sheet.label))
    for position, (sex, label) in enumerate(zip(sexes, labels, strict=True)):
        if sex is None and label not in codes and not words.is_unknown(label):
            problem = f"{quoted(label)} is not a sex." if label else "the sex is blank."
            raise CellError(sheet, rows[np.argmax(positions == position)], column, f"{problem} Write male or female.")
    return sexes, positions


def _codes(labels: Sequence[str]) -> dict[str, str | None]:
    """1 and 2 nearly always mean the same. Beside both, a third code is the total, or 9 for unknown; 0 and 1 vary."""
    present = set(labels)
    codes: dict[str, str | None] = {"1": "male", "2": "female"}
    if present.isdisjoint(codes) or ("0" in present and not present >= set(codes)):
        return {}
    totals = [code for code in ("0", "3") if code in present]
    if len(totals) == 1 and present >= set(codes):
        codes[totals[0]] = "total"
    return codes | ({_UNKNOWN_CODE: None} if _UNKNOWN_CODE in present else {})
