"""Spot rates by term, compounded yearly, from rates on any basis or from discount factors."""

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.errors import InputError
from mortgui.importers.files.sheet import Cell, quoted, shown
from mortgui.importers.records.columns.field import Field, field, span_in_years, span_unit
from mortgui.importers.records.curves.choice import VALUES, choose_curve
from mortgui.importers.records.curves.layout import Place
from mortgui.importers.records.headings import CURVES
from mortgui.importers.records.roles import COMPOUNDINGS, FRACTIONS, SPANS
from mortgui.importers.records.table import RecordTable, Turned
from mortgui.importers.values.dates import is_date
from mortgui.importers.values.vocabulary import Heading

_LONGEST_TERM = 200
_LOWEST_RATE, _HIGH_RATE, _HIGHEST_RATE = -0.1, 0.2, 0.5
_LOWEST_SEEN = 0.02  # no market has had spot rates below minus this
_FORMULAS = {
    "continuous": "continuously compounded, and were made yearly as exp(r) - 1",
    "simple": "simple interest, and were made yearly as (1 + rt)^(1/t) - 1",
}


def spot_curve(table: RecordTable, place: Place) -> dict[str, Floats]:
    choose_curve(table, place)
    term, value = field(table, "term"), field(table, *VALUES)
    assert term is not None and value is not None
    titles = [CURVES.read(title) for title in (*table.titles, table.sheet.name)]
    terms = _terms(term, titles)
    if value.role == "rate" and not value.given:
        _mind_titles(value, titles)
        _mind_file_name(value)
        _mind_factors(value, terms)
    rates = _from_factors(value, terms) if value.role == "discount factor" else _rates(value, terms, titles)
    if place.basis_elsewhere and value.unit(COMPOUNDINGS) == "yearly" and not value.given:
        value.doubt(f"it was read as compounded yearly, although another sheet says {quoted(place.basis_elsewhere)}.")
    sound = np.isnan(rates) | ((rates > _LOWEST_RATE) & (rates < _HIGHEST_RATE))
    value.require(sound, "give a spot rate between -10% and 50%, or set the column's role and unit")
    for column in (term, value) if not place.eiopa else ():
        if (left := table.uses[column.column].leftover) and not column.given:
            column.doubt(
                f"it was read as the {column.role}, but {quoted(' '.join(left))} in its heading is not understood."
            )
    different, first, positions = np.unique(terms, return_index=True, return_inverse=True)
    same = (rates == rates[first][positions]) | np.isnan(rates)
    term.require(same, "it appears twice with different rates, so remove one")
    known = ~np.isnan(rates[first])
    value.require(bool(known.any()), "give a factor for a term beyond 0")
    return {"term": different[known], "rate": rates[first][known]}


def _terms(column: Field, titles: list[Heading]) -> Floats:
    table = column.table
    column.require(~column.matches(is_date), "give years from now, and not the date of maturity")
    bare = column.matches(lambda cell: np.isnan(span_in_years(cell)))
    unstated = not (column.unit(SPANS) or column.said.has("period") or table.columns("unit"))
    if unstated and (stated := next(filter(None, (span_unit(said) for said in titles if said.has("term"))), None)):
        column.read_as(stated)
        unstated = False
        if stated != "years":
            column.doubt(f"it was read as {stated}, because the text about the table says so.")
    terms = column.years()
    if (unit := field(table, "unit")) and not column.said.has("period"):
        lengths = unit.each(_length)
        unit.require(~np.isnan(lengths), "give the term's unit, such as M or Y")
        terms = np.where(bare, terms / (1 / lengths), terms)
        table.notes.append(f"The terms are in the units of {unit.name}.")
    if unstated and bare.any():
        if any(said.period not in (None, 1) and not said.has("compounded", "half-yearly") for said in titles):
            column.doubt("it was read as years, although the text about the table speaks of a shorter period.")
        elif len(terms) > 1 and terms.max() >= 60 and ((terms[terms > 12] % 6 == 0).all() or terms.max() > 150):
            column.doubt("it was read as years, but its figures look like months.")
    odd = bare & (np.abs(terms * 12 - np.round(terms * 12)) > 0.1)
    if odd.any() and terms.max() < _HIGH_RATE * 100 and not (column.given or column.said.has("term", "period")):
        column.doubt("it was read as the terms, but its figures could be rates. If so, set the roles.")
    column.require(
        (terms >= 0) & (terms <= _LONGEST_TERM), f"give years from now, up to {_LONGEST_TERM}, or set the unit"
    )
    if len(terms) > 1 and not (table.headings[column.column] or column.given):
        column.require(bool(terms.max() >= 1 or not bare.all()), "put the terms first, or head the columns")
    return terms


def _length(cell: Cell) -> float:
    return span_in_years(f"1 {shown(cell)}")


def _mind_titles(column: Field, titles: list[Heading]) -> None:
    for said in titles:
        if said.has("not_spot") and not said.has("spot") and not column.said.has("spot"):
            word = next(term.text for term in said.terms if "not_spot" in term.concepts)
            raise InputError(
                f"The text about {column.sheet.label} says '{word}', and spot rates are needed. "
                "If that is what they are, head them 'Spot rate', or set their role."
            )
        if said.has("altered"):
            word = next(term.text for term in said.terms if "altered" in term.concepts)
            column.doubt(f"the text about the table says '{word}'. The rates were used as they stand.")


