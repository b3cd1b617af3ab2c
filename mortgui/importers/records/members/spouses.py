"""Spouses' pensions, as amounts or as shares, and whether there is a spouse."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mortgui.engine.arrays import Floats
from mortgui.importers.files.sheet import Cell, shown
from mortgui.importers.records.columns import labels
from mortgui.importers.records.columns.field import Field, field
from mortgui.importers.records.columns.money import in_units_a_year
from mortgui.importers.records.roles import FRACTIONS
from mortgui.importers.records.table import RecordTable, row_list
from mortgui.importers.values import words
from mortgui.importers.values.numbers import is_missing, looks_numeric

_VULGAR = {"½": "1/2", "⅓": "1/3", "⅔": "2/3", "¼": "1/4", "¾": "3/4"}
_INITIALS = {"M": 1.0, "S": 0.0, "D": 0.0, "W": 0.0}


def spouse_columns(table: RecordTable, found: dict[str, NDArray[Any]]) -> dict[str, Floats]:
    spouses = {}
    if sex := field(table, "spouse sex"):
        spouses["spouse_sex"] = labels.sexes(sex)
    if married := field(table, "married"):
        spouses["married"] = _married(married)
    amounts = [
        _amounts(Field(table, c), found["amount"])
        for c in table.columns("spouse amount") + table.columns("spouse share")
    ]
    if amounts:
        spouses["spouse_amount"] = np.where(amounts[0] > 0, amounts[0], amounts[-1])
    elif about := table.columns("spouse birth", "spouse age", "spouse sex", "married"):
        table.doubt(f"Check {table.name(about[0])}: no column gives the spouse's pension, so none is valued.")
    return spouses


def _amounts(column: Field, own: Floats) -> Floats:
    bare = not (column.given or column.said.has("period", "scale", "currency"))
    if (
        column.role == "spouse amount"
        and bare
        and column.matches(lambda cell: re.search("[%/½⅓⅔¼¾]", shown(cell)) and not is_missing(cell)).any()
    ):
        column.read_as(role="spouse share")
    elif column.role == "spouse amount" and bare and all(looks_numeric(c) or is_missing(c) for c in column.distinct[0]):
        largest = np.nan_to_num(column.numbers(np.nan, three_decimals=False)).max()
        if 0 < largest <= 100 and np.median(own) > 5 * largest:
            column.read_as(role="spouse share")
            column.doubt("its figures are so small that they were read as shares of the member's pension.")
    if column.role == "spouse share":
        return _shares(column, 0) * own
    amounts = in_units_a_year(column, 0, field(column.table, "amount"))
    column.require(amounts >= 0, "give a pension, which cannot be negative")
    if (larger := amounts > 1.5 * own).any() and not column.given:
        column.doubt(f"it is far above the member's own pension in {row_list(column.rows[larger])}.")
    return amounts


def _as_percentage(cell: Cell) -> Cell:
    match = re.fullmatch(r"(\d\d?)/([1-9]\d?)(?:rds?|ths?)?", _VULGAR.get(shown(cell), shown(cell)))
    return int(match[1]) / int(match[2]) if match else cell


def _shares(column: Field, blank: float) -> Floats:
    """From 50%, 50, 0.5 or 1/2."""
    exact = column.matches(lambda cell: shown(cell).endswith("%") or _as_percentage(cell) != cell)
    column.rewrite(_as_percentage)
    values = column.numbers(blank, percent=True)
    bare = ~exact & (values > 0)
    if not (unit := column.unit(FRACTIONS)):
        unit = "percent" if (values[bare] > 1).any() else "fraction"
        column.require(~bare | (values > 1) | (unit == "fraction"), "others are in per cent, so write it as in 50%")
        if unit == "percent":
            column.table.notes.append(f"The {column.title} was read as per cent.")
    if bare.any():
        column.read_as(unit)
    shares = np.where(bare, values * FRACTIONS[unit], values)
    column.require(~(shares < 0) & ~(shares > 1), "give a share from 0% to 100%")
    return shares


def tells_who_is_married(column: Field) -> bool:
    """A bare 'Spouse' or 'Dependants' may head names, or numbers of people."""

    def fits(cell: Cell) -> bool:
        flag = not np.isnan(labels.flag_of(column.meanings(cell)[0], "married", "single"))
        return flag or is_missing(cell) or cell in _INITIALS or bool(re.search(r"^0?[.,]\d+$|%$", shown(cell)))

    return bool(column.said.beyond("spouse")) or all(fits(c) or words.is_unknown(shown(c)) for c in column.distinct[0])


def _married(column: Field) -> Floats:
    """From words, from yes and no, or from a proportion."""
    initials = _INITIALS if "M" in column.distinct[0] else {}

    def as_share(cell: Cell) -> Cell:
        meant = [labels.flag_of(text, "married", "single") for text in column.meanings(cell)]
        flag = next((each for each in meant if not np.isnan(each)), initials.get(shown(cell)))
        if flag is not None:
            return f"{flag:.0%}"
        return "" if cell == "U" or words.is_unknown(shown(cell)) else cell

    column.rewrite(as_share)
    readable = column.matches(lambda cell: (looks_numeric(cell) or is_missing(cell)) and shown(cell) not in set("2345"))
    column.require(readable, "write married, single or a proportion, or set codes, as in 2=married")
    return _shares(column, np.nan)
