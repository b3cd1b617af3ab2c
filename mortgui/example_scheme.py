"""The invented pension scheme of the built-in example: ten years of its records, and the members left at the end.

Its members die at `TRUE_RATIO` times the example population's rates, whatever their sex, section or pension.
"""

from functools import cache
from typing import Any

import numpy as np

from mortgui.engine.dates import anniversary
from mortgui.engine.experience.simulated import dates_of_death
from mortgui.engine.members import DEFERRED, DEPENDANT, IN_PAYMENT
from mortgui.example_data import example_dataset
from mortgui.options.records import Records, texts

TRUE_RATIO = 0.85
SOURCE = "the invented scheme"
FIRST_DAY, LAST_DAY = np.datetime64("2015-01-01"), np.datetime64("2024-12-31")

_SEED = 4
_LIVES = 10_000
_PENSION_AGE = 65
_STATUSES = {IN_PAYMENT: "Pensioner", DEFERRED: "Deferred", DEPENDANT: "Dependant"}


@cache
def example_experience() -> Records:
    """Everyone who drew a pension at any time in the ten years."""
    lives = _lives()
    rows = lives["start"] <= LAST_DAY
    columns = {name: lives[name][rows] for name in ("id", "birth", "start", "end", "sex", "amount")}
    columns |= {"died": 1.0 * ~np.isnat(columns["end"]), "group:Section": lives["group"][rows]}
    return Records(SOURCE, columns, about={"start": str(FIRST_DAY), "end": str(LAST_DAY)})


@cache
def example_members() -> Records:
    """Those alive on the last day."""
    lives = _lives()
    standing = np.where(lives["start"] > LAST_DAY, DEFERRED, np.where(lives["is_widowed"], DEPENDANT, IN_PAYMENT))
    columns = {name: lives[name] for name in ("id", "group", "birth", "sex", "amount", "spouse_birth")} | {
        "status": texts(_STATUSES[each] for each in standing.tolist()),
        "standing": standing,
        "pension_age": np.full(_LIVES, float(_PENSION_AGE)),
        "escalation": np.full(_LIVES, 0.025),
        "spouse_amount": np.where(np.isnat(lives["spouse_birth"]), 0.0, lives["amount"] / 2),
    }
    return Records(SOURCE, {name: column[np.isnat(lives["end"])] for name, column in columns.items()})


@cache
def _lives() -> dict[str, Any]:
    rng = np.random.default_rng(_SEED)
    female, staff = rng.random(_LIVES) < 0.42, rng.random(_LIVES) < 0.35
    age = rng.triangular(32, 66, 98, _LIVES)
    birth = FIRST_DAY - (age * 365.25).astype(np.int64)
    widowed = (age > _PENSION_AGE) & (rng.random(_LIVES) < np.where(female, 0.3, 0.04))
    start = np.maximum(anniversary(birth, _PENSION_AGE), FIRST_DAY)
    amount = rng.lognormal(8.5 + 0.5 * staff - 0.3 * female - 0.4 * widowed, 0.65).round(-1)
    spouse_birth = birth + (365.25 * rng.normal(np.where(female, -2.5, 2.5), 3)).astype(np.int64)
    spouse_birth[widowed | (rng.random(_LIVES) > np.interp(age, (60, 95), (0.75, 0.3)))] = np.datetime64("NaT")
    males, females = (example_dataset().choose(series=sex) for sex in ("male", "female"))
    rates = TRUE_RATIO * np.array([males.m, females.m])

    def force(ages: Any, year: int) -> Any:
        return rates[1 * female, np.minimum(ages, males.ages[-1]), year - males.years[0]]

    return {
        "id": texts(f"M{number:05d}" for number in range(1, _LIVES + 1)),
        "group": texts(np.where(staff, "Staff", "Works").tolist()),
        "birth": birth,
        "sex": 1.0 * female,
        "amount": amount,
        "start": start,
        "end": dates_of_death(birth, start, int(males.years[-1]), force, rng),
        "is_widowed": widowed,
        "spouse_birth": spouse_birth,
    }
