"""Reading one column as numbers, years, rates, labels or text, with each mistake traced to its cell."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mortgui.engine.arrays import Floats, Ints
from mortgui.importers.files.sheet import Cell, CellError, Mask, distinct, quoted, shown
from mortgui.importers.records.headings import CURVES, read_heading
from mortgui.importers.records.roles import FRACTIONS, SPANS, Units, title_of
from mortgui.importers.records.table import Answer, RecordTable, row_list
from mortgui.importers.values.dates import is_date, written
from mortgui.importers.values.numbers import NumberReader, is_error, is_missing, looks_numeric
from mortgui.importers.values.vocabulary import Heading, Vocabulary, folded
from mortgui.options.records import TEXT
from mortgui.wording import counted

VALUES = Vocabulary("common", "statuses")
# No fraction used as a rate of interest or of escalation is above the first; few percentages all lie below the second.
_LARGEST_FRACTION, _CLEARLY_FRACTIONS = 1.0, 0.2
_NEVER_A_BIRTH = ("start", "end", "death date", "pension date", "guarantee end", "term")
_EVIDENCE = 2_000  # rows of the other columns, in judging the decimal mark
_SIMPLE = re.compile(r"(\d[\d.,]*)?").fullmatch
_SPAN_OF = {"yearly": "years", "quarterly": "quarters", "monthly": "months", "weekly": "weeks", "daily": "days"}


@dataclass(eq=False)
class Field:
    table: RecordTable
    column: int

    def __post_init__(self) -> None:
        self.sheet, self.rows, self.name = self.table.sheet, self.table.rows, self.table.name(self.column)

    @property
    def role(self) -> str:
        return self.table.uses[self.column].role

    @property
    def title(self) -> str:
        return title_of(self.role)

    @property
    def given(self) -> bool:
        return self.table.uses[self.column].given

    @cached_property
    def said(self) -> Heading:
        return read_heading(self.table.headings[self.column], self.table.vocabulary)

    @cached_property
    def distinct(self) -> tuple[list[Cell], Ints]:
        return distinct(self.sheet.cells[self.rows, self.column])

    def unit(self, units: Units) -> str | None:
        return next((unit for unit in self.table.uses[self.column].units if unit in units), None)

    def read_as(self, *units: str, role: str | None = None) -> None:
        use = self.table.uses[self.column]
        kept = () if role else use.units
        self.table.uses[self.column] = use._replace(role=role or use.role, units=tuple(dict.fromkeys(kept + units)))

    def doubt(self, text: str) -> None:
        """One that the user settles by giving the column its role and units."""
        self.table.doubt(f"Check {self.name}: {text}", self.column)

    def each(self, change: Callable[[Any], Any], dtype: Any = float) -> NDArray[Any]:
        different, positions = self.distinct
        return np.array(list(map(change, different)), dtype)[positions]

    def matches(self, test: Callable[[Any], object]) -> Mask:
        return self.each(lambda cell: bool(test(cell)), bool)

    def require(self, sound: Mask | bool, problem: str, offers: Mapping[str, Answer] | None = None) -> None:
        if not np.all(sound):
            self.table.offers = dict(offers or {})
            bad = self.rows[~np.broadcast_to(sound, self.rows.shape)]
            more = f" So too in {row_list(bad[1:], 8)}." if len(bad) > 1 and np.ndim(sound) else ""
            found = self.quoted(bad[0])
            raise CellError(self.sheet, bad[0], self.column, f"the {self.title} is {found}; {problem}.{more}")

    def offering(self, *units: str) -> dict[str, Answer]:
        return {
            unit.replace("-", " ").capitalize(): self.table.setting(self.column, f"{self.role} {unit}")
            for unit in units
        }

    def quoted(self, row: int) -> str:
        """A message may reach a log, so a date that could be someone's date of birth is not repeated."""
        cell = self.sheet.cells[row, self.column]
        of_birth = "birth" in self.role or self.said.has("birth")
        dated = is_date(cell) or (of_birth and looks_numeric(cell) and written(cell) is not None)
        private = dated and (of_birth or self.role not in _NEVER_A_BIRTH)
        return "blank" if cell == "" else re.sub(r"\w", "#", quoted(cell)) if private else quoted(cell)

    def rewrite(self, change: Callable[[Any], Cell]) -> None:
        """On a copy, since the preview shows the sheet as it is in the file."""
        different, positions = self.distinct
        if (changed := list(map(change, different))) != different:
            cells = self.sheet.cells.copy()
            cells[self.rows, self.column] = np.array(changed, object)[positions]
            self.sheet, self.distinct = replace(self.sheet, cells=cells), (changed, positions)
            vars(self).pop("is_plain", None)

    def meanings(self, cell: Cell) -> list[str]:
        """What the user said that this code stands for, and then the cell itself."""
        text = shown(cell)
        return [meaning for code, meaning in self.table.options.codes or () if folded(code) == folded(text)] + [text]

    def texts(self) -> NDArray[Any]:
        """Without the marks by which a spreadsheet keeps leading zeros."""
        different, positions = self.distinct
        if not self.sheet.delimiter or re.search("['=]", "".join(map(str, different))):
            different = [shown(cell).strip("'=\"") if _is_guarded(cell) else shown(cell) for cell in different]
        return np.array(different, object)[positions].astype(TEXT)

    def numbers(self, blank: float | None = None, *, percent: bool = False, three_decimals: bool = True) -> Floats:
        """Without `blank`, every row must have a number. `three_decimals` is how to take 1.234 if in doubt."""
        if not self.is_plain and not all(isinstance(cell, str) and _SIMPLE(cell) for cell in self.distinct[0]):
            self.require(~self.matches(is_error), "mend the formula")
            if blank == 0:
                self.rewrite(lambda cell: 0.0 if _is_nought(cell) else cell)
            self.require(self.matches(lambda cell: looks_numeric(cell) or is_missing(cell)), "give a number")
        table = self.table
        numeric = [c for c, use in table.uses.items() if use.role in table.roles and table.roles[use.role].units]
        evidence = [(self.rows, self.column), *((self.rows[:_EVIDENCE], c) for c in numeric if c != self.column)]
        dash = "zero" if blank == 0 or "amount" in self.role else "missing"
        decimal = table.options.of_the_file.value_for("decimal", self.sheet.address)
        reader = NumberReader(self.sheet, decimal, dash, evidence, three_decimals)
        values = reader.read(self.rows, np.full(len(self.rows), self.column), table.notes, percent=percent)
        if blank is None:
            self.require(~np.isnan(values), "give a number")
            return values
        if (blanks := int(np.isnan(values).sum())) and not np.isnan(blank):
            table.notes.append(f"A blank {self.title} was read as {blank:g} in {counted(blanks, 'row')}.")
        return np.where(np.isnan(values), blank, values)

    @cached_property
    def is_plain(self) -> bool:
        """Whether every cell is a bare number, which spares looking at each."""
        try:
            self.sheet.cells[self.rows, self.column].astype(float)
        except ValueError:
            return False
        return True

    def years(self, blank: float | None = None) -> Floats:
        """A length of time, also if written as '10Y' or '65 years 3 months', or headed as months or days."""
        own = np.full(len(self.rows), np.nan) if self.is_plain else self.each(span_in_years)
        if not np.isnan(own).all():
            self.rewrite(lambda cell: cell if np.isnan(span_in_years(cell)) else 0.0)
        unit = self.unit(SPANS) or span_unit(self.said) or "years"
        if not self.unit(SPANS) and len(self.said.values("period")) > 1:
            self.doubt(f"it names several units, and was read as {unit}.")
        elif unit != "years":
            self.table.notes.append(f"The {self.title} is in {unit}, and was divided by {1 / SPANS[unit]:.4g}.")
        self.read_as(unit)
        return np.where(np.isnan(own), self.numbers(blank) / (1 / SPANS[unit]), own)

    def fractions(self, blank: float | None = None, title_per: float | None = None) -> Floats:
        """Yearly rates. Whether 3 or 0.03 is three per cent is settled for the whole column, and said."""
        values = self.numbers(blank, percent=True)
        signed = self.matches(lambda cell: shown(cell).endswith("%"))
        bare = ~signed & (np.nan_to_num(values) != 0)
        if not bare.any():
            return values
        if not (unit := self.unit(FRACTIONS)):
            unit = self._fraction_unit(np.abs(np.nan_to_num(values)), bare, signed, self.said.per or title_per)
            largest, name = np.abs(values[bare]).max(), {"fraction": "a fraction", "percent": "per cent"}
            self.table.notes.append(
                f"The {self.title} was read as {name.get(unit, unit.replace('-', ' '))}: "
                f"{largest:g} is {100 * largest * FRACTIONS[unit]:g}%."
            )
        self.read_as(unit)
        return np.where(bare & (unit != "fraction"), np.round(values * FRACTIONS[unit], 15), values)

    def _fraction_unit(self, size: Floats, bare: Mask, signed: Mask, per: float | None) -> str:
        remedy = "write the rates with a per cent sign, as in 3%, or set the column's unit"
        either = self.offering("percent", "fraction")
        self.require(~(bare & signed.any()), f"others have a per cent sign, so {remedy}", either)
        if per in (1e3, 1e4):
            return "per-mille" if per == 1e3 else "basis-points"
        if size.max() < _CLEARLY_FRACTIONS:
            # A cell formatted as a percentage holds a fraction, whatever its heading says; text is as it was typed.
            self.require(~(bare & bool(per and self.sheet.delimiter)), f"it is headed as per cent, so {remedy}", either)
            return "fraction"
        if not per:
            self.require(
                ~(bare & (size.max() < _LARGEST_FRACTION)), f"that may or may not be per cent, so {remedy}", either
            )
        if self.role == "escalation" or np.median(size[bare]) < _CLEARLY_FRACTIONS / 2:
            self.require(~bare | (size >= _CLEARLY_FRACTIONS), f"others are in per cent, so {remedy}", either)
        return "percent"


