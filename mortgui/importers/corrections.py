"""What a user can tell the importer that it could not see, or saw wrongly."""

import codecs
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from mortgui.errors import InputError
from mortgui.options import Choice, Kind, Number, Options, Text, option
from mortgui.wording import listed

EXPOSURES = {
    "central": "Central (person-years, or mid-year population)",
    "initial": "Initial exposed to risk",
    "start-of-year": "Population at the start of the year",
    "end-of-year": "Population at the end of the year",
}
AGE_DEFINITIONS = {
    "last": "Last birthday",
    "nearest": "Nearest birthday",
    "next": "Next birthday",
    "reached": "Reached in the year (at 31 December)",
    "start-of-year": "Last birthday at 1 January",
}
ORIENTATIONS = {
    "long": "A row for each age and year",
    "ages-down": "Ages down, years across",
    "ages-across": "Years down, ages across",
}
DECIMALS = {"point": "Point (1,234.5)", "comma": "Comma (1.234,5)"}
DELIMITERS = {"comma": "Comma", "semicolon": "Semicolon", "tab": "Tab", "bar": "Vertical bar", "spaces": "Spaces"}
DASHES = {"missing": "Missing", "zero": "Zero"}

MEASURES = ("deaths", "exposure", "rates", "probabilities")
SEXES = ("male", "female", "total")
LABEL_ROLES = ("year", "age", "sex", "region", "measure", "value", "ignore")

Targeted = tuple[tuple[str, Any], ...]


@dataclass(frozen=True)
class PerSheet(Kind):
    """A value for every sheet, or for the files and sheets named: 'Deaths: A3:F90; pop.csv: B2:G89'."""

    each: Kind

    def _parse(self, value: Any) -> Targeted:
        if isinstance(value, Mapping):
            pairs: list[Any] = list(value.items())
        elif isinstance(value, tuple | list) and all(isinstance(pair, tuple | list) for pair in value):
            pairs = list(value)
        else:
            entries = re.split(r";(?=.*\S)", str(value))
            pairs = [["", *re.split(r": |!", entry, maxsplit=1)][-2:] for entry in entries]
        return tuple((str(target).strip(" '"), self.each.parse(str(each).strip())) for target, each in pairs)

    def _text(self, value: Targeted) -> str:
        return "; ".join(f"{target}: {each}" if target else str(each) for target, each in value)


@dataclass(frozen=True)
class Names(Kind):
    def _parse(self, value: Any) -> tuple[str, ...]:
        names = value if isinstance(value, tuple | list) else str(value).split(";")
        return tuple(str(name).strip() for name in names if str(name).strip())

    def _text(self, value: tuple[str, ...]) -> str:
        return "; ".join(value)


@dataclass(frozen=True)
class CellRange(Kind):
    def _parse(self, value: Any) -> str:
        text = re.sub(r"[$\s]", "", value).upper()
        if not re.fullmatch(r"[A-Z]{1,3}[1-9]\d*:[A-Z]{1,3}[1-9]\d*", text):
            raise InputError(f"give the first and the last cell, as in A3:F120, not {value}")
        return text


@dataclass(frozen=True)
class Encoding(Kind):
    def _parse(self, value: Any) -> str:
        try:
            b"text".decode(value, "ignore")
        except (LookupError, UnicodeError):
            raise InputError(f"'{value}' is not known; try utf-8, utf-16, cp1252 or cp1250") from None
        return codecs.lookup(value).name


@dataclass(frozen=True)
class Roles(Kind):
    def _parse(self, value: Any) -> str:
        roles = split_roles(value)
        return ", ".join(f"{column}={role}" if column else role for column, role in roles.items())


def split_roles(text: str) -> dict[str, str]:
    """'male, A=year, C=deaths' by column, with '' for the table as a whole."""
    roles: dict[str, str] = {}
    for item in filter(str.strip, text.split(",")):
        column, _, role = (part.strip() for part in item.rpartition("="))
        roles[column] = f"{roles.get(column, '')} {role.lower().replace('exposures', 'exposure')}".strip()
    for column, role in roles.items():
        words = role.split()
        measures, sexes = (sum(word in known for word in words) for known in (MEASURES, SEXES))
        describes = words and measures + sexes == len(words) and max(measures, sexes) == 1
        if not (describes or role in (LABEL_ROLES if column else ("ignore",))):
            raise InputError(
                f"'{role}' is not a role; describe a table or a column as {listed(MEASURES, 'or')}, with "
                f"{listed(SEXES, 'or')} if need be, or a column as {listed(LABEL_ROLES, 'or')}, "
                "as in A=year, C=male deaths"
            )
    return roles


