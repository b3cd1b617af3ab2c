"""Spot curves and portfolios: tables with a row for each term or each annuitant."""

from typing import Any

from mortgui.errors import InputError
from mortgui.importers.corrections import ImportOptions
from mortgui.importers.counts.reading import chosen_sheets
from mortgui.importers.files.sources import gather, load
from mortgui.importers.records.curve import spot_curve
from mortgui.importers.records.headings import FORMS, find_columns
from mortgui.importers.records.portfolio import portfolio
from mortgui.importers.records.table import RecordTable
from mortgui.options import Records
from mortgui.wording import listed


def read_members(source: Any, **corrections: Any) -> Records:
    return _read("portfolio", source, **corrections)


def read_curve(source: Any, **corrections: Any) -> Records:
    return _read("spot-curve", source, **corrections)


def _read(form: str, source: Any, **corrections: Any) -> Records:
    options = ImportOptions().changed(**corrections)
    sheets = chosen_sheets(load(gather([source]), options), options)
    found = [(sheet, *heads) for sheet in sheets if (heads := find_columns(form, sheet))]
    if not found:
        raise InputError(f"No {form.replace('-', ' ')} was found in {sheets[0].file}. {FORMS[form].layout}")
    if len(found) > 1:
        names = listed([f"'{sheet.name or sheet.file}'" for sheet, *_ in found[:8]])
        raise InputError(f"{sheets[0].file} has such a table in each of {names}. Copy the one you want, and paste it.")
    sheet, heading_row, columns = found[0]
    table = RecordTable(sheet, heading_row, columns, options)
    values = spot_curve(table) if form == "spot-curve" else portfolio(table)
    return Records(sheet.label, values, tuple(dict.fromkeys(table.notes)))
