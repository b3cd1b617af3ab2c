"""Columns of labels: sexes, statuses, flags and groups."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mortgui.engine.arrays import Floats
from mortgui.importers.files.sheet import Cell, Mask, shown
from mortgui.importers.records.columns.field import VALUES, Field
from mortgui.importers.records.table import RecordTable
from mortgui.importers.values import words
from mortgui.importers.values.numbers import is_missing
from mortgui.importers.values.sexes import sexes_of

_SEXES = {"male": 0.0, "female": 1.0}
# Of several that a label names, the first: a 'deceased pensioner' is dead.
STATES = ("dead", "gone", "child", "dependant", "deferred", "in_payment", "active", "alive", "left", "limited")


def sexes(column: Field) -> Floats:
    """0 for a male and 1 for a female. NaN is blank or not known; a label that is not a sex is refused."""
    different, positions = column.distinct
    coded = [next((m for m in column.meanings(cell)[:-1] if m.lower() in _SEXES), shown(cell)) for cell in different]
    found = sexes_of(coded, column.table.headings[column.column])
    said = {label.lower() for label in coded}
    extra = {"k": "female", "n": "female", "w": "female"} if said <= {"m", "k", "n", "w", ""} else {}
    extra |= {"man": "male", "mr": "male", "mrs": "female", "miss": "female", "ms": "female", "kvinna": "female"}
    if said & {"1", "2"} and "0" not in said:
        extra = {"1": "male", "2": "female"}
        column.table.doubt(
            f"Check {column.name}: sex 1 was read as male and 2 as female.", ("codes", "1=male, 2=female")
        )
    values = np.array(
        [_SEXES.get(sex or extra.get(label.lower(), ""), np.nan) for sex, label in zip(found, coded, strict=True)]
    )
    unknown = column.matches(lambda cell: is_missing(cell) or words.is_unknown(shown(cell)) or cell in ("U", "u"))
    column.require(
        ~np.isnan(values[positions]) | unknown,
        "that is not a sex. Write male or female, or set codes, as in 0=male, 1=female",
    )
    return values[positions]


def state_of(text: str) -> str:
    """One of `STATES`, or ''. 'Not' before a word that has no entry of its own leaves it unknown."""
    said = VALUES.read(text)
    if any(word.lower() in ("not", "non", "nicht", "no", "ex") for word in said.beyond(*STATES)):
        return ""
    return next((state for state in STATES if said.has(state)), "")


def answered_state(heading: str, text: str) -> str:
    """What a yes or a no means under a heading such as 'Retired?' or 'Deferred (Y/N)'."""
    said, flag = VALUES.read(heading), np.nan if text.isdigit() else flag_of(text, "yes", "no")
    for pair in (("deferred", "in_payment"), ("in_payment", "deferred")):
        if said.has(pair[1]) and set(said.beyond(pair[1], "yes", "no")) <= {"/"} and not np.isnan(flag):
            return pair[int(flag)]
    return ""


def states(column: Field) -> NDArray[Any]:
    def state(cell: Cell) -> str:
        found = next(filter(None, map(state_of, column.meanings(cell))), "")
        return found or answered_state(column.table.headings[column.column], shown(cell))

    return column.each(state, "U10")


def first_of_each(column: Field, rows: Mask) -> list[int]:
    """A row for each different label among these rows."""
    return sorted(column.rows[rows][np.unique(column.distinct[1][rows], return_index=True)[1]].tolist())


def flag_of(text: str, true: str, false: str) -> float:
    """1 for yes or the concept `true`, 0 for no or any of the concepts `false`, and NaN for anything else."""
    if text in ("1", "-1", "1.0", "0", "0.0"):
        return float(text[0] != "0")
    said = VALUES.read(text)
    if said.terms and not said.beyond("yes", true):
        return 1.0
    return 0.0 if said.terms and not said.beyond("no", *false.split()) else np.nan


def flags(column: Field, true: str, false: str) -> Floats:
    def flag(cell: Cell) -> float:
        meant = (flag_of(text, true, false) for text in column.meanings(cell))
        return next((each for each in meant if not np.isnan(each)), np.nan)

    return column.each(flag)


def groups(table: RecordTable) -> dict[str, NDArray[Any]]:
    columns = table.columns("group")
    names = [table.headings[column] or table.name(column) for column in columns]
    return {
        f"group:{name if names.count(name) == 1 else f'{name} ({number})'}": Field(table, column).texts()
        for number, (name, column) in enumerate(zip(names, columns, strict=True), 1)
    }
