"""A scheme's members, or its model points."""

import datetime
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mortgui.engine.arrays import Floats
from mortgui.engine.dates import years_between
from mortgui.engine.members import DEFERRED, DEPENDANT, IN_PAYMENT, members_at
from mortgui.errors import InputError
from mortgui.importers.files import limits
from mortgui.importers.files.sheet import Cell, Mask, quoted, shown
from mortgui.importers.records import unused
from mortgui.importers.records.columns import labels
from mortgui.importers.records.columns.dates import holds_dates, is_blank_date, read_dates
from mortgui.importers.records.columns.field import Field, field
from mortgui.importers.records.columns.money import yearly_amounts
from mortgui.importers.records.layout import find_rows, settle_uses
from mortgui.importers.records.members.spouses import spouse_columns, tells_who_is_married
from mortgui.importers.records.members.timing import guarantee_columns, latest_year_end, timing_columns
from mortgui.importers.records.members.titles import mind_titles
from mortgui.importers.records.roles import BIRTHDAYS
from mortgui.importers.records.table import Columns, RecordTable, row_list
from mortgui.importers.values.numbers import is_missing, looks_numeric
from mortgui.options import Records
from mortgui.options.records import texts
from mortgui.wording import counted, listed

_ADVICE = "Members need a Date of birth or an Age, a Sex and a Pension."
_STANDINGS = {"in_payment": IN_PAYMENT, "deferred": DEFERRED, "active": DEFERRED, "dependant": DEPENDANT}
_DATES = ("birth", "spouse birth", "pension date", "guarantee end")
_AS_DATES = {
    "pension age": "pension date", "deferment": "pension date", "guarantee": "guarantee end",
    "guarantee left": "guarantee end",
}  # fmt: skip


def members(table: RecordTable) -> Columns:
    unused.recognise_by_cells(table)
    settle_uses(table, (("age", "birth"), ("sex",), ("amount",)), _ADVICE)
    find_rows(table, ("age", "birth"))
    _mind_the_cells(table)
    _leave_out_the_ended(table)
    found = _labels(table) | _dates(table)
    found |= {role.replace(" ", "_"): ages(each) for role in ("age", "spouse age") if (each := field(table, role))}
    _require_ages(table, found)
    sex = field(table, "sex")
    assert sex is not None
    found["sex"] = labels.sexes(sex)
    sex.require(~np.isnan(found["sex"]), "write male or female")
    found["count"] = _counts(table)
    if increases := field(table, "escalation"):  # without the column, the valuation's own assumption applies
        found["escalation"] = _escalations(increases)
    found["amount"] = _amounts(table, found["count"])
    found |= timing_columns(table, found) | guarantee_columns(table, found) | spouse_columns(table, found)
    mind_titles(table)
    unused.report_unused(table)
    return found


def understood(records: Records) -> Columns:
    """The members as a valuation at the latest year end would see them."""
    held, day = records.columns, latest_year_end()
    at = members_at(records, day)
    shown_: Columns = {name: held[name] for name in ("id", "status") if name in held}
    shown_ |= {name: at[name] for name in ("age", "sex", "amount", "deferment", "escalation", "count")}
    shown_ |= {name: at[name] for name in ("guarantee", "spouse_amount") if at[name].any()}
    shown_ |= {name: at[name] for name in ("spouse_age", "spouse_sex", "married") if not np.isnan(at[name]).all()}
    shown_ |= {name: values for name, values in held.items() if "birth" in name or name.startswith("group")}
    if any(name.replace("_", " ") in _DATES for name in held):
        shown_["as_at"] = np.full(len(records), np.datetime64(day))
    return shown_ | {name: sex_names(shown_[name]) for name in ("sex", "spouse_sex") if name in shown_}


def sex_names(codes: Floats) -> NDArray[Any]:
    return texts(["male", "female", ""])[np.nan_to_num(codes, nan=2).astype(int)]


