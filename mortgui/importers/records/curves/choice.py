"""Which of a file's curves to read: the sheet, and then the currency, the date or the column."""

import datetime
from collections.abc import Sequence

import numpy as np

from mortgui.errors import InputError
from mortgui.importers.files.sheet import CellError, Sheet, distinct, quoted, shown
from mortgui.importers.files.text import check_fields
from mortgui.importers.records.corrections import RecordOptions
from mortgui.importers.records.curves.layout import Place, find_curve, is_figure_or_term
from mortgui.importers.records.headings import CURVES, given_units, given_uses, role_of
from mortgui.importers.records.layout import SEARCHED_ROWS
from mortgui.importers.records.roles import CURVE, Use
from mortgui.importers.records.table import RecordTable, Turned
from mortgui.importers.values.dates import ORDERS, is_date, written
from mortgui.importers.values.numbers import looks_numeric
from mortgui.importers.values.vocabulary import folded
from mortgui.wording import counted, listed

ADVICE = "It needs terms in years and spot rates or discount factors, headed Term and Rate."
VALUES = ("rate", "discount factor")
_EIOPA_CODES = {"gbp": "uk"}  # its other codes are the first two letters of the currency's
_CONVENTIONS = ("not_spot", "altered", "continuous", "simple", "period", "per", "currency", "discount")
_FIRST_SERIAL = 20_000


def choose_sheet(sheets: Sequence[Sheet], options: RecordOptions) -> tuple[Place, list[str]]:
    """The likeliest sheet's curve, and the other sheets that have one."""
    found = [place for sheet in sheets if (place := find_curve(sheet, options))]
    if not found:
        raise InputError(f"No spot curve was found in {sheets[0].file}: no column or row holds terms. {ADVICE}")

    def rank(place: Place) -> tuple[bool, ...]:
        name = CURVES.read(place.sheet.name)
        plain = not name.has("not_spot", "altered")
        return place.eiopa, plain, place.sure, name.has("spot"), "no_va" in place.sheet.name.lower(), not name.leftover

    best = [place for place in found if rank(place) == max(map(rank, found))]
    if len(best) > 1:
        names = listed([f"'{place.sheet.name or place.sheet.file}'" for place in best[:8]], "or")
        raise InputError(f"{sheets[0].file} has a curve on several sheets. Set the sheet to {names}.")
    others = [place.sheet.name for place in found if place is not best[0] and place.sure]
    notes = [sheet for sheet in sheets if sheet.name not in (best[0].sheet.name, *others) and not best[0].eiopa]
    lines = (sheet.line(row) for sheet in notes for row in range(min(len(sheet.cells), SEARCHED_ROWS)))
    return best[0]._replace(basis_elsewhere=next(filter(_names_a_basis, lines), "")), others


def _names_a_basis(line: str) -> bool:
    return (said := CURVES.read(line)).has("compounded") and said.has("continuous", "half-yearly")


def curve_table(place: Place, options: RecordOptions) -> RecordTable:
    sheet = place.sheet
    texts = [" ".join(filter(None, map(shown, cells))) for cells in sheet.cells[place.heading_rows].T]
    if place.eiopa:
        texts[place.term] = "Term"
    given = {} if isinstance(sheet, Turned) else given_uses(options, texts, CURVE, strict=True)
    rows = place.start + np.flatnonzero(sheet.filled[place.start :].any(axis=1))
    return RecordTable(
        sheet, place.heading_rows, texts, list(place.titles), rows, given, CURVE, CURVES, options, list(sheet.notes)
    )


