"""A day of the calendar as the value of an option."""

import datetime
import re
from dataclasses import dataclass
from typing import Any

from mortgui.errors import InputError
from mortgui.options.kinds import Kind

# Not the locale's, so that a result reads the same on every computer.
_MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
_FIRST_YEAR, _LAST_YEAR = 1700, 2200


@dataclass(frozen=True)
class Date(Kind):
    """Held as '2025-12-31'. Any other way of writing it is read if it can mean only one day."""

    def shown(self, value: Any) -> str:
        return super().shown(value) if value is None else in_words(value)

    def _parse(self, value: Any) -> str:
        text = re.sub(r"[T ]00:00(:00)?(\.0+)?$", "", str(value).strip())
        text = text[:10] if isinstance(value, datetime.date) else text
        days = sorted({day for reading in _readings(text) if (day := _day(*reading))})
        if len(days) > 1:
            first, second = (day.isoformat() for day in days)
            raise InputError(f"{text} could be {in_words(first)} or {in_words(second)}; write {first} or {second}")
        if not days:
            raise InputError(f"'{text}' is not a date; write it as 2025-12-31 or 31 Dec 2025")
        return days[0].isoformat()


def in_words(date: str) -> str:
    day = datetime.date.fromisoformat(date)
    return f"{day.day} {_MONTHS[day.month - 1]} {day.year}"


def _readings(text: str) -> list[tuple[int, int, int]]:
    """Each (year, month, day) that the text could mean."""
    parts = re.findall(r"[0-9]{1,8}|[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text.lower()))
    numbers, words = [int(each) for each in parts if each.isdigit()], [each for each in parts if not each.isdigit()]
    if len(parts) != 3 or len(words) > 1:
        return []
    if words:
        months = [n for n, name in enumerate(_MONTHS, 1) if len(words[0]) >= 3 and name.lower().startswith(words[0])]
        return [(max(numbers), month, min(numbers)) for month in months]
    first, second, third = numbers
    return [(first, second, third), (third, second, first), (third, first, second)]


def _day(year: int, month: int, day: int) -> datetime.date | None:
    try:
        return datetime.date(year, month, day) if _FIRST_YEAR <= year <= _LAST_YEAR else None
    except ValueError:
        return None
