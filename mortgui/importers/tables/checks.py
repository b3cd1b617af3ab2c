"""Whether what was found is a mortality table or a scale. Much else passes a test of 0 to 1."""

import re
from dataclasses import replace

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.basis.scale import Scale
from mortgui.engine.basis.table import MortalityTable
from mortgui.findings import doubt
from mortgui.importers.files import limits
from mortgui.importers.tables.part import Part
from mortgui.importers.values import words
from mortgui.wording import runs

_OTHER_COLUMNS = {
    "central death rates or forces of mortality": r"\b(mu|μ|m) ?\(?x\b|\bmu\b|μ|force of|central (death )?rate|hazard",
    "survivors": r"\bl ?\(?x\b|\bp ?\(?x\b|survivors|surviving|survival|uberleb",
    "life expectancies": r"\be ?\(?x\b|expecta|erwartung",
    "counts": r"\b[dta] ?\(?x\b|deaths|exposure|population$|gestorbene",
    "improvements": r"improvement",
}
_Q = re.compile(r"(?<![a-z])q ?[(\[]?[xy]?(?![a-z])|probabilit.{0,9} (death|dying)|sterbewahr|quotient|sterftekans")
_UNITS = {1e5: r"100[, ]?000", 1e3: r"(?<!\d)1[,. ]?000(?!\d)|thousand|mille|‰", 100.0: r"%|per ?cent"}
_HIGHEST_WORKING_AGE_Q = 0.3
_HIGHEST_USUAL_IMPROVEMENT = 0.12


class Refusal(Exception):
    """Completes a sentence that begins with the part's name."""


def names_q(part: Part) -> bool:
    return bool(_Q.search(words.folded(part.heading).replace("_", " ")))


def as_table(part: Part, per: float | None) -> MortalityTable:
    said = words.folded(part.heading).replace("_", " ")
    if not part.refusal and not names_q(part):
        for what, pattern in _OTHER_COLUMNS.items():
            if re.search(pattern, said) and not re.search("deaths per", said):
                raise Refusal(f"holds {what}, and yearly probabilities of death (q) are needed")
        if "death rates (period" in part.name.lower():
            raise Refusal("holds central death rates, and yearly probabilities of death (q) are needed")
        if re.search("death rate", part.name.lower()):
            text = f"Check {part.name}: it was read as probabilities of death (q), not as central rates (m)."
            part = replace(part, notes=(*part.notes, doubt(text)))
    if part.years is not None:
        raise Refusal("has rates by age and year, and a base table is one year's")
    part = _in_fractions(_by_single_age(part), per)
    ages, q, notes = part.ages.astype(int), part.values, list(part.notes)
    if q.min() < 0:
        raise Refusal(f"has a negative value at age {ages[q.argmin()]}, so it is not a table of q; it may be a scale")
    if q.max() > 1:
        if q[0] == q.max() and np.mean(np.diff(q) <= 0) > 0.9:
            raise Refusal("holds numbers of survivors, and yearly probabilities of death (q) are needed")
        raise Refusal(
            f"has {q.max():g} at age {ages[q.argmax()]}, and q cannot exceed 1. If the rates are per thousand, say "
            "so in their heading, as in '1000 q'"
        )
    working = q[(ages >= 20) & (ages <= 60)]
    if q[0] == 1 or (working.size > 4 and np.median(working) > _HIGHEST_WORKING_AGE_Q):
        raise Refusal("is too high at young ages to be q; it may hold factors or chances of surviving")
    if not q.any():
        raise Refusal("holds only zeros")
    beyond_the_end = (np.cumsum(q == 1) > 0) & (q < 1)
    kept = int(np.argmax(beyond_the_end) if beyond_the_end.any() else np.flatnonzero(q)[-1] + 1)
    kept = min(kept, limits.OLDEST_AGE + 1 - ages[0])
    if np.any(q[kept:] != 1):
        notes.append(f"{part.name} ends at age {ages[kept - 1]}; what it holds for older ages was left out.")
    old, young = q[ages >= max(ages[-1] - 20, 70)], q[ages >= 30][:10]
    if old.size > 4 and max(old.mean(), q[:kept][-5:].mean()) < 0.9 * young.mean():
        raise Refusal("falls with age, so it is not q; it may hold improvements or chances of surviving")
    ages, q = ages[:kept], q[:kept]
    odd = np.flatnonzero((ages[1:] > 30) & ((q[1:] < q[:-1] / 5) | ((q[1:] > 8 * q[:-1]) & (q[1:] < 1)))) + 1
    if odd.size:
        notes.append(doubt(f"Check {part.name} at age {runs(ages[odd])}: the rate is far from that of the age before."))
    if ages[-1] >= 80 and q[ages >= 80].max() < 0.004:
        notes.append(doubt(f"Check {part.name}: its rates at old ages are too low to be yearly rates of death."))
    return MortalityTable(ages, q, part.name, part.series, tuple(notes))


