"""Numbers as the user's locale writes them, to and from the one notation that options read.

Nothing typed is dropped, and nothing that could mean two things is guessed at.
"""

import re
from typing import Any

from PySide6.QtCore import QLocale

from mortgui.errors import InputError
from mortgui.options import Date, Kind, Number, Numbers, Order, Span, Weights, Whole, Wholes

_NUMBER = re.compile(r"(?P<sign>[+-]?) ?(?P<digits>[\d.,' ]*\d[.,]?)(?P<tail>(?:[eE][+-]?\d+)?(?: ?%)?)")
_LOOKALIKES = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2212": "-", "\u2019": "'"})
_LOOSE_COMMA = r"(?<!\d),|,(?!\d)"
_SPACED_THOUSANDS = re.compile(r"(?<![\d.,])[1-9]\d{0,2} \d{3}(?!\d)")
_POINT_IN_A_NUMBER = re.compile(r"(?<=\d)\.(?=\d)")


def decimal_mark() -> str:
    return "," if QLocale().decimalPoint() == "," else "."


def read_typed(kind: Kind, typed: Any) -> Any:
    """What was entered in a field, ready for `kind.parse`. A percentage is typed as in a spreadsheet: 4 means 4%."""
    if isinstance(kind, Span) and isinstance(typed, tuple):
        return tuple(read_typed(Whole(kind.minimum, kind.maximum), end) for end in typed)
    if not isinstance(typed, str) or not re.search(r"\d", typed) or typed.strip().lower() == (kind.blank or "").lower():
        return typed
    text = typed.translate(_LOOKALIKES).strip()
    if isinstance(kind, Numbers):
        return "; ".join(_number(item, kind.percent) for item in _list_items(text))
    if isinstance(kind, Number):
        return _number(text, kind.percent)
    if isinstance(kind, Whole):
        return _whole(text, kind)
    if isinstance(kind, Wholes | Span):
        return _wholes(text)
    if isinstance(kind, Date):
        return _date(text)
    if isinstance(kind, Weights):
        pairs = (re.split(r"\s*[=:]\s*", pair) for pair in re.split(r"\s*;\s*|[,\s]+(?=[^\W\d])", text) if pair)
        return "; ".join("=".join([name, *(_number(each.rstrip(",")) for each in rest)]) for name, *rest in pairs)
    return text if isinstance(kind, Order) else typed


def as_typed(kind: Kind, value: Any) -> str:
    """The value as its field shows it, which `read_typed` reads back."""
    text = kind.text(value)
    if not isinstance(kind, Number | Weights):
        return text
    text = text.replace("%", "")
    return in_local_marks(text.replace(", ", "; ")) if decimal_mark() == "," else text


def in_local_marks(text: str) -> str:
    return _POINT_IN_A_NUMBER.sub(decimal_mark(), text)


def _number(text: str, percent: bool = False) -> str:
    if (match := _NUMBER.fullmatch(text)) is None:
        raise InputError(f"'{text}' is not a number.")
    tail = match["tail"].replace(" ", "")
    return match["sign"] + _plain_digits(match["digits"]) + tail + "%" * (percent and not tail.endswith("%"))


def _plain_digits(digits: str) -> str:
    mark = decimal_mark()
    whole, marked, fraction = digits.partition(mark)
    if re.fullmatch(r"\d*", fraction) and (re.fullmatch(r"\d*", whole) or _is_grouped(whole)):
        return re.sub(r"\D", "", whole) + "." * bool(marked) + fraction
    if mark == "," and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", digits):
        raise InputError(f"'{digits}' could mean {digits.replace('.', '')} or {digits.replace('.', ',')}; type one.")
    if re.fullmatch(r"\d*\.\d*", digits):  # a point that cannot be a thousands mark
        return digits
    name = "comma" if mark == "," else "point"
    raise InputError(f"'{digits}' is not clear; write one number, with a {name} for decimals, as in 1234{mark}5.")


def _is_grouped(whole: str) -> bool:
    marks = {" ", "'", QLocale().groupSeparator().translate(_LOOKALIKES)} - {decimal_mark(), ""}
    patterns = (r"[1-9]\d{0,2}(?:_\d{3})+", r"[1-9]\d?(?:_\d\d)+_\d{3}")  # the second is India's
    return any(re.fullmatch(each.replace("_", re.escape(mark)), whole) for mark in marks for each in patterns)


def _whole(text: str, kind: Whole) -> str:
    if not re.fullmatch(r"[+-]?\d+", plain := _number(text)):
        raise InputError(f"give a whole number from {kind.minimum} to {kind.maximum}, not {text}.")
    return plain


def _date(text: str) -> str:
    """In English 05/04/2025 stays in doubt, since many a British desktop is set to the United States."""
    locale, parts = QLocale(), re.fullmatch(r"(\d\d?)[./-] ?(\d\d?)[./-] ?(\d{4})", text)
    english = locale.language() in (QLocale.Language.English, QLocale.Language.C)
    if parts is None or english or not locale.dateFormat(QLocale.FormatType.ShortFormat).startswith("d"):
        return text
    return f"{parts[3]}-{parts[2]}-{parts[1]}"


def _list_items(text: str) -> list[str]:
    if spaced := _SPACED_THOUSANDS.search(text):
        raise InputError(f"'{spaced[0]}' could be one number or two; leave out the space, or put a semicolon there.")
    items = [item for item in re.split(rf"[;\s()\[\]]|{_LOOSE_COMMA}", re.sub(r"\s+%", "%", text)) if item]
    if decimal_mark() == ",":
        if crowded := [item for item in items if item.count(",") > 1]:
            raise InputError(f"'{crowded[0]}' is not clear; put semicolons between numbers, as in 0,5; 1,5.")
        return items
    for item in items:
        if re.fullmatch(r"[+-]?\d+,\d+%?", item) or re.search(r",0\d", item):
            raise InputError(f"'{item}' could be one number or two; write 1.5 for one, and 1, 5 for two.")
    return [part for item in items for part in item.split(",")]


def _wholes(text: str) -> str:
    def ungrouped(found: re.Match[str]) -> str:
        return found[0].replace(".", "") if _is_grouped(found[0]) else found[0]

    if decimal_mark() == ",":
        for pair in re.findall(r"(?<![\d,])\d+,\d+(?!,?\d)", text):
            if not re.fullmatch(r"\d{4},\d{4}", pair):
                raise InputError(f"'{pair}' could be one number or two; put a semicolon between whole numbers.")
    return re.sub(r"\d+\.\d+", ungrouped, text)
