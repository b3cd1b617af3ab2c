"""When a member's pension starts, and for how long it is guaranteed."""

import datetime

import numpy as np

from mortgui.engine.members import DEFERRED, DEPENDANT, IN_PAYMENT, members_at
from mortgui.importers.files.sheet import shown
from mortgui.importers.records.columns.field import Field, field
from mortgui.importers.records.roles import SPANS
from mortgui.importers.records.table import Columns, RecordTable, row_list
from mortgui.importers.values.numbers import is_missing
from mortgui.options import Records
from mortgui.wording import counted

_EARLIEST_PENSION_AGE, _LATEST_PENSION_AGE, _LONGEST_GUARANTEE = 35, 85, 40
_USUAL_PENSION_AGES = 50, 75


def latest_year_end() -> datetime.date:
    return datetime.date((datetime.date.today() + datetime.timedelta(1)).year - 1, 12, 31)


def timing_columns(table: RecordTable, found: Columns) -> Columns:
    """When payment starts. Where that does not depend on the valuation date, it is given as a deferment."""
    timing: Columns = {}
    standing = found.get("standing", np.full(len(table.rows), np.nan))
    _mind_ages_headed_as_years(table, found)
    if column := field(table, "pension age"):
        timing["pension_age"] = np.where((years := column.years(np.nan)) == 0, np.nan, years)
        column.require(~(years < 0) & ~(years > 100), "give the age at which payment starts, up to 100")
        if (timing["pension_age"] < _EARLIEST_PENSION_AGE).any() and not column.given:
            column.doubt(f"it was read as the age at which payment starts, but some are under {_EARLIEST_PENSION_AGE}.")
    if deferment := field(table, "deferment"):
        years = deferment.years(0)
        deferment.require((years >= 0) & (years <= 100), "give the years until payment, from 0 to 100")
        timing["deferment"] = np.where((standing == DEFERRED) & deferment.matches(is_missing), np.nan, years)
        if (late := (years > 0) & np.isin(standing, (IN_PAYMENT, DEPENDANT))).any():
            table.doubt(f"Check {row_list(table.rows[late])}: the status is in payment, so the deferment was not used.")
    at = members_at(Records("", found | timing), latest_year_end())
    if (
        deferment
        and not deferment.given
        and ((at["deferment"] > 0) & (at["age"] + at["deferment"] > _LATEST_PENSION_AGE)).any()
    ):
        deferment.doubt(
            f"it was read as {deferment.unit(SPANS)} until payment, which then starts after age {_LATEST_PENSION_AGE}."
        )
    assumed = int(((at["deferment"] > 0) & np.isnan(standing)).sum())
    if (
        column
        and assumed
        and not (deferment or column.given or "pension_date" in found or column.said.has("deferred", "deferment"))
    ):
        column.doubt(
            f"payment starts at that age in the {counted(assumed, 'row')} below it. "
            "If some are in payment already, add a column headed Status."
        )
    unknown = np.all(
        [
            np.isnan((found | timing).get(name, standing * np.nan))
            for name in ("deferment", "pension_age", "pension_date")
        ],
        axis=0,
    )
    if (waiting := (standing == DEFERRED) & unknown).any():
        table.doubt(
            f"Check {row_list(table.rows[waiting])}: the status is deferred or active, but no pension age is given, "
            "so payment starts at once. Add a column headed Pension age."
        )
    return timing if "birth" in found or "pension_date" in found else {"deferment": at["deferment"]}


def _mind_ages_headed_as_years(table: RecordTable, found: Columns) -> None:
    """No one of 55 waits 65 years."""
    column = field(table, "deferment")
    if not column or column.given or column.said.has("period") or table.columns("pension age"):
        return
    years = column.each(lambda cell: float(shown(cell)) if shown(cell).isdecimal() else 0.0)
    waiting, (earliest, latest) = years > 0, _USUAL_PENSION_AGES
    if not waiting.any() or years[waiting].min() < earliest or years.max() > latest:
        return
    if (members_at(Records("", found), latest_year_end())["age"] + years > latest)[waiting].all():
        column.read_as(role="pension age")
        column.doubt("its figures are too large for years until payment, so they were read as the age when it starts.")


def guarantee_columns(table: RecordTable, found: Columns) -> Columns:
    guarantees = {}
    for column in [Field(table, each) for each in table.columns("guarantee", "guarantee left")]:
        years = guarantees[column.role.replace(" ", "_")] = column.years(0)
        column.require(
            (years >= 0) & (years <= _LONGEST_GUARANTEE), f"give up to {_LONGEST_GUARANTEE} years, or set its unit"
        )
        undated = np.isnat(found["pension_date"]) if "pension_date" in found else True
        running = (years > 0) & undated & (found.get("standing", IN_PAYMENT) != DEFERRED)
        if (
            column.role == "guarantee"
            and running.any()
            and not (column.given or table.columns("guarantee left", "guarantee end"))
        ):
            column.doubt("with no date at which payment began, the whole guarantee was taken to be still to run.")
    return guarantees
