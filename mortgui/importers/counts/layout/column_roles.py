"""What each column of a table is."""

import re
from dataclasses import dataclass, field

import numpy as np

from mortgui.engine.arrays import Ints
from mortgui.importers.corrections import LABEL_ROLES
from mortgui.importers.counts import hmd
from mortgui.importers.counts.layout.qualifying_columns import are_exposure_types, are_units, dates_the_rows
from mortgui.importers.counts.layout.table_start import Head
from mortgui.importers.files.sheet import Cell, Unsuitable, shown
from mortgui.importers.values import words
from mortgui.importers.values.ages_and_years import age_of, part_of_year, split_age
from mortgui.importers.values.numbers import is_missing, is_yes_or_no, looks_numeric
from mortgui.importers.values.sexes import sex_letters, sexes_of
from mortgui.importers.values.words import Meaning

_SAMPLE = 60
_YEAR_AND_FLAG = (
    r"(?i:\b(cy|yr))?[\d/.:-]{4,}(jj00)?[ᵖʳᵉ]?( ?([a-z\d]\)|(?:[pre]|est)\b\.?|[(\[]([a-z]|(note )?\d+)[)\]]))*"
)
_FEW_LABELS = 12
BY_COHORT = f"the figures are by year of birth (cohort), and the models need calendar years. {hmd.INSTEAD}"
LIFE_TABLE = (
    "this is a life table. Its lx and dx describe an imagined population, not observed deaths and exposures. "
    f"Use the deaths and populations behind it. {hmd.INSTEAD}"
)


@dataclass
class Columns:
    """`labels` maps a role (sex, measure, cohort, open) to its column. `others` may tell populations apart.

    `units` qualify each row's figures, as 'Thousands' or 'Amounts' does, and `remarks` say nothing of them.
    """

    values: dict[int, Meaning] = field(default_factory=dict)
    labels: dict[str, int] = field(default_factory=dict)
    regions: list[int] = field(default_factory=list)
    others: list[int] = field(default_factory=list)
    units: list[int] = field(default_factory=list)
    remarks: list[int] = field(default_factory=list)
    headings: dict[int, str] = field(default_factory=dict)  # of the values
    identifiers: list[int] = field(default_factory=list)  # may name each row's policy or member
    day: int | None = None  # a date, a quarter or a month, beside the column of years


