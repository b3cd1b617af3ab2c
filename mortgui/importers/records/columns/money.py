"""Columns of money: their period, their scale and their currency."""

import re

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.errors import InputError
from mortgui.importers.files.sheet import Cell, quoted, shown
from mortgui.importers.records.columns.field import Field, field
from mortgui.importers.records.headings import PEOPLE
from mortgui.importers.records.roles import PERIODS, SCALES
from mortgui.importers.records.table import RecordTable
from mortgui.importers.values.numbers import is_missing
from mortgui.importers.values.vocabulary import Heading
from mortgui.wording import listed

_MARKED = re.compile(r"([^\d.,()-]*?)\s*([-(]?\d[\d.,'’\s]*?\)?)(?:[.,]-)?\s*([^\d.,()-]*)\.?")
_ABOUT_AMOUNTS = ("pension", "amount", "payments", "some_pension", "currency", "total")
_SIGNS = {"£": "GBP", "€": "EUR", "$": "USD"}
_LIMITS = {"over", "under", "above", "below", "than", "least", "to", "at"}
_LETTERS = {"A": 1, "Y": 1, "H": 2, "Q": 4, "M": 12, "W": 52}


def yearly_amounts(table: RecordTable, blank: float | None = None) -> Floats:
    """The sum of the columns of amounts."""
    columns = [Field(table, column) for column in table.columns("amount")]
    _require_one_currency(table, [*columns, *filter(None, [field(table, "spouse amount")])])
    total = sum(in_units_a_year(column, 0 if len(columns) > 1 else blank) for column in columns)
    if len(columns) > 1:
        table.notes.append(f"The amount is the sum of {listed(column.name for column in columns)}.")
    if (frequency := field(table, "frequency")) and not any(
        Field(table, c.column).unit({"each-payment": 0}) for c in columns
    ):
        table.notes.append(f"{frequency.name} was not used: all are paid on the valuation's terms.")
    return np.asarray(total)


def in_units_a_year(column: Field, blank: float | None, like: Field | None = None) -> Floats:
    """A column that does not say its own period or scale is taken to be `like` another."""
    if not column.is_plain:
        column.rewrite(lambda cell: _split(cell)[0])
    scale = _scale(column, like)
    amounts = column.numbers(blank, three_decimals=scale != "units")
    period = _period(column, like)
    column.read_as(period, *[scale] * (scale != "units"))
    payments: Floats | float = PERIODS[period]
    if period == "each-payment":
        if not (frequency := field(column.table, "frequency")):
            raise InputError(f"{column.name} is the amount of each payment, but no column gives their frequency.")
        payments = frequency.each(lambda cell: _payments_a_year(frequency.meanings(cell)[0]))
        frequency.require(~np.isnan(payments), "give the payments a year, or a word such as monthly")
        column.table.notes.append(f"{column.name} was multiplied by the payments a year in {frequency.name}.")
    elif period != "yearly":
        column.table.notes.append(f"{column.name} was multiplied by {payments} to give a yearly amount.")
    if scale != "units":
        change = "divided by 100" if scale == "hundredths" else f"multiplied by {SCALES[scale]:,.0f}"
        column.table.notes.append(f"{column.name} was {change}.")
    return amounts * payments * SCALES[scale]


def _periods(said: Heading) -> list[str]:
    return list(dict.fromkeys(name for term in said.terms for name in (*PERIODS, "daily") if name in term.concepts))


def _period(column: Field, like: Field | None) -> str:
    if given := column.unit(PERIODS):
        return given
    said, frequency = column.said, field(column.table, "frequency")
    column.require("daily" not in (own := _periods(said)), "it is headed as daily, so give yearly amounts")
    if "yearly" in own and said.has("paid"):  # 'Annual pension (paid monthly)'
        return "yearly"
    if len(own) > 1 or (own and own != ["yearly"] and said.has("paid")):
        column.doubt(f"it was read as the {own[0]} amount, which its heading leaves open.")
    if own:
        return own[0]
    if like is not None:
        if (period := like.unit(PERIODS) or "yearly") != "yearly":
            column.doubt(f"it was taken to be {period}, as {like.name} is.")
        return period
    if frequency and said.has("each_payment"):
        return "each-payment"
    if frequency:
        yearly = frequency.each(lambda cell: _payments_a_year(frequency.meanings(cell)[0])) == 1
        if frequency.said.has("payments") and not yearly.all():
            column.doubt(f"it was read as yearly, and not as each of the payments in {frequency.name}.")
            return "yearly"
        frequency.require(
            yearly,
            f"give yearly amounts, or set the unit of {column.name} to yearly or each-payment",
            column.offering("yearly", "each-payment"),
        )
    elif said.has("each_payment"):
        column.doubt("it was read as yearly, since nothing says how often it is paid.")
    return _period_in_titles(column)


