"""`mortgui inspect --as`: an imported table as it was understood."""

import csv
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mortgui.errors import InputError
from mortgui.findings import doubts
from mortgui.importers.forms import FORMS, form_name
from mortgui.options.records import is_date, is_text
from mortgui.wording import counted

_ROWS_SHOWN = 10


def inspect_table(form: str, paths: list[Path], corrections: Mapping[str, str], as_csv: bool) -> None:
    chosen = FORMS[form_name(form)]
    if len(paths) != 1:
        raise InputError(f"Give one file to read as {form}.")
    table = chosen.read(paths[0], **corrections)
    columns = chosen.understood(table)
    doubtful = doubts(table.notes)
    notes = [("doubt" if note in doubtful else "note", note) for note in table.notes]
    if as_csv:
        for kind, note in notes:
            print(f"{kind}: {note}", file=sys.stderr)
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows(zip(*map(_texts, columns.values()), strict=True))
        return
    facts = [("rows", counted(len(table), "row")), ("SHA-256", table.digest), *table.about.items(), *notes]
    print("\n  ".join([table.source, *(f"{name:8} {text}" for name, text in facts)]), end="\n\n")
    first = [[name, *_texts(values[:_ROWS_SHOWN], ".8g")] for name, values in columns.items()]
    for row in zip(*([cell.rjust(max(map(len, each))) for cell in each] for each in first), strict=True):
        print("  " + "  ".join(row))


def _texts(column: NDArray[Any], style: str = ".12g") -> list[str]:
    if is_text(column):
        return column.tolist()
    if is_date(column):
        return np.where(np.isnat(column), "", column.astype(str)).tolist()
    return ["" if np.isnan(value) else format(value, style) for value in column.tolist()]
