"""The cost of holding capital until the last payment."""

from collections.abc import Sequence

import numpy as np

from mortgui.engine.arrays import Floats
from mortgui.engine.valuation.cash_flows import Book
from mortgui.engine.valuation.discount import SpotCurve
from mortgui.engine.valuation.mortality import Mortality
from mortgui.engine.valuation.terms import Terms


def shock_capital(
    book: Book, rates: Sequence[Mortality], start: float, terms: Terms, shock: float, scale: float = 1.0
) -> Floats:
    """What a permanent fall in q would cost 0, 1, 2... years from now, valued then, for those expected to be left.

    Each year of the shock's arrival is valued as a path of its own; the last path has none.
    """
    years = np.arange(book.years)
    scales = scale * (1 - shock * (years[:, None] >= np.arange(book.years + 1)))
    values = np.add(*book.expected(book.survival(rates, start, scales)).discounted(terms))
    return (values[:, :-1] - values[:, -1:]).sum(axis=0) / terms.interest.discount(years.astype(float))


def yearly_costs(capital: Floats, interest: SpotCurve, cost: float, taper: float = 1.0, floor: float = 0.0) -> Floats:
    """The present value of each year's cost of capital, paid at its end. Their sum is the risk margin."""
    years = np.arange(capital.size, dtype=float)
    return cost * np.maximum(taper**years, floor) * capital * interest.discount(years + 1)
