"""What a user can tell the importer about members, a curve or experience."""

import datetime
from dataclasses import dataclass
from typing import Any

from mortgui.errors import InputError
from mortgui.importers.corrections import ImportOptions
from mortgui.importers.values.dates import ORDERS
from mortgui.options import Choice, Kind, Options, Text, option

DATE_ORDERS: dict[str, str] = dict(zip(ORDERS, ("Day first (31/12/2024)", "Month first (12/31/2024)"), strict=True))
ENDED = {"refuse": "Refuse the file", "leave-out": "Leave them out"}
_OF_THE_FILE = ("sheet", "range", "decimal", "delimiter", "encoding", "exposure", "age_definition")


@dataclass(frozen=True)
class Pairs(Kind):
    """'C=amount monthly, D=ignore', or a mapping. An item may lack its first half."""

    def _parse(self, value: Any) -> tuple[tuple[str, str], ...]:
        if isinstance(value, str):
            value = [item.rpartition("=")[::2] for item in value.split(";" if ";" in value else ",") if item.strip()]
        pairs = value.items() if isinstance(value, dict) else value
        return tuple((str(first).strip(), str(second).strip()) for first, second in pairs)

    def _text(self, value: tuple[tuple[str, str], ...]) -> str:
        items = [f"{first}={second}" if first else second for first, second in value]
        return "; ".join(items) + ";" * (len(items) == 1) if "," in "".join(items) else ", ".join(items)


@dataclass(frozen=True)
class Day(Kind):
    def _parse(self, value: Any) -> str:
        try:
            return datetime.date.fromisoformat(str(value).strip()[:10]).isoformat()
        except ValueError:
            raise InputError(f"write the date as 2024-12-31, not {value}") from None


def _as_for_counts(name: str) -> tuple[None, Kind, str, str]:
    shared = ImportOptions.named(name)
    return None, shared.kind, shared.label, shared.help


@dataclass(frozen=True)
class RecordOptions(Options):
    GROUP = "import"
    TITLE = "Import"

    sheet: tuple[str, ...] | None = option(*_as_for_counts("sheet"))
    range: Any = option(*_as_for_counts("range"))
    decimal: Any = option(*_as_for_counts("decimal"))
    delimiter: Any = option(*_as_for_counts("delimiter"))
    encoding: Any = option(*_as_for_counts("encoding"))
    exposure: Any = option(*_as_for_counts("exposure"))  # this and the next are for experience that is grouped already
    age_definition: Any = option(*_as_for_counts("age_definition"))
    roles: tuple[tuple[str, str], ...] | None = option(
        None, Pairs(blank="detect"), "Roles",
        "What columns are, by letter or heading, with any units: 'C=amount monthly, D=pension age, E=ignore'.",
    )  # fmt: skip
    dates: str | None = option(
        None, Choice(DATE_ORDERS, blank="detect"), "Dates", "How 01/02/2024 is meant: day-first or month-first."
    )
    codes: tuple[tuple[str, str], ...] | None = option(
        None, Pairs(blank="none"), "Codes",
        "What the file's codes for sex, status and increases stand for: '0=male, 1=female, D=dead, CPI=2.5%'.",
    )  # fmt: skip
    ended: str | None = option(
        None, Choice(ENDED, blank="refuse them"), "Dead and departed",
        "What to do with members who have died or have no pension left: refuse (the file), or leave-out.",
    )  # fmt: skip
    series: str | None = option(
        None, Text(blank="detect"), "Curve", "The currency, date or heading of the curve, if the file holds several."
    )
    start: str | None = option(None, Day(blank="detect"), "Study start", "The first day of an experience study.")
    end: str | None = option(None, Day(blank="detect"), "Study end", "The last day of an experience study.")

    @property
    def of_the_file(self) -> ImportOptions:
        return ImportOptions().changed(**{name: getattr(self, name) for name in _OF_THE_FILE})

    def typed(self) -> dict[str, str]:
        """The corrections that were made, as a user types them."""
        texts = {each.name: each.kind.text(getattr(self, each.name)) for each in self.declared()}
        return {name: text for name, text in texts.items() if text}