def _period_in_titles(column: Field) -> str:
    titles = [PEOPLE.read(title) for title in (*column.table.titles, column.sheet.name, column.sheet.stem)]
    for number, said in enumerate(titles):
        named = _periods(said)
        if named == ["daily"] and said.has(*_ABOUT_AMOUNTS):
            column.doubt("it was read as yearly, although the text about the table speaks of days.")
        if not (others := [name for name in named if name in PERIODS and name != "yearly"]):
            continue
        is_a_name = number >= len(column.table.titles)
        if said.has(*_ABOUT_AMOUNTS) and named == others[:1] and not said.has("paid") and not is_a_name:
            column.doubt(f"it was read as {others[0]}, because the text about the table says so.")
            return others[0]
        where = "name of the file or the sheet" if is_a_name else "text about the table"
        column.doubt(f"it was read as yearly, although the {where} speaks of {others[0]}.")
    return "yearly"


def _scale(column: Field, like: Field | None) -> str:
    names = {value: name for name, value in SCALES.items()}
    if given := column.unit(SCALES) or names.get(column.said.scale or 0):
        return given
    if column.unit(PERIODS):  # the user has seen to the units
        return "units"
    column.require(not column.said.scale, "its heading has a unit that is not known, so set the unit")
    if like is not None:
        if (scale := like.unit(SCALES) or "units") != "units":
            column.doubt(f"it was taken to be in {scale}, as {like.name} is.")
        return scale
    for text in (*column.table.titles, column.sheet.name, column.sheet.stem):
        said = PEOPLE.read(text)
        if not (scale := names.get(said.scale or 0, "")) or _is_a_sum(said):
            continue
        if text in column.table.titles and (said.has(*_ABOUT_AMOUNTS) or not said.leftover):
            column.doubt(f"it was read as {scale}, because the text about the table says so.")
            return scale
        if any("scale" in term.concepts and len(term.text) > 1 and term.text[0] != "1" for term in said.terms):
            column.doubt(f"it was read as units, although {quoted(text)} speaks of {scale}.")
    return "units"


def _is_a_sum(said: Heading) -> bool:
    """'Pensions over £1,000' and 'capped at £30k', unlike 'in 1,000 EUR', give no unit."""
    at = next(at for at, term in enumerate(said.terms) if "scale" in term.concepts)
    before = [term.text.lower() for term in said.terms[:at] if "currency" not in term.concepts][-1:]
    number = said.terms[at].text[0] == "1" and bool(_LIMITS.intersection(before))
    return number or (said.terms[at].text in ("k", "K", "m", "000") and bool(re.fullmatch(r"\d{1,3}", "".join(before))))


def _payments_a_year(text: str) -> float:
    if text.isdecimal():
        return float(text) if int(text) in PERIODS.values() and int(text) else np.nan
    return PERIODS.get("".join(_periods(PEOPLE.read(text)))) or _LETTERS.get(text.upper(), np.nan)


def is_frequency(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_periods(said := PEOPLE.read(cell))) and not said.beyond("period")


def are_frequency_codes(cells: list[Cell]) -> bool:
    return set(cells) <= set(_LETTERS) and not set(cells).isdisjoint("MQ")


def _split(cell: Cell) -> tuple[Cell, str]:
    """The figure and its currency, from '£1,000' or '1 000 CHF'."""
    if isinstance(cell, str) and cell[:1] in _SIGNS and cell[-1].isdigit() and cell[1].isdigit():
        return cell[1:], _SIGNS[cell[0]]  # the usual case, quickly
    if isinstance(cell, str) and cell[:1].isdigit() and cell[-1].isdigit():
        return cell, ""
    if isinstance(cell, str) and (match := _MARKED.fullmatch(cell)):
        mark = (match[1] + match[3]).strip()
        if not mark or (currency := currency_of(mark)):
            return match[2], currency if mark else ""
    return cell, ""


def currency_of(cell: Cell) -> str:
    said = PEOPLE.read(shown(cell))
    if len(said.currencies) == 1 and not said.beyond("currency"):
        return said.currencies[0]
    return "kr" if shown(cell).lower() == "kr" else ""


def _require_one_currency(table: RecordTable, columns: list[Field]) -> None:
    """'$' and 'kr' are each the sign of several currencies, so they disagree with no heading."""
    first_seen: dict[str, tuple[Field, int]] = {}
    for column in [*columns, *filter(None, [field(table, "currency")])]:
        cells = [] if column.is_plain and column.role != "currency" else column.distinct[0]
        for index, cell in enumerate(cells):
            if column.role != "currency":
                first_seen.setdefault(_split(cell)[1], (column, index))
            elif not is_missing(cell):
                first_seen.setdefault(currency_of(cell) or shown(cell).upper(), (column, index))
    bare = first_seen.pop("", None)  # a ledger marks only its first line
    if bare and not bare[1] and not bare[0].said.currencies and not bare[0].given and not field(table, "currency"):
        for name in (name for name, (column, _) in first_seen.items() if column is bare[0]):
            bare[0].doubt(f"only some of its figures are marked as {name}, and all were taken to be in one currency.")
    remedy = "Convert the amounts to one currency, or import each apart"
    if len(first_seen) > 1:
        column, index = list(first_seen.values())[1]
        column.require(column.distinct[1] != index, f"the amounts are in {listed(list(first_seen)[:6])}. {remedy}")
    headed = dict.fromkeys(name for column in columns for name in column.said.currencies)
    if len(named := [*headed, *(n for n in first_seen if n not in headed and n not in ("USD", "kr"))]) > 1:
        columns[0].require(False, f"the amounts are in {listed(named)}. {remedy}")
