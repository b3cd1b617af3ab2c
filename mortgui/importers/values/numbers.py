"""Numbers as people write them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from mortgui.engine.arrays import Floats, Ints
from mortgui.findings import doubt
from mortgui.importers.files.sheet import Cell, CellError, Cells, Sheet, distinct, quoted
from mortgui.importers.values.words import read
from mortgui.wording import counted

_DASHES = {"-", "–", "—", "−"}
ERROR_VALUE = "#ERROR!"  # stands for any error value of a workbook
UNCALCULATED = "#UNCALCULATED!"  # stands for a formula whose result the workbook does not hold
_ERROR = re.compile(r"#(n/?[adbv]|[^#\s]{2,12}[!?])", re.IGNORECASE)
_MISSING = re.compile(
    r"|\.+|…|:( ?[a-z]+)?|\*+|\?|-{2,}|\[?[cxz]\]?|n[/.]? ?[ad]\.?|<na>|nan|null|none|missing|k\. ?a\.|"
    r"not (applicable|available)|suppressed|unreliable",
    re.IGNORECASE,
)
_FLAG = re.compile(r"(?<=\d)(\s+[bdeipr]{1,3}|\s*\*+|\s*[(\[][a-z][)\]])$")
_GAPS = " \u00a0\u202f\u2009'’"
_NUMERIC = re.compile(
    rf"[-+−(]?"
    rf"((\d+|\d{{1,3}}([.,]\d\d)*([.,{_GAPS}]\d{{3}})+)([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?\)?\s*%?"
)


def _form(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{group}{_GAPS}]\d{{3}})+|[1-9]\d?({group}\d\d)+{group}\d{{3}})"
    return re.compile(rf"[-+]?({whole}({decimal}\d*)?|{decimal}\d+)([eE][-+]?\d+)?")


def _proof(decimal: str, group: str) -> re.Pattern[str]:
    """A line that is a number only if `decimal` is the decimal mark."""
    fraction = rf"\d*{decimal}(\d\d?|\d{{4,}}|\d+[eE][-+]?\d+)|(0?|\d{{4,}}){decimal}\d+"
    grouped = rf"\d+([{group}{_GAPS}]\d{{3}})+{decimal}\d+|\d+({group}\d{{3}}){{2,}}"
    return re.compile(rf"^-?({fraction}|{grouped}) ?%?$", re.MULTILINE)


_FORMS = {"point": _form(r"\.", ","), "comma": _form(",", r"\.")}
_PROOFS = {"point": _proof(r"\.", ","), "comma": _proof(",", r"\.")}
_AMBIGUOUS = re.compile(r"^-?[1-9]\d{0,2}([.,])\d{3} ?%?$", re.MULTILINE)
_ENOUGH_TO_JUDGE = 30


def _bare(text: str) -> str:
    """Without a statistical flag, a currency sign, or the quoting that keeps a number as text."""
    return _FLAG.sub("", text).replace("．", ".").strip("'=\"£$€ \u00a0")


def looks_numeric(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(_NUMERIC.fullmatch(_bare(cell)))


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and (cell in _DASHES or bool(_MISSING.fullmatch(cell)) or is_error(cell))


def is_yes_or_no(cell: Cell) -> bool:
    return isinstance(cell, str) and len(read(cell).terms) == 1 and read(cell).has("yes", "no")


def is_error(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_ERROR.fullmatch(cell))


@dataclass(eq=False)
class NumberReader:
    """Reads a sheet's numbers with one decimal mark, which is judged from all its `columns` of numbers.

    `three_decimals` is for reading only the first of them. It says whether 1,234 there is likely to have decimals,
    as a rate is and a sum of money is not. `grouping` is the separator of thousands in the sheet's language, if its
    numbers are likely to be whole.
    """

    sheet: Sheet
    decimal: str | None = None
    dash: str | None = None
    columns: list[tuple[Ints, int]] = field(default_factory=list)
    three_decimals: bool | None = None
    grouping: str = ""

    def read(self, rows: Ints, columns: Ints, notes: list[str], *, percent: bool = False) -> Floats:
        """The cells at (rows[i], columns[i]), NaN where missing. What was assumed is added to `notes`."""
        cells = self.sheet.cells[rows, columns]
        mark, assumed = self._mark
        notes += assumed
        if mark == "point" and (plain := _plain_numbers(cells)) is not None:
            return plain
        different, positions = distinct(cells)
        values = np.empty(len(different))
        for position, cell in enumerate(different):
            value = self._number(cell, mark, percent)
            if value is None or math.isinf(value):
                first = int(np.argmax(positions == position))
                hint = f" with a decimal {mark}" if isinstance(cell, str) and _NUMERIC.fullmatch(cell) else ""
                problem = f"{quoted(cell)} is not a number{hint}. Correct it, or leave it blank if it is missing."
                raise CellError(self.sheet, rows[first], columns[first], problem)
            values[position] = value
        if self.dash is None and _DASHES.intersection(different):
            text = f"Check {self.sheet.label}: dashes were read as missing. If they mean zero, set dash to zero."
            notes.append(doubt(text, self.sheet.label))
        errors = np.flatnonzero(np.array([is_error(c) and c != UNCALCULATED for c in different], bool)[positions])
        if errors.size:
            more = f" and {counted(errors.size - 1, 'more cell')}" * (errors.size > 1)
            place = self.sheet.place(rows[errors[0]], columns[errors[0]])
            text = f"Check {place}{more}: an error value, such as #N/A or #REF!, was read as missing."
            notes.append(doubt(text, self.sheet.label))
        return values[positions]

    def _number(self, cell: Cell, mark: str, percent: bool) -> float | None:
        if not isinstance(cell, str):
            return cell
        if is_missing(cell):
            return 0.0 if cell in _DASHES and self.dash == "zero" else math.nan
        text = re.sub(r"^\((.*)\)$|^−(.*)", r"-\1\2", _bare(cell))
        in_percent = percent and text.endswith("%")
        text = text[:-1].rstrip() if in_percent else text
        if not _FORMS[mark].fullmatch(text):
            return None
        digits = re.sub(f"[{_GAPS}{',' if mark == 'point' else '.'}]", "", text).replace(",", ".")
        return float(f"{float(digits) / 100:.15g}") if in_percent else float(digits)

    @cached_property
    def _mark(self) -> tuple[str, list[str]]:
        if self.decimal:
            return self.decimal, []
        texts = [_lines(self.sheet.cells[rows, column]) for rows, column in self.columns]
        everything = "\n".join(texts)
        if "," not in everything and ("." not in everything or _PROOFS["point"].search(everything)):
            return "point", []
        everything = "\n".join(map(_bare, everything.split("\n"))) if re.search("[a-z£$€*]", everything) else everything
        proofs = {mark: len(proof.findall(everything)) for mark, proof in _PROOFS.items()}
        doubtful = _AMBIGUOUS.search(everything)
        if any(proofs.values()) or not doubtful:
            return max(proofs, key=proofs.__getitem__), []
        return self._judged(doubtful[0], doubtful[1], texts)

    def _judged(self, example: str, separator: str, texts: Sequence[str]) -> tuple[str, list[str]]:
        """Every separator is followed by exactly three digits, as in 1.234."""
        # Decimals would be on every number of a column, or else of varying length.
        mixed = any(_AMBIGUOUS.search(text) and re.search(r"(?m)^[1-9]\d{0,2}$", text) for text in texts)
        if self.three_decimals is not None and not _AMBIGUOUS.search(texts[0]):
            return "point", []  # the doubt is another column's
        if self.three_decimals:
            mark = "point" if separator == "." else "comma"
        elif self.three_decimals is False and separator == ",":
            mark = "point"
        elif mixed and sum(len(_AMBIGUOUS.findall(text)) for text in texts) >= _ENOUGH_TO_JUDGE:
            mark = "point" if separator == "," else "comma"
        elif self.sheet.delimiter == "comma":
            mark = "point"
        elif separator == self.grouping:
            text = (
                f"Check {self.sheet.label}: the '{separator}' in numbers such as {example} was read as a thousands "
                "separator, as it is in the language of the headings. If it is not, set the decimal mark."
            )
            return "point" if separator == "," else "comma", [doubt(text, self.sheet.label)]
        else:
            row, column = next(
                (row, column) for rows, column in self.columns for row in rows
                if _bare(str(self.sheet.cells[row, column])) == example
            )  # fmt: skip
            problem = (
                f"'{example}' could be {example.replace(separator, '')} or a number with three decimals. "
                "Set the decimal mark to point or comma, or write the numbers without thousands separators."
            )
            raise CellError(self.sheet, row, column, problem)
        reading = "a decimal mark" if (mark == "point") == (separator == ".") else "a thousands separator"
        return mark, [f"In {self.sheet.label}, the '{separator}' in numbers such as {example} was read as {reading}."]


def _lines(cells: Cells) -> str:
    try:
        return "\n".join(cells.tolist())
    except TypeError:
        return "\n".join(cell for cell in cells.tolist() if isinstance(cell, str))


def _plain_numbers(cells: Cells) -> Floats | None:
    """The quick way, for cells that need no interpretation."""
    for attempt in range(2):
        try:
            values = (np.where((cells == ".") | (cells == ""), "nan", cells) if attempt else cells).astype(np.float64)
        except ValueError:
            continue
        return None if np.isinf(values).any() else values
    return None