def _per_sheet(each: Kind, label: str, help: str, *, advanced: bool = False) -> Any:
    return option(None, PerSheet(each, blank="detect"), label, help, advanced=advanced)


@dataclass(frozen=True)
class ImportOptions(Options):
    GROUP = "import"
    TITLE = "Import"

    exposure: str | None = option(
        None, Choice(EXPOSURES, blank="detect"), "Exposure type",
        "What the exposures are: central, initial, start-of-year or end-of-year. They are converted to central.",
    )  # fmt: skip
    sheet: tuple[str, ...] | None = option(
        None, Names(blank="all"), "Sheets", "The only sheets to read, as in 'Deaths; Population'."
    )
    range: tuple[tuple[str, Any], ...] | None = _per_sheet(
        CellRange(), "Range",
        "The cells to read, with their headings: 'A3:F120'. This and the corrections after it can name a file or a "
        "sheet: 'Deaths: A3:F120; pop.csv: B2:G119'.",
    )  # fmt: skip
    orientation: tuple[tuple[str, Any], ...] | None = _per_sheet(
        Choice(ORIENTATIONS), "Orientation", "long (a row for each age and year), ages-down or ages-across."
    )
    roles: tuple[tuple[str, Any], ...] | None = _per_sheet(
        Roles(), "Roles",
        "What a table holds ('a.csv: male deaths; b.csv: male exposure'), or its columns, by letter or heading "
        "('A=year, B=age, C=deaths, D=exposure, E=ignore').",
    )  # fmt: skip
    name: tuple[tuple[str, Any], ...] | None = _per_sheet(
        Text(), "Population name", "Names the population. Tables given the same name are read as one population."
    )
    decimal: tuple[tuple[str, Any], ...] | None = _per_sheet(
        Choice(DECIMALS, {".": "point", ",": "comma"}), "Decimal mark", "point or comma.", advanced=True
    )
    delimiter: tuple[tuple[str, Any], ...] | None = _per_sheet(
        Choice(DELIMITERS, {",": "comma", ";": "semicolon", "|": "bar", "space": "spaces"}), "Delimiter",
        "What separates the columns of a text file: comma, semicolon, tab, bar or spaces.", advanced=True,
    )  # fmt: skip
    encoding: tuple[tuple[str, Any], ...] | None = _per_sheet(
        Encoding(), "Encoding", "The code page of a text file, such as utf-8 or cp1250.", advanced=True
    )
    dash: tuple[tuple[str, Any], ...] | None = _per_sheet(
        Choice(DASHES), "A dash means", "Whether a cell holding only a dash is missing or zero.", advanced=True
    )
    rates_per: tuple[tuple[str, Any], ...] | None = _per_sheet(
        Number(1, 1e6), "Rates are per", "1000 for death rates given per thousand.", advanced=True
    )
    counts_in: tuple[tuple[str, Any], ...] | None = _per_sheet(
        Number(1, 1e6), "Counts are in", "1000 for deaths and exposures given in thousands.", advanced=True
    )
    age_definition: tuple[tuple[str, Any], ...] | None = _per_sheet(
        Choice(AGE_DEFINITIONS), "Age definition",
        "How age is counted: last, nearest or next (birthday), reached (in the year), or start-of-year. "
        "It is converted to age last birthday.",
    )  # fmt: skip

    def value_for(self, correction: str, address: str) -> Any:
        """The correction for one sheet. One that names the sheet beats one for all sheets."""
        entries = [entry for entry in getattr(self, correction) or () if addresses(entry[0], address)]
        return max(entries, key=lambda entry: len(entry[0]))[1] if entries else None

    def targets(self) -> Iterator[str]:
        """Every file and sheet that the corrections name."""
        yield from self.sheet or ()
        for declared in self.declared():
            if isinstance(declared.kind, PerSheet):
                yield from (target for target, _ in getattr(self, declared.name) or () if target)


def addresses(target: str, address: str) -> bool:
    """Whether `target` is a run of whole parts of 'folder/book.xlsx/Sheet'."""

    def parts(text: str) -> str:
        return "/" + "/".join(part.strip() for part in re.split(r"[/\\]", text.casefold())) + "/"

    return not target or parts(target) in parts(address)
