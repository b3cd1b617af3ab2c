"""Annuitants and model points."""

import re

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.findings import doubt
from mortgui.importers.counts.row_labels import read_sexes
from mortgui.importers.files import limits
from mortgui.importers.files.sheet import shown
from mortgui.importers.records.table import RecordTable
from mortgui.importers.values import words
from mortgui.wording import counted

# The first that matches a heading wins, so 'Annual pension (paid monthly)' is yearly already.
_PAYMENTS_A_YEAR = {
    r"(half|semi) ?(year|annual)|(six|6) month|semest|halbjahr": 2,
    r"annu(al|el)|anual|annum|year|\bp ?a\b|jahr|jaar": 1,
    r"quart|trimest|kwartaal": 4,
    r"month|mensu|monat|maand|\bp ?c?m\b|\bmtl\b": 12,
    r"(four|4) week": 13,
    r"fortnight|(two|2|bi) ?week": 26,
    r"week|\bp ?w\b": 52,
}
_UNITS = {r"[£$€(] ?k\b|\b[kt] ?(eur|chf|gbp|usd)\b|\b[kt][£$€]": 1e3, r"[£$€] ?mn?\b|\bm[£$€]|\bmio\b": 1e6}
_ENDED = re.compile(r"dead|deceased|died|decede|verstorben|fallecid|overleden")


def portfolio(table: RecordTable) -> dict[str, Floats]:
    if "status" in table.columns:
        ended = table.matches("status", lambda cell: _ENDED.match(words.folded(shown(cell))))
        table.require("status", ~ended, "every row is valued as alive, so remove it")
        table.notes.append(f"Every row is valued, whatever its '{table.headings['status']}'.")
    ages = table.years("age")
    table.require("age", (ages >= 0) & (ages <= limits.OLDEST_AGE), f"give an age from 0 to {limits.OLDEST_AGE}")
    ages, counts = table.whole("age", ages), _counts(table)
    escalations = table.fractions("escalation", 0)
    table.require("escalation", np.abs(escalations) <= 0.25, "give a yearly increase between -25% and 25%")
    return {
        "age": ages,
        "sex": _sexes(table),
        "amount": _yearly_amounts(table, counts),
        "deferment": table.whole("deferment", _deferments(table, ages)),
        "escalation": escalations,
        "count": counts,
    }


def _sexes(table: RecordTable) -> Floats:
    sexes, positions = read_sexes(table.sheet, table.rows, table.columns["sex"], table.notes, fill=False)
    codes = np.array([{"male": 0.0, "female": 1.0}.get(sex or "", np.nan) for sex in sexes])[positions]
    table.require("sex", ~np.isnan(codes), "write male or female")
    return codes


def _counts(table: RecordTable) -> Floats:
    counts = table.read("count", 1, three_decimals=False)
    table.require("count", (counts >= 0) & (counts % 1 == 0), "give a whole number of lives")
    numbering = len(counts) > 3 and bool((np.diff(counts) == 1).all())
    if words.tokens(table.headings.get("count", "")) == ("number",):
        numbering |= counts.min() >= 1000 and len(np.unique(counts)) == len(counts)
    problem = "the column seems to number the rows, so head it ID, or else Count"
    table.require("count", np.full(len(counts), not numbering), problem)
    return counts


def _yearly_amounts(table: RecordTable, counts: Floats) -> Floats:
    heading = table.headings["amount"]
    scale = _scale(heading) or _scale(table.title) or 1
    amounts = table.read("amount", three_decimals=scale > 1)
    table.require("amount", amounts >= 0, "give the yearly annuity, which cannot be negative")
    if re.search(r"\b(total|sum|aggregate|gesamt|summe|totaal)", words.folded(heading)):
        table.require("amount", counts <= 1, "it is headed as a total, so give that of one life and head it Amount")
    payments = _payments_a_year(heading)
    if payments is None and "frequency" in table.columns:
        yearly = table.matches("frequency", lambda cell: shown(cell) == "1" or _payments_a_year(shown(cell)) == 1)
        table.require("frequency", yearly, f"give yearly amounts, and head '{heading}' as 'Annual amount'")
    if "frequency" in table.columns:
        table.notes.append(f"'{table.headings['frequency']}' was not used: all are paid on the annuity's terms.")
    if payments not in (None, 1):
        table.notes.append(f"'{heading}' was multiplied by {payments} to give a yearly amount.")
    if scale != 1:
        table.notes.append(f"'{heading}' was multiplied by {scale:,.0f}.")
    return amounts * (payments or 1) * scale


def _payments_a_year(text: str) -> int | None:
    phrase = " ".join(words.tokens(text))
    return next((count for pattern, count in _PAYMENTS_A_YEAR.items() if re.search(pattern, phrase)), None)


def _scale(text: str) -> float | None:
    short = (scale for pattern, scale in _UNITS.items() if re.search(pattern, text.lower()))
    return words.meaning(text).scale or next(short, None)


def _deferments(table: RecordTable, ages: Floats) -> Floats:
    name = "pension age" if "pension age" in table.columns and "deferment" not in table.columns else "deferment"
    years = table.years(name, 0)
    if name == "pension age":
        table.require(name, (years >= 0) & (years <= 100), "give the age at which payment starts, up to 100")
        years = np.maximum(years - ages, 0)
        if deferred := int(np.count_nonzero(years)):
            table.notes.append(
                doubt(
                    f"Check the deferments: payment starts at '{table.headings[name]}' "
                    f"in the {counted(deferred, 'row')} "
                    "below that age. If some are in payment already, add a column headed Deferment."
                )
            )
    table.require(name, (years >= 0) & (years <= 100), "give the years until payment, from 0 to 100")
    return years