def _mind_file_name(column: Field) -> None:
    stated = column.said.concepts.union(*(CURVES.read(title).concepts for title in column.table.titles))
    said = CURVES.read(column.sheet.stem)
    kind = said.has("not_spot", "altered") and not said.has("spot") and "spot" not in stated
    if kind or (said.has("continuous", "half-yearly") and stated.isdisjoint(("compounded", *COMPOUNDINGS))):
        column.doubt(f"it was read as plain spot rates compounded yearly, in spite of the name {column.sheet.file}.")


def _mind_factors(column: Field, terms: Floats) -> None:
    """Discount factors pass for rates of about 1%, so they are known by their values whatever they are headed."""
    values = column.numbers(percent=True)
    later = terms > 0
    if not later.any() or values.min() <= 0 or column.matches(lambda cell: shown(cell).endswith("%")).any():
        return
    growth, order = np.log(values[later]) / terms[later], np.argsort(terms)
    near_one = np.allclose(values[~later], 1) and bool((np.abs(growth) < 0.25).all()) and values[order[0]] < 1.25
    if (
        near_one
        and values.max() < 1.2
        and growth.max() < _LOWEST_SEEN
        and (values[order[-1]] < values[order[0]] or len(values) == 1)
    ):
        if column.said.has("per"):
            column.doubt("it was read as rates, as it is headed, but its figures look like discount factors.")
            return
        problem = "that looks like a discount factor. Set the column's role to discount factor, or its unit to percent"
        column.require(not column.said.has("rate", "spot"), problem)
        column.read_as(role="discount factor")
        column.doubt("its figures fall from about 1, so they were read as discount factors.")
    elif (
        near_one
        and len(growth) > 1
        and growth.min() > 0.4 * growth.max() > 0
        and not column.said.has("per", "rate", "spot")
    ):
        column.doubt("it was read as rates in per cent, but its figures look like accumulation factors.")


def _from_factors(column: Field, terms: Floats) -> Floats:
    """NaN at term 0, which has a factor but no rate."""
    factors = column.numbers(percent=True)
    unit = column.unit(FRACTIONS) or ("percent" if factors.max() > 50 else "fraction")
    if unit == "fraction" and not (column.given or column.said.has("per")) and factors.max() < 0.2 and terms.min() < 10:
        column.require(False, "that is too small for a discount factor. If it is a rate, head it Rate")
    factors = factors * FRACTIONS[unit]
    column.read_as(unit)
    column.require((factors > 0) & (factors < 1.5), "give a discount factor above 0 and at most about 1")
    column.require((terms > 0) | np.isclose(factors, 1), "the factor for term 0 must be 1")
    column.table.notes.append(
        f"Discount factors{' per 100' * (unit == 'percent')} were turned into yearly spot rates, as v^(-1/t) - 1."
    )
    return np.expm1(-np.log(factors) / np.where(terms > 0, terms, np.nan))


def _rates(column: Field, terms: Floats, titles: list[Heading]) -> Floats:
    rates = column.fractions(title_per=next((said.per for said in titles if said.per), None))
    if np.median(rates) > _HIGH_RATE and not column.given:
        column.doubt(f"it was read as rates of about {np.median(rates):.0%}. If it is in basis points, set its unit.")
    basis = column.unit(COMPOUNDINGS) or _compounding(column, titles)
    column.read_as(basis)
    if basis == "yearly":
        return rates
    times = COMPOUNDINGS[basis]
    said = _FORMULAS.get(basis, f"compounded {basis}, and were made yearly as (1 + r/{times})^{times} - 1")
    column.table.notes.append(f"The rates are said to be {said}.")
    column.require(rates > _LOWEST_RATE, "give a spot rate between -10% and 50%")
    if basis == "simple":
        column.require(rates * terms > -1, "give a spot rate that leaves something at that term")
        return np.where(terms > 0, np.expm1(np.log1p(rates * terms) / np.where(terms > 0, terms, 1)), rates)
    return np.expm1(rates if basis == "continuous" else times * np.log1p(rates / times))


def _compounding(column: Field, titles: list[Heading]) -> str:
    for said in (column.said, *titles):
        named = [basis for basis in reversed(COMPOUNDINGS) if said.has(basis)]
        stated = said.has("compounded", "continuous", "simple", "half-yearly")
        if said is column.said and said.has("weekly", "daily", "four-weekly", "fortnightly"):
            column.doubt("it was read as compounded yearly, although its heading names a shorter period.")
        if named and (stated or (said is column.said and named != ["yearly"])):
            if not stated:
                column.doubt(
                    f"it was read as a rate a year that is compounded {named[0]}, and not as one for less than a year."
                )
            return named[0]
    if isinstance(column.sheet, Turned) and column.table.headings[column.table.columns("term")[0]].endswith("s:"):
        column.doubt(
            "it was read as compounded yearly. Central banks' curves are often continuous: if so, set the unit."
        )
    return "yearly"
