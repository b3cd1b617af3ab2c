"""Ages and years as people write them."""

import re
from collections.abc import Callable, Sequence
from enum import IntEnum
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from mortgui.importers.files import limits
from mortgui.importers.files.sheet import Cell, shown
from mortgui.importers.values.numbers import looks_numeric
from mortgui.importers.values.vocabulary import Vocabulary, folded
from mortgui.importers.values.words import meaning, read, symbol, without_code


class Form(IntEnum):
    SINGLE = 0
    GROUP = 1
    OPEN = 2  # this age and over
    REST = 3  # everyone above the last age listed
    OPENS = 4  # 1940+: the population after a change of territory
    CLOSES = 5  # 1940-: the population before it


class Span(NamedTuple):
    first: int
    last: int
    form: Form = Form.SINGLE


DATED_BAND = Span(0, limits.OLDEST_AGE + 1, Form.GROUP)  # a band such as 1-4, which a spreadsheet took for a date

Parser = Callable[[Cell], Span | None]

_SAID = Vocabulary("ages").pattern
_AGE_UNITS = re.compile(rf"(?<![a-z]){_SAID('years')}(?![a-z])\.?|_")
_HYPHENED_UNIT = re.compile(rf"(?<=\d)-(?={_SAID('years')}(?![a-z]))|(?<=year)-(?=old)")
_FIRST_YEAR = re.compile(_SAID("first year"))
_UNDER = re.compile(rf"(?:<|{_SAID('under')}) ?(\d+|{_SAID('one')})")
_OPEN = re.compile(rf"(\d+) ?(?:\+|-|{_SAID('over')})|(?:>=|≥|ge) ?(\d+)")
_BAND = re.compile(rf"(\d+) ?(?:({_SAID('to below')})|-|{_SAID('to')}) ?(\d+)")
_DATE = re.compile(
    r"(\d{4})[-/.]\d\d?[-/.]\d\d?(?:[ t][\d:.+z]+)?|\d\d?[-/.]\d\d?[-/.](\d{4})(?: [\d:]+)?|"
    r"(?:\d\d?[\w°]{0,2}\.?[- ](?:de )?)?[a-z]{3,11}\.?[- ](?:de |\d\d?(?:st|th)?,? )?(\d{4})"
)
_FOOTNOTE = r"\*+|[pre]|(?:\d\d?|[a-z]{1,2})\)|[(\[].*[)\]]|[†‡#]|est\.?|prov\w*\.?|prel\w*\.?|vorl\w*\.?"
_YEAR = re.compile(rf"(?:[xy]|yr|cy|year|mid)?[-_ ]?(\d{{4}})(?:[.,]0+|jj00)?([-+]?)(?: ?(?:{_FOOTNOTE}))*")
_QUARTER_OR_MONTH = re.compile(r"(\d{4})[-_ ]?(q|k|kw|t|m|mm)(\d\d?)\*?|(q|k|t)([1-4])[-_ /]?(\d{4})")
_TYPES_BY_DAY = {(1, 1): "start-of-year", (12, 31): "end-of-year", (1, 7): "central", (6, 30): "central"}
_MONTH = re.compile(r"(feb|mar|apr|may|aug|sep|oct|nov)(ruary|ch|il|ust|tember|ober|ember)?$")
_PACKED_DATES = (
    (re.compile(r"^(\d\d)([a-z]{3})(\d{4})$"), r"\1 \2 \3"),
    (re.compile(r"^((?:19|20)\d\d)(?=0101|0630|0701|1231)(\d\d)(\d\d)$"), r"\1-\2-\3"),  # others may be sums of money
    (re.compile(r"^(\d{4}),? (\d\d?\.? [a-z]{3,9})$"), r"\2 \1"),
)
_YEARS = re.compile(r"(\d{4}) ?(?:-|/|to) ?(\d{4}|\d\d)")


def _text(cell: Cell) -> str:
    if isinstance(cell, str) and re.fullmatch(r"\d\.\d+[eE]\+?\d\d?", cell):  # as NumPy saves every number
        cell = float(cell)
    text = folded(without_code(shown(cell)).rstrip("¹²³⁴⁵⁶⁷⁸⁹⁾"))  # a footnote's number is no digit
    text = " ".join(re.sub("[–—−]", "-", text).strip("'=\"").split())
    for packed, usual in _PACKED_DATES:
        text = packed.sub(usual, text)
    month = re.fullmatch(r"(\d{4})-(0[1-9]|1[0-2])", text)  # 2018-01 is no span of years, though 2001-05 is
    return f"{month[1]}m{month[2]}" if month and (int(month[2]) - int(month[1])) % 100 > 11 else text