def _mind_the_cells(table: RecordTable) -> None:
    """'Deferred until' and 'Retirement' head ages in some files and dates in others."""
    for column in [Field(table, each) for each in table.columns(*_AS_DATES, "pension date", "count")]:
        numbers = [float(n) for cell in column.distinct[0][:200] if re.fullmatch(r"\d+(\.\d+)?", n := shown(cell))]
        role = column.role
        if column.given:
            continue
        if role == "count":
            if column.said.has("number") and not column.said.has("holders", "count") and not table.columns("id"):
                role = "count" if all(map(looks_numeric, column.distinct[0])) else "id"
        elif role == "pension date":
            role = "pension age" if numbers and max(numbers) <= 100 else role
        elif holds_dates(column) or (numbers and min(filter(None, numbers), default=0) > 1900):
            role = _AS_DATES[role]
        if role != column.role and not table.columns(role):
            column.read_as(role=role)
    if (married := field(table, "married")) and not (married.given or tells_who_is_married(married)):
        del table.uses[married.column]


def _leave_out_the_ended(table: RecordTable) -> None:
    ended: list[tuple[Field, Mask]] = []
    if status := field(table, "status"):
        ended.append((status, np.isin(labels.states(status), ("dead", "gone"))))
    if date := field(table, "death date"):
        ended.append((date, ~date.matches(is_blank_date)))
    for role, true, false, value in (("died", "dead", "alive", 1), ("alive", "alive", "dead", 0)):
        if flag := field(table, role):
            found = labels.flags(flag, true, false)
            flag.require(~np.isnan(found) | flag.matches(is_missing), "write yes or no, or set codes")
            ended.append((flag, found == value))
    for column, rows in ended if table.options.ended != "leave-out" else ():
        column.require(
            ~rows,
            "every row is valued as alive, so remove it, or set ended to leave-out",
            {"Leave them out": ("ended", "leave-out")},
        )
    if ended and (gone := np.any([rows for _, rows in ended], axis=0)).any():
        if gone.all():
            raise InputError(f"Every member in {table.sheet.label} has died or left.")
        table.notes.append(f"Left out as dead or departed: {row_list(table.rows[gone], 40)}.")
        table.keep(~gone)


def _labels(table: RecordTable) -> Columns:
    found: Columns = {}
    if ids := field(table, "id"):
        found["id"] = ids.texts()
        repeats = (np.bincount(ids.distinct[1])[ids.distinct[1]] > 1) & (found["id"] != "")
        if repeats.any() and not ids.given:
            ids.doubt(f"some IDs appear more than once, in {row_list(table.rows[repeats])}. Each row is valued.")
    if status := field(table, "status"):
        states = labels.states(status)
        found["status"] = status.texts()
        found["standing"] = np.select([states == state for state in _STANDINGS], list(_STANDINGS.values()), np.nan)
        unknown = np.isin(states, ("", "left", "child", "limited")) & ~status.matches(is_missing)
        if unknown.any() and not status.given:
            names = listed([status.quoted(row) for row in labels.first_of_each(status, unknown)[:6]], "or")
            status.doubt(
                f"a status of {names} is valued as a pension for life ({counted(int(unknown.sum()), 'row')}). "
                "Set codes to say otherwise, as in D=dead, P=pensioner."
            )
    for number, (name, values) in enumerate(labels.groups(table).items()):
        found[name if number else "group"] = values
    return found


def _dates(table: RecordTable) -> Columns:
    columns = [Field(table, column) for column in table.columns(*_DATES)]
    found = {}
    for column, (dates, unread) in zip(columns, read_dates(columns), strict=True):
        column.require(~unread, "that is not a date")
        if "birth" in column.role:
            column.require(~(dates > np.datetime64(datetime.date.today())), "that is in the future")
            too_old = years_between(dates, np.datetime64(datetime.date.today())) > limits.OLDEST_AGE
            if (dummy := too_old | (dates == np.datetime64("1900-01-01"))).any() and not column.given:
                column.doubt(f"the date in {row_list(table.rows[dummy])} is so early that it may stand for 'unknown'.")
        found[column.role.replace(" ", "_")] = dates
    return found


