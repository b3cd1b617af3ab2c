"""What a column of members, of a curve or of experience can be, and the headings that say so."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from mortgui.errors import InputError
from mortgui.wording import listed

# Each set of units, with what a figure in each is multiplied by.
PERIODS = {
    "yearly": 1, "half-yearly": 2, "quarterly": 4, "monthly": 12, "four-weekly": 13, "fortnightly": 26, "weekly": 52,
    "each-payment": 0,
}  # fmt: skip
SCALES = {"units": 1.0, "hundredths": 1e-2, "hundreds": 1e2, "thousands": 1e3, "millions": 1e6}
SPANS = {"years": 1.0, "quarters": 1 / 4, "months": 1 / 12, "weeks": 7 / 365, "days": 1 / 365}
FRACTIONS = {"fraction": 1.0, "percent": 1e-2, "per-mille": 1e-3, "basis-points": 1e-4}
BIRTHDAYS = {"exact": 0.0, "last-birthday": 0.5, "next-birthday": -0.5}  # added, not multiplied
COMPOUNDINGS = {"yearly": 1, "half-yearly": 2, "quarterly": 4, "monthly": 12, "continuous": 0, "simple": 0}

IGNORE = "ignore"
_TITLES = {
    "id": "ID", "birth": "date of birth", "spouse birth": "spouse's date of birth", "death date": "date of death",
    "start": "start date", "end": "end date", "died": "death flag", "alive": "flag", "married": "proportion married",
}  # fmt: skip
Units = Mapping[str, float]


@dataclass(frozen=True)
class Role:
    """A heading has the role if it meets one of `needs`: 'a b|c' needs the concept a, and either b or c.

    It is understood as a whole if each of its words is then needed or in `allows`. A concept in `never` rules it out.
    """

    name: str
    needs: tuple[str, ...]
    allows: str = ""
    never: str = ""
    units: tuple[Units, ...] = ()
    tint: str = "Label"
    several: bool = False  # whether the user may give it to several columns


def title_of(role: str) -> str:
    """As a sentence names it."""
    return _TITLES.get(role, role.replace("spouse", "spouse's"))


class Use(NamedTuple):
    """How a column is read. `leftover` are the words of its heading that the role does not account for."""

    role: str
    units: tuple[str, ...] = ()
    leftover: tuple[str, ...] = ()
    given: bool = False

    @property
    def text(self) -> str:
        return " ".join((self.role, *self.units))


Roles = Mapping[str, Role]


def _by_name(*roles: Role) -> Roles:
    return {role.name: role for role in roles}


def parse_use(text: str, roles: Roles) -> Use:
    """From 'pension age', or 'amount monthly thousands'."""
    said = " ".join(text.lower().replace("_", " ").split())
    names = [name for name in (*roles, IGNORE) if f"{said} ".startswith(f"{name} ")]
    if not names:
        raise InputError(f"'{text}' is not a role; choose {listed([*roles, IGNORE], 'or')}.")
    name = max(names, key=len)
    units, sets = tuple(said[len(name) :].split()), roles[name].units if name in roles else ()
    known = [unit for each in sets for unit in each]
    if any(unit not in known for unit in units) or any(len(set(units) & set(each)) > 1 for each in sets):
        advice = f"choose from {listed(known, 'or')}" if known else "it takes none"
        raise InputError(f"'{' '.join(units)}' is not a unit for the {name}; {advice}.")
    return Use(name, units, given=True)


_MONEY = "pension amount holder period scale currency exact gross paid each_payment total"
_NOT_MONEY = "increase date age share frequency payments type currency_name death holders"
_AGE = "holder exact period span last_birthday next_birthday either_birthday"
_WHEN = "retirement|start|deferred|deferment|pension"
_PENSION_DATE = "retirement start deferred deferment pension normal holder amount"
_GUARANTEE = "span period number count pension amount"

_ID = Role(
    "id", ("id", "id group", "holder number", "holder number group", "holder", "serial", "serial group"),
    "holder number type", "date birth age sex amount pension",
)  # fmt: skip
_BIRTH = Role("birth", ("birth",), "date holder yearly", "spouse", tint="Date")
_SEX = Role("sex", ("sex",), "holder type", "spouse")
_GROUP = Role("group", ("group",), "holder type number id pension", "date amount", several=True)
_AMOUNT = Role(
    "amount", ("pension|amount", "some_pension"), f"{_MONEY} deferred", f"spouse {_NOT_MONEY}", (PERIODS, SCALES),
    "Money", several=True,
)  # fmt: skip
_FREQUENCY = Role("frequency", ("frequency", "payments number|count", "payments yearly"), "pension amount yearly")
_CURRENCY = Role("currency", ("currency_name",), "pension amount type")
_DEATH_DATE = Role("death date", ("death date", "death yearly"), "holder", "spouse", tint="Date")
_DIED = Role("died", ("death",), "type holder status", "spouse date age amount pension reason")
_ALIVE = Role("alive", ("alive",), "type holder", "spouse date age amount pension")

MEMBERS = _by_name(
    _ID,
    _BIRTH,
    Role("age", ("age",), _AGE, f"spouse entry end death until {_WHEN}".replace("|", " "), (BIRTHDAYS, SPANS), "Age"),
    _SEX,
    _AMOUNT,
    Role("status", ("status", "holder type", "pension type"), "holder type pension amount exact", "spouse date"),
    Role("deferment", ("deferment", "deferred span", "span ahead", "span until retirement|amount|pension"),
         "span period number count until deferred pension remaining normal start", "age date guarantee", (SPANS,),
         "Age"),
    Role("pension age", (f"age {_WHEN}", "age deferred until", "deferred until", "pension_age"),
         f"{_PENSION_DATE} yearly", "spouse", (SPANS,), "Age"),
    Role("pension date", ("date retirement", "date pension start", "date amount start", "date deferred until",
         "retirement yearly", "retirement", "pension start"), f"{_PENSION_DATE} yearly", "spouse age", tint="Date"),
    Role("escalation", ("increase",), "pension amount rate per yearly gross", "spouse date", (FRACTIONS,), "Rate"),
    Role("count", ("count", "holders", "holders number", "number"), "holder holders number total alive observation",
         "spouse"),
    Role("guarantee", ("guarantee",), _GUARANTEE, "", (SPANS,), "Age"),
    Role("guarantee left", ("guarantee remaining",), _GUARANTEE, "", (SPANS,), "Age"),
    Role("guarantee end", ("guarantee end|until",), f"{_GUARANTEE} date", tint="Date"),
    Role("spouse amount", ("spouse pension|amount",), _MONEY, _NOT_MONEY, (PERIODS, SCALES), "Money"),
    Role("spouse share", ("spouse share|per|rate", "reversion"), "spouse pension amount holder share per rate",
         "increase", (FRACTIONS,), "Rate"),
    Role("spouse birth", ("spouse birth",), "date yearly", tint="Date"),
    Role("spouse age", ("spouse age",), _AGE, "entry", (BIRTHDAYS, SPANS), "Age"),
    Role("spouse sex", ("spouse sex",), "type"),
    Role("married", ("married", "spouse"), "spouse share per type normal status", "", (FRACTIONS,), "Rate"),
    _FREQUENCY, _CURRENCY, _DEATH_DATE, _DIED, _ALIVE, _GROUP,
)  # fmt: skip

_SPELL = "date observation holder"
EXPERIENCE = _by_name(
    _ID,
    _BIRTH,
    _SEX,
    Role("start", ("start|entry", "retirement date", "retirement", "pension start"),
         f"{_SPELL} start entry pension amount", "spouse age reason", tint="Date"),
    Role("end", ("end|until",), f"{_SPELL} end pension amount", "spouse age reason guarantee", tint="Date"),
    _DIED, _ALIVE,
    Role("reason", ("reason", "status", "end type", "death reason"), "end type holder exact reason status",
         "spouse date"),
    _DEATH_DATE, replace(_AMOUNT, needs=(*_AMOUNT.needs, "cover")), _FREQUENCY, _CURRENCY, _GROUP,
)  # fmt: skip

_RATE = "rate spot curve per period compounded continuous simple currency"
CURVE = _by_name(
    Role("term", ("term", "period"), "term period", "rate spot discount date", (SPANS,), "Age"),
    Role("rate", ("rate|spot",), f"{_RATE} term", "not_spot", (FRACTIONS, COMPOUNDINGS), "Rate"),
    Role("discount factor", ("discount",), "spot curve currency per term", "not_spot", (FRACTIONS,), "Rate"),
    Role("unit", ("unit",), "term"),
    Role("series", ("series|date",), "curve", "term", several=True),
)