@lru_cache(maxsize=4096)
def age_of(cell: Cell) -> Span | None:
    text = _text(cell)
    if re.fullmatch(r"open[- ]ended.*|y_open", text):
        return Span(0, 0, Form.REST)
    text = text.removeprefix("age at time of death, ")  # Statistics Canada repeats the heading
    if _FIRST_YEAR.fullmatch(text):
        return Span(0, 0)
    text = re.sub(r"^0*(\d+) (?=0*\1\D)", "", re.sub(r"(?<=[\da-z]) ?(\*+|(?<= )\d\)|\((\d|[a-z])\))$", "", text))
    text = re.sub(r"^\[(\d+)[,;] ?(\d+)[)\[]$", r"\1 bis unter \2", re.sub(_HYPHENED_UNIT, " ", text))
    text = re.sub(r"^(\d+)[.,]0+$", r"\1", " ".join(_AGE_UNITS.sub(" ", text).split()))
    span = None
    if re.fullmatch(r"[0-9]{1,3}", text):
        span = Span(int(text), int(text))
    elif match := _OPEN.fullmatch(text):
        span = Span(int(match[1] or match[2]), int(match[1] or match[2]), Form.OPEN)
    elif match := _UNDER.fullmatch(text):
        span = _between(0, int(match[1]) - 1 if match[1].isdigit() else 0)
    elif match := _BAND.fullmatch(text):
        span = _between(int(match[1]), int(match[3]) - bool(match[2]))
    elif _DATE.fullmatch(text) or re.fullmatch(r"[0-2]?\d[-. ]+[a-z]{3}|[a-z]{3}[-. ]+\d\d", text):
        return None if meaning(text).measure or meaning(text).sex or symbol(text) else DATED_BAND  # 'Pop 60'
    return span if span and span.first <= span.last <= limits.OLDEST_AGE else None


@lru_cache(maxsize=4096)
def year_of(cell: Cell) -> Span | None:
    text = _text(cell)
    span = None
    if match := _YEAR.fullmatch(text):
        span = Span(int(match[1]), int(match[1]), {"": Form.SINGLE, "+": Form.OPENS, "-": Form.CLOSES}[match[2]])
    elif match := _QUARTER_OR_MONTH.fullmatch(text):
        span = Span(int(match[1] or match[6]), int(match[1] or match[6]))
    elif match := _DATE.fullmatch(text):
        year = int(match[1] or match[2] or match[3])
        span = Span(year, year)
    elif match := _YEARS.fullmatch(text):
        first = int(match[1])
        span = _between(first, int(match[2]) if len(match[2]) == 4 else first + (int(match[2]) - first) % 100)
    return span if span and limits.FIRST_YEAR <= span.first <= span.last <= limits.LAST_YEAR else None


def _between(first: int, last: int) -> Span:
    return Span(first, last, Form.SINGLE if first == last else Form.GROUP)


def year_within(text: str) -> Span | None:
    """The one year in a title or in a heading such as 'Deaths 1990'."""
    candidates = re.findall(r"(?<!\d)\d{4}(?:[-–/]\d{2,4}){0,2}(?!\d)", text)
    found = [span for each in candidates if (span := year_of(each))]
    return found[0] if len(found) == 1 else None


@lru_cache(maxsize=4096)
def part_of_year(cell: Cell) -> str | None:
    """'Q1', 'M07', or for a date the type of exposure that a count on it is; for any other date, its day and month."""
    text = _text(cell)
    if match := _QUARTER_OR_MONTH.fullmatch(text):
        return f"M{int(match[3]):02}" if match[2] in ("m", "mm") else f"Q{int(match[3] or match[5])}"
    if _YEAR.fullmatch(text) or not _DATE.fullmatch(text):
        return None
    day = re.sub(r"\d{4}|[ t]\d\d?:[\d:.+z]+$", "", text).strip("-/., ")
    numbers = sorted(map(int, re.findall(r"\d+", day)))
    if len(numbers) == 2:
        return _TYPES_BY_DAY.get((numbers[0], numbers[1]), day)
    if not numbers and not read(day).has("january", "midsummer", "december"):
        return day if _MONTH.match(day) else None  # not 'Deaths 2019'
    return meaning(f"population {day}").basis or day


def heading_year(cell: Cell) -> Span | None:
    if isinstance(cell, str) and not year_of(cell) and not looks_numeric(cell):
        said = meaning(cell)
        plain = read(cell).has("filler", "value") and not said.rest
        return year_within(cell) if (said.sex or said.measure or symbol(cell) or plain) and len(cell) < 60 else None
    return year_of(cell)


def heading_age(cell: Cell) -> Span | None:
    """Also from a heading such as 'Deaths 65'."""
    return age_of(cell) or (split_age(cell)[1] if isinstance(cell, str) else None)


@lru_cache(maxsize=4096)
def split_age(heading: str) -> tuple[str, Span | None]:
    """'Deaths (000s)' and 65, from 'Deaths (000s) 65'."""
    for gap in re.finditer(r"(?<=...)[ _.](?=\d)", heading[:80]) if not year_within(heading) else ():
        start = heading[: gap.start()]
        if (age := age_of(heading[gap.end() :])) and ((said := meaning(start)).sex or said.measure):
            return (heading, None) if said.rest else (start, age)
    return heading, None


def years_across(row: Sequence[Cell], least: int = 2) -> dict[int, Span]:
    """The years by column, if this row is a heading of years."""
    return _across(row, heading_year, least)


def ages_across(row: Sequence[Cell], least: int = 3) -> dict[int, Span]:
    return _across(row, heading_age, least)


def _across(row: Sequence[Cell], parse: Parser, least: int) -> dict[int, Span]:
    spans: dict[int, Span] = {}
    mistyped = 0
    for column, cell in enumerate(row):
        if cell != "" and (span := parse(cell)) and (spans or span != DATED_BAND):
            spans[column] = span
        elif cell != "" and (looks_numeric(cell) or age_of(cell) or year_of(cell)):
            mistyped += 1
            if mistyped > 1 or not spans:
                return {}
    least = max(least, 5 * mistyped)  # one slip in a long row is reported later, with its cell
    firsts = sorted({span.first for span in spans.values()})
    steps = [later - earlier for earlier, later in pairwise(firsts)]
    regular = 2 * sum(step in (1, 5, 10) for step in steps) >= len(steps)
    return spans if len(firsts) >= least and regular else {}
