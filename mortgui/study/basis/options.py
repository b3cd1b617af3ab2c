"""The options of the basis, and of the two that can be set beside it."""

# ruff: noqa: RUF009 (the helpers return `option`s)

from dataclasses import dataclass, replace
from typing import Any

from mortgui.engine.basis.basis import FLAT_RATE, PERCENT, RATING
from mortgui.options import Choice, Flag, Imported, Number, Option, Options, Records, Whole, option
from mortgui.study.basis.kinds import BASE_YEAR, SEXES, ForSex, GroupRule, GroupRules, Origin
from mortgui.study.catalogue import MODEL_CHOICE, RECOMMENDED
from mortgui.study.study import Study

_IMPROVEMENTS = Choice(
    {
        "model": "A model's",
        "scale": "An imported scale",
        "converging": "Recent rates, converging",
        "flat": "A flat rate",
        "none": "None",
    }
)
_TAPERS = Choice({"85-110": "Level to 85, nothing at 110", "soa": "As the SOA's MP-2021, from 62 to 115"})
_CONVERGING = ("improvements", ("converging",))
_SAME = "the same"


def _leader(study: Study) -> str | None:
    """Of several others, which leads depends on their results, and the view names it."""
    return RECOMMENDED if RECOMMENDED in study.models else study.models[0] if len(study.models) == 1 else None


def _table(sex: str, blank: str = "the latest fitted rates") -> Any:
    return option(
        None, ForSex("tables", sex, blank=blank), f"{sex.title()} table",
        "XTbML or CSV from mort.soa.org, or a column of q by age in any workbook.",
    )  # fmt: skip


def _scale(sex: str, blank: str = "none") -> Any:
    return option(
        None, ForSex("scales", sex, blank=blank), f"{sex.title()} scale",
        "Yearly improvements by age, or by age and year.", applies=("improvements", ("scale",)),
    )  # fmt: skip


def _percent(sex: str, default: float | None = 1.0) -> Any:
    kind = PERCENT if default else replace(PERCENT, blank=_SAME)
    return option(default, kind, f"{sex.title()} percentage", "Multiplies the table's q, which is capped at 1.")


def _flat_rate() -> Any:
    return option(
        0.01, FLAT_RATE, "Yearly improvement", "The fall in q at every age.", applies=("improvements", ("flat",))
    )


def _long_term_rate() -> Any:
    help = "The yearly improvement that recent rates converge to."
    return option(0.0125, Number(-0.02, 0.05, percent=True), "Long-term rate", help, applies=_CONVERGING)


def _origin(sex: str) -> Any:
    return option(
        None, Origin(blank="not stated"), f"Origin of the {sex} percentage",
        "Set by the Experience view. It stands until the percentage is changed.", advanced=True,
    )  # fmt: skip


def _rating(sex: str) -> Any:
    help = "Years added to the age at which the table is read: -2 treats a life as two years younger."
    return option(0, RATING, f"{sex.title()} age rating", help, unit="years", advanced=True)


def _younger(sex: str) -> Any:
    return option(
        None, ForSex("tables", sex, blank="none"), f"Younger {sex}s' table",
        "Continues the table at younger ages, as an employee table does a retiree table.", advanced=True,
    )  # fmt: skip


