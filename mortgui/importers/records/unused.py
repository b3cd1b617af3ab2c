"""Columns whose headings are not understood: what their cells show them to be, and which deserve a warning."""

import re
from collections.abc import Callable, Iterable

import numpy as np

from mortgui.importers.files.sheet import Cell, distinct, quoted, shown
from mortgui.importers.records.columns.dates import is_year
from mortgui.importers.records.columns.field import VALUES
from mortgui.importers.records.columns.labels import answered_state, state_of
from mortgui.importers.records.columns.money import are_frequency_codes, currency_of, is_frequency
from mortgui.importers.records.headings import read_heading
from mortgui.importers.records.roles import Use
from mortgui.importers.records.table import RecordTable
from mortgui.importers.values.dates import is_date
from mortgui.importers.values.numbers import is_missing, looks_numeric
from mortgui.importers.values.sexes import sexes_of
from mortgui.wording import listed

MOST_GROUPS = 30
_SAMPLE = 5_000
_MONEY = re.compile(r"[-(]?(?:[£$€¥]|[A-Z]{3} )\s?\d[\d.,' ]*\)?|[\d.,' ]+(?:[£$€]| [A-Z]{3})")
_ENDS = {
    "dead": "deaths",
    "gone": "members who have left",
    "limited": "pensions that are not for life",
    "deferred": "deferred pensions",
}
_FEATURES = {
    "rising": ("escalation",),
    "joint": ("spouse amount", "spouse share"),
    "guaranteed": ("guarantee", "guarantee left", "guarantee end"),
}
_KINDS_OF_MEMBER = {"in_payment", "deferred", "active", "dependant", "child"}
_WEIGHTY = (
    "deferred",
    "deferment",
    "gross",
    "death",
    "alive",
    "end",
    "guarantee",
    "spouse",
    "increase",
    "amount",
    "period",
)


def _is_sex(cell: Cell) -> bool:
    return sexes_of([shown(cell)])[0] in ("male", "female")


_BY_CELLS: dict[str, Callable[[Cell], object]] = {
    "sex": _is_sex,
    "status": lambda cell: state_of(shown(cell)),
    "reason": lambda cell: state_of(shown(cell)),
    "frequency": is_frequency,
    "currency": currency_of,
}


