"""Reading the columns of a table of records, with each mistake traced to its row."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from mortgui.engine.arrays import Floats, Ints
from mortgui.errors import InputError
from mortgui.importers.corrections import ImportOptions
from mortgui.importers.counts.data_rows import check_lengths
from mortgui.importers.counts.table_start import Head
from mortgui.importers.files.sheet import Cell, CellError, Mask, Sheet, distinct, quoted, shown
from mortgui.importers.values import words
from mortgui.importers.values.ages_and_years import Form, age_of
from mortgui.importers.values.numbers import NumberReader, is_error, is_missing, looks_numeric
from mortgui.wording import counted, listed, runs

# No fraction used as a rate of interest or of escalation is above the first; few percentages all lie below the second.
_LARGEST_FRACTION, _CLEARLY_FRACTIONS = 1.0, 0.2
_PARTS_OF_A_YEAR = {"months": ("month|mois|monat|meses|maand", 12), "days": (r"\b(days?|jours|tage|dias|dagen)\b", 365)}
_NOUGHT = ("level", "none", "nil", "flat", "immediate")


class RecordTable:
    def __init__(self, sheet: Sheet, heading_row: int | None, columns: dict[str, int], options: ImportOptions) -> None:
        self.sheet, self.columns, self.notes = sheet, columns, list(sheet.notes)
        start = 0 if heading_row is None else heading_row + 1
        head = Head(sheet, [] if heading_row is None else [heading_row], start)
        self.headings = {name: head.own_heading(column) for name, column in columns.items()}
        self.rows = self._data_rows(start)
        check_lengths(head, self.rows)
        self.title = " ".join(sheet.line(row) for row in range(heading_row or 0)).strip()
        self._decimal = options.value_for("decimal", sheet.address)
        others = [head.own_heading(c) for c in range(sheet.cells.shape[1]) if c not in columns.values()]
        if unused := [quoted(heading) for heading in others if heading]:
            self.notes.append(f"Columns not used: {listed(unused[:12])}.")

    def _data_rows(self, start: int) -> Ints:
        """Every filled row but totals, repeated headings, and lines of text."""
        sheet, used = self.sheet, list(self.columns.values())
        rows = start + np.flatnonzero(sheet.filled[start:, used].any(axis=1))
        different, positions = distinct(sheet.cells[rows, used[0]])
        keyed = np.array([looks_numeric(cell) or shown(cell)[:1].isdigit() for cell in different], bool)[positions]
        keyed &= sheet.filled[rows].sum(axis=1) > 1
        # A total may have a sum in every column, but has no sex, or else comes last.
        doubtful = ~keyed | ~sheet.filled[rows, self.columns.get("sex", used[0])]
        doubtful[-1:] = True
        totals = []
        for index in np.flatnonzero(doubtful):
            cells = sheet.cells[rows[index]]
            sex = self.columns.get("sex")
            says_total = words.is_total if keyed[index] else words.mentions_total
            is_total = any(says_total(shown(cell)) for column, cell in enumerate(cells) if column != sex)
            alone = index == len(rows) - 1 and sheet.filled[rows[index]].sum() == 1 and cells[used[0]] == ""
            figures = any(map(looks_numeric, cells[used]))
            remark = not keyed[index] and words.is_remark(sheet.line(rows[index]))
            keyed[index] = figures and not (is_total or alone or remark)
            totals += [rows[index] + 1] if figures and not keyed[index] else []
        if totals:
            self.notes.append(f"Left out as a total or a note: row {runs(totals[:20])}.")
        if not keyed.any():
            raise InputError(f"{sheet.label} has headings but no rows of figures. Add them.")
        return rows[keyed]

    def require(self, name: str, sound: Mask, problem: str) -> None:
        if not sound.all():
            bad = self.rows[~sound]
            cell = self.sheet.cells[bad[0], self.columns[name]]
            more = f" So too in row {runs(bad[1:9] + 1)}{' and more' if len(bad) > 9 else ''}." if len(bad) > 1 else ""
            found = "blank" if cell == "" else quoted(cell)
            raise CellError(self.sheet, bad[0], self.columns[name], f"the {name} is {found}; {problem}.{more}")

    def matches(self, name: str, test: Callable[[Cell], object]) -> Mask:
        different, positions = distinct(self.sheet.cells[self.rows, self.columns[name]])
        return np.array([bool(test(cell)) for cell in different])[positions]

    def read(
        self, name: str, default: float | None = None, *, percent: bool = False, three_decimals: bool = True
    ) -> Floats:
        """Without a default, every row must have a number. `three_decimals` is how to take 1.234 if in doubt."""
        if name not in self.columns:
            return np.full(len(self.rows), default, dtype=np.float64)
        column = self.columns[name]
        self.require(name, ~self.matches(name, is_error), "mend the formula")
        if default == 0:
            self._rewrite(name, lambda cell: 0.0 if shown(cell).lower() in _NOUGHT else cell)
        self.require(name, self.matches(name, lambda cell: looks_numeric(cell) or is_missing(cell)), "give a number")
        evidence = [(self.rows, each) for each in dict.fromkeys([column, *self.columns.values()])]
        dash = "missing" if name in ("age", "term", "rate") else "zero"
        numbers = NumberReader(self.sheet, self._decimal, dash, evidence, three_decimals)
        values = numbers.read(self.rows, np.full(len(self.rows), column), self.notes, percent=percent)
        if default is None:
            self.require(name, ~np.isnan(values), "give a number")
        elif blanks := int(np.isnan(values).sum()):
            self.notes.append(f"A blank {name} was read as {default:g} in {counted(blanks, 'row')}.")
        return values if default is None else np.nan_to_num(values, nan=default)

    def years(self, name: str, default: float | None = None) -> Floats:
        """A length of time in years, also if written as '10Y' or '65 years', or headed as months or days."""
        if name in self.columns:
            self._rewrite(name, _in_years)
        values = self.read(name, default)
        for unit, (pattern, parts) in _PARTS_OF_A_YEAR.items():
            if re.search(pattern, words.folded(self.headings.get(name, ""))):
                self.notes.append(f"The {name} is headed as {unit}, and was divided by {parts}.")
                return values / parts
        return values

    def _rewrite(self, name: str, change: Callable[[Any], Any]) -> None:
        different, positions = distinct(self.sheet.cells[self.rows, self.columns[name]])
        self.sheet.cells[self.rows, self.columns[name]] = np.array(list(map(change, different)), object)[positions]

    def whole(self, name: str, values: Floats) -> Floats:
        if fractional := int(np.count_nonzero(values % 1)):
            self.notes.append(f"The {name} was rounded to the nearest whole year in {counted(fractional, 'row')}.")
        return np.floor(values + 0.5)

    def fractions(self, name: str, default: float | None = None) -> Floats:
        """Rates as fractions. Whether 3 or 0.03 is three per cent is settled for the whole column, and said."""
        values = self.read(name, default, percent=True)
        if name not in self.columns:
            return values
        signed = self.matches(name, lambda cell: shown(cell).endswith("%"))
        bare = ~signed & (values != 0)
        if not bare.any():
            return values
        remedy = "write the rates with a per cent sign, as in 3%"
        self.require(name, ~(bare & signed.any()), f"others have a per cent sign, so {remedy}")
        size, heading = np.abs(values), words.folded(self.headings[name])
        if re.search(r"\bbps?\b|basis points", heading):
            self.notes.append(f"The {name} is headed as basis points, and was divided by 10,000.")
            return values / 10_000
        headed = bool(re.search("%|per ?cent|pct|prozent|pour ?cent", heading))
        if size.max() < _CLEARLY_FRACTIONS:
            # A cell formatted as a percentage holds a fraction, whatever its heading says; text is as it was typed.
            self.require(
                name, ~(bare & (headed and bool(self.sheet.delimiter))), f"it is headed as per cent, so {remedy}"
            )
            self.notes.append(f"The {name} was read as a fraction: {size.max():g} is {100 * size.max():g}%.")
            return values
        if not headed:
            self.require(
                name, ~(bare & (size.max() < _LARGEST_FRACTION)), f"that may or may not be per cent, so {remedy}"
            )
        if name == "escalation" or np.median(size[bare]) < _CLEARLY_FRACTIONS / 2:
            self.require(name, ~bare | (size >= _CLEARLY_FRACTIONS), f"others are in per cent, so {remedy}")
        self.notes.append(f"The {name} was read as per cent: {size.max():g} is {size.max():g}%.")
        return np.round(values / 100, 15)


def _in_years(cell: Any) -> Any:
    if not isinstance(cell, str) or looks_numeric(cell):
        return cell
    if months := re.fullmatch(r"(\d+) ?(m|mo|months?)", cell, re.IGNORECASE):
        return int(months[1]) / 12
    span = age_of(cell)
    return float(span.first) if span and span.form == Form.SINGLE else cell
