"""Options are declared once, and yield the form, the flags, the saved project and the assumptions table."""

from mortgui.options.dates import Date
from mortgui.options.declare import Option, Options, option
from mortgui.options.kinds import (
    Choice,
    Flag,
    Imported,
    Kind,
    Names,
    Number,
    Numbers,
    Order,
    Several,
    Span,
    Text,
    Weights,
    Whole,
    Wholes,
)
from mortgui.options.records import Records
from mortgui.options.settings import Settings

__all__ = [
    "Choice", "Date", "Flag", "Imported", "Kind", "Names", "Number", "Numbers", "Option", "Options", "Order",
    "Records", "Settings", "Several", "Span", "Text", "Weights", "Whole", "Wholes", "option",
]  # fmt: skip