def choose_curve(table: RecordTable, place: Place) -> None:
    """Leaves the table with one column of terms, one of values, and that curve's rows."""
    found = {c: role_of(text, CURVE, CURVES) for c, text in enumerate(table.headings) if c not in table.uses}
    term = (table.columns("term") or [place.term])[0]
    if not table.columns("term"):
        table.uses[term] = (
            use if (use := found.get(term)) and use.role == "term" else Use("term", (), _words(table, term))
        )
    for column, use in found.items():
        if use and use.role in ("unit", "series") and column != term and not isinstance(table.sheet, Turned):
            table.uses[column] = use
    value, several = next(iter(table.columns(*VALUES)), None), False
    if value is None:
        candidates = _candidates(table, found)
        value, several = _chosen_column(table, list(candidates), place), len(candidates) > 1
        table.uses[value] = candidates[value]
        # Tables side by side each have their own terms.
        twins = [c for c in range(term + 1, value) if table.headings[c] and table.headings[c] == table.headings[term]]
        if twins and not table.uses[term].given:
            table.uses[twins[-1]] = table.uses.pop(term)
            term = twins[-1]
    units = given_units(table.options, CURVE)
    if "discount factor" in units:
        table.uses[value] = Use("discount factor")
    for column in (term, value):
        if (role := table.uses[column].role) in units:
            table.uses[column] = Use(role, units[role], given=True)
    _find_rows(table, term, value, gaps_allowed=several or isinstance(table.sheet, Turned))
    if not isinstance(table.sheet, Turned):
        _mind_labels(table)
    _choose_rows(table)
    _read_labels_as_titles(table)
    if table.options.series and not table.series and not _matches(table.options.series, table.headings[value]):
        table.doubt(f"Check the curve: the file holds only one, and nothing shows it to be '{table.options.series}'.")
    others = [c for c, text in enumerate(table.headings) if text and c not in table.uses]
    for column in (column for column in others if _may_qualify(table, column, term)):
        table.doubt(f"Check {table.name(column)}: it may change what the curve means, and was not used.", column)
    if others and not several:
        table.notes.append(f"Not used: {listed([table.name(column) for column in others[:12]])}.")


def _may_qualify(table: RecordTable, column: int, term: int) -> bool:
    """'Compounding frequency', or the odd months beside whole years."""
    said, cells = CURVES.read(table.headings[column]), table.sheet.cells[table.rows, column]
    months = said.has("monthly") and not said.beyond("period") and CURVES.read(table.headings[term]).period == 1
    is_basis = said.has("compounded") and not said.has("rate", "spot", "discount")
    return is_basis or (months and all(shown(cell) in map(str, range(12)) for cell in cells))


def _words(table: RecordTable, column: int) -> tuple[str, ...]:
    """What the heading of a column says, where its position alone gives it its role."""
    if _as_date(heading := table.headings[column]) or is_date(heading):
        return ()
    return CURVES.read(heading).beyond("currency", "curve", "per", "date", "series", "period")


def _candidates(table: RecordTable, found: dict[int, Use | None]) -> dict[int, Use]:
    sample = table.sheet.cells[table.rows[: 10 * SEARCHED_ROWS]]
    numeric = [c for c in found if c not in table.uses and any(map(looks_numeric, sample[:, c]))]
    said = {column: CURVES.read(table.headings[column]) for column in numeric}
    spot = [c for c in numeric if not said[c].has("not_spot") and not ((use := found[c]) and use.role == "term")]
    for role in VALUES:
        if headed := {c: use for c in spot if (use := found[c]) and use.role == role}:
            # An unexplained column of figures beside 'Rate' is no rival; one headed by a currency is.
            rivals = {c: Use("rate") for c in spot if not found[c] and said[c].currencies}
            return dict(sorted((headed | rivals).items()))
    if not spot:
        names = listed([table.name(column) for column in numeric[:6]])
        cause = f"spot rates are needed, not {names}" if numeric else "there are no figures beside the terms"
        column = [*numeric, table.columns("term")[0]][0]
        raise CellError(table.sheet, [table.rows[0], *table.heading_rows][-1], column, f"{cause}. {ADVICE}")
    return {column: Use("rate", (), _words(table, column)) for column in spot}


def _chosen_column(table: RecordTable, columns: list[int], place: Place) -> int:
    if len(columns) == 1:
        return columns[0]
    labels = [table.headings[column] or table.name(column) for column in columns]
    codes = [shown(table.sheet.cells[table.heading_rows[0] + 1, column]) for column in columns] if place.eiopa else []
    return columns[_choose(table, labels, codes)]


def _mind_labels(table: RecordTable) -> None:
    """Any other column of words gives each term's unit, or else says which curve the row belongs to."""
    for column in [column for column in range(len(table.headings)) if column not in table.uses]:
        cells = set(table.sheet.cells[table.rows, column].tolist()) - {""}
        if cells and not any(map(looks_numeric, cells)):
            units = all(not (said := CURVES.read(cell)).beyond("period") and said.terms for cell in cells)
            if units and not table.columns("unit") and not CURVES.read(table.headings[column]).has("compounded"):
                table.uses[column] = Use("unit")
                table.doubt(f"Check {table.name(column)}: it was read as the unit of each term.", column)
            else:
                table.uses[column] = Use("series")


