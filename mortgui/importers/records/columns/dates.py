"""Columns of dates. Whether the day or the month comes first is judged from the whole file, or else asked."""

import datetime
from collections.abc import Sequence

import numpy as np

from mortgui.engine.dates import Dates
from mortgui.importers.files import limits
from mortgui.importers.files.sheet import Cell, CellError, Mask, shown
from mortgui.importers.records.columns.field import Field
from mortgui.importers.values.dates import ORDERS, Order, Written, is_date, is_never, without_format, written
from mortgui.importers.values.numbers import is_error, is_missing
from mortgui.options.records import as_dates

_YOUNGEST = 16  # a year of birth in two digits is taken to be an adult's
_YEARS_AHEAD = {"birth": -_YOUNGEST, "spouse birth": -_YOUNGEST, "pension date": 50, "guarantee end": 50}
_EPOCH = datetime.date(1970, 1, 1).toordinal()
_INEXACT = {
    "year": "only a year is given, so 1 July was taken",
    "month": "only a month is given, so the 15th was taken",
}
_ENOUGH_TO_SUSPECT = 3


def holds_dates(column: Field) -> bool:
    cells = [cell for cell in column.distinct[0][:200] if not is_blank_date(cell)]
    return 2 * sum(map(is_date, cells)) > len(cells)


class DateColumn:
    def __init__(self, column: Field) -> None:
        self.field = column
        cells = column.distinct[0]
        blank = list(map(is_blank_date, cells))
        years = all(is_blank or is_year(cell) for cell, is_blank in zip(cells, blank, strict=True))
        self.written = [None if skip else written(cell, years=years) for cell, skip in zip(cells, blank, strict=True)]
        self.blank = np.array(blank)[column.distinct[1]]
        self.proofs = {each.proves: index for index, each in reversed(list(enumerate(self.written))) if each}
        self.proofs.pop(None, None)
        self.ambiguous = [n for n, each in enumerate(self.written) if each and each.either and _differs(each)]

    def row_of(self, index: int) -> int:
        return int(self.field.rows[np.argmax(self.field.distinct[1] == index)])

    def read(self, order: Order) -> tuple[Dates, Mask]:
        """The dates, and which cells are neither blank nor a date."""
        latest = datetime.date.today().year + _YEARS_AHEAD.get(self.field.role, 5)
        found = [each and each.date(order, latest) for each in self.written]
        dates = as_dates(np.array([day.toordinal() - _EPOCH if day else np.nan for day in found]))
        self._say_what_was_assumed([each for each in self.written if each], latest)
        dates = dates[self.field.distinct[1]]
        return dates, np.isnat(dates) & ~self.blank

    def _say_what_was_assumed(self, dates: list[Written], latest: int) -> None:
        column, forms = self.field, {each.form for each in dates}
        if "serial" in forms:
            column.table.notes.append(f"The numbers in {column.name} were read as Excel's dates, counted from 1900.")
        if column.given:
            return
        if "serial" in forms and not column.said.has("date", "birth", "start", "entry", "end", "death"):
            column.doubt("its numbers were taken for dates.")
        for form in sorted(forms.intersection(_INEXACT)):
            column.doubt(f"{_INEXACT[form]}.")
        if any(each.year < 100 for each in dates):
            column.doubt(f"years of two digits were read as {latest - 99} to {latest}.")
        # Opened under the other convention, a file has the dates that could be swapped converted, and the rest not.
        converted = [each for each in dates if not each.either]
        suspect = len(converted) >= _ENOUGH_TO_SUSPECT and all(each.day <= 12 for each in converted)
        if suspect and self.proofs and not self.ambiguous:
            column.doubt("only dates with a day up to 12 are true dates. Excel may have swapped their day and month.")


def read_dates(fields: Sequence[Field]) -> list[tuple[Dates, Mask]]:
    columns = list(map(DateColumn, fields))
    proven = {order for column in columns for order in column.proofs if order}
    return [column.read(_order(column, proven)) for column in columns]


def _order(column: DateColumn, proven: set[Order]) -> Order:
    this, table = column.field, column.field.table
    if given := table.options.dates:
        return ORDERS[given != ORDERS[0]]
    if len(column.proofs) > 1:
        first, second = (column.row_of(column.proofs[order]) for order in ORDERS)
        problem = (
            f"the {this.title} has the month first here, but the day first in row {first + 1}. "
            "Write them all one way, or set dates to day-first or month-first."
        )
        raise CellError(this.sheet, second, this.column, problem)
    own = next(iter(column.proofs), None) or without_format(table.headings[this.column])[1]
    order = own or (next(iter(proven)) if len(proven) == 1 else None)
    if not column.ambiguous:
        return order or ORDERS[0]
    row = column.row_of(column.ambiguous[0])
    if order is None and shown(this.sheet.cells[row, this.column]).count(".") >= 2:
        table.doubt("Check the dates: being written with dots, they were read as day-first.", ("dates", ORDERS[0]))
        return ORDERS[0]
    if order is None:
        problem = (
            f"the {this.title} could be read in two ways, and no date in the file shows whether the day or the "
            "month comes first. Set dates to day-first or month-first."
        )
        table.offers = {each.replace("-", " ").capitalize(): ("dates", each) for each in ORDERS}
        raise CellError(this.sheet, row, this.column, problem)
    if len(proven) > 1:
        table.doubt(f"Check {this.name}: its dates were read as {order}, but another column's are the other way round.")
    else:
        table.notes.append(f"Dates were read as {order}, as the file shows them to be.")
    return order


def _differs(date: Written) -> bool:
    return date.day != date.month and max(date.day, date.month) <= 12


def is_blank_date(cell: Cell) -> bool:
    return (is_missing(cell) and not is_error(cell)) or is_never(cell)


def is_year(cell: Cell) -> bool:
    whole = shown(cell).replace(",", ".").partition(".")
    return whole[0].isdecimal() and "." not in whole[2] and limits.FIRST_YEAR <= int(whole[0]) <= limits.LAST_YEAR
