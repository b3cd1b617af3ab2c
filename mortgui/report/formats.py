"""Spreadsheet number formats, applied as a spreadsheet applies them so that every output shows the same digits."""

import math
import re
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache
from typing import NamedTuple

from mortgui.report.table import Cell

GENERAL = "General"
TEXT = "@"
FLAG = "* "

_PATTERN = re.compile(
    r'(?P<prefix>(?:"[^"]*"|[^#0"])*)(?P<whole>[#,]*0+)(?:\.(?P<fixed>0*)(?P<optional>#*))?(?P<power>E\+0+)?(?P<suffix>.*)'
)
_ROUNDING = Context(prec=400, rounding=ROUND_HALF_UP)


class Style(NamedTuple):
    prefix: str
    grouped: bool
    decimals: int
    optional: int
    scientific: bool
    percent: bool
    suffix: str


@lru_cache(maxsize=256)
def style_of(format: str) -> Style | None:
    """None for 'General', text, and anything else that fixes no number of digits."""
    match = _PATTERN.fullmatch(format.partition(";")[0])
    if match is None:
        return None
    parts = match.groupdict("")
    prefix, suffix = (re.sub(r'["\\]', "", parts[name]) for name in ("prefix", "suffix"))
    percent = "%" in re.sub(r'"[^"]*"', "", parts["suffix"])
    grouped = "," in parts["whole"]
    return Style(prefix, grouped, len(parts["fixed"]), len(parts["optional"]), bool(parts["power"]), percent, suffix)


def format_value(value: Cell, format: str = GENERAL) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    if not math.isfinite(value):
        return ""
    style = style_of(format)
    if style is None:
        return _general(value)
    # A spreadsheet keeps 15 digits and rounds halves away from zero, so 2.675 shows as 2.68.
    size = Decimal(f"{abs(value):.15g}").scaleb(2 if style.percent else 0)
    digits = _scientific(size, style.decimals) if style.scientific else _fixed(size, style)
    if not digits.strip("0.,"):
        return style.prefix.lstrip("+") + digits + style.suffix
    prefix = "-" + style.prefix.lstrip("+") if value < 0 else style.prefix
    return prefix + digits + style.suffix


def _general(value: float) -> str:
    if 999_999.5 <= abs(value) < 1e15:
        return format_value(value, "0")
    return f"{value:.6g}".upper() if value else "0"


def _rounded(size: Decimal, decimals: int) -> Decimal:
    return size.quantize(Decimal(1).scaleb(-decimals), context=_ROUNDING)


def _fixed(size: Decimal, style: Style) -> str:
    whole, _, fraction = f"{_rounded(size, style.decimals + style.optional):{',' * style.grouped}f}".partition(".")
    fraction = fraction[: style.decimals] + fraction[style.decimals :].rstrip("0")
    return f"{whole}.{fraction}" if fraction else whole


def _scientific(size: Decimal, decimals: int) -> str:
    size = Context(prec=decimals + 1, rounding=ROUND_HALF_UP).plus(size)
    power = size.adjusted() if size else 0
    return f"{_rounded(size.scaleb(-power), decimals)}E{power:+03d}"
