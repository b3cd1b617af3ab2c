"""What each column of a table is."""

import re
from dataclasses import dataclass, field

import numpy as np

from mortgui.engine.arrays import Ints
from mortgui.importers.corrections import LABEL_ROLES
from mortgui.importers.counts import hmd
from mortgui.importers.counts.table_start import Head
from mortgui.importers.files.sheet import Cell, Unsuitable, shown
from mortgui.importers.values import words
from mortgui.importers.values.ages_and_years import age_of, turn_of_year
from mortgui.importers.values.numbers import is_missing, looks_numeric
from mortgui.importers.values.words import Meaning

_SAMPLE = 60
_YEAR_AND_FLAG = r"(?i)(\b(cy|yr))?[\d/.:-]{4,}( ?([pr]\b|\d\)|[(\[]([pr]|(note )?\d+)[)\]]))?"
LIFE_TABLE = (
    "this is a life table. Its lx and dx describe an imagined population, not observed deaths and exposures. "
    f"Use the deaths and populations behind it. {hmd.INSTEAD}"
)


@dataclass
class Columns:
    """`labels` maps a role (sex, measure, cohort, open) to its column. `others` may tell populations apart."""

    values: dict[int, Meaning] = field(default_factory=dict)
    labels: dict[str, int] = field(default_factory=dict)
    regions: list[int] = field(default_factory=list)
    others: list[int] = field(default_factory=list)


def classify(head: Head, rows: Ints) -> Columns:
    """`rows` are the rows of data."""
    found = Columns()
    numeric: list[int] = []
    texts: dict[int, list[str]] = {}
    cells = head.sheet.cells[rows[:: len(rows) // _SAMPLE + 1]]
    for column in np.flatnonzero(head.sheet.filled[rows].any(axis=0)).tolist():
        given, heading = head.given.get(column), head.own_heading(column)
        role = given if given in LABEL_ROLES else None if given else words.role_of(heading)
        if column in (head.age, head.year) or role == "ignore":
            continue
        if column in head.across or (given and role in (None, "value")):
            numeric.append(column)
            continue
        sample = [cell for cell in cells[:, column] if not is_missing(cell)]
        numbers = 2 * sum(map(looks_numeric, sample)) >= len(sample)
        said = words.meaning(heading)
        is_label = role == "cohort" or not words.AGE.isdisjoint(words.tokens(heading)[:1])  # 'Age at death'
        if numbers and not given and not head.across and (said.measure or said.sex) and not is_label:
            numeric.append(column)
        elif role in ("sex", "cohort", "open") or (role == "measure" and (given or _names_measures(sample))):
            found.labels[role] = column if given else found.labels.get(role, column)
        elif role == "region" or (not numbers and said.measure == "exposure" and _are_names(sample)):
            found.regions.append(column)
        elif role in ("remark", "age", "year"):
            continue
        elif not numbers and role != "value" and not (said.measure and any(map(_has_digit, sample))):
            texts[column] = list(dict.fromkeys(map(shown, sample)))
        elif head.across:
            found.others += [column] if column < min(head.across) and heading else []
        elif column > head.key or (heading and not heading.startswith("Unnamed")):
            numeric.append(column)
    _by_content(found, texts)
    _describe(head, found, numeric)
    return found


def _has_digit(cell: Cell) -> bool:
    return bool(re.search(r"\d", shown(cell)))


def _are_names(sample: list[Cell]) -> bool:
    return not any(shown(cell)[0].isdigit() for cell in sample)


def _names_measures(labels: list) -> bool:
    said = [words.with_letter(words.without_code(shown(label)), {}) for label in labels]
    return any(each.measure and each.rest.count(" ") < 2 for each in said)


def _by_content(found: Columns, texts: dict[int, list[str]]) -> None:
    for column, labels in texts.items():
        sexes = set(words.sexes_of(labels))
        plain = not any(words.meaning(label).measure or len(words.meaning(label).rest) > 1 for label in labels)
        if "sex" not in found.labels and plain and None not in sexes and sexes != {"total"}:
            found.labels["sex"] = column
        elif "measure" not in found.labels and _names_measures(labels):
            found.labels["measure"] = column
        else:
            found.others.append(column)


def _describe(head: Head, found: Columns, numeric: list[int]) -> None:
    headings = {column: _heading(head, column) for column in numeric}
    initials = words.sex_letters(headings.values())
    said = {column: words.with_letter(heading, initials) for column, heading in headings.items()}
    by_sex = any(each.sex in ("male", "female") for each in said.values())
    by_name = any(each.rest and not each.measure for each in said.values())
    only_exposure = {each.measure for each in said.values()} - {None, "derived"} == {"exposure"}
    for column, heading in headings.items():
        if by_sex and not said[column].sex and words.mentions_total(heading):
            said[column] = said[column]._replace(sex="total")
        elif said[column].sex == "total" and not by_sex and (by_name or "sex" in found.labels):
            said[column] = said[column]._replace(sex=None, rest=heading if by_name else "")
        if words.tokens(heading) in (("actual",), ("observed",)) and only_exposure:
            said[column] = Meaning("deaths")  # as in an experience study, beside Expected and Exposure
        if given := head.given.get(column):
            said[column] = given_meaning(given).over(said[column]._replace(rest=""))
    if _is_life_table(list(headings.values())) and not head.given:
        said = {column: each for column, each in said.items() if not words.symbol(headings[column])}
        if not any(each.measure == "exposure" for each in said.values()):
            raise Unsuitable(head.sheet, head.rows[-1], numeric[0], LIFE_TABLE)
    known = [c for c, each in said.items() if each.measure or each.sex or c in head.across or c in head.given]
    chosen = known or [column for column in said if words.role_of(headings[column]) == "value"] or list(said)
    if all(said[column].measure in ("deaths", "derived") for column in known) and len(known) < len(said) == 2:
        chosen = list(said)  # deaths, and one column under a heading that is not known
    found.values = {column: said[column] for column in chosen if said[column].measure != "derived"}
    found.others += [column for column in numeric if column not in found.values]


def given_meaning(role: str) -> Meaning:
    return Meaning(words.meaning(role).measure, "total" if "total" in role else words.meaning(role).sex)


def _heading(head: Head, column: int) -> str:
    """Without the age or the year that runs across, which would pass for a name."""
    parts = head.headings_over(column)
    if head.age is None:
        return " ".join(re.sub(r"\d.*", "", shown(part)) for part in parts if not age_of(part))
    heading = " ".join(shown(part) for part in parts if not turn_of_year(part))
    return re.sub(_YEAR_AND_FLAG, " ", heading) if head.across else heading


def _is_life_table(headings: list[str]) -> bool:
    symbols = set(re.findall(r"(?<![A-Za-z])([A-Za-z])[(_]?[xX](?![A-Za-z])", " ".join(headings)))
    survivors = bool({"l", "L"} & symbols) or "surviv" in words.folded(" ".join(headings))
    return (survivors and len(headings) > 1 and bool(symbols - {"l", "L"})) or (
        "e" in symbols and bool({"q", "m"} & symbols)
    )