def as_scale(part: Part, per: float | None) -> Scale:
    if not part.refusal and names_q(part) and not re.search("improv|scale|reduction", words.folded(part.name)):
        raise Refusal("holds mortality rates, and yearly improvements are needed")
    given = _by_single_age(part)
    part = _in_fractions(given, per)
    ages, years, rates, notes = part.ages.astype(int), part.years, part.values, list(part.notes)
    if years is not None and not limits.FIRST_YEAR <= years[0] <= years[-1] <= limits.LAST_YEAR:
        raise Refusal(f"has columns {years[0]:g} to {years[-1]:g}, which are not calendar years")
    if years is not None and np.any(np.diff(years) != 1):
        raise Refusal(f"has no rates for {runs(np.setdiff1d(np.arange(years[0], years[-1]), years))}")
    if _rises_like_q(ages, rates):
        raise Refusal("rises with age as mortality does, and yearly improvements are needed")
    if np.quantile(np.abs(rates), 0.75) > _HIGHEST_USUAL_IMPROVEMENT:
        if part is not given or np.abs(rates).max() > 30 or (rates.min() > 0 and 0.9 < rates.max() < 1.1):
            raise Refusal("is too large to hold yearly improvements. If it holds factors on q, give 1 less each ratio")
        rates = rates / 100
        notes.append(doubt(f"Check {part.name}: it was read as percentages, so that 1.5 is 1.5% a year."))
    if np.abs(rates).max() >= 1:
        raise Refusal(f"has an improvement of {np.abs(rates).max():.0%}, which cannot be")
    if rates.max() <= 0 and rates.min() < 0:
        raise Refusal("has no positive rate, so its sign seems reversed; give a fall in mortality as positive")
    if np.median(rates) < 0:
        notes.append(doubt(f"Check {part.name}: most of its rates are negative, which makes mortality rise."))
    if part.open_ended:
        rows = np.minimum(np.arange(max(limits.OLDEST_AGE + 1 - ages[0], ages.size)), ages.size - 1)
        ages, rates = ages[0] + np.arange(rows.size), rates[rows]
    elif ages[-1] < 119 and np.any(rates[-1]):
        notes.append(f"{part.name} stops at age {ages[-1]}; older ages do not improve.")
    return Scale(ages, None if years is None else years.astype(int), rates, part.name, part.series, tuple(notes))


def _rises_like_q(ages: np.ndarray, rates: Floats) -> bool:
    by_age = rates.reshape(len(rates), -1).mean(axis=1)[ages >= 50]
    return by_age.size > 9 and by_age.min() > 0 and by_age[-1] > 5 * by_age[0] and np.mean(np.diff(by_age) >= 0) > 0.8


def _by_single_age(part: Part) -> Part:
    """In order of age, without the blank ages at either end."""
    if part.refusal:
        raise Refusal(part.refusal)
    blank = np.isnan(part.values).reshape(part.ages.size, -1) if part.ages.size else np.ones((0, 1), bool)
    order = np.array([row for row in np.argsort(part.ages, kind="stable") if not blank[row].all()], dtype=int)
    if order.size < 2:
        raise Refusal("has rates at fewer than two ages")
    ages, steps = part.ages[order], np.diff(part.ages[order])
    if np.any(ages % 1) or ages[0] < 0 or ages[0] > limits.OLDEST_AGE or ages[-1] > 200:
        raise Refusal(f"has ages from {ages[0]:g} to {ages[-1]:g} that are not all whole years of life")
    if not steps.all():
        raise Refusal(f"gives age {ages[np.argmin(steps)]:g} more than once")
    if np.median(steps) > 1:
        raise Refusal(f"has ages in groups or steps of {np.median(steps):g}, and single years of age are needed")
    if gaps := {*np.setdiff1d(np.arange(ages[0], ages[-1]), ages), *ages[blank[order].any(axis=1)]}:
        raise Refusal(f"lacks rates at age {runs(gaps)}")
    return replace(part, ages=ages, values=part.values[order])


def _in_fractions(part: Part, per: float | None) -> Part:
    """'90% of the table' is no unit, so a heading's per cent counts only with no number before it."""
    said = re.sub(r"\d ?%", "", part.heading.lower())
    if per is None:
        per = next((size for size, pattern in _UNITS.items() if re.search(pattern, said)), None)
        # A workbook's cells that are formatted as percentages hold fractions already.
        is_small = per == 100 and np.quantile(np.abs(part.values), 0.75) < _HIGHEST_USUAL_IMPROVEMENT / 2
        is_q = part.values.max() <= 1 and part.ages[-1] >= 80 and _rises_like_q(part.ages, part.values)
        if per is None or is_small or is_q:
            return part
    note = f"{part.name} was read as rates per {per:,.0f}."
    return replace(part, values=part.values / per, notes=(*part.notes, note))
