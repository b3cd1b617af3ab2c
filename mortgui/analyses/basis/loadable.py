"""The basis as plain tables for a valuation system."""

import numpy as np

from mortgui.engine.basis.basis import Basis
from mortgui.engine.basis.model_rates import YOUNGEST_AGE
from mortgui.report import Column, Item, Table
from mortgui.study.basis import Bases

_AGE = Column("Age", "0")
_RATE = "0.000000"


def loadable_tables(bases: Bases, year: int) -> list[Item]:
    """They reach the last year of a life who is of the youngest age in `year`."""
    ages = np.arange(YOUNGEST_AGE, bases.closure_age + 1)
    each = {f"{group} {sex}s".strip().capitalize(): basis for (group, sex), basis in bases.each().items()}
    columns = [Column(f"{who} q, {basis.base_year or year}", _RATE) for who, basis in each.items()]
    base = np.hstack([basis.grid(ages[0], basis.base_year or year, basis.base_year or year) for basis in each.values()])
    caption = "In the base year, after the percentage and the age rating."
    tables: list[Item] = [
        Table("base-tables", "Base tables", [_AGE, *columns], _rows(ages, base), caption, detail=True)
    ]
    last = year + ages.size - 1
    for sex in bases.sexes:
        first = min(min(basis.base_year or year, year) for (_, whose), basis in bases.each().items() if whose == sex)
        tables += [
            _improvements(bases.of(sex), sex, ages, first, last),
            _projected(bases.of(sex), sex, ages, year, last),
        ]
    return tables


def _improvements(basis: Basis, sex: str, ages: np.ndarray, first: int, last: int) -> Table:
    factors = np.hstack([basis.improved(np.ones(ages.size), ages, year) for year in range(first, last + 1)])
    caption = "The column of a year takes q from the year before to that year. q = 1 stays 1."
    columns = [_AGE, *(Column(str(year), _RATE) for year in range(first + 1, last + 1))]
    rows = _rows(ages, 1 - factors[:, 1:] / np.maximum(factors[:, :-1], 1e-300))
    return Table(f"{sex}-improvements", f"{sex.title()} improvements", columns, rows, caption, detail=True)


def _projected(basis: Basis, sex: str, ages: np.ndarray, first: int, last: int) -> Table:
    columns = [_AGE, *(Column(str(year), _RATE) for year in range(first, last + 1))]
    rows = _rows(ages, basis.grid(ages[0], first, last))
    return Table(f"{sex}-q", f"{sex.title()} q by age and year", columns, rows, detail=True)


def _rows(ages: np.ndarray, values: np.ndarray) -> list[list[float]]:
    return [[age, *row] for age, row in zip(ages.tolist(), values.tolist(), strict=True)]