@dataclass(frozen=True)
class BasisOptions(Options):
    GROUP = "basis"
    TITLE = "Basis"

    male_table: Records | None = _table("male")
    female_table: Records | None = _table("female")
    base_year: int | None = option(
        None, replace(BASE_YEAR, blank="not given"), "Base year",
        "The calendar year that the imported tables' rates are for. The files do not say.",
    )  # fmt: skip
    male_percent: float = _percent("male")
    female_percent: float = _percent("female")
    improvements: str = option("model", _IMPROVEMENTS, "Improvements", "How mortality changes from the base year.")
    model: str | None = option(
        None, replace(MODEL_CHOICE, blank="the leading model"), "Model",
        "Whose fitted rates, improvements or shocks to use. The leading model is the recommended forecast if it is "
        "ticked, or else the first that is ticked and not flagged.", used=_leader,
    )  # fmt: skip
    male_scale: Records | None = _scale("male")
    female_scale: Records | None = _scale("female")
    flat_rate: float = _flat_rate()
    long_term_rate: float = _long_term_rate()
    shocks: bool = option(
        False, Flag(), "Borrow the model's shocks",
        "Simulates about the fixed improvements, so that capital can be measured. The best estimate stays the same.",
        applies=("improvements", ("scale", "converging", "flat", "none")),
    )  # fmt: skip
    groups: tuple[GroupRule, ...] = option(
        (), GroupRules(), "Groups and spouses",
        "Another table, base year, percentage or age rating for spouses, or for members with a given group or status, "
        "as in: group=spouses percent=95%; group=Executives sex=male rating=-2 (a row for each).",
    )  # fmt: skip
    group_tables: Records | None = option(
        None, Imported("tables", blank="none"), "Groups' tables", "The tables that groups name.", advanced=True
    )
    male_rating: int = _rating("male")
    female_rating: int = _rating("female")
    female_base_year: int | None = option(
        None, replace(BASE_YEAR, blank=_SAME), "Female base year", "If it differs from the males'.", advanced=True
    )
    male_younger: Records | None = _younger("male")
    female_younger: Records | None = _younger("female")
    from_age: int | None = option(
        None, Whole(1, 120, blank="the table's first"), "Tables change at age",
        "The first age at which the main table is used.", advanced=True,
    )  # fmt: skip
    taper: str = option(
        "85-110", _TAPERS, "Long-term rate by age", "How the long-term rate falls at old ages.",
        advanced=True, applies=_CONVERGING,
    )  # fmt: skip
    initial_addition: float = option(
        0.0, Number(-0.03, 0.03, percent=True), "Addition to recent rates",
        "For members who have improved faster than the population.", advanced=True, applies=_CONVERGING,
    )  # fmt: skip
    differences: int = option(
        3, Whole(2, 3), "Order of smoothing", "The SOA uses third differences; second differences are smoother.",
        advanced=True, applies=_CONVERGING,
    )  # fmt: skip
    male_origin: tuple[float, str] | None = _origin("male")
    female_origin: tuple[float, str] | None = _origin("female")

    def of_sex(self, sex: str, name: str) -> Any:
        return getattr(self, f"{sex}_{name}")

    def base_year_of(self, sex: str) -> int | None:
        return (self.female_base_year if sex == "female" else None) or self.base_year

    def uses_a_model(self, sexes: tuple[str, ...] = SEXES) -> bool:
        return self.is_random or any(self.of_sex(sex, "table") is None for sex in sexes)

    @property
    def is_random(self) -> bool:
        return self.improvements == "model" or self.shocks

    def applies(self, declared: Option) -> bool:
        sex, _, rest = declared.name.partition("_")
        if rest == "origin":
            origin = self.of_sex(sex, "origin")
            return origin is not None and origin[0] == self.of_sex(sex, "percent")
        needs = {
            "base_year": self.male_table or self.female_table,
            "female_base_year": self.female_table,
            "male_younger": self.male_table,
            "female_younger": self.female_table,
            "from_age": (self.male_table and self.male_younger) or (self.female_table and self.female_younger),
            "group_tables": self.group_tables,
            "model": self.uses_a_model(),
        }
        return bool(needs.get(declared.name, True)) and super().applies(declared)


@dataclass(frozen=True)
class SecondBasisOptions(Options):
    """The basis with whatever is given here in place of its own terms."""

    GROUP = "basis-2"
    TITLE = "Second basis"

    shown: bool = option(False, Flag(), "Set beside the basis", "Whatever is left blank is as in the basis.")
    tables: str = option(
        "same", Choice({"same": "The same", "fitted": "The latest fitted rates", "imported": "Other tables"}),
        "Base tables", "Where the rates of the base year come from.",
    )  # fmt: skip
    male_table: Records | None = _table("male", _SAME)
    female_table: Records | None = _table("female", _SAME)
    base_year: int | None = option(None, replace(BASE_YEAR, blank=_SAME), "Base year", "Of these tables.")
    male_percent: float | None = _percent("male", None)
    female_percent: float | None = _percent("female", None)
    improvements: str | None = option(
        None, replace(_IMPROVEMENTS, blank=_SAME), "Improvements", "How mortality changes from the base year."
    )
    model: str | None = option(
        None, replace(MODEL_CHOICE, blank=_SAME), "Model", "One of those ticked.", applies=("improvements", ("model",))
    )
    male_scale: Records | None = _scale("male", _SAME)
    female_scale: Records | None = _scale("female", _SAME)
    flat_rate: float = _flat_rate()
    long_term_rate: float = _long_term_rate()

    def applies(self, declared: Option) -> bool:
        if declared.name in ("male_table", "female_table", "base_year") and self.tables != "imported":
            return False
        return declared.name == "shown" or (self.shown and super().applies(declared))

    def described(self, *args: Any, **keywords: Any) -> Any:
        return super().described(*args, **keywords) if self.shown else []

    def over(self, basis: BasisOptions) -> BasisOptions:
        """Terms that are idle in the basis are out of sight, so they are not inherited."""
        basis = basis.changed(**{each.name: each.default for each in basis.declared() if not basis.applies(each)})
        given = {each.name: getattr(self, each.name) for each in self.declared() if self.applies(each)}
        changes = {name: value for name, value in given.items() if value is not None and basis.has(name)}
        if "base_year" in changes:
            changes["female_base_year"] = None
        for sex in SEXES:
            if self.tables == "fitted" or f"{sex}_table" in changes:
                changes = {f"{sex}_table": None, f"{sex}_younger": None} | changes
        return basis.changed(**changes, groups=(), shocks=False)


@dataclass(frozen=True)
class ThirdBasisOptions(SecondBasisOptions):
    GROUP = "basis-3"
    TITLE = "Third basis"
