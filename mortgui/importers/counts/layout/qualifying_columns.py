"""Columns that qualify each row's figures: their unit, their weight, how age is counted, or the part of the year."""

import re

from mortgui.importers.counts.layout.table_start import Head
from mortgui.importers.files.sheet import Cell, Cells, shown
from mortgui.importers.values import words
from mortgui.importers.values.ages_and_years import part_of_year, year_of
from mortgui.importers.values.words import Meaning


def are_units(labels: list[str]) -> bool:
    """'Lives' and 'Amounts', or the ways of counting age."""
    said = [unit_meaning(label) for label in labels]
    plain = not any(words.read(label).has("deaths", "exposure", "population") for label in labels)
    return plain and any(each.weight == "amounts" or each.ages for each in said) and max(map(len, labels)) < 50


def are_exposure_types(labels: list[str], heading: str) -> bool:
    """'Initial' under 'Exposure type'. Under 'Estimate' it would mean something else."""
    about = words.read(heading).has("exposure", "population") or words.tokens(heading) in (("basis",), ("type",))
    said = [words.meaning(label) for label in labels]
    return about and bool(said) and all(each.basis and not each.measure for each in said)


def unit_meaning(label: str, heading: str = "") -> Meaning:
    """What a row's label says of its unit, its weight and how age is counted."""
    label = words.without_code(label)
    if words.read(heading).has("multiplier") and re.fullmatch(r"[1-9]", label):
        return Meaning(scale=10.0 ** int(label))
    said = words.meaning(f"exposure in {label}")
    basis = words.meaning(label).basis if are_exposure_types([label], heading) else None
    return Meaning(basis=basis, scale=said.scale, per=said.per, weight=said.weight, ages=words.meaning(label).ages)


def dated(year: Cell, part: Cell, heading: str) -> str:
    """One label from a year and its quarter, its month or its day. Empty if `part` is none of these."""
    said, span, text = words.read(heading), year_of(year), shown(part)
    if span is None:
        return ""
    if (number := re.fullmatch(r"[QKTM]?(\d\d?)", text)) and said.has("quarterly", "monthly"):
        return f"{span.first}{'Q' if said.has('quarterly') else 'M'}{number[1]}"
    whole = text if year_of(text) else f"{text} {span.first}"
    return whole if part_of_year(whole) and year_of(whole) == span else ""


def dates_the_rows(head: Head, column: int, cells: Cells) -> bool:
    said = words.read(heading := head.own_heading(column))
    if not said.has("year", "quarterly", "monthly") or said.beyond("year", "period", "axis") or said.has("deaths"):
        return False
    pairs = ((row[head.year], row[column]) for row in cells.tolist())
    return all(dated(year, part, heading) or not year_of(year) for year, part in pairs)