def _read_labels_as_titles(table: RecordTable) -> None:
    for column in table.columns("series"):
        cells = set(map(shown, table.sheet.cells[table.rows, column])) - {""}
        if len(cells) == 1 and not _as_date(label := cells.pop()):
            table.titles.append(f"{table.headings[column]} {label}")
        elif not table.uses[column].given and any(CURVES.read(cell).has(*_CONVENTIONS) for cell in cells):
            table.doubt(f"Check {table.name(column)}: it varies from row to row, and was not applied.", column)


def _choose_rows(table: RecordTable) -> None:
    """A list with a row for each date or currency and term holds several curves."""
    cells = table.sheet.cells[table.rows][:, table.columns("series")]
    varying = [column for column in cells.T if len(set(column)) > 1]
    terms = table.sheet.cells[table.rows, table.columns("term")[0]]
    if varying and len(set(terms)) < len(terms):
        labels, positions = distinct(
            np.array([" ".join(map(shown, row)) for row in zip(*varying, strict=True)], object)
        )
        table.rows = table.rows[positions == _choose(table, list(map(shown, labels)), [])]


def _choose(table: RecordTable, labels: list[str], codes: list[str]) -> int:
    """The one asked for; else the latest date, or EIOPA's first currency, with a doubt."""
    table.series, wanted = labels, table.options.series
    order = table.options.dates or next((w.proves for label in labels if (w := written(label)) and w.proves), ORDERS[0])
    dates = [_as_date(label, order) for label in labels]
    names = listed([quoted(label) for label in (labels[-6:] if all(dates) else labels[:60])], "or")
    if wanted:
        exact = [n for n, label in enumerate(labels) if folded(label) == folded(wanted)]
        code = _EIOPA_CODES.get(wanted.lower(), wanted.lower()[:2] if len(wanted) == 3 else wanted.lower())
        fitting = exact or [n for n, date in enumerate(dates) if date and date == _as_date(wanted, order)]
        fitting = fitting or [n for n, label in enumerate(labels) if _matches(wanted, label)]
        fitting = fitting or [n for n, each in enumerate(codes) if each.lower().startswith(f"{code}_")]
        if len(fitting) != 1:
            raise InputError(f"{table.sheet.label} has no one curve '{wanted}'; set series to {names}.")
        table.notes.append(f"The curve is that of {quoted(labels[fitting[0]])}.")
        return fitting[0]
    if all(dates):
        index = dates.index(max(filter(None, dates)))
        text = (
            f"{quoted(labels[index])} was taken, the latest of {counted(len(labels), 'date')}. Set series to another."
        )
    elif codes:
        others = names if len(labels) < 8 else f"another of the {len(labels)}"
        index, text = 0, f"{quoted(labels[0])} was taken. For a different currency, set series to {others}."
    else:
        raise InputError(
            f"{table.sheet.label} holds several curves that could each be the rate. Set series to {names}."
        )
    table.doubt(f"Check the choice of curve: {text}", ("series", labels[index]))
    return index


def _matches(wanted: str, label: str) -> bool:
    currencies = CURVES.read(wanted).currencies
    words = set(folded(label).replace("_", " ").split())
    return bool(currencies and currencies == CURVES.read(label).currencies) or words >= set(folded(wanted).split())


def _as_date(text: str, order: str = ORDERS[0]) -> datetime.date | None:
    serial = text.isdecimal() and int(text) > _FIRST_SERIAL
    found = written(text) if serial or is_date(text) else None
    return found and found.date(ORDERS[order != ORDERS[0]])


def _find_rows(table: RecordTable, term: int, value: int, *, gaps_allowed: bool) -> None:
    sheet, kept = table.sheet, []
    for row in table.rows.tolist():
        cells = sheet.cells[row]
        if is_figure_or_term(cells[term]) or looks_numeric(cells[value]):
            kept += [row] * (cells[value] != "" or not gaps_allowed)
        elif sheet.filled[row].sum() <= 2 and not any(sheet.line(row) == sheet.line(top) for top in table.heading_rows):
            table.titles.append(sheet.line(row))
    if not kept:
        raise InputError(f"{sheet.label} has no figures for {table.name(value)}. Choose another curve.")
    table.rows = np.array(kept)
    check_fields(sheet, table.heading_rows, table.rows)
