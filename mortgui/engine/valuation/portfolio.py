"""The liability and cash flows of many pensions on every path, with and without the chance in each lifetime."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.valuation.cash_flows import Book
from mortgui.engine.valuation.lifetimes import Lifetimes
from mortgui.engine.valuation.mortality import Mortality
from mortgui.engine.valuation.terms import Terms
from mortgui.progress import SILENT, Progress


@dataclass(frozen=True, eq=False)
class Liability:
    """Each holds a value for every path; the cash flows are years x paths, in single precision."""

    value: Floats
    value_with_lifetimes: Floats
    cash_flows: Floats
    cash_flows_with_lifetimes: Floats


def value_portfolio(
    book: Book,
    rates: Sequence[Mortality],
    start: float,
    terms: Terms,
    rng: np.random.Generator,
    paths: int,
    scale: float = 1.0,
    progress: Progress = SILENT,
    with_flows: bool = True,
) -> Liability:
    """On fixed rates, only the lifetimes differ between the `paths`."""
    lifetimes = Lifetimes(book, terms, rng, paths, with_flows)
    values, flows = np.empty((2, paths)), np.empty((2, book.years * with_flows, paths), dtype=np.float32)
    for some, survival in book.chunks(rates, start, scale, progress):
        mean = book.expected(survival).outcome(terms)[: 1 + flows.shape[1]]
        if mean.shape[1] == 1 == max(rates[table].paths for table in book.cohorts):
            some = slice(0, paths)
        actual = np.maximum(mean + lifetimes.chance(survival, some.stop - some.start), 0)
        for row, outcome in enumerate((mean, actual)):
            values[row, some], flows[row, :, some] = outcome[0], outcome[1:]
    return Liability(*values, *flows)
