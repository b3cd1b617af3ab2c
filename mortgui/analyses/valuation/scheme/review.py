"""What a reviewer needs in order to repeat the valuation from the workbook: the curve, the tables and a specimen."""

import math

import numpy as np

from mortgui.analyses.valuation.annuity_terms import start_of
from mortgui.analyses.valuation.scheme.best_estimate import BestEstimate
from mortgui.analyses.valuation.scheme.members import Kind, Scheme
from mortgui.analyses.valuation.scheme.options import PortfolioOptions
from mortgui.analyses.valuation.scheme.specimen import CURVE, RateTable, Specimen
from mortgui.report import Column, Table
from mortgui.study.context import Context


def review_tables(context: Context, best: BestEstimate, specimen: str | None) -> list[Table]:
    curve, scheme = best.annuity.interest, best.scheme
    columns = [Column("Term", "0.00"), Column("Spot rate", "0.000%")]
    caption = "Compounded yearly; a straight line between terms, and level beyond them."
    points = list(zip(curve.terms, curve.rates, strict=True))
    tables = [Table(CURVE, "Spot curve", columns, points, caption, detail=True)] * (len(points) > 1)
    tables.append(_base_tables(best))
    rates = {}
    for number, (kind, mortality) in enumerate(zip(scheme.kinds, scheme.rates(best.bases), strict=True)):
        if (cohorts := scheme.book.cohorts.get(number)) is None:
            continue
        first_age, last_age, start = int(cohorts[0]), scheme.closure_age, start_of(best.study)
        years = range(int(start), math.ceil(start) + max(last_age - first_age, 1))
        q = np.column_stack([mortality.q_in(year, first_age, last_age)[:, 0] for year in years])
        rates[number] = RateTable(f"q-{number + 1}", first_age, q)
        columns = [Column("Age", "0"), *(Column(str(year), "0.000000") for year in years)]
        rows = [[age, *row] for age, row in enumerate(q.tolist(), first_age)]
        caption = f"Best estimate by age and calendar year: {best.bases.of(*kind).description}."
        tables.append(Table(rates[number].key, f"q used for {_named(kind)}", columns, rows, caption, detail=True))
    row = specimen_row(scheme, specimen) if specimen else _typical(best)
    assert row is not None
    ids = scheme.records.columns.get("id")
    context.state_value(PortfolioOptions, "specimen", f"number {row + 1}" if ids is None else f"ID {ids[row]}")
    return [*tables, *Specimen(best, row, rates).tables()]


def specimen_row(scheme: Scheme, name: str) -> int | None:
    if "id" in scheme.records.columns:
        return next(iter(np.flatnonzero(scheme.records.columns["id"] == name.strip()).tolist()), None)
    return int(name) - 1 if name.strip().isdecimal() and 1 <= int(name[:20]) <= len(scheme.lives) else None


def _typical(best: BestEstimate) -> int:
    """Of those with a spouse's pension if any have one, the member with the median liability."""
    values, has_spouse = np.add(*best.by_member), best.scheme.lives.has_spouse()
    rows = np.flatnonzero((values > 0) & (has_spouse | ~(has_spouse & (values > 0)).any()))
    return int(rows[np.argsort(values[rows], kind="stable")[rows.size // 2]])


def _base_tables(best: BestEstimate) -> Table:
    bases = {_named(kind): best.bases.of(*kind) for kind in best.scheme.kinds}
    ages = range(min(each.first_age for each in bases.values()), best.scheme.closure_age + 1)
    cells = [[None] * (each.first_age - ages[0]) + each.base.q.tolist() for each in bases.values()]
    columns = [Column("Age", "0"), *(Column(name[0].upper() + name[1:], "0.000000") for name in bases)]
    caption = " ".join(f"For {name}: {each.description}." for name, each in bases.items())
    caption = f"q before any percentage or improvement. {caption}"
    rows = list(zip(ages, *cells, strict=True))
    return Table("base-tables", "Base tables", columns, rows, caption, detail=True)


def _named(kind: Kind) -> str:
    sex, groups = kind
    return ", ".join([f"{sex}s", *groups])
