"""Records that cannot be true, that repeat, or that overlap another of the same life."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mortgui.engine.arrays import Ints
from mortgui.engine.dates import anniversary
from mortgui.importers.files import limits
from mortgui.importers.files.sheet import Mask
from mortgui.importers.records.table import Columns

Faults = dict[str, Mask]

_OPEN, _SPAN = 200_000, 1_000_000  # days since 1970: later than any date, and longer than any range of them


def impossible(spells: Columns) -> Faults:
    birth, start, end = spells["birth"], spells["start"], spells["end"]
    faults = {
        "no date of birth": np.isnat(birth),
        "no start date": np.isnat(start),
        "a start before the date of birth": start < birth,
        "an end before the start": end < start,
        "a death without a date": (spells["died"] == 1) & np.isnat(end),
        f"an age above {limits.OLDEST_AGE}": np.fmax(start, end) >= anniversary(birth, limits.OLDEST_AGE + 1),
    }
    if "sex" in spells:
        faults["no sex"] = np.isnan(spells["sex"])
    if "amount" in spells:
        faults["a negative amount"] = spells["amount"] < 0
    return faults


def identical(spells: Columns) -> Mask:
    """Every row that repeats an earlier one."""
    keys = [_whole(spells[name]) for name in ("birth", "start", "end", "died", "sex", "amount") if name in spells]
    order = np.lexsort(keys)
    repeats = np.zeros(len(order), bool)
    repeats[order[1:]] = np.all([np.diff(key[order]) == 0 for key in keys], axis=0)
    return repeats


def _whole(column: NDArray[Any]) -> Ints:
    """Whole numbers that are equal where the values are."""
    return np.ascontiguousarray(column).view(np.int64) if column.dtype.kind == "M" else (column + 0.0).view(np.int64)


def reconcile(spells: Columns, ids: Ints) -> tuple[Faults, Faults]:
    """Changes the spells so that no life is at risk twice on a day, or after its death.

    Gives the rows to leave out, and those to keep but mention, each by what is wrong. A negative ID is a blank.
    """
    rows = np.flatnonzero((ids >= 0) & (np.bincount(ids + 1)[ids + 1] > 1))
    if not rows.size:
        return {}, {}
    birth, start = (spells[name][rows].astype(np.int64) for name in ("birth", "start"))
    end = np.where(np.isnat(spells["end"][rows]), _OPEN, spells["end"][rows].astype(np.int64))
    sex, amount = (spells.get(name, np.zeros(len(ids)))[rows] for name in ("sex", "amount"))
    died = spells["died"][rows] == 1
    order = np.lexsort((amount, ~died, -end, start, sex, birth, ids[rows]))
    rows, birth, start, end, sex, amount, died = (each[order] for each in (rows, birth, start, end, sex, amount, died))

    def as_before(*columns: NDArray[Any]) -> Mask:
        return np.r_[False, np.all([np.diff(column) == 0 for column in columns], axis=0)]

    def of(chosen: Mask) -> Mask:
        mask = np.zeros(len(ids), bool)
        mask[rows[chosen]] = True
        return mask

    same_life = as_before(ids[rows], birth, sex)
    life = np.cumsum(~same_life) - 1
    same_spell = same_life & as_before(start, end)
    duplicate = same_spell & as_before(amount)
    if "amount" in spells:  # several pensions of one life
        spells["amount"][rows[~same_spell]] = np.bincount(np.cumsum(~same_spell) - 1, amount * ~duplicate)
    death = np.full(life[-1] + 1, _OPEN + 1)
    np.minimum.at(death, life[died], end[died])
    posthumous, until = start > death[life], np.minimum(end, death[life])
    covered = np.r_[-_SPAN, np.maximum.accumulate(until + life * _SPAN)[:-1]] - life * _SPAN
    since = np.maximum(start, covered + 1)
    inside = (since > until) & ~same_spell & ~posthumous
    kept = ~(same_spell | posthumous | inside)
    spells["start"][rows[kept]] = since[kept].astype("datetime64[D]")
    spells["end"][rows[kept & (until < end)]] = until[kept & (until < end)].astype("datetime64[D]")
    spells["died"][rows] = until == death[life]
    left_out = {
        "a duplicate of another record with the same ID": of(duplicate),
        "the same ID and dates as another record, to whose amount its own was added": of(same_spell & ~duplicate),
        "a start after the same life's death": of(posthumous & ~same_spell),
        "an overlap with another record of the same life that covers it wholly": of(inside),
    }
    mentioned = {
        "an overlap with another record of the same life, so each day was counted once": of(kept & (since > start)),
        "an end after the same life's death, to which it was cut back": of(kept & (until < end)),
        "another record's ID but not its date of birth or sex, so it was counted as another life": of(
            as_before(ids[rows]) & ~same_life
        ),
    }
    return left_out, mentioned
