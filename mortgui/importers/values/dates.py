"""Dates as people and spreadsheets write them."""

import calendar
import datetime
import re
from functools import cache, lru_cache
from typing import Literal, NamedTuple

from mortgui.importers.files import limits
from mortgui.importers.files.sheet import Cell, shown
from mortgui.importers.values.vocabulary import Vocabulary, folded

Order = Literal["day-first", "month-first"]
ORDERS: tuple[Order, ...] = ("day-first", "month-first")

_EXCEL_EPOCH = datetime.date(1899, 12, 30)
_SERIALS = (61, 110_000)  # Excel's calendar is wrong before March 1900
_TIME = re.compile(r"(?:[ t]|(?<=\d{4}):)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m|z|utc|[-+]\d\d:?\d\d)?$")
_FILLER = re.compile(
    r"(?<=\d)(?:st|nd|rd|th|er|o)\b|\b(?:de|del|of|den)\b|\b(?:mon|tues|wednes|thurs|fri|satur|sun)day\b"
)
_USUAL = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})")
_SHAPE = re.compile(r"[a-z\d]+(?:[-/., ]+[a-z\d]+){0,2}\.?")
# What systems write for "no date".
_NEVER = re.compile(r"[0/.\- :]+|.*\b(?:9999|2999)\b.*|[29]9991231|3112[29]999|2958465|1899-12-3[01]|0?0/0?1/1900|nat")
_FORMAT = re.compile(r"(?i)\b(?:(dd|jj|tt|gg)\W?mm\W?[yaj]{2,4}|(mm)\W?dd\W?y{2,4}|[yaj]{4}\W?mm\W?(?:dd|jj|tt))\b")


class Written(NamedTuple):
    """With `either`, the day and the month are the first and the second number, which may be the other way round.

    `form` is 'date', 'serial' for a spreadsheet's count of days, or 'month' or 'year' if it is no more exact.
    """

    year: int
    month: int
    day: int
    either: bool = False
    form: str = "date"

    def date(self, order: Order = "day-first", latest_year: int = 2049) -> datetime.date | None:
        """None if there is no such day. A year of two digits is the last such up to `latest_year`."""
        year = self.year if self.year > 99 else latest_year - (latest_year - self.year) % 100
        month, day = (self.day, self.month) if self.either and order == "month-first" else (self.month, self.day)
        try:
            return datetime.date(year, month, day) if limits.FIRST_YEAR <= year <= limits.LAST_YEAR else None
        except ValueError:
            return None

    @property
    def proves(self) -> Order | None:
        if not self.either or (self.day > 12) == (self.month > 12):
            return None
        order = ORDERS[self.month > 12]
        return order if self.date(order) else None


def is_never(cell: Cell) -> bool:
    return bool(_NEVER.fullmatch(shown(cell).lower()))


def is_date(cell: Cell) -> bool:
    """Whether it could be nothing but a date, as a bare number could."""
    if not isinstance(cell, str) or re.fullmatch(r"\d*[.,]?\d*|\d{1,3}([., ]\d{3})+([.,]\d+)?", cell):
        return False
    found = written(cell)
    return found is not None and any(map(found.date, ORDERS))


def without_format(heading: str) -> tuple[str, Order | None]:
    """'Born' and 'day-first' from 'Born (dd/mm/yyyy)'."""
    if not (match := _FORMAT.search(heading)):
        return heading, None
    return _FORMAT.sub(" ", heading), "day-first" if match[1] else "month-first" if match[2] else None


def written(cell: Cell, *, years: bool = False) -> Written | None:
    """With `years`, a number such as 1950 or 1950.25 is a year, and not a spreadsheet's day in 1905."""
    text = shown(cell).strip("'=\"# ")
    if len(text) == 10 and text[4] == text[7] == "-" and text.replace("-", "", 2).isdecimal():
        return Written(int(text[:4]), int(text[5:7]), int(text[8:]))
    if usual := _USUAL.fullmatch(text):
        return Written(int(usual[3]), int(usual[2]), int(usual[1]), either=True)
    if re.fullmatch(r"\d{1,8}([.,]\d+)?", text) and not re.fullmatch(r"\d\d?\.\d{4}", text):
        return _from_number(float(text.replace(",", ".")), text, years)
    text = _FILLER.sub(" ", _TIME.sub("", re.sub("[–—−年月]", "-", folded(text)).replace("日", ""))).strip(" ,")
    parts = re.findall(r"\d+|[a-z]+", text) if _SHAPE.fullmatch(text) else []
    numbers = [part for part in parts if part.isdecimal()]
    if len(parts) not in (2, 3) or any(len(number) not in (1, 2, 4) for number in numbers):
        return None
    if len(numbers) == len(parts):
        return _from_numbers(numbers)
    names = [part for part in parts if not part.isdecimal()]
    if len(names) > 1 or not (month := _month(names[0])):
        return None
    day, year = ["15", *numbers][-2:][:: -1 if len(numbers) == 2 and len(numbers[0]) == 4 else 1]
    return Written(int(year), month, int(day), form="date" if len(numbers) == 2 else "month") if len(year) > 1 else None


def _from_numbers(parts: list[str]) -> Written | None:
    numbers = list(map(int, parts))
    if len(parts) == 2:
        month, year = sorted(numbers)
        return Written(year, month, 15, form="month") if year > 999 else None
    if len(parts[0]) == 4:
        return Written(numbers[0], numbers[1], numbers[2])
    return Written(numbers[2], numbers[1], numbers[0], either=True) if len(parts[2]) > 1 else None


def _from_number(number: float, text: str, years: bool) -> Written | None:
    whole = int(number)
    if years:
        if not limits.FIRST_YEAR <= whole <= limits.LAST_YEAR:
            return None
        if text.isdecimal():
            return Written(whole, 7, 1, form="year")
        day = datetime.date(whole, 1, 1) + datetime.timedelta((number - whole) * (365 + calendar.isleap(whole)))
        return Written(day.year, day.month, day.day)
    if whole >= 1_000_000:
        year_first = Written(whole // 10_000, whole // 100 % 100, whole % 100)
        year_last = Written(whole % 10_000, whole // 10_000 % 100, whole // 1_000_000, either=True)
        return year_first if year_first.date() else year_last if year_last.year > 99 else None
    if _SERIALS[0] <= whole <= _SERIALS[1] and not text.startswith("0"):
        day = _EXCEL_EPOCH + datetime.timedelta(whole)
        return Written(day.year, day.month, day.day, form="serial")
    return None


@cache
def _months() -> dict[str, int]:
    names = Vocabulary("dates")
    return {name: month for month in range(1, 13) for name in names.words(str(month))}


@lru_cache(maxsize=512)
def _month(word: str) -> int | None:
    fitting = {month for name, month in _months().items() if name.startswith(word)}
    return _months().get(word) or (fitting.pop() if len(fitting) == 1 and len(word) >= 3 else None)
