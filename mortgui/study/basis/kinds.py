"""The kinds of value that only the basis's options hold."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from mortgui.engine.basis.basis import PERCENT, RATING
from mortgui.engine.basis.stored import from_records, to_records
from mortgui.errors import InputError
from mortgui.options import Choice, Imported, Kind, Records, Text, Whole
from mortgui.wording import listed

SEXES = ("male", "female")
SPOUSES = "spouses"
BASE_YEAR = Whole(1800, 2200)


@dataclass(frozen=True)
class ForSex(Imported):
    """One table or scale. Of several in a file, it takes the one for its sex."""

    sex: str

    def candidates(self, records: Records) -> list[Any]:
        held = from_records(records)
        return [each for each in held if each.series == self.sex] or held

    def _parse(self, value: Any) -> Records:
        records = super()._parse(value)
        if "name" not in records.columns:
            return records
        if len(held := self.candidates(records)) > 1:
            raise InputError(f"choose a part of {records.source}: {listed([each.name for each in held[:12]], 'or')}")
        return to_records(records.source, held)

    def _text(self, value: Records) -> str:
        name = value.about.get("name", value.source)
        return f"{name} ({f'{value.source}, ' * (name != value.source)}SHA-256 {value.digest[:12]})"


class GroupRule(NamedTuple):
    """How one group differs from others of its sex. None leaves a term as it is."""

    group: str
    sex: str | None = None
    table: str | None = None
    base_year: int | None = None
    percent: float | None = None
    rating: int | None = None


RULE_KINDS: dict[str, Kind] = {
    "group": Text(),
    "sex": Choice({sex: sex.title() for sex in SEXES}, blank="both"),
    "table": Text(blank="the same"),
    "base_year": replace(BASE_YEAR, blank="the same"),
    "percent": replace(PERCENT, blank="the same"),
    "rating": replace(RATING, blank="the same"),
}


@dataclass(frozen=True)
class GroupRules(Kind):
    """A list of dictionaries, or 'group=spouses percent=95%; group="Senior staff" sex=male rating=-2'."""

    def _parse(self, value: Any) -> tuple[GroupRule, ...]:
        return tuple(map(_rule, _split(value) if isinstance(value, str) else value or ()))

    def _text(self, value: tuple[GroupRule, ...]) -> str:
        given = ([(key, each) for key, each in rule._asdict().items() if each is not None] for rule in value)
        return "; ".join(" ".join(f"{k}={shlex.quote(RULE_KINDS[k].text(each))}" for k, each in row) for row in given)


@dataclass(frozen=True)
class Origin(Kind):
    """A percentage with where it came from: '92.8%: the experience of 2015-2024'."""

    def _parse(self, value: Any) -> tuple[float, str]:
        percent, text = value.partition(":")[::2] if isinstance(value, str) else value
        return PERCENT.parse(percent), str(text).strip()

    def _text(self, value: tuple[float, str]) -> str:
        return f"{PERCENT.text(value[0])}: {value[1]}"


def _split(text: str) -> list[dict[str, str]]:
    lexer = shlex.shlex(text, posix=True, punctuation_chars=";")
    lexer.whitespace_split, lexer.commenters = True, ""
    rows: list[dict[str, str]] = [{}]
    try:
        for token in lexer:
            key, _, value = token.partition("=")
            rows[-1].update({key: value} if token != ";" else {})
            rows += [{}] * (token == ";")
    except ValueError:
        raise InputError("a quotation mark is not closed") from None
    return [row for row in rows if row and row != {"none": ""}]


def _rule(given: Any) -> GroupRule:
    if not isinstance(given, Mapping | list | tuple):
        raise InputError("give each group as a dictionary, as in {'group': 'spouses', 'percent': 0.95}")
    terms = dict(given if isinstance(given, Mapping) else zip(RULE_KINDS, given, strict=False))
    if unknown := [key for key in terms if key not in RULE_KINDS]:
        raise InputError(f"'{unknown[0]}' is not known; give {listed(RULE_KINDS)}, as in group=spouses percent=95%")
    if not (group := str(terms.pop("group", None) or "").strip()):
        raise InputError(f"name each group, or write {SPOUSES}")
    group = SPOUSES if group.casefold() in (SPOUSES, "spouse") else group
    try:
        return GroupRule(group, **{key: RULE_KINDS[key].parse(each) for key, each in terms.items()})
    except InputError as error:
        raise InputError(f"for {group}, {error}") from None