def field(table: RecordTable, *roles: str) -> Field | None:
    columns = table.columns(*roles)
    return Field(table, columns[0]) if columns else None


def span_unit(said: Heading) -> str | None:
    return next((_SPAN_OF[name] for term in said.terms for name in _SPAN_OF if name in term.concepts), None)


def span_in_years(cell: Cell) -> float:
    """From '6M', '1Y6M', 'Y10' or '65 ans'. NaN for anything else, a bare number included."""
    if shown(cell).upper() in ("ON", "O/N", "OVERNIGHT"):
        return SPANS["days"]
    text = re.sub(r"^([^\W\d]+) ?(\d+)$", r"\2\1", cell) if isinstance(cell, str) and len(cell) < 40 else ""
    text = re.sub(r"^P(?=\d+[YMWD])", "", text)  # ISO 8601
    parts = re.findall(r"(\d+(?:[.,]\d+)?)[ -]?([^\W\d]+)\.?", text)
    units = [span_unit(CURVES.read(word)) for _, word in parts]
    if not parts or None in units or re.sub(r"(\d+(?:[.,]\d+)?)[ -]?([^\W\d]+)\.?|[ ,]", "", text):
        return np.nan
    return sum(float(n.replace(",", ".")) / (1 / SPANS[unit or ""]) for (n, _), unit in zip(parts, units, strict=True))


def _is_guarded(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.startswith(("'", '="'))


def _is_nought(cell: Cell) -> bool:
    return isinstance(cell, str) and cell[:1].isalpha() and not VALUES.read(cell).beyond("nought")