def _values(table: RecordTable, columns: Iterable[int], sample: int | None = _SAMPLE) -> dict[int, list[Cell]]:
    """The different values of each column that has any, from rows spread through the table."""
    rows = table.rows[:: len(table.rows) // sample + 1] if sample else table.rows
    rows = rows[table.sheet.filled[rows].sum(axis=1) > 1]
    found = {column: distinct(table.sheet.cells[rows, column])[0][:_SAMPLE] for column in columns}
    values = {column: [cell for cell in cells if not is_missing(cell)] for column, cells in found.items()}
    return {column: cells for column, cells in values.items() if cells}


def _spare(table: RecordTable) -> list[int]:
    return [column for column in range(len(table.headings)) if column not in table.uses]


def recognise_by_cells(table: RecordTable) -> None:
    """A column of sexes, statuses, frequencies or currencies is plain from its cells, whatever it is headed."""
    _recognise_money(table)
    _recognise_answers(table)
    groups = [column for column in table.columns("group") if not table.uses[column].given]
    for column, cells in _values(table, [*_spare(table), *groups]).items():
        said = read_heading(table.headings[column], table.vocabulary)
        if len(cells) > MOST_GROUPS or said.has("other", "remarks", "spouse"):
            continue
        for role, test in _BY_CELLS.items():
            if role in table.roles and not table.columns(role) and 2 * sum(map(bool, map(test, cells))) > len(cells):
                if role == "reason" and table.columns("died", "alive", "death date"):
                    break  # it serves as a group
                table.uses[column] = Use(role)
                table.doubt(f"Check {table.name(column)}: it was read as the {role}, judging by its cells.", column)
                break


def _recognise_answers(table: RecordTable) -> None:
    """'Pensioner' and 'Retired' head IDs and dates in some files, and yes or no in others."""
    asked = [c for c, text in enumerate(table.headings) if answered_state(text, "yes") and "status" in table.roles]
    for column, cells in _values(table, asked).items():
        free = not (table.columns("status") or (column in table.uses and table.uses[column].given))
        if free and all(answered_state(table.headings[column], shown(cell)) for cell in cells):
            table.uses[column] = Use("status")


def _recognise_money(table: RecordTable) -> None:
    """'Pension at retirement' has the words of a date, and its figures could pass for a spreadsheet's dates."""
    timed = [c for c, use in table.uses.items() if not use.given and table.roles[use.role].tint in ("Date", "Age")]
    for column, cells in _values(table, timed).items():
        said = read_heading(table.headings[column], table.vocabulary)
        if (
            said.has("pension", "amount")
            and not said.has("date", "span")
            and _looks_like(cells) == "money"
            and not all(map(is_year, cells))
        ):
            table.uses[column] = Use("amount", leftover=said.beyond("pension", "amount", "period", "currency"))


def take_as_groups(table: RecordTable) -> None:
    """Any column of a few labels that repeat; and a status that tells kinds of member apart, and not how they left."""
    for column in table.columns("reason") if table.columns("died", "alive", "death date") else ():
        kinds = {state_of(shown(cell)) for cell in distinct(table.sheet.cells[table.rows, column])[0]}
        if not table.uses[column].given and len(kinds) > 1 and kinds <= _KINDS_OF_MEMBER:
            table.uses[column] = Use("group")
    for column, cells in _values(table, _spare(table)).items():
        few = 1 < len(cells) <= min(MOST_GROUPS, len(table.rows) / 2)
        if (
            few
            and table.headings[column]
            and not (_looks_like(cells) or _speaks_of_ends(cells, table) or any(map(looks_numeric, cells)))
        ):
            table.uses[column] = Use("group")


def report_unused(table: RecordTable) -> None:
    quiet = []
    for column, cells in _values(table, [*_spare(table), *table.columns("group")], None).items():
        heading = read_heading(table.headings[column], table.vocabulary)
        looks = "" if column in table.uses else _looks_like(cells)
        if heading.has("id", "number") and not heading.has("amount", "pension"):
            looks = looks if looks == "dates" else ""
        elif heading.has("other"):
            looks = looks if looks in ("dates", "money") else ""
            asides = re.findall(r"\((.*?)\)", " ".join(map(str, cells)))  # 'Jones (deceased)'; Mr Tod is alive
            if _speaks_of_ends(asides, table) == _ENDS["dead"]:
                table.doubt(f"Check {table.name(column)}: it speaks of deaths, and that was not applied.", column)
                continue
        elif not (column in table.uses and table.uses[column].given) and (ends := _speaks_of_ends(cells, table)):
            table.doubt(f"Check {table.name(column)}: it speaks of {ends}, and that was not applied.", column)
            continue
        elif not (column in table.uses and table.uses[column].given) and (label := _qualifier(cells, column, table)):
            table.doubt(f"Check {table.name(column)}: it says {quoted(label)}, and that was not applied.", column)
            continue
        elif column not in table.uses and (heading.has(*_WEIGHTY) or state_of(table.headings[column])):
            looks = looks or "something that may matter"
        if looks:
            table.doubt(f"Check {table.name(column)}: it looks like {looks}, and was not used.", column)
        elif column not in table.uses:
            quiet.append(table.name(column))
    if quiet:
        table.notes.append(f"Columns not used: {listed(quiet[:12])}{' and others' * (len(quiet) > 12)}.")


def _speaks_of_ends(cells: list[Cell], table: RecordTable) -> str:
    states = {state_of(cell) for cell in cells if isinstance(cell, str) and not cell[:1].isdigit()}
    if "deferment" not in table.roles:  # only a death matters to an experience, and only if nothing else records it
        states &= set() if table.columns("death date") else {"dead"}
    elif table.columns("deferment", "pension age", "pension date"):
        states.discard("deferred")
    return listed([text for state, text in _ENDS.items() if state in states])


def _qualifier(cells: list[Cell], column: int, table: RecordTable) -> str:
    """A label that gives the amount a period, a scale, a currency or a feature which no column in use gives it."""
    if not (amounts := table.columns("amount")):
        return ""
    amount, heading = (read_heading(table.headings[each], table.vocabulary) for each in (amounts[0], column))
    timed = amount.has("period") or table.uses[amounts[0]].given or table.columns("frequency")
    if not timed and are_frequency_codes(cells) and (heading.has("paid", "reason") or len(cells) > 1):
        return "M" if "M" in cells else "Q"
    absent = [name for name, roles in _FEATURES.items() if roles[0] in table.roles and not table.columns(*roles)]
    for label in (cell for cell in cells[:1000] if isinstance(cell, str) and len(cell) > 2 and not looks_numeric(cell)):
        said = table.vocabulary.read(label)
        worded = " " in label or not re.search(r"\d", label)  # not a code such as K1000
        period = not timed and any(each != 1 for each in said.values("period"))
        scale = said.scale and not amount.scale and not said.beyond("scale", "currency", "period", "amount")
        currency = set(said.currencies) - set(amount.currencies) and not table.columns("currency")
        if (worded and (period or currency)) or scale or VALUES.read(label).has(*absent):
            return label
    return ""


def _looks_like(cells: list[Cell]) -> str:
    def mostly(test: Callable[[Cell], object]) -> bool:
        return 2 * sum(map(bool, map(test, cells[:200]))) > len(cells[:200])

    if mostly(is_date):
        return "dates"
    if mostly(lambda cell: _MONEY.fullmatch(shown(cell))):
        return "money"
    if not mostly(looks_numeric):
        return ""
    if mostly(lambda cell: shown(cell).endswith("%")):
        return "rates"
    sizes = np.array(
        [float(re.sub(r"[.,]\d\d?$|^0[.,]\d+|\D", "", shown(c)[:30]) or 0) for c in cells if looks_numeric(c)]
    )
    if len(sizes) > 2 and (np.diff(sizes) == 1).all() and sizes[0] <= 1:
        return ""  # the rows' own numbers
    return "money" if np.median(sizes) > 130 else "figures that may matter"