def classify(head: Head, rows: Ints, odd: list[int]) -> Columns:
    """`rows` are the rows of data. A block's label may stand on one of the `odd` rows alone, such as its total."""
    found = Columns()
    numeric: list[int] = []
    texts: dict[int, list[str]] = {}
    cells = head.sheet.cells[rows[:: len(rows) // _SAMPLE + 1]]
    filled = head.sheet.filled
    keyed = [row for row in odd if row < rows[-1] and filled[row, head.key] and filled[row].sum() > 2][:_SAMPLE]
    used = np.asarray(filled[rows].any(axis=0))
    for column in np.flatnonzero(used | (filled[keyed].any(axis=0) & (np.arange(len(used)) < head.key))).tolist():
        given, heading = head.given.get(column), head.own_heading(column)
        role = given if given in LABEL_ROLES else None if given else words.role_of(heading)
        if column in (head.age, head.year) or role == "ignore":
            continue
        if column in head.across or (given and role in (None, "value")):
            numeric.append(column)
            continue
        sample = [
            cell for cell in (cells if used[column] else head.sheet.cells[keyed])[:, column] if not is_missing(cell)
        ]
        numbers = 2 * sum(map(looks_numeric, sample)) >= len(sample)
        said = words.meaning(heading)
        labels = list(dict.fromkeys(map(shown, sample)))
        starts_with_age = any("age" in term.concepts for term in words.read(heading).terms[:1])  # 'Age at death'
        is_label = role == "cohort" or starts_with_age or (role == "remark" and _is_flag(heading))
        numbers = numbers or (said.measure == "deaths" and all(map(is_yes_or_no, labels)))
        if head.year is not None and not given and dates_the_rows(head, column, cells):
            found.day = column
        elif numbers and not given and not head.across and (said.measure or said.sex) and not is_label:
            numeric.append(column)
        elif not given and ((role == "measure" and are_units(labels)) or are_exposure_types(labels, heading)):
            found.units.append(column)
        elif role in ("sex", "cohort", "open") or (role == "measure" and (given or _names_measures(sample))):
            in_words = role == "sex" and not numbers and not all(map(_has_digit, sample))
            coded = role in found.labels and all(map(_has_digit, cells[:, found.labels[role]]))
            found.labels[role] = column if given or (in_words and coded) else found.labels.get(role, column)
        elif role == "region" or (not numbers and _names_populations(heading) and _are_names(sample)):
            found.regions.append(column)
        elif role == "individual" and (len(labels) > _FEW_LABELS or any(map(_has_digit, labels))):
            found.identifiers.append(column)
        elif role == "remark" and words.read(heading).has("code"):
            found.identifiers += [column] * (len(labels) > _FEW_LABELS)
        elif role == "unit" and not words.read(heading).beyond("unit", "measure", "value", "filler", "multiplier"):
            found.units.append(column)
        elif role in ("remark", "age", "year") and not are_units(labels):
            found.remarks += [column] * (role == "remark")
        elif not numbers and role != "value" and not (said.measure and any(map(_has_digit, sample))):
            texts[column] = labels
        elif head.across:
            found.others += [column] if column < min(head.across) and heading else []
        elif column > head.key or (heading and not heading.startswith("Unnamed")):
            numeric.append(column)
    _by_content(found, texts)
    _describe(head, found, numeric)
    if "measure" in found.labels and not head.given and all(said.measure for said in found.values.values()):
        found.others.append(found.labels.pop("measure"))  # 'Population census' is then only a source
    return found


def _has_digit(cell: Cell) -> bool:
    return bool(re.search(r"\d", shown(cell)))


def _is_flag(heading: str) -> bool:
    """'Population source' and 'Deaths footnote', though they may hold numbers; but not 'Deaths (note 3)'."""
    terms = words.read(heading).terms
    return "(" not in heading and "[" not in heading and not terms[-1].text.isdigit()


def _names_populations(heading: str) -> bool:
    said = words.read(heading)
    return said.has("population") and not said.beyond("population", "axis")


def _are_names(sample: list[Cell]) -> bool:
    return not any(shown(cell)[0].isdigit() for cell in sample)


def _names_measures(labels: list) -> bool:
    said = [words.with_letter(words.without_code(shown(label)), {}) for label in labels]
    return any(each.measure and each.rest.count(" ") < 2 for each in said)


def _by_content(found: Columns, texts: dict[int, list[str]]) -> None:
    for column, labels in texts.items():
        sexes = set(sexes_of(labels))
        plain = not any(words.meaning(label).measure or len(words.meaning(label).rest) > 1 for label in labels)
        if "sex" not in found.labels and plain and None not in sexes and sexes != {"total"}:
            found.labels["sex"] = column
        elif are_units(labels):
            found.units.append(column)
        elif "measure" not in found.labels and _names_measures(labels):
            found.labels["measure"] = column
        else:
            found.others.append(column)


def _describe(head: Head, found: Columns, numeric: list[int]) -> None:
    headings = {column: _heading(head, column) for column in numeric}
    initials = sex_letters(headings.values())
    said = {column: words.with_letter(heading, initials) for column, heading in headings.items()}
    said |= {column: said[column]._replace(weight="amounts") for column in numeric if _is_priced(head, column)}
    said |= _weighted_beside_lives(said, headings)
    by_sex = any(each.sex in ("male", "female") for each in said.values())
    by_name = any(each.rest and not each.measure for each in said.values())
    only_exposure = {each.measure for each in said.values()} - {None, "derived"} == {"exposure"}
    weighted = [column for column, each in said.items() if each.weight == "amounts" and not each.measure]
    by_weight = weighted and not any(words.read(text).has("deaths", "exposure", "rates") for text in headings.values())
    for column, heading in headings.items():
        if by_weight:  # 'Lives' and 'Amounts', of whatever the table or the row holds
            said[column] = said[column]._replace(measure=None, weight=said[column].weight if len(said) > 1 else None)
        if by_sex and not said[column].sex and words.mentions_total(heading):
            said[column] = said[column]._replace(sex="total")
        elif said[column].sex == "total" and not by_sex and (by_name or "sex" in found.labels):
            said[column] = said[column]._replace(sex=None, rest=heading if by_name else "")
        if only_exposure and words.tokens(heading)[:1] in (("actual",), ("observed",)) and not said[column].rest:
            is_deaths = not words.read(heading).has("exposure", "population")
            said[column] = said[column]._replace(measure="deaths") if is_deaths else said[column]  # beside Expected
        if given := head.given.get(column):
            said[column] = given_meaning(given).over(said[column]._replace(rest="", odd="", weight=None))
    if _is_life_table(list(headings.values())) and not head.given:
        said = {column: each for column, each in said.items() if not words.symbol(headings[column])}
        if not any(each.measure == "exposure" for each in said.values()):
            raise Unsuitable(head.sheet, head.rows[-1], numeric[0], LIFE_TABLE)
    known = [c for c, each in said.items() if each.measure or each.sex or c in head.across or c in head.given]
    known += [column for column in said if by_weight and column not in known and not said[column].rest]
    chosen = known or [column for column in said if words.role_of(headings[column]) == "value"] or list(said)
    if all(said[column].measure in ("deaths", "derived") for column in known) and len(known) == 1 and len(said) == 2:
        chosen = list(said)  # deaths, and one column under a heading that is not known
    found.values = {column: said[column] for column in chosen if said[column].measure != "derived"}
    found.headings = {column: heading for column, heading in headings.items() if column not in head.given}
    found.others += [column for column in numeric if column not in found.values]


def _weighted_beside_lives(said: dict[int, Meaning], headings: dict[int, str]) -> dict[int, Meaning]:
    """'Deaths (pension)' beside 'Deaths' is amounts, and so is 'Deaths_A' beside 'Deaths_L'."""
    rests = {column: words.folded(each.rest) for column, each in said.items() if each.measure}
    plain = {said[column].measure for column, rest in rests.items() if not rest}
    lettered = {words.tokens(headings[column])[-1] for column in rests} == {"l", "a"}
    weights = {"a": "amounts"} if lettered else {}
    weights |= {rest: "amounts" for c, rest in rests.items() if _is_money(rest) and said[c].measure in plain}
    return {c: said[c]._replace(rest="", weight=weights[rest]) for c, rest in rests.items() if rest in weights}


def _is_priced(head: Head, column: int) -> bool:
    return any(
        isinstance(cell, str) and re.search("[£$€]", cell) and looks_numeric(cell) for cell in head.sample(column)
    )


def _is_money(text: str) -> bool:
    return words.read(text).has("money") and not words.read(text).beyond("money")


def given_meaning(role: str) -> Meaning:
    return Meaning(words.meaning(role).measure, "total" if "total" in role else words.meaning(role).sex)


def _heading(head: Head, column: int) -> str:
    """Without the age or the year that runs across, which would pass for a name."""
    parts = head.headings_over(column)
    if head.age is None:
        return " ".join(split_age(part)[0] for part in parts if not age_of(part))
    heading = " ".join(shown(part) for part in parts if not part_of_year(part))
    if flat := re.fullmatch(r"[A-Z\d]+__(.+__.+)", heading):  # GENESIS puts the measure's code first
        heading = flat[1]
    return re.sub(rf"(?<![\d,.'’]){_YEAR_AND_FLAG}", _if_year, heading) if head.across else heading


def _if_year(match: re.Match[str]) -> str:
    return " " if re.search(r"(1[5-9]|2[01])\d\d", match[0]) else match[0]


def _is_life_table(headings: list[str]) -> bool:
    symbols = set(re.findall(r"(?<![A-Za-z])([A-Za-z])[(_]?[xX](?![A-Za-z])", " ".join(headings)))
    survivors = bool({"l", "L"} & symbols) or "surviv" in words.folded(" ".join(headings))
    return (survivors and len(headings) > 1 and bool(symbols - {"l", "L"})) or (
        "e" in symbols and bool({"q", "m"} & symbols)
    )