def ages(column: Field) -> Floats:
    """Exact ages. One counted in whole years from or to a birthday is half a year out on average."""
    given, said = column.unit(BIRTHDAYS), column.said
    counted_as = given or next(
        (name for name in BIRTHDAYS if said.has(name.replace("-", "_")) and "-" in name), "exact"
    )
    values = column.years(np.nan)
    column.require(~(values < 0) & ~(values > limits.OLDEST_AGE), f"give an age from 0 to {limits.OLDEST_AGE}")
    column.read_as(counted_as)
    if counted_as != "exact" and not given:
        column.doubt(
            f"it was read as age {counted_as.replace('-', ' ')}, so 65 is {65 + BIRTHDAYS[counted_as]} exactly."
        )
    elif said.has("either_birthday") and not given:
        column.doubt("it was read as age nearest birthday. If it is age next birthday, set its unit.")
    return np.maximum(values + BIRTHDAYS[counted_as], 0)


def _require_ages(table: RecordTable, found: Columns) -> None:
    column = field(table, "birth") or field(table, "age")
    assert column is not None
    known = np.zeros(len(table.rows), bool)
    for name in {"birth", "age"}.intersection(found):
        known |= ~np.isnan(found[name])
    column.require(known, "give one")
    if "birth" in found and (age := field(table, "age")):
        table.notes.append(f"{age.name} is used only where the date of birth is blank.")


def _counts(table: RecordTable) -> Floats:
    if not (column := field(table, "count")):
        return np.ones(len(table.rows))
    counts = column.numbers(1, three_decimals=False)
    column.require((counts >= 0) & (counts % 1 == 0), "give a whole number of lives")
    if column.given:
        return counts
    numbering = len(counts) > 3 and bool((np.diff(counts) == 1).all())
    if bare := not column.said.has("holders", "holder") and (column.said.has("number") or len(column.name) == 3):
        numbering |= counts.min() >= 1000 and len(np.unique(counts)) == len(counts)
    column.require(not numbering, "the column seems to number the rows, so head it ID, or else set its role to count")
    if (bare or table.columns("birth")) and (counts != 1).any():  # one person may hold several policies
        column.doubt("it was read as the number of lives in each row.")
    return counts


def _amounts(table: RecordTable, counts: Floats) -> Floats:
    amounts, column = yearly_amounts(table), Field(table, table.columns("amount")[0])
    column.require(amounts >= 0, "give the yearly pension, which cannot be negative")
    if column.said.has("total") and not column.given:
        column.require(counts <= 1, "it is headed as a total, so give that of one life and head it Amount")
    elif column.said.has("plural") and (counts > 1).any() and not column.given:
        column.doubt("it was read as the pension of each life in the row, and not as their total.")
    return amounts


def _escalations(column: Field) -> Floats:
    def coded(cell: Cell) -> Cell:
        meaning = cell if looks_numeric(cell) else next(filter(looks_numeric, column.meanings(cell)), cell)
        return (
            re.sub(r"(?i)^fixed:? *(?=\d)|(?<=%) *(fixed|p\.? ?a\.?)$", "", meaning)
            if isinstance(meaning, str)
            else meaning
        )

    column.rewrite(coded)
    linked = column.matches(lambda cell: re.search(r"(?i)\b[crl]pi|hicp|index|inflation", shown(cell)))
    first = quoted(column.sheet.cells[column.rows[np.argmax(linked)], column.column]).strip("'")
    column.require(~linked, f"set codes to the yearly increase that you assume, as in {first}=2.5%")
    rates = column.fractions(0)
    column.require(np.abs(rates) <= 0.25, "give a yearly increase between -25% and 25%")
    return rates
