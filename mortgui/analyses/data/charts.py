"""Observed death rates and improvement rates."""

from collections.abc import Sequence
from itertools import cycle, product

import numpy as np

from mortgui.analyses.data.cells import selected
from mortgui.engine import quality
from mortgui.engine.arrays import Floats, Ints
from mortgui.engine.quality import Observed
from mortgui.report import Axis, Chart, HeatMap, Line
from mortgui.report.chart import Dash
from mortgui.study.study import Study

_COLOURS = ("#e69f00", "#009e73", "#0072b2", "#7b3294", "#d55e00", "#56b4e9")
_DASHES: tuple[Dash, ...] = ("solid", "dash", "dot")
_AGE, _YEAR = Axis("Age", "0"), Axis("Year", "0")
_RATE = Axis("Death rate m", "0.0000", log=True)


def log_rate_chart(title: str, ages: Ints, years: Ints, m: Floats, caption: str = "") -> Chart:
    surface = HeatMap("ln m", years, ages, np.log(np.where(m > 0, m, np.nan)), "0.0")
    return Chart(title, _YEAR, _AGE, [surface], caption)


def improvement_chart(study: Study, span: int) -> Chart:
    data = selected(study, all_years=True)
    span = max(1, min(span, len(data.years) - 1))
    shown = (data.years >= study.years[0]) & (data.years <= study.years[1])
    rates = quality.improvement_rates(data.m, span)[:, shown]
    known = np.abs(rates[np.isfinite(rates)])
    limit = max(float(np.quantile(known, 0.97)), 0.01) if known.size else 0.01
    surface = HeatMap("Improvement", data.years[shown], data.ages, rates, "0%", diverging=True, limits=(-limit, limit))
    period = "from the year before" if span == 1 else f"over {span} years"
    caption = f"The yearly fall in the death rate {period}. Vertical bands are period effects; diagonals are cohorts."
    return Chart("Improvement rates", _YEAR, _AGE, [surface], caption)


def rates_by_age(data: Observed, years: Sequence[int]) -> Chart:
    return _lines("Rates by age", _AGE, data.ages, data.m.T, data.years, years, "{}")


def rates_by_year(data: Observed, ages: Sequence[int]) -> Chart:
    return _lines("Rates by year", _YEAR, data.years, data.m, data.ages, ages, "Age {}")


def _lines(title: str, axis: Axis, x: Ints, rates: Floats, labels: Ints, chosen: Sequence[int], name: str) -> Chart:
    positive = np.where(rates > 0, rates, np.nan)
    lines = [
        Line(name.format(label), x, positive[label - labels[0]], colour, dash)
        for label, (dash, colour) in zip(chosen, cycle(product(_DASHES, _COLOURS)))
    ]
    return Chart(title, axis, _RATE, lines)
