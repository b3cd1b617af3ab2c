"""Actual against expected as tables and charts."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mortgui.analyses.basis.experience.measured import AMOUNT, RULES, SEX, Measured
from mortgui.engine.experience.ratios import FEWEST_DEATHS_FOR_NORMAL, Totals
from mortgui.report import INK, MUTED, Axis, Chart, Column, Item, Layer, Line, Points, Rule, Section, Table

AMOUNTS_COLOUR = "#0072B2"
_RATIO = "0.0%"
_FEWEST_EXPECTED_DRAWN = 3  # with fewer, an interval is so tall that it flattens the rest
_BY_LIVES = [
    Column("Years of exposure", "#,##0"),
    Column("Deaths", "#,##0"),
    Column("Expected", "#,##0.0"),
    Column("A/E by lives", _RATIO),
    Column("Lives, low", _RATIO, "95% interval, exact Poisson"),
    Column("Lives, high", _RATIO, "95% interval, exact Poisson"),
]
_NORMAL = f"95% interval, normal; blank with under {FEWEST_DEATHS_FOR_NORMAL} deaths times the dispersion of amounts"
_BY_AMOUNTS = [
    Column("A/E by amounts", _RATIO),
    Column("Amounts, low", _RATIO, _NORMAL),
    Column("Amounts, high", _RATIO, _NORMAL),
]


def sex_label(sex: str) -> str:
    return {"male": "Males", "female": "Females"}.get(sex, "Everyone")


def overall(cells: Measured) -> Table:
    rows = {sex_label(sex): each.totals for sex, each in cells.split(SEX).items()}
    rows |= {"All": cells.totals} if len(rows) > 1 else {}
    return _table("overall", "Actual against expected, by sex", Column("Sex"), rows)


def breakdowns(passes: list[Measured], age_band: int) -> list[Section]:
    cells = passes[0]
    sections = [
        Section("By age", _by_age(cells, age_band)),
        Section("By year", _both("year", Column("Year", "0"), cells.by(cells.year))),
    ]
    amounts: list[Item] = []
    groups: list[Item] = []
    for each in passes:
        for name in (name for name in each.factors if name not in (SEX, RULES)):
            rows = {label or "(blank)": part.totals for label, part in each.split(name).items()}
            if name == AMOUNT:
                amounts += _both("amount", Column(AMOUNT), rows)
            else:
                groups += _both(name, Column(name), rows, f"group-{name}")
    sections += [Section(title, items) for title, items in (("By amount", amounts), ("By group", groups)) if items]
    return sections


def cells_table(cells: Measured) -> Table:
    """For a reviewer to add up."""
    rows = []
    for sex, part in cells.split(SEX).items():
        keys, places = np.unique(np.column_stack([part.year, part.age]), axis=0, return_inverse=True)
        sums = np.column_stack([np.bincount(places.ravel(), each) for each in part.sums.T])
        rows += [[sex_label(sex), *key, *values] for key, values in zip(keys.tolist(), sums.tolist(), strict=True)]
    columns = [Column("Sex"), Column("Year", "0"), Column("Age", "0"), Column("Years of exposure", "#,##0.000")]
    columns += [Column("Deaths", "#,##0"), Column("Expected", "#,##0.000")]
    if np.isfinite(cells.totals.amount_expected):
        columns += [Column(title, "#,##0") for title in ("Amounts of deaths", "Amounts expected", "Squares expected")]
    rows = [row[: len(columns)] for row in rows]
    return Table("cells", "Deaths and exposure by age and year", columns, rows, detail=True)


def _by_age(cells: Measured, width: int) -> list[Item]:
    def banded(part: Measured) -> dict[str, Totals]:
        ends = cells.age.min(), cells.age.max()
        spans = (
            (np.clip((first, first + width - 1), *ends), each)
            for first, each in part.by(part.age // width * width).items()
        )
        return {"-".join(map(str, dict.fromkeys(span.tolist()))): each for span, each in spans}

    chart, table = _both("age", Column("Age"), banded(cells))
    if len(sexes := cells.split(SEX)) == 1:
        return [chart, table]
    own = [_both(f"age: {sex}s", Column("Age"), banded(part), f"age-{sex}") for sex, part in sexes.items()]
    return [chart, table, *(each[0] for each in own), *(each[1] for each in own)]


def _both(what: str, column: Column, rows: Mapping[Any, Totals], key: str = "") -> list[Item]:
    return [
        _chart(f"A/E by {what}", column.title, rows),
        _table(key or what, f"Actual against expected, by {what}", column, rows),
    ]


def _table(key: str, title: str, column: Column, rows: Mapping[Any, Totals]) -> Table:
    columns = [column, *_BY_LIVES, *_BY_AMOUNTS * any(np.isfinite(each.amount_expected) for each in rows.values())]
    cells = [[label, *each[:3], *each.by_lives, *each.by_amounts][: len(columns)] for label, each in rows.items()]
    return Table(key, title, columns, cells)


def _chart(title: str, axis: str, rows: Mapping[Any, Totals]) -> Chart:
    drawn = {label: each for label, each in rows.items() if each.expected >= _FEWEST_EXPECTED_DRAWN} or rows
    lives, amounts = (np.array([getattr(each, name) for each in drawn.values()]) for name in ("by_lives", "by_amounts"))
    is_years = all(isinstance(label, int) for label in drawn)
    places = np.array(list(drawn), float) if is_years else np.arange(len(drawn), dtype=float)
    shift = 0.1 * np.isfinite(amounts[:, 0]).any()
    layers: list[Layer] = [Rule("", "y", 1.0, MUTED), *intervals("By lives", places - shift, lives, INK)]
    if shift:
        layers += intervals("By amounts", places + shift, amounts, AMOUNTS_COLOUR)
    caption = "With 95% intervals." + f" Not drawn: those with under {_FEWEST_EXPECTED_DRAWN} deaths expected." * (
        len(drawn) < len(rows)
    )
    x = Axis(axis, "0") if is_years else Axis(axis, categories=tuple(drawn))
    return Chart(title, x, Axis("Actual over expected", "0%"), layers, caption)


def intervals(label: str, x: np.ndarray, values: np.ndarray, colour: str) -> list[Layer]:
    """Points with bars, from rows of (value, low, high)."""
    ends = np.column_stack([values[:, 1:], np.full(x.size, np.nan)]).ravel()
    return [Line("", np.repeat(x, 3), ends, colour), Points(label, x, values[:, 0], colour)]
