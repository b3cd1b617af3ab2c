"""Spot rates by term."""

import re

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.errors import InputError
from mortgui.importers.records.headings import NOT_SPOT
from mortgui.importers.records.table import RecordTable
from mortgui.importers.values import words

_LONGEST_TERM = 200


def spot_curve(table: RecordTable) -> dict[str, Floats]:
    said = words.folded(f"{table.title} {table.headings['rate']}")
    if (other := re.search(NOT_SPOT, said)) and not re.search("spot|zero", said):
        raise InputError(
            f"The title of {table.sheet.label} says '{other[0]}', and spot rates are needed. "
            "If that is what they are, head them 'Spot rate'."
        )
    terms, rates = table.years("term"), table.fractions("rate")
    table.require("term", (terms >= 0) & (terms <= _LONGEST_TERM), f"give years from now, up to {_LONGEST_TERM}")
    if len(terms) > 1 and not table.headings["term"]:
        table.require("term", np.full(len(terms), terms.max() >= 1), "put the terms first, or head the columns")
    table.require("rate", (rates > -0.1) & (rates < 0.5), "give a spot rate between -10% and 50%")
    if re.search("continuous|stetig", said):
        table.notes.append("The rates are said to be continuously compounded, and were made yearly as exp(r) - 1.")
        rates = np.expm1(rates)
    different, first, positions = np.unique(terms, return_index=True, return_inverse=True)
    table.require("term", rates == rates[first][positions], "it appears twice with different rates, so remove one")
    return {"term": different, "rate": rates[first]}
