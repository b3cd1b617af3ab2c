"""Finding the columns of a spot curve or a portfolio."""

import re
from typing import NamedTuple

import numpy as np

from mortgui.importers.files.sheet import CellError, Sheet, quoted, shown
from mortgui.importers.values import words
from mortgui.importers.values.numbers import looks_numeric
from mortgui.wording import listed

_SEARCHED_ROWS = 100
NOT_SPOT = r"forwards?|fwd|\bpar\b|(?<!zero )swap rates?|inflation"


class RecordForm(NamedTuple):
    """A heading belongs to the first of `patterns` that it matches. The first of `required` marks a row of data."""

    patterns: dict[str, str]
    required: tuple[str, ...]
    layout: str


FORMS = {
    "spot-curve": RecordForm(
        {
            "other": f"{NOT_SPOT}|factor|price|spread|date",
            "rate": r"rates?|spot|yields?|zero|interest|taux|zins\w*|tipos?|tasas?|rente\w*",
            "term": r"terms?|maturit\w+|tenor|duration|years?|months?|t|echeance|duree|laufzeit|jahre?|plazo|looptijd",
        },
        ("term", "rate"),
        "It needs two columns, headed Term (in years) and Rate, with the terms running down.",
    ),
    "portfolio": RecordForm(
        {
            "other": r"id|ref|reference|spouses?|partner|dependants?|entry|issue|date|type|lump|^index$|"
            r"(policy|member|annuity) (number|no)|^deferred$",
            "frequency": r"frequency|freq|periodicite|zahlweise|frecuencia|frequentie",
            "status": r"status|statut|estado",
            "pension age": r"(retirement|pension|vesting|start|to|until) age|age at (retirement|vesting)|nra|npa",
            "escalation": r"escalation|esc|index(at|ed|ier)\w*|increases?|revalori\w+|dynamik|steigerung",
            "deferment": r"defer\w*(?! (pension|annuity|amount|benefit))|differe|aufschub\w*|diferi\w+|uitstel\w*",
            "count": r"count|lives|^number$|^n$|(number|no) of \w+|policies|nombre|effectif|anzahl|aantal",
            "age": "|".join(words.AGE),
            "sex": "|".join(words.SEX),
            "amount": r"amounts?|annuity|pension|benefit|payment|montant|\w*rente|betrag|importe|renta|"
            r"bedrag|uitkering|\w*pensioen",
        },
        ("age", "sex", "amount"),
        "It needs columns headed Age, Sex and Amount (a year), and may have Deferment, Escalation and Count.",
    ),
}


def find_columns(form: str, sheet: Sheet) -> tuple[int | None, dict[str, int]] | None:
    """The row of headings, and the columns by name with the required ones first."""
    patterns, required, layout = FORMS[form]
    rows = np.flatnonzero(sheet.filled[: _SEARCHED_ROWS * 10].sum(axis=1) > 1)[:_SEARCHED_ROWS].tolist()
    best: tuple[int, dict[str, list[int]]] | None = None
    for row in rows:
        if sum(map(looks_numeric, sheet.cells[row])) > 1:
            break
        named: dict[str, list[int]] = {}
        for column, cell in enumerate(sheet.cells[row]):
            phrase = " ".join(words.tokens(shown(cell)))
            name = next((name for name, pattern in patterns.items() if re.search(rf"\b({pattern})\b", phrase)), None)
            if name and name != "other" and len(phrase) < 60:
                named.setdefault(name, []).append(column)
        if len(named) > 1 and (best is None or len(named) >= len(best[1])):
            best = row, named
    if best is None:
        return _bare_curve(sheet, rows) if form == "spot-curve" else None
    row, named = best
    if absent := [name for name in required if name not in named]:
        raise CellError(sheet, row, 0, f"no column is headed {listed(absent, 'or')}. {layout}")
    return row, {name: _only(sheet, row, name, named[name]) for name in dict.fromkeys([*required, *named])}


def _only(sheet: Sheet, row: int, name: str, columns: list[int]) -> int:
    exact = [column for column in columns if words.tokens(shown(sheet.cells[row, column])) == (name,)]
    if len(columns) > 1 and len(exact) != 1:
        headings = listed([quoted(cell) for cell in sheet.cells[row, columns[:6]]])
        problem = f"{headings} could each be the {name}. Head the right one, and only that one, '{name.capitalize()}'."
        raise CellError(sheet, row, columns[1], problem)
    return (exact or columns)[0]


def _bare_curve(sheet: Sheet, rows: list[int]) -> tuple[int | None, dict[str, int]] | None:
    """Two columns of numbers, as pasted without headings or under the name of a currency."""
    columns = np.flatnonzero(sheet.filled[rows].any(axis=0)).tolist()
    if len(columns) != 2 or not looks_numeric(sheet.cells[rows[-1], columns[1]]):
        return None
    headings = [row for row in rows if not any(map(looks_numeric, sheet.cells[row]))]
    if any(re.search(FORMS["spot-curve"].patterns["other"], words.folded(sheet.line(row))) for row in headings[-1:]):
        return None
    return (headings[-1] if headings else None), {"term": columns[0], "rate": columns[1]}
